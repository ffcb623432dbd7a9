"""The season under way on a date, and the years that may stand in for the rest of it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from drycast.cube import as_cube, on_places, whole_number
from drycast.cube.space import place_dims
from drycast.cube.time import (
    EARLIEST_OUTLOOK,
    Date,
    Numbers,
    as_day,
    date_text,
    days_in_step,
    dekad_number,
    first_day,
    last_day,
    last_whole,
    nearest_season,
    step_number,
    year_of,
)
from drycast.errors import DrycastError, warn
from drycast.forecasts.months import years_text
from drycast.forecasts.wrsi.hindcast import ENOUGH_SEASONS, FEWEST_SEASONS
from drycast.forecasts.wrsi.scenario_weights import Weights, weights_now
from drycast.indices.wrsi import Cropping
from drycast_kernels.wrsi import SPIN_UP


@dataclass(frozen=True)
class Season:
    cropping: Cropping  # nothing after the date is in it
    year: int
    scenarios: Numbers  # none if the record is too short
    before_start: bool = False  # whether a crop that has not started is forecast

    @classmethod
    def on(
        cls,
        as_of: Date | None,
        cropping: Cropping,
        seasons: tuple[int, int] | None,
        year: int | None = None,
        before_start: bool = False,
    ) -> Self:
        first, last = cropping.dekads
        day = last_day(last, "dekad") if as_of is None else np.datetime64(as_day(as_of))
        fill = f" {_filling(cropping)}" if cropping.behind == "RefET" else ""
        if as_of is None and cropping.behind:
            shown = f"the season is shown to {date_text(day)}"
            warn(f"The {cropping.behind} ends first, so {shown}.{fill}")
        whole = last_whole("dekad", date_text(day))
        if not first <= whole <= last:
            raise DrycastError(
                f"Rain and RefET share the days {date_text(first_day(first, 'dekad'))} to "
                f"{date_text(last_day(last, 'dekad'))}, so there is no monitoring as of "
                f"{date_text(day)}. Choose a date in that period, or bring the data up to date."
                + fill
            )
        year = _year(year, day, whole, cropping.window, before_start)
        if dekad_number(year, cropping.window[0]) < first:
            raise DrycastError(
                f"The {year} season's window opens before the record does, on "
                f"{date_text(first_day(first, 'dekad'))}. Use a record that begins earlier."
            )
        scenarios = _scenario_years(cropping, seasons, year)
        if not len(scenarios) and cropping.given_lgp is None:
            raise DrycastError(
                "lgp='auto' needs past seasons, and there are too few. Give the LGP."
            )
        if not len(scenarios) and cropping.given_start is None:
            raise DrycastError(
                "usual_start='auto' needs past seasons, and there are too few. Give the usual "
                "start as a dekad, or leave it out."
            )
        return cls(cropping.until(whole).in_climate_of(scenarios), year, scenarios, before_start)

    @property
    def last_day(self) -> str:
        """The last day of data used."""
        return date_text(last_day(self.cropping.dekads[1], "dekad"))

    @property
    def position(self) -> int:
        """Where in the record the window opens."""
        return int(self.cropping.opens(np.array([self.year]))[0])

    @property
    def elapsed(self) -> int:
        """Whole dekads since the window opened; negative if it has yet to."""
        return self.cropping.precip.sizes["time"] - self.position

    def arguments(self, forecast: xr.DataArray | None) -> tuple[Any, ...]:
        """What the kernels that finish the season with each scenario take first."""
        # With no scenarios, one year from before the record makes every forecast missing.
        years = self.scenarios if len(self.scenarios) else [self.year - FEWEST_SEASONS - 1]
        cell = self.cropping.arguments(np.asarray(years), "scenario")
        return *cell, self.position, self._rain_ahead(forecast), self.before_start

    def what_was_filled(self, start: xr.DataArray) -> dict[str, xr.DataArray]:
        """Which of this season's dekads have climatology for RefET, and how many earlier ones."""
        if (filled := self.cropping.filled) is None:
            return {}
        since = max(0, min(self.position - SPIN_UP, filled.sizes["time"] - 1))
        own = self.cropping.what_was_filled(self.position, start, since)
        past = (filled.isel(time=slice(since)) > 0).sum("time").astype(np.int16)
        return own | {"filled_past_dekads": past}

    def weights(self, weights: Weights | None) -> xr.DataArray:
        """The weight of each scenario, as of the first day not yet observed."""
        if not len(self.scenarios):
            return xr.DataArray([1.0], dims="scenario")
        return weights_now(weights, self.cropping, self.scenarios, self.year, self.elapsed)

    def _rain_ahead(self, forecast: xr.DataArray | None) -> xr.DataArray:
        """For each coming dekad, the rain that a forecast gives and the share that it covers."""
        if forecast is None:
            return xr.DataArray(np.zeros((1, 2), np.float32), dims=("ahead", "part"))
        rain = as_cube(forecast, "precip")
        if rain.attrs["step"] == "month":
            raise DrycastError("The rain forecast is monthly. Give one by day, pentad or dekad.")
        if extra := set(rain.dims) - {"time", *place_dims(rain), *self.cropping.precip.dims}:
            raise DrycastError(
                f"The rain forecast also varies by {', '.join(map(str, extra))}. "
                "Give one member, or the ensemble's mean."
            )
        ahead = step_number(rain["time"].values, "dekad") - self.cropping.dekads[1] - 1
        if ahead[-1] < 0 or ahead[0] > 1:
            raise DrycastError(
                f"The rain forecast covers {date_text(rain['time'][0])} to "
                f"{date_text(rain['time'][-1])}, but the observations end on {self.last_day}. "
                "Give a forecast that begins within two dekads of that day and runs past it."
            )
        rain = on_places(rain, self.cropping.precip, "The rain forecast").reset_coords(drop=True)
        lengths = (days_in_step(rain["time"].values, x) for x in (rain.attrs["step"], "dekad"))
        share = rain.notnull() * xr.DataArray(np.divide(*lengths), dims="time")
        parts = xr.concat([rain.fillna(0), share], "part")
        dekads = [parts.isel(time=ahead == n).sum("time") for n in range(ahead[-1] + 1)]
        return xr.concat(dekads, "ahead").round(6)


