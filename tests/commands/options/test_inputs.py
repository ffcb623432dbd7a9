"""The options that say how to read inputs, and the line that each input gets. All synthetic."""

import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast.cli import job_class
from drycast.commands.options import readings
from drycast.cube import READ_AS, as_cube, plausibility
from drycast.errors import collecting_notes
from drycast.products.rasters import write_geotiff
from drycast.products.reports import index as report

MONTHS = pd.date_range("1991", periods=360, freq="MS", name="date")
SPI = "index", "spi", "--out", "out", "--precip"
DEFICIT = {"refet": "5 mm/day", "planting": "06-01", "days": 90}


def grid(name, mean, units, side=2):
    values = mean * np.random.default_rng(0).uniform(0.5, 1.5, (len(MONTHS), side, side))
    coords = {"time": MONTHS.values, "lat": np.arange(side) - 15.0, "lon": np.arange(side) + 28.0}
    return xr.DataArray(values, coords, name=name, attrs={"units": units})


def lines(page="out/report.html"):
    section = re.search(r'<dl id="inputs">(.*?)</dl>', Path(page).read_text())[1]
    return dict(re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", html.unescape(section)))


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rain = grid("rain", 80, "mm")
    rain.to_netcdf("rain.nc")
    rain[:, 0].to_pandas().set_axis(["A", "B"], axis=1).rename_axis("date").to_csv("gauges.csv")
    for pictures in ("maps", "series"):
        monkeypatch.setattr(report, pictures, lambda *_: None)


@pytest.mark.slow
def test_every_input_has_its_line_and_its_fill(drycast_cli):
    rain, pet, soil = (
        grid("rain", 80, "mm"),
        grid("pet", 4, "mm/day", 12),
        grid("awc", 150, "mm")[0],
    )
    rain[:18, 0, 0], rain[:18, 0, 1], soil[0, 0], pet[:, 6:] = -7, -9.99e8, 255, np.nan
    rain.to_netcdf("coded.nc")
    pet.to_netcdf("pet.nc")
    write_geotiff(soil, Path("awc.tif"))
    words = "index pdsi --precip coded.nc --pet pet.nc --awc awc.tif --out out --fill -7 -9.99e8"
    printed, said = drycast_cli(*words.split(), "awc=255"), lines()
    assert all(f"{name}: {line}" in printed for name, line in said.items())
    assert "rain, read as mm, by month, 1991-01-01 to 2020-12-01" in said["precip"]
    annual = float(re.search(r"(\d+) mm a year, 2.5% missing", said["precip"])[1])
    assert annual == pytest.approx(12 * rain.where(rain > 0).mean(), abs=2)
    assert re.search(r"read as mm/day.* 1,4\d\d mm a year, 0% missing near", said["pet"])
    assert "25.0% missing" in said["awc"]
    assert "no effect" not in printed


@pytest.mark.slow
def test_a_constant_has_a_line_and_a_store_lends_no_settings(drycast_cli):
    words = "index", "spei", "--precip", "rain.nc", "--pet", "4 mm/day", "--out", "out"
    printed = drycast_cli(*words, "--units", "pet=cm", "--variable", "rain")
    assert "1,461 mm a year" in lines()["pet"]
    page = html.unescape(Path("out/report.html").read_text())
    for note in ("--units pet=cm has no effect", "--variable rain has no effect"):
        assert note in printed and note in page
    assert not re.search("<dt>(id|fingerprint|seal)</dt>", page)


@pytest.mark.slow
@pytest.mark.parametrize("most", [10**6, 500], ids=["whole", "sampled"])
def test_a_doubt_is_told_once_and_its_advice_works(most, drycast_cli, monkeypatch):
    for module in (plausibility, readings):
        monkeypatch.setattr(module, "MOST_READ", most)
    grid("rain", 0.003, "m").to_netcdf("metres.nc")
    printed = drycast_cli(*SPI, "metres.nc")
    assert printed.count("comes to only") == 1
    assert "--units precip=m/day" in printed
    refusal = drycast_cli(*SPI, "metres.nc", "--units", "m/day", code=2)
    assert "--units precip=m/day" in refusal and "Computing" not in refusal
    assert "Note" not in drycast_cli(*SPI, "metres.nc", "--units", "precip=m/day")
    assert re.search(r"read as m/day.* 1,\d\d\d mm a year", lines()["precip"])


def test_units_that_suit_the_rain_are_not_held_against_the_pet():
    rain, pet = (as_cube(grid("x", 3, "mm/day")) for _ in range(2))
    rain.encoding[READ_AS], pet.encoding[READ_AS] = "m/day (ERA5 monthly means)", "mm"
    read = readings.Readings()
    read.cubes = {"precip": rain, "pet": pet}
    assert read.against("m/day") == read.against("degC") == {}
    assert read.against("cm") == {"precip": "m/day", "pet": "mm"}


@pytest.mark.slow
def test_units_that_agree_or_are_overridden_are_only_noted(drycast_cli):
    printed = drycast_cli(*SPI, "rain.nc", "--units", "cm", "mm", "--station-column", "gid")
    for note in ("--units mm has no", "--units has no effect as cm", "--station-column gid has no"):
        assert note in printed


@pytest.mark.slow
def test_stations_are_named_by_a_column_and_placed_by_a_list(drycast_cli):
    rows = pd.read_csv("gauges.csv").melt("date", var_name="gid", value_name="rain")
    rows.assign(station="north " + rows["gid"]).to_csv("long.csv", index=False)
    Path("list.csv").write_text("station,lat,lon\nA,-15,28\nB,5,28\n")
    flags = "--units mm --station-column gid --station-list list.csv --bbox 20 -20 30 -10"
    printed = drycast_cli(*SPI, "long.csv", *flags.split())
    printed += drycast_cli("ingest", "long.csv", *flags.split(), "--out", "a.zarr")
    for store in ("out/spi.zarr", "a.zarr"):
        assert drycast.open_store(store)["station"].values.tolist() == ["A"]
    assert "no effect" not in printed


@pytest.mark.slow
def test_defaults_of_a_job_raise_no_notes(drycast_cli):
    Path("job.yml").write_text(
        "defaults: {units: mm, bbox: [20, -20, 30, -10], fill: [-7, -8]}\nproducts:\n"
        "  a: {command: index percent, precip: rain.nc}\n"
        "  b: {command: index percent, precip: gauges.csv, fill: {precip: -9}}"
    )
    assert "no effect" not in drycast_cli("run", "job.yml")


@pytest.mark.slow
def test_ingest_takes_fills_and_notes_idle_flags(drycast_cli):
    first = pd.read_csv("gauges.csv")
    first.assign(A=[-7, -8, *first["A"][2:]]).to_csv("coded.csv", index=False)
    words = "ingest coded.csv --units mm --fill -7 -8 --offline --bbox 20 -20 30 -10 --out a.zarr"
    printed = drycast_cli(*words.split(), "--cache", "cache")
    assert drycast.open_cube("a.zarr").isnull().sum() == 2
    assert re.findall(r"--(\w+) has no effect", printed) == ["offline", "cache", "bbox"]


@pytest.mark.parametrize(
    ("command", "options", "idle"),
    [
        ("index spi", {"precip": "gauges.csv", "units": "precip=mm"}, {"region": "west-africa"}),
        ("index spi", {"precip": "gauges.csv", "units": "mm"}, {"boundaries": "a.shp"}),
        ("index spi", {"bbox": [20, -20, 30, -10]}, {"region": "west-africa"}),
        ("index spi", {}, {"station_list": "gauges.csv"}),
        ("index cdi", DEFICIT, {"fill_refet": "1991-2020"}),
        ("forecast persistence", {}, {"seed": 0, "samples": 9, "format": "geotiff"}),
        ("forecast persistence", {"index": "mean"}, {"lead": 2, "distribution": "pearson3"}),
        ("forecast phases", {"soi": "a", "zones": "z.csv"}, {"zone_name": "x", "nino34": "b"}),
        ("forecast residuals", {"hindcast": False}, {"expanding": True, "tercile_months": 2}),
        ("forecast residuals", {"terciles": "50 30 20"}, {"division": "4"}),
        ("forecast knn", DEFICIT | {"predictors": "a:MAM"}, {"seed": 1, "indices": ["a=a", "b=b"]}),
        ("hindcast", {"refet": "5 mm/day", "whc": 100, "lgp": 12}, {"k": 25}),
    ],
)
def test_a_flag_without_effect_is_noted(command, options, idle):
    job, told = job_class(command)(**{"precip": "rain.nc", "out": "out"} | options | idle), []
    with collecting_notes(told.append), job.guarded():
        job.cube("precip", "precip")
        job.note_idle()
    assert {note.split()[0] for note in told} == {f"--{x.replace('_', '-')}" for x in idle}
