"""Order, noise, boxes, regridding and projections."""

import numpy as np
import pytest
import xarray as xr
from pyproj import CRS, Transformer

from drycast.cube.door import as_cube, as_map
from drycast.cube.space.grid import clip
from drycast.cube.space.regridding import regrid
from drycast.errors import DrycastError, DrycastWarning
from sample_files import assert_same, dates, rain


def grid(lat, lon):
    """A map whose values give the longitude east of Greenwich."""
    values = np.broadcast_to(np.asarray(lon) % 360, (len(lat), len(lon)))
    return as_map(xr.DataArray(values, {"lat": lat, "lon": lon}), "the map")


def noise(lat, lon):
    values = np.random.default_rng(0).random((len(lat), len(lon)))
    return as_map(
        xr.DataArray(np.where(values < 0.2, np.nan, values), {"lat": lat, "lon": lon}), ""
    )


GLOBES = [np.arange(1, 360, 2), np.arange(-179, 180, 2), np.arange(-179, 182, 2)]


def test_either_way_round():
    backwards = slice(None, None, -1)
    assert_same(as_cube(rain().isel(lat=backwards, lon=backwards)), rain())


@pytest.mark.parametrize("lon", GLOBES)
@pytest.mark.parametrize(
    ("west", "east", "expected"),
    [
        (-4, 4, [-3, -1, 1, 3]),
        (356, 4, [-3, -1, 1, 3]),
        (176, -176, [177, 179, 181, 183]),
        (176, 184, [177, 179, 181, 183]),
        (200, 204, [-159, -157]),
        (0, 360, range(-179, 180, 2)),
    ],
)
def test_boxes_across_greenwich_and_the_date_line(lon, west, east, expected):
    found = clip(grid([-1, 1, 3], lon), (west, 0, east, 5))
    np.testing.assert_array_equal(found.lon, expected)
    np.testing.assert_array_equal(found, [np.mod(expected, 360)] * 2)


def test_a_box_that_selects_nothing():
    with pytest.raises(DrycastError, match=r"selects nothing of rain\.nc.*longitude 30\.25 to"):
        clip(as_cube(rain()), (-11, 30, -8, 33), "rain.nc")


def test_float32_noise_is_removed():
    exact = np.arange(-179975, 180000, 50) / 1000
    for noisy in (exact.astype(np.float32), -180 + 0.05000000074505806 * (np.arange(7200) + 0.5)):
        np.testing.assert_array_equal(grid([0, 1], noisy).lon, exact)


def test_part_of_the_same_lattice_is_copied_without_a_word():
    data = noise(np.arange(10.0), np.arange(10.0))
    like = grid(np.arange(5.0, 12), np.arange(2.0, 6))
    np.testing.assert_array_equal(regrid(data, like), data.reindex_like(like))


def test_a_half_cell_shift_is_regridded_and_said():
    data = grid([0, 1, 2], [10, 11, 12, 13])
    with pytest.warns(DrycastWarning, match="from 1° to 1°, shifted, by area-weighted mean"):
        found = regrid(data, grid([0, 1, 2], [10.5, 11.5, 12.5]))
    np.testing.assert_allclose(found[0], [10.5, 11.5, 12.5])


@pytest.mark.parametrize("chunks", [None, 5])
def test_coarsening_is_the_area_mean_of_valid_cells(chunks):
    data = noise(np.arange(50.5, 74), np.arange(-11.5, 12))
    area = np.cos(np.deg2rad(data.lat)) * data.notnull()
    expected = (data * area).coarsen(lat=3, lon=3).sum() / area.coarsen(lat=3, lon=3).sum()
    given = as_map(data.fillna(-9999).chunk(chunks) if chunks else data.fillna(-9999), "")
    with pytest.warns(DrycastWarning, match="from 1° to 3°"):
        found = regrid(given, expected)
    np.testing.assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize("method", ["mean", "nearest"])
