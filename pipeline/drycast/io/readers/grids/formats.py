"""The reader for each kind of gridded file."""

from collections.abc import Iterator
from contextlib import contextmanager

from drycast.errors import DrycastError
from drycast.io.readers.grids.bil import open_bil
from drycast.io.readers.grids.geotiff import open_raster
from drycast.io.readers.grids.imd import open_imd
from drycast.io.readers.grids.layers import Layers, Read
from drycast.io.readers.grids.netcdf import open_netcdf, open_zarr
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import Reading

_READERS = {
    "netcdf": open_netcdf,
    "zarr": open_zarr,
    "raster": open_raster,
    "bil": open_bil,
    "imd": open_imd,
}


@contextmanager
def open_grid(part: Part, reading: Reading, *, keep: bool = False) -> Iterator[tuple[Layers, Read]]:
    """What a file holds, and a way to read it. `keep` leaves an archive unpacked for later."""
    with part.local(reading, keep=keep) as (path, kind):
        if kind not in _READERS:
            raise DrycastError(f"{part.label} is not a grid, as the other files are. Leave it out.")
        with _READERS[kind](path, reading, part.label) as opened:
            yield opened
