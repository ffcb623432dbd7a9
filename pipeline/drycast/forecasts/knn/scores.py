"""How a kNN hindcast did: hits, misses and false alarms, and scores against climatology."""

from enum import IntEnum

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import flagged, named
from drycast.forecasts.knn.folds import Folds
from drycast.verify.cases import ROUNDING, average, checked, from_zero_to_one, ratio


class Verdict(IntEnum):
    UNKNOWN = 0
    HIT = 1
    MISS = 2
    FALSE_ALARM = 3


def hits_and_misses(
    chance_above: xr.DataArray, anomaly: xr.DataArray, *, strong: float = 0.6
) -> xr.Dataset:
    """Judge forecasts of a deficit above its mean, as Ravindranath et al. (2018) do.

    `chance_above(season)` is the forecast, from 0 to 1, and `anomaly` is what came, less the mean.
    A hit is a season on the likelier side of the mean, whichever that is. A miss is above the
    mean but was forecast below, and a false alarm the reverse. Even odds count as below.
    Returns each season's `verdict` and the counts, with those of the `strong` forecasts.
    """
    chance_above, anomaly = xr.align(checked(chance_above, from_zero_to_one), anomaly)
    known = chance_above.notnull() & anomaly.notnull()
    warned, came = chance_above > 0.5 + ROUNDING, anomaly > 0
    verdict = (Verdict.MISS * came + Verdict.FALSE_ALARM * warned).where(
        warned != came, Verdict.HIT
    )
    verdict = verdict.where(known, Verdict.UNKNOWN)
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


def period_scores(
    forecast: xr.Dataset,
    folds: Folds,
    weights: xr.DataArray,
    climate_above: xr.DataArray,
    within: xr.DataArray,
) -> xr.Dataset:
    """Scores over the seasons `within(period, season)`, against each season's own climatology."""
    truth = forecast["truth"].where(forecast["forecast"].notnull())
    units, anomaly = str(truth.attrs.get("units", "1")), truth - forecast["normal"]
    tally = hits_and_misses(forecast["probability_above_mean"], anomaly.where(within)).drop_vars(
        "verdict"
    )
    unskilled = hits_and_misses(climate_above, anomaly.where(within))["hits"]

    def mean(each: xr.DataArray) -> xr.DataArray:
        return average(each.where(within), ["season"])

    rivals, edges = (weights, folds.equal), forecast["tercile_edge"]
    rps = [mean(verify.rps(folds.outcomes, truth, edges=edges, weights=w, dim=())) for w in rivals]
    crps = [mean(verify.crps(folds.outcomes, truth, weights=w, dim=())) for w in rivals]
    scored = truth.where(within)
    sufficed = (truth <= forecast["storage"]).where(truth.notnull())
    scores = [
        verify.bias(forecast["forecast"], scored),
        verify.rmse(forecast["forecast"], scored),
        named(
            verify.rmse(forecast["normal"], scored), "climatology_rmse", "RMSE of the mean", units
        ),
        verify.correlation(forecast["forecast"], scored),
        named(1 - ratio(*rps), "rps_skill", "ranked probability skill score against climatology"),
        named(1 - ratio(*crps), "crps_skill", "CRPS skill score against climatology"),
        named(mean(sufficed), "storage_sufficed", "share of seasons that the storage covered"),
    ]
    found = tally.assign({score.name: score.astype(np.float32) for score in scores})
    found["climatology_hits"] = named(unskilled, "hits", "number of hits by climatology")
    return found.transpose("period", ...)
