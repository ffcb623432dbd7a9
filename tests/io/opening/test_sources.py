"""Catalog entries: each opens from a mirror of its publisher's layout."""

import gzip
import shutil
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from drycast import catalog
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.download.periods import file_path, periods
from drycast.io.opening.cubes import open_cube
from drycast.io.opening.shapes import read_shapes
from drycast.io.opening.sources import open_source
from mirror import GPCC, LAYOUTS, step_dates

V3 = "chirps-v3-dekad"


@pytest.mark.parametrize("name", LAYOUTS)
def test_dated_sources(mirror, today, name):
    step, size, _, has_preliminary = LAYOUTS[name]
    *days, following = step_dates("2020-01-01", "2020-06-01", step)[:5]
    mirror.publish(name, days[0], days[-2])
    mirror.publish(name, days[-1], preliminary=bool(has_preliminary))
    today(str(following.date()))
    cube = open_cube(name)
    expected = mirror.expected(name, days[0], days[-1])
    expected[-1] = mirror.weather(name, days[-1], preliminary=bool(has_preliminary))
    np.testing.assert_allclose(cube, expected, rtol=1e-6)
    np.testing.assert_array_equal(cube["time"], pd.DatetimeIndex(days))
    np.testing.assert_allclose(cube["lat"][0], -16 + size / 2)
    assert cube["preliminary"].values.tolist() == [False] * 3 + [bool(has_preliminary)]
    quantity = "temperature" if "chirts" in name else "refet" if "et-" in name else "precip"
    assert cube.attrs["quantity"] == quantity


@pytest.mark.slow
def test_the_publishers_chirps_file(mirror, today, reference):
    name, real = "chirps-v2-day-africa", reference / "formats/chirps-v2.0.2018.09.09.tif.gz"
    mirror.put(mirror.file(name, "2018-09-09"), real.read_bytes())
    mirror.write_catalog(first=date(2018, 9, 9))
    today("2018-09-10")
    cube = open_source(name).load()
    assert cube.shape == (1, 1600, 1500)
    assert cube.min() == 0
    assert cube.sel(lat=-20, lon=0, method="nearest").isnull()  # the Atlantic


def test_global_preliminaries_are_cut_to_africa(mirror, today):
    name = "chirps-v3-dekad-africa"
    mirror.corner, mirror.shape = (54.8, 0), (6, 4)
    mirror.publish(name, "2020-01-01")
    mirror.shape = (6, 9)
    mirror.publish(name, "2020-01-11", preliminary=True)
    today("2020-01-23")
    for box in (None, (50, -5, 60, 5)):
        early = open_source(name, box=box)[1]
        np.testing.assert_array_equal(
            early, mirror.weather(name, "2020-01-11", preliminary=True)[:, :4]
        )


@pytest.mark.parametrize(
    ("name", "code", "size"),
    [
        ("gpcc-full", "10", 1),
        ("gpcc-full-025", "025", 0.25),
        ("gpcc-full-05", "05", 0.5),
        ("gpcc-full-25", "25", 2.5),
    ],
)
def test_gpcc_decades(mirror, name, code, size):
    months = pd.date_range("1981-01", periods=120, freq="MS")
    rain = np.random.default_rng(0).gamma(2, 40, (120, 3, 4)).astype("f4")
    hours = (months - months[0]).days * 24.0
    dims = ("time", "lat", "lon")
    data = xr.Dataset(
        {"precip": (dims, rain, {"units": "mm/month"}), "numgauge": (dims, rain * 0)},
        {
            "time": ("time", hours, {"units": "hours since 1981-01-01 00:00:00"}),
            "lat": size * np.array([2.5, 1.5, 0.5]),
            "lon": size * (np.arange(4) + 0.5),
        },
    )
    path = f"{GPCC}/full_data_monthly_v2022/{code}/full_data_monthly_v2022_1981_1990_{code}.nc.gz"
    mirror.put(path, gzip.compress(data.to_netcdf(engine="scipy")))
    np.testing.assert_array_equal(open_source(name, years=(1983, 1984)), rain[24:48, ::-1])
    open_source(name, years=(1985, 1985))
    assert len(mirror.requests) == 1  # a finished decade is never asked for again


@pytest.mark.parametrize(("name", "version"), [("ersst", "v5"), ("ersst-v6", "v6")])
def test_ersst(mirror, name, version):
    sst = np.random.default_rng(0).uniform(0, 30, (4, 3, 180)).astype("f4")
    coords = {
        "time": ("time", [19723.0, 19754, 19782, 19813], {"units": "days since 1800-1-1 00:00:00"}),
        "lat": [2.0, 0, -2],
        "lon": np.arange(0.0, 360, 2),
    }
    data = xr.Dataset({"sst": (list(coords), sst, {"units": "degC"})}, coords)
    mirror.put(
        f"Datasets/noaa.ersst.{version}/sst.mnmean.nc", bytes(data.to_netcdf(engine="scipy"))
    )
    cube = open_source(name)
    assert str(cube["time"].values[0])[:10] == "1854-01-01"
    np.testing.assert_array_equal(cube.sel(lat=2, lon=-2), sst[:, 0, -1])


