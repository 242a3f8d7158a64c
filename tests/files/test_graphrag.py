"""The export for GraphRAG, against the table that GraphRAG itself made of the same index."""

import pandas as pd
import pytest
from pyarrow import parquet

from moduland_graphdb import connect, graphrag_communities


@pytest.fixture
def index(public):
    return [
        public(f"samples/graphrag/{name}.parquet") for name in ("entities", "relationships", "communities")
    ]


def check_tree(communities, entities, relationships):
    title, rows = entities.set_index("id")["title"], communities.set_index("community")
    assert rows.index.is_unique and rows["title"].is_unique and rows["id"].is_unique
    assert ((rows["parent"] == -1) == (rows["level"] == 0)).all()
    assert rows.query("level == 0")["entity_ids"].explode().is_unique
    for number, row in rows.iterrows():
        children, titles = rows.loc[row["children"]], set(title[row["entity_ids"]])
        assert set(children.index) == set(rows.index[rows["parent"] == number])
        assert (children["level"] == row["level"] + 1).all() and row["size"] == len(titles)
        assert children.empty or sorted(children["entity_ids"].explode()) == sorted(row["entity_ids"])
        inside = relationships[relationships["source"].isin(titles) & relationships["target"].isin(titles)]
        assert set(inside["id"]) <= set(row["relationship_ids"])
        listed = relationships[relationships["id"].isin(row["relationship_ids"])]
        assert set(listed["text_unit_ids"].explode()) == set(row["text_unit_ids"])


@pytest.mark.parametrize(
    "options", [{}, {"max_size": 10, "features": "description"}, {"preset": "fast"}], ids=str
)
def test_the_communities_are_a_tree_of_the_linked_entities(index, options):
    entities, relationships, _ = map(pd.read_parquet, index)
    found = graphrag_communities(entities, relationships, **options)
    check_tree(found, entities, relationships)
    assert set(entities.query("degree > 0")["id"]) <= set(found["entity_ids"].explode())
    assert found[found["children"].map(len) == 0]["size"].max() <= options.get("max_size", len(entities))
    assert not (found["children"].map(len) == 1).any()


def test_the_file_has_graphrags_columns_from_files_the_database_and_a_job(index, driver, moduland, tmp_path):
    entities, relationships, theirs = index
    common = ("--nodes", entities, "--max-size", 40)
    assert (
        moduland("analyze", relationships, *common, "--out", tmp_path / "a", "--export", "graphrag").code == 0
    )
    assert moduland("run", "rag", "--from", relationships, *common, "--write", "memberships").code == 0
    connect(driver).export("rag", tmp_path / "b", "graphrag")
    (tmp_path / "job.toml").write_text(
        f"network = 'rag'\n[source]\nfile = '{relationships}'\nnodes = '{entities}'\n"
        "[run]\nwrite = 'memberships'\nmax_size = 40\n[export]\nout = 'c'\nformat = 'graphrag'\n"
    )
    assert (done := moduland("job", tmp_path / "job.toml")).code == 0, done.err
    first, *others = (parquet.read_table(tmp_path / folder / "communities.parquet") for folder in "abc")
    assert first.schema.equals(parquet.read_schema(theirs))
    assert all(other.drop_columns("period").equals(first.drop_columns("period")) for other in others)


def test_an_index_without_entities_and_graphrags_own_file_are_left_alone(index, moduland, tmp_path):
    done = moduland("analyze", index[1], "--out", tmp_path, "--export", "graphrag")
    assert done.code == 2 and "entities.parquet as --nodes" in done.err
    (tmp_path / "communities.parquet").write_text("theirs")
    assert (
        moduland("analyze", index[1], "--nodes", index[0], "--out", tmp_path, "--export", "graphrag").code
        == 2
    )
    assert (tmp_path / "communities.parquet").read_text() == "theirs"
