"""The reference of the Python interface.

Signatures come from the source: at run time, names such as `Graph` have become long unions.
"""

import ast
import dataclasses
import inspect
import re
import textwrap
from collections.abc import Iterator
from types import ModuleType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import moduland_graphdb
from moduland_graphdb.files.options import ReadOptions
from moduland_graphdb.model import data, property_rules
from moduland_graphdb.model.changing.continuity import Continuity
from moduland_graphdb.model.changing.watching import Watching
from moduland_graphdb.model.options import Options
from moduland_graphdb.model.plotting import Plotting
from moduland_graphdb.model.settings import Settings, alternatives
from moduland_graphdb.service import keywords
from moduland_graphdb.service.computing import comparison
from moduland_graphdb.service.database.runs import RunReport
from moduland_graphdb.service.database.updates import UpdateReport
from moduland_graphdb.service.jobs import JobReport, run_job
from moduland_graphdb.store.ingest import IngestReport
from moduland_graphdb.store.networks.projections import ProjectReport
from moduland_graphdb.store.options import Connection, Projection

from . import docstrings
from .markdown import fenced, link, prose, table

_INTRODUCTION = """# Python reference

Every public function and class, with its signature and an example. [Python](../python.md) shows how they are
used together. Import them from `moduland_graphdb`, unless their entry names another module."""
_REPORTS = (RunReport, UpdateReport, IngestReport, ProjectReport, JobReport, comparison.Agreement)
# What each `**options: Unpack[...]` stands for.
_KEYWORDS: dict[str, dict[str, type[Settings]]] = {
    "MethodKeywords": {"Method keywords": Options},
    "ReadingKeywords": {"Reading keywords": ReadOptions},
    "AnalysisKeywords": {"Method keywords": Options, "Reading keywords": ReadOptions},
    "ProjectionKeywords": {"Projection keywords": Projection},
    "ConnectionKeywords": {"Connection keywords": Connection},
    "WatchKeywords": {
        "Watching keywords": Watching,
        "Continuity keywords": Continuity,
        "Connection keywords": Connection,
    },
    "WatchingKeywords": {"Watching keywords": Watching},
    "ContinuityKeywords": {"Continuity keywords": Continuity},
    "PlotKeywords": {"Plot keywords": Plotting},
}
_ALIASES = {"Graph": data, "Properties": property_rules, "Grouping": comparison}
_WIDTH = 80


def blocks() -> Iterator[str]:
    """The page's headings, paragraphs and tables."""
    public = [getattr(moduland_graphdb, name) for name in moduland_graphdb.__all__]
    functions: list[Any] = [*filter(inspect.isfunction, public), run_job]
    errors = [each for each in public if inspect.isclass(each) and issubclass(each, Exception)]
    classes = [each for each in public if inspect.isclass(each) and each not in errors]

    yield _INTRODUCTION
    yield table(
        ["name", "is for"],
        [
            [link(each.__name__, f"`{each.__name__}`"), next(docstrings.blocks(inspect.getdoc(each)))]
            for each in (*functions, *classes)
        ],
    )
    yield "## Functions"
    for function in functions:
        yield f"### `{function.__name__}`"
        if function not in public:
            yield f"Import it from `{function.__module__}`."
        yield from _function(function)
    for cls in classes:
        yield from _class(cls, "##", [*public, *_REPORTS])
    yield "## Reports"
    yield "The functions and methods above return these. You don't make them yourself."
    for report in _REPORTS:
        yield from _class(report, "###", [*_REPORTS])
    yield "## Errors and warnings"
    for error in sorted(errors, key=lambda error: (issubclass(error, Warning), len(error.__mro__))):
        yield f"### `{error.__name__}`"
        yield from docstrings.blocks(inspect.getdoc(error))
        yield "It derives from " + " and ".join(f"`{base.__name__}`" for base in error.__bases__) + "."
    yield from _keywords()
    yield "## Type names"
    yield "The signatures use these names for what an argument may be."
    yield table(
        ["name", "stands for"], [[f"`{name}`", _alias(name, home)] for name, home in _ALIASES.items()]
    )


