"""The sheet, the rows and the crop that a user means."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from drycast.errors import DrycastError, did_you_mean, first_few
from drycast.io.readers.reading import plain_name
from drycast.io.readers.tables.cells import unaccented
from drycast.io.readers.tables.harvests.headings import find_harvests
from drycast.io.readers.tables.header import Table, check_widths
from drycast.io.readers.tables.rows import Sheet

Where = Mapping[str, object]
CROP = "--yield-crop (crop= in Python)"
_LISTED = 30


def where_option(column: str, value: str) -> str:
    pair = f"{column}={value}"
    word = pair if re.fullmatch(r"[\w=.-]+", pair) else f'"{pair}"'
    return f"--yield-where {word} (where={{{column!r}: {value!r}}} in Python)"


def _plain(name: object) -> str:
    return plain_name(unaccented(str(name).removesuffix(".0")))


def _offer(wanted: object, known: Iterable[str]) -> str:
    names = [name for name in dict.fromkeys(known) if name]
    return f"{did_you_mean(wanted, names)} It has: {first_few(names, _LISTED)}.".lstrip()


def column_named(table: Table, name: str, option: str) -> int:
    alike = [n for n, x in enumerate(table.names) if _plain(x) == _plain(name)]
    if not alike:
        raise DrycastError(
            f"{table.label} has no column {name!r}, which {option} names. "
            f"{_offer(name, table.names)}"
        )
    return table.names.index(name) if name in table.names else alike[0]


def crops_like(wanted: str, crops: Iterable[str]) -> list[str]:
    """The crops of that name, or else those with its words in their names."""

    def fits(name: str) -> bool:
        asked, own = (set(re.findall(r"[^\W_]+", unaccented(x))) for x in (wanted, name))
        return bool(asked) and asked <= own

    bare = {name: re.sub(r"\(.*\)", "", name) for name in crops}
    if same := [name for name in bare if _plain(name) == _plain(wanted)]:
        return same
    # FAOSTAT's "Maize (corn)" is maize, and its "Green corn (maize)" is not.
    glossed = _plain(wanted) in map(_plain, bare.values())
    return [name for name in bare if fits(bare[name] if glossed else name)]


def one_crop(wanted: str | None, crops: Iterable[str], label: str) -> list[str]:
    """The table's spellings of the one crop that is meant."""
    crops = list(dict.fromkeys(crops))
    found = crops if wanted is None else crops_like(wanted, crops)
    if not found:
        raise DrycastError(
            f"{label} has no crop {wanted!r}. {_offer(wanted, crops)} Choose with {CROP}."
        )
    if len(set(map(_plain, found))) > 1:
        which = "crops" if wanted is None else f"crops that {wanted!r} could mean"
        raise DrycastError(
            f"{label} holds several {which}: {first_few(map(repr, found), _LISTED)}. "
            f"Choose one with {CROP}."
        )
    return found


def chosen_table(
    sheets: Mapping[str, Sheet], label: str, crop: str | None, where: Where
) -> Table | None:
    """The table of the one sheet that is meant, with only the rows that `where` picks."""
    tables = {name: table for name, x in sheets.items() if (table := find_harvests(x))}
    if not tables:
        return None
    names, where = list(tables), dict(where)
    if names != [""] and "sheet" in where:
        sheet = where.pop("sheet")
        if not (names := [name for name in names if _plain(name) == _plain(sheet)]):
            raise DrycastError(
                f"{label} has no table on a sheet {sheet!r}. {_offer(sheet, tables)}"
            )
    elif crop and len(names) > 1:
        names = crops_like(crop, names) or names
    if len(names) > 1:
        raise DrycastError(
            f"{label} has a table on several sheets: {first_few(names, _LISTED)}. Keep one, or "
            f"for yields choose it with {where_option('sheet', names[0])}."
        )
    table = replace(tables[names[0]], name=names[0])
    check_widths(table, last_may_stop=False)
    for name, value in where.items():
        column = column_named(table, name, "--yield-where (where= in Python)")
        table = rows_with(table, column, [value])
    return table


def rows_with(table: Table, column: int, values: Iterable[object]) -> Table:
    cells = table.column(column).cells
    known, kept = dict.fromkeys(cells), set[str]()
    for value in values:
        if not (alike := {x for x in known if _plain(x) == _plain(value)}):
            raise DrycastError(
                f"{table.label} has no rows left whose {table.names[column]} is {value!r}. "
                f"{_offer(value, known)}"
            )
        kept |= alike
    return replace(table, body=[x for x, own in zip(table.body, cells, strict=True) if own in kept])
