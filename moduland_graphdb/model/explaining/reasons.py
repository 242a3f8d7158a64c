"""Why a node is in its module, or where a new one would go, from its links alone."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any, NamedTuple

from ...errors import InputError
from ..roles import factor_of
from ..weighing.rows import rescales

Row = Mapping[str, Any]
_SHOWN = 5


class Neighbour(NamedTuple):
    """A node, the weight of the link to it, and its strongest module by level, as rows of `modules`."""

    id: str
    caption: str
    weight: float
    modules: Mapping[int, Row]
    types: Mapping[str, float] = {}  # the weight by type of link, where there are several
    shared_by: int | None = None  # for a shared thing, whose `modules` are those that it ties
    set_aside: bool = False


@dataclass(frozen=True)
class Pull:
    """What draws a node to one module.

    Attributes:
        part: of the node's link weight.
        score: with the default method, how much likelier the node's links are if it is there, in nats.
    """

    module: int
    uid: int | None
    name: str
    links: int
    weight: float
    part: float
    score: float | None


@dataclass(frozen=True)
class Reasons:
    """For a node's strongest module at one level.

    Attributes:
        modules: that module, and then all others that the node has links to, the likeliest first.
        neighbours: those in that module, which hold it there, with `id`, `caption` and `weight`.
        margin: the module's part of the node's link weight, less that of the one that came second.
        stability: how well independent partitions agreed on the module, from 0 to 1.
        types: where links are of several types, each one's part of the weight that holds it, largest first.
        things: with `via`, the neighbours that are shared things, each with its `shared_by` too.
    """

    level: int
    best: bool
    modules: list[Pull]
    neighbours: list[dict[str, Any]]
    margin: float
    stability: float | None
    types: dict[str, float]
    things: list[dict[str, Any]] = field(default_factory=list)

    def lines(self, verb: str) -> Iterator[str]:
        """In words."""
        own, *others = self.modules
        yield f"At level {self.level}{' (read first)' * self.best}, it {verb} {_named(own)}."
        if own.links:
            named = " · ".join(row["caption"] for row in self.neighbours[:_SHOWN])
            yield f"{own.part:.0%} of its link weight goes there, to {named}{_more(self.neighbours)}."
        if self.things:
            shown = (f"{row['caption']} ({row['shared_by']:,} share it)" for row in self.things[:_SHOWN])
            yield f"The things that tie it in are {' · '.join(shown)}{_more(self.things)}."
        if self.types:
            yield f"By type, that is {', '.join(f'{name} {part:.0%}' for name, part in self.types.items())}."
        if others:
            gap = f"{abs(self.margin) * 100:.0f} points {'less' if self.margin >= 0 else 'more'}"
            yield f"Second comes {_named(others[0])}, with {others[0].part:.0%}: {gap}."
        elif own.links:
            yield "It has no link to another module."
        if others and self.margin < 0 and (own.score or 0) > (others[0].score or 0):
            yield "But its own module is denser, so a link there says more."
        if self.stability is not None:
            yield f"Independent partitions agreed on that module to {self.stability:.0%}."


@dataclass(frozen=True)
class Explanation:
    """Why a node is where it is, or where a new one would go. Print it, or read its fields.

    Attributes:
        node: its id, or None for a new node.
        uid, best_uid: of its module at level 0, and at the level to read first.
        levels: the reasons for those two.
        besides: what counted besides the links, in words.
    """

    node: str | None
    uid: int | None
    best_uid: int | None
    links: int
    weight: float
    levels: list[Reasons]
    besides: list[str]

    def record(self) -> dict[str, Any]:
        """The same, fit for JSON."""
        return asdict(self)

    def __str__(self) -> str:
        verb = "would go to" if self.node is None else "is in"
        said = ["\n  ".join(reasons.lines(verb)) for reasons in self.levels] or ["It is in no module."]
        return "\n".join([*said, *self.besides])


def levels_to_explain(summary: Row) -> list[int]:
    """Level 0, and the one to read first."""
    return sorted({0, summary.get("best_level", 0)})


def weights_of(links: Mapping[Any, float] | Iterable[Any] | str) -> dict[str, float]:
    """A new node's links: the nodes at their other ends, or a mapping from those to weights."""
    given = [links] if isinstance(links, str) else links
    found: dict[str, float] = {}
    for node, weight in given.items() if isinstance(given, Mapping) else ((node, 1) for node in given):
        if not isinstance(weight, Real) or not 0 < float(weight) < math.inf:
            raise InputError(f"the link to {str(node)!r} must weigh a number above 0, not {weight!r}")
        found[str(node)] = found.get(str(node), 0) + float(weight)
    if not found:
        raise InputError("a node is placed by its links: give at least one, as --link NODE or NODE=WEIGHT")
    return found


def typed_links(texts: Iterable[str]) -> dict[str, float]:
    """Links as they are typed: NODE, or NODE=WEIGHT."""
    found: dict[str, float] = {}
    for text in texts:
        node, mark, tail = text.rpartition("=")
        try:
            node, weight = (node, float(tail)) if mark and node else (text, 1.0)
        except ValueError:  # the sign is part of the id
            node, weight = text, 1.0
        found[node] = found.get(node, 0) + weights_of({node: weight})[node]
    return found


