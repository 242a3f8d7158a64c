"""A module's members through time, as a line of steps in a box of 100 by 100."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from .reader import Row


class Steps(NamedTuple):
    """`line` and `area` are SVG paths. `points` are each row's x and y, where y is 0 at `most` members."""

    line: str
    area: str
    points: list[tuple[float, float]]
    most: int
    start: datetime
    end: datetime


def steps(rows: Sequence[Row]) -> Steps | None:
    """For the rows of the query `timeline`; None if nothing has changed. It goes on until now, or the end."""
    if len(rows) < 2:
        return None
    start, last = rows[0]["time"], rows[-1]["time"]
    end = max(datetime.now(UTC), last) if rows[-1]["members"] else last
    span, most = max((end - start).total_seconds(), 1e-6), max(row["members"] or 0 for row in rows) or 1
    points = [
        (
            round(100 * (row["time"] - start).total_seconds() / span, 2),
            round(100 - 100 * (row["members"] or 0) / most, 2),
        )
        for row in rows
    ]
    line = f"M0 {points[0][1]}" + "".join(f"H{x}V{y}" for x, y in points[1:]) + "H100"
    return Steps(line, line + "V100H0Z", points, most, start, end)
