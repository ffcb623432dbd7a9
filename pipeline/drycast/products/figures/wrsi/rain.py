"""The rain so far: its words, and its chart against past years."""

import datetime
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from drycast.cube.time import date_text, first_day, step_number
from drycast.products.drawing import FAINT, INK, new_figure, tidy
from drycast.products.figures.wrsi.captions import day_name, dekad_name, rain_headings

THIS_YEAR = "#B3321B"


def rain_period(attrs: dict[Any, Any], name: str) -> str:
    """The days of "season_rain" or "dekad_rain", such as "11 to 20 August 2002"."""
    dekad = date_text(first_day(step_number(attrs["as_of"], "dekad"), "dekad")), attrs["as_of"]
    first, last = attrs["season_rain_period"] if name.startswith("season") else dekad
    a, b = (datetime.date.fromisoformat(x) for x in (first, last))
    start = (
        day_name(first) if a.year < b.year else f"{a.day} {a:%B}" if a.month < b.month else a.day
    )
    return f"{start} to {day_name(last)}"


def rank_text(rank: float, years: float) -> str:
    """Such as "2nd driest of 33", counted from the nearer end."""
    if np.isnan(rank):
        return ""
    dry = 2 * rank <= years + 1
    n = int(rank if dry else years + 1 - rank)
    ending = "th" if n % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(n % 10, "th")
    return f"{f'{n}{ending} ' * (n > 1)}{'driest' if dry else 'wettest'} of {years:.0f}"


def cumulative_rain_plot(rain: xr.DataArray, result: xr.Dataset, where: str) -> Figure:
    """`rain` is over `season` and `dekad`, and its last season is that of `result`."""
    said = rain_headings(result, where, "since the season's window opened")
    figure = new_figure("Rain so far, against past years", **said, size=(6.4, 3.9))
    axes = tidy(figure.subplots(), "", "Rain (mm)")
    *past, now = np.pad(rain.transpose("season", "dekad").values, ((0, 0), (1, 0)))
    past = [year for year in past if not np.isnan(year[1])]
    for number, year in enumerate(past):
        name = None if number else f"{len(past)} past years"
        axes.plot(year, color=FAINT, alpha=0.25, linewidth=0.7, label=name)
    if past:
        normal = xr.DataArray(past, dims=("season", "dekad")).mean("season")
        axes.plot(normal, "--", color=INK, linewidth=1.6, label="Their mean")
    axes.plot(now, "o-", color=THIS_YEAR, linewidth=2.6, markersize=4, label="This season")
    ticks = np.arange(0, rain.sizes["dekad"], 1 + rain.sizes["dekad"] // 10)
    axes.set_xticks(
        ticks + 1, [dekad_name(x).replace(" ", "\n") for x in rain["dekad"].values[ticks]]
    )
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False, fontsize=9, loc="upper left", reverse=True)
    return figure
