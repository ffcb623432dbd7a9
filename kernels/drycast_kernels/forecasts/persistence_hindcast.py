"""The persistence forecast of SPI for each past year, from the other years alone."""

import math

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.forecasts.persistence import overlap_correlation
from drycast_kernels.indices import fit_totals, make_room, running_totals, standardize
from drycast_kernels.reasons import Reason
from drycast_kernels.sorting import known_in


@jit
def _at(series: Floats, issues: Ints, offset: int) -> Floats:
    """A series, `offset` months after each issue."""
    found = np.full(len(issues), np.nan)
    for season in range(len(issues)):
        if issues[season] >= 0 and 0 <= issues[season] + offset < len(series):
            found[season] = series[issues[season] + offset]
    return found


@jit
def _held_out_spi(
    totals: Floats, near: int, family: int, centred: bool, min_wet: float
) -> tuple[Floats, Ints]:
    """Each year's SPI and Reason, by a fit without it and the `near` years on either side."""
    years = len(totals)
    spi, reasons = np.full(years, np.nan), np.full(years, Reason.MISSING_INPUT.value)
    room = make_room(years)
    for year in range(years):
        if not np.isnan(totals[year]):
            training = totals.copy()
            training[max(0, year - near) : year + near + 1] = np.nan
            reasons[year], _, fitted = fit_totals(training, family, True, min_wet, room)
            if reasons[year] == Reason.VALID.value:
                own, out = totals[year : year + 1], spi[year : year + 1]
                standardize(own, family, True, centred, fitted, out, (room[0][:1], room[1]))
    return spi, reasons


@jit
def _held_out_variance(rain: Floats, near: int, variance: Floats) -> None:
    """The variance of the same training years."""
    count, total, squares = 0, 0.0, 0.0
    for value in rain:
        if not np.isnan(value):
            count, total, squares = count + 1, total + value, squares + value * value
    for year in range(len(rain)):
        n, x, xx = count, total, squares
        for other in range(max(0, year - near), min(len(rain), year + near + 1)):
            if not np.isnan(rain[other]):
                n, x, xx = n - 1, x - rain[other], xx - rain[other] ** 2
        variance[year] = max(xx / n - (x / n) ** 2, 0.0)


@kernel(
    "f4(time), i8(season), i8(), i8(), i8(), b1(), b1(), f8()"
    " -> f4(season), f4(season), f4(season), i1()"
)
def persistence_seasons(
    rain: Floats,
    issues: Ints,
    lead: int,
    family: int,
    scale: int,
    optimal: bool,
    centred: bool,
    min_wet: float,
    forecast: Floats,
    sd: Floats,
    truth: Floats,
    status: Ints,
) -> None:
    """`issues` are the last months seen, one a year, or -1."""
    forecast[:], sd[:], truth[:] = np.nan, np.nan, np.nan
    near = (scale + lead - 1) // 12  # years whose forecasts involve some of the same months
    totals = _at(running_totals(rain, scale), issues, lead)
    outcomes, reasons = _held_out_spi(totals, near, family, centred, min_wet)
    # Scoring only the folds that can be fitted would choose the years by their outcome.
    status[0] = reasons.max()
    if status[0] > Reason.MISSING_INPUT.value or not len(known_in(outcomes, outcomes)):
        return
    status[0] = Reason.VALID.value
    totals = _at(running_totals(rain, max(1, scale - lead) if optimal else scale), issues, 0)
    predictor, reasons = _held_out_spi(totals, near, family, centred, min_wet)
    months, variance = running_totals(rain, 1), np.empty((len(issues), scale + lead))
    for month in range(scale + lead):
        _held_out_variance(_at(months, issues, month - scale + 1), near, variance[:, month])
    for year in range(len(issues)):
        truth[year] = outcomes[year]
        if lead >= scale or reasons[year] in (Reason.DRY_SEASON.value, Reason.CONSTANT.value):
            forecast[year], sd[year] = 0.0, 1.0
        elif reasons[year] == Reason.VALID.value:
            rho = overlap_correlation(variance[year], scale - 1, scale, lead, optimal)
            forecast[year], sd[year] = rho * predictor[year], math.sqrt(max(1 - rho * rho, 0))
