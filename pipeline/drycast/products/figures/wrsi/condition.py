"""The map that opens a bulletin: how each place stands, in words."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from drycast.cube.space import cell_edges, is_grid
from drycast.cube.time import dekad_number, step_number
from drycast.forecasts.wrsi import Condition, on_land
from drycast.products.drawing import INK, NO_DATA, class_colours, literal, new_figure, swatch
from drycast.products.figures.wrsi.captions import season_headings
from drycast_kernels.wrsi import Status


class Look(NamedTuple):
    words: str
    colour: str


# Alerts are strong and warm, and all else is pale.
_LOOKS = {
    Condition.NO_START: Look("Sowing rains failed", "#24102E"),
    Condition.CROP_FAILURE: Look("Crop failure expected", "#D0281B"),
    Condition.VERY_LATE: Look("Sowing rains very late", "#7A1F45"),
    Condition.CROP_BELOW_NORMAL: Look("Below-normal crop expected", "#F58A33"),
    Condition.LITTLE_RAIN: Look("Rain well below normal", "#FDDC7A"),
    Condition.NO_ALERT: Look("Started, no alert", "#DDEBE6"),
    Condition.OVERDUE: Look("Start overdue, no alert", "#E6C3CE"),
    Condition.AWAITING_CONFIRMATION: Look("Start awaits confirmation", "#E4DCC3"),
    Condition.NOT_STARTED: Look("Yet to start", "#FAF8F3"),
    Condition.NO_RECORD: Look("Too few past years to judge", "#9A9A9A"),
    Condition.NO_SEASON: Look("Often no season here", "#B3AE9A"),
    Condition.NO_DATA: Look("No data", NO_DATA),
}
_ONCE_OVER = {
    Condition.CROP_FAILURE: "Crop failure",
    Condition.CROP_BELOW_NORMAL: "Below-normal crop",
    Condition.NO_ALERT: "No alert",
}


def is_over(result: xr.Dataset) -> bool:
    """Not while crops that lack data may be growing in a quarter of the places."""
    status, (first, last) = result["status"], result.attrs["window"]
    seen = step_number(result.attrs["as_of"], "dekad") - dekad_number(result.attrs["season"], first)
    unknown = (status == Status.MISSING_INPUT) & (seen < (last - first) % 36 + result["lgp"] - 1)
    usual = result["no_start_share"].notnull()
    growing = status.isin([Status.IN_PROGRESS, Status.YET_TO_START]).any()
    return not (growing or 4 * (unknown & usual).sum() >= max(usual.sum(), 1))


def condition_looks(result: xr.Dataset) -> dict[int, Look]:
    """Worst first."""
    past = _ONCE_OVER if is_over(result) else {}
    return {state: x._replace(words=past.get(state, x.words)) for state, x in _LOOKS.items()}


class Shown(NamedTuple):
    """Districts' shapes, or stations' points, worst first."""

    names: Sequence[str]
    shapes: Sequence[Any]
    conditions: Sequence[int]


def condition_map(
    result: xr.Dataset,
    shown: Shown | None,
    amounts: Mapping[int, str],
    borders: Sequence[Any],
    named: int,
) -> Figure:
    """Of the places `shown`, or else of the cells. The first few are `named`.

    `amounts` are the conditions that occur, each with how much of it there is.
    """
    looks, box = condition_looks(result), map_box(result, shown.shapes if shown else [])
    stretch = 1 / max(np.cos(np.radians((box[1] + box[3]) / 2)), 0.2)
    tall = np.clip(5.6 * stretch * (box[3] - box[1]) / (box[2] - box[0]), 4, 6)
    unplaced = int(shapely.is_empty(shown.shapes).sum()) if shown else 0
    look = season_headings(
        result, f"{unplaced} not shown, for lack of coordinates" * bool(unplaced)
    )
    figure = new_figure("Where the season is in trouble", **look, size=(9, tall))
    axes, key = figure.subplots(1, 2, width_ratios=[5.8, 3.2])
    if shown:
        _draw_places(axes, shown, looks, named)
    else:
        lat, lon = cell_edges(result)
        classes = (result["condition"] - Condition.NO_DATA).where(on_land(result))
        colours = class_colours([looks[state].colour for state in sorted(looks)])
        axes.pcolorfast(lon, lat, classes.transpose("lat", "lon").values, **colours)
    lines = [shapely.get_coordinates(x) for x in borders]
    axes.add_collection(LineCollection(lines, colors=INK, linewidths=0.5))
    axes.set(xlim=box[::2], ylim=box[1::2], aspect=stretch, xticks=[], yticks=[])
    axes.spines[:].set_color("#DDE1E4")

    keys: list[Any] = [
        swatch(looks[x].colour, f"{looks[x].words} ({n})") for x, n in amounts.items()
    ]
    worst = [f"{n}  {name:.40}" for n, name in enumerate(shown.names[:named] if shown else [], 1)]
    keys += [Line2D([], [], linestyle="", label=literal(x)) for x in [" "] * bool(worst) + worst]
    key.legend(handles=keys, loc="center left", frameon=False, fontsize=9, handleheight=1.3)
    key.set_axis_off()
    return figure


def map_box(result: xr.Dataset, shapes: Sequence[Any]) -> tuple[float, float, float, float]:
    """West, south, east and north: around the `shapes` as far as a grid goes, or else its land."""
    if is_grid(result):
        land, (lat, lon) = on_land(result), cell_edges(result)
        rows, columns = (np.flatnonzero(land.any(dim).values) for dim in ("lon", "lat"))
        box = np.array([lon[columns[0]], lat[rows[0]], lon[columns[-1] + 1], lat[rows[-1] + 1]])
        if len(shapes):
            within = np.clip(shapely.total_bounds(shapes).reshape(2, 2), box[:2], box[2:]).ravel()
            box = within if (within[2:] > within[:2]).all() else box
        rim = 0.02 * (box[2:] - box[:2]).max()
    else:
        box = shapely.total_bounds(shapes)
        middle, halves = (box[:2] + box[2:]) / 2, (box[2:] - box[:2]) / 2
        halves = np.maximum(halves, 0.6 * halves.max())  # a line of stations needs land beside it
        box = np.append(middle - halves, middle + halves)
        rim = max(0.12 * (box[2:] - box[:2]).max(), 0.1)
    west, south, east, north = (box + np.array([-rim, -rim, rim, rim])).tolist()
    return west, south, east, north


def _draw_places(axes: Axes, shown: Shown, looks: Mapping[int, Look], named: int) -> None:
    colours = [looks[state].colour for state in shown.conditions]
    points = shapely.bounds(shapely.point_on_surface(shown.shapes))[:, :2]  # NaN for no place
    if dots := shapely.get_dimensions(shown.shapes[0]) == 0:
        size = 110 if len(points) < 100 else 30
        x, y = points[::-1].T
        axes.scatter(x, y, s=size, c=colours[::-1], edgecolors=INK, linewidths=0.6)
    else:
        paths = [_path(shape) for shape in shown.shapes]
        axes.add_collection(PathCollection(paths, facecolors=colours, edgecolors="#999999", lw=0.3))
    badge = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "lw": 0.6}
    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 7.5, "bbox": badge}
    for number, point in reversed(list(enumerate(points[:named], 1))):
        axes.annotate(str(number), point, (9 * dots,) * 2, textcoords="offset points", **style)


def _path(shape: Any) -> Path:
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shape)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(x), closed=True) for x in rings))
