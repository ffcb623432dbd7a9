"""`hindcast --issued` and `monitor --before-start`."""

import numpy as np
import pandas as pd
import pytest
import rasterio

import drycast
from command_files import MAIZE_FLAGS, write_zones
from weather import MAIZE, grids, series

pytestmark = pytest.mark.slow

DATES = "09-01", "12-01", "02-01"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, precip = tmp_path_factory.mktemp("dates"), grids(years=16)[0]
    precip[:, 0, 0] *= 0.05
    precip.to_netcdf(folder / "rain.nc")
    boxes = {"007": (24.5, -20.5, 29.5, -18.5), "Évora": (24.5, -18.5, 29.5, -16.5)}
    write_zones(folder, boxes)
    return folder


@pytest.fixture
def run(files, tmp_path, drycast_cli):
    def command(name, *more, code=0):
        inputs = "--precip", files / "rain.nc", "--refet", "5 mm/day", *MAIZE_FLAGS
        return drycast_cli(name, *inputs, *more, "--out", tmp_path, code=code)

    return command


def test_a_hindcast_by_date_by_cell_and_by_district(run, files, tmp_path):
    zones = files / "zones.geojson"
    said = run(
        "hindcast", "--issued", *DATES, "--zones", zones, "--usual-start", "auto", "--ranges"
    )
    assert "from 1 February on" in said and "For whole districts" in said
    assert "No rainy season begins in the window 25-15 at 1 of 20 places" in said
    assert "--ranges has no effect with --issued" in said
    inputs = drycast.open_cube(files / "rain.nc"), "5 mm/day"
    options = MAIZE | {"issued": DATES, "usual_start": "auto"}
    cells = drycast.hindcast_by_date(*inputs, **options).compute()
    with rasterio.open(tmp_path / "geotiff" / "rmse.tif") as raster:
        np.testing.assert_array_equal(raster.read()[:, ::-1], cells["rmse"])
        assert raster.descriptions[1] == "issued 12-01"
    stored = drycast.open_store(tmp_path / "hindcast.zarr")
    np.testing.assert_array_equal(stored["outlook"].sel(issued="12-01"), cells["outlook"][1])

    districts = drycast.hindcast_by_date(*inputs, **options, zones=drycast.open_zones(zones))
    table = pd.read_csv(tmp_path / "tables" / "district_skill.csv", dtype={"district": str})
    assert table["district"].tolist() == ["007"] * 3 + ["Évora"] * 3
    np.testing.assert_allclose(table["rmse"], districts["rmse"].T.values.ravel(), atol=1e-3)
    bins = pd.read_csv(tmp_path / "tables" / "reliability.csv")
    usual = cells["no_start_share"] <= 0.33
    assert bins["cases"][:10].sum() == cells["seasons_scored"].where(usual).sum()
    for name in ("first_useful_date", "skill_growth", "usual_start", "district_reliability"):
        assert (tmp_path / "maps" / f"{name}.png").exists()


def test_stations_by_date_with_weights(tmp_path, drycast_cli):
    precip = grids(years=16)[0][:, 2, :3].to_pandas().set_axis(["a", "b", "c"], axis=1)
    precip.to_csv(tmp_path / "rain.csv")
    months = pd.date_range("1999", "2016", freq="MS", name="date")
    pd.Series(np.sin(np.arange(len(months)) / 7), months, name="enso").to_csv(tmp_path / "enso.csv")
    inputs = "--precip", tmp_path / "rain.csv", "--units", "mm", "--refet", "5 mm/day", *MAIZE_FLAGS
    weights = "--weights", "kernel", "--indices", tmp_path / "enso.csv"
    said = drycast_cli(
        "hindcast", *inputs, *weights, "--issued", "06-01", "--out", tmp_path / "out"
    )
    assert "Against equal weights" in said
    assert "06-01 is over 90 days before the window opens" in said
    assert "rmse_06-01" in pd.read_csv(tmp_path / "out" / "tables" / "stations.csv")


def test_two_seasons_of_like_size_get_a_note_whose_fix_works(tmp_path, drycast_cli):
    dekad = np.arange(36 * 14) % 36 + 1
    peaks = 55 * np.exp(-(((dekad - 11) / 2.5) ** 2)) + 65 * np.exp(-(((dekad - 32) / 2.5) ** 2))
    series((3 + peaks) * np.random.default_rng(0).uniform(0.7, 1.3, len(dekad))).to_netcdf(
        rain := tmp_path / "rain.nc"
    )
    words = "--precip", rain, "--refet", "5 mm/day", *MAIZE_FLAGS, "--usual-start", "auto"
    words = "hindcast", *words, "--out", tmp_path / "out", "--issued", "05-01"
    said = drycast_cli(*words, "11-11", "--window", "4-33")
    assert "Two rainy seasons of like size" in said and "--window 4-26 and --window 27-33" in said
    assert "11-11 is within 90 days" in said and "11 November before the season" in said
    assert "Two rainy seasons" not in drycast_cli(*words, "--window", "4-26")
    assert len(pd.read_csv(tmp_path / "out" / "tables" / "skill_by_date.csv")) == 1


def test_a_monitor_before_the_start(run, files, tmp_path):
    zones = "--zones", files / "zones.geojson"
    run("monitor", "--before-start", "--as-of", "2014-12-10", *zones, "--point", 26, -20)
    assert "awaits confirmation" in (tmp_path / "report.html").read_text("utf-8")
    now = drycast.open_store(tmp_path / "monitor.zarr").compute()
    waiting = (now["status"] == 2) & (now["no_start_share"] <= 0.33)
    for name, expected in (("outlook", (now["outlook"] + 0.5) // 1), ("wrsi_to_date", 254)):
        codes = np.fromfile(tmp_path / "bil" / f"{name}.bil", np.uint8).reshape(4, 5)[::-1]
        assert ((codes == expected) | ~waiting).all() and waiting.any()
        assert codes[0, 0] == 254  # the desert
    assert pd.read_csv(tmp_path / "tables" / "districts.csv")["outlook"].notnull().all()
    keys = [
        x.get_text() for x in drycast.products.season_map(now, "state").axes[-1].get_legend().texts
    ]
    assert "start awaits confirmation" in keys


def test_a_monitor_before_the_window_opens(run, tmp_path):
    said = run("monitor", "--before-start", "--as-of", "2014-08-10", "--fill-refet", "2001-2010")
    assert "the 2014/15 season has yet to begin" in said
    assert "only the usual climate" in said
    assert "expected" not in said
    assert (tmp_path / "maps" / "outlook.png").exists()
    assert not (tmp_path / "maps" / "wrsi_to_date.png").exists()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("monitor", "--season", 2014), "Add that"),
        (("monitor", "--before-start", "--season", 2017), "over three months"),
        (("hindcast", "--issued", "31-12"), "must be a month and day"),
        (("hindcast", "--issued", "05-01", "--window", "25-33"), "outside the season"),
        (("hindcast", "--issued", "08-01", "--window", "19-22"), "Nothing can be scored"),
        (("hindcast", "--usual-start", "early"), "neither a number nor"),
    ],
)
def test_bad_input_is_explained(run, words, said):
    assert said in run(*words, code=2)
