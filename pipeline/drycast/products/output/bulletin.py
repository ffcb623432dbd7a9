"""Everything that one run of a command publishes: stores, pictures, rasters, tables, report."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from dask.base import unpack_collections

from drycast.cube import TileSums
from drycast.cube.space import is_grid, is_regular
from drycast.errors import first_few, notes, warn, without_secrets
from drycast.io.store import (
    Folder,
    Kind,
    claimed,
    copy_store,
    open_store,
    read_store,
    write_claimed,
)
from drycast.products import output
from drycast.products.output.errands import Errands
from drycast.products.output.netcdf import write_netcdf
from drycast.products.output.page import Image, Page, Table
from drycast.products.rasters import write_bil, write_geotiff
from drycast.progress import log

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from drycast.io.opening import Shapes

# Labels, and the marks that a result inherits from a store.
_NO_SETTINGS = (
    *("note", "place", "title", "id", "fingerprint", "complete", "seal", "kind", "warnings"),
    *("drycast_format", "drycast_version", "Conventions", "made_from"),
)
_SHORT_TABLE = 8  # columns


@dataclass
class Bulletin:
    folder: Folder
    place: str
    note: str
    boundaries: Shapes | None
    settings: Callable[[], dict[str, Any]]  # those that were used, which is known only at the end
    inputs: object
    before_computing: Callable[[], None]
    # A line for each input. It is asked for last, so that the report has every note.
    input_lines: Callable[[], dict[str, str]]
    preliminary: Callable[[], dict[str, str]]  # the first such day, by the input's name
    errands: Errands
    reporting: bool  # or else it has no pictures and no page
    _page: Page = field(default_factory=Page)
    _by_station: dict[str, xr.DataArray] = field(default_factory=dict)
    _layout: str = "page"
    _content: Mapping[str, Any] = field(default_factory=dict)
    _findings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def labels(self) -> dict[str, str]:
        """The attributes that the drawing functions print."""
        return {key: text for key, text in (("place", self.place), ("note", self.note)) if text}

    def add_note(self, note: str) -> None:
        """For every later picture and file, unless it is there already."""
        if note not in self.note:
            self.note = note if self.note in note else f"{note} {self.note}".strip()

    def store(
        self,
        name: str,
        result: xr.Dataset,
        *,
        kind: Kind = "result",
        along: Sequence[TileSums] = (),
        loaded: Callable[[xr.Variable], bool] | None = None,
    ) -> xr.Dataset:
        """Compute `result` into `<name>.zarr` and return it from there, to draw from.

        Its attributes gain the `labels`. The sums that go `along` are computed in the same pass.
        The variables that are `loaded` come in memory, and the rest lazily.
        """
        self.before_computing()
        self.add_note(result.attrs.get("note", ""))
        path = self.folder.path(f"{name}.zarr")
        with claimed(path) as place:
            labelled = result.assign_attrs(self.labels)
            write_claimed(labelled, place, kind=kind, inputs=self.inputs, along=along)
        if self.reporting and not self._page.settings:
            log.info("Drawing")
        for key, value in result.attrs.items():
            if key not in _NO_SETTINGS:  # the first store is the main one
                self._page.settings.setdefault(key.replace("_", " "), _text(value))
        return read_store(path.absolute(), loaded)

    def keep(self, name: str, result: xr.Dataset, earlier: Path | None) -> xr.Dataset:
        """A store that is there for later runs: a copy of the `earlier` one, if there is one."""
        self.before_computing()
        with claimed(self.folder.path(f"{name}.zarr")) as place:
            if earlier:
                copy_store(earlier, place)
            else:
                write_claimed(result, place, kind="result", inputs=self.inputs)
        return open_store(place)

    def plot(
        self,
        name: str,
        figure: partial[Figure],
        label: str,
        caption: str = "",
        *,
        main: bool = True,
    ) -> None:
        """Make and save `maps/<name>.png`. The report shows the `main` ones, and folds the rest."""
        if not self.reporting:
            return
        mark, name = self._preliminary_mark(name), f"maps/{name}.png"
        path, about = self.folder.path(name), {"Title": label, "Description": self.note}
        # Lazy data are read here, where Dask has its threads or its cluster.
        lazy, _ = unpack_collections(figure.args, figure.keywords)
        made = figure() if lazy else figure
        saving = self.errands.add(partial(output.save_picture, made, path, mark, about))
        self._page.pictures.append(Image(name, label, caption, path, main, saving))

    map = plot

    def _preliminary_mark(self, picture: str) -> str:
        """For figures that cannot tell for themselves. One that is named for a date ends then."""
        dated = re.search(r"_(\d{4}-\d\d(-\d\d)?)$", picture)
        ends = [x for x in (self._page.settings.get("as of"), dated and dated[1]) if x]
        since = {
            name: day
            for name, day in self.preliminary().items()
            if all(day[: len(end)] <= end for end in ends)
        }
        said = " and ".join(f"{name} from {day}" for name, day in since.items())
        return f"Uses preliminary data, which may be revised: {said}." if since else ""

    def raster(self, name: str, values: xr.DataArray) -> None:
        """Save `geotiff/<name>.tif`. For stations, add a column to `stations.csv` instead."""
        if not is_grid(values):
            extra = [dim for dim in values.dims if dim != "station"]
            for layer in values.transpose(*extra, ...) if extra else [values]:
                suffix = f"_{_text(layer[extra[0]].values)}" if extra else ""
                self._by_station[name + suffix] = layer.compute()
        elif is_regular(values):
            path = self.folder.path(f"geotiff/{name}.tif")
            held, values = values.nbytes * bool(values.chunks), values.compute()
            self.errands.add(partial(write_geotiff, values, path, note=self.note), held)
        else:
            warn("The grid is unevenly spaced, so no GeoTIFFs were written. Use the Zarr store.")

    def bil(self, name: str, codes: xr.DataArray, *, nodata: int) -> None:
        """Save `bil/<name>.bil` with its header, for grids."""
        if is_grid(codes) and is_regular(codes):
            paths = [self.folder.path(f"bil/{name}.{end}") for end in ("bil", "hdr", "prj")]
            write_bil(codes, paths[0], nodata=nodata)

    def netcdf(self, name: str, result: xr.Dataset) -> None:
        write = partial(write_netcdf, result, self.folder.path(f"{name}.nc"))
        if any(x.chunks for x in result.values()):
            write()  # it may not fit in memory
        else:
            self.errands.add(write)

    def csv(self, name: str, table: pd.DataFrame) -> None:
        """Save `tables/<name>.csv`. The note, if there is one, is its last column."""
        noted = table.assign(note=self.note) if self.note else table
        _write_csv(noted, self.folder.path(f"tables/{name}.csv"))

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        label: str,
        caption: str = "",
        *,
        decimals: int = 2,
        shown: Mapping[str, str] | None = None,
        main: bool = True,
    ) -> None:
        """Save a CSV file, and show it in the report, where it can be sorted.

        `shown` picks the page's columns, and gives each a heading in words.
        """
        self.csv(name, table)
        shown = shown or {column: str(column).replace("_", " ") for column in table.columns}
        on_page = table[list(shown)].set_axis(list(shown.values()), axis=1)
        self.show(name, on_page, label, caption, decimals=decimals, main=main)

    def show(
        self,
        name: str,
        table: pd.DataFrame,
        label: str,
        caption: str,
        *,
        decimals: int,
        main: bool = True,
    ) -> None:
        """Put a table on the page, for the CSV file of that `name`."""
        self._page.tables.append(Table(name, label, caption, table, decimals, main))

    def lay_out(self, layout: str, content: Mapping[str, Any], findings: Mapping[str, Any]) -> None:
        """Use a page of its own, web/<layout>.html, and add to `findings.json`."""
        self._layout, self._content, self._findings = layout, content, findings

    def report(self, title: str, finding: str, trust: str = "") -> None:
        """Write `report.html` and `findings.json`. Call this last.

        `finding` is the result in a sentence or two, and `trust` says how far to trust it.
        """
        if self._by_station:
            first = next(iter(self._by_station.values()))
            names = first["station"].values.ravel() if "station" in first.coords else ["series"]
            columns = {name: x.values.ravel() for name, x in self._by_station.items()}
            table = pd.DataFrame({"station": names} | columns)
            if self._content:  # such a page has a short table of its own
                self.csv("stations", table)
            else:
                alone = not self._page.tables and len(columns) <= _SHORT_TABLE
                self.table("stations", table, "Stations: every number", main=alone)
        self.errands.finish()
        self._page.inputs = self.input_lines()
        given = {key.replace("_", " "): _text(value) for key, value in self.settings().items()}
        switches = {key: text for key, text in given.items() if text == "yes"}
        self._page.settings = given | self._page.settings | switches
        title = f"{title}: {self.place}" if self.place else title
        words = {"title": title, "finding": finding, "trust": trust, "note": self.note}
        if self.reporting:
            self._page.write(self.folder.path("report.html"), words, self._layout, **self._content)
        as_of = self._page.settings.get("as of")
        found = words | {"product": self.folder.plan.product, "as_of": as_of, "notes": notes()}
        _write_json({**found, **self._findings}, self.folder.path("findings.json"))
        log.info("%s", f"{finding} {trust}".strip())


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        value = [f"{key}={item}".lstrip("=") for key, item in value.items()]
    if isinstance(value, list | tuple):
        return without_secrets(first_few(value, 12)) + f" ({len(value)} in all)" * (len(value) > 12)
    return without_secrets(str(value)).removesuffix("T00:00:00.000000000")


def _write_json(found: Mapping[str, Any], path: Path) -> None:
    """In ASCII and with no < or >, so that it is safe wherever it is pasted."""
    text = json.dumps(found, indent=2, allow_nan=False)
    path.write_text(text.replace("<", r"\u003c").replace(">", r"\u003e") + "\n", encoding="ascii")


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """UTF-8 with a byte-order mark, without which Excel garbles accents. The index is left out."""
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(_as_text))
    safe.to_csv(path, index=False, float_format="%.6g", encoding="utf-8-sig")


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe prevents it."""
    formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if formula else cell
