"""Scores of amounts. Bias, RMSE and correlation judge an ensemble by its weighted mean."""

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, named
from drycast.verify.cases import Cases, Dims, average, bin_centres, cases, ratio, with_input_notes
from drycast_kernels.ensemble import ensemble_crps, ensemble_mean, rank_interval


@with_input_notes
def bias(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """mean(forecast - truth)"""
    pairs = cases(forecast, truth, dim, weights)
    score = average(best_estimate(pairs) - pairs.truth, pairs.dims)
    return named(score, "bias", "bias", truth.attrs.get("units", "1"))


@with_input_notes
def rmse(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """sqrt(mean((forecast - truth)²))"""
    pairs = cases(forecast, truth, dim, weights)
    score = average((best_estimate(pairs) - pairs.truth) ** 2, pairs.dims) ** 0.5
    return named(score, "rmse", "root mean square error", truth.attrs.get("units", "1"))


@with_input_notes
def correlation(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """Pearson's cov(forecast, truth) / (sd(forecast) sd(truth)); NaN if either never varies."""
    pairs = cases(forecast, truth, dim, weights)
    estimate = best_estimate(pairs)
    both = estimate.notnull() & pairs.truth.notnull()
    x, y = (_standardised(values.where(both), pairs.dims) for values in (estimate, pairs.truth))
    return named(average(x * y, pairs.dims).clip(-1, 1), "correlation", "correlation")


def _standardised(values: xr.DataArray, dims: list[str]) -> xr.DataArray:
    centre = average(values, dims)
    spread = average((values - centre) ** 2, dims) ** 0.5
    return (values - centre) / spread.where(spread > 1e-12 * abs(centre))  # not mere rounding


@with_input_notes
def crps(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """Continuous ranked probability score: mean(E|X - truth| - E|X - X'| / 2).

    X and X' are independent draws from the weighted members. Without `scenario` it is the mean
    absolute error.
    """
    pairs = cases(forecast, truth, dim, weights)
    each = apply_kernel(ensemble_crps, pairs.members, pairs.weights, pairs.truth)["crps"]
    units = truth.attrs.get("units", "1")
    return named(average(each, pairs.dims), "crps", "continuous ranked probability score", units)


@with_input_notes
def rank_histogram(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
    bins: int = 10,
) -> xr.DataArray:
    """The share of cases in each `bin` of the truth's rank among the members, from 0 to 1.

    The truth joins the ensemble as a member of typical weight w = Σ weight² (weights sum to one).
    With b the weight below it and t the weight tied with it, the case is spread evenly from
    b / (1 + w) to (b + t + w) / (1 + w). For m equal members and m + 1 bins this is the
    classical rank histogram. A calibrated ensemble gives 1 / bins everywhere.
    """
    pairs = cases(forecast, truth, dim, weights)
    rank = apply_kernel(rank_interval, pairs.members, pairs.weights, pairs.truth)
    centres = bin_centres(bins)
    low, width = rank["low"], rank["high"] - rank["low"]
    start, end = (ratio(centres + side / bins - low, width).clip(0, 1) for side in (-0.5, 0.5))
    return named(average(end - start, pairs.dims), "rank_histogram", "share of cases")


def best_estimate(pairs: Cases) -> xr.DataArray:
    if pairs.members.sizes["scenario"] == 1:  # keeps the precision of a plain forecast
        only = pairs.members.where(pairs.weights > 0)
        return only.squeeze("scenario", drop=True).astype(np.float64)
    return apply_kernel(ensemble_mean, pairs.members, pairs.weights)["mean"].astype(np.float64)
