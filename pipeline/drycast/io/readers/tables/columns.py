"""Which of a table's columns to read, and whether they are stations or different variables."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drycast.cube import parse_depth, parse_temperature
from drycast.errors import AmbiguousVariable, DrycastError, first_few, warn
from drycast.io.readers.reading import choose_variable, plain_name
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.dates import looks_like_date
from drycast.io.readers.tables.header import Table, split_units
from drycast.io.readers.variables import Described, Meaning, fitting, meaning, suits

_IDENTIFIER = re.compile(
    r"(?i)(.*[_ .]|[fgu]|geo|loc|cell|grid|point|gauge|object|wmo|adm\d?)(id|p?code)|wmo|wban|usaf"
)


class Chosen(NamedTuple):
    columns: list[int]
    stations: list[str] | None  # one for each column
    name: str | None  # of the variable


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name[:200]))


def value_columns(table: Table) -> list[int]:
    """The free columns that hold numbers. One bad cell does not make a column text."""
    if table.columns_are == "cells":
        return table.free_columns()
    found = []
    for number in table.free_columns():
        texts = [x for x in set(table.column(number).cells) if not cells.is_missing(x)]
        counted = [x for x in texts[:200] if re.match(r"\W{0,2}\d", x)]
        numeric = counted and not all(map(looks_like_date, counted))
        if not table.names[number] and numeric and number:
            raise DrycastError(f"Column {number + 1} of {table.label} has no name. Give it one.")
        if table.names[number] and (numeric or not texts):
            found.append(number)
    return [n for n in found if not is_identifier(table.names[n])] or found


def described(table: Table, column: int) -> Described:
    """What the heading, a row of units or the legend says of a column."""
    heading = table.names[column]
    under = "".join(table.about.get("units", [])[column : column + 1]).strip("()[]")
    listed = table.legend.get(heading, Described())
    return Described(listed.description, listed.units or split_units(heading)[1] or under or None)


def meaning_of(table: Table, column: int) -> Meaning:
    return meaning(split_units(table.names[column])[0], described(table, column))


def units_of(table: Table, columns: list[int], name: str | None) -> NDArray[Any]:
    """The units of the values, by column or by row, with "" for none."""
    if "units" in table.roles and any(by_row := table.column(table.roles["units"]).cells):
        return np.array(by_row, object)[:, None]
    # A title's units are not those of a column that cannot be in them.
    general = table.units if suits(table.units, meaning(name or "").holds) else None
    listed = table.legend.get(name or "", Described()).units
    own = [described(table, n).units or "" for n in columns]
    return np.array([own if any(own) else [listed or general or ""]], object)


def choose_column(
    table: Table, columns: list[int], wanted: str | None, purpose: Sequence[str] = ()
) -> int:
    """The column that `wanted` names, with or without its units, or that fits `purpose`."""
    names = [split_units(table.names[n])[0] for n in columns]
    about = {name: described(table, n) for name, n in zip(names, columns, strict=True)}
    if not wanted and purpose and len(fit := fitting(names, purpose, about)) == 1:
        return columns[names.index(fit[0])]
    if len(set(names)) < len(names) or plain_name(wanted) not in map(plain_name, names):
        names = [table.names[n] for n in columns]
    if wanted is None and len(set(names)) < len(names):
        wanted = next(name for name in names if names.count(name) > 1)
    chosen = choose_variable(names, wanted, table.label)
    if names.count(chosen) > 1:
        raise DrycastError(f"{table.label} has two columns named {chosen}. Rename one.")
    return columns[names.index(chosen)]


def choose_columns(
    table: Table, columns: list[int], wanted: str | None, purpose: Sequence[str], *, wide: bool
) -> Chosen:
    """One variable's columns. There are several only in a `wide` table, one for each station."""
    names = [split_units(table.names[n])[0] for n in columns]
    if wide and len(columns) > 1 and table.columns_are != "variables":
        found = [] if table.columns_are else [meaning_of(table, n) for n in columns]
        if not wanted and (table.columns_are or _are_stations(table, columns, found)):
            if len(set(names)) < len(names):
                twice = next(name for name in names if names.count(name) > 1)
                raise DrycastError(f"{table.label} has two columns named {twice}. Rename one.")
            return Chosen(columns, names, table.name)
        by_variable = _by_variable_and_station(names, found)
        if by_variable and plain_name(wanted) not in map(plain_name, (*names, *table.names)):
            name = choose_variable(by_variable, wanted, table.label, purpose)
            own = by_variable[name]
            return Chosen([columns[n] for n in own], [found[n].rest for n in own], name)
    column = choose_column(table, columns, wanted, purpose)
    return Chosen([column], None, split_units(table.names[column])[0])


def _dimension(units: str) -> object:
    depth = parse_depth(units)
    return ("depth", depth.per) if depth else bool(parse_temperature(units)) or units


def _are_stations(table: Table, columns: list[int], found: list[Meaning]) -> bool:
    """Whether several columns are one variable at several places, by their names and units."""
    units = {described(table, n).units for n in columns}
    if len({_dimension(x) for x in units if x}) > 1:
        return False
    held = {x.holds for x in found}
    if len(held) == 1 and held != {"other"}:  # rain_a and rain_b, but not rain and precip
        explained = all(table.names[n] in table.legend for n in columns)  # Caia: rain (mm)
        return held == {None} or any(x.rest for x in found) or (explained and held == {"precip"})
    # Among many places, one may be called Wind River or TX.
    return not any(x.plain for x in found) and sum(bool(x.holds) for x in found) < len(found) / 4


def _by_variable_and_station(names: list[str], found: list[Meaning]) -> dict[str, list[int]]:
    """The positions of each variable, if headings such as tmin_Caia pair all with all stations."""
    groups: dict[str, list[int]] = {}
    for position, (name, x) in enumerate(zip(names, found, strict=False)):
        if not (x.holds and x.rest):
            return {}
        groups.setdefault(name.replace(x.rest, "").strip("_ .-:()[]"), []).append(position)
    stations = {tuple(sorted(found[n].rest for n in own)) for own in groups.values()}
    return groups if len(stations) == 1 and 1 < len(groups) < len(names) else {}


def doubt_stations(
    values: NDArray[np.float64], names: Sequence[str], label: str, *, daily: bool
) -> None:
    """Columns taken for stations are not, if some come in showers and others hardly change."""
    showery, steady = [], []
    for name, column in zip(names, values.T, strict=True):
        known = column[~np.isnan(column)]
        if len(known) < 24 or not np.ptp(known):
            continue
        low, change = np.quantile(known, 0.1), np.abs(np.diff(known)).mean()
        if 0 <= low < 0.15 * known.mean() and change > 0.4 * known.mean():
            showery.append(name)
        elif len(np.unique(known[known < 0])) > 5 or (low > 0 and change < 0.25 * known.mean()):
            steady.append(name)
    if not (showery and steady):
        return
    doubt = (
        f"The columns of {label} look like different variables, not stations: "
        f"{first_few(showery, 3)} could be rain, but {first_few(steady, 3)} could not. "
        "Choose one with --variable, or in Python with variable=."
    )
    if daily:
        raise AmbiguousVariable(f"{doubt} If they are stations, list them in a station column.")
    warn(doubt)
