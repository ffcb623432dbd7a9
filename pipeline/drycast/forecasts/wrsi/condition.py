"""One word for how a place stands, from its rain, its start and its crop."""

from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import Districts
from drycast.forecasts.wrsi.districts import mean_outlook
from drycast.forecasts.wrsi.hindcast import ENOUGH_SEASONS
from drycast.forecasts.wrsi.outlook import failed_to_start, is_awaiting, is_desert, is_overdue
from drycast_kernels.wrsi import DRY_BELOW, FAILURE_BELOW, Status

LITTLE_RAIN_BELOW, RARE = 75, 0.2  # percent of normal, and a share of the years on record
LEAST_RAIN_DUE = 50  # mm: until so much is usual, a lack of it is no alert
VERY_LATE = 2  # dekads
MUCH, MOST = 1 / 3, 1 / 2  # of a district's land
_RAIN = [f"season_rain_{x}" for x in ("rank", "years", "percent_of_normal", "normal")]


class Condition(IntEnum):
    """Those above `NO_ALERT` are alerts, and the highest that applies is given."""

    NO_DATA = -6
    NO_SEASON = -5  # is usual here
    NO_RECORD = -4  # to compare with
    NOT_STARTED = -3
    AWAITING_CONFIRMATION = -2
    OVERDUE = -1
    NO_ALERT = 0
    LITTLE_RAIN = 1
    CROP_BELOW_NORMAL = 2
    VERY_LATE = 3
    CROP_FAILURE = 4
    NO_START = 5


def on_land(result: xr.Dataset) -> xr.DataArray:
    """The places that have data this season or had any before. The sea has neither."""
    status, rained = result["status"], result["dekad_rain"].notnull()
    known = (status != Status.MISSING_INPUT) | result["no_start_share"].notnull() | rained
    return known & (status != Status.MASKED)


def cell_signs(result: xr.Dataset) -> xr.Dataset:
    """What a condition is judged by: shares of the land, which in a cell are 0 or 1, and WRSI."""
    status, started = result["status"], result["wrsi_to_date"].notnull()
    has_data = ~status.isin([Status.MASKED, Status.MISSING_INPUT])
    skilful = result["skilful"].sel(approach="outlook", drop=True) > 0
    states = {
        "no_start": failed_to_start(result),
        "very_late": is_overdue(result) & (result["dekads_overdue"] >= VERY_LATE),
        "overdue": is_overdue(result),
        "awaiting": is_awaiting(result),
        "started": started,
        "finished": status.isin([Status.COMPLETE, Status.NO_START]),
        "foreseen": started & skilful,
        "skilful": skilful,
        "forecast": result["outlook"].notnull(),
    }
    cropped = has_data & ~is_desert(result)
    signs = {name: x.astype(np.float32).where(cropped) for name, x in states.items()}
    signs["has_data"] = has_data.astype(np.float32).where(status != Status.MASKED)
    signs["cropped"] = cropped.astype(np.float32).where(has_data)
    return result[["outlook", "outlook_percent_of_median", "wrsi_to_date"]].assign(signs)


def district_signs(result: xr.Dataset, districts: Districts) -> xr.Dataset:
    cells = cell_signs(result).drop_vars(["outlook", "outlook_percent_of_median"])
    signs = districts.mean(cells.to_dataarray("sign")).to_dataset("sign")
    signs["has_data"] = signs["has_data"] * districts.on_grid
    return signs.assign(mean_outlook(result, districts))


def prospect(result: xr.Dataset) -> xr.DataArray:
    """In percent of normal. A crop that is overdue can do no better than its chance of a start."""
    percent = result["outlook_percent_of_median"].where(result["wrsi_to_date"].notnull())
    percent = percent.where(~is_overdue(result), 100 * result["probability_of_start"])
    return percent.where(~failed_to_start(result), 0)


def condition(signs: xr.Dataset, rain: xr.Dataset) -> xr.DataArray:
    """A forecast raises an alert only once the crop has started, and where it has skill.

    Half of all starts are later than the median, so a late one is an alert only in a dry year.
    """
    given = {str(name): x for name, x in signs.items()} | {name: rain[name] for name in _RAIN}
    names = list(given)
    found = xr.apply_ufunc(
        lambda *values: _judged(dict(zip(names, values, strict=True))),
        *(x.variable for x in given.values()),
        dask="parallelized",
        output_dtypes=[np.int8],
        keep_attrs="drop",
    )
    return xr.DataArray(found, signs["has_data"].coords)


def _judged(signs: dict[str, NDArray[Any]]) -> NDArray[np.int8]:
    rain = {name: signs[name] for name in _RAIN}
    share_drier = rain["season_rain_rank"] / rain["season_rain_years"]
    little = (rain["season_rain_percent_of_normal"] < LITTLE_RAIN_BELOW) & (share_drier <= RARE)
    little &= rain["season_rain_normal"] >= LEAST_RAIN_DUE
    has_data, cropped = signs["has_data"], signs["cropped"] >= 0.25
    # Marginal land has no crop to judge, but its rain can still fail.
    signs = {name: np.where(cropped, x, np.nan) for name, x in signs.items()}
    percent, started = signs["outlook_percent_of_median"], signs["started"] >= MOST
    foreseen = signs["foreseen"] >= MOST
    # With so few past years no forecast can show skill, and its silence is no all-clear.
    short = np.isnan(rain["season_rain_normal"]) | (rain["season_rain_years"] <= ENOUGH_SEASONS)
    untested = started & (np.isnan(percent) | (short & ~foreseen))
    below = foreseen & (percent < DRY_BELOW)
    failing = below & (signs["outlook"] < FAILURE_BELOW)
    failing |= untested & (signs["wrsi_to_date"] < FAILURE_BELOW)
    rules = {
        Condition.NO_DATA: ~(has_data >= 0.25),
        Condition.NO_SEASON: ~cropped & ~little,
        Condition.NO_START: signs["no_start"] >= MUCH,
        Condition.CROP_FAILURE: failing,
        Condition.VERY_LATE: (signs["very_late"] >= MUCH) & (share_drier <= MUCH),
        Condition.CROP_BELOW_NORMAL: below,
        Condition.LITTLE_RAIN: little & ~(signs["finished"] >= MOST),
        Condition.NO_RECORD: untested & (short | np.isnan(share_drier)),
        Condition.NO_ALERT: started,
        Condition.OVERDUE: signs["overdue"] >= MUCH,
        Condition.AWAITING_CONFIRMATION: signs["awaiting"] >= MUCH,
    }
    return np.select([*rules.values()], [*rules], Condition.NOT_STARTED).astype(np.int8)
