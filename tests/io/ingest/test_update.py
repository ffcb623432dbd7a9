"""`drycast ingest`: making a cube, and growing it."""

import os
import re
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast.cube.door import as_cube
from drycast.io.ingest.existing_cube import cube_state
from drycast.io.opening.cubes import open_cube
from drycast.io.store.reading import open_store, store_attrs
from drycast.io.store.writing import write_store
from mirror import write_tif

V3, DAILY = "chirps-v3-dekad", "chirps-v3-day"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "precip.zarr"


@pytest.fixture
def ingest(drycast_cli, out):
    return lambda *words, code=0, to=out: drycast_cli("ingest", *words, "--out", to, code=code)


@pytest.fixture
def equals_fresh(ingest, out, tmp_path):
    def check(*words):
        fresh = tmp_path / "fresh" / out.name
        shutil.rmtree(fresh.parent, ignore_errors=True)
        ingest(*words, to=fresh)
        xr.testing.assert_identical(open_cube(out), open_cube(fresh))
        assert cube_state(out) == cube_state(fresh)

    return check


def daily_file(path, first, days, *, calendar="standard", seed=0):
    time = xr.date_range(first, periods=days, calendar=calendar)
    rain = np.random.default_rng(seed).gamma(1, 5, (days, 4, 6)).astype("f4")
    coords = {"time": time, "lat": np.arange(4) + 0.5, "lon": np.arange(6) + 0.5}
    data = xr.DataArray(rain, coords, name="rain", attrs={"units": "mm"})
    data.to_netcdf(path)
    return data


def test_a_source_by_name(mirror, ingest, out):
    mirror.corner = (5.9, -16)
    mirror.publish(V3, "2020-01-01", "2020-01-31")
    mirror.publish(V3, "2020-01-21", "2020-02-20", preliminary=True)
    said = ingest("--source", V3, "--region", "southern-africa", "--years", "1981-2026")
    assert "Not published yet: from 2020-02-21" in said
    assert "Note" not in said
    stored = xr.open_zarr(out)
    final = mirror.expected(V3, "2020-01-01", "2020-01-31")
    early = mirror.expected(V3, "2020-02-01", "2020-02-20", preliminary=True)
    np.testing.assert_array_equal(stored["precip"], np.concatenate([final, early])[..., 2:])
    assert open_cube(out)["preliminary"].values.tolist() == [False] * 3 + [True] * 2
    assert (stored.attrs["product"], stored.attrs["licence"]) == ("CHIRPS v3", "CC BY 4.0")


@pytest.mark.slow
def test_finals_replace_preliminaries_and_holes_are_filled(
    mirror, ingest, out, today, equals_fresh
):
    mirror.publish(V3, "2020-01-01", "2020-01-31")[1].unlink()
    mirror.publish(V3, "2020-02-01", "2020-02-29", preliminary=True)
    assert "1 dekad(s) (2020-01-11)" in ingest(V3)
    before = cube_state(out)
    mirror.publish(V3, "2020-01-11")
    mirror.publish(V3, "2020-02-01", "2020-02-29")
    mirror.publish(V3, "2020-03-01", "2020-03-20", preliminary=True)
    today("2020-03-23")
    assert "added 3 and replaced 3" in ingest(V3)
    after = cube_state(out)
    same = [day for day, identity in before.steps.items() if after.steps[day] == identity]
    assert same == [date(2020, 1, 1), date(2020, 1, 21)]
    assert after.preliminary == [date(2020, 3, 1), after.last]
    equals_fresh(V3)


