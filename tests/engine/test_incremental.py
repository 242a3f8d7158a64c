"""Matching modules, and recomputing around a change, with no database."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from moduland_graphdb import analyze
from moduland_graphdb.engine.context import Context
from moduland_graphdb.engine.graph.preparation import prepare
from moduland_graphdb.engine.incremental import lineage
from moduland_graphdb.engine.incremental.difference import difference
from moduland_graphdb.engine.incremental.matching import aligned, match
from moduland_graphdb.engine.incremental.tolerance import within_tolerance
from moduland_graphdb.engine.partitions import visit_order
from moduland_graphdb.engine.plan import planning, updates
from moduland_graphdb.files.options import ReadOptions
from moduland_graphdb.model.changing.history import LevelLabels, ResultLabels, SavedResult, carried
from moduland_graphdb.model.result import Result
from moduland_graphdb.service.computing.analysis import load, outcome_of
from moduland_graphdb.store.history import packing
from tests.support.changing import Town
from tests.support.graphs import assert_same_tables, karate


def layer(text):
    """A letter for each node's module, and a dot for a node without one."""
    letters = sorted(set(text) - {"."})
    label = np.array([letters.index(letter) if letter != "." else -1 for letter in text])
    return LevelLabels(
        label, np.arange(len(letters)), np.array([str(text.index(each)) for each in letters], object)
    )


@pytest.mark.parametrize(
    ("old", "new", "before"),
    [
        ("aaabbb", "yyyxxx", [1, 0]),
        ("aaaaaaa", "xxxyyyy", [-1, 0]),  # the main part of a split
        ("aaabbbb", "xxxxxxx", [1]),  # the main contributor to a merge
        ("aaaa", "yyxx", [-1, 0]),  # a tie goes with the centre
        ("aaaaabbbbbb", "yyxxxxxxxxx", [1, -1]),  # a splinter does not carry on what has merged away
        ("aaaa", "wxyz", [-1] * 4),  # it fell apart
        ("aaaaaaaaa.......", "......x.xxxxxxxx", [-1]),  # too little in common
    ],
)
def test_who_keeps_the_uid(old, new, before):
    assert match(layer(old), layer(new), np.arange(len(new))).before.tolist() == before


def test_levels_are_matched_though_one_has_come_or_gone():
    fine, middle, broad = map(layer, ("aabbccddeeffgghh", "aaaabbbbccccdddd", "aaaaaaaabbbbbbbb"))

    def pairs(old, new):
        return {level: earlier for level, (earlier, _) in aligned(old, new, np.arange(16)).items()}

    assert pairs([middle, broad], [fine, middle, broad]) == {1: 0, 2: 1}
    assert pairs([fine, middle, broad], [fine, broad]) == {0: 0, 1: 2}
    assert pairs([middle, middle], [middle, middle]) == {0: 0, 1: 1}


def test_a_keyed_order_of_turns_stays_when_a_node_comes():
    keys = np.random.default_rng(0).integers(2**63, size=5000).astype(np.uint64)
    orders = [
        some[visit_order.keyed_order(some, np.array([7], np.uint64))]
        for some in (keys, np.delete(keys, 2500))
    ]
    assert sorted(orders[0]) == sorted(keys) != orders[0].tolist()
    assert orders[0][orders[0] != keys[2500]].tolist() == orders[1].tolist()


def remembered(result):
    return SavedResult.of(result.ids, result.outcome, result.summary)


class Followed:
    def __init__(self, town, preset):
        self.town, self.saved = town, remembered(analyze(town.frame(), preset=preset))
        self.choice, self.next_uid = planning.of_result(self.saved.summary), 10_000
        self.options = self.choice.options

    def update(self, tolerance=0.05):
        """Returns level 0's changes, and keeps the outcome as it was before the tolerance."""
        saved = self.saved
        prepared = prepare(load(self.town.frame(), ReadOptions(), self.options), self.options)
        moved = difference(saved.ids, saved.outcome.links, prepared.ids, prepared.network)
        joined = self.choice.method.update(saved, moved, prepared.network, Context(self.options))
        fresh = outcome_of(prepared, joined, saved.outcome.best_level)
        previous = ResultLabels.of(saved.ids, saved.outcome)
        self.exact, changes, self.next_uid = lineage.assign_uids(
            previous, prepared.ids, fresh, self.next_uid, in_place=True
        )
        outcome = within_tolerance(saved.outcome, self.exact, moved, tolerance)
        total_change = carried(saved.total_change, moved.node_before, 0) + moved.changed_weight
        self.saved = replace(saved, ids=prepared.ids, outcome=outcome, total_change=total_change)
        return [(each.change, each.from_uid, each.to_uid) for each in changes if each.level == 0]

    def uid(self, nodes):
        found = Result(self.saved.ids, self.saved.outcome, {}).nodes.set_index("id")["uid"]
        (uid,) = set(found[nodes])
        return uid


