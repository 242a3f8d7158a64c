"""Answering the pictures' queries from a result's tables, where there is no database."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..model.changing.status import RunStatus
from ..model.tables import Tables
from .reader import Reader, Row, Unavailable

_INSIDE = 12  # parts or nodes in a disc


def reader_of(tables: Tables, name: str, chosen: Sequence[int] = ()) -> Reader:
    """With uids `chosen`, which must be of one level, the network is shown as having only those."""
    summary, answers = tables.summary, _Answers(tables, chosen)
    facts = {
        "network": summary.get("network", name),
        "nodes": summary["nodes"],
        "modules": summary["levels"][0]["modules"],
        "levels": len(summary["levels"]),
        "best_level": summary.get("best_level") if answers.level is None else answers.level,
        "structure": summary.get("structure"),
        "directed": tables.directed,
        "written": summary.get("written", ["nodes", "memberships", "links"]),
        "run": summary.get("run") or "",
        "status": RunStatus.COMPLETE,
        "out_of_date": False,
    }
    return Reader(lambda query, _, **given: getattr(answers, query.replace("-", "_"))(**given), facts)


def _rows(frame: pd.DataFrame) -> list[Row]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


class _Answers:
    """A method for each named query, with the columns that pictures use."""

    def __init__(self, tables: Tables, chosen: Sequence[int]) -> None:
        modules, self._tables = tables.modules, tables
        modules["name"] = modules["title"].str.strip().replace("", None).fillna(modules["name"])
        self._modules = modules.sort_values("size", ascending=False, kind="stable")
        self._captions = tables.node_captions
        self._chosen = [self._by_uid(uid) for uid in chosen]
        if len(levels := sorted({row["level"] for row in self._chosen})) > 1:
            raise InputError(
                f"those modules are at levels {levels[0]} and {levels[-1]}: choose some of one level"
            )
        self.level = levels[0] if levels else None

    def _by_uid(self, uid: int) -> Row:
        if found := _rows(self._modules[self._modules["uid"] == uid]):
            return found[0]
        raise Unavailable(f"there is no module with uid {uid}: the table modules lists them")

    def _at(self, level: int) -> pd.DataFrame:
        return self._modules[self._modules["level"] == level]

    def _caption(self, id: str) -> str:
        return id if self._captions is None else str(self._captions.get(id, id))

    def _memberships(self, level: int) -> pd.DataFrame:
        rows = self._tables.memberships
        return rows[rows["level"] == level].sort_values("strength", ascending=False, kind="stable")

    def namesakes(self) -> list[Row]:
        later = self._modules[self._modules.duplicated(["level", "name"])]
        return _rows(
            later.assign(long_name=later["name"] + " #" + later["uid"].fillna(later["module"]).astype(str))
        )

    def ancestors(self, level: int = 0, module: int | None = None, uid: int | None = None) -> list[Row]:
        if uid is not None:
            level, module = (self._by_uid(uid)[key] for key in ("level", "module"))
        found = _rows(self._at(level)[self._at(level)["module"] == module])
        return found + (
            self.ancestors(level + 1, found[0]["parent"]) if found and found[0]["parent"] is not None else []
        )

    def module_map(self, level: int, limit: int, parent: int = -1, rank: int = 1) -> list[Row]:
        modules = self._at(level)
        if parent >= 0:
            modules = modules[modules["parent"] == parent]
        elif self._chosen:
            modules = modules[modules["uid"].isin([row["uid"] for row in self._chosen])]
        else:
            modules = modules[~((modules["volume"] == 0) & (modules["members"] == 1)).fillna(False)]
        shown, links = modules.head(limit), self._tables.module_links
        links = links[(links["level"] == level) & links["target"].isin(shown["module"])]
        inside = self._at(level - 1) if level else self._memberships(0).query("rank == 1")

        def row_of(row: Row) -> Row:
            own = inside[inside["parent" if level else "module"] == row["module"]].head(_INSIDE)
            nodes = [] if level else zip(own["id"], own["strength"], strict=True)
            overlaps = links[links["source"] == row["module"]].rename(columns={"target": "module"})
            return row | {
                "share": 1.0,
                "total": len(modules),
                "overlaps": _rows(overlaps),
                "parts": _rows(own) if level else [],
                "nodes": [{"id": id, "name": self._caption(id), "size": size} for id, size in nodes],
            }

        return list(map(row_of, _rows(shown)))

    def _lowest_under(self, level: int, modules: Sequence[int]) -> np.ndarray:
        for below in reversed(range(level)):
            modules = self._at(below)[self._at(below)["parent"].isin(modules)]["module"].tolist()
        return np.array(modules, int)

    def _hills(self, level: int, module: int) -> np.ndarray:
        if module < 0 and self.level is None:
            return self._at(0)["module"].to_numpy()
        if module < 0 and self.level is not None:
            return self._lowest_under(self.level, [row["module"] for row in self._chosen])
        if level:
            return self._lowest_under(level, [module])
        links = self._tables.module_links.query("level == 0 and (source == @module or target == @module)")
        links = links.sort_values("weight", ascending=False)
        return pd.unique(np.append(module, links["source"] + links["target"] - module))

    def subgraph(
        self, members: int, level: int = 0, module: int = -1, modules: int = 1, rank: int = 1000
    ) -> list[Row]:
        lowest, links = self._memberships(0), self._tables.links
        picked = lowest[
            lowest["module"].isin(self._hills(level, module)[:modules]) & (lowest["rank"] <= rank)
        ]
        picked = picked.groupby("module").head(members)
        heights = (picked["strength"] / picked["share"]).groupby(picked["id"]).max()
        rows: dict[str, dict[str, Any]] = {
            id: {"id": id, "caption": self._caption(id), "height": height, "shares": [], "links": []}
            for id, height in heights.sort_values(ascending=False, kind="stable").items()
        }
        shares = lowest[lowest["id"].isin(rows)].merge(self._at(0)[["module", "name", "uid"]])
        for share in _rows(shares.sort_values("rank", kind="stable")):
            rows[share["id"]]["shares"].append(share)
        for link in _rows(links[links["source"].isin(rows) & links["target"].isin(rows)]):
            rows[link["source"]]["links"].append(
                {"id": link["target"], "height": link["height"], "reversed": False}
            )
        return list(rows.values())
