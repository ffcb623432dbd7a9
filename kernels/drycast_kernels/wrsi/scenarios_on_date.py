"""Every scenario of every season of a cell on one date of issue, before the start or after it."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit
from drycast_kernels.wrsi.balance import (
    AET,
    BARE_SOIL_KC,
    CRITICAL,
    DEMAND,
    KC,
    SOIL,
    SPIN_UP,
    WRSI,
    Plot,
    bare_soil,
    least,
    two_burns,
)
from drycast_kernels.wrsi.batches import BATCH, Lanes, begin, block, finish, repeat
from drycast_kernels.wrsi.cell import Cell
from drycast_kernels.wrsi.lanes import FIRST_FORECAST
from drycast_kernels.wrsi.start import (
    FOLLOWING_RAIN,
    NO_START,
    ONSET_RAIN,
    allowed_starts,
    start_at,
)

_NEVER = 1 << 20  # later than any dekad


@jit
def scenarios_on(
    cell: Cell, lanes: Lanes, future: int, firsts: Ints, wanted: Ints, wrsi: Floats
) -> None:
    """Fill `wrsi(season, scenario)` for the `wanted` seasons, as they stood before index `future`.

    `firsts` is where the record begins in each season's row.
    """
    plot, (earliest, stop) = cell.plot, allowed_starts(cell.plot)
    # Those that wait for a start come first. Those that are sure of one, come what may, are last.
    unstarted, waiting, sure = np.empty(len(wanted), np.int64), 0, 0
    for season in wanted:
        start = cell.starts[season]
        if _verdict(cell, season) <= future - FIRST_FORECAST:
            over = start >= 0 and start + plot.lgp <= future
            wrsi[season] = cell.ledgers[season, -1, WRSI] if over else np.nan
        elif start == future - 2 and cell.rain[season, future - 1] >= FOLLOWING_RAIN:
            sure += 1
            unstarted[-sure] = season
        else:
            unstarted[waiting], waiting = season, waiting + 1
    for start in range(max(earliest, future - plot.lgp + 1), min(stop, future - 2)):
        _started(cell, lanes, future, start, wanted, wrsi)
    if waiting:
        _starting_later(cell, lanes, future, firsts, unstarted[:waiting], wrsi)
        _unconfirmed(cell, lanes, future, future - 1, firsts, unstarted[:waiting], wrsi)
    for moved in range(sure):
        unstarted[waiting + moved] = unstarted[len(unstarted) - sure + moved]
    _unconfirmed(cell, lanes, future, future - 2, firsts, unstarted[: waiting + sure], wrsi)


@jit
def _started(cell: Cell, lanes: Lanes, future: int, start: int, wanted: Ints, wrsi: Floats) -> None:
    """The seasons that started at `start`, finished by each year that had a start of its own."""
    seen, runs = future - start, 0
    for season in wanted:
        if cell.starts[season] == start:
            so_far = cell.ledgers[season, seen]
            begin(lanes, runs, season, so_far[SOIL], so_far[AET], so_far[DEMAND])
            runs += 1
        if runs == BATCH or (runs and season == wanted[-1]):
            finish(lanes.rain, lanes.refet, start, seen, runs, lanes, cell.plot, cell.curves)
            for run in range(runs):
                ends, row = block(lanes.aet, run), wrsi[lanes.runs[run]]
                for year in range(len(row)):
                    row[year] = ends[year] if cell.starts[year] >= 0 else np.nan
            runs = 0


@jit
def _starting_later(
    cell: Cell, lanes: Lanes, future: int, firsts: Ints, waiting: Ints, wrsi: Floats
) -> None:
    """The `waiting` seasons, if each starts when its scenario does: 0 if that is never."""
    plot, years = cell.plot, len(cell.starts)
    # Six dekads of bare soil, which may reach back `own` dekads into the season's own weather.
    # What the scenario's do to the soil is one shift between two bounds.
    own, fixed = np.zeros(years, np.int64), np.zeros(years, np.float32)
    shift, low, high = np.zeros(years, np.float32), fixed.copy(), fixed + np.float32(plot.whc)
    for year in range(years):
        rain, refet = cell.rain[year], cell.refet[year]
        start = _verdict(cell, year)
        start = start if start >= future else _search(rain, future, plot)
        if start == _NEVER or start_at(rain, start, len(rain)) < 0:
            fixed[year] = 0 if start == _NEVER else np.nan
            continue
        own[year], fixed[year] = max(0, future - start + SPIN_UP), -1
        for t in range(max(future, start - SPIN_UP), start):
            shift[year] += rain[t] - BARE_SOIL_KC * refet[t]
            low[year] = bare_soil(low[year], rain[t], refet[t], plot)
            high[year] = bare_soil(high[year], rain[t], refet[t], plot)
        for age in range(plot.lgp):
            lanes.later_rain[age, year] = rain[start + age]
            lanes.later_refet[age, year] = refet[start + age]

    carried, most = np.zeros(SPIN_UP + 1, np.float32), own.max()
    distinct = waiting if most else waiting[:1]  # long before any start, all seasons are alike
    repeat(lanes.later_rain, min(BATCH, len(distinct)))
    repeat(lanes.later_refet, min(BATCH, len(distinct)))
    for first in range(0, len(distinct), BATCH):
        batch = distinct[first : first + BATCH]
        for run, season in enumerate(batch):
            for dekads in range(1, most + 1):
                carried[dekads] = _spun_up(
                    cell, season, max(firsts[season], future - dekads), future
                )
            begin(lanes, run, season, 0, 0, 0)
            soil = block(lanes.soil, run)
            for year in range(years):
                water = carried[own[year]] + shift[year]
                soil[year] = least(high[year], -least(-low[year], -water))
        finish(lanes.later_rain, lanes.later_refet, 0, 0, len(batch), lanes, plot, cell.curves)
        for run, season in enumerate(batch):
            ends, row = block(lanes.aet, run), wrsi[season]
            for year in range(years):
                row[year] = ends[year] if fixed[year] < 0 else fixed[year]
    for season in waiting[len(distinct) :]:
        for year in range(years):
            wrsi[season, year] = wrsi[waiting[0], year]


@jit
def _unconfirmed(
    cell: Cell, lanes: Lanes, future: int, start: int, firsts: Ints, waiting: Ints, wrsi: Floats
) -> None:
    """The `waiting` seasons that had enough rain at `start`, in the scenarios that confirm it."""
    earliest, stop = allowed_starts(cell.plot)
    if not earliest <= start < stop:
        return
    seen, runs = future - start, 0
    for season in waiting:
        rain = cell.rain[season]
        if not rain[start] < ONSET_RAIN:
            if np.isnan(rain[start] + rain[future - 1]):
                wrsi[season] = np.nan
            else:
                soil = _spun_up(cell, season, max(firsts[season], start - SPIN_UP), start)
                soil, aet, demand = _seedling(cell, season, start, seen, soil)
                begin(lanes, runs, season, soil, aet, demand)
                runs += 1
        if runs == BATCH or (runs and season == waiting[-1]):
            finish(lanes.rain, lanes.refet, start, seen, runs, lanes, cell.plot, cell.curves)
            for run in range(runs):
                ends, row = block(lanes.aet, run), wrsi[lanes.runs[run]]
                observed = cell.rain[lanes.runs[run], start + 1]
                for year in range(len(row)):
                    second = observed if seen > 1 else lanes.rain[start + 1, year]
                    following = second + lanes.rain[start + 2, year]
                    if not following < FOLLOWING_RAIN:
                        row[year] = ends[year] if following >= FOLLOWING_RAIN else np.nan
            runs = 0


@inline
def _verdict(cell: Cell, season: int) -> int:
    """As `_search` finds it from the window's opening. Only a gap needs a second look."""
    start = int(cell.starts[season])
    if start == NO_START:
        return _NEVER
    return start if start >= 0 else _search(cell.rain[season], 0, cell.plot)


