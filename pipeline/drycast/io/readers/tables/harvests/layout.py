"""A table by year and place in any layout, as one entry for each value."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from drycast.io.readers.tables.harvests.choice import (
    column_named,
)
from drycast.io.readers.tables.harvests.headings import (
    holds_numbers,
    is_code,
    is_year,
    parse_heading,
    rank_of,
    year_columns,
    years_across,
)
from drycast.io.readers.tables.harvests.units import words
from drycast.io.readers.tables.header import Table

DISTRICT = "--yield-district (district= in Python)"
_PLACES = ("district", "place", "province", "code", "country")
_SUMMARY = re.compile(r"(grand |sub ?)?totals?|sum|mean|av(era)?ge?|max|min|moyenne|media")
VERDICT = re.compile(r"(is )?(bad|drought)( ?years?)?")


@dataclass
class Layout:
    """The columns of a table that say what each value is, and the values themselves."""

    table: Table
    roles: dict[str, list[int]] = field(default_factory=dict)  # each the likeliest first
    place: int | None = None
    crop: str = ""
    # `row` of the table's body, `column`, `year`, `name` and `value`; for yields, `measure` and
    # `units`. Later steps add `season` and `district`.
    entries: pd.DataFrame = field(default_factory=pd.DataFrame)

    def first(self, role: str) -> int | None:
        return next(iter(self.roles.get(role, ())), None)

    def cells(self, column: int) -> "pd.Series[str]":
        """What a column says of each entry."""
        texts = np.array(self.table.column(column).cells, object)
        return pd.Series(texts[self.entries["row"].to_numpy(int)], self.entries.index, object)

    def line(self, row: int) -> int:
        return self.table.body[row].line

    def free(self) -> list[int]:
        """The columns that play no part, and so may hold values."""
        taken = {self.place, *(n for columns in self.roles.values() for n in columns)}
        return [n for n, x in enumerate(self.table.names) if n not in taken and not is_code(x)]


def layout_of(table: Table, district: str | None) -> Layout:
    across = years_across(table.names)
    years = [] if across else year_columns(table.names, table.body)
    if years:
        rows = zip(table.body, table.column(years[0]).cells, strict=True)
        body = [row for row, x in rows if is_year(x) or not _sums_up([x, row.cells[0]])]
        table = replace(table, body=body)
    layout = Layout(table, {"dated": years})
    values_apart = across or any(rank_of(name)[0] == "measure" for name in table.names)
    for n in sorted(range(len(table.names)), key=lambda n: rank_of(table.names[n])[1]):
        role = "" if n in (*years, *across) else rank_of(table.names[n])[0]
        # Area is hectares in most tables, and a country in FAOSTAT's.
        amount = parse_heading(table.names[n]).measure and not values_apart
        if role and not (amount and holds_numbers(table, n)):
            layout.roles.setdefault(role, []).append(n)
    named = None if district is None else column_named(table, district, DISTRICT)
    layout.place = _place_column(layout, across) if named is None else named
    return layout


def _place_column(layout: Layout, across: list[int]) -> int | None:
    """The smallest places that a heading names, or else the text that tells equal years apart."""
    table, dated = layout.table, layout.first("dated")

    def count(column: int) -> int:
        return len(set(table.column(column).cells) - {""})

    repeats = dated is None or count(dated) < len(table.body)
    roles = [role for role in _PLACES if repeats or role != "code"]  # an id may count the rows
    headed = [n for role in roles for n in layout.roles.get(role, ()) if count(n)]
    free = [n for n in layout.free() if n not in across]
    free = [n for n in free if not VERDICT.fullmatch(words(table.names[n]))]
    texts = [n for n in free if repeats and not holds_numbers(table, n) and count(n) > 1]
    unknown = (
        [*texts, *{0} & {*free}] if across else [n for n in texts if count(n) < len(table.body)]
    )
    return next(iter([*headed, *unknown]), None)


def _sums_up(labels: list[str]) -> bool:
    return any(_SUMMARY.match(words(label)) for label in labels)


def entries_of(layout: Layout, columns: list[int], *, places_across: bool = False) -> pd.DataFrame:
    table, dated = layout.table, layout.first("dated")
    names = [""] * len(table.body) if layout.place is None else table.column(layout.place).cells
    pieces = [
        pd.DataFrame(
            {
                "row": range(len(table.body)),
                "column": n,
                "year": parse_heading(table.names[n]).year
                if dated is None
                else table.column(dated).cells,
                "name": place_in(table.names[n]) if places_across else names,
            }
        )
        for n in columns
    ]
    return pd.concat(pieces, ignore_index=True)


def place_in(heading: str) -> str:
    """`Central yield (t/ha)` as Central. Ha Giang and Area 25 keep their names."""
    if (parsed := parse_heading(heading)).measure != "yield" and not re.search(r"[(_]", heading):
        return heading
    if not (parsed.measure or parsed.units):
        return heading
    own = [
        x
        for x in re.split(r"[\s_]+", heading)
        if set(re.findall(r"\w+", words(x))) & {*parsed.rest.split()}
    ]
    return " ".join(own).strip("()[],:") or heading
