"""A process imports only the libraries that its files need."""

import subprocess
import sys

import pytest
import rioxarray  # noqa: F401
import xarray as xr
import yaml

import drycast
from drycast import catalog
from drycast.catalog.yaml_file import read_built_in
from drycast.cube.space.crs import wgs84
from drycast.io.store import write_store

NEEDLESS = {"rasterio", "rioxarray", "pyproj", "shapely", "pyogrio", "cfgrib", "matplotlib"}
NEEDLESS |= {"httpx", "tenacity", "pydantic", "scipy.io", "scipy.stats", "zarr", "fsspec"}


def run(script, folder):
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rain")
    time = xr.date_range("1991-01", periods=144, freq="MS")
    coords = {"time": time, "lat": [1.0, 2.0], "lon": [30.0, 31.0]}
    rain = xr.DataArray(50.0, coords, list(coords), name="precip", attrs={"units": "mm"})
    rain += rain["time"].dt.year % 7
    rain.to_netcdf(folder / "rain.nc")
    rain[:, 0, 0].to_series().rename("rain (mm)").to_csv(folder / "rain.csv")
    cube = drycast.open_cube(folder / "rain.nc")
    write_store(cube.to_dataset(), folder / "rain.zarr", kind="cube")
    return folder


@pytest.mark.slow
def test_spi_of_a_file_on_disk_imports_no_library_for_other_formats(folder):
    script = """
import sys, drycast
for name in ("rain.nc", "rain.csv", "rain.zarr"):
    drycast.spi(drycast.open_cube(name), scale=3).to_netcdf("spi.nc")
    print(",".join(sys.modules))
"""
    netcdf, table, store = (set(line.split(",")) & NEEDLESS for line in run(script, folder))
    assert netcdf == table == set()
    assert store <= {"zarr", "fsspec"}


@pytest.mark.slow
@pytest.mark.parametrize("imports", ["", "import rioxarray"], ids=["by drycast", "by the user"])
def test_rioxarray_works_on_a_result_though_it_is_imported_later(folder, imports):
    script = f"""
import gc, drycast
before = gc.get_threshold()
result = drycast.fit_spi(drycast.open_cube("rain.nc"), scale=3).assign(other=("n", [1]))
{imports}
print(result.rio.clip_box(29, 0, 32, 3).rio.crs, result.spread.rio.crs)
print(gc.isenabled() and gc.get_threshold() == before)
"""
    assert run(script, folder) == ["EPSG:4326", "EPSG:4326", "True"]


def test_the_crs_is_the_one_that_rioxarray_writes():
    assert wgs84().identical(xr.DataArray().rio.write_crs(4326)["spatial_ref"].variable)


@pytest.mark.skipif(not yaml.__with_libyaml__, reason="there is no quick parser")
def test_the_built_in_catalog_passes_the_checks_that_it_is_spared():
    paths = list(catalog.BUILT_IN.rglob("*.yml"))
    assert paths
    for path in paths:
        assert read_built_in(path) == catalog.read_yaml(path)


@pytest.mark.slow
def test_an_index_with_no_report_imports_nothing_for_drawing(folder):
    script = """
import logging, sys
from drycast.cli import main
logging.disable()  # its record is short
main("index spi --precip rain.nc --format netcdf --no-report --quiet --out spi".split())
print(",".join(sys.modules))
"""
    assert not {"matplotlib", "pyogrio", "httpx"} & set(run(script, folder)[0].split(","))
