"""Every predictor's values for each distinct issue, with a word on those that cannot be used."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import as_runs, is_runs
from drycast.cube.time import step_number
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts.climate_indices import named_indices
from drycast.forecasts.months import MONTHS, years_text
from drycast.forecasts.weights.regression.areas import Points, Values
from drycast.forecasts.weights.regression.models import Model, model
from drycast.forecasts.weights.regression.predictors import (
    Columns,
    Issue,
    Predictor,
    observed,
    standardised,
)

Data = xr.DataArray | xr.Dataset | Mapping[str, Any]
Predictors = Data | Sequence[Data]

FEWEST_YEARS = 10
_NOTHING_NEW = 1e-4  # of a predictor's variance; published indices are rounded more finely


def as_predictors(given: Predictors, rain: xr.DataArray, sites: Points | None) -> list[Predictor]:
    found = _by_name(given)
    if not found:
        raise DrycastError(
            "Give one or more predictors as DataArrays: monthly indices or fields, from "
            "drycast.open_cube, or the runs of seasonal models, from drycast.open_model."
        )
    names = [name for name, _ in found]
    unique = [x if names.count(x) == 1 else f"{x} {n}" for n, x in enumerate(names, 1)]
    return [
        model(data.rename(name), rain, sites) if is_runs(data) else observed(name, data)
        for name, (_, data) in zip(unique, found, strict=True)
    ]


def _by_name(given: object, key: str | None = None) -> list[tuple[str, xr.DataArray]]:
    if isinstance(given, list | tuple):
        return [pair for item in given for pair in _by_name(item)]
    if isinstance(given, xr.DataArray | xr.Dataset) and is_runs(given):
        return list(as_runs(given if key is None else {key: given}).items())
    if isinstance(given, Mapping):
        return [pair for name, item in given.items() for pair in _by_name(item, str(name))]
    if not isinstance(given, xr.DataArray):
        raise DrycastError(
            f"A predictor cannot be {given!r:.60}. Open indices and fields with drycast.open_cube, "
            "and a model's runs with drycast.open_model."
        )
    return list(named_indices(given if key is None else given.rename(key)).items())


def tabulate(predictors: Sequence[Predictor], issues: Sequence[Issue]) -> list[Values]:
    """For each issue, the usable values over (site, predictor, season)."""
    known = [[predictor.known(issue) for predictor in predictors] for issue in issues]
    for at, predictor in enumerate(predictors):
        if isinstance(predictor, Model):
            _report_runs(predictor.data, issues, [own[at] for own in known])
    tables, left_out = [], defaultdict(dict)  # type: ignore[var-annotated]
    for issue, own in zip(issues, known, strict=True):
        kept: list[Values] = []
        for name, values in (pair for columns in own for pair in columns.items()):
            if fault := _fault(values, kept):
                left_out[fault][name] = None
            else:
                kept.append(values)
        nothing = np.empty((1, 0, issue.dates.size))
        tables.append(np.stack(np.broadcast_arrays(*kept), axis=1) if kept else nothing)
    if left_out and not any(table.size for table in tables):
        raise DrycastError(
            f"No predictor varies from year to year ({first_few(left_out['constant'])}), so there "
            "is nothing to regress on. Check the predictors."
        )
    for fault, names in left_out.items():
        warn(f"Left out of the regression where {fault}: {first_few(names, 10)}.")
    return tables


def _fault(values: Values, earlier: list[Values]) -> str | None:
    own, *others = (np.nan_to_num(standardised(x)) for x in (values, *earlier))
    if not own.any():
        return "constant"
    if not earlier or len(earlier) >= values.shape[1] - 2:  # so many would explain anything
        return None
    y, *x = (a.ravel() for a in np.broadcast_arrays(own, *others))
    basis = np.stack(x, axis=1)
    rest = y - basis @ np.linalg.lstsq(basis, y)[0]
    collinear = rest @ rest < _NOTHING_NEW * (y @ y)
    return "collinear with the predictors listed earlier" if collinear else None


def _report_runs(runs: xr.DataArray, issues: Sequence[Issue], known: Sequence[Columns]) -> None:
    """One note for all the issues and years in which a model is left out."""
    starts = step_number(runs["start"].values, "month")
    asked = np.concatenate([issue.first for issue in issues])
    held = years_text(1970 + starts // 12)
    seasons = np.unique(np.concatenate([issue.dates["season"] for issue in issues]))
    served, idle = [], []
    for issue, columns in zip(issues, known, strict=True):
        has_run = np.any([np.isfinite(x).any(axis=0) for x in columns.values()], axis=0)
        if has_run.sum() >= FEWEST_YEARS - 1:
            served.append(issue.dates["season"].values[~has_run])
        else:
            idle.append(issue)
    within = starts[(starts > asked.min() - 12) & (starts <= asked.max())]
    if not served and (any(known) or len(np.unique(within // 12)) < FEWEST_YEARS):
        raise DrycastError(
            f"The model {runs.name} does not cover the years: it has runs of {held}, but "
            f"{FEWEST_YEARS} or more of the seasons {years_text(seasons)} need one from the same "
            "month. Add its hindcasts, or choose seasons that it covers."
        )
    lacking = (
        [f"for {years_text(years)}"]
        if len(years := np.concatenate([[], *served]).astype(int))
        else []
    )
    if idle:
        lacking.insert(0, f"for the rain to come on {_dates_text(idle)}")
    if lacking:
        begin = ", ".join(MONTHS[month] for month in np.unique(starts % 12))
        warn(
            f"The model {runs.name} has no run {', nor '.join(lacking)} (its runs start in {begin} "
            f"of {held}). The other predictors serve there, or else all years weigh equally."
        )


def _dates_text(issues: Sequence[Issue]) -> str:
    dates = [issue.dates.values[-1].astype("datetime64[D]").item() for issue in issues]
    return first_few(dict.fromkeys(f"{x.day} {MONTHS[x.month - 1]}" for x in dates), 12)
