import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast import DrycastError, DrycastWarning
from drycast.indices.refet import penman, sun
from drycast.indices.refet.hargreaves import hargreaves
from drycast.indices.refet.penman import penman_monteith
from drycast.indices.refet.thornthwaite import thornthwaite

WICHITA, FALLON = 37.6475, 39.4575


def series(values, units, start="2015", freq="D"):
    time = pd.date_range(start, periods=len(values), freq=freq)
    return xr.DataArray(np.array(values, float), {"time": time}, "time", attrs={"units": units})


def grid(mean, units, spread=1.0, seed=0):
    """Two years of synthetic daily weather, from the Antarctic to the Arctic."""
    coords = {
        "time": pd.date_range("2003", "2004-12-31"),
        "lat": [-80.0, -40, 0, 40, 80],
        "lon": [10.0, 50, 90],
    }
    values = mean + spread * np.random.default_rng(seed).uniform(-1, 1, (731, 5, 3))
    return xr.DataArray(values, coords, attrs={"units": units})


def weather():
    return {
        "radiation": grid(200, "W m-2", 50),
        "wind": grid(3, "m s-1"),
        "dewpoint": grid(280, "K"),
        "elevation": 300,
    }


METHODS = {
    "hargreaves": hargreaves,
    "thornthwaite": lambda low, high: thornthwaite(high),
    "penman-monteith": lambda low, high: penman_monteith(low, high, **weather()),
}


@pytest.fixture(scope="module")
def wichita(reference):
    table = pd.read_csv(reference / "r-spei" / "wichita.txt", sep=" ")
    return {name: series(table[name], "degC", "1980", "MS") for name in ("TMIN", "TMAX", "TMED")}


def r_result(reference, name):
    return pd.read_csv(reference / "r-spei" / "expected" / f"{name}.csv")["value"].to_numpy()


def r_calendar(time):
    """R's SPEI lets one day stand for each month, and knows no leap years."""
    month = time.dt.month.values - 1
    middle = np.array([15, 46, 74, 105, 135, 166, 196, 227, 258, 288, 319, 349])
    return middle[month], np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[month]


def r_sunset(day):
    """For Thornthwaite it has its own formula for the declination."""
    declination = 0.4093 * np.sin(2 * np.pi * day / 365 - 1.405)
    return np.arccos(-np.tan(np.deg2rad(WICHITA)) * np.tan(declination))


def monthly_sum(daily, time):
    days = [pd.date_range(t, periods=t.days_in_month).day_of_year.values for t in time.to_index()]
    return np.array([daily(day, WICHITA).sum() for day in days])


def test_the_sun_of_fao_56_examples_8_and_9():
    assert sun.extraterrestrial_radiation(246, -20) == pytest.approx(32.2, abs=0.05)
    assert sun.daylight_hours(246, -20) == pytest.approx(11.7, abs=0.05)


def test_hargreaves_differs_from_r_spei_only_by_summing_the_sun_over_every_day(reference, wichita):
    ours = hargreaves(wichita["TMIN"], wichita["TMAX"], latitude=WICHITA)
    theirs, time = r_result(reference, "hargreaves_out_lat"), ours["time"]
    np.testing.assert_allclose(ours, theirs, rtol=0.04)
    assert ours.sum() / theirs.sum() == pytest.approx(1, abs=0.005)

    day, length = r_calendar(time)
    one_day = sun.extraterrestrial_radiation(day, WICHITA) * length
    like_r = ours.values * one_day / monthly_sum(sun.extraterrestrial_radiation, time)
    np.testing.assert_allclose(like_r, theirs, rtol=3e-3)


def test_thornthwaite_differs_from_r_spei_only_by_the_length_of_the_day(reference, wichita):
    ours = thornthwaite(wichita["TMED"], latitude=WICHITA, hot_months="formula")
    theirs, time = r_result(reference, "thornthwaite_out"), ours["time"]
    np.testing.assert_allclose(ours, theirs, atol=1.7)

    day, length = r_calendar(time)
    hours = 24 / np.pi * r_sunset(day) * length
    like_r = ours.values * hours / monthly_sum(sun.daylight_hours, time)
    np.testing.assert_allclose(like_r, theirs, rtol=1e-5)


