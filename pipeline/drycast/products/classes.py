"""From values to the classes of a legend."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.catalog import Legend

NO_DATA = "#D9D9D9"


class Overlay(NamedTuple):
    """Cells drawn in a colour of their own, whatever their value: no start, dry season."""

    label: str
    where: xr.DataArray
    colour: str


def class_labels(legend: Legend) -> list[str]:
    edges = [f"{edge:g}".replace("-", "\N{MINUS SIGN}") for edge in legend.breaks]
    below, above = ("≤", ">") if legend.upper_inclusive else ("<", "≥")
    between = [f"{a} to {b}" for a, b in pairwise(edges)]
    labels = list(legend.labels or [f"{below} {edges[0]}", *between, f"{above} {edges[-1]}"])
    if legend.ends:
        labels[0], labels[-1] = f"{labels[0]}  {legend.ends[0]}", f"{labels[-1]}  {legend.ends[1]}"
    return labels


def classify(field: xr.DataArray, legend: Legend, overlays: Sequence[Overlay] = ()) -> NDArray[Any]:
    """Each place's class: the legend's, then one per overlay, then one for no data."""
    values = np.asarray(field.values, np.float32)
    if legend.rounded:
        values = np.floor(values + 0.5)
    breaks = np.asarray(legend.breaks, np.float32)
    classes = np.searchsorted(breaks, values, side="left" if legend.upper_inclusive else "right")
    classes = np.where(np.isnan(values), len(legend.colours) + len(overlays), classes)
    for number, overlay in enumerate(overlays, len(legend.colours)):
        covered = overlay.where.broadcast_like(field).transpose(*field.dims).values
        classes = np.where(covered, number, classes)
    return classes
