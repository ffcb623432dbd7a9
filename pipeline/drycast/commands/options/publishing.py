"""Options of the commands that fill an output folder."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from drycast.commands.options.inputs import ReadingJob
from drycast.commands.options.job import HOW_RUN, Flag
from drycast.errors import DrycastError, notes
from drycast.progress import log

if TYPE_CHECKING:
    import xarray as xr

    from drycast.cube import Quantity
    from drycast.products.bulletin import Bulletin


class PublishingJob(ReadingJob):
    """A command that writes a result store, maps, rasters or tables, and a report."""

    out: Annotated[Path, Flag("DIR")]
    """The output folder. An earlier output there is replaced only when the new one is whole."""
    boundaries: Annotated[str | None, Flag("FILE")] = None
    """Borders to draw on the maps: a shapefile, GeoJSON or GeoPackage, or a catalog name."""
    title: Annotated[str | None, Flag("TEXT")] = None
    """What the maps and the report call the area or the study."""
    note: Annotated[str | None, Flag("TEXT")] = None
    """A line for every map and file, such as a credit for the data."""

    def cube(self, name: str, quantity: Quantity | None, *, clipped: bool = True) -> xr.DataArray:
        cube = super().cube(name, quantity, clipped=clipped)
        if extra := [str(x) for x in cube.dims if x not in ("time", "lat", "lon", "station")]:
            raise DrycastError(
                f"--{name} also varies by {', '.join(extra)}, but a map shows one value a place. "
                "Give one member or their mean, or use the Python functions, which keep them all."
            )
        return cube

    @contextmanager
    def bulletin(self, product: str) -> Iterator[Bulletin]:
        """An output folder to fill, published if the block ends without an error."""
        from drycast.io.opening import read_shapes
        from drycast.io.store import output_folder
        from drycast.products.bulletin import Bulletin

        borders = read_shapes(self.boundaries) if self.boundaries else None
        how_run = {*HOW_RUN, "title", "note"}
        with output_folder(self.out, product) as folder:
            yield Bulletin(
                folder,
                place=self.title or (self.region or "").replace("-", " ").title(),
                note=self.note or "",
                boundaries=borders,
                settings=self.model_dump(mode="json", exclude=how_run, exclude_none=True),
                inputs=self.input_stamps(),
                warnings=notes,
            )
        log.info("Wrote %s", self.out / "report.html")
