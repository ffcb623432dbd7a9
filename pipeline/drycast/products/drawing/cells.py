"""A grid's cells in the colours of their classes, with borders, in no more detail than shows."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from drycast.cube.space import Box, cell_edges, is_regular
from drycast.io.opening import Shapes
from drycast.products.drawing.captions import degrees
from drycast.products.drawing.figure import FAINT, INK, class_colours

_BORDER_DETAIL = 4000  # steps across a map, each a quarter of a pixel or less


def stretch(lat: NDArray[Any]) -> float:
    """How much longer a degree of latitude is than one of longitude, mid-map."""
    return 1 / max(math.cos(math.radians((lat[0] + lat[-1]) / 2)), 0.2)


def draw_cells(
    axes: Axes,
    field: xr.DataArray,
    classes: NDArray[Any],
    colours: Sequence[str],
    boundaries: Shapes | None,
    dots: NDArray[Any] | None,
) -> None:
    lat, lon = cell_edges(field)
    style = class_colours(colours)
    axes.tick_params(labelsize=7.5, color=FAINT, labelcolor=FAINT)
    if is_regular(field):
        rows, columns = map(_under_pixels, classes.shape, axes.bbox.size[::-1])
        style |= {"interpolation": "nearest", "interpolation_stage": "data", "origin": "lower"}
        axes.imshow(classes[rows][:, columns], extent=(lon[0], lon[-1], lat[0], lat[-1]), **style)
    else:
        axes.pcolormesh(lon, lat, classes, **style)
    if dots is not None:
        stride = max(1, max(dots.shape) // 60)
        rows, columns = np.nonzero(dots[::stride, ::stride])
        x, y = field["lon"].values[::stride][columns], field["lat"].values[::stride][rows]
        axes.scatter(x, y, s=3, color=INK, linewidths=0)
    if boundaries is not None:
        lines = _outlines(_Same(boundaries), (lon[0], lat[0], lon[-1], lat[-1]))
        axes.add_collection(LineCollection(lines, colors=INK, linewidths=0.5), autolim=False)
    axes.set(xlim=(lon[0], lon[-1]), ylim=(lat[0], lat[-1]), aspect=stretch(lat))
    for axis, signs in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda x, _, signs=signs: degrees(x, signs)))


def _under_pixels(cells: int, pixels: float) -> NDArray[Any]:
    """The cell at the centre of each pixel, or every cell if there are fewer."""
    count = min(cells, math.ceil(pixels))
    return ((np.arange(count) + 0.5) * cells / count).astype(int)


class _Same:
    """Shapes as a key, by identity."""

    def __init__(self, shapes: Shapes) -> None:
        self.geometries = shapes.geometries

    def __hash__(self) -> int:
        return id(self.geometries)

    def __eq__(self, other: object) -> bool:
        return hash(self) == hash(other)


@lru_cache(1)  # a report's maps all have the same
def _outlines(boundaries: _Same, box: Box) -> list[NDArray[Any]]:
    shapes, (west, south, east, north) = boundaries.geometries, box
    lines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    detail = max(east - west, north - south) / _BORDER_DETAIL
    return [
        shapely.get_coordinates(part.simplify(detail, preserve_topology=False))
        + np.array([turn, 0])
        for turn in (-360, 0, 360)
        for part in shapely.get_parts(
            shapely.clip_by_rect(lines, west - turn, south, east - turn, north)
        )
    ]
