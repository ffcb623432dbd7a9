"""A table's values with their dates and stations, whether it is long, wide or by year."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drycast.cube.time import PER_YEAR, Dates, Step, first_day, step_number
from drycast.errors import DrycastError
from drycast.io.readers.reading import choose_variable, plain_name
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.cells import Column
from drycast.io.readers.tables.header import Table, check_widths, split_units
from drycast.io.readers.tables.rows import Row

_VARIABLES = re.compile(
    r"(?<![a-z])(?:(?P<rain>rain(?:fall)?|pr(?:ecip\w*?|cp)?|pcp|ppt|rr|chuva|lluvia|pluie)"
    r"|(?P<et>p?et[o0r]?s?|ref_?et|evap\w*?)|(?P<tmax>t_?max|tx|mx|max_?t\w*?)"
    r"|(?P<tmin>t_?min|tn|mn|min_?t\w*?)|(?P<t>temp\w*?|tavg|tmean|tmed|tas)"
    r"|(?P<other>wind|rh|humidity|soi|phase|oni|pdsi|spe?i|anom\w*?|value|sst|ndvi))(?![a-z])"
)
_NUMBERED = re.compile(r"(?:[xdmp]|day|dia|jour|dk|dek|dekad|pentad|month|value)?(\d\d?)")
_YEAR_TOTALS = {"annual", "ann", "total", "sum", "mean", "avg", "average", "anual", "yearly"}
_PARTS: dict[str, Step] = {"day": "day", "dekad": "dekad", "pentad": "pentad"}


@dataclass
class Records:
    """Values in rows and columns. Dates, stations and lines broadcast against them."""

    values: NDArray[np.float64]
    dates: Dates
    stations: NDArray[Any] | None
    lines: NDArray[np.int64]
    label: str
    name: str | None
    step: Step | None = None
    attrs: dict[str, Any] = field(default_factory=dict)
    places: dict[str, NDArray[Any]] = field(default_factory=dict)  # lat and lon, like `stations`


def value_columns(table: Table) -> list[int]:
    """The free columns that hold numbers. One bad cell does not make a column text."""
    found = []
    for number in table.free_columns():
        texts = [x for x in set(table.column(number).cells) if not cells.is_missing(x)]
        counted = [x for x in texts[:200] if re.match(r"\W{0,2}\d", x)]
        numeric = counted and not all(map(cells.looks_like_date, counted))
        if not table.names[number] and numeric and number:
            raise DrycastError(f"Column {number + 1} of {table.label} has no name. Give it one.")
        if table.names[number] and (numeric or not texts):
            found.append(number)
    return found


def choose_column(table: Table, columns: list[int], wanted: str | None) -> int:
    """The column that `wanted` names, with or without its units."""
    names = [split_units(table.names[n])[0] for n in columns]
    if len(set(names)) < len(names) or plain_name(wanted) not in map(plain_name, names):
        names = [table.names[n] for n in columns]
    chosen = choose_variable(names, wanted, table.label)
    if names.count(chosen) > 1:
        raise DrycastError(f"{table.label} has two columns named {chosen}. Rename one.")
    return columns[names.index(chosen)]


def units_of(table: Table, columns: list[int]) -> str | None:
    under = table.about.get("units", [])
    stated = {
        split_units(table.names[n])[1] or "".join(under[n : n + 1]).strip("()[]") for n in columns
    }
    if "units" in table.roles:
        stated |= set(table.column(table.roles["units"]).cells)
    if len(stated := stated - {""}) > 1:
        raise DrycastError(
            f"{table.label} mixes the units {', '.join(sorted(stated)[:5])}. Convert its values "
            "to one, or choose a single column with --variable."
        )
    return stated.pop() if stated else table.units


def read_records(table: Table, variable: str | None) -> Records:
    table, variable = _one_variable(table, variable)
    across = _times_across(table)
    check_widths(table, last_may_stop=bool(across))
    columns = list(across) or value_columns(table)
    dates, step = _dates_across(table, across) if across else _dates_down(table)
    station = _station_column(table, columns, dates)
    stations = None if station is None else station.parsed(_station_name, object)[:, None]
    name = table.name
    if not across:
        if not (station or variable or table.attrs) and _are_stations(table, columns):
            stations = np.array([[split_units(table.names[n])[0] for n in columns]], object)
        else:
            columns = [choose_column(table, columns, variable or (name if table.attrs else None))]
            name = name if "variable" in table.roles else split_units(table.names[columns[0]])[0]
    values = np.column_stack([table.numbers(table.column(n)) for n in columns])
    values[np.isin(values, table.fill)] = np.nan
    lines = np.array([row.line for row in table.body])[:, None]
    attrs = table.attrs | {"units": units_of(table, columns)}
    places = _places(table, columns)
    return Records(values, dates, stations, lines, table.label, name, step, attrs, places)


def _places(table: Table, columns: list[int]) -> dict[str, NDArray[Any]]:
    """Latitudes and longitudes, from columns of their own or from rows under the header."""
    places: dict[str, NDArray[Any]] = {}
    for axis in ("lat", "lon"):
        if axis in table.roles:
            places[axis] = table.numbers(table.column(table.roles[axis]))[:, None]
        elif axis in table.about:
            given = ["".join(table.about[axis][n : n + 1]) for n in columns]
            lines = [table.body[0].line - 1] * len(given)
            places[axis] = table.numbers(Column(axis, given, lines, table.label))[None]
    return places


def _one_variable(table: Table, variable: str | None) -> tuple[Table, str | None]:
    """The rows of one variable, from a table that names each row's variable in a column."""
    if "variable" not in table.roles:
        return table, variable
    names = table.column(table.roles["variable"]).cells
    table.name = choose_variable(dict.fromkeys(names), variable, table.label)
    chosen: list[Row] = [r for r, name in zip(table.body, names, strict=True) if name == table.name]
    return replace(table, body=chosen), None


