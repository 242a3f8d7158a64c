"""Every combination of methods, on awkward networks: a sound result, or a refusal with its reason."""

import json
from typing import get_args

import networkx as nx
import numpy as np
import pytest

from moduland_graphdb import InputError, Options
from moduland_graphdb.model.options import Hills, Landscape, Merge
from tests.support.method import SMALL, data_of, links_of, random_network, run

AWKWARD = {
    "no links": ({}, range(3)),
    "one link": ({(0, 1): 2.5}, ()),
    "star": (links_of(nx.star_graph(7)), ()),
    "clique": (links_of(nx.complete_graph(6)), ()),
    "ring": ({(i, (i + 1) % 8): 1 for i in range(8)}, ()),
    "many components": (
        links_of(nx.disjoint_union_all([nx.barbell_graph(3, 1), nx.path_graph(2)] * 3)),
        [99],
    ),
    "all weights zero": (dict.fromkeys(nx.path_graph(4).edges, 0), ()),
    "only loops": ({(0, 0): 1, (1, 1): 2}, ()),
}
NEEDS = {"threshold": {"hill_threshold": 1.0}, "number": {"hill_size": 3}}


def check_sound(result, node_count, complete):
    json.dumps(result.summary, allow_nan=False)
    assert len(result.nodes) == node_count
    nodes, links = result.outcome.node_profile, result.outcome.link_profile
    for profile in (nodes, links):
        for values in profile[:3]:
            assert np.isfinite(values).all() and (values >= 0).all()
        placed = profile.memberships.strongest >= 0
        assert ((profile.overlap >= 1 - 1e-9) == placed).all()
        assert placed[profile.height > 0].all() or not complete
    lone = np.setdiff1d(np.arange(node_count), result.outcome.links[:2])
    assert (nodes.height[lone] == 0).all() and (nodes.overlap[lone] == 1).all()
    counts = [len(level.size) for level in result.outcome.levels]
    assert counts == sorted(set(counts), reverse=True)
    for level, above in zip(result.outcome.levels, [*counts[1:], None], strict=True):
        assert (np.diff(level.size) <= 1e-9 * level.size[:-1]).all()
        assert set(level.members.module) == set(range(len(level.size)))
        assert (np.bincount(level.members.row, level.members.share) <= 1 + 1e-9).all()
        assert set(lone) <= set(level.members.row[level.members.share == 1])
        assert level.parents is None if above is None else set(level.parents.module) == set(range(above))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hills", get_args(Hills))
@pytest.mark.parametrize("landscape", get_args(Landscape))
def test_every_combination(landscape, hills, directed):
    cut = hills in ("threshold", "same", "number")
    for preset, merge in [*(("exact", merge) for merge in get_args(Merge)), ("fast", None)]:
        options = {
            "preset": preset,
            "landscape": landscape,
            "hills": hills,
            "merge": merge,
            "directed": directed,
        }
        options |= {"min_share": 0, "threads": 1, **NEEDS.get(hills, {})}
        undirected_only = landscape in ("cliqueland", "consensus", "affinity")
        undirected_only = (undirected_only and hills != "groups") or hills in ("same", "number")
        apart = hills == "groups" and (landscape != "affinity" or merge not in ("none", None))
        if (directed and undirected_only) or (cut and merge == "prominence") or apart:
            with pytest.raises(InputError, match=r"direct|slopes|come with"):
                run(SMALL, **options)
            continue
        for links, nodes in AWKWARD.values():
            check_sound(run(links, nodes, **options), len(data_of(links, nodes).ids), not cut)


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("options", [{}, {"directed": True}, {"hills": "threshold", "hill_threshold": 1e9}])
def test_tables_of_awkward_networks_have_their_columns_and_types(name, options):
    result, usual = run(*AWKWARD[name], **options), run(SMALL)
    for table in (*result.table_names, "influences"):
        assert result.table(table).dtypes.to_dict() == usual.table(table).dtypes.to_dict()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("most", [1, 2])
def test_pruning_leaves_no_module_empty(seed, directed, most):
    nodes, links = random_network(seed, directed, most=200)
    result = run(
        links, nodes, landscape="noland", merge="none", directed=directed, max_memberships=most, min_share=0
    )
    check_sound(result, len(nodes), True)


@pytest.mark.parametrize("upper", get_args(Landscape))
@pytest.mark.parametrize("preset", ["exact", "fast"])
def test_every_upper_landscape(upper, preset):
    links = links_of(nx.ring_of_cliques(12, 4))
    links = {(i, j): 1 + (i * 7 + j) % 5 for i, j in links}
    result, plain = (run(links, preset=preset, upper_landscape=name, min_share=0) for name in (upper, None))
    check_sound(result, 48, True)
    assert len(result.outcome.levels) > 1
    upper = ["best_module", "best_uid", "brokerage"]
    assert result.nodes.drop(columns=upper).equals(plain.nodes.drop(columns=upper))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"attenuation": 0.5}, "--attenuation works only with --landscape perturland"),
        ({"landscape": "noland", "max_zone": 8}, "--max-zone works only with"),
        ({"merge": "none", "merge_threshold": 0.5}, "--merge-threshold works only with"),
        ({"preset": "fast", "merge_decimals": 6}, "--merge-decimals works only with --merge spearman"),
        ({"hills": "threshold"}, "add --hill-threshold"),
        ({"hills": "number"}, "add --hill-size"),
        ({"hill_size": 4}, "--hill-size works only with --hills number"),
        ({"hills": "total", "max_memberships": 4}, "--max-memberships works only with"),
        ({"merge": "spearman", "max_memberships": 4}, "Spearman's ranks need"),
        ({"landscape": "linkland", "heights": "h"}, "--heights works only with --landscape noland"),
        ({"landscape": "hilly"}, "--landscape must be one of linkland, "),
        ({"attenuation": 1.5}, "--attenuation must be above 0 and at most 1"),
        ({"min_share": float("nan")}, "--min-share must be a finite number"),
        ({"levels": True}, "--levels must be a whole number"),
        ({"directed": "no"}, "--directed must be true or false"),
    ],
)
def test_senseless_options_are_refused_with_the_reason(options, reason):
    with pytest.raises(InputError, match=reason):
        run(SMALL, **options)


def test_an_unknown_option_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean landscape"):
        Options.of({"lanscape": "noland"})


def test_a_named_option_overrides_its_preset_and_what_hangs_on_it():
    options = run(SMALL, preset="fast", merge="spearman", max_zone=5).summary["options"]
    assert (options["max_zone"], options["merge_threshold"], options.get("max_memberships")) == (5, 0.9, None)


@pytest.mark.parametrize("preset", ["auto", "fast", "consensus"])
@pytest.mark.parametrize("named", [{}, {"hills": "total"}, {"landscape": "perturland"}, {"hills": "same"}])
def test_recorded_options_give_the_same_run_again(preset, named):
    first = run(SMALL, preset=preset, **named)
    assert run(SMALL, **first.summary["options"]).summary["options"] == first.summary["options"]
