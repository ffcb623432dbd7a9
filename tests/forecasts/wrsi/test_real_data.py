"""Published rain, against figures from an independent NumPy version of the method."""

import numpy as np
import pytest
import xarray as xr

import drycast
from drycast.forecasts import weights
from weather import MAIZE


def test_central_india(reference, tmp_path, drycast_cli):
    imd, box = reference / "imd-india", ("--bbox", 74.5, 17.5, 83.5, 26.5)
    tmin, tmax = (imd / f"imd_{name}_daily_1971_2020.nc" for name in ("tmin", "tmax"))
    drycast_cli("refet", "--tmin", tmin, "--tmax", tmax, *box, "--out", tmp_path / "refet.zarr")
    drycast_cli(
        *(
            "hindcast",
            "--precip",
            imd / "imd_rain_daily_1901_2022.nc",
            *box,
            "--out",
            tmp_path / "out",
        ),
        *("--refet", tmp_path / "refet.zarr", "--whc", 100, "--lgp", 12, "--crop", "maize"),
        *("--window", "13-27", "--seasons", "1971-2017"),
    )
    first = xr.open_zarr(tmp_path / "out" / "hindcast.zarr").sel(observed=3).compute()
    bias, rmse = first["bias"], first["rmse"].mean(["lat", "lon"])
    assert bias.shape == (2, 10, 10)
    np.testing.assert_allclose(bias.mean(["lat", "lon"]), [6.90, -0.06], atol=0.05)
    np.testing.assert_allclose(bias.min(["lat", "lon"]), [0.4, -2.2], atol=0.05)
    np.testing.assert_allclose(bias.max(["lat", "lon"]), [21.4, 2.6], atol=0.05)
    np.testing.assert_allclose(rmse.sel(subset="all"), [10.41, 8.31], atol=0.05)
    np.testing.assert_allclose(rmse.sel(subset="dry"), [21.40, 15.28], atol=0.05)


@pytest.fixture(scope="module")
def mozambique(reference):
    rain = drycast.open_cube(reference / "chirps" / "mozambique_districts_dekads.csv", units="mm")
    options = MAIZE | {"seasons": (1981, 2022)}
    return lambda **more: drycast.hindcast(rain.compute(), "50 mm/dekad", **options, **more)


def test_chokwe(mozambique):
    chokwe = mozambique().sel(station="Chokwe", observed=3, subset="all")
    np.testing.assert_allclose(chokwe["bias"], [10.04, 0.36], atol=0.01)
    np.testing.assert_allclose(chokwe["rmse"], [15.72, 14.12], atol=0.01)


@pytest.mark.parametrize(
    ("weighting", "expected"),
    [
        (lambda index: None, 12.06),
        (lambda index: weights.by_phase(index, system="sst3"), 11.36),
        (lambda index: weights.by_neighbours(index, k=25), 11.75),
        (lambda index: weights.by_kernel(index), 11.48),
    ],
)
def test_enso_weights_in_mozambique(mozambique, reference, weighting, expected):
    index = drycast.open_cube(reference / "sst" / "nino34.long.anom.csv")
    first = mozambique(weights=weighting(index)).sel(observed=3, approach="outlook")
    pooled = np.sqrt(((first["forecast"] - first["wrsi"]) ** 2).mean())
    assert float(pooled) == pytest.approx(expected, abs=0.05)


def test_the_zambian_drought_of_2024_shows_in_the_south(reference):
    rain = drycast.open_cube(reference / "chirps" / "chirps_v2_pentad_zambia_2023_2024.nc")
    with pytest.warns(drycast.DrycastWarning, match="only the state to date"):
        now = drycast.outlook(rain, "4.5 mm/day", **MAIZE, as_of="2024-03-10")
    to_date = now["wrsi_to_date"].compute()
    assert to_date.sel(lat=slice(-18, -16)).mean() < 80  # "mediocre" or worse
    assert to_date.sel(lat=slice(-12, -10)).mean() > 90
