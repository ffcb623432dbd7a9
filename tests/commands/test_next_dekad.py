"""A monitor keeps the hindcast of earlier seasons, and always gives what a fresh run would."""

import itertools
import json
import re

import numpy as np
import pytest
import xarray as xr
import yaml
import zarr

import drycast
from command_files import MAIZE_FLAGS
from drycast.commands.options import reuse
from drycast.forecasts.wrsi import Monitoring
from drycast.products.reports import monitor as report
from weather import grids

pytestmark = pytest.mark.slow

MAIZE = {"whc": 100, "lgp": 12, "crop": "maize", "window": (25, 15)}
REUSED, A_DEKAD_AGO = (re.compile(rf"Reusing .*{x}.zarr") for x in ("past_errors", "monitor"))


class Desk:
    """Cubes that grow, and a monitor of them."""

    def __init__(self, folder, cli):
        self.folder, self.cli, self.options = folder, cli, dict(MAIZE)
        self.weather = dict(zip(("precip", "refet"), grids(years=14, shape=(4, 5)), strict=True))
        self.published = {}
        self.store = folder / "out" / "past_errors.zarr"

    def publish(self, day):
        for name, data in self.weather.items():
            (self.folder / name).mkdir(exist_ok=True)
            for year, part in data.sel(time=slice(day)).groupby("time.year"):
                if not part.equals(self.published.get((name, year))):
                    part.to_netcdf(self.folder / name / f"{year}.nc")
                    self.published[name, year] = part.copy(deep=True)
            self.cli("ingest", self.folder / name, "--out", self.folder / f"{name}.zarr")

    def monitor(self, day):
        """Whether the hindcast was reused."""
        self.publish(day)
        words = [(f"--{x}", self.folder / f"{x}.zarr") for x in self.weather]
        for name, value in self.options.items():
            text = "{}-{}".format(*value) if isinstance(value, tuple) else value
            words.append((f"--{name.replace('_', '-')}", text)[: 1 if text is True else 2])
        out = self.store.parent
        printed = self.cli("monitor", *itertools.chain(*words), "--no-report", "--out", out)
        self.assert_fresh(out)
        self.knew_last_dekad = bool(A_DEKAD_AGO.search(printed))
        return bool(REUSED.search(printed))

    def assert_fresh(self, out):
        cubes = {x: drycast.open_cube(self.folder / f"{x}.zarr").compute() for x in self.weather}
        fresh = Monitoring(**cubes, **self.options).cells()
        found = drycast.open_store(out / "monitor.zarr").compute()
        assert fresh["previous_outlook"].notnull().any()
        assert set(found) == set(fresh)
        for name in fresh:
            np.testing.assert_array_equal(found[name], fresh[name], err_msg=name)
        for name in fresh.variables:
            assert found[name].attrs.keys() - {"nodata"} == fresh[name].attrs.keys() - {"nodata"}
        assert found["lat"].attrs["standard_name"] == "latitude"


@pytest.fixture
def desk(tmp_path, drycast_cli, monkeypatch):
    monkeypatch.setattr(reuse, "_WORTH_KEEPING", 0)
    monkeypatch.setattr(report, "layers", lambda *_, **__: None)
    return Desk(tmp_path, drycast_cli)


def test_only_a_change_in_what_the_hindcast_reads_redoes_it(desk):
    assert not desk.monitor("2013-01-10")
    desk.weather["precip"].loc["2013-01-01":] *= 0.5  # final rain, for this season alone
    assert desk.monitor("2013-01-20")
    assert not desk.knew_last_dekad
    desk.weather["refet"].loc["2005-01-01":"2005-02-01", :, desk.weather["refet"].lon[0]] *= 1.5
    assert not desk.monitor("2013-01-31")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"before_start": True, "lgp": "auto"},
        {"model": "lis", "restart": True},
    ],
)
def test_the_last_dekads_outlook_is_taken_from_its_output(desk, options):
    desk.options |= options
    desk.weather["precip"].loc["2012-09":, -18:] = 0
    desk.monitor("2013-01-10")
    desk.monitor("2013-01-20")
    assert desk.knew_last_dekad


