"""Runs that start in the same dekad, and so are of one age throughout, grown side by side.

There is a block of vector lanes for each run, and in it a lane for each scenario.
"""

from typing import NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit, vectorised
from drycast_kernels.wrsi.balance import Plot, satisfaction
from drycast_kernels.wrsi.cell import Cell
from drycast_kernels.wrsi.lanes import advance

BATCH = 8  # runs


class Lanes(NamedTuple):
    """A cell's weather as (dekad, lane), and room to work in."""

    rain: Floats
    refet: Floats
    later_rain: Floats  # by the crop's age, from each scenario's own start after the issue
    later_refet: Floats
    soil: Floats
    aet: Floats
    demand: Floats
    runs: Ints  # the season of each block


@jit
def new_lanes(cell: Cell) -> Lanes:
    seasons, dekads = cell.rain.shape
    width = BATCH * ((seasons + 7) // 8 * 8)
    weather = np.empty((2, dekads, width), np.float32)
    later = np.zeros((2, cell.plot.lgp, width), np.float32)
    weather[:, :, : width // BATCH] = 0
    for season in range(seasons):
        for t in range(dekads):
            weather[0, t, season], weather[1, t, season] = (
                cell.rain[season, t],
                cell.refet[season, t],
            )
    repeat(weather.reshape(-1, width), BATCH)
    state, runs = np.zeros((3, width), np.float32), np.empty(BATCH, np.int64)
    return Lanes(weather[0], weather[1], later[0], later[1], state[0], state[1], state[2], runs)


@inline
def block(values: Floats, run: int) -> Floats:
    size = len(values) // BATCH
    return values[run * size : (run + 1) * size]


@inline
def begin(lanes: Lanes, run: int, season: int, soil: float, aet: float, demand: float) -> None:
    lanes.runs[run], size = season, len(lanes.soil) // BATCH
    for lane in range(np.uint64(run * size), np.uint64((run + 1) * size)):
        lanes.soil[lane], lanes.aet[lane], lanes.demand[lane] = soil, aet, demand


@vectorised
def repeat(rows: Floats, blocks: int) -> None:
    """Copy each row's first block into the next ones."""
    size = rows.shape[1] // BATCH
    for t in range(len(rows)):
        for offset in range(size, blocks * size, size):
            for lane in range(size):
                rows[t, np.uint64(offset + lane)] = rows[t, lane]


@vectorised
def finish(
    rain: Floats,
    refet: Floats,
    start: int,
    seen: int,
    runs: int,
    lanes: Lanes,
    plot: Plot,
    curves: Floats,
) -> None:
    """Grow the first `runs` blocks from the age `seen` to the end, and leave WRSI in `aet`."""
    state, active = (lanes.soil, lanes.aet, lanes.demand), runs * (len(lanes.soil) // BATCH)
    _, total_aet, total_demand = state
    for age in range(seen, plot.lgp):
        advance(rain, refet, start + age, age + 1, active, plot, curves, state)
    for lane in range(active):
        total_aet[lane] = satisfaction(total_aet[lane], total_demand[lane])
