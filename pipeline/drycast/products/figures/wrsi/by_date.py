"""The Outlook's skill on fixed dates: maps, its growth, and one season's forecasts."""

import calendar
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drycast.catalog import Legend
from drycast.errors import DrycastError, suggest
from drycast.forecasts.wrsi import STEADY_BELOW, USEFUL_SKILL
from drycast.products.drawing import (
    CLASSES,
    FAINT,
    INK,
    Boundaries,
    Overlay,
    draw_map,
    new_figure,
    one_place,
    tidy,
)
from drycast.products.figures.wrsi.captions import COLOURS, season_headings
from drycast.products.figures.wrsi.starts import OFTEN_NO_START, in_order
from drycast_kernels.wrsi import MOST_NO_STARTS

_MOST_PANELS = 6
_DISTRICTS = "#7B3294"


class DateLayer(NamedTuple):
    title: str
    legend: str
    caption: str
    scale: float = 1


DATE_LAYERS = {
    "first_useful_dekad": DateLayer(
        "First date on which the Outlook is worth reading",
        "",
        f"From this date on, its RMSE is at least {USEFUL_SKILL:.0%} below that of the mean of the "
        "other years.",
    ),
    "skill": DateLayer(
        "Skill of the Outlook, by date of issue",
        "outlook-skill",
        "The share of climatology's RMSE that the Outlook removes.",
        100,
    ),
    "rmse": DateLayer("RMSE of the Outlook, by date of issue", "rmse", "In WRSI points."),
    "bias": DateLayer(
        "Bias of the Outlook, by date of issue",
        "bias",
        "Blue forecasts are too wet on average, brown too dry, white within 2%.",
    ),
    "coverage": DateLayer(
        "Coverage of the Outlook's range, by date of issue",
        "coverage",
        "A sound range holds about 80% of seasons; more where WRSI is often 100 or is settled.",
        100,
    ),
    "brier_skill": DateLayer(
        "Skill of the chance of a below-normal season",
        "persistence-skill",
        "The Brier skill score against the share of the other years that were below normal.",
    ),
}


def date_name(issued: str) -> str:
    """The date 11-01 is "1 November"."""
    month, day = map(int, issued.split("-"))
    return f"{day} {calendar.month_name[month]}"


def date_map(result: xr.Dataset, layer: str = "skill", *, boundaries: Boundaries = None) -> Figure:
    """A score of `drycast.hindcast_by_date` on up to six dates, or its "first_useful_dekad"."""
    if layer not in DATE_LAYERS:
        raise DrycastError(f"There is no layer {layer!r}. {suggest(layer, DATE_LAYERS)}")
    if "district" in result.dims:
        result = result.rename(district="station")
    result, (title, named, _, scale) = result.sortby("elapsed"), DATE_LAYERS[layer]
    steady = result["climatology_rmse"].max("issued") < STEADY_BELOW
    overlays = [
        Overlay(OFTEN_NO_START[0], result["no_start_share"] > MOST_NO_STARTS, OFTEN_NO_START[1])
    ]
    if layer in ("first_useful_dekad", "skill", "brier_skill"):
        overlays.insert(0, Overlay("WRSI hardly varies", steady, "#9CCFF2"))
    legend: str | Legend = named
    if layer == "first_useful_dekad":
        panels, legend = _first_dates(result)
        never = panels[""].isnull() & result["rmse"].notnull().any("issued")
        overlays.insert(0, Overlay("on none of these dates", never, "#E8601C"))
    else:
        values = (
            result[layer].sel(event="below_normal")
            if "event" in result[layer].dims
            else result[layer]
        )
        shown = np.unique(np.linspace(0, values.sizes["issued"] - 1, _MOST_PANELS).round())
        dates = values["issued"].values[shown.astype(int)]
        panels = {date_name(date): (scale * values.sel(issued=date)).round(2) for date in dates}
    blank = "no data, or no\nsuch season" if layer == "brier_skill" else "no data"
    words = season_headings(result)
    words.update(title=title, no_data=blank)
    return draw_map(panels, legend=legend, boundaries=boundaries, overlays=overlays, **words)


