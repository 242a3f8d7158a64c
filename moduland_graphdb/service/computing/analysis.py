"""The method from end to end, with no database."""

import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from ...engine.context import Context
from ...engine.graph.preparation import Prepared, heights_from, prepare
from ...engine.graph.super_nodes import ordinary
from ...engine.levels.joining import WholeHierarchy
from ...engine.measures.effective import effective_number
from ...engine.memory import give_back
from ...engine.partitions.null_model import Verdict
from ...engine.plan import planning
from ...engine.plan.result_warnings import of_super_nodes, warnings_about
from ...engine.plan.structure import judge_levels
from ...errors import ModulandWarning
from ...files.options import ReadOptions
from ...model import roles
from ...model.captions import captioned, captions_of
from ...model.data import Graph, NetworkData
from ...model.explaining.descriptions import described
from ...model.explaining.traits import Subject
from ...model.options import Options
from ...model.outcome import Level, Links, Outcome
from ...model.property_rules import Properties
from ...model.result import Result
from ...model.settings import split
from ...model.weighing import rows as weighing
from ...progress import SILENT, Progress, Stopwatch, paced
from ...version import __version__
from ..keywords import AnalysisKeywords
from ..workers import machine
from ..workers.helper import compiling_with_help
from .measuring import with_measures

_NOTHING = np.empty(0, np.int32)


def analyze(
    graph: Graph,
    *,
    caption: Properties | None = None,
    progress: Progress = SILENT,
    **options: Unpack[AnalysisKeywords],
) -> Result:
    """Find the overlapping modules of a network, and their hierarchy.

    Args:
        graph: a file's path, a DataFrame of links, a SciPy or NumPy matrix, a NetworkX graph,
            or a network from `Client.read`.
        caption: the node attribute that names modules in place of the id; or several, or one for each side.
        progress: where stages, notes and warnings go.
        options: the method's (see `Options`) and the reader's, named as the command's flags are.

    >>> import networkx as nx
    >>> result = analyze(nx.karate_club_graph(), preset="exact")
    >>> [level["modules"] for level in result.summary["levels"]]
    [3, 1]
    >>> result.modules["name"].tolist()[:2]
    ['2', '33']
    """
    method, reading = split(options, Options, ReadOptions)
    return Computation(captioned(load(graph, reading, method, progress), caption), method, progress).run()


def check(options: Options) -> None:
    """Refuse options that make no sense together, before any network is read."""
    planning.choose(options)


def load(graph: Graph, reading: ReadOptions, options: Options, progress: Progress = SILENT) -> NetworkData:
    """Read a file or an object for a run with these options."""
    from ...files.read import read_network

    check(options)
    if isinstance(graph, NetworkData):
        return graph
    data = read_network(
        graph,
        reading,
        progress=progress,
        keep=options.properties("links"),
        vectors=options.properties("nodes"),
        weighted=not options.unweighted,
        directed=options.directed,
        memory=machine.memory(),
    )
    for note in data.notes:
        progress.note(note)
    return data


def estimate(data: NetworkData, options: Options) -> dict[str, Any]:
    """The network's size, the preset that would run and why, and the memory that it is likely to need."""
    network = prepare(data, options).network
    plan = planning.plan(network, options)
    nodes = network.component_sizes()[0]
    return {
        "nodes": network.size,
        "links": network.links,
        "components": len(nodes),
        "largest_component": int(nodes.max()),
        "preset": plan.choice.options.preset,
        "reason": plan.reason,
        "memory_bytes": int(plan.cost.likely),
        "fits": plan.cost.least <= machine.memory(),
    }


def validate(data: NetworkData, options: Options) -> tuple[Prepared, planning.Plan]:
    """Refuse all that can be known without computing. Returns what `compute` starts from."""
    planning.choose(options)  # options that don't go together are the first thing to say
    prepared = prepare(data, options)
    plan = planning.plan(prepared.network, options)
    least = plan.cost.least * (machine.CLIENT_PART if options.scheduler else 1)
    planning.check_memory(prepared.network, plan.cost._replace(least=least), machine.memory())
    if callable(options.heights):
        prepared.inputs["heights"] = heights_from(options.heights, prepared)
    return prepared, plan


