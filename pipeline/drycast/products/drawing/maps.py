"""Classed maps. Stations and single series get bars in the same colours."""

import math
import os
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from drycast import catalog
from drycast.catalog import Legend
from drycast.cube.space import Box, cell_edges, is_grid, place_dims, standard_grid
from drycast.errors import DrycastError
from drycast.io.opening import Shapes, read_shapes
from drycast.products.drawing.bars import CLASSES, UNDER_BARS, draw_bars, fit_labels, names_width
from drycast.products.drawing.cells import draw_cells, stretch
from drycast.products.drawing.classes import (
    NO_DATA,
    Overlay,
    class_labels,
    classify,
)
from drycast.products.drawing.figure import INK, literal, new_figure, panel_title, swatch
from drycast.products.drawing.fonts import text_width
from drycast.products.drawing.selection import worst_stations

Boundaries = str | os.PathLike[str] | Shapes | None

_LEGEND_WIDTH = 2.7  # inches
_BESIDE, _ABOVE, _BELOW = 0.55, 0.3, 0.35  # inches for a map's labels
MOST_BARS = 60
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
    classes = {name: classify(panel, legend, covers) for name, panel in panels.items()}
    extra = range(len(legend.colours), len(colours))
    used = [n for n in extra if any((x == n).any() for x in classes.values())]
    keys = [swatch(colours[n], labels[n]) for n in [*reversed(range(len(legend.colours))), *used]]
    if stipple is not None:
        keys.append(Patch(facecolor="white", edgecolor=INK, hatch="...", label=stipple_label))

    heading = textwrap.fill(legend.title, 26)
    layout = _Layout.of(first, len(panels), [str(x.get_label()) for x in keys], heading)
    title = title or str(first.attrs.get("long_name", first.name or ""))
    note = note or first.attrs.get("note", "")
    figure = new_figure(title, subtitle, note, size=layout.size, automatic=False)
    dots = None if stipple is None else stipple.values
    for number, (name, panel) in enumerate(panels.items()):
        shared = figure.axes[0] if number and not is_grid(panel) else None
        above = _ABOVE if is_grid(panel) or any(panels) else 0.05
        axes = figure.axes_at(layout.panel(number, above), sharex=shared)
        panel_title(axes, name, y=1)
        if is_grid(panel):
            draw_cells(axes, panel, classes[name], colours, boundaries, dots)
        else:
            draw_bars(axes, panel, classes[name], colours, labels, legend, dots)
    if not is_grid(first):
        fit_labels(figure.axes)
    _draw_key(figure.axes_at(layout.key_place()), keys, heading)
    return figure


def _one_per_place(field: xr.DataArray) -> xr.DataArray:
    places = place_dims(field)
    if single := [dim for dim in field.dims if dim not in places and field.sizes[dim] == 1]:
        field = field.squeeze(single)
    if others := [str(dim) for dim in field.dims if dim not in places]:
        raise DrycastError(
            f"A map needs one value per place, but this also varies by {', '.join(others)}. "
            f"Choose one with .sel({others[0]}=...)."
        )
    field = field if list(field.dims) == places else field.transpose(*places)
    field = standard_grid(field, "The map")
    return field.compute() if field.chunks else field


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


class _Layout(NamedTuple):
    """In inches. Matplotlib's automatic layout is slow, and clips the labels of maps."""

    rows: int
    columns: int
    width: float  # of a panel with its labels
    height: float
    beside: float  # each panel, for those labels
    below: float
    gap: float  # before the key
    key: float  # with that gap

    @classmethod
    def of(cls, field: xr.DataArray, panels: int, keys: Sequence[str], title: str) -> Self:
        if is_grid(field):
            lat, lon = cell_edges(field)
            shape = float(np.clip(np.ptp(lat) * stretch(lat) / np.ptp(lon), 0.2, 2.0))
            columns = 1 if panels == 1 or shape < 0.45 else 3 if panels in (3, 5, 6, 9) else 2
            width = min({1: 7.5, 2: 4.6, 3: 3.5}[columns], 6.0 / shape)
            height = (width - _BESIDE) * shape + _ABOVE + _BELOW
            margins = _BESIDE, _BELOW, _BESIDE, _LEGEND_WIDTH
        else:
            columns, beside = min(panels, 2), names_width(field)
            key = 0.3 + max(text_width(title, 9), *(0.35 + text_width(x, 8.5) for x in keys))
            width = max((8.7 - key, 5.95 - key / 2)[columns - 1], beside + 3)
            height, margins = 1.0 + 0.22 * field.size, (beside, UNDER_BARS, 0.2, key)
        rows = math.ceil(panels / columns)
        return cls(rows, columns, width, max(height, (0.25 * len(keys) + 0.7) / rows), *margins)

    @property
    def size(self) -> tuple[float, float]:
        return self.columns * self.width + self.key, self.rows * self.height

    def panel(self, number: int, above: float) -> Box:
        row, column = divmod(number, self.columns)
        corner = column * self.width + self.beside, (self.rows - 1 - row) * self.height + self.below
        return *corner, self.width - self.beside, self.height - self.below - above

    def key_place(self) -> Box:
        left = self.columns * self.width + self.gap
        return left, self.below, 0.01, self.size[1] - self.below - _ABOVE


def _draw_key(axes: Axes, keys: list[Patch], title: str) -> None:
    axes.set_axis_off()
    panel_title(axes, "", y=1)
    axes.legend(
        handles=keys,
        title=literal(title),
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
