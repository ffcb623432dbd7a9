"""Which phase system does best, over all places and twelve rolling seasons (Everingham 2007)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import named, provenance, with_attrs
from drycast.cube.space import area_mean, place_dims
from drycast.cube.time import Date, as_day
from drycast.errors import DrycastError
from drycast.forecasts.climate_indices import Indices
from drycast.forecasts.months import ROLLING
from drycast.forecasts.phases.forecast import check_lead, index_inputs, monthly_rain, past_years
from drycast.forecasts.phases.scores import left_out, phase_scores
from drycast.forecasts.phases.zone_rain import Regions
from drycast.forecasts.weights import System, by_phase
from drycast.indices.standardized import TRACE_RAIN, trace_setting
from drycast.verify import check_test, field_significance


def compare_phase_systems(
    precip: xr.DataArray,
    indices: Mapping[System, Indices],
    *,
    lead: int = 0,
    as_of: Date | None = None,
    seasons: tuple[int, int] | None = None,
    zones: Regions | None = None,
    alpha: float = 0.1,
    permutations: int = 1000,
    seed: int = 0,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """Score each system, such as `{"soi5": soi, "sst3": nino34}`, JFM to DJF, on the same years.

    The result has `score` and `p_value` over `(system, measure, months)` and places. For each
    system and measure, `significant_count` of the `tested_count` places and seasons have
    p_value <= alpha, and `field_p_value` is the chance of so many. One shuffle of the years serves
    every place and season, so the field keeps its dependence. Options are as in `phase_forecast`.
    """
    check_test(alpha, permutations, seed)
    test: dict[str, Any] = {"alpha": alpha, "permutations": permutations, "seed": seed}
    check_lead(ROLLING[0], lead)
    if not isinstance(indices, Mapping) or not indices:
        raise DrycastError("Give each system's index by name: {'soi5': soi, 'sst3': nino34}.")
    systems = {name: by_phase(index, system=name) for name, index in indices.items()}
    rain = monthly_rain(precip, as_of, trace_rain)
    held = np.unique(np.concatenate([period.years_in(rain) for period in ROLLING]))
    years = past_years(rain, held, list(systems.values()), ROLLING, lead, seasons)
    records = [left_out(period.totals(rain, years), zones) for period in ROLLING]

    compared = []
    for system in systems.values():
        rejected, by_period = xr.DataArray(np.int8(0)), []
        for period, (record, past) in zip(ROLLING, records, strict=True):
            phase = system.phases(period.issued(years, lead))
            tests = phase_scores(record["total"], past, phase, **test)
            rejected = rejected + tests["rejected"]
            by_period.append(tests.drop_dims("permutation"))
        found = xr.concat(by_period, "months", data_vars="all", coords="minimal", compat="override")
        compared.append(found.assign(_field(found["p_value"], rejected, alpha)))
    result = xr.concat(compared, "system", data_vars="all", coords="minimal", compat="override")
    result = result.transpose("system", "measure", "months", ...).assign_coords(
        system=list(systems),
        months=[str(period) for period in ROLLING],
        weighting=("system", [str(system) for system in systems.values()]),
    )
    inputs = {k: x for name, one in systems.items() for k, x in index_inputs(one, name).items()}
    attrs = {"lead": int(lead), "seasons": [int(years[0]), int(years[-1])]}
    attrs |= trace_setting(trace_rain)
    attrs |= {} if as_of is None else {"as_of": str(as_day(as_of))}
    return with_attrs(result, attrs | test, provenance(precip=precip, **inputs))


def _field(p_value: xr.DataArray, rejected: xr.DataArray, alpha: float) -> xr.Dataset:
    dims = ["months", *place_dims(p_value)]
    passes = p_value <= alpha + 1e-12
    passed, tested = passes.sum(dims), p_value.count(dims)
    share = area_mean(passes.where(p_value.notnull()))
    return field_significance(rejected, p_value, dims).assign(
        share_by_months=named(share, "share", "share of the places with P <= alpha"),
        significant_count=named(passed, "count", "places and seasons with P <= alpha"),
        tested_count=named(tested, "count", "places and seasons tested"),
    )
