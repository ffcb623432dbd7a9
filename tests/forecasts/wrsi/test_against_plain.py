"""The tuned kernels against the plain version, on seeded weather with every awkward case."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import drycast
import plain_wrsi as plain
from drycast import verify
from drycast_kernels.wrsi import balance
from weather import MAIZE, awkward_cases, grids, series

pytestmark = pytest.mark.filterwarnings("ignore:Only .* seasons")


@given(awkward_cases())
@settings(max_examples=40)
def test_hindcast_equals_the_plain_version(case):
    (precip, refet), skip, options = case
    result = drycast.hindcast(precip, refet, **options)
    xr.testing.assert_equal(result["wrsi"], drycast.wrsi(precip, refet, **options)["wrsi"])
    first, last = options["window"]
    opens = (result["season"].values - 2000) * 36 + first - 1 - skip
    for station in "ab":
        cell = result.sel(station=station)
        lgp, whc = (int(options[name].sel(station=station)) for name in ("lgp", "whc"))
        records = (cube.sel(station=station).values for cube in (precip, refet))
        starts, truth, extended, runs = plain.hindcast(
            *records, opens, (last - first) % 36 + 1, whc, lgp, plain.CROPS[options["crop"]]
        )
        outlook = np.apply_along_axis(plain.mean_or_nan, 2, runs)
        expected = [np.nan if isinstance(t, str) else (first + t - 1) % 36 + 1 for t in starts]
        np.testing.assert_array_equal(cell["start"], expected)
        np.testing.assert_array_equal(cell["status"] == 1, [t == "none" for t in starts])
        np.testing.assert_allclose(cell["wrsi"], truth, atol=1e-4)
        np.testing.assert_allclose(cell["forecast"][:, : lgp - 3], [extended, outlook], atol=1e-3)
        assert cell["forecast"][:, lgp - 3 :].isnull().all()

        decided = len(starts) - starts.count("unknown")
        if starts.count("none") > 0.33 * decided or np.isfinite(truth).sum() < 2:
            assert cell["skill_status"] > 0
            assert cell["rmse"].isnull().all()
            continue
        for lead in range(lgp - 3):
            for index, (own, other) in enumerate([(extended, outlook), (outlook, extended)]):
                bias, rmse = plain.skill(own[lead], truth, other[lead])
                np.testing.assert_allclose(cell["bias"][index, lead], bias, atol=1e-3, rtol=1e-4)
                np.testing.assert_allclose(cell["rmse"][index, lead], rmse, atol=1e-3)


@pytest.mark.slow
@given(st.integers(0, 2**32), st.floats(5, 300), st.integers(1, 30), st.booleans())
def test_water_is_conserved_in_every_dekad(seed, whc, lgp, lis):
    rng = np.random.default_rng(seed)
    rain, refet = rng.gamma(0.6, 60, 40).astype("f4"), rng.uniform(0, 80, 40).astype("f4")
    rules = np.array([lis, 0, 0, 0.0])
    plot, curves = balance.new_plot(27, whc, lgp, np.array(plain.MAIZE), rules, np.nan)
    (ledger,) = balance.grow(rain[None], refet[None], np.array([6]), np.array([0]), plot, curves)
    soil, aet, demand, surplus = np.diff(ledger, axis=0).T[:4]
    np.testing.assert_allclose(soil + aet + surplus, rain[6 : 6 + plot.dekads], atol=1e-9)
    assert ((ledger[:, balance.SOIL] >= 0) & (ledger[:, balance.SOIL] <= whc)).all()
    assert ((aet >= 0) & (aet <= demand + 1e-9) & (surplus >= 0)).all()
    assert (ledger[1:, balance.SOIL][surplus > 1e-9] == whc).all()  # only a full soil spills


def test_totals_equal_the_plain_balance():
    precip, refet = (cube[:, -1, 0] for cube in grids())
    season = drycast.wrsi(precip, refet, **MAIZE).sel(season=2003)
    p, e = (plain.Weather(cube.values, 3 * 36 + 24) for cube in (precip, refet))
    rows = plain.balance(
        p.__getitem__, e.__getitem__, plain.find_start(p, 27), 100, 12, plain.MAIZE
    )
    _, demand, aet, surplus = rows.sum(axis=0)[:4]
    found = [season[name] for name in ("requirement", "aet", "deficit", "surplus")]
    np.testing.assert_allclose(found, [demand, aet, demand - aet, surplus], atol=1e-3)


def test_spread_change_compares_own_refet_with_its_climatology():
    precip, refet = grids()
    opens = 24 + 36 * np.arange(1, 12)
    normal = np.mean([refet.values[at - 6 : at + 39] for at in opens], axis=0)
    result = drycast.hindcast(precip, refet, **MAIZE, seasons=(2001, 2011))
    values = []
    for at in opens:
        p = plain.Weather(precip.values[:, -1, 0], at)
        start = plain.find_start(p, 27)
        rows = plain.balance(
            p.__getitem__, lambda t: normal[t + 6, -1, 0], start, 100, 12, plain.MAIZE
        )
        values.append(plain.wrsi_of(rows))
    expected = result["wrsi"][:, -1, 0].std(ddof=1) - np.std(values, ddof=1)
    assert result["spread_change"][-1, 0] == pytest.approx(float(expected), abs=1e-3)


def test_fused_skill_equals_the_general_scores():
    result = drycast.hindcast(*grids(), **MAIZE).isel(lat=-1)
    general = verify.rmse(result["forecast"], result["wrsi"])
    np.testing.assert_allclose(result["rmse"].sel(subset="all"), general, atol=1e-4)


def test_weighted_forecast_quantiles_and_crps_equal_numpy():
    precip, refet = (cube[:, -1, 0] for cube in grids())
    years = np.arange(2000, 2013)
    weights = np.random.default_rng(1).random((13, 13))
    given = xr.DataArray(weights, {"season": years, "scenario": years})
    result = drycast.hindcast(precip, refet, **MAIZE, weights=given)
    _, truth, _, runs = plain.hindcast(
        precip, refet, 24 + 36 * np.arange(13), 27, 100, 12, plain.MAIZE
    )
    for lead in (0, 5):
        scores, inside = [], []
        for year in range(13):
            ran = np.isfinite(runs[lead, year])
            x, w = runs[lead, year, ran], weights[year, ran] / weights[year, ran].sum()
            levels = np.quantile(x, [0.1, 0.5, 0.9], weights=w, method="inverted_cdf")
            np.testing.assert_allclose(result["quantiles"][:, lead, year], levels, atol=1e-3)
            assert result["forecast"][1, lead, year] == pytest.approx(x @ w, abs=1e-3)
            scores.append(np.abs(x - truth[year]) @ w - w @ np.abs(x - x[:, None]) @ w / 2)
            inside.append(levels[0] <= truth[year] <= levels[2])
        assert result["crps"][lead] == pytest.approx(np.mean(scores), abs=1e-3)
        assert result["coverage"][lead] == pytest.approx(np.mean(inside))
    plain_result = drycast.hindcast(precip, refet, **MAIZE)
    np.testing.assert_array_equal(result["equal_weight_outlook"], plain_result["forecast"][1])
    np.testing.assert_array_equal(result["forecast"][0], plain_result["forecast"][0])


@pytest.mark.parametrize(
    ("rain", "status"),
    [
        ([0, 25, 0, 20, *[5] * 20], "complete"),
        ([0, 24.9, 0, 20, *[5] * 20], "no_start"),
        ([0, 25, 0, 19.9, *[5] * 20], "no_start"),
        ([np.nan, 30, 0, 20, *[5] * 20], "missing_input"),
        ([np.nan, 0, 0, 0, *[5] * 20], "no_start"),  # no rain followed, so it was no start
        ([0, 30, 0, 20, 5, np.nan, *[5] * 18], "missing_input"),
        ([0, 30, 0, 20, *[5] * 18, np.nan], "complete"),  # after the harvest
        ([0, 30, 0], "yet_to_start"),
        ([0, 30, 0, 20, 5], "in_progress"),
    ],
)
def test_reasons_are_kept_apart(rain, status):
    result = drycast.wrsi(series(rain), "5 mm/day", **MAIZE | {"window": (1, 6)})
    assert result["status"].flag_meanings.split()[int(result["status"][0])] == status
    assert bool(result["wrsi"].notnull()) == (status == "complete")
