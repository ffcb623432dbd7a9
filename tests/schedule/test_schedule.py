"""`drycast run` as the days go by, against a mirror. The numbers are real; little is drawn."""

import os
import re
import shutil
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

import drycast
from drycast.commands import Monitor, Spi
from mirror import Mirror

RAIN = "chirps-v3-dekad"
MAIZE = {"command": "monitor", "precip": "rain", "refet": "5 mm/day", "whc": 100, "lgp": 4}
MAIZE |= {"crop": "maize", "window": "34-3"}


class Centre:
    def __init__(self, folder, mirror, cli, monkeypatch):
        self.folder, self.mirror, self.cli, self.monkeypatch = folder, mirror, cli, monkeypatch
        self.job = {"catalog": "mirror.yml", "cubes": {"rain": {"source": RAIN}}}
        self.job["products"] = {"maize": dict(MAIZE)}
        self.out = folder / "job"

    def publish(self, first, last=None, **options):
        self.mirror.publish(RAIN, first, last, **options)
        today = np.datetime64(last or first) + np.timedelta64(13, "D")
        self.monkeypatch.setenv("DRYCAST_TODAY", str(today))

    def run(self, *flags, code=0):
        """The products that a run made."""
        (self.folder / "job.yml").write_text(yaml.safe_dump(self.job, sort_keys=False))
        self.printed = self.cli("run", self.folder / "job.yml", *flags, code=code)
        return [x.removeprefix("maize/") for x in re.findall(r"Z Making (\S+)", self.printed)]

    @property
    def latest(self):
        return (self.out / "maize" / "latest").readlink().name

    def files(self):
        return {x: x.lstat().st_mtime_ns for x in self.folder.rglob("*") if x.is_file()}


@pytest.fixture
def centre(tmp_path, drycast_cli, monkeypatch, request):
    def state_only(self):
        with self.bulletin() as out:
            inputs = self.crop_inputs() | self.picked("as_of", "before_start")
            kept = ["status", "aet", *["filled_days"] * bool(self.fill_refet)]
            out.store("monitor", drycast.outlook(**inputs)[kept])
            out.report("WRSI monitor", f"Forecast: {self.forecast}")

    monkeypatch.setattr(Monitor, "run", state_only)
    monkeypatch.setenv("DRYCAST_CACHE", str(tmp_path / "cache"))
    first = getattr(request, "param", "2020-09-01")
    with Mirror(tmp_path, first=first, shape=(2, 3)) as mirror:
        own = Centre(tmp_path, mirror, drycast_cli, monkeypatch)
        own.publish(first, "2020-12-21")
        yield own


def test_each_dekad_is_made_once_and_missed_ones_are_caught_up(centre):
    assert centre.run() == ["2020-12-31"]
    before = centre.files()
    centre.monkeypatch.setenv("DRYCAST_TODAY", "2021-01-12")  # a dekad has ended, unpublished
    assert centre.run() == []
    after = centre.files()
    assert all(after[x] == stamp for x, stamp in before.items() if centre.out in x.parents)

    centre.publish("2021-01-01", "2021-01-11")
    assert centre.run() == ["2021-01-20", "2021-01-10"]
    assert centre.latest == "2021-01-20"
    result = drycast.open_store(centre.out / "maize/2021-01-10/monitor.zarr")
    assert result.attrs["as_of"] == "2021-01-10"


@pytest.mark.slow
@pytest.mark.parametrize(("before_start", "made"), [(False, []), (True, ["2020-12-31"])])
def test_before_start_makes_the_coming_season_due(centre, before_start, made):
    centre.job["products"]["maize"] |= {"window": "10-15", "before_start": before_start}
    assert centre.run() == made
    if before_start:
        assert newest(centre)["season"] == 2021
        centre.publish("2021-01-01")
        assert centre.run() == ["2021-01-10"]
        centre.job["products"]["maize"]["season"] = 2021
        centre.run(code=2)
        assert "products.maize.season: each dekad has its own" in centre.printed


def newest(centre):
    latest = centre.out / "maize" / "latest"
    assert (latest / "report.html").exists()
    assert not list(latest.parent.glob(".*latest*"))
    return drycast.open_store(latest / "monitor.zarr").attrs


