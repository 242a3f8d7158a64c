"""`compare`: a run against known groups, or against another run."""

import dataclasses
import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import InputError
from ...model.options import MEMBER_SHARE, Options
from ...store.options import Connection
from ..console import ConsoleProgress
from ..flags import with_flags
from ..output import plain_rows, print_rows, print_table

app = typer.Typer()

_NAMED = 5
_SCORES = {
    "adjusted_mutual_information": "adjusted mutual information",
    "overlapping_nmi": "overlapping NMI (McDaid, max)",
    "omega": "omega index",
    "f1": "best-match F1",
}


@app.command(rich_help_panel="Closer looks")
@with_flags
def compare(
    run: Annotated[str, typer.Argument(help="A stored network, or a folder that analyze or export wrote.")],
    connection: Connection,
    other: Annotated[str | None, typer.Argument(help="Another of those, or a file of known groups.")] = None,
    property: Annotated[
        str | None,
        typer.Option(help="The node property, or the file's column, that holds the groups.", metavar="NAME"),
    ] = None,
    lines: Annotated[bool, typer.Option("--lines", help="Each line of the file is one group's ids.")] = False,
    encoding: Annotated[str | None, typer.Option(help="The file's encoding.", metavar="NAME")] = None,
    level: Annotated[int, typer.Option(min=0, help="The level of the runs to compare.")] = 0,
    member_share: Annotated[
        float, typer.Option(help="A node counts as a member of its strongest module, and from this share on.")
    ] = MEMBER_SHARE,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    by_module: Annotated[
        bool, typer.Option("--by-module", help="List each module's best match, and who differs.")
    ] = False,
) -> None:
    """Score a run's modules against known groups or another run's modules."""
    from ...files.groups import read_groups
    from ...files.opening.paths import paths_in
    from ...service.client import connect
    from ...service.computing import comparison

    progress = ConsoleProgress()

    def memberships(name: str, column: str | None = None, ids: Any = ()) -> Any:
        if Path(paths_in(name)[0]).exists():
            return read_groups(name, ids, column=column, lines=lines, encoding=encoding, progress=progress)
        with connect(**connection.given(), progress=progress) as client:
            if column is None:
                return client.tables(name).memberships
            data = client.read(name, Options(unweighted=True), node_properties=[column])
        if column not in data.node_attributes or data.node_attributes[column].isna().all():
            raise InputError(f"no node of {name!r} has the property {column!r}: check --property")
        return data.node_attributes[column].set_axis(data.ids)

    if other is None and (property is None or Path(run).exists()):
        raise InputError(
            "name what to compare with: a file of groups, another run, or a stored network's --property"
        )
    ours = memberships(run)
    known = memberships(other or run, property, ours["id"].unique())
    if by_module:
        _print_matches(
            comparison.compare_modules(ours, known, level=level, member_share=member_share), as_json
        )
        return
    scores = dataclasses.asdict(comparison.compare(ours, known, level=level, member_share=member_share))
    if as_json:
        print(json.dumps(scores))
        return
    print(
        f"{scores['modules']:,} modules against {scores['groups']:,} groups, "
        f"on the {scores['nodes']:,} nodes in both"
    )
    print_table(["measure", "score"], [(label, round(scores[name], 4)) for name, label in _SCORES.items()])


def _print_matches(matches: Any, as_json: bool) -> None:
    def few(ids: list[str]) -> str:
        return ", ".join(ids[:_NAMED]) + f" and {len(ids) - _NAMED:,} more" * (len(ids) > _NAMED)

    if not as_json:
        matches = matches.assign(**{side: matches[side].map(few) for side in ("only_here", "only_there")})
    print_rows(list(matches.columns), plain_rows(matches), "json" if as_json else "table")
