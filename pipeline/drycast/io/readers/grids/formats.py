"""The reader for each kind of gridded file."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from drycast.errors import DrycastError
from drycast.io.readers import grids
from drycast.io.readers.grids.layers import Layers, Read
from drycast.io.readers.kinds import ARCHIVES
from drycast.io.readers.parts import Part, variables_in
from drycast.io.readers.reading import Reading, plain_name

# A reader, and the library behind it, is imported when its kind of file is first met.
_READERS = {
    "netcdf": "open_netcdf",
    "zarr": "open_zarr",
    "raster": "open_raster",
    "bil": "open_bil",
    "imd": "open_imd",
    "rraster": "open_rraster",
    "grib": "open_grib",
}
_IMPORTING = threading.Lock()


@contextmanager
def open_grid(part: Part, reading: Reading, *, keep: bool = False) -> Iterator[tuple[Layers, Read]]:
    """What a file holds, and a way to read it. `keep` leaves an archive unpacked for later."""
    with part.lazy(reading, keep=keep) as (path, kind):
        if kind not in _READERS:
            raise DrycastError(f"{part.label} is not a grid, as the other files are. Leave it out.")
        wanted = reading.variable
        chose_file = part.kind in ARCHIVES and kind == "netcdf" and wanted and wanted in path.stem
        if chose_file and plain_name(wanted) not in map(plain_name, variables_in(path)):
            reading = replace(reading, variable=None)
        with _IMPORTING:
            reader = getattr(grids, _READERS[kind])
        with reader(path, reading, part.label) as opened:
            yield opened