@pytest.mark.slow
def test_latest_is_a_copy_while_there_are_no_links(centre, request, monkeypatch):
    symlink, latest = os.symlink, centre.out / "maize" / "latest"
    centre.run()
    request.getfixturevalue("windows")
    centre.publish("2021-01-01")
    centre.run()
    assert not latest.is_symlink() and newest(centre)["as_of"] == "2021-01-10"
    assert (latest / "copy-of.txt").read_text() == "2021-01-10\n"
    assert (centre.out / "maize/2020-12-31/report.html").exists()
    assert centre.run() == [] and "latest now" not in centre.printed

    centre.job["products"]["maize"]["whc"] = 120
    centre.run()
    assert newest(centre) == drycast.open_store(latest.parent / "2021-01-10/monitor.zarr").attrs

    monkeypatch.setattr(os, "symlink", symlink)
    centre.publish("2021-01-11")
    centre.run()
    assert centre.latest == newest(centre)["as_of"] == "2021-01-20"


@pytest.mark.slow
def test_latest_is_a_junction_where_there_are_any(centre, request, monkeypatch):
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(CreateJunction=os.symlink))
    request.getfixturevalue("windows")
    centre.run()
    centre.publish("2021-01-01")
    centre.run()
    assert centre.latest == newest(centre)["as_of"] == "2021-01-10"


@pytest.mark.slow
def test_a_file_open_in_latest_holds_up_no_dekad(centre, windows):
    latest = centre.out / "maize" / "latest"
    centre.run()
    (latest / "mine.txt").write_text("mine")
    windows.open = {latest / "copy-of.txt"}
    centre.publish("2021-01-01")
    assert centre.run(code=1) == ["2021-01-10"]
    assert centre.printed.count(f"Cannot replace {latest / 'copy-of.txt'}") == 1
    assert drycast.open_store(latest / "monitor.zarr").attrs["as_of"] == "2020-12-31"

    windows.open = set()
    windows.scanned = {centre.out / ".drycast-run.json": 2}
    assert centre.run() == []
    assert newest(centre)["as_of"] == "2021-01-10" and (latest / "mine.txt").exists()


@pytest.mark.slow
def test_final_data_redo_the_dekads_that_used_the_preliminary(centre):
    centre.run()
    centre.publish("2021-01-01", "2021-01-11", preliminary=True, weather=lambda _: np.ones((2, 3)))
    centre.run()
    early = drycast.open_store(centre.out / "maize/latest/monitor.zarr")["aet"].compute()
    centre.mirror.publish(RAIN, "2021-01-01")
    assert centre.run() == ["2021-01-20", "2021-01-10"]
    final = drycast.open_store(centre.out / "maize/latest/monitor.zarr")["aet"]
    assert final.mean() > early.mean()


@pytest.mark.slow
def test_settings_and_catalog_entries_make_a_dekad_due(centre):
    centre.run()
    centre.job["products"]["maize"]["whc"] = 120
    assert centre.run() == ["2020-12-31"]
    (centre.folder / "crops.yml").write_text("crops: {maize: {critical_fraction: 0.6}}")
    centre.job["catalog"] = ["mirror.yml", "crops.yml"]
    assert centre.run() == ["2020-12-31"]
    centre.job["workers"] = 2
    assert centre.run() == []
    shutil.rmtree(centre.out / "maize" / "2020-12-31")
    del centre.job["workers"]
    assert centre.run() == ["2020-12-31"]


@pytest.mark.slow
def test_a_backfill_keeps_latest_and_leaves_out_a_newer_forecast(centre):
    centre.job["products"]["maize"]["forecast"] = "coming.nc"
    centre.run()
    assert centre.run("--backfill", "2020-11-01", "2020-12-15") == ["2020-12-20", "2020-12-10"]
    assert centre.latest == "2020-12-31"
    assert "Forecast: []" in (centre.out / "maize/2020-12-20/report.html").read_text()
    (centre.folder / "coming.nc").write_text("a new issue")
    assert centre.run() == ["2020-12-31"]


