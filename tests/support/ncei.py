"""NCEI's climate-division tables in the reference data, as DataArrays over (time, station)."""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr

_UNITS = {"pdat": "inches", "pedat": "inches", "tdat": "degF"}
CALIBRATION = (1931, 1990)


@cache
def _table(path):
    rows = [
        (line[:5], int(line[6:10]), *(float(line[at : at + 7]) for at in range(10, 94, 7)))
        for line in path.read_text().splitlines()
    ]
    wide = pd.DataFrame(rows).set_index([0, 1]).stack().unstack(0)
    wide.index = pd.date_range(f"{wide.index[0][0]}-01", periods=len(wide), freq="MS")
    return wide.where(wide != -99.99).loc[:"2017-06"]


def read(reference, name):
    """A table such as "pdat", "pedat" or "pdsi.index", January 1895 to June 2017.

    Stations are named by state and division: "004.." is California, "030.." New York and
    "038.." South Carolina.
    """
    wide = _table(reference / "ncei-palmer" / f"{name}.div")
    coords = {"time": wide.index.values, "station": np.array(wide.columns, str)}
    attrs = {"units": _UNITS.get(name, "1")}
    return xr.DataArray(wide.to_numpy(copy=True), coords, ("time", "station"), name, attrs)


def state(data, code):
    """The divisions of one state, such as "038"."""
    return data.sel(station=data["station"].str.startswith(code))


def capacity(reference):
    """Each division's available water capacity in mm: the listed under-layer plus one inch."""
    lines = (reference / "ncei-palmer" / "pdinew.soilconst").read_text().splitlines()
    inches = {line[:5]: float(line[5:13]) + 1 for line in lines}
    stations = read(reference, "pdat")["station"].values
    values = [25.4 * inches[name] for name in stations]
    return xr.DataArray(values, {"station": stations}, "station", attrs={"units": "mm"})
