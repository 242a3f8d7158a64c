"""Jobs on the real server."""

import json
import shutil

import pandas as pd
import pytest

from moduland_graphdb import analyze, resources

SHIPPED = sorted(path.name for path in resources.folder("etl").glob("*.toml"))


@pytest.fixture
def etl(tmp_path):
    return shutil.copytree(resources.folder("etl"), tmp_path / "etl", ignore=shutil.ignore_patterns("out"))


def rows(driver, query):
    return [tuple(record) for record in driver.execute_query(query).records]


def census(driver):
    return (
        rows(driver, "MATCH (n) WHERE NOT n:ModulandRun RETURN labels(n) AS kind, count(*) ORDER BY kind"),
        rows(driver, "MATCH ()-[r]->() RETURN type(r) AS kind, count(*) ORDER BY kind"),
        rows(driver, "MATCH ()-[r:LINK]->() RETURN sum(r.weight)"),
    )


@pytest.mark.parametrize("name", SHIPPED)
def test_each_shipped_job_finds_modules_and_is_safe_to_repeat(driver, moduland, etl, name):
    first = moduland("job", etl / name)
    assert first.code == 0, first.err
    before, files = census(driver), sorted((etl / "out").rglob("*"))
    assert rows(driver, "MATCH (m:ModulandModule {level: 0}) RETURN count(m)")[0][0] >= 3
    again = moduland("job", etl / name)
    assert (again.code, "nothing differed" in again.out) == (0, True)
    assert (census(driver), sorted((etl / "out").rglob("*"))) == (before, files)


def test_a_job_exports_what_analyze_gives(driver, moduland, etl):
    assert moduland("job", etl / "kitchen.toml").code == 0
    expected = analyze(etl / "demo-links.csv")
    pd.testing.assert_frame_equal(
        pd.read_csv(etl / "out/kitchen/nodes.csv", dtype={"set_aside": "boolean"}),
        expected.nodes,
        check_dtype=False,
    )
    summary = json.loads((etl / "out/kitchen/summary.json").read_text())
    assert [level["modules"] for level in summary["levels"]] == [7]
    assert rows(driver, "MATCH (:ModulandNetwork)-[:CURRENT_RUN]->(r) RETURN r.id") == [(summary["run"],)]


def test_several_sources_are_one_network_with_typed_attributes(driver, moduland, etl):
    assert moduland("job", etl / "shop.toml").code == 0
    assert rows(driver, "MATCH (n {id: '0101'}) RETURN n.name, n.price") == [("wall paint", 24.9)]
    query = (
        "MATCH ({id: '0101'})-[r:LINK]->({id: '0102'}) RETURN r.weight, r.Margin, r.returns ORDER BY r.weight"
    )
    assert rows(driver, query) == [(4.0, None, 0), (14.5, 3.2, None)]
    assert pd.read_parquet(etl / "out/shop/links.parquet")["weight"][0] == 18.5
    assert (etl / "out/shop/network.graphml").exists()


def test_attributes_never_overwrite_our_properties(driver, moduland, tmp_path):
    (tmp_path / "links.csv").write_text("from,to,n,weight\n007,7,2,x\n")
    (tmp_path / "nodes.csv").write_text("key,id,network,moduland_module,old\n007,x,other,99,true\n")
    source = 'file = "links.csv"\nweight = "n"\nnodes = "nodes.csv"'
    (tmp_path / "job.toml").write_text(f'network = "own"\n[source]\n{source}\n')
    assert moduland("job", tmp_path / "job.toml").code == 0
    query = "MATCH (n)-[r:LINK]->() RETURN n.id, n.network, n.moduland_module, n.old, r.weight"
    assert rows(driver, query) == [("007", "own", 0, True, 2.0)]


@pytest.mark.parametrize(
    ("file", "addition"),
    [
        ("shop-web.tsv", "0101\t0102\t-1\t0\n"),
        ("shop-products.csv", "0101,other paint,1\n"),
        ("shop.toml", '[[export]]\nout = "shop-web.tsv/out"\n'),
        ("shop.toml", 'colour = "red"\n'),
    ],
)
def test_bad_input_leaves_the_database_and_the_exports_as_they_were(driver, moduland, etl, file, addition):
    def state():
        everything = rows(driver, "MATCH (n) RETURN elementId(n) AS id, properties(n) ORDER BY id")
        return everything, {path: path.read_bytes() for path in (etl / "out/shop").iterdir()}

    assert moduland("job", etl / "shop.toml").code == 0
    before = state()
    with (etl / file).open("a") as opened:
        opened.write(addition)
    assert moduland("job", etl / "shop.toml").code == 2
    assert state() == before


def test_a_job_on_the_users_own_graph(driver, moduland, server, tmp_path, monkeypatch):
    driver.execute_query(
        "CREATE (a:Town {name: 'a'})-[:ROAD {cars: 2}]->(:Town {name: 'b'})"
        "-[:ROAD {cars: 3}]->(:Town {name: 'c'})"
    )
    monkeypatch.delenv("NEO4J_URI")
    (tmp_path / "job.toml").write_text(
        f'network = "roads"\n[connection]\nuri = "{server.start().uri}"\n'
        '[project]\nlabels = ["Town"]\ntypes = ["ROAD"]\nweight = "cars"\nkey = "name"\n'
        '[export]\nout = "out"\n'
    )
    for _ in range(2):
        assert moduland("job", tmp_path / "job.toml").code == 0
    assert pd.read_csv(tmp_path / "out/links.csv").iloc[:, :3].to_numpy().tolist() == [
        ["a", "b", 2],
        ["b", "c", 3],
    ]
    assert rows(driver, "MATCH (n:Town)-[:IN_MODULE]->() RETURN count(n)") == [(3,)]


def test_a_job_draws_its_plots(driver, moduland, etl):
    with (etl / "kitchen.toml").open("a") as job:
        job.write('[[plot]]\nout = "map.svg"\nview = "map"\ntitle = "Tonight"\n')
    assert moduland("job", etl / "kitchen.toml").code == 0
    assert ">Tonight</text>" in (etl / "map.svg").read_text("utf-8")
