"""Figures as files."""

import os
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..errors import InputError

FORMATS = ("png", "svg", "pdf")


def check_figure(path: Path) -> None:
    """Refuse, before any work, a name that `save_figure` could not write."""
    if path.suffix.lower().lstrip(".") not in FORMATS:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputError(f"{path} can't be written: name a file in a folder that exists and is yours")


def save_figure(figure: Figure, path: Path) -> None:
    """Write the figure whole or not at all, in the format that its name ends in."""
    check_figure(path)
    aside = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        figure.savefig(aside, format=path.suffix.lower().lstrip("."), dpi=200)
        aside.replace(path)
    except OSError as error:
        raise InputError(f"{path} can't be written ({error.strerror}): name another file") from error
    finally:
        aside.unlink(missing_ok=True)


def attack_figure(table: pd.DataFrame, name: str) -> Figure:
    """Efficiency against nodes removed, a curve for each measure; they differ in dashes too, for print."""
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    styles = {"bridgeness": ("#0072b2", "-"), "betweenness": ("#d55e00", "--"), "degree": ("#444444", "-.")}
    styles = ({"brokerage": ("#009e73", ":")} if "brokerage" in table else {}) | styles
    for measure, (colour, dashes) in styles.items():
        axes.plot(table["removed"], table[measure], dashes, color=colour, linewidth=2, label=measure)
    axes.set(xlabel="nodes removed", ylabel="network efficiency", xlim=(0, table["removed"].max()))
    axes.set_title(f"Attack on {name}", loc="left", parse_math=False)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(title="removed by", frameon=False)
    axes.grid(color="#e8e8e8")
    axes.spines[["top", "right"]].set_visible(False)
    return figure
