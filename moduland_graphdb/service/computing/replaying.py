"""Modules through history: a result for each step, with one uid for a module's whole life."""

import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ...engine.graph.network import Network, build
from ...engine.graph.preparation import Prepared, prepare
from ...engine.incremental import lineage
from ...engine.incremental.difference import difference
from ...engine.incremental.steadying import steadied
from ...engine.plan import planning
from ...engine.plan.updates import changed_roles, obstacle
from ...errors import InputError, ModulandWarning
from ...files.options import ReadOptions
from ...model.captions import Captioned, captioned, captions_of
from ...model.changing.history import Change, Identities, NewResult, ResultLabels, SavedResult, places
from ...model.data import Graph, NetworkData
from ...model.measures import measured, module_columns
from ...model.options import Options
from ...model.property_rules import Properties
from ...model.roles import shared_things
from ...model.settings import split
from ...model.weighing import rows as weighing
from ...model.weighing import times
from ...model.weighing.spelling import seconds_of
from ...progress import SILENT, Progress, Stopwatch
from ..database import next_result
from ..keywords import AnalysisKeywords
from .analysis import compute, load

MOST_STEPS = 10_000
_MOST_DRIFT = 0.25  # of the network; then its levels are found afresh
_FOR_EVER = {"remember_days": 1e6, "keep_results": 0}
_OF_MODULES = ("born", "ended", "split", "merged")
_EVENT = ("change", "level", "from_uid", "from_name", "to_uid", "to_name", "nodes", "returned")


@dataclass(frozen=True)
class Replay:
    """Modules through history. In every table, `time` is a step's end.

    Attributes:
        steps: each node that has links in a step, with its `uid` and `best_uid`.
        modules: each step's modules at all levels. `best` marks those of the level to read first.
        events: the modules that were born, ended, split off or merged since the step before.
        flows: how many nodes went from one `best_uid` to another, from the step that ended at `before`.
    """

    steps: pd.DataFrame
    modules: pd.DataFrame
    events: pd.DataFrame
    flows: pd.DataFrame
    summary: dict[str, Any]

    def save(self, out: str | os.PathLike[str]) -> list[Path]:
        """Write the tables as CSV, and the flows as an alluvial diagram. Returns the files.

        >>> replay("etl/contacts.csv", "15d", time="day", unweighted=True).save("out/replay")[0].name
        'steps.csv'
        """
        from ...drawing.alluvial import alluvial_figure
        from ...files.export.folder import OF_A_REPLAY, SUMMARY, ExportFolder
        from ...files.export.frames import csv_pieces

        *tables, picture = OF_A_REPLAY
        with ExportFolder(Path(out)).replacing(list(OF_A_REPLAY), self.summary) as stage:
            for name in tables:
                with (stage / name).open("wb") as file:
                    file.writelines(csv_pieces(getattr(self, Path(name).stem)))
            alluvial_figure(self.modules.query("best"), self.flows).savefig(stage / picture, dpi=150)
        return [Path(out) / name for name in (*OF_A_REPLAY, SUMMARY)]


def replay(
    graph: Graph,
    step: str,
    *,
    caption: Properties | None = None,
    progress: Progress = SILENT,
    **options: Unpack[AnalysisKeywords],
) -> Replay:
    """Find the modules of each step of a network's history.

    Args:
        graph, caption, options: as for `analyze`. The option `time` is needed.
        step: a duration, such as "1h". A step has the links of that long, or of `window`; with a
            `half_life` and no window, all earlier ones too.

    >>> replay("etl/contacts.csv", "15d", time="day", unweighted=True).steps["time"].nunique()
    3
    """
    method, reading = split(options, Options, ReadOptions)
    length = checked_step(step, method)
    data = captioned(load(graph, reading, method, progress), caption)
    facts = weighing.decided(data, replace(method, since=None, window=None, half_life=None))
    for note in weighing.notes(facts):
        progress.note(note)
    for warning in (warned := weighing.warnings(facts, method)):
        progress.warn(warning)
    if method.via:
        shared_things(data, method.via)
    history = _History(data, method, facts, length)
    parts: dict[str, list[pd.DataFrame]] = {"steps": [], "modules": [], "events": []}
    last = None
    with progress.stage("replaying", len(history.ends)) as advance:
        for end in history.ends.tolist():
            time = times.as_iso(end)
            if (part := history.until(end)) is not None:
                try:
                    with warnings.catch_warnings(action="ignore", category=ModulandWarning):
                        last = _next(last, part, method, partial(history.after, end))
                except InputError as error:
                    raise InputError(f"in the step that ends at {time}: {error}") from None
                for frames, frame in zip(parts.values(), _tables(last), strict=True):
                    frames.append(frame.assign(time=time)[["time", *frame.columns]])
            advance(1)
    if last is None:
        raise InputError("no step has a link: check --since, --window and --half-life")
    steps, modules, events = (pd.concat(frames, ignore_index=True) for frames in parts.values())
    summary = {"step": step, "steps": len(parts["steps"]), "options": last.saved.summary["options"], **facts}
    return Replay(
        steps,
        modules,
        events,
        _flows(steps),
        summary | {"warnings": warned, "levels": last.saved.summary["levels"]},
    )


