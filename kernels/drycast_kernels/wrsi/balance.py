"""The crop water balance of one season, in dekads and mm (Turner 2020, section 2.2).

`rain` and `refet` are one season's rows, in which the window opens at index `SPIN_UP`.
"""

from typing import Any, NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, inline, jit
from drycast_kernels.crop import critical_share, crop_coefficient

SPIN_UP = 6  # dekads of bare soil before the start
BARE_SOIL_KC = 0.15
# Python floats would turn float32 lanes into float64, at half the speed.
FIRST_BURN, SECOND_BURN = np.float32(0.75), np.float32(0.25)
TINY, ONE, HUNDRED = np.float32(1e-20), np.float32(1), np.float32(100)

# Columns of the ledger, which has a row for each age of the crop. Row 0 is the eve of the start.
SOIL, AET, DEMAND, SURPLUS, WRSI = range(5)  # all but SOIL and WRSI are totals to date
# Columns of `Plot.curves`, by age.
KC, CRITICAL = range(2)
# Positions in the `rules` that kernels are given.
LIS, RESTART, WILT_SOIL_WATER, WILT_WRSI = range(4)


class Plot(NamedTuple):
    """A crop on one cell's soil, and the rules of the model."""

    window: int  # its length
    usual: float  # the usual start, in dekads after the window opens; NaN if none is given
    whc: float
    lgp: int
    dekads: int  # how many the balance runs: NASA LIS runs one more than the LGP
    bare_kc: float
    lis: bool
    restart: bool
    wilt_soil_water: float
    wilt_wrsi: float


@jit
def new_plot(
    window: int, whc: float, lgp: float, crop: Floats, rules: Floats, usual: float
) -> tuple[Plot, Floats]:
    """The plot, and its crop coefficient and critical soil water by age."""
    lis, length = rules[LIS] > 0, int(lgp)
    bare_kc = crop[3] if lis else BARE_SOIL_KC
    options = lis, rules[RESTART] > 0, rules[WILT_SOIL_WATER], rules[WILT_WRSI]
    plot = Plot(window, usual, np.float64(whc), length, length + lis, bare_kc, *options)
    curves = np.empty((plot.dekads + 1, 2))
    for age in range(plot.dekads + 1):
        x = min(1.0, age / length)
        curves[age, KC] = crop_coefficient(x, crop)
        curves[age, CRITICAL] = critical_share(x, crop) * whc
    return plot, curves


@inline
def least(a: Any, b: Any) -> Any:
    """`min` as one vector instruction. If `b` is NaN, so is the result."""
    return a if a < b else b


@inline
def rounded(value: float) -> float:
    return float(np.floor(value + 0.5))


@inline
def burn(water: Any, demand: Any, per_critical: Any) -> Any:
    """Water the crop extracts: all it demands from wet soil, proportionally less below critical.

    This is min(W, D min(1, W / C)), arranged to need neither a branch nor a division.
    """
    return least(demand, water * least(ONE, demand * per_critical))


@inline
def two_burns(water: Any, demand: Any, per_critical: Any) -> Any:
    first = burn(water, demand, per_critical)
    return FIRST_BURN * first + SECOND_BURN * burn(water - first, demand, per_critical)


@inline
def actual_et(water: float, demand: float, critical: float, plot: Plot) -> float:
    if plot.lis and np.float32(water) < np.float32(critical):  # the port skips the second burn
        return float(FIRST_BURN * burn(water, demand, 1 / critical))
    return float(two_burns(water, demand, 1 / critical))


@inline
def bare_soil(soil: float, rain: float, refet: float, plot: Plot) -> float:
    """Soil water after a dekad with no crop. Missing weather makes it missing."""
    return float(least(plot.whc, -least(0.0, plot.bare_kc * refet - rain - soil)))


@inline
def satisfaction(aet: Any, demand: Any) -> Any:
    """WRSI. With no demand at all it is 100: the tiny terms give that without a branch."""
    return HUNDRED * least(ONE, (aet + TINY) / (demand + TINY))


@inline
def grow(
    rain: Floats, refet: Floats, start: int, first: int, plot: Plot, curves: Floats, ledger: Floats
) -> int:
    """Fill the ledger from the start at index `start`; the record begins at index `first`.

    Rows are NaN from the first missing dekad on. Returns the age at which the crop wilted, or 0.
    """
    soil = 0.0
    for t in range(max(first, start - SPIN_UP), start):
        soil = bare_soil(soil, rain[t], refet[t], plot)
    total_aet = total_demand = total_surplus = 0.0
    wrsi, wilted = np.nan, 0
    for age in range(plot.dekads + 1):
        if age > 0 and not wilted:
            water, demand = soil + rain[start + age - 1], curves[age, KC] * refet[start + age - 1]
            aet = actual_et(water, demand, curves[age, CRITICAL], plot)
            soil = least(plot.whc, water - aet)
            total_aet, total_demand = total_aet + aet, total_demand + demand
            total_surplus += water - aet - soil
            wrsi = satisfaction(total_aet, total_demand)
            if plot.wilt_soil_water > 0 and rounded(100 * soil / plot.whc) < plot.wilt_soil_water:
                wrsi, wilted = 1.0, age
            elif plot.wilt_wrsi > 0 and rounded(wrsi) < plot.wilt_wrsi:
                wilted = age
        ledger[age, SOIL], ledger[age, WRSI], ledger[age, SURPLUS] = soil, wrsi, total_surplus
        ledger[age, AET], ledger[age, DEMAND] = total_aet, total_demand
    return wilted


@jit
def new_ledger(plot: Plot) -> Floats:
    return np.empty((plot.dekads + 1, 5))
