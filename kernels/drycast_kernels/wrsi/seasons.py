"""WRSI for every season of a cell."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.wrsi.balance import AET, DEMAND, SPIN_UP, SURPLUS, WRSI
from drycast_kernels.wrsi.cell import CELL, Cell, grow_cell
from drycast_kernels.wrsi.strips import kernel_in_strips


@jit
def summarise(cell: Cell, wrsi: Floats, start: Floats, status: Ints) -> None:
    """End-of-season WRSI, the start in dekads after the window opens, and the status."""
    for season in range(len(wrsi)):
        begins = cell.starts[season]
        wrsi[season], status[season] = cell.ledgers[season, -1, WRSI], cell.statuses[season]
        start[season] = begins - SPIN_UP if begins >= 0 else np.nan


@kernel_in_strips(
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
    for season in range(len(opens)):
        totals = cell.ledgers[season, -1]
        aet[season], requirement[season] = totals[AET], totals[DEMAND]
        surplus[season] = totals[SURPLUS]
