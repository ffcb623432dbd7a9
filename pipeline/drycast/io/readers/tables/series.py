"""Table files as one DataArray: a series for each station, a single series, or a map."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import mask_fills, parse_depth, same_units
from drycast.cube.time import date_text
from drycast.errors import DrycastError
from drycast.io.readers import limits
from drycast.io.readers.parts import Part, describe
from drycast.io.readers.reading import Reading, choose_variable, plain_name
from drycast.io.readers.tables.cells import is_missing, is_number
from drycast.io.readers.tables.header import Table, check_widths, find_table, split_units, trimmed
from drycast.io.readers.tables.layouts import (
    Records,
    choose_column,
    read_records,
    units_of,
    value_columns,
)
from drycast.io.readers.tables.published import INDEX, named_index, published_table
from drycast.io.readers.tables.rows import Sheet, read_text, read_workbook

_NCEI_NO_RAIN = -9.99  # inches


def _sheets(part: Part, reading: Reading) -> dict[str, Sheet]:
    with part.local(reading) as (path, kind):
        if kind == "workbook":
            return read_workbook(path, part.label)
        if kind != "text":
            raise DrycastError(
                f"{part.label} is not a table, as the other files are. Leave it out."
            )
        return {"": read_text(path, part.label)}


def _only(tables: dict[str, Any], variable: str | None, label: str) -> tuple[Table, str | None]:
    """The one sheet that holds a table, or the one that `variable` names."""
    if len(tables) == 1:
        name = next(iter(tables))
        table = tables[name]
        named = name and plain_name(variable) == plain_name(name)
        in_header = plain_name(variable) in (plain_name(split_units(x)[0]) for x in table.names)
        return table, None if named and not in_header else variable
    return tables[choose_variable(tables, variable, f"{label}, sheet by sheet,")], None


def _records(part: Part, reading: Reading) -> Records:
    sheets = _sheets(part, reading)
    found = {name: published_table(x) or find_table(x) for name, x in sheets.items()}
    if not any(found.values()):
        raise DrycastError(
            f"{part.label} has no table with dates. Give it a header with a date column, a year "
            "with a month, dekad or day, or a year with a column for each month."
        )
    table, variable = _only({k: v for k, v in found.items() if v}, reading.variable, part.label)
    records = read_records(table, variable)
    missing = np.isin(records.values, reading.fill) | np.isnan(mask_fills(records.values))
    records.values[missing] = np.nan
    records.values *= reading.scale or 1
    if reading.units:
        records.attrs["units"] = reading.units
    depth = parse_depth(records.attrs["units"] or "")
    if depth and depth.mm == 25.4:
        records.values[records.values == _NCEI_NO_RAIN] = np.nan
    if depth:
        records.attrs.pop("quantity", None)
    elif records.stations is None and reading.quantity in (None, "other"):
        _as_index(records, table, reading, part)
    return records


def _as_index(records: Records, table: Table, reading: Reading, part: Part) -> None:
    """Mark a climate index as such, so that it needs no units."""
    # Names of files and titles speak for a table only if it holds nothing else.
    alone = not records.name or len(value_columns(table)) == 1
    clues = (records.name or "", *((part.label, table.notes) if alone else ()))
    index = next(filter(None, map(named_index, clues)), None)
    if index and index[0] == "oni" and not table.attrs and (np.abs(records.values) > 4).any():
        index = None  # a gauge in the town of Oni
    if not (index or table.attrs or reading.format == "index" or "psl.noaa.gov" in clues[0]):
        return
    records.attrs |= {"quantity": INDEX["quantity"]}
    if index and alone:
        records.name = index[0]
    if index and records.name == index[0]:
        records.attrs["long_name"] = index[1]
    if index and index[0] == "oni":
        # Publishers date this three-month mean by its middle, a month before it can be known.
        records.dates = (records.dates.astype("datetime64[M]") + 1).astype("datetime64[D]")
        records.attrs["long_name"] = f"{index[1]}, mean of the three months ending"
    records.dates = np.where(_within_values(records), records.dates, np.datetime64("NaT"))


def _within_values(records: Records) -> Any:
    """Which dates lie between the first and the last that has a value."""
    dates = np.broadcast_to(records.dates, records.values.shape)
    known = dates[~np.isnan(records.values) & ~np.isnat(dates)]
    return (dates >= known.min()) & (dates <= known.max()) if len(known) else True


def read_tables(parts: Sequence[Part], reading: Reading) -> tuple[xr.DataArray, Reading]:
    """Tables of different years or stations joined, and `reading` with any step they show."""
    tables = [_records(part, reading) for part in parts]
    first, label = tables[0], describe(parts)
    for other in tables[1:]:
        alike = (other.stations is None, other.step) == (first.stations is None, first.step)
        if not alike or not same_units(*(x.attrs["units"] or "" for x in (first, other))):
            raise DrycastError(
                f"{other.label} differs from {first.label} in its units, its step or in naming "
                "stations. Make the tables alike."
            )
    rows = pd.concat([_long(table) for table in tables], ignore_index=True)
    data = _pivoted(rows, label).rename(first.name)
    if first.stations is None:
        data = data.isel(station=0).drop_vars("station")
    data.attrs = {key: x for key, x in first.attrs.items() if x} | {"source": label}
    return data, replace(reading, step=reading.step or first.step)


def _long(records: Records) -> pd.DataFrame:
    """One row for each value."""
    if records.dates.shape[1] > 1:  # the rest of an unfinished year is not part of the record
        records.dates = np.where(_within_values(records), records.dates, np.datetime64("NaT"))
    stations = "" if records.stations is None else records.stations
    given = {"time": records.dates, "station": stations, "line": records.lines} | records.places
    columns = {k: np.broadcast_to(x, records.values.shape).ravel() for k, x in given.items()}
    rows = pd.DataFrame(columns | {"value": records.values.ravel(), "file": records.label})
    impossible = rows["time"].isna() & (rows["value"] > 0)
    if impossible.any():
        raise DrycastError(
            f"{records.label}, line {rows['line'][impossible].iloc[0]}: a value is given for a "
            "day that its month does not have. Check that the row's cells are in their columns."
        )
    return rows[rows["time"].notna()]


def _pivoted(rows: pd.DataFrame, label: str) -> xr.DataArray:
    if rows["value"].isna().all():
        raise DrycastError(f"{label} holds no values. Check the file and the variable.")
    repeated = rows.duplicated(["time", "station"], keep=False)
    if repeated.any():
        a = rows[repeated].iloc[0]
        b = rows[(rows["time"] == a["time"]) & (rows["station"] == a["station"])].iloc[1]
        raise DrycastError(
            f"{label} has duplicate times: {date_text(a['time'].to_datetime64())}"
            f"{a['station'] and ' at '}{a['station']} is on line {a['line']} of {a['file']} and "
            f"line {b['line']} of {b['file']}. Remove one, name each row's station in a column "
            "headed station, or, if the data are hourly, aggregate them to days."
        )
    steps, time = pd.factorize(rows["time"], sort=True)
    places, stations = pd.factorize(rows["station"])
    days = time.values.astype("datetime64[D]").astype(np.int64)
    filled = np.ptp(days) // np.diff(days).min(initial=31) + 1  # steps, once gaps are filled
    limits.check_shape((filled, len(stations)), label, limits.MOST_IN_MEMORY)
    values = np.full((len(time), len(stations)), np.nan)
    values[steps, places] = rows["value"]
    coords = {"time": time.values, "station": np.array(stations, str)} | _locations(rows, label)
    return xr.DataArray(values, coords, ("time", "station"))


def _locations(rows: pd.DataFrame, label: str) -> dict[str, Any]:
    if not {"lat", "lon"} <= set(rows.columns):
        return {}
    by_station = rows.groupby("station", sort=False)[["lat", "lon"]]
    found = by_station.last()  # a gauge that was moved is where it stands now
    if (found.abs() > [90, 360]).any(axis=None):
        raise DrycastError(f"{label} has a lat or lon that cannot be degrees. Correct it.")
    return {axis: ("station", found[axis].to_numpy()) for axis in ("lat", "lon")}


def read_station_map(part: Part, reading: Reading) -> xr.DataArray:
    """A table of one row for each station: its name, then one or more values."""
    found = {name: _station_table(sheet) for name, sheet in _sheets(part, reading).items()}
    if not any(found.values()):
        raise DrycastError(
            f"{part.label} is neither a raster nor a table of stations. Give a map, or a header "
            "such as station,value and a row for each station."
        )
    table, variable = _only({k: v for k, v in found.items() if v}, reading.variable, part.label)
    check_widths(table, last_may_stop=False)
    key = table.roles.get("station", 0)
    column = choose_column(table, [n for n in value_columns(table) if n != key], variable)
    coords: dict[str, Any] = {"station": np.array(table.column(key).cells, str)}
    if {"lat", "lon"} <= table.roles.keys():
        coords |= {
            x: ("station", table.numbers(table.column(table.roles[x]))) for x in ("lat", "lon")
        }
    values = table.numbers(table.column(column))
    values[np.isin(values, table.fill)] = np.nan
    attrs = {"source": part.path.name, "units": units_of(table, [column])}
    name = split_units(table.names[column])[0]
    return xr.DataArray(values, coords, "station", name, {k: x for k, x in attrs.items() if x})


def _station_table(sheet: Sheet) -> Table | None:
    """The table under the first row that has names, and no numbers, in two columns or more."""
    rows = [row for row in sheet.rows if not row.cells[0].startswith("#")]
    for start, (names, below) in enumerate(pairwise(row.cells for row in rows[:200])):
        heads = all(names[1:2]) and not any(map(is_number, names))
        valued = any(is_number(cell) or is_missing(cell) for cell in below[1 : len(names)])
        if heads and valued and len(below) >= len(names):
            return trimmed(Table(names, rows[start + 1 :], sheet), rows[:start])
    return None
