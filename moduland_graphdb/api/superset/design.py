"""What the dashboard shows: its datasets, and its charts row by row."""

from typing import Any, NamedTuple

TEXT, WHOLE, REAL = "TEXT", "INTEGER", "REAL"
MODULES, MEMBERS, BARS, CHANGES = 50, 100, 12, 500
_MODULE = (TEXT, "name || ' #' || coalesce(uid, module)")  # names may be alike
_FORMATS = {"share": ".0%", "strength": ",.1f", "count": ",d", "nodes": ",d"}


class Dataset(NamedTuple):
    """A named query's answer, as SQL sees it. A column is its type, or its type and an expression."""

    query: str
    parameters: dict[str, Any]
    columns: dict[str, str | tuple[str, str]]
    where: str


class Chart(NamedTuple):
    """`width` is in twelfths of the page, and `settings` are those of Superset's chart of that `kind`."""

    title: str
    dataset: str
    kind: str
    width: int
    settings: dict[str, Any]


DATASETS = {
    "result": Dataset("runs", {}, dict.fromkeys(("nodes", "links", "revision"), WHOLE), '"current"'),
    "freshness": Dataset(
        "freshness",
        {},
        {
            "health": TEXT,
            "checked": (TEXT, "replace(substr(checked, 1, 16), 'T', ' ') || ' UTC'"),
            "changed": (TEXT, "replace(substr(changed, 1, 16), 'T', ' ') || ' UTC'"),
            "last_failure": (
                TEXT,
                "coalesce(replace(substr(failed, 1, 16), 'T', ' ') || ': ' || failure, 'none')",
            ),
        },
        "health IS NOT NULL",
    ),
    "level": Dataset("levels", {}, dict.fromkeys(("level", "modules"), WHOLE), "best"),
    "sizes": Dataset(
        "module-sizes",
        {"level": "best"},
        {
            "size": (TEXT, "CASE largest WHEN 1 THEN '1' ELSE smallest || '–' || largest END"),
            "smallest": WHOLE,
            "modules": WHOLE,
        },
        "modules IS NOT NULL",
    ),
    "modules": Dataset(
        "modules",
        {"level": "best", "limit": 100_000},
        {
            "module": _MODULE,
            "uid": WHOLE,
            "members": (WHOLE, "coalesce(members, round(effective_size))"),
            "stability": REAL,
        },
        "name IS NOT NULL",
    ),
    "members": Dataset(
        "top-members",
        {"level": "best", "modules": MODULES, "members": MEMBERS, "limit": MODULES * MEMBERS},
        {
            "module": _MODULE,
            "node": (TEXT, "caption"),
            "share": REAL,
            "strength": REAL,
        },
        "id IS NOT NULL",
    ),
    "bridges": Dataset(
        "bridges",
        {"limit": BARS},
        {
            "node": (TEXT, "CASE caption WHEN id THEN id ELSE caption || ' (' || id || ')' END"),
            "bridgeness": REAL,
        },
        "id IS NOT NULL",
    ),
    "change counts": Dataset(
        "change-counts",
        {},
        {"level": WHOLE, "what": (TEXT, "\"of\" || ' ' || change"), "count": WHOLE},
        "change IS NOT NULL",
    ),
    "changes": Dataset(
        "changes",
        {"limit": CHANGES},
        {
            "change": TEXT,
            "level": WHOLE,
            "node": (TEXT, "coalesce(caption, '')"),
            "from_module": (TEXT, "coalesce(from_name || ' #' || from_uid, '')"),
            "to_module": (TEXT, "coalesce(to_name || ' #' || to_uid, '')"),
            "nodes": WHOLE,
        },
        "change IS NOT NULL",
    ),
}


def _most(column: str) -> dict[str, str]:
    return {"expressionType": "SQL", "sqlExpression": f"MAX({column})", "label": column}


def _number(title: str, dataset: str, column: str) -> Chart:
    settings = {"metric": _most(column), "y_axis_format": ",d", "header_font_size": 0.6}
    return Chart(title, dataset, "big_number_total", 3, settings)


def _bars(title: str, dataset: str, label: str, value: str, **more: Any) -> Chart:
    settings = {
        "x_axis": label,
        "x_axis_force_categorical": True,
        "metrics": [_most(value)],
        "orientation": "horizontal",
        "row_limit": BARS,
        "order_desc": True,
        "x_axis_sort": value,
        "x_axis_sort_asc": True,
        "xAxisLabelInterval": "0",
        "show_value": True,
        "show_legend": False,
        "y_axis_format": ",d",
    }
    return Chart(title, dataset, "echarts_timeseries_bar", 4, settings | more)


def _table(title: str, dataset: str, width: int, order: list[tuple[str, bool]]) -> Chart:
    settings = {
        "query_mode": "raw",
        "all_columns": list(DATASETS[dataset].columns),
        "order_by_cols": [f'["{column}", {str(rising).lower()}]' for column, rising in order],
        "row_limit": 2 * MODULES * MEMBERS,  # Superset warns of a table that reaches its limit
        "page_length": 10,
        "column_config": {name: {"d3NumberFormat": text} for name, text in _FORMATS.items()},
        "show_cell_bars": False,
        "allow_render_html": False,  # names are the user's text
    }
    return Chart(title, dataset, "table", width, settings)


FILTERED = "Members"  # the chart that the filter on modules applies to
# Each row's height, in units of 8 pixels, and its charts.
ROWS = [
    (24, [_table("Freshness", "freshness", 12, [("health", True)])]),
    (
        14,
        [
            _number("Nodes", "result", "nodes"),
            _number("Links", "result", "links"),
            _number("Level shown", "level", "level"),
            _number("Modules at that level", "level", "modules"),
        ],
    ),
    (
        48,
        [
            _bars("Largest modules, by members", "modules", "module", "members"),
            _bars(
                "Module sizes: modules by effective members",
                "sizes",
                "size",
                "modules",
                row_limit=64,
                timeseries_limit_metric=_most("smallest"),
                x_axis_sort="smallest",
            ),
            _bars("Top bridges, by bridgeness", "bridges", "node", "bridgeness", y_axis_format=".3~r"),
        ],
    ),
    (
        62,
        [
            _table(FILTERED, "members", 4, [("strength", False)]),
            _table("Changes, counted", "change counts", 3, [("level", True), ("what", True)]),
            _table("Changes in the last run or update", "changes", 5, [("nodes", False), ("level", True)]),
        ],
    ),
]
