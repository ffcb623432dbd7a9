"""What was known of each district's season on a date: its Outlook, its SPI and its rain so far."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import Districts, label, named
from drycast.cube.space import Zones, cell_edges, is_grid, joined, place_dims
from drycast.cube.time import (
    Numbers,
    date_text,
    dekad_number,
    first_day,
    last_day,
    last_whole,
)
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts.wrsi.by_date import district_seasons, informed_outlook
from drycast.forecasts.wrsi.issue_dates import issue_axis, monthly_dates
from drycast.forecasts.wrsi.outlook import outlook
from drycast.forecasts.wrsi.whole_years import districts_now
from drycast.indices.standardized import spi
from drycast.indices.wrsi import Cropping

END = "end"  # in place of a date: when every crop has ended
_WHOLE_AREA = "the whole area"
_TRACE = 10  # mm, added before a logarithm, as a season's first dekads may have no rain
_RULES = ("model", "restart", "wilt_soil_water", "wilt_wrsi")  # which no hindcast has verified


class Indicators:
    """From the arguments of `outlook`. Results are computed, over `issued`, `season`, `district`.

    With no zones, a grid is one district, and so is each station.
    """

    def __init__(
        self,
        arguments: Mapping[str, Any],
        zones: Zones | None = None,
        cropland: xr.DataArray | None = None,
    ) -> None:
        self._arguments = {key: x for key, x in arguments.items() if key not in _RULES}
        self._arguments["before_start"] = True
        if not place_dims(rain := arguments["precip"]):
            self._arguments["precip"] = rain.expand_dims(station=["the series"], axis=1)
        as_of = arguments.get("as_of")
        cropping = Cropping.of(self._arguments | {"as_of": as_of}, monitoring=True)
        self.cropping = cropping.until(last_whole("dekad", as_of)) if as_of else cropping
        like = cropping.precip.isel(time=0)
        if zones is None and is_grid(like):
            lat, lon = cell_edges(like)
            zones = Zones([_WHOLE_AREA], [shapely.box(lon[0], lat[0], lon[-1], lat[-1])])
        self.zones = zones and joined(zones)
        self.districts = Districts(self.zones, like, cropland)
        if len(cut := self.names[self.districts.on_grid < 0.5]):
            warn(f"The grid reaches under half of {first_few(cut)}, and stands for the rest too.")

    @property
    def names(self) -> NDArray[Any]:
        return self.districts.on_grid["district"].values

    def filled_note(self) -> str:
        """What a picture must say if some of the RefET is climatology."""
        if (days := self.cropping.filled) is None:
            return ""
        count = int((days > 0).any(place_dims(days)).sum())
        years = "{}-{}".format(*self.cropping.attrs["fill_refet"])
        return f"RefET filled from its {years} climatology in {count:,} dekad(s)." * bool(count)

    def holding(self, lon: float, lat: float) -> list[str]:
        """The district at a point."""
        shapes = dict(zip(*self.zones, strict=True)) if self.zones else {}
        found = [
            x for x in self.names if x in shapes and shapely.intersects_xy(shapes[x], lon, lat)
        ]
        if not found:
            raise DrycastError(
                f"No district holds the point {lon:g} {lat:g}. Give longitude first, or name the "
                "district or station with --station."
            )
        return found

    def dates(self, issued: Sequence[str]) -> xr.DataArray:
        """Whole dekads since the window opened, by `issued`, in order. By default, each month's."""
        elapsed = issue_axis(list(issued) or monthly_dates(self.cropping), self.cropping)
        return elapsed.sortby(elapsed)

    @cached_property
    def _outlook(self) -> xr.Dataset:
        found = outlook(**self._arguments)
        if "seasons" not in found.attrs:
            raise DrycastError("Too few years: the record has no past seasons. Use a longer one.")
        return found

    @property
    def season(self) -> int:
        """The season that a monitor shows."""
        return int(self._outlook.attrs["season"])

    @property
    def earlier_seasons(self) -> Numbers:
        return self._outlook["scenario"].values

    @property
    def today(self) -> xr.DataArray:
        """The date that the season has reached, in the form of `dates`."""
        next_dekad = self.cropping.dekads[1] + 1
        longest = self.cropping.longest_season
        elapsed = min(next_dekad - dekad_number(self.season, self.cropping.window[0]), longest)
        name = END if elapsed == longest else date_text(first_day(next_dekad, "dekad"))[5:]
        return xr.DataArray([elapsed], {"issued": np.array([name], object)})

    def with_today(self, dates: xr.DataArray) -> tuple[xr.DataArray, int]:
        """`dates` with today's and the season's end, and the position of today's."""
        end = xr.DataArray([self.cropping.longest_season], {"issued": np.array([END], object)})
        every = xr.concat([dates, self.today, end], "issued")
        # Today is late in its season, and a date of the same name would come before the next one.
        every = every.isel(issued=~every.indexes["issued"].duplicated("last"))
        every = every.isel(issued=np.unique(every, return_index=True)[1])
        return every, int(np.searchsorted(every, self.today.item()))

    @property
    def attrs(self) -> dict[str, Any]:
        """The crop, the season, the date and the inputs."""
        return {key: x for key, x in self._outlook.attrs.items() if key != "before_start"}

    def now(self) -> xr.Dataset:
        """The season's `outlook`, `scenario_wrsi` and `weights`, today."""
        return districts_now(self._outlook, self.districts).compute()

    def _outlook_on(self, elapsed: int) -> xr.DataArray:
        """The season's Outlook on an earlier date, as it is replayed: with no forecast of rain."""
        day = last_day(dekad_number(self.season, self.cropping.window[0]) + elapsed - 1, "dekad")
        then: dict[str, Any] = {"as_of": date_text(day), "season": self.season, "forecast": None}
        found = outlook(**self._arguments | then)
        return districts_now(found, self.districts)["outlook"].compute()

    def replay(self, years: Numbers, elapsed: xr.DataArray) -> xr.Dataset:
        """The part of `hindcast_by_date` that a harvest or a trigger needs."""
        cropping, weights = self.cropping.in_climate_of(years), self._arguments.get("weights")
        found = district_seasons(cropping, years, elapsed, weights, self.districts).compute()
        return found.assign_coords(elapsed=elapsed)

    def earlier(self, name: str, elapsed: xr.DataArray, months: int) -> xr.DataArray:
        """The "outlook", the "spi" of so many `months` or the "rain" of earlier seasons."""
        years = self.earlier_seasons
        if name == "outlook":
            return informed_outlook(self.replay(years, elapsed)).isel(issued=0)
        return self._of_rain(name, years, elapsed, months)

    def this_season(self, name: str, elapsed: xr.DataArray, months: int) -> xr.DataArray:
        """Likewise, of the season under way, on a date that it has reached."""
        if name == "outlook":
            return self._outlook_on(elapsed.item())
        return self._of_rain(name, np.array([self.season]), elapsed, months).isel(season=0)

    def _of_rain(
        self, name: str, years: Numbers, elapsed: xr.DataArray, months: int
    ) -> xr.DataArray:
        if name == "rain":
            return self._rain_to(years, elapsed).isel(issued=0)
        return self._spi(years, elapsed, months, self.earlier_seasons).isel(issued=0)

    def candidates(self, replay: xr.Dataset, months: int) -> xr.DataArray:
        """All three, by `indicator`, on the seasons and dates of a `replay`."""
        years, elapsed = replay["season"].values, replay["elapsed"].reset_coords(drop=True)
        rain = self._spi(years, elapsed, months, years), self._rain_to(years, elapsed)
        every = [x.reset_coords(drop=True) for x in (informed_outlook(replay), *rain)]
        names = np.array(["outlook", "spi", "rain"], object)
        return xr.concat(every, "indicator").assign_coords(indicator=names, elapsed=elapsed)

    def log_rain(self, years: Sequence[int] | Numbers, elapsed: xr.DataArray) -> xr.DataArray:
        """A yield answers to rain's ratio to the usual, more than to its difference."""
        rain = self._rain_to(np.asarray(years), elapsed).where(elapsed > 0, 0)
        rain = rain.assign_coords(elapsed=elapsed)
        return named(rain.copy(data=np.log(rain.values + _TRACE)), "rain", "seasonal rain")

    def _rain_to(self, years: Numbers, elapsed: xr.DataArray) -> xr.DataArray:
        """From the window's opening to each date, or to the last day on which a crop may grow."""
        longest = min(36, self.cropping.longest_season)
        dekads = xr.DataArray(np.arange(longest), dims="dekad")
        totals = self._at(self._rain, years, dekads).cumsum("dekad", skipna=False)
        found = totals.isel(dekad=elapsed.clip(1, longest) - 1).where(elapsed > 0)
        return named(found, "rain", "rain since the window opened", "mm").transpose("issued", ...)

    def _spi(
        self, years: Numbers, elapsed: xr.DataArray, months: int, fitted: Numbers
    ) -> xr.DataArray:
        """Of the district's rain in the `months` before each date."""
        calibration = int(fitted[0]), int(fitted[-1])
        index = spi(self._rain, scale=3 * months, step="dekad", calibration=calibration)
        index = index.rename(station="district").reset_coords(drop=True)
        found = self._at(index, years, elapsed - 1).transpose("issued", ...)
        return found.drop_attrs().assign_attrs(label(f"{months}-month SPI"))

    @cached_property
    def _rain(self) -> xr.DataArray:
        rain = self.cropping.precip
        return self.districts.mean(rain).compute().assign_attrs(rain.attrs)

    def _at(self, series: xr.DataArray, years: Numbers, dekads: xr.DataArray) -> xr.DataArray:
        """Its values so many `dekads` after each window opens; NaN beyond the record."""
        at = self.cropping.opens(years) + dekads
        inside = (at >= 0) & (at < series.sizes["time"])
        return series.drop_vars("time").isel(time=at.where(inside, 0)).where(inside)
