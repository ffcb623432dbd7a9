"""A bar for each station, in the colours of its class."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from drycast.catalog import Legend
from drycast.products.drawing.classes import value_texts
from drycast.products.drawing.figure import FAINT, literal, tidy
from drycast.products.drawing.fonts import text_width

CLASSES = "classes"  # the units of a field whose numbers only stand for a legend's words
UNDER_BARS = 0.5  # inches for their axis
_LETTERS = 8  # points


def names_width(field: xr.DataArray) -> float:
    """The inches that the stations' names need, left of their bars."""
    return 0.22 + max(text_width(name, _LETTERS) for name in _names(field))


def draw_bars(
    axes: Axes,
    field: xr.DataArray,
    classes: NDArray[Any],
    colours: Sequence[str],
    labels: Sequence[str],
    legend: Legend,
    dots: NDArray[Any] | None,
) -> None:
    values, classes = np.atleast_1d(field.values), np.atleast_1d(classes)
    coded = field.attrs.get("units") == CLASSES
    valued = (classes < len(legend.colours)) & (not coded)
    tidy(axes, legend.title).grid(False)
    bars = axes.barh(
        range(len(values)),
        np.where(valued, values, float(coded)),
        color=[colours[n] for n in classes],
        edgecolor=FAINT,
        linewidth=0.5,
        tick_label=[literal(name) for name in _names(field)],
    )
    numbers = value_texts(values, legend)
    said = [x if ok else labels[n] for x, ok, n in zip(numbers, valued, classes, strict=True)]
    style: dict[str, Any] = {"fontsize": _LETTERS, "annotation_clip": False}
    axes.bar_label(bars, [literal(text) for text in said], padding=3, **style)
    for bar, dotted in zip(bars, np.atleast_1d(False if dots is None else dots), strict=False):
        bar.set_hatch("..." if dotted else "")
    axes.margins(x=2 if coded else 0.15)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_visible(not coded)
    axes.spines["bottom"].set_visible(not coded)
    axes.invert_yaxis()
    tall = axes.bbox.height / axes.figure.dpi
    axes.xaxis.set_label_coords(0.5, -0.27 / tall)
    axes.yaxis.set_label_coords(0, 0)  # it has none, and finding its place would be slow


def fit_labels(panels: Sequence[Axes]) -> None:
    """Make room for the words that stand in place of a bar, right of zero."""
    words = [x.get_text() for axes in panels for x in axes.texts if x.xy[0] == 0]  # type: ignore[attr-defined]
    wanted = 0.1 + max((text_width(x, _LETTERS) for x in words), default=0)
    share = min(wanted * panels[0].figure.dpi / panels[0].bbox.width, 0.7)
    left, right = panels[0].get_xlim()
    if words and right < share * (right - left):
        panels[0].set_xlim(left, -left * share / (1 - share))


def _names(field: xr.DataArray) -> list[str]:
    return (
        [*map(str, np.atleast_1d(field["station"].values))] if "station" in field.coords else [""]
    )
