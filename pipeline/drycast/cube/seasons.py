"""The door for observed rain that comes as one value for each season, as CPT's users keep it."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.conventions import has_starts, stated_periods
from drycast.cube.door import PROVENANCE, stated_units
from drycast.cube.model_runs import at_places, to_totals
from drycast.cube.plausibility import READ_AS
from drycast.cube.time import Numbers, first_day, step_number
from drycast.cube.units import units_advice
from drycast.errors import DrycastError

# In the encoding of a monthly cube that holds seasons, each on its last month: their length, and
# the months of the year in which they end.
SEASON_MONTHS = "season_months"
_MOST_IN_A_MONTH = 10_000  # mm, a little above the world record


def is_seasons(data: object) -> bool:
    """Whether each value is known to stand for several months of an observed record."""
    if not isinstance(data, xr.DataArray) or has_starts(data):
        return False
    if SEASON_MONTHS in data.encoding or data.attrs.keys() >= {"months", "quantity"}:
        return "time" in data.dims
    periods = stated_periods(data, str(data.attrs.get("source", "The rain")))
    return periods is not None and periods.length > 1 and periods.first.ndim == 1


def as_seasons(data: xr.DataArray) -> xr.DataArray:
    """Rain for which `is_seasons` holds, in mm, dated by each season's first day.

    `attrs["months"]` is the seasons' length.
    """
    label = str(data.attrs.get("source", "The rain"))
    if periods := stated_periods(data, label):
        return in_totals(data, periods.first.dims[0], periods.first.values, periods.length)
    if SEASON_MONTHS not in data.encoding:
        return data  # it has passed this door
    months, ends = data.encoding[SEASON_MONTHS]
    last = step_number(data["time"].values, "month")
    held = np.isin(last % 12, ends)
    return in_totals(data.isel(time=held), "time", last[held] - months + 1, months)


def in_totals(data: xr.DataArray, dim: Any, first: Numbers, months: int) -> xr.DataArray:
    """Totals or mean rates along `dim`, for so many `months` from each `first`, as `as_seasons`."""
    label = str(data.attrs.get("source", "The rain"))
    units, _ = stated_units(data, "precip", label)
    if len(np.unique(first)) < len(first):
        raise DrycastError(f"{label} gives the same season twice. Remove one.")
    values = at_places(data, [dim], label).rename({dim: "time"})
    values = values * xr.Variable("time", to_totals(units, first, months, label))
    check = partial(_amounts, months=months, said=f"{label}, read as {units!r},")
    totals: xr.DataArray = xr.apply_ufunc(check, values, dask="parallelized", output_dtypes=["f4"])
    totals = totals.assign_coords(values.coords)
    totals = totals.assign_coords(time=first_day(first, "month").astype("datetime64[ns]"))
    totals = totals.sortby("time").rename(data.name)
    totals.attrs = {key: data.attrs[key] for key in PROVENANCE if key in data.attrs}
    totals.attrs |= {"units": "mm", "months": months, "quantity": "precip"}
    totals.encoding = {READ_AS: data.encoding.get(READ_AS, units)}
    return totals


def _amounts(totals: NDArray[Any], months: int, said: str) -> NDArray[Any]:
    if (totals < -0.3 * months).any():  # less is rounding
        raise DrycastError(
            f"{said} holds negative rain ({np.nanmin(totals):.6g} mm). Give amounts, not "
            "anomalies. If a code stands for missing data, give it with --fill."
        )
    if (totals > _MOST_IN_A_MONTH * months).any():
        raise DrycastError(
            f"{said} holds an impossible {np.nanmax(totals):.6g} mm in a season. If its values are "
            f"totals, give {units_advice('mm')}. If a code stands for missing data, give --fill."
        )
    return np.asarray(np.maximum(totals, 0))
