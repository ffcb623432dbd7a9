"""Finding a table among titles, notes and totals, and what each of its columns is."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from drycast.cube import parse_depth, parse_temperature
from drycast.cube.time import Step
from drycast.errors import DrycastError
from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.cells import Column
from drycast.io.readers.tables.dates import looks_like_date
from drycast.io.readers.tables.rows import Row, Sheet
from drycast.io.readers.variables import TEMPERATURES, Described, meaning

# Where several columns could play a part, the earlier name wins.
_ROLES = {
    "date": "date dates datetime fecha datum data time timestamp validtime yearmonth yyyymmdd "
    "yyyymm yyyyddd yyyydoy",
    "year": "year yr yyyy years annee an ano anio jahr",
    "month": "month mon mo mois mes monat mm",
    "day": "day dd dy jour dia tag",
    "dekad": "dekad dekade dek decade decada decad dekadofyear",
    "pentad": "pentad pentade pentada",
    "day of year": "doy dayofyear yday jday julianday julian",
    "station": "station stationid stationcode stn site siteid estacion estacao district division "
    "climdiv id code stationname sitename name location place zone region province",
    "lat": "lat latitude latitud",
    "lon": "lon long lng longitude longitud",
    "elevation": "elevation elev altitude alt altitud elevationm elevm altitudem elevationft "
    "elevft",
    "units": "units unit",
    "variable": "variable element parameter",
    "other": "height index no row unnamed0 systemindex geo hour flag flags qc quality note notes "
    "remark remarks comment comments source country",
}
_RANKS = {name: (role, n) for role, names in _ROLES.items() for n, name in enumerate(names.split())}
_SUMMARY = re.compile(r"(grand )?total|sum|mean|av(era)?ge?|annual|max|min|count|source|note", re.I)
_BRACKETED = re.compile(r"\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_SUFFIX = re.compile(r"(?i)[_ ,]+(mm|cm|in|inch|inches|deg_?[cf]|°[cf]|mm[/_](?:per_)?[a-z]+)$")
_DEGREES = re.compile(r"(?i)[_ ]([cfk])$")  # only after a temperature's name: not Gauge_C
_OTHER_UNITS = re.compile(  # of the rest of the weather
    r"(?i)%|percent|[hk]?pa|mb(ar)?|mph|kph|knots?|km ?/ ?(h|hr|d|day)|langleys?(/day)?"
    r"|([mk]?j|k?wh?|kw-hr)[ /.]*m[ ^*]*-?2.{0,8}"
)
# A number with its hemisphere, or with nothing after it that could be one or make it a range.
_DECIMAL_DEGREES = r"(-?\d+\.\d+)°? *([NSEW]\b(?! ?(?:to|-))|$|(?=[,;)]|lon|lat|elev|alt))"
_SEARCHED = 200  # rows in which to look for a header


def known_units(text: str) -> str | None:
    known = parse_depth(text) or parse_temperature(text) or _OTHER_UNITS.fullmatch(text)
    return text if known else None


def split_units(header: str) -> tuple[str, str | None]:
    """`rain (mm)` or `rain_mm` as a name and units."""
    for match in (*_BRACKETED.finditer(header[:200]), _SUFFIX.search(header[:200])):
        if match and (units := known_units(re.sub(r"(?i)^mm_(per_)?", "mm/", match[1]))):
            return (header[: match.start()] + header[match.end() :]).strip() or header, units
    if (match := _DEGREES.search(header)) and meaning(header).holds in TEMPERATURES:
        return header[: match.start()], f"deg{match[1].upper()}"
    return header, None


@lru_cache(2**16)
def _rank(name: str) -> tuple[str | None, int]:
    plain = plain_name(cells.unaccented(_BRACKETED.sub("", name[:200])))
    return _RANKS.get(plain, (None, 0))


def role_of(name: str) -> str | None:
    return _rank(name)[0]


def names_a_time(name: str) -> bool:
    return _rank(name)[0] in ("date", "year")


@dataclass
class Table:
    """The ordinary table. A publisher's reader fills in what its layout leaves unsaid."""

    names: list[str]
    body: list[Row]
    sheet: Sheet
    notes: str = ""  # the text above and below
    units: str | None = None  # of every column that states none
    about: dict[str, list[str]] = field(default_factory=dict)  # rows of units and coordinates
    fill: list[float] = field(default_factory=list)
    attrs: dict[str, Any] = field(default_factory=dict)
    name: str | None = None  # of the variable, where the columns are months or stations
    legend: dict[str, Described] = field(default_factory=dict)  # by column or variable
    remarks: dict[str, str] = field(default_factory=dict)  # notes for whoever reads that variable
    columns_are: Literal["stations", "cells", "variables"] | None = None  # where that is known
    site: dict[str, float] = field(default_factory=dict)  # coordinates of the whole table
    site_name: str | None = None
    origin: str | None = None  # a publisher whose conventions the door knows
    step: Step | None = None
    season: int = 1  # months that each value covers, up to its date

    @property
    def label(self) -> str:
        return self.sheet.label

    @cached_property
    def roles(self) -> dict[str, int]:
        """The column that plays each part."""
        if self.columns_are in ("stations", "cells"):
            return {"date": 0}
        ranks = sorted((rank, n, role) for n, (role, rank) in enumerate(map(_rank, self.names)))
        roles = {role: n for _, n, role in reversed(ranks) if role and self._plays(role, n)}
        if "year" not in roles and "date" not in roles:
            dated = [n for n, cell in enumerate(self.body[0].cells) if looks_like_date(cell)]
            dated.sort(key=lambda n: n == roles.get("station"))  # a number could pass for a date
            roles = {role: n for role, n in roles.items() if n not in dated[:1]}
            roles |= {"date": dated[0]} if dated and dated[0] < len(self.names) else {}
        return roles

    def _plays(self, role: str, column: int) -> bool:
        """`data` is Portuguese for date, `mm` a month or a unit, and `time` may be an hour."""
        name = plain_name(self.names[column])
        if name == "mm":
            beside = {"yyyy", "dd"} & set(map(plain_name, self.names))
            after_year = role_of(self.names[column - 1]) == "year"
            return column < len(self.names) - 1 and bool(beside or after_year)
        if role != "date":
            return True
        some = [row.cells[column] for row in self.body[:20] if column < len(row.cells)]
        dated = any(map(looks_like_date, some))
        return dated or (name != "data" and not any(_rank(x)[0] == "year" for x in self.names))

    @cached_property
    def marks(self) -> set[str]:
        dates = self.roles.get("date")
        found = {cell for row in self.body for n, cell in enumerate(row.cells) if n != dates}
        commas = any("," in cell for cell in found)
        return cells.decimal_marks(found, self.sheet.separator) if commas else {"."}

    @cached_property
    def variables(self) -> list[str]:
        """The names in the column that gives each row's variable, or else the headings."""
        if "variable" not in self.roles:
            return self.names
        return list(dict.fromkeys(self.column(self.roles["variable"]).cells))

    @cached_property
    def _lines(self) -> list[int]:
        return [row.line for row in self.body]

    def column(self, number: int) -> Column:
        found = [row.cells[number] if number < len(row.cells) else "" for row in self.body]
        return Column(self.names[number], found, self._lines, self.label)

    def numbers(self, column: Column) -> Any:
        if self.marks == {"."} and not re.search(r"[^-0-9.]", "".join(column.cells)):
            with suppress(ValueError):  # most columns need no more, and this is far quicker
                return np.array(column.cells, float)
        return column.parsed(lambda text: cells.parse_number(text, self.marks), "f8")

    def free_columns(self) -> list[int]:
        """The columns that may hold values: those that play no other part."""
        if self.columns_are in ("stations", "cells"):
            return list(range(1, len(self.names)))
        return [
            n
            for n, name in enumerate(self.names)
            if n not in self.roles.values()
            and (_rank(name)[0] is None or plain_name(name) in ("mm", "data"))
            and not re.search(r"(?i)[_ ](flags?|attributes|qc|quality)$", name)
        ]


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"'?[12]\d{3}([.,]0*)?", text, re.ASCII))


