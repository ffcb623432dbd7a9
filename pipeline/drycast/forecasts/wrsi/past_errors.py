"""How past forecasts from the same point of the season fared, and so where today's has skill."""

from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import named
from drycast.cube.time import date_text, dekad_number, last_day
from drycast.forecasts.weights import Tilting
from drycast.forecasts.wrsi.by_date import USEFUL_SKILL, replay_on
from drycast.forecasts.wrsi.hindcast import APPROACHES, ENOUGH_SEASONS, FEWEST_SEASONS, axis, replay
from drycast.forecasts.wrsi.scenario_weights import Weights, weights_by_lead
from drycast.forecasts.wrsi.season import Season
from drycast_kernels.wrsi import FIRST_FORECAST, Status

SMALL_ERROR = 2  # WRSI points
SETTLED_CHANCE = 0.9

_SEARCHED = 8  # dekads after its window, which the search for a start may read
_SCORES = ["rmse", "bias", "climatology_rmse", "seasons_scored"]


class PastErrors:
    """The hindcast of a season's scenario years. It serves every lead, so earlier dekads too."""

    def __init__(self, season: Season, weights: Weights | None) -> None:
        # One season's weights say nothing about the others.
        own = isinstance(weights, xr.DataArray) and "season" not in weights.dims
        self._season, self._weights = season, None if own else weights

    @property
    def known(self) -> bool:
        cropping = self._season.cropping
        enough = len(self._season.scenarios) >= FEWEST_SEASONS
        return enough and cropping.longest_lgp > FIRST_FORECAST and cropping.options.can_hindcast

    def of_crops(self, state: xr.Dataset) -> xr.Dataset:
        """At the lead of each crop that has started."""
        if not self.known or self._season.elapsed < FIRST_FORECAST:
            nothing = xr.full_like(state["start"], np.nan)
            by_approach = nothing.expand_dims(approach=list(APPROACHES))
            return xr.Dataset(dict.fromkeys(_SCORES, by_approach) | {"climatology_rmse": nothing})
        past = self.scores[["rmse", "bias", "seasons_scored"]]
        errors = past.where(past["lead"] == state["observed"]).sum("lead", min_count=1)
        errors = errors.where(state["status"] != Status.COMPLETE, 0)
        errors["climatology_rmse"] = self.scores["climatology_rmse"]
        return errors.where(state["wrsi_to_date"].notnull())

    def today(self, state: xr.Dataset) -> xr.Dataset:
        """Likewise and, where a crop is forecast before its start, on this date."""
        season, errors = self._season, self.of_crops(state)
        if not (self.known and season.before_start):
            return errors
        status, is_outlook = state["status"], axis("approach", APPROACHES)["approach"] == "outlook"
        if season.elapsed < season.cropping.window_length + FIRST_FORECAST:
            date = xr.DataArray([season.elapsed], dims="issued")
            waiting = status == Status.YET_TO_START
            past = replay_on(season.cropping.only(waiting), season.scenarios, date, self._weights)
            past = past[_SCORES].squeeze("issued")
            climate = errors["climatology_rmse"].where(~waiting, past["climatology_rmse"])
            errors = errors.where(~(waiting & is_outlook), past).assign(climatology_rmse=climate)
        over = (status == Status.NO_START) & is_outlook
        return errors.assign(errors[["rmse", "bias"]].where(~over, 0))

    @property
    def lasts(self) -> bool:
        """Whether it is needed, and can serve later dekads. A tilt is fitted anew in each."""
        needed = self.known and self._season.elapsed >= FIRST_FORECAST
        return needed and not isinstance(self._weights, Tilting)

    @property
    def last_day(self) -> str:
        """That of the weather on which it can depend, through an "auto" LGP or start too."""
        cropping, last = self._season.cropping, self._season.scenarios[-1]
        dekads = max(36, cropping.window_length + max(cropping.longest_lgp, _SEARCHED))
        ends = dekad_number(last, cropping.window[0]) + dekads - 1
        normal = dekad_number(cropping.attrs.get("fill_refet", [last])[-1], 36)
        return date_text(last_day(min(max(ends, normal), cropping.dekads[1]), "dekad"))

    @property
    def settings(self) -> list[Any]:
        """All else on which it depends."""
        cropping, years = self._season.cropping, self._season.scenarios
        return [*cropping.settings, years, weights_by_lead(self._weights, cropping, years)]

    def take(self, kept: xr.Dataset) -> None:
        """Use a copy of `scores` from the same `settings`, and the same weather to `last_day`."""
        self.scores = unlabelled(kept)

    @cached_property
    def scores(self) -> xr.Dataset:
        """By `lead`."""
        hindcast = replay(self._season.cropping, self._season.scenarios, self._weights)
        scores = hindcast[["rmse", "bias", "seasons_scored", "no_start_share"]]
        scores = scores.sel(subset="all", drop=True)
        scores["climatology_rmse"] = _climatology_rmse(hindcast["wrsi"])
        return scores.rename(observed="lead").drop_attrs(deep=False)


def unlabelled(stored: xr.Dataset) -> xr.Dataset:
    """Without the marks of its store, which must not pass into another result."""
    bare = {name: (x.dims, x.data) for name, x in stored.items()}
    return stored.assign(bare).reset_coords(drop=True).drop_attrs(deep=False)


def _climatology_rmse(wrsi: xr.DataArray) -> xr.DataArray:
    """That of forecasting each season by the mean of the others."""
    wrsi, count = wrsi.astype(np.float64), wrsi.count("season")
    count = count.where(count > 1)
    squares = ((wrsi - wrsi.sum("season") / count) ** 2).sum("season")
    rmse = ((squares * count) ** 0.5 / (count - 1)).astype(np.float32)
    return named(rmse, "climatology_rmse", "RMSE of the mean of the other seasons", "percent")


def skilful(result: xr.Dataset, errors: xr.Dataset) -> xr.DataArray:
    """1 where an approach's forecast deserves to be shown.

    Either past forecasts beat climatology, or hardly erred; or the matter is settled whatever the
    skill: the season is over, or nearly every past year's weather would end it alike, or badly.
    """
    beats = errors["rmse"] <= (1 - USEFUL_SKILL) * errors["climatology_rmse"]
    proven = (beats | (errors["rmse"] < SMALL_ERROR)) & (errors["seasons_scored"] >= ENOUGH_SEASONS)
    ends = result["scenario_wrsi"]
    alike = abs(ends - result["outlook"]).fillna(0).max("scenario") < SMALL_ERROR
    doomed = result["probability_below_normal"] >= SETTLED_CHANCE - 1e-6
    settled = (alike | doomed) & (ends.count("scenario") >= ENOUGH_SEASONS)
    over = result["status"].isin([Status.COMPLETE, Status.NO_START])
    forecast = xr.concat([result[name] for name in APPROACHES], errors["approach"])
    return (forecast.notnull() & (proven | settled | over)).astype(np.int8)
