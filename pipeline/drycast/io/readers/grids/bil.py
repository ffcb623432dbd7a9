"""BIL and its kin: plain numbers, described by a header beside them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from drycast.errors import DrycastError
from drycast.io.readers import limits
from drycast.io.readers.grids.geotiff import open_raster
from drycast.io.readers.grids.layers import LAYOUTS, Layers, Read, plain_array, raster_grid
from drycast.io.readers.kinds import damaged, sidecar
from drycast.io.readers.reading import Reading

_ORDERS = {"i": "<", "intel": "<", "lsbfirst": "<", "m": ">", "motorola": ">", "msbfirst": ">"}
_TYPES = {"signedint": "i", "unsignedint": "u", "float": "f"}
# As GeoWRSI and the Climate Hazards Center write them. GDAL would take 16 bits as unsigned.
_UNSTATED_TYPES = {8: "unsignedint", 16: "signedint"}


def _text(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(2**16).decode("utf-8-sig", "replace")


@contextmanager
def open_bil(path: Path, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    header = sidecar(path, ".hdr")
    if header is None:
        raise DrycastError(f"{label} has no header. Put its {path.stem}.hdr beside it.")
    text = _text(header).lower()
    if text.startswith("envi"):
        with open_raster(path, reading, label) as opened:
            yield opened
        return
    lines = (line.replace("=", " ").split() for line in text.splitlines())
    try:
        opened = _describe_bil(path, {x[0]: x[1] for x in lines if len(x) > 1}, label)
    except DrycastError:
        raise
    except (KeyError, ValueError, TypeError, CRSError) as error:
        cause = f"lacks or misstates {str(error).upper()}" if type(error) is KeyError else error
        raise DrycastError(
            f"The header of {label} cannot be used ({cause}). Correct {header.name}, "
            "and any .blw or .prj beside it."
        ) from error
    yield opened


def _describe_bil(path: Path, keys: dict[str, str], label: str) -> tuple[Layers, Read]:
    shape = (int(keys.get("nbands", 1)), int(keys["nrows"]), int(keys["ncols"]))
    skip = int(keys.get("skipbytes", 0))
    if min(shape) < 1 or skip < 0:
        raise ValueError("its sizes must be positive")
    limits.check_shape(shape, label)
    suffix = path.suffix.lower()[1:]
    dtype = _sample_type({"nbits": "32", "pixeltype": "float"} | keys if suffix == "flt" else keys)
    layout = keys.get("layout", suffix if suffix in LAYOUTS else "bil")
    if layout not in LAYOUTS:
        raise KeyError("layout")
    size, wanted = path.stat().st_size, skip + math.prod(shape) * dtype.itemsize
    if size != wanted:
        raise damaged(label, f"it has {size:,} bytes where its header describes {wanted:,}")
    projection = sidecar(path, ".prj")
    wkt = _text(projection).strip() if projection else ""
    if wkt.lower().split()[:2] == ["projection", "geographic"]:  # Arc/Info's form
        wkt = ""
    layers = Layers(
        count=shape[0],
        fill=tuple(float(keys[key]) for key in ("nodata", "nodata_value") if key in keys),
        **raster_grid(shape[1:], *_placement(path, keys), wkt and CRS(wkt).to_wkt()),
    )
    return layers, plain_array(path, dtype, shape, skip, layout)


def _sample_type(keys: dict[str, str]) -> Any:
    bits = int(keys.get("nbits", 8))
    kind = _TYPES.get(keys.get("pixeltype", _UNSTATED_TYPES.get(bits, "")).replace("ingpoint", ""))
    if bits not in (8, 16, 32, 64) or kind is None:
        raise ValueError(
            "it needs NBITS of 8, 16, 32 or 64 and a PIXELTYPE of SIGNEDINT, UNSIGNEDINT or FLOAT"
        )
    order = _ORDERS.get(keys.get("byteorder", "i" if bits == 8 else ""))
    if order is None:
        raise ValueError("it needs a BYTEORDER of I (little-endian) or M (big-endian)")
    return np.dtype(f"{order}{kind}{bits // 8}")


def _placement(path: Path, keys: dict[str, str]) -> tuple[tuple[float, float], tuple[float, float]]:
    """The centre of the first cell and the steps, as (y, x). A world file overrides the header."""
    if world := sidecar(path, ".blw", ".bilw"):
        dx, skew_y, skew_x, dy, x, y = map(float, _text(world).split())
        if skew_x or skew_y:
            raise ValueError("its grid is rotated")
    else:
        dx, dy = (float(keys.get("cellsize") or keys[key]) for key in ("xdim", "ydim"))
        dy = -abs(dy)
        if "ulxmap" in keys or not {"xllcorner", "xllcenter"} & keys.keys():
            x, y = float(keys["ulxmap"]), float(keys["ulymap"])
        else:
            point, inset = ("corner", 0.5) if "xllcorner" in keys else ("center", 0)
            x = float(keys[f"xll{point}"]) + inset * dx
            y = float(keys[f"yll{point}"]) - (int(keys["nrows"]) - 1 + inset) * dy
    if not (dx and dy and all(abs(value) < 1e9 for value in (x, y, dx, dy))):
        raise ValueError("its cells have no size or no place")
    return (y, x), (dy, dx)
