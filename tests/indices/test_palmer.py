import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ncei
from drycast import DrycastError, DrycastWarning, open_store, pdsi
from drycast_kernels.indices.palmer import Caution, PalmerReason

INDICES = ["pdsi", "phdi", "pmdi", "z", "pdsi_realtime"]


def climate(years=40, stations=3, start="1981-01", seed=0):
    """Synthetic monthly rain and PET, in mm."""
    time = pd.date_range(start, periods=12 * years, freq="MS")
    season = np.cos(2 * np.pi * time.month.values / 12)[:, None]
    rng = np.random.default_rng(seed)
    rain = rng.gamma(3, 25 + 12 * season, (len(time), stations))
    pet = 80 - 50 * season + rng.normal(0, 5, rain.shape)
    coords = {"time": time, "station": [f"s{n}" for n in range(stations)]}
    return [xr.DataArray(x, coords, attrs={"units": "mm"}) for x in (rain, pet)]


@pytest.fixture(scope="module")
def divisions(reference):
    rain, pet = ncei.read(reference, "pdat"), ncei.read(reference, "pedat")
    return pdsi(rain, pet, awc=ncei.capacity(reference), calibration=ncei.CALIBRATION)


@pytest.mark.parametrize("name", ["pdsi", "phdi", "pmdi"])
def test_within_five_hundredths_of_ncei(reference, divisions, name):
    error = abs(divisions[name] - ncei.read(reference, f"{name}.index"))
    assert error.size == 24 * 1470
    assert (error <= 0.05).mean() > 0.998


def test_z_is_nceis_in_every_month(reference, divisions):
    np.testing.assert_allclose(divisions["z"], ncei.read(reference, "z.index"), atol=0.03)


def test_self_calibrating_indices_are_those_of_wells(reference):
    sites = pd.read_csv(reference / "scpdsi" / "awc_durfact.csv", dtype={"division": str})
    assert len(sites) == 24
    for site in sites.itertuples():
        table = pd.read_csv(reference / "scpdsi" / f"{site.division}.csv")
        time = {"time": pd.date_range("1895", periods=len(table), freq="MS")}
        rain, pet = (
            xr.DataArray(table[name].to_numpy(), time, attrs={"units": "inches"})
            for name in ("precip_in", "pet_in")
        )
        ours = pdsi(
            rain, pet, awc=25.4 * site.awc_in, calibration=ncei.CALIBRATION, self_calibrating=True
        )
        for name, column in {"pdsi": "pdsi", "phdi": "phdi", "pmdi": "pmdi", "z": "zindex"}.items():
            np.testing.assert_allclose(ours[name], table[f"wells_sc{column}"], atol=2e-4)


@pytest.mark.parametrize("self_calibrating", [False, True])
def test_realtime_pdsi_is_what_a_run_in_that_month_gave(self_calibrating):
    rain, pet = climate()
    options = {"awc": 150, "calibration": (1981, 2010), "self_calibrating": self_calibrating}
    whole = pdsi(rain, pet, **options)
    assert (whole["pdsi"] != whole["pdsi_realtime"])[420:].any()
    for end in range(420, 480, 3):
        then = pdsi(rain[:end], pet, **options)
        np.testing.assert_array_equal(then["pdsi"][-1], whole["pdsi_realtime"][end - 1])
        if not self_calibrating:
            np.testing.assert_array_equal(then["pmdi"], whole["pmdi"][:end])
            rewritten = (then["pdsi"] != whole["pdsi"][:end]).values
            assert (then["caution"].values[rewritten] == Caution.PROVISIONAL).all()


def test_lazy_results_equal_eager_ones(request):
    rain, pet = climate(start="1981-08")
    awc = xr.DataArray([4, 6, 8], {"station": rain["station"]}, attrs={"units": "inches"})
    eager = pdsi(rain, pet, awc=awc)
    xr.testing.assert_identical(
        pdsi(rain.chunk(time=7, station=2), pet.T, awc=awc).compute(), eager
    )
    alone = pdsi(rain[:, 1], pet[:, 1], awc=152.4)
    np.testing.assert_allclose(alone["pdsi"], eager["pdsi"][:, 1], atol=1e-4)
    request.getfixturevalue("no_compute")
    assert pdsi(rain.chunk(), pet.chunk(), awc=awc.chunk())["pdsi"].chunks