def carried_over(result: Result, data: NetworkData, options: Options) -> Result | None:
    """The result as if it had been computed from `data`; None unless that is the same network."""
    prepared, (source, target, weight) = prepare(data, options), result.outcome.links
    network = prepared.network
    pairs = ((prepared.ids, result.ids), (network.source, source), (network.target, target))
    if not (all(np.array_equal(*pair) for pair in pairs) and np.allclose(network.weight, weight, 1e-9, 0)):
        return None
    outcome = replace(result.outcome, node_index=prepared.node_index, link_of_row=prepared.link_of_row)
    summary = result.summary | {"dropped": prepared.dropped, **prepared.weighing}
    captions, subject = captions_of(data, prepared.node_index), Subject.of(data, prepared.node_index, summary)
    outcome = described(outcome, result.ids if captions is None else captions, subject)
    return result_of(result.ids, outcome, summary, options, captions=captions, subject=subject)


def compute(data: NetworkData, options: Options, progress: Progress = SILENT) -> Result:
    """Run the method on a network that has been read."""
    return Computation(data, options, progress).run()


class Computation:
    """`compute` in two steps. The second does not need the rows that were read, which can then be freed."""

    def __init__(self, data: NetworkData, options: Options, progress: Progress = SILENT) -> None:
        self._options, self._progress = options, progress
        self._start, self._watch = time.perf_counter(), Stopwatch(progress)
        give_back(len(data.source))
        with paced(self._watch, "preparing", len(data.source), 4e6):
            self._prepared, self._plan = prepared, plan = validate(data, options)
            decided = {"options": plan.choice.options.record(), **prepared.weighing}
            self._captions = captions_of(data, prepared.node_index)
            self._subject = Subject.of(data, prepared.node_index, decided)
        _announce(prepared, options, plan, progress)

    def run(self) -> Result:
        prepared, plan, watch, captions = self._prepared, self._plan, self._watch, self._captions
        network = prepared.network
        give_back(network.links)
        with machine.running(plan.choice.options, watch, blas=plan.choice.method.uses_blas) as context:
            # The way back to the input's rows need not travel to a cluster, nor the links back from it.
            work = partial(_found, replace(prepared, node_index=_NOTHING, link_of_row=_NOTHING), plan)
            outcome, summary = machine.carry_out(work, context, network, plan.cost)
        links = Links(network.source, network.target, network.weight)
        outcome = replace(
            outcome, node_index=prepared.node_index, link_of_row=prepared.link_of_row, links=links
        )
        with paced(watch, "describing the modules", network.size, 2e6):
            outcome = described(outcome, prepared.ids if captions is None else captions, self._subject)
        summary |= {"seconds": time.perf_counter() - self._start, "timings": watch.seconds}
        for warning in summary["warnings"]:
            self._progress.warn(warning)
        give_back(network.links)
        return result_of(
            prepared.ids, outcome, summary, self._options, captions=captions, subject=self._subject
        )


def _found(prepared: Prepared, plan: planning.Plan, context: Context) -> tuple[Outcome, dict[str, Any]]:
    """The outcome without its links, and its summary."""
    network, progress = prepared.network, context.progress
    with compiling_with_help(context):
        joined = plan.choice.method.compute(
            network, replace(context, inputs=prepared.inputs, roles=prepared.roles)
        )
        give_back(network.links)
        with paced(progress, "comparing with chance", network.links, 1e7):
            verdict, best = judge_levels(ordinary(network, prepared.roles), joined, context.workers)
        summary = _summary(prepared, plan, joined, verdict, best)
        with paced(progress, "describing the modules", network.links, 4e6):
            outcome, facts = with_measures(outcome_of(prepared, joined, best), network)
    return replace(outcome, links=Links(_NOTHING, _NOTHING, _NOTHING)), summary | {
        "best_level": best,
        **facts,
    }


