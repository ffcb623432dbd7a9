"""Every scenario of every lead of one season at once, in vector lanes.

A block of lanes has one lane for each season as a scenario, then one for the climatology, then
padding. There is a block for each lead, so the blocks under way at any age lie side by side and
one loop advances them all. The observed dekads are never rerun: a block starts from the ledger.
"""

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit, vectorised
from drycast_kernels.wrsi.balance import (
    AET,
    CRITICAL,
    DEMAND,
    KC,
    SOIL,
    Plot,
    least,
    satisfaction,
    two_burns,
)
from drycast_kernels.wrsi.cell import climatology

FIRST_FORECAST = 3  # dekads observed: it takes three to confirm a start


@jit
def block_size(seasons: int) -> int:
    return (seasons + 8) // 8 * 8


@vectorised
def to_lanes(rows: Floats, starts: Ints, plot: Plot) -> Floats:
    """Weather as (dekad, lane), NaN in the lanes of seasons that had no start."""
    seasons, block, normal = len(starts), block_size(len(starts)), climatology(rows)
    lanes = np.empty((rows.shape[1], (plot.lgp - FIRST_FORECAST) * block), np.float32)
    one = np.full(block, np.nan, np.float32)
    earliest = rows.shape[1]
    for start in starts:
        earliest = min(earliest, start) if start >= 0 else earliest
    for t in range(earliest + FIRST_FORECAST, starts.max() + plot.lgp):
        for season in range(seasons):
            one[season] = rows[season, t] if starts[season] >= 0 else np.nan
        one[seasons] = normal[t]
        for offset in range(0, lanes.shape[1], block):
            for lane in range(block):
                lanes[t, np.uint64(offset + lane)] = one[lane]
    return lanes


@inline
def advance(
    rain: Floats,
    refet: Floats,
    dekad: int,
    age: int,
    active: int,
    plot: Plot,
    curves: Floats,
    state: tuple[Floats, Floats, Floats],
) -> None:
    """Take the first `active` lanes through one `dekad`, in which the crop comes to `age`."""
    soil, total_aet, total_demand = state
    t, whc, kc = np.uint64(dekad), np.float32(plot.whc), np.float32(curves[age, KC])
    per_critical = np.float32(1 / curves[age, CRITICAL])
    for lane in range(active):
        water, demand = soil[lane] + rain[t, lane], kc * refet[t, lane]
        aet = two_burns(water, demand, per_critical)
        soil[lane] = least(whc, water - aet)
        total_aet[lane] += aet
        total_demand[lane] += demand


@vectorised
def finish_season(
    rain: Floats,
    refet: Floats,
    start: int,
    ledger: Floats,
    plot: Plot,
    curves: Floats,
    state: tuple[Floats, Floats, Floats],
    wrsi: Floats,
) -> None:
    """End-of-season WRSI in each lane; NaN where the lane's weather is missing."""
    soil, total_aet, total_demand = state
    block = len(wrsi) // (plot.lgp - FIRST_FORECAST)
    for seen in range(FIRST_FORECAST, plot.lgp):
        active = (seen - FIRST_FORECAST + 1) * block
        so_far = np.float32(ledger[seen, SOIL]), np.float32(ledger[seen, AET])
        demand_so_far = np.float32(ledger[seen, DEMAND])
        for new in range(np.uint64(active - block), np.uint64(active)):
            soil[new], total_aet[new], total_demand[new] = so_far[0], so_far[1], demand_so_far
        advance(rain, refet, start + seen, seen + 1, active, plot, curves, state)

    for lane in range(len(wrsi)):
        wrsi[lane] = satisfaction(total_aet[lane], total_demand[lane])


@jit
def new_state(lanes: int) -> tuple[Floats, Floats, Floats]:
    return np.empty(lanes, np.float32), np.empty(lanes, np.float32), np.empty(lanes, np.float32)
