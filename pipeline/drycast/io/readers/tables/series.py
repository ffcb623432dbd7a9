"""Table files as one DataArray: a series for each station, a single series, or a grid."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import parse_depth, parse_temperature, same_units
from drycast.cube.time import date_text
from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers import limits
from drycast.io.readers.parts import Part, describe
from drycast.io.readers.reading import Reading
from drycast.io.readers.tables.codes import mask_codes
from drycast.io.readers.tables.columns import value_columns
from drycast.io.readers.tables.header import Table, find_table
from drycast.io.readers.tables.layouts import read_records
from drycast.io.readers.tables.places import AXES, checked_places, located, one_sheet
from drycast.io.readers.tables.publishers import INDEX, named_index, published_tables
from drycast.io.readers.tables.records import Records, is_daily
from drycast.io.readers.tables.rows import read_sheets
from drycast.io.readers.tables.seasons import as_months
from drycast.io.readers.tables.stations import file_stem, merge_spellings, name_after_files
from drycast.io.readers.variables import meaning, suits
from drycast.io.remote import Location, locate

_NCEI_NO_RAIN = -9.99  # inches


def read_tables(parts: Sequence[Part], reading: Reading) -> tuple[xr.DataArray, Reading]:
    """Tables of different years or stations joined, and `reading` with any step they show."""
    parts = [part for part in parts if not is_station_list(part.path, reading)] or parts
    tables = [_records(part, reading) for part in parts]
    first, label = tables[0], describe(parts)
    steps = {(x.step, x.season): x.label for x in tables if x.step}
    if len(steps) > 1:
        raise DrycastError(f"{first_few(steps.values())} differ in their step. Give those of one.")
    name_after_files(tables, parts)
    units = _common_units(tables, label)
    rows = pd.concat([_long(table, units) for table in tables], ignore_index=True)
    mask_codes(rows, units, label, daily=is_daily(rows["time"].unique()))
    if "factor" in rows:
        rows["value"] = rows["value"] * rows["factor"].fillna(1) + rows["offset"].fillna(0)
    data = _pivoted(rows, label).rename(first.name)
    data.attrs = first.attrs | {"source": label} | ({"units": units} if units else {})
    if first.stations is None:
        data = checked_places(data.isel(station=0).drop_vars("station"), label)
        aliases = [file_stem(parts[0]), first.site_name, first.name]
        data = located(data, reading, [name for name in aliases if name])
    elif all(x.points for x in tables) and (grid := _as_grid(data)) is not None:
        data = grid
    else:
        data = located(checked_places(merge_spellings(data, label), label), reading, [])
    step = reading.step or next((step for step, _ in steps), None)
    return as_months(data, first.season) if step == "month" else data, replace(reading, step=step)


def is_station_list(path: Location, reading: Reading) -> bool:
    """It often lies in one folder with the stations' files."""
    return path.resolve() == locate(reading.station_list or "").expanduser().resolve()


def _records(part: Part, reading: Reading) -> Records:
    found: dict[str, Table] = {}
    for name, sheet in read_sheets(part, reading).items():
        published = published_tables(sheet)
        if not published and (plain := find_table(sheet)):
            published = {"": plain}
        found |= {field or name: table for field, table in published.items()}
    if not found:
        raise DrycastError(
            f"{part.label} has no table with dates. Give it a header with a date column, a year "
            "with a month, dekad or day, or a year with a column for each month."
        )
    table, variable = one_sheet(found, reading, part.label)
    records = read_records(table, variable, reading)
    records.values *= reading.scale or 1
    _tell_units(records, table, reading)
    depths = {units: parse_depth(units) for units in records.stated_units()}
    inches = np.isin(records.units, [units for units, x in depths.items() if x and x.mm == 25.4])
    records.values[inches & (records.values == _NCEI_NO_RAIN)] = np.nan
    if any(depths.values()):
        records.attrs.pop("quantity", None)
    elif records.stations is None and reading.quantity in (None, "other"):
        _as_index(records, table, reading, part)
    _doubt_purpose(records, reading)
    return records


def _tell_units(records: Records, table: Table, reading: Reading) -> None:
    """Put the units that the user gave in place of the table's own."""
    told, own = reading.units, records.stated_units()
    if not told:
        return
    if not all(same_units(own[0], units) for units in own):
        warn(f"{table.label} gives its values several units, which are used in place of {told!r}.")
        return
    if own and records.name in table.legend and not reading.scale:
        depth, stated = parse_depth(told), parse_depth(own[0])
        daily = depth and stated and depth.mm == stated.mm and is_daily(records.dates)
        if not (daily or same_units(told, own[0])):
            warn(f"{table.label} has {records.name} in {own[0]!r}, but is read as {told!r}.")
    records.units = np.array([[told]], object)


def _doubt_purpose(records: Records, reading: Reading) -> None:
    """A column that nobody chose by name may be the table's only one, and the wrong one."""
    named = meaning(records.name or "")
    if not named.plain or named.holds == "other" or reading.variable:
        return
    units = next(iter(records.stated_units()), None)
    if reading.role and reading.purpose and named.holds not in reading.purpose:
        warn(f"{records.label} holds {records.name}, but is used as {reading.role}. Is it meant?")
    elif reading.units and parse_depth(reading.units) and not suits(units, named.holds):
        warn(f"{records.label} holds {records.name}, but is read as {units!r}. Is it meant?")


