"""`drycast ingest`: files or a catalog source into a Zarr cube."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drycast import catalog, cube, io
from drycast.catalog import BoundingBox, Many, Years
from drycast.commands.options import DaskJob, Flag, Idle, environment, idle_places
from drycast.progress import log

_ARCHIVES = (".gz", ".tgz", ".zip", ".tar")
_ABOUT_PLACES = {"bbox", "region", "station_column", "station_list"}


class Ingest(DaskJob):
    """Make a Zarr cube from files or a catalog source, or bring one up to date.

    Run again, it adds new steps and replaces those whose files have changed, such as preliminary
    data that are now final. It removes nothing.
    """

    files: Annotated[Many[str], Flag("FILE", positional=True)] = []
    """Files, folders or globs to read. Leave them out to download --source."""
    out: Annotated[Path, Flag("STORE")]
    """The cube to make or update, such as precip.zarr."""
    source: Annotated[str | None, Flag("NAME")] = None
    """The catalog source to download, or that your files came from. See drycast catalog."""
    years: Annotated[Years | None, Flag("FIRST-LAST")] = None
    """Take only these years."""
    step: Literal["day", "pentad", "dekad", "month"] | None = None
    """Aggregate to this step: totals of amounts, means of anything else."""
    region: Annotated[str | None, Flag("NAME")] = None
    """A catalog region, such as southern-africa. It fills in the box."""
    bbox: Annotated[BoundingBox | None, Flag("W S E N")] = None
    """Keep the cells whose centres lie in this box, in degrees."""
    like: Annotated[str | None, Flag("STORE")] = None
    """Regrid to the cells of this cube or map, by area-weighted mean."""
    resolution: Annotated[float | None, Field(gt=0, le=90), Flag("DEGREES")] = None
    """Coarsen to cells of this size, by area-weighted mean."""
    units: Annotated[str | None, Flag("UNITS")] = None
    """The units of the files, such as mm or mm/day, in place of any that they state."""
    variable: Annotated[str | None, Flag("NAME")] = None
    """The variable or column to read from files that hold several."""
    quantity: Literal["precip", "refet", "temperature", "other"] | None = None
    """What the files hold, where their names and units do not show it."""
    fill: Annotated[Many[float], Flag("NUMBER")] = []
    """Numbers that stand for missing data in the files, such as -99 9999."""
    station_column: Annotated[str | None, Flag("NAME")] = None
    """The column of a table that names each row's station."""
    station_list: Annotated[str | None, Flag("FILE")] = None
    """A table of the stations' lat, lon and elevation, for files that lack them."""
    cache: Annotated[Path | None, Flag("DIR")] = None
    """Keep downloads here, in place of DRYCAST_CACHE or your user cache folder."""
    drop_downloads: bool = False
    """Save disk space: take a source a year at a time, and delete each download once the cube is
    done with it. Files that other cubes or commands have used are kept."""
    offline: bool = False
    """Download nothing, and use what the cache has."""
    refresh: bool = False
    """Check every chunk of the cube and rebuild the steps that are damaged. Also ask the publisher
    whether any file was revised, not only the recent ones."""
    dry_run: bool = False
    """List what would be downloaded and written, with its size and time, and change nothing."""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not (self.files or self.source):
            raise ValueError("Give files to read, or a source to download with --source.")
        if self.like and self.resolution:
            raise ValueError("--like and --resolution exclude each other. Give one of them.")
        if self.offline and self.refresh:
            raise ValueError("--offline and --refresh exclude each other. Give one of them.")
        return self

    def stores(self) -> list[Path]:
        return [self.out]

    def input_files(self, *but: str) -> list[Path]:
        """A glob may catch the cube itself, which the ingest then leaves out."""
        out = self.out.resolve()
        return [x for x in super().input_files(*but) if x.name != out.name or x.resolve() != out]

    def check_output(self) -> None:
        io.store.require_store_place(self.out)
        io.store.require_local(self.cache or "")

    def idle(self) -> Idle:
        downloads = not self.files or self._names_a_source()
        if not downloads:
            yield "drop_downloads", "on files of your own"
        if not downloads and self.like not in catalog.entries("sources"):
            yield "offline", "on files of your own"
            if not any(x.lower().endswith(_ARCHIVES) for x in map(str, self.input_files())):
                yield "cache", "on files of your own, unless they are archives"
        if not self.dry_run and self.model_fields_set & _ABOUT_PLACES:
            made = io.opening.read_cube(self.out)
            yield from idle_places([made], made, self.bbox)
            if cube.space.is_grid(made):
                yield "station_column", "without a table of stations"

    def _names_a_source(self) -> bool:
        lone = len(self.files) == 1 and not self.source
        named = lone and self.files[0] in catalog.entries("sources")
        return named and not Path(self.files[0]).exists()

    def update(self) -> io.ingest.Update:
        """Do the work, and return what changed."""
        files, source = ([], self.files[0]) if self._names_a_source() else (self.files, self.source)
        regional = catalog.region(self.region).bbox if self.region else None
        same = self.picked("years", "step", "like", "resolution", "units", "variable", "quantity")
        same |= self.picked("fill", "station_column", "station_list")
        recipe = io.ingest.Recipe(files=files, source=source, box=self.bbox or regional, **same)
        with environment(DRYCAST_CACHE=self.cache, DRYCAST_OFFLINE=self.offline and 1):
            how = self.picked("refresh", "dry_run")
            return io.ingest.ingest(recipe, self.out, drop=self.drop_downloads, **how)

    def run(self) -> None:
        update = self.update()
        self.note_idle()
        if self.dry_run:
            lines = [f"fetch {address}" for address in update.fetched]
            lines += [f"add {day}" for day in update.added]
            lines += [f"replace {day}" for day in update.replaced]
            if update.estimate.is_notable:
                lines.append(f"To download: up to {update.estimate}.")
            print("\n".join(lines) or f"{self.out} is up to date")
            return
        state = io.ingest.cube_state(self.out)
        changes = {"added": update.added, "replaced": update.replaced}
        done = [f"{verb} {len(days)}" for verb, days in changes.items() if days]
        log.info(
            "%s: %s. It has %d %s(s), %s to %s%s.",
            self.out,
            " and ".join(done) or "up to date",
            len(state.steps),
            state.step,
            min(state.steps),
            state.last,
            f", {len(state.preliminary)} of them preliminary" if state.preliminary else "",
        )
