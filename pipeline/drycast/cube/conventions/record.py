"""What is known of a record before its values are read, and what that comes to."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.plausibility import READ_AS
from drycast.cube.time import Days, Numbers, Step, minutes_of
from drycast.cube.units import Depth, Quantity, parse_depth, split_timing

REINTERPRETED = "reinterpreted"  # in a cube's encoding: its units or dates were not taken literally
_SAMPLE_ROWS = 64
_SAMPLE_LAYERS = 48
_ENERGY = re.compile(r"[km]?j[ /]*c?m[ *^]*-?2", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Record:
    """A variable with a layer of values for each of its `dates`, in any order."""

    label: str
    name: str
    attrs: dict[Any, Any]  # its own, with the `clues` around it
    told: str | None = None  # units that a user or a catalog gave in place of its own
    quantity: Quantity | None = None
    role: str | None = None
    dates: Any
    bounds: Numbers | None = None  # of each layer, in minutes from its date
    preliminary: NDArray[np.bool_] | None = None
    step: Step | None = None  # if it is known
    hint: Step | None = None  # for dates that are too few to show it
    cell: float | None = None  # in degrees
    # Some places of the given layers. A lazy array, which nothing may compute, has none.
    peek: Callable[[Numbers], NDArray[Any]] | None = None

    @property
    def units(self) -> str:
        return split_timing(self.told or str(self.attrs.get("units") or ""))[0]

    @property
    def timing(self) -> str | None:
        return split_timing(self.told or str(self.attrs.get("units") or ""))[1]

    @cached_property
    def depth(self) -> Depth | None:
        return parse_depth(self.units)

    @property
    def is_total(self) -> bool:
        """Whether the units are of water or energy, and name no period."""
        return not self.depth.per if self.depth else bool(_ENERGY.fullmatch(self.units))

    @cached_property
    def minutes(self) -> Numbers:
        return minutes_of(self.dates)

    @property
    def method(self) -> str | None:
        """The last thing that `cell_methods` says was done along time."""
        text = re.sub(r"\(.*?\)", "", str(self.attrs.get("cell_methods", "")).lower())
        methods = re.findall(r"\b(?:\w*time|t|days?|month):\s*(?:\w+:\s*)*(\w+)", text)
        return (
            {"max": "maximum", "min": "minimum"}.get(methods[-1], methods[-1]) if methods else None
        )

    def sample(self) -> NDArray[Any]:
        """Values from all over the record, with none missing. There may be none."""
        if self.peek is None:
            return np.empty(0)
        layers = np.random.default_rng(0).permutation(len(self.dates))[:_SAMPLE_LAYERS]
        values = self.peek(np.sort(layers))
        return np.asarray(values[np.isfinite(values)], np.float64)

    def per(self, period: str) -> str:
        """The units as a rate."""
        return f"{self.units}/{period}" if self.depth else f"{self.units} {period}-1"


def sample_rows(size: int) -> slice:
    """The part of a record's first dimension of places that `peek` reads."""
    start = max(0, (size - _SAMPLE_ROWS) // 2)
    return slice(start, start + _SAMPLE_ROWS)


@dataclass
class Meaning:
    """How to read a record. Each convention that applies adds to it."""

    units: str
    days: Days | None = None  # if layers must be combined
    step: Step = "day"
    # For each step in order, its layer or its row of `days`. See `stamp_steps`.
    order: xr.DataArray = field(init=False)
    remarks: list[str] = field(default_factory=list)  # a few words each, shown with the units
    notes: list[str] = field(default_factory=list)
    reinterpreted: bool = False

    @property
    def encoding(self) -> dict[str, Any]:
        remarks = f" ({'; '.join(self.remarks)})" if self.remarks else ""
        changed = {REINTERPRETED: True} if self.reinterpreted else {}
        return {READ_AS: (self.units or "1") + remarks} | changed
