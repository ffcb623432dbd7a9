"""The kernels' own sorting gives what NumPy's does."""

import numpy as np
import pytest

from drycast_kernels import sorting


@pytest.fixture(params=[1, 2, 39, 64, 65, 1000])
def values(request):
    """With ties and gaps."""
    rng = np.random.default_rng(request.param)
    numbers = rng.normal(size=request.param).round(1)
    numbers[1:][rng.random(request.param - 1) < 0.1] = np.nan
    return numbers


def test_the_order_is_that_of_a_stable_sort(values):
    np.testing.assert_array_equal(sorting.order_of(values), np.argsort(values, kind="stable"))


def test_the_median_skips_gaps(values):
    assert sorting.median_of(values) == np.nanmedian(values)
    assert np.isnan(sorting.median_of(values * np.nan))


def test_selection_finds_every_rank(values):
    found = [sorting.at_rank(values, rank) for rank in range(len(values))]
    np.testing.assert_array_equal(found, np.sort(np.nan_to_num(values, nan=np.inf)))