def outcome_of(prepared: Prepared, joined: WholeHierarchy, best: int) -> Outcome:
    """The hierarchy, with the way back to the input's nodes and rows."""
    links = Links(prepared.network.source, prepared.network.target, prepared.network.weight)
    found = (joined.nodes, joined.links, joined.levels, joined.shares)
    rest = best, joined.known_affinity, None, prepared.roles
    return Outcome(prepared.node_index, prepared.link_of_row, links, *found, *rest)


def result_of(
    ids: np.ndarray,
    outcome: Outcome,
    summary: dict[str, Any],
    options: Options,
    titles: Mapping[int, str] | None = None,
    captions: np.ndarray | None = None,
    subject: Subject | Callable[[], Subject] | None = None,
) -> Result:
    """The outcome as tables. `options` are as they were given."""
    correlate = None
    if options.preset == "auto" and not planning.of_result(summary).method.has_hills:
        correlate = partial(_correlations, ids, outcome.links, options)
    return Result(ids, outcome, summary, correlate, titles, captions, subject)


def _correlations(ids: np.ndarray, links: Links, options: Options) -> list[int]:
    data = NetworkData(ids=ids, source=links.source, target=links.target, weight=links.weight)
    with warnings.catch_warnings(
        action="ignore", category=ModulandWarning
    ):  # of modules that nobody will see
        paper = Options(merge="spearman", levels=1, threads=options.threads, directed=options.directed)
        return compute(data, paper).summary["correlations"]


def _announce(prepared: Prepared, options: Options, plan: planning.Plan, progress: Progress) -> None:
    dropped = prepared.dropped
    if any(dropped.values()):
        progress.note(
            f"Dropped {dropped['loops']:,} loops and {dropped['zero_weights']:,} links of weight 0; "
            f"summed {dropped['parallel']:,} parallel{'' if options.directed else ' or opposite'} links."
        )
    for note in (*weighing.notes(prepared.weighing), *roles.notes(prepared.weighing)):
        progress.note(note)
    if not options.features and (unlinked := int((prepared.network.degree == 0).sum())):
        progress.note(f"{unlinked:,} nodes have no links. Lists leave out a module that is just one of them.")
    if options.preset == "auto":
        progress.note(f"Preset auto takes {plan.choice.options.preset}: {plan.reason}.")


def _summary(
    prepared: Prepared, plan: planning.Plan, joined: WholeHierarchy, verdict: Verdict, best: int
) -> dict[str, Any]:
    network, options = prepared.network, plan.choice.options
    super_nodes, of_degrees = of_super_nodes(network, joined.levels[best], plan.choice)
    summary: dict[str, Any] = {
        "version": __version__,
        "nodes": network.size,
        "links": network.links,
        "dropped": prepared.dropped,
        "options": options.record(),
        "preset_reason": plan.reason,
        "hill_tops": joined.tally.hill_tops,
        "levels": level_rows(joined.levels),
        "warnings": weighing.warnings(prepared.weighing, options)
        + of_degrees
        + warnings_about(ordinary(network, prepared.roles), joined, plan.choice, verdict),
        "structure": verdict.structure,
        "modularity": verdict.modularity,
        "modularity_by_chance": verdict.by_chance,
        "method": plan.choice.name,
        "method_version": plan.choice.method.version,
        **prepared.weighing,
        **joined.facts,
    }
    if super_nodes:
        summary["super_nodes"] = super_nodes
    if options.merge == "spearman":
        summary["correlations"] = joined.tally.correlations.tolist()
    return summary


def level_rows(levels: Sequence[Level]) -> list[dict[str, Any]]:
    """What a summary says of each level."""
    rows: list[dict[str, Any]] = []
    for number, level in enumerate(levels):
        rows.append(
            {"level": number, "modules": len(level.size), "effective_modules": effective_number(level.size)}
        )
        if level.stability is not None:
            strongest = level.members.strongest
            rows[-1]["stability"] = level.stability[strongest[strongest >= 0]].mean().item()
    return rows
