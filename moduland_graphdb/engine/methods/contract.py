"""What a method says of itself. Planning picks one, and all that follows uses it only through this."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...model.changing.history import NetworkDifference, SavedResult
from ...model.options import Options
from ..context import Context
from ..graph.network import Network
from ..levels.joining import WholeHierarchy


class Cost(NamedTuple):
    """The bytes that a run is likely and sure to need, and what to do if there are fewer."""

    likely: float
    least: float
    mend: str = "use a machine with more"


def _as_given(options: Options, preset: Any) -> Options:
    return replace(options, preset=preset)


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way from a network to levels of modules.

    It accepts the options that are declared for it or for all (see `Options.taken_by`). Every function but
    `resolve` gets the options as `resolve` has left them, and finds their properties in `Context.inputs`.

    Attributes:
        version: raise it whenever results change. The next update of a stored result then runs in full.
        presets: the values of `--preset` that lead to it, if it accepts the other options.
        named_by: values of other options that ask for this method, whatever the preset.
        implies: values of other methods' options that are true of it too, and that it therefore accepts.
        resolve: makes every choice that the options and the preset leave open, or refuses them.
        cost: also refuses a network that is past a limit of the method's.
        update: the same number of levels for a network that has changed a little; None if it can't.
        update_obstacle: why a result with these options can't be updated, if it can't.
        if_collapsed, if_shattered: what to try after one huge module, or after very many tiny ones.
        keeps_islands_whole: whether one module for one of several components is an answer, not a collapse.
        has_hills: whether its modules are hills that can be correlated and merged.
        uses_blas: whether it multiplies dense matrices, whose threads must then be limited.
    """

    version: int
    presets: Collection[str]
    named_by: Mapping[str, Any] = field(default_factory=dict)
    implies: Mapping[str, Any] = field(default_factory=dict)
    resolve: Callable[[Options, str], Options] = _as_given
    cost: Callable[[Network, Options], Cost]
    compute: Callable[[Network, Context], WholeHierarchy]
    update: Callable[[SavedResult, NetworkDifference, Network, Context], WholeHierarchy] | None = None
    update_obstacle: Callable[[Options], str | None] = lambda options: None
    if_collapsed: Callable[[Options], str] = lambda options: "it may have no groups"
    if_shattered: Callable[[Options], str] = lambda options: "read a higher level, if it has one"
    keeps_islands_whole: bool = False
    has_hills: bool = False
    uses_blas: bool = False
