"""What a query needs of a run, which `--write` may have left out."""

import re

from ..catalog import StoredNetwork
from . import library

_OF_MEMBERS = """alike ancestors bridges-between brokers core hierarchy-down hierarchy-up make-up
    member-counts member-list member-properties network-make-up
    likely-members members missing-links module-map neighbours node-links node-modules
    node-timeline similar subgraph top-members"""
_NEEDED_BY = {
    "nodes": "bridges brokers hubs likely-members overlapping node search",
    "memberships": _OF_MEMBERS,
    "links": "core highest-links",
}
_FOLLOWS_LINKS = ("alike", "brokers", "missing-links", "node-links", "subgraph")


def _name(text: str) -> str | None:
    return next((query.name for query in library.queries().values() if query.text == text), None)


def may_read_links(text: str) -> bool:
    """False for the library's queries that look at no relationship's results."""
    return _name(text) in (None, *_NEEDED_BY["links"].split(), *_FOLLOWS_LINKS)


def reads_properties(text: str) -> bool:
    """False for the library's queries that look only at modules and memberships."""
    return may_read_links(text) or _name(text) in _NEEDED_BY["nodes"].split()


def unwritten(network: StoredNetwork, text: str) -> str | None:
    """What to say of the network if this query needs results that its run didn't write."""
    if network.run is None:
        return None
    name = _name(text)
    written, derived = network.run["written"], network.projection and network.projection.query
    if name:
        needed = [part for part, names in _NEEDED_BY.items() if name in names.split()]
    else:
        needed = ["memberships"] * bool(re.search(r"\b(IN_MODULE|INFLUENCED_BY|PART_OF|OVERLAPS)\b", text))
        if network.run["prefix"] in text and not {"nodes", "links"} & set(written):
            needed += ["nodes", "links"]
    has_relationships = not derived or "relationship" in derived.lower()
    if "links" in needed and not has_relationships:
        return "is given by a query that returns no relationship, so there are no results on its links"
    if lacking := [part for part in needed if part not in written]:
        what = " or ".join(part if part == "memberships" else f"results on {part}" for part in lacking)
        return f"has a run that wrote no {what}, which this query needs: run it again without --write"
    if name in _FOLLOWS_LINKS and derived and has_relationships and "links" not in written:
        return "is given by a query, so only results on its links tell which they are: run it without --write"
    return None
