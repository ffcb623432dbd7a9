"""Phase scores the straightforward way, one cell at a time, with NumPy and SciPy."""

import numpy as np
from scipy import stats


def plain_scores(rain, labels, seen=None):
    """(measure, permutation) for `labels(permutation, year)`. Year i sees the past as `seen[i]`."""
    known = ~np.isnan(rain)
    seen = np.tile(rain, (len(rain), 1)) if seen is None else seen
    rain, labels, seen = rain[known], labels[:, known], seen[known][:, known]
    count = len(rain)
    others = ~np.eye(count, dtype=bool)
    medians = np.median(seen[others].reshape(count, -1), axis=1)
    members = [(labels == phase) * 1.0 for phase in np.unique(labels)]

    ranks = stats.rankdata(rain)
    between = sum((x @ ranks) ** 2 / np.maximum(x.sum(axis=1), 1) for x in members)
    h = (12 * between / (count * (count + 1)) - 3 * (count + 1)) / stats.tiecorrect(ranks)

    analogues = sum(x * (x.sum(axis=1, keepdims=True) - 1) for x in members)
    found = []
    for beyond in (seen > medians[:, None], seen < medians[:, None]):
        happened, past = beyond.diagonal(), (beyond & others) * 1.0
        hits = sum(x * (x @ past.T) for x in members)
        usual = past.sum(axis=1) / (count - 1)
        chance = np.where(analogues > 0, hits / np.maximum(analogues, 1), usual)
        events = happened.sum()
        wins = stats.rankdata(chance, axis=1)[:, happened].sum(axis=1) - events * (events + 1) / 2
        leps = (np.where(happened, 1, -1) * (2 * chance - 1)).mean(axis=1)
        found.append((leps, wins / (events * (count - events))))
    return np.array([h, found[0][0], found[0][1], found[1][1]])


def plain_p_values(scores):
    return (scores >= scores[:, :1] - 1e-6).mean(axis=1)


def plain_rejections(scores, alpha):
    """Which permutations would be significant, for field significance."""
    return stats.rankdata(-scores.round(6), "max", axis=1) <= alpha * scores.shape[1]
