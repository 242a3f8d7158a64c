"""What people read of a result: its modules' names, and its summary in a notebook."""

import re
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from moduland_graphdb import analyze, connect
from moduland_graphdb.drawing.landscapes import landscape
from moduland_graphdb.drawing.maps import level_map
from moduland_graphdb.engine.incremental import lineage
from moduland_graphdb.model.changing.history import ResultLabels
from moduland_graphdb.service.views.reading import find
from tests.support.graphs import Neo
from tests.support.views import MARKUP, kitchen


def star_of_cliques(count):
    """The hub is the strongest node of every clique."""
    graph = nx.Graph()
    for team in range(count):
        members = [f"t{team}-{i}" for i in range(6 + team)]
        graph.add_edges_from(combinations(members, 2), weight=1)
        graph.add_edges_from(((member, "hub") for member in members), weight=3)
    return graph


def test_modules_of_one_name_are_told_apart_where_they_are_shown(driver):
    graph = nx.union(star_of_cliques(3), nx.disjoint_union_all([nx.complete_graph(5)] * 2))
    nx.set_node_attributes(graph, dict.fromkeys(range(10), "Kim"), "name")
    with connect(driver) as client:
        report = client.run("teams", graph=graph, caption="name")
        modules = report.result.modules.query("level == 0")
        assert list(modules["name"]) == ["hub"] * 3 + ["Kim"] * 2

        def shown():
            read = find(client, "teams")
            names = [disc.name for disc in level_map(read, 0).discs]
            assert names == [row["name"] for row in read("modules")]
            assert {key.text for _, key in landscape(read, None).peaks} == set(names)
            return names

        members = report.result.memberships.query("level == 0 and rank == 1 and id != 'hub'")
        teams = members.groupby("module")["id"].first().str[:2]
        first, second, third, *others = shown()
        assert (first, second[:-2], third[:-2]) == ("hub", f"hub / {teams[1]}", f"hub / {teams[2]}")
        assert others == ["Kim", f"Kim #{modules['uid'][4]}"]
        Neo(driver)("MATCH (m:ModulandModule {level: 0}) WHERE m.module IN [0, 3] SET m.title = 'Mine'")
        assert shown() == ["Mine", "hub", third, "Mine / Kim", "Kim"]

        assert "Kim, Kim, Kim" in report._repr_html_() and str(report) in report._repr_html_()
        assert "Mine" in client.tables("teams")._repr_html_()


def test_with_captions_a_module_that_is_nobodys_strongest_keeps_its_uid():
    result = analyze(kitchen(), preset="exact", directed=True)
    assert (result.modules["members"] == 0).any()
    captions = np.array([id.upper() for id in result.ids], object)
    previous = ResultLabels.of(result.ids, result.outcome, captions)
    assert lineage.assign_uids(previous, result.ids, result.outcome, 1000, names=captions)[1:] == ([], 1000)


@pytest.mark.parametrize("options", [{}, {"preset": "exact", "directed": True}])
def test_a_notebook_shows_levels_modules_and_bridges_as_text(options):
    result = analyze(kitchen().replace({"sugar": MARKUP}), **options)
    text = result._repr_html_()
    cells = re.findall(r"<td>(.*?)</td>", text)
    modules = result.modules.query(f"level == {result.summary['best_level']}")[:8]
    assert "75 nodes" in text and "<b>bold" not in text and "&lt;b&gt;bold" in text
    assert {*modules["name"], result.nodes.nlargest(1, "bridgeness")["id"].item()} - {MARKUP} <= set(cells)
    assert "nan" not in cells and ("stability" in text) == (not options)


def test_a_notebook_shows_a_result_without_modules():
    assert "34 nodes" in analyze(nx.karate_club_graph(), hills="threshold", hill_threshold=1e9)._repr_html_()
