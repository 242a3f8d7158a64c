"""Overlapping, hierarchical communities for networks in Neo4j, by the ModuLand method."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from . import _moved
from .errors import DatabaseError, InputError, ModulandError, ModulandWarning
from .model.options import Options
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .model.data import NetworkData
    from .model.explaining.reasons import Explanation
    from .model.result import Result
    from .model.tables import Tables
    from .service.client import Client, connect
    from .service.computing.analysis import analyze
    from .service.computing.comparison import compare, compare_modules
    from .service.computing.compiling import prepare
    from .service.computing.graphrag import graphrag_communities
    from .service.computing.replaying import Replay, replay
    from .service.computing.studies import attack, zone
    from .service.views.plotting import draw
    from .service.watching.watcher import watch

__all__ = [
    "Client",
    "DatabaseError",
    "Explanation",
    "InputError",
    "ModulandError",
    "ModulandWarning",
    "NetworkData",
    "Options",
    "Replay",
    "Result",
    "Tables",
    "analyze",
    "attack",
    "compare",
    "compare_modules",
    "connect",
    "draw",
    "graphrag_communities",
    "prepare",
    "replay",
    "watch",
    "zone",
]

# Loaded on first use, so that `moduland --help` does not wait for pandas and numba.
_HOMES = {
    "NetworkData": ".model.data",
    "Result": ".model.result",
    "Tables": ".model.tables",
    "analyze": ".service.analysis",
    "attack": ".service.studies",
    "Replay": ".service.computing.replaying",
    "replay": ".service.computing.replaying",
    "zone": ".service.studies",
    "compare_modules": ".service.computing.comparison",
    "Explanation": ".model.explaining.reasons",
    "compare": ".service.comparison",
    "graphrag_communities": ".service.computing.graphrag",
    "prepare": ".service.computing.compiling",
    "draw": ".service.views.plotting",
    "watch": ".service.watching.watcher",
    "Client": ".service.client",
    "connect": ".service.client",
}
sys.meta_path.insert(0, _moved.Finder())


def _load(name: str) -> object:
    if name in _moved.HOMES:
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these
    __getattr__ = _load

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
