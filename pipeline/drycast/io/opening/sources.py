"""Catalog sources as cubes, by way of the cache."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from drycast import catalog
from drycast.catalog import Source
from drycast.cube import Layer, inspect, marked, require_same_places, splice, step_numbers
from drycast.cube.space import Box, cell_size, clip, is_grid
from drycast.cube.time import Numbers, Step, first_day, step_number, year_of
from drycast.errors import DrycastError, DrycastWarning, first_few, listen_for_notes, warn
from drycast.io.download import InputFile, Look, Need, Period, forecast_files, source_files, today
from drycast.io.readers import Reading, dates_by_file, read_files
from drycast.progress import log

_TROPICS = 24.0  # degrees

_NOT_RECORDS = {
    "shapes": ("borders", "--boundaries or --zones"),
    "map": ("a map", "--whc, --cropland or another option that takes a map"),
    "terciles": ("tercile outlooks", "--terciles or --temperature-terciles"),
}


def open_source(
    name: str,
    *,
    box: Box | None = None,
    years: tuple[int, int] | None = None,
    issued: date | str | None = None,
    tiles: bool = True,
    **given: Any,
) -> xr.DataArray:
    """A catalog source as a lazy cube, after downloading what the cache lacks.

    The coordinate `preliminary` marks steps that await final data. A forecast gives its newest
    issue on or before `issued` (by default, today), and names it in the attribute `issued`.
    """
    source = data_source(name)
    reading = Reading.of(source, **given)
    look = first_look(source, box, **given)
    if source.leads:
        issue, files = forecast_files(source, _as_date(issued or today()), look)
        cube = read_group(files, reading, box, source, tiles=tiles)
        return cube.assign_attrs(source=f"{name}, issued {issue}", issued=issue.isoformat())
    if issued:
        raise DrycastError(
            f"{name} is not a forecast, so it has no date of issue. Name one, such as chirps-gefs."
        )

    layers = []
    for group in by_status(source_files(source, years=years, look=look).files):
        cube = read_group(group, reading, box, source, tiles=tiles)
        step = cube.attrs["step"]
        held = np.concatenate(steps_held(group, replace(reading, step=step), source))
        layers.append(Layer(cube, within(held, step, years, name)))
    require_same_places(layers[-1].cube, layers[0].cube)
    cube = splice(layers)
    held = np.concatenate([layer.numbers for layer in layers])
    report_holes(name, np.setdiff1d(step_numbers(cube), held), step)
    cube.encoding = layers[-1].cube.encoding
    return cube.assign_attrs(source=name)


def data_source(name: str) -> Source:
    source = catalog.source(name)
    if source.format in _NOT_RECORDS:
        holds, options = _NOT_RECORDS[source.format]
        raise DrycastError(f"{name} holds {holds}, not a record. Give it to {options}.")
    return source


def first_look(source: Source, box: Box | None, **given: Any) -> Look:
    """What reads a source's first file, before the rest are downloaded."""

    def look(file: InputFile, _: list[Period]) -> list[Need]:
        with first_file_notes():
            read_alone(file, source, Reading.of(source, **given), box)
        return []

    return look


@contextmanager
def first_file_notes() -> Iterator[None]:
    """Show doubts while a download can still be stopped, but keep them out of the report."""
    said: set[str] = set()

    def show(note: str) -> bool:
        if note not in said:
            said.add(note)
            log.warning("Note on the first file: %s", note)
        return True

    with warnings.catch_warnings(action="always", category=DrycastWarning):
        listen_for_notes(show)
        yield


def read_alone(
    file: InputFile, source: Source, reading: Reading, box: Box | None
) -> tuple[xr.DataArray, str]:
    """One file of a source, with its units, grid, dates and values checked, and a line on it."""
    cube, label = read_group([file], reading, box, source), file.path.name
    steps_held([file], replace(reading, step=cube.attrs["step"]), source)
    if cube.attrs["quantity"] == "refet" and is_grid(cube):
        # One map can show RefET to be too small only where there is no winter, in or out of `box`.
        whole = read_group([file], reading, None, source)
        tropics = whole.sel(lat=slice(-_TROPICS, _TROPICS))
        if tropics.size:
            inspect(tropics, label, few=0)
    line = inspect(cube, label)
    if "no values" in line:
        warn(f"{label} has no values{' in the area' * bool(box)}. Check the area and the source.")
    return cube, line