def _text_of(rows: list[Row]) -> str:
    return "\n".join(" ".join(row.cells).strip() for row in rows)


def _is_dated(row: Row) -> bool:
    return any(is_year(cell) or looks_like_date(cell) for cell in row.cells[:12])


def _describes_columns(row: Row) -> str | None:
    """Whether a row under the header gives each column's units or coordinates."""
    if any(map(looks_like_date, row.cells[:12])):
        return None
    role = _rank(row.cells[0].partition("/")[-1] or row.cells[0])[0]
    if role in ("lat", "lon", "elevation", "units", "other"):
        return role if role == "units" or any(map(cells.is_number, row.cells)) else None
    bare = [cell.strip("()[]") for cell in row.cells]
    letters = all(len(cell) < 2 for cell in bare[1:])  # as in ,C,C
    stated = [known_units(cell) for cell in bare if len(cell) > 1 or letters]
    headed = any(names_a_time(cell) and "yyyy" not in cell.lower() for cell in row.cells)
    return "units" if any(stated) and not headed and not _is_dated(row) else None


def find_table(sheet: Sheet) -> Table | None:
    """The table under the first header that has dated rows below it, or dates across it."""
    rows = sheet.rows
    for start in range(min(len(rows), _SEARCHED)):
        names = list(rows[start].cells)
        names[0] = names[0].lstrip("# ")
        end, about = start + 1, {}
        while end < len(rows) and (role := _describes_columns(rows[end])):
            about[role] = rows[end].cells
            end += 1
        below = next((row for row in rows[end : end + _SEARCHED] if not is_aside(row)), None)
        if below is None or len(names) < 2:
            continue
        numbered = sheet.separator == " " and below.cells[0] == "1"
        if numbered and len(below.cells) == len(names) + 1 and any(map(names_a_time, names)):
            names = ["row", *names]  # R leaves its row numbers unnamed
        if _heads(names, below, sheet):
            table = Table(names, [x for x in rows[end:] if not is_aside(x)], sheet, about=about)
            return trimmed(table, rows[:start])
    return _headless(sheet)


