"""Following modules through history: `python -m benchmarks.replays`."""

import random
import time
import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from moduland_graphdb import ModulandWarning, analyze, replay
from moduland_graphdb.engine.studies.agreement import adjusted_mutual_information

from . import graphs
from .report import describe_machine, table

DAY = 86_400
Event = tuple[int, str, frozenset[int]]  # its step, its kind, and the nodes that it concerns


def school() -> Iterator[list[str]]:
    folder = graphs.FOLDER / "known/primaryschool_time"
    links, groups = (
        pd.read_csv(folder / f"{name}.csv.gz", dtype={"id": str}) for name in ("links", "groups")
    )
    pupils = groups[groups["group"].astype(str).str.match(r"\d")]
    steps = replay(links, "1h", time="time", weight="none").steps.merge(pupils)
    scores = [
        adjusted_mutual_information(pd.factorize(rows["group"])[0], pd.factorize(rows["best_uid"])[0])
        for _, rows in steps.groupby("time")
    ]
    noon = steps[steps["time"].str.endswith("T12:00:00Z")].groupby(["group", "time"])["best_uid"]
    kept = noon.agg(lambda uids: uids.mode()[0]).groupby("group").nunique() == 1
    yield [f"{kept.sum()} of {len(kept)}", f"{np.mean(scores):.3f}"]


def history(seed: int, steps: int = 24, mixing: float = 0.15) -> tuple[pd.DataFrame, list[Event]]:
    """Groups of 15 to 40 with ten fresh links a node in each step. One event comes every second step."""
    draw, events, rows = np.random.default_rng(seed), [], []
    ends = np.cumsum(draw.integers(15, 41, 16))
    groups, free = np.split(np.arange(ends[-1]), ends[:-1]), int(ends[-1])
    for step in range(steps):
        if step and step % 2 == 0:
            groups.sort(key=len)
            kind = ("born", "ended", "split", "merged")[step // 2 % 4]
            if kind == "born":
                groups.append(nodes := free + np.arange(25))
                free += 25
            elif kind == "ended":
                nodes = groups.pop(draw.integers(len(groups)))
            elif kind == "split":
                groups += np.array_split(draw.permutation(nodes := groups.pop()), 2)
            else:
                groups.append(nodes := np.append(groups.pop(0), groups.pop(draw.integers(len(groups) - 1))))
            events.append((step, kind, frozenset(nodes.tolist())))
        everyone = np.concatenate(groups)
        for group in groups:
            source = np.repeat(group, 5)
            target = np.where(
                draw.random(len(source)) < mixing,
                *(draw.choice(each, len(source)) for each in (everyone, group)),
            )
            rows.append(pd.DataFrame({"source": source, "target": target, "time": (step + 1) * DAY}))
    return pd.concat(rows, ignore_index=True), events


def our_events(links: pd.DataFrame) -> list[Event]:
    """Of modules that are at the level to read first."""
    found = replay(links, "1d", time="time", weight="none")
    number = {end: step for step, end in enumerate(found.steps["time"].unique())}
    members = found.steps.groupby([found.steps["time"].map(number), "best_uid"])["id"].agg(
        lambda ids: frozenset(map(int, ids))
    )
    events = []
    for row in found.events.itertuples():
        step = number[row.time]
        if (
            key := (step, row.to_uid) if row.change in ("born", "split") else (step - 1, row.from_uid)
        ) in members:
            events.append((step, str(row.change), members[key]))
    return events


def leiden_events(links: pd.DataFrame) -> list[Event]:
    """Independent runs. A group goes on as another if each has more of the other than any third has."""
    import igraph

    random.seed(0)
    events, before = [], list[frozenset[int]]()
    for step, (_, rows) in enumerate(links.groupby("time")):
        graph = igraph.Graph.TupleList(rows[["source", "target"]].to_numpy().tolist())
        now = [
            frozenset(graph.vs[each]["name"])
            for each in graph.community_leiden("modularity", n_iterations=-1)
        ]
        for groups, others, kinds in (
            ((now, before, ("born", "split")), (before, now, ("ended", "merged"))) if before else ()
        ):
            for group in groups:
                main = max(others, key=lambda each, group=group: len(each & group))  # type: ignore[misc]
                if not main & group or max(groups, key=lambda each, main=main: len(each & main)) != group:  # type: ignore[misc]
                    events.append((step, kinds[2 * len(main & group) >= len(group)], group))
        before = now
    return events


def scored(planted: list[Event], reported: list[Event]) -> tuple[int, int]:
    """How many planted events were found within a step, and how many reported ones are false."""

    def same(real: Event, said: Event) -> bool:
        return (
            abs(real[0] - said[0]) <= 1 and real[1] == said[1] and 2 * len(real[2] & said[2]) > len(said[2])
        )

    found = sum(any(same(real, said) for said in reported) for real in planted)
    return found, len(reported) - found


def events() -> Iterator[list[str]]:
    for mixing in (0.15, 0.35):
        histories = [history(seed, mixing=mixing) for seed in range(10)]
        for name, find in (("replay", our_events), ("Leiden, matched", leiden_events)):
            found, false = np.sum([scored(planted, find(links)) for links, planted in histories], axis=0)
            planted = sum(len(each) for _, each in histories)
            yield [str(mixing), name, f"{found} of {planted}", f"{false} of {found + false}"]


def speed() -> Iterator[list[str]]:
    """Each link lasts 200 steps, so half a percent come and as many go in each."""
    draw, graph = np.random.default_rng(0), graphs.lfr(5000, 0.3, 0)
    at = draw.integers(1, 251, len(graph.source)) * DAY
    links = pd.DataFrame({"source": graph.source, "target": graph.target, "time": at})
    options = {"time": "time", "weight": "none", "window": "200d"}
    analyze(links, **options)
    start = time.perf_counter()
    for step in range(201, 251):
        analyze(links, until=step * DAY, **options)
    runs, start = time.perf_counter() - start, time.perf_counter()
    steps = replay(links, "1d", since=201 * DAY, **options).summary["steps"]
    yield [str(steps), f"{runs:.1f}", f"{time.perf_counter() - start:.1f}"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ModulandWarning)
    describe_machine("igraph")
    table("A school, hour by hour", ("classes with one uid at noon on both days", "mean AMI"), school())
    table("Planted events", ("mixing", "method", "found", "false"), events())
    table("1 % of the links change in each step", ("steps", "runs, seconds", "replay, seconds"), speed())
