"""Options of the commands that fill an output folder, and of those that plot single places."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from drycast import cube, io
from drycast.commands.options.fields import Flag, Point, Stations, spelled
from drycast.commands.options.inputs import ReadingJob
from drycast.commands.options.job import HOW_RUN, Idle
from drycast.errors import DrycastError, suggest
from drycast.products import output
from drycast.progress import log

if TYPE_CHECKING:
    import xarray as xr

    from drycast.cube.space import Data

_SHARED_STORES = ("cdi.zarr",)  # of index cdi and forecast knn
_INPUTS = {"precip": "rain", "refet": "RefET"}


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
    report: bool = True
    """Draw the pictures and write report.html. Stores, rasters, tables and findings.json are
    written either way."""

    product: ClassVar[str]  # its name in a folder's manifest

    def writes(self) -> list[str]:
        """Patterns of all that it may write besides the report, as in `io.store.Plan`."""
        raise NotImplementedError

    def may_replace(self, path: Path) -> bool:
        """Whether nothing is lost by replacing `path`, whoever wrote it."""
        return False

    @property
    def on_grid(self) -> bool | None:
        """None until the main input is open."""
        main = self.readings.main
        return None if main is None else cube.space.is_grid(main)

    def rasters(self, *names: str) -> list[str]:
        """The files of `Bulletin.raster`, as far as they are known yet."""
        if self.on_grid:
            return [f"geotiff/{name}.tif" for name in names]
        return self.for_stations("tables/stations.csv")

    def for_stations(self, *patterns: str) -> list[str]:
        return list(patterns) if self.on_grid is False else []

    def plan(self) -> io.store.Plan:
        names = ["report.html", "findings.json", "tables/gaps.csv", *self.writes()]
        return io.store.Plan(self.product, names, _SHARED_STORES, self.may_replace)

    def check_output(self) -> None:
        io.store.require_room(self.out, self.plan())

    def opened(self, name: str, data: xr.DataArray, *, main: bool) -> None:
        if extra := [str(x) for x in data.dims if x not in ("time", "lat", "lon", "station")]:
            raise DrycastError(
                f"{spelled(name)} also varies by {', '.join(extra)}, but a map shows one value a "
                "place. Give one member or their mean, or use the Python functions, which keep "
                "them all."
            )
        super().opened(name, data, main=main)
        if data is self.readings.main:
            self.check_output()  # now that the places are known, so are the rest of the names

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.report:
            yield from ((x, "with --no-report") for x in ("legend", "grey") if hasattr(self, x))
        if not self.on_grid:
            yield "boundaries", "here: borders are drawn only on maps of a grid"

    @contextmanager
    def bulletin(self) -> Iterator[output.Bulletin]:
        """An output folder to fill, published if the block ends without an error."""
        borders = io.opening.read_shapes(self.boundaries) if self.boundaries else None
        with io.store.output_folder(self.out, self.plan()) as folder, output.Errands() as errands:
            yield output.Bulletin(
                folder,
                place=self.title or (self.region or "").replace("-", " ").title(),
                note=self.note or "",
                boundaries=borders,
                settings=self.used_settings,
                inputs=self.input_stamps(),
                before_computing=self.check_inputs,
                input_lines=self._input_lines,
                preliminary=self.preliminary,
                errands=errands,
                reporting=self.report,
            )
            errands.finish()
            folder.plan = self.plan()
        log.info("Wrote %s", self.out / "report.html" if self.report else self.out)

    def preliminary(self) -> dict[str, str]:
        """The first day of each input that awaits its final value, if that is by the job's date."""
        found, until = dict[str, str](), str(getattr(self, "as_of", None) or "9999")
        for name, data in self.readings.cubes.items():
            flags = data.coords.get("preliminary")
            if flags is not None and flags.dims == ("time",) and flags.values.any():
                day = cube.time.date_text(data["time"].values[flags.values.argmax()])
                found |= {_INPUTS.get(name, name.replace("_", " ")): day} if day <= until else {}
        return found

    def used_settings(self) -> dict[str, Any]:
        """The options that had an effect. One that was given twice had, as its last value."""
        idle = {option for option, why in self.idle() if (option, why) not in self._overridden}
        given = self.model_dump(mode="json", exclude={*HOW_RUN, *idle, "title", "note"})
        for option in ("units", "variable", "fill", "station_column"):
            by_input = given[option].items()
            given[option] = {key: x for key, x in by_input if (option, key) in self.readings.used}
        off = {key for key, x in given.items() if x is False and not self._is_on_by_default(key)}
        return {key: x for key, x in given.items() if key not in off and (x or x == 0)}

    def _is_on_by_default(self, option: str) -> bool:
        return type(self).model_fields[option].default is True

    def _input_lines(self) -> dict[str, str]:
        self.note_idle()
        return self.readings.lines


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