def is_aside(row: Row) -> bool:
    """A comment, a ruled line or a row of dashes."""
    first = row.cells[0]
    if first.startswith("#") and not cells.is_missing(first):
        return True
    return not first.strip("-=_+:") and not "".join(row.cells).strip("-=_+:")


def _heads(names: list[str], below: Row, sheet: Sheet) -> bool:
    across = sum(map(looks_like_date, names[:20]))
    if across >= 3 and not any(map(looks_like_date, below.cells[:20])):
        return any(map(cells.is_number, below.cells))
    if looks_like_date(names[0]) or is_year(names[0]):
        return False
    roles = Table(names, [below], sheet).roles
    key = roles.get("date", roles.get("year"))
    if key is None or not any(name for n, name in enumerate(names) if n != key):
        return False
    cell = below.cells[key] if key < len(below.cells) else ""
    if _rank(names[key])[0] is None and len(names) != len(below.cells):
        return False  # a title
    return any(character.isdigit() for character in cell) and not looks_like_date(names[key])


def _headless(sheet: Sheet) -> Table | None:
    """Rows of a date and one value."""
    for start, row in enumerate(sheet.rows[:_SEARCHED]):
        if len(row.cells) == 2 and (
            cells.is_number(row.cells[1]) or cells.is_missing(row.cells[1])
        ):
            if not any(looks_like_date(x.cells[0]) for x in sheet.rows[start : start + 2]):
                continue
            return trimmed(Table(["date", "value"], sheet.rows[start:], sheet), sheet.rows[:start])
    return None


def trimmed(table: Table, above: list[Row]) -> Table:
    """`table` without its footer and repeated headers, and with what the text around it says."""
    key = table.roles.get("date", table.roles.get("year"))
    body = [row for row in table.body if row.cells != table.names]
    end = len(body)
    while end > 1 and _is_footer(body[end - 1], key, len(table.names)):
        end -= 1
    table.body, table.notes = body[:end], _text_of([*above, *body[end:]])
    said = f"{table.notes}\n{' '.join(table.names[:50])}"
    missing = r"(?i)(?:missing|no ?data|fill)(?:[ _](?:values?|data))? ?(?:[:=]|is)? ?(-?\d+\.?\d*)"
    table.fill += [float(x) for x in re.findall(missing, said) if "99" in x or x.startswith("-")]
    general = "\n".join(x for x in table.notes.split("\n")[:999] if not _add_to_legend(table, x))
    units = {x for x in _units_in(general) if len(x) > 1 and not _OTHER_UNITS.fullmatch(x)}
    table.units = table.units or (units.pop() if len(units) == 1 else None)
    table.site = table.site or _site(general)
    return table


