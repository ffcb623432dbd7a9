"""A map for the page's script, small enough to send, and the library that draws it."""

import base64
import importlib.util
import json
import math
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from drycast.cube.space import Box, cell_edges, is_grid
from drycast.errors import DrycastError

_MOST_CELLS = 1_500_000  # that a phone should paint
_MOST_CORNERS = 30_000  # of the districts, and of the borders


class MapLayer(NamedTuple):
    group: str
    title: str
    caption: str
    key: Sequence[tuple[str, str, str | None]]  # a colour, its meaning, and how much has it
    readings: Sequence[tuple[str, str]]  # a colour, and what the pointer reads there
    codes: xr.DataArray | None  # each place's reading, from 1; none to colour the districts


def plotting_library() -> str:
    """BokehJS with its licence, from Bokeh's files: importing Bokeh would take a second."""
    package = importlib.util.find_spec("bokeh")
    if package is None or package.origin is None:
        raise DrycastError("The bulletin's map needs Bokeh. Install it: pip install bokeh")
    folder = Path(package.origin).parent / "server" / "static" / "js"
    files = folder / "bokeh.min.js", folder / "bokeh-api.min.js"
    return "\n".join(x.read_text("utf-8") for x in files).replace("</script", r"<\/script")


def packed(codes: ArrayLike) -> str:
    """16-bit numbers as text. The low bytes go before the high ones, which compresses better."""
    planes = np.ascontiguousarray(codes, "<u2").reshape(-1, 1).view(np.uint8).T
    zipper = zlib.compressobj(strategy=zlib.Z_RLE)  # maps have runs, but few repeats
    return base64.b64encode(zipper.compress(planes.tobytes()) + zipper.flush()).decode()


def near(shapes: Any, like: xr.Dataset) -> NDArray[Any]:
    """Moved by whole turns to the longitudes of `like`, which may run on past 180."""
    if not like["lon"].count():
        return np.array(shapes)
    middle = float(like["lon"].min() + like["lon"].max()) / 2

    def moved(part: Any) -> Any:
        turns = round((middle - sum(part.bounds[::2]) / 2) / 360) if not part.is_empty else 0
        return (
            shapely.transform(part, lambda xy: xy + np.array([360 * turns, 0])) if turns else part
        )

    def whole(shape: Any) -> Any:
        if (
            isinstance(shape, shapely.MultiPolygon)
            and not (abs(np.array(shape.bounds[::2]) - middle) <= 180).all()
        ):
            return shapely.MultiPolygon([moved(part) for part in shape.geoms])
        return moved(shape)

    return np.array([whole(shape) for shape in shapes])


def outlines(shapes: NDArray[Any], box: Box) -> list[Any]:
    """The lines of borders in and around the `box`."""
    lines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    rim = max(box[2] - box[0], box[3] - box[1]) / 2
    parts = shapely.get_parts(shapely.clip_by_rect(lines, *(box + rim * np.array([-1, -1, 1, 1]))))
    return list(parts[shapely.get_dimensions(parts) == 1])


def interactive_map(
    layers: Sequence[MapLayer],
    box: Box,
    shapes: Sequence[Any],
    borders: Sequence[Any],
    stations: Sequence[Any],
    room: int,
) -> dict[str, Any]:
    """`shapes` are those of the places to choose from, and `stations` the points of the layers.

    A grid is thinned if that is needed to fit in `room` bytes.
    """
    span = max(box[2] - box[0], box[3] - box[1])
    digits = max(2, math.ceil(-math.log10(span / 5000)))
    areas = [x for x in shapes if shapely.get_dimensions(x) == 2]
    drawn = {
        "box": box,
        "labels": _points(shapely.point_on_surface(shapes), digits + 1),
        "shapes": _lines(areas, span, digits),
        "borders": [line for lines in _lines(borders, span, digits) for line in lines],
    }
    like = next(x.codes for x in layers if x.codes is not None)
    if is_grid(like):
        return drawn | _grid(layers, like, max(room - bytes_of(drawn), room // 10))
    placed = {
        "names": list(map(str, like["station"].values)),
        "points": _points(stations, digits + 1),
    }
    return drawn | {"layers": [_sent(x, ...) for x in layers], "stations": placed}


def bytes_of(data: Any) -> int:
    return len(json.dumps(data, separators=(",", ":")))


def _grid(layers: Sequence[MapLayer], like: xr.DataArray, room: int) -> dict[str, Any]:
    """Even cells from the south-west, and as few of them left out as the page's size allows."""
    lat, lon = cell_edges(like)
    every = math.ceil(math.sqrt(like.size / _MOST_CELLS))
    while True:
        rows, columns = _sampled(lat, every), _sampled(lon, every)
        sent = [_sent(layer, np.ix_(rows, columns)) for layer in layers]
        if bytes_of(sent) <= room or every > max(like.shape):
            grid = {"rows": len(rows), "columns": len(columns), "every": every}
            return {"layers": sent, "grid": grid | {"box": [lon[0], lat[0], lon[-1], lat[-1]]}}
        every += 1


def _sampled(edges: NDArray[Any], every: int) -> NDArray[Any]:
    """The cell at the centre of each even step."""
    count = min(round(np.ptp(edges) / np.diff(edges).min()), 4 * (len(edges) - 1))
    steps = np.linspace(edges[0], edges[-1], math.ceil(count / every) + 1)
    return np.asarray(np.searchsorted(edges, (steps[:-1] + steps[1:]) / 2) - 1)


def _sent(layer: MapLayer, cells: Any) -> dict[str, Any]:
    codes = None if layer.codes is None else packed(layer.codes.values[cells])
    return layer._asdict() | {"codes": codes}


def _points(points: Any, digits: int) -> list[Any]:
    return [None if x.is_empty else [round(x.x, digits), round(x.y, digits)] for x in points]


def _lines(shapes: Sequence[Any], span: float, digits: int) -> list[list[list[list[float]]]]:
    """The x and y of each ring or line of each shape, with less detail until they are few."""
    parts, owner = shapely.get_parts(np.array(shapes, object), return_index=True)
    areas = shapely.get_dimensions(parts) == 2
    size = shapely.length(parts)
    largest = np.zeros(len(shapes))
    np.maximum.at(largest, owner, size)
    for tolerance in span / 4000 * 2.0 ** np.arange(9):
        kept = (size > 6 * tolerance) | (areas & (size == largest[owner]))
        simple = shapely.simplify(parts[kept], tolerance)
        if shapely.get_num_coordinates(simple).sum() <= _MOST_CORNERS:
            break
    found: list[list[Any]] = [[] for _ in shapes]
    for number, part in zip(owner[kept], simple, strict=True):
        for line in shapely.get_rings(part) if part.geom_type == "Polygon" else [part]:
            found[number].append(shapely.get_coordinates(line).round(digits).T.tolist())
    return found
