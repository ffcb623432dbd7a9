"""The station files of IRI's Climate Data Tool: rows of names, LON, LAT and perhaps ELEV."""

import re

from drycast.cube.time import Step
from drycast.io.readers.tables.header import Table, role_of, trimmed
from drycast.io.readers.tables.rows import Row, Sheet

_STEPS: dict[str, Step] = {"dek": "dekad", "pen": "pentad"}
_IN_MONTH = re.compile(r"\d{4}(0[1-9]|1[0-2])[1-6]")


def cdt_table(sheet: Sheet) -> Table | None:
    """The last row of the header may name the step too, as in DEKADAL/ELEV."""
    about: dict[str, list[str]] = {}
    for row in sheet.rows[1:4]:
        if (axis := role_of(row.cells[0].rpartition("/")[2])) not in ("lat", "lon", "elevation"):
            break
        about[str(axis)] = row.cells
    body = sheet.rows[1 + len(about) :]
    if not ({"lat", "lon"} <= about.keys() and body and re.fullmatch(r"\d{6,8}", body[0].cells[0])):
        return None
    names = list(sheet.rows[0].cells)
    while len(names) > 1 and not names[-1]:
        names.pop()
    step = _STEPS.get(sheet.rows[len(about)].cells[0][:3].lower()) or _step(body)
    table = Table(["date", *names[1:]], body, sheet, about=about, fill=[-99], step=step)
    table.columns_are = "stations"
    return trimmed(table, [])


def _step(body: list[Row]) -> Step | None:
    """Seven digits are a year, a month and one of its dekads or pentads."""
    if not all(_IN_MONTH.fullmatch(row.cells[0]) for row in body):
        return None
    return "pentad" if max(row.cells[0][-1] for row in body) > "3" else "dekad"
