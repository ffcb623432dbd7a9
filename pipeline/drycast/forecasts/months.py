"""Runs of whole months such as SON, issue dates, and months and years in words."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drycast.cube.time import Dates, Numbers, date_text, first_day, step_number
from drycast.errors import DrycastError

_INITIALS = "JFMAMJJASOND" * 2
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Period(NamedTuple):
    """A run of months. A season is named by the year of its first month."""

    first: int  # January is 0
    length: int = 3

    @classmethod
    def named(cls, months: str) -> "Period":
        text = str(months)
        if text.title() in MONTHS:
            return cls(MONTHS.index(text.title()), 1)
        if not 2 <= len(text) <= 12 or text.upper() not in _INITIALS:
            raise DrycastError(
                f"{months!r} is not a run of months. Give their initials, such as SON or NDJFM, "
                "or one month, such as Jan."
            )
        return cls(_INITIALS.index(text.upper()), len(text))

    def __str__(self) -> str:
        initials = _INITIALS[self.first : self.first + self.length]
        return MONTHS[self.first] if self.length == 1 else initials

    def starts(self, years: ArrayLike) -> Numbers:
        return (np.asarray(years, np.int64) - 1970) * 12 + self.first

    def issued(self, years: ArrayLike, lead: int) -> xr.DataArray:
        """The issue dates of forecasts made `lead` months before the seasons begin."""
        dates = first_day(self.starts(years) - lead, "month").astype("datetime64[ns]")
        return xr.DataArray(dates, {"season": np.asarray(years, np.int64)}, "season")

    def years_in(self, monthly: xr.DataArray) -> Numbers:
        """The seasons that lie wholly within a record."""
        first, last = step_number(monthly["time"].values[[0, -1]], "month") - self.first
        return 1970 + np.arange(-(-first // 12), (last - self.length + 1) // 12 + 1)

    def totals(self, monthly: xr.DataArray, years: Numbers | None = None) -> xr.DataArray:
        """Each season's sum: NaN if a month is missing, or lies beyond the record."""
        whole = self.years_in(monthly)
        if not len(whole):
            raise DrycastError(f"The rain does not cover one whole {self}. Add more data.")
        start = int(self.starts(whole[0]) - step_number(monthly["time"].values[0], "month"))
        bare = monthly.drop_vars([name for name, x in monthly.coords.items() if "time" in x.dims])
        bare = (bare.chunk(time=-1) if bare.chunks else bare).rename(time="season")
        first, *rest = (bare[start + month :: 12][: len(whole)] for month in range(self.length))
        total = sum(rest, first.astype(np.float64)).astype(np.float32).assign_coords(season=whole)
        total = total if years is None else total.reindex(season=years)
        total.attrs = {"long_name": f"{self} rain", "units": "mm"}
        return total.chunk(season=-1) if total.chunks else total


ROLLING = tuple(Period(month) for month in range(12))


def years_text(years: ArrayLike) -> str:
    """Years in few words: "1950-1953, 1998"."""
    ordered = np.unique(np.asarray(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return ", ".join(f"{run[0]}" if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)


def preliminary_mark(monthly: xr.DataArray, months: int = 1) -> dict[str, int]:
    """An attribute for a forecast that starts from `months` of data that are not yet final."""
    flags = monthly.coords.get("preliminary")
    return {"from_preliminary": 1} if flags is not None and flags.values[-months:].any() else {}


def month_text(number: int) -> str:
    return date_text(first_day(number, "month"))[:7]


def issue_dates(issued: xr.DataArray) -> Dates:
    """The dates of `issued(season)`, checked."""
    if not isinstance(issued, xr.DataArray) or issued.dims != ("season",):
        raise DrycastError("The issue dates must be a DataArray with the one dimension season.")
    years = issued["season"].values
    if "season" not in issued.coords or years.dtype.kind not in "iu":
        raise DrycastError("The issue dates need a season coordinate of whole years, such as 1981.")
    if issued.dtype.kind != "M" or issued.isnull().any():
        raise DrycastError("Every season needs an issue date. Give them as datetime64 values.")
    if len(np.unique(years)) < max(2, len(years)):
        raise DrycastError("Weights need two or more seasons, each given once. Add more years.")
    return np.asarray(issued.values, "datetime64[D]")


def at_months(monthly: xr.DataArray, numbers: xr.DataArray) -> xr.DataArray:
    """The values of the numbered months, with NaN for those that the record lacks."""
    held = step_number(monthly["time"].values, "month")
    position = np.searchsorted(held, numbers.values).clip(max=len(held) - 1)
    bare = monthly.drop_vars([key for key, x in monthly.coords.items() if "time" in x.dims])
    whole = bare.chunk(time=-1) if bare.chunks else bare
    found: xr.DataArray = xr.apply_ufunc(
        lambda block: np.where(held[position] == numbers.values, block[..., position], np.nan),
        whole,
        input_core_dims=[["time"]],
        output_core_dims=[numbers.dims],
        dask="parallelized",
        output_dtypes=[monthly.dtype],
        dask_gufunc_kwargs={"output_sizes": dict(numbers.sizes)},
    )
    return found.assign_coords(numbers.coords)
