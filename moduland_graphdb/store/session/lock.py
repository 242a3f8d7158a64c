"""One writer to a network at a time, and writes that happen exactly once.

The lock is a few ModulandLock nodes. Lane 0 says who holds it, and has a heartbeat. Each writing thread has
a further lane, which every one of its transactions updates first. That does two jobs. A holder that was
taken for dead finds another's token there, and writes nothing more. And the receipt left there tells a retry
whether the attempt before it was committed after all.
"""

import contextlib
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import Any, TypeVar

import psutil
from neo4j import Record, Transaction

from ...errors import DatabaseError, Occupied
from ...progress import Advance
from .batches import LANES, Size
from .commits import TALLY
from .database import Database, waiting_for_memory
from .faults import TooLarge

T = TypeVar("T")

LEASE_SECONDS = 120
REFRESH = "refresh"  # the task of a watcher
_BEAT_SECONDS, _WAIT_SECONDS = 10, 0.2
_CHANGES_A_STEP = 10_000
_held: set[str] = set()  # the tokens of this process

_FLAGS = """MATCH (l:ModulandLock {network: $network, lane: 0})
    SET l.changing = $changing, l.swapping = $swapping, l.linking = $linking"""
_RECEIPT = """MATCH (l:ModulandLock {network: $network, lane: $lane}) SET l.attempt = $token
    RETURN l.receipt"""
_HOLDER = "l {.*, silence: (timestamp() - l.beat) / 1000.0}"
_OF_A_HOLDER = ("network", "token", "task", "host", "pid", "space", "silence")


class Phase(Enum):
    """What a writer is changing, as the lock's `changing`, `swapping` and `linking`, which releases read."""

    NOTHING = (False, False, False)
    EVERYTHING = (True, True, False)
    PROPERTIES = (True, False, False)
    LINK_PROPERTIES = (True, False, True)


class Busy(DatabaseError, Occupied):
    """A live process has the network's lock, for this task."""

    def __init__(self, holder: Mapping[str, Any]) -> None:
        super().__init__(
            f"network {holder['network']!r} is busy with another {holder['task']} (process {holder['pid']} "
            f"on {holder['host']}): wait for it; if it has died, its lock ends within {LEASE_SECONDS} s"
        )
        self.task = holder["task"]


class Lock:
    """The right to change one network. Made by `hold`.

    Attributes:
        is_quiet: whether its commits are tallied as changing nothing that matters (see `commits`).
        is_checking: whether its heartbeats are.
        commits: how many others it has made for sure.
    """

    def __init__(self, database: Database, network: str) -> None:
        self.database = database
        self.network = network
        self.token = uuid.uuid4().hex
        self.is_quiet = self.is_checking = False
        self._made = [0] * (LANES + 1)

    @property
    def commits(self) -> int:
        return sum(self._made)

    def write(self, statement: str, /, *, lane: int = 1, **parameters: Any) -> list[Record]:
        """The records of one statement, which may use $network."""
        parameters = {"network": self.network, **parameters}
        return self.transact(lambda tx: list(tx.run(statement, parameters)), lane)

    def transact(self, work: Callable[[Transaction], T], lane: int = 1) -> T:
        """Commit `work` exactly once, however often it has to be tried."""
        answers: dict[str, T] = {}
        is_quiet = self.is_quiet

        def attempt(tx: Transaction) -> T:
            receipt = uuid.uuid4().hex
            last = tx.run(
                """MATCH (l:ModulandLock {network: $network, lane: $lane}) SET l.attempt = $receipt
                WITH l, l.receipt AS last WHERE l.token = $token SET l.receipt = $receipt RETURN last""",
                {"network": self.network, "lane": lane, "token": self.token, "receipt": receipt},
            ).value()
            if not last:
                raise DatabaseError(
                    f"another command took over network {self.network!r} while this one was silent: try again"
                )
            if is_quiet:
                tx.run(TALLY, network=self.network).consume()
            answers[receipt] = answers[last[0]] if last[0] in answers else work(tx)
            return answers[receipt]

        try:
            answer = self.database.transact(attempt, write=True)
        except TooLarge:
            if not answers:
                raise
            # The caller would do it again in parts, so be sure that no earlier attempt was committed.
            with waiting_for_memory(None):
                last = self.database.write(_RECEIPT, network=self.network, lane=lane, token=self.token)
            if last and last[0][0] in answers:
                return answers[last[0][0]]
            raise
        self._made[lane] += not is_quiet
        return answer

    def enter(self, phase: Phase) -> None:
        """Tell our readers what is changing. After a failure that holds until the lock goes."""
        changing, swapping, linking = phase.value
        self.write(_FLAGS, changing=changing, swapping=swapping, linking=linking)

    def _take(self, tx: Transaction, task: str) -> None:
        holder = tx.run(
            f"MERGE (l:ModulandLock {{network: $network, lane: 0}}) SET l.attempt = $token RETURN {_HOLDER}",
            {"network": self.network, "token": self.token},
        ).value()[0]
        if holder.get("token") not in (None, self.token) and _alive(holder):
            raise Busy(holder)
        if self.is_quiet:
            tx.run(TALLY, network=self.network).consume()
        tx.run(
            """MATCH (l:ModulandLock {network: $network, lane: 0})
            SET l += $holder, l.beat = timestamp(), l.changing = false, l.swapping = false, l.linking = false
            FOREACH (lane IN range(1, $lanes) | MERGE (:ModulandLock {network: $network, lane: lane}))
            WITH l MATCH (each:ModulandLock {network: $network}) SET each.token = $token""",
            network=self.network,
            token=self.token,
            lanes=LANES,
            holder={"task": task, "host": socket.gethostname(), "pid": os.getpid(), "space": _pid_space()},
        ).consume()

    def _beat(self, stop: threading.Event) -> None:
        while not stop.wait(_BEAT_SECONDS):
            self._try("WHERE l.lane = 0 SET l.beat = timestamp()", self.is_quiet or self.is_checking)

    def _try(self, action: str, is_quiet: bool) -> None:
        """Change our lock nodes if the server answers; if it doesn't, the lease runs out by itself."""
        with contextlib.suppress(DatabaseError):
            replace(self.database, patience=1).write(
                f"""MATCH (l:ModulandLock {{network: $network, token: $token}}) SET l.attempt = $token
                WITH l WHERE l.token = $token WITH l {action}
                {f"WITH count(*) AS changed {TALLY}" * is_quiet}""",
                network=self.network,
                token=self.token,
            )