@pytest.mark.slow
def test_nothing_is_made_once_every_crop_is_ripe(centre):
    centre.publish("2021-01-01", "2021-01-21")
    centre.job["products"]["maize"]["lgp"] = 9
    centre.mirror.publish(RAIN, "2020-12-01", "2020-12-21", weather=lambda _: np.full((2, 3), 60))
    assert centre.run() == ["2021-01-31"]
    centre.publish("2021-02-01", "2021-02-21")  # all began in dekad 34, so they end in dekad 6
    assert centre.run() == ["2021-02-28", "2021-02-20", "2021-02-10"]
    centre.publish("2021-03-01")
    assert centre.run() == []
    assert "nothing in season" in centre.printed


@pytest.mark.slow
def test_a_first_run_out_of_season_maps_the_last_season(centre):
    centre.publish("2021-01-01", "2021-06-21")
    assert centre.run() == ["2021-02-28"]


@pytest.mark.slow
def test_a_dry_run_says_what_is_due_and_writes_nothing(centre):
    centre.run("--dry-run")
    assert "rain: would fetch 12 file(s)" in centre.printed
    assert not centre.out.exists()
    centre.run()
    centre.job["products"]["maize"]["whc"] = 120
    before = {x: stamp for x, stamp in centre.files().items() if centre.out in x.parents}
    assert centre.run("--dry-run") == []
    assert "would make maize/2020-12-31" in centre.printed
    assert before == {x: stamp for x, stamp in centre.files().items() if centre.out in x.parents}


@pytest.mark.slow
def test_one_failure_does_not_stop_the_rest_and_is_retried(centre):
    centre.job["cubes"]["lost"] = {"files": "lost/*.tif"}
    others = {"a": MAIZE | {"precip": "lost"}, "b": MAIZE | {"whc": "soil.tif"}}
    centre.job["products"] = others | centre.job["products"]
    assert centre.run(code=1) == ["b/2020-12-31", "2020-12-31"]
    assert "Failed: lost, a, b/2020-12-31." in centre.printed
    assert "Traceback" not in centre.printed
    assert list((centre.out / "b").iterdir()) == []
    assert centre.run(code=1) == ["b/2020-12-31"]


@pytest.mark.slow
def test_products_go_on_from_a_cube_that_cannot_be_updated(centre):
    centre.run()
    centre.publish("2021-01-01")
    centre.mirror.misbehave("2021.01.1", *[403] * 20)
    centre.job["products"]["maize"]["whc"] = 120
    assert centre.run(code=1) == ["2020-12-31"]


@pytest.mark.slow
def test_other_products_are_remade_when_an_input_changes(centre, monkeypatch):
    def report_only(self):
        with self.bulletin() as out:
            out.report("SPI", "")

    monkeypatch.setattr(Spi, "run", report_only)
    centre.job["products"] = {
        "cube": {"command": "index spi", "precip": "rain", "scale": 1},
        "files": {"command": "index spi", "precip": "site/**/*.2020.09.?.tif", "scale": 1},
        "source": {"command": "index spi", "precip": RAIN, "scale": 1},
    }
    assert centre.run() == ["cube", "files", "source"]
    assert centre.run() == []
    centre.publish("2021-01-01")
    assert centre.run() == ["cube", "source"]
    centre.mirror.publish(RAIN, "2020-09-01", revision=1)
    assert centre.run() == ["files"]


@pytest.mark.slow
@pytest.mark.parametrize("centre", ["2020-01-01"], indirect=True)
def test_a_filled_dekad_is_due_with_its_rain_and_redone_with_its_refet(centre):
    def refet(first, last=None):
        centre.mirror.publish("hobbins-refet-dekad", first, last)

    def filled():
        return drycast.open_store(centre.out / "maize/latest/monitor.zarr")["filled_days"]

    refet("2020-01-01", "2020-12-21")
    centre.job["cubes"]["refet"] = {"source": "hobbins-refet-dekad", "like": "rain"}
    centre.job["products"]["maize"] |= {"refet": "refet", "fill_refet": "1996-2025"}
    assert centre.run() == ["2020-12-31"]
    centre.publish("2021-01-01", "2021-01-11")
    assert centre.run() == ["2021-01-20", "2021-01-10"]
    assert filled()[-3:, 1, 1].values.tolist() == [0, 10, 10]
    assert centre.run() == []
    refet("2021-01-01")
    assert centre.run() == ["2021-01-20", "2021-01-10"]
    refet("2021-01-11")
    assert centre.run() == ["2021-01-20"]
    assert not filled().any()
