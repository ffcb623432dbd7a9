"""Hostile sizes are refused quickly, and no input makes a parser crash."""

import gzip
import subprocess
import sys
import warnings
import zipfile

import netCDF4
import numpy as np
import openpyxl
import pytest
import rasterio
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from drycast import catalog
from drycast.catalog.yaml_file import read_yaml
from drycast.errors import DrycastError, DrycastWarning
from drycast.io.opening.cubes import open_cube, open_map
from drycast.io.readers.grids.dates_in_names import dates_in_names
from sample_files import pack, rain, write_bil

# Processor seconds stand in for "quickly": they do not depend on how busy the machine is.
CAPPED = """
import resource, sys
from pathlib import Path
from drycast.errors import DrycastError
from drycast.io.opening.cubes import open_cube
from drycast.catalog import read_yaml

resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_FSIZE, (2**29, 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
path = Path(sys.argv[1])
try:
    read_yaml(path) if path.suffix == ".yml" else open_cube(path, units="mm").compute()
except DrycastError as error:
    print(error)
"""


def gzip_bomb(path):
    path.write_bytes(gzip.compress(bytes(2**24)) * 1000)


def gzip_bomb_in_gzip(path):
    path.write_bytes(gzip.compress(gzip.compress(bytes(2**24)) * 1000))


def zip_bomb(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("a", "w") as file,
    ):
        for _ in range(40):
            file.write(bytes(2**24))


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "date", 1
    book.save(path)


def huge_bil(path):
    write_bil(path, rain()[0], NROWS=900_000, NCOLS=900_000)


def huge_tif(path):
    shape = {"width": 400_000, "height": 200_000, "count": 1, "dtype": "float32"}
    blocks = {"tiled": True, "blockxsize": 4096, "blockysize": 4096, "sparse_ok": True}
    rasterio.open(path, "w", transform=rasterio.Affine.scale(1e-4), **shape, **blocks).close()


def huge_netcdf(path):
    with netCDF4.Dataset(path, "w") as file:
        for name in ("time", "lat"):
            file.createDimension(name, 10**9)
            file.createVariable(name, "f8", name, chunksizes=[1000])
        file.createVariable("precip", "f4", ("time", "lat"), chunksizes=[10, 10])


def huge_zarr(path):
    rain().to_zarr(path, consolidated=False)
    for file in path.glob("*/zarr.json"):
        file.write_text(file.read_text().replace("    6", "    6000000000", 1))


def many_rows(path):
    path.write_text("date,rain\n" + "2001-01-01,1\n" * 4_000_000)


def many_cells(path):
    path.write_text("date,rain\n" + ("2001-01-01" + ",1" * 100_000 + "\n") * 300)


def sparse_table(path):
    rows = (f"{1700 + n % 2 * 500}-01-0{1 + n % 3},s{n},1\n" for n in range(20_000))
    path.write_text("date,station,rain\n" + "".join(rows))


def alias_bomb(path):
    lines = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 30))
    path.write_text("a0: &a0 x\n" + "\n".join(lines))


def long_text_aliased(path):
    path.write_text(f"a: &a {'x' * 500_000}\nb: [{'*a, ' * 50_000}]")


def deep_yaml(path):
    path.write_text("[" * 500_000)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.2019.01.tif.gz", gzip_bomb),
        ("a.nc.gz", gzip_bomb_in_gzip),
        ("a.zip", zip_bomb),
        ("a.xlsx", zip_bomb),
        ("a.xlsx", far_cell),
        ("a.2019.01.bil", huge_bil),
        ("a.2019.01.tif", huge_tif),
        ("a.nc", huge_netcdf),
        ("a.zarr", huge_zarr),
        ("a.csv", many_rows),
        ("a.csv", many_cells),
        ("a.csv", sparse_table),
        ("a.yml", alias_bomb),
        ("a.yml", long_text_aliased),
        ("a.yml", deep_yaml),
    ],
)
def test_refused_under_a_memory_cap(tmp_path, monkeypatch, name, make):
    monkeypatch.setenv("DRYCAST_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    make(tmp_path / name)
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path / name], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert name in run.stdout
    assert "limit" in run.stdout or "expands to over" in run.stdout
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_yaml_numbers_are_decimal(tmp_path):
    (tmp_path / "a.yml").write_text("window: [010, 033]\nother: 25:15\nshift: -3")
    assert read_yaml(tmp_path / "a.yml") == {"window": [10, 33], "other": "25:15", "shift": -3}


