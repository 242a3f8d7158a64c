"""The pages that teach are followed step by step, and show what their commands really print."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# These prepare the reader's shell, wait for a person, or would stop the tests' server.
LEFT_OUT = ("make install", "source ", "export ", "unset ", "moduland serve", "moduland db stop")


def steady(text):
    """Without the padding of tables, and the seconds that a run took."""
    return "".join(re.sub(r"in [\d.]+ s$", "in N s", line.rstrip()) + "\n" for line in text.splitlines())


@pytest.fixture
def follow(moduland, tmp_path, monkeypatch):
    """Does a page's steps, and returns how many outputs it shows."""
    shutil.copytree(ROOT / "etl", tmp_path / "etl", ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)

    def output(command):
        program, *arguments = shlex.split(command)
        if program != "moduland":
            return subprocess.run([program, *arguments], check=True, capture_output=True, text=True).stdout
        done = moduland(*arguments)
        assert done.code == 0, (command, done.err)
        assert "warning" not in done.err, command
        return done.out

    def steps(page, database=None):
        printed, shown = "", 0
        for language, block in re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S):
            if language == "sh":
                commands = re.findall(
                    r'(?:"[^"]*"|[^"\n])+', block
                )  # a quoted argument may have several lines
                printed = "".join(output(each) for each in commands if not each.startswith(LEFT_OUT))
            elif language == "cypher":
                done = database.execute_query(block)
                assert done.records or done.summary.counters.contains_updates, block
            elif language == "text":
                assert "\n" + steady(block) in "\n" + steady(printed)
                shown += 1
        return shown

    return steps


@pytest.mark.parametrize("page", ["docs/tutorial.md", "docs/tutorial-own-graph.md"])
def test_a_tutorial_goes_as_shown_and_leaves_nothing_behind(page, driver, follow):
    assert follow(page, driver) > 5
    assert driver.execute_query("MATCH (n) RETURN labels(n)").records == []


def test_purchases_become_named_segments_as_shown(driver, follow):
    assert follow("docs/tutorial-segments.md", driver) == 5


def test_rings_are_found_and_followed_as_shown(driver, follow):
    assert follow("docs/tutorial-rings.md", driver) == 3


def test_the_steering_examples_print_what_is_shown(driver, follow):
    assert follow("docs/steering.md", driver) > 0


def test_the_concepts_commands_print_what_is_shown(follow):
    assert follow("docs/concepts.md") > 1
