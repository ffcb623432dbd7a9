"""Rasters for GIS: Cloud-Optimized GeoTIFF, and BIL with its header."""

from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xarray as xr
from rasterio.io import MemoryFile

from drycast.cube.space import cell_edges


def write_geotiff(field: xr.DataArray, path: Path, *, note: str = "") -> None:
    """One band, or one for each step of a single further dimension."""
    field = field.transpose(..., "lat", "lon")
    lat, lon = cell_edges(field)
    bands = field.values[..., ::-1, :].reshape(-1, *field.shape[-2:])
    floats = bands.dtype.kind == "f"
    bands = bands.astype(np.float32 if floats else np.int16)
    width, height = np.ptp(lon) / bands.shape[2], np.ptp(lat) / bands.shape[1]
    profile: dict[str, Any] = {
        "driver": "COG",
        "count": bands.shape[0],
        "height": bands.shape[1],
        "width": bands.shape[2],
        "dtype": bands.dtype,
        "crs": "EPSG:4326",
        "transform": rasterio.Affine(width, 0, lon[0], 0, -height, lat[-1]),
        "nodata": np.nan if floats else None,
        "compress": "deflate",
        "level": 3,
        "overview_resampling": "nearest",
    }
    # Built in memory, because GDAL can leave a full disk unreported.
    with MemoryFile() as memory:
        with memory.open(**profile) as raster:
            raster.write(bands)
            raster.update_tags(**{str(k): str(v) for k, v in field.attrs.items()} | {"note": note})
            raster.units = [field.attrs.get("units", "")] * len(bands)
            raster.descriptions = _band_names(field)
        path.write_bytes(memory.read())


def _band_names(field: xr.DataArray) -> list[str]:
    if field.ndim == 2:
        return [str(field.attrs.get("long_name", field.name or ""))]
    labels = field[field.dims[0]].values
    if labels.dtype.kind == "M":
        return list(np.datetime_as_string(labels, "D"))
    return [f"{field.dims[0]} {label}" for label in labels]


def write_bil(codes: xr.DataArray, path: Path, *, nodata: int) -> None:
    """Bytes, north first, with a header whose corner is a cell's centre, as ESRI defines it."""
    lat, lon = cell_edges(codes)
    values = codes.transpose("lat", "lon").values[::-1].astype(np.uint8)
    header = {
        "BYTEORDER": "I",
        "LAYOUT": "BIL",
        "NROWS": values.shape[0],
        "NCOLS": values.shape[1],
        "NBANDS": 1,
        "NBITS": 8,
        "BANDROWBYTES": values.shape[1],
        "TOTALROWBYTES": values.shape[1],
        "PIXELTYPE": "UNSIGNEDINT",
        "ULXMAP": f"{codes['lon'].values[0]:.10g}",
        "ULYMAP": f"{codes['lat'].values[-1]:.10g}",
        "XDIM": f"{np.ptp(lon) / values.shape[1]:.10g}",
        "YDIM": f"{np.ptp(lat) / values.shape[0]:.10g}",
        "NODATA": nodata,
    }
    path.write_bytes(values.tobytes())
    path.with_suffix(".hdr").write_text("".join(f"{k:<14}{v}\n" for k, v in header.items()))
    path.with_suffix(".prj").write_text(rasterio.CRS.from_epsg(4326).to_wkt(version="WKT1_ESRI"))
