"""Networks, a user's own graph, and ways to look at the database."""

from contextlib import contextmanager

import networkx as nx
import pandas as pd

from moduland_graphdb.progress import Progress
from moduland_graphdb.store.names import FRESHNESS

PLAIN_QUERY = """MATCH (n)-[r:IN_MODULE]->(m:ModulandModule {network: $network, level: 0})
    RETURN m.run AS run, n.id AS id, m.module AS module, r.share AS share"""


class Neo:
    def __init__(self, driver):
        self.driver = driver

    def __call__(self, statement, **parameters):
        found = self.driver.execute_query(statement, parameters, database_="neo4j")
        return [tuple(record) for record in found.records]

    def one(self, statement, **parameters):
        ((value,),) = self(statement, **parameters)
        return value

    def snapshot(self):
        """Every node and relationship, with all that it has but the records of freshness."""
        nodes = self("MATCH (n) RETURN elementId(n), labels(n), properties(n)")
        links = self(
            "MATCH (a)-[r]->(b) RETURN elementId(r), elementId(a), type(r), elementId(b), properties(r)"
        )
        for _, _, properties in nodes:
            for name in FRESHNESS:
                properties.pop(name, None)
        return {row[0]: row[1:] for row in nodes}, {row[0]: row[1:] for row in links}

    def cleaned(self):
        """The snapshot, without the one trace that `clean` leaves: the count of the uids that were used."""
        nodes, links = self.snapshot()
        for labels, properties in nodes.values():
            if labels == ["ModulandNetwork"]:
                properties.pop("next_uid", None)
        return nodes, links

    def debris(self):
        return self.one("MATCH (n:ModulandStaged|ModulandRetired|ModulandLock) RETURN count(n)")

    def plain(self, network):
        """The runs that the plain membership query finds, and its rows."""
        rows = self(PLAIN_QUERY, network=network)
        return {row[0] for row in rows}, sorted((i, module, round(share, 9)) for _, i, module, share in rows)


class Heard(Progress):
    """Keeps what was said, and does what is planned for the start of a stage, once."""

    def __init__(self):
        self.stages, self.notes, self.warnings, self.plans = [], [], [], {}

    @contextmanager
    def stage(self, name, total=None):
        self.stages.append(name)
        self.plans.pop(name, lambda: None)()
        yield lambda steps: None

    def note(self, text):
        self.notes.append(text)

    def warn(self, text):
        self.warnings.append(text)


def links(*rows, columns=("source", "target", "weight")):
    return pd.DataFrame(rows, columns=columns)


def karate():
    return links(*((f"k{a}", f"k{b}", w) for a, b, w in nx.karate_club_graph().edges(data="weight")))


def level_zero(result):
    """What `Neo.plain` should find."""
    rows = result.memberships.query("level == 0")
    return sorted(zip(rows["id"], rows["module"], rows["share"].map(lambda s: round(s, 9)), strict=True))


def own_graph(neo, frame=None):
    """The karate club as people, beside nodes and relationships whose names look like ours."""
    frame = karate() if frame is None else frame
    neo(
        """UNWIND $rows AS row
        MERGE (a:Person {id: row[0]}) MERGE (b:Person {id: row[1]})
        CREATE (a)-[:KNOWS {strength: row[2], since: date('2020-01-01')}]->(b)""",
        rows=frame.values.tolist(),
    )
    neo(
        """MATCH (p:Person) WITH p ORDER BY p.id LIMIT 1 SET p.height = 180, p.module = 'mine', p:Boss
        CREATE (p)-[:IN_MODULE {level: 0}]->(m:Module {network: 'club', level: 0, run: 'x'})
        CREATE (m)-[:PART_OF]->(up:Module {network: 'club', level: 1}), (m)-[:OVERLAPS]->(up)
        CREATE (:Network {name: 'club'})-[:CURRENT_RUN]->(:Run {network: 'club', status: 'running'})"""
    )


def project_club(client, name="club", **changes):
    return client.project(
        name, **{"labels": "Person", "types": "KNOWS", "weight": "strength", "key": "id"} | changes
    )


def assert_same_tables(found, expected, names=None, *, other_uids=False):
    """With `other_uids`, the two have different pasts, so each module may have another uid throughout."""
    assert found.table_names == expected.table_names
    for name in names or expected.table_names:
        table = expected.table(name)
        if other_uids:
            uids = dict(zip(*(each.table("modules")["uid"] for each in (expected, found)), strict=True))
            assert len(set(uids.values())) == len(uids)
            table = table.assign(
                **{c: table[c].map(uids).astype("Int64") for c in table if c.endswith("uid")}
            )
        pd.testing.assert_frame_equal(found.table(name), table, rtol=1e-9, obj=name)
