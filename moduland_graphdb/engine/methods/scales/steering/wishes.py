"""Refusing wishes that contradict each other, or the network."""

from .....errors import InputError
from .....model.options import Options
from .known import Known


def shape_levels(options: Options) -> list[str]:
    """The given options that change the levels once they are found."""
    return [name for name in ("modules", "max_size", "min_size", "known") if getattr(options, name)]


def check(options: Options) -> None:
    """What can be told without a network."""
    least, most = options.min_size, options.max_size
    if least and most and least > most:
        raise InputError(f"--min-size {least} is above --max-size {most}: lower the one or raise the other")
    if options.levels == 1 and most and (options.modules or options.known):
        raise InputError(
            f"--max-size and {'--modules' if options.modules else '--known'} each need a level of their own: "
            "give --levels 2 or more"
        )


def check_against(options: Options, nodes: int, known: Known | None) -> None:
    """For a network of so many nodes."""
    count, least = options.modules, options.min_size or 1
    if least > nodes:
        raise InputError(f"--min-size {least:,} is more than the network's {nodes:,} nodes: lower it")
    if not count:
        return
    if count * least > nodes:
        each = f" of --min-size {least:,}" * (least > 1)
        raise InputError(
            f"{nodes:,} nodes can't make --modules {count:,}{each}: ask for {nodes // least:,} at most"
        )
    if known is None:
        return
    fewest, most = len(known.names), len(known.names) + nodes - int((known.group >= 0).sum())
    if not fewest <= count <= most:
        mend = f"{fewest:,} at least" if count < fewest else f"{most:,} at most"
        raise InputError(
            f"--known {options.known!r} has {fewest:,} groups, which can't be in --modules {count:,}: "
            f"ask for {mend}"
        )
