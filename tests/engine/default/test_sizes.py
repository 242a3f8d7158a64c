"""What the default does to save time and memory changes nothing that can be seen."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from moduland_graphdb import Options, analyze
from moduland_graphdb.engine import memory
from moduland_graphdb.engine.context import Workers
from moduland_graphdb.engine.graph.preparation import prepare
from moduland_graphdb.engine.partitions import components, ensemble, layout
from moduland_graphdb.files.export.writing import write_tables
from tests.engine.default.checks import every_level
from tests.support.method import assert_same, data_of, links_of

PLANTED = nx.planted_partition_graph(12, 25, 0.5, 0.01, seed=1)


def graph_of(network):
    return ensemble.csr_graph(prepare(data_of(links_of(network)), Options()).network)


def runs_made(network, resolution):
    return (
        ensemble.Ensemble(graph_of(network), np.random.default_rng(0), Workers()).consensus(resolution).runs
    )


def test_partitions_stop_once_they_agree():
    assert len(runs_made(PLANTED, 2.0)) == 4
    assert len(runs_made(nx.gnm_random_graph(300, 1500, seed=1), 1.0)) == 48


def test_a_laid_out_graph_has_the_same_links():
    graph = graph_of(nx.relabel_nodes(PLANTED, lambda node: node * 7 % 300))
    order, moved = layout.laid_out(graph, 0)

    def ends(graph, names):
        return sorted(zip(np.repeat(names, np.diff(graph.indptr)), names[graph.neighbour], strict=True))

    assert ends(moved, order) == ends(graph, np.arange(300))
    assert (moved.volume == graph.volume[order]).all() and (order != np.arange(300)).any()


def test_laying_the_nodes_out_gives_the_same_modules_at_any_thread_count(monkeypatch):
    plain = analyze(PLANTED)
    monkeypatch.setattr(components, "_LAID_OUT_FROM_NODES", 0)
    monkeypatch.setattr(ensemble, "LARGE_FROM_LINKS", 0)
    one, two = (analyze(PLANTED, threads=threads) for threads in (1, 3))
    assert every_level(one) == every_level(plain)
    assert_same(one, two, exactly=True)


def test_laying_the_nodes_out_breaks_ties_as_an_update_will(monkeypatch):
    """A link between two groups is in both alike. If its module hung on the layout, updates would flip it."""
    shuffled = nx.relabel_nodes(PLANTED, lambda node: node * 7 % 300)
    plain = analyze(shuffled)
    monkeypatch.setattr(components, "_LAID_OUT_FROM_NODES", 0)
    monkeypatch.setattr(components, "LARGE_FROM_LINKS", 0)  # groups are then laid out by their ids' hashes
    assert analyze(shuffled).links["module"].tolist() == plain.links["module"].tolist()


@pytest.mark.parametrize("directed", [False, True])
def test_a_huge_network_s_narrow_numbers_keep_six_digits(monkeypatch, directed):
    links = nx.to_pandas_edgelist(PLANTED)
    wide = analyze(links, directed=directed)
    monkeypatch.setattr(memory, "HUGE_FROM_LINKS", 0)
    narrow = analyze(links, directed=directed)
    assert narrow.outcome.link_profile.overlap.dtype == np.float32
    for name in wide.table_names:
        pd.testing.assert_frame_equal(narrow.table(name), wide.table(name), rtol=1e-6, atol=0)


@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_tables_written_in_pieces_are_the_whole_ones(monkeypatch, tmp_path, format):
    result = analyze(PLANTED)
    write_tables(result, tmp_path / "whole", format)
    monkeypatch.setattr("moduland_graphdb.model.result._ROWS_A_PIECE", 70)
    result = analyze(PLANTED)
    write_tables(result, tmp_path / "pieces", format)
    assert len(list(result.pieces("links"))) > 20
    read = getattr(pd, f"read_{format}")
    for name in result.table_names:
        pd.testing.assert_frame_equal(
            *(read(tmp_path / each / f"{name}.{format}") for each in ("whole", "pieces"))
        )
