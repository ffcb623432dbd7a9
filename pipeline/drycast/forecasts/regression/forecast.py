"""`regression_forecast`: terciles as consensus outlooks give them, and how well they have done."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import (
    as_cube,
    flag_label,
    is_runs,
    label,
    labelled,
    provenance,
    vouched_for,
    whole_number,
)
from drycast.cube.time import Date, as_day, date_text, first_day, step_number
from drycast.errors import DrycastError, warn
from drycast.forecasts.ensemble import quantile_axis
from drycast.forecasts.months import Period
from drycast.forecasts.phases import check_lead
from drycast.forecasts.regression.rain import season_totals, stated_period
from drycast.forecasts.regression.terciles import left_out_forecasts
from drycast.forecasts.regression.timing import Schedule, plan
from drycast.forecasts.skill import demonstrated
from drycast.forecasts.weights import Predictors, by_regression, named_predictors
from drycast.indices.standardized import TRACE_RAIN
from drycast_kernels.reasons import Reason

DRY_BELOW = 10.0  # mm a month


class Tercile(IntEnum):
    UNKNOWN = 0
    BELOW = 1
    NORMAL = 2
    ABOVE = 3


_FORECAST = {
    "probability": label("probability of the tercile"),
    "expected_total": label("expected rain", "mm"),
    "quantiles": label("quantiles of the rain", "mm"),
    "mean_total": label("mean rain of the other years", "mm"),
    "edges": label("edges of the terciles of the other years", "mm"),
    "status": flag_label(Reason, "why there is no forecast"),
}
_LABELS = (
    _FORECAST
    | {f"hindcast_{name}": attrs for name, attrs in _FORECAST.items()}
    | {
        "total": label("observed rain", "mm"),
        "tercile": flag_label(Tercile, "observed tercile, by the other years"),
        "rps_skill": label("ranked probability skill score, against equal weights"),
        "roc_below": label("area under the ROC curve for rain below normal"),
        "roc_above": label("area under the ROC curve for rain above normal"),
        "correlation": label("correlation of the forecast departure from the mean with the rain"),
        "p_value": label("chance of hindcasts that agree so well with the rain, without skill"),
        "significant": label("skill that is unlikely to be chance"),
        "skilful": label("the hindcasts beat climatology by more than chance"),
        "significant_share": label("share of the field with P <= alpha"),
        "field_p_value": label("chance of so large a share without skill"),
    }
)


def regression_forecast(
    precip: xr.DataArray,
    predictors: Predictors,
    *,
    months: str | None = None,
    lead: int = 0,
    as_of: Date | None = None,
    seasons: tuple[int, int] | None = None,
    quantiles: Sequence[float] = (0.1, 0.5, 0.9),
    dry_below: float = DRY_BELOW,
    alpha: float = 0.1,
    permutations: int = 1000,
    seed: int = 0,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """Forecast the terciles of a season's rain with `weights.by_regression`, and hindcast the past.

    The forecast is the `probability` of each `category`, cut by the `edges` of the earlier years,
    with the `expected_total` and its `quantiles`. The `hindcast_` variables leave each year out of
    its own regression, scenarios and edges. Against the observed `total` and `tercile` they score
    `rps_skill`, `roc_below`, `roc_above` and `correlation`. A place's RPS skill is `significant`
    if it is above 0 with a `p_value` of `alpha` or less, and either the map has such a
    `field_p_value` or the place passes at that false-discovery rate. Trust it only if it is also
    `skilful`, which it is not on a map where chance explains most of the places that pass.

    Args:
        precip: A cube of rain; or one total or mean rate a year, as CPT and the IRI library lay
            them out, or over the dimension `season`.
        predictors: Indices, fields and models' runs, as for `weights.by_regression`.
        months: Such as "OND". By default, the season of the rain or the runs, or the next three.
        lead: Whole months from the month of issue to the season. At 0, OND is forecast by 1
            October, from September's indices and runs.
        as_of: The last day of data to use. The season forecast is the latest that could be by
            then, or else the latest that the predictors allow.
        seasons: The first and last past year, by default all that rain and predictors share.
        dry_below: A season whose median is under so many mm a month is dry, and has no forecast.
        trace_rain: As in `drycast.spi`, for a cube.
    """
    verify.check_test(alpha, permutations, seed)
    levels, lead = quantile_axis(quantiles), whole_number(lead, "lead", 0)
    if not (isinstance(dry_below, int | float) and 0 <= dry_below < np.inf):
        raise DrycastError(f"dry_below is an amount in mm a month, such as 10, not {dry_below!r}.")
    given = [_by_month(name, data) for name, data in named_predictors(predictors).items()]
    today = None if as_of is None else np.datetime64(as_day(as_of)) + np.timedelta64(1, "D")
    schedule = _schedule(precip, given, months, lead, today)
    period = schedule.period
    totals = season_totals(precip, period, as_of, trace_rain)
    target, years, used, issued, sources = plan(
        given, schedule, totals["season"].values, today, seasons
    )
    over = bool(target in totals["season"].values)
    if over and as_of is None:
        warn(
            f"The latest season that the predictors allow is {period} {target}, which is over, so "
            "it is forecast from the earlier years. To look ahead, add newer runs or indices."
        )

    every = np.union1d(years, [target])
    past = totals.sel(season=years)
    weighting = by_regression(past, used, months=period.length, lead=lead)
    slope, outcome, _ = weighting.tilt(schedule.issued(every).expand_dims("issue"))
    found = left_out_forecasts(
        past.reindex(season=every),
        slope.squeeze("issue", drop=True),
        outcome.squeeze("issue", drop=True),
        levels,
        dry_below * period.length,
    )
    forecast = found[list(_FORECAST)].sel(season=target, drop=True)
    hindcast = found.sel(season=years)
    test: dict[str, Any] = {"alpha": alpha, "permutations": permutations, "seed": seed}
    result = forecast.assign(_scores(hindcast, past, forecast["status"] == Reason.VALID, test))
    result = result.assign({f"hindcast_{name}": hindcast[name] for name in _FORECAST})
    result["total"] = past
    attrs = {
        "months": str(period),
        "season": target,
        "on_record": int(over),
        "lead": lead,
        "issued": date_text(issued),
        "predictors": ", ".join(str(data.name) for data in used),
        "issued_from": sources,
        "seasons": [int(years[0]), int(years[-1])],
        "dry_below": float(dry_below),
    } | ({} if as_of is None else {"as_of": str(as_day(as_of))})
    inputs = {f"predictor_{n}": data for n, data in enumerate(used, 1)}
    return labelled(result, _LABELS, attrs | test, provenance(precip=precip, **inputs))


def _by_month(name: str, data: xr.DataArray) -> xr.DataArray:
    if is_runs(data):
        return data.rename(name).assign_attrs(model=name)
    cube = as_cube(data, "other", step="month", label=f"The predictor {name}")
    return vouched_for(cube.rename(name))


def _schedule(
    precip: xr.DataArray,
    predictors: list[xr.DataArray],
    months: str | None,
    lead: int,
    today: np.datetime64 | None,
) -> Schedule:
    period = stated_period(precip, predictors) if months is None else Period.named(months)
    if period is None and "season" in getattr(precip, "dims", ()):
        raise DrycastError("Say which months the totals of rain are for, as in months='OND'.")
    if period is None:
        now = min(map(_month_after, predictors)) if today is None else step_number(today, "month")
        period = Period(int(now + lead) % 12)
    check_lead(period, lead)
    # Within the month of issue, the runs that have come out by the date can be used.
    if today is not None and (step_number(today, "month") + lead) % 12 == period.first:
        begun = first_day(step_number(today, "month"), "month")
        return Schedule(period, lead, int((today - begun).astype(int)))
    return Schedule(period, lead)


def _month_after(data: xr.DataArray) -> int:
    dim = "start" if is_runs(data) else "time"
    known = data.dropna(dim, how="all")[dim].values
    if not len(known):
        raise DrycastError(f"The predictor {data.name} holds no values. Check its file.")
    return int(step_number(known[-1], "month")) + 1


def _scores(
    hindcast: xr.Dataset, total: xr.DataArray, forecast: xr.DataArray, test: dict[str, Any]
) -> xr.Dataset:
    """For the places that have a `forecast`."""
    lower, upper = (hindcast["edges"].isel(edge=n, drop=True) for n in (0, 1))
    tercile = Tercile.NORMAL + (total > upper).astype(np.int8) - (total < lower).astype(np.int8)
    tercile = tercile.where(total.notnull() & lower.notnull())
    truth = tercile.where(forecast).drop_attrs(deep=False)
    chances, usual = hindcast["probability"], hindcast["usual_probability"].rename("equal weights")
    edges = (Tercile.BELOW + 0.5, Tercile.NORMAL + 0.5)
    skill = verify.skill(chances, truth, score=verify.rps, reference=usual, edges=edges)
    # Without skill, a forecast would do as well if it leaned as far the other way.
    came = (truth == usual["category"].copy(data=list(Tercile)[1:])).where(truth.notnull())
    leaning, surprise = ((x - usual).cumsum("category", skipna=False) for x in (chances, came))
    agreement = (leaning * surprise).sum("category", skipna=False)
    scores = verify.paired_test(-agreement, agreement, **test).drop_vars("gain")
    scores["skilful"] = demonstrated(skill, scores, test["alpha"])
    # Cells that pass alone count if more pass than chance allows (Livezey and Chen 1983).
    passed = (scores["p_value"] <= test["alpha"]) & (scores["field_p_value"] <= test["alpha"])
    scores = scores.assign(
        significant=(scores["significant"] | passed) & (skill > 0), rps_skill=skill
    )
    for side in ("below", "above"):
        scores[f"roc_{side}"] = verify.roc_area(
            chances.sel(category=side, drop=True), truth, threshold=Tercile.NORMAL, event=side
        )
    # The mean of the other years falls as the year's own rain rises, which alone would score -1.
    departure = hindcast["expected_total"] - hindcast["mean_total"]
    correlation = verify.correlation(departure.where(forecast), total).fillna(0)
    scores["correlation"] = correlation.where(scores["rps_skill"].notnull())
    return scores.assign(tercile=tercile.fillna(Tercile.UNKNOWN).astype(np.int8))
