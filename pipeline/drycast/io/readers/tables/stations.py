"""Which station a value belongs to: by a column, by its coordinates or by its file."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import spelled_alike
from drycast.cube.time import Dates, year_of
from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables.cells import Column, is_number
from drycast.io.readers.tables.columns import is_identifier, meaning_of
from drycast.io.readers.tables.header import Table, role_of
from drycast.io.readers.tables.places import named_column, no_such_column
from drycast.io.readers.tables.records import Records
from drycast.io.readers.variables import meaning

_AREAS = ("district", "division", "zone", "region", "province")  # may hold several stations
_NOT_PLACES = re.compile(
    r"h|hr|hh|hora|heure|hours?|minutes?|.*time|member|ens\w*|lead|level|depth"
)
_SUFFIXES = re.compile(r"(\.[a-z]\w{1,6})?(\.gz|\.zip)?$", re.I)
_NEAR = 0.1  # degrees between files of one station


def station_column(table: Table, chosen: str | None, values: list[int], dates: Dates) -> int | None:
    """The column of station names: chosen, so headed, or the one that tells equal dates apart."""
    if (named := named_column(table, chosen)) is not None:
        return named
    if chosen and table.columns_are is None:
        warn(no_such_column(table, chosen))
    when = np.unique(dates.astype(np.int64), axis=0, return_inverse=True)[1].ravel()
    repeats = len(table.body) > when.max() + 1 or len(dates) == 1 < dates.size

    def tells_apart(column: int) -> bool:
        return len(set(zip(when, table.column(column).cells, strict=False))) == len(when)

    if len(dates) == 1:
        when = np.zeros(len(table.body), int)
    headed = table.roles.get("station")
    if headed is not None:
        if not repeats and 1 < len(table.body) == len(set(table.column(headed).cells)):
            return None if dates.shape[1] == 1 else headed  # it counts the rows
        if plain_name(table.names[headed]) not in _AREAS or tells_apart(headed):
            return headed
    if not repeats:
        return None
    texts, numbers = _candidates(table, values)
    found = next(filter(tells_apart, [*texts, *numbers]), None)
    if found in values:
        warn(
            f"{table.label} repeats its dates, so its column {table.names[found]} was taken to "
            "number the stations. If another does, name it with --station-column."
        )
    return next((n for n in (found, headed, *texts) if n is not None), None)


def _candidates(table: Table, values: list[int]) -> tuple[list[int], list[int]]:
    """The columns of names, and those of whole numbers, that could stand for stations."""
    others = [n for n, name in enumerate(table.names) if role_of(name) == "station"]
    texts, numbers = [], []
    for n in (*others, *table.free_columns()):
        cells, name = table.column(n).cells, table.names[n]
        if not all(cells) or _NOT_PLACES.fullmatch(plain_name(name)):
            continue
        if n in others or is_identifier(name) or not (n in values or is_number(cells[0])):
            texts.append(n)
        elif n in values and len(values) > 1 and not meaning_of(table, n).holds:
            distinct = set(cells)
            whole = all(re.fullmatch(r"\d+(\.0)?", cell) for cell in distinct)
            numbers += [(len(distinct), n)] if whole and len(distinct) <= len(cells) / 2 else []
    return texts, [n for _, n in sorted(numbers)]


def station_names(column: Column) -> NDArray[Any]:
    def name(text: str) -> str:
        if not text:
            raise ValueError("is empty. Give every row its station.")
        return text

    return column.parsed(name, object)[:, None]


def point_names(lat: NDArray[Any], lon: NDArray[Any]) -> NDArray[Any]:
    """Names such as 15.25S 28.5E, for places that have no other."""
    codes, points = pd.factorize(lat.ravel() + 1j * lon.ravel(), use_na_sentinel=False)
    names = [
        f"{abs(x.real):.8g}{'NS'[int(x.real < 0)]} {abs(x.imag):.8g}{'EW'[int(x.imag < 0)]}"
        for x in points
    ]
    return np.asarray(np.array(names, object)[codes]).reshape(lat.shape)


def file_stem(part: Part) -> str:
    return _SUFFIXES.sub("", PurePath(part.name).name) or part.label


def name_after_files(tables: Sequence[Records], parts: Sequence[Part]) -> None:
    """Give a station to each table that names none, unless all are years of one record."""
    lone = [(x, part) for x, part in zip(tables, parts, strict=True) if x.stations is None]
    if len(tables) == 1 or not lone:
        return
    unnamed, stems = [x for x, _ in lone], [_undated(file_stem(part), x) for x, part in lone]
    _require_one_variable(tables, [file_stem(part) for part in parts])
    sites = [x.site_name or "" for x in unnamed]
    if len(lone) == len(tables) and len(set(sites)) == 1 and _one_record(unnamed):
        if len({re.sub(r"[\W\d_]", "", stem.casefold()) for stem in stems}) > 1 and not sites[0]:
            warn(
                f"{first_few((x.label for x in unnamed), 3)} share no dates, so were joined as one "
                "record. If they are different stations, give each a column headed station."
            )
        return
    if len(lone) == len(tables) and _one_place(unnamed) and _continue_each_other(unnamed):
        return  # their few shared dates are refused as duplicates
    headings = [x.name if x.name and not meaning(x.name).holds else "" for x in unnamed]
    folders = [_undated(PurePath(part.name).parent.name, x) for x, part in lone]
    words = _without_variable(stems)
    both = [f"{folder} {word}".strip() for folder, word in zip(folders, words, strict=True)]
    whole = [file_stem(part) for _, part in lone]
    apart = not _one_place(unnamed)
    for names in (sites, headings, words, folders, both, *([whole] if apart else [])):
        groups = [
            [x for x, own in zip(unnamed, names, strict=True) if own == name] for name in {*names}
        ]
        telling = len(groups) > 1 or (len(lone) < len(tables) and names is not headings)
        if all(names) and telling and all(map(_one_record, groups)):
            for table, name in zip(unnamed, names, strict=True):
                table.stations = np.array([[name]], object)
            return
    if len(lone) < len(tables) or apart:
        raise DrycastError(
            f"The names of {first_few((x.label for x in unnamed), 3)} do not tell their stations "
            "apart. Name each file after its station, or give each a column headed station."
        )


def _require_one_variable(tables: Sequence[Records], stems: list[str]) -> None:
    found = [meaning(x.name or "").holds for x in tables]
    if not set(found) - {None, "other"}:
        found = [x.holds if x.plain else None for x in map(meaning, stems)]
    held = {holds: x.label for holds, x in zip(found, tables, strict=True) if holds}
    if len(held.keys() - {"other"}) > 1:
        raise DrycastError(
            f"{first_few(held.values())} hold different variables ({first_few(held)}). Give "
            "only the files of one."
        )


def _undated(name: str, table: Records) -> str:
    """A file's name without the years or dates at which its rows begin or end."""
    dates = table.dates[~np.isnat(table.dates)]
    years = "|".join(map(str, year_of([dates.min(), dates.max()]))) if len(dates) else "(?!)"
    return re.sub(rf"[-_ .]*(?<!\d)({years})([-_.]?[0-3]\d){{0,2}}(?!\d)", "", name).strip("-_ .")