@contextlib.contextmanager
def hold(database: Database, network: str, task: str, *, quiet: bool = False) -> Iterator[Lock]:
    """Take the network's lock for a task such as "run", or refuse because a live process has it.

    A watcher's refresh is waited for, since nobody can plan around it.
    """
    lock, task = Lock(database.for_job(), network), REFRESH if database.is_watching else task
    stop, lock.is_quiet = threading.Event(), quiet
    _held.add(lock.token)
    try:
        if not _taken(lock, task):
            with database.progress.stage("waiting for the watcher"):
                while not _taken(lock, task):
                    time.sleep(_WAIT_SECONDS)
        threading.Thread(target=lock._beat, args=(stop,), daemon=True).start()
        yield lock
    finally:
        stop.set()
        _held.discard(lock.token)
        lock._try("DELETE l", lock.is_quiet)


def _taken(lock: Lock, task: str) -> bool:
    try:
        lock.database.transact(lambda tx: lock._take(tx, task), write=True)
    except Busy as error:
        if task == REFRESH or error.task != REFRESH:
            raise
        return False
    return True


def repeat_write(
    lock: Lock, statement: str, lane: int = 1, advance: Advance = lambda steps: None, /, **parameters: Any
) -> None:
    """Repeat a statement that changes up to $most things and counts them, until it finds fewer."""
    size = Size(_CHANGES_A_STEP)
    while True:
        changed, most = size.fit(lambda most: lock.write(statement, lane=lane, most=most, **parameters)[0][0])
        advance(changed)
        if changed < most:
            return


def refuse_if_busy(database: Database, network: str) -> None:
    """Say now, before long work that needs no lock, what `hold` would say after it."""
    if (holder := holders(database).get(network)) and (holder["task"] != REFRESH or database.is_watching):
        raise Busy(holder)


def holders(database: Database) -> dict[str, Mapping[str, Any]]:
    """The live locks by network, each with its `task` and whether it is `changing` what readers see."""
    found = database.read_whole(
        f"MATCH (l:ModulandLock {{lane: 0}}) WHERE l.beat IS NOT NULL RETURN {_HOLDER}",
        lambda record: all(record[0].get(name) is not None for name in _OF_A_HOLDER),
    )
    return {holder["network"]: holder for (holder,) in found if _alive(holder)}


def _pid_space() -> str:
    """Equal for two processes if a pid means the same to both: the same boot, and the same container."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').stat().st_ino}"
    except OSError:
        return socket.gethostname()


def _alive(holder: Mapping[str, Any]) -> bool:
    """A holder on this machine is known to be dead at once; one elsewhere, when its lease runs out."""
    if holder["silence"] > LEASE_SECONDS:
        return False
    if holder["space"] != _pid_space():
        return True
    if holder["pid"] == os.getpid():
        return holder["token"] in _held
    try:
        return bool(psutil.Process(holder["pid"]).status() != psutil.STATUS_ZOMBIE)
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)
