"""Finding a table among titles, notes and totals, and what each of its columns is."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from drycast.cube import parse_depth, parse_temperature
from drycast.errors import DrycastError
from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.cells import Column
from drycast.io.readers.tables.rows import Row, Sheet

# Where several columns could play a part, the earlier name wins.
_ROLES = {
    "date": "date dates datetime fecha datum data time timestamp validtime yearmonth yyyymmdd "
    "yyyymm",
    "year": "year yr yyyy years annee an ano anio jahr",
    "month": "month mon mo mois mes monat mm",
    "day": "day dd dy jour dia tag",
    "dekad": "dekad dekade dek decade decada decad dekadofyear",
    "pentad": "pentad pentade pentada",
    "day of year": "doy dayofyear jday julianday",
    "station": "station stationid stationcode stn site siteid estacion estacao district division "
    "climdiv id code stationname sitename name location place zone region province",
    "lat": "lat latitude latitud",
    "lon": "lon long lng longitude longitud",
    "units": "units unit",
    "variable": "variable element parameter",
    "other": "elev elevation alt altitude height index no row unnamed0 systemindex geo hour "
    "flag flags qc quality note notes remark remarks comment comments source country",
}
_RANKS = {name: (role, n) for role, names in _ROLES.items() for n, name in enumerate(names.split())}
_SUMMARY = re.compile(r"(grand )?total|sum|mean|av(era)?ge?|annual|max|min|count|source|note", re.I)
_BRACKETED = re.compile(r"\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]")
_SUFFIX = re.compile(r"(?i)[_ ,]+(mm|cm|in|inch|inches|deg_?[cf]|°[cf]|mm[/_](?:per_)?[a-z]+)$")
_SEARCHED = 200  # rows in which to look for a header


def known_units(text: str) -> str | None:
    return text if parse_depth(text) or parse_temperature(text) else None


def split_units(header: str) -> tuple[str, str | None]:
    """`rain (mm)` or `rain_mm` as a name and units."""
    for match in (*_BRACKETED.finditer(header[:200]), _SUFFIX.search(header[:200])):
        if match and (units := known_units(re.sub(r"(?i)^mm_(per_)?", "mm/", match[1]))):
            return (header[: match.start()] + header[match.end() :]).strip() or header, units
    return header, None


def _rank(name: str) -> tuple[str | None, int]:
    plain = plain_name(cells.unaccented(_BRACKETED.sub("", name[:200])))
    return _RANKS.get(plain, (None, 0))


def names_a_time(name: str) -> bool:
    return _rank(name)[0] in ("date", "year")


@dataclass
class Table:
    names: list[str]
    body: list[Row]
    sheet: Sheet
    notes: str = ""  # the text above and below
    units: str | None = None  # of every column that states none
    about: dict[str, list[str]] = field(default_factory=dict)  # rows of units, lat and lon
    fill: list[float] = field(default_factory=list)
    attrs: dict[str, Any] = field(default_factory=dict)
    name: str | None = None  # of the variable, where the columns are months or stations

    @property
    def label(self) -> str:
        return self.sheet.label

    @cached_property
    def roles(self) -> dict[str, int]:
        """The column that plays each part."""
        ranks = sorted((rank, n, role) for n, (role, rank) in enumerate(map(_rank, self.names)))
        roles = {role: n for _, n, role in reversed(ranks) if role and self._plays(role, n)}
        if "year" not in roles and "date" not in roles:
            dated = [n for n, cell in enumerate(self.body[0].cells) if cells.looks_like_date(cell)]
            roles = {role: n for role, n in roles.items() if n not in dated[:1]}
            roles |= {"date": dated[0]} if dated and dated[0] < len(self.names) else {}
        return roles

    def _plays(self, role: str, column: int) -> bool:
        """`data` is Portuguese for date, `mm` a month or a unit, and `time` may be an hour."""
        name = plain_name(self.names[column])
        if name == "mm":
            return column < len(self.names) - 1 and "yyyy" in map(plain_name, self.names)
        if role != "date":
            return True
        some = [row.cells[column] for row in self.body[:20] if column < len(row.cells)]
        dated = any(map(cells.looks_like_date, some))
        return dated or (name != "data" and not any(_rank(x)[0] == "year" for x in self.names))

    @cached_property
    def marks(self) -> set[str]:
        dates = self.roles.get("date")
        found = {cell for row in self.body for n, cell in enumerate(row.cells) if n != dates}
        return cells.decimal_marks(found, self.sheet.separator)

    @cached_property
    def _lines(self) -> list[int]:
        return [row.line for row in self.body]

    def column(self, number: int) -> Column:
        found = [row.cells[number] if number < len(row.cells) else "" for row in self.body]
        return Column(self.names[number], found, self._lines, self.label)

    def numbers(self, column: Column) -> Any:
        return column.parsed(lambda text: cells.parse_number(text, self.marks), "f8")

    def free_columns(self) -> list[int]:
        """The columns that may hold values: those that play no other part."""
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
    return any(is_year(cell) or cells.looks_like_date(cell) for cell in row.cells[:12])


def _describes_columns(row: Row) -> str | None:
    """Whether a row under the header gives each column's units, latitude or longitude."""
    role = _rank(row.cells[0].partition("/")[-1] or row.cells[0])[0]
    if role in ("lat", "lon", "units", "other"):
        return role if role == "units" or any(map(cells.is_number, row.cells)) else None
    stated = [known_units(cell.strip("()[]")) for cell in row.cells if len(cell.strip("()[]")) > 1]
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
        below = next((row for row in rows[end : end + _SEARCHED] if not _is_aside(row)), None)
        if below is None or len(names) < 2:
            continue
        numbered = sheet.separator == " " and below.cells[0] == "1"
        if numbered and len(below.cells) == len(names) + 1 and any(map(names_a_time, names)):
            names = ["row", *names]  # R leaves its row numbers unnamed
        if _heads(names, below, sheet):
            table = Table(names, [x for x in rows[end:] if not _is_aside(x)], sheet, about=about)
            return trimmed(table, rows[:start])
    return _headless(sheet)