@pytest.mark.slow
def test_nothing_new_costs_few_requests_even_without_the_cache(
    mirror, ingest, out, today, tmp_path
):
    mirror.publish(V3, "2020-01-01", "2021-01-31")
    today("2021-02-25")
    ingest(V3)
    before = store_attrs(out)
    for _ in range(2):
        mirror.requests.clear()
        assert "up to date" in ingest(V3)
        assert len(mirror.requests) <= 7
        assert not mirror.downloads()
        assert store_attrs(out) == before
        shutil.rmtree(tmp_path / "cache")
    mirror.publish(V3, "2021-02-01")
    assert "added 1." in ingest(V3)
    np.testing.assert_array_equal(open_cube(out), mirror.expected(V3, "2020-01-01", "2021-02-01"))


@pytest.mark.slow
def test_revisions(mirror, ingest, today, equals_fresh):
    mirror.publish(V3, "2020-01-01", "2020-04-30")
    mirror.publish(V3, "2020-05-01", preliminary=True)
    today("2020-05-13")
    ingest(V3)
    mirror.publish(V3, "2020-05-01", preliminary=True, revision=1)
    mirror.publish(V3, "2020-01-11", revision=1)
    assert "replaced 1." in ingest(V3)  # recent files are checked each time, old ones on request
    assert "replaced 1." in ingest(V3, "--refresh")
    equals_fresh(V3, "--refresh")


@pytest.mark.slow
def test_an_append_shares_the_chunks_of_earlier_years(mirror, ingest, out, today, monkeypatch):
    mirror.shape = (3, 130)  # two tiles
    mirror.publish(V3, "2020-01-01", "2022-01-31")
    today("2021-12-25")
    ingest(V3)

    def inodes():
        return [(out / f"precip/c/{year}/0/1").stat().st_ino for year in (0, 1)]

    os.link(out / "precip/c/1/0/1", out.parent / "pinned")  # so that its number is not reused
    before = inodes()
    today("2022-01-12")
    ingest(V3)
    assert [a == b for a, b in zip(before, inodes(), strict=True)] == [True, False]

    def unsupported(source, target, link=os.link):
        if str(source)[-1].isdigit() and "/c/" in str(
            source
        ):  # a chunk; Zarr links files of its own
            raise OSError("too many links")
        link(source, target)

    monkeypatch.setattr(os, "link", unsupported)
    today("2022-02-02")
    ingest(V3)
    expected = mirror.expected(V3, "2020-01-01", "2022-01-31")
    np.testing.assert_array_equal(xr.open_zarr(out)["precip"], expected)


@pytest.mark.slow
def test_years_in_any_order_and_fewer_lose_nothing(mirror, ingest, out, today, equals_fresh):
    mirror.publish("chirps-v3-month", "2020-01-01", "2023-12-31")
    today("2024-01-20")
    source = ("--source", "chirps-v3-month")
    ingest(*source, "--years", "2021")
    assert "12 month(s) (2022-01-01" in ingest(*source, "--years", "2023")
    ingest(*source, "--years", "2022")
    ingest(*source, "--years", "2020")
    assert "up to date. It has 48" in ingest(*source, "--years", "2021")
    equals_fresh(*source)
    assert xr.open_zarr(out)["precip"].dtype == np.float32
    assert "Choose other years" in ingest(*source, "--years", "1990", code=2)


@pytest.mark.slow
def test_days_become_dekads_only_when_whole(mirror, ingest, out, today, equals_fresh):
    words = ("--source", DAILY, "--step", "dekad")
    mirror.publish(DAILY, "2020-01-01", "2020-01-15")
    mirror.publish(DAILY, "2020-01-16", "2020-01-25", preliminary=True)
    today("2020-01-28")
    assert "dekad of 2020-01-21 is unfinished" in ingest(*words)
    assert open_cube(out)["preliminary"].values.tolist() == [False, True]
    mirror.publish(DAILY, "2020-01-16", "2020-01-20")
    mirror.publish(DAILY, "2020-01-26", "2020-01-31", preliminary=True)
    today("2020-02-03")
    ingest(*words)
    cube = open_cube(out)
    assert cube["preliminary"].values.tolist() == [False, False, True]
    total = mirror.expected(DAILY, "2020-01-11", "2020-01-20").sum(axis=0)
    np.testing.assert_allclose(cube[1], total, rtol=1e-6)
    equals_fresh(*words)


