"""What a seasonal model had said of a season when a forecast was issued."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from drycast.cube import DAYS_TO_ISSUE
from drycast.cube.time import Dates, Numbers, step_number
from drycast.errors import DrycastError
from drycast.forecasts.months import MONTHS, Period, years_text
from drycast_kernels.forecasts import FEWEST_YEARS

_FAR = 15  # median deviations, or ten standard ones
_TIMES = 2.5  # a season's total is three times its monthly mean
_DRY = 10  # mm a month, below which one wet year can be so far out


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


def describe_runs(runs: xr.DataArray) -> str:
    starts, length = step_number(runs["start"].values, "month"), int(runs.attrs["months"])
    months, leads = np.unique(starts % 12), runs["lead"].values
    begin = "every month" if len(months) == 12 else ", ".join(MONTHS[month] for month in months)
    covered = f"months {leads[0]} to {leads[-1] + length - 1} after the start"
    if len(months) == 1 and length > 1:
        covered = ", ".join(str(Period(int(months[0] + lead) % 12, length)) for lead in leads)
    elif len(months) == 1:
        ends = dict.fromkeys(MONTHS[(months[0] + lead) % 12] for lead in leads[[0, -1]])
        covered = f"{' to '.join(ends)} by month"
    return f"runs that start in {begin} of {years_text(1970 + starts // 12)} and cover {covered}"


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


def require_one_scale(known: xr.DataArray) -> None:
    """Refuse `known_runs`, in memory, of which some are in other units or are anomalies.

    Hindcasts and forecasts are fetched apart. If they differ so, the forecast would be extreme.
    """
    held = known.dropna("season", how="all")
    values, years = held.values.reshape(len(held), -1).astype(np.float64), held["season"].values
    means = np.nanmean(values, axis=1)
    usual = np.median(means)
    negative = (values < -1).any(axis=1)
    if known.attrs["quantity"] != "precip" or negative.mean() > 1 / 4:
        far = _far_out(means)
    else:
        ratios = np.log(means.clip(1e-6) / max(usual, 1e-6))
        wet = usual > _DRY * known.attrs["months"]
        far = negative | (wet & _far_out(ratios) & (np.abs(ratios) > np.log(_TIMES)))
    if far.any() and len(years) >= FEWEST_YEARS:
        raise DrycastError(
            f"The runs of {known.name} for {years_text(years[far])} average {means[far][0]:.4g} "
            f"{known.attrs['units']}, but its others {usual:.4g}. Give its hindcasts and forecasts "
            "in the same units, and all as amounts or all as anomalies."
        )


def _far_out(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    distances = np.abs(values - np.median(values))
    return np.asarray(distances > _FAR * (np.median(distances) or np.inf))
