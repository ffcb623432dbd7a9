"""The text layouts of climate indices, from NOAA PSL, CPC and the Queensland Government."""

import re
from collections.abc import Callable

from drycast.io.readers.kinds import damaged
from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables.cells import is_missing, is_number
from drycast.io.readers.tables.dates import MONTHS, month_number
from drycast.io.readers.tables.header import Table, is_year, names_a_time, trimmed
from drycast.io.readers.tables.rows import Row, Sheet

_SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]
_INDICES = {  # name: how a title or a file name mentions it, and what to call it
    "roni": (r"roni|relative oceanic ni[nñ]o", "Relative Oceanic Niño Index"),
    "oni": (r"oni|oceanic ni[nñ]o", "Oceanic Niño Index"),
    "soi": (r"soi(plaintext)?|southern oscillation", "Southern Oscillation Index"),
    "nino34": (r"ni[nñ][oa][ _]?3[._]?4", "Niño 3.4"),
    "nino12": (r"ni[nñ][oa][ _]?1[+_]?2", "Niño 1+2"),
    "nino3": (r"ni[nñ][oa][ _]?3", "Niño 3"),
    "nino4": (r"ni[nñ][oa][ _]?4", "Niño 4"),
    "dmi": (r"dmi|dipole mode", "Dipole Mode Index"),
}
_SEASONAL: dict[tuple[str, ...], list[str]] = {  # CPC's headings, and the columns after the date
    ("seas", "yr", "total", "anom"): ["oni_sst", "oni"],
    ("seas", "yr", "anom"): ["roni"],
}
_SEARCHED = 100  # rows
INDEX = {"quantity": "other", "step": "month"}


def named_index(text: str) -> tuple[str, str] | None:
    """The name and the long name of the first climate index that `text` mentions."""
    for name, (mention, long_name) in _INDICES.items():
        if re.search(rf"(?<![a-z])({mention})(?![a-z])", text.lower()):
            return name, long_name
    return None


def index_table(sheet: Sheet) -> Table | None:
    """The table of a layout that has no header, or one that does not explain itself."""
    layouts: tuple[Callable[[Sheet], Table | None], ...] = (_oni, _sstoi, _phases, _years)
    return next((table for layout in layouts if (table := layout(sheet))), None)


def _filled(row: Row) -> list[str]:
    cells = list(row.cells)
    while not cells[-1]:
        cells.pop()
    return cells


def _find(sheet: Sheet, test: Callable[[list[str]], object]) -> int | None:
    return next((n for n, row in enumerate(sheet.rows[:_SEARCHED]) if test(_filled(row))), None)


def _year_and_values(cells: list[str]) -> bool:
    """Whether a row is data. One bad cell must not make it pass for a title."""
    values = sum(is_number(cell) or is_missing(cell) for cell in cells[1:])
    return is_year(cells[0]) and len(cells) > 2 and values > (len(cells) - 1) / 2


def _table(sheet: Sheet, names: list[str], start: int) -> Table | None:
    if start >= len(sheet.rows):
        return None
    return trimmed(Table(names, sheet.rows[start:], sheet), sheet.rows[:start])


def _oni(sheet: Sheet) -> Table | None:
    """Seasons become their middle month here; `series` then moves every ONI to the last."""
    start = _find(sheet, lambda x: tuple(map(plain_name, x)) in _SEASONAL)
    if start is None:
        return None
    columns = _SEASONAL[tuple(map(plain_name, _filled(sheet.rows[start])))]
    if (table := _table(sheet, ["month", "year", *columns], start + 1)) is None:
        return None
    months = {season: str(month) for month, season in enumerate(_SEASONS, 1)}
    table.body = [Row(n, [months.get(x[0].upper(), x[0]), *x[1:]]) for n, x in table.body]
    table.name, table.units, table.attrs = columns[-1], "degC", dict(INDEX)
    return table


def _sstoi(sheet: Sheet) -> Table | None:
    """Each region's temperature, then its anomaly under the bare heading ANOM."""
    start = _find(sheet, lambda x: len(x) > 3 and {plain_name(n) for n in x[3::2]} == {"anom"})
    if start is None or plain_name(sheet.rows[start].cells[0]) not in ("yr", "year"):
        return None
    regions = [plain_name(name) for name in _filled(sheet.rows[start])[2::2]]
    names = [name for region in regions for name in (f"{region}_sst", region)]
    if table := _table(sheet, ["year", "month", *names], start + 1):
        table.units, table.attrs = "degC", dict(INDEX)
    return table


def _phases(sheet: Sheet) -> Table | None:
    """Year, month, SOI and phase. Phase 0 marks a month whose SOI is only a stand-in."""
    start = _find(sheet, _year_and_values)
    if start is None or len(_filled(sheet.rows[start])) != 4:
        return None
    if (table := _table(sheet, ["year", "month", "soi", "phase"], start)) is None:
        return None
    before = [plain_name(cell) for cell in _filled(sheet.rows[start - 1])] if start else []
    if {"year", "yr", "month"} & set(before):
        if not any("phase" in name for name in before[3:]):
            return None
    elif not (
        set(table.column(3).cells) <= set("012345") | {""}
        and any(not cell.isdigit() for cell in table.column(2).cells)  # so not a day
    ):
        return None
    table.body = [Row(n, [*x[:2], "", ""] if x[3:4] == ["0"] else x) for n, x in table.body]
    table.attrs = dict(INDEX)
    return table


def _is_header(cells: list[str]) -> bool:
    months = sum(month_number(cell) is not None for cell in cells)
    return months > 3 or (len(cells) >= 13 and names_a_time(cells[0]))


def _years(sheet: Sheet) -> Table | None:
    """Rows of a year and twelve months with no header, as NOAA PSL and others publish them."""
    start = _find(sheet, _year_and_values)
    if start is None or len(_filled(sheet.rows[start])) != 13:
        return None
    before = _filled(sheet.rows[start - 1]) if start else []
    if any(_is_header(_filled(row)) for row in sheet.rows[:start]):
        return None
    if (table := _table(sheet, ["year", *MONTHS], start)) is None:
        return None
    after = [_filled(row) for row in sheet.rows[start:] if row.line > table.body[-1].line]
    if after and len(after[0]) == 1 and re.fullmatch(r"-?\d+([.,]\d*)?", after[0][0]):
        table.fill.append(float(after[0][0].replace(",", ".")))
        table.attrs = dict(INDEX)
    if len(before) == 2 and all(map(is_year, before)):
        if table.body[-1].cells[0] < before[1]:
            raise damaged(sheet.label, f"it ends before {before[1]}, its stated last year")
        table.attrs = dict(INDEX)
    return table
