"""The notes of `hindcast` and `monitor`: lost seasons, filled RefET and doubtful starts."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube.space import is_grid, place_dims
from drycast.cube.time import (
    EARLIEST_OUTLOOK,
    dekad_number,
    describe_period,
    first_day,
    last_day,
    step_number,
    year_of,
)
from drycast.errors import first_few, warn
from drycast.forecasts.wrsi import clustered_starts
from drycast.products.drawing import place_name
from drycast.products.figures.wrsi import after_opening, dekad_name, filled_text, has_data
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast_kernels.wrsi import MOST_EARLY, SPIN_UP, Skill, Status

_FEW_CELLS = 0.02  # chance alone splits the starts of a smaller share of a grid


def of_hindcast(bulletin: Bulletin, result: xr.Dataset, inputs: Mapping[str, Any]) -> None:
    """`inputs` are the arguments that gave `result`."""
    lost = result["status"] == Status.MISSING_INPUT
    if "issued" in result.dims:
        void = result["rmse"].isnull().all("issued"), "scores"
    else:
        void = result["skill_status"] == Skill.MISSING_INPUT, "scores"
    span = partial(_span, result, result["start"])
    gaps.tell(bulletin, gaps.Loss(lost, span=span, void=void), _weather(inputs))
    if inputs["seasons"] is None:
        _short_refet(result, inputs)
    if "filled_dekads" in result and (filled := (result["filled_dekads"] > 0).compute()).any():
        most = int(filled.sum("season").max())
        warn(
            f"{filled_text(result)}. That touches {'up to ' * (filled.ndim > 1)}{most} of "
            f"{result.sizes['season']} seasons: see `filled_dekads` in the store."
        )
    _starts(result)


def of_monitor(bulletin: Bulletin, result: xr.Dataset, inputs: Mapping[str, Any]) -> None:
    """Likewise."""
    year, weather = result.attrs["season"], _weather(inputs)
    weather = {
        name: x.sel(time=slice(None, result.attrs["as_of"])) if isinstance(x, xr.DataArray) else x
        for name, x in weather.items()
    }
    status, start = (result[name].expand_dims(season=[year]) for name in ("status", "start"))
    span = partial(_span, result, start)
    loss = gaps.Loss(status == Status.MISSING_INPUT, f"the {year} season", span)
    gaps.tell(bulletin, loss, weather)
    if "seasons" in result.attrs:
        past = result[["scenario_lost", "past_start"]].rename(scenario="season")
        span = partial(_span, result, past["past_start"])
        loss = gaps.Loss(past["scenario_lost"] > 0, "scenario years", span)
        gaps.tell(bulletin, loss, weather, "scenario_gaps")
    if said := filled_text(result):
        warn(f"{said}. Run this date again when the RefET is complete.")
    if "filled_past_dekads" in result and (most := int(result["filled_past_dekads"].max())):
        warn(f"Before this season, RefET is its climatology in up to {most} dekads at a place.")
    _starts(result)


def of_issue_dates(result: xr.Dataset) -> None:
    """Name the dates that could as well be meant at the season's other end."""
    opens, closes = result.attrs["window"]
    length = (closes - opens) % 36 + 1
    for date, elapsed in zip(result["issued"].values, result["elapsed"].values, strict=True):
        if elapsed + 36 < length:
            warn(
                f"{date} is within 90 days before the window opens, so it is taken as the {date} "
                "before the season, not as the one in its window. For a forecast late in the "
                "season, give an earlier day."
            )
        elif length <= elapsed == 36 - EARLIEST_OUTLOOK:
            warn(
                f"{date} is over 90 days before the window opens, so it is taken as the {date} "
                "after the window. For a forecast before the season, give a later day."
            )


def other_season(result: xr.Dataset) -> None:
    """Between two windows, name the season that is not shown, if it too has an Outlook."""
    year, (opens, closes) = result.attrs["season"], result.attrs["window"]
    elapsed = int(step_number(result.attrs["as_of"], "dekad")) + 1 - dekad_number(year, opens)
    if 36 - EARLIEST_OUTLOOK <= elapsed > (closes - opens) % 36:
        warn(f"This is the {year} season. For the coming one, add --season {year + 1}.")
    elif elapsed <= 0 and year - 1 in result.coords.get("scenario", ()):
        ends = (result["past_start"].sel(scenario=[year - 1]) - opens) % 36 + result["lgp"]
        if (ends > elapsed + 36).any():
            warn(f"Crops of the {year - 1} season are still growing: see --season {year - 1}.")


def _weather(inputs: Mapping[str, Any]) -> gaps.Inputs:
    return gaps.crop_weather(inputs["precip"], inputs["refet"], filled=bool(inputs["fill_refet"]))


