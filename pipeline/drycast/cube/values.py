"""Fill values, unit conversion and impossible values, dealt with where the data are read anyway."""

from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize

from drycast.cube import unaligned
from drycast.cube.plausibility import LONGEST, MOST_REFET_A_DAY, judge, wrong_sign
from drycast.cube.pooling import Pool
from drycast.cube.tally import Block, Tally, along
from drycast.cube.time import Step, days_in_step, year_of
from drycast.cube.units import AMOUNTS, Quantity, conversion, units_advice
from drycast.errors import DrycastError, warn

_FILLS = (-99999.99, -99999.0, -32768.0, -32767.0, -9999.9, -9999.0, -999.9, -999.0, -99.99, -99.9)
_HUGE = 1e19  # netCDF's default fill, the models' 1e20 and GDAL's -3.4e38 lie beyond
# Codes that stand for missing data only where, in the cube's units, no weather comes near them.
_HIGH_FILLS = [10**n - less for n in range(2, 7) for less in (1, 0.1, 0.01)] + [32767, 65535]
# A little above the world records, in mm and °C.
_MOST_RAIN: dict[Step, float] = {"day": 2000, "pentad": 5500, "dekad": 7000, "month": 10000}
_COLDEST, _HOTTEST = -95, 65
# In mm a day below zero: rounding in rain, and dew in RefET.
_NOISE = {"precip": 0.01, "refet": 1.0}
_WET_YEAR = 250.0


def clean_values(data: xr.DataArray, cleaning: "Cleaning", *, judging: bool) -> xr.DataArray:
    """`data` in the cube's units as float32, with NaN for fills. Time is its first dimension."""
    return _by_block(cleaning.block, data, cleaning, pooled=judging)


def judged_again(part: xr.DataArray, whole: xr.DataArray, label: str) -> xr.DataArray:
    """A `part` of a lazy cube. If it leaves blocks unread, the whole never gets its verdict."""
    quantity, step = whole.attrs.get("quantity"), whole.attrs.get("step")
    if quantity not in AMOUNTS or not whole.chunks or whole.data.npartitions == 1:
        return part
    if part.shape[1:] == whole.shape[1:] and part.data.numblocks == whole.data.numblocks:
        return part
    cleaning = Cleaning("mm", quantity, step, label)  # type: ignore[arg-type]
    return _by_block(cleaning.judged, part, cleaning, pooled=True)


def _by_block(function: Any, data: xr.DataArray, *token: Any, pooled: bool) -> xr.DataArray:
    time, lat = along(data, "time"), along(data, "lat")
    if not unaligned.is_lazy(data.variable):
        values = function(data.values, time, lat, Pool("", 1) if pooled else None)
        return unaligned.copy(data, values)

    def in_blocks(values: Block) -> Any:
        sizes = zip(data.data.chunks, values.shape, strict=True)
        return da.from_array(values, tuple(own if size > 1 else 1 for own, size in sizes))

    name = f"checked-{tokenize(data.data, function.__name__, *token, time, lat, pooled)}"
    pool = Pool(name, data.data.npartitions) if pooled else None
    arrays, meta = (data.data, in_blocks(time), in_blocks(lat)), np.empty((0,) * data.ndim, "f4")
    return data.copy(
        deep=False, data=da.map_blocks(function, *arrays, pool=pool, name=name, meta=meta)
    )


def mask_fills(block: Block) -> Block:
    """`block` as float32, with NaN for the usual fill values, which many files do not declare."""
    return _without_fills(block)[0]


def _without_fills(block: Block) -> tuple[Block, float, float]:
    """The masked block, which is a copy only if it must be, and its lowest and highest value."""
    with np.errstate(over="ignore"):
        block = np.asarray(block).astype(np.float32, copy=False)
    low, high = _extremes(block)
    if low < -_HUGE or high > _HUGE:
        block = np.where(np.abs(block) > _HUGE, np.nan, block)
        low, high = _extremes(block)
    for fill in _FILLS:
        below, above = fill * (1 + 1e-6), fill * (1 - 1e-6)
        if low <= above and (missing := (block >= below) & (block <= above)).any():
            block = np.where(missing, np.nan, block)
            low, high = _extremes(block)
    return block, low, high


def _extremes(block: Block) -> tuple[float, float]:
    low, high = (end.reduce(block, axis=None, initial=np.nan) for end in (np.fmin, np.fmax))
    return float(low), float(high)


def _sums(block: Block, starts: Block, ends: Block) -> Block:
    """The sum of each run of steps."""
    length = ends[0] - starts[0]
    if (ends - starts == length).all() and (starts[1:] == ends[:-1]).all():
        return np.asarray(block[starts[0] : ends[-1]].reshape(-1, length, *block.shape[1:]).sum(1))
    return np.stack([block[a:b].sum(axis=0) for a, b in zip(starts, ends, strict=True)])


