"""Pictures of how triggers would have done."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drycast.products.drawing import (
    FAINT,
    INK,
    MOST_BARS,
    NO_DATA,
    class_colours,
    key_below,
    literal,
    new_figure,
    swatch,
    tidy,
)
from drycast.products.figures.decisions.harvest import INDICATOR_NAMES, STYLES, issue_name
from drycast.products.figures.wrsi import season_headings

UNITS = {"outlook": "WRSI points", "spi": "", "rain": "mm"}
# By 2 x bad + fired, and last where either is unknown.
_OUTCOMES = {
    "rightly quiet": "#FFFFFF",
    "false alarm": "#F0C04A",
    "miss": "#A63603",
    "hit": "#3B85BD",
    "unknown": NO_DATA,
}
_SEASONS = "Season, by the year in which its window opens"


def candidate_name(result: xr.Dataset, *, short: bool = False) -> str:
    """Such as "seasonal rain on 1 October"."""
    name = indicator_name(result["indicator"].item(), result.attrs["spi_months"])
    date = issue_name(result["issued"].item(), short=short)
    return f"{name.removeprefix('the ')}, {date}" if short else f"{name} on {date}"


def indicator_name(indicator: str, months: int) -> str:
    return f"SPI-{months}" if indicator == "spi" else INDICATOR_NAMES[indicator]


def _figure(result: xr.Dataset, title: str, height: float) -> Figure:
    look = season_headings(result, f"set to fire in 1 year of {result.attrs['one_in']:g}")
    said = f"Bad years are {result.attrs['bad_years']}. Thresholds come from the other years."
    return new_figure(title, look["subtitle"], f"{said} {look['note']}", size=(9, height))


def trigger_hits_plot(result: xr.Dataset) -> Figure:
    """Each candidate's hit rate in all places, with its interval and its value by chance."""
    figure = _figure(result, "Share of the bad years that each trigger would have caught", 4)
    axes = figure.add_subplot()
    for number, indicator in enumerate(result["indicator"].values):
        own, (colour, marker) = result.sel(indicator=indicator), STYLES[indicator]
        rate, low, high, chance = (
            100 * own[f"total_hit_rate{end}"].where(own["total_times_fired"] > 0)
            for end in ("", "_low", "_high", "_by_chance")
        )
        at = np.arange(result.sizes["issued"]) + 0.18 * (number - 1)
        words = indicator_name(indicator, result.attrs["spi_months"]).removeprefix("the ")
        axes.vlines(at, low, high, color=colour, alpha=0.4, linewidth=4)
        axes.plot(at, rate, marker, color=colour, label=words)
        axes.plot(at, chance, "_", color=INK, label=None if number else "by chance")
    dates = [issue_name(x, short=True) for x in result["issued"].values]
    axes.set_xticks(range(len(dates)), dates)
    tidy(axes, "Date of issue", "Bad years caught (%), with 90% intervals").set_ylim(0, 102)
    key_below(figure)
    return figure


def trigger_years_plot(result: xr.Dataset) -> Figure:
    """A row for each candidate: its verdicts, or for many places the share in which it fired."""
    rows = result.stack(row=["indicator", "issued"]).transpose("row", "season", ...)
    rows = rows.isel(row=(rows["total_times_fired"] > 0).values)
    names = [candidate_name(rows.isel(row=n), short=True) for n in range(rows.sizes["row"])]
    height = 1.6 + 0.2 * len(names)
    if result.sizes["district"] == 1:
        figure = _figure(result, "Each trigger, year by year", height)
        _verdicts(figure.add_subplot(), rows.isel(district=0), names)
        return figure
    figure = _figure(result, "Where years were bad, and where each trigger fired", height + 1.2)
    above, below = figure.subplots(2, 1, sharex=True, height_ratios=(1.2, height - 0.6))
    share = 100 * result["bad"].to_series().groupby("season").mean()
    above.bar(share.index, share.values, color=_OUTCOMES["miss"])
    tidy(above, "", "Places with a\nbad year (%)").set_ylim(0, 100)
    fired = rows["fired"].sum("district") / rows["fired"].count("district").clip(1)
    image = _grid(below, 100 * fired, names, cmap="Blues", vmin=0, vmax=100)
    bar = figure.colorbar(image, ax=below, shrink=0.6, pad=0.02)
    bar.set_label("Places in which it fired (%)", fontsize=9)
    return figure


def trigger_places_plot(best: xr.Dataset) -> Figure:
    """One candidate's verdicts, with a row for each place."""
    count, name = best.sizes["district"], candidate_name(best)
    title = f"A trigger on {name}, place by place"
    figure = _figure(best, title, 1.6 + 0.16 * min(count, MOST_BARS))
    names = list(best["district"].values) if count <= MOST_BARS else []
    _verdicts(figure.add_subplot(), best.transpose("district", "season", ...), names)
    figure.axes[0].set_ylabel(f"{count} places" * (count > MOST_BARS), fontsize=9)
    return figure


def trigger_series_plot(one: xr.Dataset) -> Figure:
    """One candidate at one place: its values, its threshold and the verdicts."""
    title = f"A trigger on {candidate_name(one)}: {one['district'].item()}"
    figure = _figure(one, title, 3.8)
    axes, codes = figure.add_subplot(), _codes(one)
    axes.plot(one["season"], one["value"], color=NO_DATA, linewidth=1, zorder=1)
    for code, ((words, colour), marker) in enumerate(zip(_OUTCOMES.items(), "o^Xo.", strict=True)):
        if (own := one.isel(season=(codes == code).values)).sizes["season"]:
            style: dict[str, Any] = {"marker": marker, "color": colour, "edgecolor": FAINT}
            axes.scatter(own["season"], own["value"], 60 if code else 25, label=words, **style)
    axes.axhline(one["threshold"].item(), color=INK, linestyle="--", linewidth=1, label="threshold")
    tidy(axes, _SEASONS, UNITS[one["indicator"].item()] or "SPI")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    key_below(figure)
    return figure


def _codes(result: xr.Dataset) -> xr.DataArray:
    return (result["fired"] + 2 * result["bad"]).fillna(len(_OUTCOMES) - 1)


def _verdicts(axes: Axes, result: xr.Dataset, names: Sequence[str]) -> None:
    _grid(axes, _codes(result), names, **class_colours(list(_OUTCOMES.values())))
    keys = [swatch(colour, words) for words, colour in reversed(_OUTCOMES.items())]
    style: dict[str, Any] = {"ncols": len(keys), "frameon": False, "fontsize": 8.5}
    axes.legend(handles=[*keys[1:], keys[0]], loc="lower left", bbox_to_anchor=(0, 1), **style)


def _grid(axes: Axes, values: xr.DataArray, names: Sequence[str], **colours: Any) -> Any:
    years, rows = values["season"].values, len(values)
    edges = np.arange(years[0] - 0.5, years[-1] + 1), np.arange(-0.5, rows)
    lines: dict[str, Any] = {"edgecolor": "#E5E5E5", "linewidth": 0.4 * bool(names)}
    image = axes.pcolormesh(*edges, values.values, **lines, **colours)
    axes.set_yticks(range(len(names)), [literal(name) for name in names])
    tidy(axes, _SEASONS).grid(False)
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    axes.invert_yaxis()
    return image
