import numpy as np
import pytest
import xarray as xr

import drycast
from command_files import POTATO, POTATO_FLAGS, pictures, table
from drycast.commands import Knn
from drycast.forecasts import knn_forecast, seasonal_predictors

pytestmark = pytest.mark.slow


def knn(deficit_files, out, *more, precip="rain.nc"):
    indices = [f"enso={deficit_files / 'enso.nc'}", f"sst={deficit_files / 'sea.nc'}#sst"]
    inputs = ["--precip", deficit_files / precip, "--units", "mm", "--indices", *indices]
    return ["forecast", "knn", *inputs, *POTATO_FLAGS, "--k", 8, "--out", out, *more]


def test_knn_of_a_grid_with_a_search(drycast_cli, deficit_files, tmp_path):
    out, names = tmp_path / "out", ["enso:MAM", "enso:DJF", "sst@160E-160W/10S-10N:MAM"]
    said = drycast_cli(*knn(deficit_files, out, "--predictors", *names, "--search", "1990-2000"))
    result = drycast.open_store(out / "knn.zarr")
    indices = {
        "enso": xr.load_dataarray(deficit_files / "enso.nc"),
        "sst": xr.load_dataset(deficit_files / "sea.nc")["sst"],
    }
    predictors = seasonal_predictors(indices, names, planting="06-01", days=100)
    index = drycast.cdi(drycast.open_cube(deficit_files / "rain.nc"), "5 mm/day", **POTATO)
    expected = knn_forecast(index, predictors, k=8, search=(1990, 2000))
    for name in ("probability_above_mean", "storage_volume", "rps_skill"):
        np.testing.assert_allclose(result[name], expected[name], rtol=1e-6)
    np.testing.assert_array_equal(result["skilful"], expected["skilful"])
    assert f"skill in {int(expected['skilful'].sum())} of 5 cells" in said
    assert "Tried on 2001-2010" in said and "(1990-2000) do not count" in said
    maps = {"probability_above_mean", "terciles", "storage", "skill"}
    assert pictures(out) == maps | {"boxes", "tercile_probabilities", "search", "correlation_1"}
    assert drycast.open_store(out / "correlation_1.zarr").attrs["seasons"] == [
        1976,
        2000,
    ]
    assert table(out, "predictors")["used at (% of places)"][0] == 100
    assert table(out, "analogues")["weight (%)"].sum() == pytest.approx(100, abs=0.01)


def test_knn_of_stations_with_a_forecast_predictor(drycast_cli, deficit_files, tmp_path):
    out, foreseen = tmp_path / "out", tmp_path / "foreseen.csv"
    foreseen.write_text("season,value\n2010,0.1\n2011,-0.2\n")
    options = ["--predictors", "enso:MAM", "enso:JJA", "--forecasts", f"enso:JJA={foreseen}"]
    said = drycast_cli(*knn(deficit_files, out, *options, "--hectares", 10, precip="rain.csv"))
    assert "No odds are given" in said and "deficit in 2011" in said
    assert "Not a true forecast" in said
    flags = table(out, "seasons_2").set_index("season")["used from after issue"]
    assert flags.loc[[2009, 2010, 2011]].fillna("").tolist() == ["predictor", "", ""]
    options = "--predictors", "enso:MAM", "--hectares", 10, "--station", "Wai"
    said = drycast_cli(*knn(deficit_files, out, *options, precip="rain.csv"))
    volume = table(out, "stations").set_index("station")["storage_volume"]["Wai"]
    assert f"{10 * volume:,.0f} m³ for 10 ha, has a chance of 80%" in said


def test_knn_of_one_cell_with_a_number_as_the_forecast(deficit_files, tmp_path):
    job = POTATO | {
        "precip": str(deficit_files / "rain.nc"),
        "refet": "5 mm/day",
        "point": [31, 11],
        "k": 8,
    }
    job |= {"indices": {"enso": str(deficit_files / "enso.nc")}, "predictors": "enso:JJA"}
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
def test_mistakes_exit_2_and_write_nothing(drycast_cli, deficit_files, tmp_path, more, message):
    assert message in drycast_cli(*knn(deficit_files, tmp_path / "out", *more), code=2)
    assert not (tmp_path / "out").exists()