@dataclass(frozen=True)
class Cleaning:
    """The way from a source's values to a cube's. Units that do not fit are refused at once."""

    units: str
    quantity: Quantity
    step: Step
    label: str

    def __post_init__(self) -> None:
        conversion(self.units, self.quantity, self.step, np.ones(1, np.int64), self.label)

    def block(
        self, block: Block, time: Block, lat: Any, pool: Pool | None = None, block_id: Any = None
    ) -> Block:
        """One block, with time first, cleaned and checked. It is never changed in place."""
        block, low, high = _without_fills(block)
        time = time.ravel()
        days = days_in_step(time, self.step)
        factor, offset = conversion(self.units, self.quantity, self.step, days, self.label)
        if codes := [code for code in self._high_fills() if code <= high * (1 + 1e-6)]:
            block = self._without(codes, block)
            low, high = _extremes(block)
        given = block
        if offset or (factor != 1).any():
            block = block * factor.astype(np.float32).reshape(-1, *[1] * (block.ndim - 1))
            block += np.float32(offset)
            low, high = _extremes(block)
        if self.quantity == "temperature" and (low < _COLDEST or high > _HOTTEST):
            raise self._impossible(f"temperature of {low if low < _COLDEST else high:.6g} °C")
        if self.quantity not in AMOUNTS:
            return block
        if low < -_NOISE[self.quantity] * LONGEST[self.step]:
            raise self._negative(given if factor[0] > 0 else -given, low)
        if high > self._most:
            raise self._impossible(f"{high:.6g} mm in a {self.step}")
        if low < 0 and high <= 0 and days.sum() >= 360 and not (np.abs(lat) > 60).any():
            raise wrong_sign(
                self.label, self.quantity, self.units
            )  # for those who read only part of a record
        if pool:
            self._judge(Tally.of(block, time, lat, self.step, high, days), pool, block_id)
        if self.quantity == "precip" and low <= 0:
            self._doubt_zeros(block, days, year_of(time))
        return np.maximum(block, 0) if low < 0 else block

    def judged(
        self, block: Block, time: Block, lat: Any, pool: Pool, block_id: Any = None
    ) -> Block:
        """`block` itself, which is already clean."""
        self._judge(Tally.of(block, time, lat, self.step), pool, block_id)
        return block

    def _judge(self, tally: Tally, pool: Pool, block_id: Any) -> None:
        """The whole record is judged when its last block joins the `pool`."""
        if whole := pool.add(block_id, tally):
            judge(whole, self.quantity, self.step, self.units, self.label)

    @property
    def _most(self) -> float:
        if self.quantity == "temperature":
            return _HOTTEST
        refet = MOST_REFET_A_DAY * LONGEST[self.step]
        return _MOST_RAIN[self.step] if self.quantity == "precip" else refet

    def _high_fills(self) -> list[float]:
        if self.quantity == "other":
            return []
        days = np.array([LONGEST[self.step]])
        (factor,), offset = conversion(self.units, self.quantity, self.step, days, self.label)
        # Only cyclones on a few islands have brought 999 mm in a day, and no month has had 9999.
        share = 0.49 if (self.quantity, self.step) == ("precip", "day") else 0.9
        unheard_of = self._most * (1 if self.quantity == "temperature" else share)
        return [code for code in _HIGH_FILLS if code * abs(factor) + offset > unheard_of]

    def _without(self, codes: list[float], block: Block) -> Block:
        for code in codes:
            if (missing := np.abs(block - np.float32(code)) <= code * 2e-7).any():
                warn(f"{self.label} holds {code:.8g}, which was taken to mean missing data.")
                block = np.where(missing, np.nan, block)
        return block

    def _impossible(self, what: str) -> DrycastError:
        return DrycastError(
            f"{self.label} holds an impossible {what}, read as {self.units!r}. If those are not "
            f"its units, give {units_advice('UNITS')}. If a code stands for missing data, give "
            "it with --fill (in Python, fill=)."
        )

    def _negative(self, given: Block, low: float) -> DrycastError:
        """Which it is: a code for missing data, the wrong sign, or departures from normal."""
        below = given[given < 0]
        codes = np.unique(below[below < below.min(initial=0) / 1000])  # less rounding noise
        what = f"{self.label} holds negative {'rain' if self.quantity == 'precip' else 'RefET'}"
        if not 0 < len(codes) <= 3 and np.count_nonzero(given > 0) < len(below) / 10:
            return wrong_sign(self.label, self.quantity, self.units)
        if not 0 < len(codes) <= 3:
            return DrycastError(
                f"{what} of many sizes, down to {low:.6g} mm, so these look like anomalies. "
                "drycast needs the amounts themselves. To keep anomalies as they are, ingest "
                "them with --quantity other."
            )
        return DrycastError(
            f"{what} ({low:.6g} mm). If that marks missing data, give --fill={codes[0]:g} "
            f"(in Python, fill={codes[0]:g})."
        )

    def _doubt_zeros(self, block: Block, days: Block, years: Block) -> None:
        edges = np.flatnonzero(np.concatenate([[True], years[1:] != years[:-1], [True]]))
        whole = np.add.reduceat(days, edges[:-1]) >= 365
        starts, ends = edges[:-1][whole], edges[1:][whole]
        if len(starts) < 3:
            return
        totals = _sums(block, starts, ends).reshape(len(starts), -1)
        if totals.all():
            return
        totals = totals[:, (totals == 0).any(axis=0)]
        wet = np.nansum(totals, axis=0) > _WET_YEAR * (totals > 0).sum(axis=0)
        if wet.any():
            first = years[starts[(totals[:, wet] == 0).any(axis=1).argmax()]]
            warn(
                f"{self.label} has whole years of exact zeros, first in {first}, in cells that are "
                "otherwise wet. They are used as they are: if they stand for missing data, mask "
                "them or leave those years out."
            )
