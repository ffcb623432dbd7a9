"""A season finished with every scenario's weather at once, in vector lanes.

There is a lane for each season as a scenario, then one for the climatology, then padding. The
observed dekads are never rerun: a run starts from the ledger. Runs whose crops are of one age, such
as a season's forecasts from every lead, advance together.
"""

from typing import NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, jit, vectorised
from drycast_kernels.wrsi.balance import AET, CRITICAL, DEMAND, KC, SOIL, satisfaction, two_burns
from drycast_kernels.wrsi.cell import Cell, climatology
from drycast_kernels.wrsi.vectors import (
    WIDTH,
    Vector,
    Vectors,
    as_vectors,
    least,
    new_lanes,
    vector,
)

FIRST_FORECAST = 3  # dekads observed: it takes three to confirm a start


class Crop(NamedTuple):
    """A crop and its soil in float32, which the lanes would otherwise convert at every age."""

    whc: np.float32
    lgp: int
    curves: Floats  # as a plot's, but with the reciprocal of the critical soil water


@jit
def whole_vectors(count: int) -> int:
    """The least number of lanes that holds `count` and fills its vectors."""
    return (count + WIDTH - 1) // WIDTH * WIDTH


@jit
def blank(rows: int, lanes: int) -> Floats:
    """Rows of NaN, in whole vectors."""
    table: Floats = new_lanes((rows, whole_vectors(lanes)))
    vectors = as_vectors(table)
    for row in range(rows):
        for part in range(vectors.shape[1]):
            vectors[row, part] = vector(np.nan)
    return table


@jit
def to_lanes(rows: Floats) -> Floats:
    """Weather as (dekad, lane)."""
    seasons, dekads = rows.shape
    lanes, normal = blank(dekads, seasons + 1), climatology(rows)
    for t in range(dekads):
        for season in range(seasons):
            lanes[t, season] = rows[season, t]
        lanes[t, seasons] = normal[t]
    return lanes


@jit
def crop_of(cell: Cell) -> Crop:
    curves = np.empty(cell.curves.shape, np.float32)
    for age in range(len(curves)):
        curves[age, KC], curves[age, CRITICAL] = (
            cell.curves[age, KC],
            1 / cell.curves[age, CRITICAL],
        )
    return Crop(np.float32(cell.plot.whc), cell.plot.lgp, curves)


@jit
def unstarted_lanes(cell: Cell) -> Vectors:
    """NaN in the lanes of seasons that had no start, which are no scenarios for one that had."""
    seasons = len(cell.starts)
    lanes = blank(1, seasons + 1)[0]
    for lane in range(seasons + 1):
        if lane == seasons or cell.starts[lane] >= 0:
            lanes[lane] = 0
    return as_vectors(lanes)


@jit
def new_state(runs: int, parts: int) -> Vectors:
    """Room for the SOIL, AET and DEMAND of some runs, as (run, part of the lanes, column)."""
    return as_vectors(new_lanes((runs, parts, 3 * WIDTH)))


@jit
def begin(state: Vectors, run: int, soil: float, aet: float, demand: float) -> None:
    for part in range(state.shape[1]):
        state[run, part, SOIL], state[run, part, AET] = vector(soil), vector(aet)
        state[run, part, DEMAND] = vector(demand)


@vectorised
def advance(
    rain: Vectors, refet: Vectors, t: int, age: int, crop: Crop, state: Vectors, runs: int
) -> None:
    """Take the first `runs` through the dekad `t`, in which the crop comes to `age`."""
    kc, per_critical = crop.curves[age, KC], crop.curves[age, CRITICAL]
    for part in range(state.shape[1]):
        fallen, demand = rain[t, part], kc * refet[t, part]
        for run in range(runs):
            water = state[run, part, SOIL] + fallen
            aet = two_burns(water, demand, per_critical)
            state[run, part, SOIL] = least(crop.whc, water - aet)
            state[run, part, AET] += aet
            state[run, part, DEMAND] += demand


@jit
def wrsi_of(state: Vectors, run: int, part: int) -> Vector:
    """NaN in the lanes whose weather was missing."""
    return satisfaction(state[run, part, AET], state[run, part, DEMAND])
