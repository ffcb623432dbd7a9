"""How kernels are compiled and cached."""

import re
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from drycast_kernels.cache import compilation_cache
from drycast_kernels.linking import Step, compiled_once

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# Blanket fastmath would delete the tests for NaN, which is how missing data travel.
_VECTOR_MATH = {"contract", "reassoc", "nsz"}
_ARGUMENT = re.compile(r"(\w+)\(([\w, ]*)\)")
_BUILDING = threading.Lock()


def jit(function: Function) -> Function:
    """Compile a step that kernels call, with exact IEEE arithmetic."""
    return cast(Function, Step(function, error_model="numpy", fastmath=False))


def inline(function: Function) -> Function:
    """Compile a small step into each of its callers, so that their loops can be vectorised."""
    return cast(Function, Step(function, error_model="numpy", inline="always"))


def vectorised(function: Function) -> Function:
    """Compile a hot loop whose sums may be reordered and fused. NaN keeps its meaning."""
    return cast(Function, Step(function, error_model="numpy", fastmath=_VECTOR_MATH))


class Argument(NamedTuple):
    name: str
    dtype: str
    dims: tuple[str, ...]


class Kernel:
    """A function of one cell's record that runs on arrays of cells, as a gufunc."""

    def __init__(self, function: Callable[..., None], signature: str) -> None:
        self.function = function
        self.__name__, self.__module__ = function.__name__, function.__module__
        self.__doc__ = function.__doc__
        names = iter(function.__code__.co_varnames)
        self.inputs, self.outputs = (
            [
                Argument(next(names), dtype, tuple(re.findall(r"\w+", dims)))
                for dtype, dims in _ARGUMENT.findall(side)
            ]
            for side in signature.split("->")
        )
        self._gufunc: Any = None

    def __call__(self, *arrays: Any) -> Any:
        """Run on arrays whose last axes are the core dimensions."""
        self.build()
        typed = [np.asarray(a, spec.dtype) for a, spec in zip(arrays, self.inputs, strict=True)]
        with np.errstate(all="ignore"):  # NaN arithmetic is routine here
            return self._gufunc(*typed)

    def build(self) -> None:
        """Compile it, or load it from the cache."""
        with _BUILDING:
            if self._gufunc is None:
                self._gufunc = self._build()

    def __reduce__(self) -> str:
        return self.__name__  # workers import the kernel by name

    def _build(self) -> Any:
        def numba_type(spec: Argument, ndim: int) -> Any:
            scalar = numba.from_dtype(np.dtype(spec.dtype))
            return numba.types.Array(scalar, ndim, "A") if ndim else scalar

        types = [numba_type(spec, len(spec.dims)) for spec in self.inputs]
        types += [numba_type(spec, max(1, len(spec.dims))) for spec in self.outputs]
        layout = "->".join(
            ",".join(f"({','.join(spec.dims)})" for spec in side)
            for side in (self.inputs, self.outputs)
        )
        with compilation_cache(self.__module__, self.__name__) as cache:
            build = numba.guvectorize([tuple(types)], layout, target="cpu", cache=cache)
            with compiled_once(self.function):
                return build(self.function)


def kernel(signature: str) -> Callable[[Callable[..., None]], Kernel]:
    """Declare a gufunc, to be compiled on first use.

    `signature` gives each argument's type and core dimensions, inputs then outputs:
    `"f4(time), i8(season), f8() -> f4(season), i1()"`. A scalar output is an array of one
    element. Every output dimension must also belong to an input.
    """
    return lambda function: Kernel(function, signature)