def checked_step(step: str, options: Options) -> float:
    """Its seconds."""
    if not options.time:
        raise InputError("a replay needs the links' times: name their property with --time")
    if (length := seconds_of(str(step), "--step")) < 1:
        raise InputError(f"--step must be a second or more, not {step}")
    return length


class _History:
    """The links in the order of their times. One without a time is in every step."""

    def __init__(self, data: NetworkData, options: Options, facts: dict[str, Any], step: float) -> None:
        self.data, self.step, period = data, step, facts["time"]
        weight = weighing.weighed(data.weight, data.link_attributes, {"options": options.record(), **facts})
        at = times.seconds(data.link_attributes[period["property"]], period["unit"])
        rows = np.flatnonzero((weight > 0) & (data.source != data.target))
        self.weight, self.always = weight, rows[np.isnan(at[rows])]
        self.rows = rows[np.argsort(at[rows], kind="stable")][: len(rows) - len(self.always)]
        self.at = at[self.rows]
        self.half_life = seconds_of(options.half_life, "--half-life") if options.half_life else np.inf
        self.window = step if self.half_life == np.inf else weighing.HALF_LIVES * self.half_life
        if options.window:
            self.window = seconds_of(options.window, "--window")
        first, last = np.ceil(self.at[[0, -1]] / step) if len(self.at) else (1, 0)
        if options.since is not None:  # the first steps still have their whole windows
            first = max(first, np.ceil(times.moment(options.since, period["unit"], "--since") / step))
        if last - first >= MOST_STEPS:
            raise InputError(
                f"that makes {last - first + 1:,.0f} steps, and the most is {MOST_STEPS:,}: give a longer "
                "--step, or a period with --since and --until"
            )
        self.ends = np.arange(first, last + 1) * step

    def after(self, end: float) -> NetworkData | None:
        """The step that follows."""
        return self.until(end + self.step)

    def until(self, end: float) -> NetworkData | None:
        """The step's links, and the nodes that have any."""
        span = slice(*np.searchsorted(self.at, [end - self.window, end], "right"))
        if span.start == span.stop:
            return None
        data, rows = self.data, np.append(self.rows[span], self.always)
        faded = np.append(0.5 ** ((end - self.at[span]) / self.half_life), np.ones(len(self.always)))
        nodes, ends = np.unique([data.source[rows], data.target[rows]], return_inverse=True)
        source, target = ends.reshape(2, -1)
        part: dict[str, Any] = {"ids": data.ids[nodes], "source": source, "target": target, "sides": None}
        part |= {"captions": data.captions[nodes]} if isinstance(data, Captioned) else {}
        for name, places_ in (("node_attributes", nodes), ("link_attributes", rows)):
            part[name] = getattr(data, name).reindex(places_).reset_index(drop=True)
        return replace(data, **part, weight=self.weight[rows] * faded, is_weighed=True)


