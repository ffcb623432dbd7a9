"""DSSAT's weather files (.WTH, .WTD): columns under a line that starts with @, and -99 for none."""

import re

from drycast.errors import DrycastError, warn
from drycast.io.readers.tables.header import Table
from drycast.io.readers.tables.rows import Row, Sheet
from drycast.io.readers.variables import Described

_LEGEND = {
    "SRAD": Described("solar radiation", "MJ/m2/day"),
    "TMAX": Described("maximum temperature", "degC"),
    "TMIN": Described("minimum temperature", "degC"),
    "RAIN": Described("rain", "mm"),
    "DEWP": Described("dew point", "degC"),
    "TDEW": Described("dew point", "degC"),
    "RHUM": Described("relative humidity", "%"),
    "RH2M": Described("relative humidity", "%"),
    "WIND": Described("wind", "km/day"),
    "VAPR": Described("vapour pressure", "kPa"),
    "EVAP": Described("pan evaporation", "mm"),
}
_SITE = {"LAT": "lat", "WTHLAT": "lat", "LONG": "lon", "WTHLONG": "lon", "ELEV": "elevation"}
_SITE |= {"WELEV": "elevation"}
_VALUE = re.compile(r"-?(?:\d+\.?\d*|\.\d+)|(?<!\S)(?:NA|NaN|nan)(?!\S)")  # a letter may flag it
_LAST_YEAR = 2035  # of those that two digits can stand for


def dssat_table(sheet: Sheet) -> Table | None:
    if not re.search(r"(?m)^@ *DATE\s", sheet.text[:9999]):
        return None
    heading, site, days = "", {}, {}
    for number, line in enumerate(sheet.text.split("\n"), 1):
        line = line.partition("!")[0].rstrip()
        if line.startswith("@"):
            heading = f" {line[1:].upper()}"
        elif not line or line[0] in "*$":
            continue
        elif heading.split()[:1] == ["DATE"]:
            days[number] = _under(heading, line, f"{sheet.label}, line {number}")
        elif "INSI" in heading:
            site = dict(zip(heading.split(), line.split(), strict=False))
    if not days:
        return None
    given = (k for day in days.values() for k, x in day.items() if not x.startswith("-99"))
    names = list(dict.fromkeys(["DATE", *given]))
    body = [Row(number, [day.get(name, "") for name in names]) for number, day in days.items()]
    _add_centuries(body, sheet.label)
    table = Table(names, body, sheet, fill=[-99], legend=dict(_LEGEND), columns_are="variables")
    numbers = {k: float(x) for k, x in site.items() if re.fullmatch(r"-?\d+\.?\d*", x)}
    table.site = {_SITE[k]: x for k, x in numbers.items() if k in _SITE and x not in (-99, -999)}
    table.site_name, table.step = site.get("INSI"), "day"
    if (height := numbers.get("WNDHT", 2)) > 0 and height != 2:
        table.remarks["WIND"] = f"its wind is at {height:g} m, so needs --wind-height {height:g}."
    return table


def _under(heading: str, line: str, where: str) -> dict[str, str]:
    """A line's values by name. Where some are blank, each ends below the end of its name."""
    names, values = list(re.finditer(r"\S+", heading)), list(_VALUE.finditer(line))
    if len(values) == len(names):
        return {name[0]: value[0] for name, value in zip(names, values, strict=True)}
    found = {}
    for value in values:
        name = min(names, key=lambda name: abs(name.end() - value.end()))
        if name[0] in found or abs(name.end() - value.end()) > 2:
            raise DrycastError(
                f"{where}: {value[0]} stands under none of the headings. Line the row up with "
                "them, or give every column a value, with -99 for missing."
            )
        found[name[0]] = value[0]
    return found


def _add_centuries(body: list[Row], label: str) -> None:
    """Turn 83001 into 1983001. After the first row, the years only go forward."""
    year = None
    for row in body:
        if re.fullmatch(r"\d{1,5}", row.cells[0]):
            short, day = divmod(int(row.cells[0]), 1000)
            first = year is None
            earliest = _LAST_YEAR - 99 if year is None else year - 50
            year = earliest + (short - earliest) % 100
            row.cells[0] = f"{year}{day:03}"
            if first and year < 1950:
                warn(f"{label} starts in {year}, or is it {year + 100}? If so, give four digits.")
