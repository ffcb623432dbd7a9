"""The cumulative deficit index: the water that storage must supply to see a crop through."""

from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from drycast import catalog
from drycast.cube import (
    apply_kernel,
    as_cube,
    companion,
    flag_label,
    label,
    labelled,
    merged,
    provenance,
    year_range,
)
from drycast.cube.time import Dates, Numbers, describe_period, year_of, yearly_dates
from drycast.errors import DrycastError, warn
from drycast.indices.deficit.planting import calendar_day, season_length
from drycast_kernels.indices import crop_curve, daily_means, running_deficit, season_deficits

CUBIC_METRES_PER_HECTARE = 10.0  # in a depth of one mm


class Status(IntEnum):
    VALID = 0
    MISSING_RAIN = 1
    MISSING_REFET = 2


_LABELS = {
    "cdi": label("cumulative deficit index", "mm"),
    "anomaly": label("departure from the mean cumulative deficit index", "percent"),
    "volume": label("storage that covers the deficit", "m3 ha-1"),
    "rain": label("rain", "mm"),
    "effective_rain": label("effective rain", "mm"),
    "requirement": label("crop water requirement", "mm"),
    "deficit": label("cumulative deficit", "mm"),
    "filled_days": label("number of days whose reference ET is climatology"),
    "status": flag_label(Status, "why the index is missing"),
}


def cdi(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    crop: str,
    planting: str,
    days: int,
    effective_rain: float = 0.7,
    fill_refet: tuple[int, int] | None = None,
) -> xr.DataArray:
    """The cumulative deficit index of every whole season, in mm (Ravindranath et al. 2018).

    Each day, deficit = max(0, deficit + Kc x RefET - `effective_rain` x rain), from zero on the
    `planting` date ("06-01") for `days` days. The index is the season's largest deficit, and
    `season` is the year of planting. A season with a missing day is NaN, unless the gap is in
    RefET and `fill_refet` gives the first and last year of a daily climatology to fill it with.
    """
    found = seasonal_deficit(**locals())
    return found["cdi"].assign_attrs(found.attrs)


def seasonal_deficit(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    crop: str,
    planting: str,
    days: int,
    effective_rain: float = 0.7,
    fill_refet: tuple[int, int] | None = None,
    seasons: tuple[int, int] | None = None,
) -> xr.Dataset:
    """`cdi` with what goes with it, for all seasons or for `seasons`.

    `anomaly` is in percent of the mean of all seasons, and `volume` in m³ per hectare. `rain` and
    `requirement` are the season's totals, and `status` says why an index is missing.
    """
    field = _Field(precip, refet, crop, planting, days, effective_rain, fill_refet)
    years, dates = field.whole_seasons(seasons), _days(field.precip)
    starts = (yearly_dates(planting, years) - dates[0]).astype(np.int64)
    found = apply_kernel(
        season_deficits,
        field.precip,
        calendar_day(dates),
        field.refet.drop_vars("time").rename(time="record"),
        (_days(field.refet)[0] - dates[0]).astype(np.int64),
        field.normal,
        xr.DataArray(starts, {"season": years}, "season"),
        field.kc,
        effective_rain,
    )
    index = found["cdi"]
    found["anomaly"] = percent_anomaly(index)
    found["volume"] = CUBIC_METRES_PER_HECTARE * index
    status = Status.MISSING_REFET * index.isnull()
    status = status.where(found["rain"].notnull(), Status.MISSING_RAIN)
    found["season"].attrs["long_name"] = "year of planting"
    return labelled(found.assign(status=status.astype(np.int8)), _LABELS, field.attrs)


def percent_anomaly(index: xr.DataArray) -> xr.DataArray:
    """Percent above the mean of all seasons; NaN where there is never a deficit."""
    mean = index.astype(np.float64).sum("season") / index.count("season").clip(min=1)
    return (100 * (index / mean.where(mean > 0) - 1)).astype(np.float32)