def _as_index(records: Records, table: Table, reading: Reading, part: Part) -> None:
    """Mark a climate index as such, so that it needs no units."""
    # Names of files and titles speak for a table only if it holds nothing else.
    alone = not records.name or len(value_columns(table)) == 1
    clues = (records.name or "", *((part.label, table.notes) if alone else ()))
    index = next(filter(None, map(named_index, clues)), None)
    seasonal = index and index[0] in ("oni", "roni")
    if seasonal and not table.attrs and (np.abs(records.values) > 4).any():
        index = None  # a gauge in the town of Oni
    if not (index or table.attrs or reading.format == "index" or "psl.noaa.gov" in clues[0]):
        return
    records.attrs |= {"quantity": INDEX["quantity"]}
    if index and alone:
        records.name = index[0]
    if index and records.name == index[0]:
        records.attrs["long_name"] = index[1]
    if index and seasonal and records.season == 1:
        # Publishers date this three-month mean by its middle, a month before it can be known.
        records.dates = (records.dates.astype("datetime64[M]") + 1).astype("datetime64[D]")
        records.attrs["long_name"] = f"{index[1]}, mean of the three months ending"
    records.trim()


def _common_units(tables: Sequence[Records], label: str) -> str:
    """The units that all the values are in, or can be brought to."""
    stated = {units: x.label for x in tables for units in x.stated_units()}
    if not stated:
        return ""
    first = next(iter(stated))
    if silent := [x.label for x in tables if not x.stated_units()]:
        raise DrycastError(
            f"{stated[first]} is in {first}, but {silent[0]} states no units. Put them in its "
            "heading, as in rain (mm)."
        )
    if all(same_units(first, units) for units in stated):
        return first
    if all(map(parse_temperature, stated)):
        return "degC"
    periods = {depth.per if (depth := parse_depth(units)) else "no depth" for units in stated}
    if periods == {None, "day"} and all(is_daily(x.dates) for x in tables):
        return "mm"
    if len(periods) > 1 or "no depth" in periods:
        raise DrycastError(f"{label} mixes the units {first_few(stated)}. Convert them to one.")
    return f"mm/{period}" if (period := periods.pop()) else "mm"


def _to_common(units: str, label: str) -> tuple[float, float]:
    if not units:
        raise DrycastError(f"{label} mixes units, and some values have none. State them for all.")
    depth = parse_depth(units)
    return (depth.mm, 0.0) if depth else parse_temperature(units) or (1.0, 0.0)


def _long(records: Records, units: str) -> pd.DataFrame:
    """One row for each value, with its way to `units` if it is in others."""
    if records.dates.shape[1] > 1:  # the rest of an unfinished year is not part of the record
        records.trim()
    stations = "" if records.stations is None else records.stations
    given = {"time": records.dates, "station": stations, "line": records.lines} | records.places
    if not all(same_units(units, own) for own in records.stated_units()):
        ways = {own: _to_common(own, records.label) for own in set(records.units.flat)}
        for n, name in enumerate(("factor", "offset")):
            given[name] = np.reshape([ways[x][n] for x in records.units.flat], records.units.shape)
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
    steps, time = pd.factorize(rows["time"], sort=True)
    places, stations = pd.factorize(rows["station"])
    known = rows["value"].notna().to_numpy()
    cells = pd.Series(steps * len(stations) + places)[known]
    if len(again := cells[cells.duplicated()]):
        a, b = (rows.iloc[n] for n in cells.index[cells == again.iloc[0]][:2])
        raise DrycastError(
            f"{label} has duplicate times: {date_text(a['time'].to_datetime64())}"
            f"{a['station'] and ' at '}{a['station']} is on line {a['line']} of {a['file']} and "
            f"line {b['line']} of {b['file']}. Remove one; or name the column of stations with "
            "--station-column (in Python, station_column=); or, if the data are hourly, "
            "aggregate them to days."
        )
    days = time.values.astype("datetime64[D]").astype(np.int64)
    filled = np.ptp(days) // np.diff(days).min(initial=31) + 1  # steps, once gaps are filled
    limits.check_shape((filled, len(stations)), label, limits.MOST_IN_MEMORY)
    values = np.full((len(time), len(stations)), np.nan)
    values[steps[known], places[known]] = rows["value"][known]
    # A gauge that was moved is where it stands now.
    found = rows[[x for x in AXES if x in rows]].groupby(places).last().reindex(columns=AXES)
    coords = {"time": time.values, "station": np.array(stations, str)}
    coords |= {axis: ("station", found[axis].to_numpy(float)) for axis in AXES}
    return xr.DataArray(values, coords, ("time", "station"))


def _as_grid(points: xr.DataArray) -> xr.DataArray | None:
    """Points as a grid, if they fill most of an evenly spaced one."""
    (lat, rows), (lon, columns) = (np.unique(points[x], return_inverse=True) for x in AXES[:2])
    even = all(len(x) > 1 and np.ptp(np.diff(x)) < 0.05 * np.diff(x).min() for x in (lat, lon))
    if not even or points.sizes["station"] <= len(lat) * len(lon) / 2:
        return None
    values = np.full((points.sizes["time"], len(lat), len(lon)), np.nan)
    values[:, rows, columns] = points.values
    coords = {"time": points["time"].values, "lat": lat, "lon": lon}
    return xr.DataArray(values, coords, list(coords), points.name, points.attrs)
