"""Opening a table of the value below which a trigger fires in each district."""

import os

import numpy as np
import xarray as xr

from drycast.errors import DrycastError, first_few
from drycast.io.opening.paths import find_files
from drycast.io.readers import Part, Reading
from drycast.io.readers.tables import read_list


def read_thresholds(path: str | os.PathLike[str], candidate: str) -> xr.DataArray:
    """By `district`, which the first column names, from the column `candidate` or `threshold`."""
    part = Part.of(find_files(path)[0])
    tables = list(read_list(part, Reading()).values())
    for table in tables:
        headings = [name.strip().lower() for name in table.names]
        if chosen := [headings.index(x) for x in (candidate, "threshold") if x in headings[1:]]:
            # drycast's own tables put an apostrophe before a name that looks like a formula.
            names = [
                x[1:] if x[:2] in ("'=", "'+", "'-", "'@") else x for x in table.column(0).cells
            ]
            values = table.numbers(table.column(chosen[0]))
            return xr.DataArray(values, {"district": np.array(names, object)}, "district")
    found = f"It has {first_few(tables[0].names, 30)}. " if tables else ""
    raise DrycastError(
        f"{part.label} has no column {candidate} or threshold. {found}Give the thresholds.csv of a "
        "`drycast trigger` that tried this indicator and date, or a table of district,threshold."
    )
