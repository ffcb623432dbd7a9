"""The season under way: its state to date, and how it may end."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, label, labelled, merged, provenance
from drycast.cube.time import Date
from drycast.forecasts import ensemble
from drycast.forecasts.weights import weights_note
from drycast.forecasts.wrsi.hindcast import FEWEST_SEASONS, QUANTILES, axis, replay
from drycast.forecasts.wrsi.hindcast import LABELS as HINDCAST_LABELS
from drycast.forecasts.wrsi.scenario_weights import Weights, describe
from drycast.forecasts.wrsi.season import Season
from drycast.indices.wrsi import Cropping, Lgp, Map, Model
from drycast_kernels.wrsi import (
    DRY_BELOW,
    FIRST_FORECAST,
    MOST_NO_STARTS,
    Status,
    season_scenarios,
    season_to_date,
)

STAGES = ("initial", "vegetative", "flowering", "ripening")
FAILURE_BELOW = 50
TOTALS = ("aet", "requirement", "deficit", "surplus")

LABELS = HINDCAST_LABELS | {
    "observed": label("dekads of the crop already observed"),
    "wrsi_to_date": label("WRSI to date", "percent"),
    "extended": label("Extended WRSI: the season finished with mean weather", "percent"),
    "outlook": label("WRSI Outlook: the mean of the scenarios", "percent"),
    "scenario_wrsi": label("end-of-season WRSI with each past season's weather", "percent"),
    "past_start": label("each scenario year's own start of season, as a dekad of the year"),
    "scenario_lost": label("1 where a gap costs the year its scenario or its own WRSI"),
    "filled_past_dekads": label("dekads before this season whose reference ET was filled"),
    "weights": label("weight of each scenario"),
    "probability_of_failure": label("probability that WRSI ends below 50"),
    "probability_below_normal": label("probability that WRSI ends below 90% of its median"),
    "probability_of_start": label("probability that the season starts in its window"),
    "median_wrsi": label("median end-of-season WRSI of the scenario years", "percent"),
    "last_year_wrsi": label("end-of-season WRSI of the season before", "percent"),
    "percent_of_median": label("Extended WRSI as a percent of the median", "percent"),
    "outlook_percent_of_median": label("Outlook as a percent of the median", "percent"),
    "percent_of_last_year": label("Extended WRSI as a percent of last year's", "percent"),
    "start_anomaly": label("dekads by which the start is later than the median"),
    "dekads_overdue": label("dekads by which an awaited start is already late", "1"),
    "progress": label("share of the growing period that has passed", "percent"),
    "soil_water_index": label("soil water as a share of capacity", "percent"),
    "largest_deficit": label("largest deficit in one dekad", "mm"),
    "largest_surplus": label("largest surplus in one dekad", "mm"),
    "rmse": label("RMSE of past forecasts at this cell's present lead", "percent"),
    "bias": label("bias of past forecasts at this cell's present lead", "percent"),
}
LABELS |= {
    f"{name}_by_stage": label(f"{LABELS[name]['long_name']}, by growth stage", "mm")
    for name in TOTALS
}


def outlook(
    precip: xr.DataArray,
    refet: xr.DataArray | str,
    *,
    whc: Map,
    lgp: Lgp,
    crop: str,
    window: tuple[int, int],
    as_of: Date | None = None,
    seasons: tuple[int, int] | None = None,
    weights: Weights | None = None,
    forecast: xr.DataArray | None = None,
    quantiles: Sequence[float] = QUANTILES,
    model: Model = "turner",
    usual_start: Map | None = None,
    restart: bool = False,
    wilt_soil_water: float | None = None,
    wilt_wrsi: float | None = None,
    fill_refet: tuple[int, int] | None = None,
) -> xr.Dataset:
    """Monitor the last season whose window opened by `as_of`, and forecast its end.

    The inputs are those of `wrsi`, and:

    Args:
        as_of: The last day of data to use; by default, the last on record. Nothing later is used.
        seasons: The scenario years; by default, every earlier season.
        weights: As in `hindcast`.
        forecast: Rain for the coming days, which takes the place of the scenarios' own.
        fill_refet: As in `wrsi`, so the season is shown as far as there is rain. It adds this
            season's `filled_days` and `filled_dekads`, and a count of `filled_past_dekads`.

    Returns:
        The state: `status`, `start`, `start_anomaly`, `dekads_overdue`, `progress`,
        `wrsi_to_date`, `soil_water_index`, and `aet`, `requirement`, `deficit` and `surplus`, also
        `_by_stage`.
        The forecasts: `extended`, `outlook`, `quantiles`, `probability_of_failure`,
        `probability_below_normal`, `probability_of_start`, percents of the median and of last year,
        and each scenario's `scenario_wrsi`, `weights`, `past_start` and `scenario_lost`. And
        `rmse(approach)` and `bias(approach)`, the hindcast's errors at each cell's present lead,
        unless the model or its options differ from the default, which is all that the hindcast
        runs.

    With the same scenario years, `outlook` equals the hindcast's. `extended` differs slightly,
    because the hindcast's mean weather includes the season that it forecasts.
    """
    cropping = Cropping.of(locals(), monitoring=True)
    season = Season.on(as_of, cropping, seasons)
    state = _state(season)
    ends = apply_kernel(season_scenarios, *season.arguments(forecast))
    if not len(season.scenarios):  # the cells already harvested are no fair sample of the rest
        ends = ends.assign({name: ends[name] * np.nan for name in ("extended", "scenario_wrsi")})
        ends["scenario_lost"] = xr.zeros_like(ends["scenario_lost"])
    result = state.assign(ends.drop_vars(["scenario_starts", "median_start"]).data_vars)
    result.update(_forecasts(ends, season.weights(weights), quantiles, weights is not None))
    result = result.assign(
        start=cropping.dekad_of_year(state["start"]),
        past_start=cropping.dekad_of_year(ends["past_start"]),
        start_anomaly=state["start"] - ends["median_start"],
        dekads_overdue=_overdue(season, state, ends),
        percent_of_median=_percent(ends["extended"], ends["median_wrsi"]),
        outlook_percent_of_median=_percent(result["outlook"], ends["median_wrsi"]),
        percent_of_last_year=_percent(ends["extended"], ends["last_year_wrsi"]),
        lgp=season.lgp,
        whc=cropping.whc,
    ).assign(season.what_was_filled(state["start"]))
    enough = cropping.longest_lgp > FIRST_FORECAST and len(season.scenarios) >= FEWEST_SEASONS
    if enough and cropping.options.can_hindcast:
        result = result.assign(_errors_at_lead(season, state, weights).data_vars)
    return labelled(result, LABELS, describe_run(season, weights, forecast))


def describe_run(
    season: Season, weights: Weights | None, forecast: xr.DataArray | None
) -> dict[str, Any]:
    attrs = merged(season.cropping.attrs, provenance(forecast=forecast), weights_note(weights))
    attrs |= season.cropping.options.rules
    attrs |= {"season": season.year, "as_of": season.last_day, "weighting": describe(weights)}
    if forecast is not None:
        attrs.setdefault("input_forecast", "given")
    if len(season.scenarios):
        attrs["seasons"] = season.scenarios[[0, -1]].tolist()
    return attrs


def _state(season: Season) -> xr.Dataset:
    arguments = season.cropping.arguments(np.array([season.year]), season.lgp)
    state = apply_kernel(season_to_date, *arguments, axis("stage", STAGES))
    state["deficit_by_stage"] = state["requirement_by_stage"] - state["aet_by_stage"]
    return state.assign({x: state[f"{x}_by_stage"].sum("stage", skipna=False) for x in TOTALS})


def usable_weights(outcomes: xr.DataArray, weights: xr.DataArray) -> tuple[xr.DataArray, ...]:
    """The weights, made equal wherever none of the years that they favour has an outcome."""
    ran = outcomes.notnull()
    stranded = ran.any("scenario") & ~(ran & (weights > 0)).any("scenario")
    return weights.where(~stranded, 1.0), stranded


def _forecasts(
    ends: xr.Dataset, given: xr.DataArray, levels: Sequence[float], weighted: bool
) -> dict[str, xr.DataArray]:
    outcomes, starts = ends["scenario_wrsi"], ends["scenario_starts"]
    weights, stranded = usable_weights(outcomes, given) if weighted else (given, given)
    normal = ends["median_wrsi"].astype(np.float64) * DRY_BELOW / 100
    return {
        "weights": given,
        "outlook": ensemble.mean(outcomes, weights),
        "quantiles": ensemble.quantiles(outcomes, weights, levels),
        "probability_of_failure": ensemble.chance_below(outcomes, weights, FAILURE_BELOW),
        "probability_below_normal": ensemble.chance_below(outcomes, weights, normal),
        "probability_of_start": ensemble.mean(starts, given),
    } | ({"no_analogue": stranded.astype(np.int8)} if weighted else {})


def _overdue(season: Season, state: xr.Dataset, ends: xr.Dataset) -> xr.DataArray:
    # A start in either of the last two dekads cannot have been confirmed yet.
    late = season.elapsed - (FIRST_FORECAST - 1) - ends["median_start"]
    waiting = (state["status"] == Status.YET_TO_START) & (ends["no_start_share"] <= MOST_NO_STARTS)
    return late.clip(0).where(waiting)


def failed_to_start(result: xr.Dataset) -> xr.DataArray:
    """Where there is no start, unless that is usual, as in a desert."""
    return (result["status"] == Status.NO_START) & ~(result["no_start_share"] > MOST_NO_STARTS)


def _percent(value: xr.DataArray, whole: xr.DataArray) -> xr.DataArray:
    return 100 * value / whole.where(whole > 0)


def _errors_at_lead(season: Season, state: xr.Dataset, weights: Weights | None) -> xr.Dataset:
    if isinstance(weights, xr.DataArray) and "season" not in weights.dims:
        weights = None  # one season's weights say nothing about the others
    past = replay(season.cropping, season.scenarios, season.lgp, weights)
    past = past[["rmse", "bias"]].sel(subset="all", drop=True).rename(observed="lead")
    now = past.where(past["lead"] == state["observed"]).sum("lead", min_count=1)
    now = now.where(state["status"] != Status.COMPLETE, 0)
    return now.where(state["wrsi_to_date"].notnull())