def _year(
    asked: int | None, day: Any, whole: int, window: tuple[int, int], before_start: bool
) -> int:
    """The season to show on a `day`, by which the dekad numbered `whole` has ended."""
    opened = (int(step_number(day, "dekad")) - dekad_number(0, window[0])) // 36
    if asked is None:
        return max(opened, nearest_season(whole, window)) if before_start else opened
    year = whole_number(asked, "season", 1700, 2200)
    opens = dekad_number(year, window[0])
    said = f"The {year} season's window opens on {date_text(first_day(opens, 'dekad'))}"
    if opens - whole - 1 > EARLIEST_OUTLOOK:
        raise DrycastError(
            f"{said}, over three months after the data end on {date_text(last_day(whole, 'dekad'))}"
            ". Choose an earlier season or a later date."
        )
    if year > opened and not before_start:
        raise DrycastError(f"{said}. For an Outlook before then, add before_start=True.")
    return year


def _filling(cropping: Cropping) -> str:
    first, last = year_of(cropping.refet["time"].values[[0, -1]])
    return (
        f"To go as far as the rain, on RefET's climatology, add --fill-refet {first}-{last} "
        "(in Python, fill_refet=)."
    )


def _scenario_years(cropping: Cropping, seasons: tuple[int, int] | None, year: int) -> Numbers:
    asked = cropping.opened_years() if seasons is None else cropping.years(seasons)
    years = asked[asked < year]
    if seasons is not None and asked[-1] > year:
        warn(f"The seasons {years_text(asked[asked > year])} lie after the date, so are not used.")
    if len(years) < FEWEST_SEASONS - 1:
        if seasons is not None:
            raise DrycastError(
                f"Too few seasons: {len(years)} of {years_text(asked)} came before the {year} "
                "season. Choose earlier scenario years, or more of them."
            )
        warn("The record has too few past seasons for a forecast: only the state to date is given.")
        return years[:0]
    if len(years) < ENOUGH_SEASONS:
        warn(f"Only {len(years)} past seasons serve as scenarios, so the outlook is rough.")
    return years
