import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast.forecasts.knn.forecast import knn_forecast
from drycast.forecasts.knn.predictors import seasonal_predictors
from drycast.indices.deficit.cdi import daily_deficit
from drycast.products.deficit import daily_deficit_plot

SEASON = {"crop": "potato", "planting": "06-01", "days": 100}
FLAGS = ["--refet", "5 mm/day", "--crop", "potato", "--planting", "06-01", "--days", 100]


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Synthetic rain to mid-July 2011 that follows an index in spring, and a synthetic sea."""
    folder, rng = tmp_path_factory.mktemp("deficit"), np.random.default_rng(0)
    months, days = pd.date_range("1975", "2011-06", freq="MS"), pd.date_range("1976", "2011-07-15")
    index = xr.DataArray(rng.normal(size=len(months)), {"time": months}, name="enso")
    index.to_netcdf(folder / "enso.nc")
    spring = index.rolling(time=3).mean()[4::12].values[days.year - 1975]
    rain = rng.gamma(0.5, 6, (len(days), 2, 3)) * np.exp(0.6 * spring)[:, None, None]
    rain[:, 0, 0] = np.nan
    coords = {"time": days, "lat": [10.0, 11.0], "lon": [30.0, 31.0, 32.0]}
    xr.DataArray(rain, coords, name="rain", attrs={"units": "mm"}).to_netcdf(folder / "rain.nc")
    pd.DataFrame({"date": days, "Wai": rain[:, 1, 0], "Karad": rain[:, 1, 1]}).to_csv(
        folder / "rain.csv", index=False
    )
    coords = {"time": months, "lat": [-10.0, 0.0, 10.0], "lon": [160.0, 180.0, 200.0]}
    sea = xr.DataArray(rng.normal(27, 1, (len(months), 3, 3)), coords, attrs={"units": "degC"})
    xr.Dataset({"sst": sea, "error": sea}).to_netcdf(folder / "sea.nc")
    return folder


def table(out, name):
    return pd.read_csv(out / "tables" / f"{name}.csv", encoding="utf-8-sig")


def pictures(out):
    return {path.stem for path in (out / "maps").iterdir()}


def test_cdi_of_a_grid_with_a_season_under_way(drycast_cli, data, tmp_path):
    out = tmp_path / "out"
    drycast_cli(
        "index", "cdi", "--precip", data / "rain.nc", *FLAGS, "--season", 2011, "--out", out
    )
    expected = drycast.cdi(drycast.open_cube(data / "rain.nc"), "5 mm/day", **SEASON)
    np.testing.assert_array_equal(drycast.open_store(out / "cdi.zarr")["cdi"], expected)
    assert pictures(out) == {"cdi", "anomaly", "daily_deficit", "seasons"}
    assert (out / "geotiff" / "volume.tif").exists()
    assert table(out, "daily_deficit")["deficit"].count() == 45


def test_the_daily_plot_draws_a_day_wide_bar_for_each_days_rain(data):
    rain = drycast.open_cube(data / "rain.nc")
    daily = daily_deficit(rain, "5 mm/day", season=2000, **SEASON)
    bars = daily_deficit_plot(daily.isel(lat=1, lon=1)).axes[1].containers[0]
    np.testing.assert_allclose([bar.get_width() for bar in bars], 1)
    np.testing.assert_allclose([bar.get_height() for bar in bars], daily["rain"][:, 1, 1])
    with pytest.raises(drycast.DrycastError, match="one place"):
        daily_deficit_plot(daily)


def knn(data, out, *more, precip="rain.nc"):
    indices = [f"enso={data / 'enso.nc'}", f"sst={data / 'sea.nc'}#sst"]
    inputs = ["--precip", data / precip, "--units", "mm", "--indices", *indices]
    return ["forecast", "knn", *inputs, *FLAGS, "--k", 8, "--out", out, *more]


def test_knn_of_a_grid_with_a_search(drycast_cli, data, tmp_path):
    out, names = tmp_path / "out", ["enso:MAM", "enso:DJF", "sst@160E-160W/10S-10N:MAM"]
    said = drycast_cli(*knn(data, out, "--predictors", *names, "--search", "1990-2000"))
    result = drycast.open_store(out / "knn.zarr")
    indices = {
        "enso": xr.load_dataarray(data / "enso.nc"),
        "sst": xr.load_dataset(data / "sea.nc")["sst"],
    }
    predictors = seasonal_predictors(indices, names, planting="06-01", days=100)
    index = drycast.cdi(drycast.open_cube(data / "rain.nc"), "5 mm/day", **SEASON)
    expected = knn_forecast(index, predictors, k=8, search=(1990, 2000))
    for name in ("probability_above_mean", "storage_volume", "rps_skill"):
        np.testing.assert_allclose(result[name], expected[name], rtol=1e-6)
    assert "Area mean: In 2011" in said
    assert "of 5 beat climatology in 2001-2010" in said
    maps = {"probability_above_mean", "terciles", "storage", "skill"}
    assert pictures(out) == maps | {"boxes", "tercile_probabilities", "search", "correlation_1"}
    assert drycast.open_store(out / "correlation_1.zarr").attrs["seasons"] == [
        1976,
        2000,
    ]
    assert table(out, "predictors")["used at (% of places)"][0] == 100
    assert table(out, "analogues")["weight (%)"].sum() == pytest.approx(100, abs=0.01)


def test_knn_of_stations_with_a_forecast_predictor(drycast_cli, data, tmp_path):
    out, foreseen = tmp_path / "out", tmp_path / "foreseen.csv"
    foreseen.write_text("season,value\n2010,0.1\n2011,-0.2\n")
    options = ["--predictors", "enso:MAM", "enso:JJA", "--forecasts", f"enso:JJA={foreseen}"]
    said = drycast_cli(*knn(data, out, *options, "--hectares", 10, precip="rain.csv"))
    assert "Karad: In 2011" in said
    assert "Not a true forecast" in said
    flags = table(out, "seasons_2").set_index("season")["used from after issue"]
    assert flags.loc[[2009, 2010, 2011]].fillna("").tolist() == ["predictor", "", ""]
    volume = table(out, "stations").set_index("station")["storage_volume"]["Wai"]
    assert f"{10 * volume:,.0f} m³ for 10 ha" in said


def test_knn_of_one_cell_with_a_number_as_the_forecast(data, tmp_path):
    from drycast.commands.forecast.knn import Knn

    job = SEASON | {"precip": str(data / "rain.nc"), "refet": "5 mm/day", "point": [31, 11], "k": 8}
    job |= {"indices": {"enso": str(data / "enso.nc")}, "predictors": "enso:JJA"}
    Knn(**job, forecasts={"enso:JJA": -0.5}, out=tmp_path / "out").execute()
    result = drycast.open_store(tmp_path / "out" / "knn.zarr")
    assert result["predictors"].sel(season=2011).values.tolist() == [-0.5]
    assert pictures(tmp_path / "out") == {"boxes", "tercile_probabilities"}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--predictors", "nino:MAM"], "needs an index named 'nino'"),
        (["--predictors", "enso:MAM", "--indices", "soi.txt"], "its own name"),
        (["--predictors", "enso:MAM", "--k", 50], "Lower k"),
        (["--predictors", "enso:MAM", "--point", 30, 10], "No season has rain"),
        (["--predictors", "enso:MAM", "--correlate", "enso:MAM"], "needs a grid"),
        (["--predictors", "enso:JJA", "--season", 2011], "give a forecast"),
        (["--predictors", "enso:JJA", "--forecasts", "enso:JJA=high"], "neither a number nor"),
    ],
)
def test_mistakes_exit_2_and_write_nothing(drycast_cli, data, tmp_path, more, message):
    assert message in drycast_cli(*knn(data, tmp_path / "out", *more), code=2)
    assert not (tmp_path / "out").exists()
