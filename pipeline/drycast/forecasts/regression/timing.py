"""Which season can be forecast, from which predictors, and which past years it can learn from."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import DAYS_TO_ISSUE, is_runs, year_range
from drycast.cube.time import Dates, Numbers, first_day, step_number, year_of
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts.model_runs import available, choose_runs, describe_runs
from drycast.forecasts.months import MONTHS, Period, month_text, years_text
from drycast.forecasts.weights import months_needed
from drycast_kernels.forecasts import FEWEST_YEARS


class Schedule(NamedTuple):
    """When the forecast of a season is issued, in any year."""

    period: Period
    lead: int
    day: int = 0  # of the month of issue, from 0

    def issued(self, years: Numbers) -> xr.DataArray:
        dates = self.period.issued(years, self.lead)
        return dates + np.timedelta64(min(self.day, 27), "D")


class Offer(NamedTuple):
    """What one predictor has for each of some years."""

    data: xr.DataArray
    held: NDArray[np.bool_]
    due: Dates  # when it has it, or should
    month: Numbers  # its last month, or that in which its run starts


class Plan(NamedTuple):
    target: int
    years: Numbers  # the past years; the target is the last of them if its rain is on record
    predictors: list[xr.DataArray]
    issued: np.datetime64  # when the last of the predictors was known
    sources: str  # the predictors, with their months


def plan(
    predictors: list[xr.DataArray],
    schedule: Schedule,
    on_record: Numbers,
    today: np.datetime64 | None,
    seasons: tuple[int, int] | None,
) -> Plan:
    """The latest season that the predictors allow, or that was due by `today`."""
    dates = [x["start" if is_runs(x) else "time"].values[[0, -1]] for x in predictors]
    spanned = year_of(np.concatenate([*dates, *([[today]] if today else [])], dtype="M8[D]"))
    years = np.arange(spanned.min() - 1, spanned.max() + 3)
    offers = [_offer(x, schedule, years) for x in predictors]
    offers = _with_runs(offers, schedule)
    if today is None:
        at = _latest(offers, schedule)
    else:
        at = int(np.flatnonzero(np.max([x.due for x in offers], axis=0) <= today)[-1])
        _note_next(offers, schedule, years[at], at, today)
    target = int(years[at])
    offers = _current(offers, schedule, target, at)
    usable = years[_covered(offers) & (years <= target)]
    return Plan(
        target,
        _past_years(on_record, usable, seasons, offers),
        [offer.data for offer in offers],
        max(offer.due[at] for offer in offers),
        _sources(offers, at),
    )


def _offer(data: xr.DataArray, schedule: Schedule, years: Numbers) -> Offer:
    issued, first = schedule.issued(years), schedule.period.starts(years)
    if not is_runs(data):
        series = data["time"].where(_has_values(data, "time"))
        known = step_number(series.dropna("time").values, "month")
        needed = months_needed(series, issued)
        held = np.asarray(np.isin(needed, known).all(axis=1))
        return Offer(data, held, first_day(needed[:, 0] + 1, "month"), needed[:, 0])
    choice = choose_runs(data, issued.values, first, schedule.period.length)
    if choice is None:
        return Offer(data, np.zeros(len(years), bool), issued.values.astype("M8[D]"), first)
    held, month = choice.starts >= 0, first - choice.ahead
    held[held] = _has_values(data.isel(start=choice.starts[held], lead=choice.leads), "start")
    usual = first_day(month, "month") + np.timedelta64(DAYS_TO_ISSUE, "D")
    return Offer(data, held, np.where(held, available(data)[choice.starts], usual), month)


def _has_values(data: xr.DataArray, along: str) -> NDArray[np.bool_]:
    return np.asarray(data.notnull().any([dim for dim in data.dims if dim != along]).values)


def _with_runs(offers: list[Offer], schedule: Schedule) -> list[Offer]:
    """Without the models that never have a run for the season."""
    idle = [x.data for x in offers if is_runs(x.data) and not x.held.any()]
    if not idle:
        return offers
    month = MONTHS[(schedule.period.first - schedule.lead) % 12]
    said = (
        f"{_names(idle)} has no run that is out by {schedule.day + 1} {month} and covers half of "
        f"{schedule.period}: {idle[0].name} has {describe_runs(idle[0])}. A run is out from the "
        f"{DAYS_TO_ISSUE + 1}th of its month."
    )
    if len(idle) == sum(is_runs(x.data) for x in offers):
        shorter = ", a shorter --lead" * (schedule.lead > 0)
        raise DrycastError(f"{said} Give --months that they cover{shorter}, or other runs.")
    warn(f"{said} It is left out.")
    return [x for x in offers if x.held.any() or not is_runs(x.data)]


def _covered(offers: list[Offer]) -> NDArray[np.bool_]:
    """The years that have every index and field, and a run of at least one model."""
    runs = [x.held for x in offers if is_runs(x.data)]
    observed = [x.held for x in offers if not is_runs(x.data)]
    return np.asarray(np.all([*observed, *([np.any(runs, axis=0)] if runs else [])], axis=0))


def _latest(offers: list[Offer], schedule: Schedule) -> int:
    if not len(covered := np.flatnonzero(_covered(offers))):
        raise DrycastError(
            f"No {schedule.period} has all of the predictors: {_spans(offers)}. "
            "Use predictors that share their years, and a --lead that suits their months."
        )
    if any(offer.held[covered[-1] + 1 :].any() for offer in offers):
        warn(
            f"Not all of the predictors are known for a later {schedule.period}: {_spans(offers)}. "
            "To forecast it, update those that are not, leave them out, or give a longer --lead."
        )
    return int(covered[-1])


def _note_next(
    offers: list[Offer], schedule: Schedule, year: int, at: int, today: np.datetime64
) -> None:
    """Whoever asks after a season has ended most likely meant the next one."""
    period = schedule.period
    if first_day(period.starts(year) + period.length, "month") > today:
        return
    last = max(offers, key=lambda x: x.due[at + 1])
    what = "run of" if is_runs(last.data) else "value for"
    ahead = int(period.starts(year + 1) - step_number(today, "month"))
    sooner = f" For one from what is known now, give --lead {ahead}."
    warn(
        f"The forecast of {period} {year + 1} needs {last.data.name}'s {what} "
        f"{month_text(last.month[at + 1])}, which is not out until {last.due[at + 1]}. So this is "
        f"the forecast of {period} {year}, which is over."
        + sooner
        * (not is_runs(last.data) and ahead + period.length <= 12)
    )


def _current(offers: list[Offer], schedule: Schedule, target: int, at: int) -> list[Offer]:
    """A model without a run for the target must not lend it the skill of its hindcasts."""
    lacking = [offer for offer in offers if not offer.held[at]]
    if not lacking:
        return offers
    worst = min(lacking, key=lambda x: is_runs(x.data))
    season, month = f"{schedule.period} {target}", month_text(worst.month[at])
    if not is_runs(worst.data):
        raise DrycastError(
            f"The forecast of {season} needs {worst.data.name} up to {month}, but "
            f"{_spans([worst])}. Update it, or give an earlier --as-of or a longer --lead."
        )
    said = f"{_names([x.data for x in lacking])} has no run of {month} for {season}"
    if len(lacking) == len(offers):
        raise DrycastError(
            f"{said}: {_spans(lacking)}. Add the forecast's file, or give an earlier --as-of."
        )
    warn(f"{said}, so it is left out of the hindcast too. Add the forecast's file to use it.")
    return [offer for offer in offers if offer.held[at]]


def _past_years(
    on_record: Numbers, usable: Numbers, seasons: tuple[int, int] | None, offers: list[Offer]
) -> Numbers:
    years = np.intersect1d(on_record, usable)
    rain = years_text(on_record) if len(on_record) else "no earlier season"
    spans = f"the rain covers {rain}; {_spans(offers)}"
    if seasons is not None:
        asked = year_range("seasons", seasons)
        within = len(years) and years[0] <= asked[0] and asked[-1] <= years[-1]
        if not within:
            raise DrycastError(
                f"The seasons {years_text(np.setdiff1d(asked, years))} are not in the past of this "
                f"forecast: {spans}. Choose seasons that all cover."
            )
        on_record, years = asked, np.intersect1d(years, asked)
    if len(years) <= FEWEST_YEARS:
        raise DrycastError(
            f"There are {len(years)} past seasons to use, but {FEWEST_YEARS + 1} are needed: "
            f"{spans}. Use rain and predictors that share more years."
        )
    if len(lost := np.setdiff1d(on_record[on_record <= usable[-1]], years)):
        warn(f"The seasons {years_text(lost)} are left out: {spans}.")
    return np.asarray(years)


def _names(models: list[xr.DataArray]) -> str:
    return f"{'The model' if len(models) == 1 else 'Each of'} {first_few(x.name for x in models)}"


def _spans(offers: list[Offer]) -> str:
    groups: dict[str, list[object]] = {}
    for data, held, _, month in offers:
        span = " to ".join(map(month_text, month[held][[0, -1]])) if held.any() else "no year"
        what = "runs" if is_runs(data) else "values"
        groups.setdefault(f"{what} for the season from {span}", []).append(data.name)
    return "; ".join(
        f"{first_few(names, 3)} {'has' if len(names) == 1 else 'have'} {span}"
        for span, names in groups.items()
    )


def _sources(offers: list[Offer], at: int) -> str:
    """Such as "CanSIPSv2 and CFSv2 (runs of 2018-09); nino34 (to 2018-09)"."""
    groups: dict[str, list[str]] = {}
    for offer in offers:
        when = f"{'run of' if is_runs(offer.data) else 'to'} {month_text(offer.month[at])}"
        groups.setdefault(when, []).append(str(offer.data.name))
    return " and ".join(f"{', '.join(names)} ({when})" for when, names in groups.items())