@pytest.mark.slow
def test_a_dry_run_changes_nothing(mirror, ingest, out, today, tmp_path):
    mirror.publish(V3, "2020-01-01", "2020-02-20")
    assert ingest(V3, "--dry-run").count("fetch http://") == 5
    assert sorted(x.name for x in tmp_path.iterdir()) == ["mirror.yml", "site"]
    assert {request.method for request in mirror.requests} == {"HEAD"}
    ingest(V3)
    assert "up to date" in ingest(V3, "--dry-run")
    mirror.publish(V3, "2020-02-21", preliminary=True)
    assert (
        ingest(V3, "--dry-run")
        .strip()
        .endswith("prelim/dekads/global/tifs/chirps-v3.0.2020.02.3.tif")
    )
    assert cube_state(out).last == date(2020, 2, 11)


def test_cache_and_offline_flags(mirror, ingest, out, tmp_path):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    ingest(V3, "--cache", tmp_path / "other", to=tmp_path / "first.zarr")
    mirror.stop()
    assert "Cannot download" in ingest(V3, "--cache", tmp_path / "other", code=2)
    assert "cache lacks" in ingest(V3, "--offline", code=2)
    ingest(V3, "--offline", "--cache", tmp_path / "other")
    assert cube_state(out) == cube_state(tmp_path / "first.zarr")
    assert "DRYCAST_OFFLINE" not in os.environ


@pytest.mark.slow
def test_local_files_one_at_a_time(mirror, ingest, out, equals_fresh):
    files = mirror.publish(V3, "2020-01-01", "2020-03-31")
    (early,) = mirror.publish(V3, "2020-03-01", preliminary=True)
    ingest(*files[:6], "--units", "mm")
    ingest(early, "--units", "mm")
    assert cube_state(out).preliminary == [date(2020, 3, 1)]
    for file in files[6:]:
        ingest(file, "--units", "mm")
    assert "up to date" in ingest(early, "--units", "mm")  # a final never gives way
    assert "up to date" in ingest(*files[:4], "--units", "mm")
    equals_fresh(mirror.site, "--units", "mm")


def test_a_file_that_was_extended(ingest, out, tmp_path, equals_fresh):
    path = tmp_path / "rain.nc"
    daily_file(path, "2020-01-01", 45)
    ingest(path, "--step", "dekad")
    before = cube_state(out).steps
    data = daily_file(path, "2020-01-01", 75)
    ingest(path, "--step", "dekad")
    assert before.items() < cube_state(out).steps.items()
    np.testing.assert_allclose(open_cube(out)[5], data[51:60].sum("time"), rtol=1e-6)
    equals_fresh(path, "--step", "dekad")


def test_part_of_a_dekad_does_not_replace_the_whole(ingest, out, tmp_path):
    daily_file(tmp_path / "a.nc", "2020-01-01", 31)
    daily_file(tmp_path / "b.nc", "2020-01-15", 17, seed=1)
    ingest(tmp_path / "a.nc", "--step", "dekad")
    before = cube_state(out).steps
    assert "2020-01-11 were not used" in ingest(tmp_path / "b.nc", "--step", "dekad")
    assert [before[day] == x for day, x in cube_state(out).steps.items()] == [True, True, False]


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_model_calendars_leave_no_holes(ingest, out, tmp_path, calendar):
    data = daily_file(tmp_path / "a.nc", "2020-01-01", 90, calendar=calendar)
    assert "gaps" not in ingest(tmp_path / "a.nc", "--step", "month")
    np.testing.assert_allclose(open_cube(out), data.resample(time="MS").sum(), rtol=1e-6)