TWELVE = " 1.5" * 12
TABLES = [
    "Rain (mm)\ndate,Caia,Chemba\n2001-01-01,1.5,2\n2001-01-02,,3\n2001-01-03,0,T\nTotal,1,5\n",
    "station;lat;lon;date;rain\na;1,5;2;13/01/2001;1,5\nb;3;4;13/01/2001;2\na;1,5;2;14/01/2001;0\n",
    "year\tmonth\tdekad\train\n2001\t1\t1\t5\n2001\t1\t2\t6\n2001\tFeb\t1\t7\n",
    "ID,a,b\nLON,1,2\nLAT,3,4\n20010101,1,2\n20010102,3,4\n",
    "name,2001-01,2001-02,2001-03\na,1,2,3\nb,4,5,6\n",
    "station,whc (mm)\na,100\nb,120\n",
    f"Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec\n2001{TWELVE}\n2002 1 2\n",
    f"2001 2002\n2001{TWELVE}\n2002{TWELVE}\n-99.99\nONI\n",
    f"0101012001{TWELVE}\n0101012002{TWELVE}\n",
    f"00401 2001{TWELVE}\n00402 2001{TWELVE}\n",
    "SEAS YR TOTAL ANOM\nDJF 1950 24.7 -1.5\nJFM 1950 25.1 -1.3\n",
    "YR MON NINO3 ANOM\n1982 1 25.8 0.1\n1982 2 26.2 -0.1\n",
    "1876 1 10.8 2\n1876 2 -7.0 0\n1876 3 -0.7 3\n",
]
HEADER = "BYTEORDER I\nLAYOUT BIL\nNROWS 4\nNCOLS 5\nNBITS 16\n"
HEADER += "NODATA -1\nULXMAP 30\nULYMAP 9\nXDIM 1\nYDIM 1\n"
CATALOG = "regions:\n  a: &a\n    bbox: [1, 2, 3.5, 4]\n    window: 25-15\n  b:\n    <<: *a\n"
WORDS = [*"\n\t ,;\"'#-.:/()[]{}&*!09e\0²é", "", "nan", "inf", "1e999", "9" * 30, "2001", "-9999"]
WORDS += ["date", "year", "day", "station", "lat", "units", "variable", "Feb", "!!bool ", "!!int "]


@st.composite
def spoiled(draw, samples):
    """A sample with a few stretches replaced by words that parsers look for, or by any text."""
    text = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        length = draw(st.sampled_from([0, 1, 1, 2, 5, 20, 200]))
        new = draw(st.sampled_from(WORDS) | st.text(max_size=3))
        text = text[:start] + new + text[start + length :]
    return text


def result_or_clear_error(read, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DrycastWarning)
        try:
            found = read(path).compute()
        except DrycastError as error:
            assert path.stem in str(error)
        else:
            assert isinstance(found, xr.DataArray)
            assert found.dtype == np.float32
            assert not np.isinf(found).any()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.slow
@settings(max_examples=250)
@given(text=spoiled(TABLES), units=st.sampled_from(["mm", None]), cut=st.integers(0, 1))
def test_fuzzed_tables(folder, text, units, cut):
    path = folder / "fuzzed.txt"
    path.write_bytes(text.encode("utf-16")[:-1] if cut and len(text) % 7 == 0 else text.encode())
    result_or_clear_error(lambda path: open_cube(path, units=units), path)
    result_or_clear_error(open_map, path)


@pytest.mark.slow
@settings(max_examples=100)
@given(text=spoiled([HEADER]))
def test_fuzzed_bil_headers(folder, text):
    path, header = write_bil(folder / "fuzzed.bil", rain()[0])
    header.write_text(text)
    result_or_clear_error(open_map, path)


@settings(max_examples=100)
@given(
    suffix=st.sampled_from([".zip", ".tar", ".tar.gz"]),
    place=st.integers(0, 1200),
    new=st.binary(min_size=1, max_size=4),
)
def test_fuzzed_archives(folder, suffix, place, new):
    path = pack(folder / f"packed{suffix}", write_bil(folder / "packed.bil", rain()[0]))
    content = path.read_bytes()
    place %= len(content)
    path.write_bytes(content[:place] + new + content[place + len(new) :])
    result_or_clear_error(open_map, path)


@pytest.mark.slow
@settings(max_examples=200)
@given(
    names=st.lists(spoiled(["c.2018.02.3", "pet_201836", "et010203", "r20200229"]), min_size=1),
    hint=st.sampled_from([None, "day", "pentad", "dekad", "month"]),
)
def test_fuzzed_names(names, hint):
    try:
        dates, _ = dates_in_names(names, hint)
    except DrycastError as error:
        assert "name" in str(error)
    else:
        assert len(dates) == len(names)


@settings(max_examples=150)
@given(text=spoiled([CATALOG]))
def test_fuzzed_catalogs(folder, text):
    path = folder / "fuzzed.yml"
    path.write_text(text)
    try:
        with catalog.use_catalog(path):
            assert "southern-africa" in catalog.entries("regions")
    except DrycastError as error:
        assert "fuzzed.yml" in str(error)
