"""Telling a projected grid from one of latitude and longitude."""

import xarray as xr

from drycast.cube import space


def grid_mapping(data: xr.DataArray) -> str | None:
    """The name of the coordinate that holds the CRS, unless that is plain degrees."""
    for name, coord in data.coords.variables.items():
        wkt = str(coord.attrs.get("crs_wkt") or coord.attrs.get("spatial_ref") or "")
        kind = coord.attrs.get("grid_mapping_name")
        if kind not in (None, "latitude_longitude") or wkt.startswith(("PROJ", "BOUND")):
            return str(name)
    return None


def is_projected(data: xr.DataArray) -> bool:
    """Whether `data`, with standard dimensions, lies on a projected or rotated grid."""
    return "x" in data.dims and "y" in data.dims and grid_mapping(data) is not None


def in_degrees(data: xr.DataArray, label: str) -> xr.DataArray:
    """Projected `data` on a grid of latitude and longitude; anything else as it is."""
    return space.reprojected(data, label) if is_projected(data) else data
