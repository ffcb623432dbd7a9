"""`drycast catalog NAME --check`."""

import numpy as np
import pytest
import shapely
import xarray as xr
from pyogrio.raw import write

from drycast.catalog import Source
from drycast.errors import DrycastError
from drycast.io.ingest import check_source
from mirror import LAYOUTS, write_tif

V3 = "chirps-v3-dekad"


@pytest.fixture
def check(drycast_cli):
    return lambda name, code=0: drycast_cli("catalog", name, "--check", code=code)


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_dated_source(mirror, check, name):
    mirror.publish(name, "2020-01-01", "2020-02-29")
    assert "data to 2020-02-29, 5 day(s) ago" in check(name)
    assert len(mirror.downloads()) == 1
    assert len(mirror.requests) < 12


def test_what_it_says(mirror, check, tmp_path):
    mirror.publish(V3, "2020-01-01", "2020-01-31")
    mirror.publish(V3, "2020-01-01", "2020-02-20", preliminary=True)
    said, values = check(V3), mirror.weather(V3, "2020-02-11", preliminary=True)
    assert "preliminary data to 2020-02-20, 14 day(s) ago; final data to 2020-01-31" in said
    assert "rain, read as mm, by dekad" in said
    assert "W 25, S -16, E 25.4, N -15.7" in said
    assert f"{np.nanmin(values):.4g} to {np.nanmax(values):.4g} mm" in said
    assert not list(tmp_path.glob("cache/**/*.tif"))


def test_a_source_that_stopped_years_ago(mirror, check, today):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    today("2026-01-01")
    assert "from 2020-03-01 are overdue" in check(V3, code=1)
    assert len(mirror.requests) < 30
    mirror.write_catalog(last="2020-02-29")
    assert "ended on 2020-02-29" in check(V3)


def test_preliminary_files_do_not_hide_overdue_finals(mirror, check, today):
    mirror.publish(V3, "2020-01-01")
    mirror.publish(V3, "2020-01-01", "2020-04-30", preliminary=True)
    today("2020-05-05")
    assert "from 2020-01-11 are overdue" in check(V3, code=1)


@pytest.mark.parametrize(("value", "said"), [(5, "too little"), (np.nan, "has no values")])
def test_bad_values(mirror, check, value, said):
    name = "hobbins-refet-dekad"
    mirror.publish(name, "2020-01-01", "2020-02-29", weather=lambda _: np.full((6, 8), value, "f4"))
    assert said in check(name, code=2)


def test_nothing_there_and_no_answer(mirror, check, drycast_cli):
    assert "if the files have moved" in check(V3, code=2)
    mirror.stop()
    assert "Cannot download" in check(V3, code=2)
    assert "Unknown source" in check("maize", code=2)
    assert "one source" in drycast_cli("catalog", "--check", code=2)


def test_a_server_without_head(mirror, check):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    mirror.misbehave("chirps", 405)
    assert "data to 2020-02-29" in check(V3)


def test_a_forecast(mirror, check, today):
    mirror.publish_forecast("2020-03-03")
    mirror.publish_forecast("2020-03-04", range(3))
    assert "issued 2020-03-03" in check("chirps-gefs")
    assert len(mirror.downloads()) == 1
    today("2020-03-12")
    assert "overdue" in check("chirps-gefs", code=1)


@pytest.mark.slow
def test_an_index_in_one_file(mirror, check, today):
    rows = " SEAS  YR   TOTAL   ANOM\n  OND 2019  27.2   0.5\n  NDJ 2019  27.1   0.6\n"
    mirror.put("data/indices/oni.ascii.txt", rows.encode())
    assert "0.5 to 0.6" in check("oni")
    today("2020-06-01")
    assert "data to 2020-01-31" in check("oni", code=1)


def test_shapes(mirror, check, tmp_path):
    land, archive = shapely.to_wkb([shapely.box(23, 5, 24, 6)]), tmp_path / "a.shp.zip"
    write(archive, land, [], [], geometry_type="Polygon", crs="EPSG:4326", driver="ESRI Shapefile")
    mirror.put("50m_cultural/ne_50m_admin_0_countries.zip", archive.read_bytes())
    assert "1, within W 23, S 5, E 24, N 6" in check("natural-earth-countries")


def test_a_single_map(mirror):
    mirror.put("soil.tif", write_tif(np.float32([[np.nan, 80], [100, 160]]), 25, -15, 0.5))
    source = Source(base=mirror.url, path="soil.tif", units="mm", fill=-9999)
    found = dict(check_source(source.model_copy(update={"format": "map"})))
    assert (found["values"], found["range"]) == ("25.0% missing", "80 to 160 mm")


def test_terciles(mirror, today):
    target = ("target", [722, 723], {"units": "months since 1960-01-01"})
    coords = {"target": target, "lat": [1.0, 0], "lon": [0.0, 1]}
    chances = {"prob_below": 0.5, "prob_norm": 0.3, "prob_above": 0.2}
    fields = {name: (list(coords), np.full((2, 2, 2), x)) for name, x in chances.items()}
    mirror.put("202002.nc", bytes(xr.Dataset(fields, coords).to_netcdf(engine="scipy")))
    keys = {"first": "2020-01-01", "step": "month", "delay": 0, "requests_per_second": 1000}
    source = Source(base=mirror.url, path="{year}{month}.nc", **keys)
    source = source.model_copy(update={"format": "terciles"})
    found = dict(check_source(source))
    assert "from 2020-03 to 2020-04" in found["values"]
    assert found["range"].startswith("0.2 to 0.5")
    today("2020-04-02")
    with pytest.raises(DrycastError, match="from 2020-03-01 are overdue"):
        dict(check_source(source))
