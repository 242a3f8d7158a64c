"""Transactions that wait out a passing fault."""

import asyncio
import random
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import neo4j
from neo4j import Record, Transaction
from neo4j.exceptions import Neo4jError

from ...errors import DatabaseError, ModulandError
from ...progress import SILENT, Progress
from . import beginning, faults
from .timeouts import ServerTimeout

T = TypeVar("T")

JOB_PATIENCE = 60.0  # long enough for a server to restart
_PAUSES_FOR_A_COMMIT = (0, 0.005, 0.02, 0.1)
_memory_patience: ContextVar[float | None] = ContextVar("memory_patience", default=None)
_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)

_END = """SHOW TRANSACTIONS YIELD transactionId AS id, metaData WHERE metaData.work = $work
    TERMINATE TRANSACTIONS id YIELD message RETURN message"""


@contextmanager
def waiting_for_memory(seconds: float | None) -> Iterator[None]:
    """For work that can be made smaller: wait only so long for the server's shared memory, then TooLarge."""
    token = _memory_patience.set(seconds)
    try:
        yield
    finally:
        _memory_patience.reset(token)


@contextmanager
def until(deadline: float | None) -> Iterator[None]:
    """Have the server end this thread's transactions at that `time.monotonic()`, and raise OutOfTime."""
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


def _seconds_left() -> float | None:
    if (deadline := _deadline.get()) is None:
        return None
    if (left := deadline - time.monotonic()) <= 0:
        raise faults.OutOfTime("the answer took longer than its time limit")
    return left


@dataclass(frozen=True)
class Database:
    """One database of one server. `patience` is how many seconds a failing transaction is retried for.

    Other commands wait for the locks of one that `is_watching`.
    """

    driver: neo4j.Driver
    name: str | None
    where: str
    patience: float = 2.0
    progress: Progress = SILENT
    closed: threading.Event = field(default_factory=threading.Event)
    server_timeout: ServerTimeout = field(default_factory=ServerTimeout)
    is_watching: bool = False

    def for_job(self) -> "Database":
        """The same database, with the patience that work in progress deserves."""
        return replace(self, patience=JOB_PATIENCE)

    def read(self, statement: str, /, **parameters: Any) -> list[Record]:
        """The records of one statement, in a read transaction."""
        return self.transact(lambda tx: list(tx.run(statement, parameters)))

    def read_whole(
        self, statement: str, is_whole: Callable[[Record], bool], /, **parameters: Any
    ) -> list[Record]:
        """As `read`, for nodes that others may be making or deleting, which then lack properties.

        Such a record is read again, and left out if it stays so.
        """
        for pause in _PAUSES_FOR_A_COMMIT:
            time.sleep(pause)
            found = self.read(statement, **parameters)
            if all(map(is_whole, found)):
                break
        return list(filter(is_whole, found))

    def write(self, statement: str, /, **parameters: Any) -> list[Record]:
        """As `read`, for a statement that is safe to repeat. Others go through a `Lock`."""
        return self.transact(lambda tx: list(tx.run(statement, parameters)), write=True)

    def transact(self, work: Callable[[Transaction], T], *, write: bool = False) -> T:
        """Do `work` in one transaction, and again after a passing fault.

        The driver's own retries wait a second after a deadlock, and repeat a transaction that is too large.
        """
        name, pause, lost, told = uuid.uuid4().hex, 0.01, False, False
        since: dict[bool, float] = {}
        while not self.closed.is_set():
            began = time.monotonic()
            try:
                if lost and write:
                    self._end(name)
                return self._attempt(work, write, name)
            except faults.FAULTS as error:
                _seconds_left()  # if it was our own limit that ended it
                full, now = faults.is_pool_full(error), time.monotonic()
                patience = (full and _memory_patience.get()) or self.patience
                if not faults.is_passing(error) or now >= since.setdefault(full, now) + patience:
                    raise self.explain(error) from None
                lost = isinstance(error, faults.LOST)
                if patience >= JOB_PATIENCE and not told and (lost or (full and now > since[full] + 5)):
                    trouble = f"lost {self.where}" if lost else f"{self.where} has no memory free"
                    self.progress.warn(f"{trouble}; trying again for {patience:.0f} s")
                    told = True
            # If it is we who fill the memory, other clients get at least half of the time.
            self.closed.wait(max(pause * random.uniform(0.5, 1.5), min(now - began, 5) if full else 0))
            pause = min(pause * 2, 1.0)
        raise DatabaseError("the client is closed: connect again")

    def _end(self, name: str) -> None:
        """End an attempt whose connection we lost. If the server hasn't noticed, it still holds its locks."""
        with suppress(Neo4jError):  # users may end their own transactions, but not on every server
            self._attempt(lambda tx: tx.run(_END, work=name).consume(), True, "")

    def _attempt(self, work: Callable[[Transaction], T], write: bool, name: str) -> T:
        metadata = {"app": "moduland", "work": name}
        session, tx = beginning.begin(lambda: self._session(write), metadata, self._timeout())
        # To roll back, the driver first waits for the running query. Only a cancellation makes it hang up.
        try:
            with session:
                try:
                    answer = work(tx)
                    tx.commit()
                    return answer
                except KeyboardInterrupt:
                    raise asyncio.CancelledError from None
        except asyncio.CancelledError:
            raise KeyboardInterrupt from None

    def _timeout(self) -> float | None:
        """What is left of the caller's time, or None if the administrator's timeout comes first."""
        if _seconds_left() is None:
            return None
        with until(None):
            allowed = self.server_timeout.seconds(self.read, self.progress)
        left = _seconds_left()
        return left if left and left < allowed else None

    def _session(self, write: bool) -> neo4j.Session:
        return self.driver.session(
            database=self.name,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self.driver.execute_query_bookmark_manager,  # a cluster's readers see our writes
            notifications_min_severity="OFF",
            fetch_size=10_000,
        )

    def explain(self, error: Exception) -> ModulandError:
        """The error as its cause and its mend."""
        return faults.explain(error, self.where, self.name)
