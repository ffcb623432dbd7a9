"""From the years of a table to seasons. Southern Africa's 2016 harvest is season 2015."""

from typing import Literal, NamedTuple

import pandas as pd

from drycast.errors import DrycastError, warn
from drycast.io.readers.tables.dates import month_number
from drycast.io.readers.tables.harvests.headings import YEAR_DATE, YEAR_LABEL, follows, rank_of
from drycast.io.readers.tables.harvests.layout import Layout

HarvestYear = Literal["same", "next"]
_OPTION = "--harvest-year (harvest_year= in Python)"
_EARLY = {"1", "2", "3"}  # months of planting that a window from the year before may reach


class Seasons(NamedTuple):
    seasons: "pd.Series[int]"  # of each entry
    harvest_year: str  # same, next or stated
    example: str


def seasons_of(layout: Layout, harvest_year: HarvestYear | None) -> Seasons:
    """Each entry's season: as the table states it, or else as the user does. Never by default."""
    if harvest_year not in (None, "same", "next"):
        raise DrycastError(f"{_OPTION} must be same or next, not {harvest_year!r}.")
    table, labels = layout.table, layout.entries["year"]
    dated = {table.names[n]: layout.cells(n) for n in layout.roles["dated"]} or {"": labels}
    if planted := [name for name in dated if rank_of(name)[0] == "planted"]:
        return _by_planting(layout, dated.pop(planted[0]), dated, harvest_year)
    for name, own in dated.items():
        # A marketing year starts at the harvest, so 2016/17 may be the crop sown in 2015.
        if _is_split(own.iloc[0]) and "market" not in f"{name} {table.notes}".lower():
            seasons = _years(layout, own)
            example = _example(own, seasons)
            if harvest_year:
                warn(f"{_OPTION} is not needed, as {table.label} names its seasons: {example}.")
            return Seasons(seasons, "stated", example)
    years = _years(layout, labels)
    if harvest_year is None:
        last = years.max()
        raise DrycastError(
            f"{table.label} does not say in which year each crop was planted. If its "
            f"{labels[years.idxmax()]} is the season that opens in {last}, as in India or the "
            f"Sahel, give --harvest-year same. If it is the harvest of the season that opens in "
            f"{last - 1}, as in southern Africa, give --harvest-year next. In Python, that is "
            'harvest_year="same" or "next".'
        )
    seasons = years - (harvest_year == "next")
    return Seasons(seasons, harvest_year, _example(labels, seasons))


def _by_planting(
    layout: Layout,
    labels: "pd.Series[str]",
    others: dict[str, "pd.Series[str]"],
    harvest_year: HarvestYear | None,
) -> Seasons:
    seasons, label = _years(layout, labels), layout.table.label
    harvests = _years(layout, next(iter(others.values()))) if others else seasons
    month = layout.first("month")
    months = set() if month is None else set(layout.cells(month))
    numbers = {str(month_number(x) or x).removesuffix(".0").lstrip("0") for x in months}
    early = bool(numbers) and numbers <= _EARLY and harvests.equals(seasons)
    if early and harvest_year == "next":
        return Seasons(seasons - 1, "next", _example(labels, seasons - 1))
    last = seasons.idxmax()
    example = f"the crop planted in {seasons[last]}"
    example += f" and harvested in {harvests[last]}" * bool(others) + f" is season {seasons[last]}"
    if early and harvest_year is None and numbers != {"3"}:
        warn(
            f"In {label}, {example}. It is planted early in the year: if your window opens before "
            f"New Year, set {_OPTION} to next."
        )
    if harvest_year and not (harvests - (harvest_year == "next") == seasons).any():
        raise DrycastError(
            f"{label} says that {example}, but {_OPTION} is {harvest_year}. Leave that out."
        )
    return Seasons(seasons, "stated", example)


def _example(labels: "pd.Series[str]", seasons: "pd.Series[int]") -> str:
    return f"the table's {labels[seasons.idxmax()]} is season {seasons.max()}"


def _is_split(label: str) -> bool:
    return bool((match := YEAR_LABEL.fullmatch(label)) and match[2])


def _years(layout: Layout, labels: "pd.Series[str]") -> "pd.Series[int]":
    """The first year of each label. All must be of one form, as each form counts differently."""
    years, forms = {}, dict[str, str]()
    for index, label in labels.drop_duplicates().items():
        where = f"{layout.table.label}, line {layout.line(layout.entries['row'][index])}"
        if date := YEAR_DATE.fullmatch(label):
            years[label], form = int(date[1]), f"month {date[2]}"
        elif (match := YEAR_LABEL.fullmatch(label)) and (not match[2] or follows(*match.groups())):
            years[label], form = int(match[1]), "split" if match[2] else "whole"
        else:
            raise DrycastError(
                f"{where}: {label!r:.60} is not a year. Write it as 2016, or as 2015/16."
            )
        forms.setdefault(form, label)
        if len(forms) > 1:
            raise DrycastError(
                f"{where}: the years are written in two ways, {' and '.join(forms.values())}, so "
                "their seasons are in doubt. Write all as 2016, or all as 2015/16."
            )
    return labels.map(years).astype(int)
