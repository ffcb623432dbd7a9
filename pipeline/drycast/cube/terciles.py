"""Tercile outlooks in one form: probabilities over `category`, and perhaps `time` and places."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.door import PROVENANCE
from drycast.cube.space import place_dims, standard_dims, standard_grid
from drycast.cube.time import date_text, decode_time, first_day, step_number
from drycast.cube.values import mask_fills
from drycast.errors import DrycastError

Outlook = xr.DataArray | xr.Dataset | Sequence[float]

CATEGORIES = ("below", "normal", "above")
_WORDS = {  # "normal" comes last, because it is also in "below normal"
    "below": r"below|lower|^(p|prob)?bn?$",
    "above": r"above|upper|^(p|prob)?an?$",
    "normal": r"norm|near|middle|^(p|prob)?nn?$",
}
_CATEGORY_DIMS = ("category", "tercile", "cat", "c")
_ROUNDING = 0.021  # 33, 33, 33 will do


def category_positions(names: Iterable[Any]) -> dict[str, list[int]]:
    """Which of `names`, such as "prob_below" or "Near normal (%)", stand for each category."""
    found: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        letters = re.sub(r"[^a-z]", "", str(name).lower())
        if category := next((c for c, words in _WORDS.items() if re.search(words, letters)), None):
            found.setdefault(category, []).append(position)
    return found


def named_categories(names: Sequence[Any], label: str) -> list[int]:
    """The positions of below, normal and above among `names`."""
    found = category_positions(names)
    if [len(found.get(category, ())) for category in CATEGORIES] != [1, 1, 1]:
        raise DrycastError(
            f"{label} has {', '.join(map(str, names[:12])) or 'nothing'}, but a tercile outlook "
            "needs one probability each named below, normal and above. Rename or remove some."
        )
    return [found[category][0] for category in CATEGORIES]


def as_outlook(outlook: Outlook, label: str = "The outlook") -> xr.DataArray:
    """Probabilities from 0 to 1 for below, normal and above. `time` is a period's first month.

    They may come as fractions or percent. A lazy outlook is checked as it is read.
    """
    data = _by_category(outlook, label)
    data = standard_grid(standard_dims(data, label), label)
    if others := set(data.dims) - {"category", "time", *place_dims(data)}:
        raise DrycastError(
            f"{label} also varies by {', '.join(sorted(map(str, others)))}. Keep one outlook for "
            "each period, along a time that gives the period's first month."
        )
    if "time" in data.dims:
        data = _by_month(data, label)
    chances: xr.DataArray = xr.apply_ufunc(
        _fractions,
        data.chunk(category=-1) if data.chunks else data,
        kwargs={"label": label},
        input_core_dims=[["category"]],
        output_core_dims=[["category"]],
        dask="parallelized",
        output_dtypes=[np.float64],
    )
    source = {key: data.attrs[key] for key in (*PROVENANCE, "variable") if key in data.attrs}
    chances.attrs = {"long_name": "probability of the tercile", "units": "1"} | source
    return chances.assign_coords(category=list(CATEGORIES)).rename("probability_of_tercile")


def _by_category(outlook: Outlook, label: str) -> xr.DataArray:
    if isinstance(outlook, xr.Dataset):
        names = list(outlook)
        if len(names) == 1:
            return _by_category(outlook[names[0]], label)
        chosen = [names[position] for position in named_categories(names, label)]
        return outlook[chosen].to_array("category").drop_vars("category")
    if not isinstance(outlook, xr.DataArray):
        values = np.asarray(outlook)
        outlook = xr.DataArray(values, dims="category" if values.ndim == 1 else None)
    dim = next((d for d in outlook.dims if str(d).lower() in _CATEGORY_DIMS), None)
    if dim is None or outlook.sizes[dim] != 3 or outlook.dtype.kind not in "fiu":
        raise DrycastError(
            f"{label} must be three probabilities, for below normal, normal and above normal, "
            "such as (50, 30, 20), or hold them along a dimension named category."
        )
    if outlook[dim].dtype.kind in "OSUT":
        outlook = outlook.isel({dim: named_categories(outlook[dim].values.tolist(), label)})
    return outlook.drop_vars([dim], errors="ignore").rename({dim: "category"})


def _by_month(data: xr.DataArray, label: str) -> xr.DataArray:
    dates = decode_time(data["time"], label)
    if dates.dtype.kind != "M":
        dates = np.array([f"{date.year:04}-{date.month:02}" for date in dates], "datetime64[M]")
    if not len(dates) or np.isnat(dates).any():
        raise DrycastError(f"{label} lacks dates. Give each outlook its period's first month.")
    months, order, counts = np.unique(step_number(dates, "month"), True, return_counts=True)
    starts = first_day(months, "month")
    if (counts > 1).any():
        twice = date_text(starts[counts.argmax()])[:7]
        raise DrycastError(f"{label} has two outlooks for the period from {twice}. Remove one.")
    return data.isel(time=order).assign_coords(time=starts.astype("datetime64[s]"))


def _fractions(given: NDArray[Any], *, label: str) -> NDArray[np.float64]:
    chances = mask_fills(given.astype(np.float64)).astype(np.float64)
    total = chances.sum(axis=-1, keepdims=True)
    wrong = (np.abs(total - 1) > _ROUNDING) & (np.abs(total / 100 - 1) > _ROUNDING)
    wrong = wrong[..., 0] | (chances < 0).any(axis=-1)
    if wrong.any():
        raise DrycastError(
            f"{label} has the probabilities {', '.join(f'{x:g}' for x in chances[wrong][0])}. "
            "They must sum to 1, or to 100, and none can be negative."
        )
    return np.asarray(chances / total)
