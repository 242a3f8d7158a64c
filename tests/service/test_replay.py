"""Modules through history."""

import pandas as pd
import pytest

from benchmarks import replays
from moduland_graphdb import InputError, analyze, connect, replay
from moduland_graphdb.service.computing import replaying
from moduland_graphdb.service.jobs import run_job
from tests.engine.steering.shapes import planted
from tests.service.test_types_and_time import DAY, regrouping
from tests.support.graphs import Neo


def there_and_back():
    """Three groups on day 1, three others on day 11, and after a gap the first three again."""
    links = regrouping()
    links = pd.concat([links, links.query("day == 0").assign(day=40)])
    return links.assign(time=(links.pop("day") + 1) * DAY, weight=1)


def test_a_group_has_one_uid_across_a_regrouping_and_a_gap():
    found = replay(there_and_back(), "1d", time="time")
    uids = found.steps.pivot(index="id", columns="time", values="best_uid")
    assert list(uids.columns) == ["1970-01-02T00:00:00Z", "1970-01-12T00:00:00Z", "1970-02-11T00:00:00Z"]
    assert uids.iloc[:, 0].equals(uids.iloc[:, 2]) and uids.iloc[:, 0].nunique() == 3
    assert found.flows["nodes"].tolist() == [2] * 18


def test_planted_events_are_found_when_they_happen():
    links, events = replays.history(0, steps=10)
    reported = replays.our_events(links)
    assert replays.scored(events, reported) == (4, 0) and len(events) == 4
    assert [kind for _, kind, _ in reported if kind in ("born", "ended")] == ["ended", "born"]


def test_small_changes_are_mended_and_give_what_runs_would(monkeypatch):
    links = pd.DataFrame(planted(8, 40, 16).edges, columns=["source", "target"]).sample(
        frac=1, random_state=0
    )
    links = links.assign(time=[(1 + max(row - 2600, 0) // 25) * DAY for row in range(len(links))], weight=1)
    runs, compute = [], replaying.compute
    monkeypatch.setattr(replaying, "compute", lambda *given: runs.append(1) or compute(*given))
    found = replay(links, "1d", time="time", window="100d")
    last = found.steps[found.steps["time"] == found.steps["time"].max()]
    assert len(runs) == 1 < found.summary["steps"] and found.events.empty
    assert (
        pd.crosstab(last["uid"].to_numpy(), analyze(links).nodes["module"]).astype(bool).sum(axis=None) == 8
    )


@pytest.mark.parametrize(
    ("step", "options", "cause"),
    [
        ("1d", {}, "--time"),
        ("day", {"time": "time"}, "as in 7d"),
        ("1s", {"time": "time"}, "the most is 10,000"),
    ],
)
def test_what_cannot_be_replayed_is_refused(step, options, cause):
    with pytest.raises(InputError, match=cause):
        replay(there_and_back(), step, **options)


def test_a_stored_network_is_replayed_and_stays_as_it_is(driver, moduland, tmp_path):
    connect(driver).ingest(there_and_back(), "past")
    before = Neo(driver).snapshot()
    done = moduland("replay", "past", "--time", "time", "--step", "1d", "--out", tmp_path / "out")
    assert done.out.startswith("3 steps") and Neo(driver).snapshot() == before
    expected = replay(there_and_back(), "1d", time="time").steps
    assert pd.read_csv(tmp_path / "out/steps.csv", dtype=expected.dtypes.to_dict()).equals(expected)
    assert (tmp_path / "out/alluvial.png").read_bytes().startswith(b"\x89PNG")

    (tmp_path / "steps.csv").write_text("mine")
    assert moduland("replay", "past", "--time", "time", "--step", "1d", "--out", tmp_path).code == 2
    assert (tmp_path / "steps.csv").read_text() == "mine"


def test_a_job_replays_with_its_runs_options(driver, tmp_path):
    there_and_back().to_csv(tmp_path / "links.csv", index=False)
    (tmp_path / "job.toml").write_text(
        'network = "past"\n[source]\nfile = "links.csv"\n[run]\ntime = "time"\n'
        '[replay]\nstep = "1d"\nout = "history"\n'
    )
    assert tmp_path / "history/steps.csv" in run_job(tmp_path / "job.toml").files
    expected = replay(there_and_back(), "1d", time="time").steps
    assert pd.read_csv(tmp_path / "history/steps.csv", dtype=expected.dtypes.to_dict()).equals(expected)
