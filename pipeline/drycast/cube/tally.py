"""What a record's values come to, in a form that adds up over blocks however they are cut."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr
from dask.array.core import slices_from_chunks
from dask.base import compute
from dask.delayed import delayed
from numpy.typing import NDArray

from drycast.cube import unaligned
from drycast.cube.time import Step, days_in_step

Block = NDArray[Any]

_DAYS_IN_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# Even in a desert, a step has this many mm now and then.
SHOWER: dict[Step, float] = {"day": 10, "pentad": 30, "dekad": 30, "month": 35}
NINES = np.array([999, 999.9, 999.99])  # usual fill values that could be a month's rain
_NEAR_NINES = 600.0
_AT_ONCE = 2**19  # values, which stay in the processor's cache from one sum to the next


@dataclass(frozen=True)
class Tally:
    """Sums over the values that are not missing. Arrays run over the months of the year."""

    size: int
    count: int
    total: Block
    days: Block  # that the values stand for, at all places together
    weighted: Block  # values times their days
    highest: float
    showers: int
    nines: Block  # how often each of `NINES` occurs
    near_nines: int  # other values of their size
    latitudes: tuple[float, float]  # the nearest to the equator and the farthest; NaN if unknown

    @classmethod
    def of(
        cls, block: Block, time: Block, lat: Any, step: Step, highest: Any = None, days: Any = None
    ) -> Self:
        """`block` has time first. `lat` broadcasts against one of its maps.

        Its `highest` value and the `days` of each step are found if they are not given.
        """
        maps = np.ascontiguousarray(block).reshape(len(block), -1)
        if highest is None:
            highest = np.fmax.reduce(maps, axis=None, initial=np.nan)
        highest = -np.inf if np.isnan(highest) else float(highest)
        sums, counts = np.empty(len(maps), np.float64), np.empty(len(maps), np.int64)
        seen, showers, large = np.zeros(maps.shape[1], bool), 0, [np.zeros(0, np.float32)]
        batch = max(1, _AT_ONCE // max(1, maps.shape[1]))
        for start in range(0, len(maps), batch):
            some = maps[steps := slice(start, start + batch)]
            sums[steps], counts[steps], known = _known_sums(some)
            seen |= known
            showers += int(np.count_nonzero(some > SHOWER[step]))
            if highest > _NEAR_NINES:
                large.append(some.ravel()[np.flatnonzero(some > _NEAR_NINES)])
        near = np.concatenate(large)
        nines = _count_nines(near) if len(near) else np.zeros(len(NINES), np.int64)
        months = time.ravel().astype("datetime64[M]").astype(np.int64) % 12
        days = days_in_step(time.ravel(), step) if days is None else days
        lat = np.abs(np.full((1, *block.shape[1:]), lat, float)).ravel()[seen]
        nearest, farthest = (float(end.reduce(lat, initial=np.nan)) for end in (np.fmin, np.fmax))
        return cls(
            size=maps.size,
            count=int(counts.sum()),
            total=np.bincount(months, sums, 12),
            days=np.bincount(months, counts * days, 12),
            weighted=np.bincount(months, sums * days, 12),
            highest=highest,
            showers=showers,
            nines=nines,
            near_nines=len(near) - int(nines.sum()),
            latitudes=(nearest, farthest),
        )

    @classmethod
    def of_cube(cls, *parts: xr.DataArray) -> Self:
        """This reads the `parts` of a cube, all at once, since they may share its blocks."""
        tallies, tally = [], delayed(cls.of)
        for cube in parts:
            time, lat, step = along(cube, "time"), along(cube, "lat"), cube.attrs["step"]
            if cube.chunks is None:
                tallies.append(cls.of(cube.values, time, lat, step))
                continue
            pieces = zip(cube.data.to_delayed().flat, slices_from_chunks(cube.chunks), strict=True)
            lat = np.broadcast_to(lat, (1, *cube.shape[1:]))[0]
            tallies += [tally(x, time[at[0]], lat[at[1:]], step) for x, at in pieces]
        first, *others = compute(*tallies, traverse=False)
        return sum(others, first)  # type: ignore[no-any-return]

    def __add__(self, other: Self) -> Self:
        summed = {x.name: getattr(self, x.name) + getattr(other, x.name) for x in fields(self)}
        both = np.array([self.latitudes, other.latitudes])
        latitudes = float(np.fmin(*both[:, 0])), float(np.fmax(*both[:, 1]))
        summed |= {"highest": max(self.highest, other.highest), "latitudes": latitudes}
        return type(self)(**summed)

    @property
    def months(self) -> int:
        """How many months of the year have a value."""
        return int(np.count_nonzero(self.days))

    @cached_property
    def annual(self) -> float:
        """The mean amount in a year, or what the months on record would come to in one."""
        return 365.25 * self._over_the_year(self.total)

    @property
    def mean(self) -> float:
        """The mean of something that is no amount, such as temperature."""
        return self._over_the_year(self.weighted)

    def _over_the_year(self, sums: Block) -> float:
        seen = self.days > 0  # each month counts once, however many of its years are missing
        weights = _DAYS_IN_MONTH[seen]
        return float((sums[seen] / self.days[seen] * weights).sum() / weights.sum())


def _count_nines(values: Block) -> Block:
    close = values[np.abs(values - 999.5) < 1]
    return np.asarray(np.isclose(close[:, None], NINES, rtol=1e-6).sum(axis=0))


def _known_sums(maps: Block) -> tuple[Block, Any, Any]:
    """Each map's sum and number of values that are not missing, and which places have any."""
    if not np.isnan(maps[0].sum()) and not np.isnan(sums := np.einsum("ij->i", maps)).any():
        return sums, maps.shape[1], True
    known = maps == maps
    # Clearing the bits of a NaN makes it zero, several times as fast as `np.where` does.
    zeroed = (maps.view(f"i{maps.itemsize}") & -known.view(np.int8)).view(maps.dtype)
    counts = np.bitwise_count(np.packbits(known, axis=1)).sum(axis=1)
    return np.einsum("ij->i", zeroed), counts, known.any(axis=0)


def along(data: xr.DataArray, name: str) -> Block:
    """A coordinate's values, shaped to broadcast against `data`; NaN if there is none."""
    coordinate = data.coords.variables.get(name)
    if coordinate is None:
        return np.full([1] * data.ndim, np.nan)
    sizes = coordinate.sizes
    order = [coordinate.dims.index(dim) for dim in data.dims if dim in sizes]
    values = unaligned.values_of(data, name).transpose(order)
    return values.reshape([sizes.get(dim, 1) for dim in data.dims])