def test_regridding_across_the_date_line(method):
    like = grid([-0.5, 0.5], np.arange(178.5, 182))
    with pytest.warns(DrycastWarning, match="regridded"):
        found = regrid(grid([-1, 1], GLOBES[1]).chunk(lon=50), like, method=method)
    np.testing.assert_allclose(found, [[179, 179, 181, 181]] * 2)


def test_classes_are_never_blended():
    data = (noise(np.arange(12.0), np.arange(12.0)) * 5).round()
    like = grid(np.arange(0.3, 11, 1.7), np.arange(0.3, 11, 1.7))
    with pytest.warns(DrycastWarning, match="nearest cell"):
        found = regrid(data, like, method="nearest")
    np.testing.assert_array_equal(found, data.sel(lat=like.lat, lon=like.lon, method="nearest"))


def test_grids_that_do_not_overlap():
    with pytest.raises(DrycastError, match="do not overlap"):
        regrid(grid([0, 1], [0, 1]), grid([0, 1], [50, 51]))


def projected(crs, x, y):
    values = np.arange(2 * len(y) * len(x), dtype=np.float32).reshape(2, len(y), len(x))
    coords = {"time": dates("month", 2), "y": y, "x": x}
    return xr.DataArray(values, coords).assign_coords(spatial_ref=xr.Variable((), 0, crs.to_cf()))


ROTATED = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}


@pytest.mark.parametrize("chunks", [None, 200])
@pytest.mark.parametrize(
    ("crs", "x", "y"),
    [
        (CRS("ESRI:102022"), np.arange(-24e5, 24e5, 8e3), np.arange(20e5, -24e5, -8e3)),
        (CRS("EPSG:32760"), np.arange(7e5, 9e5, 5e3), np.arange(80e5, 82e5, 5e3)),  # across 180°
        (
            CRS.from_cf({"grid_mapping_name": "rotated_latitude_longitude"} | ROTATED),
            np.arange(-9, 9, 0.5),
            np.arange(-5, 5, 0.5),
        ),
    ],
)
def test_projected_cells_take_the_value_under_their_centre(crs, x, y, chunks):
    data = projected(crs, x, y)
    with pytest.warns(DrycastWarning, match="reprojected from .* by nearest cell"):
        cube = as_cube(data.chunk(x=chunks, y=chunks) if chunks else data, "other")
    assert cube.dims == ("time", "lat", "lon")
    assert cube["spatial_ref"].attrs["grid_mapping_name"] == "latitude_longitude"
    assert np.allclose(np.diff(cube.lon), np.diff(cube.lat)[0])
    east, north = Transformer.from_crs(4326, crs, always_xy=True).transform(
        *np.meshgrid(cube.lon, cube.lat)
    )
    row, column = (
        np.rint((a - b[0]) / (b[1] - b[0])).astype(int) for a, b in ((north, y), (east, x))
    )
    inside = (row >= 0) & (row < len(y)) & (column >= 0) & (column < len(x))
    values = cube.values
    np.testing.assert_array_equal(values[:, inside], data.values[:, row[inside], column[inside]])
    assert np.isnan(values[:, ~inside]).all()
    assert len(np.unique(values[0, inside])) > 0.9 * len(x) * len(y)


def test_reprojection_is_lazy_and_heeds_kilometres(no_compute):
    data = projected(
        CRS("EPSG:32736"), np.arange(4e5, 6e5, 1e4), np.arange(80e5, 82e5, 1e4)
    ).chunk()
    in_km = data.assign_coords({x: (x, data[x].values / 1000, {"units": "km"}) for x in "xy"})
    with pytest.warns(DrycastWarning, match="reprojected"):
        metres, km = as_cube(data, "other"), as_cube(in_km, "other")
    np.testing.assert_array_equal(metres.lon, km.lon)
    assert 31.9 < metres.lon[0] < 33


def test_a_projected_grid_without_its_crs_is_refused():
    data = rain().rename(lat="y", lon="x")
    with pytest.raises(DrycastError, match="If it is projected, save it with its CRS"):
        as_cube(data.assign_coords(y=data.y * 1e5))
    with pytest.raises(DrycastError, match="has no CRS"):
        as_cube(data.assign_coords(y=data.y.assign_attrs(units="km")))
