"""Season-ahead forecasts from the k nearest years (Ravindranath et al. 2018)."""

from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import (
    CATEGORIES,
    apply_kernel,
    dataset,
    flagged,
    merged,
    named,
    note_of,
    provenance,
    whole_number,
    with_attrs,
)
from drycast.cube.space import area_mean
from drycast.cube.time import Numbers
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.knn.folds import Folds, Predictors, Record, among, gaps_text
from drycast.forecasts.knn.scores import period_scores
from drycast.forecasts.knn.search import choose_predictors, in_small_tiles
from drycast.forecasts.months import years_text
from drycast.forecasts.skill import of_neighbours
from drycast.forecasts.weights import neighbour_weights, weights_by_rank
from drycast.indices.deficit import CUBIC_METRES_PER_HECTARE
from drycast.verify import hits_and_misses, ratio
from drycast_kernels.ensemble import category_shares
from drycast_kernels.forecasts import LEAST_WEIGHT

QUANTILES = (0.0, 0.1, 0.25, 0.5, 0.75, 0.9, 1.0)


class Status(IntEnum):
    VALID = 0
    MISSING_INPUT = 1
    MISSING_NEIGHBOURS = 2  # those with outcomes hold less than half of the weight


class AfterIssue(IntEnum):
    NOTHING = 0
    REFET_CLIMATOLOGY = 1
    PREDICTOR = 2


def knn_forecast(
    outcomes: xr.DataArray,
    predictors: Predictors,
    *,
    k: int = 25,
    season: int | None = None,
    seasons: tuple[int, int] | None = None,
    test: tuple[int, int] | None = None,
    search: tuple[int, int] | None = None,
    max_predictors: int | None = None,
    pooled: bool = False,
    storage_quantile: float = 0.8,
    samples: int | None = None,
    seed: int = 0,
) -> xr.Dataset:
    """Forecast `season` from the `k` earlier years with the nearest predictors, and hindcast it.

    `outcomes(season, ...)` are usually `drycast.cdi`, and `predictors` those of
    `seasonal_predictors`, or any DataArray over `(season, predictor)`. `season` defaults to the one
    after the last outcome. `seasons` limits the record, and `test` the years that are hindcast:
    by default all after the first 40, or after the first half of a shorter record.

    With `search`, each place takes the subset of predictors, `max_predictors` at most, that
    hindcasts those years best; if `pooled`, all take the best for the area's mean. Scores are
    given by `period`: "search" for those years, which flatter, and "test" for the later ones.

    Weights are exactly 1 / rank, scaled, unless `samples` asks for that many draws. `storage`
    is the forecast's `storage_quantile`. Means, terciles and covariances use earlier years only,
    and `after_issue` flags any season whose inputs were not all known on its issue date.
    Trust a place only if it is `skilful` in the test years.
    """
    if not isinstance(storage_quantile, int | float) or not 0 < storage_quantile <= 1:
        raise DrycastError(
            f"storage_quantile must be above 0 and at most 1, such as 0.8, not {storage_quantile}."
        )
    if search is None and (pooled or max_predictors):
        raise DrycastError("pooled and max_predictors shape a search. Give its years too.")
    record, by_rank = Record.of(outcomes, predictors, seasons), weights_by_rank(k)
    season = _coming(record) if season is None else whole_number(season, "season", 1)
    searched, tested = _periods(record, k, season, test, search)

    chosen = None
    if search is not None:
        if pooled:
            mean = area_mean(record.outcomes.astype(np.float64))
            judge = replace(record, outcomes=mean.astype(np.float32))
        else:
            judge = record = replace(record, outcomes=in_small_tiles(record.outcomes))
        chosen = choose_predictors(judge.folds(searched), by_rank, max_predictors)
    folds = record.folds(np.unique([*searched, *tested, season]))
    if samples is not None:
        by_rank = _resampled(by_rank, folds.now["season"], samples, seed)
    weights = neighbour_weights(folds.past, folds.now, folds.usable, by_rank, chosen)

    result = _distribution(folds, weights, storage_quantile, outcomes.attrs.get("units", "1"))
    anomaly = result["truth"] - result["normal"]
    result["verdict"] = hits_and_misses(result["probability_above_mean"], anomaly)["verdict"]
    periods = {name: x for name, x in (("search", searched), ("test", tested)) if len(x)}
    within = xr.concat([result["season"].isin(x) for x in periods.values()], "period")
    within = within.assign_coords(period=list(periods))
    climate_above = ensemble.chance_above(folds.outcomes, folds.equal, result["normal"])
    result.update(period_scores(result, folds, weights, climate_above, within))

    used = xr.ones_like(folds.now["predictor"], bool) if chosen is None else chosen
    result["after_issue"], cautions = _after_issue(folds, used, outcomes.attrs)
    result["scored"] = named(within, "scored", "the season counts in the period's scores")
    result["chosen"] = named(used, "chosen", "the predictor is used")
    result["predictors"] = named(folds.now, "predictors", "predictors at issue")
    own = weights.sel(season=season, drop=True)
    result["weights"] = named(own, "weights", f"weight in {season}")

    options = {"k": k, "season": season, "seasons": record.years[[0, -1]].tolist()}
    options |= {name: x[[0, -1]].tolist() for name, x in periods.items()}
    options |= {"storage_quantile": storage_quantile, "max_predictors": max_predictors}
    options |= {"pooled": int(pooled)} if search else {}
    options |= {"samples": samples, "seed": seed} if samples else {}
    result["skilful"] = of_neighbours(result)
    return with_attrs(result, _attrs(outcomes, record.predictors, options, cautions))


