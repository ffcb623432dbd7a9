import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, DrycastWarning
from drycast.forecasts.climate_indices import monthly_index, recent_mean
from drycast.forecasts.months import Period, years_text
from drycast.forecasts.weights import Weighting, by_kernel, by_phase
from drycast.forecasts.weights.phases import approximate_phases
from drycast.forecasts.weights.sst_patterns import rotated_components
from drycast.forecasts.weights.weighting import equal_weights

YEARS = np.arange(1961, 2021)
ISSUED = Period.named("OND").issued(YEARS, 0) + np.timedelta64(20, "D")


def monthly(values, start="1960-01"):
    return xr.DataArray(values, {"time": pd.date_range(start, periods=len(values), freq="MS")})


def synthetic_index(seed, scale=1.0):
    rng = np.random.default_rng(seed)
    return monthly(scale * (rng.normal(size=62).repeat(12) + 0.4 * rng.normal(size=62 * 12)))


def synthetic_sst():
    """A field in which each ocean follows an index of its own."""
    places = {"lat": np.arange(-28, 30, 4.0), "lon": np.arange(32, 290, 8.0)}
    lat, lon = (xr.DataArray(x, {name: x}) for name, x in places.items())
    pacific, indian = (np.exp(-((lat / 15) ** 2) - ((lon - x) / 30) ** 2) for x in (215, 80))
    field = 27 + synthetic_index(1) * pacific + synthetic_index(2) * indian
    return field + np.random.default_rng(0).normal(0, 0.05, field.shape)


WEIGHTINGS = {
    "soi3": (lambda x: by_phase(x, system="soi3"), lambda: synthetic_index(0, 10)),
    "sst3": (lambda x: by_phase(x, system="sst3"), lambda: synthetic_index(0)),
    "raw sst3": (lambda x: by_phase(x, system="sst3"), lambda: synthetic_index(0) + 27),
    "soi5": (lambda x: by_phase(x, system="soi5"), lambda: synthetic_index(0, 10)),
    "sst9": (
        lambda x: by_phase([x, synthetic_index(5)], system="sst9"),
        lambda: synthetic_index(0),
    ),
    "sst9 field": (lambda x: by_phase(x, system="sst9"), synthetic_sst),
    "kernel": (by_kernel, lambda: synthetic_index(0)),
}


@pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
@pytest.mark.parametrize("name", WEIGHTINGS)
def test_weightings_keep_their_contract_and_never_look_ahead(name):
    build, make = WEIGHTINGS[name]
    index = make()
    weighting = build(index)
    weights = weighting(ISSUED)
    assert isinstance(weighting, Weighting) and weights.attrs["weighting"] == str(weighting)
    assert weights.dims == ("season", "scenario") and not np.diag(weights).any()
    np.testing.assert_allclose(weights.sum("scenario"), 1)
    assert not np.allclose(weights, equal_weights(ISSUED))

    # Every season's own months, from the month of issue on, are changed at once.
    unseen = (index["time"].dt.month >= 10) | (index["time"].dt.month <= 3)
    xr.testing.assert_identical(build(index + 1.5 * unseen)(ISSUED), weights)
    with pytest.raises(DrycastError, match="does not cover 2011-2020"):
        build(index.sel(time=slice("2011-08")))(ISSUED)


def test_only_whole_months_before_the_issue_date_count():
    dates = pd.to_datetime(["1960-07-01", "1961-06-30"])
    issued = xr.DataArray(dates, {"season": [1960, 1961]})
    assert recent_mean(monthly(np.arange(24.0)), issued, 3).tolist() == [4, 15]


@pytest.mark.parametrize(("system", "limit"), [("soi3", -5), ("sst3", 0.5)])
def test_three_phases_are_neutral_on_their_limits(system, limit):
    wobble = np.tile([0.2, -0.4, 0.2], 16)
    index = monthly(limit * (np.repeat([1.02, 1, -1, -1.02], 12) + wobble))
    phases = by_phase(index, system=system).phases(Period(9).issued(np.arange(1960, 1964), 0))
    assert phases.values.tolist() == [1, 2, 2, 3]


def test_the_oni_is_not_averaged_again():
    oni = synthetic_index(0).rolling(time=3).mean().rename("oni")
    xr.testing.assert_equal(
        *(by_phase(x, system="sst3")(ISSUED) for x in (oni, synthetic_index(0)))
    )


def test_a_lone_phase_falls_back_to_equal_weights():
    with pytest.warns(DrycastWarning, match="analogue of 1962"):
        weights = by_phase(monthly(np.repeat([1, 1, 4, 1], 12)), system="soi5")(
            Period(9).issued(np.arange(1960, 1964), 0)
        )
    assert weights["no_analogue"].values.tolist() == [False, False, True, False]
    np.testing.assert_allclose(weights[2], [1 / 3, 1 / 3, 0, 1 / 3])
    np.testing.assert_allclose(weights[0], [0, 0.5, 0, 0.5])


