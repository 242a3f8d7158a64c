"""How kernels are compiled, and the tolerance that they share."""

from collections.abc import Callable
from typing import Any

import numba

# Two values within this relative distance are equal, so that rounding decides nothing.
TOLERANCE = 1e-10


def _compiled(function: Callable[..., Any], **settings: Any) -> Any:
    return numba.njit(cache=True, nogil=True, error_model="numpy", **settings)(function)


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
