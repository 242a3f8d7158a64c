"""Picking the method for some options, and the preset that `auto` takes. This is the one place that does."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.options import Options
from ...model.settings import flag_name
from .. import methods
from ..graph.network import Network
from ..methods.contract import Cost, Method
from ..methods.moduland.cost import excess


class Choice(NamedTuple):
    """A method's name, and the options with every choice made."""

    name: str
    options: Options

    @property
    def method(self) -> Method:
        return methods.every()[self.name]


@dataclass(frozen=True)
class Plan:
    """How a network will be run, why with that preset, and at what cost."""

    choice: Choice
    reason: str
    cost: Cost


def choose(options: Options, preset: str | None = None) -> Choice:
    """The method that the options ask for; they may be refused. Only `plan` tells if `auto` needs `fast`."""
    preset = preset or options.preset
    if preset == "auto":
        preset = "exact" if _needs_paper(options) else methods.DEFAULT
    named = [name for name, method in methods.every().items() if _has_any(options, method.named_by)]
    offered = named or [name for name, method in methods.every().items() if preset in method.presets]
    for name in offered:
        if not _refused(name, options):
            return Choice(name, methods.every()[name].resolve(options, preset))
    asked = methods.every()[named[0]].named_by if named else {"preset": preset}
    if not named and options.preset == "auto" and (option := _needs_paper(options)):
        asked = {option: options.record()[option]}
    flags = " ".join(f"{flag_name(name)} {value}" for name, value in asked.items())
    refused, implied = _refused(offered[0], options)[0], methods.every()[offered[0]].implies
    flag = flag_name(refused)
    if refused in implied:
        raise InputError(f"the modules of {flags} come with {flag} {implied[refused]}: leave out {flag}")
    raise InputError(f"{flags} can't be used with {flag}: leave one of them out")


def plan(network: Network, options: Options) -> Plan:
    """Choose for this network, or refuse it if it is past a limit of the method's."""
    choice, reason = choose(options), "as asked"
    if options.preset == "auto" and (option := _needs_paper(options)):
        if too_much := excess(network, choice.options):
            choice = choose(options, "fast")
        reason = f"{flag_name(option)} needs the paper's method, and "
        reason += f"exact would {too_much}" if too_much else "it fits"
    elif options.preset == "auto":
        reason = "it finds groups best, and no option needs the paper's method"
    return Plan(choice, reason, choice.method.cost(network, choice.options))


def of_result(summary: Mapping[str, Any], threads: int | None = None) -> Choice:
    """What a stored result was computed with, to go on with on this machine."""
    options = Options.of(summary["options"] | {"threads": threads, "scheduler": None})
    return Choice(summary.get("method") or choose(options).name, options)


def check_memory(network: Network, cost: Cost, memory: float) -> None:
    """Refuse at once a run that can't fit."""
    if cost.least > memory:
        raise InputError(
            f"{network.size:,} nodes and {network.links:,} links need about {cost.likely / 1e9:,.0f} GB "
            f"with these options (at least {cost.least / 1e9:,.0f}), "
            f"and there are {memory / 1e9:.1f}: {cost.mend}"
        )


def _has_any(options: Options, values: Mapping[str, Any]) -> bool:
    return any(getattr(options, name) == value for name, value in values.items())


def _refused(method: str, options: Options) -> list[str]:
    """The options that were given, and that a method does not accept."""
    taken, implied = options.taken_by(method), methods.every()[method].implies
    return [
        name for name, value in options.given().items() if name not in taken and implied.get(name) != value
    ]


def _needs_paper(options: Options) -> str | None:
    """The first option that makes `auto` take `exact` or `fast`.

    The default's own landscape or hills keep it from that. `--merge none` does not, since that is also a way
    to see the paper's hills unmerged.
    """
    own = methods.every()[methods.DEFAULT].implies
    if _has_any(options, {name: own[name] for name in ("landscape", "hills")}):
        return None
    taken = options.taken_by(methods.DEFAULT)
    return next((name for name in options.given() if name not in taken), None)
