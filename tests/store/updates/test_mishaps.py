"""A titled network goes through random mishaps. No note is lost or misplaced, and updates mend the rest."""

from contextlib import suppress

import pytest

from tests.store.updates.test_sequences import check_result
from tests.support.cases import long_unless
from tests.support.changing import Town, groups

STAGES = (
    "reading the network",
    "writing the history",
    "publishing the modules",
    "writing node results",
    "writing link results",
    "clearing old data",
)
# For each: the projection's keys in turn, or None for an ingested network; and the run's options.
CASES = {
    "ingested": (None, {}),
    "keys": (["id", "number"], {"prefix": "work_"}),
    "with and without a key": ([None, "number"], {"preset": "fast"}),
}


class Killed(BaseException):
    pass


class Life:
    """`owners` has each uid's nodes when it was last seen, and `notes` the title that the user last saved."""

    def __init__(self, client, neo, heard, seed, keys, options):
        self.client, self.neo, self.heard, self.keys, self.options = client, neo, heard, keys, options
        self.town = Town(seed, groups=12)
        self.random, self.owners, self.notes = self.town.random, {}, {}
        self.store()
        self.project()
        self.check(client.run("town", **options))

    def store(self):
        if self.keys is None:
            self.client.ingest(self.town.frame(), "town", sync=True)
        else:
            self.town.mirror(self.neo)
            self.number("WHERE p.number IS NULL", self.random.randrange(10**9))

    def number(self, which, first):
        people = sorted(id for (id,) in self.neo(f"MATCH (p:Person) {which} RETURN p.id"))
        numbers = {id: first + n for n, id in enumerate(self.random.sample(people, len(people)))}
        self.neo(f"MATCH (p:Person) {which} SET p.number = $numbers[p.id]", numbers=numbers)

    def project(self):
        if self.keys:
            self.client.project(
                "town", labels="Person", types="KNOWS", weight="w", key=self.keys[0], replace=True
            )

    def edit_notes(self, count=3):
        for uid in self.random.sample(sorted(groups(self.neo)), count):
            self.notes[uid] = title = f"{uid} {self.random.random()}"
            self.neo("MATCH (m:ModulandModule {uid: $uid}) SET m.title = $title", uid=uid, title=title)

    def check(self, report):
        if self.keys:
            check_result(
                self.client,
                self.neo,
                self.town,
                report,
                self.options.get("prefix", "moduland_"),
                self.keys[0],
            )
        else:
            check_result(self.client, self.neo, self.town, report, "moduland_")
        now = groups(self.neo)
        for uid, (_, _, nodes) in now.items():
            earlier = self.owners.setdefault(uid, [])
            assert not (nodes and any(earlier)) or any(
                4 * len(nodes & each) >= min(len(nodes), len(each)) > 0 for each in earlier
            )
            earlier.append(nodes)
        saved = self.neo("MATCH (m) WHERE m.title IS NOT NULL RETURN m.uid, m.title, m:ModulandModule")
        assert sorted(saved) == [(uid, title, uid in now) for uid, title in sorted(self.notes.items())]
        assert self.client.update("town").action == "nothing"
        return {uid: nodes for uid, (_, _, nodes) in now.items()}

    def follow(self):
        return self.check(self.client.update("town"))

    def change_keys(self):
        before = self.check(self.client.run("town", **self.options))
        if self.keys:
            self.keys = self.keys[::-1]
            self.number("", 0)
            self.project()
        self.assert_back(before, self.check(self.client.run("town", **self.options)))

    def assert_back(self, before, after):
        """Each group that is found again has a uid that it had, and so its notes."""
        for nodes in {*before.values()} & {*after.values()} - {frozenset()}:
            had, has = ({uid for uid in each if each[uid] == nodes} for each in (before, after))
            assert had <= has or has <= had

    def merge_nodes(self):
        kept, gone = self.random.sample(sorted(self.town.graph), 2)
        self.neo(
            """MATCH (kept {id: $kept}), ({id: $gone})-[r:IN_MODULE]->(m)
            CREATE (kept)-[s:IN_MODULE]->(m) SET s = properties(r)""",
            kept=kept,
            gone=gone,
        )
        self.town.graph.add_edges_from(
            ((kept, other) for other in self.town.graph[gone] if other != kept), weight=1.0
        )
        self.town.graph.remove_node(gone)

    def replace_a_group(self):
        self.town.vanish()
        self.store()
        self.town.found()

    def cut_the_feed(self):
        before, whole = self.check(self.client.run("town", **self.options)), self.town.graph.copy()
        links = sorted(whole.edges)
        self.town.graph.remove_edges_from(links[self.random.randrange(20, len(links) // 2) :])
        if (
            not self.keys or self.keys[0] == "id"
        ):  # else nothing tells that they are the same when they return
            self.town.graph.remove_nodes_from([node for node, degree in self.town.graph.degree if not degree])
        self.store()
        self.follow()
        self.edit_notes()
        self.town.graph = whole
        self.store()
        self.assert_back(before, self.check(self.client.run("town", **self.options)))

    def during(self, happen):
        self.town.move()
        self.store()
        self.heard.plans = {self.random.choice(STAGES): happen}
        with suppress(Killed):
            self.client.update("town") if self.random.random() < 0.5 else self.client.run(
                "town", **self.options
            )
        self.heard.plans = {}

    def kill(self):
        def die():
            raise Killed

        self.during(die)

    def edit_meanwhile(self):
        self.during(self.edit_notes)

    def change(self):
        self.random.choice(Town.EDITS)(self.town)

    EVENTS = (change_keys, merge_nodes, replace_a_group, cut_the_feed, kill, kill, edit_meanwhile, change)


@pytest.mark.parametrize(("seed", "case"), long_unless(enumerate(CASES), ["keys"]))
def test_random_mishaps(client, neo, heard, seed, case):
    life = Life(client, neo, heard, seed, *CASES[case])
    life.edit_notes(10)
    for event in life.random.sample(Life.EVENTS, len(Life.EVENTS)):
        event(life)
        life.edit_notes()
        life.store()
        life.follow()
