"""`watch`: starting a follower for each network, and stopping them all."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from ...errors import DatabaseError, InputError
from ...model.changing.continuity import Continuity
from ...model.changing.watching import Watching
from ...model.options import Options, check_tolerance
from ...model.settings import split
from ...store import catalog, names
from ...store.options import Connection
from ...store.session.database import Database
from ..client import connect
from ..keywords import WatchKeywords
from .following import Follower
from .reporting import Event, Log, to_logging
from .targets import JobFile, Network, has_had_result, watchable

Name = str | os.PathLike[str]
# After a stop: for a refresh to end by itself, for one that is abandoned to let go, and for a hook.
_GRACE, _LETTING_GO, _FOR_A_HOOK = 2.0, 1.5, 1.5


def watch(
    networks: Name | Iterable[Name] | None,
    *,
    stop: threading.Event | None = None,
    log: Callable[[Event], None] = to_logging,
    tolerance: float | None = None,
    threads: int | None = None,
    **options: Unpack[WatchKeywords],
) -> None:
    """Keep results up to date until `stop` is set, or Ctrl-C is pressed.

    Args:
        networks: names of networks, or job files. None takes every network that has a result, or gets one.
        log: gets a dict for each event. Without it, events go to the logger `moduland`.
        tolerance, threads: as for `Client.update`.
        options: as the command's flags. They override a job's.

    >>> import threading
    >>> stop = threading.Event()
    >>> watch("etl/kitchen.toml", every="1s", stop=stop, log=lambda event: event.get("run") and stop.set())
    """
    watching, continuity, connection = split(options, Watching, Continuity, Connection)
    Options(threads=threads)
    settings = {"continuity": continuity, "threads": threads}
    settings["tolerance"] = None if tolerance is None else check_tolerance(tolerance)
    targets = [] if networks is None else _targets(networks, settings)
    say, stop, abandoned = Log(log, [connection.password]), stop or threading.Event(), threading.Event()
    overriding = {name: value for name, value in options.items() if name in Watching.names()}
    followers: dict[str, Follower] = {}

    with ExitStack() as stack:
        opened: dict[Connection, Database] = {}

        def database(of: Connection) -> Database:
            if (of := replace(of, **connection.given())) not in opened:
                opened[of] = stack.enter_context(connect(**of.given()))._database
            return opened[of]

        def add(target: Network) -> Follower:
            own, where = (
                watching,
                database(target.job.connection if isinstance(target, JobFile) else connection),
            )
            if isinstance(target, JobFile):
                own = replace(target.job.watching, **overriding)  # type: ignore[arg-type]
            else:
                catalog.get(where, target.name)
            return followers.setdefault(target.name, Follower(target, where, own, say, abandoned))

        for follower in [add(target) for target in targets]:
            follower.thread.start()
        everything = database(connection) if networks is None else None
        stack.callback(lambda: _stop(list(followers.values()), abandoned))
        with suppress(KeyboardInterrupt):
            while not stop.is_set():
                with suppress(DatabaseError, InputError):  # the followers say so, or it has just gone
                    for name in _new(everything, followers) if everything else ():
                        add(Network(name, is_optional=True, **settings)).thread.start()
                stop.wait(watching.seconds("every"))


def _targets(networks: Name | Iterable[Name], settings: Mapping[str, Any]) -> list[Network]:
    found: dict[str, Network] = {}
    for name in dict.fromkeys([networks] if isinstance(networks, str | os.PathLike) else networks):
        if isinstance(name, os.PathLike) or str(name).lower().endswith(".toml"):
            job = watchable(Path(name))
            target: Network = JobFile(job.network, job=job, **settings)
        else:
            target = Network(names.check(name, "network name"), **settings)
        if found.setdefault(target.name, target) is not target:
            raise InputError(f"network {target.name!r} would be watched twice: name it or its job, once")
    if not found:
        raise InputError("name a network or a job file to watch, or give --all")
    return list(found.values())


def _new(database: Database, followers: dict[str, Follower]) -> list[str]:
    """The networks with a result that have no follower. Those that have lost theirs are let go."""
    wanted = [each.name for each in catalog.everything(database) if has_had_result(each)]
    for name in followers.keys() - wanted:
        followers[name].stop()
        if not followers[name].thread.is_alive():
            followers.pop(name).close(_FOR_A_HOOK)
    return [name for name in wanted if name not in followers]


def _stop(followers: list[Follower], abandoned: threading.Event) -> None:
    threads = [follower.thread for follower in followers]
    for follower in followers:
        follower.stop()
    _join(threads, _GRACE)
    abandoned.set()
    while any(follower.progress.is_switching for follower in followers):
        time.sleep(0.05)
    _join(threads, _LETTING_GO)
    closing = [threading.Thread(target=each.close, args=(_FOR_A_HOOK,), daemon=True) for each in followers]
    for thread in closing:
        thread.start()
    _join(closing, 2 * _FOR_A_HOOK)  # the server may not answer


def _join(threads: list[threading.Thread], seconds: float) -> None:
    """Wait for them, for so long in all."""
    end = time.monotonic() + seconds
    for thread in threads:
        thread.join(max(end - time.monotonic(), 0))
