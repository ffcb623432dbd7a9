"""Gridded files as one lazy cube, in blocks that suit the reader or the kernels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks
from dask.base import tokenize

from drycast.cube import (
    AMOUNTS,
    Cleaning,
    Pool,
    cube_attrs,
    known_quantity,
    stated_step,
    stated_units,
)
from drycast.cube.conventions import Record, interpret, sample_rows
from drycast.cube.space import (
    Box,
    chunked,
    clip,
    in_degrees,
    is_projected,
    standard_grid,
    tile_chunks,
)
from drycast.cube.time import (
    PER_YEAR,
    Dates,
    Numbers,
    Step,
    fill_gaps,
    first_day,
    interval_of,
    join_dates,
    minutes_of,
    step_number,
    to_real_days,
)
from drycast.errors import DrycastError, warn
from drycast.io.readers import limits
from drycast.io.readers.grids.dates_in_names import dates_in_names, dates_of_bands
from drycast.io.readers.grids.formats import open_grid
from drycast.io.readers.grids.layers import Layers
from drycast.io.readers.grids.stack import Stack, match
from drycast.io.readers.kinds import ARCHIVES
from drycast.io.readers.parts import Part, describe
from drycast.io.readers.reading import Reading

_BLOCK = 2**25  # values that a task aims to read: 128 MiB
_FEW_FILES = 40
_MAP_TILE = 2048


def read_grids(
    parts: list[Part], reading: Reading, box: Box | None, dates: Sequence[date] | None, tiles: bool
) -> xr.DataArray:
    """The cube in blocks of whole years, or, with `tiles`, in tiles of whole records."""
    label = describe(parts)
    headers = _headers(parts, reading)
    first = headers[0]
    places, positions = _places(first, box, label)
    stated = _stated(parts, first, reading)
    _, quantity = stated_units(stated, reading.quantity, label)
    if quantity == "precip" and 0 in first.fill and not first.offset:
        warn(f"{label} declares 0 as missing, so dry steps are missing too. Remove that if wrong.")

    layers = _every_layer(parts, headers, reading, positions)
    meaning = interpret(_record(layers, headers, dates))
    for note in meaning.notes:
        warn(note)
    order, step, units = meaning.order, meaning.step, meaning.units
    calendar = order.attrs.get("model_calendar")
    order = order if calendar else fill_gaps(order, step, label)
    limits.check_shape((order.size, *places.shape), label)
    rows = order.fillna(-1).values.astype(np.int64)
    days = meaning.days[rows] if meaning.days else None
    sources = layers.sources[days.needed if days else rows[:, None], 0]
    sources[rows < 0] = -1

    cleaning = Cleaning(units, quantity, step, label)
    lat = places["lat"].broadcast_like(places).values if "lat" in places.coords else None
    time = order["time"].values
    stack = replace(layers, sources=sources, time=time, lat=lat, cleaning=cleaning, days=days)
    places.attrs = cube_attrs(stated, units, quantity, step)
    shared = first.chunk_cells > 2 * math.prod(tile_chunks(places).values())
    slow = shared or len(parts) > _FEW_FILES or parts[0].kind in ARCHIVES
    chunks = _tile_rows(places, order.size, slow) if tiles else year_blocks(places)
    cube = _lazy(stack, places, chunks).assign_coords(order.coords.variables)
    cube = cube.rename(first.name)
    if calendar:
        cube = fill_gaps(to_real_days(cube, calendar, amount=quantity in AMOUNTS), step, label)
    if is_projected(cube):
        cube = standard_grid(in_degrees(cube, label), label)
        cube = clip(cube, box, label) if box else cube
    cube.attrs, cube.encoding = places.attrs, meaning.encoding
    outline = cube.isel(time=0, drop=True)
    return chunked(cube, {"time": -1} | tile_chunks(cube) if tiles else year_blocks(outline))


def dates_of_parts(parts: list[Part], reading: Reading) -> list[Dates]:
    """The first day of every step that each part holds, or holds some hours of."""
    headers = _headers(parts, reading)
    layers = _every_layer(parts, headers, reading, list(map(np.arange, headers[0].sizes.values())))
    meaning = interpret(_record(layers, headers, None))
    order = meaning.order
    own = meaning.days.layers[order.values] if meaning.days else order.values[:, None]
    owners = xr.DataArray(layers.sources[own, 0, 0], {"time": order["time"].values}, ("time", "n"))
    if calendar := order.attrs.get("model_calendar"):
        owners = to_real_days(owners.astype(np.float32), calendar, amount=False)
    days = np.broadcast_to(step_number(owners["time"].values, "day")[:, None], owners.shape)
    owner, days = np.unique([owners.values.astype(np.int64).ravel(), days.ravel()], axis=1)
    return np.split(first_day(days, "day"), np.searchsorted(owner, np.arange(1, len(parts))))


def parts_share_days(parts: list[Part], reading: Reading) -> bool:
    """Whether a day may need more than one of these parts, going by the first few."""
    parts = parts[:3]
    headers = _headers(parts, reading)
    if any(header.bounds is not None and "GRIB_stepType" in header.attrs for header in headers):
        return True
    try:
        dates, _ = _dates(parts, headers, reading, None, reading.step)
    except DrycastError:  # so few names may not show their step, but they would show hours
        return False
    return len(dates) > 1 and interval_of(minutes_of(dates)) is not None


def read_layer(part: Part, reading: Reading) -> xr.DataArray:
    """A file's only layer, lazily."""
    with open_grid(part, replace(reading, dates_in_name=True), keep=True) as (first, _):
        if first.count != 1:
            raise DrycastError(
                f"{part.label} has {first.count} time steps or bands, but one value per place is "
                "needed. Give a single map."
            )
    places, positions = _places(first, None, part.label)
    reading = replace(reading, dates_in_name=True)
    stack = Stack([part], [1], first, reading, np.zeros((1, 1, 2), np.int64), positions)
    places.attrs = {k: first.attrs[k] for k in ("units", "long_name", "note") if first.attrs.get(k)}
    layer = _lazy(stack, places, dict.fromkeys(map(str, places.dims), _MAP_TILE))
    return layer.isel(time=0).rename(first.name).assign_attrs(source=part.path.name)


