"""Write service/keywords.py from the option classes: `make keywords`.

A type checker can't derive a function's keywords from a dataclass, so it gets them as TypedDicts.
"""

import ast
import dataclasses
import inspect
from pathlib import Path

from moduland_graphdb.files.options import ReadOptions
from moduland_graphdb.model.changing.continuity import Continuity
from moduland_graphdb.model.changing.watching import Watching
from moduland_graphdb.model.options import Options
from moduland_graphdb.model.plotting import Plotting
from moduland_graphdb.model.settings import Settings
from moduland_graphdb.store.options import Connection, Projection

TARGET = Path(__file__).resolve().parents[1] / "moduland_graphdb/service/keywords.py"

_HEAD = '''"""What `**options` takes, for editors and type checkers. `make keywords` writes this file."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypedDict

from ..files.options import Answer, Format, Frame
from ..model.options import Hills, Landscape, Merge, Preset
from ..model.property_rules import Properties
'''
_TAIL = '''

class AnalysisKeywords(MethodKeywords, ReadingKeywords, total=False):
    """The method's options and the reader's."""


class WatchKeywords(WatchingKeywords, ContinuityKeywords, ConnectionKeywords, total=False):
    """A watcher's options."""
'''


def _typed_dict(name: str, group: type[Settings], without: tuple[str, ...] = ()) -> str:
    (declared,) = ast.parse(inspect.getsource(group)).body
    assert isinstance(declared, ast.ClassDef)
    types = {
        ast.unparse(line.target): line.annotation for line in declared.body if isinstance(line, ast.AnnAssign)
    }
    lines = [f"\n\nclass {name}(TypedDict, total=False):", f'    """The fields of `{group.__name__}`."""', ""]
    for field in dataclasses.fields(group):
        if field.name not in without:
            path = "PathLike[str] | " if field.metadata.get("flag", {}).get("metavar") == "FILE" else ""
            lines.append(f"    {field.name}: {path}{ast.unparse(types[field.name])}".replace("'", '"'))
            if "help" in field.metadata and field.name != "format":  # whose help lists what its type does
                lines.append(f'    """{field.metadata["help"]}"""')
    return "\n".join(lines) + "\n"


def text() -> str:
    """What the file should hold."""
    groups = [
        _typed_dict("MethodKeywords", Options),
        _typed_dict("ReadingKeywords", ReadOptions),
        _typed_dict("ProjectionKeywords", Projection, without=("labels", "types")),
        _typed_dict("ConnectionKeywords", Connection),
        _typed_dict("WatchingKeywords", Watching),
        _typed_dict("ContinuityKeywords", Continuity),
        _typed_dict("PlotKeywords", Plotting),
    ]
    return _HEAD + "".join(groups) + _TAIL


if __name__ == "__main__":
    TARGET.write_text(text(), "utf-8")
