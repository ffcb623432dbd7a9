"""How far a place's Outlooks on each date beat climatology, and how honest they are."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.wrsi.skill import FAILURE_BELOW

ROUNDING = 1e-3  # scenarios run in float32, so one that equals the outcome may differ by this
CLASSES = 5  # of probability


@jit
def _climatology(wrsi: Floats, normal: Floats) -> tuple[Floats, Floats, Floats]:
    """From the other years: the mean, and each event's chance; and whether each event came."""
    mean, chance, came = np.empty(len(wrsi)), np.empty((2, len(wrsi))), np.empty((2, len(wrsi)))
    total, others, failures = 0.0, -1.0, 0.0
    for value in wrsi:
        if not np.isnan(value):
            total, others, failures = total + value, others + 1, failures + (value < FAILURE_BELOW)
    for season, value in enumerate(wrsi):
        limit, below = normal[season], 0
        for year in range(len(wrsi)):
            below += wrsi[year] < limit
        came[0, season], came[1, season] = value < FAILURE_BELOW, value < limit
        mean[season] = (total - value) / others
        chance[0, season] = (failures - came[0, season]) / others
        chance[1, season] = (below - came[1, season]) / others
    return mean, chance, came


@jit
def _score_chances(
    forecast: Floats, usual: Floats, came: Floats, wrsi: Floats, classes: Floats
) -> tuple[float, float]:
    """Brier skill, and the root of the Brier score's reliability term."""
    ours = theirs = count = 0.0
    classes[:] = 0
    for season in range(len(wrsi)):
        if not np.isnan(forecast[season] + wrsi[season]):
            error = forecast[season] - came[season]
            ours, theirs = ours + error**2, theirs + (usual[season] - came[season]) ** 2
            which = min(int((forecast[season] + 1e-6) * CLASSES), CLASSES - 1)
            classes[0, which], classes[1, which] = classes[0, which] + 1, classes[1, which] + error
            count += 1
    gap = 0.0
    for which in range(CLASSES):
        gap += classes[1, which] ** 2 / max(classes[0, which], 1)
    return 1 - ours / theirs if theirs > 0 else np.nan, np.sqrt(gap / count)


@kernel(
    "f4(season), f4(season), f4(issued, season), f4(issued, season), f4(issued, season),"
    "f4(issued, season), f4(issued, season), i8(event)"
    "-> f4(issued), f4(issued), f4(issued), f4(issued), i2(issued),"
    "f4(event, issued), f4(event, issued)"
)
def skill_by_date(
    truth: Floats,
    normal: Floats,
    outlook: Floats,
    low: Floats,
    high: Floats,
    failure: Floats,
    below_normal: Floats,
    events: Ints,
    bias: Floats,
    rmse: Floats,
    climatology_rmse: Floats,
    coverage: Floats,
    seasons_scored: Ints,
    brier_skill: Floats,
    reliability_gap: Floats,
) -> None:
    wrsi, classes = truth, np.empty((2, CLASSES))
    mean, usual, came = _climatology(wrsi, normal)
    for date in range(len(outlook)):
        count = total = errors = squares = theirs = inside = np.float64(0)
        for season, value in enumerate(wrsi):
            error = np.float64(outlook[date, season]) - value
            if not np.isnan(error):
                count, total, errors = count + 1, total + value, errors + error
                squares, theirs = squares + error**2, theirs + (mean[season] - value) ** 2
                inside += low[date, season] - ROUNDING <= value <= high[date, season] + ROUNDING
        seasons_scored[date], count = count, count if count > 1 else np.float64(np.nan)
        bias[date] = 100 * errors / total if total > 0 and count > 1 else np.nan
        rmse[date], climatology_rmse[date] = np.sqrt(squares / count), np.sqrt(theirs / count)
        coverage[date] = inside / count
        for event, chances in enumerate((failure, below_normal)):
            scores = _score_chances(chances[date], usual[event], came[event], wrsi, classes)
            brier_skill[event, date], reliability_gap[event, date] = scores
