"""Every scenario of every season of a cell on each date of issue, before the start or after it."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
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
    actual_et,
    bare_soil,
    spun_up,
)
from drycast_kernels.wrsi.cell import Cell
from drycast_kernels.wrsi.lanes import (
    FIRST_FORECAST,
    Crop,
    advance,
    begin,
    blank,
    crop_of,
    new_state,
    to_lanes,
    unstarted_lanes,
    wrsi_of,
)
from drycast_kernels.wrsi.start import (
    FOLLOWING_RAIN,
    NO_START,
    ONSET_RAIN,
    allowed_starts,
    start_at,
)
from drycast_kernels.wrsi.vectors import Vectors, as_vectors, greatest, least, vector, where

_NEVER = 1 << 20  # later than any dekad
# What is known of a scenario that starts after the issue. Its six dekads of bare soil may reach
# back _OWN dekads into the season's own weather; what the rest do to the soil is one _SHIFT
# between two bounds. _FIXED is its WRSI if it never starts (0) or a gap hides that (NaN); else -1.
_OWN, _SHIFT, _LOW, _HIGH, _FIXED = range(5)


@jit
def scenarios_by_date(cell: Cell, elapsed: Ints, wanted: Ints, ends: Floats) -> None:
    """Fill `ends(forecast, scenario)`, which is NaN, with each date of each `wanted` season."""
    crop, unstarted, waiting = crop_of(cell), unstarted_lanes(cell), np.empty(len(wanted), np.int64)
    rain, refet = as_vectors(to_lanes(cell.rain)), as_vectors(to_lanes(cell.refet))
    starts, ledgers, state = cell.starts, cell.ledgers, new_state(len(wanted), len(unstarted))
    for date in range(len(elapsed)):
        future, count = SPIN_UP + elapsed[date], 0
        wrsi = as_vectors(ends)[date :: len(elapsed)]
        for season in wanted:
            start, seen = starts[season], future - starts[season]
            if _verdict(start, cell.rain[season], cell.plot) > future - FIRST_FORECAST:
                waiting[count], count = season, count + 1
            elif start >= 0 and seen >= crop.lgp:
                for part in range(len(unstarted)):
                    wrsi[season, part] = vector(ledgers[season, -1, WRSI])
            elif start >= 0:
                soil, aet = ledgers[season, seen, SOIL], ledgers[season, seen, AET]
                begin(state, 0, soil, aet, ledgers[season, seen, DEMAND])
                _finish(rain, refet, start, seen, crop, state, 1)
                for part in range(len(unstarted)):
                    wrsi[season, part] = wrsi_of(state, 0, part) + unstarted[part]
        if count:
            _starting_later(cell, crop, future, waiting[:count], state, wrsi)
            for seen in range(1, FIRST_FORECAST):  # the earlier start overrides the later
                _unconfirmed(cell, rain, refet, crop, future, seen, waiting[:count], state, wrsi)


@jit
def _finish(
    rain: Vectors, refet: Vectors, start: int, seen: int, crop: Crop, state: Vectors, runs: int
) -> None:
    for age in range(seen, crop.lgp):
        advance(rain, refet, start + age, age + 1, crop, state, runs)


@jit
def _later_starts(cell: Cell, future: int) -> tuple[Floats, Floats, Floats]:
    """What is known of each scenario's first start from `future` on, and its weather by age."""
    plot, years = cell.plot, len(cell.starts)
    known = blank(5, years + 1)
    later_rain, later_refet = blank(plot.lgp, years + 1), blank(plot.lgp, years + 1)
    for year in range(years):
        rain, refet = cell.rain[year], cell.refet[year]
        start = _verdict(cell.starts[year], rain, plot)
        start = start if start >= future else _search(rain, future, plot)
        if start == _NEVER or start_at(rain, start, len(rain)) < 0:
            known[_FIXED, year] = 0 if start == _NEVER else np.nan
            continue
        shift, low, high = 0.0, 0.0, plot.whc
        for t in range(max(future, start - SPIN_UP), start):
            shift += rain[t] - BARE_SOIL_KC * refet[t]
            low = bare_soil(low, rain[t], refet[t], plot)
            high = bare_soil(high, rain[t], refet[t], plot)
        known[_OWN, year], known[_FIXED, year] = max(0, future - start + SPIN_UP), -1
        known[_SHIFT, year], known[_LOW, year], known[_HIGH, year] = shift, low, high
        for age in range(plot.lgp):
            later_rain[age, year], later_refet[age, year] = rain[start + age], refet[start + age]
    return known, later_rain, later_refet


