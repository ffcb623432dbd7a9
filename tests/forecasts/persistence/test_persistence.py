"""The persistence baseline against the laws and cases of Lyon et al. (2012), and plain versions."""

import numpy as np
import pytest
import xarray as xr
from scipy import signal, stats

import ncei
from drycast import DrycastError, spi
from drycast.forecasts.persistence.forecast import persistence_forecast, persistence_hindcast
from drycast.forecasts.persistence.memory import persistence_correlation
from rain import monthly, reasons

LAGS = np.arange(1, 13)
# SPI-6 at lags 1-5, from a separate NumPy and SciPy implementation.
DIVISIONS = {
    ("monte-carlo", "standard"): [
        [0.96, 0.89, 0.76, 0.55, 0.31],  # California from March
        [0.47, 0.28, 0.20, 0.14, 0.10],  # California from October
        [0.77, 0.54, 0.36, 0.21, 0.11],  # New York from March
    ],
    ("closed-form", "standard"): [
        [0.96, 0.89, 0.78, 0.59, 0.32],
        [0.45, 0.28, 0.20, 0.16, 0.11],
        [0.76, 0.56, 0.36, 0.23, 0.12],
    ],
    ("monte-carlo", "optimal"): [
        [0.98, 0.96, 0.95, 0.91, 0.78],
        [0.55, 0.35, 0.25, 0.20, 0.17],
        [0.91, 0.76, 0.61, 0.47, 0.35],
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize(("method", "predictor"), DIVISIONS)
def test_california_and_new_york(reference, method, predictor):
    options = {"method": method, "predictor": predictor, "calibration": (1900, 2009)}
    found = persistence_correlation(ncei.read(reference, "pdat"), scale=6, max_lead=5, **options)
    medians = [
        ncei.state(found["correlation"], state).sel(month=month).median("station")
        for state, month in (("004", 3), ("004", 10), ("030", 3))
    ]
    np.testing.assert_allclose(medians, DIVISIONS[method, predictor], atol=0.05)


@pytest.mark.parametrize("method", ["closed-form", "monte-carlo"])
@pytest.mark.parametrize("predictor", ["standard", "optimal"])
@pytest.mark.parametrize(
    ("index", "scale"),
    [("spi", 3), ("spi", 12), ("percent_of_median", 6), ("percentile", 6), ("mean", 3)],
)
def test_the_laws_without_seasonality(method, predictor, index, scale):
    options = {"index": index, "method": method, "predictor": predictor, "seasonal": False}
    found = persistence_correlation(monthly(shape=6), scale=scale, **options)
    law = np.clip((scale - LAGS) / scale, 0, 1) ** (0.5 if predictor == "optimal" else 1)
    np.testing.assert_allclose(found["no_seasonality"], law)
    tolerance = 0.04 if method == "monte-carlo" else 1e-6
    np.testing.assert_allclose(found["correlation"].mean("month"), law, atol=tolerance)


def test_the_pdsi(reference):
    z = ncei.read(reference, "z.index")
    options = {"index": "pdsi", "method": "monte-carlo"}
    plain = persistence_correlation(ncei.state(z, "030"), seasonal=False, **options)
    np.testing.assert_allclose(
        plain["correlation"].mean(["month", "station"]), 0.897**LAGS, atol=0.02
    )
    z = ncei.state(z, "004")
    drawn, closed = persistence_correlation(z, **options), persistence_correlation(z, index="pdsi")
    assert abs(drawn["correlation"] - closed["correlation"]).median("station").max() < 0.04
    march, october = closed["correlation"].sel(month=[3, 10], lead=5).median("station")
    assert october < 0.897**5 < march  # the paper's Figure 5
    pdsi = signal.lfilter([1 / 3], [1, -0.897], z.values[:, 0])
    expected = np.corrcoef(pdsi[2::12], pdsi[5::12])[0, 1]
    assert closed["observed_correlation"].sel(month=3, lead=3)[0] == pytest.approx(
        expected, abs=1e-5
    )


def test_observed_correlations_and_durations():
    rain = monthly()
    found = persistence_correlation(rain, scale=6, predictor="optimal")
    predictor, target = spi(rain, scale=[4, 6]).values
    expected = np.corrcoef(predictor[10:-12:12], target[12::12])[0, 1]
    assert found["observed_correlation"].sel(month=11, lead=2) == pytest.approx(expected, abs=1e-5)
    assert found["observed_correlation"].sel(lead=slice(6, None)).isnull().all()
    for name, source in (
        ("duration", "correlation"),
        ("observed_duration", "observed_correlation"),
    ):
        np.testing.assert_array_equal(found[name], (found[source].values > 0.6).argmin(axis=1))
    exactly_at_the_level = persistence_correlation(rain, scale=5, seasonal=False)
    assert (exactly_at_the_level["duration"] == 1).all()


def test_the_closed_form_band_is_that_of_the_monte_carlo():
    rain = monthly(shape=8)
    drawn = persistence_correlation(rain, scale=6, method="monte-carlo", samples=500)
    closed = persistence_correlation(rain, scale=6)
    for name in ("lower", "correlation", "upper"):
        assert abs(drawn[name] - closed[name]).max() < 0.05


def drawn(rain, **options):
    return persistence_correlation(rain, scale=3, method="monte-carlo", samples=5, **options)


CALLS = [
    drawn,
    lambda rain: persistence_forecast(rain, scale=4, threshold=[-1, 0]),
    lambda rain: persistence_hindcast(rain, scale=4, month=[2, 7]),
]


@pytest.mark.parametrize("call", CALLS)
def test_lazy_in_lazy_out(call, no_compute):
    result = call(monthly(2, 3).chunk(lon=2))
    assert all(x.chunks for x in result.values() if "lat" in x.dims)


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS)
def test_chunks_do_not_matter(call):
    rain = monthly(2, 3)
    xr.testing.assert_allclose(call(rain.chunk(time=100, lon=2)), call(rain), rtol=0, atol=1e-7)


def test_the_seed_matters_and_the_neighbours_do_not():
    rain = monthly(3)
    xr.testing.assert_equal(drawn(rain[:, 1:]), drawn(rain).isel(station=[1, 2]))
    assert not drawn(rain, seed=1)["correlation"].equals(drawn(rain)["correlation"])


@pytest.mark.parametrize("predictor", ["standard", "optimal"])
def test_the_forecast_by_hand(predictor):
    rain = monthly()
    options = {"as_of": "2015-09-20", "predictor": predictor, "threshold": -0.8}
    found = persistence_forecast(rain, scale=6, lead=[2, 6, 30], probability=0.2, **options)
    seen = rain.sel(time=slice(None, "2015-08"))
    variance = seen.groupby("time.month").var().values
    common, target = variance[4:8].sum(), variance[4:10].sum()
    rho = common / np.sqrt(target * (common if predictor == "optimal" else variance[2:8].sum()))
    now = spi(seen, scale=4 if predictor == "optimal" else 6).values[-1]
    normal = stats.norm([rho * now, 0, 0], [np.sqrt(1 - rho**2), 1, 1])
    np.testing.assert_allclose(found["forecast"], normal.mean(), atol=1e-5)
    np.testing.assert_allclose(found["probability_below"], normal.cdf(-0.8), atol=1e-5)
    np.testing.assert_allclose(found["value_at_probability"], normal.ppf(0.2), atol=1e-5)
    assert str(found["time"].values[0]).startswith("2015-10")
    assert found.attrs["as_of"] == "2015-08-31"


def test_the_hudson_valley_in_march_1999(reference):
    """As in the paper's Figure 11, a dry start raises the odds of drought, then fades."""
    rain = ncei.read(reference, "pdat").sel(station="03005")
    options = {"as_of": "1999-03", "distribution": "pearson3", "predictor": "standard"}
    found = persistence_forecast(rain, scale=9, lead=range(1, 10), **options)
    assert (
        found["initial"]
        == spi(rain.sel(time=slice("1999-03")), scale=9, distribution="pearson3")[-1]
    )
    assert (np.diff(found["sd"]) > 0).all()
    assert found["probability_below"].sel(lead=4) > found["probability_below"].sel(lead=9)


def test_dry_seasons_and_gaps():
    rain = monthly(4)
    month = rain["time"].dt.month
    rain[month >= 10, 0], rain[month <= 3, 1], rain[-1, 2], rain[:, 3] = 0, 0, np.nan, np.nan
    found = persistence_forecast(rain, scale=3, lead=[1, 3])
    assert [[reasons(x).pop() for x in lead] for lead in found["status"]] == [
        ["valid", "valid", "missing_input", "missing_input"],
        ["valid", "dry_season", "valid", "missing_input"],
    ]
    assert (found["forecast"].notnull() == (found["status"] == 0)).all()
    assert (found["forecast"][0, 0], found["sd"][0, 0]) == (0, 1)  # no rain to remember
    assert found["sd"][0, 1] == 0  # no rain to come
    assert found["probability_below"][0, 1] in (0, 1)
    past = persistence_hindcast(rain, scale=3, lead=3, month=12).squeeze()
    assert [reasons(x).pop() for x in past["status"]] == [
        "valid",
        "dry_season",
        "valid",
        "missing_input",
    ]
    assert (past["rmse"].notnull() == (past["status"] == 0)).all()
    memory = persistence_correlation(rain, scale=3).sel(month=12)
    assert memory["duration"].isnull().values.tolist() == [True, False, False, True]


@pytest.mark.parametrize("distribution", ["gamma", "pearson3"])
@pytest.mark.parametrize(("scale", "near"), [(6, 0), (12, 1)])
def test_a_hindcast_year_is_made_without_itself(distribution, scale, near):
    from drycast.indices.standardized.spi import apply_spi, fit_spi

    rain, issue = monthly(), 12 * 20 + 7  # August 2001
    found = persistence_hindcast(rain, scale=scale, lead=2, month=8, distribution=distribution)
    found = found.sel(season=2001).squeeze()

    def without(offset):
        return np.arange(issue + offset - 12 * near, issue + offset + 12 * near + 1, 12)

    def held_out(months, offset):
        means = rain.astype(float).rolling(time=months).mean().assign_attrs(units="mm")
        training = means.copy()
        training[without(offset)] = np.nan
        fitted = fit_spi(training, scale=1, distribution=distribution)
        return apply_spi(means, fitted)["spi"].values[issue + offset]

    variance = []
    for offset in range(3 - scale, 3):
        steps = np.arange(7, 480, 12) + offset
        variance.append(rain.values[np.setdiff1d(steps[steps >= 0], without(offset))].var())
    rho = np.sqrt(sum(variance[:-2]) / sum(variance))
    assert found["truth"] == pytest.approx(held_out(scale, 2), abs=1e-4)
    assert found["forecast"] == pytest.approx(rho * held_out(scale - 2, 0), abs=1e-4)


def test_the_hindcast_is_calibrated_on_independent_months():
    found = persistence_hindcast(monthly(40, years=80, shape=8), scale=6, lead=[1, 3, 6], month=5)
    found = found.squeeze("month").mean("station")
    assert abs(found["bias"]).max() < 0.02
    np.testing.assert_allclose(found["rmse"], found["sd"].mean("season"), atol=0.04)
    assert found["brier_skill"][0] > found["brier_skill"][1] > 0.1
    assert found["brier_skill"][2] == pytest.approx(0, abs=1e-6)


def test_brier_skill_by_hand():
    found = persistence_hindcast(monthly(), scale=4, lead=2, month=12, threshold=-0.5).squeeze()
    known = found.dropna("season")
    assert known.sizes["season"] == 39
    happened = known["truth"].values < -0.5
    chance = stats.norm.cdf(-0.5, known["forecast"], known["sd"])
    ratio = np.sum((chance - happened) ** 2) / np.sum((stats.norm.cdf(-0.5) - happened) ** 2)
    assert found["brier_skill"] == pytest.approx(1 - ratio, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "options", "message"),
    [
        (persistence_forecast, {"lead": 0}, "in months must be a whole number"),
        (persistence_forecast, {"probability": 10}, "between 0 and 1"),
        (persistence_forecast, {"threshold": -5}, "between -3.09 and 3.09"),
        (persistence_forecast, {"as_of": "2030-01"}, "outside the data"),
        (persistence_forecast, {"as_of": "June"}, "not a date"),
        (persistence_forecast, {"predictor": "best"}, "standard, optimal"),
        (persistence_hindcast, {"month": 13}, "from 1 to 12, not 13"),
        (persistence_hindcast, {"seasons": (1950, 2000)}, "outside the data"),
        (persistence_correlation, {"scale": None}, "scale in months"),
        (persistence_correlation, {"scale": 500}, "longer than the record"),
        (persistence_correlation, {"level": 60}, "between 0 and 1"),
        (persistence_correlation, {"index": "pdsi"}, "has no scale"),
        (persistence_correlation, {"index": "pdsi", "scale": None}, "needs Palmer's monthly Z"),
    ],
)
def test_bad_options(call, options, message):
    with pytest.raises(DrycastError, match=message):
        call(monthly(), **{"scale": 3} | options)
