"""What every way of weighing past years has in common.

A weighting turns issue dates into weights over `(season, scenario)`: one row for each season that
is forecast, one column for each year that may stand in for it.
"""

import math
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from drycast.cube import label, note_of
from drycast.cube.time import Numbers
from drycast.errors import warn
from drycast.forecasts.months import issue_dates, years_text


@runtime_checkable
class Weighting(Protocol):
    """A rule for weighing past years. `str()` of it is a description fit for a report."""

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        """Weights over `(season, scenario)`, and over places if they differ from place to place.

        `issued(season)` is the date of each season's forecast: the first day not yet observed.
        Only months that ended before it are used. `scenario` holds the same years as `season`,
        no season is its own scenario, and each row sums to one. A season without an analogue
        has equal weights, and is marked in the boolean coordinate `no_analogue`.
        """


class Tilt(NamedTuple):
    """Weights in a form that is never large: season i gives year j exp(slope[i] x outcome[j])."""

    slope: xr.DataArray  # (issue, season, *places); 0 for equal weights, and never NaN
    outcome: xr.DataArray  # (issue, scenario, *places); centred and of order 1; NaN: see `tilted`
    row: Numbers  # the position in `issue` of each issue asked for: alike dates share one


@runtime_checkable
class Tilting(Weighting, Protocol):
    """A weighting that differs from place to place, and can be told as a `Tilt`."""

    def tilt(self, issued: xr.DataArray) -> Tilt:
        """`issued(issue, season)` holds dates, and NaT where a season is not forecast then."""


def tilted(slope: xr.DataArray, outcome: xr.DataArray) -> xr.DataArray:
    """exp(slope x outcome). A scenario without an outcome gets the mean of the others.

    No outcome could stand in for it: the mean, say, would depend on the season that is forecast.
    """
    factor: xr.DataArray = math.e ** (slope.astype(np.float64) * outcome)
    count = factor.count("scenario")
    return factor.fillna((factor.sum("scenario") / count.clip(1)).where(count > 0, 1))


def over_scenarios(weights: ArrayLike, seasons: ArrayLike) -> xr.DataArray:
    """A square array, labelled `(season, scenario)`."""
    years = np.asarray(seasons)
    coords = {"season": years, "scenario": years}
    return xr.DataArray(np.asarray(weights, np.float64), coords, ("season", "scenario"))


def equal_weights(issued: xr.DataArray) -> xr.DataArray:
    """The same weight for every other year: climatology, and the plain WRSI Outlook."""
    count = len(issue_dates(issued))
    return normalised(over_scenarios(np.ones((count, count)), issued["season"]), "equal weights")


def normalised(affinity: xr.DataArray, weighting: object) -> xr.DataArray:
    """Weights from any non-negative `affinity(season, scenario, ...)`, as `Weighting` promises.

    `no_analogue` has the dimension `season`, and places too if the affinity has them.
    """
    others = (affinity["season"] != affinity["scenario"]).drop_attrs()
    affinity = affinity.where(others & (affinity > 0), 0.0)
    total = affinity.sum("scenario")
    empty = total == 0
    weights = (affinity / total.where(~empty, 1.0)).where(~empty, others / others.sum("scenario"))
    if empty.chunks is None and empty.any():
        somewhere = empty.any([dim for dim in empty.dims if dim != "season"])
        warn(
            f"No other year is an analogue of {years_text(affinity['season'][somewhere])} "
            f"({weighting}), so all years weigh equally there."
        )
    flag = empty.transpose("season", ...).variable
    flag.attrs = {"long_name": "no analogue, so equal weights"}
    weights = weights.transpose("season", "scenario", ...).assign_coords(no_analogue=flag)
    weights.attrs = label("weight of the scenario") | {"weighting": str(weighting)}
    weights.attrs |= weights_note(weighting)
    return weights.rename("weights")


def weights_note(weights: object) -> dict[str, Any]:
    """The note that weights carry, or that a weighting's `inputs` do."""
    return note_of(weights, *getattr(weights, "inputs", ()))
