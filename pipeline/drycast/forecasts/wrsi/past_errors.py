"""How past forecasts from the same point of the season fared, and so where today's has skill."""

from functools import cached_property

import numpy as np
import xarray as xr

from drycast.forecasts.wrsi.by_date import USEFUL_SKILL, replay_on
from drycast.forecasts.wrsi.hindcast import APPROACHES, ENOUGH_SEASONS, FEWEST_SEASONS, axis, replay
from drycast.forecasts.wrsi.scenario_weights import Weights
from drycast.forecasts.wrsi.season import Season
from drycast_kernels.wrsi import FIRST_FORECAST, Status

SMALL_ERROR = 2  # WRSI points
SETTLED_CHANCE = 0.9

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
        past = self._by_lead
        errors = past.where(past["lead"] == state["observed"]).sum("lead", min_count=1)
        errors = errors.where(state["status"] != Status.COMPLETE, 0)
        errors["climatology_rmse"] = self._climatology_rmse
        return errors.where(state["wrsi_to_date"].notnull())

    def today(self, state: xr.Dataset) -> xr.Dataset:
        """Likewise and, where a crop is forecast before its start, on this date."""
        season, errors = self._season, self.of_crops(state)
        if not (self.known and season.before_start):
            return errors
        status, is_outlook = state["status"], axis("approach", APPROACHES)["approach"] == "outlook"
        if season.elapsed < season.cropping.window_length + FIRST_FORECAST:
            date = xr.DataArray([season.elapsed], dims="issued")
            past = replay_on(season.cropping, season.scenarios, date, self._weights)
            past, waiting = past[_SCORES].squeeze("issued"), status == Status.YET_TO_START
            climate = errors["climatology_rmse"].where(~waiting, past["climatology_rmse"])
            errors = errors.where(~(waiting & is_outlook), past).assign(climatology_rmse=climate)
        over = (status == Status.NO_START) & is_outlook
        return errors.assign(errors[["rmse", "bias"]].where(~over, 0))

    @cached_property
    def _hindcast(self) -> xr.Dataset:
        return replay(self._season.cropping, self._season.scenarios, self._weights)

    @cached_property
    def _by_lead(self) -> xr.Dataset:
        scores = self._hindcast[["rmse", "bias", "seasons_scored"]]
        return scores.sel(subset="all", drop=True).rename(observed="lead")

    @cached_property
    def _climatology_rmse(self) -> xr.DataArray:
        """That of forecasting each season by the mean of the others."""
        wrsi = self._hindcast["wrsi"].astype(np.float64)
        count = wrsi.count("season")
        count = count.where(count > 1)
        squares = ((wrsi - wrsi.sum("season") / count) ** 2).sum("season")
        return ((squares * count) ** 0.5 / (count - 1)).astype(np.float32)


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
