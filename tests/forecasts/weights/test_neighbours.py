import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast import DrycastError, DrycastWarning
from drycast.forecasts.weights.neighbours import by_neighbours
from drycast.forecasts.weights.weighting import Weighting
from plain_knn import plain_weights

YEARS = np.arange(1981, 2021)
ISSUED = xr.DataArray(pd.to_datetime([f"{y}-11-21" for y in YEARS]), {"season": YEARS}, "season")


def index(seed, name="nino34"):
    time = pd.date_range("1980-01-01", "2021-12-01", freq="MS")
    values = np.random.default_rng(seed).normal(size=len(time)).astype("f4")
    return xr.DataArray(values, {"time": time}, "time", name)


@pytest.mark.parametrize("count", [1, 3])
def test_weights_match_scipy_with_each_year_left_out(count):
    indices = [index(seed) + 0.7 * index(9) for seed in range(count)]
    weighting = by_neighbours(indices, k=12)
    weights = weighting(ISSUED)
    means = np.array(
        [
            [x.sel(time=slice(f"{y}-08", f"{y}-10")).astype(float).mean() for x in indices]
            for y in YEARS
        ]
    )
    for row in range(len(YEARS)):
        expected = plain_weights(np.delete(means, row, 0), means[row], 12)
        np.testing.assert_allclose(weights[row], np.insert(expected, row, 0), atol=1e-12)
    assert isinstance(weighting, Weighting)
    assert not weights["no_analogue"].any()


def test_a_month_that_has_not_ended_is_not_used():
    changed = index(0).where(index(0)["time"].dt.month < 11, 9.0)
    xr.testing.assert_equal(by_neighbours(changed)(ISSUED), by_neighbours(index(0))(ISSUED))


def test_of_two_years_that_tie_the_later_is_nearer():
    steps = index(0).copy(data=index(0)["time"].dt.year.values)
    weights = by_neighbours(steps, k=2)(ISSUED).sel(season=2000)
    np.testing.assert_allclose(weights.sel(scenario=[1999, 2001]), [1 / 3, 2 / 3])


def test_a_collinear_index_is_left_out_with_a_warning():
    pair = {"a": index(0), "b": index(1)}
    with pytest.warns(DrycastWarning, match="collinear.*: sum"):
        weights = by_neighbours(pair | {"sum": (index(0) + index(1)).round(2)})(ISSUED)
    xr.testing.assert_equal(weights, by_neighbours(pair)(ISSUED))


@pytest.mark.parametrize(
    ("indices", "options", "message"),
    [
        (index(0), {"k": 40}, "k is 40, but 1981 has only 39 years"),
        (index(0), {"k": 0}, "k must be a whole number"),
        (index(0).sel(time=slice("1990", None)), {}, "does not cover 1981-1989"),
        (index(0) * 0 + 0.1, {}, "No predictor varies"),
        ([], {}, "one or more monthly climate indices"),
        ("nino34.txt", {}, "open_cube"),
    ],
)
def test_bad_input(indices, options, message):
    with pytest.raises(DrycastError, match=message):
        by_neighbours(indices, **options)(ISSUED)
