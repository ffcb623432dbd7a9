"""The reader for each kind of gridded file."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from drycast.errors import DrycastError
from drycast.io.readers.grids.bil import open_bil
from drycast.io.readers.grids.geotiff import open_raster
from drycast.io.readers.grids.grib import open_grib
from drycast.io.readers.grids.imd import open_imd
from drycast.io.readers.grids.layers import Layers, Read
from drycast.io.readers.grids.netcdf import open_netcdf, open_zarr
from drycast.io.readers.grids.rraster import open_rraster
from drycast.io.readers.kinds import ARCHIVES
from drycast.io.readers.parts import Part, variables_in
from drycast.io.readers.reading import Reading, plain_name


def _readers() -> dict[str, Callable[..., AbstractContextManager[tuple[Layers, Read]]]]:
    return {
        "netcdf": open_netcdf,
        "zarr": open_zarr,
        "raster": open_raster,
        "bil": open_bil,
        "imd": open_imd,
        "rraster": open_rraster,
        "grib": open_grib,
    }


@contextmanager
def open_grid(part: Part, reading: Reading, *, keep: bool = False) -> Iterator[tuple[Layers, Read]]:
    """What a file holds, and a way to read it. `keep` leaves an archive unpacked for later."""
    with part.lazy(reading, keep=keep) as (path, kind):
        if kind not in _readers():
            raise DrycastError(f"{part.label} is not a grid, as the other files are. Leave it out.")
        wanted = reading.variable
        chose_file = part.kind in ARCHIVES and kind == "netcdf" and wanted and wanted in path.stem
        if chose_file and plain_name(wanted) not in map(plain_name, variables_in(path)):
            reading = replace(reading, variable=None)
        with _readers()[kind](path, reading, part.label) as opened:
            yield opened
