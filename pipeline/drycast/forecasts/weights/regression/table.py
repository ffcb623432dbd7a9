"""Every predictor's values for each distinct issue, with a word on those that cannot be used."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import as_runs, is_runs
from drycast.cube.time import Numbers
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts.climate_indices import named_indices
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

_NOTHING_NEW = 1e-4  # of a predictor's variance; published indices are rounded more finely


def as_predictors(given: Predictors, rain: xr.DataArray, sites: Points | None) -> list[Predictor]:
    return [
        model(data.rename(name), rain, sites) if is_runs(data) else observed(name, data)
        for name, data in named_predictors(given).items()
    ]


def named_predictors(given: Predictors) -> dict[str, xr.DataArray]:
    """Each index, field or model under a name of its own."""
    found = _by_name(given)
    if not found:
        raise DrycastError(
            "Give one or more predictors as DataArrays: monthly indices or fields, from "
            "drycast.open_cube, or the runs of seasonal models, from drycast.open_model."
        )
    names = [name for name, _ in found]
    unique = [x if names.count(x) == 1 else f"{x} {n}" for n, x in enumerate(names, 1)]
    return {name: data for name, (_, data) in zip(unique, found, strict=True)}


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


def tabulate(
    predictors: Sequence[Predictor], issues: Sequence[Issue], seasons: Numbers
) -> list[Values]:
    """For each issue, the usable values over (site, predictor, season); NaN for other seasons."""
    known = [[predictor.known(issue) for issue in issues] for predictor in predictors]
    _note_absent_runs(predictors, issues, known)
    tables = []
    left_out: dict[str, list[str]] = defaultdict(list)
    for issue, *columns in zip(issues, *known, strict=True):
        kept: list[Values] = []
        for name, values in (pair for own in columns for pair in own.items()):
            if fault := _fault(values, kept):
                left_out[fault] += [] if name in left_out[fault] else [name]
            else:
                kept.append(values)
        shape = max(map(len, kept), default=1), len(kept), len(seasons)
        tables.append(np.full(shape, np.nan, np.float32))
        for at, values in enumerate(kept):
            tables[-1][:, at, np.isin(seasons, issue.seasons)] = values
    if left_out and not any(table.size for table in tables):
        raise DrycastError(
            f"No predictor varies from year to year ({first_few(left_out['constant'])}), so there "
            "is nothing to regress on. Check the predictors."
        )
    for fault, names in left_out.items():
        warn(f"Left out of the regression where {fault}: {first_few(names, 10)}.")
    return tables


def _note_absent_runs(
    predictors: Sequence[Predictor], issues: Sequence[Issue], known: list[list[Columns]]
) -> None:
    """One note, however many models and issues there are."""
    models = defaultdict(list)
    for predictor, own in zip(predictors, known, strict=True):
        if isinstance(predictor, Model) and (gaps := predictor.gaps(issues, own)):
            models[gaps].append(str(predictor.data.name))
    said = [
        f"The model {names[0]} has no run for {gaps}."
        if len(names) == 1
        else f"The models {', '.join(names)} have no run for {gaps}."
        for gaps, names in models.items()
    ]
    if said:
        warn(f"{' '.join(said)} There the other predictors serve, or else all years weigh equally.")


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
