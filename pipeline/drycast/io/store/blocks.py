"""Computing a lazy Dataset into a store, one task per block, remembering which are done."""

import uuid
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, cast

import dask.array as da
import numpy as np
import xarray as xr
import zarr
from numpy.typing import NDArray

from drycast.cube import TileSums
from drycast.errors import DrycastError
from drycast.io.disk import move, remove
from drycast.io.store.chunk_files import ChunkFiles
from drycast.io.store.ledger import Checksums, step_checksums
from drycast.io.store.tasks import run_blocks
from drycast.progress import log

Mask = NDArray[np.bool_]


def write_blocks(
    data: xr.Dataset,
    store: Path,
    *,
    label: str,
    skip: Mask | None = None,
    summed: Collection[str] = (),
    along: Sequence[TileSums] = (),
) -> Checksums:
    """Write the lazy variables, but for blocks that an earlier attempt finished.

    `skip` marks the steps of blocks that are in place already. The result is each step's checksum
    over the variables `summed`, or 0 where it is skipped. Sums that go `along` are computed in the
    same pass, unless that is resumed.
    """
    checksums = np.zeros(data.sizes.get("time", 0), np.uint64)
    lazy = {str(name): array for name, array in data.data_vars.items() if array.chunks}
    if not lazy:
        return checksums
    shared = set.intersection(*(set(array.dims) for array in lazy.values()))
    first = next(iter(lazy.values()))
    dims = [str(dim) for dim in first.dims if dim in shared]
    starts = {dim: np.cumsum((0, *first.chunksizes[dim][:-1])) for dim in dims}
    # Named for this store alone, so that a task left over from a killed run finds no folder.
    done = store / f"finished-{zarr.open_group(store, mode='r').attrs['id']}"
    arguments: list[Any] = []
    for dim in dims:
        arguments += [da.from_array(starts[dim], chunks=1), (dim,)]
    for array in lazy.values():
        arguments += [array.data, array.dims]
    tiles = tuple(map(len, starts.values()))
    along = [x for x in along if isinstance(x.tiles, da.Array) and x.tiles.size == np.prod(tiles)]
    along = [x for x in along if x.tiles.shape[: len(dims)] == tiles]
    for n, sums in enumerate(along):
        arguments += [sums.tiles, (*dims, *(f"{dim}-{n}" for dim in sums.others))]
    blocks = da.blockwise(
        _write_block,
        dims,
        *arguments,
        done=done,
        dims=dims,
        layout={name: array.dims for name, array in lazy.items()},
        summed=[name for name in summed if name in lazy],
        align_arrays=False,
        adjust_chunks=dict.fromkeys(dims, 1),
        meta=np.empty((0,) * len(dims), object),
    )

    if skip is not None and skip.any():
        wanted = np.flatnonzero(~skip[starts["time"]])
        if not len(wanted):
            return checksums
        starts["time"] = starts["time"][wanted]
        blocks = blocks.blocks[tuple(wanted if dim == "time" else slice(None) for dim in dims)]

    done.mkdir(exist_ok=True)
    tasks = blocks.to_delayed()
    corners = {
        index: {dim: starts[dim][i] for dim, i in zip(dims, index, strict=True)}
        for index in np.ndindex(tasks.shape)
    }
    pending = [tasks[i] for i, corner in corners.items() if not _marker(done, corner).exists()]
    if len(pending) < tasks.size:
        log.info("Resuming: %d of %d tiles are done", tasks.size - len(pending), tasks.size)
    results = run_blocks(pending, label)
    for n, sums in enumerate(along if len(pending) == tasks.size else ()):
        sums.tiles = np.stack([x.item()[n] for x in results]).reshape(sums.tiles.shape)
    for corner in corners.values():
        try:
            own = np.frombuffer(_marker(done, corner).read_bytes(), "<u8")
        except FileNotFoundError:
            raise DrycastError(
                f"The workers' results did not reach {store.parent}. "
                "Write to a disk that every worker shares, under the same path."
            ) from None
        checksums[corner.get("time", 0) :][: len(own)] += own
    remove(done)
    return checksums


def _marker(done: Path, corner: dict[str, Any]) -> Path:
    return done / "-".join(str(int(start)) for start in corner.values())


def _write_block(
    *values: Any, done: Path, dims: list[str], layout: dict[str, Any], summed: list[str]
) -> Any:
    store = done.parent
    if not done.is_dir():
        raise DrycastError(
            f"A worker cannot reach {store.parent}. "
            "Write to a disk that every worker shares, under the same path."
        )
    corner = {dim: int(start[0]) for dim, start in zip(dims, values, strict=False)}
    checksums, blocks = [], map(_only_piece, values[len(dims) :])
    for (name, own), block in zip(layout.items(), blocks, strict=False):
        first = [corner.get(dim, 0) for dim in own]
        cast(ChunkFiles, ChunkFiles.at(store / name)).write(first, block)
        if name in summed:
            checksums.append(step_checksums(block, first[1:]))
    note = done / uuid.uuid4().hex  # a marker, too, appears only when whole
    note.write_bytes(np.sum(checksums, axis=0).astype("<u8").tobytes() if checksums else b"")
    move(note, _marker(done, corner))
    along = np.empty((1,) * len(dims), object)
    along.fill(list(blocks))
    return along


def _only_piece(block: Any) -> Any:
    """Dask gives a list for each dimension that the other arrays lack."""
    while isinstance(block, list):
        (block,) = block
    return block
