"""The chance of a wet season from the years in the same ENSO phase (Everingham 2007)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import flagged, named, provenance, whole_number, with_attrs, year_range
from drycast.cube.space import place_dims
from drycast.cube.time import (
    Date,
    Numbers,
    as_day,
    date_text,
    describe_period,
    first_day,
    last_whole,
    step_number,
)
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.climate_indices import Indices
from drycast.forecasts.months import Period, month_text, years_text
from drycast.forecasts.phases.scores import Past, left_out, phase_scores
from drycast.forecasts.phases.zone_rain import Regions
from drycast.forecasts.skill import demonstrated
from drycast.forecasts.weights import PhaseSystem, System, by_phase, over_scenarios
from drycast.indices.standardized import TRACE_RAIN, rain_cube, trace_setting
from drycast.verify import check_test, discoveries, field_significance
from drycast_kernels.forecasts import FEWEST_YEARS
from drycast_kernels.reasons import Reason

_FEW_ANALOGUES = 5


def phase_forecast(
    precip: xr.DataArray,
    indices: Indices,
    *,
    system: System,
    months: str | None = None,
    lead: int = 0,
    as_of: Date | None = None,
    seasons: tuple[int, int] | None = None,
    zones: Regions | None = None,
    quantiles: Sequence[float] = (0.1, 0.25, 0.5, 0.75, 0.9),
    alpha: float = 0.1,
    permutations: int = 1000,
    seed: int = 0,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """Forecast a season's rain from the earlier years in its phase, and hindcast the others.

    `indices` and `system` are as in `weights.by_phase`. `months`, such as "SON", are forecast
    `lead` months before they begin; by default they are the next three. The season forecast is the
    latest that the index allows, or that had been issued by `as_of`, the last day of data to use.
    `seasons` are the past years, by default all that rain and index share. With `zones`, each
    zone's `rainfall_index` takes the place of rain. `trace_rain` is as in `drycast.spi`.

    The forecast is `probability_above_median` and `probability_below_median` the `median_total`,
    and `quantiles`, from so many `analogues`; with none, all years stand in. The `hindcast_`
    variables leave each year out of its own analogues, median and rainfall index. Their
    `score(measure)` has a permutation `p_value`, is `significant` with false discoveries held to
    `alpha`, and has a `field_p_value`. Trust a place only if it is `skilful`, by its LEPS.
    """
    check_test(alpha, permutations, seed)
    test: dict[str, Any] = {"alpha": alpha, "permutations": permutations, "seed": seed}
    phases = by_phase(indices, system=system)
    rain = monthly_rain(precip, as_of, trace_rain)
    unseen = _month_after_index(phases) if as_of is None else last_whole("month", as_of) + 1
    lead = whole_number(lead, "lead", 0)
    period = Period((unseen + lead) % 12) if months is None else Period.named(months)
    check_lead(period, lead)
    target = 1970 + (unseen + lead - period.first) // 12
    held = period.years_in(rain)
    years = past_years(rain, held, [phases], [period], lead, seasons, last=target)
    if target in years:
        warn(
            f"The index ends in {month_text(unseen - 1)}, so the latest forecast is for {period} "
            f"{target}, which is over. It uses earlier years only. Update the index to look ahead."
        )
    phase = phases.phases(period.issued(np.union1d(years, [target]), lead))
    past_phase, totals = phase.sel(season=years), period.totals(rain, years)

    result, past = left_out(totals, zones)
    tests = phase_scores(result["total"], past, past_phase, **test)
    places = place_dims(result)
    result.update(_coming(totals, phase, target, zones, quantiles, phases))
    result.update(_hindcast(result["total"], past, past_phase) | {"phase": past_phase})
    result.update(tests.drop_dims("permutation"))
    result.update(field_significance(tests["rejected"], tests["p_value"], places))
    result["significant"] = discoveries(tests["p_value"], places, alpha)
    leps = result.sel(measure="leps", drop=True)
    result["skilful"] = demonstrated(leps["score"], leps, alpha)
    now = int(phase.sel(season=target))
    attrs = {
        "system": system,
        "weighting": str(phases),
        "months": str(period),
        "lead": lead,
        "season": int(target),
        "issued": date_text(first_day(period.starts(target) - lead, "month")),
        "forecast_phase": now,
        "forecast_phase_name": phases.names[now - 1],
        "seasons": [int(years[0]), int(years[-1])],
    } | trace_setting(trace_rain)
    attrs |= {} if as_of is None else {"as_of": str(as_day(as_of))}
    return with_attrs(
        result, attrs | test, provenance(precip=precip, **index_inputs(phases, "index"))
    )


def index_inputs(phases: PhaseSystem, name: str) -> dict[str, xr.DataArray]:
    return {name + (f"_{n + 1}" if n else ""): x for n, x in enumerate(phases.inputs)}


def check_lead(period: Period, lead: int) -> None:
    if whole_number(lead, "lead", 0) + period.length > 12:
        raise DrycastError(
            f"With a lead of {lead} months, last year's {period} has not ended when the forecast "
            f"is issued. Use a lead of {12 - period.length} or less."
        )


def monthly_rain(precip: xr.DataArray, as_of: Date | None, trace_rain: float) -> xr.DataArray:
    """The months of rain that had ended by `as_of`."""
    rain = rain_cube(precip, "month", trace_rain)
    if as_of is None:
        return rain
    count = int((step_number(rain["time"].values, "month") <= last_whole("month", as_of)).sum())
    if not count:
        raise DrycastError(
            f"The rain covers {describe_period(rain)}. Choose a later as_of (--as-of)."
        )
    return rain.isel(time=slice(count))


def _month_after_index(phases: PhaseSystem) -> int:
    known = phases.series.dropna("time")["time"].values
    if not len(known):
        raise DrycastError(f"No month has all that the {phases} system needs. Check the index.")
    return int(step_number(known[-1], "month")) + 1


def past_years(
    rain: xr.DataArray,
    held: Numbers,
    systems: Sequence[PhaseSystem],
    periods: Sequence[Period],
    lead: int,
    seasons: tuple[int, int] | None,
    last: int = 9999,
) -> Numbers:
    """The `seasons` asked for, or else the years `held` by the rain that have all their phases."""
    years = held
    if seasons is not None:
        years = year_range("seasons", seasons)
        if len(absent := np.setdiff1d(years, held[held <= last])):
            raise DrycastError(
                f"The seasons {years_text(absent)} are not in the past of this forecast: the rain "
                f"covers {describe_period(rain)}, and the index or the date may end sooner. "
                "Choose seasons that both cover."
            )
    elif len(held) > 1:
        covered = [x.covers(period.issued(held, lead)) for x in systems for period in periods]
        years = held[np.all(covered, axis=0) & (held <= last)]
    spans = "; ".join(f"the {x.title} index covers {_span(x.series)}" for x in systems)
    if len(years) <= FEWEST_YEARS:
        raise DrycastError(
            f"There are {len(years)} past seasons to use, but {FEWEST_YEARS + 1} are needed. The "
            f"rain covers {describe_period(rain)}; {spans}. Use records that share more years."
        )
    if seasons is None and len(lost := np.setdiff1d(held, years)):
        warn(f"The seasons {years_text(lost)} are left out, for want of phases: {spans}.")
    return years


def _span(series: xr.DataArray) -> str:
    months = step_number(series["time"].values[[0, -1]], "month")
    return " to ".join(map(month_text, months))


def _chances(past: Past, same: xr.DataArray, trains: xr.DataArray) -> xr.Dataset:
    """Forecasts from the `same` phase's years or, where there are none, all it `trains` on."""
    members, known = past.members, past.median.notnull()
    analogues = xr.dot(
        members.notnull().astype(np.int16), (same & trains).astype(np.int16), dim="scenario"
    )
    found = xr.Dataset()
    for side, chance in (("above", ensemble.chance_above), ("below", ensemble.chance_below)):
        own, usual = (chance(members, weights, past.median) for weights in (same & trains, trains))
        said = f"probability of a season {side} the median"
        found[f"probability_{side}_median"] = named(own.fillna(usual), "probability", said)
    found["analogues"] = named(analogues, "analogues", "other years in the same phase")
    found["no_analogue"] = named(
        (analogues == 0) & known, "no_analogue", "no analogue, so all years"
    )
    return found.transpose("season", ...)


