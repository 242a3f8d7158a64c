"""A database with every kind of network in it, what is asked of it, and its dump as plain data."""

import base64
import csv
import hashlib
import json
import re
import tempfile
from contextlib import contextmanager, suppress

import pandas as pd
import pyarrow as pa

from moduland_graphdb import connect, resources
from moduland_graphdb.progress import Progress

ELEMENT_ID = re.compile(r"\d+:[0-9a-f-]{36}:\d+")
RUNS = {
    "file": {"preset": "exact"},
    "arrows": {"preset": "exact", "directed": True},
    "quick": {"preset": "fast", "write": "nodes"},
    "people": {"preset": "exact", "prefix": "my"},
    "keyless": {"preset": "fast"},
}
ASKED = {"module": 0, "first": 0, "second": 1, "property": "age", "text": "1", "node": "p1", "uid": 0}


def links():
    """Three groups of five in a ring. No two weights are equal, so ties decide nothing."""
    pairs = [(a, b) for a in range(15) for b in range(a) if a // 5 == b // 5 and (a + b) % 4]
    pairs += [(4, 5), (9, 10), (14, 0), (3, 6), (0, 1)]
    rows = [(f"p{a}", f"p{b}", (5 if a // 5 == b // 5 else 2) + i / 37) for i, (a, b) in enumerate(pairs)]
    return pd.DataFrame(rows, columns=["source", "target", "weight"])


def users_graph(driver, frame=None):
    driver.execute_query(
        """UNWIND $rows AS row MERGE (a:Person {name: row[0]}) MERGE (b:Person {name: row[1]})
        SET a.age = size(a.name), b.age = size(b.name) CREATE (a)-[:KNOWS {strength: row[2]}]->(b)""",
        rows=(links() if frame is None else frame).values.tolist(),
    )


class _Interrupter(Progress):
    @contextmanager
    def stage(self, name, total=None):
        if name == "writing the hierarchy":
            raise KeyboardInterrupt
        yield lambda steps: None


def build(driver):
    users_graph(driver)
    nodes = pd.DataFrame({"id": [f"p{i}" for i in range(15)], "age": [i % 3 for i in range(15)]})
    turned = """MATCH (a:Person)-[r:KNOWS]->(b:Person)
        RETURN b AS source, a AS target, r.strength AS weight, r AS relationship"""
    with connect(driver) as client:
        for name in ("file", "arrows", "quick"):
            client.ingest(links(), name, nodes=nodes)
        client.project("people", labels="Person", types="KNOWS", weight="strength", key="name")
        client.project("keyless", query=turned)
        client.project("interrupted", labels="Person", types="KNOWS")
        client.run("file", preset="exact", landscape="noland")
        for name, options in RUNS.items():
            client.run(name, **options)
    with connect(driver, progress=_Interrupter()) as client, suppress(KeyboardInterrupt):
        client.run("interrupted", preset="exact", prefix="cut")


def exports(client, name):
    """The rows of each exported table, headings first."""
    with tempfile.TemporaryDirectory() as folder:
        files = client.export(name, folder)
        return {
            file.name: sorted(json.loads(file.read_text("utf-8")))
            if file.suffix == ".json"
            else list(csv.reader(file.read_text("utf-8").splitlines()))
            for file in files
        }


def library():
    """Each query's parameters, with the default of those that have one."""
    declared = re.compile(r"^// \$(\w+) (\w+)(?: = (\S+))?:", re.M)
    return {
        file.stem: {
            name: [kind, default] for name, kind, default in declared.findall(file.read_text("utf-8"))
        }
        for file in sorted(resources.folder("cypher").glob("*.cypher"))
    }


def asked(parameters):
    return {key: ASKED[key] for key, (_, default) in parameters.items() if key in ASKED and not default}


def answer(client, name, query, parameters):
    found = client.query(query, name, **asked(parameters))
    return json.loads(found.to_json(orient="split", index=False, date_format="iso"))


def _typed(properties):
    def typed(value):
        if isinstance(value, bytes | bytearray):
            return {"bytes": base64.b64encode(value).decode()}
        return {"datetime": value.iso_format()} if hasattr(value, "iso_format") else value

    return {name: typed(value) for name, value in sorted(properties.items())}


def _history_here(packed, elements):
    """A packed history with this database's element ids, as if the release had written it here."""
    table, sink = pa.ipc.open_stream(base64.b64decode(packed)).read_all(), pa.BufferOutputStream()
    # A node that had gone must not have the element id that a restored one got.
    elements = {new: f"{new}000000000" for new in elements.values()} | elements
    for name in (".ids", ".elements"):
        texts = [elements.get(text, text) for text in table[name][0].as_py()]
        table = table.set_column(table.column_names.index(name), name, pa.array([texts], table[name].type))
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    data = sink.getvalue().to_pybytes()
    return {"data": data, "digest": hashlib.sha256(data).hexdigest()}


def dump(driver):
    def rows(statement):
        return driver.execute_query(statement).records

    nodes = rows("MATCH (n) RETURN elementId(n), labels(n), properties(n)")
    place = {row[0]: number for number, row in enumerate(nodes)}
    relationships = rows("MATCH (a)-[r]->(b) RETURN elementId(a), type(r), elementId(b), properties(r)")
    schema = rows("SHOW INDEXES YIELD name, type, createStatement WHERE type <> 'LOOKUP'")
    return {
        "schema": {name: statement for name, _, statement in schema},
        "nodes": [[element, labels, _typed(values)] for element, labels, values in nodes],
        "relationships": [[place[a], kind, place[b], _typed(values)] for a, kind, b, values in relationships],
    }


def drop_other_indexes(driver, recorded):
    """Dropping the recorded ones too would make the server plan every statement again."""
    shown = "SHOW INDEXES YIELD name, type, createStatement, owningConstraint WHERE type <> 'LOOKUP'"
    for name, _, statement, constraint in driver.execute_query(shown).records:
        if recorded["graph"]["schema"].get(name) != statement:
            driver.execute_query(f"DROP {'CONSTRAINT' if constraint else 'INDEX'} $name", name=name)


def restore(driver, recorded):
    """Fill an empty database. Returns `recorded` with this database's element ids in place of its own."""
    from neo4j.time import DateTime

    def values(properties):
        if "data" in properties:  # these are so small that a history has one part
            return properties | _history_here(properties["data"]["bytes"], new)
        return {
            name: DateTime.from_iso_format(value["datetime"]) if isinstance(value, dict) else value
            for name, value in properties.items()
        }

    for statement in recorded["graph"]["schema"].values():
        driver.execute_query(statement.replace(" FOR ", " IF NOT EXISTS FOR ", 1))
    driver.execute_query("CALL db.awaitIndexes()")
    made = driver.execute_query(
        "UNWIND $nodes AS node CREATE (n:$(node[1])) RETURN node[0], elementId(n)",
        nodes=[node[:2] for node in recorded["graph"]["nodes"]],
    )
    new = dict(map(tuple, made.records))
    recorded = json.loads(ELEMENT_ID.sub(lambda old: new.get(old[0], old[0]), json.dumps(recorded)))
    nodes = recorded["graph"]["nodes"]
    driver.execute_query(
        "UNWIND $rows AS row MATCH (n) WHERE elementId(n) = row[0] SET n = row[1]",
        rows=[[element, values(properties)] for element, _, properties in nodes],
    )
    driver.execute_query(
        """UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[2]
        CREATE (a)-[r:$(row[1])]->(b) SET r = row[3]""",
        rows=[
            [nodes[a][0], kind, nodes[b][0], values(p)]
            for a, kind, b, p in recorded["graph"]["relationships"]
        ],
    )
    return recorded


def model(graph):
    """Each (label or pattern, property, type) that a dump has, but for those of a run in progress."""
    label = [":".join(labels) for _, labels, _ in graph["nodes"]]
    owners = [(label[i], node[2]) for i, node in enumerate(graph["nodes"])]
    owners += [(f"{label[a]}-{kind}->{label[b]}", p) for a, kind, b, p in graph["relationships"]]
    return {
        (owner, name, type(value).__name__)
        for owner, properties in owners
        for name, value in [("", None), *properties.items()]
        if "ModulandStaged" not in owner and not name.startswith("moduland_pin")
    }
