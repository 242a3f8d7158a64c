"""Fixtures for all tests: one real Neo4j, the command line in process, and a clean environment."""

import gc
import os
from typing import NamedTuple

import pytest

from moduland_graphdb import cli
from moduland_graphdb.engine import kernel
from moduland_graphdb.errors import ModulandError
from moduland_graphdb.store.local import LocalServer
from tests.support import public_data

SMALL_SERVER = {"MODULAND_NEO4J_HEAP": "1g", "MODULAND_NEO4J_PAGE_CACHE": "256m"}
# Most of a server's work for the tests is planning statements. With less inlining, Java compiles the planner
# in half the time.
_JAVA = (
    "-Xms1g -Xmn600m -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote -XX:MaxInlineLevel=4 "
    "-XX:FreqInlineSize=80 -XX:InlineSmallCode=700 -XX:LoopOptsCount=5 -XX:-DoEscapeAnalysis"
)
QUICK_SERVER = {
    "server.jvm.additional": _JAVA,
    "server.memory.query_cache.per_db_cache_num_entries": "3000",
    "dbms.cypher.min_replan_interval": "10m",
}
_WRITING = ("updates", "publishing", "cleanup")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests that are marked long")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]
    for item in items:
        if "server" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.neo4j)
        if "public" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.public_data)
        item.add_marker(pytest.mark.xdist_group(_group(item)))
    items.sort(key=_turn)


def _group(item):
    """Tests that send the same statements go to one worker, whose server then plans them once."""
    fixtures, folder = getattr(item, "fixturenames", ()), item.path.parent.name
    if "no_indexes" in fixtures or ("server" in fixtures and folder == "released"):
        return "indexes"
    if "loaded" in fixtures or ("server" in fixtures and folder == "queries"):
        return "reading"
    return "writing" if "server" in fixtures and folder in _WRITING else item.module.__name__


def _turn(item):
    """First the tests that make a server forget its plans, and last the short ones, to end together."""
    group, loaded = _group(item), "loaded" in getattr(item, "fixturenames", ())
    return (
        group != "indexes",
        group not in ("reading", "writing"),
        not item.get_closest_marker("neo4j"),
        not loaded,
    )


def pytest_collection_finish():
    gc.freeze()  # else every full collection goes through all the tests and libraries


def _no_skip_in_ci(report):
    if report.skipped and os.environ.get("CI") == "true" and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"with CI=true nothing may be skipped: {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _no_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _no_skip_in_ci((yield))


@pytest.fixture(scope="session", autouse=True)
def _session_environment(tmp_path_factory):
    """Keeps fixtures of every scope away from the developer's own home and server."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        home = tmp_path_factory.mktemp("home")
        for name, value in {"MODULAND_HOME": str(home), **SMALL_SERVER}.items():
            patch.setenv(name, value)
        with kernel.only("compiled"):  # else it would hang on which tests came first
            yield
        LocalServer(home).stop()  # in case a test started it by giving no URI


@pytest.fixture(scope="session")
def server(_session_environment, tmp_path_factory):
    """A started LocalServer. MODULAND_NEO4J_VERSION picks the release."""
    local = LocalServer(tmp_path_factory.mktemp("server") / "a home, größer", settings=QUICK_SERVER)
    try:
        try:
            local.start()
        except ModulandError as error:
            pytest.fail(f"{error}\n\n{local.folder.output()}", pytrace=False)
        yield local
    finally:
        local.stop()


def empty(driver, *, schema=True):
    """Delete all data, and with `schema` the constraints and indexes that a new database lacks."""
    with driver.session(database="neo4j") as session:
        for pattern, delete in (("()-[x]->()", "DELETE"), ("(x)", "DETACH DELETE")):
            session.run(f"MATCH {pattern} CALL (x) {{ {delete} x }} IN TRANSACTIONS OF 20000 ROWS").consume()
        if not schema:
            return
        for kind, show in (
            ("CONSTRAINT", "SHOW CONSTRAINTS YIELD name"),
            ("INDEX", "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP'"),
        ):
            for name in session.run(show).value("name"):
                session.run(f"DROP {kind} $name", name=name).consume()


@pytest.fixture
def driver(server, monkeypatch):
    """A driver on an emptied database, which NEO4J_* and MODULAND_HOME point to as well.

    Indexes stay, since dropping them makes the server plan every query anew.
    """
    from neo4j import GraphDatabase

    address = server.start()  # an earlier test may have killed it
    for name, value in {**address.env(), "MODULAND_HOME": str(server.home)}.items():
        monkeypatch.setenv(name, value)
    with GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as connected:
        empty(connected, schema=False)
        yield connected


@pytest.fixture
def runs_anew(monkeypatch):
    """Each run replaces all of the last one's result, as if it had found little of it again."""
    monkeypatch.setattr("moduland_graphdb.store.updates.repeated_run._is_worth_it", lambda *_, **__: False)


@pytest.fixture
def no_indexes(driver):
    """A database as new."""
    empty(driver)


@pytest.fixture
def public():
    """`public("networks/comm44.dat")` is that file's path; the test is skipped if it is missing."""
    return public_data.public


class Finished(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def moduland(capsys):
    """`moduland("run", "x")` runs a command in this process."""

    def run(*arguments):
        capsys.readouterr()
        code = cli.run([str(argument) for argument in arguments])
        return Finished(code, *capsys.readouterr())

    return run
