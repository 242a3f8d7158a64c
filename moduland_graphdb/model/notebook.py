"""A result at a glance, as the HTML that a notebook shows."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd

_MODULES, _MEMBERS, _BRIDGES = 8, 5, 5
_STRUCTURE = {
    "clear": "The groups are clear.",
    "weak": "The groups are weak, so check their stability.",
    "none": "There is no more group structure than chance gives.",
}


def summary_html(
    summary: Mapping[str, Any],
    table: Callable[[str], pd.DataFrame],
    names: Sequence[str],
    captions: Mapping[str, str] | None = None,
) -> str:
    """Counts, levels, the largest modules of the level to read first, and the top bridges.

    `table` gives the result's tables, whose `names` are listed.
    """
    level = summary.get("best_level", 0)

    def read(id: str) -> str:
        return id if captions is None else captions[id]

    modules = table("modules").query("level == @level").nlargest(_MODULES, "size")
    members = table("memberships")
    members = members[(members["level"] == level) & members["module"].isin(modules["module"])]
    strongest = members.sort_values("strength", ascending=False, kind="stable").groupby("module")["id"]
    listed = strongest.agg(lambda ids: ", ".join(map(read, ids.iloc[:_MEMBERS])))
    modules = modules.assign(
        name=modules["title"].fillna(modules["name"]), strongest=modules["module"].map(listed)
    )[["module", "name", "members", "stability", "strongest", "description"]]
    bridges = table("nodes").query("bridgeness > 0").nlargest(_BRIDGES, "bridgeness")
    levels = pd.DataFrame(summary["levels"]).rename(columns={"effective_modules": "effective modules"})
    pieces = [
        f"<p><b>{summary['nodes']:,} nodes and {summary['links']:,} links</b>, by the preset "
        f"{escape(summary['options']['preset'])}. {_STRUCTURE.get(summary.get('structure', ''), '')} "
        f"Read level {level} first.</p>",
        *(f"<p>Warning: {escape(warning)}</p>" for warning in summary.get("warnings", ())),
        _table("Levels", levels),
        _table(f"Largest modules of level {level}", modules),
        _table(
            "Top bridges", bridges.assign(node=bridges["id"].map(read))[["node", "bridgeness", "overlap"]]
        ),
        f"<p>Tables: {', '.join(f'<code>.{name}</code>' for name in names)}</p>",
    ]
    # MathJax would take the text between two dollar signs for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(pieces)}</div>'


def _table(title: str, frame: pd.DataFrame) -> str:
    if frame.empty:
        return ""
    cells = frame.dropna(axis=1, how="all").astype(object).map(_cell)
    return f"<p><b>{title}</b></p>{cells.to_html(index=False, border=0)}"


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, str):
        return value if len(value) <= 120 else value[:119] + "…"
    return f"{value:.3g}" if isinstance(value, float) and value < 100 else f"{value:,.0f}"
