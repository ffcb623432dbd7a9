"""Traces count as no rain: every result equals that of the same rain with zeros for them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, apply_spi, fit_spi, forecasts, spi
from rain import as_rain, monthly, reasons

ENSO = xr.DataArray(
    np.random.default_rng(0).normal(size=504), {"time": pd.date_range("1979", "2020-12", freq="MS")}
)
ISSUED = xr.DataArray(pd.date_range("1982", "2019", freq="YS"), {"season": range(1982, 2020)})


def gauged():
    """Three stations. January to March never have rain, and other months now and then have none."""
    rain = monthly(3, dry=0.15).round(1)
    return rain.where(rain["time"].dt.month > 3, 0)


def with_traces(rain, most=0.09):
    traces = most * 10 ** np.random.default_rng(1).uniform(-7, 0, rain.shape)
    return rain.where(rain != 0, traces.astype("f4"))


def unstated(parameters):
    del parameters.attrs["trace_rain"]
    return parameters


CALLS = {
    "gamma": lambda x, **k: apply_spi(x, fit_spi(x, scale=[1, 3], **k)),
    "pearson3": lambda x, **k: spi(x, scale=1, distribution="pearson3", centred_zeros=True, **k),
    "spei": lambda x, **k: drycast.spei(x, "4 mm/day", scale=1, **k),
    "percentile": lambda x, **k: drycast.percentile(x, scale=1, **k),
    "percent_of_median": lambda x, **k: drycast.percent_of_median(x, scale=1, **k),
    "pdsi": lambda x, **k: drycast.pdsi(x, "4 mm/day", awc=40, **k),
    "correlation": lambda x, **k: forecasts.persistence_correlation(x, scale=2, **k),
    "persistence": lambda x, **k: forecasts.persistence_forecast(x, scale=3, **k),
    "hindcast": lambda x, **k: forecasts.persistence_hindcast(x, scale=2, month=1, **k),
    "phases": lambda x, **k: forecasts.phase_forecast(x, ENSO, system="sst3", permutations=9, **k),
    "comparison": lambda x, **k: forecasts.compare_phase_systems(
        x, {"sst3": ENSO}, permutations=9, **k
    ),
    "rainfall_index": lambda x, **k: forecasts.rainfall_index(
        x, months="JFM", zones={"all": ["s0", "s1", "s2"]}, **k
    ),
    "terciles": lambda x, **k: forecasts.weights.by_terciles((60, 30, 10), x, **k)(ISSUED),
}


@pytest.mark.parametrize("name", CALLS)
def test_traces_are_no_rain_unless_the_threshold_is_zero(name):
    expected, rain = CALLS[name](gauged()), with_traces(gauged())
    xr.testing.assert_equal(CALLS[name](rain), expected)
    assert not CALLS[name](rain, trace_rain=0).equals(expected)
    assert (rain > 0).all()


def test_daily_traces_do_not_add_up_but_a_wet_month_keeps_its_total(request):
    days = pd.date_range("1991", "2020-12-31")
    random = np.random.default_rng(0)
    rain = as_rain(random.gamma(0.3, 9, len(days)), days[0], "D")
    rain[days.month == 7] = random.uniform(0.05, 0.09, (days.month == 7).sum())
    rain[days == "2000-07-04"] = np.nan
    found = apply_spi(rain, fit_spi(rain, scale=1))
    assert reasons(found["status"][6::12]) == {"dry_season", "missing_input"}
    wet = found["time"].dt.month != 7
    np.testing.assert_array_equal(found["spi"][wet], spi(rain, scale=1, trace_rain=0)[wet])
    xr.testing.assert_equal(spi(rain.chunk(time=1000), scale=1).compute(), found["spi"])
    request.getfixturevalue("no_compute")
    assert spi(rain.chunk(time=1000), scale=1).chunks


@pytest.mark.parametrize(("units", "mm"), [("mm", 1), ("m", 1000), ("inches", 25.4)])
def test_a_gauges_least_reading_is_rain_in_any_units(units, mm):
    rain = monthly()
    rain[:120:12] = 0.1
    fitted = fit_spi((rain / np.float32(mm)).assign_attrs(units=units), scale=1)
    assert fitted["zero_share"][0] == 0
    assert fit_spi(rain, scale=1, trace_rain=0.2)["zero_share"][0] == 0.25


def test_saved_parameters_keep_their_threshold(tmp_path):
    rain = with_traces(gauged(), most=0.9)
    drycast.save_parameters(fit_spi(rain, scale=1, trace_rain=1), tmp_path / "fit.zarr")
    found = apply_spi(rain[-12:], drycast.open_parameters(tmp_path / "fit.zarr"))
    assert found.attrs["trace_rain"] == 1
    expected = spi(gauged().where(gauged() >= 1, 0), scale=1)[-12:]
    np.testing.assert_array_equal(found["spi"], expected)


@pytest.mark.parametrize("distribution", ["gamma", "pearson3"])
def test_parameters_that_state_no_threshold(distribution):
    options = {"scale": 1, "distribution": distribution, "centred_zeros": True, "trace_rain": 0}
    rain, expected = with_traces(gauged()), spi(gauged(), **options)
    of_gauges = apply_spi(rain, unstated(fit_spi(gauged(), **options)))
    np.testing.assert_array_equal(of_gauges["spi"], expected)

    of_traces = apply_spi(rain, unstated(fit_spi(rain, **options)))
    assert reasons(of_traces["status"][::12]) == {"dry_season"}
    rainless = of_traces["spi"].where(gauged() == 0)
    assert -3 < rainless.median() < rainless.max() <= 0


@pytest.mark.parametrize("given", [-1, "some", None, np.nan])
def test_a_bad_threshold(given):
    with pytest.raises(DrycastError, match="trace_rain is an amount in mm"):
        spi(monthly(), scale=1, trace_rain=given)


@pytest.mark.slow
def test_the_flag(saved, tmp_path, drycast_cli):
    words = "index", "spi", "--precip", saved(with_traces(gauged())[:, 0]), "--scale", 1
    for flags, status in (((), "dry_season"), (("--trace-rain", 0), "valid")):
        drycast_cli(*words, *flags, "--out", tmp_path / "out")
        assert reasons(drycast.open_store(tmp_path / "out/spi.zarr")["status"][::12]) == {status}
    again = "--parameters", tmp_path / "out/parameters.zarr", "--trace-rain", 0.5
    assert "--trace-rain 0.0, not" in drycast_cli(*words, *again, "--out", tmp_path / "b", code=2)
