"""Reliability diagrams and rank histograms, for any forecast."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from drycast.errors import DrycastError
from drycast.products.drawing import FAINT, headings, literal, new_figure, panel_title, tidy

COLOURS = (
    "#0B4687",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E6A800",
    "#56B4E9",
)  # for the colour-blind too


def reliability_plot(
    result: xr.Dataset | Mapping[str, xr.Dataset],
    *,
    title: str = "Reliability of the forecast probabilities",
) -> Figure:
    """Draw `verify.reliability`, with the number of forecasts in each bin beneath.

    A mapping of results is drawn as several lines, under its keys.
    """
    tables = {"": result} if isinstance(result, xr.Dataset) else dict(result)
    first = next(iter(tables.values()))
    figure = new_figure(
        title,
        size=(6, 6.2),
        **headings(first, "On the diagonal, events happen as often as forecast"),
    )
    curve, counts = figure.subplots(2, sharex=True, height_ratios=(4, 1))
    curve.plot([0, 100], [0, 100], color=FAINT, linewidth=0.8, linestyle="--")
    for number, (name, table) in enumerate(tables.items()):
        table, colour = table.compute(), COLOURS[number % len(COLOURS)]
        cases = _by_bin(table["cases"])
        x, y = (100 * table[key].values[cases > 0] for key in ("probability", "frequency"))
        curve.plot(x, y, color=colour, linewidth=1, label=literal(name))
        sizes = 6 + 110 * cases[cases > 0] / max(cases.max(), 1)  # a rare bin says little
        curve.scatter(x, y, sizes, color=colour, clip_on=False, zorder=3)
        width = 90 / len(cases) / len(tables)
        middles = 100 * table["bin"].values + width * (number - (len(tables) - 1) / 2)
        counts.bar(middles, cases, width, color=colour)
    if len(tables) > 1:
        curve.legend(frameon=False, fontsize=8.5, loc="upper left")
    tidy(curve, ylabel="Observed frequency (%)").set(xlim=(0, 100), ylim=(0, 100))
    tidy(counts, "Forecast probability (%)", "Forecasts")
    return figure


def rank_histogram_plot(
    result: xr.DataArray | Mapping[str, xr.DataArray],
    *,
    title: str = "Where the outcome fell in the ensemble",
) -> Figure:
    """Draw `verify.rank_histogram`. A mapping of results is drawn as panels, under its keys."""
    panels = {"": result} if isinstance(result, xr.DataArray) else dict(result)
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    hint = "Level bars: a calibrated ensemble. High ends: too narrow. A slope: biased"
    size = (max(6.5, 3.2 * columns), 0.6 + 2.6 * rows)
    figure = new_figure(title, size=size, **headings(next(iter(panels.values())), hint))
    grid = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    for number, (name, panel) in enumerate(panels.items()):
        axes, shares = grid[number], _by_bin(panel)
        axes.bar(100 * panel["bin"].values, 100 * shares, 92 / len(shares), color="#85BCDB")
        axes.axhline(100 / len(shares), color=FAINT, linewidth=0.8, linestyle="--")
        panel_title(axes, name)
        ylabel = "" if number % columns else "Share of cases (%)"
        tidy(axes, "Rank of the outcome (% of members below)", ylabel).set_xlim(0, 100)
    for axes in grid[len(panels) :]:
        axes.set_axis_off()
    return figure


def _by_bin(values: xr.DataArray) -> np.typing.NDArray[np.float64]:
    if values.dims != ("bin",):
        others = [str(dim) for dim in values.dims if dim != "bin"]
        raise DrycastError(
            f"The plot needs one value per bin, but this varies by {', '.join(others)}. "
            "Pool those with dim= when scoring, or choose one with .sel()."
        )
    return np.asarray(values.values, np.float64)
