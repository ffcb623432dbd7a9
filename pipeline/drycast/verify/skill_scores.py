"""Skill: how much of a reference forecast's error a forecast removes."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import xarray as xr

from drycast.cube import named
from drycast.errors import DrycastError
from drycast.verify.cases import Dims, cases, ratio, with_input_notes
from drycast.verify.categories import rps
from drycast.verify.continuous import crps, rmse
from drycast.verify.events import brier

Reference = xr.DataArray | Literal["climatology", "equal weights"]


@with_input_notes
def skill(
    forecast: xr.DataArray,
    truth: xr.DataArray,
    *,
    score: Callable[..., xr.DataArray],
    reference: Reference = "climatology",
    dim: Dims = "season",
    weights: xr.DataArray | None = None,
    reference_weights: xr.DataArray | None = None,
    **options: Any,
) -> xr.DataArray:
    """1 - score(forecast) / score(reference), over the cases that both forecast.

    `score` is `rmse`, `crps`, `rps` or `brier`, and `options` such as `edges=` go to it.
    `reference` is "climatology" (the truth of all other years), "equal weights" (the forecast's
    own members, without the year itself), or another forecast, which the result calls by its name.
    """
    if score not in (rmse, crps, rps, brier):
        raise DrycastError(
            "Skill compares errors, so score must be drycast.verify.rmse, crps, rps or brier. "
            "LEPS, ROC and Kuiper scores already measure skill."
        )
    pairs = cases(forecast, truth, dim, weights)
    if isinstance(reference, xr.DataArray):
        name, rival = str(reference.name or "the reference"), (reference, reference_weights)
    elif reference_weights is not None:
        raise DrycastError("reference_weights need an ensemble as the reference.")
    else:
        name, rival = reference, _built_in(reference, forecast, truth, pairs.dims)
    shared = cases(rival[0], pairs.truth.assign_attrs(truth.attrs), dim, rival[1]).truth
    rivals = [
        (_along(members, shared, pairs.dims), None if w is None else _along(w, shared, pairs.dims))
        for members, w in ((forecast, weights), rival)
    ]
    options = {key: _along(value, shared, pairs.dims) for key, value in options.items()}
    ours, theirs = (score(x, shared, dim=(), weights=w, **options) for x, w in rivals)
    both = ours.notnull() & theirs.notnull()
    power = 2 if score is rmse else 1
    totals = [(each.where(both) ** power).sum(pairs.dims) for each in (ours, theirs)]
    result = 1 - ratio(*totals) ** (1 / power)
    label = f"skill in {ours.attrs['long_name']} against {name}"
    return named(result, f"{ours.name}_skill", label).assign_attrs(reference=name)


def _built_in(
    name: str, forecast: xr.DataArray, truth: xr.DataArray, dims: list[str]
) -> tuple[xr.DataArray, xr.DataArray | None]:
    years = "season" if "season" in truth.dims or not dims else dims[0]
    if name == "climatology" and years in truth.dims:
        along = [key for key, x in truth.coords.items() if years in x.dims]
        others = xr.DataArray(1 - np.eye(truth.sizes[years]), dims=(years, "scenario"))
        labels = {years: truth[years].variable} if years in truth.indexes else {}
        return truth.drop_vars(along).rename({years: "scenario"}), others.assign_coords(labels)
    if name == "equal weights" and "scenario" in forecast.dims:
        by_year = "scenario" in forecast.indexes and "season" in truth.indexes
        return forecast, (truth["season"] != forecast["scenario"]) * 1.0 if by_year else None
    raise DrycastError(
        f"There is no reference {name!r} for this forecast. Use 'climatology' (the truth needs "
        "years), 'equal weights' (the forecast needs scenarios) or a DataArray."
    )


def _along(value: Any, like: xr.DataArray, dims: list[str]) -> Any:
    """An array cut to the cases of `like`; anything else as it is."""
    if not isinstance(value, xr.DataArray):
        return value
    shared = [dim for dim in dims if dim in value.indexes and dim in like.indexes]
    return value.reindex({dim: like[dim].values for dim in shared})
