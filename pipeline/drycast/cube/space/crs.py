"""What tells rioxarray and GDAL where a grid lies, without waiting for them to be imported."""

import sys
from importlib import import_module
from typing import Any

import numpy as np
import xarray as xr

_WKT = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,'
    'AUTHORITY["EPSG","7030"]],AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,'
    'AUTHORITY["EPSG","8901"]],UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],'
    'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
)
_WGS84 = {
    "crs_wkt": _WKT,
    "semi_major_axis": 6378137.0,
    "semi_minor_axis": 6356752.314245179,
    "inverse_flattening": 298.257223563,
    "reference_ellipsoid_name": "WGS 84",
    "longitude_of_prime_meridian": 0.0,
    "prime_meridian_name": "Greenwich",
    "geographic_crs_name": "WGS 84",
    "horizontal_datum_name": "World Geodetic System 1984",
    "grid_mapping_name": "latitude_longitude",
    "spatial_ref": _WKT,
}


def wgs84() -> xr.Variable:
    """The coordinate that `rio.write_crs(4326)` writes."""
    return xr.Variable((), np.array(0), _WGS84)


class _Rio:
    """Stands for the accessor `rio` until rioxarray is imported, here or by a user."""

    def __get__(self, data: Any, kind: type) -> Any:
        if data is not None:
            import_module("rioxarray")
            _allow_other_variables()
            return data.rio
        if "rioxarray" in sys.modules:  # it is asking whether the name is free
            _allow_other_variables()
        raise AttributeError("rio")


def _allow_other_variables() -> None:
    """So that a whole result can be clipped, though some of its variables are not maps."""
    import_module("rioxarray._options").set_options(skip_missing_spatial_dims=True)


if "rioxarray" in sys.modules:
    _allow_other_variables()
else:
    xr.DataArray.rio = xr.Dataset.rio = _Rio()  # type: ignore[attr-defined]
