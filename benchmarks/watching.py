"""A watcher's cost, delay and endurance: `python -m benchmarks.watching [idle] [delay] [endurance]`."""

import json
import os
import queue
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from moduland_graphdb import Client, connect
from moduland_graphdb.store.local import LocalServer

from . import graphs
from .measuring import driver_of
from .report import describe_machine, table

_REWIRE = """UNWIND $pairs AS pair
    MATCH (a:NetworkNode {network: 'net', id: pair[0]}), (b:NetworkNode {network: 'net', id: pair[1]})
    CALL (a) { MATCH (a)-[r:LINK]-() WITH r LIMIT 1 DELETE r } CREATE (a)-[:LINK {weight: 1.0}]->(b)"""
_TITLE = """MATCH (m:ModulandModule {network: 'net', level: 0}) WHERE m.title IS NULL
    WITH m ORDER BY rand() LIMIT 1 SET m.title = $title RETURN count(m)"""
# Runs, nodes that have not just one strongest module, and modules whose count of members is wrong.
_WHOLE = """RETURN COUNT { MATCH (m:ModulandModule {network: 'net'}) RETURN DISTINCT m.run },
    COUNT { (n:NetworkNode) WHERE COUNT { (n)-[:IN_MODULE {level: 0, rank: 1}]->(:ModulandModule) } <> 1 },
    COUNT { (m:ModulandModule) WHERE m.members <> COUNT { (m)<-[:IN_MODULE {rank: 1}]-() } }"""
_STORED = """MATCH (n:ModulandState|ModulandPast|ModulandChange|ModulandRun|ModulandIndex|
    ModulandStaged|ModulandRetired)
    RETURN properties(n)"""


class Watcher:
    """The command, in a process of its own."""

    def __init__(self, server: LocalServer, every: str) -> None:
        command = [
            sys.executable,
            "-m",
            "moduland_graphdb",
            "watch",
            "net",
            "--log",
            "json",
            "--every",
            every,
        ]
        environment = os.environ | server.start().env()
        self.process = subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)
        self.events = queue.SimpleQueue[dict[str, Any]]()
        threading.Thread(target=self._listen, daemon=True).start()
        self.wait("started")

    def _listen(self) -> None:
        for line in self.process.stderr or ():
            self.events.put(json.loads(line))

    def wait(self, event: str) -> None:
        while self.events.get(timeout=300)["event"] != event:
            pass

    def stop(self) -> float:
        start = time.perf_counter()
        self.process.terminate()
        self.process.wait()
        return time.perf_counter() - start


def rewire(server: LocalServer, draw: random.Random, size: int, count: int) -> None:
    with driver_of(server.start()) as driver:
        pairs = [list(map(str, draw.sample(range(size), 2))) for _ in range(count)]
        driver.execute_query(_REWIRE, pairs=pairs)


def idle(server: LocalServer, client: Client) -> Iterator[list[str]]:
    client.run("net", graph=graphs.public("dblp").data(), write="nodes")
    for every in ("30s", "2s"):
        before, watcher = client.health("net")["refreshes"], Watcher(server, every)
        process = psutil.Process(watcher.process.pid)
        process.cpu_percent()
        time.sleep(60)
        used, reads = process.cpu_percent(), client.health("net")["refreshes"] - before
        yield [every, str(reads), f"{used:.2f}", f"{watcher.stop():.1f}"]


def delay(server: LocalServer, client: Client) -> Iterator[list[str]]:
    graph, draw, seconds = graphs.lfr(1350, 0.3, 0), random.Random(0), []
    client.run("net", graph=graph.data())
    watcher = Watcher(server, "2s")
    for _ in range(15):
        time.sleep(draw.uniform(0, 2))
        rewire(server, draw, graph.size, 10)
        start = time.perf_counter()
        watcher.wait("refreshed")
        seconds.append(time.perf_counter() - start)
    watcher.stop()
    yield [f"{len(graph.source):,}", f"{np.median(seconds):.1f}", f"{max(seconds):.1f}"]


def endurance(server: LocalServer, client: Client) -> Iterator[list[str]]:
    """Each mishap comes at a random moment after an edit, so most fall inside a refresh."""
    graph, draw, titles, broken = graphs.lfr(400, 0.3, 0), random.Random(0), set(), 0
    client.run("net", graph=graph.data())
    watcher, driver = Watcher(server, "0.1s"), driver_of(server.start())

    def ask(statement: str, **parameters: Any) -> list[Any]:
        return driver.execute_query(statement, parameters).records

    for number in range(1, 501):
        if number % 10 == 0 and ask(_TITLE, title=f"note {number}")[0][0]:
            titles.add(f"note {number}")
        rewire(server, draw, graph.size, draw.choice([2, 5, 30]))
        edited = ask("RETURN datetime()")[0][0].to_native()
        if number % 10 == 5 and number <= 200:
            time.sleep(draw.uniform(0.1, 0.7))
            if number % 20 == 5:
                server.stop()
                server.start()
            else:
                watcher.process.kill()
                watcher.process.wait()
                broken += tuple(ask(_WHOLE)[0]) != (1, 0, 0)
                watcher = Watcher(server, "0.1s")
        while not ((now := client.health("net"))["changed"] > edited and now["checked"] > now["changed"]):
            time.sleep(0.05)
        broken += client.query(_WHOLE, "net").iloc[0].tolist() != [1, 0, 0]
        if number % 100 == 0:
            kept = {title for (title,) in ask("MATCH (m:ModulandModule|ModulandKept) RETURN m.title")}
            stored = sum(len(str(row[0])) for row in ask(_STORED))
            memory = psutil.Process(watcher.process.pid).memory_info().rss
            lost = f"{len(titles - kept)} of {len(titles)}"
            yield [str(number), str(broken), lost, f"{memory / 2**20:.0f}", f"{stored / 1e3:.0f}"]
    watcher.stop()
    driver.close()


PARTS = {
    "idle": (idle, ("--every", "reads of DBLP in 60 s", "% of a core", "seconds to stop")),
    "delay": (delay, ("links", "median seconds from a commit to the result", "longest")),
    "endurance": (endurance, ("refreshes", "not whole", "notes lost", "watcher, MiB", "history as text, kB")),
}

if __name__ == "__main__":
    describe_machine("neo4j")
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory(prefix="moduland-") as home:
            local = LocalServer(Path(home))
            try:
                with driver_of(local.start()) as opened, connect(opened) as connected:
                    table(name, PARTS[name][1], PARTS[name][0](local, connected))
            finally:
                local.stop()
