"""A map with one colour for each district."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from drycast.catalog import Legend
from drycast.cube.space import Zones
from drycast.products.drawing import (
    FAINT,
    INK,
    NO_DATA,
    Overlay,
    class_labels,
    classify,
    literal,
    new_figure,
    swatch,
)

_WIDTH, _KEY = 6.0, 3.2  # inches


def district_map(
    values: xr.DataArray,
    zones: Zones,
    *,
    legend: Legend,
    overlays: Sequence[Overlay] = (),
    numbered: Sequence[str] = (),
    **headings: Any,
) -> Figure:
    """`values` by district, with the `numbered` ones named beside the map, in that order."""
    shapes = dict(zip(*zones, strict=True))
    drawn = np.array([shapes[name] for name in values["district"].values], object)
    west, south, east, north = shapely.total_bounds(drawn)
    stretch = 1 / max(np.cos(np.radians((south + north) / 2)), 0.2)
    colours = [*legend.colours, *(cover.colour for cover in overlays), NO_DATA]
    labels = [*class_labels(legend), *(cover.label for cover in overlays), "no value"]
    classes = classify(values, legend, overlays)

    least = 0.25 * (len(labels) + len(numbered)) + 1
    height = np.clip(_WIDTH * stretch * (north - south) / (east - west), least, max(least, 6.5))
    figure = new_figure(**headings, size=(_WIDTH + _KEY, height))
    axes, key = figure.subplots(1, 2, width_ratios=(_WIDTH, _KEY))
    detail = max(east - west, north - south) / 1500  # under a pixel
    outlines = [_outline(shape, detail) for shape in shapely.simplify(drawn, detail)]
    fills = [colours[n] for n in classes]
    axes.add_collection(PathCollection(outlines, fc=fills, ec=FAINT, linewidths=0.3))
    axes.set(xlim=(west, east), ylim=(south, north), aspect=stretch)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for number, name in enumerate(numbered, 1):
        x, y = shapely.get_coordinates(shapely.point_on_surface(shapes[name]))[0]
        axes.text(x, y, str(number), ha="center", va="center", weight="bold", path_effects=halo)

    extra = [n for n in range(len(legend.colours), len(colours)) if n in classes]
    keys = [swatch(colours[n], labels[n]) for n in [*reversed(range(len(legend.colours))), *extra]]
    style: dict[str, Any] = {"frameon": False, "fontsize": 8.5, "title_fontsize": 9}
    key.legend(
        handles=keys, title=literal(legend.title), loc="upper left", alignment="left", **style
    )
    listed = "\n".join(f"{n}  {name[:36]}" for n, name in enumerate(numbered, 1))
    key.text(0.05, 0.02, literal(listed), color=INK, fontsize=9.5, linespacing=1.5, va="bottom")
    for each in (axes, key):
        each.set_axis_off()
    return figure


def _outline(shape: Any, detail: float) -> Path:
    """Without the holes narrower than `detail`, which joining two shapes leaves between them."""
    rings = []
    for polygon in shapely.orient_polygons(shapely.get_parts(shapely.get_parts(shape))):
        if isinstance(polygon, shapely.Polygon) and not polygon.is_empty:
            wide = [x for x in polygon.interiors if shapely.Polygon(x).area > detail * x.length]
            rings += [polygon.exterior, *wide]
    return Path.make_compound_path(*(Path(shapely.get_coordinates(x), closed=True) for x in rings))