def _source(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _type(annotation: ast.expr | None) -> str:
    quoted = isinstance(annotation, ast.Constant) and isinstance(annotation.value, str)
    text = ast.unparse(annotation) if annotation else ""
    return (text[1:-1] if quoted else text).replace("builtins.", "").replace("'", '"')


def _signature(function: ast.FunctionDef, live: inspect.Signature) -> str:
    def declared(argument: ast.arg, default: ast.expr | None = None, stars: str = "") -> str:
        kind = _type(argument.annotation)
        if default and isinstance(number := live.parameters[argument.arg].default, int | float):
            default = ast.Constant(number)  # not the name of a constant
        value = " = " + ast.unparse(default).replace("'", '"') if default else ""
        return stars + argument.arg + (f": {kind}" if kind and not kind.startswith("Unpack") else "") + value

    given = function.args
    positional = [*given.posonlyargs, *given.args]
    defaults = [*[None] * (len(positional) - len(given.defaults)), *given.defaults]
    parts = list(map(declared, positional, defaults))
    if given.posonlyargs:
        parts.insert(len(given.posonlyargs), "/")
    if given.vararg or given.kwonlyargs:
        parts.append(declared(given.vararg, stars="*") if given.vararg else "*")
    parts += map(declared, given.kwonlyargs, given.kw_defaults)
    if given.kwarg:
        parts.append(declared(given.kwarg, stars="**"))
    parts = [part for part in parts if part not in ("self", "cls")]
    name, returns = function.name, f" -> {_type(function.returns)}"
    if len(line := f"{name}({', '.join(parts)}){returns}") <= _WIDTH:
        return line
    return f"{name}(\n" + "".join(f"    {part},\n" for part in parts) + f"){returns}"


def _function(thing: Any) -> Iterator[str]:
    function = _source(thing)
    yield fenced("python", _signature(function, inspect.signature(thing)))
    told = list(docstrings.blocks(ast.get_docstring(function)))
    examples = [block for block in told if block.startswith("```")]
    yield from (block for block in told if block not in examples)
    rest = function.args.kwarg
    if rest and (unpacked := re.fullmatch(r"Unpack\[(\w+)\]", _type(rest.annotation))):
        groups = " and the ".join(link(title, title.lower()) for title in _KEYWORDS[unpacked[1]])
        yield f"`**{rest.arg}` takes the {groups}."
    yield from examples


def _class(cls: type, depth: str, described: list[Any]) -> Iterator[str]:
    body = _source(cls).body
    members = [each for each in body if isinstance(each, ast.FunctionDef) and not each.name.startswith("_")]
    properties = [each for each in members if isinstance(vars(cls)[each.name], property)]
    fields = [ast.unparse(each).replace("'", '"') for each in body if isinstance(each, ast.AnnAssign)]

    yield f"{depth} `{cls.__name__}`"
    if fields and not issubclass(cls, Settings):
        plain = [field.split(" = field(")[0] for field in fields]
        yield fenced("python", "\n    ".join([f"class {cls.__name__}:", *plain]))
    yield from docstrings.blocks(inspect.getdoc(cls))
    if cls is Options:
        yield f"Its fields are the {link('Method keywords', 'method keywords')}."
    for base in cls.__bases__:
        if base in described:
            yield f"It also has all that {link(base.__name__, f'`{base.__name__}`')} has."
    yield table(
        ["property", "type", "meaning"],
        [
            [f"`{each.name}`", f"`{_type(each.returns)}`", prose(ast.get_docstring(each) or "")]
            for each in properties
        ],
    )
    for method in sorted((each for each in members if each not in properties), key=lambda each: each.name):
        yield f"{depth}# `{cls.__name__}.{method.name}`"
        yield from _function(getattr(cls, method.name))


def _keywords() -> Iterator[str]:
    yield "## Keywords"
    yield "These are the [commands' options](commands.md), spelt with underscores."
    for typed, groups in _KEYWORDS.items():
        if len(groups) == 1:
            ((title, group),) = groups.items()
            fields = {field.name: field for field in dataclasses.fields(group)}
            hints = get_type_hints(getattr(keywords, typed))
            yield f"### {title}"
            yield table(
                ["keyword", "takes", "meaning"],
                [[f"`{name}`", _takes(hint), _meaning(fields[name])] for name, hint in hints.items()],
            )


def _takes(hint: Any) -> str:
    """The choices, or the types without their parameters."""
    names: list[str] = []
    for kind in alternatives(hint):
        if get_origin(kind) is Literal:
            names += [f'"{choice}"' for choice in get_args(kind)]
        elif kind is not type(None):
            names.append((get_origin(kind) or kind).__name__)
    return ", ".join(f"`{name}`" for name in dict.fromkeys(names))


def _meaning(field: dataclasses.Field[Any]) -> str:
    default = "" if field.default is None else f" Default: `{field.default!r}`.".replace("'", '"')
    return (prose(field.metadata.get("help", "")) + default).strip()


def _alias(name: str, home: ModuleType) -> str:
    for line in ast.parse(inspect.getsource(home)).body:
        if isinstance(line, ast.AnnAssign) and ast.unparse(line.target) == name:
            return f"`{_type(line.value)}`"
    raise LookupError(f"{home.__name__} declares no type {name}")
