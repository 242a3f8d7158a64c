"""Values that travel a piece at a time. All goes through Dask's scheduler, which has little memory."""

import pickle
from collections.abc import Iterator
from typing import Any

_PIECE_BYTES = 1 << 24


class Parcel:
    """A pickled value whose arrays have not been copied."""

    def __init__(self, buffers: list[memoryview]) -> None:
        self._buffers, self.sizes = buffers, list(map(len, buffers))

    @classmethod
    def of(cls, value: object) -> "Parcel":
        arrays: list[pickle.PickleBuffer] = []
        rest = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        return cls([memoryview(rest), *(each.raw() for each in arrays)])

    @classmethod
    def joined(cls, sizes: list[int], pieces: Iterator[bytes]) -> "Parcel":
        buffers = [memoryview(bytearray(size)) for size in sizes]
        for spans, content in zip(places(sizes), pieces, strict=True):
            piece = memoryview(content)
            for buffer, start, stop in spans:
                buffers[buffer][start:stop], piece = piece[: stop - start], piece[stop - start :]
        return cls(buffers)

    def piece(self, spans: list[tuple[int, int, int]]) -> bytes:
        return b"".join(self._buffers[buffer][start:stop] for buffer, start, stop in spans)

    def pieces(self) -> Iterator[bytes]:
        return map(self.piece, places(self.sizes))

    def opened(self) -> Any:
        return pickle.loads(self._buffers[0], buffers=self._buffers[1:])


def places(sizes: list[int]) -> Iterator[list[tuple[int, int, int]]]:
    """What each piece holds: parts of buffers, as their number, start and stop."""
    spans, room = [], _PIECE_BYTES
    for buffer, size in enumerate(sizes):
        start = 0
        while start < size:
            stop = min(size, start + room)
            spans.append((buffer, start, stop))
            start, room = stop, room - (stop - start)
            if not room:
                yield spans
                spans, room = [], _PIECE_BYTES
    yield spans
