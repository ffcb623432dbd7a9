"""What a seasonal model had said of a season when a forecast was issued."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drycast.cube import DAYS_TO_ISSUE
from drycast.cube.time import Dates, Numbers, step_number


class Choice(NamedTuple):
    """The runs that serve some seasons."""

    ahead: int  # months from their start to the season's
    leads: Numbers  # positions in `lead`
    starts: Numbers  # for each season its position in `start`, or -1


def available(runs: xr.DataArray) -> Dates:
    """The first day on which each run was out."""
    usual = runs["start"].values.astype("datetime64[D]") + np.timedelta64(DAYS_TO_ISSUE, "D")
    stated = runs["available"].values if "available" in runs.coords else usual
    return np.asarray(np.fmax(usual, stated.astype("datetime64[D]")))


def _covering(runs: xr.DataArray, ahead: int, months: int) -> Numbers:
    """The leads that stand for a season, if they cover half of it."""
    lead, length = runs["lead"].values, int(runs.attrs["months"])
    shared = (np.minimum(lead + length, ahead + months) - np.maximum(lead, ahead)).clip(0)
    chosen = np.flatnonzero(shared) if length == 1 else shared.argmax(keepdims=True)
    return chosen if 2 * shared[chosen].sum() >= months else chosen[:0]


def choose_runs(
    runs: xr.DataArray, issued: ArrayLike, first: ArrayLike, months: int
) -> Choice | None:
    """The newest start that was out by each date and covers half of the season, if there is one.

    A model drifts, so all seasons take the same month and leads. A month of which the model has
    few runs, such as this year's alone, gives way to an earlier one.
    """
    dates, first = np.asarray(issued, "datetime64[D]"), np.asarray(first)
    held, out = step_number(runs["start"].values, "month"), available(runs)
    found = []
    for ahead in range(-(months // 2), int(runs["lead"].max()) + int(runs.attrs["months"])):
        at = np.searchsorted(held, first - ahead).clip(max=len(held) - 1)
        known = (held[at] == first - ahead) & (out[at] <= dates)
        if known.any() and len(leads := _covering(runs, ahead, months)):
            found.append(Choice(ahead, leads, np.where(known, at, -1)))
    counts = [int((choice.starts >= 0).sum()) for choice in found]
    return next((x for x, n in zip(found, counts, strict=True) if 2 * n > max(counts)), None)


def known_runs(
    runs: xr.DataArray, issued: xr.DataArray, first: ArrayLike, months: int
) -> xr.DataArray:
    """Each season's value by `choose_runs`, on the model's own places, and NaN without a run.

    `runs` are from `as_runs`. `issued(season)` is the first day not yet observed, and `first` the
    number of each season's first month. Rain is in mm for the `months`; all else is a mean.
    """
    choice = choose_runs(runs, issued.values, first, months)
    starts = np.full(issued.size, -1) if choice is None else choice.starts
    leads = [0] if choice is None else choice.leads
    bare = runs.drop_vars([x for x, c in runs.coords.items() if {"start", "lead"} & set(c.dims)])
    chosen = bare.isel(lead=leads).isel(start=starts.clip(0)).rename(start="season")
    chosen = chosen.chunk(season=-1, lead=-1) if chosen.chunks else chosen
    chosen = chosen.where(xr.Variable("season", starts >= 0))
    # In a file of several models, those that stop sooner are padded with blank leads.
    reached = chosen.notnull().any("season")
    count = reached.sum("lead").astype(np.float32)
    enough = 2 * count * runs.attrs["months"] >= months
    mean = chosen.where(reached, 0).sum("lead", skipna=False) / count.where(enough)
    scale = months / runs.attrs["months"] if runs.attrs["quantity"] == "precip" else 1
    known = (mean * np.float32(scale)).assign_coords(season=issued["season"].values)
    known.attrs = runs.attrs | {"months": months}
    return known.transpose("season", ...).rename(runs.name)
