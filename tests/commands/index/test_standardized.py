import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import drycast
from drycast import percentile, spei
from rain import monthly


@pytest.mark.slow
def test_spi_then_an_update(drycast_cli, saved, tmp_path):
    rain, first, second = monthly(3, 4, years=12), tmp_path / "first", tmp_path / "second"
    options = "--scale", 1, 3, "--calibration", "1981-1991", "--distribution", "pearson3"
    formats = "--format", "netcdf", "geotiff", "--date", "1990-06"
    said = drycast_cli(
        "index", "spi", "--precip", saved(rain[:-2]), *options, *formats, "--out", first
    )
    assert "SPI-3 for April to June 1990" in said
    assert "1981-1991 is short" in said
    expected = drycast.spi(rain, scale=[1, 3], calibration=(1981, 1991), distribution="pearson3")
    with xr.open_dataset(first / "spi.nc") as written:
        np.testing.assert_array_equal(written["spi"], expected[:, :-2])
    with rasterio.open(first / "geotiff" / "spi3_1990.tif") as raster:
        np.testing.assert_array_equal(raster.read()[:, ::-1], expected.sel(scale=3, time="1990"))
    assert (first / "maps" / "spi1_1990-06.png").exists()

    update = "index", "spi", "--precip", saved(rain[-4:], "new"), "--out", second, "--parameters"
    drycast_cli(*update, first / "parameters.zarr", "--scale", 3, "--point", 0.5, 0.5)
    drycast_cli(*update, second, "--scale", 3)  # in place
    for message, extra in [
        ("scale of 1, 3 months, not 6", ["--scale", 6]),
        ("not one dekad", ["--step", "dekad"]),
        ("--distribution pearson3, not gamma", ["--distribution", "gamma"]),
        ("--calibration 1981-1991, not 1982-1991", ["--calibration", "1982-1991"]),
        ("another grid", ["--bbox", 0, 0, 1, 1]),
        ("no whole month for 2001-01", ["--date", "2001-01"]),
        ("outside the grid", ["--point", 50, 50]),
        ("Unknown legend", ["--legend", "nope"]),
    ]:
        assert message in drycast_cli(*update, first, *extra, code=2)
    updated = drycast.open_store(second / "spi.zarr")["spi"]
    np.testing.assert_array_equal(updated[-2:], expected.sel(scale=3)[-2:])


@pytest.mark.slow
def test_spei(drycast_cli, saved, tmp_path):
    rain, pet = monthly(2, 2), monthly(2, 2, shape=50, seed=1).rename("pet")
    inputs = "--precip", saved(rain), "--pet", saved(pet, "pet")
    drycast_cli("index", "spei", *inputs, "--out", tmp_path / "out")
    found = drycast.open_store(tmp_path / "out" / "spei.zarr")["spei"]
    np.testing.assert_array_equal(found, spei(rain, pet, scale=3))


@pytest.mark.slow
def test_stations_get_a_table(drycast_cli, saved, tmp_path):
    rain = monthly(2)
    said = drycast_cli("index", "percentile", "--precip", saved(rain), "--out", tmp_path / "out")
    assert "of the 2 stations" in said
    table = pd.read_csv(tmp_path / "out" / "tables" / "percentile.csv").query("station == 's1'")
    expected = percentile(rain, scale=3)["percentile"][:, 1]
    np.testing.assert_allclose(table["percentile"], expected, rtol=1e-5)
    assert table["status"].tolist()[1:3] == ["missing_input", "valid"]


def test_a_single_series(drycast_cli, saved, tmp_path):
    rain = monthly()
    said = drycast_cli(
        "index", "percent", "--precip", saved(rain), "--scale", 1, "--out", tmp_path / "out"
    )
    assert f"December 2020 is {100 * rain.values[-1] / np.median(rain[11::12]):.2f}" in said


@pytest.mark.slow
def test_the_places_to_plot_must_suit_the_data(drycast_cli, tmp_path):
    monthly(3).to_pandas().to_csv(tmp_path / "rain.csv")
    command = "index", "spi", "--precip", tmp_path / "rain.csv", "--units", "mm"
    command += "--out", tmp_path / "out"
    assert "Did you mean 's1'" in drycast_cli(*command, "--station", "s11", code=2)
    assert "use --station" in drycast_cli(*command, "--point", 0, 0, code=2)
    drycast_cli(*command, "--station", "s2", "s0")
    assert (tmp_path / "out/maps/spi3_series.png").exists()