def _headers(parts: list[Part], reading: Reading) -> list[Layers]:
    """What each file holds. A long run of one-date maps is taken on trust until it is read."""
    headers: list[Layers] = []
    checks_all = len(parts) <= _FEW_FILES and parts[0].kind not in ARCHIVES
    for part in parts:
        first = headers[0] if headers else None
        trusted = first and first.count == 1 and (first.dates is None or reading.dates_in_name)
        if first and trusted and not checks_all and part is not parts[-1]:
            headers.append(first)
            continue
        with open_grid(part, reading, keep=not trusted) as (found, _):
            if first:
                match(found, first, reading, part.label, parts[0].label)
            headers.append(replace(found, coords={}) if first else found)
    return headers


def _stated(parts: list[Part], first: Layers, reading: Reading) -> xr.DataArray:
    """The record's name and attributes."""
    attrs = first.attrs | {"source": describe(parts), "file": PurePath(parts[0].name).name}
    attrs |= {"units": reading.units} if reading.units else {}
    return xr.DataArray(name=first.name or PurePath(parts[0].name).stem, attrs=attrs)


def _every_layer(
    parts: list[Part], headers: list[Layers], reading: Reading, positions: list[Numbers]
) -> Stack:
    """The layers as they lie in the files."""
    counts = [header.count for header in headers]
    layers = [(part, layer) for part, count in enumerate(counts) for layer in range(count)]
    sources = np.array(layers, np.int64).reshape(-1, 1, 2)
    return Stack(parts, counts, headers[0], reading, sources, positions)


def _record(layers: Stack, headers: list[Layers], given: Sequence[date] | None) -> Record:
    parts, first, reading = layers.parts, layers.first, layers.reading
    stated = _stated(parts, first, reading)
    hint = reading.step or stated_step(stated.attrs)
    dates, step = _dates(parts, headers, reading, given, hint)
    bounds = [x.bounds for x in headers if x.bounds is not None and not reading.dates_in_name]
    marks = [np.zeros(x.count, bool) if x.preliminary is None else x.preliminary for x in headers]
    marked = any(header.preliminary is not None for header in headers)
    lat = first.coords["lat"].values if "lat" in first.sizes.keys() & first.coords else np.empty(0)
    rows = [sample_rows(len(layers.places[0]))] if layers.places else []
    return Record(
        label=describe(parts),
        name=str(stated.name),
        attrs=stated.attrs | {"units": first.attrs.get("units") or reading.units},
        told=reading.units,
        quantity=reading.quantity or known_quantity(stated),
        role=reading.role,
        dates=dates,
        bounds=np.concatenate(bounds) if len(bounds) == len(parts) else None,
        preliminary=np.concatenate(marks) if marked else None,
        step=reading.step or step,
        hint=hint,
        cell=abs(float(lat[1] - lat[0])) if len(lat) > 1 else None,
        peek=lambda some: layers[(some, *rows)],
    )


