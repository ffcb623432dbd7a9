"""Opening a table of the value below which a trigger fires in each district."""

import os
import re

import numpy as np
import xarray as xr

from drycast.errors import DrycastError, first_few
from drycast.io.opening.paths import find_files
from drycast.io.readers import Part, Reading
from drycast.io.readers.tables import read_list

_NAMES = ("district", "station", "place", "name", "zone")


def read_thresholds(path: str | os.PathLike[str], candidate: str) -> xr.DataArray:
    """By `district`, from the column `candidate` or `threshold`, with what they were `made_for`."""
    part = Part.of(find_files(path)[0])
    tables = list(read_list(part, Reading()).values())
    for table in tables:
        columns = {name.strip().lower(): n for n, name in enumerate(table.names)}
        if not (chosen := [columns[x] for x in (candidate, "threshold") if x in columns]):
            continue
        others = [n for name, n in columns.items() if name and n != chosen[0]]
        named = [columns[x] for x in _NAMES if x in columns] or (others if len(others) == 1 else [])
        if not named:
            raise DrycastError(f"{part.label} has no column of names. Head it district.")
        # drycast's own tables put an apostrophe before a name that looks like a formula.
        names = [x[1:] if re.match("'[-=+@]", x) else x for x in table.column(named[0]).cells]
        values = table.numbers(table.column(chosen[0]))
        if np.isnan(values).all():
            raise DrycastError(
                f"{part.label} has no threshold for {candidate}, which tells nothing so early. "
                "Choose another date or indicator."
            )
        said = table.column(columns["made_for"]).cells[0] if "made_for" in columns else ""
        return xr.DataArray(values, {"district": np.array(names, object)}, attrs={"made_for": said})
    found = f"It has {first_few(tables[0].names, 30)}. " if tables else ""
    raise DrycastError(
        f"{part.label} has no column {candidate} or threshold. {found}Give the thresholds.csv of a "
        "`drycast trigger` that tried this indicator, date and --spi-months, or a table of "
        "district,threshold."
    )