def _hindcast(total: xr.DataArray, past: Past, phase: xr.DataArray) -> dict[str, xr.DataArray]:
    years = phase["season"].values
    same = over_scenarios(phase.values[:, None] == phase.values, years) > 0
    if (lone := same.sum("scenario") == 1).any():
        warn(
            f"No other year shares the phase of {years_text(years[lone])}, so the hindcast uses "
            "all years there."
        )
    found = _chances(past, same, over_scenarios(years[:, None] != years, years) > 0)
    found["median_total"] = named(
        past.median, "median_total", "median of the other years", total.units
    )
    # A zone's index differs a little from `total` here, being fitted to the other years only.
    own = past.members.sel(scenario=phase["season"]).drop_vars("scenario").transpose("season", ...)
    truth = named(own, "truth", "outcome that the hindcast is judged by", total.units)
    worst = past.status.where(total.notnull(), Reason.VALID).max("season")
    status = worst.where(total.notnull().any("season"), Reason.MISSING_INPUT)
    found["status"] = flagged(status, Reason, "why there are no scores")
    return {f"hindcast_{name}": x for name, x in found.data_vars.items()} | {"truth": truth}


def _coming(
    totals: xr.DataArray,
    phase: xr.DataArray,
    target: int,
    zones: Regions | None,
    levels: Sequence[float],
    phases: PhaseSystem,
) -> dict[str, xr.DataArray]:
    years = totals["season"].values
    coords = {"season": [target], "scenario": years}
    now = phase.sel(season=target).item()
    trains = xr.DataArray([years < target], coords)
    same = trains & xr.DataArray([phase.sel(season=years).values == now], coords)
    if (count := int(same.sum())) < _FEW_ANALOGUES:
        outcome = "so its chances are rough" if count else "so all years stand in for it"
        warn(
            f"The phase of {target} ({phases.names[now - 1]}) occurred in {count or 'none'} of "
            f"the earlier years, {outcome}. A longer record or fewer phases would help."
        )
    past = Past.of(totals, trains, zones)
    found, units = _chances(past, same, trains), "mm" if zones is None else "1"
    own, usual = (ensemble.quantiles(past.members, weights, levels) for weights in (same, trains))
    spread = own.fillna(usual).where(past.median.notnull())
    found["quantiles"] = named(spread, "quantiles", "quantiles of the analogue years", units)
    found["median_total"] = named(past.median, "median_total", "median of the earlier years", units)
    found["status"] = flagged(past.status, Reason, "why there is no forecast")
    return {str(name): x for name, x in found.squeeze("season", drop=True).data_vars.items()}
