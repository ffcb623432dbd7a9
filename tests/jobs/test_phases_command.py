import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pydantic import ValidationError

import drycast
from drycast import DrycastError
from drycast.commands.options.inputs import Files
from drycast.commands.options.weights import WeightOptions
from drycast.forecasts.months import Period

TIME = pd.date_range("1980-01", "2020-08", freq="MS")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A synthetic index, and rain on a grid whose western half is dry when that index is high."""
    folder, rng = tmp_path_factory.mktemp("phases"), np.random.default_rng(0)
    index = np.resize([-1.2, 0.1, 1.3], 41).repeat(12)[: len(TIME)] + rng.normal(0, 0.1, len(TIME))
    table = pd.DataFrame({"date": TIME, "nino34": index, "dipole": rng.normal(size=len(TIME))})
    table.to_csv(folder / "indices.csv", index=False)
    rain = rng.gamma(8, 10, (len(TIME), 3, 4))
    rain[..., :2] *= np.exp(-index)[:, None, None]
    coords = {"time": TIME, "lat": [-12.0, -11, -10], "lon": [30.0, 31, 32, 33]}
    grid = xr.DataArray(rain, coords, name="rain", attrs={"units": "mm"})
    grid[12:].to_netcdf(folder / "rain.nc")
    ring = [[29.5, -13], [31.5, -13], [31.5, -9], [29.5, -9], [29.5, -13]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"name": "West"}, "geometry": shape}
    (folder / "zones.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    return folder


def command(folder, out):
    return (
        "forecast",
        "phases",
        "--precip",
        folder / "rain.nc",
        "--nino34",
        f"{folder}/indices.csv#nino34",
        "--out",
        out,
    )


def test_a_grid_gets_maps_rasters_and_a_report(drycast_cli, folder, tmp_path):
    said = drycast_cli(*command(folder, tmp_path / "out"))
    assert "neutral" in said and "SON 2020" in said
    result = drycast.open_store(tmp_path / "out/phases.zarr")
    assert result["significant"][..., :2].all()
    for name in (
        "report.html",
        "maps/boxes.png",
        "maps/leps.png",
        "geotiff/probability_above_median.tif",
    ):
        assert (tmp_path / "out" / name).stat().st_size > 100


def test_zones_are_forecast_by_their_index(drycast_cli, folder, tmp_path):
    words = "--zones", folder / "zones.json", "--as-of", "2018-08-31"
    assert "El Niño" in drycast_cli(*command(folder, tmp_path / "out"), *words)
    table = pd.read_csv(tmp_path / "out/tables/stations.csv")
    assert table[["station", "probability_above_median"]].values.tolist() == [["West", 0]]


@pytest.mark.slow
def test_stations_get_their_own_forecasts(drycast_cli, reference, tmp_path):
    said = drycast_cli(
        *("forecast", "phases", "--precip", reference / "queensland/daily_rain_mm.csv"),
        *("--units", "mm", "--soi", reference / "soi/phases.soi", "--months", "SON"),
        *("--out", tmp_path / "out"),
    )
    assert "SON 2007 is 73% for Ingham" in said  # 8 of the 11 rapidly rising years


@pytest.mark.slow
def test_systems_are_compared_on_the_sugar_coast(drycast_cli, reference, tmp_path):
    (tmp_path / "zones.csv").write_text(
        "station,zone\nIngham,North\nBundaberg,South\nWoolgoolga,South\n"
    )
    said = drycast_cli(
        *("forecast", "phases", "--precip", reference / "queensland/daily_rain_mm.csv"),
        *("--units", "mm", "--soi", reference / "soi/phases.soi", "--months", "SON", "--compare"),
        *("--nino34", reference / "sst/nina34.data", "--zones", tmp_path / "zones.csv"),
        *("--sst", reference / "sst/ersst_v3b_1960_2016.nc", "--out", tmp_path / "out"),
    )
    assert "not anomalies" in said and "for North" in said
    table = pd.read_csv(tmp_path / "out/tables/comparison.csv")
    assert len(table) == 16 and (table["tested"] == 24).all()
    assert pd.read_csv(tmp_path / "out/tables/p_values.csv").shape == (32, 15)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--system", "soi5"], "needs --soi"),
        (["--months", "spring"], "SON"),
        (["--seasons", "1900-2000"], "1900-1980"),
        (["--zones", "absent.csv"], "absent.csv"),
    ],
)
def test_mistakes_leave_no_output(drycast_cli, folder, tmp_path, words, message):
    assert message in drycast_cli(*command(folder, tmp_path / "out"), *words, code=2)
    assert not (tmp_path / "out").exists()


class Weighted(WeightOptions):
    precip: Files = ()


@pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
@pytest.mark.parametrize(
    ("options", "columns", "description"),
    [
        ({"weights": "sst3"}, [""], "3-phase SST"),
        ({"weights": "sst9"}, ["#nino34", "#dipole"], "9-phase SST"),
        ({"weights": "knn", "k": 7, "index_months": 2}, ["#nino34", "#dipole"], "7 nearest"),
        ({"weights": "kernel", "bandwidth": 0.5, "variable": "dipole"}, [""], "0.5 sd"),
        ({"weights": "terciles", "terciles": [50, 30, 20]}, [], "50/30/20"),
    ],
)
def test_options_build_their_weighting(folder, options, columns, description):
    index = [f"{folder}/indices.csv{column}" for column in columns]
    job = Weighted(
        precip=str(folder / "rain.nc"), indices=index, bbox=(30, -12, 31, -11), **options
    )
    weighting = job.weighting()
    assert description in str(weighting)
    weights = weighting(Period(9).issued(np.arange(1982, 2020), 0))
    np.testing.assert_allclose(weights.sum("scenario"), 1, rtol=1e-6)


def test_options_that_do_not_suit_the_weights_are_refused(folder):
    assert Weighted().weighting() is None
    with pytest.raises(ValidationError, match="needs --indices"):
        Weighted(weights="knn")
    with pytest.raises(ValidationError, match="--indices has no effect on equal"):
        Weighted(indices="soi.txt")
    with pytest.raises(DrycastError, match="#NAME"):
        Weighted(weights="kernel", indices=str(folder / "indices.csv")).weighting()
