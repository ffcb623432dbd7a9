"""Daymet's single-pixel CSV. Its years have 365 days, which the door allows for."""

import re

from drycast.io.readers.tables.header import Table, find_table, split_units
from drycast.io.readers.tables.rows import Row, Sheet
from drycast.io.readers.variables import Described

_HEADINGS = {"prcp (mm/day)", "srad (W/m^2)", "tmax (deg c)", "tmin (deg c)", "vp (Pa)"}
_SITE = {"lat": "Latitude", "lon": "Longitude", "elevation": "Elevation"}


def daymet_table(sheet: Sheet) -> Table | None:
    start = next(
        (n for n, x in enumerate(sheet.rows[:12]) if x.cells[:2] == ["year", "yday"]), None
    )
    if start is None:
        return None
    header = " ".join(" ".join(row.cells) for row in sheet.rows[:start])
    own = "daymet" in header.lower() or _HEADINGS & set(sheet.rows[start].cells)
    if not own or (table := find_table(sheet._replace(rows=sheet.rows[start:]))) is None:
        return None
    for axis, word in _SITE.items():
        if found := re.search(rf"{word}: *(-?\d+\.?\d*)", header):
            table.site[axis] = float(found[1])
    table.columns_are, table.origin = "variables", "Daymet"
    columns = {split_units(name)[0].removesuffix(" (s)"): n for n, name in enumerate(table.names)}
    if "srad" not in columns:
        return table
    # Its radiation is the mean over the hours of daylight, not over the day.
    table.legend[table.names[columns["srad"]]] = Described("daylight radiation", "W/m2 of daylight")
    if "dayl" in columns:
        watts, seconds = (table.numbers(table.column(columns[x])) for x in ("srad", "dayl"))
        totals = (
            f"{x * y / 1e6:.4f}" if x >= 0 else "" for x, y in zip(watts, seconds, strict=True)
        )
        table.body = [Row(n, [*x, total]) for (n, x), total in zip(table.body, totals, strict=True)]
        table.names.append("radiation (MJ/m2/day)")
    return table
