"""Transactions that are retried, and the driver's errors as one line each."""

import asyncio
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import neo4j
from neo4j import Record, Transaction
from neo4j import exceptions as faults

from ..errors import DatabaseError, InputError
from ..progress import SILENT, Progress

T = TypeVar("T")

JOB_PATIENCE = 60.0  # long enough for a server to restart
_LOST = (faults.ServiceUnavailable, faults.SessionExpired)
_RACES = ("Neo.ClientError.Statement.EntityNotFound",)  # another writer deleted what we had just found


class TooLarge(DatabaseError):
    """A transaction did not fit the server's memory, and was rolled back."""


class Refused(DatabaseError):
    """The server turned a statement down."""

    def __init__(self, code: str, reason: str) -> None:
        super().__init__(f"Neo4j refused: {reason} ({code})")
        self.code = code
        self.reason = reason


@dataclass(frozen=True)
class Database:
    """One database of one server. `patience` is how many seconds a failing transaction is retried for."""

    driver: neo4j.Driver
    name: str | None
    where: str
    patience: float = 2.0
    progress: Progress = SILENT
    closed: threading.Event = field(default_factory=threading.Event)

    def for_job(self) -> "Database":
        """The same database, with the patience that work in progress deserves."""
        return replace(self, patience=JOB_PATIENCE)

    def read(self, statement: str, /, **parameters: Any) -> list[Record]:
        """The records of one statement, in a read transaction."""
        return self.transact(lambda tx: list(tx.run(statement, parameters)))

    def write(self, statement: str, /, **parameters: Any) -> list[Record]:
        """As `read`, for a statement that is safe to repeat. Others go through a `Lock`."""
        return self.transact(lambda tx: list(tx.run(statement, parameters)), write=True)

    def transact(self, work: Callable[[Transaction], T], *, write: bool = False) -> T:
        """Do `work` in one transaction, and again after a transient fault.

        The driver's own retries wait a second after a deadlock, and repeat a transaction that is too large.
        """
        deadline, pause, told = None, 0.01, False
        while not self.closed.is_set():
            try:
                return self._attempt(work, write)
            except (faults.Neo4jError, faults.DriverError) as error:
                deadline = deadline or time.monotonic() + self.patience
                if not _passing(error) or time.monotonic() >= deadline:
                    raise self.explain(error) from None
                if isinstance(error, _LOST) and self.patience >= JOB_PATIENCE and not told:
                    self.progress.warn(f"lost {self.where}; trying again for {self.patience:.0f} s")
                    told = True
            self.closed.wait(pause * random.uniform(0.5, 1.5))
            pause = min(pause * 2, 1.0)
        raise DatabaseError("the client is closed: connect again")

    def _attempt(self, work: Callable[[Transaction], T], write: bool) -> T:
        # To roll back, the driver first waits for the running query. Only a cancellation makes it hang up.
        try:
            with self._session(write) as session:
                try:
                    tx = session.begin_transaction({"app": "moduland"})
                    answer = work(tx)
                    tx.commit()
                    return answer
                except KeyboardInterrupt:
                    raise asyncio.CancelledError from None
        except asyncio.CancelledError:
            raise KeyboardInterrupt from None

    def _session(self, write: bool) -> neo4j.Session:
        return self.driver.session(
            database=self.name,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmark_manager=self.driver.execute_query_bookmark_manager,  # a cluster's readers see our writes
            notifications_min_severity="OFF",
            fetch_size=10_000,
        )

    def explain(self, error: Exception) -> DatabaseError:
        """The error as its cause and its mend."""
        if not isinstance(error, faults.Neo4jError):
            return DatabaseError(
                f"can't reach {self.where} ({_first_line(error.__cause__ or error)}): "
                "check NEO4J_URI and that the server is running"
            )
        code = error.code or ""
        if isinstance(error, faults.AuthError) or code.endswith("AuthenticationRateLimit"):
            wait = "" if isinstance(error, faults.AuthError) else ", and wait a few seconds"
            return DatabaseError(
                f"{self.where} refused the user name or password: "
                f"check NEO4J_USERNAME and NEO4J_PASSWORD{wait}"
            )
        if code.endswith("DatabaseNotFound"):
            return DatabaseError(f"{self.where} has no database {self.name!r}: check NEO4J_DATABASE")
        if _out_of_memory(error):
            return TooLarge(
                f"{self.where} has too little memory for this transaction: "
                "raise its heap, or db.memory.transaction.max"
            )
        return Refused(code, _first_line(error.message))


@contextmanager
def users_cypher(what: str) -> Iterator[None]:
    """Inside this, a statement that the server turns down is the user's mistake, not database trouble."""
    try:
        yield
    except Refused as error:
        if error.code.endswith("AccessMode"):
            raise InputError(f"{what} may only read: take out the clauses that write") from None
        if error.code.endswith("ParameterMissing"):
            raise InputError(
                f"{what}: {error.reason}; only `query` takes them, as --param NAME=VALUE"
            ) from None
        if error.code.startswith(("Neo.ClientError.Statement.", "Neo.ClientError.Procedure.")):
            raise InputError(f"{what}: {error.reason}") from None
        raise


def _first_line(text: object) -> str:
    return str(text).strip().partition("\n")[0].rstrip(". \r")


def _out_of_memory(error: faults.Neo4jError) -> bool:
    code = error.code or ""
    return "Memory" in code or (code.endswith("CommitFailed") and "memory" in str(error.message))


def _passing(error: faults.Neo4jError | faults.DriverError) -> bool:
    """Whether the same transaction may well succeed next time."""
    if isinstance(error, faults.Neo4jError):
        return not _out_of_memory(error) and (error.is_retryable() or error.code in _RACES)
    return error.is_retryable() or isinstance(error, _LOST)