def test_missing_months_at_either_end_change_nothing():
    rain, pet = climate()
    padded = rain.copy()
    padded[:7] = padded[-5:] = np.nan
    cut = pdsi(rain[7:-5], pet, awc=150)
    xr.testing.assert_allclose(pdsi(padded, pet, awc=150).isel(time=slice(7, -5)), cut)


def test_a_gap_is_missing_and_marks_the_year_after_it():
    rain, pet = climate()
    pet[100] = np.nan
    result = pdsi(rain, pet, awc=150).isel(station=0)
    assert result[INDICES].isnull().sum().to_array().values.tolist() == [1] * 5
    assert result["status"][100] == PalmerReason.MISSING_INPUT
    assert np.flatnonzero(result["caution"] == Caution.AFTER_GAP).tolist() == list(range(101, 113))
    assert np.flatnonzero(result["caution"] == Caution.FIRST_YEAR).tolist() == list(range(12))


@pytest.mark.parametrize("self_calibrating", [False, True])
def test_places_without_an_index_say_why(self_calibrating):
    rain, pet = climate(stations=6)
    rain[:, 0], rain[:, 1], rain[:, 2], rain[100:, 3] = np.nan, 0, 50, np.nan
    rain[:, 4] *= 8
    awc = xr.DataArray([150, 150, 150, 150, 150, 0], {"station": rain["station"]})
    result = pdsi(rain, pet, awc=awc, self_calibrating=self_calibrating)
    assert result[INDICES].isnull().to_array().all()
    reasons = [PalmerReason(flag).name for flag in result["status"].values[0]]
    assert reasons == [
        "MISSING_INPUT",
        "CONSTANT",
        "CONSTANT",
        "TOO_FEW_YEARS",
        "TOO_VARIABLE",
        "MASKED",
    ]


def test_a_rainless_season_has_no_z_but_keeps_its_pdsi():
    rain, pet = climate()
    dry = rain["time"].dt.month.isin([5, 6, 7, 8])
    result = pdsi(rain.where(~dry, 0), pet, awc=40).isel(station=0)
    august = result.isel(time=slice(7, None, 12))
    assert (august["caution"] == Caution.DRY_SEASON).all()
    assert august["z"].isnull().all()
    assert (abs(result["pdsi"]) < 12).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calibration": (1961, 1990)}, "1961"),
        ({"calibration": (1990, 1994)}, "too short"),
        ({"awc": -5}, "cannot be -5"),
        ({"awc": 0}, "cannot be 0"),
        ({"awc": "deep"}, "number or a map"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(DrycastError, match=message):
        pdsi(*climate(), **{"awc": 150} | options)


def test_a_capacity_in_inches_earns_a_warning():
    with pytest.warns(DrycastWarning, match="not inches"):
        pdsi(*climate(), awc=6)


@pytest.mark.slow
def test_the_command_publishes_what_the_function_gives(tmp_path, drycast_cli):
    rain, pet = climate(stations=2)
    rain.to_netcdf(tmp_path / "rain.nc")
    pet.to_netcdf(tmp_path / "pet.nc")
    inputs = ["--precip", tmp_path / "rain.nc", "--pet", tmp_path / "pet.nc", "--awc", 150]
    words = ["index", "pdsi", *inputs, "--self-calibrating", "--out", tmp_path / "out"]
    drycast_cli(*words)
    assert "1961" in drycast_cli(*words, "--calibration", "1961-1990", code=2)
    expected = pdsi(rain, pet, awc=150, self_calibrating=True)
    np.testing.assert_array_equal(open_store(tmp_path / "out/pdsi.zarr")["pdsi"], expected["pdsi"])
    assert (tmp_path / "out/maps/phdi_2020-12.png").exists()


def test_self_calibrated_realtime_pdsi_ignores_what_rewrites_the_calibration():
    rain, pet = climate(years=15, stations=200)
    options = {"awc": 150, "calibration": (1981, 1992), "self_calibrating": True}
    whole = pdsi(rain, pet, **options)
    for end in (144, 145, 147, 150, 160):
        then = pdsi(rain[:end], pet, **options)
        np.testing.assert_array_equal(then["pdsi_realtime"], whole["pdsi_realtime"][:end])
        np.testing.assert_array_equal(then["pdsi"][-1], whole["pdsi_realtime"][end - 1])
    assert (pdsi(rain[:144], pet, **options)["z"] != whole["z"][:144]).any()