def _station_name(text: str) -> str:
    if not text:
        raise ValueError("is empty. Give every row its station.")
    return text


def _station_column(table: Table, values: list[int], dates: Dates) -> Column | None:
    """The column of station names: so headed, or else the first text where dates repeat."""
    if "station" in table.roles:
        column = table.column(table.roles["station"])
        counts_rows = 1 < len(table.body) == len(set(column.cells)) == len(np.unique(dates))
        return None if counts_rows and dates.shape[1] == 1 else column
    if len(table.body) > len(np.unique(dates, axis=0)) or len(dates) == 1 < dates.size:
        texts = (table.column(n) for n in table.free_columns() if n not in values)
        return next((x for x in texts if all(x.cells) and not cells.is_number(x.cells[0])), None)
    return None


def _are_stations(table: Table, columns: list[int]) -> bool:
    """Whether several columns are one variable at several places, to judge by their names."""
    names = [split_units(table.names[n])[0] for n in columns]
    units = [split_units(table.names[n])[1] for n in columns]
    kinds = [x.lastgroup if (x := _VARIABLES.search(cells.unaccented(n))) else None for n in names]
    alike = len(set(kinds)) == 1 and kinds[0] != "other" and len(set(units) - {None}) <= 1
    if len(columns) > 1 and alike and len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise DrycastError(f"{table.label} has two columns named {twice}. Rename one.")
    return len(columns) > 1 and alike


def _times_across(table: Table) -> dict[int, int]:
    """The columns that stand for dates, months, dekads or days, each with its number."""
    roles, free = table.roles, {n: table.names[n] for n in table.free_columns() if table.names[n]}
    if "date" in roles or roles.keys() & {*_PARTS, "day of year"} - {"day"}:
        return {}
    if "year" not in roles:
        return {n: 0 for n, name in free.items() if cells.looks_like_date(name)}
    free = {n: split_units(x)[0] for n, x in free.items() if plain_name(x) not in _YEAR_TOTALS}
    if "month" not in roles:
        months = {n: month for n, name in free.items() if (month := cells.month_number(name))}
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
        return cells.parse_dates(heading)[None], None if cells.has_days(names[0]) else "month"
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
        number = (role == "month" and cells.month_number(text)) or cells.whole_number(text)
        if not least <= number <= most:
            raise ValueError(f"is not a {role} from {least} to {most}. Correct it.")
        return number

    return table.column(table.roles[role]).parsed(parse, np.int64)


def _years(table: Table) -> Dates:
    return (_whole(table, "year", 2260, 1680) - 1970).astype("datetime64[Y]")


def _dates_down(table: Table) -> tuple[Dates, Step | None]:
    roles = table.roles
    if "date" in roles:
        column = table.column(roles["date"])
        by_month = not cells.has_days(column.cells[0])
        return cells.parse_dates(column)[:, None], "month" if by_month else None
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
