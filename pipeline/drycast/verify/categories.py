"""Scores of forecasts in ordered categories, such as terciles or drought stages."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import CATEGORIES, apply_kernel, category_positions, named
from drycast.errors import DrycastError
from drycast.verify.cases import (
    Dims,
    average,
    cases,
    check_lazily,
    on_cases,
    ratio,
    with_input_notes,
)
from drycast_kernels.ensemble import category_shares

Edges = float | Sequence[float] | xr.DataArray


@with_input_notes
def rps(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    edges: Edges,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """Ranked probability score: mean(Σ over edges (P(X <= edge) - [truth <= edge])²)."""
    chances, happened, dims = _by_category(forecast, truth, edges, dim, weights)
    gaps = (chances - happened).cumsum("category", skipna=False)
    each = (gaps**2).sum("category", skipna=False)
    return named(average(each, dims), "rps", "ranked probability score")


@with_input_notes
def leps(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    edges: Edges,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """Skill in linear error in probability space, from -1 to 1 (Potts et al. 1996).

    `edges` must cut the climate into equally likely categories. A forecast at climatological
    probability f, when v happens, scores S = 3(1 - |f - v| + f² - f + v² - v) - 1, averaged over
    each pair of categories. Skill is the sum of the expected scores over the best possible sum
    or, if it is negative, over the size of the worst.
    """
    chances, happened, dims = _by_category(forecast, truth, edges, dim, weights)
    table = xr.DataArray(leps_table(chances.sizes["category"]), dims=("category", "outcome"))
    earned = (table * happened.rename(category="outcome")).sum("outcome", skipna=False)
    total = average((chances * earned).sum("category", skipna=False), dims)
    best = average(earned.max("category", skipna=False), dims)
    worst = average(earned.min("category", skipna=False), dims)
    return named(ratio(total, best.where(total >= 0, -worst)), "leps", "LEPS skill")


def leps_table(count: int) -> NDArray[np.float64]:
    """The mean of S for each pair of `count` equally likely categories."""
    centres = (np.arange(count) + 0.5) / count
    distance = np.abs(centres[:, None] - centres) + np.eye(count) / (3 * count)
    curve = centres**2 + 1 / (12 * count**2) - centres
    return np.asarray(3 * (1 - distance + curve[:, None] + curve) - 1)


@with_input_notes
def kuiper(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    edges: Edges,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """The Hanssen-Kuipers (Peirce) score: (share correct - Σ f o) / (1 - Σ o²).

    f and o are the shares of cases in which each category was forecast and observed. An ensemble
    forecasts its likeliest category; equally likely ones share the case. 1 is perfect, 0 no skill.
    """
    chances, happened, dims = _by_category(forecast, truth, edges, dim, weights)
    likeliest = chances >= chances.max("category", skipna=False) - 1e-9
    called = ratio(likeliest, likeliest.sum("category"))
    correct, f, o = (average(x, dims) for x in (called * happened, called, happened))
    gain = (correct - f * o).sum("category", skipna=False)
    return named(ratio(gain, 1 - (o**2).sum("category", skipna=False)), "kuiper", "Kuiper score")


def _by_category(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    edges: Edges,
    dim: Dims,
    weights: xr.DataArray | None,
) -> tuple[xr.DataArray, xr.DataArray, list[str]]:
    """Each category's probability, and 1 for the one that happened; both NaN if either is."""
    pairs = cases(forecast, truth, dim, weights)
    cuts = check_lazily(on_cases(_edge_axis(edges), pairs, "the edges"), _rising, "edge")
    slots = np.zeros(cuts.sizes["edge"] + 1)
    lone = pairs.truth.expand_dims("scenario")
    happened = apply_kernel(category_shares, lone, np.ones(1), cuts, slots)["shares"]
    if "category" not in forecast.dims:
        chances = apply_kernel(category_shares, pairs.members, pairs.weights, cuts, slots)["shares"]
    elif forecast.sizes["category"] == len(slots) and "scenario" not in forecast.dims:
        given = _lowest_first(pairs.members.squeeze("scenario"))
        chances = check_lazily(given, _summing_to_one, "category")
    else:
        raise DrycastError(
            f"{len(slots) - 1} edges make {len(slots)} categories, but the forecast has the shape "
            f"{dict(forecast.sizes)}. Give one probability per category, from lowest to highest."
        )
    both = chances.notnull() & happened.notnull()
    return chances.where(both), happened.where(both), pairs.dims


def _lowest_first(chances: xr.DataArray) -> xr.DataArray:
    """Terciles go by their names, which sorting puts out of order; other categories by position."""
    found = category_positions(chances["category"].values)
    if len(found) == chances.sizes["category"] == len(CATEGORIES):
        chances = chances.isel(category=[found[name][0] for name in CATEGORIES])
    return chances.drop_vars("category", errors="ignore")


def _edge_axis(edges: Edges) -> xr.DataArray:
    if not isinstance(edges, xr.DataArray):
        edges = xr.DataArray(np.asarray(edges, np.float64).ravel(), dims="edge")
    if "edge" not in edges.dims:  # the result of `.quantile([1 / 3, 2 / 3])` serves as it is
        many = "quantile" in edges.dims
        edges = edges.rename(quantile="edge") if many else edges.expand_dims("edge")
    if not edges.sizes["edge"]:
        raise DrycastError("Categories need at least one edge, such as edges=[-1, 1].")
    return edges.drop_vars(["edge", "quantile"], errors="ignore")


def _rising(edges: NDArray[Any]) -> NDArray[Any]:
    if (np.diff(edges) < 0).any():
        raise DrycastError("The category edges are out of order. Give them from lowest to highest.")
    return edges


def _summing_to_one(chances: NDArray[Any]) -> NDArray[Any]:
    total = chances.sum(axis=-1, keepdims=True)
    wrong = (np.abs(total - 1) > 0.021) & (np.abs(total - 100) > 2.1)  # 33, 33, 33 will do
    if wrong.any() or (chances < 0).any():
        found = f"sum to {total[wrong][0]:g}" if wrong.any() else "include a negative one"
        raise DrycastError(
            f"The probabilities of the categories {found}. Make them sum to 1, or to 100."
        )
    return np.asarray(chances / total)