def daily_deficit(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    crop: str,
    planting: str,
    days: int,
    season: int,
    effective_rain: float = 0.7,
    fill_refet: tuple[int, int] | None = None,
) -> xr.Dataset:
    """One season day by day: `rain`, `effective_rain`, `requirement` and `deficit`, in mm.

    The season may be under way. From the first day without data, the deficit is NaN.
    """
    field = _Field(precip, refet, crop, planting, days, effective_rain, fill_refet)
    dates = yearly_dates(planting, year_range("season", (season, season))) + np.arange(days)
    if dates[0] not in _days(field.precip):
        raise DrycastError(
            f"The {season} season begins on {dates[0]}, but the rain covers "
            f"{describe_period(field.precip)}. Choose a season within that."
        )
    time = dates.astype("datetime64[ns]")
    rain, reference = (
        cube.sel(time=slice(time[0], time[-1])).reindex(time=time)
        for cube in (field.precip, field.refet)
    )
    normal = field.normal.isel(calendar_day=calendar_day(dates)).rename(calendar_day="time")
    arguments = rain, reference.fillna(normal), field.kc, effective_rain
    found = apply_kernel(running_deficit, *arguments, dims={"day": "time"})
    found = found.rename(demand="requirement")
    found = found.assign(rain=rain, effective_rain=effective_rain * rain)
    return labelled(found, _LABELS, field.attrs, {"season": int(season)})


class _Field:
    """The weather and the crop, checked."""

    def __init__(
        self,
        precip: xr.DataArray,
        refet: xr.DataArray | str,
        crop: str,
        planting: str,
        days: int,
        effective_rain: float,
        fill_refet: tuple[int, int] | None,
    ) -> None:
        season_length(days)
        if not isinstance(effective_rain, int | float | np.number) or not 0 < effective_rain <= 1:
            raise DrycastError(
                "effective_rain is the share of rain that the crop can use, above 0 and at most "
                f"1, such as 0.7, not {effective_rain!r}."
            )
        self.kc = crop_curve((np.arange(days) + 0.5) / days, catalog.crop(crop).coefficients)
        self.precip = as_cube(precip, "precip", step="day")
        self.refet = companion(refet, self.precip, "refet", "The RefET")
        self.attrs: dict[str, Any] = {"crop": crop, "planting": planting, "days": int(days)}
        self.attrs["effective_rain"] = float(effective_rain)
        self.attrs |= provenance(precip=self.precip, refet=self.refet)
        self.normal = xr.DataArray(np.full(365, np.nan, np.float32), dims="calendar_day")
        if fill_refet is not None:
            self.normal = _climatology(self.refet, fill_refet)
            first, last = self.attrs["fill_refet"] = [int(year) for year in fill_refet]
            said = f"Days without RefET take its daily mean of {first}-{last}."
            self.attrs = merged(self.attrs, {"note": said})

    def whole_seasons(self, wanted: tuple[int, int] | None) -> Numbers:
        """The years whose seasons lie within the rain, and within RefET unless that is filled."""
        planting, days = self.attrs["planting"], self.attrs["days"]

        def within(cube: xr.DataArray) -> Numbers:
            dates = _days(cube)
            years = np.unique(year_of(dates))
            first = yearly_dates(planting, years)
            return np.asarray(years[(first >= dates[0]) & (first + days - 1 <= dates[-1])])

        rainy = within(self.precip)
        filled = "fill_refet" in self.attrs
        seasons = rainy if filled else np.intersect1d(rainy, within(self.refet))
        fix = "Years without RefET can take its daily climatology (fill_refet, --fill-refet)."
        if not len(seasons):
            raise DrycastError(
                f"No season of {days} days from {planting} lies within both the rain "
                f"({describe_period(self.precip)}) and the RefET ({describe_period(self.refet)}). "
                + (fix if len(rainy) else "Give a longer record.")
            )
        if wanted is not None:
            years = year_range("seasons", wanted)
            if not np.isin(years, seasons).all():
                raise DrycastError(
                    f"The seasons {years[0]}-{years[-1]} reach beyond the data, which hold "
                    f"{seasons[0]}-{seasons[-1]} whole. "
                    + (fix if np.isin(years, rainy).all() else "Choose seasons within that.")
                )
            return years
        if len(seasons) < len(rainy):
            warn(
                f"RefET covers only {len(seasons)} of the rain's {len(rainy)} seasons, so the "
                f"index is for {seasons[0]}-{seasons[-1]}. {fix}"
            )
        return seasons


def _days(cube: xr.DataArray) -> Dates:
    return np.asarray(cube["time"].values, "datetime64[D]")


def _climatology(refet: xr.DataArray, years: tuple[int, int]) -> xr.DataArray:
    wanted, held = year_range("fill_refet", years), year_of(refet["time"].values)
    if wanted[0] < held[0] or wanted[-1] > held[-1]:
        raise DrycastError(
            f"The RefET covers {describe_period(refet)}, so it has no climatology for "
            f"{wanted[0]}-{wanted[-1]}. Fill from years within that (fill_refet, --fill-refet)."
        )
    part = refet.isel(time=slice(*np.searchsorted(held, [wanted[0], wanted[-1] + 1])))
    return apply_kernel(daily_means, part, calendar_day(part["time"]), np.arange(365))["mean"]
