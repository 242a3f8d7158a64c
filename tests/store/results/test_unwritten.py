"""A query that needs what `--write` left out says so."""

import pytest

from moduland_graphdb.store.queries import library
from tests.support import views

VALUES = {"uid": 0, "module": 0, "first": 0, "second": 1, "node": "garlic", "text": "ga", "property": "id"}


def answers(client, heard):
    """Each named query's rows, and whether it warned."""
    found = {}
    for name, query in library.queries().items():
        if name not in ("networks", "runs", "changes", "change-counts", "module", "freshness"):
            needed = {p.name: VALUES[p.name] for p in query.parameters if p.required and p.name != "network"}
            heard.warnings.clear()
            rows = client.query(name, "n", **needed | ({"level": 1} if name == "hierarchy-down" else {}))
            found[name] = rows, " ".join(heard.warnings)
    return found


def test_no_query_loses_rows_in_silence(client, heard):
    client.run("n", graph=views.kitchen(), preset="exact")
    whole = answers(client, heard)
    assert not any(warning for _, warning in whole.values())
    for part, others in (
        ("nodes", "memberships,links"),
        ("memberships", "nodes,links"),
        ("links", "nodes,memberships"),
    ):
        client.run("n", write=others, preset="exact")
        for name, (rows, warning) in answers(client, heard).items():
            if len(rows) < len(whole[name][0]) or rows.isna().sum().sum() > whole[name][0].isna().sum().sum():
                assert f"{part}, which this query needs" in warning, (name, part)
            elif name in ("modules", "levels", "members", "hubs"):
                assert not warning, (name, part)


@pytest.mark.parametrize("query", ["members", "MATCH (n)-[:IN_MODULE]->() RETURN n.id"])
def test_the_command_says_so_and_its_advice_works(client, moduland, query):
    client.run("n", graph=views.kitchen(), write="nodes")
    ask = ("query", query, "--network", "n", "--param", "module=0", "--format", "csv")
    assert "wrote no memberships, which this query needs: run it again without --write" in moduland(*ask).err
    assert moduland("run", "n").code == 0
    done = moduland(*ask)
    assert (done.err, len(done.out.splitlines()) > 1) == ("", True)
