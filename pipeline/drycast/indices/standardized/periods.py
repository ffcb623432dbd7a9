"""What indices of running totals share: scales, calibration years and periods of the year."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import flag_label, unaligned, whole_numbers, with_attrs, year_range
from drycast.cube.time import (
    PER_YEAR,
    Dates,
    Numbers,
    describe_period,
    first_day,
    step_number,
    year_of,
)
from drycast.errors import DrycastError
from drycast_kernels.indices import LANES
from drycast_kernels.reasons import Reason

Scales = int | Sequence[int]
Years = tuple[int, int]

# With a third of the years wet, no rain scores +0.43 at most, and never passes for a wet spell.
MIN_WET = 1 / 3
STATUS_ATTRS = flag_label(Reason, "why there is no value")
_LEAP_DAY = 59  # days after 1 January


def scale_axis(scale: Scales, cube: xr.DataArray) -> xr.DataArray:
    """The scales, checked against the record: a scalar for a number, a dimension for a list."""
    step, steps = cube.attrs["step"], cube.sizes["time"]
    scales = whole_numbers(scale, f"The scale in {step}s")
    if max(scales.flat) > steps:
        raise DrycastError(
            f"A scale of {scales.max()} {step}s is longer than the record, which has {steps} "
            f"({describe_period(cube)}). Use a shorter scale or a longer record."
        )
    attrs = {"long_name": f"{step}s summed"}
    if scales.ndim:
        return unaligned.array(xr.Variable("scale", scales), unaligned.axis("scale", scales, attrs))
    coords = unaligned.plain(scale=xr.Variable((), scales, attrs))
    return unaligned.array(xr.Variable((), scales), coords)


def calibration_years(calibration: Years | None, cube: xr.DataArray) -> Years:
    """The first and last year of the calibration period, by default those of the record."""
    start, end = (int(year) for year in year_of(unaligned.values_of(cube, "time")[[0, -1]]))
    if calibration is None:
        return start, end
    years = year_range("The calibration period", calibration)[[0, -1]]
    if years[0] < start or years[1] > end:
        raise DrycastError(
            f"The calibration period {years[0]}-{years[1]} is outside the data, which cover "
            f"{describe_period(cube)}. Choose years within {start}-{end}."
        )
    return int(years[0]), int(years[1])


def wet_share(min_wet: float) -> float:
    if not (isinstance(min_wet, int | float | np.number) and 0 <= min_wet <= 1):
        raise DrycastError(f"min_wet is a share of the years, from 0 to 1, not {min_wet!r}.")
    return float(min_wet)


def period_slots(cube: xr.DataArray, calibration: Years | None = None) -> Numbers:
    """The steps at which each period of the year falls, as (period, year), padded with -1.

    29 February is too rare for a fit of its own. It is judged as the 28th, and calibrates nothing.
    """
    step, time = cube.attrs["step"], unaligned.values_of(cube, "time")
    if step == "day":
        return _day_slots(time, calibration)
    periods, first = PER_YEAR[step], int(step_number(time[0], step))  # a cube has no gaps
    start, stop = 0, len(time)
    if calibration:
        start = max(start, (calibration[0] - 1970) * periods - first)
        stop = min(stop, (calibration[1] + 1 - 1970) * periods - first)
    earliest = start + (np.arange(periods) - (first + start)) % periods
    slots = earliest[:, None] + periods * np.arange(_padded(-((start - stop) // periods)))
    slots[slots >= stop] = -1
    return np.asarray(slots)


def _day_slots(time: Dates, calibration: Years | None) -> Numbers:
    years = year_of(time)
    period = step_number(time, "day") - step_number(time.astype("datetime64[Y]"), "day")
    march = first_day((years - 1970) * 12 + 2, "month")
    leap = step_number(march, "day") - step_number(march.astype("datetime64[Y]"), "day") == 60
    used = np.ones(len(time), bool)
    if calibration:
        used = (years >= calibration[0]) & (years <= calibration[1])
        used &= ~(leap & (period == _LEAP_DAY))
    steps = np.flatnonzero(used)
    period = (period - (leap & (period >= _LEAP_DAY)))[steps]
    counts = np.bincount(period, minlength=365)
    slots = np.full((365, _padded(counts.max())), -1)
    slots[np.arange(slots.shape[1]) < counts[:, None]] = steps[np.argsort(period, kind="stable")]
    return slots


def _padded(years: int) -> int:
    return max(-(-years // LANES) * LANES, LANES)


def index_result(
    found: xr.Dataset, name: str, long_name: str, units: str, attrs: dict[str, Any]
) -> xr.Dataset:
    """A kernel's `index` and `status`, named and described, with `scale` first if it is a list."""
    attrs = attrs | {"scale": unaligned.values_of(found, "scale").tolist()}
    index, status = found.variables["index"], found.variables["status"]
    index.attrs = attrs | {"long_name": long_name, "units": units}
    status.attrs = STATUS_ATTRS | {"step": attrs["step"]}
    result = unaligned.dataset({name: index, "status": status}, unaligned.coords_of(found))
    return with_attrs(unaligned.transpose(result, "scale", "time"), attrs)
