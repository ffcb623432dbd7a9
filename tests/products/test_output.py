import html

import numpy as np
import pandas as pd
import pytest
import rasterio

import drycast
from command_files import AWKWARD


def test_geotiffs_are_cloud_optimized_and_in_place(hindcast_folder):
    bias = drycast.open_store(hindcast_folder / "hindcast.zarr")["bias"].sel(approach="extended")
    with rasterio.open(hindcast_folder / "geotiff" / "bias_extended.tif") as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (raster.crs.to_epsg(), raster.descriptions[1]) == (4326, "observed 4")
        assert tuple(raster.bounds) == (24.5, -20.5, 29.5, -16.5)
        np.testing.assert_array_equal(next(raster.sample([(28, -17)])), bias.sel(lon=28, lat=-17))


def test_the_report_stands_alone_and_states_the_finding(hindcast_folder):
    page = (hindcast_folder / "report.html").read_text()
    maps = {path.stem for path in (hindcast_folder / "maps").iterdir()}
    assert maps == {
        "bias",
        "rmse_difference",
        "spread_change",
        "coverage",
        "skill_by_lead",
        "plume",
    }
    assert page.count('src="data:image/png') == len(maps)
    bias = drycast.open_store(hindcast_folder / "hindcast.zarr")["bias"][0, 0]
    mean = float(bias.weighted(np.cos(np.deg2rad(bias["lat"]))).mean())
    assert f"Extended WRSI has a bias of {mean:+.1f}%" in page


def test_bil_files_carry_the_usgs_codes(monitor_folder):
    result = drycast.open_store(monitor_folder / "monitor.zarr").compute()
    with rasterio.open(monitor_folder / "bil" / "outlook.bil") as raster:
        codes = raster.read(1)[::-1]
        assert tuple(raster.bounds) == (24.5, -20.5, 29.5, -16.5)
    status = result["status"].values
    assert {2, 3, 5} <= set(status.ravel())
    assert (codes[status == 2] == 254).all()
    assert (codes[status == 3] == 255).all()
    np.testing.assert_array_equal(codes[status == 5], result["outlook"].round().values[status == 5])


@pytest.mark.filterwarnings("ignore")  # the checker's own deprecations
def test_netcdf_passes_the_cf_checker(monitor_folder, tmp_path):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    CheckSuite.load_all_available_checkers()
    report = tmp_path / "cf.txt"
    passed, crashed = ComplianceChecker.run_checker(
        str(monitor_folder / "monitor.nc"), ["cf:1.11"], 0, "normal", output_filename=str(report)
    )
    assert passed, report.read_text()
    assert not crashed


def test_users_text_stays_text(monitor_folder):
    page = (monitor_folder / "report.html").read_text()
    assert "<script>alert" not in page
    assert html.unescape(page).count(AWKWARD) >= 2
    names = pd.read_csv(monitor_folder / "tables" / "districts.csv")["district"]
    assert set(names) == {"'=1+1", AWKWARD, "Sul"}
