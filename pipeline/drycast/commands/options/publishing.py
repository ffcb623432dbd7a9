"""Options of the commands that fill an output folder, and of those that plot single places."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from drycast import cube, io
from drycast.commands.options.fields import Flag, Point, Stations
from drycast.commands.options.inputs import ReadingJob
from drycast.commands.options.job import HOW_RUN
from drycast.errors import DrycastError, suggest
from drycast.products import output
from drycast.progress import log

if TYPE_CHECKING:
    import xarray as xr

    from drycast.cube import Quantity
    from drycast.cube.space import Data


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

    def cube(
        self, name: str, quantity: Quantity | None, *, clipped: bool = True, **usual: str
    ) -> xr.DataArray:
        data = super().cube(name, quantity, clipped=clipped, **usual)
        if extra := [str(x) for x in data.dims if x not in ("time", "lat", "lon", "station")]:
            raise DrycastError(
                f"--{name} also varies by {', '.join(extra)}, but a map shows one value a place. "
                "Give one member or their mean, or use the Python functions, which keep them all."
            )
        return data

    @contextmanager
    def bulletin(self, product: str) -> Iterator[output.Bulletin]:
        """An output folder to fill, published if the block ends without an error."""
        borders = io.opening.read_shapes(self.boundaries) if self.boundaries else None
        unlisted = {*HOW_RUN, "title", "note"}
        with io.store.output_folder(self.out, product) as folder:
            yield output.Bulletin(
                folder,
                place=self.title or (self.region or "").replace("-", " ").title(),
                note=self.note or "",
                boundaries=borders,
                settings=self.model_dump(mode="json", exclude=unlisted, exclude_none=True),
                inputs=self.input_stamps(),
            )
        log.info("Wrote %s", self.out / "report.html")


class PlacesJob(PublishingJob):
    """A command that plots single places."""

    point: Point = None
    """Plot the cell of a grid that holds this point."""
    station: Stations = []
    """Plot these stations of a table."""

    def chosen(self, data: Data) -> Data:
        """`data` at the places asked for, or all of it if none are."""
        known = data["station"].values.tolist() if "station" in data.dims else []
        if self.point and not cube.space.is_grid(data):
            raise DrycastError("--point needs gridded data. For a table, use --station.")
        if self.station and not known:
            raise DrycastError("--station needs a table of stations. For a grid, use --point.")
        for name in self.station:
            if name not in known:
                raise DrycastError(f"There is no station {name!r}. {suggest(name, known)}")
        if self.station:
            return data.sel(station=list(dict.fromkeys(self.station)))
        return cube.space.at_point(data, *self.point) if self.point else data

    def chosen_places(self, like: xr.DataArray) -> list[dict[str, Any]]:
        """A selector for each place asked for."""
        chosen = self.chosen(like)
        if self.point:
            return [{"lat": chosen["lat"].item(), "lon": chosen["lon"].item()}]
        return [{"station": name} for name in self.station]
