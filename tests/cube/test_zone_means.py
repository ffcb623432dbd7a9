import dask
import numpy as np
import pytest
import shapely
import xarray as xr

import drycast
from drycast.cube.space import Zones
from weather import MAIZE, grids

SHAPES = {
    "007": shapely.Polygon([(24.7, -18.4), (27.2, -18.1), (25.9, -16.6)]),
    "NA": shapely.box(26.25, -19.0, 28.5, -17.25),
}
ZONES = Zones(list(SHAPES), list(SHAPES.values()))


@pytest.fixture(scope="module")
def rain():
    rain = grids()[0].isel(time=slice(80)).copy()
    rain.loc[{"lat": -18, "lon": 26, "time": rain["time"][:5]}] = np.nan
    return rain


def clipped(values, shape, cropland=1):
    """The plain way: cut each cell with the shape."""
    lat, lon = xr.broadcast(values["lat"], values["lon"])
    cells = shapely.box(lon - 0.5, lat - 0.5, lon + 0.5, lat + 0.5)
    area = lat.copy(data=shapely.area(shapely.intersection(np.asarray(cells), shape)))
    return values.weighted(area * np.cos(np.deg2rad(lat)) * cropland).mean(["lat", "lon"])


@pytest.mark.parametrize("chunks", [None, {"lat": 1, "lon": 3, "time": 36}, {"time": 7}])
def test_a_cube_equals_clipped_cells_however_it_is_chunked(rain, chunks):
    cropland = xr.ones_like(rain.isel(time=0, drop=True)) * (rain["lon"] - 24) / 10
    found = drycast.zone_means(rain.chunk(chunks) if chunks else rain, ZONES, cropland=cropland)
    assert found.dims == ("time", "district")
    assert found["district"].values.tolist() == ["007", "NA"]
    assert (found.name, found.attrs["units"]) == (rain.name, rain.attrs["units"])
    for name, shape in SHAPES.items():
        expected = clipped(rain, shape, cropland)
        np.testing.assert_allclose(found.sel(district=name), expected, rtol=1e-5, atol=1e-5)


def test_any_order_and_spelling_of_a_grid(rain):
    odd = rain.isel(lat=slice(None, None, -1)).rename(lat="latitude", lon="x").transpose("x", ...)
    xr.testing.assert_allclose(drycast.zone_means(odd, ZONES), drycast.zone_means(rain, ZONES))


def test_it_is_lazy_and_a_year_reads_only_that_year(rain, no_compute):
    read = []

    def counted(block):
        read.append(block.size)
        return block

    lazy = rain.chunk(time=36)
    lazy = lazy.copy(data=lazy.data.map_blocks(counted, meta=lazy.data._meta))
    found = drycast.zone_means(lazy, ZONES).isel(time=slice(36))
    with dask.config.set(scheduler="synchronous"):
        found.compute()
    assert sum(read) == rain.isel(time=slice(36)).size


@pytest.mark.slow
def test_a_result_loses_its_codes_and_dates_and_keeps_the_rest():
    result = drycast.hindcast(*grids(), **MAIZE)
    found = drycast.zone_means(result, ZONES)
    assert {"status", "start"} <= result.keys() - found.keys()
    assert found.attrs == result.attrs
    assert not {"lat", "lon", "spatial_ref"} & found.variables.keys()
    expected = clipped(result["forecast"], SHAPES["NA"])
    np.testing.assert_allclose(found["forecast"].sel(district="NA"), expected, rtol=1e-5)
    with pytest.raises(drycast.DrycastError, match="codes or dates"):
        drycast.zone_means(result["status"], ZONES)
    assert (drycast.zone_means(result["status"] >= 0, ZONES) == 1).all()


def test_districts_are_a_cube_again(rain):
    spi = drycast.spi(drycast.zone_means(grids()[0], ZONES), scale=3)
    assert spi["station"].values.tolist() == ["007", "NA"]


def stations():
    where = {"lat": ("station", [-18, -17.9, -18, 0]), "lon": ("station", [25.5, 25.6, 28, 0])}
    values = [[1.0, 3, 10, 99], [np.nan, 5, np.nan, 99]]
    return xr.DataArray(values, {"station": list("abcd")} | where, ("season", "station"))


@pytest.mark.parametrize("lazy", [False, True])
def test_stations_are_grouped_by_their_coordinates(lazy):
    with pytest.warns(drycast.DrycastWarning, match="lie in no district: d"):
        found = drycast.zone_means(stations().chunk(station=1) if lazy else stations(), ZONES)
    np.testing.assert_array_equal(found, [[2, 10], [5, np.nan]])


def test_shapes_of_one_name_are_one_district(rain):
    halves = Zones(["x", "x"], [shapely.box(25, -18, 26, -17), shapely.box(26, -18, 28, -17)])
    with pytest.warns(drycast.DrycastWarning, match="share a name"):
        found = drycast.zone_means(rain, halves)
    expected = clipped(rain, shapely.box(25, -18, 28, -17))
    np.testing.assert_allclose(found.squeeze(), expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize(
    ("data", "zones", "message"),
    [
        (stations().drop_vars(["lat", "lon"]), ZONES, "--station-list"),
        (stations().isel(station=[3]), ZONES, "No district holds a station"),
        (stations().isel(station=0), ZONES, "no grid and no stations"),
        (stations(), "districts.gpkg", "open_zones"),
    ],
)
def test_what_cannot_be_grouped_is_refused(data, zones, message):
    with pytest.raises(drycast.DrycastError, match=message):
        drycast.zone_means(data, zones)
