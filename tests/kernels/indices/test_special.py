"""The vectorised special functions against SciPy, over extreme shapes and tails."""

import numpy as np
import pytest
from scipy import special as exact
from scipy import stats

from drycast_kernels.compile import vectorised
from drycast_kernels.indices import special
from drycast_kernels.indices.totals import running_totals

TAILS = np.logspace(-12, np.log10(0.5), 200)


@vectorised
def logs_and_exps(x, y):
    return [special.log(value) for value in x], [special.exp(value) for value in y]


def quantiles(shape):
    return np.concatenate([stats.gamma.ppf(TAILS, shape), stats.gamma.isf(TAILS, shape)])


def run(function, shape, x):
    out = np.empty(len(x))
    function(float(shape), x.copy(), out, np.empty(special.SERIES_TERMS))
    return out


def test_log_and_exp():
    x = np.concatenate([np.logspace(-300, 300, 4001), 1 + np.linspace(-1e-9, 1e-9, 99)])
    y = np.linspace(-700, 700, 9001)
    logs, exps = logs_and_exps(x, y)
    np.testing.assert_allclose(logs, np.log(x), rtol=2e-15)
    np.testing.assert_allclose(exps, np.exp(y), rtol=2e-13)


def test_normal_quantiles():
    p = np.concatenate([np.logspace(-299, -1, 2000), np.linspace(0.01, 0.99, 2001), 1 - TAILS])
    z = p.copy()
    special.ndtri(z)
    np.testing.assert_allclose(z, exact.ndtri(p), rtol=2e-9, atol=1e-12)


@pytest.mark.parametrize("shape", [1e-6, 1e-3, 0.05, 0.3, 1, 2.5, 5, 7.999])
def test_gamma_distribution_of_small_shapes(shape):
    x = np.concatenate([quantiles(shape), [0, 1e-200, 59, 61, 1e9]])
    x = x[(x == 0) | (x > 1e-300)]
    for some in (x, x[x < shape + 1]):  # the series is as long as the largest value needs
        found = run(special.gamma_cdf, shape, some)
        np.testing.assert_allclose(found, exact.gammainc(shape, some), rtol=2e-13, atol=1e-300)


@pytest.mark.parametrize("shape", [8, 9, 12, 30, 100, 1e3, 1e4, 1e5])
def test_normal_scores_of_large_shapes(shape):
    x = quantiles(shape)
    lower, upper = exact.ndtri(exact.gammainc(shape, x)), -exact.ndtri(exact.gammaincc(shape, x))
    truth = np.where(x < shape, lower, upper)
    error = abs(run(special.gamma_scores, shape, x) - truth)
    assert error[abs(truth) < 3.5].max() < 1e-7
    assert error.max() < 1e-3  # one chance in 10¹²


@pytest.mark.parametrize("shape", [1e8, 1e10, 1e12])
def test_huge_shapes_meet_the_cube_root_law(shape):
    """SciPy loses digits here, where Wilson and Hilferty's approximation is all but exact."""
    z = np.linspace(-6, 6, 49)
    x = shape * (1 - 1 / (9 * shape) + z / (3 * np.sqrt(shape))) ** 3
    np.testing.assert_allclose(run(special.gamma_scores, shape, x), z, atol=1e-7)


def test_scores_rise_through_and_beyond_the_support():
    z = run(special.gamma_scores, 8, np.array([-5, 0, *np.logspace(-30, 30, 4000)]))
    assert np.isfinite(z).all()
    assert (np.diff(z) >= 0).all()


@pytest.mark.parametrize("scale", [1, 2, 3, 7, 8, 24, 90, 100])
def test_running_totals(scale):
    values = np.random.default_rng(0).gamma(0.3, 50, 100).astype(np.float32)
    values[20:40], values[4] = 0, np.nan
    windows = np.lib.stride_tricks.sliding_window_view(values.astype(float), scale)
    expected = [*[np.nan] * (scale - 1), *windows.sum(axis=1), np.nan]
    np.testing.assert_allclose(running_totals(values, scale), expected, rtol=1e-14)