def test_corrected_units_are_applied_to_every_step(mirror, ingest, out):
    files = mirror.publish(V3, "2020-01-01", "2020-02-29")
    ingest(*files, "--units", "mm")
    before = open_cube(out).values
    assert "replaced 6" in ingest(*files, "--units", "cm")
    np.testing.assert_allclose(open_cube(out), 10 * before, rtol=1e-6)
    assert "3 earlier dekad(s)" in ingest(*files[3:], "--units", "mm")


@pytest.mark.slow
def test_what_cannot_be_mixed(mirror, ingest, out, tmp_path):
    v3 = mirror.publish(V3, "2020-01-01", "2020-02-29")
    v2 = mirror.publish("chirps-v2-dekad", "2020-03-01", "2020-04-30")
    ingest(V3)
    before = store_attrs(out)
    mirror.requests.clear()
    day = tmp_path / "rain_2020-03-05.tif"
    day.write_bytes(v3[0].read_bytes())
    shifted = tmp_path / "rain_2020-03-01.tif"
    shifted.write_bytes(write_tif(np.ones((6, 8), "f4"), 25.025, -15.7, 0.05))
    for words, said in [
        (["chirps-v2-dekad"], "holds CHIRPS v3, but this run would add CHIRPS v2"),
        ([*v2, "--units", "mm"], "would add CHIRPS v2"),
        ([*v2, *v3, "--units", "mm"], "mixes CHIRPS v2 and CHIRPS v3"),
        ([*v2, "--source", V3], "mixes CHIRPS v2 and CHIRPS v3"),
        (["chirps-v3-month"], "holds dekads, but this run would add months"),
        ([V3, "--bbox", 25, -16, 25.2, -15], "options that made it"),
        ([V3, "--resolution", 0.1], "options that made it"),
        ([shifted, "--units", "mm"], "longitude 25.05 to 25.4"),
        ([*v3, "--units", "mm", "--quantity", "refet"], "holds precip in mm"),
        ([day, "--units", "mm"], "its step is unknown"),
    ]:
        assert said in ingest(*words, code=2)
    assert store_attrs(out) == before
    assert not mirror.requests


@pytest.mark.slow
def test_coarsening_and_matching(mirror, ingest, out, tmp_path, today, equals_fresh):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    words = (V3, "--resolution", 0.1, "--bbox", 25.1, -16, 25.4, -15.8)
    today("2020-02-12")
    assert "regridded from 0.05° to 0.1°" in ingest(*words)
    today("2020-03-05")
    ingest(*words)
    equals_fresh(*words)
    cube = open_cube(out)
    fine = mirror.expected(V3, "2020-01-01", "2020-02-29")[:, :4, 2:]
    np.testing.assert_allclose(cube, fine.reshape(6, 2, 2, 3, 2).mean((2, 4)), rtol=2e-4)
    np.testing.assert_allclose(cube["lon"], [25.15, 25.25, 25.35])
    ingest(V3, "--like", out, to=tmp_path / "like.zarr")
    np.testing.assert_array_equal(open_cube(tmp_path / "like.zarr"), cube)
    assert "finer than" in ingest(V3, "--resolution", 0.01, to=tmp_path / "no.zarr", code=2)


def test_regridding_does_not_hide_another_native_grid(ingest, tmp_path):
    for name, size in (("rain_2020-01-01.tif", 0.25), ("rain_2020-01-02.tif", 0.5)):
        (tmp_path / name).write_bytes(write_tif(np.ones([int(2 / size)] * 2, "f4"), 0, 2, size))
    words = ("--units", "mm/day", "--resolution", 1)
    ingest(tmp_path / "rain_2020-01-01.tif", *words)
    assert "data of 0.5°" in ingest(tmp_path / "rain_2020-01-02.tif", *words, code=2)


