"""Publishers' own files, against what other libraries read from them."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

from drycast.errors import AmbiguousVariable, DrycastWarning
from drycast.io.opening.cubes import open_cube, open_map, read_cube


def first_date(cube):
    return str(cube.time.values[0])[:10]


@pytest.mark.slow
def test_chirps_geotiff(reference):
    path = reference / "formats/chirps-v2.0.2018.09.09.tif.gz"
    cube = open_cube(path, units="mm/day")
    with (
        rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"),
        rasterio.open(f"/vsigzip/{path}") as file,
    ):
        stored = file.read(1)[::-1]
    np.testing.assert_array_equal(cube[0], np.where(stored == -9999, np.nan, stored))
    assert (first_date(cube), cube.lon[0], cube.lat[-1]) == ("2018-09-09", -19.975, 39.975)


@pytest.mark.parametrize(
    ("name", "first", "step"),
    [
        ("formats/CHIRPS25_2025-01_Nevada.nc", "2025-01-01", "day"),
        ("formats/RFone_imd_rf_1x1_1987.nc", "1987-01-01", "day"),
        ("formats/iri_chirps_monthly_2021_4.nc", "2021-04-01", "month"),
        ("chirps/chirps_bale_monthly_1981_2016.nc", "1981-01-01", "month"),
        ("sst/ersst_v3b_1960_2016.nc", "1960-01-01", "month"),
    ],
)
def test_netcdf(reference, name, first, step):
    cube = open_cube(reference / name)
    with xr.open_dataarray(reference / name, decode_times=False) as stored:
        _, lat, lon = (stored[dim] for dim in stored.dims)
        expected = stored.sortby([lat, (lon + 180) % 360]).values
    np.testing.assert_allclose(cube, expected, rtol=1e-6)
    assert (first_date(cube), cube.attrs["step"]) == (first, step)


def test_imd_grd_equals_the_netcdf_made_from_it(reference):
    cube = open_cube(reference / "formats/tmax_2015.GRD")
    with xr.open_dataarray(reference / "imd-india/imd_tmax_daily_1971_2020.nc") as stored:
        expected = stored.sel(time="2015").load()
    xr.testing.assert_allclose(cube.drop_vars("spatial_ref").compute(), expected, atol=0.011)


def test_imd_false_zeros_earn_a_warning_outside_the_clean_box(reference):
    path = reference / "imd-india/imd_rain_monthly_1901_2022.nc"
    assert read_cube(path, box=(74.5, 17.5, 83.5, 26.5)).compute().shape == (1464, 10, 10)
    with pytest.warns(DrycastWarning, match="whole years of exact zeros"):
        open_cube(path).compute()


@pytest.mark.parametrize(
    ("name", "variable", "first", "value", "last"),
    [
        ("soi/SOI_Bureau_of_Meteorology_au.txt", None, "1876-01-01", 11.3, "2020-06"),
        ("soi/soiplaintext.html", None, "1876-01-01", 11.3, "2018-10"),
        ("soi/phases.soi", "soi", "1876-01-01", 10.8, "2008-05"),
        ("soi/phases.soi", "phase", "1876-01-01", 2, "2008-05"),
        ("sst/dmi.had.long.csv", None, "1870-01-01", -0.438, "2025-04"),
        ("sst/nina34.data", None, "1950-01-01", 24.55, "2022-03"),
        ("sst/nino34.long.anom.csv", None, "1870-01-01", -1, "2025-08"),
        ("sst/nino34.long.data", None, "1870-01-01", 25.58, "2022-01"),
        ("sst/nino3_4_NOAA.txt", None, "1870-01-01", -1, "2020-04"),
        ("sst/nino4.txt", None, "1870-01-01", -0.48, "2020-04"),
        ("sst/nino_1_2.txt", None, "1870-01-01", -1.5, "2020-04"),
        ("sst/nino_3.txt", None, "1870-01-01", -1.35, "2020-04"),
        ("sst/oni.ascii.txt", None, "1950-02-01", -1.53, "2023-09"),
        ("sst/sstoi.indices", "NINO3.4", "1982-01-01", 0.08, "2023-09"),
        ("sst/sstoi.indices", "nino4_sst", "1982-01-01", 28.01, "2023-09"),
    ],
)
def test_climate_indices(reference, name, variable, first, value, last):
    cube = open_cube(reference / name, variable=variable).compute()
    assert (cube.dims, cube.attrs["quantity"], cube.attrs["step"]) == (("time",), "other", "month")
    assert (first_date(cube), str(cube.time.values[-1])[:7]) == (first, last)
    assert cube[0] == np.float32(value)
    assert np.abs(cube).max() < 45
    assert cube.isnull().sum() == (6 if "phases" in name else 0)


def test_the_oni_follows_the_three_months_that_have_ended(reference):
    oni = open_cube(reference / "sst/oni.ascii.txt").compute()
    monthly = open_cube(reference / "sst/nino34.long.anom.csv").compute().rolling(time=3).mean()
    errors = [float((oni - monthly.shift(time=lag)).std()) for lag in (-1, 0, 1)]
    assert np.argmin(errors) == 1


@pytest.mark.parametrize(
    ("name", "variable", "columns", "step"),
    [
        ("chirps/mozambique_districts_dekads.csv", None, slice(2, None), "dekad"),
        ("queensland/daily_rain_mm.csv", None, slice(1, None), "day"),
        ("r-spei/wichita.txt", "PRCP", 2, "month"),
    ],
)
def test_station_tables(reference, name, variable, columns, step):
    cube = open_cube(reference / name, variable=variable, units="mm")
    table = pd.read_csv(reference / name, sep="," if name.endswith("csv") else " ")
    np.testing.assert_allclose(cube, table.iloc[:, columns], rtol=1e-6)
    assert cube.attrs["step"] == step


def test_ncei_tables(reference):
    path = reference / "ncei-spi/div4404_1895_2017.csv"
    with pytest.raises(AmbiguousVariable, match="PCP, TAVG"):
        open_cube(path, units="inches")
    inches = pd.read_csv(path, na_values=[-9.99])["PCP"]
    np.testing.assert_allclose(
        open_cube(path, variable="PCP", units="in"), inches * 25.4, rtol=1e-6
    )

    divisions = open_cube(reference / "ncei-palmer/pdat.div", units="inches")
    inches = np.loadtxt(reference / "ncei-palmer/pdat.div")[:, 2:].reshape(24, -1)[:, :-6]
    np.testing.assert_allclose(divisions, inches.T * 25.4, rtol=1e-6)
    soil = open_map(reference / "scpdsi/awc_durfact.csv", variable="awc")
    assert (soil.units, list(soil.station)) == ("in", list(divisions.station))
