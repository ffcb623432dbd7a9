"""Rain against its own record, with no fitted distribution."""

import xarray as xr

from drycast.cube import apply_kernel, provenance
from drycast.cube.time import Step
from drycast.indices.standardized.periods import (
    MIN_WET,
    Scales,
    Years,
    calibration_years,
    index_result,
    period_slots,
    scale_axis,
    wet_share,
)
from drycast.indices.standardized.trace import TRACE_RAIN, rain_cube, trace_setting
from drycast_kernels.indices import compare_periods

_LONG_NAMES = {"percent_of_median": "Rain as a percent of median", "percentile": "Rain percentile"}


def percent_of_median(
    precip: xr.DataArray,
    *,
    scale: Scales,
    calibration: Years | None = None,
    step: Step = "month",
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """The rain of the last `scale` steps, as a percent of its median in the calibration years.

    Returns `percent_of_median` and `status`. The options are those of `spi`. A median of zero is a
    dry season.
    """
    return _compare("percent_of_median", precip, scale, calibration, step, min_wet, trace_rain)


def percentile(
    precip: xr.DataArray,
    *,
    scale: Scales,
    calibration: Years | None = None,
    step: Step = "month",
    min_wet: float = MIN_WET,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """The percent of calibration years that had less rain in the same `scale` steps.

    Equal years count half. Returns `percentile` and `status`. The options are those of `spi`.
    """
    return _compare("percentile", precip, scale, calibration, step, min_wet, trace_rain)


def _compare(
    name: str,
    precip: xr.DataArray,
    scale: Scales,
    calibration: Years | None,
    step: Step,
    min_wet: float,
    trace_rain: float,
) -> xr.Dataset:
    cube = rain_cube(precip, step, trace_rain)
    years, min_wet = calibration_years(calibration, cube), wet_share(min_wet)
    slots = period_slots(cube), period_slots(cube, years)
    scales = scale_axis(scale, cube)
    found = apply_kernel(compare_periods, cube, scales, *slots, name == "percentile", min_wet)
    attrs = {"index": name, "step": cube.attrs["step"], "calibration": list(years)}
    attrs |= {"min_wet": min_wet} | trace_setting(trace_rain) | provenance(precip=cube)
    return index_result(found, name, _LONG_NAMES[name], "percent", attrs)
