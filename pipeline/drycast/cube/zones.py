"""Any cube or result, by district."""

import numpy as np
import xarray as xr

from drycast.cube.districts import Districts
from drycast.cube.labels import label, note_of
from drycast.cube.space import (
    Data,
    Zones,
    dimension_names,
    is_grid,
    joined,
    place_dims,
    standard_grid,
)
from drycast.errors import DrycastError

_OF_THE_GRID = ("grid_mapping", "nodata", "_FillValue", "missing_value", "actual_range")


def zone_means(data: Data, zones: Zones, *, cropland: xr.DataArray | None = None) -> Data:
    """The mean of `data` in each district, over the dimension `district`. It is lazy if `data` is.

    A cell weighs by the area that it shares with the district, times `cropland` if that is given.
    Stations with `lat` and `lon` weigh equally, or by the cropland of their cells. Places with no
    value are left out of a mean, and shapes of one name are one district.

    Codes and dates have no mean, so a Dataset loses them: average `status == 2` to get a share.
    The mean of cells' quantiles or chances is not the district's own, for which see
    `district_table`. Nor is a mean of SPI the SPI of the mean rain: `spi(zone_means(...))` is.
    """
    if not isinstance(data, xr.DataArray | xr.Dataset) or not isinstance(zones, Zones):
        raise DrycastError(
            "zone_means takes a DataArray or a Dataset, and then the zones from "
            f"drycast.open_zones, not a {type(data).__name__} and a {type(zones).__name__}."
        )
    if isinstance(data, xr.DataArray):
        if not _has_mean(data):
            raise DrycastError(
                f"{data.name or 'This'} holds codes or dates, which have no mean. For the share of "
                "each district that has one of them, compare first, as in `status == 2`."
            )
        found = zone_means(data.to_dataset(name="values"), zones, cropland=cropland)
        return found["values"].rename(data.name)

    arrays = {name: _placed(values) for name, values in data.items()}
    mapped = [x for x in arrays.values() if is_grid(x) or "station" in x.dims]
    if not mapped:
        raise DrycastError(
            "The data have no grid and no stations to group into districts. Give data with the "
            "dimensions lat and lon, or station."
        )
    if not mapped[0].size:
        raise DrycastError("The data are empty. Check the dates and the area that were selected.")
    like = mapped[0].isel({dim: 0 for dim in mapped[0].dims if dim not in place_dims(mapped[0])})
    districts = Districts(joined(zones), like, cropland)
    means = {
        name: _mean(values, districts) if set(like.dims) <= set(values.dims) else values
        for name, values in arrays.items()
        if not place_dims(values) or (set(like.dims) <= set(values.dims) and _has_mean(values))
    }
    return xr.Dataset(means, attrs=data.attrs).drop_vars("spatial_ref", errors="ignore")


def _placed(values: xr.DataArray) -> xr.DataArray:
    """With drycast's names for places and its order of cells, and its other dimensions as given."""
    names = {old: new for old, new in dimension_names(values).items() if new != "time"}
    if {"x", "y"} & set(names.values()):
        raise DrycastError("The data are projected. Open them with drycast.open_cube or open_map.")
    values = values.rename({old: new for old, new in names.items() if old != new})
    if "station" in values.dims:
        spelled = {"latitude": "lat", "longitude": "lon"}
        return values.rename({old: new for old, new in spelled.items() if old in values.coords})
    return standard_grid(values, "The data") if is_grid(values) else values


def _has_mean(values: xr.DataArray) -> bool:
    """December and January must not average to July."""
    coded = {"flag_values", "flag_meanings"} & values.attrs.keys()
    yearly = "dekad of the year" in str(values.attrs.get("long_name"))
    return values.dtype == bool or (values.dtype.kind in "fiu" and not coded and not yearly)


def _mean(values: xr.DataArray, districts: Districts) -> xr.DataArray:
    if values.dtype == bool:  # a comparison keeps the labels of what was compared
        values = values.drop_attrs(deep=False).assign_attrs(label("share"), **note_of(values))
    mean = districts.mean(_without_fills(values)).astype(np.promote_types(values.dtype, np.float32))
    places = set(place_dims(values))
    kept = {name: x for name, x in values.coords.variables.items() if not places & set(x.dims)}
    attrs = {key: x for key, x in values.attrs.items() if key not in _OF_THE_GRID}
    return mean.assign_coords(kept).assign_attrs(attrs)


def _without_fills(values: xr.DataArray) -> xr.DataArray:
    """A raster opened with xarray alone may still hold its code for no data."""
    for key in {"_FillValue", "missing_value"} & values.attrs.keys():
        values = values.where(~values.isin(values.attrs[key]))
    return values
