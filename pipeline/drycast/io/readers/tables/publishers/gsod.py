"""NOAA's Global Summary of the Day, as CSV or in the older .op files: inches, °F and knots."""

import re

from drycast.io.readers.kinds import damaged
from drycast.io.readers.tables.header import Table, check_widths
from drycast.io.readers.tables.rows import Row, Sheet
from drycast.io.readers.variables import Described

_LEGEND = {
    "TEMP": Described("mean temperature", "degF"),
    "DEWP": Described("dew point", "degF"),
    "WDSP": Described("wind", "knots"),
    "MAX": Described("maximum temperature", "degF"),
    "MIN": Described("minimum temperature", "degF"),
    "PRCP": Described("precipitation", "inches"),
}
_PLACE = ("STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION")
_FIELDS = {"DATE": 2, "TEMP": 3, "DEWP": 5, "WDSP": 13, "MAX": 17, "MIN": 18, "PRCP": 19}  # of .op
_UNREPORTED = ("H", "I")  # 0 although rain was seen, and 0 for want of a report
_PART_OF_DAY = ("A", "B", "C", "E")


def gsod_table(sheet: Sheet) -> Table | None:
    days = _old_layout(sheet) if sheet.rows[0].cells[0].startswith("STN---") else _csv(sheet)
    if not days:
        return None
    unreported = partial = 0
    for day in days.values():
        flag = day.get("PRCP_ATTRIBUTES")
        partial += flag in _PART_OF_DAY
        if flag in _UNREPORTED and not day.get("PRCP", "").strip("0."):
            day["PRCP"] = ""
            unreported += 1
    names = [name for name in (*_PLACE, *_LEGEND) if name in next(iter(days.values()))]
    body = [Row(line, [day[name] for name in names]) for line, day in days.items()]
    table = Table(names, body, sheet, legend=dict(_LEGEND), columns_are="variables")
    for n in (n for n, name in enumerate(names) if name in _LEGEND):
        for _, cells in body:
            cells[n] = "" if cells[n] in ("99.99", "999.9", "9999.9") else cells[n]
    said = [
        f"{unreported:,} day(s) flagged H or I have no report of rain, so are missing, not dry."
    ]
    said += [f"On {partial:,} day(s) flagged A, B, C or E, rain was reported for under 24 hours."]
    table.remarks["PRCP"] = " ".join(
        x for x, n in zip(said, (unreported, partial), strict=True) if n
    )
    return table


def _csv(sheet: Sheet) -> dict[int, dict[str, str]]:
    names, rows = sheet.rows[0].cells, sheet.rows[1:]
    if not ({"STATION", "DATE"} <= set(names) and rows and _LEGEND.keys() & names):
        return {}
    first = dict(zip(names, rows[0].cells, strict=False))
    # An order for a few columns is known by its station numbers and its one-letter flags.
    flagged = re.fullmatch("[A-I]?", first.get("PRCP_ATTRIBUTES", "none"))
    numbered = re.fullmatch(r"[\dA]\d{9,10}", first.get("STATION", ""))
    if not ("FRSHTT" in names or (numbered and flagged)):
        return {}
    check_widths(Table(names, rows, sheet), last_may_stop=False)
    return {line: dict(zip(names, cells, strict=False)) for line, cells in rows if cells != names}


def _old_layout(sheet: Sheet) -> dict[int, dict[str, str]]:
    days = {}
    for line, cells in sheet.rows:
        fields = " ".join(cells).split()
        if fields[0].startswith("STN---"):
            continue
        if len(fields) != 22:
            raise damaged(sheet.label, f"line {line} has {len(fields)} fields, not 22")
        day = {name: fields[n].rstrip("*") for name, n in _FIELDS.items()}
        rain = day["PRCP"].rstrip("ABCDEFGHI")
        flag = day["PRCP"].removeprefix(rain)
        days[line] = day | {"STATION": "".join(fields[:2]), "PRCP": rain, "PRCP_ATTRIBUTES": flag}
    return days


def gsod_stations(sheet: Sheet) -> Table | None:
    """isd-history.csv, which gives a station's number in two halves."""
    names = sheet.rows[0].cells
    if names[:2] != ["USAF", "WBAN"] or len(sheet.rows) < 2:
        return None
    body = [Row(line, ["".join(cells[:2]), *cells[2:]]) for line, cells in sheet.rows[1:]]
    return Table(["station", *names[2:]], body, sheet)
