"""What the headings of a table of harvests say, and finding that table in a sheet."""

import re
from functools import lru_cache
from typing import NamedTuple

from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables import cells
from drycast.io.readers.tables.harvests.units import Units, split_units, words
from drycast.io.readers.tables.header import Table, is_aside, trimmed
from drycast.io.readers.tables.rows import Row, Sheet

# Where several columns could play a part, the earlier name wins. Places go from small to large.
_ROLES = {
    "planted": "plantingyear yearofplanting yearplanted sowingyear growingyear",
    "year": "harvestyear yearofharvest year yr years annee ano anio jahr cropyear agriculturalyear "
    "marketingyear marketyear badyear badyears droughtyear campagne campanha time date",
    "month": "plantingmonth growingmonth",
    "season": "seasonname season saison",
    "system": "cropproductionsystem productionsystem system",
    "crop": "crop cropname product item commodity culture cultura cultivo produit",
    "measure": "element indicator variable measure attribute",
    "units": "unit units unite unidade unidad",
    "value": "value values valeur valor obsvalue",
    "district": "station village admin3 adm3 woreda district dist distrito admin2 adm2 county "
    "municipality municipio commune cercle lga",
    "province": "department departement departamento zone division admin1 adm1 province provincia "
    "state region governorate",
    "place": "name place location site admin",
    "code": "fnid admid districtcode districtid distcode stationid pcode adm2pcode adm1pcode id",
    "country": "country pays pais area entity",
    "other": "lat latitude lon long longitude no sno slno index row unnamed0 rank flag note notes "
    "source domain comment comments remarks qcflag",
}
_RANKS = {name: (role, n) for role, names in _ROLES.items() for n, name in enumerate(names.split())}
_MEASURES = {
    "yield": r"yields?|yld|rendements?|rendimi?entos?|productivity|produtividade",
    "production": r"production|prod|output|producao|produccion",
    "planted area": r"(?:area|superficie) (?:planted|sown|semeada|sembrada)|(?:planted|sown) area",
    "area": r"(?:harvest(?:ed)? |cropped |cultivated )?(?:area|superficie|hectarage|acreage)"
    r"(?: harvested| cultivated| recoltee| colhida| cosechada)?",
}
_FILLER = re.compile(
    r"\b(?:in|of|en|de|per|the|average|avg|mean|total|crop|grain|quantity|value)\b"
)
_YEAR = r"(?:1[89]|20)\d\d"
YEAR_LABEL = re.compile(rf"'?({_YEAR})(?:[.,]0*| ?[-/\u2013_] ?(\d\d|\d{{4}}))? ?\**", re.ASCII)
YEAR_DATE = re.compile(rf"({_YEAR})-(\d\d)-\d\d(?:[T ]00:00(?::00)?)?", re.ASCII)
# Y1961, but not its flag Y1961F; X2015.16, as R writes 2015/16
_YEAR_WITHIN = re.compile(
    rf"(?<![a-z\d])(?:[xy]|yr)?({_YEAR})(?:\.0\b| ?[-/\u2013. ] ?(\d\d|{_YEAR}))?(?![a-z\d])"
)
_SEARCHED = 200  # rows in which to look for a header


class Heading(NamedTuple):
    year: str  # of a column that holds one year's values
    measure: str
    units: Units | None
    rest: str  # the other words, which may name a crop


@lru_cache(2**12)
def rank_of(name: str) -> tuple[str, int]:
    """The part that a column so headed plays, if any, and how surely."""
    plain = plain_name(re.sub(r"\(.*\)", "", words(name)))
    forms = (plain, re.sub(r"(names?|en|s)$", "", plain), plain.removeprefix("name"))
    return next((_RANKS[form] for form in forms if form in _RANKS), ("", 0))


@lru_cache(2**12)
def parse_heading(name: str) -> Heading:
    text, year, measure = re.sub(r"\[yr\d+\]", "", words(name)), "", ""
    text = date[1] if (date := YEAR_DATE.fullmatch(name)) else text
    if (match := _YEAR_WITHIN.search(text)) and (not match[2] or follows(match[1], match[2])):
        year, text = "/".join(filter(None, match.groups())), text.replace(match[0], " ")
    text, units = split_units(text)
    text = re.sub(r"[\W_]+", " ", text)
    for kind, pattern in _MEASURES.items():
        if found := re.search(rf"\b(?:{pattern})\b", text):
            measure, text = kind, text.replace(found[0], " ")
            break
    if units and units.measure == "yield":
        measure = "yield"  # whatever it is called: "production (t/ha)"
    return Heading(year, measure, units, " ".join(_FILLER.sub(" ", text).split()))