def _dates(
    parts: list[Part],
    headers: list[Layers],
    reading: Reading,
    given: Sequence[date] | None,
    hint: Step | None,
) -> tuple[Any, Step | None]:
    """The date of every layer in turn, and the step if the files' names show it."""
    dates = [None if reading.dates_in_name else header.dates for header in headers]
    lone = [n for n, header in enumerate(headers) if dates[n] is None and header.count == 1]
    step = None
    if given is not None:
        named = np.array([given[n] for n in lone], "datetime64[D]")
    elif lone:
        named, step = dates_in_names([parts[n].name for n in lone], hint)
    for place, n in enumerate(lone):
        dates[n] = named[place : place + 1]
    for n, (part, header) in enumerate(zip(parts, headers, strict=True)):
        if dates[n] is None:
            dates[n] = dates_of_bands(part.name, header.count, given[n] if given else None)
    return join_dates(dates, describe(parts)), step


def _places(first: Layers, box: Box | None, label: str) -> tuple[xr.DataArray, list[Numbers]]:
    """An empty layer of the cube, and its positions in the file along each dimension."""
    marks = {f"position in {dim}": (dim, np.arange(size)) for dim, size in first.sizes.items()}
    empty = np.broadcast_to(np.float32(0), tuple(first.sizes.values()))
    places = xr.DataArray(empty, first.coords | marks, tuple(first.sizes))
    if not is_projected(places):
        places = standard_grid(places, label)
        places = clip(places, box, label) if box else places
    return places.drop_vars(marks), [places[mark].values for mark in marks]


def _lazy(stack: Stack, places: xr.DataArray, chunks: dict[str, int]) -> xr.DataArray:
    dims = ("time", *map(str, places.dims))
    files = [(str(part.path), part.member, part.stamp) for part in stack.parts]
    sizes = tuple(chunks.get(dim, -1) for dim in dims)
    settings = repr((files, stack.reading.key, stack.first.name, stack.cleaning, sizes))
    settings += repr(stack.days and stack.days.how)
    name = f"read-{tokenize(settings, stack.sources, stack.places, stack.time)}"
    blocks = normalize_chunks(sizes, stack.shape)
    edges = [np.cumsum((0, *along)).tolist() for along in blocks]
    stack = replace(stack, pool=Pool(name, math.prod(map(len, blocks))), edges=edges)
    values = da.from_array(stack, blocks, name=name, meta=np.empty((0,) * len(dims), np.float32))
    return xr.DataArray(values, places.coords, dims, attrs=places.attrs)


def _widened(places: xr.DataArray, steps: int, dims: list[str], most: int) -> dict[str, int]:
    """A tile, grown by whole tiles along each of `dims` in turn to at most `most` values."""
    chunks = {str(dim): size for dim, size in places.sizes.items()} | tile_chunks(places)
    for dim in dims:
        fit = max(1, most // (steps * math.prod(chunks.values())))
        tiles = math.ceil(places.sizes[dim] / chunks[dim])
        chunks[dim] *= math.ceil(tiles / math.ceil(tiles / fit))
    return {dim: min(size, places.sizes[dim]) for dim, size in chunks.items()}


def year_blocks(places: xr.DataArray) -> dict[str, int]:
    """Whole chunks of a store. Rows come before years, so that a file is opened least often."""
    year = PER_YEAR[places.attrs["step"]]
    chunks = _widened(places, year, list(tile_chunks(places))[::-1], 2 * _BLOCK)
    whole = math.prod(chunks.values()) == places.size
    return chunks | {"time": year * max(1, _BLOCK // (year * places.size) if whole else 1)}


def _tile_rows(places: xr.DataArray, steps: int, slow: bool) -> dict[str, int]:
    """Whole records. Where opening the files is slow, one task reads several tiles."""
    return _widened(places, steps, list(tile_chunks(places))[::-1] if slow else [], 2 * _BLOCK)
