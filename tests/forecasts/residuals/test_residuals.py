import numpy as np
import pandas as pd
import pytest
import xarray as xr
from statsmodels.nonparametric.smoothers_lowess import lowess

import drycast
import ncei
from drycast import DrycastError, DrycastWarning
from drycast.forecasts.residuals.forecast import residual_forecast, residual_hindcast
from drycast.forecasts.weights import by_kernel
from drycast.forecasts.weights.terciles import by_terciles
from drycast_kernels.forecasts.local_regression import SPANS
from drycast_kernels.forecasts.residuals import residual_members
from drycast_kernels.reasons import Reason
from synthetic_index import outlook_archive, rain_and_index


def plain_local(x, y, centre, span):
    """The fit at `centre`, and each point's share in it, by weighted least squares."""
    reach = np.sort(abs(x - centre))[max(int(span * len(x) + 1e-9), 7) - 1] * (1 + 1e-6) + 1e-12
    root = np.sqrt(np.clip(1 - (abs(x - centre) / reach) ** 3, 0, None) ** 3)
    design = np.column_stack([np.ones(len(x)), x - centre])
    shares = np.linalg.pinv(design * root[:, None])[0] * root
    return shares @ y, shares


def plain_members(x, y, now):
    fits = {}
    for span in SPANS[::-1]:
        hat = np.array([plain_local(x, y, centre, span)[1] for centre in x])
        errors = y - hat @ y
        fits[span] = np.mean(errors**2) / (1 - np.trace(hat) / len(x)) ** 2, errors
    span = min(fits, key=lambda span: round(fits[span][0], 10))
    seen = np.clip(now, x.min(), x.max())
    fit = plain_local(x, y, seen, span)[0] + np.polyfit(x, y, 1)[0] * (now - seen)
    return span, fit + fits[span][1]


@pytest.mark.parametrize("expanding", [False, True])
@pytest.mark.parametrize("decimals", [8, 1])
def test_every_fold_equals_a_plain_refit(expanding, decimals):
    rng = np.random.default_rng(3)
    x = rng.normal(0, 1.5, 31).round(decimals)
    y = np.sin(1.5 * x) + rng.normal(0, 0.9, 31)
    y[[4, 30]] = np.nan
    _, linear, spans, members, _, near, _, _ = residual_members(x, y, np.arange(31), expanding, 8)
    for fold in range(12, 31):
        used = np.isfinite(y) & (np.arange(31) < fold if expanding else np.arange(31) != fold)
        span, expected = plain_members(x[used], y[used], x[fold])
        assert spans[fold] == pytest.approx(span)
        np.testing.assert_allclose(members[fold, used], expected, atol=1e-5)
        assert np.isnan(members[fold, ~used]).all()
        line = np.polyval(np.polyfit(x[used], y[used], 1), x[fold])
        assert linear[fold] == pytest.approx(line, abs=1e-6)
        distance = abs(x - x[fold])
        assert near[fold].sum() == 8
        assert distance[near[fold]].max() <= distance[used & ~near[fold]].min()
    assert len(set(spans[12:])) > 1


def test_the_fit_is_lowess_as_statsmodels_has_it():
    rng = np.random.default_rng(1)
    x = rng.normal(0, 1.5, 60)
    y = np.sin(x) + rng.normal(0, 0.3, 60)
    local, _, span, members, *_ = residual_members(x, y, [0], False, 20)
    assert span[0] < 1
    smooth = lowess(y[1:], x[1:], frac=round(float(span[0]), 1), it=0, xvals=x)
    np.testing.assert_allclose(local[0], smooth[0], atol=1e-5)
    np.testing.assert_allclose(members[0, 1:], smooth[0] + (y - smooth)[1:], atol=1e-5)


@pytest.mark.slow
def test_the_linear_baseline_of_division_03806(reference):
    final = ncei.read(reference, "pdsi.index").sel(station="03806").rename("pdsi")
    rain = ncei.read(reference, "pdat").sel(station="03806")
    spi = drycast.spi(rain, scale=3, calibration=(1961, 2004))
    with pytest.warns(DrycastWarning, match="rewritten with later weather"):
        palmer = residual_hindcast(final.sel(time=slice("1971", "2000")))
    standardized = residual_hindcast(spi.sel(time=slice("1971", "2000")))
    for result, expected in ((palmer, [0.53, 0.38, 0.12]), (standardized, [0.13, 0.08, 0.06])):
        np.testing.assert_allclose(result["kuiper"].sel(approach="linear"), expected, atol=0.01)


