"""rioxarray writes and clips the grids that drycast returns."""

import numpy as np
import pytest
import rasterio
import shapely

import drycast
from drycast.cube.space import clip
from drycast.io.store import write_store
from weather import MAIZE

TRIANGLE = shapely.Polygon([(20, -24), (32, -24), (32, -12)])


@pytest.fixture(scope="module")
def weather():
    return drycast.synthetic_weather(resolution=2)


@pytest.fixture(scope="module", params=["computed", "stored"])
def result(request, weather, tmp_path_factory):
    found = drycast.wrsi(weather["precip"], weather["refet"], **MAIZE)
    if request.param == "computed":
        return found
    write_store(found, path := tmp_path_factory.mktemp("rio") / "wrsi.zarr")
    return drycast.open_store(path)


@pytest.mark.slow
def test_a_result_is_written_where_it_lies(result, tmp_path):
    last = result["wrsi"].isel(season=-1)
    last.rio.to_raster(tmp_path / "wrsi.tif")
    with rasterio.open(tmp_path / "wrsi.tif") as file:
        assert file.crs.to_epsg() == 4326
        assert np.isnan(file.nodata)
        assert next(file.sample([(29, -17)]))[0] == last.sel(lon=29, lat=-17)


# rioxarray passes whole numbers through floats.
@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
def test_outside_a_clip_no_status_reads_as_valid(result):
    clipped = result.rio.clip([TRIANGLE]).isel(season=0)
    inside, outside = clipped.sel(lon=31, lat=-23), clipped.sel(lon=23, lat=-15)
    assert inside["wrsi"] == result["wrsi"].sel(lon=31, lat=-23)[0]
    assert np.isnan(outside["wrsi"])
    assert outside["status"] == -1


@pytest.mark.slow
@pytest.mark.parametrize("east", [29.5, 33.5])
def test_a_single_row_or_cell_keeps_its_size(weather, east, tmp_path):
    cube = clip(weather["precip"], (28.5, -17.5, east, -16.5))
    drycast.spi(cube, scale=3)[-1].rio.to_raster(tmp_path / "spi.tif")
    with rasterio.open(tmp_path / "spi.tif") as file:
        assert sorted(file.bounds) == [-18, -16, 28, east + 0.5]
