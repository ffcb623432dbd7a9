"""Fill values, unit conversion and checks of magnitude, done where the data are read anyway."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize
from numpy.typing import NDArray

from drycast.cube.time import Step, days_in_step, year_of
from drycast.cube.units import AMOUNTS, Quantity, conversion
from drycast.errors import DrycastError, warn

Block = NDArray[Any]

_FILLS = (-99999.99, -99999.0, -32768.0, -32767.0, -9999.9, -9999.0, -999.9, -999.0, -99.99, -99.9)
_HUGE = 1e19  # netCDF's default fill, the models' 1e20 and GDAL's -3.4e38 lie beyond
# A little above the world records, in mm.
_MOST_RAIN: dict[Step, float] = {"day": 2000, "pentad": 5500, "dekad": 7000, "month": 10000}
_NOISE_A_DAY = 0.01  # mm below zero
_MOST_REFET_A_DAY = 35.0
# Between 60°S and 60°N, RefET passes this many mm a day at some time of every year.
_LEAST_PEAK_REFET_A_DAY = 1.5
_LEAST_MEAN_REFET_A_DAY = 0.8  # between 45°S and 45°N
_WET_YEAR = 250.0


def clean_values(
    data: xr.DataArray, units: str, quantity: Quantity, step: Step, label: str
) -> xr.DataArray:
    """`data` in the cube's units as float32, with NaN for fills. Time is its first dimension."""
    cleaning = Cleaning(units, quantity, step, label)
    time, lat = _spread(data, "time"), _spread(data, "lat")
    if data.chunks is None:
        return data.copy(deep=False, data=cleaning.block(data.values, time, lat))

    def along(values: Block) -> Any:
        sizes = zip(data.data.chunks, values.shape, strict=True)
        return da.from_array(values, tuple(own if size > 1 else 1 for own, size in sizes))

    cleaned = da.map_blocks(
        cleaning.block,
        data.data,
        along(time),
        along(lat),
        name=f"clean-{tokenize(data.data, cleaning, time, lat)}",
        meta=np.empty((0,) * data.ndim, np.float32),
    )
    return data.copy(deep=False, data=cleaned)


def _spread(data: xr.DataArray, name: str) -> Block:
    """A coordinate's values, shaped to broadcast against `data`; NaN if there is none."""
    coordinate = data.coords.variables.get(name, xr.Variable((), np.nan))
    shape = [coordinate.sizes.get(dim, 1) for dim in data.dims]
    return np.reshape(coordinate.transpose(*data.dims, missing_dims="ignore").values, shape)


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


@dataclass(frozen=True)
class Cleaning:
    """The way from a source's values to a cube's. Units that do not fit are refused at once."""

    units: str
    quantity: Quantity
    step: Step
    label: str

    def __post_init__(self) -> None:
        conversion(self.units, self.quantity, self.step, np.ones(1, np.int64), self.label)

    def block(self, block: Block, time: Block, lat: Any) -> Block:
        """One block, with time first, cleaned and checked. It is never changed in place."""
        block, low, high = _without_fills(block)
        if np.isnan(low):
            return block
        time = time.ravel()
        days = days_in_step(time, self.step)
        factor, offset = conversion(self.units, self.quantity, self.step, days, self.label)
        if offset or (factor != 1).any():
            block = block * factor.astype(np.float32).reshape(-1, *[1] * (block.ndim - 1))
            block += np.float32(offset)
            low, high = _extremes(block)
        if self.quantity == "temperature" and (low < -95 or high > 65):
            raise self._impossible(f"temperature of {low if low < -95 else high:.6g} °C")
        if self.quantity == "precip":
            self._check_rain(low, high, days)
            self._doubt_rain(block, high, days, year_of(time))
        if self.quantity == "refet":
            self._check_refet(block, low, high, days, np.abs(lat))
        return np.maximum(block, 0) if self.quantity in AMOUNTS and low < 0 else block

    @property
    def _fix(self) -> str:
        return f"Check its units (read as {self.units!r}) and its fill value."

    def _impossible(self, what: str) -> DrycastError:
        return DrycastError(f"{self.label} holds an impossible {what}. {self._fix}")

    def _check_rain(self, low: float, high: float, days: Block) -> None:
        if low < -_NOISE_A_DAY * days.max():
            raise DrycastError(
                f"{self.label} holds negative rain ({low:.6g} mm). If that marks missing data, "
                "declare it as the file's fill value or replace it with NaN."
            )
        if high > _MOST_RAIN[self.step]:
            raise self._impossible(f"{high:.6g} mm in a {self.step}")

    def _check_refet(self, block: Block, low: float, high: float, days: Block, lat: Any) -> None:
        longest = int(days.max())
        if low < -longest or high > _MOST_REFET_A_DAY * longest:  # dew gives small negatives
            raise self._impossible(f"{low if low < -longest else high:.6g} mm in a {self.step}")
        if not 0 < high <= max(_MOST_REFET_A_DAY, _LEAST_PEAK_REFET_A_DAY * longest):
            return
        valid = ~np.isnan(block)
        seen = days[valid.reshape(len(days), -1).any(axis=1)]
        lat = np.broadcast_to(lat, block.shape)
        nearest = np.fmin.reduce(lat, axis=None, where=valid, initial=np.nan)  # to the equator
        farthest = np.fmax.reduce(lat, axis=None, where=valid, initial=np.nan)
        sees_summer = seen.sum() >= 360 and not nearest > 60
        tropical = farthest < 25 and valid.sum() > 100 and self.step != "day"  # a day can be dull
        faint = high < _LEAST_PEAK_REFET_A_DAY * longest
        if farthest < 45 and self.step != "day":  # a desert's daily peak could pass for a total
            faint |= block.mean(where=valid) < _LEAST_MEAN_REFET_A_DAY * seen.mean()
        if faint and (sees_summer or tropical):
            raise DrycastError(
                f"{self.label} never exceeds {high:.3g} mm in a {self.step}, too little for "
                "reference ET. If the values are daily means, give the units as mm/day "
                f"(read as {self.units!r})."
            )

    def _doubt_rain(self, block: Block, high: float, days: Block, years: Block) -> None:
        if days.sum() >= 3 * 365 and 0 < high < 1:
            warn(f"{self.label} never reaches 1 mm in a step over part of its area. {self._fix}")
        edges = np.flatnonzero(np.diff(years, prepend=0, append=0))
        whole = [slice(a, b) for a, b in pairwise(edges) if days[a:b].sum() >= 365]
        if len(whole) < 3:
            return
        totals = np.stack([block[year].sum(axis=0) for year in whole]).reshape(len(whole), -1)
        totals = totals[:, (totals == 0).any(axis=0)]
        wet = np.nansum(totals, axis=0) > _WET_YEAR * (totals > 0).sum(axis=0)
        if wet.any():
            first = years[whole[(totals[:, wet] == 0).any(axis=1).argmax()].start]
            warn(
                f"{self.label} has whole years of exact zeros, first in {first}, in cells that are "
                "otherwise wet. They are used as they are: if they stand for missing data, mask "
                "them or leave those years out."
            )
