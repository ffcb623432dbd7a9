"""Pairing forecasts with what happened: the steps that every score shares."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import note_of, whole_number, with_attrs
from drycast.cube.space import Data
from drycast.errors import DrycastError

Arguments = ParamSpec("Arguments")
Dims = str | Sequence[str]


class Cases(NamedTuple):
    """A forecast as an ensemble, even if it has one member, aligned with the truth."""

    members: xr.DataArray
    weights: xr.DataArray
    truth: xr.DataArray
    dims: list[str]


def cases(
    forecast: xr.DataArray, truth: xr.DataArray, dim: Dims, weights: xr.DataArray | None = None
) -> Cases:
    """The cases that forecast and truth share along `dim`. Other coordinates must be the same."""
    dims = [dim] if isinstance(dim, str) else list(dim)
    given = {"forecast": forecast, "truth": truth}
    given |= {} if weights is None else {"weights": weights}
    for name, array in given.items():
        if not isinstance(array, xr.DataArray):
            raise DrycastError(f"The {name} must be a DataArray, not a {type(array).__name__}.")
    if "scenario" in truth.dims:
        raise DrycastError("The truth has scenarios. Give the forecast first, then the truth.")
    if weights is not None and not all("scenario" in x.dims for x in (forecast, weights)):
        raise DrycastError(
            "Weights are for the members of an ensemble, so both they and the forecast need the "
            "dimension scenario. Rename the dimension of members to scenario."
        )
    known = {str(name) for array in given.values() for name in array.dims}
    if absent := [name for name in dims if name not in known or name == "scenario"]:
        raise DrycastError(
            f"There are no cases along {absent[0]} to score: the dimensions are "
            f"{', '.join(sorted(known)) or 'none'}. Name the dimension of cases with dim=."
        )
    units = [x.attrs.get("units", "1") for x in (forecast, truth)]
    if "1" not in units and units[0] != units[1] and "category" not in forecast.dims:
        raise DrycastError(
            f"The forecast is in {units[0]} but the truth in {units[1]}. Convert one of them."
        )
    forecast, truth, *rest = _aligned(list(given.values()), dims)
    members = forecast if "scenario" in forecast.dims else forecast.expand_dims("scenario")
    equal = xr.DataArray(np.ones(members.sizes["scenario"]), dims="scenario")
    shares = non_negative(rest[0]) if rest else equal
    return Cases(members, shares, truth.astype(np.float64), dims)


def _aligned(arrays: list[xr.DataArray], dims: list[str]) -> list[xr.DataArray]:
    others = {name for array in arrays for name in array.dims} - set(dims)
    try:
        shared = xr.align(*arrays, join="inner", exclude=others, copy=False)
        shared = xr.align(*shared, join="exact", copy=False)
    except ValueError as error:
        raise DrycastError(
            f"The forecast, truth and weights do not line up ({error}). "
            "Give them for the same places and scenarios."
        ) from error
    if any(array.sizes.get(name) == 0 for array in shared for name in dims):
        raise DrycastError(
            f"The forecast and the truth share no {' or '.join(dims)}. Use the same years."
        )
    return [array.drop_vars("no_analogue", errors="ignore") for array in shared]


def on_cases(value: xr.DataArray, pairs: Cases, label: str) -> xr.DataArray:
    """Edges or a threshold, for the cases being scored."""
    like = pairs.truth
    try:
        value = value.sel(
            {d: like[d] for d in pairs.dims if d in value.indexes and d in like.indexes}
        )
        return xr.align(value, like, join="exact", copy=False)[0]
    except (KeyError, ValueError) as error:
        raise DrycastError(f"Give {label} for the same places and years as the truth.") from error


def check_lazily(
    array: xr.DataArray, check: Callable[[NDArray[Any]], NDArray[Any]], along: str | None = None
) -> xr.DataArray:
    """`array` passed through `check` as its values are read, so that it stays lazy."""
    core = [[along] if along else []]
    whole = array.chunk({along: -1}) if along and array.chunks else array
    result: xr.DataArray = xr.apply_ufunc(
        check,
        whole.astype(np.float64),
        input_core_dims=core,
        output_core_dims=core,
        dask="parallelized",
        output_dtypes=[np.float64],
    )
    return result


def non_negative(weights: xr.DataArray) -> xr.DataArray:
    def check(values: NDArray[Any]) -> NDArray[Any]:
        if (values < 0).any():
            raise DrycastError(
                f"Weights cannot be negative, but one is {np.nanmin(values):g}. Give 0 or more."
            )
        return values

    return check_lazily(weights, check)


def ratio(top: xr.DataArray, bottom: xr.DataArray) -> xr.DataArray:
    """NaN where there is nothing to divide by."""
    return top / bottom.where(bottom != 0)


def average(values: xr.DataArray, dims: list[str]) -> xr.DataArray:
    """The mean of the cases that are not missing."""
    values = values.astype(np.float64)
    return ratio(values.sum(dims), values.count(dims)) if dims else values


def bin_centres(bins: int) -> xr.DataArray:
    """The middles of equal bins from 0 to 1."""
    centres = (np.arange(whole_number(bins, "bins", 2)) + 0.5) / bins
    return xr.DataArray(centres, {"bin": centres}, "bin")


def with_input_notes(score: Callable[Arguments, Data]) -> Callable[Arguments, Data]:
    """Carry the inputs' `note` attribute, such as that they are synthetic, to a score's result."""

    @wraps(score)
    def noted(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Data:
        result, note = score(*args, **kwargs), note_of(*args, *kwargs.values())
        if isinstance(result, xr.Dataset):
            return with_attrs(result, result.attrs, note)
        return result.assign_attrs(note)

    return noted
