"""A result's modules as they are in the graph, to compare with what was written."""

from collections.abc import Iterator, Mapping
from operator import ne

import numpy as np

from ...model.measures import YIELDING, measured, module_places
from ...model.outcome import Outcome
from ..bulk import stream
from ..bulk.node_refs import NodeRefs, objects
from ..names import MEMBERSHIP_TYPES
from ..read import result_checks
from ..session.database import Database
from . import module_relationships

# A module's name is left out: a user who sets it should not set off a full run, which would overwrite it.
_CHECKED = ("level", "module", "size", "effective_size", "effective_degree", "parent", "members", "stability")
_BETWEEN_MODULES = ("PART_OF", "OVERLAPS")


class StoredModules:
    """`outcome` is what they should hold, with its relationships if the run wrote `memberships`."""

    def __init__(self, database: Database, network: str, outcome: Outcome, *, memberships: bool) -> None:
        self._database = database
        self._outcome, self._kinds = outcome, _BETWEEN_MODULES if memberships else ()
        columns = {
            "uid": "coalesce(toIntegerOrNull(n.uid), -1)",
            "checksum": " + ".join(self._checksum_terms()),
            "degree": "COUNT { (n)<-[:IN_MODULE]-() } + COUNT { (n)<-[:INFLUENCED_BY]-() }",
        }
        pattern = "(n:ModulandModule {network: $network})"
        found = stream.scan(database, pattern, "n.level IS NOT NULL", columns, {"network": network})
        self.uids = np.array(found["uid"], np.int64)
        self.nodes = NodeRefs(objects(found["element"]), "{n}:ModulandModule", {}, "uid", self.uids)
        self._checksums, self._degree = np.array(found["checksum"], float), np.array(found["degree"], int)

    def _checksum_terms(self) -> Iterator[str]:
        yield result_checks.checksum(f"n.{name}" for name in _CHECKED)
        for kind in self._kinds:
            ours = f"module.run = n.run AND {module_relationships.is_ours(kind, 'r')}"
            yield result_checks.of_relationships(f"(n)-[r:{kind}]->(module:ModulandModule)", kind, ours)

    def _rows(self, uids: np.ndarray) -> np.ndarray:
        return module_relationships.places_of(uids, self.uids)

    @property
    def is_intact(self) -> bool:
        """Whether these are just the modules that were written, with the links between them."""
        columns = module_places(self._outcome) | measured("modules", self._outcome)
        if not np.array_equal(np.sort(self.uids), np.sort(columns["uid"])):
            return False
        expected = np.empty(len(self.uids))
        expected[self._rows(columns["uid"])] = result_checks.checksums(columns[name] for name in _CHECKED)
        for kind, each in module_relationships.relationships_of(self._outcome, self._kinds).items():
            terms = result_checks.relationship_checksums(kind, each.target, each.columns)
            expected += np.bincount(self._rows(each.source), terms, len(expected))
        return bool(result_checks.is_same(self._checksums, expected).all())

    def altered(self, columns: Mapping[str, np.ndarray]) -> np.ndarray:
        """The uids of those whose name or yielding measures are not as in `module_properties`."""
        names = ["name", *(measure.twin for measure in YIELDING)]
        removed = " OR ".join(f"a.{each.name} IS NULL AND a.{each.twin} IS NOT NULL" for each in YIELDING)
        read = {"removed": removed, **{name: stream.nullable(f"a.{name}") for name in names}}
        found = stream.along(self._database, self.nodes, "", read, {})
        uids, differs = self.uids[found["row"]], np.array(found["removed"], bool)
        rows = module_relationships.places_of(uids, columns["uid"])
        for name in names:
            expected = (stream.MISSING if each is None else each for each in columns[name][rows].tolist())
            differs |= np.fromiter(map(ne, found[name], expected), bool, len(rows))
        return uids[differs]

    def surplus(self, intact: np.ndarray) -> np.ndarray:
        """How many more memberships each has than those of the outcome's nodes that are `intact`."""
        surplus = self._degree.copy()
        for each in module_relationships.relationships_of(self._outcome, MEMBERSHIP_TYPES).values():
            surplus -= np.bincount(self._rows(each.target[intact[each.source]]), minlength=len(surplus))
        return surplus
