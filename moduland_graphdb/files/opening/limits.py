"""Bounds that keep memory and time in proportion to the file. docs/files.md states them."""

LINE_BYTES = 8 << 20
ID_BYTES = 7_000  # Neo4j's index keys end near 8 kB, and the network's name shares them
NESTING = 100
COLUMNS = 2_000  # of a table of links or nodes; a matrix may have more
SPARE_NODES = 1_000_000  # declared nodes beyond one for each byte of the file
UNPACKED_BYTES = 128 << 20  # an archive may always unpack to this, and beyond it to RATIO times its size
RATIO = 100


def least_memory(size: int, rows: int) -> int:
    """What reading surely takes: the text, its cells and their copy, and where the rows and cells are."""
    return 3 * size + 40 * rows


def unpacked_limit(packed: int) -> int:
    """The most bytes that an archive of this size may hold."""
    return max(UNPACKED_BYTES, RATIO * packed)