def test_a_station_table_grows_in_time_and_in_stations(ingest, out, tmp_path):
    months = pd.date_range("2020-01", periods=6, freq="MS", name="date")
    table = pd.DataFrame({"Beira": np.arange(6.0), "Tete": 7.0, "Pemba": 9.0}, months)
    path = tmp_path / "rain.csv"
    table.iloc[:3, :2].to_csv(path)
    ingest(path, "--units", "mm")
    table.iloc[3:].to_csv(path)
    ingest(path, "--units", "mm")
    table.iloc[:3, 2] = np.nan
    np.testing.assert_array_equal(open_cube(out).sel(station=list(table)), table)
    table.iloc[:, :2].to_csv(path)
    assert "3 station(s)" in ingest(path, "--units", "mm", code=2)


def test_a_cube_that_another_command_wrote_can_grow(ingest, out, tmp_path):
    first = daily_file(tmp_path / "a.nc", "2020-01-01", 10)
    second = daily_file(tmp_path / "b.nc", "2020-01-11", 10, seed=1)
    write_store(open_cube(tmp_path / "a.nc").to_dataset(name="precip"), out, kind="cube")
    ingest(tmp_path / "b.nc")
    np.testing.assert_array_equal(open_cube(out), np.concatenate([first, second]))


def test_a_store_as_input_keeps_its_preliminary_marks(mirror, ingest, out, tmp_path):
    mirror.publish(V3, "2020-01-01", "2020-02-10")
    mirror.publish(V3, "2020-02-11", "2020-02-29", preliminary=True)
    ingest(V3)
    ingest(out, "--step", "month", to=tmp_path / "months.zarr")
    assert cube_state(tmp_path / "months.zarr").preliminary == [date(2020, 2, 1)]
    assert "both input and output" in ingest(out, code=2)


@pytest.mark.slow
def test_real_pentads_year_by_year(ingest, out, reference, equals_fresh):
    path = reference / "chirps" / "chirps_v2_pentad_zambia_2023_2024.nc"
    for year in ("2023", "2024"):
        ingest(path, "--step", "month", "--years", year)
    equals_fresh(path, "--step", "month")
    with xr.open_dataset(path) as data:
        expected = data["precip"].resample(time="MS").sum(skipna=False).sortby("latitude")
        np.testing.assert_allclose(open_store(out)["precip"], expected, rtol=1e-5)


def test_mistakes(mirror, ingest, tmp_path):
    assert "--source" in ingest(code=2)
    assert "Did you mean 'chirps-v3-dekad'" in ingest("--source", "chirps-v3-dekadal", code=2)
    assert "is a forecast" in ingest("chirps-gefs", code=2)
    assert "one per day is needed" in ingest(V3, "--step", "day", code=2)
    assert "not a drycast store" in ingest(V3, to=mirror.catalog, code=2)
    daily_file(tmp_path / "a.nc", "2020-01-05", 10)
    assert "one whole dekad" in ingest(tmp_path / "a.nc", "--step", "dekad", code=2)
    assert not mirror.requests


def test_opening_and_aggregating_a_marked_cube_computes_nothing(mirror, ingest, out, request):
    mirror.publish(V3, "2020-01-01", "2020-02-10")
    mirror.publish(V3, "2020-02-11", "2020-02-29", preliminary=True)
    ingest(V3)
    request.getfixturevalue("no_compute")
    for name in (out, V3):
        assert as_cube(open_cube(name), step="month")["preliminary"].values.tolist() == [
            False,
            True,
        ]


def test_rows_that_a_table_skips_erase_nothing(ingest, out, tmp_path):
    series = pd.Series(
        np.arange(12.0), pd.date_range("2020-01", periods=12, freq="MS", name="date")
    )
    series.rename("rain").to_csv(tmp_path / "all.csv")
    (series.drop(series.index[4:8]) + 100).rename("rain").to_csv(tmp_path / "some.csv")
    ingest(tmp_path / "all.csv", "--units", "mm")
    assert "keeps what it had" in ingest(tmp_path / "some.csv", "--units", "mm")
    np.testing.assert_array_equal(open_cube(out).squeeze(), series + np.repeat([100, 0, 100], 4))


