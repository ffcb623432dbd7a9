"""NOAA NCEI's nClimDiv: a row for each US climate division and year."""

import re

from drycast.errors import DrycastError
from drycast.io.readers.kinds import damaged
from drycast.io.readers.tables.dates import MONTHS
from drycast.io.readers.tables.header import Table, is_year
from drycast.io.readers.tables.rows import Row, Sheet

_ELEMENTS = {  # nClimDiv's code: name, units and fill
    "01": ("precip", "inches", -9.99),
    "02": ("tavg", "degF", -99.9),
    "27": ("tmax", "degF", -99.9),
    "28": ("tmin", "degF", -99.9),
    "05": ("pdsi", "1", -99.99),
    "06": ("phdi", "1", -99.99),
    "07": ("z", "1", -99.99),
    "08": ("pmdi", "1", -99.99),
} | {f"7{n}": (f"spi{x}", "1", -99.99) for n, x in enumerate((1, 2, 3, 6, 9, 12, 24), 1)}


def nclimdiv_table(sheet: Sheet) -> Table | None:
    """A place, an element and a year run together, or NCEI's `00401 1895`; then twelve months."""
    first = sheet.rows[0].cells
    if len(first) == 14 and re.fullmatch(r"0\d{4}", first[0]) and is_year(first[1]):
        body = [Row(line, [cells[0].removeprefix("0"), *cells[1:]]) for line, cells in sheet.rows]
        return Table(["division", "year", *MONTHS], body, sheet)
    key = re.compile(r"(\d{4,5})(\d\d)([12]\d{3})")
    if len(first) != 13 or not (match := key.fullmatch(first[0])):
        return None
    if match[2] not in _ELEMENTS:
        raise DrycastError(
            f"{sheet.label} holds nClimDiv element {match[2]}, which drycast does not read. "
            "Give precipitation, temperature, a Palmer index or SPI."
        )
    body = []
    for line, cells in sheet.rows:
        own = key.fullmatch(cells[0])
        if not own or own[2] != match[2] or len(cells) != 13:
            raise damaged(sheet.label, f"line {line} is not a year of element {match[2]}")
        body.append(Row(line, [own[1], own[3], *cells[1:]]))
    name, units, fill = _ELEMENTS[match[2]]
    return Table(["division", "year", *MONTHS], body, sheet, units=units, fill=[fill], name=name)
