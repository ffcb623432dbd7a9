"""What every public result has in common."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, forecasts, verify
from drycast.forecasts import weights
from rain import as_rain

MAIZE = {"whc": 100, "lgp": 9, "crop": "maize", "window": (10, 20)}
SEASON = {"planting": "06-01", "days": 90}
POTATO = SEASON | {"crop": "potato"}
AS_OF = "2019-05-31"


def noted(data, name):
    return data.assign_attrs(note=f"The {name} is synthetic.")


RANDOM = np.random.default_rng(0)
RAIN = noted(as_rain(RANDOM.gamma(0.5, 7, (14610, 2, 2)), freq="D"), "rain")
WARMTH = noted((10 + RAIN / 20).assign_attrs(units="degC").rename("tmin"), "temperature")
MONTHS = {"time": pd.date_range("1979", "2020-12", freq="MS")}
ENSO = noted(xr.DataArray(RANDOM.normal(size=504), MONTHS, name="enso"), "index")
ET = "4 mm/day"


def predictors():
    return forecasts.seasonal_predictors(ENSO, ["enso:MAM", "enso:Jan", "enso:Feb"], **SEASON)


def deficit():
    return drycast.seasonal_deficit(RAIN, ET, **POTATO)["cdi"]


def spi():
    return drycast.spi(RAIN, scale=3)


def weighted_hindcast():
    return drycast.hindcast(RAIN, ET, **MAIZE, weights=weights.by_kernel(ENSO))


def monitored(call):
    ahead = noted(RAIN.sel(time=slice("2019-06-01", "2019-06-15")), "forecast")
    weighting = weights.by_neighbours(ENSO)
    return call(RAIN, ET, **MAIZE, as_of=AS_OF, weights=weighting, forecast=ahead)


def penman_monteith():
    radiation, wind = (
        xr.full_like(WARMTH, x).assign_attrs(units=units)
        for x, units in ((200, "W/m2"), (2, "m/s"))
    )
    weather = {"radiation": radiation, "wind": wind, "dewpoint": WARMTH, "elevation": 100}
    return drycast.penman_monteith(WARMTH, WARMTH.copy(data=WARMTH + 9), **weather)


def scored(score, /, **options):
    truth = deficit()
    members = noted(truth.rename(season="scenario"), "forecast")
    return score(members, truth, **options)


def terciles():
    warm = {"temperature_terciles": (20, 30, 50), "temperature": WARMTH}
    return weights.by_terciles((50, 30, 20), RAIN, **warm)


# Each call, and the inputs whose notes it must repeat.
RESULTS = {
    "wrsi": (lambda: drycast.wrsi(RAIN, ET, **MAIZE), "rain"),
    "hindcast": (weighted_hindcast, "rain index"),
    "weighting_gain": (lambda: drycast.weighting_gain(weighted_hindcast()), "rain index"),
    "hindcast_by_date": (
        lambda: drycast.hindcast_by_date(
            RAIN, ET, **MAIZE, issued=["03-01", "05-01"], weights=weights.by_kernel(ENSO)
        ),
        "rain index",
    ),
    "outlook": (lambda: monitored(drycast.outlook), "rain index forecast"),
    "plume": (lambda: monitored(drycast.plume), "rain index forecast"),
    "spi": (spi, "rain"),
    "fit_spi": (lambda: drycast.fit_spi(RAIN, scale=[1, 3]), "rain"),
    "apply_spi": (lambda: drycast.apply_spi(RAIN, drycast.fit_spi(RAIN, scale=3)), "rain"),
    "spei": (lambda: drycast.spei(RAIN, ET, scale=3), "rain"),
    "fit_spei": (lambda: drycast.fit_spei(RAIN, ET, scale=3), "rain"),
    "percentile": (lambda: drycast.percentile(RAIN, scale=3), "rain"),
    "percent_of_median": (lambda: drycast.percent_of_median(RAIN, scale=3), "rain"),
    "pdsi": (lambda: drycast.pdsi(RAIN, ET, awc=150), "rain"),
    "cdi": (lambda: drycast.cdi(RAIN, ET, **POTATO, fill_refet=(1981, 2000)), "rain"),
    "seasonal_deficit": (lambda: drycast.seasonal_deficit(RAIN, ET, **POTATO), "rain"),
    "daily_deficit": (lambda: drycast.daily_deficit(RAIN, ET, **POTATO, season=2000), "rain"),
    "hargreaves": (lambda: drycast.hargreaves(WARMTH, WARMTH.copy(data=WARMTH + 9)), "temperature"),
    "thornthwaite": (lambda: drycast.thornthwaite(WARMTH), "temperature"),
    "penman_monteith": (penman_monteith, "temperature"),
    "persistence_correlation": (lambda: forecasts.persistence_correlation(RAIN, scale=3), "rain"),
    "persistence_forecast": (lambda: forecasts.persistence_forecast(RAIN, scale=3), "rain"),
    "persistence_hindcast": (lambda: forecasts.persistence_hindcast(RAIN, scale=3), "rain"),
    "phase_forecast": (lambda: forecasts.phase_forecast(RAIN, ENSO, system="sst3"), "rain index"),
    "compare_phase_systems": (
        lambda: forecasts.compare_phase_systems(RAIN, {"sst3": ENSO}, permutations=20),
        "rain index",
    ),
    "regression_forecast": (
        lambda: forecasts.regression_forecast(RAIN, ENSO, permutations=20),
        "rain index",
    ),
    "rainfall_index": (
        lambda: forecasts.rainfall_index(RAIN, months="SON", zones={"wet": RAIN[0] > 0}),
        "rain",
    ),
    "seasonal_predictors": (predictors, "index"),
    "knn_forecast": (
        lambda: forecasts.knn_forecast(deficit(), predictors()["truth"], k=8, season=2020),
        "rain index",
    ),
    "search_predictors": (
        lambda: forecasts.search_predictors(deficit(), predictors(), k=8),
        "rain index",
    ),
    "rank_correlation": (
        lambda: forecasts.rank_correlation(deficit(), WARMTH, months="MAM", **SEASON),
        "rain temperature",
    ),
    "residual_forecast": (
        lambda: forecasts.residual_forecast(
            spi(), predictor=noted(spi(), "predictor"), weights=terciles()
        ),
        "rain predictor temperature",
    ),
    "residual_hindcast": (
        lambda: forecasts.residual_hindcast(spi(), month=6, weights=weights.by_kernel(ENSO)),
        "rain index",
    ),
    "by_phase": (
        lambda: weights.by_phase(ENSO, system="sst3")(
            xr.DataArray(pd.date_range("1990", "2019", freq="YS"), {"season": range(1990, 2020)})
        ),
        "index",
    ),
    "paired_test": (lambda: verify.paired_test(deficit(), deficit() + 1), "rain"),
    "adjust_p_values": (lambda: verify.adjust_p_values(noted(1 / (1 + RAIN[0]), "rain")), "rain"),
}
RESULTS |= {
    name: (
        lambda name=name, options=options: scored(getattr(verify, name), **options),
        "rain forecast",
    )
    for names, options in (
        ("bias rmse correlation crps rank_histogram", {}),
        ("rps leps kuiper", {"edges": 100}),
        ("brier roc_area roc_curve reliability", {"threshold": 100}),
        ("skill", {"score": verify.crps}),
    )
    for name in names.split()
}


@pytest.fixture(scope="module", params=RESULTS)
def case(request):
    call, inputs = RESULTS[request.param]
    result = call()
    if isinstance(result, xr.DataArray):
        result = result.to_dataset(promote_attrs=True)
    return result, inputs


def test_a_result_and_each_of_its_variables_repeat_the_notes_of_the_inputs(case):
    result, inputs = case
    for holder in (result, *result.values()):
        for name in inputs.split():
            assert holder.attrs["note"].count(f"The {name} is synthetic.") == 1


def test_variables_share_one_vocabulary(case):
    for name, values in case[0].items():
        assert not hasattr(xr.Dataset, name)
        assert "chance" not in name and "flag" not in name
        assert values.attrs["long_name"] and values.attrs["units"]
        if name.startswith("probability"):
            assert 0 <= values.min() <= values.max() <= 1 + 1e-6
        if name.endswith("status"):
            assert values.isin(values.attrs["flag_values"]).all()


# Zarr warns of its own format: of any text coordinate, and of xarray's consolidated metadata.
@pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning")
@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_xarray_alone_saves_a_result(case, tmp_path):
    result = case[0]
    result.to_netcdf(tmp_path / "result.nc")
    result.to_zarr(tmp_path / "result.zarr")
    for name in ("result.nc", "result.zarr"):
        xr.testing.assert_equal(xr.load_dataset(tmp_path / name), result)


@pytest.mark.parametrize(
    "call",
    [
        lambda as_of: drycast.outlook(RAIN, ET, **MAIZE, as_of=as_of),
        lambda as_of: forecasts.persistence_forecast(RAIN, scale=3, as_of=as_of),
        lambda as_of: forecasts.residual_forecast(spi(), as_of=as_of),
        lambda as_of: forecasts.phase_forecast(RAIN, ENSO, system="sst3", as_of=as_of),
        lambda as_of: forecasts.regression_forecast(RAIN, ENSO, as_of=as_of),
    ],
)
def test_as_of_is_read_alike_everywhere(call):
    day = pd.Timestamp(AS_OF)
    for as_of in ("2019-05", day, day.date(), day.to_datetime64(), np.datetime64("2019-05")):
        assert call(as_of).attrs["as_of"] == AS_OF
    for as_of in (2019, "2019", "05/06/2019", "2019-13"):
        with pytest.raises(DrycastError, match="not a date"):
            call(as_of)
