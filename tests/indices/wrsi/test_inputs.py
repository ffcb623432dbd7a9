"""Maps of WHC and LGP, laziness, chunking and mistakes."""

import numpy as np
import pytest
import xarray as xr

import drycast
from weather import MAIZE, grids, series

CALLS = {
    "wrsi": (drycast.wrsi, {}),
    "hindcast": (drycast.hindcast, {"quantiles": (0.1, 0.9)}),
    "outlook": (drycast.outlook, {"as_of": "2013-01-20"}),
    "plume": (drycast.plume, {"as_of": "2013-01-20"}),
}


def a_map(values, lat, lon, **attrs):
    return xr.DataArray(np.asarray(values, float), {"lat": lat, "lon": lon}, attrs=attrs)


@pytest.mark.parametrize("name", CALLS)
def test_lazy_calls_compute_nothing(name, no_compute):
    precip, refet = (cube.chunk(time=100, lat=2) for cube in grids())
    function, options = CALLS[name]
    whc = precip.isel(time=0, drop=True) + 50
    for lgp in ("auto", xr.full_like(whc, 12)):
        result = function(precip, refet, **MAIZE | {"whc": whc, "lgp": lgp}, **options)
        assert result["start"].chunks


@pytest.mark.parametrize("name", CALLS)
def test_results_do_not_depend_on_chunks_or_order(name):
    precip, refet = grids()
    function, options = CALLS[name]
    options = MAIZE | options | {"lgp": "auto"}
    shuffled = precip.transpose("lon", "time", "lat").isel(lat=slice(None, None, -1))
    lazy = function(shuffled.chunk(time=77, lat=3, lon=2), refet.chunk(lat=1), **options)
    xr.testing.assert_identical(lazy.compute(), function(precip, refet, **options))


def test_tasks_grow_with_tiles_and_not_with_years():
    def tasks(years, tiles):
        cubes = (cube.chunk(lat=2) for cube in grids(years, (2 * tiles, 2)))
        return len(drycast.hindcast(*cubes, **MAIZE).__dask_graph__())

    assert tasks(12, 2) == tasks(40, 2)
    assert tasks(12, 20) <= 10 * tasks(12, 2)


def test_maps_on_other_grids_are_regridded_and_zeros_mask():
    precip, refet = grids(shape=(2, 2))
    lat, lon = [-20.25, -19.75, -19.25, -18.75], [24.75, 25.25, 25.75, 26.25]
    whc = a_map([[8, 12, 0, 0], [8, 12, 0, 0], [0, 5, 6, 6], [5, 5, 6, 6]], lat, lon, units="cm")
    lgp = a_map([[120, 90], [150, 90]], [-21, -18.5], [24.5, 26.5], units="days")
    with pytest.warns(drycast.DrycastWarning, match="regridded") as said:
        result = drycast.wrsi(precip, refet, **MAIZE | {"whc": whc, "lgp": lgp})
    assert ["mean" in str(x.message) for x in said] == [True, False]
    np.testing.assert_allclose(result["whc"], [[100, np.nan], [50, 60]])
    np.testing.assert_array_equal(result["lgp"], [[12, 9], [15, 9]])
    assert (result["status"][:, 0, 1] == 4).all()
    alone = drycast.wrsi(precip[:, 1, 0], refet[:, 1, 0], **MAIZE | {"whc": 50, "lgp": 15})
    np.testing.assert_array_equal(result["wrsi"][:, 1, 0], alone["wrsi"])


@pytest.mark.parametrize(
    ("wet", "window", "lgp"),
    [
        (range(16, 30), (10, 33), 14),
        ([*range(31, 37), *range(1, 8)], (25, 15), 13),  # across New Year
        (range(16, 20), (10, 33), 9),  # maize needs at least nine
        (range(1, 37), (10, 33), 18),
        ([*range(7, 21), *range(26, 36)], (25, 6), 10),  # the short rains, not the long
    ],
)
def test_automatic_lgp_is_the_run_with_rain_above_half_of_refet(wet, window, lgp):
    year = np.where(np.isin(np.arange(1, 37), wet), 26, 24)
    options = MAIZE | {"lgp": "auto", "window": window}
    assert drycast.wrsi(series(np.tile(year, 4)), "50 mm/dekad", **options)["lgp"] == lgp


def test_a_users_catalog_adds_and_overrides_crops(tmp_path):
    path = tmp_path / "mine.yml"
    path.write_text(
        "crops:\n"
        "  teff: {stages: [0.14, 0.38, 0.76], kc: [0.3, 1.0, 0.3], critical_fraction: 0.4}\n"
        "  maize: {kc: [0.3, 1.2, 0.35]}\n"
    )

    def wrsi(crop):
        return drycast.wrsi(*grids(), **MAIZE | {"crop": crop})["wrsi"]

    with drycast.use_catalog(path):
        xr.testing.assert_equal(wrsi("teff"), wrsi("millet"))
        xr.testing.assert_equal(wrsi("maize"), wrsi("maize_usgs"))
    assert not wrsi("maize").equals(wrsi("maize_usgs"))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"whc": 0}, "WHC cannot be 0"),
        ({"whc": -5}, "WHC cannot be -5"),
        ({"whc": np.nan}, "WHC cannot be nan"),
        ({"whc": "soil.tif"}, "open_map"),
        ({"whc": a_map([[0, 0], [0, 0]], [-20, -19], [25, 26])}, "no value above 0"),
        ({"whc": a_map([[9, 9], [9, 9]], [20, 21], [25, 26])}, "do not overlap"),
        ({"lgp": 120}, "in whole dekads"),
        ({"lgp": 11.5}, "in whole dekads"),
        ({"lgp": 3}, "nothing to forecast"),
        ({"crop": "maze"}, "Did you mean 'maize'"),
        ({"window": (0, 40)}, "1 to 36"),
        ({"seasons": (1990, 2005)}, "within 2000-2013"),
        ({"seasons": (2003, 2004)}, "Too few seasons"),
        ({"seasons": (2010, 2003)}, "in order"),
    ],
)
def test_bad_settings(options, said):
    with pytest.raises(drycast.DrycastError, match=said):
        drycast.hindcast(*grids(), **MAIZE | options)
