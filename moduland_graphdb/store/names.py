"""The graph model's names, and the checks that keep users' text from becoming Cypher.

Ids, network names and property names travel as parameters. Only labels and relationship types are ever
written into a statement, by `any_of`, and only after `token` has passed them.
"""

from collections.abc import Iterable
from typing import Any

from ..errors import InputError

FORMAT = 1
OUR_LABELS = (
    "ModulandModule",
    "ModulandNetwork",
    "ModulandRun",
    "ModulandLock",
    "ModulandStaged",
    "ModulandRetired",
    "ModulandKept",
    "ModulandChange",
    "ModulandState",
    "ModulandIndex",
    "ModulandPast",
)
MEMBERSHIP_TYPES = ("IN_MODULE", "INFLUENCED_BY")
OUR_TYPES = ("LINK", *MEMBERSHIP_TYPES, "PART_OF", "OVERLAPS", "CURRENT_RUN")
PINS = "moduland_pins"
# Every property name that we write, but for the measures and a file's attributes.
_PROPERTIES = {
    "networks": "name format status uid revision kind key origin directed renamed definition relationships",
    "what follows their changes": "columns next_uid updated part data digest ended successor",
    "what comes back": "remember_days returned moduland_handed moduland_own",
    "timelines": "keep_results timeline number time since names members events others joined left",
    "uids in them": "uids best_uids from_uids from_best_uids",
    "their lists": "lists elements whole first last",
    "changes": "change from_uid from_name to_uid to_name ids",
    "ingested nodes and links": "network id weight",
    "runs that go on from another": "first_id",
    "runs": "started finished prefix labels types default_weight marks written preset asked out_of_date",
    "how they weighed": "weights weight_types min_weight",
    "how they named nodes": "keys key_labels key_starts id_sides caption captions caption_labels side",
    "what they wrote": "node_measures link_measures",
    "how far to trust them": "structure best_level",
    "their counts": "nodes links modules levels seconds counts options summary vanished timings",
    "modules": "run level module strength share rank",
    "locks": "lane token attempt receipt beat changing swapping linking task host pid space",
}
_OF_FRESHNESS = (
    "checked position expires stages refreshes moved failed failure failing failures due quiet",
    "hook_failure hook_failures",
)
FRESHNESS = tuple(f"moduland_{name}" for name in " ".join(_OF_FRESHNESS).split())  # on a network's record
OUR_PROPERTIES = (PINS, *FRESHNESS, *" ".join(_PROPERTIES.values()).split())

_LONGEST = 200


def is_text(text: str) -> bool:
    """False for a string with lone surrogates, which is how Python keeps undecodable arguments."""
    return not any("\ud800" <= character <= "\udfff" for character in text)


def check(name: Any, what: str) -> str:
    """The name, if Neo4j can store it."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a {what} must be text that is not blank, not {name!r}")
    if "\0" in name or not is_text(name):
        raise InputError(f"the {what} {name!r} has a character that can't be stored: choose another")
    if len(name) > _LONGEST:
        raise InputError(f"the {what} {name[:30]!r}... is longer than {_LONGEST} characters: shorten it")
    return name


def token(name: Any, what: str) -> str:
    """A label or type, if it can be quoted. Neo4j decodes backslash-u even between backticks."""
    if "\\u" in check(name, what).lower():
        raise InputError(
            f"the {what} {name!r} has a backslash-u, which Cypher can't quote safely: match it with --query"
        )
    return str(name)


def any_of(names: Iterable[str]) -> str:
    """A label or type expression such as :`A`|`B`, or nothing if there are no names."""
    quoted = "|".join("`" + token(name, "name").replace("`", "``") + "`" for name in names)
    return quoted and ":" + quoted


def statement(text: Any) -> str:
    """A user's own Cypher, without the semicolon that consoles like."""
    if not isinstance(text, str) or not is_text(text) or not text.strip("; \t\r\n"):
        raise InputError(f"a query must be Cypher text, not {text!r}")
    return text.strip().rstrip("; \t\r\n")


def not_ours(node: str) -> str:
    """A condition that holds for every node but those of our own bookkeeping and results."""
    return f"NOT {node}:{'|'.join(OUR_LABELS)}"
