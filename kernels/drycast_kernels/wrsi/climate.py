"""What a cell's climate says of its crop: how long it grows, and when it usually starts.

There is an answer for each `fold`, which leaves out the season at that position, or none for -1.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel, vectorised
from drycast_kernels.wrsi.balance import SPIN_UP
from drycast_kernels.wrsi.cell import lay_out
from drycast_kernels.wrsi.start import MOST_EARLY

# A rainy season's rain above the mean: in mm, and as a share of the year's, which noise can reach.
_LEAST_EXCESS, _LEAST_EXCESS_SHARE = 10.0, 0.03
_RIVAL = 0.5  # of the main season's excess


@vectorised
def _normals(record: Floats, opens: Ints, dekads: int, folds: Ints) -> Floats:
    """The mean of each dekad from the window on, as (fold, dekad), skipping missing values."""
    rows = lay_out(record, opens, SPIN_UP + dekads, False)
    values, known = np.zeros((len(opens) + 1, dekads)), np.zeros((len(opens) + 1, dekads))
    total, count = np.zeros(dekads), np.zeros(dekads)
    for season in range(len(opens)):
        for t in range(dekads):
            value = rows[season, SPIN_UP + t]
            known[season, t] = not np.isnan(value)
            values[season, t] = 0.0 if np.isnan(value) else value
            total[t], count[t] = total[t] + values[season, t], count[t] + known[season, t]
    means = np.empty((len(folds), dekads), np.float32)
    for fold, left in enumerate(folds):  # -1 is the row of zeros
        for t in range(dekads):
            means[fold, t] = (total[t] - values[left, t]) / (count[t] - known[left, t])
    return means


@kernel("f4(time), f4(time), i8(season), i8(), i8(), i8(), i8(fold) -> f4(fold)")
def growing_period(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    shortest: int,
    longest: int,
    folds: Ints,
    lgp: Floats,
) -> None:
    """FAO's rule: the run of dekads in which mean rain exceeds half of mean RefET.

    Of several runs, the one that overlaps the window most; it is counted from the window on.
    """
    rain = _normals(precip, opens, window + 36, folds)
    refet = _normals(pet, opens, window + 36, folds)
    for fold in range(len(folds)):
        best, best_overlap, run, known = 0, 0, 0, False
        for t in range(window + 36):
            known |= t < window and not np.isnan(rain[fold, t] + refet[fold, t])
            run = run + 1 if rain[fold, t] > 0.5 * refet[fold, t] else 0
            overlap = min(t + 1, window) - (t + 1 - run)
            if overlap > 0 and overlap >= best_overlap:
                best, best_overlap = run, overlap
        lgp[fold] = min(max(best, shortest), longest) if known else np.nan


@kernel("f4(time), i8(season), i8(), i8(fold) -> f4(fold), f4(fold)")
def main_season(
    precip: Floats, opens: Ints, window: int, folds: Ints, usual: Floats, second: Floats
) -> None:
    """The first dekad of the main rainy season and of a rival, after the window opens, or NaN."""
    cycles, excess = _normals(precip, opens, 36, folds), np.empty(36)
    for fold in range(len(folds)):
        usual[fold], second[fold] = _largest_runs(cycles[fold], window, excess)


@jit
def _largest_runs(cycle: Floats, window: int, excess: Floats) -> tuple[float, float]:
    """After Liebmann and Marengo (2001): the runs with most rain above the year's mean."""
    year = 0.0
    for t in range(36):
        year += cycle[t]
    for t in range(36):
        excess[t] = (cycle[t - 1] + cycle[t] + cycle[t - 35]) / 3 - year / 36
    first, second, most = np.nan, np.nan, max(_LEAST_EXCESS, _LEAST_EXCESS_SHARE * year)
    next_most = most
    for begins in range(max(-MOST_EARLY, window - 36), window):
        if excess[begins] > 0 >= excess[begins - 1]:
            total, t = 0.0, begins
            while t < begins + 36 and excess[t % 36] > 0:
                total, t = total + excess[t % 36], t + 1
            if total > most:
                first, most, second, next_most = float(begins), total, first, most
            elif total > next_most:
                second, next_most = float(begins), total
    return first, second if next_most >= _RIVAL * most else np.nan
