"""CPT's files as PyCPT lays them out: a layer for each period, with its days and its start."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.errors import DrycastError
from drycast.io.readers.tables.cells import Column, parse_number
from drycast.io.readers.tables.publishers.cpt import (
    Block,
    fill_of,
    places_of,
    read_blocks,
    read_period,
)
from drycast.io.readers.tables.rows import Sheet


def cpt_fields(sheet: Sheet) -> dict[str, xr.DataArray]:
    """Each field over `T`, with `Ti`, `Tf` and, for a model, `S`. Other files have none."""
    fields: dict[str, list[Block]] = {}
    seen: Counter[tuple[str | None, ...]] = Counter()
    for block in read_blocks(sheet) if sheet.rows else []:
        if "c" in block.tags:
            raise DrycastError(
                f"{sheet.label} holds probabilities, not amounts. Give it to --terciles, or in "
                "Python to open_terciles."
            )
        name = block.tags.get("field", "value")
        name = " ".join([name, *(block.tags[x] for x in ("model", "z") if x in block.tags)])
        # A field may have the name of another: then its dates come round again.
        key = (name, block.rows[0].cells[0] * (not _is_grid(block)), *map(block.tags.get, "stm"))
        seen[key] += 1
        fields.setdefault(name if seen[key] == 1 else f"{name} {seen[key]}", []).append(block)
    return {name: _field(blocks, sheet) for name, blocks in fields.items()}


def _is_grid(block: Block) -> bool:
    return block.tags.get("row", "T").upper() == "Y"


def _field(blocks: list[Block], sheet: Sheet) -> xr.DataArray:
    head, gridded = blocks[0], _is_grid(blocks[0])
    if any(places_of(block, gridded) != places_of(head, gridded) for block in blocks):
        raise DrycastError(f"The blocks of {sheet.label} differ in places. Give each a file.")
    layers, dates = [], []
    for block in blocks:
        values = np.array([_numbers(row.cells[1:], row.line, sheet) for row in block.rows])
        values[np.isin(values, fill_of(block))] = np.nan
        layers.append(values[None] if gridded else values)
        texts = [block.tags.get("t", "")] if gridded else [row.cells[0] for row in block.rows]
        dates += [_dates(text, block, sheet.label) for text in texts]
    begins, ends, starts = (np.array(x, "datetime64[s]") for x in zip(*dates, strict=True))
    coords: dict[str, Any] = {"Ti": ("T", begins), "Tf": ("T", ends)}
    coords |= {} if np.isnat(starts).all() else {"S": ("T", starts)}
    if gridded:
        down = [row.cells[0] for row in head.rows]
        coords |= {
            "Y": _numbers(down, head.line, sheet),
            "X": _numbers(head.columns, head.line, sheet),
        }
    else:
        coords["station"] = head.columns
        for axis in head.about.keys() & {"lat", "lon"}:
            if len(cells := head.about[axis][1:]) == len(head.columns):
                coords[axis] = ("station", _numbers(cells, head.line, sheet))
    dims = ("T", "Y", "X") if gridded else ("T", "station")
    attrs = {key: head.tags[key] for key in ("units", "model") if key in head.tags}
    return xr.DataArray(np.concatenate(layers), coords, dims, head.tags.get("field"), attrs)


def _numbers(cells: list[str], line: int, sheet: Sheet) -> NDArray[np.float64]:
    """CPT never groups thousands, so a comma is a spreadsheet's decimal mark."""
    column = Column("the tags", cells, [line] * len(cells), sheet.label)
    return column.parsed(lambda text: parse_number(text.replace(",", "."), {"."}), "f8")


def _dates(text: str, block: Block, label: str) -> tuple[Any, Any, Any]:
    """A period's first day, the day after its last, and the start of its run."""
    last, months = read_period(text, block.line, label)
    if not months:
        return np.datetime64(last), np.datetime64(last) + 1, np.datetime64("NaT")
    end = np.datetime64(last) + 1
    return end - months, end, _start(block, end - months, months, label)


def _start(block: Block, first: np.datetime64, months: int, label: str) -> Any:
    if stated := block.tags.get("s"):
        day = np.datetime64(read_period(stated, block.line, label)[0], "D")
        month = day.astype("datetime64[M]")
        # A block of many years gives only the first start.
        years = max(int((first - month).astype(int)) // 12, 0)
        return month + 12 * years + (day - month)
    number, _, unit = block.tags.get("l", "").partition(" ")
    if unit.startswith("month") and number.replace(".", "", 1).isdigit():
        lead = float(number) - months / 2  # cpt:L runs to the middle of the period
        if lead >= 0 and lead.is_integer():
            return first - int(lead)
    return np.datetime64("NaT")