def _coming(record: Record) -> int:
    """The season after the last outcome or, failing that, the last that has predictors."""
    coming = int(record.years[-1]) + 1
    lacking = record.predictors["at_issue"].reindex(season=[coming]).isnull()
    if not lacking.any():
        return coming
    warn(
        f"{coming} cannot be forecast yet ({gaps_text(lacking)}), so the forecast shown is that "
        f"of {coming - 1}, a season already past."
    )
    return coming - 1


def _periods(
    record: Record,
    k: int,
    season: int,
    test: tuple[int, int] | None,
    search: tuple[int, int] | None,
) -> tuple[Numbers, Numbers]:
    """The years that choose the predictors, and the later years that test them."""
    years = record.years
    searched = years[:0] if search is None else among(years, search, "search")
    if test is not None:
        tested = among(years, test, "test")
    else:
        tested = record.default_hindcast(k) if search is None else years
    tested = tested[tested <= season]
    if search is None:
        if not len(tested):
            raise DrycastError(
                f"No year up to {season} is left to hindcast. Choose a later season, or earlier "
                "test years."
            )
        return searched, tested
    if season <= searched[-1]:
        raise DrycastError(
            f"The search runs to {searched[-1]}, so it has seen the outcome of {season}, the "
            "season to forecast. End the search earlier."
        )
    tested = tested[tested > searched[-1]]
    if not len(tested):
        warn(
            "No later year tests the predictors that the search chose, so every score is "
            "optimistic. End the search ten or more years before the record does."
        )
    return searched, tested


def _resampled(by_rank: xr.DataArray, seasons: xr.DataArray, size: int, seed: int) -> xr.DataArray:
    """Each rank's share of `size` draws. A season's draws depend on its year and the seed alone."""
    size, seed = whole_number(size, "samples", 1), whole_number(seed, "seed", 0)
    draws = [
        np.random.default_rng([seed, year]).multinomial(size, by_rank.values)
        for year in seasons.values.tolist()
    ]
    return xr.DataArray(np.array(draws) / size, {"season": seasons.values}, ("season", "rank"))


