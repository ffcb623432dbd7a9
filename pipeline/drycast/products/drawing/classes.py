"""From values to the classes of a legend."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast import catalog
from drycast.catalog import Legend
from drycast.cube import meanings

NO_DATA = "#C4C4C4"
_REASON_COLOURS = ("#8A7F6B", "#4A4A4A", "#C060F0", "#6F7B85")
_LEGENDS = {"spei": "spi", "z": "palmer-z"}
_LEGENDS |= dict.fromkeys(("pdsi", "pdsi_realtime", "phdi", "pmdi"), "palmer")


class Overlay(NamedTuple):
    """Cells drawn in a colour of their own, whatever their value: no start, dry season."""

    label: str
    where: xr.DataArray
    colour: str


def reason_overlays(status: xr.DataArray) -> list[Overlay]:
    """A colour for each reason in a CF flag, other than 0 and data that are simply missing."""
    status = status.compute()
    reasons = [
        (meaning.replace("_", " "), status == value)
        for value, meaning in meanings(status).items()
        if value and not meaning.startswith("missing")
    ]
    return [
        Overlay(said, where, _REASON_COLOURS[number % len(_REASON_COLOURS)])
        for number, (said, where) in enumerate(reasons)
    ]


def legend_of(values: xr.DataArray, legend: str | Legend | None) -> Legend:
    """An index's own, unless another is named."""
    name = str(values.name)
    legend = legend or _LEGENDS.get(name, name.replace("_", "-"))
    return catalog.legend(legend) if isinstance(legend, str) else legend


def class_labels(legend: Legend) -> list[str]:
    edges = [f"{edge:g}".replace("-", "\N{MINUS SIGN}") for edge in legend.breaks]
    below, above = ("≤", ">") if legend.upper_inclusive else ("<", "≥")
    below = "≤" if legend.outward and legend.breaks[0] < 0 else below
    between = [f"{a} to {b}" for a, b in pairwise(edges)]
    labels = list(legend.labels or [f"{below} {edges[0]}", *between, f"{above} {edges[-1]}"])
    if legend.ends:
        labels[0], labels[-1] = f"{labels[0]}  {legend.ends[0]}", f"{labels[-1]}  {legend.ends[1]}"
    return labels


def _class_of(values: NDArray[np.float32], legend: Legend) -> NDArray[Any]:
    if legend.rounded:
        values = np.floor(values + 0.5)
    breaks = np.asarray(legend.breaks, np.float32)
    closing = legend.upper_inclusive | (legend.outward & (breaks < 0))
    starts = np.where(closing, np.nextafter(breaks, np.float32(np.inf)), breaks)
    passed = ((values >= start).view(np.uint8) for start in starts)  # quicker than a search
    return np.asarray(sum(passed, np.zeros(np.shape(values), np.int16)))


def value_texts(values: NDArray[Any], legend: Legend) -> list[str]:
    """As many digits as the classes call for, and more where 49.6 would pass for 50."""
    width = np.median(np.diff(legend.breaks)) if len(legend.breaks) > 1 else 1
    known = values[np.isfinite(values)]
    whole = width >= 5 or (width >= 1 and (known == known.round()).all())
    usual = 0 if whole else 1 if width >= 1 else 2

    def text(value: np.float32) -> str:
        for digits in range(usual, 10):
            shown = round(float(value), digits) + 0.0  # never -0
            if np.ptp(_class_of(np.array([value, shown], np.float32), legend)) == 0:
                break
        return f"{shown:.{digits}f}"

    return [text(value) for value in values.astype(np.float32)]


def classify(field: xr.DataArray, legend: Legend, overlays: Sequence[Overlay] = ()) -> NDArray[Any]:
    """Each place's class: the legend's, then one per overlay, then one for no data."""
    values = np.asarray(field.values, np.float32)
    classes = _class_of(values, legend)
    classes[np.isnan(values)] = len(legend.colours) + len(overlays)
    for number, overlay in enumerate(overlays, len(legend.colours)):
        where = overlay.where
        if not (
            where.dims == field.dims
            and where.indexes.keys() == field.indexes.keys()
            and all(x.equals(field.indexes[dim]) for dim, x in where.indexes.items())
        ):
            where = where.broadcast_like(field).transpose(*field.dims)
        classes[where.values.astype(bool)] = number
    return classes