@pytest.mark.parametrize(
    "change",
    [{"whc": 60}, {"lgp": 11}, {"crop": "sorghum"}, {"seasons": (2002, 2011)}, {"usual_start": 33}],
)
def test_other_settings_redo_it(desk, change):
    desk.monitor("2013-01-10")
    desk.options |= change
    assert not desk.monitor("2013-01-20")
    assert not desk.knew_last_dekad


def test_it_is_redone_while_last_seasons_crops_may_be_growing(desk):
    desk.options["lgp"] = 24
    days = "2013-01-10", "2013-01-20", "2013-01-31", "2013-02-10"
    assert [desk.monitor(day) for day in days] == [False, False, False, True]


def test_it_is_redone_while_the_climatology_that_fills_refet_grows(desk):
    desk.weather["refet"].loc["2005-01-01":"2005-02-01"] = np.nan
    desk.options["fill_refet"] = 2001, 2013
    assert [desk.monitor(day) for day in ("2013-01-10", "2013-01-20")] == [False, False]


def test_an_automatic_lgp_and_start_need_no_later_weather(desk):
    desk.options |= {"lgp": "auto", "usual_start": "auto"}
    late_rains = desk.weather["precip"].roll(time=22)  # so that the growing period runs on
    desk.weather["precip"][:, 2:] = late_rains[:, 2:]
    desk.weather["precip"].loc["2013-01-11":] *= 4
    desk.monitor("2013-01-10")
    assert desk.monitor("2013-05-31")


@pytest.mark.parametrize("harm", ["flipped", "lost", "edited"])
def test_a_copy_that_is_not_as_it_was_written_is_not_used(desk, harm):
    desk.monitor("2013-01-10")
    chunk = next(x for x in (desk.store / "rmse" / "c").rglob("*") if x.is_file())
    if harm == "flipped":
        chunk.write_bytes(
            bytes([*(packed := chunk.read_bytes())[:-9], packed[-9] ^ 1, *packed[-8:]])
        )
    elif harm == "lost":
        chunk.unlink()
    else:
        (0 * xr.open_zarr(desk.store)[["rmse"]]).to_zarr(desk.store, mode="r+", consolidated=False)
    assert not desk.monitor("2013-01-20")


def test_a_job_without_reports_shares_it_between_dekads(desk):
    product = {"command": "monitor", "report": False} | MAIZE | {"window": "25-15"}
    product |= {name: f"{name}.zarr" for name in desk.weather}
    (job := desk.folder / "job.yml").write_text(yaml.safe_dump({"products": {"maize": product}}))
    printed, out = [], desk.folder / "job"
    for day in ("2013-01-10", "2013-01-20", "2013-01-20"):
        desk.publish(day)
        printed.append(desk.cli("run", job))
    assert [bool(REUSED.search(x)) for x in printed] == [False, True, False]
    assert A_DEKAD_AGO.search(printed[1])
    assert "maize: up to date" in printed[2]
    desk.assert_fresh(out / "maize" / "latest")
    first, second = (x.stat().st_ino for x in out.glob("maize/2013*/past_errors.zarr/zarr.json"))
    assert first == second
    (latest,) = json.loads((out / "latest.json").read_text())["products"]
    assert (latest["report"], latest["up_to_date"]) == ("maize/2013-01-20/findings.json", True)


@pytest.mark.parametrize("step", [180, 468], ids=["in an old year", "in the one under way"])
def test_a_cube_that_another_program_changed_is_noticed(desk, step):
    desk.monitor("2013-01-10")
    zarr.open_array(desk.folder / "precip.zarr" / "precip", mode="r+")[step] = 300
    assert not desk.monitor("2013-01-10")
    assert desk.monitor("2013-01-10")
    assert not desk.monitor("2013-01-20")


def test_a_grid_with_no_earlier_season_still_gets_its_bulletin(desk, saved):
    desk.weather["precip"].loc[:"2012-06"] = np.nan
    inputs = "--precip", saved(desk.weather["precip"]), "--refet", "5 mm/day", *MAIZE_FLAGS
    out = desk.store.parent
    desk.cli("monitor", *inputs, "--as-of", "2013-01-20", "--no-report", "--out", out)
    assert drycast.open_store(desk.store)["no_start_share"].isnull().all()
    assert drycast.open_store(out / "monitor.zarr")["wrsi_to_date"].notnull().any()
