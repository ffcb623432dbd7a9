"""A source's first ingest: the look at one file, the estimate, the room, and a year at a time."""

import re
import shutil

import numpy as np
import pytest
import xarray as xr
import yaml

from drycast import catalog, open_cube
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.download import Estimate, estimate, room
from drycast.io.ingest import cube_state

pytestmark = pytest.mark.slow

MONTHS, DAYS, REFET = "chirps-v3-month", "chirps-v3-day", "hobbins-refet-dekad"
DROP = "--drop-downloads"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "precip.zarr"


@pytest.fixture
def ingest(drycast_cli, out):
    return lambda *words, code=0, to=out: drycast_cli("ingest", *words, "--out", to, code=code)


@pytest.fixture
def record(mirror, today):
    """Thirty final months, of which the last two may be revised, and a preliminary one."""
    today("2022-07-20")
    files = mirror.publish(MONTHS, "2020-01-01", "2022-06-30")
    files.pop().unlink()
    return files + mirror.publish(MONTHS, "2022-06-01", preliminary=True)


@pytest.fixture
def run(drycast_cli, tmp_path):
    def run(*flags, code=0, **job):
        (tmp_path / "job.yml").write_text(yaml.safe_dump(job, sort_keys=False))
        return drycast_cli("run", tmp_path / "job.yml", *flags, code=code)

    return run


def cached(tmp_path):
    return sorted(x.name.removeprefix("chirps-v3.0.") for x in tmp_path.glob("cache/**/*.tif"))


def stated(said):
    return re.findall("To download: up to (.*)", said)[-1]


def test_estimates_need_no_request_and_add_up(mirror, today):
    today("2022-01-05")
    source = catalog.built_in("sources")[MONTHS].model_copy(update={"megabytes": 200})
    one = estimate(source, (2020, 2021))
    assert str(one) == "24 files, about 4.8 GB, taking about 40 minutes"
    assert str(sum([one, one])) == "48 files, about 9.6 GB, taking about 1.3 hours"
    assert "at least 4.8 GB" in str(one + Estimate(1, unsized=1))
    assert not mirror.requests


def test_wrong_units_cost_one_file(mirror, ingest, run):
    mirror.publish(REFET, "2020-01-01", "2020-02-29", weather=lambda _: np.full((6, 8), 5, "f4"))
    spi = {"command": "index spi", "precip": REFET, "scale": 1}
    assert "too little for reference ET" in run(products={"spi": spi}, code=1)
    assert "--units mm/day" in ingest(REFET, code=2)
    with pytest.raises(DrycastError, match="too little for reference ET"):
        open_cube(REFET)
    assert len(mirror.requests) == 1
    ingest(REFET, "--units", "mm/day")


def test_refet_is_judged_in_the_tropics_whatever_the_box(mirror, ingest):
    mirror.shape, mirror.corner = (200, 4), (25, -32)
    mirror.publish(REFET, "2020-01-01", "2020-02-29", weather=lambda _: np.full((200, 4), 5, "f4"))
    assert "too little" in ingest(REFET, "--bbox", 25, -32, 26, -30, code=2)
    assert len(mirror.requests) == 1


@pytest.mark.parametrize("fault", ["resolution", "box", "like", "values"])
def test_a_wrong_grid_or_wrong_values_cost_one_file(mirror, record, ingest, tmp_path, fault):
    words = {"box": ["--bbox", 0, 0, 1, 1], "like": ["--like", tmp_path / "far.nc"]}.get(fault, [])
    xr.DataArray(np.ones((2, 2)), {"lat": [1.0, 2], "lon": [1.0, 2]}).to_netcdf(tmp_path / "far.nc")
    if fault == "resolution":
        mirror.write_catalog(resolution=0.25)
    if fault == "values":
        mirror.publish(MONTHS, "2020-01-01", weather=lambda _: np.full((6, 8), 1e7, "f4"))
    ingest(MONTHS, *words, code=2)
    assert len(mirror.requests) == 1


def test_dry_runs_give_the_estimate_of_the_run(mirror, record, ingest, run):
    last = ingest(MONTHS, "--dry-run").strip().splitlines()[-1]
    size = 30 * record[0].stat().st_size / 1e3
    assert stated(last) == f"30 files, about {size:.0f} kB, taking about a minute."
    assert stated(run("--dry-run", cubes={"rain": {"source": MONTHS}})) == stated(last)
    assert not mirror.downloads()
    assert stated(ingest(MONTHS)) == stated(last)
    assert "To download" not in ingest(MONTHS)


def test_a_dry_run_counts_cubes_that_await_others_and_each_source_once(mirror, record, run):
    mirror.publish(REFET, "2022-01-01", "2022-07-01")
    cubes = {"rain": {"source": MONTHS}, "same": {"source": MONTHS, "like": "rain"}}
    cubes["refet"] = {"source": REFET, "like": "rain", "years": 2022}
    assert stated(run("--dry-run", cubes=cubes)).startswith(f"{30 + 19} files")


def test_a_disk_too_small_is_refused_with_a_fix_that_works(mirror, record, ingest, monkeypatch):
    size, cube = record[0].stat().st_size, 30 * 47 * 4
    monkeypatch.setattr(room, "free_space", lambda _: cube / 2 + 12 * size)
    assert "for the cube" in ingest(MONTHS, DROP, code=2)
    monkeypatch.setattr(room, "free_space", lambda _: cube + 13 * size)
    assert DROP in ingest(MONTHS, code=2)
    assert len(mirror.downloads()) == 2
    ingest(MONTHS, DROP)


