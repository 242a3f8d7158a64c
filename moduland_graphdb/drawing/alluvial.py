"""An alluvial diagram: each step's modules as a stack of bars, and the nodes that flow between them."""

from collections import Counter

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .colours import colour

_STEPS, _MODULES = 60, 20
_BAR, _GAP = 0.16, 0.012  # of a step's width, and of the highest stack
_REST = -1  # in place of a uid

Bars = dict[int, tuple[float, float]]  # by uid: where each begins, and its members


def alluvial_figure(modules: pd.DataFrame, flows: pd.DataFrame) -> Figure:
    """Of a replay's best levels. Of many steps it shows the last, and small modules share a grey bar."""
    every = modules["time"].unique().tolist()
    ends = every[-_STEPS:]
    tallest = modules.groupby("time")["members"].sum().max()
    figure = Figure(figsize=(min(4 + 0.55 * len(ends), 24), 6.5), layout="constrained")
    axes = figure.subplots()
    before: Bars = {}
    for place, end in enumerate(ends):
        own, arriving = modules[modules["time"] == end], flows[flows["time"] == end]
        largest = own.nlargest(_MODULES, "members")
        sizes = dict(zip(largest["uid"].tolist(), largest["members"].tolist(), strict=True))
        sizes |= {_REST: rest} if (rest := own["members"].sum() - sum(sizes.values())) else {}
        moved = Counter[tuple[int, int]]()
        for source, target, nodes in (
            arriving[["from_uid", "to_uid", "nodes"]].to_numpy().tolist() if before else ()
        ):
            moved[source if source in before else _REST, target if target in sizes else _REST] += nodes
        bars = _stacked(sizes, before, moved, _GAP * tallest)
        _ribbons(axes, place, before, bars, moved)
        for uid, (top, members) in bars.items():
            axes.bar(place, members, _BAR, top, color=_colour(uid), linewidth=0)
        for uid, name in zip(largest["uid"], largest["name"], strict=True) if not place else ():
            if bars[uid][1] > 0.02 * tallest:
                middle = bars[uid][0] + bars[uid][1] / 2
                axes.text(-_BAR, middle, name[:20], ha="right", va="center", fontsize=8, parse_math=False)
        before = bars
    daily = all(end.endswith("T00:00:00Z") for end in ends)
    labels = [end[:10] if daily else end[:-1].removesuffix(":00").replace("T", " ") for end in ends]
    axes.set_xticks(range(len(ends)), labels, rotation=45, ha="right", fontsize=8)
    axes.set(yticks=[], xlabel="the step's end, in UTC", xlim=(-0.3, len(ends) - 0.7))
    axes.invert_yaxis()
    cut = f" (the last {len(ends)} of {len(every):,} steps)" * (len(every) > len(ends))
    axes.set_title(f"How nodes flow between modules{cut}", loc="left")
    axes.spines[:].set_visible(False)
    return figure


def _colour(uid: int) -> str:
    return colour(None if uid == _REST else uid)


def _stacked(sizes: dict[int, int], before: Bars, moved: Counter[tuple[int, int]], gap: float) -> Bars:
    """Each bar goes where its nodes come from, so that few ribbons cross."""

    def origin(uid: int) -> float:
        sources = [(before[a][0] + before[a][1] / 2, nodes) for (a, b), nodes in moved.items() if b == uid]
        if uid == _REST or not sources:
            return np.inf
        return sum(at * nodes for at, nodes in sources) / sum(nodes for _, nodes in sources)

    bars, top = {}, 0.0
    for uid in sorted(sizes, key=origin):
        bars[uid], top = (top, float(sizes[uid])), top + sizes[uid] + gap
    return bars


def _ribbons(axes: Axes, place: int, before: Bars, after: Bars, moved: Counter[tuple[int, int]]) -> None:
    along = np.linspace(0, 1, 24)
    x, eased = place - 1 + _BAR / 2 + along * (1 - _BAR), along**2 * (3 - 2 * along)
    left, right = ({uid: top for uid, (top, _) in bars.items()} for bars in (before, after))
    for source, target in sorted(moved, key=lambda pair: (before[pair[0]][0], after[pair[1]][0])):
        nodes, top = moved[source, target], left[source] + (right[target] - left[source]) * eased
        axes.fill_between(x, top, top + nodes, color=_colour(source), alpha=0.45, linewidth=0)
        left[source], right[target] = left[source] + nodes, right[target] + nodes
