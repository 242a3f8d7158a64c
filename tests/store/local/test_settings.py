"""What is decided before Java starts."""

import socket
import subprocess
import sys

import pytest

from moduland_graphdb.store.local import LocalServer, config
from moduland_graphdb.store.local.config import MemorySizes, Ports
from moduland_graphdb.store.local.folder import Launch


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULAND_HOME", str(tmp_path / "home"))
    for name in ("VERSION", "HEAP", "PAGE_CACHE"):
        monkeypatch.delenv(f"MODULAND_NEO4J_{name}", raising=False)
    return LocalServer().folder


def refused(done, code, text):
    return (done.code, done.out, done.err.count("\n")) == (code, "", 1) and text in done.err


def test_memory_follows_the_machine_unless_it_is_given(folder, monkeypatch):
    assert config.choose_memory(2048) == (512, 512)
    assert config.choose_memory(24 * 1024) == (4096, 6144)
    assert config.choose_memory(1024 * 1024) == (8192, 16384)
    monkeypatch.setenv("MODULAND_NEO4J_HEAP", "1.5G")
    assert config.choose_memory(8192) == (1536, 2048)
    assert config.choose_memory(8192, "700m", "1GiB") == (700, 1024)


@pytest.mark.parametrize(
    "flag", ["--heap=much", "--heap=4", "--heap=1m", "--page-cache=99999999g", "--neo4j-version=4.4"]
)
def test_a_bad_flag_is_one_line_and_makes_nothing(folder, moduland, flag):
    assert refused(moduland("db", "start", flag), 2, flag.split("=")[0])
    assert not folder.path.exists()


def test_status_and_stop_make_nothing(folder, moduland):
    assert moduland("db", "stop").code == 0
    done = moduland("db", "status")
    assert done.code == 3 and done.out.startswith("Neo4j 5.26.30 is stopped")
    assert not folder.path.parent.exists()


def test_an_unusable_home_is_one_line(folder, moduland):
    folder.path.parent.write_text("a file")
    assert refused(moduland("db", "start"), 3, "set MODULAND_HOME")


def test_data_is_never_opened_by_another_release(folder, moduland):
    (folder.path / "data/databases/neo4j").mkdir(parents=True)
    assert refused(moduland("db", "start"), 3, "unknown Neo4j release")
    folder.save_version("2031.01.0")
    assert refused(moduland("db", "start"), 3, "belongs to Neo4j 2031.01.0")
    folder.save_version("2026.08.1")
    assert refused(moduland("db", "start", "--neo4j-version=5.26.30"), 2, "belongs to Neo4j 2026.08.1")
    assert LocalServer().status().version == "2026.08.1"


def test_a_reused_pid_is_not_signalled(folder):
    folder.create()
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as other:
        folder.save_launch(Launch(other.pid, config.choose_ports(None), MemorySizes(512, 128), answered=True))
        assert LocalServer().status().state == "stopped"
        assert not LocalServer().stop()
        other.communicate(b"\n")
    assert other.returncode == 0


@pytest.mark.parametrize(
    "text", ["", "{", "[]", '{"pid": -1, "ports": [1, 2], "memory": [1, 1], "answered": 1}']
)
def test_a_damaged_record_is_no_record(folder, text):
    folder.create()
    (folder.path / "launch.json").write_text(text)
    assert folder.launch() is None
    assert LocalServer().pid is None


def test_only_a_taken_port_changes():
    free = config.choose_ports(None).bolt
    with socket.create_server(("127.0.0.1", 0)) as other:
        taken = other.getsockname()[1]
        ports = config.choose_ports(Ports(free, taken))
    assert ports.bolt == free and ports.http not in (free, taken)


def test_a_server_that_dies_at_once_is_one_line_with_its_cause(folder, moduland, monkeypatch):
    monkeypatch.setattr(
        "moduland_graphdb.store.local.jars.fetch", lambda *arguments: [folder.path / "no.jar"]
    )
    assert "can't set the password" in moduland("db", "start").err
    assert folder.version() is None and not (folder.path / "admin.args").exists()
    folder.save_version("5.26.30")
    done = moduland("db", "start")
    assert done.code == 3
    assert "did not start: java.lang.ClassNotFoundException" in done.err and str(folder.log) in done.err


def test_java_gets_the_additional_flags_of_the_settings(server):
    server.start()
    assert "-XX:MaxInlineLevel=4" in (server.folder.path / "server.args").read_text()
