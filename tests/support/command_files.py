"""Fixtures of synthetic input files for the commands, and of the folders that two of them fill."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from drycast.cli import main
from weather import grids

MAIZE_FLAGS = ("--whc", "100", "--lgp", "12", "--crop", "maize", "--window", "25-15")
AWKWARD = "<script>alert(1)</script> $\\frac{ & $"
DISTRICTS = {
    "=1+1": (24.5, -18.5, 27, -16.5),
    AWKWARD: (27, -18.5, 30, -16.5),
    "Sul": (24, -21, 30, -18.5),
}
POTATO = {"crop": "potato", "planting": "06-01", "days": 100}
POTATO_FLAGS = ["--refet", "5 mm/day", "--crop", "potato", "--planting", "06-01", "--days", 100]
MONTHS = pd.date_range("1980-01", "2020-08", freq="MS")


@pytest.fixture
def saved(tmp_path):
    def save(data, name="rain"):
        data.to_netcdf(tmp_path / f"{name}.nc")
        return tmp_path / f"{name}.nc"

    return save


@pytest.fixture(scope="session")
def wrsi_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wrsi")
    precip, refet = grids()
    precip[:, 0, 0] = np.nan
    precip[:, 0, 1] *= 0.2
    precip.to_netcdf(folder / "rain.nc")
    refet.to_netcdf(folder / "refet.nc")
    write_zones(folder, DISTRICTS)
    return folder


def write_zones(folder, boxes):
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.box(*box).__geo_interface__,
        }
        for name, box in boxes.items()
    ]
    (folder / "zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )


def wrsi_flags(wrsi_files):
    return (
        "--precip",
        str(wrsi_files / "rain.nc"),
        "--refet",
        str(wrsi_files / "refet.nc"),
        *MAIZE_FLAGS,
    )


@pytest.fixture(scope="session")
def hindcast_folder(wrsi_files):
    out = wrsi_files / "hindcast"
    borders = "--boundaries", str(wrsi_files / "zones.geojson")
    assert main(["hindcast", *wrsi_flags(wrsi_files), *borders, "--ranges", "--out", str(out)]) == 0
    return out


@pytest.fixture(scope="session")
def monitor_folder(wrsi_files):
    out = wrsi_files / "monitor"
    options = (
        "--as-of",
        "2013-01-20",
        "--zones",
        str(wrsi_files / "zones.geojson"),
        "--title",
        AWKWARD,
    )
    assert (
        main(
            [
                "monitor",
                *wrsi_flags(wrsi_files),
                *options,
                "--point",
                "26",
                "-17",
                "--out",
                str(out),
            ]
        )
        == 0
    )
    return out


@pytest.fixture(scope="session")
def deficit_files(tmp_path_factory):
    """Synthetic rain to mid-July 2011 that follows an index in spring, and a synthetic sea."""
    folder, rng = tmp_path_factory.mktemp("deficit"), np.random.default_rng(0)
    months, days = pd.date_range("1975", "2011-06", freq="MS"), pd.date_range("1976", "2011-07-15")
    index = xr.DataArray(rng.normal(size=len(months)), {"time": months}, name="enso")
    index.to_netcdf(folder / "enso.nc")
    spring = index.rolling(time=3).mean()[4::12].values[days.year - 1975]
    rain = rng.gamma(0.5, 6, (len(days), 2, 3)) * np.exp(0.6 * spring)[:, None, None]
    rain[:, 0, 0] = np.nan
    coords = {"time": days, "lat": [10.0, 11.0], "lon": [30.0, 31.0, 32.0]}
    xr.DataArray(rain, coords, name="rain", attrs={"units": "mm"}).to_netcdf(folder / "rain.nc")
    pd.DataFrame({"date": days, "Wai": rain[:, 1, 0], "Karad": rain[:, 1, 1]}).to_csv(
        folder / "rain.csv", index=False
    )
    coords = {"time": months, "lat": [-10.0, 0.0, 10.0], "lon": [160.0, 180.0, 200.0]}
    sea = xr.DataArray(rng.normal(27, 1, (len(months), 3, 3)), coords, attrs={"units": "degC"})
    xr.Dataset({"sst": sea, "error": sea}).to_netcdf(folder / "sea.nc")
    return folder


def table(out, name):
    return pd.read_csv(out / "tables" / f"{name}.csv", encoding="utf-8-sig")


def pictures(out):
    return {path.stem for path in (out / "maps").iterdir()}


@pytest.fixture(scope="session")
def phase_files(tmp_path_factory):
    """A synthetic index, and rain on a grid whose western half is dry when that index is high."""
    folder, rng = tmp_path_factory.mktemp("phases"), np.random.default_rng(0)
    index = np.resize([-1.2, 0.1, 1.3], 41).repeat(12)[: len(MONTHS)] + rng.normal(
        0, 0.1, len(MONTHS)
    )
    table = pd.DataFrame({"date": MONTHS, "nino34": index, "dipole": rng.normal(size=len(MONTHS))})
    table.to_csv(folder / "indices.csv", index=False)
    rain = rng.gamma(8, 10, (len(MONTHS), 3, 4))
    rain[..., :2] *= np.exp(-index)[:, None, None]
    coords = {"time": MONTHS, "lat": [-12.0, -11, -10], "lon": [30.0, 31, 32, 33]}
    grid = xr.DataArray(rain, coords, name="rain", attrs={"units": "mm"})
    grid[12:].to_netcdf(folder / "rain.nc")
    ring = [[29.5, -13], [31.5, -13], [31.5, -9], [29.5, -9], [29.5, -13]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"name": "West"}, "geometry": shape}
    (folder / "zones.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    return folder
