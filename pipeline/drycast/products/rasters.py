"""Rasters for GIS: Cloud-Optimized GeoTIFF, and BIL with its header."""

from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
import xarray as xr
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from drycast.cube.space import cell_edges, grid_transform, with_crs


def write_geotiff(field: xr.DataArray, path: Path, *, note: str = "") -> None:
    """North first: one band, or one for each step of a single further dimension."""
    floats = field.dtype.kind == "f"
    bands = field.transpose(..., "lat", "lon").astype(np.float32 if floats else np.int16).compute()
    grid = grid_transform(bands)
    north_first = Affine(grid.a, 0, grid.c, 0, -grid.e, grid.f + grid.e * bands.sizes["lat"])
    bands = (
        with_crs(bands)
        .isel(lat=slice(None, None, -1))
        .drop_vars(["lat", "lon"])
        .rename(lat="y", lon="x")
    )
    bands = bands.rio.write_transform(north_first).rio.write_nodata(np.nan if floats else None)
    bands.attrs |= {"long_name": _band_names(field), "note": note}
    options = {"compress": "deflate", "level": 3, "overview_resampling": "nearest"}
    # Built in memory, because GDAL can leave a full disk unreported.
    with MemoryFile() as plain, MemoryFile() as optimized:
        bands.rio.to_raster(plain.name, driver="GTiff", recalc_transform=False)
        with rasterio.open(plain.name, "r+") as raster:  # rioxarray has no way to give these
            raster.units = [field.attrs.get("units", "")] * raster.count
            raster.update_tags(long_name=field.attrs.get("long_name", ""))
        rasterio.shutil.copy(plain.name, optimized.name, driver="COG", **options)
        path.write_bytes(optimized.read())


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
