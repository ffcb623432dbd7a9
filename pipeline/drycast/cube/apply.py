"""The one way to run a kernel on cubes."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from operator import getitem
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph

from drycast.cube import unaligned
from drycast.cube.space import tile_chunks
from drycast_kernels.compile import Kernel

Dims = tuple[Hashable, ...]

_LARGEST_TASK = 512 * 2**20  # bytes of one input
_SMALL = 2**16  # bytes of an argument that is sent along with every task


def apply_kernel(
    kernel: Kernel, *arguments: Any, dims: Mapping[str, str] | None = None
) -> xr.Dataset:
    """Run `kernel` on every cell, lazily if any argument is lazy, one task per tile.

    The kernel's signature names the core dimensions (`dims` renames them), and its output
    parameters name the variables returned. An argument is a DataArray or a Variable, or else a
    number or NumPy array that all cells share. Results have their core dimensions first.
    """
    renamed = dims or {}
    cores_in, cores_out = (
        [tuple(renamed.get(dim, dim) for dim in spec.dims) for spec in side]
        for side in (kernel.inputs, kernel.outputs)
    )
    call = _Call(kernel, cores_in, cores_out)
    arrays = [x for x in arguments if isinstance(x, xr.DataArray)]
    variables = [_as_variable(*pair) for pair in zip(arguments, cores_in, strict=True)]
    sizes = call.sizes(variables)
    spent = {dim for core in cores_in for dim in core}.difference(*cores_out)
    coords = _shared_coords(arrays, spent)
    if any(map(unaligned.is_lazy, variables)):
        results = _by_tile(call, variables, sizes, _tiles(arguments, variables, cores_in))
    else:
        results = call(variables)
    names = (spec.name for spec in kernel.outputs)
    return unaligned.dataset(dict(zip(names, results, strict=True)), coords)


def _as_variable(argument: Any, core: Dims) -> xr.Variable:
    if isinstance(argument, xr.DataArray):
        return argument.variable
    if isinstance(argument, int | float | np.ndarray):
        return xr.Variable(core, np.asanyarray(argument), fastpath=not np.ma.isMA(argument))
    return argument if isinstance(argument, xr.Variable) else xr.Variable(core, argument)


@dataclass(frozen=True)
class _Call:
    """A kernel, with the core dimensions of each input and output."""

    kernel: Kernel
    inputs: Sequence[Dims]
    outputs: Sequence[Dims]

    def __call__(self, variables: Sequence[xr.Variable]) -> list[xr.Variable]:
        """The results for variables that are in memory."""
        # Broadcasting takes longer than a small kernel, and what all cells share needs none.
        spread = [n for n, core in enumerate(self.inputs) if variables[n].dims != core]
        arrays = [None if n in spread else x.data for n, x in enumerate(variables)]

        def run(*broadcast: Any) -> Any:
            for n, values in zip(spread, broadcast, strict=True):
                arrays[n] = values
            return self.kernel(*arrays)

        found = xr.apply_ufunc(
            run,
            *(variables[n] for n in spread),
            input_core_dims=[self.inputs[n] for n in spread],
            output_core_dims=self.outputs,
            keep_attrs="drop",
        )
        pairs = zip(found if isinstance(found, tuple) else [found], self.outputs, strict=True)
        return [_core_first(*pair) for pair in pairs]

    def sizes(self, variables: Sequence[xr.Variable]) -> dict[Hashable, int]:
        """The size of every dimension. A mismatch is found now, not when a tile is computed."""
        sizes: dict[Hashable, int] = {}
        cores = {dim for core in self.inputs for dim in core}
        for spec, core, x in zip(self.kernel.inputs, self.inputs, variables, strict=True):
            if cores.intersection(x.dims) != set(core):
                raise ValueError(f"{spec.name} needs the core dimensions {core}, but has {x.dims}.")
            for dim, size in zip(x.dims, x.shape, strict=True):
                if sizes.setdefault(dim, size) != size:
                    raise ValueError(f"{spec.name} has {size} along {dim}, not {sizes[dim]}.")
        return sizes


def _core_first(result: Any, core: Dims) -> xr.Variable:
    """A lone cell's result comes as a bare array."""
    if not isinstance(result, xr.Variable):
        return xr.Variable(core, np.asarray(result), fastpath=True)
    cells = result.ndim - len(core)
    order = (*range(cells, result.ndim), *range(cells))
    return xr.Variable((*core, *result.dims[:cells]), result.data.transpose(order), fastpath=True)


