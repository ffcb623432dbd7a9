"""Palmer's (1965) two-layer water balance, and how far each month's rain departs from it.

Depths are in inches, the unit of Palmer's empirical constants.
"""

import numpy as np

from drycast_kernels.compile import Floats, inline, jit

INCH = 25.4
# Rows of the accounts: each of Palmer's four flows, then the most that it could have been.
ET, RECHARGE, RUNOFF, LOSS, PET, ROOM, STORED, MOST_LOSS, RAIN = range(9)
_NO_DEPARTURE = 1e-6


@inline
def _loss(demand: float, top: float, under: float, capacity: float) -> tuple[float, float]:
    """What each layer gives up: the top freely, the under layer in proportion to its water."""
    from_top = min(top, demand)
    return from_top, under * min(1.0, (demand - from_top) / capacity)


@jit
def water_accounts(precip: Floats, pet: Floats, awc: float) -> Floats:
    """Each month's accounts, from a full soil. The soil keeps its water over a missing month."""
    capacity = awc / INCH
    top_capacity = min(1.0, capacity)
    under_capacity = capacity - top_capacity
    top, under = top_capacity, under_capacity
    accounts = np.empty((len(precip), 9))
    for t in range(len(precip)):
        rain, demand, month = precip[t] / INCH, pet[t] / INCH, accounts[t]
        if np.isnan(rain + demand):
            month[:] = np.nan
            continue
        month[RAIN], month[PET], month[STORED] = rain, demand, top + under
        month[ROOM] = (top_capacity - top) + (under_capacity - under)
        from_top, from_under = _loss(demand, top, under, capacity)
        month[MOST_LOSS] = from_top + from_under

        excess, shortfall = max(rain - demand, 0.0), max(demand - rain, 0.0)
        from_top, from_under = _loss(shortfall, top, under, capacity)
        month[LOSS] = from_top + from_under
        month[ET] = min(rain, demand) + month[LOSS]
        month[RECHARGE] = min(excess, month[ROOM])
        month[RUNOFF] = excess - month[RECHARGE]
        overflow = max(top + excess - top_capacity, 0.0)
        top = min(top + excess, top_capacity) - from_top
        under = min(under + overflow, under_capacity) - from_under
    return accounts


@jit
def monthly_normals(accounts: Floats, start: int, stop: int) -> tuple[Floats, int]:
    """Mean accounts over `start:stop` by `t % 12`, and the fewest years behind any of them."""
    normals, years = np.zeros((12, 9)), np.zeros(12)
    for t in range(start, stop):
        if not np.isnan(accounts[t, RAIN]):
            years[t % 12] += 1
            for row in range(9):
                normals[t % 12, row] += accounts[t, row]
    return normals / years.reshape(12, 1), int(years.min())


@jit
def departures(accounts: Floats, normals: Floats) -> Floats:
    """Rain less the amount that is climatically appropriate for existing conditions (CAFEC)."""
    share = np.empty((12, 4))
    for month in range(12):
        for flow in range(4):
            most = normals[month, PET + flow]
            share[month, flow] = normals[month, flow] / most if most > 0 else flow != LOSS
    departure = np.empty(len(accounts))
    for t in range(len(accounts)):
        alpha, beta, gamma, delta = share[t % 12]
        now = accounts[t]
        needed = alpha * now[PET] + beta * now[ROOM] + gamma * now[STORED] - delta * now[MOST_LOSS]
        departure[t] = now[RAIN] - needed
    return departure


@jit
def climatic_weights(
    departure: Floats, normals: Floats, start: int, stop: int
) -> tuple[Floats, float]:
    """Palmer's K' for each month, and the factor that makes it K.

    K' is NaN for a month that has no water or never departs, as in a rainless season.
    """
    size, years = np.zeros(12), np.zeros(12)
    for t in range(start, stop):
        if not np.isnan(departure[t]):
            size[t % 12] += abs(departure[t])
            years[t % 12] += 1
    size /= years
    weights, annual = np.full(12, np.nan), 0.0
    for month in range(12):
        normal = normals[month]
        supply = normal[RAIN] + normal[LOSS]
        if supply > 0 and size[month] > _NO_DEPARTURE:
            demand = normal[PET] + normal[RECHARGE] + normal[RUNOFF]
            weights[month] = 1.5 * np.log10((demand / supply + 2.8) / size[month]) + 0.5
            annual += size[month] * weights[month]
    return weights, 17.67 / annual
