import json

import pytest
import rasterio
import xarray as xr
from PIL import Image

import drycast
from drycast.commands import Demo, Hindcast, Monitor
from drycast.cube import NOTE


@pytest.mark.slow
def test_every_output_of_the_demo_says_that_it_is_synthetic(tmp_path, drycast_cli):
    drycast_cli("demo", "--resolution", 3, "--out", tmp_path)
    result = xr.open_zarr(tmp_path / "hindcast.zarr")
    assert result.sizes["season"] == 39
    assert result["bias"][0, 0].mean() > 2 > abs(result["bias"][1, 0].mean())
    said = [result.note, *(drycast.open_cube(path).note for path in tmp_path.glob("inputs/*.zarr"))]
    said += [path.read_text() for path in (tmp_path / "report.html", *tmp_path.glob("tables/*"))]
    for path in tmp_path.glob("maps/*"):
        with Image.open(path) as image:
            said.append(image.info["Description"])
    for path in tmp_path.glob("geotiff/*"):
        with rasterio.open(path) as raster:
            said.append(raster.tags()["note"])
    assert len(said) > 20
    assert all(NOTE in text for text in said)

    found = json.loads((tmp_path / "bulletin/findings.json").read_text())
    assert NOTE in found["note"] and "drought" in found["headline"].lower()
    assert not found["headline"].startswith("No") and found["worst"][0]["name"].startswith(
        "Synthetic"
    )
    yields = drycast.open_yields(tmp_path / "inputs/yields.csv", harvest_year="next")
    zones = drycast.open_zones(tmp_path / "inputs/districts.geojson")
    wrsi = drycast.zone_means(result["wrsi"].fillna(0).where(result["whc"] > 0), zones).compute()
    assert yields["area"].notnull().all() and yields.sizes["season"] == 39
    assert xr.corr(yields["yield"], wrsi, "season").median() > 0.3


@pytest.mark.slow
def test_the_demo_replaces_only_its_own_inputs(tmp_path, drycast_cli, monkeypatch):
    for command in (Hindcast, Monitor):
        monkeypatch.setattr(command, "run", lambda _: None)
    monkeypatch.setattr(Demo, "_write_yields", lambda *_: None)
    few = {"time": slice(3)}
    weather = drycast.synthetic_weather
    monkeypatch.setattr(drycast, "synthetic_weather", lambda **x: weather(**x).isel(few))
    demo, inputs = ("demo", "--out", tmp_path, "--resolution"), tmp_path / "inputs"
    drycast_cli(*demo, 5)
    (inputs / "rain" / "mine.tif").write_text("mine")
    drycast_cli(*demo, 4)
    (inputs / ".drycast-files.json").unlink()  # as the first release left it
    drycast_cli(*demo, 5)
    assert (inputs / "rain" / "mine.tif").read_text() == "mine"
    (inputs / "whc.tif").write_text("mine")
    assert "whc.tif" in drycast_cli(*demo, 5, code=2)
