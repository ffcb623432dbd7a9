"""The season under way: its state to date, and how it may end."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, label, labelled, merged, provenance
from drycast.cube.time import Date
from drycast.forecasts import ensemble
from drycast.forecasts.weights import weights_note
from drycast.forecasts.wrsi.by_date import LABELS as HINDCAST_LABELS
from drycast.forecasts.wrsi.hindcast import QUANTILES, axis
from drycast.forecasts.wrsi.past_errors import PastErrors, skilful
from drycast.forecasts.wrsi.scenario_weights import Weights, describe, usable_weights
from drycast.forecasts.wrsi.season import Season
from drycast.indices.wrsi import Cropping, Lgp, Map, Model, UsualStart
from drycast_kernels.wrsi import (
    DRY_BELOW,
    FAILURE_BELOW,
    FIRST_FORECAST,
    MOST_NO_STARTS,
    Status,
    season_scenarios,
    season_to_date,
)

STAGES = ("initial", "vegetative", "flowering", "ripening")
TOTALS = ("aet", "requirement", "deficit", "surplus")

LABELS = HINDCAST_LABELS | {
    "observed": label("dekads of the crop already observed"),
    "wrsi_to_date": label("WRSI to date", "percent"),
    "extended": label("Extended WRSI: the season finished with mean weather", "percent"),
    "past_start": label("each scenario year's own start of season, as a dekad of the year"),
    "scenario_lost": label("1 where a gap costs the year its scenario or its own WRSI"),
    "filled_past_dekads": label("dekads before this season whose reference ET was filled"),
    "probability_of_start": label("probability that the season starts in its window"),
    "last_year_wrsi": label("end-of-season WRSI of the season before", "percent"),
    "percent_of_median": label("Extended WRSI as a percent of the median", "percent"),
    "outlook_percent_of_median": label("Outlook as a percent of the median", "percent"),
    "percent_of_last_year": label("Extended WRSI as a percent of last year's", "percent"),
    "start_anomaly": label("dekads by which the start is later than the median"),
    "dekads_overdue": label("dekads by which an awaited start is already late", "1"),
    "awaiting_confirmation": label(
        "1 where the rain of a start has come, but not yet what follows"
    ),
    "progress": label("share of the growing period that has passed", "percent"),
    "soil_water_index": label("soil water as a share of capacity", "percent"),
    "largest_deficit": label("largest deficit in one dekad", "mm"),
    "largest_surplus": label("largest surplus in one dekad", "mm"),
    "rmse": label("RMSE of past forecasts at this cell's present lead", "percent"),
    "bias": label("bias of past forecasts at this cell's present lead", "percent"),
    "skilful": label("1 where the forecast has demonstrated skill, or its outcome is settled"),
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
    usual_start: UsualStart | None = None,
    restart: bool = False,
    wilt_soil_water: float | None = None,
    wilt_wrsi: float | None = None,
    fill_refet: tuple[int, int] | None = None,
    before_start: bool = False,
    season: int | None = None,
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
        before_start: Also forecast where no start is confirmed. Every scenario year then finds its
            own start, and gives WRSI 0 if it finds none; so does a window that closed without one.
            A start that awaits confirmation then has no `dekads_overdue`. Between two windows,
            the season shown is the nearer one, from three months before it opens.
        season: The season to show, by the year in which its window opens. With `before_start`,
            that may be up to three months away.

    Returns:
        The state: `status`, `start`, `start_anomaly`, `dekads_overdue`, `awaiting_confirmation`,
        `progress`, `wrsi_to_date`, `soil_water_index`, and `aet`, `requirement`, `deficit` and
        `surplus`, also `_by_stage`.
        The forecasts: `extended`, `outlook`, `quantiles`, `probability_of_failure`,
        `probability_below_normal`, `probability_of_start`, percents of the median and of last year,
        and each scenario's `scenario_wrsi`, `weights`, `past_start` and `scenario_lost`. And
        `rmse(approach)` and `bias(approach)`, the hindcast's errors at each cell's present lead,
        or before its start those of `hindcast_by_date` on this date, and `climatology_rmse`. They
        are left out with another model, restart or wilting, which the hindcasts do not run.
        `skilful(approach)` is 0 where maps show a forecast in grey.

    With the same scenario years, `outlook` equals the hindcasts'. `extended` differs slightly,
    because the hindcast's mean weather includes the season that it forecasts.
    """
    cropping = Cropping.of(locals(), monitoring=True)
    now = Season.on(as_of, cropping, seasons, season, before_start)
    result = with_errors(forecast_of(now, weights, forecast, quantiles), PastErrors(now, weights))
    return labelled(result, LABELS, describe_run(now, weights, forecast))


