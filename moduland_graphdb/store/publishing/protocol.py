"""The one way in which a change becomes current: stage, switch, finish, clear.

The protocol doesn't know what a switch does. It may put staged nodes in the place of old ones, as a run's
does, or change only the nodes that differ, as an update's does.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from neo4j import Transaction

from ...errors import InputError
from ...progress import Progress, paced
from ..cleanup import garbage
from ..session.database import waiting_for_memory
from ..session.faults import TooLarge
from ..session.lock import Lock, Phase

_MEMORY_WAIT = 10.0  # seconds for the server's shared memory, before a switch is made in steps


@dataclass(frozen=True, kw_only=True)
class Publication:
    """One change to a network.

    Attributes:
        name, seconds: what progress calls the switch, and about how long it takes.
        stage: stores what is new where readers don't see it. It may still refuse the change.
        switch: makes it current in one transaction; None if it is too large to try that.
        steps: does the same in several, under a status that says so; None if it can't be split.
        finish: writes what can't change at once, which is properties. Readers who need them wait.
        spare_notes: whether old modules with notes are kept, and not deleted with the rest.
    """

    name: str
    seconds: float = 0.0
    stage: Callable[[], None] | None = None
    switch: Callable[[Transaction], None] | None
    steps: Callable[[], None] | None = None
    finish: Callable[[], None] | None = None
    spare_notes: bool = True


def publish(lock: Lock, change: Publication, progress: Progress) -> None:
    """Make the change. After a refusal, or TooLarge for one without steps, readers have seen none of it."""
    lock.is_quiet = False
    with _undone_after(InputError, lock, progress):
        if change.stage:
            change.stage()
    with progress.switching():
        lock.enter(Phase.EVERYTHING)
        _switch(lock, change, progress)
        if change.finish:
            lock.enter(Phase.PROPERTIES)
            change.finish()
        lock.enter(Phase.NOTHING)
    garbage.collect(lock, progress, spare_notes=change.spare_notes)


def _switch(lock: Lock, change: Publication, progress: Progress) -> None:
    def at_once() -> None:
        assert change.switch
        with paced(progress, change.name, change.seconds, 1):
            lock.transact(change.switch)

    if change.steps is None:
        with _undone_after(TooLarge, lock, progress):
            return at_once()
    if change.switch:
        with suppress(TooLarge), waiting_for_memory(_MEMORY_WAIT):
            return at_once()
    return change.steps()


@contextmanager
def _undone_after(refusal: type[Exception], lock: Lock, progress: Progress) -> Iterator[None]:
    try:
        yield
    except refusal:
        lock.enter(Phase.NOTHING)
        garbage.collect(lock, progress)
        raise
