"""The Standardized Precipitation Evapotranspiration Index (Vicente-Serrano et al. 2010)."""

from typing import Any, Literal

import xarray as xr

from drycast.cube import choice, common_period, companion, provenance
from drycast.cube.time import Step
from drycast.indices.standardized.fitting import apply_index, fit_index, fitted_step
from drycast.indices.standardized.periods import Scales, Years
from drycast.indices.standardized.trace import TRACE_RAIN, rain_cube, trace_setting

Distribution = Literal["loglogistic", "pearson3"]


def spei(
    precip: xr.DataArray,
    pet: xr.DataArray,
    *,
    scale: Scales,
    distribution: Distribution = "loglogistic",
    calibration: Years | None = None,
    step: Step = "month",
    trace_rain: float = TRACE_RAIN,
) -> xr.DataArray:
    """Rain minus PET over the last `scale` steps as a standard normal score, within ±3.09.

    Each period of the year is fitted by unbiased L-moments, on the dates that both inputs cover.
    The other options are those of `spi`. `apply_spei` also gives the reason for each NaN.
    """
    settings = _settings(distribution, trace_rain)
    balance, origin = _balance(precip, pet, step, trace_rain)
    parameters = fit_index(balance, scale, calibration, settings)
    return apply_index(balance, parameters, None, origin)["spei"]


def fit_spei(
    precip: xr.DataArray,
    pet: xr.DataArray,
    *,
    scale: Scales,
    distribution: Distribution = "loglogistic",
    calibration: Years | None = None,
    step: Step = "month",
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """The parameters of `spei`, laid out as those of `fit_spi`."""
    settings = _settings(distribution, trace_rain)
    balance, origin = _balance(precip, pet, step, trace_rain)
    return fit_index(balance, scale, calibration, settings | origin)


def apply_spei(
    precip: xr.DataArray,
    pet: xr.DataArray,
    parameters: xr.Dataset,
    *,
    scale: Scales | None = None,
    step: Step | None = None,
) -> xr.Dataset:
    """`spei` from fitted parameters, and its `status`, as `apply_spi` gives them."""
    step = fitted_step(parameters, "spei", step)
    balance, origin = _balance(precip, pet, step, parameters.attrs.get("trace_rain", TRACE_RAIN))
    return apply_index(balance, parameters, scale, origin)


def _settings(distribution: Distribution, trace_rain: float) -> dict[str, Any]:
    choice("SPEI distribution", distribution, ("loglogistic", "pearson3"))
    return {"index": "spei", "distribution": distribution} | trace_setting(trace_rain)


def _balance(
    precip: xr.DataArray, pet: xr.DataArray, step: Step, trace_rain: float
) -> tuple[xr.DataArray, dict[str, str]]:
    rain = rain_cube(precip, step, trace_rain)
    rain, demand = common_period(rain=rain, PET=companion(pet, rain, "refet", "The PET"))
    balance = rain - demand.reset_coords(drop=True)
    return balance.assign_attrs(step=step), provenance(precip=rain, pet=demand)
