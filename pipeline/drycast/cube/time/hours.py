"""From values for hours, or for other parts of a day, to whole days.

Times are minutes since 1970, in the data's own calendar. A span is a start and an end.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import cftime
import dask.array as da
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from drycast.cube.time.calendar import Numbers
from drycast.errors import DrycastError

DAY = 1440
How = Literal["sum", "mean", "last", "minimum", "maximum"]

_EPOCH = "minutes since 1970-01-01"
_INTERVALS = np.array([minutes for minutes in range(1, DAY) if DAY % minutes == 0])
_USUAL = np.array([1, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720])


@dataclass(frozen=True)
class Days:
    """Which layers make each day, and how. A row is padded with its last layer, at no weight."""

    dates: Any
    layers: Numbers
    weights: NDArray[np.float64]
    how: How
    # Set where only the values, as they are read, can tell "sum" from "last": see `votes`.
    least: float | None = None

    def __getitem__(self, rows: Any) -> "Days":
        return replace(
            self, dates=self.dates[rows], layers=self.layers[rows], weights=self.weights[rows]
        )

    @property
    def needed(self) -> Numbers:
        """The layers that must be read."""
        return self.layers[:, -1:] if self.how == "last" and not self.least else self.layers

    def combine(self, values: NDArray[Any]) -> NDArray[np.float32]:
        """The days, from the `needed` layers in turn. A missing value makes its day missing."""
        values = values.reshape(len(self.layers), -1, *values.shape[1:])
        how = self.how
        if self.least and (verdict := is_running(votes(values, self.least))) is not None:
            how = "last" if verdict else "sum"
        if how == "last":
            days = values[:, -1]
        elif how in ("minimum", "maximum"):
            days = values.min(axis=1) if how == "minimum" else values.max(axis=1)
        else:
            days = np.einsum("dk,dk...->d...", self.weights, values)
        return np.asarray(days, np.float32)

    def of(self, values: Any) -> Any:
        """The days of a whole record with time first, lazily if it is lazy."""
        taken = values[self.needed.ravel()]
        if not isinstance(values, da.Array):
            return self.combine(taken)
        each = self.needed.shape[1]
        rows = max(1, max(values.chunks[0]) // each)
        taken = taken.rechunk({0: rows * each})
        chunks = (tuple(size // each for size in taken.chunks[0]), *taken.chunks[1:])
        meta = np.empty((0,) * values.ndim, np.float32)
        return da.map_blocks(_chunk, taken, days=self, rows=rows, chunks=chunks, meta=meta)


def _chunk(block: NDArray[Any], days: Days, rows: int, block_id: Any = None) -> NDArray[Any]:
    return days[block_id[0] * rows : (block_id[0] + 1) * rows].combine(block)


def minutes_of(dates: Any) -> Numbers:
    if dates.dtype.kind == "M":
        return np.asarray((dates.astype("datetime64[s]").astype(np.int64) + 30) // 60)
    return np.asarray(np.round(cftime.date2num(dates, _EPOCH, dates[0].calendar)), np.int64)


def dates_at(minutes: Numbers, like: Any) -> Any:
    """Dates in the calendar of the dates `like`."""
    if like.dtype.kind == "M":
        return minutes.astype("datetime64[m]").astype("datetime64[s]")
    return cftime.num2date(minutes, _EPOCH, like[0].calendar)


def interval_of(minutes: Numbers) -> int | None:
    """The usual time between stamps, if there are several a day."""
    if (minutes[1:] - minutes[:-1] >= DAY).all():
        return None
    gaps = np.diff(np.sort(minutes))
    gaps = gaps[gaps > 0]
    if not len(gaps) or (usual := int(np.sort(gaps)[(len(gaps) - 1) // 2])) > DAY * 0.55:
        return None
    # Times kept as float32 days can be minutes out.
    return int(usual if np.ptp(gaps) == 0 and usual in _INTERVALS else _nearest(usual))


def _nearest(minutes: float) -> Any:
    return _USUAL[np.abs(np.log(_USUAL / minutes)).argmin()]


def describe_interval(minutes: float) -> str:
    if minutes % 60:
        return f"{minutes:g} minutes"
    return "1 hour" if minutes == 60 else f"{minutes / 60:g} hours"


def spans_of(minutes: Numbers, interval: int, *, ending: bool) -> Numbers:
    """The interval that each stamp lies in. One on an edge starts it, or else is its `ending`."""
    starts = (minutes + (-1 if ending else 1) * max(1, interval // 10)) // interval * interval
    return np.stack([starts, starts + interval], axis=1)


def share_starts(spans: Numbers) -> bool:
    """Whether these are running totals or means, as those of a forecast are."""
    distinct = np.unique(spans, axis=0)
    return bool((np.diff(distinct[:, 0]) == 0).any())


def whole_days(spans: Numbers, how: How, like: Any, label: str) -> Days | None:
    """The days that the spans cover from end to end, if there are any.

    Of spans with one start, each counts for what it adds to the one before.
    """
    order = np.lexsort(spans.T[::-1])
    order = order[spans[order, 1] > spans[order, 0]]
    starts, ends = spans[order].T
    follows = np.diff(starts, prepend=starts[:1] - 1) == 0
    begins = np.where(follows, np.roll(ends, 1), starts)
    if len(twice := np.flatnonzero(np.append(False, begins[1:] < ends[:-1]) | (begins == ends))):
        when = str(dates_at(spans[order[twice[:1]], 0], like)[0]).replace("T", " ")[:16]
        raise DrycastError(
            f"{label} has duplicate times: more than one value for {when}. Remove the duplicates, "
            "or give one forecast at a time."
        )
    days, rows = np.unique((begins + ends) // 2 // DAY, return_inverse=True)
    whole = np.flatnonzero(np.bincount(rows, ends - begins) == DAY)
    if not len(whole):
        return None
    # Columns are in time order. The terms of a running total cancel, and are never read.
    size = (ends - starts) / DAY if how == "mean" else np.ones(len(order))
    own, earlier = np.arange(len(order)), np.flatnonzero(follows) - 1
    places = np.append(rows, rows[follows]), np.append(own, earlier)
    terms = sparse.csr_array((np.append(size, -size[earlier]), places))[whole]
    if how in ("sum", "mean"):
        terms.eliminate_zeros()
    counts = np.diff(terms.indptr)[:, None]
    column = np.arange(counts.max())
    at = terms.indptr[:-1, None] + np.minimum(column, counts - 1)
    weights = np.where(column < counts, terms.data[at], 0)
    return Days(dates_at(days[whole] * DAY, like), order[terms.indices[at]], weights, how)


def votes(values: NDArray[Any], least: float) -> NDArray[np.int64]:
    """For each day, the places that look like a running total, and those that cannot be one.

    `values` is by day and hour. Amounts under `least` may be the noise of packing.
    """
    sizes = np.abs(values.reshape(*values.shape[:2], -1))
    moves = np.diff(sizes, axis=1)
    rises, falls = np.maximum(moves, 0).sum(axis=1), np.maximum(-moves, 0).sum(axis=1)
    falling = (falls > least) & (falls > rises / 4)
    early = sizes[:, max(0, sizes.shape[1] * 3 // 4 - 1)] > least  # a late shower only rises too
    rising = (rises > least) & early & ~falling
    return np.stack([rising.sum(axis=1), falling.sum(axis=1)], axis=1)


def is_running(counted: NDArray[np.int64]) -> bool | None:
    """Whether values run on through each day, if their `votes` show it."""
    rising, falling = counted.sum(axis=0)
    return bool(rising > 2 * falling) if rising or falling else None
