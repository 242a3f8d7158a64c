"""A job that is repeated while its network changes."""

import json
from contextlib import contextmanager

import pandas as pd
import pytest

from moduland_graphdb.progress import Progress
from moduland_graphdb.service.jobs import run_job
from tests.support.changing import Town, uid_of

SOURCE = '[[source]]\nfile = "links.csv"'
PROJECT = '[project]\nlabels = "Person"\ntypes = "KNOWS"\nweight = "w"\nkey = "id"'
PLACED = "MATCH (n)-[:IN_MODULE {rank: 1}]->(:ModulandModule {network: 'town', level: 0}) RETURN count(n)"


class Reader(Progress):
    """Counts the nodes that have a module, as each stage starts and ends."""

    def __init__(self, neo):
        self.neo, self.seen = neo, []

    @contextmanager
    def stage(self, name, total=None):
        self.seen.append(self.neo.one(PLACED))
        yield lambda steps: None
        self.seen.append(self.neo.one(PLACED))


@pytest.fixture
def night(neo, tmp_path):
    def run(town, origin, settings, **given):
        town.frame().to_csv(tmp_path / "links.csv", index=False) if origin == SOURCE else town.mirror(neo)
        (tmp_path / "job.toml").write_text(
            f'network = "town"\n{origin}\n[run]\n{settings}\n[[export]]\nout = "out"'
        )
        return run_job(tmp_path / "job.toml", **given)

    return run


@pytest.mark.parametrize(
    ("origin", "settings", "revision"),
    [(SOURCE, "", 1), (SOURCE, "update = true", 1), (PROJECT, "update = true\ntolerance = 0", 1)],
    ids=["run", "update", "update of a projection"],
)
def test_readers_keep_modules_and_users_their_relationships(neo, night, tmp_path, origin, settings, revision):
    town, reader = Town(), Reader(neo)
    night(town, origin, settings)
    home, other, *_ = town.groups().values()
    to, size = uid_of(neo, other), len(town.graph)
    neo("MATCH (n {id: $id}) CREATE (:Customer)-[:LIKES]->(n)", id=home[0])
    neo("MATCH (m:ModulandModule {uid: $uid}) SET m.title = 'Ours'", uid=to)
    town.move(home[0], other)
    town.graph.remove_node(home[1])

    report = night(town, origin, settings, progress=reader)
    assert set(reader.seen) <= {size, size - 1}
    assert (report.run.revision, report.stored.nodes) == (revision, size - 1)
    liked = (
        "MATCH (:Customer)-[:LIKES]->(n)-[:IN_MODULE {level: 0, rank: 1}]->(m) RETURN n.id, m.uid, m.title"
    )
    assert neo(liked) == [(home[0], to, "Ours")]
    nodes, modules = (pd.read_csv(tmp_path / "out" / name) for name in ("nodes.csv", "modules.csv"))
    assert nodes.set_index("id")["uid"][home[0]] == to
    assert modules.dropna(subset="title")[["uid", "title"]].values.tolist() == [[to, "Ours"]]
    assert json.loads((tmp_path / "out/summary.json").read_text())["revision"] == revision


def test_an_updating_job_rests_when_nothing_changed_and_runs_when_its_options_did(neo, night):
    town = Town()
    night(town, SOURCE, "update = true")
    before = neo.snapshot()
    assert night(town, SOURCE, "update = true").run.action == "nothing"
    assert neo.snapshot() == before
    report = night(town, SOURCE, 'update = true\npreset = "fast"').run
    assert report.reason == "the options differ from the last run's"
    assert report.summary["options"]["preset"] == "fast"
