"""How a kNN hindcast did: hits, misses and false alarms, and scores against climatology."""

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import named
from drycast.forecasts.knn.folds import Folds
from drycast.verify import average, hits_and_misses, ratio


def period_scores(
    forecast: xr.Dataset,
    folds: Folds,
    weights: xr.DataArray,
    climate_above: xr.DataArray,
    within: xr.DataArray,
) -> xr.Dataset:
    """Scores over the seasons `within(period, season)`, against each season's own climatology."""
    truth = forecast["truth"].where(forecast["forecast"].notnull())
    units, normal = str(truth.attrs.get("units", "1")), forecast["normal"]
    anomaly = (truth - normal).where(within)
    tally = hits_and_misses(forecast["probability_above_mean"], anomaly)
    unskilled = hits_and_misses(climate_above, anomaly)["hits"]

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
        named(verify.rmse(normal, scored), "climatology_rmse", "RMSE of the mean", units),
        verify.correlation(forecast["forecast"], scored),
        named(1 - ratio(*rps), "rps_skill", "ranked probability skill score against climatology"),
        named(1 - ratio(*crps), "crps_skill", "CRPS skill score against climatology"),
        named(mean(sufficed), "storage_sufficed", "share of seasons that the storage covered"),
    ]
    found = tally.drop_vars("verdict").assign({x.name: x.astype(np.float32) for x in scores})
    found["climatology_hits"] = named(unskilled, "hits", "number of hits by climatology")
    return found.transpose("period", ...)
