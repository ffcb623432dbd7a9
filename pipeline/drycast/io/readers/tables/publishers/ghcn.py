"""GHCN-daily: .dly files, the CSV files by station or year, and NCEI's with a column an element.

Values are in tenths, and one with a quality flag has failed a check.
"""

import re
from collections import Counter
from collections.abc import Iterable

from drycast.io.readers.kinds import damaged
from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables.header import Table, check_widths, trimmed
from drycast.io.readers.tables.rows import Row, Sheet
from drycast.io.readers.variables import Described

_LEGEND = {
    "PRCP": Described("precipitation", "0.1 mm"),
    "TMAX": Described("maximum temperature", "0.1 degC"),
    "TMIN": Described("minimum temperature", "0.1 degC"),
    "TAVG": Described("mean temperature", "0.1 degC"),
    "TOBS": Described("", "0.1 degC"),
    "ADPT": Described("dew point", "0.1 degC"),
    "AWND": Described("wind", "0.1 m/s"),
    "RHAV": Described("relative humidity", "%"),
    "EVAP": Described("pan evaporation", "0.1 mm"),
    "SNOW": Described("", "mm"),
    "SNWD": Described("", "mm"),
}
_ID = r"[A-Z]{2}[A-Z0-9][A-Za-z0-9_-]{8}"
_STATION = re.compile(r"(GHCND:)?[A-Z]{2}[A-Z0-9]{6}\d\w\w")
_MONTH = re.compile(rf"({_ID})(\d{{4}})(\d\d)([A-Z][A-Z0-9*]{{3}})(?=[ \d-]{{5}})")
_DAY = re.compile(rf"{_ID},\d{{8}},[A-Z][A-Z0-9]{{3}},-?\d+,")
_LISTED = re.compile(rf"({_ID}) +(-?\d+\.\d+) +(-?\d+\.\d+) +(-?\d+\.\d) ")


def ghcn_table(sheet: Sheet) -> Table | None:
    return _dly(sheet) or _long(sheet) or _wide(sheet)


def _table(names: list[str], body: list[Row], sheet: Sheet, failed: Counter[str]) -> Table:
    remarks = {
        element: f"{count:,} value(s) of {element} failed GHCN's quality checks, so are missing."
        for element, count in failed.items()
        if count
    }
    return Table(names, body, sheet, legend=dict(_LEGEND), remarks=remarks, columns_are="variables")


def _dly(sheet: Sheet) -> Table | None:
    """A line for each month and element. A day is five characters of value and three flags."""
    if not _MONTH.match(sheet.text.lstrip()):
        return None
    body, failed = [], Counter[str]()
    for number, line in enumerate(sheet.text.split("\n"), 1):
        if not line.strip():
            continue
        if not (month := _MONTH.match(line)) or not 266 <= len(line.rstrip()) <= 269:
            raise damaged(sheet.label, f"line {number} is not a month of 31 days")
        days = [line[at : at + 8].ljust(8) for at in range(21, 269, 8)]
        failed[month[4]] += sum(day[6] != " " for day in days)
        values = (day[:5].strip() if day[6] == " " else "" for day in days)
        body.append(Row(number, [*month.groups(), *values]))
    names = ["station", "year", "month", "element", *map(str, range(1, 32))]
    return _table(names, body, sheet, failed)


def _headed(sheet: Sheet, *names: str) -> Table | None:
    """The rows from the first of a GHCN station on, below a header that has these names."""
    top = list(enumerate(sheet.rows[:20]))
    header = next((x.cells for _, x in top if {*names} <= {*map(plain_name, x.cells)}), None)
    start = next((n for n, x in top if any(map(_STATION.fullmatch, x.cells[:9]))), None)
    if header is None or start is None:
        return None
    table = trimmed(Table(header, sheet.rows[start:], sheet), [])
    check_widths(table, last_may_stop=False)
    return table


def _has_decimals(cells: Iterable[str]) -> bool:
    return any(re.search(r"[.,]\d*[1-9]", cell) for cell in set(cells))


def _long(sheet: Sheet) -> Table | None:
    """Station, date, element, value, and the flags of measurement, quality and source."""
    first, wanted = sheet.rows[0].cells, ("id", "date", "element", "datavalue", "qflag")
    if headed := _headed(sheet, *wanted):
        rows, at = headed.body, [list(map(plain_name, headed.names)).index(x) for x in wanted]
    elif len(first) in (7, 8) and _DAY.match(",".join(first)):
        rows, at = sheet.rows, [0, 1, 2, 3, 5]
    else:
        return None
    body, failed = [], Counter[str]()
    for line, cells in rows:
        if len(cells) <= max(at):
            raise damaged(sheet.label, f"line {line} lacks its flags")
        station, date, element, value, flag = (cells[n] for n in at)
        failed[element] += flag not in ("", "NA")
        body.append(Row(line, [station, date, element, value if flag in ("", "NA") else ""]))
    table = _table(["station", "date", "element", "value"], body, sheet, failed)
    return _without_units(table) if _has_decimals(row.cells[3] for row in body) else table


def _wide(sheet: Sheet) -> Table | None:
    """Beside an element, its _ATTRIBUTES may give the three flags."""
    if (headed := _headed(sheet, "station", "date")) is None:
        return None
    names, rows = headed.names, headed.body
    elements = [n for n, name in enumerate(names) if name in _LEGEND]
    if not ({"STATION", "DATE"} <= set(names) and elements):
        return None
    if len(rows[0].cells[names.index("DATE")]) < 8:  # a monthly summary has other flags
        return None
    body, failed = [Row(line, list(cells)) for line, cells in rows], Counter[str]()
    for n in (n for n in elements if f"{names[n]}_ATTRIBUTES" in names):
        flags = names.index(f"{names[n]}_ATTRIBUTES")
        for _, cells in body:
            if "".join(cells[flags].split(",")[1:2]).strip():
                cells[n] = ""
                failed[names[n]] += 1
    table = _table(names, body, sheet, failed)
    # Orders from Climate Data Online look alike, but are in mm and °C or in inches and °F.
    as_archived = names[1] == "DATE" and any(name.endswith("_ATTRIBUTES") for name in names)
    whole = not any("." in cells[n] for _, cells in body for n in elements)
    return table if as_archived and whole else _without_units(table)


def _without_units(table: Table) -> Table:
    table.legend = {name: Described(x.description) for name, x in table.legend.items()}
    return table


def ghcn_stations(sheet: Sheet) -> Table | None:
    """ghcnd-stations.txt."""
    if not _LISTED.match(sheet.text):
        return None
    lines = enumerate(map(_LISTED.match, sheet.text.split("\n")), 1)
    body = [Row(number, list(found.groups())) for number, found in lines if found]
    return Table(["station", "lat", "lon", "elevation"], body, sheet)
