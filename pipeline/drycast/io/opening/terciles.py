"""Opening tercile outlooks: tables, CPC's exceedance tables, CPT's files and NetCDF grids."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from drycast.catalog import Source
from drycast.cube import CATEGORIES, as_outlook, category_positions, named_categories
from drycast.errors import DrycastError
from drycast.io.download import published_from, source_files, today
from drycast.io.opening.paths import Paths, find_files, path_names
from drycast.io.opening.sources import named_source
from drycast.io.readers import TABLES, Part, Reading, damaged, describe, find_parts, limits
from drycast.io.readers.tables import (
    Sheet,
    Table,
    check_widths,
    cpt_terciles,
    dates_down,
    find_table,
    is_cpc,
    read_cpc,
    read_sheets,
)

_RECENT = timedelta(125)  # enough issues to outlast a few that are absent


def open_terciles(paths: Paths, *, division: str | int | None = None) -> xr.DataArray:
    """Open tercile outlooks as probabilities over `time`, `category` and any places, in memory.

    `time` is the first month of the period forecast. A table has a date (or a year and a month),
    perhaps a station, and the columns below, normal and above, as fractions or percent. NetCDF
    has three variables so named, or a dimension `category`. CPT's forecast probabilities may be
    on a grid or at stations. Of CPC's probability-of-exceedance tables, each season's last outlook
    is used. `division` picks one station or CPC forecast division, which then serves every place.
    A catalog name, such as nmme-precip, gives every issue that is out.
    """
    return read_terciles(paths, division=division)


def read_terciles(
    paths: Paths, *, division: str | int | None = None, on: date | None = None, archive: bool = True
) -> xr.DataArray:
    """`open_terciles`, with a catalog source as it stood `on` a day, or its last issues alone."""
    names = path_names(paths)
    if len(names) == 1 and (source := named_source(names[0], "terciles")):
        outlook = _issues(source, names[0], min(on or date.max, today()), archive)
        return outlook if division is None else _one_division(outlook, str(division), names[0])
    parts, _ = find_parts(find_files(paths), Reading())
    label, pieces = describe(parts), [_read(part) for part in parts]
    tables = [piece for piece in pieces if isinstance(piece, pd.DataFrame)]
    grids = [piece for piece in pieces if isinstance(piece, xr.DataArray)]
    if tables and grids:
        raise DrycastError(f"{label} mixes tables and grids. Give outlooks of one kind.")
    outlook = _from_rows(pd.concat(tables), label) if tables else _joined(grids, label)
    if division is not None:
        outlook = _one_division(outlook, str(division), label)
    return as_outlook(outlook.assign_attrs(source=label), label)


def _issues(source: Source, name: str, on: date, archive: bool) -> xr.DataArray:
    """Each period's outlook, from the last issue before the month in which the period begins.

    So whatever the date of a forecast within the period, its outlook was already out.
    """
    begins = source.first or date.min
    if on < begins + timedelta(31):
        raise DrycastError(
            f"{name} begins in {begins:%B %Y}, too late for {on}. Give outlooks of your own."
        )
    first = begins if archive else max(begins, on - _RECENT)
    files = source_files(source.model_copy(update={"first": first, "last": on})).files
    joined: list[xr.DataArray] = []
    for path, _, period in files:
        if period and published_from(source, period) <= on:
            issue = _read_grid(path, path.name)
            ahead = issue.isel(time=issue["time"].values > np.datetime64(period.last))
            joined = [_joined([*joined, ahead], name)] if ahead.size else joined
    if not joined:
        raise DrycastError(f"{name} had no outlook out on {on}. Give outlooks of your own.")
    about = "temperature" if source.quantity == "temperature" else "rain"
    return as_outlook(joined[0].assign_attrs(source=name, variable=about), name)


def _read(part: Part) -> pd.DataFrame | xr.DataArray:
    with part.local(Reading()) as (path, kind):
        if kind == "netcdf":
            return _read_grid(path, part.label)
        if kind not in TABLES:
            raise DrycastError(f"{part.label} is not an outlook. Give a table or a NetCDF file.")
    sheets = list(read_sheets(part, Reading()).values())
    if len(sheets) == 1 and (outlook := cpt_terciles(sheets[0])) is not None:
        return outlook
    found = [rows for rows in map(_rows, sheets) if rows is not None]
    if len(found) != 1:
        raise DrycastError(
            f"{part.label} must hold one table of outlooks, but has {len(found)}. Give it the "
            "columns date, below, normal and above, such as 2024-10,50,30,20."
        )
    return found[0]


def _rows(sheet: Sheet) -> pd.DataFrame | None:
    if is_cpc(sheet):
        return read_cpc(sheet)
    if (table := find_table(sheet)) is None:
        return None
    check_widths(table, last_may_stop=False)
    chosen = named_categories(table.names, table.label)
    rows = pd.DataFrame({"time": _dates(table), "station": "", "lead": 1, "kind": ""})
    if "station" in table.roles:
        rows["station"] = table.column(table.roles["station"]).cells
    for category, position in zip(CATEGORIES, chosen, strict=True):
        column = table.column(position)
        bare = [cell.removesuffix("%").strip() for cell in column.cells]
        rows[category] = table.numbers(column._replace(cells=bare))
    return rows


def _dates(table: Table) -> np.typing.NDArray[np.datetime64]:
    if not table.roles.keys() & {"date", "month"}:
        raise DrycastError(
            f"{table.label} gives years but no months. Add a month column, for the first month "
            "of each outlook's period."
        )
    return dates_down(table)[0].ravel().astype("datetime64[M]")


def _from_rows(rows: pd.DataFrame, label: str) -> xr.DataArray:
    if rows["kind"].nunique() > 1 or (rows["station"] == "").nunique() > 1:
        raise DrycastError(
            f"{label} mixes outlooks of different kinds, such as rain (cpcllfpd) and temperature "
            "(cpcllftd). Open each kind on its own."
        )
    rows = rows.drop_duplicates()
    if (twice := rows.duplicated(["time", "station", "lead"])).any():
        raise DrycastError(
            f"{label} has two different outlooks for the period from "
            f"{rows['time'][twice].iloc[0]:%Y-%m}. Remove one, or name each row's station."
        )
    latest = rows.sort_values("lead").drop_duplicates(["time", "station"])
    limits.check_shape((latest["time"].nunique(), latest["station"].nunique()), label, 10**7)
    table = latest.set_index(["time", "station"])[list(CATEGORIES)]
    outlook: xr.DataArray = table.to_xarray().to_array("category")
    outlook.attrs = {"variable": kind} if (kind := rows["kind"].iloc[0]) else {}
    names = outlook["station"].values.astype(str)
    return outlook.assign_coords(station=names) if names[0] else outlook.squeeze("station", True)


def _read_grid(path: Path, label: str) -> xr.DataArray:
    try:
        with NETCDF4_PYTHON_LOCK, xr.open_dataset(path, decode_times=False, lock=False) as data:
            for variable in data.variables.values():
                limits.check_shape(variable.shape, label, limits.MOST_IN_MEMORY)
            data.load()
    except (OSError, RuntimeError) as error:
        raise damaged(label, error) from error
    if "target" in data.coords:  # NMME: the period's first month, beside the model's start
        data = data.drop_vars(["initial_time", "time"], errors="ignore").rename(target="time")
    fields = data[[name for name in data if category_positions([name]) or data[name].ndim > 1]]
    return as_outlook(fields, label)


def _joined(grids: list[xr.DataArray], label: str) -> xr.DataArray:
    """Where files have outlooks for the same period, the one that starts later is the fresher."""
    if len(grids) == 1:
        return grids[0]
    if not all("time" in grid.dims for grid in grids):
        raise DrycastError(f"{label} are not all dated. Give each a time, or give one file.")
    try:
        joined = xr.concat(sorted(grids, key=lambda x: x["time"].values[0]), "time", join="exact")
    except ValueError:
        raise DrycastError(f"{label} are on different grids. Give them on one.") from None
    return joined.drop_duplicates("time", keep="last")


def _one_division(outlook: xr.DataArray, name: str, label: str) -> xr.DataArray:
    names = outlook["station"].values.astype(str).tolist() if "station" in outlook.dims else []
    if name not in names:
        raise DrycastError(
            f"{label} has no division {name}. It has {', '.join(names[:20]) or 'none'}: "
            "choose one of those, or leave the division out."
        )
    return outlook.isel(station=names.index(name), drop=True)
