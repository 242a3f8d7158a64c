"""Giving `drawing` a reader of one whole run."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ...drawing.reader import Reader, Row, Unavailable
from ...store.queries.answering import request
from ...store.session.consistency import StillChanging
from ..client import Client

T = TypeVar("T")

_ATTEMPTS = 5


class UnknownNetwork(Unavailable):
    """No network has that name."""


def ask(client: Client, name: str, network: str | None = None, **parameters: Any) -> list[Row]:
    """A named query's rows. It doesn't wait for a run that is writing, which can take minutes."""
    asked = request(name, network, parameters)._replace(explain_empty=False)  # views say that themselves
    columns, rows = client.answer(asked, wait=False)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def find(client: Client, network: str) -> Reader:
    """A reader of the network as it is now."""
    for facts in ask(client, "networks"):
        if facts["network"] == network:
            return Reader(partial(ask, client), facts)
    raise UnknownNetwork(f"there is no network {network!r}: `moduland list` shows the names")


def of_one_run(client: Client, network: str, view: Callable[[Reader], T]) -> T:
    """Build a view from several queries, and again if a run or an update was published between them."""
    for _ in range(_ATTEMPTS):
        reader = find(client, network)
        try:
            built = view(reader)
        except StillChanging:  # it has waited or tried again already, and may have no time left
            raise
        except Exception:  # rows of two runs or revisions need not fit together
            if find(client, network).has_result_of(reader):
                raise
        else:
            if find(client, network).has_result_of(reader):
                return built
    raise StillChanging(f"new results were published during each of {_ATTEMPTS} readings: try again later")
