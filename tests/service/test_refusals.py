"""What is refused on the way from a file or a definition to a result leaves the old network in place."""

import socket

import networkx as nx
import pytest

from moduland_graphdb import InputError, analyze
from moduland_graphdb.service.workers import cluster, machine
from tests.support.graphs import assert_same_tables, karate, own_graph, project_club


@pytest.fixture
def nowhere(monkeypatch):
    """An address at which no Dask scheduler answers. A run learns that only once it computes."""
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:  # bound and not listening, so nothing else can answer there
        unused.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{unused.getsockname()[1]}"


@pytest.fixture
def big(tmp_path):
    """Past BCLand's limit, with an attribute and an id that other options refuse."""
    links = nx.to_pandas_edgelist(nx.circular_ladder_graph(1500)).astype(str).replace({"7": "bell\a"})
    links.assign(weight=1, my_height="tall").to_csv(tmp_path / "big.csv", index=False)
    return tmp_path / "big.csv"


@pytest.mark.parametrize(
    ("options", "cause", "known_early"),
    [
        ({"landscape": "bcland"}, "BCLand's limits", True),
        ({"prefix": "my"}, "an attribute my_height", True),
        ({"scheduler": "NOWHERE"}, "no Dask scheduler", False),
    ],
)
def test_a_refused_run_of_a_file(moduland, client, neo, big, nowhere, options, cause, known_early):
    client.run("n", graph=karate())
    before = neo.snapshot()
    options = {option: value.replace("NOWHERE", nowhere) for option, value in options.items()}
    ((option, value),) = options.items()
    job = big.with_name("job.toml")
    job.write_text(f"network = 'n'\n[[source]]\nfile = 'big.csv'\n[run]\n{option} = '{value}'\n")
    commands = [("run", "n", "--from", big, "--replace", f"--{option}", value), ("job", job)]
    for command in commands + [("job", job, "--check")] * known_early:
        done = moduland(*command)
        assert (done.code, cause in done.err) == (2, True), done.err
    with pytest.raises(InputError, match=cause):
        client.run("n", graph=big, replace=True, **options)
    assert neo.snapshot() == before


@pytest.mark.parametrize(
    ("memory", "cause"), [(1e4, r"its [0-9,]+ bytes needs"), (3e5, "its 4,501 lines needs at least")]
)
def test_a_file_that_can_not_fit_is_refused_before_it_is_read(client, big, monkeypatch, memory, cause):
    monkeypatch.setattr(machine, "memory", lambda: memory)
    for work in (lambda: analyze(big), lambda: client.ingest(big, "n")):
        with pytest.raises(InputError, match=f"big.csv: reading {cause}.* of memory"):
            work()


def test_a_refusal_that_comes_only_while_computing(client, neo, heard, monkeypatch):
    client.run("n", graph=karate())
    before = neo.snapshot()
    plenty = [machine.memory()] * 2  # for reading and the plan; the hills then find less
    monkeypatch.setattr(machine, "memory", lambda: plenty.pop() if plenty else 100.0)
    with pytest.raises(InputError, match="exact memberships"):
        client.run("n", graph=nx.les_miserables_graph(), replace=True, preset="exact")
    assert neo.snapshot() == before


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("[[export]]\nout = 'out'\nformat = 'gexf'", "control character"),
        ("[run]\ndirected = true\n[[export]]\nout = '.'", "influences.csv is not from an earlier export"),
    ],
)
def test_an_export_that_would_be_refused(moduland, client, neo, big, more, cause):
    client.run("n", graph=karate())
    before = neo.snapshot()
    big.with_name("influences.csv").write_text("mine")
    job = big.with_name("job.toml")
    job.write_text(f"network = 'n'\n[[source]]\nfile = 'big.csv'\n{more}\n")
    for flags in ((), ("--check",)):
        done = moduland("job", job, *flags)
        assert (done.code, cause in done.err) == (2, True), done.err
    assert neo.snapshot() == before


@pytest.mark.parametrize("name", ["club", "new"])
@pytest.mark.parametrize("option", ["activity = 'none'", "prefix = 'body'", "scheduler = 'NOWHERE'"])
def test_a_refused_job_keeps_the_old_definition(moduland, client, neo, tmp_path, nowhere, name, option):
    option = option.replace("NOWHERE", nowhere)
    own_graph(neo)
    neo("MATCH (p:Boss) SET p.body_height = 180")
    project_club(client)
    client.run("club", prefix="first")
    before = neo.snapshot()
    (tmp_path / "job.toml").write_text(
        f"network = '{name}'\n[project]\nlabels = ['Person']\n[run]\n{option}\n"
    )
    assert moduland("job", tmp_path / "job.toml").code == 2
    assert neo.snapshot() == before


def test_a_file_is_computed_once_unless_its_network_changes_meanwhile(client, neo, heard):
    frame = karate().iloc[[*range(78), 3, 3]].sample(frac=1, random_state=0)
    report = client.run("n", graph=frame)
    assert (heard.stages.count("numbering"), report.stored.links) == (1, 78)
    assert_same_tables(client.tables("n"), analyze(frame))
    heard.plans["reading the network"] = lambda: neo("MATCH (n:NetworkNode {id: 'k11'}) DETACH DELETE n")
    client.run("n", graph=frame, replace=True)
    assert_same_tables(client.tables("n"), analyze(frame.query("target != 'k11'")))
    with pytest.raises(InputError, match="give one as graph"):
        client.run("n", replace=True)
