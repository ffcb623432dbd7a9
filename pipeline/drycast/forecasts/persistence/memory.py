"""How long a drought index remembers, by its design alone (Lyon et al. 2012)."""

import math
from typing import Any, Literal

import numpy as np
import xarray as xr
from scipy.special import ndtri

from drycast.cube import apply_kernel, as_cube, choice, provenance, whole_number, with_attrs
from drycast.cube.time import Numbers
from drycast.errors import DrycastError
from drycast.indices.standardized import (
    MIN_WET,
    STATUS_ATTRS,
    TRACE_RAIN,
    Distribution,
    Years,
    calibration_years,
    period_slots,
    rain_cube,
    scale_axis,
    spi_settings,
)
from drycast_kernels.forecasts import (
    INDEX_CODES,
    PDSI_MEMORY,
    closed_form,
    monte_carlo,
    observed_correlation,
)
from drycast_kernels.indices import FAMILIES, LANES

Index = Literal["spi", "percent_of_median", "percentile", "mean", "pdsi"]
Predictor = Literal["standard", "optimal"]
Method = Literal["closed-form", "monte-carlo"]

MONTH_ATTRS = {"long_name": "calendar month of the last data"}
LEAD_ATTRS = {"long_name": "months ahead"}

_YEARS = 100  # in a synthetic series
_PDSI_SPIN_UP = 5  # years, which leave 0.1% of the start
_LONG_NAMES = {
    "correlation": "baseline lag correlation",
    "lower": "5th percentile of the baseline correlation in 100 years",
    "upper": "95th percentile of the baseline correlation in 100 years",
    "observed_correlation": "observed lag correlation",
    "no_seasonality": "lag correlation without a seasonal cycle",
}


def persistence_correlation(
    data: xr.DataArray,
    *,
    scale: int | None = None,
    index: Index = "spi",
    predictor: Predictor = "standard",
    method: Method = "closed-form",
    seasonal: bool = True,
    max_lead: int | None = None,
    level: float = 0.6,
    calibration: Years | None = None,
    distribution: Distribution = "gamma",
    centred_zeros: bool = False,
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
    samples: int = 100,
    seed: int = 0,
) -> xr.Dataset:
    """The correlation of an index with its later self, if one month says nothing of the next.

    Args:
        data: Rain or, for the index "pdsi", Palmer's monthly Z index.
        scale: The months that the index sums. The PDSI has none.
        index: "spi", "percent_of_median", "percentile", "mean" (a moving mean) or "pdsi".
        predictor: "standard" is the index itself; "optimal" is the index of just those months that
            the later value shares.
        method: "closed-form" needs only each month's variance. "monte-carlo" draws `samples`
            series of 100 years from the record; every place uses the same random numbers.
        seasonal: If false, any month of the record can stand for any other.
        max_lead: The longest lag. By default 12 months, or the scale if that is longer.
        level: `duration` counts the consecutive months with a correlation above this.
        calibration: The years to use. The other options are those of `drycast.spi`.

    Returns:
        By start `month` and `lead`: `correlation`, its 5-95% band from `lower` to `upper`, and the
        record's own `observed_correlation`. By month: `duration`, `observed_duration` and `status`.
        By lead: the law for `no_seasonality`.
    """
    choice("index", index, ("spi", *INDEX_CODES))
    if not 0 < level < 1:
        raise DrycastError(f"The level is a correlation between 0 and 1, not {level!r}.")
    cube = _z_index(data, scale) if index == "pdsi" else rain_cube(data, "month", trace_rain)
    months = 1 if index == "pdsi" else one_scale(scale, cube)
    longest = max(12, months) if max_lead is None else whole_number(max_lead, "max_lead", 1)
    leads, optimal = np.arange(1, longest + 1), predictor == "optimal"
    attrs = spi_settings(distribution, centred_zeros, min_wet, trace_rain) | {"index": index}
    attrs |= baseline_settings(predictor, method, samples, seed)
    attrs["calibration"] = list(calibration_years(calibration, cube))

    result = lag_correlations(cube, months, leads, attrs, seasonal=seasonal)
    result["no_seasonality"] = "lead", _law(index, months, leads, optimal)
    result = _summarised(result, level, forgets=months if optimal and index != "pdsi" else None)
    attrs |= {"seasonal": int(seasonal), "level": level}
    attrs |= provenance(z=cube) if index == "pdsi" else provenance(precip=cube) | {"scale": months}
    if index != "spi":
        del attrs["distribution"], attrs["centred_zeros"]
    if index == "pdsi":
        del attrs["trace_rain"]
    result = result.assign_coords(
        month=("month", np.arange(1, 13), MONTH_ATTRS), lead=("lead", leads, LEAD_ATTRS)
    )
    return with_attrs(result, attrs)


def one_scale(scale: Any, cube: xr.DataArray) -> int:
    return int(scale_axis(whole_number(scale, "The scale in months", 1), cube))


