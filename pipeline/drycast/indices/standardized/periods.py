"""What indices of running totals share: scales, calibration years and periods of the year."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import flag_label, unaligned, whole_numbers, with_attrs, year_range
from drycast.cube.time import (
    PER_YEAR,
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
    if scales.max() > steps:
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
    periods, used = PER_YEAR[step], np.ones(len(time), bool)
    if step != "day":
        years, period = np.divmod(step_number(time, step) + 1970 * periods, periods)
    else:
        years = year_of(time)
        period = step_number(time, step) - step_number(time.astype("datetime64[Y]"), step)
        march = first_day((years - 1970) * 12 + 2, "month")
        leap = step_number(march, step) - step_number(march.astype("datetime64[Y]"), step) == 60
        used = ~(leap & (period == _LEAP_DAY)) if calibration else used
        periods, period = 365, period - (leap & (period >= _LEAP_DAY))
    if calibration:
        used &= (years >= calibration[0]) & (years <= calibration[1])
    steps = np.flatnonzero(used)
    counts = np.bincount(period[steps], minlength=periods)
    slots = np.full((periods, (counts.max() // -LANES) * -LANES or LANES), -1)
    in_turn = steps[np.argsort(period[steps], kind="stable")]
    slots[np.arange(slots.shape[1]) < counts[:, None]] = in_turn
    return slots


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
