"""The manual's examples run, its links lead somewhere, and it names every command and method option."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import typer

from moduland_graphdb import Options, cli, connect
from moduland_graphdb.model.settings import flag_name

ROOT = Path(__file__).resolve().parents[1]
PAGES = {"README": ROOT / "README.md"} | {
    path.relative_to(ROOT / "docs").with_suffix("").as_posix(): path
    for path in sorted((ROOT / "docs").rglob("*.md"))
}
# These wait for a person, or would stop the tests' server. They have tests of their own.
INTERACTIVE = ("serve", "db")

USERS_GRAPH = """
    UNWIND range(0, 11) AS i CREATE (p:Person:Author {email: 'p' + i, name: 'p' + i})
    WITH collect(p) AS people UNWIND range(0, 11) AS i
    WITH people[i] AS a, people[(i + 1) % 12] AS b, i
    CREATE (a)-[:KNOWS {strength: 1 + i % 4}]->(b), (a)-[:WROTE]->(:Paper)<-[:WROTE]-(b)"""
# What a page takes for granted.
BEFORE = {
    "exports": ["run kitchen --from etl/demo-links.csv"],
    "explaining": ["demo"],
    "graph-model": ["demo"],
    "publishing": ["run kitchen --from etl/demo-links.csv"],
    "live-graph": ["project colleagues --label Person --type KNOWS"],
}


def blocks(page):
    return re.findall(r"```(sh|python|cypher)\n(.*?)```", PAGES[page].read_text("utf-8"), re.S)


def commands(block):
    """A quoted argument may go on over several lines."""
    found = re.findall(r'^moduland ((?:"[^"]*"|[^"#\n])*)', block, re.M)
    return [shlex.split(command) for command in found]


@pytest.mark.parametrize(
    "page",
    [
        "README",
        "commands",
        "python",
        "graph-model",
        "live-graph",
        "publishing",
        "production",
        "jobs",
        "explaining",
        "exports",
        "http-api",
        "types-and-time",
        "unattended",
    ],
)
def test_the_examples_run(page, driver, server, moduland, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "etl", tmp_path / "etl", ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)
    driver.execute_query(USERS_GRAPH)
    for command in BEFORE.get(page, []):
        assert moduland(*command.split()).code == 0
    address = server.start()
    names = {"uri": address.uri, "username": address.username, "password": address.password}
    assert blocks(page)
    for language, block in blocks(page):
        if language == "python":
            exec(block, names)
        elif language == "cypher":
            with connect(driver) as client:
                assert len(client.query(block, client.list()["name"][0]).columns)
        for arguments in commands(block) if language == "sh" else []:
            if arguments[0] == "drop":
                arguments.append("--yes")
            elif arguments[0] in INTERACTIVE:
                continue
            done = moduland(*arguments)
            assert done.code == 0, (arguments, done.err)
        if page == "live-graph" and "--prefix" in block:
            assert "work_height" in driver.execute_query("MATCH (p:Person) RETURN p").records[0]["p"]


def test_the_week_goes_as_the_manual_shows(driver, moduland, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "etl", tmp_path / "etl", ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)
    printed, shown = "", 0
    for language, block in re.findall(
        r"```(\w+)\n(.*?)```", PAGES["changing-graphs"].read_text("utf-8"), re.S
    ):
        if language == "text":
            lines = (re.sub(r"run \w+-\w+", "run ID", line).rstrip() + "\n" for line in printed.splitlines())
            assert block in "".join(lines)
            printed, shown = "", shown + 1
        elif language == "toml":
            Path("menu.toml").write_text(block)
        elif language == "cypher":
            assert driver.execute_query(block).summary.counters.contains_updates
        elif language == "python":
            exec(block, {})
        for line in block.splitlines() if language == "sh" else []:
            if line.startswith("moduland "):
                done = moduland(*shlex.split(line)[1:])
                assert done.code == 0, (line, done.err)
                printed += done.out
            else:
                subprocess.run(line, shell=True, check=True)
    assert shown > 5


def test_the_readme_shows_the_demos_real_output(no_indexes, moduland):
    (shown,) = re.findall(r"```text\n(.*?)```", PAGES["README"].read_text("utf-8"), re.S)
    assert shown in "".join(line.rstrip() + "\n" for line in moduland("demo").out.splitlines())


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        target = PAGES[page].parent / file if file else PAGES[page]
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_every_command_and_method_option_is_listed():
    text = PAGES["commands"].read_text("utf-8")
    listed = set(re.findall(r"(?:`|moduland )([\w-]+)", text))
    assert {*typer.main.get_command(cli.app).commands, *map(flag_name, Options.names())} <= listed
