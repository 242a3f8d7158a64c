"""The files in deploy/, the Dockerfile and docker-compose.yml, with the real programs where they run here."""

import io
import json
import re
import shlex
import shutil
import socket
import ssl
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest
import trustme

from moduland_graphdb.dashboard.app import create_app
from scripts.serving import serving
from tests.support.graphs import karate
from tests.support.watching import until

ROOT = Path(__file__).resolve().parents[2]
DEPLOY, TOKEN, NAME = ROOT / "deploy", "0123456789abcdef", 'a/"club"'
BEARER = {"Authorization": f"Bearer {TOKEN}"}


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


@contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def get(port, path, headers=None, tls=None):
    """The status, headers and body, or None while nothing listens. `tls` is a context and a host name."""
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.connect()
    except ConnectionRefusedError:
        return None
    if tls:
        connection.sock = tls[0].wrap_socket(connection.sock, server_hostname=tls[1])
        headers = {"Host": f"{tls[1]}:{port}", **(headers or {})}
    connection.request("GET", path, headers=headers or {})
    with connection.getresponse() as reply:
        found = reply.status, reply.headers, reply.read()
    connection.close()
    return found


@pytest.fixture
def served(client):
    client.run(NAME, graph=karate())
    with serving({"MODULAND_TOKEN": TOKEN}) as address:
        yield urlsplit(address).port


def test_the_alerts_fire_when_they_should():
    command = [tool("promtool"), "test", "rules", "alerts.test.yml"]
    done = subprocess.run(command, cwd=DEPLOY, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_prometheus_scrapes_every_metric_that_the_alerts_use(served, tmp_path):
    prometheus, port = tool("prometheus"), free_port()
    settings = (DEPLOY / "prometheus.yml").read_text().replace("8050", str(served)).replace("30s", "1s")
    (tmp_path / "prometheus.yml").write_text(settings)
    (tmp_path / "token").write_text(TOKEN)
    shutil.copy(DEPLOY / "alerts.yml", tmp_path)
    assert [get(served, path)[0] for path in ("/metrics", "/api/networks/x/health", "/healthz")] == [
        401,
        401,
        200,
    ]
    checked = subprocess.run([tool("promtool"), "check", "metrics"], input=get(served, "/metrics", BEARER)[2])
    assert checked.returncode == 0

    def scraped():
        reply = get(port, "/api/v1/query?query=" + quote('{job="moduland"}'))
        found = json.loads(reply[2])["data"]["result"] if reply and reply[0] == 200 else []
        return len(found) > 10 and {each["metric"]["__name__"]: each for each in found}

    flags = (
        "--config.file=prometheus.yml",
        "--storage.tsdb.path=data",
        f"--web.listen-address=127.0.0.1:{port}",
    )
    with running(prometheus, *flags, cwd=tmp_path):
        found = until(scraped)
    assert {*re.findall(r"moduland_\w+", (DEPLOY / "alerts.yml").read_text())} <= found.keys()
    assert {
        "moduland_stage_seconds",
        "moduland_http_requests_total",
        "moduland_nodes_moved_total",
    } <= found.keys()
    assert (found["moduland_nodes"]["metric"]["network"], found["moduland_nodes"]["value"][1]) == (NAME, "34")


def test_metrics_say_so_when_the_database_is_away(client):
    web = create_app(client).test_client()
    client.close()
    assert "moduland_database_up 0.0" in web.get("/metrics").text
    assert [web.get(path).status_code for path in ("/api/networks/x/health", "/healthz")] == [503, 200]


def test_behind_a_proxy_that_ends_tls_under_another_name(served, tmp_path):
    nginx, port, host, authority = tool("nginx"), free_port(), "moduland.example.org", trustme.CA()
    certificate, trusting = authority.issue_cert(host), ssl.create_default_context()
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "certificate.pem")
    certificate.private_key_pem.write_to_path(tmp_path / "key.pem")
    authority.configure_trust(trusting)
    site = (DEPLOY / "nginx.conf").read_text().replace("8050", str(served))
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("/etc/moduland", str(tmp_path))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = " ".join(f"{kind}_temp_path {tmp_path};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
        f"http {{ access_log off; {folders}\n{site} }}"
    )
    api, tls = f"/api/networks/{quote(NAME, '')}", (trusting, host)
    with running(nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"):
        assert until(lambda: get(port, "/", tls=tls))[0] == 401
        for path in (f"/overview?network={quote(NAME, '')}", "/static/page.js", f"{api}/health", "/metrics"):
            status, _, body = get(port, path, BEARER, tls)
            assert status == 200 and b"127.0.0.1" not in body, path
        assert get(port, "/api", BEARER, tls)[1]["Location"] == "/api/openapi.json"
        assert len(json.loads(get(port, f"{api}/tables/nodes", BEARER, tls)[2])) == 34
        bundle = zipfile.ZipFile(io.BytesIO(get(port, f"{api}/superset.zip", BEARER, tls)[2]))
        assert f"https://{host}:{port}/api" in bundle.read("moduland/databases/api.yaml").decode()


def test_the_containers_commands_and_health_checks_work(client):
    described = subprocess.run(
        [tool("docker-compose"), "config", "--format", "json"], cwd=ROOT, capture_output=True, check=True
    )
    services, port = json.loads(described.stdout)["services"], str(free_port())
    assert {each["host_ip"] for service in services.values() for each in service.get("ports", ())} == {
        "127.0.0.1"
    }
    client.run("club", graph=karate())

    def here(words):
        """On loopback, and with this environment's programs."""
        words = [word.replace("0.0.0.0", "127.0.0.1").replace("8050", port) for word in words]
        return [sys.executable, *["-m", "moduland_graphdb"] * (words[0] == "moduland"), *words[1:]]

    watcher, dashboard = (here(["moduland", *services[name]["command"]]) for name in ("watcher", "dashboard"))
    with running(*watcher) as watching, running(*dashboard, "--port", port) as answering:
        until(lambda: client.health("club")["watched"] and get(int(port), "/healthz"))
        for name in ("watcher", "dashboard"):
            assert subprocess.run(here(services[name]["healthcheck"]["test"][1:])).returncode == 0
        assert get(int(port), "/", {"Host": "elsewhere.example.org"})[0] == 403
    assert (watching.returncode, answering.returncode) == (0, 0)


def test_the_image_and_the_units_name_what_exists(moduland, tmp_path):
    image = (ROOT / "Dockerfile").read_text()
    for line in re.findall(r"^COPY (.*) \S+$", image, re.M):
        assert all(
            f"!{name}\n" in (ROOT / ".dockerignore").read_text() and (ROOT / name).exists()
            for name in line.split()
        )
    assert re.findall(r"^USER (.*)", image, re.M) == ["10001"]
    commands = [json.loads(re.findall(r"^CMD (.*)", image, re.M)[0])]
    for unit in DEPLOY.glob("*.service"):
        commands.append(shlex.split(re.findall(r"^ExecStart=(.*)", unit.read_text(), re.M)[0])[1:])
        (tmp_path / unit.name).write_text(
            unit.read_text().replace("/opt/moduland/bin/moduland", sys.executable)
        )
    for command in commands:  # each gets as far as connecting
        done = moduland(*command, *["--port", "0"] * (command[0] == "serve"), "--uri", "none")
        assert "is not a Neo4j URI" in done.err
    done = subprocess.run(
        [tool("systemd-analyze"), "verify", *tmp_path.glob("*.service")], capture_output=True, text=True
    )
    assert done.returncode == 0 and "moduland" not in done.stderr