def _first_dates(result: xr.Dataset) -> tuple[dict[str, xr.DataArray], Legend]:
    """Each place's first useful date, by its number among the dates."""
    opens, first = result.attrs["window"][0], result["first_useful_dekad"].compute()
    elapsed, at = np.unique(result["elapsed"].values, return_index=True)
    number = xr.full_like(first, np.nan)
    for n, dekads in enumerate(elapsed, 1):
        number = number.where(first != (opens + dekads - 1) % 36 + 1, n)
    names = [date_name(date) for date in result["issued"].values[at]]
    names[0] += " or before"
    names += ["later: not tried"] * (len(names) < 2)  # a legend has two classes at least
    breaks, colours = tuple(range(2, len(names) + 1)), in_order(len(names))
    legend = Legend(title="Date of issue", breaks=breaks, colours=colours, labels=tuple(names))
    return {"": number.assign_attrs(units=CLASSES)}, legend


def skill_growth_plot(
    result: xr.Dataset, table: pd.DataFrame, districts: pd.DataFrame | None = None
) -> Figure:
    """`table` is `drycast.skill_by_lead` of `result`, and `districts` that of its districts."""
    words = season_headings(result, "mean over the places that usually have a season")
    figure = new_figure("How the Outlook's skill grows through the season", **words, size=(9.5, 4))
    errors, shares = figure.subplots(1, 2)
    green, when = COLOURS["outlook"], table["elapsed"]
    errors.plot(
        when, table["climatology_rmse"], ".--", color=FAINT, label="Mean of the other years"
    )
    if "equal_weight_rmse" in table:
        errors.plot(when, table["equal_weight_rmse"], ".:", color=green, label="Equal weights")
    errors.plot(when, table["rmse"], "o-", color=green, label="Outlook")
    shares.axhline(100 * USEFUL_SKILL, color=FAINT, linewidth=0.8, linestyle="--")
    shares.plot(when, 100 * table["skill"], "o-", color=green, label="Skill: RMSE removed")
    if districts is not None:
        skill = districts["elapsed"], 100 * districts["skill"]
        shares.plot(*skill, "s-", color=_DISTRICTS, markersize=4, label="Skill for districts")
    shares.plot(when, 100 * table["coverage"], "^-", color="#E08214", label="Seasons in the range")
    shares.plot(when, 100 * table["started"], ".:", color=INK, label="Seasons started by then")
    errors.set_ylim(bottom=0)
    for axes, label in ((errors, "RMSE (WRSI points)"), (shares, "Percent")):
        _by_date(tidy(axes, "Date of issue", label), table).legend(frameon=False, fontsize=8)
    return figure


def season_by_date_plot(result: xr.Dataset) -> Figure:
    """The Outlook and its range on each date, for one place and one season."""
    result = one_place(result).sortby("elapsed")
    result.attrs = result.attrs | {"season": int(result["season"])}
    figure = new_figure("The Outlook as it was issued", **season_headings(result), size=(8, 3.8))
    axes = tidy(figure.subplots(), "Date of issue", "End-of-season WRSI (%)")
    levels, when, green = (
        np.sort(result["quantile"])[[0, -1]],
        result["elapsed"],
        COLOURS["outlook"],
    )
    said = "Range, {:.0%} to {:.0%}".format(*levels)
    ends = result["quantiles"].sel(quantile=levels).transpose("quantile", ...)
    axes.vlines(when, *ends, color=green, alpha=0.25, linewidth=12, label=said)
    axes.plot(when, result["outlook"], "o-", color=green, label="Outlook")
    for name, words, style in (("median_wrsi", "Median", ":"), ("wrsi", "What happened", "--")):
        value = float(result[name])
        axes.axhline(
            value, color=INK, linestyle=style, linewidth=1.2, label=f"{words}: {value:.0f}"
        )
    _by_date(axes, result[["elapsed"]].to_dataframe().reset_index())
    axes.legend(frameon=False, fontsize=8.5, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _by_date(axes: Axes, table: pd.DataFrame) -> Axes:
    """Label an axis of dekads with the dates of issue, as far as there is room."""
    ticks: dict[int, str] = {}
    room = np.ptp(table["elapsed"]) / 12
    for dekads, date in zip(table["elapsed"], table["issued"], strict=True):
        if not ticks or dekads - max(ticks) > room:
            day, month = date_name(date).split()
            ticks[dekads] = f"{day}\n{month[:3]}"
    axes.set_xticks(list(ticks), list(ticks.values()))
    return axes
