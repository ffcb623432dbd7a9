"""GeoTIFF, and the other rasters that GDAL reads from a single file."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import rasterio
import xarray as xr
from numpy.typing import NDArray
from rasterio.abc import FileContainer
from rasterio.enums import MaskFlags
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from drycast.cube.time import decode_time
from drycast.errors import DrycastError
from drycast.io.readers import limits
from drycast.io.readers.grids.bands import Bands, named_bands
from drycast.io.readers.grids.layers import Layers, Read, Window, raster_grid
from drycast.io.readers.kinds import damaged, kind_of, neighbour
from drycast.io.readers.reading import Reading
from drycast.io.remote import Location, RangeFile, Remote, reading_ranges

# Not VRT or the like, which can point at other files and at servers.
_DRIVERS = ["GTiff", "HFA", "AAIGrid", "RST", "ENVI"]
# Listing a folder of thousands of files takes longer than reading one of them.
_SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "TRUE"}
_SERVED = "remote.tif"  # what GDAL is told that a remote file is called


@contextmanager
def open_raster(path: Location, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    try:
        with rasterio.Env(**_SETTINGS), _opened(path) as file:
            yield _describe(file, reading, label)
    except NotGeoreferencedWarning as error:
        raise _unplaced(label) from error
    except (RasterioError, CRSError, UnicodeError) as error:
        raise damaged(label, error.__cause__ or error) from error


@contextmanager
def _opened(path: Location) -> Iterator[Any]:
    if not isinstance(path, Remote):
        with rasterio.DatasetReader(path, driver=_DRIVERS) as file:
            yield file
        return
    with reading_ranges(path) as opened:
        served = _Served(path, opened)
        with rasterio.open(_SERVED, driver="GTiff", opener=served) as file:
            yield file


class _Served(FileContainer):  # type: ignore[misc]
    """All that GDAL sees of a server: one file and its sidecars. It makes no request itself."""

    def __init__(self, path: Remote, opened: list[RangeFile]) -> None:
        self.files = {_SERVED: path} | _sidecars(path, path.stat().edition)
        self.opened = opened

    def open(self, path: str, mode: str = "rb", **options: Any) -> RangeFile:
        if path not in self.files:
            raise FileNotFoundError(path)
        self.opened.append(RangeFile(self.files[path], quiet=True))
        return self.opened[-1]

    def isfile(self, path: str) -> bool:
        return path in self.files

    def isdir(self, path: str) -> bool:
        return False

    def ls(self, path: str) -> list[str]:
        return list(self.files)

    def mtime(self, path: str) -> int:
        return 0

    def size(self, path: str) -> int:
        return self.files[path].stat().st_size if path in self.files else 0

    def rm(self, path: str) -> None:
        raise PermissionError(path)


@lru_cache(2**14)
def _sidecars(path: Remote, edition: str) -> dict[str, Remote]:
    """Those that change what a TIFF means: its fill and band names, its place, and its mask."""
    names = {
        f"{_SERVED}.aux.xml": f"{path.name}.aux.xml",
        _SERVED.replace(".tif", ".tfw"): f"{path.stem}.tfw",
        f"{_SERVED}.msk": f"{path.name}.msk",
    }
    found = {served: file for served, name in names.items() if (file := neighbour(path, name))}
    mask = found.get(f"{_SERVED}.msk")
    if mask and kind_of(mask, mask.name) != "raster":  # GDAL would open it with any driver
        raise damaged(mask.name, "it is not a TIFF")
    return found


def _unplaced(label: str) -> DrycastError:
    return DrycastError(
        f"{label} does not say where it lies, is truncated, or has a rotated grid. "
        "Export it north-up with its georeferencing, for example with gdalwarp."
    )


def _describe(file: Any, reading: Reading, label: str) -> tuple[Layers, Read]:
    limits.check_shape((file.count, *file.shape), label)
    limits.check_shape(file.block_shapes[0], label, limits.MOST_IN_MEMORY)
    grid = file.transform
    if grid.is_identity or grid.b or grid.d:
        raise _unplaced(label)
    if "complex" in file.dtypes[0]:
        raise DrycastError(f"{label} holds complex numbers. Check that it is the right file.")
    bands, dates, name = _bands(file, reading, label)
    band = bands[0] - 1
    if len({(file.scales[b - 1], file.offsets[b - 1], file.units[b - 1]) for b in bands}) > 1:
        raise DrycastError(f"The bands of {label} differ in units or scale. Save them alike.")
    tags = {key.lower(): text for key, text in (file.tags() | file.tags(bands[0])).items()}
    attrs = {key: tags[key] for key in ("long_name", "note", "step") if key in tags}
    masked = MaskFlags.per_dataset in file.mask_flag_enums[band]

    def read(window: Window) -> NDArray[Any]:
        area = tuple((part.start, part.stop) for part in window[1:])
        values = file.read(bands[window[0]], window=area, masked=masked)
        return np.asarray(values.astype(np.float64).filled(np.nan) if masked else values)

    first = (grid.f + grid.e / 2, grid.c + grid.a / 2)
    wkt = file.crs.to_wkt() if file.crs and file.crs.is_projected else ""
    layers = Layers(
        name=name,
        count=len(bands),
        dates=dates,
        attrs=attrs | {"units": file.units[band] or tags.get("units") or tags.get("unit")},
        fill=() if file.nodata is None else (file.nodata,),
        scale=None if file.scales[band] == 1 else file.scales[band],
        offset=file.offsets[band],
        **raster_grid(file.shape, first, (grid.e, grid.a), wkt),
    )
    return layers, read


def _bands(file: Any, reading: Reading, label: str) -> Bands:
    bands, names = list(file.indexes), file.descriptions
    if units := file.tags().get("time#units"):  # as GDAL converts NetCDF
        times = [file.tags(band).get("NETCDF_DIM_time", "") for band in bands]
        if all(time.lstrip("-").replace(".", "", 1).isdecimal() for time in times):
            attrs = {"units": units, "calendar": file.tags().get("time#calendar", "standard")}
            time = xr.DataArray(np.array(times, float), attrs=attrs)
            return Bands(bands, decode_time(time, label))
    return named_bands(names, reading, label) if all(names) else Bands(bands)
