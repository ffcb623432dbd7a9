"""The persistence baseline forecast of SPI (Lyon et al. 2012), and its hindcast."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from drycast import verify
from drycast.cube import apply_kernel, label, provenance, whole_numbers, with_attrs
from drycast.cube.time import Date, Numbers, date_text, first_day, last_day, step_number, until
from drycast.errors import DrycastError
from drycast.forecasts.months import preliminary_mark
from drycast.forecasts.persistence.memory import (
    LEAD_ATTRS,
    MONTH_ATTRS,
    Method,
    Predictor,
    baseline_settings,
    lag_correlations,
    one_scale,
)
from drycast.forecasts.skill import attached, of_persistence
from drycast.indices.standardized import (
    MIN_WET,
    STATUS_ATTRS,
    TRACE_RAIN,
    Distribution,
    Years,
    apply_index,
    calibration_years,
    fit_index,
    rain_cube,
    spi_settings,
)
from drycast_kernels.forecasts import persistence_seasons
from drycast_kernels.indices import FAMILIES
from drycast_kernels.reasons import Reason

_LONG_NAMES = {
    "initial": "SPI at the last month of data",
    "predictor": "SPI from which the forecast is made",
    "correlation": "baseline lag correlation",
    "forecast": "best estimate of SPI",
    "sd": "standard deviation of the forecast",
    "probability_below": "probability of an SPI below the threshold",
    "value_at_probability": "SPI that has the given probability of not being reached",
    "truth": "observed SPI, by the fit to the other years",
    "bias": "mean of forecast minus observed SPI",
    "rmse": "root mean square error of SPI",
    "brier_skill": "Brier skill score against the standard normal climatology",
}


def persistence_forecast(
    precip: xr.DataArray,
    *,
    scale: int,
    lead: int | Sequence[int] = (1, 2, 3),
    as_of: Date | None = None,
    threshold: float | Sequence[float] = -1.0,
    probability: float | Sequence[float] = 0.1,
    predictor: Predictor = "optimal",
    method: Method = "closed-form",
    calibration: Years | None = None,
    distribution: Distribution = "gamma",
    centred_zeros: bool = False,
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
    samples: int = 100,
    seed: int = 0,
    hindcast: bool = True,
) -> xr.Dataset:
    """The SPI `lead` months on, if the coming rain is as unknown as climatology.

    The forecast is normal, with mean r * predictor and standard deviation √(1 - r²), where r comes
    from `persistence_correlation`, whose options these are. `as_of` is the last day of data to
    use. Where the predictor falls in a dry season, or shares no month, it is climatology: N(0, 1).

    Returns `forecast`, `sd`, `probability_below` the `threshold`, `value_at_probability`,
    `predictor`, `correlation` and `status` by `lead`, and the `initial` SPI. With `hindcast`,
    past years give each lead's `skill`, and where it is `skilful`. Maps grey out the rest.
    """
    cube = until(rain_cube(precip, "month", trace_rain), as_of)
    scale, leads = one_scale(scale, cube), np.atleast_1d(whole_numbers(lead, "The lead in months"))
    attrs = spi_settings(distribution, centred_zeros, min_wet, trace_rain)
    attrs |= baseline_settings(predictor, method, samples, seed)
    attrs |= {"scale": scale, "calibration": list(calibration_years(calibration, cube))}
    baseline = lag_correlations(cube, scale, np.arange(1, leads[-1] + 1), attrs, seasonal=True)
    issue = int(step_number(cube["time"].values[-1], "month"))
    shared = np.maximum(scale - leads, 1) if predictor == "optimal" else np.full(len(leads), scale)
    parameters = fit_index(cube, [scale, *shared], calibration, attrs)
    now = apply_index(cube[-scale:], parameters, None, {}).isel(time=-1, drop=True)
    start = now.sel(scale=xr.Variable("lead", shared)).drop_vars("scale")
    target = parameters["status"].sel(scale=scale, drop=True)
    target = target.isel(period=xr.Variable("lead", (issue + leads) % 12)).drop_vars("period")

    silent = start["status"].isin([Reason.DRY_SEASON.value, Reason.CONSTANT.value])
    silent |= xr.DataArray(leads >= scale, dims="lead")
    missing = start["status"] == Reason.MISSING_INPUT.value
    status = target.where(
        (target != 0) & ~missing, start["status"].where(~silent | (target != 0), 0)
    )
    rho = baseline["correlation"].isel(month=issue % 12, lead=leads - 1).assign_coords(lead=leads)
    rho = rho.where(~silent, 0).where(status == 0)
    # A season that is only just wet enough can be too dry in most resampled series.
    status = status.where(rho.notnull() | (status != 0), Reason.DRY_SEASON.value)
    result = xr.Dataset({"initial": now["spi"].sel(scale=scale, drop=True), "correlation": rho})
    result["predictor"], result["status"] = start["spi"], status
    result["forecast"] = rho * start["spi"].where(~silent, 0)
    result["sd"] = (1 - rho**2).clip(0) ** 0.5
    result["probability_below"] = _below(result, _thresholds(threshold))
    scores = ndtri(_axis("probability", probability, 0, 1)).astype(np.float32)
    result["value_at_probability"] = result["forecast"] + result["sd"] * scores
    valid = first_day(issue + leads, "month").astype("datetime64[ns]")
    result.coords["time"] = ("lead", valid, {"long_name": "month forecast"})
    attrs["as_of"] = date_text(last_day(issue, "month"))
    result = _described(result, attrs | preliminary_mark(cube, scale) | provenance(precip=cube))
    if not hindcast:
        return result
    past = persistence_hindcast(
        cube,
        scale=scale,
        lead=leads.tolist(),
        month=issue % 12 + 1,
        predictor=predictor,
        seasons=calibration,
        distribution=distribution,
        centred_zeros=centred_zeros,
        min_wet=min_wet,
        trace_rain=trace_rain,
    )
    return attached(result, of_persistence(past))


def persistence_hindcast(
    precip: xr.DataArray,
    *,
    scale: int,
    lead: int | Sequence[int] = (1, 2, 3),
    month: int | Sequence[int] = range(1, 13),
    threshold: float | Sequence[float] = -1.0,
    predictor: Predictor = "optimal",
    seasons: Years | None = None,
    distribution: Distribution = "gamma",
    centred_zeros: bool = False,
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """The closed-form `persistence_forecast` from the end of `month` in each year, scored.

    Each year is left out of its own SPI fits and variances, with any year whose forecast involves
    some of the same months. `season` is the year of the issue.

    Returns `bias`, `rmse`, `brier_skill` (of the probability below `threshold`) and `status` by
    `month` and `lead`, with the `forecast`, `sd` and `truth` of each season.
    """
    cube = rain_cube(precip, "month", trace_rain)
    scale, (first, last) = one_scale(scale, cube), calibration_years(seasons, cube)
    leads = np.atleast_1d(whole_numbers(lead, "The lead in months"))
    settings = spi_settings(distribution, centred_zeros, min_wet, trace_rain)
    settings |= baseline_settings(predictor)
    months = np.atleast_1d(whole_numbers(month, "month", 1, 12))
    when = _issues(cube, months, np.arange(first, last + 1)), xr.DataArray(leads, {"lead": leads})
    recipe = FAMILIES[distribution], scale, predictor == "optimal", centred_zeros, min_wet
    result = apply_kernel(persistence_seasons, cube, *when, *recipe)
    result = result.transpose("month", "lead", "season", ...)
    estimate, truth, limit = result["forecast"], result["truth"], _thresholds(threshold)
    chance, happened = _below(result, limit), (truth < limit).where(truth.notnull())
    climatology = xr.zeros_like(chance) + ndtr(limit)
    result["brier_skill"] = verify.skill(
        chance, happened, score=verify.brier, reference=climatology
    )
    result["bias"], result["rmse"] = verify.bias(estimate, truth), verify.rmse(estimate, truth)
    settings |= {"scale": scale, "seasons": [first, last]}
    return _described(result, settings | provenance(precip=cube))


def _issues(cube: xr.DataArray, months: Numbers, seasons: Numbers) -> xr.DataArray:
    """The step of each month and season in the record, or -1."""
    steps = (seasons - 1970) * 12 + months[:, None] - 1
    steps -= step_number(cube["time"].values[0], "month")
    coords = {
        "month": ("month", months, MONTH_ATTRS),
        "season": ("season", seasons, {"long_name": "year of the last data"}),
    }
    inside = (steps >= 0) & (steps < cube.sizes["time"])
    return xr.DataArray(np.where(inside, steps, -1), coords, list(coords))


def _thresholds(threshold: float | Sequence[float]) -> xr.DataArray:
    return _axis("threshold", threshold, -3.09, 3.09)


def _axis(name: str, given: Any, low: float, high: float) -> xr.DataArray:
    """A number as a scalar coordinate, or several as a dimension."""
    values = np.asarray(given)
    numbers = values.dtype.kind in "fiu" and values.ndim <= 1 and values.size
    if not (numbers and ((values > low) & (values < high)).all()):
        raise DrycastError(f"The {name} must lie between {low:g} and {high:g}, not {given!r}.")
    values = (np.unique(values) if values.ndim else values).astype(np.float64)
    axis = xr.Variable([name][: values.ndim], values)
    return xr.DataArray(values, {name: axis}, axis.dims)


def _below(forecast: xr.Dataset, threshold: xr.DataArray) -> xr.DataArray:
    spread = forecast["sd"].clip(1e-6)  # it is zero if the months ahead never have rain
    chance: xr.DataArray = ndtr((threshold - forecast["forecast"]) / spread)
    return chance


def _described(result: xr.Dataset, attrs: dict[str, Any]) -> xr.Dataset:
    for name in _LONG_NAMES.keys() & result.keys():
        result[name] = result[name].astype(np.float32)
        result[name].attrs = label(_LONG_NAMES[name])
    result["status"].attrs, result["lead"].attrs = dict(STATUS_ATTRS), dict(LEAD_ATTRS)
    order = "threshold", "probability", "month", "lead", "season"
    return with_attrs(result.transpose(*order, ..., missing_dims="ignore"), attrs)
