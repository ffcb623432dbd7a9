"""WRSI for every season of a cell."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.wrsi.balance import AET, DEMAND, SPIN_UP, SURPLUS, WRSI, Plot, grow, new_plot
from drycast_kernels.wrsi.record import climatology, is_empty, is_masked, lay_out, recorded
from drycast_kernels.wrsi.start import Status, find_start, status_of


@jit
def grow_all(
    rain: Floats,
    refet: Floats,
    opens: Ints,
    length: int,
    window: int,
    usual: float,
    plot: Plot,
    curves: Floats,
) -> tuple[Ints, Ints, Floats]:
    """Each season's start (negative if none), status and ledger."""
    starts, statuses = np.empty(len(opens), np.int64), np.empty(len(opens), np.int8)
    ledgers = np.empty((len(opens), plot.dekads + 1, 5))
    for season in range(len(opens)):
        span, ledger = recorded(opens[season], length), ledgers[season]
        start = find_start(rain[season], refet[season], window, usual, span, plot, curves)
        wilted, last_known = 0, np.nan
        if start >= 0:
            wilted = grow(rain[season], refet[season], start, span[0], plot, curves, ledger)
            last_known = ledger[min(plot.dekads, span[1] - start), WRSI]
        else:
            ledger[:] = np.nan
        starts[season], statuses[season] = (
            start,
            status_of(start, last_known, span[1], plot, wilted),
        )
    return starts, statuses, ledgers


@jit
def summarise(
    starts: Ints, statuses: Ints, ledgers: Floats, wrsi: Floats, start: Floats, status: Ints
) -> None:
    """End-of-season WRSI, the start in dekads after the window opens, and the status."""
    for season in range(len(starts)):
        wrsi[season], status[season] = ledgers[season, -1, WRSI], statuses[season]
        start[season] = starts[season] - SPIN_UP if starts[season] >= 0 else np.nan


@jit
def idle_status(precip: Floats, pet: Floats, whc: float, lgp: float) -> int:
    """The `Status` of a cell in which nothing can be computed, or 0."""
    if is_empty(precip) or is_empty(pet):
        return Status.MISSING_INPUT.value
    return Status.MASKED.value if is_masked(whc, lgp) else 0


@kernel(
    "f4(time), f4(time), i8(season), i8(), f4(), f4(), f8(crop), f8(rule), f4()"
    "-> f4(season), f4(season), i1(season), f4(season), f4(season), f4(season)"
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
    idle = idle_status(precip, pet, whc, lgp)
    if idle > 0:
        wrsi[:] = start[:] = aet[:] = requirement[:] = surplus[:] = np.nan
        status[:] = idle
        return
    plot, curves = new_plot(whc, lgp, crop, rules)
    rain, refet = lay_out(precip, opens, window, plot), lay_out(pet, opens, window, plot)
    starts, statuses, ledgers = grow_all(
        rain, refet, opens, len(precip), window, usual, plot, curves
    )
    summarise(starts, statuses, ledgers, wrsi, start, status)
    for season, totals in enumerate(ledgers[:, -1]):
        aet[season], requirement[season] = totals[AET], totals[DEMAND]
        surplus[season] = totals[SURPLUS]


@kernel("f4(time), f4(time), i8(season), i8(), i8(), i8() -> f4()")
def growing_period(
    precip: Floats, pet: Floats, opens: Ints, window: int, shortest: int, longest: int, lgp: Floats
) -> None:
    """FAO's rule: the run of dekads in which mean rain exceeds half of mean RefET.

    Of several runs, the one that overlaps the window most; it is counted from the window on.
    """
    year = Plot(1.0, 36, 36, 0.0, False, False, 0.0, 0.0)
    rain = climatology(lay_out(precip, opens, window, year))[SPIN_UP:]
    refet = climatology(lay_out(pet, opens, window, year))[SPIN_UP:]
    best, best_overlap, run = 0, 0, 0
    for t in range(len(rain)):
        run = run + 1 if rain[t] > 0.5 * refet[t] else 0
        overlap = min(t + 1, window) - (t + 1 - run)
        if overlap > 0 and overlap >= best_overlap:
            best, best_overlap = run, overlap
    unknown = np.isnan(rain[:window] + refet[:window]).all()
    lgp[0] = np.nan if unknown else min(max(best, shortest), longest)
