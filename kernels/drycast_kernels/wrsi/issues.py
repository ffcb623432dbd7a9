"""Every scenario of every season of a cell on one date of issue, before the start or after it.

Runs that start in the same dekad are of one age throughout, so they advance together in vector
lanes: a block of lanes for each run, and in it a lane for each scenario.
"""

from typing import NamedTuple

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, jit, vectorised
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
    satisfaction,
    two_burns,
)
from drycast_kernels.wrsi.cell import Cell
from drycast_kernels.wrsi.lanes import FIRST_FORECAST
from drycast_kernels.wrsi.start import (
    FOLLOWING_RAIN,
    NO_START,
    ONSET_RAIN,
    allowed_starts,
    start_at,
)

_BATCH = 8  # runs side by side
_NEVER = 1 << 20  # later than any dekad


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
    verdicts: Ints  # the first dekad in which each season starts, or may have


@jit
def new_lanes(cell: Cell) -> Lanes:
    seasons, dekads = cell.rain.shape
    width = _BATCH * ((seasons + 7) // 8 * 8)
    weather = np.empty((2, dekads, width), np.float32)
    later = np.zeros((2, cell.plot.lgp, width), np.float32)
    weather[:, :, : width // _BATCH] = 0
    for season in range(seasons):
        for t in range(dekads):
            weather[0, t, season], weather[1, t, season] = (
                cell.rain[season, t],
                cell.refet[season, t],
            )
    _repeat(weather.reshape(-1, width), _BATCH)
    verdicts = np.empty(seasons, np.int64)
    for season in range(seasons):
        verdicts[season] = _search(cell.rain[season], 0, cell.plot)
    state, runs = np.zeros((3, width), np.float32), np.empty(_BATCH, np.int64)
    return Lanes(
        weather[0], weather[1], later[0], later[1], state[0], state[1], state[2], runs, verdicts
    )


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
        if lanes.verdicts[season] <= future - FIRST_FORECAST:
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
            _begin(lanes, runs, season, so_far[SOIL], so_far[AET], so_far[DEMAND])
            runs += 1
        if runs == _BATCH or (runs and season == wanted[-1]):
            _finish(lanes.rain, lanes.refet, start, seen, runs, lanes, cell.plot, cell.curves)
            for run in range(runs):
                ends, row = _block(lanes.aet, run), wrsi[lanes.runs[run]]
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
        start = lanes.verdicts[year]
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
    _repeat(lanes.later_rain, min(_BATCH, len(distinct)))
    _repeat(lanes.later_refet, min(_BATCH, len(distinct)))
    for first in range(0, len(distinct), _BATCH):
        batch = distinct[first : first + _BATCH]
        for run, season in enumerate(batch):
            for dekads in range(1, most + 1):
                carried[dekads] = _spun_up(
                    cell, season, max(firsts[season], future - dekads), future
                )
            _begin(lanes, run, season, 0, 0, 0)
            soil = _block(lanes.soil, run)
            for year in range(years):
                water = carried[own[year]] + shift[year]
                soil[year] = least(high[year], -least(-low[year], -water))
        _finish(lanes.later_rain, lanes.later_refet, 0, 0, len(batch), lanes, plot, cell.curves)
        for run, season in enumerate(batch):
            ends, row = _block(lanes.aet, run), wrsi[season]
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
                _begin(lanes, runs, season, soil, aet, demand)
                runs += 1
        if runs == _BATCH or (runs and season == waiting[-1]):
            _finish(lanes.rain, lanes.refet, start, seen, runs, lanes, cell.plot, cell.curves)
            for run in range(runs):
                ends, row = _block(lanes.aet, run), wrsi[lanes.runs[run]]
                observed = cell.rain[lanes.runs[run], start + 1]
                for year in range(len(row)):
                    second = observed if seen > 1 else lanes.rain[start + 1, year]
                    following = second + lanes.rain[start + 2, year]
                    if not following < FOLLOWING_RAIN:
                        row[year] = ends[year] if following >= FOLLOWING_RAIN else np.nan
            runs = 0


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


@inline
def _block(values: Floats, run: int) -> Floats:
    size = len(values) // _BATCH
    return values[run * size : (run + 1) * size]


@inline
def _begin(lanes: Lanes, run: int, season: int, soil: float, aet: float, demand: float) -> None:
    lanes.runs[run], size = season, len(lanes.soil) // _BATCH
    for lane in range(np.uint64(run * size), np.uint64((run + 1) * size)):
        lanes.soil[lane], lanes.aet[lane], lanes.demand[lane] = soil, aet, demand


@vectorised
def _repeat(rows: Floats, blocks: int) -> None:
    """Copy each row's first block into the next ones."""
    size = rows.shape[1] // _BATCH
    for t in range(len(rows)):
        for offset in range(size, blocks * size, size):
            for lane in range(size):
                rows[t, np.uint64(offset + lane)] = rows[t, lane]


@vectorised
def _finish(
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
    soil, total_aet, total_demand = lanes.soil, lanes.aet, lanes.demand
    active, whc = runs * (len(soil) // _BATCH), np.float32(plot.whc)
    for age in range(seen, plot.lgp):
        t, kc = np.uint64(start + age), np.float32(curves[age + 1, KC])
        per_critical = np.float32(1 / curves[age + 1, CRITICAL])
        for lane in range(active):
            water, demand = soil[lane] + rain[t, lane], kc * refet[t, lane]
            aet = two_burns(water, demand, per_critical)
            soil[lane] = least(whc, water - aet)
            total_aet[lane] += aet
            total_demand[lane] += demand
    for lane in range(active):
        total_aet[lane] = satisfaction(total_aet[lane], total_demand[lane])
