"""A run on a stored network: stream it out, compute, write back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..data import NetworkData
from ..options import Options
from ..progress import Progress, Stopwatch
from ..result import Result
from ..store import catalog, reading, source
from ..store.database import Database
from ..store.finding import Wanted
from ..store.options import WriteBack
from ..store.run import begin
from .analysis import compute


@dataclass(frozen=True, kw_only=True)
class RunReport:
    """What a run computed and wrote.

    Attributes:
        run: the run's id, or None if nothing was written.
        result: the tables, as `analyze` gives them.
        written: which of "nodes", "memberships" and "links" were written.
        vanished: for each of those, how many were skipped because their node or relationship had gone.
        timings: the seconds of each stage in the database.
    """

    network: str
    result: Result
    run: str | None = None
    written: tuple[str, ...] = ()
    vanished: Mapping[str, int] = field(default_factory=dict)
    timings: Mapping[str, float] = field(default_factory=dict)

    @property
    def summary(self) -> dict[str, Any]:
        """The result's summary."""
        return self.result.summary

    def __str__(self) -> str:
        if self.run is None:
            return f"wrote nothing to {self.network}"
        return f"wrote {', '.join(('modules', *self.written))} to {self.network} as run {self.run}"


def _wanted(options: Options, node_properties: Sequence[str] = ()) -> Wanted:
    activity = [] if options.activity is None else [options.activity]
    return Wanted(
        node_properties=list(dict.fromkeys([*node_properties, *activity])),
        link_properties=[options.heights] if isinstance(options.heights, str) else [],
        directed=options.directed,
    )


def _told(data: NetworkData, progress: Progress) -> NetworkData:
    for note in data.notes:
        progress.note(note)
    return data


def read(database: Database, name: str, options: Options, node_properties: Sequence[str] = ()) -> NetworkData:
    """The network as it is now, with the properties that the options need. Takes no lock."""
    wanted, progress = _wanted(options, node_properties), database.progress
    snapshot = reading.settled(
        database, name, lambda: source.read(database, catalog.whole(database, name), wanted, progress)
    )
    return _told(snapshot.data, progress)


def run(database: Database, name: str, options: Options, plan: WriteBack) -> RunReport:
    """Compute the network's modules and, unless the plan has no parts, publish them."""
    progress = database.progress
    if not plan.parts:
        return RunReport(network=name, result=compute(read(database, name, options), options, progress))
    watch = Stopwatch(progress)
    with begin(database, name, plan, watch) as running:
        snapshot = running.read(_wanted(options))
        result = compute(_told(snapshot.data, progress), options, progress)
        vanished = running.publish(snapshot, result.outcome, result.summary)
    if any(vanished.values()):
        skipped = ", ".join(f"{count:,} {part}" for part, count in vanished.items() if count)
        progress.warn(f"the graph changed during the run; skipped what had vanished: {skipped}")
    return RunReport(
        network=name,
        result=result,
        run=running.id,
        written=tuple(vanished),
        vanished=vanished,
        timings=watch.seconds,
    )