@jit
def _starting_later(
    cell: Cell, crop: Crop, future: int, waiting: Ints, state: Vectors, wrsi: Vectors
) -> None:
    """The `waiting` seasons, if each starts when its scenario does: 0 if that is never."""
    facts, rain, refet = _later_starts(cell, future)
    known, most = as_vectors(facts), 0.0
    for year in range(facts.shape[1]):
        most = greatest(facts[_OWN, year], most)
    runs = len(waiting) if most else 1  # long before any start, all seasons are alike
    for run in range(runs):
        begin(state, run, 0.0, 0.0, 0.0)
        for dekads in range(1, int(most) + 1):
            first = max(cell.firsts[waiting[run]], future - dekads)
            carried = spun_up(cell.rain, cell.refet, waiting[run], first, future, cell.plot)
            for part in range(known.shape[1]):
                reaches = known[_OWN, part] >= dekads
                state[run, part, SOIL] = where(reaches, carried, state[run, part, SOIL])
        for part in range(known.shape[1]):
            water = state[run, part, SOIL] + known[_SHIFT, part]
            state[run, part, SOIL] = least(known[_HIGH, part], greatest(known[_LOW, part], water))
    _finish(as_vectors(rain), as_vectors(refet), 0, 0, crop, state, runs)
    for run in range(len(waiting)):
        for part in range(known.shape[1]):
            end, fixed = wrsi_of(state, min(run, runs - 1), part), known[_FIXED, part]
            wrsi[waiting[run], part] = where(fixed < 0, end, fixed)


@jit
def _unconfirmed(
    cell: Cell,
    rain: Vectors,
    refet: Vectors,
    crop: Crop,
    future: int,
    seen: int,
    waiting: Ints,
    state: Vectors,
    wrsi: Vectors,
) -> None:
    """The `waiting` seasons with enough rain `seen` dekads ago, in scenarios that confirm it."""
    own, start, (earliest, stop) = cell.rain, future - seen, allowed_starts(cell.plot)
    if not earliest <= start < stop:
        return
    seasons, runs = np.empty(len(waiting), np.int64), 0
    for season in waiting:
        if not own[season, start] < ONSET_RAIN:
            soil, aet, demand = _seedling(cell, season, start, seen)
            begin(state, runs, soil, aet, demand)
            seasons[runs], runs = season, runs + 1
    _finish(rain, refet, start, seen, crop, state, runs)
    for run in range(runs):
        season = seasons[run]
        gap = np.isnan(own[season, start] + own[season, future - 1])
        for part in range(wrsi.shape[1]):
            second = vector(own[season, start + 1]) if seen > 1 else rain[start + 1, part]
            following = vector(np.nan) if gap else second + rain[start + 2, part]
            later = where(following < FOLLOWING_RAIN, wrsi[season, part], np.nan)
            wrsi[season, part] = where(
                following >= FOLLOWING_RAIN, wrsi_of(state, run, part), later
            )


@jit
def _verdict(start: int, rain: Floats, plot: Plot) -> int:
    """As `_search` finds it from the window's opening. Only a gap needs a second look."""
    if start == NO_START:
        return _NEVER
    return start if start >= 0 else _search(rain, 0, plot)


@jit
def _search(rain: Floats, since: int, plot: Plot) -> int:
    """The first index from `since` at which the season starts, or a gap hides whether it does."""
    earliest, stop = allowed_starts(plot)
    for t in range(max(earliest, since), stop):
        if start_at(rain, t, len(rain)) != NO_START:
            return t
    return _NEVER


@jit
def _seedling(cell: Cell, season: int, start: int, seen: int) -> tuple[float, float, float]:
    """Soil water, AET and demand after the first dekads of a crop that no ledger holds."""
    plot, curves, rain, refet = cell.plot, cell.curves, cell.rain, cell.refet
    soil = spun_up(rain, refet, season, max(cell.firsts[season], start - SPIN_UP), start, plot)
    total_aet = total_demand = 0.0
    for age in range(1, min(seen, plot.lgp) + 1):
        t = start + age - 1
        water, demand = soil + rain[season, t], curves[age, KC] * refet[season, t]
        aet = actual_et(water, demand, curves[age, CRITICAL], plot)
        soil = least(plot.whc, water - aet)
        total_aet, total_demand = total_aet + aet, total_demand + demand
    return soil, total_aet, total_demand