def _shared_coords(arrays: list[xr.DataArray], spent: set[Any]) -> unaligned.Coords:
    """The coordinates of all arrays, less those along `spent` dimensions.

    As in xarray's arithmetic, any on which the arrays disagree is dropped. Indexes must agree.
    """
    indexes: dict[Hashable, xr.Index] = {}
    namesakes: dict[Hashable, list[xr.Variable]] = {}
    indexed: dict[Hashable, xr.Variable] = {}
    for array in arrays:
        own = array.coords.variables
        for name, coord in own.items():
            namesakes.setdefault(name, []).append(coord)
        for name, index in unaligned.indexes_of(array).items():
            indexed.setdefault(name, own[name])
            if indexes.setdefault(name, index) is not index and not index.equals(indexes[name]):
                raise xr.AlignmentError(f"A kernel's arguments have different values of {name}.")
    kept = {}
    for name, (first, *others) in namesakes.items():
        coord = indexed.get(name, first)
        agreed = name in indexes or all(_agree(first, other) for other in others)
        if agreed and spent.isdisjoint(coord.dims):
            kept[name] = unaligned.shallow(coord)
            if others:
                in_turn = (*others[::-1], first)
                kept[name].attrs = {key: x for each in in_turn for key, x in each.attrs.items()}
    return unaligned.Coords(kept, {name: x for name, x in indexes.items() if name in kept})


def _agree(a: Any, b: Any) -> bool:
    return a is b or bool(a.broadcast_equals(b))


def _tiles(
    arguments: Sequence[Any], variables: list[xr.Variable], cores: Sequence[Dims]
) -> dict[Hashable, Any]:
    """The chunks of the largest lazy argument, unless its whole records would be too large."""
    lazy = (n for n, x in enumerate(variables) if unaligned.is_lazy(x))
    n = max(lazy, key=lambda n: variables[n].size)
    largest, core = variables[n], cores[n]
    tiles: dict[Any, Any] = {d: c for d, c in largest.chunksizes.items() if d not in core}
    record = math.prod(largest.sizes[dim] for dim in core) * largest.dtype.itemsize
    if record * math.prod(max(sizes) for sizes in tiles.values()) > _LARGEST_TASK:
        array = arguments[n] if isinstance(arguments[n], xr.DataArray) else xr.DataArray(largest)
        tiles |= {dim: size for dim, size in tile_chunks(array).items() if dim not in core}
    return tiles


def _by_tile(
    call: _Call, variables: list[xr.Variable], sizes: dict[Hashable, int], tiles: dict[Any, Any]
) -> list[xr.Variable]:
    """Lazy results. One task runs the kernel on a tile, and one picks out each of its results."""
    cut = da.core.normalize_chunks(tuple(tiles.get(d, -1) for d in sizes), tuple(sizes.values()))
    chunks = dict(zip(sizes, cut, strict=True))
    shared, blocks = {}, []
    for n, x in enumerate(variables):
        small = not unaligned.is_lazy(x) and x.nbytes <= _SMALL
        if small and all(len(chunks[dim]) == 1 for dim in x.dims):
            shared[n] = np.array(x.data)
        else:
            own = tuple(chunks[dim] for dim in x.dims)
            blocks.append((_in_chunks(x.data, own), x.dims))
    task = _Task(call, [x.dims for x in variables], shared)
    token = tokenize(call.kernel, call.inputs, task.dims, shared, [x.name for x, _ in blocks])
    # With every dimension among those of its result, Dask joins no blocks, and so copies none.
    every = tuple(dict.fromkeys(dim for _, dims in blocks for dim in dims))
    name, nothing = call.kernel.__name__, np.empty((0,) * len(every), object)
    pairs = (part for pair in blocks for part in pair)
    whole = da.blockwise(
        task, every, *pairs, name=f"{name}-{token}", meta=nothing, align_arrays=False
    )
    cells = [dim for dim in sizes if not any(dim in core for core in call.inputs)]
    places = [dict(zip(every, at, strict=True)) for at in np.ndindex(whole.numblocks)]
    results = []
    for n, (spec, core) in enumerate(zip(call.kernel.outputs, call.outputs, strict=True)):
        own_name, dims = f"{name}_{n}-{token}", (*core, *cells)
        picks: dict[Any, Any] = {
            (own_name, *(at.get(d, 0) for d in dims)): (getitem, (whole.name, *at.values()), n)
            for at in places
        }
        graph = HighLevelGraph.from_collections(own_name, picks, dependencies=[whole])
        meta = np.empty((0,) * len(dims), spec.dtype)
        values = da.Array(graph, own_name, tuple(chunks[dim] for dim in dims), meta=meta)
        results.append(xr.Variable(dims, values))
    return results


def _in_chunks(values: Any, chunks: tuple[tuple[int, ...], ...]) -> Any:
    if not isinstance(values, da.Array):
        return da.from_array(values, chunks)
    return values if values.chunks == chunks else values.rechunk(chunks)


@dataclass(frozen=True)
class _Task:
    """A kernel's work on one tile."""

    call: _Call
    dims: list[Dims]  # of each argument
    shared: dict[int, Any]  # the arguments that all tiles have in common, by position

    def __call__(self, *blocks: Any) -> tuple[Any, ...]:
        own = iter(blocks)
        values = (self.shared[n] if n in self.shared else next(own) for n in range(len(self.dims)))
        variables = [xr.Variable(*pair) for pair in zip(self.dims, values, strict=True)]
        return tuple(result.data for result in self.call(variables))
