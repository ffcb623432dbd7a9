"""Where stations are, and other values of theirs that have no date."""

import re
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import mask_fills, match_stations
from drycast.errors import DrycastError, first_few, suggest, warn
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import Reading, choose_variable, plain_name
from drycast.io.readers.tables.cells import Column, is_number, parse_degrees
from drycast.io.readers.tables.columns import choose_column, is_identifier, units_of, value_columns
from drycast.io.readers.tables.header import Table, check_widths, find_list, role_of, split_units
from drycast.io.readers.tables.publishers import published_list
from drycast.io.readers.tables.rows import read_sheets
from drycast.io.remote import Location, locate

AXES = ("lat", "lon", "elevation")
ELEVATION = {"long_name": "elevation", "units": "m"}
_ROLES = {"latitude": "lat", "elevation": "elevation"}
_SAME = {"lat": 0.02, "lon": 0.02, "elevation": 20}  # degrees and metres
_FEET = re.compile(r"(?i)(?<![a-z])(ft|feet)(?![a-z])")


def coordinate(table: Table, axis: str, column: Column) -> NDArray[np.float64]:
    """Latitudes or longitudes in degrees, or elevations in metres."""
    if axis != "elevation":
        found = column.parsed(parse_degrees, "f8")
    else:  # few uses need it, so a word in its place must not stop the others
        cells = [re.sub(r"(?<=\d) ?m$", "", x) for x in column.cells]
        found = np.full(len(cells), np.nan)
        try:
            found = table.numbers(column._replace(cells=cells))
        except DrycastError as error:
            warn(f"{error} Until then, the elevations are left out.")
    found[np.isnan(mask_fills(found)) | np.isin(found, [*table.fill, 9999])] = np.nan
    return found * 0.3048 if axis == "elevation" and _FEET.search(column.name) else found


def named_column(table: Table, name: str | None) -> int | None:
    """The column of station names that a user chose, if this table has it."""
    if name in table.names:
        return table.names.index(name)
    alike = [n for n, x in enumerate(table.names) if name and plain_name(x) == plain_name(name)]
    return alike[0] if alike else None


def read_list(part: Part, reading: Reading) -> dict[str, Table]:
    """The sheets that hold a table without dates."""
    found = {k: published_list(x) or find_list(x) for k, x in read_sheets(part, reading).items()}
    tables = {name: table for name, table in found.items() if table}
    for table in tables.values():
        check_widths(table, last_may_stop=False)
    return tables


def _keys(table: Table, chosen: str | None) -> list[int]:
    """The columns that could name the stations, the likeliest first."""
    first = [named_column(table, chosen), table.roles.get("station")]
    named = [n for n, x in enumerate(table.names) if role_of(x) == "station" or is_identifier(x)]
    free = table.free_columns()
    texts = [n for n in free if not all(map(is_number, table.column(n).cells[:5]))]
    return list(
        dict.fromkeys(n for n in (*first, *named, *{0} & {*free}, *texts, 0) if n is not None)
    )


def read_station_map(part: Part, reading: Reading) -> xr.DataArray:
    """A table of one row for each station: its name, then one or more values."""
    if not (tables := read_list(part, reading)):
        raise DrycastError(
            f"{part.label} is neither a raster nor a table of stations. Give a map, or a header "
            "such as station,value and a row for each station."
        )
    table, wanted = one_sheet(tables, reading, part.label)
    key = _keys(table, reading.station_column)[0]
    if reading.station_column and named_column(table, reading.station_column) is None:
        warn(no_such_column(table, reading.station_column))
    places = {x: coordinate(table, x, table.column(n)) for x, n in table.roles.items() if x in AXES}
    columns = [n for n in value_columns(table) if n != key]
    axis = role_of(wanted) if wanted else _ROLES.get(reading.role or "")
    if axis not in places and not (columns or wanted) and "elevation" in places and not axis:
        axis = "elevation"
    if axis in places:
        name, values, units = axis, places[axis], "m" if axis == "elevation" else ""
    elif axis and not wanted and len(columns) != 1:
        raise DrycastError(f"{part.label} has no {reading.role}s. Head their column {axis}.")
    else:
        column = choose_column(table, columns, wanted, reading.purpose)
        name, values = split_units(table.names[column])[0], table.numbers(table.column(column))
        values[np.isin(values, [*table.fill, *reading.fill])] = np.nan
        if len(stated := set(units_of(table, [column], name).flat) - {""}) > 1:
            raise DrycastError(f"{part.label} mixes the units {first_few(stated)}. Use one.")
        units = stated.pop() if stated else ""
    coords: dict[str, Any] = {"station": np.array(table.column(key).cells, str)}
    if {"lat", "lon"} <= places.keys():
        coords |= {x: ("station", places[x]) for x in ("lat", "lon")}
    attrs = {"source": part.path.name} | ({"units": units} if units else {})
    data = xr.DataArray(values, coords, "station", name, attrs)
    # A record repeats each station's coordinates on every row.
    repeats = data.reset_coords(drop=True).to_dataframe("value").reset_index().duplicated()
    return data[~repeats.to_numpy()] if axis in places else data


