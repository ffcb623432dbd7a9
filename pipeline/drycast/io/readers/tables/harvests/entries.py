"""Which of a table's values are one crop's yields, areas and productions."""

from functools import lru_cache

import numpy as np
import pandas as pd

from drycast.errors import DrycastError, first_few
from drycast.io.readers.tables.harvests.choice import (
    crops_like,
    one_crop,
    rows_with,
    where_option,
)
from drycast.io.readers.tables.harvests.headings import (
    holds_numbers,
    parse_heading,
    years_across,
)
from drycast.io.readers.tables.harvests.layout import Layout, entries_of, layout_of, place_in
from drycast.io.readers.tables.harvests.plausible import is_crop
from drycast.io.readers.tables.harvests.units import words
from drycast.io.readers.tables.header import Table


def yield_entries(table: Table, crop: str | None, district: str | None) -> Layout:
    """One crop's yields, areas and productions, with what the table says of their units."""
    layout = layout_of(table, district)
    if (column := layout.first("crop")) is not None:
        spellings = one_crop(crop, filter(None, layout.table.column(column).cells), table.label)
        layout.table, layout.crop = rows_with(layout.table, column, spellings), spellings[0]
    _refuse_mixtures(layout)
    columns, places_across = _value_columns(layout, crop)
    layout.entries = entries = entries_of(layout, columns, places_across=places_across)
    under = table.about.get("units", [])
    said = pd.Series({n: f"{table.names[n]} {''.join(under[n : n + 1])}" for n in columns})
    if places_across:
        said = pd.Series({n: x.replace(place_in(table.names[n]), "") for n, x in said.items()})
    texts = entries["column"].map(said)
    if (column := layout.first("measure")) is not None:
        texts = texts + " | " + layout.cells(column)
    if (column := layout.first("units")) is not None:
        pairs = zip(texts, layout.cells(column), strict=True)
        texts = pd.Series([_in_units(*pair) for pair in pairs], texts.index, object)
    headings = {text: parse_heading(text) for text in texts.unique()}
    entries["measure"] = texts.map({x: y.measure for x, y in headings.items()})
    entries["units"] = [headings[text].units for text in texts]
    if entries["measure"].any():  # FAOSTAT also has stocks and prices
        layout.entries = entries[(entries["measure"] != "") | ("measure" not in layout.roles)]
    layout.entries = layout.entries.assign(value=_numbers(layout)).dropna(subset="value")
    return layout


@lru_cache(2**10)
def _in_units(heading: str, cell: str) -> str:
    """A row's kg/ha are those of its yield, and not of the area beside it."""
    measure, units = parse_heading(heading).measure, parse_heading(cell).units
    return heading if measure and units and units.measure not in measure else f"{heading} | {cell}"


def _numbers(layout: Layout) -> "pd.Series[float]":
    table, values = layout.table, pd.Series(np.nan, layout.entries.index)
    for n, own in layout.entries.groupby("column")["row"]:
        whole = table.column(n)
        texts, lines = ([x[row] for row in own] for x in (whole.cells, whole.lines))
        texts = ["" if x in ("#DIV/0!", ":", "\u2026") else x for x in texts]
        values[own.index] = table.numbers(whole._replace(cells=texts, lines=lines))
    return values


def _refuse_mixtures(layout: Layout) -> None:
    """Two seasons of a year, or irrigated and rainfed fields, do not make one record."""
    table = layout.table
    for role, what in (("season", "growing seasons"), ("system", "production systems")):
        if (column := layout.first(role)) is not None:
            found = list({words(x): x for x in table.column(column).cells if x}.values())
            if len(found) > 1:
                raise DrycastError(
                    f"{table.label} holds several {what}: {first_few(found, 20)}. Choose one, "
                    f"such as with {where_option(table.names[column], found[0])}."
                )


def _value_columns(layout: Layout, crop: str | None) -> tuple[list[int], bool]:
    """The columns to read, and whether each is a place."""
    table = layout.table
    if across := years_across(table.names):
        return _of_one_crop(layout, across, crop), False
    if "value" in layout.roles:
        return layout.roles["value"][:1], False
    named = [n for n in layout.free() if table.names[n]]
    free = [n for n in named if holds_numbers(table, n)] or [
        n for n in named if parse_heading(table.names[n]).measure
    ]
    if not free:
        raise DrycastError(
            f"{table.label} has no column of yields among {first_few(table.names, 12)}. Head one "
            "yield_t_ha, or two production_t and area_ha."
        )
    headings = {n: parse_heading(table.names[n]) for n in free}
    measured = [n for n, x in headings.items() if x.measure]
    subjects = {x.rest for x in headings.values()}
    plain = any(x.measure in ("yield", "production") and not x.rest for x in headings.values())
    crops = any(map(is_crop, subjects)) or bool(crop and crops_like(crop, subjects))
    placed = layout.place is not None and len(set(table.column(layout.place).cells)) > 1
    if len(subjects) > 1 and not (placed or plain or crops):
        return free, True
    return _of_one_crop(layout, measured or free, crop), False


def _of_one_crop(layout: Layout, columns: list[int], crop: str | None) -> list[int]:
    """Where headings name the crops, as ICRISAT's do, those of one."""
    headings = {n: parse_heading(layout.table.names[n]) for n in columns}
    harvested = [x.rest for x in headings.values() if "area" not in x.measure]
    if "" in harvested and not (crop and crops_like(crop, harvested)):
        return [n for n, x in headings.items() if not x.rest]
    if len(set(harvested)) == 1 and not is_crop(harvested[0]):
        name = harvested[0]
    elif harvested:
        name = layout.crop = one_crop(crop or layout.crop or None, harvested, layout.table.label)[0]
    else:
        return columns
    own = {x.measure for x in headings.values() if x.rest == name}
    general = [n for n, x in headings.items() if not x.rest and len(set(harvested)) == 1]
    return [
        n for n, x in headings.items() if x.rest == name or (n in general and x.measure not in own)
    ]
