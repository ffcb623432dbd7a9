"""WRSI for every season of a cell."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.wrsi.balance import AET, DEMAND, SPIN_UP, SURPLUS, WRSI
from drycast_kernels.wrsi.cell import CELL, Cell, climatology, grow_cell, lay_out


@jit
def summarise(cell: Cell, wrsi: Floats, start: Floats, status: Ints) -> None:
    """End-of-season WRSI, the start in dekads after the window opens, and the status."""
    for season, begins in enumerate(cell.starts):
        wrsi[season], status[season] = cell.ledgers[season, -1, WRSI], cell.statuses[season]
        start[season] = begins - SPIN_UP if begins >= 0 else np.nan


@kernel(
    CELL.format("season")
    + " -> f4(season), f4(season), i1(season), f4(season), f4(season), f4(season)"
)
def wrsi_seasons(
    precip: Floats,
    pet: Floats,
    opens: Ints,
    window: int,
    whc: float,
    lgp: float,
    crop: Floats,
    rules: Floats,
    usual: float,
    wrsi: Floats,
    start: Floats,
    status: Ints,
    aet: Floats,
    requirement: Floats,
    surplus: Floats,
) -> None:
    cell = grow_cell(precip, pet, opens, window, whc, lgp, crop, rules, usual)
    summarise(cell, wrsi, start, status)
    for season, totals in enumerate(cell.ledgers[:, -1]):
        aet[season], requirement[season] = totals[AET], totals[DEMAND]
        surplus[season] = totals[SURPLUS]


@kernel("f4(time), f4(time), i8(season), i8(), i8(), i8() -> f4()")
def growing_period(
    precip: Floats, pet: Floats, opens: Ints, window: int, shortest: int, longest: int, lgp: Floats
) -> None:
    """FAO's rule: the run of dekads in which mean rain exceeds half of mean RefET.

    Of several runs, the one that overlaps the window most; it is counted from the window on.
    """
    rain = climatology(lay_out(precip, opens, window + 36))[SPIN_UP:]
    refet = climatology(lay_out(pet, opens, window + 36))[SPIN_UP:]
    best, best_overlap, run = 0, 0, 0
    for t in range(len(rain)):
        run = run + 1 if rain[t] > 0.5 * refet[t] else 0
        overlap = min(t + 1, window) - (t + 1 - run)
        if overlap > 0 and overlap >= best_overlap:
            best, best_overlap = run, overlap
    unknown = np.isnan(rain[:window] + refet[:window]).all()
    lgp[0] = np.nan if unknown else min(max(best, shortest), longest)
