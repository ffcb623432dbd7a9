"""The format of R's raster package: a .grd that describes the plain numbers in a .gri."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS
from pyproj.exceptions import CRSError

from drycast.errors import DrycastError
from drycast.io.readers import limits
from drycast.io.readers.grids.bands import Bands, named_bands
from drycast.io.readers.grids.dates_in_names import dates_in_labels
from drycast.io.readers.grids.layers import LAYOUTS, Layers, Read, Window, plain_array, raster_grid
from drycast.io.readers.kinds import damaged, sidecar
from drycast.io.readers.reading import Reading

_TYPES = {"LOG1S": "i1", "FLT4S": "f4", "FLT8S": "f8"}
_TYPES |= {
    f"INT{size}{sign}": f"{kind}{size}" for size in (1, 2, 4, 8) for sign, kind in ("Si", "Uu")
}
_ORDERS = {"little": "<", "big": ">"}
_Z_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: \d\d[:.]\d\d)?")


@contextmanager
def open_rraster(path: Path, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    values = sidecar(path, ".gri")
    if values is None:
        raise DrycastError(f"{label} is only a header. Put its {path.stem}.gri beside it.")
    with path.open("rb") as file:
        lines = file.read(limits.MOST_TABLE_BYTES).decode("utf-8-sig", "replace").splitlines()
    pairs = (line.partition("=") for line in lines)
    keys = {key.strip().lower(): text.strip() for key, _, text in pairs}
    try:
        opened = _describe(values, keys, reading, label)
    except DrycastError:
        raise
    except (KeyError, ValueError, CRSError) as error:
        cause = f"it lacks or misstates {error}" if type(error) is KeyError else error
        raise DrycastError(
            f"The header {label} cannot be used ({cause}). Write the raster again from R."
        ) from error
    yield opened


def _describe(
    path: Path, keys: dict[str, str], reading: Reading, label: str
) -> tuple[Layers, Read]:
    shape = (int(keys.get("nbands", 1)), int(keys["nrows"]), int(keys["ncols"]))
    if min(shape) < 1:
        raise ValueError("its sizes must be positive")
    limits.check_shape(shape, label)
    dtype = np.dtype(_ORDERS[keys.get("byteorder", "little")] + _TYPES[keys["datatype"].upper()])
    size, wanted = path.stat().st_size, math.prod(shape) * dtype.itemsize
    if size != wanted:
        raise damaged(path.name, f"it has {size:,} bytes where {label} describes {wanted:,}")
    layout = keys.get("bandorder", "bil").lower()
    if layout not in LAYOUTS:
        raise KeyError("bandorder")
    stored = plain_array(path, dtype, shape, layout=layout)
    bands = _bands(keys, shape[0], reading, label)

    def read(window: Window) -> NDArray[Any]:
        key: Any = (np.array(bands.numbers)[window[0]] - 1, *window[1:])
        return stored(key)

    west, east, south, north = (float(keys[key]) for key in ("xmin", "xmax", "ymin", "ymax"))
    dy, dx = (south - north) / shape[1], (east - west) / shape[2]
    crs = next(
        (keys[key] for key in ("wkt", "projection") if keys.get(key, "NA") not in ("NA", "")), ""
    )
    wkt = CRS(crs).to_wkt() if crs and CRS(crs).is_projected else ""
    missing = keys.get("nodatavalue", "NA")
    layers = Layers(
        name=bands.name,
        count=len(bands.numbers),
        dates=bands.dates,
        fill=() if missing == "NA" else (float(missing),),
        **raster_grid(shape[1:], (north + dy / 2, west + dx / 2), (dy, dx), wkt),
    )
    return layers, read


def _bands(keys: dict[str, str], count: int, reading: Reading, label: str) -> Bands:
    """Dates that were set with setZ come before the layers' names."""
    every = list(range(1, count + 1))
    times = _Z_DATE.findall(keys.get("zvalues", ""))
    if len(times) == count:
        return Bands(every, dates_in_labels(times))
    names = keys.get("layername", "").split(":")
    return (
        named_bands(names, reading, label) if len(names) == count and all(names) else Bands(every)
    )