def _units_in(text: str) -> list[str]:
    stated = [*re.findall(r"(?i)\bunits? ?[:=] ?(\S+)", text)]
    stated += [match[1].removeprefix("in ") for match in _BRACKETED.finditer(text[:9999])]
    stated += re.findall(
        r"\bin ((?:0\.1 )?(?:mm[^\s),;]*|inches|millimet\w+|deg\w* ?[CF]\w*))", text
    )
    return list(filter(known_units, stated))


def _add_to_legend(table: Table, line: str) -> bool:
    """Keep a line that explains one column, such as `T2M_MAX  Highest temperature (C)`."""
    match = re.fullmatch(r"[#*\s]*(\w+)[\s:=-]+(.*)", line[:300])
    if not match or role_of(match[1]) or not (units := set(_units_in(match[2]))):
        return False
    if len(units) > 1 or match[1] not in table.variables:
        return False
    table.legend[match[1]] = Described(match[2], units.pop())
    return True


def _site(notes: str) -> dict[str, float]:
    """Coordinates in a title, such as `Latitude: 15.2 S  Longitude: 28.1 E  Elevation: 900 m`."""
    site = {}
    for axis, word in (("lat", "lat(?:itude)?"), ("lon", "lon(?:g|gitude)?")):
        found = re.findall(rf"(?im)\b{word}[ :=]+{_DECIMAL_DEGREES}", notes)
        if len(found) != 1:
            return {}
        site[axis] = cells.parse_degrees("".join(found[0]))
    if high := re.search(r"(?i)\b(?:elevation|altitude)[ :=]+(-?\d+\.?\d*) ?m(et\w+)?\b", notes):
        site["elevation"] = float(high[1])
    return site if abs(site["lat"]) <= 90 and abs(site["lon"]) <= 360 else {}


def _is_footer(row: Row, key: int | None, width: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    cell = row.cells[key] if key is not None and key < len(row.cells) else ""
    if is_year(cell) or looks_like_date(cell):
        return False
    if _SUMMARY.match(filled[0]) and (key is not None or _SUMMARY.fullmatch(filled[0])):
        return True
    if key is None:
        return len(row.cells) < width
    # A row with numbers and as many cells as the rest is data, even if its date is wrong.
    return not (len(filled) > 1 and len(row.cells) == width and any(map(cells.is_number, filled)))


def check_widths(table: Table, *, last_may_stop: bool) -> None:
    """A row of the wrong length has lost or gained a cell, so its values are out of place."""
    width = len(table.names)
    named = max(n for n, name in enumerate(table.names) if name or not n) + 1
    for row in table.body:
        excused = not table.sheet.separator or (last_may_stop and row is table.body[-1])
        if any(row.cells[width:]) or (len(row.cells) < named and not excused):
            raise DrycastError(
                f"{table.label}, line {row.line}: the row has {len(row.cells)} cells, but the "
                f"header has {width}. Give every row a cell for each column, with NA for missing "
                "values, and quote numbers that hold a comma."
            )


def find_list(sheet: Sheet) -> Table | None:
    """A table without dates: the rows under the first that has two names and no numbers."""
    rows = [row for row in sheet.rows if not is_aside(row)]
    for start, (names, below) in enumerate(pairwise(row.cells for row in rows[:_SEARCHED])):
        heads = all(names[1:2]) and len(names) > 1 and not any(map(cells.is_number, names))
        values = (cells.is_number(x) or cells.is_missing(x) for x in below[1 : len(names)])
        named = any(role_of(name) in ("station", "lat") for name in names)
        if heads and (named or any(values)) and len(below) >= len(names):
            return trimmed(Table(names, rows[start + 1 :], sheet), rows[:start])
    return None
