"""The crop water balance of a season, in dekads and mm (Turner 2020, section 2.2).

`rain` and `refet` have a row for each season, in which the window opens at index `SPIN_UP`.
"""

from typing import Any, NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit
from drycast_kernels.crop import critical_share, crop_coefficient
from drycast_kernels.wrsi.vectors import least

SPIN_UP = 6  # dekads of bare soil before the start
BARE_SOIL_KC = 0.15
# Python floats would turn float32 lanes into float64, at half the speed.
FIRST_BURN, SECOND_BURN = np.float32(0.75), np.float32(0.25)
TINY, ONE, HUNDRED = np.float32(1e-20), np.float32(1), np.float32(100)

# Columns of the ledger, which has a row for each age of the crop. Row 0 is the eve of the start.
SOIL, AET, DEMAND, SURPLUS, WRSI, WILTED = range(6)  # AET, DEMAND and SURPLUS are totals to date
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


@jit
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


@jit
def actual_et(water: float, demand: float, critical: float, plot: Plot) -> float:
    if plot.lis and np.float32(water) < np.float32(critical):  # the port skips the second burn
        return float(FIRST_BURN * burn(water, demand, 1 / critical))
    return float(two_burns(water, demand, 1 / critical))


@jit
def bare_soil(soil: float, rain: float, refet: float, plot: Plot) -> float:
    """Soil water after a dekad with no crop. Missing weather makes it missing."""
    return float(least(plot.whc, -least(0.0, plot.bare_kc * refet - rain - soil)))


@inline
def satisfaction(aet: Any, demand: Any) -> Any:
    """WRSI. With no demand at all it is 100: the tiny terms give that without a branch."""
    return HUNDRED * least(ONE, (aet + TINY) / (demand + TINY))


@jit
def spun_up(rain: Floats, refet: Floats, season: int, first: int, stop: int, plot: Plot) -> float:
    """Soil water at index `stop`, after bare soil that was dry at `first`."""
    soil = 0.0
    for t in range(first, stop):
        soil = bare_soil(soil, rain[season, t], refet[season, t], plot)
    return soil


@jit
def grow(
    rain: Floats, refet: Floats, starts: Ints, firsts: Ints, plot: Plot, curves: Floats
) -> Floats:
    """Each season's ledger, from its index in `starts`; its record begins at that in `firsts`.

    A ledger is NaN from the first missing dekad on, and throughout if the start is negative.
    """
    ledgers = np.empty((len(starts), plot.dekads + 1, 6))
    for season in range(len(starts)):
        start = starts[season]
        for column in range(6):
            ledgers[season, 0, column] = np.nan if start < 0 or column == WRSI else 0
        if start >= 0:
            first = max(firsts[season], start - SPIN_UP)
            ledgers[season, 0, SOIL] = spun_up(rain, refet, season, first, start, plot)
    # A processor can overlap the work of several seasons, but not that of a season's dekads.
    for before in range(plot.dekads):
        age, kc, critical = before + 1, curves[before + 1, KC], curves[before + 1, CRITICAL]
        for season in range(len(starts)):
            if starts[season] < 0 or ledgers[season, before, WILTED]:
                for column in range(6):
                    ledgers[season, age, column] = ledgers[season, before, column]
                continue
            t = np.uint64(starts[season] + before)  # unsigned, to spare the test for a negative one
            water, demand = ledgers[season, before, SOIL] + rain[season, t], kc * refet[season, t]
            aet = actual_et(water, demand, critical, plot)
            ledgers[season, age, SOIL] = soil = least(plot.whc, water - aet)
            ledgers[season, age, AET] = total_aet = ledgers[season, before, AET] + aet
            ledgers[season, age, DEMAND] = total_demand = ledgers[season, before, DEMAND] + demand
            ledgers[season, age, SURPLUS] = ledgers[season, before, SURPLUS] + (water - aet - soil)
            wrsi, wilted = satisfaction(total_aet, total_demand), False
            if plot.wilt_soil_water > 0 and rounded(100 * soil / plot.whc) < plot.wilt_soil_water:
                wrsi, wilted = 1.0, True
            elif plot.wilt_wrsi > 0 and rounded(wrsi) < plot.wilt_wrsi:
                wilted = True
            ledgers[season, age, WRSI], ledgers[season, age, WILTED] = wrsi, wilted
    return ledgers