def _without_variable(stems: list[str]) -> list[str]:
    """North_rain and North_tmax are one station in two inputs."""
    found = [meaning(stem) for stem in stems]
    shared = len({x.holds for x in found}) == 1 and all(x.holds and x.rest for x in found)
    return [x.rest for x in found] if shared else stems


def _one_place(tables: Sequence[Records]) -> bool:
    for axis in ("lat", "lon"):
        ends = np.array([x.places[axis].flat[-1] for x in tables if axis in x.places])
        if len(ends := ends[~np.isnan(ends)]) and np.ptp(ends) > _NEAR:
            return False
    return True


def _one_record(tables: Sequence[Records]) -> bool:
    dates = np.concatenate([table.known_dates() for table in tables])
    return len(np.unique(dates)) == len(dates) and _one_place(tables)


def _continue_each_other(tables: Sequence[Records]) -> bool:
    """Whether each table starts with a few of the last values of the one before."""
    series = [
        pd.Series(x.values.ravel(), np.broadcast_to(x.dates, x.values.shape).ravel()).dropna()
        for x in tables
    ]
    if not all(len(x) and x.index.is_unique for x in series):
        return False
    shared = 0
    for earlier, later in pairwise(sorted(series, key=lambda x: x.index.min())):
        a, b = earlier.align(later, join="inner")
        if len(a) > min(len(earlier), len(later)) / 2 or not a.equals(b):
            return False
        shared += len(a)
    return shared > 0


def merge_spellings(data: xr.DataArray, label: str) -> xr.DataArray:
    """Stations whose names differ only in how they are written, as one where they can be."""
    names, values = data["station"].values, data.values
    dropped, merged, kept = [], [], []
    for group in (x for x in spelled_alike(names).values() if len(x) > 1):
        known = ~np.isnan(values[:, group])
        places = np.array([data[axis].values[group] for axis in ("lat", "lon")]).T
        apart = any((np.abs(a - b) > _NEAR).any() for a, b in combinations(places[:99], 2))
        if apart or known.sum(axis=1).max() > 1:
            kept.append(" and ".join(names[group]))
            continue
        usual = group[known.sum(axis=0).argmax()]
        values[:, usual] = np.fmax.reduce(values[:, group], axis=1)
        dropped += [n for n in group if n != usual]
        merged += [f"{names[n]} as {names[usual]}" for n in group if n != usual]
    alike = f"{label} has station names that differ only in case, accents, spacing or punctuation"
    if merged:
        warn(f"{alike}. They share no dates, so were merged: {first_few(merged)}.")
    if kept:
        warn(
            f"{alike}: {first_few(kept)}. They share dates or lie apart, so were kept as different "
            "stations. If they are one, spell it one way and remove the repeated rows."
        )
    return data.drop_isel(station=dropped) if dropped else data
