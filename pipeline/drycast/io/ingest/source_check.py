"""Trying a catalog source on one file: whether it answers, how recent it is, and what it holds."""

from collections.abc import Iterator
from datetime import date, timedelta

import shapely
import xarray as xr

from drycast.catalog import Source
from drycast.cube.space import cell_edges, describe_places, is_grid
from drycast.errors import DrycastError
from drycast.io.download import InputFile, Period, in_bytes, is_due, newest_file, today
from drycast.io.opening import read_alone, read_shapes
from drycast.io.readers import Reading, forget_unpacked


class Overdue(DrycastError):
    """A source answers, but its data end earlier than they should."""

    exit_code = 1


def check_source(source: Source) -> Iterator[tuple[str, str]]:
    """Headings and findings, as they come. A fault is raised after what was found before it."""
    with newest_file(source) as (file, address, final):
        yield "answers", f"{address} ({in_bytes(file.path.stat().st_size)})"
        try:
            if source.format == "shapes":
                yield from _shapes(file)
            else:
                yield from _record(source, file, final)
        finally:
            forget_unpacked(file.path)


def _shapes(file: InputFile) -> Iterator[tuple[str, str]]:
    geometries, fields = read_shapes(file.path)
    yield "shapes", f"{len(geometries):,}, within {_box(*shapely.total_bounds(geometries))}"
    yield "fields", ", ".join(fields) or "none"


def _record(source: Source, file: InputFile, final: Period | None) -> Iterator[tuple[str, str]]:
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
    newest = f"{'preliminary data' if file.preliminary else 'data'} to {end}, {_ago(end)}"
    if file.preliminary:
        newest += f"; final data to {final.last}" if final else "; no final data"
    yield "newest", f"{newest}; {_expected(source)}"
    if file.preliminary:
        end = final.last if final else (source.first or end) - timedelta(1)
    following = Period.of_step(end + timedelta(1), step)
    if source.span == "year" or source.span == "decade":  # such a file may come only when whole
        following = following._replace(last=date(following.last.year, 12, 31))
    ended = source.last and following.first > source.last
    if not ended and is_due(source, following, today()):
        raise _overdue(source, following.first)


def _extent(data: xr.DataArray, file: InputFile) -> Iterator[tuple[str, str]]:
    places = describe_places(data)
    if is_grid(data):
        (south, *_, north), (west, *_, east) = cell_edges(data)
        places += f", within {_box(west, south, east, north)}"
    yield "places", places
    if not data.count():
        raise DrycastError(f"{file.path.name} has no values. Check the source's keys.")
    low, high = float(data.min()), float(data.max())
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
