"""Scores of the probability of an event, such as crop failure or rain above the median."""

from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import apply_kernel, choice, dataset, named
from drycast.errors import DrycastError
from drycast.verify.cases import (
    ROUNDING,
    Dims,
    average,
    bin_centres,
    cases,
    checked,
    flattened,
    from_zero_to_one,
    keeping_notes,
    on_cases,
)
from drycast.verify.continuous import best_estimate
from drycast_kernels.forecasts import ensemble_chances
from drycast_kernels.scores import area_under_roc

Threshold = float | xr.DataArray | None
Event = Literal["below", "above"]


@keeping_notes
def brier(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    threshold: Threshold = None,
    event: Event = "below",
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """Brier score: mean((probability - [the event happened])²)."""
    chance, happened, dims = _as_event(forecast, truth, threshold, event, dim, weights)
    return named(average((chance - happened) ** 2, dims), "brier", "Brier score")


@keeping_notes
def roc_area(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    threshold: Threshold = None,
    event: Event = "below",
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
) -> xr.DataArray:
    """The area under the ROC curve: P(p1 > p0) + P(p1 = p0) / 2. No skill gives 0.5.

    p1 and p0 are the forecast probabilities in a case with the event and in one without.
    """
    chance, happened, dims = _as_event(forecast, truth, threshold, event, dim, weights)
    area = apply_kernel(area_under_roc, *flattened([chance, happened], dims))["area"]
    return named(area, "roc_area", "area under the ROC curve")


@keeping_notes
def roc_curve(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    threshold: Threshold = None,
    event: Event = "below",
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
    bins: int = 10,
) -> xr.Dataset:
    """What follows from warning whenever the probability reaches `level`: 0, 1 / bins, ..., 1.

    hit_rate = P(warned | event) and false_alarm_rate = P(warned | no event).
    """
    chance, happened, dims = _as_event(forecast, truth, threshold, event, dim, weights)
    levels = np.linspace(0, 1, bin_centres(bins).size + 1)
    warned = chance + ROUNDING >= xr.DataArray(levels, {"level": levels}, "level")
    rates = [
        named(average(warned.where(happened == outcome), dims), name, name.replace("_", " "))
        for name, outcome in (("hit_rate", 1), ("false_alarm_rate", 0))
    ]
    return dataset(*rates)


@keeping_notes
def reliability(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    threshold: Threshold = None,
    event: Event = "below",
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
    bins: int = 10,
) -> xr.Dataset:
    """The reliability diagram, over equal bins of forecast probability.

    In each `bin`, probability = mean(forecast probability), frequency = mean([the event
    happened]), and `cases` counts the forecasts. The two agree if the forecasts are reliable.
    """
    chance, happened, dims = _as_event(forecast, truth, threshold, event, dim, weights)
    centres = bin_centres(bins)
    inside = ((chance + ROUNDING) * bins // 1).clip(max=bins - 1) == centres * bins // 1
    found = [
        named(average(chance.where(inside), dims), "probability", "mean forecast probability"),
        named(average(happened.where(inside), dims), "frequency", "observed frequency"),
        named(inside.sum(dims), "cases", "number of forecasts"),
    ]
    return dataset(*found)


def _as_event(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    threshold: Threshold,
    event: Event,
    dim: Dims,
    weights: xr.DataArray | None,
) -> tuple[xr.DataArray, xr.DataArray, list[str]]:
    """The event's probability, and 1 or 0 for whether it happened; both NaN if either is."""
    choice("event", event, ("below", "above"))
    pairs = cases(forecast, truth, dim, weights)
    if threshold is None:
        happened = checked(pairs.truth, _yes_or_no)
    else:
        limit = on_cases(xr.DataArray(threshold), pairs, "the threshold")
        beyond = pairs.truth < limit if event == "below" else pairs.truth > limit
        happened = beyond.where(pairs.truth.notnull() & limit.notnull())
    if threshold is not None and "scenario" in forecast.dims:
        chance = apply_kernel(ensemble_chances, pairs.members, pairs.weights, limit)[event]
    else:
        chance = checked(best_estimate(pairs), from_zero_to_one)
    both = chance.notnull() & happened.notnull()
    return chance.astype(np.float64).where(both), happened.where(both), pairs.dims


def _yes_or_no(truth: NDArray[Any]) -> NDArray[Any]:
    if not ((truth == 0) | (truth == 1) | np.isnan(truth)).all():
        raise DrycastError(
            "The truth holds amounts, not whether an event happened. Define the event with "
            "threshold=, or give the truth as True and False."
        )
    return truth