def test_a_year_at_a_time_gives_the_same_cube(mirror, record, ingest, out, tmp_path, monkeypatch):
    peak, ask = [], mirror._next_fault
    monkeypatch.setattr(mirror, "_next_fault", lambda x: peak.append(cached(tmp_path)) or ask(x))
    assert "added 30" in ingest(MONTHS, DROP)
    assert max(map(len, peak)) == 11
    assert cached(tmp_path) == ["2022.05.tif", "2022.06.tif"]
    assert "up to date" in ingest(MONTHS, DROP)
    assert len(mirror.downloads()) == 30

    ingest(MONTHS, to=tmp_path / "whole.zarr")
    xr.testing.assert_identical(
        open_cube(out), open_cube(tmp_path / "whole.zarr").assign_attrs(source=out.name)
    )
    assert cube_state(out) == cube_state(tmp_path / "whole.zarr")


def test_files_go_once_they_are_final_and_old(mirror, record, ingest, out, tmp_path, today):
    ingest(MONTHS)
    mirror.publish(MONTHS, "2022-06-01", "2022-08-01")
    today("2022-09-15")
    ingest(MONTHS, DROP)
    assert cached(tmp_path) == ["2022.07.tif", "2022.08.tif"]
    np.testing.assert_array_equal(open_cube(out), mirror.expected(MONTHS, "2020-01", "2022-08"))


@pytest.mark.parametrize("other", ["a cube", "a command", "an older drycast", "a folder"])
def test_files_of_others_are_kept(mirror, record, ingest, tmp_path, other):
    if other == "a folder":
        mirror.write_catalog(base=str(mirror.site / "products"))
        ingest(MONTHS, DROP)
        assert all(file.exists() for file in record)
        return
    ingest(
        MONTHS, "--years", 2020, to=tmp_path / ("b.zarr" if other == "a cube" else "precip.zarr")
    )
    if other == "a command":
        open_cube(MONTHS)
    for receipt in tmp_path.glob("cache/**/.*.tif.json") if other == "an older drycast" else ():
        receipt.write_text(re.sub(r'"users": \[.*\], ', "", receipt.read_text()))
    ingest(MONTHS, DROP)
    assert len(cached(tmp_path)) == (30 if other == "a command" else 12 + 2)


def test_the_days_of_an_unfinished_step_are_kept(mirror, ingest, out, tmp_path, today):
    mirror.write_catalog(last="2020-01-31")
    mirror.publish(DAYS, "2020-01-01", "2020-01-31")[14].unlink()
    today("2021-01-01")
    ingest(DAYS, "--step", "dekad", DROP)
    assert len(list(tmp_path.glob("cache/**/*.cog"))) == 9
    mirror.publish(DAYS, "2020-01-15")
    ingest(DAYS, "--step", "dekad", DROP)
    total = mirror.expected(DAYS, "2020-01-11", "2020-01-20").sum(axis=0)
    np.testing.assert_allclose(open_cube(out)[1], total, rtol=1e-6)
    assert len(mirror.downloads()) == 31


def test_a_first_cube_that_was_cut_short_is_not_used(mirror, record, run, tmp_path):
    job = {"cubes": {"rain": {"source": MONTHS, "drop_downloads": True}, "copy": {"files": "rain"}}}
    cube = tmp_path / "job/cubes/rain.zarr"
    mirror.misbehave("2021.05", 401, 401)
    for _ in range(2):
        assert "It needs the cube rain" in run(**job, code=1)
    with pytest.warns(DrycastWarning, match="unfinished"):
        assert open_cube(cube).sizes["time"] == 12
    run(**job)
    assert open_cube(cube).sizes["time"] == 30
    assert len(mirror.downloads()) == 30


@pytest.mark.parametrize("flags", [[], [DROP]])
def test_earlier_years_need_no_second_copy(mirror, record, ingest, out, tmp_path, flags):
    ingest(MONTHS, "--years", 2022, *flags)
    (kept := tmp_path / "chunk").hardlink_to(out / "precip/c/0/0/0")
    shutil.rmtree(tmp_path / "cache")
    mirror.requests.clear()
    ingest(MONTHS, "--years", "2020-2021", *flags)
    assert len(mirror.requests) == 24
    assert kept.samefile(out / "precip/c/2/0/0")
    ingest(MONTHS, to=tmp_path / "whole.zarr")
    np.testing.assert_array_equal(open_cube(out), open_cube(tmp_path / "whole.zarr"))
    assert cube_state(out) == cube_state(tmp_path / "whole.zarr")


def test_earlier_years_that_are_cut_short_leave_no_gap(mirror, record, ingest, out):
    ingest(MONTHS, "--years", 2022)
    mirror.misbehave("2020.05", 401)
    ingest(MONTHS, DROP, code=2)
    np.testing.assert_array_equal(open_cube(out)[:-1], mirror.expected(MONTHS, "2021", "2022-05"))


def test_earlier_steps_that_are_not_whole_years(mirror, record, ingest, out):
    mirror.write_catalog(first="2020-06-01")
    ingest(MONTHS, "--years", "2021-2022")
    ingest(MONTHS)
    expected = mirror.expected(MONTHS, "2020-06", "2022-05")
    np.testing.assert_array_equal(open_cube(out)[:-1], expected)
