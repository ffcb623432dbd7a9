"""Scores that depend on order alone."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel


@jit
def centred_ranks(values: Floats) -> Floats:
    """Ranks less their mean, with ties averaged."""
    ordered = np.sort(values)
    twice = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return (twice - len(values)) / 2


@kernel("f8(season), f8(season) -> f8(), i2()")
def spearman(first: Floats, second: Floats, correlation: Floats, years: Ints) -> None:
    both = ~np.isnan(first + second)
    x, y = centred_ranks(first[both]), centred_ranks(second[both])
    correlation[0], years[0] = (x * y).sum() / np.sqrt((x * x).sum() * (y * y).sum()), len(x)


@kernel("f8(case), f8(case) -> f8()")
def area_under_roc(chance: Floats, happened: Floats, area: Floats) -> None:
    events, others = chance[happened == 1], np.sort(chance[happened == 0])
    lower = np.searchsorted(others, events, side="left").sum()
    not_higher = np.searchsorted(others, events, side="right").sum()
    pairs = len(events) * len(others)
    area[0] = (lower + not_higher) / (2 * pairs) if pairs else np.nan
