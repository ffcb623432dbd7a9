"""How far each season's rain is expected to lie from normal, at every site."""

from typing import Any

import dask.array as da
import numpy as np

from drycast.cube.time import Numbers
from drycast.forecasts.weights.regression.areas import Nearby, Points, Values, among_alike
from drycast.forecasts.weights.regression.sites import Sites
from drycast_kernels.forecasts import predicted_shift, roots_of_totals, standardised_rain


def shifts_at(sites: Sites, first: Numbers, steps: int, predictors: list[Values]) -> Any:
    """Shifts over (row, column, issue, season), in standard deviations. One task, if lazy.

    The rain regressed is that of the `steps` from `first(issue, season)`. Each issue has its
    `predictors(site, predictor, season)`, with one row if all sites share them.
    """
    settings = {"points": sites.points, "first": first, "steps": steps, "predictors": predictors}
    if not isinstance(sites.rain, da.Array):
        return _shifts(sites.rain, **settings)  # type: ignore[arg-type]
    return da.map_blocks(
        _shifts,
        sites.rain,
        **settings,
        new_axis=3,
        chunks=(*sites.rain.shape[:2], *first.shape),
        meta=np.empty((0, 0, 0, 0), np.float32),
    )


def _shifts(
    rain: Values, points: Points | None, first: Numbers, steps: int, predictors: list[Values]
) -> Values:
    records = rain.reshape(-1, rain.shape[-1])
    smoothed = Nearby(points, points).mean if points else among_alike
    shifts = np.zeros((len(records), *first.shape), np.float32)
    for issue, x in enumerate(predictors):
        roots = roots_of_totals(records, first[issue], steps)
        for target in np.flatnonzero(np.isfinite(x).any(axis=(0, 1))):
            z = smoothed(standardised_rain(roots, target))
            shifts[:, issue, target] = predicted_shift(z, x, target)
    return shifts.reshape(*rain.shape[:2], *first.shape)