@pytest.mark.parametrize(("celsius", "table"), [(27, 139.5), (30, 162.1), (35, 182.9), (40, 185)])
def test_hot_months_follow_thornthwaites_table(celsius, table):
    pet = thornthwaite(series([celsius] * 12, "degC", freq="MS"), latitude=0)
    assert pet.sel(time="2015-04").item() == pytest.approx(table, rel=0.02)


def test_the_heat_index_comes_from_the_calibration_years_alone(wichita):
    warmer = wichita["TMED"].copy()
    warmer[240:] += 3
    a, b = (
        thornthwaite(t, latitude=0, calibration=(1980, 1999)) for t in (wichita["TMED"], warmer)
    )
    np.testing.assert_array_equal(a[:240], b[:240])


@pytest.fixture(scope="module")
def fallon(reference):
    stem = reference / "asce-refet" / "FALN_Agrimet_daily_raw_2015"
    table = pd.read_csv(stem.with_suffix(".csv"), na_values="NO RECORD")
    lines = stem.with_suffix(".out").read_text("latin1").splitlines()[72:]
    results = np.array([line.split() for line in lines if " 2015 " in line], float)
    inputs = {
        "tmin": series(table["MN"], "degF"),
        "tmax": series(table["MX"], "degF"),
        "radiation": series(table["SR"], "langley"),
        "wind": series(table["UA"], "mph"),
        "dewpoint": series(table["YM"], "degF"),
    }
    site = {"elevation": 1208.5, "wind_height": 3, "latitude": FALLON}
    return inputs | site, {"tall": results[:, 8], "short": results[:, 9]}


@pytest.mark.parametrize("surface", ["short", "tall"])
def test_penman_monteith_differs_from_ref_et_only_by_its_clear_sky(fallon, surface, monkeypatch):
    inputs, expected = fallon
    error = penman_monteith(**inputs, surface=surface) - expected[surface]
    assert error.isnull().sum() == 1  # the day without wind
    assert abs(error).max() < 0.15

    def appendix_d(top, elevation):
        day, phi = np.arange(1, 366), np.deg2rad(FALLON)
        pressure = 101.3 * (1 - 0.0065 * elevation / 293) ** 5.26
        dew = (inputs["dewpoint"].values - 32) / 1.8
        water = 0.14 * 0.6108 * np.exp(17.27 * dew / (dew + 237.3)) * pressure + 2.1
        sine = np.sin(0.85 + 0.3 * phi * np.sin(2 * np.pi * day / 365 - 1.39) - 0.42 * phi**2)
        beam = 0.98 * np.exp(-0.00146 * pressure / sine - 0.075 * (water / sine) ** 0.4)
        return (beam + 0.35 - 0.36 * beam) * top

    monkeypatch.setattr(penman, "_clear_sky", appendix_d)
    error = penman_monteith(**inputs, surface=surface) - expected[surface]
    assert (abs(error) > np.where(expected[surface] < 10, 0.012, 0.05)).sum() == 0  # 3 digits


def test_penman_monteith_by_month_gives_fao_56_example_17():
    def bangkok(march, april, units):
        return series([march, april], units, "2001-03", "MS").assign_attrs(step="month")

    refet = penman_monteith(
        bangkok(24.6, 25.6, "degC"),
        bangkok(33.8, 34.8, "degC"),
        radiation=bangkok(22.65, 22.65, "MJ/m2/day"),
        wind=bangkok(2, 2, "m/s"),
        vapour_pressure=bangkok(28.5, 28.5, "hPa"),
        elevation=2,
        latitude=13.73,
    )
    assert refet[1].item() / 30 == pytest.approx(5.72, abs=0.01)


