"""Trying a catalog source on one file: whether it answers, how recent it is, and what it holds."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import shapely
import xarray as xr

from drycast.catalog import Source
from drycast.cube.space import cell_edges, describe_places, is_grid
from drycast.errors import DrycastError
from drycast.io.download import InputFile, Newest, Period, in_bytes, is_due, newest_file, today
from drycast.io.opening import open_terciles, read_alone, read_map, read_shapes
from drycast.io.readers import Reading, forget_unpacked

Findings = Iterator[tuple[str, str]]  # each with its heading

_TILES = 32


class Overdue(DrycastError):
    """A source answers, but its data end earlier than they should."""

    exit_code = 1


def check_source(source: Source) -> Findings:
    """Findings, as they come. A fault is raised after what was found before it."""
    with newest_file(source) as newest:
        file = newest.file
        yield "answers", f"{newest.address} ({in_bytes(file.path.stat().st_size)})"
        try:
            kinds = {"shapes": _shapes, "map": _map, "terciles": _terciles}
            yield from kinds.get(source.format or "", _record)(source, newest)
        finally:
            forget_unpacked(file.path)


def _shapes(_: Source, newest: Newest) -> Findings:
    geometries, fields = read_shapes(newest.file.path)
    yield "shapes", f"{len(geometries):,}, within {_box(*shapely.total_bounds(geometries))}"
    yield "fields", ", ".join(fields) or "none"


def _map(source: Source, newest: Newest) -> Findings:
    told = source.model_dump(include={"variable", "fill", "scale"})
    data = read_map(newest.file.path, **told)
    data.attrs |= {"units": source.units} if source.units else {}
    sample = _some_tiles(data)
    part = f" in {sample.size / data.size:.0%} of the map" if sample.size < data.size else ""
    yield "values", f"{float(sample.isnull().mean()):.1%} missing{part}"
    yield from _extent(data, newest.file, sample)


def _some_tiles(data: xr.DataArray) -> xr.DataArray:
    """The values of scattered tiles, since a map may have billions of cells."""
    blocks = data.chunk().data.blocks
    tiles: list[np.typing.NDArray[np.floating]] = []
    seen = False
    for count, place in enumerate(np.random.default_rng(0).permutation(blocks.size)):
        if seen and count >= _TILES:
            break
        tile = blocks[np.unravel_index(place, blocks.shape)].compute().ravel()
        if count >= _TILES:  # still looking for a first value
            tiles.pop()
        tiles.append(tile)
        seen |= bool(np.isfinite(tile).any())
    return xr.DataArray(np.concatenate(tiles))


def _terciles(source: Source, newest: Newest) -> Findings:
    outlook = open_terciles(newest.file.path)
    months = outlook["time"].values.astype("datetime64[M]")
    yield "values", f"tercile probabilities for periods that begin from {months[0]} to {months[-1]}"
    yield from _extent(outlook, newest.file)
    if issue := newest.final:
        yield "newest", f"issued in {issue.first:%Y-%m}; a new issue is expected every month"
        _require_timely(source, Period.of_step(issue.last + timedelta(1), "month"))


def _record(source: Source, newest: Newest) -> Findings:
    file, _, final = newest
    cube, line = read_alone(file, source, Reading.of(source), None)
    yield "values", line
    yield from _extent(cube, file)
    if source.leads and final:
        yield "newest", f"issued {final.first}, {_ago(final.first)}; {_expected(source)}"
        if is_due(source, final, min(today(), source.last or today())):
            raise _overdue(source, final.first + timedelta(1))
        return
    filled = cube["time"].values[cube.notnull().any(cube.dims[1:]).values]
    step = cube.attrs["step"]
    end = Period.of_step(filled[-1], step).last
    held = f"{'preliminary data' if file.preliminary else 'data'} to {end}, {_ago(end)}"
    if file.preliminary:
        held += f"; final data to {final.last}" if final else "; no final data"
    yield "newest", f"{held}; {_expected(source)}"
    if file.preliminary:
        end = final.last if final else (source.first or end) - timedelta(1)
    following = Period.of_step(end + timedelta(1), step)
    if source.span == "year" or source.span == "decade":  # such a file may come only when whole
        following = following._replace(last=date(following.last.year, 12, 31))
    _require_timely(source, following)


def _require_timely(source: Source, following: Period) -> None:
    ended = source.last and following.first > source.last
    if not ended and is_due(source, following, today()):
        raise _overdue(source, following.first)


def _extent(data: xr.DataArray, file: InputFile, sample: xr.DataArray | None = None) -> Findings:
    places = describe_places(data)
    if is_grid(data):
        (south, *_, north), (west, *_, east) = cell_edges(data)
        places += f", within {_box(west, south, east, north)}"
    yield "places", places
    values = data.compute() if sample is None else sample
    if not values.count():
        raise DrycastError(f"{file.path.name} has no values. Check the source's keys.")
    low, high = float(values.min()), float(values.max())
    yield "range", f"{low:.4g} to {high:.4g} {data.attrs.get('units', '')}".removesuffix(" 1")


def _box(west: float, south: float, east: float, north: float) -> str:
    return f"W {west:g}, S {south:g}, E {east:g}, N {north:g}"


def _ago(day: date) -> str:
    return f"{(today() - day).days} day(s) ago"


def _expected(source: Source) -> str:
    if source.last and source.last < today():
        return f"the record ended on {source.last}"
    return f"a delay of up to {source.delay} days is expected"


def _overdue(source: Source, first: date) -> Overdue:
    return Overdue(
        f"Final data from {first} are overdue: they should be out within {source.delay} days. "
        "The publisher may be late, or may have moved or ended the files. If so, correct `path`, "
        "`delay` or `last` in a catalog file."
    )