def _next(
    last: NewResult | None, data: NetworkData, options: Options, coming: Callable[[], NetworkData | None]
) -> NewResult:
    """After a small change the last step's modules are mended, which also keeps them steady."""
    if last:
        saved, prepared = last.saved, prepare(data, options)
        choice = planning.of_result(saved.summary, options.threads)
        diff = difference(saved.ids, saved.outcome.links, prepared.ids, prepared.network)
        in_the_way = changed_roles(saved, diff, prepared.roles) or obstacle(
            choice, replace(saved, drift=0.0), diff
        )
        if saved.drift < _MOST_DRIFT and not in_the_way:
            captions = captions_of(data, prepared.node_index)
            return next_result.of_update(last, diff, prepared, choice, 0.0, Stopwatch(SILENT), captions)
    result = compute(data, options)
    captions = captions_of(data, result.outcome.node_index)
    now = replace(SavedResult.of(result.ids, result.outcome, result.summary), captions=captions)
    if last is None:
        outcome, _, next_uid = lineage.assign_uids(None, now.ids, now.outcome, 0)
        return NewResult(replace(now, outcome=outcome), [], next_uid, _FOR_EVER)
    before = ResultLabels.of(last.saved.ids, last.saved.outcome, last.saved.names)
    now = _steadied(now, before, prepared, coming)
    new = last._replace(saved=replace(now, archive=last.saved.archive))
    return next_result.matched(before, Identities(places(now.ids, before.ids)), new)


def _steadied(
    now: SavedResult, before: ResultLabels, prepared: Prepared, coming: Callable[[], NetworkData | None]
) -> SavedResult:
    """Without the weak splits that the next step does not bear out. An update rebuilds the levels."""

    def following() -> Network | None:
        if (data := coming()) is None:
            return None
        source, target = places(data.ids, now.ids)[[data.source, data.target]]
        known = (source >= 0) & (target >= 0)
        return build(len(now.ids), source[known], target[known], data.weight[known])[0]

    choice, same = (
        planning.of_result(now.summary),
        difference(now.ids, now.outcome.links, now.ids, prepared.network),
    )
    if obstacle(choice, now, same):
        return now
    if not (outcome := steadied(now.outcome, before.layers[0], places(now.ids, before.ids), following)):
        return now
    fresh = NewResult(replace(now, outcome=outcome), [], len(now.ids) * len(outcome.levels), _FOR_EVER)
    found = next_result.of_update(fresh, same, prepared, choice, 0.0, Stopwatch(SILENT), now.captions)
    return replace(found.saved, archive=now.archive)


def _tables(result: NewResult) -> Iterator[pd.DataFrame]:
    """One step's nodes, modules and events."""
    saved = result.saved
    of_nodes, of_modules = measured("nodes", saved.outcome), module_columns(saved.outcome, saved.names)
    nodes = pd.DataFrame({"id": saved.ids, **{name: _whole(of_nodes[name]) for name in ("uid", "best_uid")}})
    yield nodes if saved.outcome.roles is None else nodes[saved.outcome.roles.is_member]
    modules = pd.DataFrame(
        {name: of_modules[name] for name in ("uid", "level", "name", "members", "stability", "significance")}
    )
    yield modules.assign(best=modules["level"] == saved.outcome.best_level)
    events = pd.DataFrame(
        [each for each in result.changes if each.change in _OF_MODULES], columns=Change._fields
    )
    kinds = dict.fromkeys(("level", "from_uid", "to_uid", "nodes"), "Int64") | {"returned": "boolean"}
    yield events[list(_EVENT)].astype(dict.fromkeys(_EVENT, "str") | kinds)


def _whole(values: np.ma.MaskedArray) -> Any:
    return pd.arrays.IntegerArray(values.data, np.ma.getmaskarray(values))


def _flows(steps: pd.DataFrame) -> pd.DataFrame:
    ends = steps["time"].unique()
    before = steps.assign(before=steps["time"], time=steps["time"].map(dict(pairwise(ends))))
    both = before.astype({"time": "str"}).merge(steps, on=["time", "id"], suffixes=("_from", "_to"))
    both = both.rename(columns={"best_uid_from": "from_uid", "best_uid_to": "to_uid"})
    return both.groupby(["time", "before", "from_uid", "to_uid"]).size().rename("nodes").reset_index()
