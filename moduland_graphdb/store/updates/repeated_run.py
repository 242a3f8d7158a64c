"""Publishing a run as the next revision of the one before, so that what it finds again is left alone.

That keeps the earlier run's id, which is stamped on everything that stays.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...model.changing.history import NetworkDifference, NewResult, SavedResult, inverted
from ...model.measures import module_properties
from ...progress import paced
from ..read import snapshots
from ..read.snapshots import Snapshot
from ..results.patches import Patch
from ..results.run import LARGEST_SWAP, Run
from ..session.faults import TooLarge
from . import module_relationships
from .revision import MOST_RELATIONSHIPS, Revision


class Repeated(NamedTuple):
    """The revision's number; and by part, how many rows were written to, and how many had vanished."""

    revision: int
    rewritten: Mapping[str, int]
    vanished: Mapping[str, int]


def publish(
    run: Run, last: SavedResult, snapshot: Snapshot, diff: NetworkDifference, new_result: NewResult
) -> Repeated | None:
    """Write what differs from the `last` result. None if all must be written; nothing has been then."""
    new, stamp, watch = new_result.saved, run.earlier, run.watch
    if not stamp or list(stamp.written) != run.parts(snapshot):
        return None
    if (new.asked, new.inputs) != (last.asked, last.inputs):
        return None
    with paced(watch, "finding the differences", len(new.ids), 3e5):
        if not _is_worth_it(last, new, diff, memberships="memberships" in stamp.written):
            return None
    revision = Revision(run.lock, run.network, last, watch, successor=run)
    if not revision.modules.is_intact:
        return None
    snapshot = snapshots.with_checksums(run.lock.database, snapshot, stamp, watch)
    repairs = revision.find_repairs(snapshot, diff, new.outcome.node_index, new.outcome.link_of_row)
    try:
        rewritten = revision.publish(snapshot, diff, repairs, new_result)
    except TooLarge:
        if run.id == stamp.run:  # it is current already
            raise
        return None
    run.warn_of_clashes(snapshot, revision.vanished)
    return Repeated(revision.number, rewritten, revision.vanished)


def _is_worth_it(last: SavedResult, new: SavedResult, diff: NetworkDifference, *, memberships: bool) -> bool:
    """Whether no more modules and memberships would change than there are, and one transaction holds them."""
    was, now = (module_properties(each.outcome, each.names) for each in (last, new))
    before = module_relationships.places_of(now["uid"], was["uid"])
    changed = int(np.sum(Patch.between(was, now, before).differs | (before < 0)))
    modules, total = changed + len(was["uid"]) - int(np.sum(before >= 0)), len(before)
    differences = module_relationships.differences(
        last.outcome, new.outcome, inverted(diff.node_before, len(last.ids)), memberships=memberships
    )
    relationships = sum(map(len, differences))
    total += sum(len(each.all.source) for each in differences)
    return (
        modules <= LARGEST_SWAP and relationships <= MOST_RELATIONSHIPS and modules + relationships <= total
    )