def test_raw_temperatures_become_anomalies_with_a_warning(reference):
    raw, anomalies = (
        drycast.open_cube(reference / "sst" / name)
        for name in ("nino34.long.data", "nino34.long.anom.csv")
    )
    issued = Period(11).issued(np.arange(1981, 2011), 0)  # the years of the published climatology
    with pytest.warns(DrycastWarning, match="not anomalies"):
        ours = by_phase(raw, system="sst3")
    xr.testing.assert_equal(ours.phases(issued), by_phase(anomalies, system="sst3").phases(issued))


def test_approximate_phases_match_the_published_ones(reference):
    soi, published = (
        drycast.open_cube(reference / "soi/phases.soi", variable=name).load()
        for name in ("soi", "phase")
    )
    agree = (approximate_phases(soi) == published).where(published > 0)[1:]
    assert agree.mean() > 0.965
    issued = Period(8).issued(np.arange(1900, 2008), 0)
    both = by_phase([soi, published.sel(time=slice("1999"))], system="soi5")
    with pytest.warns(DrycastWarning, match="beyond the published table"):
        phases = both.phases(issued)
    np.testing.assert_array_equal(phases[:100], published[7::12].sel(time=slice("1900", "1999")))
    with pytest.raises(DrycastError, match="does not cover 1877"):  # its phase is 0
        both(Period(3).issued(np.arange(1876, 1900), 0))


def test_nine_phases_are_numbered_as_in_the_paper():
    pacific, indian = (monthly(x.repeat(12) - 1.0) for x in np.indices((3, 3)).reshape(2, 9)[::-1])
    system = by_phase([pacific, indian], system="sst9")
    assert system.phases(Period(5).issued(np.arange(1960, 1969), 0)).values.tolist() == [
        *range(1, 10)
    ]
    assert system.names[2] == "warm Pacific, cold Indian"


def test_a_field_gives_back_the_indices_planted_in_it():
    found = by_phase(synthetic_sst(), system="sst9").phases(ISSUED)
    planted = by_phase([synthetic_index(1), synthetic_index(2)], system="sst9").phases(ISSUED)
    assert (found == planted).mean() > 0.8
    with pytest.raises(DrycastError, match="Indian"):
        by_phase(synthetic_sst().sel(lon=slice(150, None)), system="sst9")(ISSUED)


def test_varimax_finds_the_best_angle():
    rng = np.random.default_rng(0)
    samples = rng.normal(size=(80, 2)) @ rng.normal(size=(2, 30)) ** 3
    loadings = samples.T @ rotated_components(samples, 2)
    turns = [[[np.cos(a), -np.sin(a)], [np.sin(a), np.cos(a)]] for a in np.radians(range(90))]
    assert np.argmax([((loadings @ turn) ** 2).var(axis=0).sum() for turn in turns]) == 0


def test_kernel_weights_are_gaussian_in_the_other_years_spread():
    index = synthetic_index(0)
    values = recent_mean(monthly_index(index), ISSUED, 2)
    expected = np.exp(-0.5 * ((values[1:] - values[0]) / (0.7 * values[1:].std(ddof=1))) ** 2)
    found = by_kernel(index, bandwidth=0.7, index_months=2)(ISSUED)
    np.testing.assert_allclose(found[0, 1:], expected / expected.sum())
    assert not by_kernel(index, bandwidth=1e-4)(ISSUED)["no_analogue"].any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: by_phase(x, system="soi3"), "Troup"),
        (lambda x: by_phase(x + 27, system="soi5"), "Troup"),
        (lambda x: by_phase(10 * x, system="sst3"), "looks like the SOI"),
        (lambda x: by_phase([x, x], system="sst3"), "one index"),
        (lambda x: by_phase(synthetic_sst(), system="sst3"), "one series"),
        (lambda x: by_phase(x, system="sst9"), "two indices"),
        (lambda x: by_phase([x, 2 * x], system="sst9")(ISSUED), "collinear"),
        (lambda x: by_phase(x, system="enso"), "soi3, sst3"),
        (lambda x: by_phase("soi.txt", system="soi3"), "open_cube"),
        (lambda x: by_kernel(x, bandwidth=0), "bandwidth"),
        (lambda x: by_kernel(0 * x)(ISSUED), "does not vary"),
        (lambda x: by_kernel(x)(ISSUED.dt.year), "issue date"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(DrycastError, match=message):
        call(synthetic_index(0))


def test_years_in_few_words():
    assert years_text([1998, 1950, 1951, 1952]) == "1950-1952, 1998"


@pytest.mark.slow
def test_weights_are_reached_by_attribute_and_load_late():
    code = (
        "import sys, drycast; drycast.forecasts, drycast.verify; assert 'numba' not in sys.modules;"
        "drycast.forecasts.weights.by_terciles"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
