"""The kernel runner and its shortcuts, against xarray's own ways."""

import numpy as np
import pytest
import xarray as xr

from drycast.cube import apply_kernel, unaligned
from drycast_kernels.compile import kernel


@kernel("f4(time), f8(), f8(level) -> f4(level, time), f8()")
def scaled(rain, factor, levels, above, total):
    total[0] = 0
    for step in range(len(rain)):
        total[0] += rain[step] * factor
        for level in range(len(levels)):
            above[level, step] = rain[step] * factor - levels[level]


LEVELS = np.array([1.0, 2.0])


@pytest.fixture
def rain():
    coords = {
        "time": np.arange("2001-01", "2001-08", dtype="datetime64[M]").astype("datetime64[ns]"),
        "lat": ("lat", [1.0, 2.0, 3.0], {"units": "degrees_north"}),
        "lon": [5.0, 6.0, 7.0, 8.0],
        "height": (("lat", "lon"), np.arange(12).reshape(3, 4)),
        "run": 1,
    }
    values = np.random.default_rng(0).integers(0, 99, (7, 3, 4)).astype(np.float32)
    return xr.DataArray(values, coords, ("time", "lat", "lon"), "rain", {"units": "mm"})


@pytest.mark.parametrize("rain_chunks", [None, {}, {"time": 2, "lat": 2, "lon": 3}])
@pytest.mark.parametrize("factor_chunks", [None, {"lon": 1, "member": 1}])
def test_results_equal_xarrays_arithmetic_however_the_arguments_are_cut(
    rain, rain_chunks, factor_chunks
):
    factor = xr.DataArray(np.arange(8.0).reshape(4, 2), dims=("lon", "member"))
    factor = factor.assign_coords(lon=rain["lon"].values, member=["a", "b"], run=2, crop="maize")
    given = [
        x if chunks is None else x.chunk(chunks)
        for x, chunks in ((rain, rain_chunks), (factor, factor_chunks))
    ]
    found = apply_kernel(scaled, *given, LEVELS)
    assert bool(found["total"].chunks) == ((rain_chunks, factor_chunks) != (None, None))
    above = (rain * factor - xr.DataArray(LEVELS, dims="level")).transpose("level", ...)
    xr.testing.assert_equal(found["above"], above)
    xr.testing.assert_equal(found["total"], (rain * factor).sum("time"))
    assert found["lat"].attrs == rain["lat"].attrs


@pytest.mark.parametrize("lazy", [False, True])
def test_arguments_that_do_not_fit_are_refused_at_once(rain, lazy, no_compute):
    shifted = rain.isel(time=0, drop=True).assign_coords(lat=[1.0, 2.0, 4.0])
    data = rain.chunk() if lazy else rain
    for factor, cause in [
        (shifted.reset_coords(drop=True), "different values of lat"),
        (xr.DataArray([1.0], dims="lat"), "has 1 along lat"),
        (rain, "needs the core dimensions"),
    ]:
        with pytest.raises(ValueError, match=cause):
            apply_kernel(scaled, data, factor, LEVELS)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_lone_series_gives_what_it_does_in_a_grid(rain, lazy):
    data = rain.chunk() if lazy else rain
    found = apply_kernel(scaled, data.isel(lat=1, lon=2), 2.0, LEVELS)
    xr.testing.assert_identical(found, apply_kernel(scaled, data, 2.0, LEVELS).isel(lat=1, lon=2))


def test_a_lazy_result_keeps_the_arguments_that_it_was_given(rain):
    levels = LEVELS.copy()
    first = apply_kernel(scaled, rain.chunk(lat=1), 1.0, levels)["above"]
    levels += 10
    second = apply_kernel(scaled, rain.chunk(lat=1), 1.0, levels)["above"]
    assert ((first - second) == 10).all()


def test_a_result_shares_no_attributes_with_its_input(rain):
    for result in (apply_kernel(scaled, rain, 1.0, LEVELS), unaligned.copy(rain)):
        result["lat"].attrs["units"] = result.attrs["units"] = "changed"
    assert (rain["lat"].attrs["units"], rain.attrs["units"]) == ("degrees_north", "mm")


def test_the_shortcuts_give_what_xarray_does(rain):
    whole = xr.Dataset({"first": rain[0].drop_vars("time"), "rain": rain})
    lat, days = np.array([7.0, 8.0, 9.0]), rain["time"].values + np.timedelta64(1, "D")
    new = unaligned.axis("lat", lat, {"axis": "Y"}), unaligned.axis("time", days)
    same = {"lat": ("lat", lat, {"axis": "Y"}), "time": days}
    for own, theirs in [
        (unaligned.assign_coords(rain, *new), rain.assign_coords(same)),
        (unaligned.assign_coords(whole, *new), whole.assign_coords(same)),
        (unaligned.copy(rain, rain.values + 1), rain.copy(data=rain.values + 1)),
        (unaligned.transpose(whole, "lon", "absent"), whole.transpose("lon", ...)),
        (unaligned.dataset(unaligned.data_vars(whole), unaligned.coords_of(whole)), whole),
    ]:
        xr.testing.assert_identical(own, theirs)
        xr.testing.assert_identical(*(x.sel(lat=theirs["lat"][1]) for x in (own, theirs)))
        assert list(own.sizes) == list(theirs.sizes)
    for name in rain.coords:
        np.testing.assert_array_equal(unaligned.values_of(rain, name), rain[name], strict=True)