@pytest.mark.parametrize(
    ("name", "file", "first", "value"),
    [
        ("nino12", "sstoi.indices", "1982-01", -0.24),
        ("nino3", "sstoi.indices", "1982-01", 0.17),
        ("nino4", "sstoi.indices", "1982-01", -0.21),
        ("nino34", "sstoi.indices", "1982-01", 0.08),
        ("oni", "oni.ascii.txt", "1950-02", -1.53),  # DJF is dated by its last month
    ],
)
def test_the_publishers_indices(mirror, reference, name, file, first, value):
    mirror.put(f"data/indices/{file}", (reference / "sst" / file).read_bytes())
    series = open_cube(name)
    assert str(series["time"].values[0])[:7] == first
    assert series.values[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "path", "text", "values"),
    [
        (
            "nino34-long",
            "data/timeseries/month/data/nino34.long.anom.data",
            " 1870 1870\n 1870 -1.00 -1.20 0.83" + " -99.99" * 9 + "\n -99.99\n Synthetic\n",
            [-1, -1.2, 0.83],
        ),
        (
            "soi",
            "SeasonalClimateOutlook/SouthernOscillationIndex/SOIDataFiles/"
            "MonthlySOIPhase1887-1989Base.txt",
            "Year Month SOI Phase\n1876 1 10.8 2\n1876 2 10.6 2\n1876 3 -0.7 3\n",
            [10.8, 10.6, -0.7],
        ),
        (
            "soi-phases",
            "SeasonalClimateOutlook/SouthernOscillationIndex/SOIDataFiles/"
            "MonthlySOIPhase1887-1989Base.txt",
            "Year Month SOI Phase\n1876 1 10.8 2\n1876 2 10.6 2\n1876 3 -0.7 3\n",
            [2, 2, 3],
        ),
    ],
)
def test_described_indices(mirror, name, path, text, values):
    mirror.put(path, text.encode())
    np.testing.assert_allclose(open_cube(name), values, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "code", "element", "stored", "expected"),
    [
        ("nclimdiv-precip", "pcpn", 1, 2, 50.8),
        ("nclimdiv-temperature", "tmpc", 2, 50, 10),
        ("nclimdiv-pdsi", "pdsi", 5, -3.5, -3.5),
    ],
)
def test_nclimdiv_follows_its_processing_date(mirror, name, code, element, stored, expected):
    for version, years in (("20200106", [2018]), ("20200205", [2018, 2019])):
        rows = (f"040{d}{element:02}{y}" + f"{stored:7.2f}" * 12 for d in (1, 2) for y in years)
        mirror.put("pub/data/cirs/climdiv/procdate.txt", f"{version}\n".encode())
        path = f"pub/data/cirs/climdiv/climdiv-{code}dv-v1.0.0-{version}"
        mirror.put(path, "\n".join(rows).encode())
        np.testing.assert_allclose(open_cube(name), np.full((12 * len(years), 2), expected), 1e-6)


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("natural-earth-countries", "50m_cultural/ne_50m_admin_0_countries.zip"),
        ("natural-earth-countries-10m", "10m_cultural/ne_10m_admin_0_countries.zip"),
        ("natural-earth-provinces", "10m_cultural/ne_10m_admin_1_states_provinces.zip"),
    ],
)
def test_borders_are_fetched_once(mirror, reference, name, path):
    with zipfile.ZipFile(mirror.put(path, b""), "w") as archive:
        for file in (reference / "borders").iterdir():
            archive.writestr(file.name, file.read_bytes())
    assert "Zambia" in read_shapes(name).fields["name"]
    mirror.stop()
    assert len(read_shapes(name).geometries) == 177
    with pytest.raises(DrycastError, match="--boundaries"):
        open_source(name)


def test_a_forecast_is_never_from_after_the_date_asked(mirror):
    mirror.publish_forecast("2020-02-01")
    mirror.publish_forecast("2020-02-03", leads=range(9))  # still being uploaded
    mirror.publish_forecast("2020-02-04")
    cube = open_source("chirps-gefs", issued="2020-02-03")
    days = pd.date_range("2020-02-01", periods=16)
    assert cube.attrs["issued"] == "2020-02-01"
    np.testing.assert_array_equal(cube["time"], days)
    np.testing.assert_array_equal(
        cube, [mirror.weather("chirps-gefs", x, revision=1) for x in days]
    )
    assert not any("2020/02/04" in request.path for request in mirror.requests)
    with pytest.warns(DrycastWarning, match="as long ago as 2020-02-04"):
        open_source("chirps-gefs", issued=date(2020, 2, 15))
    with pytest.raises(DrycastError, match=r"No whole forecast .* to 2020-03-05"):
        open_source("chirps-gefs")


