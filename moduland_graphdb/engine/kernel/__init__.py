"""Kernels: loops over arrays that numba compiles, unless the arrays are so small that Python is quicker."""

from collections.abc import Callable
from typing import Any

from .caching import folders
from .dispatching import Kernel, compile_last_first, compile_notice, only

__all__ = [
    "PREFETCH_FROM",
    "TOLERANCE",
    "compile_last_first",
    "compile_notice",
    "folders",
    "inlined",
    "inner",
    "kernel",
    "only",
    "prefetch",
    "vector_kernel",
    "widest_vectors",
]

# Two values within this relative distance are equal, so that rounding decides nothing.
TOLERANCE = 1e-10
# With fewer nodes than this, their arrays stay in the processor's cache, and `prefetch` only costs time.
PREFETCH_FROM = 200_000


def kernel(function: Callable[..., Any]) -> Any:
    """Compiled, it is cached on disk and releases the interpreter lock while running."""
    return Kernel(function)


def inner(function: Callable[..., Any]) -> Any:
    """A kernel that only other kernels call. It compiles sooner, as it need not take Python's values."""
    return Kernel(function, no_cpython_wrapper=True)


def inlined(function: Callable[..., Any]) -> Any:
    """A small part of other kernels that allocates nothing, and so need not count references to arrays."""
    return Kernel(function, forceinline=True, _nrt=False, no_cpython_wrapper=True)


def vector_kernel(function: Callable[..., Any]) -> Any:
    """A kernel whose sums may be reordered for SIMD. Only for code in which no tie decides anything.

    Python would add in another order, so it is always compiled.
    """
    return Kernel(function, fastmath={"reassoc", "nnan", "ninf", "nsz", "contract"})


def prefetch(array: Any, index: Any) -> None:
    """Called in a kernel, starts to bring `array[index]` into the cache. The index may be past the end."""


def widest_vectors() -> None:
    """Called in a kernel, lets it use all of AVX-512. On Intel's processors LLVM else keeps to half."""
