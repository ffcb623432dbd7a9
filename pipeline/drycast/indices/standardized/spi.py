"""The Standardized Precipitation Index (McKee et al. 1993; Guttman 1999)."""

from typing import Any, Literal

import xarray as xr

from drycast.cube import choice, provenance
from drycast.cube.time import Step
from drycast.indices.standardized.fitting import apply_index, fit_index, fitted_step
from drycast.indices.standardized.periods import MIN_WET, Scales, Years, wet_share
from drycast.indices.standardized.trace import TRACE_RAIN, rain_cube, trace_setting
from drycast.indices.standardized.trace_fits import apply_without_threshold

Distribution = Literal["gamma", "pearson3"]


def spi(
    precip: xr.DataArray,
    *,
    scale: Scales,
    distribution: Distribution = "gamma",
    calibration: Years | None = None,
    step: Step = "month",
    centred_zeros: bool = False,
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
) -> xr.DataArray:
    """The rain of the last `scale` steps as a standard normal score, within ±3.09.

    SPI = ndtri(q + (1 - q) F(total)). For each period of the year, q is the share of calibration
    years with no rain, and F is fitted to the others.

    Args:
        precip: Rain, by `step` or finer.
        scale: How many steps to sum. A list gives the result a `scale` dimension.
        distribution: "gamma" (Thom's estimator) or "pearson3" (L-moments, as at NCEI).
        calibration: The first and last year to fit. By default, the whole record.
        step: "month", "dekad", "pentad" or "day": what `scale` counts, and the result's step.
        centred_zeros: Give no rain the probability q / 2 in place of q (after Stagge et al. 2015).
        min_wet: A period with rain in a smaller share of the years is a dry season.
        trace_rain: A step has no rain unless one of the input's own values in it reaches this
            many mm. With 0, every trace counts.

    Dry seasons, constant totals and periods with fewer than ten years are NaN. This is
    `apply_spi(precip, fit_spi(precip, ...))["spi"]`; the `status` beside it gives the reasons.
    """
    cube = rain_cube(precip, step, trace_rain)
    settings = spi_settings(distribution, centred_zeros, min_wet, trace_rain)
    parameters = fit_index(cube, scale, calibration, settings)
    return apply_index(cube, parameters, None, provenance(precip=cube))["spi"]


def fit_spi(
    precip: xr.DataArray,
    *,
    scale: Scales,
    distribution: Distribution = "gamma",
    calibration: Years | None = None,
    step: Step = "month",
    centred_zeros: bool = False,
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """The parameters of `spi`, with the same options, for `apply_spi` or `save_parameters`.

    Returns `location`, `spread`, `shape`, `zero_share`, `years` and `status` for each `period` of
    the year. The attributes hold every setting.
    """
    cube = rain_cube(precip, step, trace_rain)
    settings = spi_settings(distribution, centred_zeros, min_wet, trace_rain)
    return fit_index(cube, scale, calibration, settings | provenance(precip=cube))


def apply_spi(
    precip: xr.DataArray,
    parameters: xr.Dataset,
    *,
    scale: Scales | None = None,
    step: Step | None = None,
) -> xr.Dataset:
    """`spi` from fitted parameters, and a `status` that says why a value is missing.

    `precip` need only reach `scale` steps back. `scale` picks among the fitted scales, and `step`
    is only checked. Traces are judged by the parameters' own `trace_rain`.
    """
    step = fitted_step(parameters, "spi", step)
    if "trace_rain" not in parameters.attrs:
        return apply_without_threshold(precip, parameters, scale, provenance(precip=precip))
    cube = rain_cube(precip, step, parameters.attrs["trace_rain"])
    return apply_index(cube, parameters, scale, provenance(precip=cube))


def spi_settings(
    distribution: Distribution, centred_zeros: bool, min_wet: float, trace_rain: float
) -> dict[str, Any]:
    """The options of a fit, checked, as attributes."""
    choice("SPI distribution", distribution, ("gamma", "pearson3"))
    return {
        "index": "spi",
        "distribution": distribution,
        "centred_zeros": int(centred_zeros),  # NetCDF attributes cannot be booleans
        "min_wet": wet_share(min_wet),
    } | trace_setting(trace_rain)