def baseline_settings(
    predictor: Predictor, method: Method = "closed-form", samples: int = 0, seed: int = 0
) -> dict[str, Any]:
    """The options of the baseline, checked, as attributes."""
    choice("predictor", predictor, ("standard", "optimal"))
    choice("method", method, ("closed-form", "monte-carlo"))
    settings: dict[str, Any] = {"predictor": predictor, "method": method}
    if method == "monte-carlo":
        settings["samples"] = whole_number(samples, "samples", 2)
        settings["seed"] = whole_number(seed, "seed", 0)
    return settings


def lag_correlations(
    cube: xr.DataArray, scale: int, leads: Numbers, settings: dict[str, Any], *, seasonal: bool
) -> xr.Dataset:
    """The baseline and the observed correlation at `leads`, which count from 1."""
    index, optimal = settings["index"], settings["predictor"] == "optimal"
    code = INDEX_CODES.get(index, FAMILIES[settings["distribution"]])
    shared = cube, period_slots(cube, settings["calibration"]), leads, code, scale, optimal
    recipe = *shared, settings["centred_zeros"], settings["min_wet"]
    if settings["method"] == "monte-carlo":
        spin_up = _PDSI_SPIN_UP if index == "pdsi" else math.ceil(scale / 12)
        draws = _draws(settings["samples"], settings["seed"], spin_up)
        baseline = apply_kernel(monte_carlo, *recipe, seasonal, *draws)
    else:
        baseline = _with_band(apply_kernel(closed_form, *shared, seasonal))
    return _masked(baseline, apply_kernel(observed_correlation, *recipe), seasonal)


def _z_index(z: xr.DataArray, scale: int | None) -> xr.DataArray:
    if scale is not None:
        raise DrycastError("The PDSI has no scale. Leave it out.")
    cube = as_cube(z, label="The Z index") if getattr(z, "units", "") else as_cube(z, "other")
    if cube.attrs["quantity"] != "other" or cube.attrs["step"] != "month":
        raise DrycastError(
            "The persistence of the PDSI needs Palmer's monthly Z index, but this has "
            f"{cube.attrs['units']} by {cube.attrs['step']}. Give the z of `drycast index pdsi`."
        )
    return cube


def _draws(samples: int, seed: int, spin_up: int) -> tuple[Any, Numbers]:
    """Uniform numbers for each month of each series, and the slots of the months that count."""
    draws = np.random.default_rng(seed).random((samples, 12 * (spin_up + _YEARS)), np.float32)
    slots = 12 * spin_up + np.arange(12 * _YEARS).reshape(_YEARS, 12).T
    return draws, np.pad(slots, ((0, 0), (0, -_YEARS % LANES)), constant_values=-1)


def _with_band(found: xr.Dataset) -> xr.Dataset:
    """Add the range that 100 years would show, by Fisher's z: tanh(atanh r ± 1.645 / √97)."""
    rho, t = found["correlation"], math.tanh(ndtri(0.95) / math.sqrt(_YEARS - 3))
    return found.assign(lower=(rho - t) / (1 - rho * t), upper=(rho + t) / (1 + rho * t))


def _masked(baseline: xr.Dataset, observed: xr.Dataset, seasonal: bool) -> xr.Dataset:
    """The baseline only where the index exists, at the start and at the lead."""
    status = observed["status"]
    if seasonal:
        later = (np.arange(12)[:, None] + np.arange(1, baseline.sizes["lead"] + 1)) % 12
        ahead = status.isel(month=xr.Variable(("start", "lead"), later)).rename(start="month")
        usable = (status == 0) & (ahead == 0)
    else:
        usable = (status == 0).any("month")
        status = status.where(~usable, 0)
    return baseline.where(usable).assign(
        observed_correlation=observed["correlation"], status=status
    )


def _law(index: Index, scale: int, leads: Numbers, optimal: bool) -> Any:
    if index == "pdsi":
        return PDSI_MEMORY**leads
    return (np.maximum(scale - leads, 0) / scale) ** (0.5 if optimal else 1)


def _summarised(result: xr.Dataset, level: float, forgets: int | None) -> xr.Dataset:
    """Add durations and names. From the lead `forgets` there is no predictor to correlate."""
    for kind in ("", "observed_"):
        name, source = f"{kind}duration", f"{kind}correlation"
        said = f"months for which the {_LONG_NAMES[source]} stays above {level:g}"
        result[name] = _duration(result[source], level).assign_attrs(long_name=said, units="1")
    if forgets:
        shares = xr.DataArray(np.arange(1, result.sizes["lead"] + 1) < forgets, dims="lead")
        result["observed_correlation"] = result["observed_correlation"].where(shares)
        for name in ("lower", "upper"):
            result[name] = result[name].where(shares, result["correlation"])
    for name, long_name in _LONG_NAMES.items():
        result[name].attrs = {"long_name": long_name, "units": "1"}
    result["status"].attrs = dict(STATUS_ATTRS)
    return result


def _duration(correlation: xr.DataArray, level: float) -> xr.DataArray:
    # The margin keeps a law's exact 3/5 from passing 0.6 by rounding.
    lapses = (~(correlation > level + 1e-6)).cumsum("lead")
    return (lapses == 0).sum("lead").astype(np.float32).where(correlation.notnull().any("lead"))
