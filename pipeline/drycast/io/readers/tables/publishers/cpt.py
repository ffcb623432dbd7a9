"""The files of IRI's Climate Predictability Tool, version 10 on: stations, indices and grids.

A line of tags heads each block, which keeps the tags of the block before unless it changes them.
"""

import re
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from drycast.cube import CATEGORIES
from drycast.errors import DrycastError
from drycast.io.readers.kinds import damaged
from drycast.io.readers.tables.cells import Column, parse_number
from drycast.io.readers.tables.header import Table
from drycast.io.readers.tables.rows import Row, Sheet

_TAG = re.compile(r"cpt:(\w+) *= *(.*?)[\s,]*(?=\b(?:cpt|cf):|$)")
_ABOUT = {"cpt:x": "lon", "cpt:y": "lat", "cpt:elev": "elevation"}
# 1982-06, 1982-06/09, 1982-12/1983-02 or 2020-06-01/09-30
_PERIOD = re.compile(
    r"(\d{4})-(\d\d?)(?:-(\d\d?))?(?:T[\d:]+)?(?:/(?:(\d{4})-)?(\d\d?)(?:-(\d\d?))?)?"
)


@dataclass
class Block:
    tags: dict[str, str]
    line: int
    columns: list[str] = field(default_factory=list)
    about: dict[str, list[str]] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)


def read_blocks(sheet: Sheet) -> list[Block]:
    if not any(re.match(r"xmlns|cpt:\w+=", row.cells[0]) for row in sheet.rows[:5]):
        return []
    blocks: list[Block] = []
    for number, cells in _rows(sheet):
        line = " ".join(cells) if "=" in cells[0] else ""
        tags = {key.lower(): x for key, x in _TAG.findall(line)}
        if tags.keys() - {"nfields", "ncats"}:
            blocks.append(Block((blocks[-1].tags if blocks else {}) | tags, number))
        elif not blocks or tags:
            continue
        elif cells[0].startswith("cpt:"):
            blocks[-1].about[_ABOUT.get(cells[0].lower(), "other")] = cells
        elif blocks[-1].columns:
            blocks[-1].rows.append(Row(number, cells))
        else:
            blocks[-1].columns = cells[not cells[0] :]
    if not blocks:
        raise damaged(sheet.label, "it has no cpt:field")
    for block in blocks:
        _check_size(block, sheet.label)
    return blocks


def _rows(sheet: Sheet) -> list[Row]:
    """Names hold spaces and tags hold commas, which in a short file can pass for the separator."""
    rows = sheet.rows
    if sheet.separator != "\t" and "\t" in sheet.text:
        lines = enumerate(sheet.text.split("\n"), 1)
        rows = [Row(n, x.split("\t" if "\t" in x else None)) for n, x in lines if x.strip()]
    padded = (Row(line, [cell.strip() for cell in cells]) for line, cells in rows)
    return [Row(n, x[: max(at for at, cell in enumerate(x) if cell) + 1]) for n, x in padded]


def _check_size(block: Block, label: str) -> None:
    stated, width = block.tags.get("nrow", ""), len(block.columns)
    if not block.rows or (stated.isdigit() and len(block.rows) < int(stated)):
        raise damaged(label, f"the block on line {block.line} has {len(block.rows)} rows")
    for row in block.rows:
        if len(row.cells) != width + 1:
            raise DrycastError(
                f"{label}, line {row.line}: the row has {len(row.cells) - 1} values, but the block "
                f"has {width} columns. Give it one for each."
            )


def read_period(text: str, line: int, label: str) -> tuple[str, int]:
    """The date that stands for a period, and its length in months. A shorter one has 0."""
    if found := _PERIOD.fullmatch(text):
        year, month, day, end_year, end, end_day = (int(x or 0) for x in found.groups())
        end_month = end if end_day or not day else month
        if day and (not end or (end_month == month and (end_day or end) - day < 27)):
            return f"{year}-{month:02}-{day:02}", 0
        first = year * 12 + month - 1
        last = (
            end_year * 12 + end_month - 1
            if end_year
            else first + ((end_month or month) - month) % 12
        )
        whole = day <= 1 and (not day or (end_day or end) >= 28)
        if whole and 1 <= month <= 12 and end_month <= 12 and last >= first:
            return f"{last // 12}-{last % 12 + 1:02}", last - first + 1
    raise DrycastError(
        f"{label}, line {line}: {text!r:.40} is not a day, a month or a season of whole months. "
        "Write it as 1982-06-21, 1982-06 or 1982-06/09."
    )


def fill_of(block: Block) -> list[float]:
    try:
        return [float(block.tags.get("missing", "").lower().replace("d", "e"))]
    except ValueError:
        return []


