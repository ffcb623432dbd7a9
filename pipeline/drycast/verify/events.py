"""Scores of the probability of an event, such as crop failure or rain above the median."""

from enum import IntEnum
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import apply_kernel, choice, dataset, flagged, named
from drycast.errors import DrycastError
from drycast.verify.cases import (
    Dims,
    average,
    bin_centres,
    cases,
    check_lazily,
    on_cases,
    with_input_notes,
)
from drycast.verify.continuous import best_estimate
from drycast_kernels.ensemble import ensemble_chances
from drycast_kernels.scores import area_under_roc

Threshold = float | xr.DataArray | None
Event = Literal["below", "above"]

ROUNDING = 1e-6  # a probability of 0.7 in float32 must count as 0.7


class Verdict(IntEnum):
    UNKNOWN = 0
    HIT = 1
    MISS = 2
    FALSE_ALARM = 3


@with_input_notes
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


@with_input_notes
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
    area = apply_kernel(area_under_roc, *_flattened([chance, happened], dims))["area"]
    return named(area, "roc_area", "area under the ROC curve")


@with_input_notes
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


@with_input_notes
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
    return dataset(
        named(average(chance.where(inside), dims), "probability", "mean forecast probability"),
        named(average(happened.where(inside), dims), "frequency", "observed frequency"),
        named(inside.sum(dims), "cases", "number of forecasts"),
    )


def hits_and_misses(
    chance_above: xr.DataArray, anomaly: xr.DataArray, *, strong: float = 0.6
) -> xr.Dataset:
    """Judge forecasts of a deficit above its mean, as Ravindranath et al. (2018) do.

    `chance_above(season)` is the forecast, from 0 to 1, and `anomaly` is what came, less the mean.
    A hit is a season on the likelier side of the mean, whichever that is. A miss is above the
    mean but was forecast below, and a false alarm the reverse. Even odds count as below.
    Returns each season's `verdict` and the counts, with those of the `strong` forecasts.
    """
    chance_above, anomaly = xr.align(check_lazily(chance_above, _from_zero_to_one), anomaly)
    known = chance_above.notnull() & anomaly.notnull()
    warned, came = chance_above > 0.5 + ROUNDING, anomaly > 0
    wrong = Verdict.MISS * came + Verdict.FALSE_ALARM * warned
    verdict = wrong.where(warned != came, Verdict.HIT).where(known, Verdict.UNKNOWN)
    bold = known & (abs(chance_above - 0.5) >= strong - 0.5 - ROUNDING)
    counted = {
        "cases": (known, "seasons judged"),
        "hits": (verdict == Verdict.HIT, "seasons on the forecast side of the mean"),
        "misses": (verdict == Verdict.MISS, "seasons above the mean, forecast below"),
        "false_alarms": (verdict == Verdict.FALSE_ALARM, "seasons below the mean, forecast above"),
        "strong": (bold, f"forecasts of {strong:.0%} or more for one side"),
        "strong_hits": (bold & (verdict == Verdict.HIT), "hits among the strong forecasts"),
    }
    counts = {
        name: named(which.sum("season").astype(np.int32), name, f"number of {what}")
        for name, (which, what) in counted.items()
    }
    verdict = flagged(verdict, Verdict, "how the forecast turned out")
    return xr.Dataset({"verdict": verdict} | counts)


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
        happened = check_lazily(pairs.truth, _yes_or_no)
    else:
        limit = on_cases(xr.DataArray(threshold), pairs, "the threshold")
        beyond = pairs.truth < limit if event == "below" else pairs.truth > limit
        happened = beyond.where(pairs.truth.notnull() & limit.notnull())
    if threshold is not None and "scenario" in forecast.dims:
        chance = apply_kernel(ensemble_chances, pairs.members, pairs.weights, limit)[event]
    else:
        chance = check_lazily(best_estimate(pairs), _from_zero_to_one)
    both = chance.notnull() & happened.notnull()
    return chance.astype(np.float64).where(both), happened.where(both), pairs.dims


def _yes_or_no(truth: NDArray[Any]) -> NDArray[Any]:
    if not ((truth == 0) | (truth == 1) | np.isnan(truth)).all():
        raise DrycastError(
            "The truth holds amounts, not whether an event happened. Define the event with "
            "threshold=, or give the truth as True and False."
        )
    return truth


def _from_zero_to_one(chance: NDArray[Any]) -> NDArray[Any]:
    if (wrong := (chance < -ROUNDING) | (chance > 1 + ROUNDING)).any():
        raise DrycastError(
            f"A forecast probability is {chance[wrong][0]:g}. Divide percentages by 100, to lie "
            "from 0 to 1, or give an ensemble over scenario with threshold=."
        )
    return chance


def _flattened(arrays: list[xr.DataArray], dims: list[str]) -> list[xr.DataArray]:
    """Arrays with `dims` joined into the one dimension `case`, for a kernel."""
    if not dims:
        raise DrycastError("This needs several cases. Name their dimension with dim=.")
    flat = []
    for array in xr.broadcast(*arrays):
        along = [name for name, x in array.coords.items() if set(x.dims) & set(dims)]
        whole = array.chunk(dict.fromkeys(dims, -1)) if array.chunks else array
        flat.append(whole.drop_vars(along).stack(case=dims, create_index=False))
    return flat
