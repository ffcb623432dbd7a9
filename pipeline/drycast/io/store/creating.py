"""A new store's metadata, and the variables that are in memory."""

import json
import uuid
from collections.abc import Hashable
from pathlib import Path
from typing import Any, cast

import dask.array as da
import numpy as np
import xarray as xr

from drycast import __version__
from drycast.cube.space import is_grid
from drycast.io.store.chunk_files import CODECS, ChunkFiles
from drycast.io.store.chunks import Kind, chunk_sizes
from drycast.io.store.reading import FORMAT, is_numeric_array

# Attributes that xarray acts on as it writes.
_CONVENTIONS = {"_FillValue", "missing_value", "coordinates", "dtype", "bounds", "calendar"}


def create(data: xr.Dataset, path: Path, kind: Kind) -> None:
    """xarray takes 15 ms for an array, so of those that are alike it writes only the first."""
    variables, encoding = dict[Hashable, xr.Variable](), dict[Hashable, dict[str, Any]]()
    firsts, twins = dict[object, Hashable](), dict[Hashable, Hashable]()
    for name, variable in data.variables.items():
        variables[name] = own = variable.copy(deep=False)
        if own.dtype.kind in "UT":  # fixed-width strings are not in the Zarr 3 standard
            variables[name] = own = own.to_base_variable().astype(object)
        if name in data.coords:
            if own.ndim and own.dtype.kind in "fiubM":
                encoding[name] = {"compressors": CODECS}
            continue
        array = data[name]
        if is_grid(array):
            own.attrs["grid_mapping"] = "spatial_ref"
        if is_numeric_array(own):
            chunks = tuple(chunk_sizes(data, array, kind).values())
            form = own.dims, own.dtype, chunks, repr(own.encoding), is_grid(array)
            plain = _CONVENTIONS.isdisjoint(own.attrs)
            if plain and (first := firsts.setdefault(form, name)) != name:
                twins[name] = first
            else:
                encoding[name] = {"chunks": chunks, "compressors": CODECS}
        if own.chunks and name not in twins:
            own.data = da.empty(own.shape, dtype=own.dtype, chunks=-1)

    template = data.drop_vars(twins)
    template = template.assign(
        {x: own for x, own in variables.items() if _differs(x, template, own)}
    )
    template.attrs = _attrs(data, kind)
    options: dict[str, Any] = {"zarr_format": 3, "consolidated": False, "write_empty_chunks": True}
    template.to_zarr(path, mode="w", encoding=encoding, compute=False, **options)
    for name, first in twins.items():
        _copy_array(path / str(first), variables[first], path / str(name), variables[name])


def _differs(name: Hashable, template: xr.Dataset, own: xr.Variable) -> bool:
    """Whether it is a data variable, or a coordinate of names."""
    return name in template.data_vars or (name in template.coords and own.dtype == object)


def _attrs(data: xr.Dataset, kind: Kind) -> dict[Any, Any]:
    inherited = "fingerprint", "seal", "warnings"
    return {key: x for key, x in data.attrs.items() if key not in inherited} | {
        "Conventions": "CF-1.10",
        "drycast_format": FORMAT,
        "drycast_version": __version__,
        "kind": kind,
        "id": uuid.uuid4().hex,
        "complete": False,
    }


def _copy_array(model: Path, first: xr.Variable, folder: Path, own: xr.Variable) -> None:
    about = json.loads((model / "zarr.json").read_bytes())
    added = {key: x for key, x in about["attributes"].items() if key not in first.attrs}
    about["attributes"] = own.attrs | added
    folder.mkdir()
    text = json.dumps(about, indent=2, default=lambda x: np.asarray(x).tolist())
    (folder / "zarr.json").write_text(text, encoding="utf-8")
    if not own.chunks:
        cast(ChunkFiles, ChunkFiles.at(folder)).write([0] * own.ndim, own.values)
