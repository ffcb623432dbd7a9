"""Opening observed rain that has one value for each season."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import xarray as xr

from drycast.cube import as_cube, as_seasons, is_seasons, vouched_for
from drycast.cube.space import Box, chunked, clip, same_places, tile_chunks
from drycast.cube.time import first_day, step_number
from drycast.errors import AmbiguousVariable, DrycastError, first_few
from drycast.io.opening.paths import Paths, find_files
from drycast.io.readers import Reading, describe, find_parts, outlines, read_fields, tables
from drycast.io.remote import Location


def any_layout(files: Sequence[Location], test: Callable[[xr.DataArray], bool]) -> bool:
    """Whether a variable of the first file passes `test`. Any fault is left for its reader."""
    with suppress(DrycastError):
        return any(map(test, outlines(find_parts(files[:1], Reading())[0][0])))
    return False


def holds_seasons(paths: Paths) -> bool:
    with suppress(DrycastError):  # a catalog's source is no file
        return any_layout(find_files(paths), is_seasons)
    return False


def read_seasons(paths: Paths, *, box: Box | None = None, **given: Any) -> xr.DataArray:
    """Files for which `holds_seasons` is true, as `as_seasons`. `given` are fields of `Reading`."""
    reading = Reading.of(None, **given)
    parts, _ = find_parts(find_files(paths), reading)
    label, pieces = describe(parts), []
    for part in parts:
        fields = read_fields(part, reading)
        if len(fields) > 1:
            raise AmbiguousVariable(
                f"{part.label} holds several fields: {first_few(x.field for x in fields)}. "
                "Choose one with --variable, or in Python with variable=."
            )
        if not (fields and is_seasons(fields[0])):
            raise DrycastError(
                f"{part.label} does not hold observed seasons, as {parts[0].label} does. "
                "Leave it out."
            )
        pieces.append(as_seasons(fields[0]))
    first = pieces[0]
    if not all(same_places(x, first) and x.months == first.months for x in pieces):
        raise DrycastError(f"{label} differ in their places or months. Give those of one record.")
    rain = xr.concat(pieces, "time", join="override", coords="minimal", compat="override")
    if rain.get_index("time").has_duplicates:
        raise DrycastError(f"{label} give the same season twice. Leave one out.")
    rain = rain.sortby("time").assign_attrs(source=label)
    rain = tables.located(rain, reading, []) if "station" in rain.dims else rain
    rain = clip(rain, box, label) if box else rain
    rain.encoding = first.encoding
    return rain


def seasons_as_cube(rain: xr.DataArray) -> xr.DataArray:
    """As a CPT table is opened: each season's total on its last month."""
    months = rain.attrs["months"]
    last = first_day(step_number(rain["time"].values, "month") + months - 1, "month")
    dated = rain.assign_coords(time=last.astype("datetime64[ns]"))
    del dated.attrs["months"]
    monthly = tables.as_months(dated, months)
    cube = as_cube(monthly, "precip", native="month")
    cube = chunked(cube, {"time": -1} | tile_chunks(cube))
    cube.encoding = rain.encoding | monthly.encoding
    return vouched_for(cube)
