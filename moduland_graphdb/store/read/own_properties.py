"""Finding which of the user's own properties on a network's nodes may tell its modules apart."""

import pandas as pd

from ...model.explaining import traits
from ...model.sides import side_column
from .. import catalog
from ..bulk import stream, values
from ..bulk.node_refs import NodeRefs
from ..catalog import StoredNetwork
from ..options import DEFAULT_PREFIX
from ..session.database import Database
from . import naming

_LONGEST = 1000  # characters, or items


def readable(value: str) -> str:
    """Cypher for a value as Python can always hold it, and not too long. Null if it is of another type."""
    return f"""CASE WHEN {value} IS :: STRING NOT NULL THEN left({value}, {_LONGEST})
        WHEN {value} IS :: INTEGER | FLOAT | BOOLEAN THEN {value}
        WHEN {value} IS :: LIST<STRING NOT NULL> | LIST<INTEGER NOT NULL> THEN {value}[..{_LONGEST}]
        WHEN {value} IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN toString({value}) END"""


def useful(database: Database, network: StoredNetwork, nodes: NodeRefs) -> list[str]:
    """Their names as attributes, by a sample of the nodes."""
    ours = [DEFAULT_PREFIX, *(each.run["prefix"] for each in catalog.everything(database) if each.run)]
    skipped = [] if network.projection else ["id", "network"]
    own = """UNWIND keys(a) AS key WITH i, key, a[key] AS value
        WHERE NOT key IN $skipped AND NOT key STARTS WITH $ours[0]
            AND none(prefix IN $ours WHERE key STARTS WITH prefix AND prefix + 'run' IN keys(a))"""
    sample = NodeRefs(nodes.elements[:: len(nodes) // traits.SAMPLE + 1])
    columns = {"key": "key", "value": stream.nullable(readable("value"))}
    found = stream.along(database, sample, own, columns, {"skipped": skipped, "ours": ours}, degree=10)
    rows = pd.DataFrame(
        {"row": found["row"], "key": found["key"], "value": pd.Series(found["value"], dtype=object)}
    )
    named = naming.attribute_names(network, "nodes")
    table = pd.DataFrame(
        {
            named.get(str(key), key): values.series(some["value"].tolist()).set_axis(some["row"])
            for key, some in rows.groupby("key")
        }
    )
    rules = (*naming.caption_rules(network), *naming.key_rules(network))
    return traits.useful(table, [side_column(table), *(rule.name for rule in rules)])
