"""Published rain, against figures from an independent NumPy version of the method."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import verify
from drycast.forecasts import weights
from weather import MAIZE


@pytest.mark.slow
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


def test_mozambique_by_date(reference):
    rain = drycast.open_cube(reference / "chirps" / "mozambique_districts_dekads.csv", units="mm")
    inputs, dates = (rain.compute(), "50 mm/dekad"), ["09-01", "11-01", "12-01", "01-01", "02-01"]
    result = drycast.hindcast_by_date(*inputs, **MAIZE, seasons=(1981, 2022), issued=dates)
    means, drought = result.mean("station"), result.sel(station="Chokwe", season=2015)
    np.testing.assert_allclose(means["rmse"], [12.76, 12.53, 12.28, 9.90, 7.04], atol=0.01)
    np.testing.assert_allclose(means["climatology_rmse"], 12.76, atol=0.01)
    np.testing.assert_allclose(drought["outlook"], [70.89, 74.34, 69.67, 55.51, 42.86], atol=0.01)
    assert float(drought["wrsi"]) == pytest.approx(38.24, abs=0.01)

    late, early = (
        drycast.outlook(*inputs, **MAIZE, as_of="2015-12-31", before_start=x) for x in (False, True)
    )
    assert (late["outlook"].count(), early["outlook"].count()) == (2, 7)


def test_ethiopia_s_main_season_tells_its_bad_years(reference):
    rain = drycast.open_cube(reference / "ethiopia" / "chirps_dekads.nc").compute()
    named = pd.read_csv(reference / "ethiopia" / "bad_years.csv", dtype={"station": str})
    bad = named.set_index(["station", "year"])["rank"].groupby(level=[0, 1]).min().to_xarray()
    areas, famine = [], []
    for usual in (None, "auto"):
        options = MAIZE | {"window": (4, 33), "seasons": (1983, 2020), "usual_start": usual}
        wrsi = drycast.wrsi(rain, "4.5 mm/day", **options)["wrsi"]
        came = bad.rename(year="season").reindex_like(wrsi).notnull()
        areas.append(float(verify.roc_area(1 - wrsi / 100, came).mean()))
        famine.append(float(wrsi.sel(season=1984).mean() / wrsi.mean()))
    np.testing.assert_allclose(areas, [0.51, 0.61], atol=0.01)
    assert famine[0] > 1 > famine[1]

    spring = drycast.hindcast(rain, "4.5 mm/day", **options | {"usual_start": None})
    assert drycast.forecasts.wrsi.clustered_starts(spring)["late"].count() > 253 / 3