def explanation(
    node: Neighbour | None, neighbours: Sequence[Neighbour], summary: Row, affinity: float | None = None
) -> Explanation:
    """`node` is None for a new one. `affinity` is its closeness to known nodes."""
    if summary["options"].get("unweighted") and not rescales(summary["options"]):
        neighbours = [each._replace(weight=1.0) for each in neighbours]
    aside, in_full = [each for each in neighbours if each.set_aside], summary.get("via", {}).get("in_full", 1)
    neighbours = [
        each._replace(weight=each.weight * float(factor_of(each.shared_by or 0, in_full)))
        for each in neighbours
        if not each.set_aside
    ]
    neighbours.sort(key=lambda each: (-each.weight, each.id))
    levels: list[Reasons] = []
    for level in levels_to_explain(summary):
        own = node and node.modules.get(level)
        if node is None and levels:  # levels nest, so it follows its module of level 0
            own = next(each for each in neighbours if each.id == levels[0].neighbours[0]["id"]).modules.get(
                level
            )
        if own or (node is None and any(level in each.modules for each in neighbours)):
            levels.append(_reasons(level, own or None, node is not None, neighbours, summary))
    uids = [levels[place].modules[0].uid if levels else None for place in (0, -1)]
    besides = [*_of_roles(node, aside), *_besides(node, levels, summary, affinity)]
    weight = sum(each.weight for each in neighbours)
    return Explanation(node.id if node else None, uids[0], uids[1], len(neighbours), weight, levels, besides)


def _reasons(
    level: int, own: Row | None, is_member: bool, neighbours: Sequence[Neighbour], summary: Row
) -> Reasons:
    strength, modules = sum(each.weight for each in neighbours), {own["module"]: own} if own else {}
    linked: dict[int, list[Neighbour]] = {number: [] for number in modules}
    for each in neighbours:
        if module := each.modules.get(level):
            modules[module["module"]] = module
            linked.setdefault(module["module"], []).append(each)
    pulls = []
    for number, module in modules.items():
        weight, is_own = sum(each.weight for each in linked[number]), bool(own and own["module"] == number)
        score = _score(module, weight, strength, is_own and is_member, summary, level)
        pull = Pull(
            number,
            module["uid"],
            module["name"],
            len(linked[number]),
            weight,
            weight / (strength or 1),
            score,
        )
        pulls.append(((not is_own, -(weight if score is None else score), number), pull))
    first, *others = ranked = [pull for _, pull in sorted(pulls, key=lambda each: each[0])]
    held = [{"id": each.id, "caption": each.caption, "weight": each.weight} for each in linked[first.module]]
    things = [
        row | {"shared_by": each.shared_by}
        for row, each in zip(held, linked[first.module], strict=True)
        if (each.shared_by or 0) > is_member
    ]
    by_type = Counter[str]()
    for each in linked[first.module]:
        by_type.update(each.types)
    types = {name: weight / by_type.total() for name, weight in by_type.most_common()}
    margin = first.part - (others[0].part if others else 0)
    return Reasons(
        level,
        level == summary.get("best_level", 0),
        ranked,
        held,
        margin,
        modules[first.module]["stability"],
        types,
        things,
    )


def _score(
    module: Row, weight: float, strength: float, is_in: bool, summary: Row, level: int
) -> float | None:
    """By the model with which the default moves nodes: a density inside each module, and one between."""
    if summary.get("method") != "scales" or "link_model" not in summary or module["volume"] is None:
        return None
    model = summary["link_model"]
    volume = module["volume"] * model["volume"]
    inside = volume - (module["conductance"] or 0) * min(volume, model["volume"] - volume)
    if is_in:
        inside, volume = inside - 2 * weight, volume - strength

    def saved(held: float, ends: float) -> float:
        expected = model["rates"][level] * ends * ends
        if held <= expected or expected <= 0:
            return min(held - expected, 0) / 2
        return (held * math.log(held / expected) - held + expected) / 2

    after = saved(inside + 2 * weight, volume + strength)
    return float(
        (after - saved(inside, volume)) / model["sign"] + math.log(max(module["members"] - is_in, 1))
    )


def _besides(
    node: Neighbour | None, levels: list[Reasons], summary: Row, affinity: float | None
) -> Iterator[str]:
    options = summary["options"]
    counted = [row for row in summary.get("features", ()) if row["weight"]]
    if counted:
        parts = ", ".join(f"{row['property']!r} {row['weight']:.0%}" for row in counted)
        yield f"Features counted too: {parts} of the evidence." + " They are not known here." * (node is None)
    module = node.modules.get(summary.get("best_level", 0), {}) if node else {}
    if affinity == 1:
        yield f"It is known to be in {module['known']!r}, which settles its module."
    elif affinity is not None:
        yield f"Its module holds the known group {module['known']!r}, with an affinity of {affinity:.2f}."
    if module.get("remainder"):
        yield "Its module is the remainder, which gathers separate components."
    if node and (counted or any(map(options.get, ("modules", "max_size", "min_size", "known")))):
        for reasons in levels:
            own, *others = reasons.modules
            if others and others[0].part > own.part and (others[0].score or 0) >= (own.score or 0):
                yield f"At level {reasons.level}, its links alone would put it in {_named(others[0])}."
    if summary.get("method", "scales") != "scales":
        yield "The paper's method goes by the heights of these links, so their weights are only a guide."


def _more(rows: Sequence[object]) -> str:
    return f" and {len(rows) - _SHOWN:,} more" * (len(rows) > _SHOWN)


def _of_roles(node: Neighbour | None, aside: Sequence[Neighbour]) -> Iterator[str]:
    if node and node.shared_by is not None:
        yield f"It is a thing that {node.shared_by:,} nodes share, and does not count as a member."
    if node and node.set_aside:
        yield "It has so many links that it was set aside while the modules were found."
    if aside:
        named = " · ".join(each.caption for each in aside[:_SHOWN])
        yield f"Its links to {named}{_more(aside)} don't count, since those are linked to so many."


def _named(pull: Pull) -> str:
    return f"{pull.name!r} ({f'module {pull.module}' if pull.uid is None else f'uid {pull.uid}'})"
