"""The exhaustive search for the predictors whose nearest neighbours forecast best."""

import math
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, dataset, named, note_of, provenance, whole_number, with_attrs
from drycast.cube.space import place_dims
from drycast.errors import DrycastError
from drycast.forecasts.knn.folds import Folds, Predictors, Record, among
from drycast.forecasts.weights import check_training, weights_by_rank
from drycast_kernels.forecasts import best_subset, nearest_years, rank_weights, subset_scores

_MOST_SUBSETS = 500_000
_MOST_NEIGHBOURS = 250_000_000  # two bytes each
_MOST_WORK = 10**12  # neighbours times places: about half an hour of one core
_PLACES_A_TASK = 256


def search_predictors(
    outcomes: xr.DataArray,
    predictors: Predictors,
    *,
    k: int = 25,
    seasons: tuple[int, int] | None = None,
    search: tuple[int, int] | None = None,
    max_predictors: int | None = None,
) -> xr.Dataset:
    """Score every subset of two or more predictors by its kNN hindcast of the years `search`.

    Returns `rmse`, `rps_skill` (terciles, against climatology) and `rank_sum` for each subset and
    place. The best subset has the least sum of its two ranks, and then the least `size`. `members`
    says which predictors a subset holds, and `collinear` that one of them adds nothing to the
    others. The winner's scores are optimistic: `knn_forecast(search=...)` scores later years apart.
    """
    record, by_rank = Record.of(outcomes, predictors, seasons), weights_by_rank(k)
    years = record.default_hindcast(k) if search is None else among(record.years, search, "search")
    folds = record.folds(years)
    sets, arguments = _prepared(folds, by_rank, max_predictors)
    found = apply_kernel(subset_scores, *arguments)
    now, usable = (x.isel(season=-1, drop=True) for x in (folds.now, folds.usable))
    redundant = apply_kernel(rank_weights, folds.past, now, usable, sets, by_rank)["redundant"]
    result = dataset(
        named(found["rmse"], "rmse", "root mean square error", outcomes.attrs.get("units", "1")),
        named(found["rpss"], "rps_skill", "ranked probability skill score"),
        named(found["rank_sum"], "rank_sum", "sum of the ranks by RMSE and by RPSS"),
        named(sets, "members", "the subset holds the predictor"),
        named(sets.sum("predictor"), "size", "number of predictors"),
        named(redundant.any("predictor"), "collinear", "a predictor follows from the others"),
    )
    attrs = {"k": int(k), "search": years[[0, -1]].tolist()} | provenance(outcomes=outcomes)
    return with_attrs(result, attrs, note_of(record.predictors))


def choose_predictors(
    folds: Folds, by_rank: xr.DataArray, max_predictors: int | None
) -> xr.DataArray:
    """`chosen(predictor, places)`: each place's best subset."""
    sets, arguments = _prepared(folds, by_rank, max_predictors)
    return apply_kernel(best_subset, *arguments, sets.sum("predictor"), sets)["chosen"]


def in_small_tiles(outcomes: xr.DataArray) -> xr.DataArray:
    """A search takes long per place, so it needs small tiles to keep every core busy."""
    dims = place_dims(outcomes)
    if outcomes.chunks is None or not dims:
        return outcomes
    side = round(_PLACES_A_TASK ** (1 / len(dims)))
    return outcomes.chunk({dim: min(side, max(outcomes.chunksizes[dim])) for dim in dims})


def _prepared(
    folds: Folds, by_rank: xr.DataArray, max_predictors: int | None
) -> tuple[xr.DataArray, list[Any]]:
    """The subsets, and the arguments that score them. Neighbours are found here, for all places."""
    count = folds.past.sizes["predictor"]
    if count < 2:
        raise DrycastError("A search needs two or more predictors to choose from. Name more.")
    most = count if max_predictors is None else whole_number(max_predictors, "max_predictors", 2)
    most = min(most, count)
    _check_size(folds, by_rank.size, most)
    check_training(folds.usable, by_rank.size, most)
    first = folds.past.isel(scenario=folds.usable.isel(season=0).values)
    for name in first["predictor"].values[(first.max("scenario") == first.min("scenario")).values]:
        raise DrycastError(f"{name} never varies in the training years. Remove it from the search.")

    subsets = sorted(x for size in range(2, most + 1) for x in combinations(range(count), size))
    members = np.zeros((len(subsets), count), bool)
    for row, subset in zip(members, subsets, strict=True):
        row[list(subset)] = True
    sets = xr.DataArray(members, {"predictor": folds.past["predictor"]}, ("subset", "predictor"))
    nearest = apply_kernel(nearest_years, folds.past, folds.now, folds.usable, sets, by_rank)
    outcomes, truth = in_small_tiles(folds.outcomes), in_small_tiles(folds.truth)
    return sets, [outcomes, truth, folds.terciles, folds.equal, nearest["nearest"], by_rank]


def _check_size(folds: Folds, k: int, most: int) -> None:
    count, years = folds.past.sizes["predictor"], folds.now.sizes["season"]
    places = folds.truth.size // years
    limit = min(_MOST_SUBSETS, min(_MOST_NEIGHBOURS, _MOST_WORK // places) // (years * k))
    up_to = {
        size: sum(math.comb(count, n) for n in range(2, size + 1)) for size in range(2, most + 1)
    }
    if up_to[most] > limit:
        fits = max((size for size, subsets in up_to.items() if subsets <= limit), default=0)
        fixes = [f"allow at most {fits} in a set (max_predictors, --max-predictors)"] * (fits > 0)
        fixes += ["search once for the whole area (pooled, --pooled)"] * (places > 1)
        raise DrycastError(
            f"The search is too large to finish: {count} predictors make {up_to[most]:,} subsets, "
            f"and {years} years at {places:,} place{'s' * (places > 1)} allow {limit:,}. "
            f"{', or '.join(['Name fewer predictors', *fixes])}."
        )
