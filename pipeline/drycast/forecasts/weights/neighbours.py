"""Weights for the k nearest years, by Mahalanobis distance (Lall and Sharma 1996)."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, whole_number
from drycast.errors import DrycastError, warn
from drycast.forecasts.climate_indices import Indices, monthly_index, named_indices, recent_mean
from drycast.forecasts.weights.weighting import Weighting, normalised
from drycast_kernels.forecasts import rank_weights


def by_neighbours(indices: Indices, *, k: int = 25, index_months: int = 3) -> Weighting:
    """Weigh the `k` years whose climate indices were most like the season's own, by 1 / rank.

    Each monthly index is averaged over the last whole `index_months` before the issue date.
    Distances are Mahalanobis, with the covariance of the other years.
    """
    given = named_indices(indices)
    series = {name: monthly_index(index, f"The index {name}") for name, index in given.items()}
    return _Neighbours(series, whole_number(k, "k"), whole_number(index_months, "index_months"))


@dataclass(frozen=True, eq=False)
class _Neighbours:
    indices: dict[str, xr.DataArray]
    k: int
    months: int

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        means = [
            recent_mean(index, issued, self.months, f"The index {name}")
            for name, index in self.indices.items()
        ]
        coords = {"predictor": list(self.indices), "season": issued["season"].values}
        now = xr.DataArray(np.stack(means), coords, ("predictor", "season"))
        past = now.rename(season="scenario")
        others = past["scenario"] != now["season"]
        return normalised(neighbour_weights(past, now, others, weights_by_rank(self.k)), self)

    @property
    def inputs(self) -> list[xr.DataArray]:
        return list(self.indices.values())

    def __str__(self) -> str:
        return f"{self.k} nearest years by {self.months}-month {', '.join(self.indices)}"


def weights_by_rank(k: int) -> xr.DataArray:
    """The weight of each rank: 1 / rank, scaled to sum to one."""
    inverse = 1 / np.arange(1, whole_number(k, "k", 1) + 1)
    return xr.DataArray(inverse / inverse.sum(), dims="rank")


def check_training(usable: xr.DataArray, k: int, predictors: int) -> None:
    """Every season needs `k` years to choose from, and enough of them for a covariance."""
    counts = usable.sum("scenario")
    fewest, season = int(counts.min()), int(counts.idxmin("season"))
    if fewest < k:
        raise DrycastError(
            f"k is {k}, but {season} has only {fewest} years to take its neighbours from. "
            "Lower k, or give it more years to train on."
        )
    if fewest < predictors + 2:
        raise DrycastError(
            f"{season} has {fewest} years to train on, but the covariance of {predictors} "
            f"predictors needs at least {predictors + 2}. Use fewer predictors or more years."
        )


def neighbour_weights(
    past: xr.DataArray,
    now: xr.DataArray,
    usable: xr.DataArray,
    by_rank: xr.DataArray,
    chosen: xr.DataArray | None = None,
) -> xr.DataArray:
    """Weights on the `usable(season, scenario)` years whose `past` predictors are nearest `now`.

    `chosen(predictor)`, from a search, picks the predictors and may differ from place to place.
    """
    size = past.sizes["predictor"]
    check_training(usable, by_rank.sizes["rank"], size if chosen is None else 1)
    picked = np.ones(size, bool) if chosen is None else chosen
    found = apply_kernel(rank_weights, past, now, usable, picked, by_rank)
    if chosen is None:
        _report_redundant(found["redundant"])
    return found["weights"].transpose("season", "scenario", ...)


def _report_redundant(redundant: xr.DataArray) -> None:
    names = ", ".join(map(str, redundant["predictor"].values[redundant.any("season").values]))
    if redundant.all("predictor").any():
        raise DrycastError(
            f"No predictor varies over the training years ({names}), so no year is nearer than "
            "another. Check the indices."
        )
    if names:
        warn(
            f"Left out of the distance, as constant or collinear with the predictors listed "
            f"earlier: {names}. The neighbours are those of the remaining predictors."
        )
