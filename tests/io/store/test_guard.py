"""Nothing of the user's is destroyed. All inputs are synthetic."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from command_files import MAIZE_FLAGS
from drycast.commands import Spi
from drycast.io.store import Plan, output_folder, require_local, require_room
from drycast.products.reports import index as report

MONTHS = pd.date_range("1991", periods=360, freq="MS", name="date")
SPI = ("index", "spi", "--precip", "rain.nc")
REFET = ("refet", "--tmin", "tmin.nc", "--tmax", "tmax.nc")


def grid(name, mean, units, months=MONTHS):
    values = np.random.default_rng(0).gamma(100, mean / 100, (len(months), 2, 2))
    coords = {"time": months.values, "lat": [-15.0, -14.0], "lon": [28.0, 29.0]}
    return xr.DataArray(values, coords, name=name, attrs={"units": units})


def put(name, text="mine"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return Path(name)


def everything():
    return {x: x.is_file() and x.read_bytes() for x in Path().rglob("*")}


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid("rain", 80, "mm").to_netcdf("rain.nc")
    grid("tmin", 14, "degC").to_netcdf("tmin.nc")
    grid("tmax", 30, "degC").to_netcdf("tmax.nc")
    monkeypatch.setattr(report, "series", lambda *_: None)  # the slowest pictures


@pytest.fixture
def refused(drycast_cli):
    """Checks that a command ends with 2, before computing and with every file as it was."""

    def run(*words):
        before = everything()
        printed = drycast_cli(*words, code=2)
        assert "Computing" not in printed
        assert everything() == before
        return printed

    return run


@pytest.mark.parametrize(
    "spelled",
    ["tables/stations.csv", "tables/../tables/stations.csv", "tables/*.csv", "tables", "link.csv"],
)
def test_an_input_is_not_replaced_however_it_is_spelled(spelled, refused):
    dekads = pd.to_datetime([f"{x:%Y-%m}-{day}" for x in MONTHS for day in (1, 11, 21)])
    table = pd.DataFrame({"date": dekads, "A": 20.0, "B": 30.0})
    table.to_csv(put("tables/stations.csv"), index=False)
    Path("link.csv").symlink_to("tables/stations.csv")
    words = "monitor", "--precip", spelled, "--units", "mm", "--refet", "4 mm/day", *MAIZE_FLAGS
    assert "stations.csv is an input" in refused(*words, "--out", ".")


@pytest.mark.parametrize(
    "name",
    ["report.html", "maps/spi3_2020-12.png", "geotiff/spi3_2020-12.tif", "spi.zarr/a", "maps"],
)
def test_a_file_of_the_users_is_not_replaced(name, refused):
    put(f"out/{name}")
    assert name.removesuffix("/a") in refused(*SPI, "--out", "out")


@pytest.mark.slow
def test_a_store_is_not_replaced_by_another_kind_or_quantity(drycast_cli, refused):
    grid("pet", 120, "mm").to_netcdf("pet.nc")
    for name in ("rain", "tmin", "pet"):
        drycast_cli("ingest", f"{name}.nc", "--out", f"{name}.zarr")
    assert "holds a cube of rain" in refused(*REFET, "--out", "rain.zarr")
    assert "made by drycast ingest" in refused(*REFET, "--out", "pet.zarr")
    own = "refet", "--tmin", "tmin.zarr", "--tmax", "tmax.nc", "--out", "tmin.zarr"
    assert "is an input" in refused(*own)
    assert "cannot be mixed" in refused("ingest", "tmax.nc", "--out", "tmin.zarr")
    grid("Band1", 120, "mm").to_netcdf("pet_2020.nc")
    assert "the input reference ET" in refused("ingest", "pet_2020.nc", "--out", "rain.zarr")
    for out in ("rain.zarr", "rain.zarr/spi"):
        assert "is a Zarr store" in refused(*SPI, "--out", out)
    assert "is a Zarr store" in refused(*REFET, "--out", "rain.zarr/refet.zarr")
    shutil.copytree("rain.zarr", "out/spi.zarr")
    assert "spi.zarr" in refused(*SPI, "--out", "out")
    with pytest.raises(drycast.DrycastError, match="which SPI parameters would replace"):
        drycast.save_parameters(drycast.fit_spi(grid("rain", 80, "mm"), scale=3), "rain.zarr")
    for _ in range(2):
        drycast_cli(*REFET, "--out", "refet.zarr")


def test_a_cube_grows_on_its_own_grid_but_keeps_its_data_and_guests(drycast_cli, refused):
    grid("rain", 80, "mm", MONTHS[:24]).to_netcdf("first.nc")
    grid("rain", 80, "mm", MONTHS[24:48]).to_netcdf("more.nc")
    drycast_cli("ingest", "first.nc", "--out", "a.zarr")
    put("a.zarr/precip/notes.txt")
    assert "precip/notes.txt" in refused("ingest", "more.nc", "--out", "a.zarr")
    Path("a.zarr/precip/notes.txt").rename("a.zarr/.DS_Store")
    assert "added 24" in drycast_cli("ingest", "more.nc", "--like", "a.zarr", "--out", "a.zarr")
    assert "(--like)" in refused("ingest", "rain.nc", "--like", "a.zarr", "--out", "a.zarr")


@pytest.mark.slow
def test_reruns_updates_and_neighbours_share_a_folder(drycast_cli, refused):
    mine = [put(x) for x in ("maps/logo.png", "tables/spi.csv", "maps/spi3_2020-12_draft.png")]
    drycast_cli(*SPI, "--out", ".")
    drycast_cli("index", "percent", "--precip", "rain.nc", "--out", ".")
    for given in ("parameters.zarr", "."):
        drycast_cli(*SPI, "--parameters", given, "--out", ".")
    assert Path("percent_of_median.zarr").exists()
    assert all(path.read_text() == "mine" for path in mine)
    spei = "index", "spei", "--precip", "rain.nc", "--pet", "4 mm/day", "--out", "."
    assert "parameters.zarr belongs to another product (spi)" in refused(*spei)


@pytest.mark.slow
def test_an_edited_output_is_neither_replaced_nor_removed(drycast_cli, refused):
    drycast_cli(*SPI, "--out", "out")
    picture = Path("out/maps/spi3_2020-12.png")
    picture.write_bytes(edited := picture.read_bytes()[::-1])
    assert "changed since" in refused(*SPI, "--out", "out")
    drycast_cli(*SPI, "--scale", 1, "--out", "out")
    assert picture.read_bytes() == edited
    assert not Path("out/geotiff/spi3_2020-12.tif").exists()
    put("out/spi.zarr/notes.txt")
    assert "notes.txt" in refused(*SPI, "--scale", 1, "--out", "out")


@pytest.mark.slow
@pytest.mark.parametrize("given", ["data", "data/**/*"])
def test_output_inside_an_input_folder_is_not_read_again(given, drycast_cli):
    shutil.move("rain.nc", put("data/rain.nc"))
    for _ in range(2):
        drycast_cli("index", "spi", "--precip", given, "--out", "data/spi")
        assert drycast.open_store("data/spi/spi.zarr").attrs["input_precip"] == "rain.nc"


@pytest.mark.slow
def test_a_scheduled_job_sets_edited_files_aside(drycast_cli, refused):
    job = "cubes: {rain: {files: rain.nc}}\nproducts: {spi: {command: index spi, precip: rain}}"
    put("job.yml", job)
    put("job/spi/report.html")
    assert "report.html" in refused("run", "job.yml")
    Path("job/spi/report.html").unlink()
    drycast_cli("run", "job.yml")
    put("job/spi/report.html", "edited")
    put("job/cubes/rain.zarr/notes.txt")
    grid("rain", 90, "mm").to_netcdf("rain.nc")
    assert "kept as report.kept-1.html" in drycast_cli("run", "job.yml")
    assert Path("job/spi/report.kept-1.html").read_text() == "edited"
    assert Path("job/cubes/rain.kept-1/notes.txt").read_text() == "mine"
    assert "Making" not in drycast_cli("run", "job.yml")


def publish(*names, during=lambda: None):
    plan = Plan("test", ["tables/{a,b}.csv"])
    require_room(Path("out"), plan)
    with output_folder(Path("out"), plan) as folder:
        for name in names:
            folder.path(name).write_text("ours")
        during()


def test_a_file_that_appears_while_computing_is_kept():
    with pytest.raises(drycast.DrycastError, match="no record of writing"):
        publish("tables/a.csv", during=lambda: put("out/tables/a.csv"))
    assert Path("out/tables/a.csv").read_text() == "mine"


def test_links_and_empty_folders_outlast_a_rerun():
    publish("tables/a.csv")
    Path("out/empty").mkdir()
    Path("out/link").symlink_to("nowhere")
    publish("tables/b.csv")
    assert {x.name for x in Path("out").rglob("[!.]*")} == {"empty", "link", "tables", "b.csv"}


@pytest.mark.filterwarnings("ignore:tables/b.csv may have been changed")
def test_a_manifest_of_names_alone_vouches_for_files_no_newer_than_itself():
    names = ["tables/a.csv", "tables/b.csv"]
    _, later = (put(f"out/{name}") for name in names)
    listed = put("out/.drycast-files.json", json.dumps({"test": names})).stat().st_mtime
    os.utime(later, (listed + 60, listed + 60))
    publish(*names)
    found = {x.name: x.read_text() for x in Path("out/tables").iterdir()}
    assert found == {"a.csv": "ours", "b.csv": "ours", "b.kept-1.csv": "mine"}


@pytest.mark.parametrize("url", ["s3://bucket/a", "gs://bucket/a", "https://example.invalid/a"])
def test_an_address_is_no_output(url, refused):
    put("job.yml", "cubes: {rain: {files: rain.nc}}")
    put("remote.yml", f"out: {url}\ncubes: {{rain: {{files: rain.nc}}}}")
    for words in (SPI, REFET, ("ingest", "rain.nc"), ("demo",), ("run", "job.yml")):
        assert f"{url} is an address" in refused(*words, "--out", url)
    assert "is an address" in refused("run", "remote.yml")
    assert "is an address" in refused("ingest", "rain.nc", "--cache", url, "--out", "a.zarr")
    with pytest.raises(drycast.DrycastError, match="is an address"):
        drycast.save_parameters(xr.Dataset({"shape": ("period", [1.0])}), url)
    with pytest.raises(drycast.DrycastError, match="is an address"):
        Spi(precip="rain.nc", out=url).execute()


@pytest.mark.parametrize(
    "path", ["C:/maps", "c:\\maps", "run:2", "/data/s3:/a", "2020-01-01T06:00"]
)
def test_a_drive_letter_is_no_address(path):
    assert require_local(path) is None
