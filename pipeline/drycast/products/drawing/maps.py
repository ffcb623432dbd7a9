"""Classed maps. Stations and single series get bars in the same colours."""

import math
import os
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from drycast import catalog
from drycast.catalog import Legend
from drycast.cube.space import cell_edges, is_grid, is_regular, place_dims, standard_grid
from drycast.errors import DrycastError
from drycast.io.opening import Shapes, read_shapes
from drycast.products.drawing.captions import degrees
from drycast.products.drawing.classes import (
    NO_DATA,
    Overlay,
    class_colours,
    class_labels,
    classify,
    swatch,
    value_texts,
)
from drycast.products.drawing.figure import FAINT, INK, literal, new_figure, panel_title, tidy
from drycast.products.drawing.selection import worst_stations

Boundaries = str | os.PathLike[str] | Shapes | None

_LEGEND_WIDTH = 2.7  # inches
_BESIDE, _ABOVE, _BELOW = 0.55, 0.3, 0.35  # inches for a map's labels
MOST_BARS = 60
CLASSES = "classes"  # the units of a field whose numbers only stand for a legend's words
# Low values are the worst in every legend but these.
_HIGH_IS_WORST = {"cdi", "cdi-anomaly", "storage", "deficit", "deficit-chance", "deficit-tercile"}
_HIGH_IS_WORST |= {"chance", "rmse", "spi-rmse", "start-anomaly", "p-value"}
_FAR_IS_WORST = {"bias", "spi-bias"}
_WORST_COVERS = {"no start", "overdue to start", "on none of these dates"}


def draw_map(
    field: xr.DataArray | Mapping[str, xr.DataArray],
    *,
    legend: str | Legend,
    title: str = "",
    subtitle: str = "",
    note: str = "",
    boundaries: Boundaries = None,
    overlays: Sequence[tuple[str, xr.DataArray, str]] = (),
    stipple: xr.DataArray | None = None,
    stipple_label: str = "significant",
    no_data: str = "no data",
) -> Figure:
    """Draw one value per place in the classes of a catalog legend.

    A mapping of fields is drawn as panels, under its keys. Each of `overlays` is a label, a mask
    of the cells that it covers and their colour. `stipple` dots the cells where it is true. Of
    over 60 stations, the worst are drawn.
    """
    panels = dict(field) if isinstance(field, Mapping) else {"": field}
    panels = {name: _one_per_place(panel) for name, panel in panels.items()}
    covers = [Overlay(label, _one_per_place(where), colour) for label, where, colour in overlays]
    stipple = None if stipple is None else _one_per_place(stipple)
    if next(iter(panels.values())).sizes.get("station", 0) > MOST_BARS:
        shown, left_out = worst_stations(_standing(panels, legend, covers), MOST_BARS)
        only: dict[str, Any] = {"station": shown, "missing_dims": "ignore"}
        panels = {name: panel.isel(**only) for name, panel in panels.items()}
        covers = [cover._replace(where=cover.where.isel(**only)) for cover in covers]
        stipple = None if stipple is None else stipple.isel(**only)
        subtitle = " \N{MIDDLE DOT} ".join(filter(None, [subtitle, left_out]))
    legend = catalog.legend(legend) if isinstance(legend, str) else legend
    first = next(iter(panels.values()))
    if boundaries is not None and not isinstance(boundaries, Shapes):
        boundaries = read_shapes(boundaries)

    colours = [*legend.colours, *(cover.colour for cover in covers), NO_DATA]
    labels = [*class_labels(legend), *(cover.label for cover in covers), no_data]
    rows, columns, size = _layout(first, len(panels), len(labels))
    title = title or str(first.attrs.get("long_name", first.name or ""))
    figure = new_figure(title, subtitle, note or first.attrs.get("note", ""), size=size)
    grid = figure.add_gridspec(rows, columns + 1, width_ratios=[1] * columns + [1e-3])
    if is_grid(first):
        _fix_margins(figure, grid, size)
    used: set[int] = set()
    for number, (name, panel) in enumerate(panels.items()):
        bars = figure.axes[0] if number and not is_grid(panel) else None
        axes = figure.add_subplot(grid[divmod(number, columns)], sharex=bars)
        panel_title(axes, name)
        classes = classify(panel, legend, covers)
        used |= set(np.unique(classes).tolist())
        dots = None if stipple is None else stipple.values
        if is_grid(panel):
            _draw_cells(axes, panel, classes, colours, boundaries, dots)
        else:
            _draw_bars(axes, panel, classes, colours, labels, legend, dots)

    extra = [n for n in range(len(legend.colours), len(colours)) if n in used]
    keys = [swatch(colours[n], labels[n]) for n in [*reversed(range(len(legend.colours))), *extra]]
    if stipple is not None:
        keys.append(Patch(facecolor="white", edgecolor=INK, hatch="...", label=stipple_label))
    _draw_key(figure.add_subplot(grid[:, -1]), keys, legend.title)
    return figure