def _distribution(folds: Folds, weights: xr.DataArray, level: float, units: str) -> xr.Dataset:
    outcomes, edges = folds.outcomes, folds.terciles
    normal = ensemble.mean(outcomes, folds.equal)
    valid = ensemble.mean(outcomes.notnull(), weights) >= LEAST_WEIGHT
    mean = ensemble.mean(outcomes, weights)
    spread = ensemble.quantiles(outcomes, weights, QUANTILES)
    above = ensemble.chance_above(outcomes, weights, normal)
    thirds = xr.DataArray(np.zeros(3), {"category": list(CATEGORIES)}, "category")
    shares = apply_kernel(category_shares, outcomes, weights, edges, thirds)["shares"]
    storage = ensemble.quantiles(outcomes, weights, [level]).squeeze("quantile", drop=True)
    iqr = spread.sel(quantile=0.75, drop=True) - spread.sel(quantile=0.25, drop=True)
    forecast = [
        named(mean, "forecast", "mean of the forecast", units),
        named(spread, "quantiles", "quantile of the forecast", units),
        named(iqr, "iqr", "interquartile range of the forecast", units),
        named(100 * ratio(mean - normal, abs(normal)), "anomaly", "forecast anomaly", "percent"),
        named(
            above, "probability_above_mean", "chance of an outcome above the mean of earlier years"
        ),
        named(1 - above, "probability_below_mean", "chance of an outcome at or below that mean"),
        named(shares, "probability_of_tercile", "chance of each third of earlier years"),
        named(storage, "storage", f"storage that suffices with a chance of {level:.0%}", units),
    ]
    if units == "mm":
        volume = CUBIC_METRES_PER_HECTARE * storage
        forecast.append(named(volume, "storage_volume", "storage to plan for", "m3 ha-1"))
    result = dataset(*(x.where(valid).astype(np.float32) for x in forecast))
    status = (Status.MISSING_NEIGHBOURS * ~valid).where(normal.notnull(), Status.MISSING_INPUT)
    return result.assign(
        truth=named(folds.truth, "truth", "observed outcome", units),
        normal=named(normal, "normal", "mean of earlier years", units),
        tercile_edge=named(edges, "tercile_edge", "terciles of earlier years", units),
        status=flagged(status, Status, "why the forecast is missing"),
    ).transpose("season", ...)


def _after_issue(
    folds: Folds, used: xr.DataArray, attrs: dict[Any, Any]
) -> tuple[xr.DataArray, list[str]]:
    """What each season's forecast knows that was not known when it was issued, and in words."""
    seasons, late, cautions = folds.now["season"], folds.after_issue, []
    filled_to = attrs.get("fill_refet", [0])[-1]
    if (early := seasons <= filled_to).any():
        cautions.append(
            f"The hindcasts of {years_text(seasons[early])} train on a RefET climatology that "
            "includes later years."
        )
    # A search's choice may still be lazy, so then every candidate is mentioned.
    suspect = late & used if used.ndim == 1 and used.chunks is None else late
    if suspect.any():
        names = ", ".join(suspect["predictor"].values[suspect.any("season").values])
        where = " where the search chose them" if suspect is late else ""
        cautions.append(
            f"Not a true forecast{where}: in "
            f"{years_text(seasons[suspect.any('predictor')])}, observations from after the "
            f"issue date stand in for {names}, which overstates skill."
        )
    for caution in cautions:
        warn(caution)
    flag = early.where(~(late & used).any("predictor"), AfterIssue.PREDICTOR)
    return flagged(flag, AfterIssue, "what is used from after the issue date"), cautions


def _attrs(
    outcomes: xr.DataArray, predictors: xr.Dataset, options: dict[str, Any], cautions: list[str]
) -> dict[str, Any]:
    inherited = {**predictors.attrs, **outcomes.attrs}
    keys = ("crop", "planting", "days", "issued", "effective_rain", "fill_refet")
    attrs = {str(k): x for k, x in inherited.items() if k in keys or str(k).startswith("input_")}
    attrs |= provenance(outcomes=outcomes) | {"outcome": outcomes.attrs.get("long_name", "outcome")}
    attrs = merged(attrs, note_of(predictors), *({"note": caution} for caution in cautions))
    return attrs | {key: np.asarray(x).tolist() for key, x in options.items() if x is not None}
