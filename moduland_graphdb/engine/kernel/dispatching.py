"""Whether a call of a kernel is compiled or interpreted. The results are the same to the last bit.

Loading compiled kernels takes a second, and compiling them half a minute. Python runs them about 50 times
slower, so it gets the small arrays, until it has spent about as long as the other way would have taken.
"""

import functools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import CodeType
from typing import Any, Literal, NamedTuple

import numpy as np

from ...progress import Progress
from . import caching, interpreting

Way = Literal["compiled", "interpreted"]


class _Allowance(NamedTuple):
    entries: int  # of the largest array
    seconds: float  # for all kernels of the process


_IF_CACHED, _IF_NOT = _Allowance(2_000, 2.0), _Allowance(12_000, 15.0)

_only: Way | None = None
_spent = 0.0
_loaded = False  # once numba is in, compiled kernels that are cached cost nothing more
_building = threading.RLock()
_unsaid: list[Callable[[], None]] = []
_calls: list[tuple["Kernel", tuple[Any, ...]]] | None = None  # with their arguments' types


class Kernel:
    """A function with both forms, each made when it is first needed."""

    def __init__(self, function: Callable[..., Any], **settings: Any) -> None:
        functools.update_wrapper(self, function)
        self.function, self.settings = function, settings
        self._compiled: Any = None
        self._interpreted: Callable[..., Any] | None = None

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def __call__(self, *arguments: Any) -> Any:
        global _spent
        if self.settings.get("no_cpython_wrapper"):  # numba would crash
            raise TypeError(f"only kernels can call {self.function.__name__}")
        if not self._is_for_python(arguments):
            return (self._compiled or self.compiled)(*arguments)
        if _calls is not None:
            _calls.append((self, tuple(map(self.compiled.typeof_pyval, arguments))))
        start = time.thread_time()
        answer = interpreting.call(self.interpreted, arguments)
        _spent += time.thread_time() - start
        return answer

    def _is_for_python(self, arguments: tuple[Any, ...]) -> bool:
        if _only == "compiled" or "fastmath" in self.settings:
            return False
        if _only is None and self._compiled is not None and self._compiled.overloads:
            return False
        entries = _largest(arguments)
        fits = _only or (entries <= _IF_CACHED.entries and _spent < _IF_CACHED.seconds and not _loaded)
        fits = fits or (entries <= _IF_NOT.entries and _spent < _IF_NOT.seconds and not self._is_cached)
        return bool(fits and self._source)

    @functools.cached_property
    def _source(self) -> str:
        return interpreting.source_of(self.function)

    @functools.cached_property
    def _is_cached(self) -> bool:
        return caching.has(self.name)

    @functools.cached_property
    def name(self) -> str:
        """A name for the cache, which changes with all that the kernel is built from."""
        return caching.name_of(self.function, _function_of)

    def _called(self) -> dict[str, "Kernel"]:
        found = {name: self.function.__globals__.get(name) for name in _names(self.function.__code__)}
        return {name: value for name, value in found.items() if isinstance(value, Kernel)}

    @property
    def compiled(self) -> Any:
        """numba's dispatcher."""
        global _loaded
        with _building:
            if self._compiled is None:
                from . import compiling

                called = {name: other.compiled for name, other in self._called().items()}
                self._compiled = compiling.dispatcher(
                    self.function, self.name, called, self.settings, _announce
                )
                _loaded = True
        return self._compiled

    @property
    def interpreted(self) -> Callable[..., Any]:
        """The function as Python runs it fastest."""
        if self._interpreted is None:
            others = self._called()
            called = {name: other.interpreted for name, other in others.items()}
            parts = {name for name, other in others.items() if other.settings.get("forceinline")}
            with _building:  # in Python 3.11, two threads that parse at once can fail
                self._interpreted = interpreting.translate(self.function, self._source, called, parts)
        return self._interpreted


def _function_of(value: object) -> Callable[..., Any] | None:
    return value.function if isinstance(value, Kernel) else None


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _largest(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.size if value.ndim < 2 else max(value.shape[0], value.size // 32)
    return max(map(_largest, value), default=0) if isinstance(value, tuple) else 0


@contextmanager
def only(way: Way) -> Iterator[None]:
    """Run all kernels of this process in one way, whatever the arrays' sizes."""
    global _only
    before, _only = _only, way
    try:
        yield
    finally:
        _only = before


def compile_last_first(work: Callable[[], object]) -> None:
    """Compile the kernels that `work` calls, in the reverse of the order in which it first does."""
    global _calls
    calls = _calls = []
    with only("interpreted"):
        work()
    _calls = None
    for each, signature in reversed(dict.fromkeys(calls)):
        each.compiled.compile(signature)


@contextmanager
def compile_notice(progress: Progress, then: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled; and call `then`."""

    def say() -> None:
        progress.note("Compiling kernels. They are cached, so later runs start at once.")
        then()

    _unsaid.append(say)
    try:
        yield
    finally:
        with suppress(ValueError):
            _unsaid.remove(say)


def _announce() -> None:
    with suppress(IndexError):
        _unsaid.pop()()
