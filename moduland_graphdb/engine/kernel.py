"""How kernels are compiled, and the tolerance that they share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numba
from numba.core import event
from numba.extending import intrinsic

from ..progress import Progress

# Two values within this relative distance are equal, so that rounding decides nothing.
TOLERANCE = 1e-10


def _compiled(function: Callable[..., Any], **settings: Any) -> Any:
    compiled = numba.njit(nogil=True, error_model="numpy", **settings)(function)
    with suppress(RuntimeError):  # no folder can be written, as in a read-only container
        compiled.enable_caching()
    return compiled


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, cache on disk, and release the interpreter lock while running."""
    return _compiled(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A small part of other kernels that allocates nothing, and so need not count references to arrays."""
    return _compiled(function, forceinline=True, _nrt=False)


def vector_kernel(function: Callable[..., Any]) -> Any:
    """A kernel whose sums may be reordered for SIMD. Only for code in which no tie decides anything."""
    flags = {"reassoc", "nnan", "ninf", "nsz", "contract"}
    return _compiled(function, fastmath=flags)


class _CompileNotice(event.Listener):
    def __init__(self, progress: Progress) -> None:
        self._unsaid = [progress]

    def on_start(self, _: event.Event) -> None:
        with suppress(IndexError):
            self._unsaid.pop().note("Compiling kernels. They are cached, so later runs start at once.")

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def compile_notice(progress: Progress) -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled."""
    with event.install_listener("numba:compile", _CompileNotice(progress)):
        yield


@intrinsic
def _ask_for_widest_vectors(typing: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows no attributes with values. Without this one the kernel is only slower.
        with suppress(TypeError):
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), emit


# Called in a kernel, lets it use all of AVX-512. On Intel's processors LLVM keeps to half unless asked.
widest_vectors: Any = _ask_for_widest_vectors