def _span(result: xr.Dataset, start: xr.DataArray, at: gaps.Picker) -> gaps.Span:
    """The days of each crop and its spin-up or, if it has no known start, of the search for one."""
    opens, closes = result.attrs["window"]
    after = (at(start) - opens) % 36
    first = (after - SPIN_UP).fillna(0)
    last = (after + at(result["lgp"]) - (result.attrs.get("model") != "lis")).fillna(
        (closes - opens) % 36 + 2
    )
    origin = dekad_number(start["season"], opens)

    def days(edge: Any, dekads: xr.DataArray) -> xr.DataArray:
        numbers: xr.DataArray = origin + dekads
        return numbers.copy(data=edge(numbers.values, "dekad").astype("datetime64[ns]"))

    return days(first_day, first), days(last_day, last)


def _short_refet(result: xr.Dataset, inputs: Mapping[str, Any]) -> None:
    """Say so if whole seasons of rain lie outside the RefET's record."""
    rain, refet, (first, last) = inputs["precip"], inputs["refet"], result.attrs["seasons"]
    opens, closes = result.attrs["window"]
    years = np.unique(year_of(rain["time"].values))
    begins = dekad_number(years, opens)
    ends = first_day(begins + (closes - opens) % 36, "dekad")
    whole = (first_day(begins, "dekad") >= rain["time"].values[0]) & (
        ends < rain["time"].values[-1]
    )
    outside = (whole & ((years < first) | (years > last))).sum()
    if outside and isinstance(refet, xr.DataArray) and inputs["fill_refet"] is None:
        held = year_of(refet["time"].values[[0, -1]])
        warn(
            f"The RefET covers {describe_period(refet)}, which costs {outside} of the rain's "
            f"{outside + result.sizes['season']} seasons. To fill it from its climatology, give "
            f"--fill-refet {held[0]}-{held[1]}."
        )


def _starts(result: xr.Dataset) -> None:
    if "usual_start" not in result.attrs:
        _false_starts(result)
    elif result.attrs["usual_start"] == "auto":
        land = has_data(result).compute()
        if lacking := int((land & result["usual_start"].isnull()).sum()):
            where = f" at {lacking:,} of {int(land.sum()):,} places" * (land.size > 1)
            warn(
                "No rainy season begins in the window {}-{}".format(*result.attrs["window"])
                + f"{where}, so a crop may start there at any time in it, and has no "
                "`usual_start`. If a season is expected, check --window."
            )
        _second_seasons(result, int(land.sum()))


def _second_seasons(result: xr.Dataset, places: int) -> None:
    starts = xr.concat([result["usual_start"], result["second_start"]], "season").compute()
    opens, closes = result.attrs["window"]
    pairs = np.sort(after_opening(starts, [opens, closes]).values.reshape(2, -1), axis=0)
    pairs = pairs[:, ~np.isnan(pairs[1])]
    if pairs.shape[1] <= _FEW_CELLS * places * is_grid(result):
        return
    early, late = (int(x) for x in pairs[:, np.argsort(pairs[1])[pairs.shape[1] // 2]])
    first, last, split = ((opens + t - 1) % 36 + 1 for t in (early, late, late - MOST_EARLY - 1))
    where = f" at {pairs.shape[1]:,} of {places:,} places" * (places > 1)
    warn(
        f"Two rainy seasons of like size begin in the window{where}, such as in "
        f"{dekad_name(first)} and {dekad_name(last)}. Only the larger is mapped, so a drought in "
        f"the other does not show. Map each apart, as with --window {opens}-{split} and --window "
        f"{split % 36 + 1}-{closes}."
    )


def _false_starts(result: xr.Dataset) -> None:
    found = clustered_starts(result).compute()
    split, judged = found["late"].notnull(), int(found["judged"].sum())
    if not split.any() or (is_grid(found) and split.sum() < _FEW_CELLS * judged):
        return
    dims, (opens, closes) = place_dims(found), result.attrs["window"]
    places = found.expand_dims("one").to_dataframe().dropna(subset="late").reset_index()
    typical = places.sort_values("late").iloc[len(places) // 2]
    early, late = int(typical["early"]), int(typical["late"])
    middle = (early + late) // 2

    def dekad(after: int) -> int:
        return int((opens + after - 1) % 36 + 1)

    names = first_few((place_name(x) for x in places[dims].head(4).to_dict("records")), 3)
    where = f" at {len(places):,} of {judged:,} places" * (judged > 1) + f" ({names})" * bool(dims)
    warn(
        f"Starts of season fall in two clusters{where}: around {dekad_name(dekad(early))} and "
        f"around {dekad_name(dekad(late))}. If early showers start the crop too soon, WRSI tells "
        f"of the start and not of the rains: give --usual-start auto, which finds each place's "
        f"main season, or --usual-start {dekad(late)}, or --window {dekad(middle + 1)}-{closes}. "
        f"If the early rains are a season of their own, map it apart with --window "
        f"{opens}-{dekad(middle)}."
    )
