"""Dates of issue such as "11-01", as dekads after a season's window opens."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.time import (
    EARLIEST_OUTLOOK,
    date_text,
    dekad_number,
    first_day,
    last_day,
    step_number,
    yearly_dates,
)
from drycast.errors import DrycastError
from drycast.indices.wrsi import Cropping

_EARLIEST = np.timedelta64(90, "D")  # before the window opens
_YEAR = 2002  # neither it nor the years beside it has a 29 February


def monthly_dates(cropping: Cropping) -> list[str]:
    """The first of each month after the window opens, for as long as `issue_axis` takes it."""
    length = min(cropping.longest_season, 36 - EARLIEST_OUTLOOK + 1)
    dekads = dekad_number(_YEAR, cropping.window[0]) + np.arange(1, length)
    return [date_text(first_day(number, "dekad"))[5:] for number in dekads if number % 3 == 0]


def issue_axis(issued: str | Sequence[str], cropping: Cropping) -> xr.DataArray:
    """The whole dekads observed by each date, the first of its kind from `_EARLIEST` on."""
    listed: list[Any] = list(issued) if isinstance(issued, list | tuple | np.ndarray) else [issued]
    days: list[Any] = list(
        dict.fromkeys(yearly_dates(x, _YEAR, "An issue date").item() for x in listed)
    )
    if not days:
        raise DrycastError("No issue date is given. Give one or more, such as 11-01 and 01-01.")
    opens = dekad_number(_YEAR, cropping.window[0])
    since = (first_day(opens, "dekad") - _EARLIEST).astype("datetime64[D]").item()
    dates = [day.replace(since.year + (day.replace(since.year) < since)) for day in days]
    elapsed = step_number(np.array(dates, "datetime64[D]"), "dekad") - opens
    names = [f"{day:%m-%d}" for day in days]

    length = cropping.longest_season
    if (late := elapsed >= length).any():
        until = last_day(opens + length - 1, "dekad").astype("datetime64[D]").item()
        raise DrycastError(
            f"The issue date {names[late.argmax()]} is outside the season: with the window "
            "{}-{}, every crop has ended by then. ".format(*cropping.window)
            + f"Choose dates, month first, from {since:%m-%d}, 90 days before the window opens, to "
            f"{until:%m-%d}."
        )
    label = {"long_name": "month and day of issue, the first day not yet observed"}
    return xr.DataArray(elapsed, {"issued": ("issued", np.array(names, object), label)}, "issued")
