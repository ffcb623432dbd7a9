"""Forecasts of PDSI or SPI by residual ensembles (Hwang and Carbone 2009), and their hindcast."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import flag_label, label, labelled, whole_numbers
from drycast.cube.time import Date, date_text, first_day, last_day, step_number
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.months import month_text, preliminary_mark
from drycast.forecasts.residuals.members import Index, Model, checked_model
from drycast.forecasts.skill import attached, of_residuals
from drycast.forecasts.weights import Terciles, Weighting
from drycast.verify import average, ratio
from drycast_kernels.reasons import Reason

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)

_LONG_NAMES = {
    "initial": "index in the month forecast from",
    "forecast": "mean forecast",
    "quantiles": "quantile of the forecast",
    "probability_of_stage": "probability of the stage of dryness",
    "probability_or_worse": "probability of the stage of dryness or a drier one",
    "members": "local regression plus the year's residual",
    "weights": "weight of the year",
    "span": "share of the years in the regression's window",
    "extrapolated": "the index is beyond that of any year trained on",
    "conditioned": "the weighting had something to say",
    "truth": "index that followed",
    "crps": "continuous ranked probability score",
    "kuiper": "Kuiper score of the stage of dryness, where the index was negative",
    "rmse": "root mean square error",
    "crps_skill": "CRPS skill against climatology",
    "rps_skill": "RPS skill for the stages of dryness against climatology",
    "weighting_skill": "CRPS skill of the weighted against the plain ensemble, where conditioned",
    "rank_histogram": "share of cases",
    "cases": "number of forecasts verified",
}
_LABELS = {name: label(long_name) for name, long_name in _LONG_NAMES.items()}
_LABELS["status"] = flag_label(Reason, "why there is no forecast")


def residual_forecast(
    index: Index,
    *,
    as_of: Date | None = None,
    lead: int | Sequence[int] = (1, 2, 3),
    seasons: tuple[int, int] | None = None,
    weights: Weighting | None = None,
    predictor: xr.DataArray | None = None,
    k: int = 20,
    stages: tuple[float, float] | None = None,
    quantiles: Sequence[float] = QUANTILES,
    hindcast: bool = True,
) -> xr.Dataset:
    """Forecast a monthly index `lead` months after the last month that had ended by `as_of`.

    A local regression on the current value, fitted to the same months of the years `seasons`,
    is added to the residuals of the `k` years that began most like this one. They weigh
    equally, or by `weights` such as `by_terciles(...)`. `predictor` replaces the index as the
    current value. Given the result of `drycast.pdsi`, it forecasts `pdsi_realtime`.

    The result has `forecast`, `quantiles`, the `probability_of_stage` of each stage of dryness, and
    the `members` and `weights` behind them. `stages` are the upper limits of "moderate" and
    "severe": by default -1 and -3 for Palmer's indices, -0.5 and -1.3 for SPI and SPEI. Those are
    the paper's names, and not the drought classes of the index's own map.

    With `hindcast`, past years give each lead's `skill`, and where it is `skilful`. Maps grey out
    the rest. That takes a forecast for every year, so turn it off to save time.
    """
    model = checked_model(index, predictor, lead, seasons, k, stages, weights, as_of)
    now = int(step_number(model.index["time"].values[-1], "month"))
    found = model.members(now % 12 + 1, [1970 + now // 12]).squeeze("season", drop=True)
    if isinstance(model.weights, Terciles) and not model.weights.covers([now + 1]):
        warn(
            f"None of the {model.weights} is for {month_text(now + 1)}, "
            "so the forecast is made without an outlook."
        )
    shares = found["near" if weights is None else "weighted"]
    kept = ["initial", "members", "span", "extrapolated", "status", "conditioned"]
    result = _summary(model, found["members"], shares, quantiles)
    result = result.assign(found[[name for name in kept if name in found]])
    result["probability_or_worse"] = (
        result["probability_of_stage"].cumsum("stage", skipna=False).clip(0, 1)
    )
    result["weights"] = ratio(shares, shares.sum("scenario"))
    target = first_day(now + model.leads.values, "month").astype("datetime64[s]")
    result = result.assign_coords(time=("lead", target, {"long_name": "month forecast"}))
    result = _finished(result, model, as_of=date_text(last_day(now, "month")))
    result.attrs |= preliminary_mark(model.index, model.index.attrs.get("scale", 1))
    if not hindcast:
        return result
    found = of_residuals(_past_forecasts(model, now % 12 + 1))
    found = found.transpose(..., *model.index.dims[1:])
    return attached(result, found.compute() if model.tiled_here else found)


def residual_hindcast(
    index: Index,
    *,
    month: int | Sequence[int] = range(1, 13),
    lead: int | Sequence[int] = (1, 2, 3),
    seasons: tuple[int, int] | None = None,
    weights: Weighting | None = None,
    predictor: xr.DataArray | None = None,
    k: int = 20,
    stages: tuple[float, float] | None = None,
    quantiles: Sequence[float] = QUANTILES,
    expanding: bool = False,
) -> xr.Dataset:
    """Repeat `residual_forecast` from the end of each `month` in each of `seasons`; score it.

    Each year is forecast from all the others (a jackknife) or, if `expanding`, from the earlier
    ones alone. `approach` is "linear" (a straight line and all its residuals), "local" (the local
    regression and all its residuals), "ensemble" (the neighbours' residuals) and, with `weights`,
    "weighted". Forecasts are kept by `month` and `season`; scores pool both.
    """
    model = checked_model(index, predictor, lead, seasons, k, stages, weights)
    chosen = np.atleast_1d(whole_numbers(month, "month", 1, 12)).tolist()
    years = list(range(model.years[0], model.years[1] + 1))
    if isinstance(weights, Terciles) and not weights.has_archive(model.years, chosen):
        raise DrycastError(
            f"A hindcast needs the outlooks that were issued in its years, but has {weights}. "
            "Give dated outlooks for those years, or hindcast without them."
        )
    by_month = [_verified(model, m, years, expanding, quantiles) for m in chosen]
    each = xr.concat(by_month, xr.DataArray(chosen, dims="month", name="month"))
    kept = [
        "truth",
        "forecast",
        "quantiles",
        "probability_of_stage",
        "crps",
        "status",
        "conditioned",
    ]
    result = each[[name for name in kept if name in each]].assign(_scores(model, each))
    return _finished(result, model, folds="expanding" if expanding else "jackknife")


def _past_forecasts(model: Model, month: int) -> xr.Dataset:
    """As much of `residual_hindcast` as the test of skill needs."""
    if isinstance(model.weights, Terciles) and not model.weights.has_archive(model.years, [month]):
        model = replace(model, weights=None)
    found = model.members(month, range(model.years[0], model.years[1] + 1))
    members, truth, weights = found["members"], found["truth"], found.get("weighted", found["near"])
    rivals = (members, weights), (truth.rename(season="scenario"), members.notnull())
    ours, usual = (average(verify.crps(x, truth, weights=w, dim=()), ["season"]) for x, w in rivals)
    forecast = ensemble.mean(members, weights)
    return xr.Dataset({"forecast": forecast, "truth": truth, "crps_skill": 1 - ratio(ours, usual)})


def _summary(
    model: Model, members: xr.DataArray, weights: xr.DataArray, levels: Sequence[float]
) -> xr.Dataset:
    return xr.Dataset(
        {
            "forecast": ensemble.mean(members, weights),
            "quantiles": ensemble.quantiles(members, weights, levels),
            "probability_of_stage": model.stage_chances(members, weights),
        }
    )


def _verified(
    model: Model, month: int, years: Sequence[int], expanding: bool, levels: Sequence[float]
) -> xr.Dataset:
    """One month's forecasts, each with its scores. The members are too many to keep."""
    found = model.members(month, years, expanding=expanding)
    truth, trained = found["truth"], found["members"].notnull()
    approaches = {
        "linear": (found["linear_members"], trained),
        "local": (found["members"], trained),
        "ensemble": (found["members"], found["near"]),
    } | ({"weighted": (found["members"], found["weighted"])} if "weighted" in found else {})
    names = xr.DataArray(list(approaches), dims="approach", name="approach")
    members, weights = (xr.concat(x, names) for x in zip(*approaches.values(), strict=True))
    each = _summary(model, members, weights, levels)
    # Local residuals need not average zero, and the regression is this approach's forecast.
    each["forecast"] = each["forecast"].where(names != "local", found["local"])
    each["rank"] = verify.rank_histogram(members, truth, weights=weights, dim=())
    climate = truth.rename(season="scenario"), trained
    for prefix, (outcomes, shares) in {"": (members, weights), "climate_": climate}.items():
        each[f"{prefix}crps"] = verify.crps(outcomes, truth, weights=shares, dim=())
        each[f"{prefix}rps"] = verify.rps(
            outcomes, truth, weights=shares, edges=model.edges, dim=()
        )
    return each.assign(found[[x for x in ("truth", "status", "conditioned") if x in found]])


def _scores(model: Model, each: xr.Dataset) -> dict[str, xr.DataArray]:
    dims, forecast, truth = ["month", "season"], each["forecast"], each["truth"]

    def skill(ours: xr.DataArray, theirs: xr.DataArray) -> xr.DataArray:
        return 1 - ratio(average(ours, dims), average(theirs, dims))

    scores = {
        "kuiper": verify.kuiper(forecast, truth.where(truth < 0), edges=model.edges[:2], dim=dims),
        "rmse": verify.rmse(forecast, truth, dim=dims),
        "crps_skill": skill(each["crps"], each["climate_crps"]),
        "rps_skill": skill(each["rps"], each["climate_rps"]),
        "rank_histogram": average(each["rank"], dims),
        "cases": each["climate_crps"].count(dims).astype(np.int32),
    }
    if "conditioned" in each:
        crps = each["crps"].where(each["conditioned"])
        pair = (crps.sel(approach=name, drop=True) for name in ("weighted", "ensemble"))
        scores["weighting_skill"] = skill(*pair)
    return scores


def _finished(result: xr.Dataset, model: Model, **settings: str) -> xr.Dataset:
    floats = {name: x.astype(np.float32) for name, x in result.items() if x.dtype.kind == "f"}
    result = labelled(result.assign(floats), _LABELS, model.attrs(), settings)
    result = result.transpose(..., *model.index.dims[1:])
    return result.compute() if model.tiled_here else result