def cpt_tables(sheet: Sheet) -> dict[str, Table]:
    """A table for each field, with a row for each period. A season is dated by its last month."""
    fields: dict[str, list[Block]] = {}
    for block in read_blocks(sheet):
        if "c" in block.tags:
            raise DrycastError(
                f"{sheet.label} holds probabilities, not a record. Give it to --terciles, or in "
                "Python to open_terciles."
            )
        fields.setdefault(block.tags.get("field", "value"), []).append(block)
    tables: dict[str, Table] = {}
    for name, blocks in fields.items():
        # One name may cover several members, heights or lead times.
        varied = [x for x in ("m", "z", "l") if len({block.tags.get(x) for block in blocks}) > 1]
        dates = [block.tags.get("t") for block in blocks]
        varied = varied if len(set(dates)) < len(dates) else []
        versions: dict[str, list[Block]] = {}
        for block in blocks:
            suffix = "".join(f"_{x.upper()}{block.tags.get(x, '').split(' ')[0]}" for x in varied)
            versions.setdefault(name + suffix, []).append(block)
        tables |= {key: _table(own, sheet) for key, own in versions.items()}
    return tables


def _table(blocks: list[Block], sheet: Sheet) -> Table:
    first, label = blocks[0], sheet.label
    gridded = first.tags.get("row", "T").upper() == "Y"
    if any(places_of(block, gridded) != places_of(first, gridded) for block in blocks):
        raise DrycastError(f"The blocks of {label} are for different places. Give each a file.")
    names, about, rows = first.columns, first.about, [x for block in blocks for x in block.rows]
    if gridded:
        lat, lon = zip(*((y.cells[0], x) for y in first.rows for x in first.columns), strict=True)
        names = [f"{y} {x}" for y, x in zip(lat, lon, strict=True)]
        about = {"lat": ["cpt:Y", *lat], "lon": ["cpt:X", *lon]}
        rows = [
            Row(
                block.line, [block.tags.get("t", ""), *(x for y in block.rows for x in y.cells[1:])]
            )
            for block in blocks
        ]
    periods = [read_period(row.cells[0], row.line, label) for row in rows]
    if len(lengths := {length for _, length in periods}) > 1:
        raise DrycastError(f"{label} mixes periods of different lengths. Give each a file.")
    body = [Row(n, [date, *x[1:]]) for (n, x), (date, _) in zip(rows, periods, strict=True)]
    table = Table(["date", *names], body, sheet, about=about, fill=fill_of(first))
    table.name, table.units = first.tags.get("field"), first.tags.get("units")
    table.columns_are = "cells" if gridded else "stations"
    table.season = max(lengths.pop(), 1)
    return table


def places_of(block: Block, gridded: bool) -> list[str]:
    return block.columns + [row.cells[0] for row in block.rows if gridded]


def cpt_terciles(sheet: Sheet) -> xr.DataArray | None:
    """Probabilities by category, and by the first month of the period, on a grid or at stations."""
    if not sheet.rows or not (blocks := read_blocks(sheet)):
        return None
    if {block.tags.get("c") for block in blocks} != {"1", "2", "3"}:
        raise DrycastError(
            f"{sheet.label} is a CPT file, but not of three categories (cpt:C=1 to 3). Give the "
            "forecast probabilities that CPT saves for terciles."
        )
    categories = []
    for category in "123":
        own = [block for block in blocks if block.tags["c"] == category]
        if not 0.32 < _numbers([own[0].tags.get("clim_prob", ".33")], own[0], sheet)[0] < 0.345:
            raise DrycastError(
                f"The categories of {sheet.label} are not equally likely (cpt:clim_prob), so are "
                "not terciles. Save the forecast with thresholds of 33% and 67%."
            )
        categories.append([_chances(block, sheet) for block in own])
    try:
        joined = [xr.concat(own, "time", join="exact") for own in categories]
        outlook = xr.concat(joined, "category", join="exact")
    except ValueError:
        raise damaged(sheet.label, "its categories differ in their places or periods") from None
    return outlook.assign_coords(category=list(CATEGORIES))


def _numbers(cells: list[str], block: Block, sheet: Sheet) -> np.typing.NDArray[np.float64]:
    column = Column("the tags", cells, [block.line] * len(cells), sheet.label)
    return column.parsed(lambda text: parse_number(text, {"."}), "f8")


def _chances(block: Block, sheet: Sheet) -> xr.DataArray:
    values = np.array([_numbers(row.cells[1:], block, sheet) for row in block.rows])
    values[np.isin(values, fill_of(block))] = np.nan
    down = [row.cells[0] for row in block.rows]
    gridded = block.tags.get("row", "T").upper() == "Y"
    texts = [block.tags.get("t", "")] if gridded else down
    periods = [read_period(text, block.line, sheet.label) for text in texts]
    starts = [np.datetime64(last[:7]) - max(months - 1, 0) for last, months in periods]
    time = np.array(starts, "datetime64[s]")
    if gridded:
        lat, lon = (_numbers(cells, block, sheet) for cells in (down, block.columns))
        return xr.DataArray(values[None], {"time": time, "lat": lat, "lon": lon})
    return xr.DataArray(values, {"time": time, "station": block.columns})
