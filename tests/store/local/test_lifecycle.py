"""One server's life, in one test because each start takes seconds."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from neo4j import GraphDatabase

from moduland_graphdb.store.local import LocalServer, java

pytestmark = pytest.mark.neo4j


@pytest.fixture
def local(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULAND_HOME", str(tmp_path / "my home"))
    yield LocalServer()
    LocalServer().stop()


def db(command):
    return subprocess.Popen(
        [sys.executable, "-m", "moduland_graphdb", "db", command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )


def interrupt_start(when):
    """Press Ctrl-C as a terminal does. Reading to the end shows that nobody holds the pipes open."""
    command = db("start")
    while not when():
        assert command.poll() is None, command.stderr.read()
        time.sleep(0.02)
    os.killpg(command.pid, signal.SIGINT)
    _, err = command.communicate(timeout=120)
    assert command.returncode == 130, err


def ask(address, query):
    with GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as driver:
        return driver.execute_query(query).records[0][0]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.long
def test_a_server_survives_interruptions_races_and_a_kill(local):
    interrupt_start(when=(local.folder.path / "admin.args").exists)
    assert local.folder.version() is None

    interrupt_start(when=local.folder.launch)
    pid = local.pid
    address = local.start()
    assert local.pid == pid
    assert ask(address, "CREATE (n:Kept {value: 7}) RETURN n.value") == 7

    os.kill(pid, signal.SIGKILL)
    for command in [db("env"), db("env")]:
        out, err = command.communicate(timeout=600)
        assert dict(line.split("=", 1) for line in out.splitlines()) == address.env(), err
    home = f"--home-dir={local.folder.path}"
    [process] = [p for p in psutil.process_iter(["cmdline"]) if home in (p.info["cmdline"] or ())]
    assert process.pid == local.pid != pid
    assert ask(address, "MATCH (n:Kept) RETURN collect(n.value)") == [7]

    (local.folder.path / "launch.json").unlink()
    assert local.stop()
    assert not java.alive(process) and "Stopped." in local.folder.output()
    assert local.status().state == "stopped" and not local.stop()
