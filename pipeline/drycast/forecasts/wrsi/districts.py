"""The season under way, by district."""

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import Districts
from drycast.cube.space import Zones, is_grid
from drycast.forecasts import ensemble
from drycast.forecasts.wrsi.outlook import failed_to_start, is_desert, like_median
from drycast.forecasts.wrsi.whole_years import usual_wrsi, whole_years
from drycast_kernels.wrsi import DRY_BELOW, FAILURE_BELOW, MOST_NO_STARTS, Status

Columns = dict[str, xr.DataArray]


def district_table(
    result: xr.Dataset, zones: Zones, *, cropland: xr.DataArray | None = None
) -> pd.DataFrame:
    """Summarise the result of `outlook` by district, worst first. This computes it.

    A cell weighs by the area that it shares with the district, times `cropland` if given. WRSI
    columns describe the land whose season has started, or with `before_start` all the land that
    has data; `percent_` columns say how much has not started, or has no data. Ranges and
    probabilities come from the district's mean WRSI in each whole scenario year, so they keep the
    dependence between cells.

    Land that usually starts but has failed to counts as WRSI 0 in the probabilities and in the
    order. In the order, overdue land with no Outlook counts as its median times its probability of
    starting, and districts with data for under a quarter of their land come last.
    """
    result = result.sortby(["lat", "lon"]) if is_grid(result) else result
    districts = Districts(zones, result["status"], cropland)
    return worst_first(district_columns(result, districts).compute()).drop(columns="standing")


def district_columns(result: xr.Dataset, districts: Districts) -> xr.Dataset:
    columns = _forecasts(result, districts) | _state(result, districts)
    return xr.Dataset(columns | {"standing": _standing(result, districts)})


def worst_first(columns: xr.Dataset) -> pd.DataFrame:
    table = pd.DataFrame({name: columns[name].values for name in ("district", *columns.data_vars)})
    order = np.lexsort((table["standing"], table["percent_missing_input"] > 75))
    return table.iloc[order].reset_index(drop=True)


def mean_outlook(result: xr.Dataset, districts: Districts) -> Columns:
    outlook, mean = result["outlook"], districts.mean
    compared = (outlook + _median(result)).notnull()
    usual = mean(like_median(result, "before_start" in result.attrs), compared)
    percent = 100 * mean(outlook, compared) / usual.where(usual > 0)
    columns = {"outlook": mean(outlook), "outlook_percent_of_median": percent}
    whole = _mostly_forecast(result, districts)
    return {name: values.where(whole) for name, values in columns.items()}


def _median(result: xr.Dataset) -> xr.DataArray:
    median, early = result["median_wrsi"], "before_start" in result.attrs
    return usual_wrsi(median, result["no_start_share"]) if early else median


def _mostly_forecast(result: xr.Dataset, districts: Districts) -> xr.DataArray:
    """A forecast for a small part of the land that has started says nothing of the district."""
    lacking = districts.mean(1.0 * result["outlook"].isnull(), result["wrsi_to_date"].notnull())
    return ~(lacking > 0.5)


def _forecasts(result: xr.Dataset, districts: Districts) -> Columns:
    outlook, outcomes, weights = result["outlook"], result["scenario_wrsi"], result["weights"]
    mean, median, failed = districts.mean, _median(result), failed_to_start(result)
    started = years = whole_years(districts, outcomes, outlook, weights)
    if "before_start" not in result.attrs and failed.any():
        zeroed = outcomes.where(~failed, 0), outlook.where(~failed, 0)
        years = whole_years(districts, *zeroed, weights)
    spread, means = ensemble.quantiles(*started, (0.1, 0.9)), mean_outlook(result, districts)
    normal = mean(median, (outlook + median).notnull() | failed) * DRY_BELOW / 100
    columns = {
        "outlook": means["outlook"],
        "outlook_10": spread.isel(quantile=0, drop=True),
        "outlook_90": spread.isel(quantile=1, drop=True),
        "outlook_percent_of_median": means["outlook_percent_of_median"],
        "probability_of_failure": ensemble.chance_below(*years, FAILURE_BELOW),
        "probability_below_normal": ensemble.chance_below(*years, normal),
        "extended": mean(result["extended"]),
    }
    whole = _mostly_forecast(result, districts)
    return {name: values.where(whole) for name, values in columns.items()}


def _state(result: xr.Dataset, districts: Districts) -> Columns:
    status, mean = result["status"], districts.mean

    def percent(where: xr.DataArray) -> xr.DataArray:
        return districts.on_grid * mean(100.0 * where, status != Status.MASKED)

    columns = {
        "wrsi_to_date": mean(result["wrsi_to_date"]),
        "percent_no_start": percent(status == Status.NO_START),
        "percent_yet_to_start": percent(status == Status.YET_TO_START),
        "percent_overdue": percent(result["dekads_overdue"] > 0),
    }
    if "before_start" in result.attrs:
        columns["percent_awaiting_confirmation"] = percent(result["awaiting_confirmation"] > 0)
        columns["percent_often_no_start"] = percent(result["no_start_share"] > MOST_NO_STARTS)
    return columns | {
        "probability_of_start": mean(result["probability_of_start"], status == Status.YET_TO_START),
        "percent_missing_input": (100 - percent(status != Status.MISSING_INPUT)).clip(0).round(9),
    }


def _standing(result: xr.Dataset, districts: Districts) -> xr.DataArray:
    """A desert's WRSI of 0 is no news, so land that often has no start counts only once it has."""
    hoped = result["median_wrsi"] * result["probability_of_start"]
    known = result["outlook"].fillna(result["wrsi_to_date"])
    known = known.fillna(hoped.where(result["dekads_overdue"] > 0))
    return districts.mean(known.where(~failed_to_start(result), 0), ~is_desert(result))