def test_the_three_measures_of_moisture_agree():
    mild, inputs = grid(20, "degC", 0), weather()
    dewpoint = inputs.pop("dewpoint").copy(data=np.full(mild.shape, 283.15))
    low, high = mild.copy(data=mild - 0.01), mild.copy(data=mild + 0.01)
    expected = penman_monteith(low, high, dewpoint=dewpoint, **inputs)
    for other in ({"vapour_pressure": grid(1228, "Pa", 0)}, {"humidity": grid(52.52, "%", 0)}):
        found = penman_monteith(low, high, **other, **inputs)
        np.testing.assert_allclose(found, expected, atol=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_lazy_results_equal_eager_ones_at_any_latitude(method, request):
    low, high = grid(10, "degC"), grid(22, "degC", seed=1)
    eager = METHODS[method](low, high)
    assert eager.dtype == np.float32
    assert (eager >= 0).all()
    lazy = METHODS[method](low.chunk(time=100, lat=2), high.transpose().chunk(lon=1))
    xr.testing.assert_allclose(lazy.compute(), eager)
    request.getfixturevalue("no_compute")
    assert METHODS[method](low.chunk(lat=2), high.chunk(lat=2)).chunks


def test_coarse_steps_give_the_sum_of_their_days_and_stations_their_own_latitude():
    low, high = grid(10, "degC", 0), grid(22, "degC", 0)
    daily = hargreaves(low, high)
    monthly = hargreaves(low.resample(time="MS").mean(), high.resample(time="MS").mean())
    np.testing.assert_allclose(monthly, daily.resample(time="MS").sum(), rtol=1e-5, atol=1e-4)
    stations = [x.isel(lon=0).assign_coords(station=("lat", list("abcde"))) for x in (low, high)]
    by_station = hargreaves(*(x.swap_dims(lat="station") for x in stations))
    np.testing.assert_allclose(by_station, daily.isel(lon=0))


def test_a_day_with_tmax_below_tmin_is_missing():
    with pytest.warns(DrycastWarning, match="below Tmin"):
        refet = hargreaves(series([9, 9, 9], "C"), series([20, 8, 20], "C"), latitude=0)
    assert refet.isnull().values.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda low, high: hargreaves(high, low), "swapped"),
        (lambda low, high: hargreaves(low, low), "equals Tmin"),
        (lambda low, high: hargreaves(low, high, latitude=5), "own latitudes"),
        (lambda low, high: hargreaves(low[:, 0, 0].drop_vars("lat"), high[:, 0, 0]), "latitude"),
        (lambda low, high: hargreaves(low[:, 0, 0], high[:, 0, 0], latitude=120), "-90 to 90"),
        (lambda low, high: hargreaves(low[:300], high[400:]), "do not overlap"),
        (lambda low, high: thornthwaite(high[:200]), "twelve months"),
        (lambda low, high: thornthwaite(high, calibration=(1961, 1990)), "1961"),
    ],
)
def test_bad_temperatures(call, message):
    with pytest.raises(DrycastError, match=message):
        call(grid(10, "degC"), grid(22, "degC"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"radiation": grid(200, "MJ m-2 day-1")}, "outside 0 to 50"),
        ({"wind": grid(0, "m/s")}, "outside 0 to 60"),
        ({"wind": grid(3, "furlongs")}, "not known"),
        ({"humidity": grid(50, "%")}, "exactly one"),
        ({"dewpoint": None}, "exactly one"),
        ({"elevation": 20000}, "elevation"),
        ({"surface": "maize"}, "short"),
        ({"wind_height": 0}, "height"),
    ],
)
def test_bad_weather(change, message):
    with pytest.raises(DrycastError, match=message):
        penman_monteith(grid(10, "degC"), grid(22, "degC"), **weather() | change)


@pytest.mark.parametrize("method", METHODS)
def test_the_command_writes_a_cube(method, tmp_path, drycast_cli):
    inputs = {"tmin": grid(10, "degC"), "tmax": grid(22, "degC")}
    expected = METHODS[method](*inputs.values()).resample(time="MS").sum()
    words = ["refet", "--method", method, "--step", "month", "--out", tmp_path / "refet.zarr"]
    if method == "thornthwaite":
        inputs = {"tmean": inputs["tmax"]}
    if method == "penman-monteith":
        inputs |= weather()
        words += ["--elevation", inputs.pop("elevation")]
    for name, data in inputs.items():
        data.to_netcdf(tmp_path / f"{name}.nc")
        words += [f"--{name}", tmp_path / f"{name}.nc"]
    drycast_cli(*words)
    cube = drycast.open_cube(tmp_path / "refet.zarr")
    assert (cube.attrs["quantity"], cube.attrs["step"]) == ("refet", "month")
    np.testing.assert_allclose(cube, expected, rtol=1e-5, atol=1e-4)


def test_the_command_names_what_a_method_lacks_or_ignores(drycast_cli):
    words = ["refet", "--tmin", "a", "--tmax", "b", "--out", "c"]
    assert "--radiation" in drycast_cli(*words, "--method", "penman-monteith", code=2)
    assert "only with --method penman-monteith" in drycast_cli(*words, "--wind", "w", code=2)
