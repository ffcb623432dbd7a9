"""How well a phase system sorts past seasons, and whether that could be chance."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.special import chdtrc

from drycast.cube import apply_kernel, dataset, named
from drycast.forecasts.phases.zone_rain import Regions, zone_indices
from drycast_kernels.forecasts import phase_tests, training_medians

MEASURES = ("kruskal_wallis", "leps", "roc_above", "roc_below")


class Past(NamedTuple):
    """What forecasts know of the years that they train on."""

    outcomes: xr.DataArray  # (fold, scenario): one fold for all forecasts, or one for each
    median: xr.DataArray  # (season)
    status: xr.DataArray  # (season)

    @classmethod
    def of(cls, totals: xr.DataArray, trains: xr.DataArray, zones: Regions | None) -> "Past":
        """`trains(season, scenario)` says which years each forecast may use."""
        outcomes = totals.expand_dims("fold")
        if zones is not None:
            folds = xr.DataArray(trains.values, dims=("fold", "season"))
            outcomes = zone_indices(totals, zones, folds)["index"]
        outcomes = outcomes.rename(season="scenario")
        found = apply_kernel(training_medians, outcomes, trains)
        return cls(outcomes, found["median"], found["status"])

    @property
    def members(self) -> xr.DataArray:
        """The outcomes as an ensemble for each season."""
        if self.outcomes.sizes["fold"] == 1:
            return self.outcomes.squeeze("fold")
        return self.outcomes.rename(fold="season").assign_coords(season=self.median["season"])


def left_out(totals: xr.DataArray, zones: Regions | None) -> tuple[xr.Dataset, Past]:
    """Each season's `total`, or its zone's index, and the other years as it would see them."""
    years = totals["season"].values
    coords = {"season": years, "scenario": years}
    past = Past.of(totals, xr.DataArray(years[:, None] != years, coords), zones)
    if zones is None:
        return xr.Dataset({"total": totals}), past
    every_year = xr.DataArray(np.ones((1, len(years)), bool), dims=("fold", "season"))
    return zone_indices(totals, zones, every_year).squeeze("fold").rename(index="total"), past


def shuffled_years(count: int, permutations: int, seed: int) -> np.typing.NDArray[np.int64]:
    """(year, permutation): the years in order, then shuffled. Every cell and period shares them."""
    order = np.tile(np.arange(count), (permutations + 1, 1))
    order[1:] = np.random.default_rng(seed).permuted(order[1:], axis=1)
    return order.T


def phase_scores(
    total: xr.DataArray,
    past: Past,
    phase: xr.DataArray,
    *,
    alpha: float,
    permutations: int,
    seed: int,
) -> xr.Dataset:
    """`score` and `p_value` by measure, and which permutations are `rejected` at `alpha`."""
    labels = np.ascontiguousarray(phase.values[shuffled_years(len(phase), permutations, seed)])
    measures = xr.DataArray(np.zeros(len(MEASURES)), {"measure": list(MEASURES)})
    outcomes = past.outcomes.rename(scenario="season")
    found = apply_kernel(phase_tests, total, outcomes, past.median, labels, alpha, measures)
    h, freedom = found["score"].sel(measure=MEASURES[0], drop=True), found["freedom"]
    chi_square = xr.apply_ufunc(chdtrc, freedom.where(freedom > 0), h, dask="allowed")
    return dataset(
        named(found["score"], "score", "Kruskal-Wallis H, LEPS skill or area under the ROC curve"),
        named(found["p_value"], "p_value", "share of shuffled years that score as well"),
        named(chi_square, "chi_square_p_value", "Kruskal-Wallis P-value by chi-square"),
        found["rejected"],
    )
