"""However ensembles fall into vectors, and cells into strips, each gets its own answer."""

import numpy as np
import pytest

from drycast_kernels.compile import Kernel
from drycast_kernels.wrsi import spread, wrsi_seasons
from drycast_kernels.wrsi.vectors import WIDTH
from plain_wrsi import MAIZE


@pytest.mark.parametrize("members", [1, 2, 3, 15, 16, 17, 39, 64, 121])
@pytest.mark.parametrize("weighted", [False, True])
def test_ensembles_in_lanes_equal_numpy(members, weighted):
    rng, shape = np.random.default_rng(members), (3 * WIDTH, members)
    ends = rng.normal(80, 20, shape).clip(0, 100).astype("f4")
    ends[rng.random(shape) < 0.2] = ends[0] = np.nan
    shares = rng.integers(0, 4, shape).astype("f4")
    levels, truth = np.array([0, 0.1, 0.5, 1]), rng.uniform(0, 100, (1, len(ends))).astype("f4")
    found = spread.describe(ends, shares if weighted else shares[:0], members, levels, truth, truth)
    for row, share, value, ours in zip(ends, shares, truth[0], found.T, strict=True):
        known = ~np.isnan(row)
        stranded = weighted and known.any() and not share[known].any()
        assert ours[spread.STRANDED] == stranded
        x = np.repeat(row[known], share[known].astype(int) if weighted and not stranded else 1)
        if not len(x):
            assert np.isnan(np.delete(ours, spread.STRANDED)).all()
            continue
        crps = abs(x - value).mean() - abs(x - x[:, None]).mean() / 2
        np.testing.assert_allclose(ours[[spread.MEAN, spread.CRPS]], [x.mean(), crps], atol=1e-4)
        quantiles = np.quantile(x, levels, method="inverted_cdf")
        np.testing.assert_array_equal(ours[spread.QUANTILES : -1], quantiles)
        assert ours[-1] == pytest.approx((x < value).mean())


@pytest.mark.parametrize("tile", [(1001,), (31, 33), (1, 900), (900, 1), (3, 17, 19)])
def test_strips_give_what_the_whole_tile_does(tile):
    rng = np.random.default_rng(0)
    rain = np.moveaxis(rng.gamma(1, 30, (108, *tile)).astype("f4"), 0, -1)
    refet, whc = rng.uniform(30, 60, (*tile[1:], 108)), rng.uniform(50, 200, tile)
    lgp = rng.integers(6, 14, (1, *tile[1:]))
    arguments = rain, refet, np.array([3, 39, 75]), 20, whc, lgp, MAIZE, np.zeros(4), np.nan
    whole = Kernel.__call__(wrsi_seasons, *arguments)
    assert np.isfinite(whole[0]).mean() > 0.9
    for found, expected in zip(wrsi_seasons(*arguments), whole, strict=True):
        np.testing.assert_array_equal(found, expected, strict=True)
