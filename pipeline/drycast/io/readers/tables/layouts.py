"""A table's values with their dates and stations, whether it is long, wide or by year."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drycast.cube import mask_fills
from drycast.cube.time import PER_YEAR, Dates, Step, first_day, step_number
from drycast.errors import DrycastError, warn
from drycast.io.readers.reading import Reading, choose_variable, plain_name
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.cells import Column
from drycast.io.readers.tables.columns import (
    Chosen,
    choose_columns,
    doubt_stations,
    units_of,
    value_columns,
)
from drycast.io.readers.tables.dates import looks_like_date, month_number, parse_dates
from drycast.io.readers.tables.header import Table, check_widths, role_of, split_units
from drycast.io.readers.tables.places import AXES, coordinate
from drycast.io.readers.tables.records import Records, is_daily
from drycast.io.readers.tables.stations import point_names, station_column, station_names

_NUMBERED = re.compile(r"(?:[xdmp]|day|dia|jour|dk|dek|dekad|pentad|month|value)?(\d\d?)")
_YEAR_TOTALS = {"annual", "ann", "total", "sum", "mean", "avg", "average", "anual", "yearly"}
_PARTS: dict[str, Step] = {"day": "day", "dekad": "dekad", "pentad": "pentad"}


def read_records(table: Table, variable: str | None, reading: Reading) -> Records:
    table, variable = _one_variable(table, variable, reading)
    across = _times_across(table)
    check_widths(table, last_may_stop=bool(across))
    columns = list(across) or value_columns(table)
    dates, step = _dates_across(table, across) if across else dates_down(table)
    key = station_column(table, reading.station_column, columns, dates)
    points = key is None and _lists_points(table, dates)
    columns = [n for n in columns if n != key]
    wide = key is None and not (points or table.attrs)
    if across:
        chosen = Chosen(columns, None, table.name)
    else:
        wanted = variable or (table.name if table.attrs else None)
        chosen = choose_columns(table, columns, wanted, reading.purpose, wide=wide)
    name = table.name if "variable" in table.roles else chosen.name
    values = np.column_stack([table.numbers(table.column(n)) for n in chosen.columns])
    values[np.isin(values, [*table.fill, *reading.fill]) | np.isnan(mask_fills(values))] = np.nan

    places = _places(table, chosen)
    stations = None if key is None else station_names(table.column(key))
    if points:
        stations = point_names(places["lat"], places["lon"])
    elif chosen.stations:
        stations = np.array([chosen.stations], object)
        if not table.columns_are and not name and reading.quantity in (None, "precip"):
            doubt_stations(values, chosen.stations, table.label, daily=is_daily(dates))
    if remark := table.remarks.get(name or ""):
        warn(f"{table.label}: {remark}")
    return Records(
        values,
        dates,
        stations,
        lines=np.array([row.line for row in table.body])[:, None],
        units=units_of(table, chosen.columns, name),
        label=table.label,
        name=name,
        step=step,
        attrs=table.attrs | ({"origin": table.origin} if table.origin else {}),
        places=places,
        site_name=table.site_name,
        points=points or table.columns_are == "cells",
        season=table.season,
    )


def _lists_points(table: Table, dates: Dates) -> bool:
    """Whether only their coordinates tell the rows of one date apart."""
    if not {"lat", "lon"} <= table.roles.keys():
        return False
    places = set(zip(*(table.column(table.roles[x]).cells for x in ("lat", "lon")), strict=True))
    return len(places) > 1 and len(np.unique(dates.astype(np.int64), axis=0)) < len(table.body)


def _places(table: Table, chosen: Chosen) -> dict[str, NDArray[Any]]:
    """Coordinates from columns of their own, from rows under the header, or from the title."""
    places: dict[str, NDArray[Any]] = {}
    one_place = not (chosen.stations or "station" in table.roles)
    for axis in AXES:
        if axis in table.roles:
            places[axis] = coordinate(table, axis, table.column(table.roles[axis]))[:, None]
        elif row := table.about.get(axis):
            given = ["".join(row[n : n + 1]) for n in chosen.columns]
            lines = [table.body[0].line - 1] * len(given)
            places[axis] = coordinate(table, axis, Column(row[0], given, lines, table.label))[None]
        elif axis in table.site and one_place:
            places[axis] = np.array([[table.site[axis]]])
    return places


def _one_variable(table: Table, variable: str | None, reading: Reading) -> tuple[Table, str | None]:
    """The rows of one variable, from a table that names each row's variable in a column.

    What is left of `variable` may still name one of several columns of values.
    """
    if "variable" not in table.roles:
        return table, variable
    is_column = variable not in table.variables and variable in table.names
    wanted = None if is_column else variable
    name = choose_variable(table.variables, wanted, table.label, reading.purpose, table.legend)
    names = table.column(table.roles["variable"]).cells
    body = [row for row, own in zip(table.body, names, strict=True) if own == name]
    chosen = replace(table, body=body, name=name)
    # --variable is spent on the rows, so it cannot also choose among the columns.
    values = [n for n, x in enumerate(table.names) if plain_name(x) in ("value", "datavalue")]
    if is_column or values:
        return chosen, variable if is_column else table.names[values[0]]
    if "station" in table.roles and not _times_across(chosen):
        others = [table.names[n] for n in value_columns(chosen)]
        if len(others) > 1:
            raise DrycastError(
                f"{table.label} could hold its {name} in any of {', '.join(others[:9])}. "
                "Head the right column value."
            )
    return chosen, None


def _times_across(table: Table) -> dict[int, int]:
    """The columns that stand for dates, months, dekads or days, each with its number."""
    roles, free = table.roles, {n: table.names[n] for n in table.free_columns() if table.names[n]}
    if "date" in roles or roles.keys() & {*_PARTS, "day of year"} - {"day"}:
        return {}
    if "year" not in roles:
        return {n: 0 for n, name in free.items() if looks_like_date(name)}
    free = {n: split_units(x)[0] for n, x in free.items() if plain_name(x) not in _YEAR_TOTALS}
    if "month" not in roles:
        months = {n: month for n, name in free.items() if (month := month_number(name))}
        if (12, 1) in pairwise(months.values()):
            raise DrycastError(
                f"The months of {table.label} run on past December, so the year of each is in "
                "doubt. Give calendar years, from January, or a row for each month."
            )
        if len(months) >= 3:
            return months
    counts = {
        n: int(x[1]) for n, name in free.items() if (x := _NUMBERED.fullmatch(plain_name(name)))
    }
    sizes = (31,) if "month" in roles else (12, 36, 72)
    counted = len(counts) in sizes and list(counts.values()) == list(range(1, len(counts) + 1))
    return counts if counted and "day" not in roles else {}


def _dates_across(table: Table, across: dict[int, int]) -> tuple[Dates, Step | None]:
    if "year" not in table.roles:
        names = [table.names[n] for n in across]
        heading = Column("", names, [table.body[0].line - 1] * len(names), table.label)
        dates, stated = parse_dates(heading)
        return dates[None], stated
    counts = np.array([list(across.values())])
    if table.roles.keys() & {"month", "day"}:  # a row for each month, or for each day of the month
        by_month = "month" in table.roles
        down = _whole(table, "month" if by_month else "day", 12 if by_month else 31)[:, None]
        months, days = (down, counts) if by_month else (counts, down)
        starts = _years(table)[:, None] + (months - 1).astype("timedelta64[M]")
        dates = starts + (days - 1).astype("timedelta64[D]")
        return np.where(dates.astype("datetime64[M]") == starts, dates, np.datetime64("NaT")), "day"
    step: Step = "pentad" if counts.max() > 36 else "dekad" if counts.max() > 12 else "month"
    return first_day(step_number(_years(table), step)[:, None] + counts - 1, step), step


def _whole(table: Table, role: str, most: int, least: int = 1) -> NDArray[np.int64]:
    def parse(text: str) -> int:
        number = (role == "month" and month_number(text)) or cells.whole_number(text)
        if not least <= number <= most:
            raise ValueError(f"is not a {role} from {least} to {most}. Correct it.")
        return number

    return table.column(table.roles[role]).parsed(parse, np.int64)


def _years(table: Table) -> Dates:
    return (_whole(table, "year", 2260, 1680) - 1970).astype("datetime64[Y]")


def dates_down(table: Table) -> tuple[Dates, Step | None]:
    """Each row's date, as a column, and the step if the way of dating shows it."""
    roles = table.roles
    if "date" in roles:
        column = table.column(roles["date"])
        dates, shown = parse_dates(column, table.step or _PARTS.get(role_of(column.name) or ""))
        return dates[:, None], shown or table.step
    part = next((role for role in (*_PARTS, "day of year") if role in roles), None)
    if "year" not in roles or (part is None and "month" not in roles):
        raise DrycastError(
            f"{table.label} does not date its rows. Give it a date column, a year with a month, "
            "dekad or day, or a column for each month."
        )
    years = starts = _years(table)
    if "month" in roles:
        starts = years + (_whole(table, "month", 12) - 1).astype("timedelta64[M]")
    if part is None:
        return starts.astype("datetime64[D]")[:, None], "month"
    step = _PARTS.get(part, "day")
    counts = _whole(table, part, PER_YEAR[step])
    of_year = part == "day of year" or (part != "day" and counts.max() > PER_YEAR[step] // 12)
    dates = first_day(step_number(years if of_year else starts, step) + counts - 1, step)
    if len(wrong := np.flatnonzero(dates.astype(starts.dtype) != starts)):
        column = table.column(roles[part])
        raise DrycastError(
            f"{table.label}, line {column.lines[wrong[0]]}: {starts[wrong[0]]} has no {part} "
            f"{counts[wrong[0]]}. Correct the row, or remove it."
        )
    return dates[:, None], None if step == "day" else step