def _one_per_place(field: xr.DataArray) -> xr.DataArray:
    places = place_dims(field)
    field = field.squeeze(
        [dim for dim in field.dims if dim not in places and field.sizes[dim] == 1]
    )
    if others := [str(dim) for dim in field.dims if dim not in places]:
        raise DrycastError(
            f"A map needs one value per place, but this also varies by {', '.join(others)}. "
            f"Choose one with .sel({others[0]}=...)."
        )
    return standard_grid(field.transpose(*places), "The map").compute()


def _standing(
    panels: Mapping[str, xr.DataArray], legend: str | Legend, covers: Sequence[Overlay]
) -> xr.DataArray:
    """Lowest for the worst station, by its worst panel. A season that never started is lowest."""
    name, fields = legend if isinstance(legend, str) else "", list(panels.values())
    if name == "deficit-tercile":  # only the upper third is bad news
        fields = fields[-1:]
    values = np.array([field.values for field in fields], float)
    if name in _HIGH_IS_WORST or fields[0].attrs.get("units") == CLASSES:
        values = -values
    elif name in _FAR_IS_WORST:
        values = -abs(values)
    standing = xr.DataArray(np.fmin.reduce(values), dims="station")
    for cover in covers:
        if cover.label in _WORST_COVERS:
            standing = standing.where(~cover.where.variable, -np.inf)
    return standing


def _layout(field: xr.DataArray, panels: int, keys: int) -> tuple[int, int, tuple[float, float]]:
    """Rows, columns and the inches that they need."""
    if is_grid(field):
        lat, lon = cell_edges(field)
        shape = float(np.clip(np.ptp(lat) * _stretch(lat) / np.ptp(lon), 0.2, 2.0))
        columns = 1 if panels == 1 or shape < 0.45 else 3 if panels in (3, 5, 6, 9) else 2
        width = min({1: 7.5, 2: 4.6, 3: 3.5}[columns], 6.0 / shape)
        height = (width - _BESIDE) * shape + _ABOVE + _BELOW
    else:
        columns = min(panels, 2)
        width, height = (6.0, 4.6)[columns - 1], 1.0 + 0.22 * field.size
    rows = math.ceil(panels / columns)
    return rows, columns, (columns * width + _LEGEND_WIDTH, max(rows * height, 0.25 * keys + 0.7))


def _fix_margins(figure: Figure, grid: GridSpec, size: tuple[float, float]) -> None:
    """Automatic layout clips the labels of axes whose aspect is fixed, and is slow."""
    width, height = figure.get_size_inches()
    _, bottom, _, tall = figure.get_layout_engine().get()["rect"]  # type: ignore[union-attr]
    figure.set_layout_engine("none")
    rows, columns = grid.nrows, grid.ncols - 1
    across, down = (size[0] - _LEGEND_WIDTH) / columns - _BESIDE, size[1] / rows - _ABOVE - _BELOW
    grid.update(
        left=_BESIDE / width,
        right=1 - (_LEGEND_WIDTH - _BESIDE) / width,
        bottom=bottom + _BELOW / height,
        top=bottom + tall - _ABOVE / height,
        wspace=_BESIDE / across * (columns + 1) / columns,
        hspace=(_ABOVE + _BELOW) / down,
    )