def test_the_forecast_is_the_hindcast_of_its_year_and_its_stages_count_its_members():
    rain, index = rain_and_index()
    weights = by_terciles(outlook_archive(rain), rain)
    forecast = residual_forecast(index, as_of="2010-11-30", weights=weights)
    assert str(forecast["time"].values[-1])[:7] == "2011-02"
    past = residual_hindcast(index, month=11, weights=weights, expanding=True)
    past = past.sel(month=11, season=2010, approach="weighted")
    for name in ("forecast", "quantiles", "probability_of_stage"):
        np.testing.assert_allclose(forecast[name], past[name], atol=1e-6)
    members, shares = forecast["members"], forecast["weights"]
    assert ((shares > 0).sum("scenario") == 20).all()
    for stage, edge in {"severe": -1.3, "moderate": -0.5, "mild": 0, "none": np.inf}.items():
        expected = shares.where(members <= edge).sum("scenario")
        found = forecast["probability_or_worse"].sel(stage=stage)
        np.testing.assert_allclose(found, expected, atol=1e-6)


def test_nothing_after_the_issue_date_changes_a_forecast():
    rain, index = rain_and_index()
    archive = outlook_archive(rain)
    other_rain, other_index = rain_and_index(seed=1)
    later = rain["time"] > np.datetime64("2010-11-30")
    changed = [a.where(~later, b) for a, b in ((rain, other_rain), (index, other_index))]
    rewritten = archive.where(archive["time"] <= np.datetime64("2010-12"), archive[::-1].values)
    runs = (index, by_terciles(archive, rain)), (changed[1], by_terciles(rewritten, changed[0]))
    xr.testing.assert_equal(*(residual_forecast(x, as_of="2010-12-20", weights=w) for x, w in runs))
    hindcasts = (residual_hindcast(x, month=11, weights=w, expanding=True) for x, w in runs)
    kept = ["forecast", "quantiles", "probability_of_stage"]
    xr.testing.assert_equal(*(h[kept].sel(season=slice(2010)) for h in hindcasts))


@pytest.mark.parametrize("outcome", [-3.0, np.nan])
def test_a_years_own_outcome_does_not_reach_its_jackknife_forecast(outcome):
    rain, index = rain_and_index()
    target = (index["time"] >= np.datetime64("2000-07")) & (
        index["time"] < np.datetime64("2000-10")
    )
    archive = outlook_archive(rain)
    runs = (index, rain), (index.where(~target, outcome), rain.where(~target, 0))
    a, b = (residual_hindcast(x, month=6, weights=by_terciles(archive, r)) for x, r in runs)
    kept = ["forecast", "quantiles", "probability_of_stage"]
    xr.testing.assert_allclose(a[kept].sel(season=2000), b[kept].sel(season=2000), atol=1e-6)
    assert (a["forecast"] != b["forecast"]).any()


def test_memory_and_a_true_outlook_give_skill_and_noise_gives_none():
    rain, index = rain_and_index(stations=40)
    told = residual_hindcast(index, month=6, weights=by_terciles(outlook_archive(rain), rain))
    skill = told[["crps_skill", "weighting_skill", "rank_histogram"]].mean("station")
    assert skill["crps_skill"].sel(approach="ensemble", lead=1) > 0.15
    assert skill["weighting_skill"].sel(lead=3) > 0.2
    np.testing.assert_allclose(skill["rank_histogram"].sel(approach="ensemble"), 0.1, atol=0.035)

    noise = index.copy(data=np.random.default_rng(0).normal(size=index.shape))
    guessed = residual_hindcast(noise, month=6)[["crps_skill", "kuiper"]].mean("station")
    assert (guessed.to_array() < 0.03).all()


@pytest.mark.slow
def test_lazy_grids_equal_eager_ones_in_any_tiles(request, monkeypatch):
    def gridded(data):
        coords = {"time": data["time"], "lat": [1.0, 2.0], "lon": [5.0, 6.0, 7.0]}
        return xr.DataArray(data.values.reshape(-1, 2, 3), coords, name=data.name, attrs=data.attrs)

    rain, index = map(gridded, rain_and_index(stations=6))
    archive = outlook_archive(rain)

    def both(prepare):
        weights = by_terciles(prepare(archive), prepare(rain))
        return (
            residual_forecast(prepare(index), weights=weights),
            residual_hindcast(prepare(index), month=6, lead=2, weights=weights),
        )

    eager = both(lambda x: x)
    for found, expected in zip(both(lambda x: x.chunk(time=50, lon=2)), eager, strict=True):
        xr.testing.assert_allclose(found.compute(), expected)
    monkeypatch.setattr("drycast.forecasts.residuals.members._TASK_MEMBERS", 20_000)
    in_tiles = residual_forecast(index, weights=by_terciles(archive, rain))
    assert not in_tiles.chunks
    xr.testing.assert_allclose(in_tiles, eager[0])
    request.getfixturevalue("no_compute")
    assert all(result["forecast"].chunks for result in both(lambda x: x.chunk()))


