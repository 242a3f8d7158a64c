"""The graphs in tests/store/cases."""

from pathlib import Path

import pytest


def statements(name):
    text = (Path(__file__).parents[1] / "store/cases" / f"{name}.cypher").read_text("utf-8")
    return [line.rstrip(";") for line in text.splitlines() if not line.startswith("//")]


def long_unless(values, usual):
    """Parameters of which only the `usual` ones run without `--long`. A pair is known by its second."""
    pairs = [value if isinstance(value, tuple) else (value,) for value in values]
    return [pytest.param(*pair, marks=() if pair[-1] in usual else pytest.mark.long) for pair in pairs]