def follows(first: str, second: str) -> bool:
    """Whether two years make a season, as 2015 and 16 do, and are not the ends of a period."""
    return second in (str(int(first) + 1), str(int(first) + 1)[2:])


def is_year(text: str) -> bool:
    return bool(YEAR_LABEL.fullmatch(text) or YEAR_DATE.fullmatch(text))


def is_code(name: str) -> bool:
    return bool(re.search(r"\b(p?code|id|flags?|qc)\b", words(name)))


def holds_numbers(table: Table, column: int) -> bool:
    """One bad cell does not make a column text."""
    texts = [x for x in set(table.column(column).cells) if not cells.is_missing(x)][:200]
    return 2 * sum(bool(re.match(r"\W{0,2}\d", x)) for x in texts) >= len(texts)


def years_across(names: list[str]) -> list[int]:
    headings = map(parse_heading, names)
    found = [n for n, x in enumerate(headings) if x.year and not is_code(names[n])]
    return found if len({parse_heading(names[n]).year for n in found}) > 1 else []


def year_columns(names: list[str], below: list[Row]) -> list[int]:
    """The columns of years, the likeliest first. The first column needs no known heading."""
    dated = [n for n in range(len(names)) if any(is_year(_cell(row, n)) for row in below[:3])]
    order = ("planted", "year", "season")
    headed = [n for n in dated if rank_of(names[n])[0] in order]
    headed.sort(key=lambda n: (order.index(rank_of(names[n])[0]), rank_of(names[n])[1]))
    return headed or [n for n in dated[:1] if n == 0 and not rank_of(names[0])[0]]


def _cell(row: Row, column: int) -> str:
    return "".join(row.cells[column : column + 1])


def find_harvests(sheet: Sheet) -> Table | None:
    """The table under the first header that has years across it, or a column of years below."""
    rows = [row for row in sheet.rows if not is_aside(row)]
    for start, row in enumerate(rows[: min(_SEARCHED, len(rows) - 1)]):
        names, body = row.cells, rows[start + 1 :]
        about = {"units": body.pop(0).cells} if len(body) > 1 and _is_units(body[0]) else {}
        if _heads(names, body):
            above = [x for x in sheet.rows[: _SEARCHED + start] if x.line < row.line]
            while len(body) > 1 and _is_remark(body[-1]):
                above.append(body.pop())
            table = trimmed(Table(names, body, sheet, about=about), above)
            table.body = [x for x in body if x.cells != names]  # totals are told by their names
            return table
    return None


def bare_years(sheet: Sheet) -> Sheet:
    """A sheet that ends in nothing but years, on one line or many, as a table of one column."""
    rows = [
        Row(x.line, re.findall(r"[^\s,;]+", " ".join(x.cells).split("#")[0])) for x in sheet.rows
    ]
    rows = [row for row in rows if row.cells and not is_aside(row)]
    dated = [all(map(is_year, row.cells)) for row in rows]
    if True not in dated or not all(dated[(start := dated.index(True)) :]):
        return sheet
    heading = " ".join(rows[start - 1].cells) if start else ""
    if any(is_year(x) or rank_of(x)[0] in ("district", "code") for x in heading.split()):
        return sheet  # that line is no title: it has a bad year, or heads places with numbers
    years = [Row(row.line, [year]) for row in rows[start:] for year in row.cells]
    return sheet._replace(rows=[Row(0, [heading if rank_of(heading)[0] else "year"]), *years])


def _is_units(row: Row) -> bool:
    stated = [split_units(cell) for cell in row.cells]
    bare = any(units and not re.search(r"\w", rest) for rest, units in stated)
    return bare and not any(cells.is_number(x) or parse_heading(x).year for x in row.cells)


def _is_remark(row: Row) -> bool:
    """A line of text under the table, such as its source."""
    return not any(cells.is_number(x) or is_year(x) for x in row.cells if len(row.cells) > 1) and (
        not is_year(row.cells[0]) and sum(map(bool, row.cells)) <= max(1, len(row.cells) // 2)
    )


def _heads(names: list[str], below: list[Row]) -> bool:
    filled, needed = (sum(map(bool, x)) for x in (names, below[0].cells))
    if across := years_across(names):
        numbers = [n for n, name in enumerate(names) if cells.is_number(name) and n not in across]
        headed = not is_year(names[0]) or any(rank_of(name)[0] for name in names)
        return not numbers and headed and filled >= needed - 1
    if not (dated := year_columns(names, below)) or any(map(is_year, names)):
        return False
    if rank_of(names[dated[0]])[0]:
        return filled > 1 or needed == 1
    # A title is shorter than the rows, and the true header does not start with a year.
    return is_year(below[0].cells[0]) and filled >= max(1, needed - 1) and len(names) >= needed
