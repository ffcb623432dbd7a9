import numpy as np
import pytest
import shapely
import xarray as xr

from drycast.cube.space import Zones, coverage


def grid(west=20.0, south=-15.0, size=0.05, shape=(40, 60)):
    lat, lon = (x + size * (np.arange(n) + 0.5) for x, n in zip((south, west), shape, strict=True))
    return xr.DataArray(np.zeros(shape), {"lat": lat, "lon": lon})


def shares(shapes, like):
    return coverage(Zones(list(map(str, range(len(shapes)))), shapes), like).toarray()


def ragged(seed):
    """A district with a ragged border, a hole and an island, often partly off the grid."""
    random = np.random.default_rng(seed)
    x, y = random.uniform((19.8, -15.2), (23.2, -12.8))
    angle = np.linspace(0, 2 * np.pi, random.integers(4, 300), endpoint=False)
    radius = random.uniform(0.3, 1, angle.size) * 10 ** random.uniform(-2, 0.5)
    land = shapely.Polygon(np.c_[x + radius * np.cos(angle), y + radius * np.sin(angle)])
    land -= shapely.Point(x, y).buffer(radius.min() / 2)
    land |= shapely.Point(x + 1, y).buffer(0.07)
    return land.reverse() if seed % 2 else land


SHAPES = [
    *map(ragged, range(40)),
    shapely.box(20.1, -14.9, 20.5, -14.0),  # on the edges of cells
    shapely.box(0, -40, 50, 10),  # around the grid
    shapely.box(23, -15, 24, -14),  # touching it
    shapely.box(40, 0, 41, 1),
]


def test_shares_are_the_areas_of_intersections():
    like = grid()
    lat, lon = (x.values.ravel() for x in xr.broadcast(like["lat"], like["lon"]))
    cells = shapely.box(lon - 0.025, lat - 0.025, lon + 0.025, lat + 0.025)
    for shape, found in zip(SHAPES[::3], shares(SHAPES[::3], like), strict=True):
        expected = shapely.area(shapely.intersection(cells, shape)) / 0.05**2
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=2e-9)
        assert not found[expected == 0].any()


def test_shares_agree_with_exactextract():
    exactextract = pytest.importorskip("exactextract")
    numbers = np.arange(2400).reshape(40, 60)[::-1].copy()
    raster = exactextract.raster.NumPyRasterSource(numbers, 20, -15, 23, -13)
    for shape, found in zip(SHAPES, shares(SHAPES, grid()), strict=True):
        feature = {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {}}
        (result,) = exactextract.exact_extract(raster, [feature], ["values", "coverage"])
        expected = np.zeros(2400)
        expected[result["properties"]["values"].astype(int)] = result["properties"]["coverage"]
        np.testing.assert_allclose(found, expected, rtol=0, atol=np.finfo("f4").eps)


def test_a_district_across_the_seam_of_a_global_grid_is_whole():
    (found,) = shares([shapely.box(-15, 0, 10, 10)], grid(0, -90, 10, (18, 36)))
    row = found.reshape(18, 36)[9]
    assert (row[-2], row[-1], row[0], found.sum()) == (0.5, 1, 1, 2.5)


def test_shapes_without_area_cover_nothing():
    shapes = [shapely.Polygon(), shapely.LineString([(21, -14), (22, -13.5)])]
    assert not shares(shapes, grid()).any()
