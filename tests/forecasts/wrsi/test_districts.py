import json

import numpy as np
import pytest
import shapely
import xarray as xr

import drycast
from drycast.cube.space.zones import Zones
from weather import MAIZE, grids


@pytest.fixture(scope="module")
def now():
    return drycast.outlook(*grids(), **MAIZE, as_of="2013-02-10")


def table(result, cropland=None, **boxes):
    zones = Zones(list(boxes), [shapely.box(*box) for box in boxes.values()])
    return drycast.district_table(result, zones, cropland=cropland).set_index("district")


def test_a_district_of_one_cell_is_that_cell(now):
    row, cell = table(now, one=(25.5, -18.5, 26.5, -17.5)).loc["one"], now.sel(lat=-18, lon=26)
    found = row[["outlook", "outlook_10", "outlook_90", "extended", "probability_below_normal"]]
    low, _, high = cell["quantiles"]
    expected = cell["outlook"], low, high, cell["extended"], cell["probability_below_normal"]
    np.testing.assert_allclose(found.to_numpy(float), expected, rtol=1e-5)


def test_cells_weigh_by_shared_area_and_cropland(now):
    box, pair = (24.5, -18.0, 25.5, -16.5), now["outlook"].sel(lat=[-18, -17], lon=25)
    area = np.cos(np.deg2rad([-18, -17])) * [0.5, 1]
    assert table(now, d=box)["outlook"].item() == pytest.approx(np.average(pair, weights=area))
    cropland = xr.ones_like(now["outlook"]).where(now["lat"] != -18, 4)
    expected = np.average(pair, weights=area * [4, 1])
    assert table(now, cropland, d=box)["outlook"].item() == pytest.approx(expected)


def test_chances_come_from_whole_years(now):
    """Two cells that fail in different years never fail together."""
    pair = now.sel(lat=[-17], lon=[25, 26]).copy(deep=True)
    alternate = np.arange(pair.sizes["scenario"]) % 2
    pair["scenario_wrsi"][:, 0, :] = np.transpose([30 + 60 * alternate, 90 - 60 * alternate])
    row = table(pair, both=(24.5, -17.5, 26.5, -16.5)).loc["both"]
    assert (row["probability_of_failure"], row["outlook_10"], row["outlook_90"]) == (0, 60, 60)


def test_worst_first_and_a_failed_start_is_worst(now):
    result = now.copy(deep=True)
    result["status"][-1, 0], result["outlook"][-1, 0], result["wrsi_to_date"][-1, 0] = (
        1,
        np.nan,
        np.nan,
    )
    boxes = {f"lon{x}": (x - 0.5, -17.5, x + 0.5, -16.5) for x in (28, 27, 26, 25)}
    with pytest.warns(drycast.DrycastWarning, match="1 districts with no cells"):
        found = table(result, far=(0, 0, 1, 1), **boxes)
    assert (found.index[0], found["percent_no_start"].iloc[0]) == ("lon25", 100)
    assert len(found) == 4
    assert found["outlook"].iloc[1:].is_monotonic_increasing


def write_zones(path, properties, geometry):
    feature = {"type": "Feature", "properties": properties, "geometry": geometry.__geo_interface__}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return path


def test_districts_are_named_by_the_finest_usual_field(tmp_path):
    square = shapely.box(0, 0, 1, 1)
    path = write_zones(tmp_path / "a.geojson", {"NAME_1": "Gaza", "NAME_2": "Chókwè"}, square)
    assert drycast.open_zones(path).names == ["Chókwè"]
    assert drycast.open_zones(path, name="NAME_1").names == ["Gaza"]
    with pytest.raises(drycast.DrycastError, match="Choose from: a, b"):
        drycast.open_zones(write_zones(tmp_path / "b.geojson", {"a": "x", "b": "y"}, square))
    with pytest.raises(drycast.DrycastError, match="must be polygons"):
        drycast.open_zones(write_zones(tmp_path / "c.geojson", {}, shapely.Point(0, 0)))


WHOLE, NORTH, NEXT = (
    (24.5, -20.5, 29.5, -16.5),
    (24.5, -17.5, 29.5, -16.5),
    (24.5, -18.5, 29.5, -17.5),
)


def test_cropland_that_marks_other_land_as_missing_weighs_the_same(now):
    coords = {"lat": np.arange(-20.25, -16.5, 0.5), "lon": np.arange(24.75, 29.5, 0.5)}
    mask = xr.DataArray(np.zeros((8, 10)), coords)
    mask[::2, ::2] = mask[-2:, :2] = 1
    with pytest.warns(drycast.DrycastWarning, match="regridded"):
        zeros, gaps = (
            table(now, x, d=WHOLE)["outlook"].item() for x in (mask, mask.where(mask > 0))
        )
    assert zeros == gaps != table(now, d=WHOLE)["outlook"].item()


@pytest.mark.parametrize(
    ("as_of", "column"), [("2013-03-10", "overdue"), ("2013-06-30", "no_start")]
)
def test_a_district_without_rain_comes_first(as_of, column):
    precip, refet = grids()
    precip.loc["2012-07":"2013-06", -17] = 0
    found = table(drycast.outlook(precip, refet, **MAIZE, as_of=as_of), wet=NEXT, dry=NORTH)
    assert found.index.tolist() == ["dry", "wet"]
    assert found.loc["dry", f"percent_{column}"] == pytest.approx(100)
    if column == "no_start":
        assert found["probability_of_failure"].tolist() == [1, 0]


def test_land_off_the_grid_is_missing_and_a_sliver_comes_last(now):
    result = now.copy(deep=True)
    result["outlook"][-1, -1] = 5
    found = table(result, sliver=(29, -17, 39, -7), half=(24.5, -18.5, 26.5, -14.5))
    assert found.index.tolist() == ["half", "sliver"]
    np.testing.assert_allclose(found["percent_missing_input"], [50, 99.75], atol=0.01)


def test_latitude_may_run_either_way(now):
    assert table(now.isel(lat=slice(None, None, -1)), d=NORTH).equals(table(now, d=NORTH))
