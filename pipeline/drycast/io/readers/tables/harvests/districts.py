"""Which rows of a table are one district, which are totals, and which repeat each other."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from drycast import catalog
from drycast.cube import spelled_alike
from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers.tables.harvests.choice import where_option
from drycast.io.readers.tables.harvests.headings import holds_numbers, is_code, rank_of
from drycast.io.readers.tables.harvests.layout import DISTRICT, Layout
from drycast.io.readers.tables.harvests.units import words

NATIONAL = "national"  # the one district of a table that names none
_TOTAL = re.compile(
    r"(.*\W)?(sub)?totals?|(sub)?totals?\W.*|(national|nacional)( average| mean)?|sum|mean|average"
    r"|ensemble|all|all\W(districts|provinces|regions|states|india)|(whole )?country"
)
_LEVELS = ("district", "province", "country")
_ADDS_UP = 0.15  # a total may count places that the table leaves out


def with_districts(layout: Layout) -> pd.DataFrame:
    """The entries that are not totals, each with its `district`."""
    label, names, larger = layout.table.label, layout.entries["name"], _larger_places(layout)
    if layout.place is None and not names.any():
        return layout.entries.assign(district=NATIONAL)
    if larger and words(layout.table.names[layout.place or 0]) == "admin 2":
        # HarvestStat has "none" there for countries that report by province.
        names = names.where(~names.str.lower().isin(["none", ""]), larger[0])
    totals = [x for x in names.unique() if _TOTAL.fullmatch(words(x))]
    summed = names.isin(totals)
    for own in larger:
        summed |= (names == "") & own.isin([x for x in own.unique() if _TOTAL.fullmatch(words(x))])
    if summed.any() and not summed.all():
        warn(f"{label} has rows of totals, which were left out: {first_few(totals or ['Total'])}.")
        names = names[~summed]
    if (names == "").any():
        line = layout.line(layout.entries["row"][(names == "").idxmax()])
        raise DrycastError(
            f"{label}, line {line}: the row names no district. Name it on every row."
        )
    entries = layout.entries.loc[names.index].assign(name=names)
    return entries.assign(district=_told_apart(_one_spelling(entries, label), larger, label))


def _larger_places(layout: Layout) -> list["pd.Series[str]"]:
    """The province and the country of each entry, as far as the table gives them."""
    role = "" if layout.place is None else rank_of(layout.table.names[layout.place])[0]
    levels = _LEVELS[_LEVELS.index(role) :] if role in _LEVELS else _LEVELS[1:]
    columns = [n for level in levels for n in layout.roles.get(level, ())]
    if layout.place in columns:
        columns = columns[columns.index(layout.place) + 1 :]
    is_named = layout.place is not None and role != "code"  # a code is one place wherever it lies
    return [layout.cells(n) for n in columns if is_named]


def _one_spelling(entries: pd.DataFrame, label: str) -> "pd.Series[str]":
    """Each name in its commonest spelling. Pô and Po stay two if both have a whole record."""
    names = entries["name"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
    usual: dict[str, str] = {}
    kept = []
    for group in (names.index[x] for x in spelled_alike(names.index).values() if len(x) > 1):
        seasons = {x: set(entries["season"][entries["name"] == x]) for x in group}
        if any(
            a.lower().split() != b.lower().split()
            and 2 * len(seasons[a] & seasons[b]) > len(seasons[a] | seasons[b])
            for a, b in combinations(group[:20], 2)
        ):
            kept.append(" and ".join(group))
        else:
            usual |= dict.fromkeys(group[1:], group[0])
    if usual:
        pairs = first_few(f"{name} as {one}" for name, one in usual.items())
        warn(f"{label} spells some districts in several ways, which were read as one: {pairs}.")
    if kept:
        warn(
            f"{label} has names that are spelled nearly alike and share most years, so were kept "
            f"as different districts: {first_few(kept)}."
        )
    return entries["name"].map(lambda name: usual.get(name, name))


def _told_apart(
    names: "pd.Series[str]", larger: list["pd.Series[str]"], label: str
) -> "pd.Series[str]":
    """Districts of one name in different provinces, as `Aurangabad (Bihar)`."""
    given = names
    for places in larger:
        spellings = [x for x in places.unique() if x]
        groups = spelled_alike(spellings).values()
        own = places[names.index].map({spellings[n]: spellings[x[0]] for x in groups for n in x})
        shared = (own.groupby(names).transform("nunique") > 1) & own.notna()
        names = names.where(~shared, names + " (" + own.fillna("").astype(str) + ")")
    if len(renamed := sorted(set(names[names != given]))):
        warn(
            f"{label} has districts of one name in different places, which were kept apart as "
            f"{first_few(renamed, 6)}. Give them those names in the map too, or choose a column "
            f"of codes with {DISTRICT}."
        )
    return names


def refuse_duplicates(layout: Layout, entries: pd.DataFrame) -> None:
    """Two values for one district and season are never added up, averaged or chosen between."""
    keys = ["district", "season", "measure"]
    twice = entries[entries.duplicated(keys, keep=False)]
    if twice.empty:
        return
    table, one = layout.table, twice.iloc[0]
    other = twice[(twice[keys] == one[keys]).all(axis=1)].iloc[1]
    what = f"{one['measure']} of {one['year']}" + f" for {one['district']}" * bool(one["name"])
    if one["row"] == other["row"]:
        raise DrycastError(
            f"{table.label} has duplicate columns: {table.names[one['column']]!r} and "
            f"{table.names[other['column']]!r} both give the {what}. Remove or rename one."
        )
    rows = [table.body[x["row"]] for x in (one, other)]
    pairs = enumerate(zip(table.names, rows[0].cells, rows[1].cells, strict=False))
    differing = [
        (name, a, b)
        for n, (name, a, b) in pairs
        if a != b and n != layout.place and name
        if not holds_numbers(table, n) or is_code(name) or rank_of(name)[0] == "code"
    ]
    fix = "Remove one."
    if differing:
        name, a, b = min(differing, key=lambda x: is_code(x[0]))
        fix = (
            f"They differ in {name} ({a}, {b}). Choose rows with {where_option(name, a)}, or if "
            f"that column names the districts, say so with {DISTRICT}."
        )
    raise DrycastError(
        f"{table.label} has duplicate rows: lines {rows[0].line} and {rows[1].line} both give the "
        f"{what}. {fix}"
    )


def without_totals(amounts: pd.DataFrame, label: str) -> pd.DataFrame:
    """`amounts` without a country's own row. Niger is also a state, so the row must add up."""
    if "area" not in amounts or len(names := amounts.index.unique("district")) < 3:
        return amounts
    areas = amounts["area"].unstack("district")
    name = areas.sum().idxmax()
    ratios = (areas[name] / areas.drop(columns=name).sum(axis=1, min_count=2)).dropna()
    adds_up = len(ratios) and abs(np.median(ratios) - 1) < _ADDS_UP
    if adds_up and list(filter(catalog.is_country, names)) == [name]:
        warn(f"{name} is the total of the other places in {label}, so was left out.")
        return amounts.drop(index=name, level="district")
    return amounts
