import pytest

from moduland_graphdb.errors import InputError
from moduland_graphdb.files.options import ReadOptions
from moduland_graphdb.files.read import read_network


@pytest.fixture
def save(tmp_path):
    """`save(text, "x.csv")` writes text or bytes and returns the path."""

    def write(content, name="links.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """`read(text, "x.csv", weight="w")` reads the text as a file of that name."""

    def run(content, name="links.csv", *, keep=(), weighted=True, **options):
        return read_network(save(content, name), ReadOptions(**options), keep=keep, weighted=weighted)

    return run


@pytest.fixture
def refusal(read):
    """As `read`, but returns the error's message, which must be one line that names the file."""

    def run(content, name="links.csv", **options):
        with pytest.raises(InputError) as caught:
            read(content, name, **options)
        assert "\n" not in str(caught.value)
        assert name in str(caught.value)
        return str(caught.value)

    return run