def forecast_of(
    now: Season,
    weights: Weights | None,
    forecast: xr.DataArray | None = None,
    quantiles: Sequence[float] = QUANTILES,
    ages: int = 0,
) -> xr.Dataset:
    """`outlook` on checked inputs, without its hindcast. Given `ages`, it has their `paths`."""
    cropping, state = now.cropping, _state(now)
    ends = apply_kernel(season_scenarios, *now.arguments(forecast), np.arange(ages))
    ends = ends if ages else ends.drop_vars("paths")
    if not len(now.scenarios):  # the cells already harvested are no fair sample of the rest
        ends = ends.assign({name: ends[name] * np.nan for name in ("extended", "scenario_wrsi")})
        ends["scenario_lost"] = xr.zeros_like(ends["scenario_lost"])
    result = state.assign(ends.drop_vars(["scenario_starts", "median_start"]).data_vars)
    result.update(_forecasts(ends, now.weights(weights), quantiles, weights is not None))
    usual = like_median(result, now.before_start)
    return result.assign(
        start=cropping.dekad_of_year(state["start"]),
        past_start=cropping.dekad_of_year(ends["past_start"]),
        start_anomaly=state["start"] - ends["median_start"],
        dekads_overdue=_overdue(now, state, ends),
        percent_of_median=_percent(ends["extended"], ends["median_wrsi"]),
        outlook_percent_of_median=_percent(result["outlook"], usual),
        percent_of_last_year=_percent(ends["extended"], ends["last_year_wrsi"]),
    ).assign(cropping.maps | now.what_was_filled(state["start"]))


def with_errors(result: xr.Dataset, past: PastErrors) -> xr.Dataset:
    errors = past.today(result)
    told = errors.drop_vars("seasons_scored").data_vars if past.known else {}
    return result.assign(told).assign(skilful=skilful(result, errors))


def describe_run(
    season: Season, weights: Weights | None, forecast: xr.DataArray | None
) -> dict[str, Any]:
    attrs = merged(season.cropping.attrs, provenance(forecast=forecast), weights_note(weights))
    attrs |= season.cropping.options.rules
    attrs |= {"season": season.year, "as_of": season.last_day, "weighting": describe(weights)}
    if forecast is not None:
        attrs.setdefault("input_forecast", "given")
    if season.before_start:
        attrs["before_start"] = 1
    if len(season.scenarios):
        attrs["seasons"] = season.scenarios[[0, -1]].tolist()
    return attrs


def _state(season: Season) -> xr.Dataset:
    arguments = season.cropping.arguments(np.array([season.year]))
    state = apply_kernel(season_to_date, *arguments, axis("stage", STAGES))
    state["deficit_by_stage"] = state["requirement_by_stage"] - state["aet_by_stage"]
    return state.assign({x: state[f"{x}_by_stage"].sum("stage", skipna=False) for x in TOTALS})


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
    if season.before_start:
        late = late.where(ends["awaiting_confirmation"] == 0, 0)
    return late.clip(0).where(waiting)


def failed_to_start(result: xr.Dataset) -> xr.DataArray:
    """Where there is no start, unless that is usual, as in a desert."""
    return (result["status"] == Status.NO_START) & ~(result["no_start_share"] > MOST_NO_STARTS)


def is_desert(result: xr.Dataset) -> xr.DataArray:
    """Where a season under way has no start, and that is common."""
    unstarted = result["status"].isin([Status.NO_START, Status.YET_TO_START])
    return unstarted & (result["no_start_share"] > MOST_NO_STARTS)


def is_overdue(result: xr.Dataset) -> xr.DataArray:
    """Where a start is later than usual, and its first rain has not come either."""
    return (result["dekads_overdue"] > 0) & ~is_awaiting(result)


def is_awaiting(result: xr.Dataset) -> xr.DataArray:
    """Where the first rain of a start has come. The first release's results do not say."""
    return result.get("awaiting_confirmation", xr.zeros_like(result["status"])) > 0


def like_median(result: xr.Dataset, before_start: bool) -> xr.DataArray:
    """What the Outlook is compared with. Before a start, both count the seasons with none as 0."""
    median = result["median_wrsi"]
    if not before_start:
        return median
    return median.where(
        result["start"].notnull(), median.fillna(0) * (1 - result["no_start_share"])
    )


def _percent(value: xr.DataArray, whole: xr.DataArray) -> xr.DataArray:
    return 100 * value / whole.where(whole > 0)
