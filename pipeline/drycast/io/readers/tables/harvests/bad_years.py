"""Which years a table marks as bad."""

import numpy as np

from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.harvests.headings import (
    holds_numbers,
    years_across,
)
from drycast.io.readers.tables.harvests.layout import VERDICT, Layout, entries_of, layout_of
from drycast.io.readers.tables.harvests.units import words
from drycast.io.readers.tables.header import Table

_YES = {"1", "1.0", "true", "yes", "y", "x", "bad", "drought", "oui", "sim", "si", "vrai"}
_NO = {"0", "0.0", "false", "no", "n", "", "good", "normal", "non", "nao", "faux"}


def bad_year_entries(table: Table) -> Layout:
    """The years that a table lists, each with whether it was bad."""
    layout = layout_of(table, None)
    table, free = layout.table, [n for n in layout.free() if table.names[n]]
    verdicts = [n for n, x in enumerate(table.names) if VERDICT.fullmatch(words(x))]
    verdicts = [n for n in verdicts if n not in layout.roles["dated"]]
    marks = [n for n in (*free, *layout.roles.get("value", ())) if _holds_marks(table, n)]
    columns = years_across(table.names) or verdicts[:1] or marks
    across = layout.place is None and len(marks) > 1 and columns == marks
    if len(columns) > 1 and layout.roles["dated"] and not across:
        raise DrycastError(
            f"Any of {first_few(table.names[n] for n in columns)} could mark the bad years in "
            f"{table.label}. Head the right column bad."
        )
    layout.entries = entries_of(layout, columns or layout.roles["dated"][:1], places_across=across)
    found = [table.column(n).parsed(_verdict, "f8") for n in columns]
    layout.entries["value"] = np.concatenate(found) if found else 1.0
    if not columns and (others := [table.names[n] for n in free if holds_numbers(table, n)]):
        warn(
            f"Every year that {table.label} lists counts as bad, whatever its {first_few(others)}. "
            "If some were not, add a column headed bad, of 1 and 0."
        )
    layout.entries = layout.entries.dropna(subset="value")
    return layout


def _holds_marks(table: Table, column: int) -> bool:
    found = {words(x) for x in table.column(column).cells if not cells.is_missing(x)}
    return bool(found) and found <= _YES | _NO


def _verdict(text: str) -> float:
    if words(text) in _YES | _NO:
        return float(words(text) in _YES)
    if cells.is_missing(text):
        return np.nan
    raise ValueError("does not say whether the year was bad. Write 1 or 0.")
