"""No named query takes memory that grows faster than its input, by the server's own accounting."""

import pytest

from moduland_graphdb.store.queries import library
from tests.support.graphs import Neo, links

SIZE, GROWTH = 24, 10  # the larger network has 961 nodes, so the rankings still use the run's lists
_NODE = "(n:NetworkNode {network: $network}) WHERE n.id >= ''"
_MODULE = "(m:ModulandModule {network: $network, level: 0})"
_RUN = "(:ModulandNetwork {name: $network})-[:CURRENT_RUN]->(run)"
_MEMBERSHIP = "IN_MODULE {level: 0, rank: 2, share: 0.25, strength: 0.5}"
# No method gives all of these extremes in one result, so they are added to a real one.
EXTREMES = {
    "every node has a value of its own": f"MATCH {_NODE} SET n.nickname = 'the one called ' + n.id",
    "modules 0 and 1 hold every node": f"""MATCH {_MODULE} WHERE m.module < 2 MATCH {_NODE}
        AND NOT (n)-[:IN_MODULE]->(m) CREATE (n)-[:{_MEMBERSHIP}]->(m)""",
    "the hub is in every module": f"""MATCH (n:NetworkNode {{network: $network, id: 'hub'}}), {_MODULE}
        WHERE NOT (n)-[:IN_MODULE]->(m) CREATE (n)-[:{_MEMBERSHIP}]->(m)""",
    "every link is in module 0's core": f"""MATCH {_NODE} MATCH (n)-[l:LINK]->()
        SET l.moduland_module = 0, l.moduland_shares = [1.0], l.moduland_height = 1.0""",
    "all modules have one title and one parent, and overlap module 0": f"""
        MATCH (first:ModulandModule {{network: $network, level: 0, module: 0}})
        CREATE (top:ModulandModule) SET top = properties(first), top.level = 1, top.uid = 999999
        WITH first, top MATCH {_MODULE} SET m.title = 'same', m.parent = 0
        CREATE (m)-[:PART_OF {{rank: 1, share: 1.0}}]->(top)
        WITH first, m WHERE m <> first CREATE (first)-[:OVERLAPS {{weight: 1.0}}]->(m)""",
    "as many modules have ended, each with a title": f"""MATCH {_RUN}, {_MODULE}
        CREATE (old:ModulandKept) SET old = properties(m), old.uid = 100000 + m.uid, old.successor = m.uid
        CREATE (:ModulandChange {{network: $network, run: run.id, revision: 0, change: 'merged', level: 0,
            from_uid: old.uid, to_uid: m.uid, nodes: 2}})""",
    "module 0 holds a known group": f"""MATCH {_MODULE} WHERE m.module = 0 SET m.moduland_known = 'ring'
        WITH m MATCH (n)-[r:IN_MODULE]->(m) SET r.rank = 1, n.moduland_known_affinity = 0.5""",
    "every node has moved": f"""MATCH {_RUN} MATCH {_NODE} WITH run, collect(n.id) AS ids
        CREATE (:ModulandChange {{network: $network, run: run.id, revision: 0, change: 'moved', level: 0,
            from_uid: 0, to_uid: 1, nodes: size(ids), ids: ids, captions: ids}})""",
}


@pytest.fixture
def crowded(loaded, client):
    """Makes a hub with `size` neighbours, each with one more of its own, beside `size` separate links."""
    neo = Neo(loaded)

    def make(size):
        pairs = [(("hub", f"a{i}"), (f"a{i}", f"b{i}"), (f"c{i}", f"d{i}")) for i in range(size)]
        graph = links(*((a, b, 1) for some in pairs for a, b in some))
        client.run(name := f"crowded {size}", graph=graph, preset="exact", levels=1)
        for statement in EXTREMES.values():
            neo(statement, network=name)
        return name

    yield make
    neo("MATCH (n) WHERE coalesce(n.network, n.name) STARTS WITH 'crowded ' DETACH DELETE n")


def memory(driver, network, size):
    """The bytes that each query takes, with its default limits and with limits that leave out nothing."""
    values = {"network": network, "node": "hub", "property": "nickname", "text": "", "second": 1}
    taken = {}
    for query in library.queries().values():
        given = {p.name: values.get(p.name, 0) for p in query.parameters if p.required}
        limits = {p.name: 5 * size for p in query.parameters if p.name in ("limit", "modules", "members")}
        for raised in ({}, limits) if limits else ({},):
            records, summary, _ = driver.execute_query(f"PROFILE\n{query.text}", query.bind(given | raised))
            assert records, f"{query.name} needs rows to be measured on: add them to EXTREMES"
            taken[query.name, bool(raised)] = summary.profile["args"]["GlobalMemory"]
    return taken


def test_ten_times_the_input_takes_about_ten_times_the_memory_at_most(loaded, crowded):
    small, large = (memory(loaded, crowded(size), size) for size in (SIZE, GROWTH * SIZE))
    growth = {case: large[case] / max(small[case], 1) for case in small}
    assert growth["members", True] > GROWTH / 2, "the server's figures don't follow the input"
    # Hash tables grow in steps, so a little more than in proportion is no fault.
    assert {case: round(times) for case, times in growth.items() if times > 1.25 * GROWTH} == {}