@inline
def _search(rain: Floats, since: int, plot: Plot) -> int:
    """The first index from `since` at which the season starts, or a gap hides whether it does."""
    earliest, stop = allowed_starts(plot)
    found = _NEVER
    for t in range(max(earliest, since), stop):
        if start_at(rain, t, len(rain)) != NO_START:
            found = t
            break
    return found


@inline
def _spun_up(cell: Cell, season: int, first: int, stop: int) -> float:
    soil = 0.0
    for t in range(first, stop):
        soil = bare_soil(soil, cell.rain[season, t], cell.refet[season, t], cell.plot)
    return soil


@inline
def _seedling(
    cell: Cell, season: int, start: int, seen: int, soil: float
) -> tuple[float, float, float]:
    """Soil water, AET and demand after the first dekads of a crop that no ledger holds."""
    total_aet = total_demand = 0.0
    for age in range(1, min(seen, cell.plot.lgp) + 1):
        water = soil + cell.rain[season, start + age - 1]
        demand = cell.curves[age, KC] * cell.refet[season, start + age - 1]
        aet = two_burns(water, demand, 1 / cell.curves[age, CRITICAL])
        soil = least(cell.plot.whc, water - aet)
        total_aet, total_demand = total_aet + aet, total_demand + demand
    return soil, total_aet, total_demand
