"""Mahalanobis kNN written the straightforward way, to test and to time drycast's against."""

import numpy as np
from scipy.spatial.distance import cdist


def plain_weights(past, now, k):
    """Weights on the rows of `past`. Of two years that tie, the later is the nearer."""
    inverse = np.linalg.pinv(np.atleast_2d(np.cov(past.T)), rcond=1e-10, hermitian=True)
    distance = cdist(now[None], past, "mahalanobis", VI=inverse)[0]
    nearest = len(past) - 1 - np.argsort(distance[::-1], kind="stable")[:k]
    weights = np.zeros(len(past))
    weights[nearest] = 1 / np.arange(1, k + 1)
    return weights / weights.sum()


def plain_scores(outcomes, predictors, first, k, subsets):
    """RMSE and RPSS of each subset of columns, forecasting every row from `first` on."""
    years = range(first, len(outcomes))
    edges = [np.quantile(outcomes[:t], [1 / 3, 2 / 3], method="inverted_cdf") for t in years]
    below = [outcomes[: t + 1, None] <= cuts for t, cuts in zip(years, edges, strict=True)]
    reference = sum(((b[:-1].mean(axis=0) - b[-1]) ** 2).sum() for b in below)
    scores = []
    for subset in subsets:
        x, squared, rps = predictors[:, list(subset)], 0.0, 0.0
        for t, b in zip(years, below, strict=True):
            weights = plain_weights(x[:t], x[t], k)
            squared += (weights @ outcomes[:t] - outcomes[t]) ** 2
            rps += ((weights @ b[:-1] - b[-1]) ** 2).sum()
        scores.append((np.sqrt(squared / len(years)), 1 - rps / reference))
    return np.array(scores).T