def _is_aside(row: Row) -> bool:
    """A comment, a ruled line or a row of dashes."""
    first = row.cells[0]
    if first.startswith("#") and not cells.is_missing(first):
        return True
    return not first.strip("-=_+:") and not "".join(row.cells).strip("-=_+:")


def _heads(names: list[str], below: Row, sheet: Sheet) -> bool:
    across = sum(map(cells.looks_like_date, names[:20]))
    if across >= 3 and not any(map(cells.looks_like_date, below.cells[:20])):
        return any(map(cells.is_number, below.cells))
    if cells.looks_like_date(names[0]) or is_year(names[0]):
        return False
    roles = Table(names, [below], sheet).roles
    key = roles.get("date", roles.get("year"))
    if key is None or not any(name for n, name in enumerate(names) if n != key):
        return False
    cell = below.cells[key] if key < len(below.cells) else ""
    if _rank(names[key])[0] is None and len(names) != len(below.cells):
        return False  # a title
    return any(character.isdigit() for character in cell) and not cells.looks_like_date(names[key])


def _headless(sheet: Sheet) -> Table | None:
    """Rows of a date and one value."""
    for start, row in enumerate(sheet.rows[:_SEARCHED]):
        if len(row.cells) == 2 and (
            cells.is_number(row.cells[1]) or cells.is_missing(row.cells[1])
        ):
            if not any(cells.looks_like_date(x.cells[0]) for x in sheet.rows[start : start + 2]):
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
    stated = [*re.findall(r"(?i)\bunits? ?[:=] ?(\S+)", table.notes)]
    stated += [match[1] for match in _BRACKETED.finditer(table.notes[:9999])]
    stated += re.findall(r"\bin (mm\S*|inches|millimet\w+)", table.notes)
    units = {x for x in stated if len(x) > 1 and known_units(x)}
    table.units = table.units or (units.pop() if len(units) == 1 else None)
    return table


def _is_footer(row: Row, key: int | None, width: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    cell = row.cells[key] if key is not None and key < len(row.cells) else ""
    if is_year(cell) or cells.looks_like_date(cell):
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
