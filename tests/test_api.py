"""The public functions: their examples run, and a type checker knows their keywords."""

import doctest
import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import moduland_graphdb
from moduland_graphdb import Client, Result, Tables
from moduland_graphdb.service.jobs import run_job
from scripts import keywords

ROOT = Path(__file__).resolve().parents[1]
EXPORTED = [getattr(moduland_graphdb, name) for name in moduland_graphdb.__all__]
FUNCTIONS = [thing for thing in EXPORTED if inspect.isfunction(thing) and thing.__name__ != "connect"]


@pytest.fixture(autouse=True)
def _beside_the_examples_files(tmp_path, monkeypatch):
    """Some examples write files."""
    shutil.copytree(ROOT / "etl", tmp_path / "etl", ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)


def methods(*classes):
    found = [member for cls in classes for name, member in vars(cls).items() if not name.startswith("_")]
    return [member for member in found if inspect.isfunction(member)]


def run_examples(thing, names=None):
    """Returns the names that the examples leave behind."""
    names = {**vars(inspect.getmodule(thing)), **(names or {})}
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), names, thing.__qualname__, None, 0)
    report = []
    failed, tried = doctest.DocTestRunner().run(test, out=report.append, clear_globs=False)
    assert tried, f"{thing.__qualname__} has no example"
    assert not failed, "".join(report)
    return test.globs


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_examples_of_functions(function):
    run_examples(function)


@pytest.mark.parametrize("method", methods(Result, Tables), ids=lambda method: method.__name__)
def test_examples_of_a_result(method):
    run_examples(method, run_examples(Result))


@pytest.mark.usefixtures("driver")
@pytest.mark.parametrize(
    "thing", [moduland_graphdb.connect, run_job, *methods(Client)], ids=lambda f: f.__name__
)
def test_examples_with_a_database(thing):
    names = run_examples(Client)
    with names["client"]:
        run_examples(thing, names)


def test_the_keywords_are_those_of_the_option_classes():
    assert keywords.TARGET.read_text("utf-8") == keywords.text(), "run `make keywords`"


@pytest.mark.slow
def test_a_type_checker_accepts_right_calls_and_finds_wrong_ones(tmp_path):
    lines = {
        "import moduland_graphdb as m, pathlib": True,
        "from moduland_graphdb.service.jobs import run_job": True,
        "client = m.connect('bolt://localhost', database='neo4j')": True,
        "m.analyze(pathlib.Path('a'), preset='fast', max_zone=8, nodes=pathlib.Path('b')).nodes": True,
        "client.run('n', graph='a.csv', sheet=2, hills='total', write=['nodes']).result.summary": True,
        "client.project('n', labels=['A'], weight='w', default_weight=1)": True,
        "m.analyze('a', presett='fast')": False,
        "m.analyze('a', preset='quick')": False,
        "m.zone('a', 1, max_zone='many')": False,
        "m.attack('a', unweighted='yes')": False,
        "m.analyse('a')": False,
        "client.ingest('a', 'n', preset='fast')": False,
        "client.estimate('n', sheet=2)": False,
        "client.project('n', keys='id')": False,
        "client.export('n', 'out', 'xlsx')": False,
        "run_job('a', user='me')": False,
    }
    (tmp_path / "program.py").write_text("\n".join(lines))
    done = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "program.py"], cwd=ROOT, capture_output=True, text=True
    )
    faulted = {int(line.split(":")[1]) for line in done.stdout.splitlines() if ": error:" in line}
    assert faulted == {number for number, right in enumerate(lines.values(), 1) if not right}, done.stdout
