"""Catalog entries that are not plain records: bundles, outlooks, maps and a country's districts."""

import gzip
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import drycast
from drycast.commands import Hindcast
from drycast.errors import DrycastError
from drycast.io.opening import open_source, read_terciles
from drycast.schedule.fingerprint import Fingerprint
from mirror import GPCC


def publish_gpcc(mirror, period, first, last, code="100", size=1):
    """Each month's rain is its number since January 2000."""
    months = pd.date_range(first, last, freq="MS")
    rain = ((months.year - 2000) * 12 + months.month).values[:, None, None] * np.ones((2, 2), "f4")
    coords = {"time": months, "lat": [1.5 * size, 0.5 * size], "lon": [0.5 * size, 1.5 * size]}
    data = xr.Dataset({"precip": (list(coords), rain, {"units": "mm/month"})}, coords)
    folder = f"{GPCC}/GPCC_Precipitation_Analysis_Monthly/Version_2025/{code}_degree"
    name = f"gpcc_precipitation_analysis_monthly_{period}_v2025_{code}.nc.gz"
    mirror.put(f"{folder}/{name}", gzip.compress(data.to_netcdf(engine="scipy")))


@pytest.mark.parametrize(
    ("end", "code", "size", "bundled"),
    [
        ("", "100", 1, 2024),
        ("-025", "025", 0.25, 2025),
        ("-05", "050", 0.5, 2024),
        ("-25", "250", 2.5, 2025),
    ],
)
def test_gpcc_bundles_then_months(mirror, today, tmp_path, end, code, size, bundled):
    today("2026-04-15")
    publish_gpcc(mirror, "2016_2020", "2016-01", "2020-12", code, size)
    publish_gpcc(mirror, f"2021_{bundled}", "2021-01", f"{bundled}-12", code, size)
    for month in pd.date_range(f"{bundled + 1}-01", "2026-02", freq="MS"):
        publish_gpcc(mirror, f"{month:%Y_%m}", month, month, code, size)
    cube = open_source(f"gpcc-v2025{end}", years=(2020, 2026))
    np.testing.assert_array_equal(cube[:, 0, 0], np.arange(241, 315))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::drycast.DrycastWarning")
def test_a_cube_of_gpcc_outlives_a_new_bundle(mirror, today, tmp_path, drycast_cli):
    today("2026-01-15")
    publish_gpcc(mirror, "2021_2024", "2021-01", "2024-12")
    for month in pd.date_range("2025-01", "2025-10", freq="MS"):
        publish_gpcc(mirror, f"{month:%Y_%m}", month, month)
    words = "ingest", "--source", "gpcc-v2025", "--years", "2024-2026", "--out", tmp_path / "a.zarr"
    drycast_cli(*words)
    today("2026-04-15")
    publish_gpcc(mirror, "2021_2025", "2021-01", "2025-12")
    publish_gpcc(mirror, "2026_01", "2026-01", "2026-01")
    drycast_cli(*words)
    cube = drycast.open_cube(tmp_path / "a.zarr")
    np.testing.assert_array_equal(cube[:, 0, 0], np.arange(289, 314))


def test_roni_is_dated_by_its_last_month(mirror):
    text = "SEAS   YR  ANOM\nNDJ  1950 -0.50\nDJF  1951 -0.40\nJFM  1951 -0.30\n"
    mirror.put("data/indices/RONI.ascii.txt", text.encode())
    series = drycast.open_cube("roni")
    assert series.name == "roni"
    np.testing.assert_array_equal(series["time"], pd.date_range("1951-01", periods=3, freq="MS"))
    np.testing.assert_allclose(series, [-0.5, -0.4, -0.3], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "variable"), [("nmme-precip", "prate"), ("nmme-temperature", "tmp2m")]
)
def test_nmme_gives_the_issues_that_were_out(mirror, today, name, variable):
    today("2019-03-20")
    for month, below in enumerate([0.1, 0.2, 0.3], 1):
        mirror.publish_terciles(f"2019-{month}", [below, below + 0.05], variable)

    def chances(outlook):
        assert str(outlook["time"].values[0])[:7] == "2019-02"
        return outlook.isel(category=0, lat=0, lon=0).values.tolist()

    assert chances(drycast.open_terciles(name)) == pytest.approx([0.1, 0.2, 0.3, 0.35])
    assert chances(read_terciles(name, on=date(2019, 3, 1))) == pytest.approx([0.1, 0.2, 0.25])
    with pytest.raises(DrycastError, match="begins in January 2019"):
        read_terciles(name, on=date(2010, 1, 1))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*reprojected")
def test_huge_maps_are_read_only_where_they_are_used(mirror):
    mirror.publish_land()
    here = {"lat": slice(-16, -15.7), "lon": slice(25, 25.4)}
    soil, cropland = map(drycast.open_map, ["gyga-whc", "asap-cropland"])
    assert soil.chunks
    assert cropland.chunks
    assert np.unique(soil.sel(here)).tolist() == [80, 160]
    assert np.unique(cropland.sel(here)).tolist() == [40]


@pytest.mark.parametrize("name", ["geoboundaries-districts#zambia", "geoboundaries-provinces#ZMB"])
def test_districts_come_by_country(mirror, name):
    mirror.publish_land()
    assert list(drycast.open_zones(name).names) == ["West", "East"]
    assert len(mirror.downloads()) == 1


@pytest.mark.parametrize(
    ("function", "name", "said"),
    [
        ("open_zones", "geoboundaries-districts", "#Zambia"),
        ("open_zones", "natural-earth-countries#ZMB", "Leave out #ZMB"),
        ("open_map", "chirps-v3-dekad", "gyga-whc"),
        ("open_cube", "gyga-whc", "--whc"),
        ("open_cube", "nmme-precip", "--terciles"),
        ("open_terciles", "oni", "nmme-precip"),
    ],
)
def test_a_name_in_the_wrong_place(mirror, function, name, said):
    with pytest.raises(DrycastError, match=said):
        getattr(drycast, function)(name)
    assert not mirror.requests


def test_a_fingerprint_follows_a_maps_entry_without_fetching_it(mirror):
    job = Hindcast(precip="a.nc", refet="5 mm/day", whc="gyga-whc", lgp="auto", out="out")
    before = Fingerprint(job, dry_run=False).of()
    assert Fingerprint(job, dry_run=True).of() == before
    mirror.write_catalog(fill=0)
    assert Fingerprint(job, dry_run=False).of() != before
    assert not mirror.requests


def test_a_check_knows_outlooks_and_countries(mirror, drycast_cli):
    mirror.publish_land()
    for month in pd.date_range("2019-01", "2020-02", freq="MS"):
        mirror.publish_terciles(month, [0.5, 0.4])
    assert "from 2020-03 to 2020-04" in drycast_cli("catalog", "nmme-precip", "--check")
    assert "shapeName" in drycast_cli("catalog", "geoboundaries-districts#ZMB", "--check")