def no_such_column(table: Table, name: str) -> str:
    choices = suggest(name, filter(None, table.names[:20]))
    return f"{table.label} has no column {name!r}, so that does not name its stations. {choices}"


def one_sheet(tables: dict[str, Table], reading: Reading, label: str) -> tuple[Table, str | None]:
    """The one sheet that holds a table, or that is meant; and the column still to be found."""
    variable = reading.variable
    if len(tables) == 1:
        name, table = next(iter(tables.items()))
        named = name and plain_name(variable) == plain_name(name)
        in_header = plain_name(variable) in (plain_name(split_units(x)[0]) for x in table.names)
        return table, None if named and not in_header else variable
    return tables[choose_variable(tables, variable, label, reading.purpose)], None


def located(data: xr.DataArray, reading: Reading, aliases: list[str]) -> xr.DataArray:
    """`data` with the coordinates that it lacks taken from the station list.

    A single series is looked up by its `aliases`, unless the list has just one station.
    """
    if not reading.station_list or "lat" in data.dims or "y" in data.dims:
        return data
    table = _station_list(locate(reading.station_list).expanduser())
    many, label = "station" in data.dims, data.attrs["source"]
    names = data["station"].values.tolist() if many else aliases
    rows = _rows_of(table, names, reading.station_column)
    if not many:
        rows = [next((n for n in rows if n is not None), 0 if len(table.body) == 1 else None)]
    unlisted = [name for name, n in zip(names, rows, strict=False) if n is None]
    if unlisted and ("lat" not in data.coords or data["lat"].isnull().any()):
        warn(f"{table.label} does not list {first_few(unlisted)} of {label}. Add them to it.")
    if len(unlisted) == len(rows):
        return data
    for axis in AXES:
        own = np.ravel(data.coords.get(axis, np.full(len(rows), np.nan)))
        listed = np.full(len(rows), np.nan)
        if axis in table.roles:
            column = coordinate(table, axis, table.column(table.roles[axis]))
            listed = np.array([np.nan if n is None else column[n] for n in rows])
        if len(apart := np.flatnonzero(np.abs(own - listed) > _SAME[axis])):
            where = first_few(names[n] for n in apart)
            warn(f"{label} and {table.label} differ in the {axis} of {where}. {label}'s is used.")
        values = np.where(np.isnan(own), listed, own)
        data = data.assign_coords({axis: ("station", values) if many else values[0]})
    return checked_places(data, table.label)


def _station_list(path: Location) -> Table:
    if not path.is_file():
        raise DrycastError(f"The station list {path} does not exist. Check the path.")
    tables = read_list(Part.of(path), Reading()).values()
    if (table := next((x for x in tables if x.roles.keys() & AXES), None)) is None:
        raise DrycastError(
            f"{path.name} is not a station list. Give it a header such as "
            "station,lat,lon,elevation and a row for each station."
        )
    return table


def _rows_of(table: Table, names: list[str], chosen: str | None) -> list[int | None]:
    """Each station's row, by whichever of the list's names or numbers the record uses."""
    tried = {n: match_stations(names, table.column(n).cells) for n in _keys(table, chosen)}
    key = min(tried, key=lambda n: tried[n].count(None))
    used = {table.body[n].cells[key] for n in tried[key] if n is not None}
    seen: dict[str, list[str]] = {}
    for row in (row for row in table.body if used & set(row.cells[key : key + 1])):
        place = [x for n, x in enumerate(row.cells) if n in map(table.roles.get, AXES)]
        if seen.setdefault(row.cells[key], place) != place:
            raise DrycastError(
                f"{table.label}, line {row.line}: {row.cells[key]} is listed twice, at different "
                "places. Remove one."
            )
    return tried[key]


def checked_places(data: xr.DataArray, label: str) -> xr.DataArray:
    """`data` with lat and lon together or not at all, and an elevation only if any is known."""
    for axis, most in (("lat", 90), ("lon", 360)):
        if (np.abs(data[axis]) > most).any():
            raise DrycastError(f"{label} has a lat or lon that cannot be degrees. Correct it.")
    data = data.drop_vars(["lat", "lon"]) if data["lat"].isnull().all() else data
    if data["elevation"].isnull().all():
        return data.drop_vars("elevation")
    return data.assign_coords(elevation=data["elevation"].assign_attrs(ELEVATION).variable)