def _stretch(lat: NDArray[Any]) -> float:
    """How much longer a degree of latitude is than one of longitude, mid-map."""
    return 1 / max(math.cos(math.radians((lat[0] + lat[-1]) / 2)), 0.2)


def _draw_cells(
    axes: Axes,
    field: xr.DataArray,
    classes: NDArray[Any],
    colours: list[str],
    boundaries: Shapes | None,
    dots: NDArray[Any] | None,
) -> None:
    lat, lon = cell_edges(field)
    style = class_colours(colours)
    if is_regular(field):
        extent = lon[0], lon[-1], lat[0], lat[-1]
        axes.imshow(classes, extent=extent, origin="lower", interpolation="nearest", **style)
    else:
        axes.pcolormesh(lon, lat, classes, **style)
    if dots is not None:
        stride = max(1, max(dots.shape) // 60)
        rows, columns = np.nonzero(dots[::stride, ::stride])
        x, y = field["lon"].values[::stride][columns], field["lat"].values[::stride][rows]
        axes.scatter(x, y, s=3, color=INK, linewidths=0)
    if boundaries is not None:
        lines = _outlines(boundaries, lat, lon)
        axes.add_collection(LineCollection(lines, colors=INK, linewidths=0.5))
    axes.set(xlim=(lon[0], lon[-1]), ylim=(lat[0], lat[-1]), aspect=_stretch(lat))
    for axis, signs in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda x, _, signs=signs: degrees(x, signs)))
    axes.tick_params(labelsize=7.5, color=FAINT, labelcolor=FAINT)


def _outlines(boundaries: Shapes, lat: NDArray[Any], lon: NDArray[Any]) -> list[NDArray[Any]]:
    shapes = boundaries.geometries
    lines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    return [
        shapely.get_coordinates(part) + np.array([turn, 0])
        for turn in (-360, 0, 360)
        for part in shapely.get_parts(
            shapely.clip_by_rect(lines, lon[0] - turn, lat[0], lon[-1] - turn, lat[-1])
        )
    ]


def _draw_bars(
    axes: Axes,
    field: xr.DataArray,
    classes: NDArray[Any],
    colours: list[str],
    labels: list[str],
    legend: Legend,
    dots: NDArray[Any] | None,
) -> None:
    values, classes = np.atleast_1d(field.values), np.atleast_1d(classes)
    names = np.atleast_1d(field["station"].values) if "station" in field.coords else [""]
    coded = field.attrs.get("units") == CLASSES
    valued = (classes < len(legend.colours)) & (not coded)
    bars = axes.barh(
        range(len(values)),
        np.where(valued, values, float(coded)),
        color=[colours[n] for n in classes],
        edgecolor=FAINT,
        linewidth=0.5,
        tick_label=[literal(name) for name in names],
    )
    numbers = value_texts(values, legend)
    said = [x if ok else labels[n] for x, ok, n in zip(numbers, valued, classes, strict=True)]
    axes.bar_label(bars, [literal(text) for text in said], fontsize=8, padding=3)
    for bar, dotted in zip(bars, np.atleast_1d(False if dots is None else dots), strict=False):
        bar.set_hatch("..." if dotted else "")
    tidy(axes, legend.title).grid(False)
    axes.margins(x=2 if coded else 0.15)
    axes.xaxis.set_visible(not coded)
    axes.spines["bottom"].set_visible(not coded)
    axes.invert_yaxis()


def _draw_key(axes: Axes, keys: list[Patch], title: str) -> None:
    axes.set_axis_off()
    axes.legend(
        handles=keys,
        title=literal(textwrap.fill(title, 26)),
        loc="center left",
        frameon=False,
        fontsize=8.5,
        title_fontsize=9,
        alignment="left",
        bbox_to_anchor=(0, 0.5),
        borderaxespad=0,
        borderpad=0,
        labelspacing=0.25,
        handleheight=1.4,
    )
