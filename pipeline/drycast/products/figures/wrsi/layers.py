"""What each map of the season under way shows."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from drycast.catalog import Legend
from drycast.products.drawing import CLASSES
from drycast.products.figures.wrsi.captions import NAMES
from drycast.products.figures.wrsi.starts import STARTED
from drycast_kernels.wrsi import Status

Panels = Mapping[str, xr.DataArray]


class Layer(NamedTuple):
    """A map of the variable of the same name, unless `panels` draws on what it `needs`."""

    title: str
    legend: str | Legend
    caption: str
    needs: str = ""
    panels: Callable[[xr.Dataset], Panels] | None = None
    approach: str = ""  # the forecast on whose skill it rests


def panels_of(result: xr.Dataset, name: str) -> Panels:
    if own := LAYERS[name].panels:
        return own(result)
    if f"{name}_by_stage" in result:
        stages = result[f"{name}_by_stage"].where(result["requirement_by_stage"] > 0)
        by_stage = {f"{x} stage".capitalize(): stages.sel(stage=x) for x in stages["stage"].values}
        return {"Season to date": result[name], **by_stage}
    return {"": 100 * result[name] if name.startswith("probability") else result[name]}


def _range(result: xr.Dataset) -> Panels:
    levels = np.sort(result["quantile"].values)[[0, -1]]
    low, high = (result["quantiles"].sel(quantile=level) for level in levels)
    return {
        f"Low end ({levels[0]:.0%})": low,
        "Outlook": result["outlook"],
        f"High end ({levels[1]:.0%})": high,
    }


def _errors(result: xr.Dataset) -> Panels:
    shown = ["outlook"] if "before_start" in result.attrs else NAMES  # Extended needs a start
    return {NAMES[approach]: result["rmse"].sel(approach=approach) for approach in shown}


def _growing(result: xr.Dataset) -> Panels:
    growing = (result["status"] == Status.IN_PROGRESS).where(result["wrsi_to_date"].notnull())
    return {"": growing.assign_attrs(units=CLASSES)}


def _rain_layers(name: str, title: str, legend: str) -> dict[str, Layer]:
    def drier_years(result: xr.Dataset) -> Panels:
        percent = 100 * (result[f"{name}_rank"] - 1) / (result[f"{name}_years"] - 1)
        return {"": percent.assign_attrs(units=CLASSES)}

    return {
        f"{name}_percent_of_normal": Layer(
            f"{title}, percent of normal",
            "rain-percent",
            "Normal is the mean of the same days in past years.",
        ),
        f"{name}_rank": Layer(
            f"{title}, rank on record",
            "rain-rank",
            "Against the same days of each past year.",
            panels=drier_years,
        ),
        name: Layer(title, legend, "The total, in millimetres."),
    }


_AGAINST_MEDIAN = "Against the median WRSI of the scenario years."
_BY_STAGE = "So far this season, in total and by growth stage."
RAIN_LAYERS = _rain_layers("season_rain", "Rain this season", "season-rain")
RAIN_LAYERS |= _rain_layers("dekad_rain", "Rain in the last dekad", "dekad-rain")
LAYERS = RAIN_LAYERS | {
    "outlook": Layer(
        "WRSI Outlook",
        "wrsi",
        "The mean end-of-season WRSI when each past year's weather finishes the season.",
        approach="outlook",
    ),
    "outlook_range": Layer(
        "Range of the WRSI Outlook",
        "wrsi",
        "How the season ends in poor and in good scenarios, cell by cell.",
        needs="outlook",
        panels=_range,
        approach="outlook",
    ),
    "error": Layer(
        "Error of past forecasts at this lead",
        "rmse",
        "The hindcast's RMSE with as many dekads observed as each cell has now, or before its "
        "start, on this date.",
        needs="rmse",
        panels=_errors,
    ),
    "outlook_percent_of_median": Layer(
        "WRSI Outlook, percent of median",
        "percent-of-normal",
        f"{_AGAINST_MEDIAN} Before a start, that is scaled by the share of seasons that have one.",
        approach="outlook",
    ),
    "probability_of_failure": Layer(
        "Chance of crop failure",
        "chance",
        "The share of scenarios that end with WRSI below 50.",
        approach="outlook",
    ),
    "probability_below_normal": Layer(
        "Chance of a below-normal season",
        "chance",
        "The share of scenarios that end below 90% of the median.",
        approach="outlook",
    ),
    "outlook_change": Layer(
        "Change in the WRSI Outlook since the last dekad",
        "outlook-change",
        "Today's Outlook less that of a dekad ago, where there was one.",
        approach="outlook",
    ),
    "wrsi_to_date": Layer(
        "WRSI to date", "wrsi", "The share of the crop's water requirement met so far."
    ),
    "extended": Layer(
        "Extended WRSI",
        "wrsi",
        "End-of-season WRSI if mean weather finishes the season. It tends to be too high.",
        approach="extended",
    ),
    "percent_of_median": Layer(
        "Extended WRSI, percent of median",
        "percent-of-normal",
        _AGAINST_MEDIAN,
        approach="extended",
    ),
    "percent_of_last_year": Layer(
        "Extended WRSI, percent of last year",
        "percent-of-normal",
        "Against the season before.",
        approach="extended",
    ),
    "state": Layer(
        "Where the season has started",
        STARTED,
        "A start awaits confirmation for two dekads after its rain. It is overdue if there is no "
        "such rain, and the median start would have been confirmed by now.",
        needs="awaiting_confirmation",
        panels=_growing,
    ),
    "start": Layer(
        "Start of season", "start", "The first dekad with 25 mm that had 20 mm in the next two."
    ),
    "usual_start": Layer(
        "Usual start", "start", "A season may start from 2 dekads before this one to 9 after it."
    ),
    "start_anomaly": Layer(
        "Start of season anomaly",
        "start-anomaly",
        "Against the median start of the scenario years.",
    ),
    "probability_of_start": Layer(
        "Chance that the season still starts",
        "chance-of-start",
        "The share of past years whose weather would bring a start within the window.",
    ),
    "progress": Layer("Season progress", "progress", "How much of the growing period has passed."),
    "soil_water_index": Layer(
        "Soil water index", "soil-water", "Soil water now, or at harvest, as a share of capacity."
    ),
    "aet": Layer("Actual evapotranspiration", "water", _BY_STAGE),
    "requirement": Layer("Crop water requirement", "water", _BY_STAGE),
    "deficit": Layer("Water deficit", "deficit", _BY_STAGE),
    "surplus": Layer("Water surplus", "water", _BY_STAGE),
}
