"""What a record does not say is doubted: lazily, and alike however it is cut into blocks."""

import re
import shlex
import warnings

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client

import drycast
from drycast import DrycastError
from drycast.cube import as_cube, inspect, plausibility

MONTHS = pd.date_range("2001", "2012-12", freq="MS")
DAYS = xr.DataArray(MONTHS.days_in_month.values, {"time": MONTHS})
CHUNKS = [None, {}, {"lat": 1}, {"time": 7}, {"time": 50, "lat": 3, "lon": 1}]


def synthetic(values, units="mm", name="rain"):
    coords = {"time": MONTHS, "lat": 10.0 + np.arange(4), "lon": 20.0 + np.arange(3)}
    return xr.DataArray(values, coords, name=name, attrs={"units": units})


def rain(scale=40.0):
    """About 1,000 mm a year, but for a desert along the northern row."""
    values = np.random.default_rng(0).gamma(2, scale, (len(MONTHS), 4, 3))
    return synthetic(values * np.array([1, 1, 1, 0.002])[:, None])


def refet():
    return synthetic(np.random.default_rng(1).normal(130, 15, (len(MONTHS), 4, 3)), name="pet")


def labelled(data, units):
    return data.assign_attrs(units=units)


def said(call):
    """Every note, and the error if there is one."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        try:
            call()
        except DrycastError as error:
            return {f"error: {error}"}
    return {str(note.message) for note in notes}


def verdicts(data, quantity, chunks):
    given = data if chunks is None else data.chunk(chunks)
    return said(lambda: as_cube(given, quantity).compute())


MISREADS = {
    "daily means in metres": (labelled(rain() / DAYS / 1000, "m"), "precip", "INPUT=m/day"),
    "daily means in mm": (labelled(rain() / DAYS, "mm"), "precip", "INPUT=mm/day"),
    "totals called a rate": (labelled(rain(20), "mm/day"), "precip", "INPUT=mm "),
    "tenths": (labelled(rain() * 10, "mm"), "precip", "INPUT=0.1mm"),
    "daily means of RefET": (labelled(refet() / DAYS, "mm"), "refet", "error.*INPUT=mm/day"),
    "evaporation as a loss": (labelled(-refet(), "mm"), "refet", "error.*negative mm"),
    "a small loss": (labelled(-refet() / 30_000, "m"), "refet", "error.*negative m"),
}


@pytest.mark.parametrize("case", MISREADS)
def test_a_misread_gets_one_verdict_for_any_chunks(case):
    data, quantity, advice = MISREADS[case]
    (verdict,) = set().union(*(verdicts(data, quantity, chunks) for chunks in CHUNKS))
    assert re.search(advice, verdict)


@pytest.mark.parametrize("case", [x for x in MISREADS if x != "a small loss"])
def test_the_advice_can_be_followed(case):
    data, quantity, _ = MISREADS[case]
    (verdict,) = verdicts(data, quantity, None)
    units = shlex.split(re.search(r"INPUT=(.*) \(for", verdict)[1])[0]
    right = refet() if quantity == "refet" else rain(20 if "totals" in case else 40)
    np.testing.assert_allclose(as_cube(labelled(data, units), quantity), right, rtol=1e-5)


@pytest.mark.parametrize("chunks", CHUNKS)
def test_a_desert_tile_or_a_whole_semi_desert_is_no_misread(chunks):
    assert verdicts(rain(), "precip", chunks) == set()
    showers = np.random.default_rng(2).gamma(0.25, 25, (len(MONTHS), 4, 3))  # 75 mm a year
    assert verdicts(synthetic(showers), "precip", chunks) == set()


def test_judging_is_lazy(no_compute):
    drycast.spi(MISREADS["daily means in mm"][0].chunk(lat=1), scale=3)


def test_files_are_judged_once_and_by_their_own_units(tmp_path):
    MISREADS["daily means in metres"][0].to_netcdf(tmp_path / "tp.nc")
    (note,) = said(lambda: drycast.spi(drycast.open_cube(tmp_path / "tp.nc"), scale=1).compute())
    assert re.match(r"tp\.nc comes to only 2\d\.\d mm a year.*read as 'm'", note)


def test_a_second_input_is_judged_though_most_of_it_is_never_read():
    means = MISREADS["daily means of RefET"][0].chunk(lat=1)
    with pytest.raises(DrycastError, match="daily means"):
        drycast.spei(rain().isel(lat=[0, 1]), means, scale=1).compute()


@pytest.mark.slow
def test_workers_reach_the_verdict_together():
    means = MISREADS["daily means of RefET"][0].chunk(lat=1, lon=1)
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with Client(n_workers=2, threads_per_worker=1, **options):
        as_cube(refet().chunk(lat=1, lon=1), "refet").compute()
        with pytest.raises(DrycastError, match="daily means"):
            as_cube(means, "refet").compute()


@pytest.mark.parametrize("chunks", CHUNKS)
@pytest.mark.parametrize(
    ("quantity", "code"),
    [("precip", 9999), ("precip", 9999.9), ("precip", 32767), ("refet", 999.9)],
)
def test_a_code_beyond_any_weather_is_missing(quantity, code, chunks):
    data = rain() if quantity == "precip" else refet()
    data[5, 1, 1] = code
    with pytest.warns(drycast.DrycastWarning, match=f"holds {code}, which was taken to mean"):
        cube = as_cube(data if chunks is None else data.chunk(chunks), quantity).compute()
    np.testing.assert_allclose(cube, data.where(data != code), rtol=1e-6)


def test_999_is_missing_in_a_day_doubted_in_a_month_and_rain_in_a_monsoon():
    daily = xr.DataArray([0, 999.9, 3], {"time": pd.date_range("2001", periods=3)})
    with pytest.warns(drycast.DrycastWarning, match="999.9"):
        assert as_cube(labelled(daily, "mm")).isnull().sum() == 1
    assert as_cube(labelled(daily.round() - 1, "0.1 mm").clip(0)).max() == np.float32(99.9)
    for scale, notes in ((40, 1), (200, 0)):
        monthly = rain(scale)
        monthly[5, 1, 1] = 999.9
        found = set().union(*(verdicts(monthly, "precip", chunks) for chunks in CHUNKS))
        assert len([note for note in found if "--fill 999.9" in note]) == len(found) == notes


def test_negative_rain_is_told_apart(tmp_path):
    (verdict,) = verdicts(labelled(rain() - 80, "mm"), "precip", None)
    assert "anomalies" in verdict and "fill" not in verdict
    coded = labelled((rain() / 25.4).where(rain() < 200, -99), "in")
    coded.to_netcdf(tmp_path / "rain.nc")
    with pytest.raises(DrycastError, match=r"--fill=-99 "):
        drycast.open_cube(tmp_path / "rain.nc").compute()
    cube = drycast.open_cube(tmp_path / "rain.nc", fill=-99)
    np.testing.assert_allclose(cube, rain().where(rain() < 200), rtol=1e-6)


@pytest.mark.parametrize("chunks", CHUNKS)
def test_one_line_shows_what_was_read(chunks):
    data = labelled(synthetic(np.ones((len(MONTHS), 4, 3))) * 2, "mm/day")
    data[:36] = np.nan
    with dask.config.set(scheduler="synchronous"):
        line = inspect(as_cube(data if chunks is None else data.chunk(chunks)), "rain.nc")
    assert line == (
        "rain, read as mm/day, by month, 2001-01-01 to 2012-12-01, 730 mm a year, 25% missing"
    )


def test_of_a_large_cube_some_years_are_read(monkeypatch):
    monkeypatch.setattr(plausibility, "MOST_READ", 100)
    line = inspect(as_cube(synthetic(np.full((len(MONTHS), 4, 3), 50.0)).chunk()), "rain.nc")
    assert re.search(r"60\d mm a year, 0% missing \(in 3 of its years\)", line)