def test_a_preliminary_store_does_not_replace_finals(mirror, ingest, out, tmp_path):
    early = mirror.publish(V3, "2020-01-01", "2020-02-29", preliminary=True)
    ingest(*early, "--source", V3, to=tmp_path / "early.zarr")
    ingest(*mirror.publish(V3, "2020-01-01", "2020-01-31"), "--source", V3)
    ingest(tmp_path / "early.zarr")
    cube = open_cube(out)
    np.testing.assert_array_equal(cube[:3], mirror.expected(V3, "2020-01-01", "2020-01-31"))
    assert cube["preliminary"].values.tolist() == [False] * 3 + [True] * 3


def test_an_ingest_shows_what_it_read(tmp_path, ingest):
    data = daily_file(tmp_path / "a.nc", "2001-01-01", 730)
    said = ingest(tmp_path / "a.nc", "--step", "month")
    annual = f"{data.mean().item() * 365.25:,.0f}"[:-1]
    assert "a.nc: rain, read as mm, by day, taken to months, 2001-01-01 to 2002-12-01" in said
    assert re.search(rf"{annual}\d mm a year, 0% missing", said)


def test_a_misread_of_some_years_is_refused_and_leaves_no_cube(tmp_path, ingest, out):
    months = pd.date_range("2001", "2004-12", freq="MS")
    means = xr.DataArray(np.full((48, 2, 2), 4.0), {"time": months, "lat": [0, 1], "lon": [0, 1]})
    means.rename("pet").assign_attrs(units="mm").to_netcdf(tmp_path / "pet.nc")
    assert "daily means" in ingest(tmp_path / "pet.nc", "--years", "2002-2003", code=2)
    assert not out.exists()


def corrupt(chunk):
    chunk.write_bytes(chunk.read_bytes()[:-9] + b"corrupted")


def overwrite(chunk):
    shutil.copyfile(chunk.parents[2] / "0/0/0", chunk)


@pytest.mark.parametrize("damage", [corrupt, overwrite, os.remove])
def test_refresh_rebuilds_damaged_steps(tmp_path, ingest, out, equals_fresh, damage):
    for year in (2001, 2002, 2003):
        daily_file(tmp_path / f"{year}.nc", f"{year}-01-01", 365, seed=year)
    words = tmp_path / "*.nc", "--step", "dekad"
    ingest(*words)
    assert "up to date" in ingest(*words, "--refresh")
    damage(out / "precip/c/1/0/0")
    said = ingest(tmp_path / "2003.nc", "--step", "dekad", "--refresh", code=2)
    assert "damaged in 36 dekad(s) that the input does not cover (2002-01-01" in said
    assert "replace 2002-12-21" in ingest(*words, "--refresh", "--dry-run")
    assert "replaced 36" in ingest(*words, "--refresh")
    equals_fresh(*words)


@pytest.mark.parametrize("lost", ["precip/c/0/0", "time/c/0"])
def test_refresh_remakes_a_cube_of_which_nothing_is_left(tmp_path, ingest, out, equals_fresh, lost):
    (tmp_path / "a.csv").write_text("date,A,B\n2001-01,5,6\n2001-02,7,8\n2001-04,1,2\n")
    words = tmp_path / "a.csv", "--units", "mm"
    ingest(*words)
    (out / lost).unlink()
    assert "are rebuilt" in ingest(*words, "--refresh")
    equals_fresh(*words)


@pytest.mark.slow
def test_refresh_downloads_what_a_damaged_cube_needs(mirror, ingest, out, tmp_path, equals_fresh):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    ingest(V3)
    shutil.rmtree(tmp_path / "cache")
    corrupt(out / "precip/c/0/0/0")
    assert "replaced 6" in ingest(V3, "--refresh")
    equals_fresh(V3)
