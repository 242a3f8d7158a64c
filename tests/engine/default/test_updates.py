"""An update of the default gives what a fresh run does."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import Options, analyze
from moduland_graphdb.engine.graph.preparation import prepare
from moduland_graphdb.engine.incremental.difference import difference
from moduland_graphdb.engine.plan import planning
from moduland_graphdb.files.options import ReadOptions
from moduland_graphdb.model.changing.history import NewResult, SavedResult
from moduland_graphdb.model.result import Result
from moduland_graphdb.progress import SILENT, Stopwatch
from moduland_graphdb.service.computing.analysis import load
from moduland_graphdb.service.database.next_result import of_update
from tests.engine.default import shapes
from tests.engine.default.checks import as_sets, check_laws, modules
from tests.engine.default.test_cases import CASES


def followed(first, *later, **options):
    """The result after each update."""
    result = analyze(first, **options)
    last = NewResult(SavedResult.of(result.ids, result.outcome, result.summary), [], 10**6)
    choice = planning.of_result(result.summary)
    for network in later:
        now = prepare(load(network, ReadOptions(), Options(**options)), choice.options)
        moved = difference(last.saved.ids, last.saved.outcome.links, now.ids, now.network)
        last = of_update(last, moved, now, choice, 0.05, Stopwatch(SILENT))
        result = Result(last.saved.ids, last.saved.outcome, dict(last.saved.summary))
        check_laws(result)
        yield result


def test_an_island_is_born_whole_and_stays_so():
    files = [CASES / f"island-{day}.csv" for day in (1, 2, 3)]
    for result, file in zip(followed(*files), files[1:], strict=True):
        assert frozenset(f"doc{number}" for number in range(12)) in modules(result)
        assert modules(result) == modules(analyze(file))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "shape",
    [
        shapes.ring_of_cliques,
        shapes.tied_islands,
        shapes.stars,
        shapes.sparse_giant_among_cliques,
        shapes.cliques_in_noise,
        shapes.weights_that_are_noise,
    ],
    ids=lambda shape: shape.__name__,
)
def test_a_group_comes_and_goes(shape, seed, directed):
    graph, groups = shape(np.random.default_rng(seed))
    links = pd.DataFrame(graph.edges(data="weight", default=1.0), columns=["source", "target", "weight"])
    smallest = min(groups, key=len)
    without = links[~links[["source", "target"]].isin(smallest).any(axis=1)]
    born, gone = followed(without, links, without, directed=directed)
    assert modules(born) == as_sets(groups)
    assert modules(gone) == modules(analyze(without, directed=directed))


def test_a_clique_that_forms_in_noise_is_found():
    noise = nx.gnm_random_graph(600, 3000, seed=0)
    (result,) = followed(noise, nx.compose(noise, nx.complete_graph(12)))
    assert modules(result) == as_sets([range(12), range(12, 600)])


def test_an_outlier_that_comes_changes_no_module():
    links = pd.read_csv(CASES / "one-heavy-link.csv").assign(weight=1)
    heavy = pd.concat([links, pd.DataFrame({"source": [0], "target": [15], "weight": [5000]})])
    (result,) = followed(links, heavy)
    assert modules(result) == modules(analyze(links))


@pytest.mark.parametrize("directed", [False, True])
def test_the_levels_of_a_real_network_still_nest(public, directed):
    links = pd.read_csv(public("known/cora/links.csv.gz"))
    days = [links.drop(links.sample(40, random_state=day).index) for day in range(4)]
    results = list(followed(*days, directed=directed))
    assert len(results[-1].summary["levels"]) > 1
    assert len(modules(results[-1]) & modules(results[-2])) > 0.6 * len(modules(results[-1]))
