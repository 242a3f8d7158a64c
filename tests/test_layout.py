"""The layout stays readable, and the recipes in docs/development.md work as they are written."""

import ast
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import get_args

import networkx as nx
import pandas as pd
import pytest

from moduland_graphdb import analyze, connect
from moduland_graphdb._moved import HOMES
from moduland_graphdb.files.options import Format
from tests.support.graphs import Neo, karate, own_graph, project_club

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "moduland_graphdb"
GUIDE = (ROOT / "docs/development.md").read_text("utf-8")


def test_every_folder_says_its_job_and_has_about_a_dozen_modules_at_most():
    for folder in {file.parent for file in PACKAGE.rglob("*.py")}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text("utf-8"))), folder
        assert len(list(folder.glob("[!_]*.py"))) <= 13, folder


@pytest.mark.parametrize("old", HOMES)
def test_a_module_that_has_moved_is_found_at_its_old_path(old):
    assert import_module(f"moduland_graphdb.{old}") is import_module(f"moduland_graphdb.{HOMES[old]}")


def test_the_manual_names_every_format():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [name for name in get_args(Format) if f"`{name}`" not in page] == []


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs `moduland` from a copy of the project to which every recipe has been applied."""
    analyze(karate())  # so that the copy finds the kernels compiled
    copy = tmp_path_factory.mktemp("extended")
    for folder in ("moduland_graphdb", "cypher"):
        shutil.copytree(ROOT / folder, copy / folder)
    for path, text in re.findall(r"```(?:python|cypher)\n((?:#|//) \S+)\n(.*?)```", GUIDE, re.S):
        (copy / path.split()[1]).write_text(text, "utf-8")
    for path, lines in re.findall(r"```diff\n# (\S+)\n(.*?)```", GUIDE, re.S):
        old, new = ("\n".join(line[1:] for line in lines.splitlines() if line[0] != out) for out in "+-")
        text = (copy / path).read_text("utf-8")
        assert text.count(old) == 1, path
        (copy / path).write_text(text.replace(old, new), "utf-8")

    def moduland(*arguments, code=0):
        command = [sys.executable, "-m", "moduland_graphdb", *map(str, arguments)]
        environment = {**os.environ, "PYTHONPATH": str(copy)}
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        return done.stdout + done.stderr

    return moduland


@pytest.mark.slow
def test_a_new_format_landscape_and_hill_method(extended, tmp_path):
    graph = nx.barbell_graph(4, 1)
    (tmp_path / "links.arrows").write_text("".join(f"{a} -> {b}\n" for a, b in graph.edges))
    extended(
        "analyze", tmp_path / "links.arrows", "--out", tmp_path, "--landscape", "degrees", "--hills", "peaks"
    )
    links = pd.read_csv(tmp_path / "links.csv").set_index(["source", "target"])
    assert links["height"].to_dict() == {
        (a, b): graph.degree[a] * graph.degree[b] for a, b in map(sorted, graph.edges)
    }
    assert links["module"].value_counts().tolist() == [3, 3]
    refusal = extended("zone", tmp_path / "links.arrows", "0", "--landscape", "degrees", code=2)
    assert "degrees has no zones" in refusal


def test_a_new_method(extended, driver, tmp_path):
    links = tmp_path / "links.csv"
    links.write_text("source,target\na,b\nb,c\nc,a\nx,y\n")
    assert "preset components;" in extended("run", "parts", "--from", links, "--preset", "components")
    with connect(driver) as client:
        assert client.tables("parts").nodes["module"].tolist() == [0, 0, 0, 1, 1]
        links.write_text(links.read_text() + "y,z\n")
        client.ingest(links, "parts", sync=True)
    assert "the method components can't update" in extended("update", "parts")
    refusal = extended("run", "parts", "--preset", "components", "--max-zone", "8", code=2)
    assert "--preset components can't be used with --max-zone" in refusal


def test_a_new_measure_and_query(extended, driver, tmp_path):
    neo = Neo(driver)
    own_graph(neo)
    with connect(driver) as client:  # a run from before the measure, and a property that has its name
        project_club(client)
        result = client.run("club").result
    expected = result.memberships.query("level == 0").groupby("id").size().to_dict()
    by_size = result.modules.query("level == 0").sort_values("size")["name"].tolist()
    neo("MATCH (p:Boss) SET p.moduland_memberships = 'mine'")
    before = neo.snapshot()
    assert "moduland_memberships that this network did not write" in extended("run", "club", code=2)
    assert neo.snapshot() == before
    extended("export", "club", "--out", tmp_path)
    assert pd.read_csv(tmp_path / "nodes.csv")["memberships"].isna().all()
    extended("clean", "club")
    assert neo(
        "MATCH (p:Boss) WITH p, p.moduland_memberships AS m REMOVE p.moduland_memberships RETURN m"
    ) == [("mine",)]

    before = neo.cleaned()
    extended("run", "club")
    assert dict(neo("MATCH (p:Person) RETURN p.id, p.moduland_memberships")) == expected
    for format in ("csv", "graphml"):
        extended("export", "club", "--out", tmp_path, "--format", format)
    assert dict(pd.read_csv(tmp_path / "nodes.csv").iloc[:, [0, -1]].values) == expected
    assert dict(nx.read_graphml(tmp_path / "network.graphml").nodes(data="memberships")) == expected
    assert extended("query", "smallest", "--network", "club", "--format", "csv").split() == ["name", *by_size]
    extended("clean", "club")
    assert neo.cleaned() == before
