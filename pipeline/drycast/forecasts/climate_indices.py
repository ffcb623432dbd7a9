"""Monthly climate indices, and what was known of them when a forecast was issued."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import as_cube, whole_number
from drycast.cube.time import Numbers, step_number
from drycast.errors import DrycastError
from drycast.forecasts.months import issue_dates, month_text, years_text

Indices = xr.DataArray | xr.Dataset | Sequence[xr.DataArray] | Mapping[str, xr.DataArray]


def named_indices(indices: Indices) -> dict[str, xr.DataArray]:
    """One or several indices, by name. The columns of a table each count as one."""
    if isinstance(indices, xr.DataArray):
        table = indices.sizes.get("station", 1) > 1
        indices = indices.to_dataset("station") if table else [indices]
    if isinstance(indices, Mapping):
        named = {str(name): index for name, index in indices.items()}
    else:
        listed: list[Any] = list(indices) if isinstance(indices, list | tuple) else [indices]
        names = [str(getattr(index, "name", None) or "index") for index in listed]
        named = {
            name if names.count(name) == 1 else f"{name} {number}": index
            for number, (name, index) in enumerate(zip(names, listed, strict=True), 1)
        }
    if not named or not all(isinstance(index, xr.DataArray) for index in named.values()):
        raise DrycastError(
            "Give one or more monthly climate indices as DataArrays. "
            "Open their files with drycast.open_cube."
        )
    return named


def monthly_index(index: xr.DataArray, label: str = "The climate index") -> xr.DataArray:
    """A climate index as one monthly series, in memory."""
    return one_series(as_cube(index, "other", step="month", label=label), label)


def one_series(series: xr.DataArray, label: str) -> xr.DataArray:
    """A cube that holds a single series, without its places and in memory."""
    others = [dim for dim in series.dims if dim != "time"]
    if series.size != series.sizes["time"]:
        raise DrycastError(
            f"{label} varies by {' and '.join(map(str, others))}, but one series is needed. "
            "Choose one column, or average over a box."
        )
    return series.squeeze(others, drop=True).reset_coords(drop=True).compute()


def recent_mean(
    series: xr.DataArray, issued: xr.DataArray, months: int, label: str = "The climate index"
) -> NDArray[np.float64]:
    """The mean of a `monthly_index` over the last whole `months` before each issue date.

    A month that the index lacks is an error.
    """
    wanted = months_before(issued, months)
    values = values_in(series, wanted)
    if (lacking := np.isnan(values)).any():
        known = step_number(series["time"].values[series.notnull().values], "month")
        span = " to ".join(map(month_text, known[[0, -1]])) if len(known) else "no month"
        raise DrycastError(
            f"{label} does not cover {years_text(issued['season'][lacking.any(axis=1)])}: it "
            f"holds {span} and lacks {month_text(wanted[lacking][0])}. "
            "Use a longer or more recent index, or choose seasons that it covers."
        )
    return np.asarray(values.mean(axis=1))


def months_before(issued: xr.DataArray, months: int) -> Numbers:
    """The numbers of the last whole `months` before each issue date, oldest first."""
    earlier = np.arange(-whole_number(months, "months", 1), 0)
    return step_number(issue_dates(issued), "month")[:, None] + earlier


def values_in(series: xr.DataArray, months: Numbers) -> NDArray[np.float64]:
    """A monthly series in the numbered months, and NaN beyond its ends."""
    at = months - step_number(series["time"].values[0], "month")
    inside = (at >= 0) & (at < len(series))
    return np.where(inside, series.values[np.where(inside, at, 0)], np.nan).astype(np.float64)


def is_raw_temperature(series: xr.DataArray) -> bool:
    """Whether an index looks like a temperature, not its anomaly: never near zero."""
    return bool(series.min() > 10)


def without_seasonal_cycle(series: xr.DataArray, months: Numbers) -> xr.DataArray:
    """Anomalies from each calendar month's mean, taken from the first to the last of `months`."""
    numbers = step_number(series["time"].values, "month")
    base = series.to_series().where((numbers >= months.min()) & (numbers <= months.max()))
    return series.copy(data=series.values - base.groupby(numbers % 12).transform("mean").values)