def named_source(name: str | os.PathLike[str], kind: str) -> Source | None:
    """The shapes, map or terciles that `name` stands for, unless it is a file or is unknown."""
    key, mark, country = os.fspath(name).partition("#")
    source: Source | None = catalog.entries("sources").get(key)
    if source is None or Path(name).exists():
        return None
    if source.format != kind:
        fitting = [x for x, entry in catalog.entries("sources").items() if entry.format == kind]
        raise DrycastError(
            f"{key} does not hold {_NOT_RECORDS[kind][0]}. "
            f"Give a file, or one of: {', '.join(fitting)}."
        )
    if source.by_country and not country:
        raise DrycastError(f"{key} has a file for each country. Name one, as in {key}#Zambia.")
    if mark and not source.by_country:
        raise DrycastError(f"{key} is not divided by country. Leave out #{country}.")
    return source.of_country(catalog.country(country).code) if country else source


def _as_date(day: date | str) -> date:
    try:
        return date.fromisoformat(str(day)[:10])
    except ValueError:
        raise DrycastError(f"{day!r} is not a date. Write it as 2026-01-31.") from None


def by_status(files: Sequence[InputFile]) -> list[list[InputFile]]:
    """The preliminary files, then the final ones. They may share dates, so are read apart."""
    groups = [[file for file in files if file.preliminary == status] for status in (True, False)]
    return [group for group in groups if group]


def _dated_by_path(source: Source | None) -> bool:
    if source is None or source.span != source.step:
        return False
    return source.dates_in_name or source.format in ("geotiff", "bil")


def read_group(
    files: Sequence[InputFile],
    reading: Reading,
    box: Box | None,
    source: Source | None,
    *,
    tiles: bool = False,
) -> xr.DataArray:
    """Files of one status as a cube. `source` is given only if they were gathered from it."""
    dates = None
    if source and source.span != "record":
        dates = [file.period.first for file in files if file.period]
        reading = replace(reading, dates_in_name=_dated_by_path(source))
    extent = source.bbox if source else None
    with warnings.catch_warnings():  # a gap among some of the files need not be one in the cube
        warnings.filterwarnings("ignore", ".* has gaps, kept as missing", DrycastWarning)
        paths = [file.path for file in files]
        cube = read_files(paths, reading, box=box or extent, dates=dates, tiles=tiles)
    size = cell_size(cube)
    if source and source.resolution and size and abs(size / source.resolution - 1) > 1e-3:
        raise DrycastError(
            f"{cube.attrs['source']} has cells of {size:g}°, but the catalog says "
            f"{source.resolution:g}°. Check the source's address, or correct its `resolution`."
        )
    cube = clip(cube, extent, cube.attrs["source"]) if box and extent else cube
    return marked(cube, files[0].preliminary or cube.coords.get("preliminary", False))


def steps_held(
    files: Sequence[InputFile], reading: Reading, source: Source | None
) -> list[Numbers]:
    """The numbers of the steps in each file. `reading` must give the step."""
    step = reading.step or "day"
    if _dated_by_path(source):
        firsts = np.array([file.period.first for file in files if file.period], "datetime64[D]")
        return list(step_number(firsts, step)[:, None])
    found = dates_by_file([file.path for file in files], reading)
    for file in files if source and source.span != "record" else ():
        days = found[file.path].tolist()
        if (
            file.period
            and days
            and not file.period.first <= days[0] <= days[-1] <= file.period.last
        ):
            raise DrycastError(
                f"{file.path} holds {days[0]} to {days[-1]}, but its name says {file.period.first} "
                f"to {file.period.last}. If the name is right, set `dates_in_name` for the source."
            )
    return [step_number(found[file.path], step) for file in files]


def within(numbers: Numbers, step: Step, years: tuple[int, int] | None, label: str) -> Numbers:
    """The steps that lie in `years`, of which there must be some."""
    if years is None:
        return numbers
    own = year_of(first_day(numbers, step))
    if not (inside := (own >= years[0]) & (own <= years[1])).any():
        raise DrycastError(
            f"{label} covers {own.min()} to {own.max()}, none of {years[0]}-{years[1]}. "
            "Choose other years."
        )
    return numbers[inside]


def some_dates(numbers: Numbers, step: Step) -> str:
    return first_few(first_day(numbers, step))


def report_holes(label: str, holes: Numbers, step: Step) -> None:
    if len(holes):
        warn(
            f"{label} has gaps, kept as missing: the files lack all or part of {len(holes)} "
            f"{step}(s) ({some_dates(holes, step)})."
        )