@pytest.mark.parametrize("seed", range(3))
def test_groups_appear_merge_split_and_vanish(seed):
    followed = Followed(town := Town(seed), "scales")
    new = town.found()
    assert followed.update() == [("born", None, followed.uid(new))]

    first, second = town.merge()
    both = {followed.uid(first), followed.uid(second)}
    changes, taker = followed.update(), followed.uid(first + second)
    assert changes == [("merged", *both - {taker}, taker)]

    main, rest = town.split()
    assert followed.update() == [("split", taker, followed.uid(rest))]
    assert followed.uid(main) == taker

    uid = followed.uid(town.vanish())
    assert followed.update() == [("ended", uid, None)]


def test_fast_gets_the_level_0_of_a_fresh_run_and_keeps_its_upper_levels():
    followed = Followed(town := Town(groups=40), "fast")
    above = Result(followed.saved.ids, followed.saved.outcome, {}).memberships.query(
        "level == 1 and rank == 1"
    )
    for edit in (Town.found, Town.merge, Town.leave):
        edit(town)
        followed.update(tolerance=0)
    ours, fresh = (
        Result(followed.saved.ids, followed.saved.outcome, {}),
        analyze(town.frame(), preset="fast"),
    )
    for column in ("height", "overlap", "bridgeness"):
        np.testing.assert_allclose(ours.nodes[column], fresh.nodes[column], rtol=1e-6, atol=1e-6)
    assert len(set(zip(ours.nodes["uid"], fresh.nodes["uid"], strict=True))) == fresh.nodes["uid"].nunique()
    both = above.merge(ours.memberships.query("level == 1 and rank == 1"), on="id")
    assert both["module_x"].nunique() > 1
    assert (both["module_x"] == both["module_y"]).mean() > 0.9


@pytest.mark.parametrize("preset", ["scales", "fast"])
def test_after_many_updates_every_value_is_within_the_tolerance(preset):
    followed = Followed(town := Town(), preset)
    for _ in range(30):
        town.random.choice(Town.EDITS)(town)
        followed.update(tolerance=0.1)
        stored, exact = (
            Result(followed.saved.ids, each, {}) for each in (followed.saved.outcome, followed.exact)
        )
        for table in ("nodes", "links"):
            for column in ("height", "overlap"):
                pair = stored.table(table)[column], exact.table(table)[column]
                assert (abs(pair[0] - pair[1]) <= 0.1 * np.maximum(*pair)).all()
        shares = [
            each.memberships.merge(each.modules).set_index(["id", "uid"])["share"] for each in (stored, exact)
        ]
        assert shares[0].sub(shares[1], fill_value=0).abs().max() <= 0.1
    assert not stored.nodes["height"].equals(exact.nodes["height"])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"preset": "fast"},
        {"directed": True},
        {"directed": True, "preset": "exact"},
        {"hills": "threshold", "hill_threshold": 1e9},
    ],
)
@pytest.mark.filterwarnings("ignore::moduland_graphdb.ModulandWarning")
def test_a_memory_comes_back_from_its_bytes(options):
    result = analyze(karate(), **options)
    back = packing.unpack(packing.pack(remembered(result)))
    assert back.summary == result.summary
    assert_same_tables(Result(back.ids, back.outcome, back.summary), result)


@pytest.mark.parametrize(
    ("links", "part", "drift", "reason"),
    [
        (300, 0.14, 0, None),
        (300, 0.16, 0, "the limit is 15%"),
        (10_000, 0.11, 0, "the limit is 10%"),
        (1_000_000, 0.001, 0.028, None),
        (1_000_000, 0.001, 0.030, "added up to 3.1%"),
    ],
)
def test_a_large_network_goes_back_to_a_full_run_after_a_smaller_part(links, part, drift, reason):
    result = analyze(karate())
    outcome = replace(result.outcome, links=result.outcome.links._replace(weight=np.ones(links)))
    saved = replace(remembered(result), outcome=outcome, drift=drift)
    found = updates.obstacle(planning.of_result(result.summary), saved, SimpleNamespace(part=part))
    assert found is None if reason is None else reason in found
