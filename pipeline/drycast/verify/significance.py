"""Whether a result could be chance: cell by cell, and for a whole map of dependent cells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.stats import false_discovery_control

from drycast.cube import apply_kernel, dataset, named, whole_number
from drycast.cube.space import cell_area, place_dims
from drycast.errors import DrycastError
from drycast.verify.cases import Dims, cases, ratio, with_input_notes
from drycast_kernels.scores import sign_flip_test

_MOST_PERMUTATIONS = 100_000


@with_input_notes
def paired_test(
    errors: xr.DataArray,
    reference_errors: xr.DataArray,
    *,
    dim: str = "season",
    field: Dims | None = None,
    alpha: float = 0.1,
    permutations: int = 1000,
    seed: int = 0,
) -> xr.Dataset:
    """Test whether `errors` are smaller than `reference_errors`, case by case along `dim`.

    Errors are losses, such as squared errors or `crps(..., dim=())`. The statistic is
    gain = mean(reference_errors - errors). Its null distribution flips the sign of whole years,
    the same way in every cell, so that the map keeps its dependence. Years must be independent.

    For each cell the result has `gain`, the one-sided `p_value`, and `significant`: true where
    the test passes with the false-discovery rate held to `alpha`. For the `field` (all places,
    unless other dimensions are named) it has `significant_share`, the share of the area with
    p_value <= alpha, and `field_p_value`, the chance of a share as large.
    """
    check_test(alpha, permutations, seed)
    pairs = cases(errors, reference_errors, dim)
    if "scenario" in errors.dims:
        raise DrycastError("The errors have scenarios. Score the ensemble first, with dim=().")
    gains = pairs.truth - pairs.members.squeeze("scenario")
    flips = np.random.default_rng(seed).choice([-1.0, 1.0], (gains.sizes[dim], permutations + 1))
    flips[:, 0] = 1
    tested = apply_kernel(sign_flip_test, gains, flips, alpha, dims={"season": dim})
    p_value = named(tested["p_value"], "p_value", "chance of so large a gain without skill")
    dims = _field_dims(p_value, field)
    units = errors.attrs.get("units", "1")
    result = field_significance(tested["rejected"], p_value, dims).assign(
        gain=named(tested["gain"], "gain", "mean fall in error", units),
        p_value=p_value,
        significant=discoveries(p_value, dims, alpha),
    )
    return result.assign_attrs(alpha=alpha, permutations=permutations, seed=seed)


@with_input_notes
def adjust_p_values(p_value: xr.DataArray, *, field: Dims | None = None) -> xr.DataArray:
    """Benjamini-Hochberg P-values: min over j >= i of p(j) n / j, for the i-th smallest of n.

    Of the cells at or below a level, no more than that share is expected to be false. The `field`
    is all places, unless other dimensions are named. Missing cells do not count.
    """
    dims = _field_dims(p_value, field)
    whole = p_value.chunk(dict.fromkeys(dims, -1)) if p_value.chunks else p_value
    adjusted = xr.apply_ufunc(
        _adjusted,
        whole,
        input_core_dims=[dims],
        output_core_dims=[dims],
        vectorize=True,
        dask="parallelized",
        output_dtypes=[np.float64],
    )
    return named(adjusted.transpose(*p_value.dims), "p_value", "P-value, adjusted for many tests")


def discoveries(p_value: xr.DataArray, dims: Sequence[str], alpha: float) -> xr.DataArray:
    passed = adjust_p_values(p_value, field=dims) <= alpha * (1 + 1e-6)
    return named(passed, "significant", f"significant at a false-discovery rate of {alpha:g}")


def _adjusted(p_values: NDArray[Any]) -> NDArray[Any]:
    adjusted = np.array(p_values, np.float64)
    known = ~np.isnan(adjusted)
    if ((adjusted < 0) | (adjusted > 1)).any():
        raise DrycastError("P-values must lie from 0 to 1. Check the variable.")
    if known.any():
        adjusted[known] = false_discovery_control(adjusted[known])
    return adjusted


def field_significance(
    rejected: xr.DataArray, p_value: xr.DataArray, dims: Sequence[str]
) -> xr.Dataset:
    """The share of a field that is locally significant, and the chance of a share as large.

    `rejected(permutation, ...)` is 1 where a permutation would count as significant; the first
    leaves the data as they are (Livezey and Chen 1983). It may come summed over some of the
    field's dimensions. Cells weigh by area.
    """
    tested = p_value.notnull()
    rest = [dim for dim in dims if dim != "lat"]
    hits = rejected.sum([dim for dim in rest if dim in rejected.dims], dtype=np.int64)
    size = tested.sum(rest)
    if "lat" in dims:  # whole-number areas keep ties exact, whatever the chunks
        area = (cell_area(p_value) * 1e6).round().astype(np.int64)
        hits, size = (hits * area).sum("lat"), (size * area).sum("lat")
    observed = hits.isel(permutation=0)
    chance = (hits >= observed).mean("permutation").where(size > 0)
    return dataset(
        named(ratio(observed, size), "significant_share", "share of the field with P <= alpha"),
        named(chance, "field_p_value", "chance of so large a share without skill"),
    )


def check_test(alpha: float, permutations: int, seed: int) -> None:
    whole_number(seed, "The seed", 0)
    if not 0 < alpha < 1:
        raise DrycastError(f"alpha must lie between 0 and 1, such as 0.1, not {alpha}.")
    least = int(np.ceil(1 / alpha - 1e-9)) - 1
    if not least <= whole_number(permutations, "permutations", 1) <= _MOST_PERMUTATIONS:
        raise DrycastError(
            f"A test at alpha {alpha:g} needs from {least} to {_MOST_PERMUTATIONS:,} "
            f"permutations, not {permutations:,}. 1,000 is usual."
        )


def _field_dims(p_value: xr.DataArray, field: Dims | None) -> list[str]:
    if field is None:
        return place_dims(p_value)
    dims = [field] if isinstance(field, str) else list(field)
    if absent := [dim for dim in dims if dim not in p_value.dims]:
        raise DrycastError(
            f"The field has no dimension {absent[0]}. Choose from {list(p_value.dims)}."
        )
    return dims