def test_any_weighting_drives_it():
    _, index = rain_and_index()
    weighting = by_kernel(rain_and_index(seed=2)[1].isel(station=0))
    result = residual_forecast(index, as_of="2019-06", lead=1, weights=weighting).isel(lead=0)
    years = result["scenario"].values
    issued = xr.DataArray(pd.to_datetime([f"{y}-07" for y in years]), {"season": years}, "season")
    expected = weighting(issued).sel(season=2019) * (result["weights"] > 0)
    np.testing.assert_allclose(result["weights"], expected / expected.sum("scenario"), atol=1e-6)


@pytest.mark.slow
def test_palmer_is_forecast_as_it_was_known():
    rain, _ = rain_and_index()
    palmer = drycast.pdsi(rain, "3 mm/day", awc=150)
    result = residual_forecast(palmer, as_of="2015-03")
    np.testing.assert_array_equal(result["initial"], palmer["pdsi_realtime"].sel(time="2015-03")[0])
    assert result.attrs["stages"] == [-1, -3]
    final = residual_hindcast(palmer["pdsi"], predictor=palmer["pdsi_realtime"], month=3, lead=1)
    np.testing.assert_array_equal(final["truth"].squeeze(), palmer["pdsi"][3::12])


def test_places_without_a_forecast_say_why_and_records_are_marked():
    _, index = rain_and_index(stations=4)
    index[-1, 0], index[:400, 1], index[:, 2], index[-1, 3] = np.nan, np.nan, 0.5, -6
    result = residual_forecast(index, lead=1).squeeze("lead")
    names = [Reason(flag).name for flag in result["status"].values]
    assert names == ["MISSING_INPUT", "TOO_FEW_YEARS", "CONSTANT", "VALID"]
    assert (
        result[["forecast", "probability_of_stage"]]
        .isel(station=slice(3))
        .isnull()
        .to_array()
        .all()
    )
    assert result["extrapolated"].values.tolist() == [False, False, False, True]
    assert result["forecast"][3] < -2


def test_fallbacks_are_announced():
    rain, index = rain_and_index()
    with pytest.warns(DrycastWarning, match="all of them are used"):
        result = residual_forecast(index, seasons=(1990, 2004))
    assert ((result["weights"] > 0).sum("scenario") == 15).all()
    with pytest.warns(DrycastWarning, match="without an outlook"):
        result = residual_forecast(index, weights=by_terciles(outlook_archive(rain)[:99], rain))
    assert not result["conditioned"].any()
    xr.testing.assert_equal(result["forecast"], residual_forecast(index)["forecast"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lead": 0}, "from 1 to 11"),
        ({"lead": [1.5]}, "whole"),
        ({"k": 0}, "k must be"),
        ({"seasons": (1961, 1990)}, "covers 1981"),
        ({"seasons": (1990, 1995)}, "at least 11"),
        ({"stages": (-3, -1)}, "moderate and severe"),
        ({"as_of": "2031-01"}, "outside the data"),
        ({"weights": "terciles"}, "must be a weighting"),
        ({"quantiles": [50]}, "from 0 to 1"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(DrycastError, match=message):
        residual_forecast(rain_and_index()[1], **options)


def test_bad_inputs():
    rain, index = rain_and_index()
    with pytest.raises(DrycastError, match="not known by its name"):
        residual_forecast(index.rename("flow"))
    with pytest.raises(DrycastError, match="one value per day"):
        residual_forecast(index.assign_coords(time=pd.date_range("2000", periods=480)))
    with pytest.raises(DrycastError, match="varies by scale"):
        residual_forecast(index.expand_dims(scale=[3, 6]))
    with pytest.raises(DrycastError, match="outlooks that were issued"):
        residual_hindcast(index, weights=by_terciles((50, 30, 20), rain))
    with pytest.raises(DrycastError, match="cannot be sorted into terciles"):
        residual_forecast(index, weights=by_terciles((50, 30, 20), rain[120:]))
