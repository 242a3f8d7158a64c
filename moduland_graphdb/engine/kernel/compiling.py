"""Compiling a kernel with numba, which takes half a second to import."""

import gc
import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, serialize, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.extending import intrinsic

from . import caching


class _Cache(NullCache):
    """numba's own cache passes over a folder that it can't write to, and notices no edit in other files."""

    def __init__(self, name: str, missed: Callable[[], None]) -> None:
        self._name, self._missed = name, missed

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if found := caching.load(self._name, _variant(signature, context.codegen())):
            return CompileResult._rebuild(context, *pickle.loads(found))
        self._missed()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:
            caching.save(self._name, _variant(signature, result.codegen), serialize.dumps(result._reduce()))


def _variant(signature: Any, codegen: Any) -> str:
    versions = (sys.version_info[:2], getattr(sys, "abiflags", ""), numba.__version__, np.__version__)
    return repr((versions, codegen.magic_tuple(), [str(each) for each in signature]))


def dispatcher(
    function: Any,
    name: str,
    called: Mapping[str, Any],
    settings: Mapping[str, Any],
    missed: Callable[[], None],
) -> Any:
    """The function, compiled on first use. `called` are the dispatchers of the kernels that it calls."""
    names = {**function.__globals__, **called, "prefetch": _prefetch, "widest_vectors": _widest_vectors}
    twin = FunctionType(function.__code__, names, function.__name__, function.__defaults__)
    settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **settings}
    compiled: Any = numba.njit(**settings)(twin)
    compiled._cache = _Cache(name, missed)
    typed, built = compiled.get_call_template, compiled.compile

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        # numba would compile the kernel again for each constant that another passes to it.
        return typed(tuple(map(types.unliteral, arguments)), keywords)

    def compile(signature: Any) -> Any:
        with _without_collections():
            return built(signature)

    compiled.get_call_template, compiled.compile = get_call_template, compile
    return compiled


@contextmanager
def _without_collections() -> Iterator[None]:
    """numba makes so many objects that looking for garbage among them takes a good part of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(array)(context, builder, arguments[0]).data
        item = builder.gep(start, [context.cast(builder, arguments[1], index, numba.intp)])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        reading, into_every_cache, data = map(cgutils.int32_t, (0, 3, 1))
        builder.call(hint, [builder.bitcast(item, cgutils.voidptr_t), reading, into_every_cache, data])
        return context.get_dummy_value()

    return numba.void(array, index), emit


@intrinsic
def _widest_vectors(typing: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows no attributes with values. Without this one the kernel is only slower.
        with suppress(TypeError):
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), emit
