import numpy as np
import pandas as pd
import pytest

import drycast
from drycast.forecasts.residuals.forecast import residual_forecast
from drycast.forecasts.weights.terciles import by_terciles
from synthetic_index import outlook_archive, rain_and_index

RAIN = rain_and_index(stations=1)[0]


@pytest.fixture
def rain(tmp_path):
    RAIN.to_netcdf(tmp_path / "rain.nc")
    return tmp_path / "rain.nc"


@pytest.mark.slow
def test_pdsi_with_an_archive_of_outlooks(tmp_path, rain, drycast_cli):
    archive = outlook_archive(RAIN).squeeze("station", drop=True)
    table = archive.to_pandas().set_axis(["below", "normal", "above"], axis=1)
    table.to_csv(tmp_path / "outlooks.csv")
    palmer = ["--precip", rain, "--pet", "3 mm/day", "--awc", 150, "--as-of", "2018-06"]
    more = ["--terciles", tmp_path / "outlooks.csv", "--lead", 2, "--out", tmp_path / "out"]
    assert "August 2018 has a chance of" in drycast_cli("forecast", "residuals", *palmer, *more)

    known = drycast.pdsi(RAIN.sel(time=slice("2018-06")), "3 mm/day", awc=150)
    expected = residual_forecast(known, lead=2, weights=by_terciles(archive, RAIN))
    stored = drycast.open_store(tmp_path / "out/forecast.zarr")
    np.testing.assert_allclose(
        stored["probability_of_stage"], expected["probability_of_stage"], atol=1e-6
    )
    skill = pd.read_csv(tmp_path / "out/tables/skill.csv")
    assert skill["approach"].tolist() == ["linear", "local", "ensemble", "weighted"]
    assert (tmp_path / "out/maps/weighting_skill.png").exists()


@pytest.mark.slow
def test_a_ready_index_with_three_chances(tmp_path, rain, drycast_cli):
    index = drycast.spi(RAIN, scale=6)
    index.squeeze(drop=True).to_series().rename("SPI6").to_csv(tmp_path / "spi.csv")
    words = ["--index", tmp_path / "spi.csv", "--precip", rain, "--terciles", 60, 30, 10]
    drycast_cli("forecast", "residuals", *words, "--no-hindcast", "--out", tmp_path / "out")
    expected = residual_forecast(index, weights=by_terciles((60, 30, 10), RAIN))
    stored = drycast.open_store(tmp_path / "out/forecast.zarr")
    np.testing.assert_allclose(stored["forecast"].squeeze(), expected["forecast"].squeeze(), 1e-4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--awc", 100], "both --pet and --awc"),
        (["--terciles", 60, 30, 30], "sum to 1"),
        (["--temperature-terciles", 20, 30, 50], "together"),
        (["--seasons", "1950-2000"], "covers 1981"),
    ],
)
def test_mistakes_leave_no_output(tmp_path, rain, drycast_cli, words, message):
    words = ["forecast", "residuals", "--precip", rain, *words, "--out", tmp_path / "out"]
    assert message in drycast_cli(*words, code=2)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_an_index_store_of_several_scales(tmp_path, rain, drycast_cli):
    drycast_cli("index", "spi", "--precip", rain, "--scale", 3, 6, "--out", tmp_path / "spi")
    words = ["forecast", "residuals", "--index", tmp_path / "spi/spi.zarr", "--no-hindcast"]
    words += ["--lead", 1, "--out", tmp_path / "out"]
    assert "Choose one with --scale" in drycast_cli(*words, code=2)
    assert "August 2020 to January 2021" in drycast_cli(*words, "--scale", 6)
