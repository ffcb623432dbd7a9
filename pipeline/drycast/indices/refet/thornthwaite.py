"""Potential evapotranspiration from monthly mean temperature (Thornthwaite 1948)."""

from typing import Literal

import numpy as np
import xarray as xr

from drycast.cube import as_cube, choice, provenance
from drycast.cube.time import describe_period
from drycast.errors import DrycastError
from drycast.indices.refet.inputs import as_refet, by_block
from drycast.indices.refet.sun import Block, daylight_hours, over_steps
from drycast.indices.standardized import calibration_years

_HOT = 26.5  # °C; above it Thornthwaite reads one table for every climate
_TABLE_TOP = 37.5  # °C; the table levels off here
_STANDARD_MONTH = 30 * 12  # hours of daylight


def thornthwaite(
    tmean: xr.DataArray,
    *,
    latitude: float | xr.DataArray | None = None,
    calibration: tuple[int, int] | None = None,
    hot_months: Literal["table", "formula"] = "table",
) -> xr.DataArray:
    """Thornthwaite's potential ET in mm a month, from mean temperature by month or finer.

    The heat index comes from the monthly normals of the years `calibration` (default: all).
    Months above 26.5 °C follow Thornthwaite's table, as Willmott et al. (1985) fit it. With
    `hot_months="formula"` they follow the power law of the other months, as in R's SPEI, which
    gives several times too much in the tropics.
    """
    choice("rule for hot_months", hot_months, ("table", "formula"))
    cube = as_cube(tmean, "temperature", step="month")
    years = calibration_years(calibration, cube)
    heat = _heat_index(cube.sel(time=slice(str(years[0]), str(years[1]))))
    pet = by_block(_thornthwaite, cube, heat, latitude=latitude, table=hot_months == "table")
    settings = {"calibration": list(years), "hot_months": hot_months}
    return as_refet(pet, cube, "thornthwaite", settings | provenance(tmean=cube))


def _heat_index(cube: xr.DataArray) -> xr.DataArray:
    if cube.sizes["time"] < 12:
        raise DrycastError(
            f"The temperature covers {describe_period(cube)}, but Thornthwaite's heat index "
            "needs all twelve months. Add more data, or use Hargreaves."
        )
    whole = cube.chunk(time=-1) if cube.chunks else cube
    heat: xr.DataArray = xr.apply_ufunc(
        _sum_of_heat, whole, input_core_dims=[["time"]], dask="parallelized", output_dtypes=["f4"]
    )
    return heat


def _sum_of_heat(tmean: Block) -> Block:
    months = [tmean[..., month::12] for month in range(12)]
    with np.errstate(invalid="ignore"):  # a cell with no data has no normals
        normals = np.stack([np.nansum(t, -1) / np.isfinite(t).sum(-1) for t in months])
    return np.asarray(((np.maximum(normals, 0) / 5) ** 1.514).sum(0), np.float32)


def _thornthwaite(
    tmean: Block, heat: Block, first: Block, days: Block, latitude: Block, *, table: bool
) -> Block:
    exponent = ((6.75e-7 * heat - 7.71e-5) * heat + 1.792e-2) * heat + 0.49239
    # Where every normal is below freezing the method has no answer for a thaw.
    ratio = 10 * np.maximum(tmean, 0) / np.where(heat > 0, heat, np.nan)
    pet = np.where(tmean <= 0, 0, 16 * ratio**exponent)
    if table:
        hot = np.minimum(tmean, _TABLE_TOP)
        pet = np.where(tmean > _HOT, -415.85 + 32.24 * hot - 0.43 * hot**2, pet)
    return np.asarray(pet * over_steps(daylight_hours, first, days, latitude) / _STANDARD_MONTH)