def test_daily_means_are_not_taken_for_dekad_totals(mirror, today):
    name = "hobbins-refet-dekad"
    mirror.publish(name, "2020-01-01", "2020-02-29", weather=lambda _: np.full((6, 8), 5, "f4"))
    with pytest.raises(DrycastError, match=r"daily means, give .*--units mm/day"):
        open_source(name).load()
    assert open_source(name, units="mm/day")[:, 0, 0].values.tolist() == [50, 50, 55, 50, 50, 45]


def test_files_must_have_the_catalogs_resolution(mirror):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    mirror.write_catalog(resolution=0.25)
    with pytest.raises(DrycastError, match=r"cells of 0\.05°, but the catalog says 0\.25°"):
        open_source(V3)


def test_a_local_mirror_beside_the_catalog_file(mirror, tmp_path):
    mirror.publish(V3, "2020-01-01", "2020-02-29")
    shutil.copytree(mirror.site / "products", tmp_path / "disk")
    (tmp_path / "own.yml").write_text(f"sources:\n  {V3}:\n    base: disk\n")
    with catalog.use_catalog(tmp_path / "own.yml"):
        cube = open_cube(V3)
    np.testing.assert_array_equal(cube, mirror.expected(V3, "2020-01-01", "2020-02-29"))
    assert not mirror.requests
    assert not (tmp_path / "cache" / "downloads").exists()


def test_a_source_of_ones_own_may_have_its_dates_in_folders(mirror, tmp_path):
    name = "chirps-v3-month"
    in_cm = mirror.publish(
        name, "2020-01", "2020-02", weather=lambda x: mirror.weather(name, x) / 10
    )
    for month, file in enumerate(in_cm, 1):
        mirror.put(f"ours/2020/{month:02}/rain.tif", file.read_bytes())
    entry = {"base": f"{mirror.url}/ours", "path": "{year}/{month}/rain.tif", "first": "2020-01-01"}
    entry |= {"format": "geotiff", "step": "month", "units": "cm", "requests_per_second": 1000}
    (tmp_path / "own.yml").write_text(yaml.safe_dump({"sources": {"ours": entry}}))
    with catalog.use_catalog(tmp_path / "own.yml"):
        cube = open_cube("ours")
    expected = mirror.expected(name, "2020-01-01", "2020-02-01")
    np.testing.assert_allclose(cube, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"path": "{yaer}.tif"}, r"\{yaer\} is unknown"),
        ({"path": "{year.real}.tif"}, "is unknown"),
        ({"path": "{year"}, "path: "),
        ({"path": "../{year}.tif"}, "below base"),
        ({"path": "{year}{dekad}.tif"}, r"Add \{month\}"),
        ({"base": "s3://bucket"}, "http://"),
        ({"step": "month"}, "a file per dekad"),
        ({"first": None}, "needs `first`"),
        ({"last": "1970-01-01"}, "before `last`"),
        ({"leads": 5}, "a forecast needs"),
        ({"resolutoin": 1}, "Did you mean 'resolution'"),
    ],
)
def test_mistakes_in_an_entry(tmp_path, keys, said):
    (tmp_path / "own.yml").write_text(yaml.safe_dump({"sources": {V3: keys}}))
    with pytest.raises(DrycastError, match=said), catalog.use_catalog(tmp_path / "own.yml"):
        pass


def test_v2_ends_in_2026(today):
    today("2027-06-01")
    source = catalog.source("chirps-v2-dekad")
    expected = periods(source)
    assert len(expected) == 46 * 36
    assert file_path(source.path, expected[-1]).endswith("/chirps-v2.0.2026.12.3.tif.gz")


def test_catalog_lists_and_describes(drycast_cli, tmp_path):
    listed = drycast_cli("catalog")
    for name, source in catalog.entries("sources").items():
        assert f"  {name} " in listed
        assert source.description and source.citation and source.tested
    assert "southern-africa" in listed
    assert "chirps" not in drycast_cli("catalog", "crops")
    assert "Did you mean 'chirps-v3-dekad'" in drycast_cli("catalog", "chirps-v3-dekadd", code=2)
    for name, section in ((V3, "sources"), ("maize", "crops"), ("southern-africa", "regions")):
        before = catalog.entries(section)[name]
        (tmp_path / "own.yml").write_text(drycast_cli("catalog", f"{section}/{name}"))
        with catalog.use_catalog(tmp_path / "own.yml"):
            assert catalog.entries(section)[name] == before
    assert "built from the published description" in drycast_cli("catalog", V3)


def test_catalog_prints_example_jobs(drycast_cli, tmp_path, monkeypatch):
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs" / "maize.yml").write_text(text := "# A synthetic example\nkey: value\n")
    monkeypatch.setattr("drycast.commands.catalog.BUILT_IN", tmp_path)
    assert "maize  A synthetic example" in drycast_cli("catalog", "jobs")
    assert "crops/maize or jobs/maize" in drycast_cli("catalog", "maize", code=2)
    assert drycast_cli("catalog", "jobs/maize") == text
