"""Figures of the persistence baseline: correlograms, memory, the forecast and its skill."""

import calendar
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.figure import Figure

from drycast.cube import choice
from drycast.cube.space import is_grid, place_dims
from drycast.products.drawing import (
    FAINT,
    INK,
    Boundaries,
    draw_map,
    index_headings,
    new_figure,
    one_of,
    one_place,
    panel_title,
    period_text,
    reason_overlays,
    scaled_name,
    tidy,
)
from drycast.products.figures.forecast import (
    GREY,
    NO_SKILL,
    forecast_map,
    is_skilful,
    lead_text,
    preliminary_detail,
    reasons,
)

Shown = Literal["forecast", "probability_below", "value_at_probability"]
Score = Literal["bias", "rmse", "brier_skill"]

_BLUE, _RED = "#225EA8", "#D55E00"
_LEGENDS = {
    "forecast": "spi-forecast",
    "probability_below": "chance",
    "value_at_probability": "spi-forecast",
    "bias": "spi-bias",
    "rmse": "spi-rmse",
    "brier_skill": "persistence-skill",
}


def correlogram_plot(result: xr.Dataset, *, month: int | Sequence[int] = (3, 6, 9, 12)) -> Figure:
    """`persistence_correlation` against lead for some start months, as the median over places."""
    months = np.atleast_1d(month).tolist()
    curves = result[["correlation", "lower", "upper", "observed_correlation"]]
    places = place_dims(curves)
    where = f"median over the {'cells' if is_grid(result) else 'stations'}" if places else None
    rows, columns = math.ceil(len(months) / 2), min(len(months), 2)
    figure = new_figure(
        f"Persistence of {_name(result)}",
        **index_headings(result, _baseline(result), where),
        size=(9, 0.8 + 2.8 * rows),
    )
    for number, start in enumerate(months, 1):
        axes, own = figure.add_subplot(rows, columns, number), one_of(curves, month=start)
        lines = {name: _median_curve(own[name]) for name in own}
        leads, law = np.append(0, result["lead"]), np.append(1, result["no_seasonality"])
        band = lines["lower"], lines["upper"]
        axes.fill_between(leads, *band, color=_BLUE, alpha=0.15, lw=0, label="5-95% in 100 years")
        axes.plot(leads, lines["correlation"], "o-", color=_BLUE, markersize=3, label="baseline")
        axes.plot(
            leads, lines["observed_correlation"], "s-", color=_RED, ms=3, lw=1, label="observed"
        )
        axes.plot(leads, law, "--", color=INK, linewidth=0.9, label="no seasonality")
        axes.axhline(result.attrs["level"], color=FAINT, linewidth=0.7, linestyle=":")
        said = ": no index" if np.isnan(lines["correlation"][1:]).all() else ""
        panel_title(axes, f"From {calendar.month_name[start]}{said}")
        ticks = leads[:: math.ceil(len(leads) / 13)]
        axes.set(xlim=(0, leads[-1]), ylim=(-0.3, 1.02), xticks=ticks)
        tidy(axes, "Months ahead", "Correlation")
    figure.axes[0].legend(frameon=False, fontsize=8)
    return figure


def _median_curve(values: xr.DataArray) -> Any:
    by_lead = values.transpose("lead", ...).values.reshape(values.sizes["lead"], -1)
    known = (row[~np.isnan(row)] for row in by_lead)
    return np.array([1, *(np.median(row) if len(row) else np.nan for row in known)])


def persistence_duration_maps(
    result: xr.Dataset, *, month: int, boundaries: Boundaries = None
) -> Figure:
    """The months for which the correlation stays above its level, baseline beside observed."""
    own = one_of(result, month=month)
    title = (
        f"Months for which {_name(result)} keeps a correlation above {result.attrs['level']:g}, "
        f"from {calendar.month_name[month]}"
    )
    panels = {"Baseline": own["duration"], "Observed": own["observed_duration"]}
    return _map(own, panels, "persistence-months", title, boundaries)


def persistence_forecast_map(
    result: xr.Dataset,
    *,
    variable: Shown = "forecast",
    lead: int | None = None,
    boundaries: Boundaries = None,
    grey: bool = True,
) -> Figure:
    """One lead of `persistence_forecast`, with a panel for each threshold or probability."""
    choice("forecast map", variable, get_args(Shown))
    own = one_of(result, lead=lead)
    values, name = own[variable], _name(result)
    if variable == "probability_below":
        what, panels = _panels(100 * values, "threshold", f"Chance of {name} below {{:g}}")
    elif variable == "value_at_probability":
        what, panels = _panels(values, "probability", f"{name} with a {{:.0%}} chance of less")
    else:
        what, panels = f"Best estimate of {name}", {"": values}
    title = f"{what or name}, {period_text(own['time'].values, 'month', own.attrs['scale'])}"
    issued = f"{lead_text(int(own['lead']))} of data to {own.attrs['as_of']}"
    return forecast_map(
        panels,
        own.get("skilful"),
        grey=grey,
        legend=_LEGENDS[variable],
        title=title,
        **index_headings(own, _baseline(own), issued, preliminary_detail(own)),
        boundaries=boundaries,
        overlays=reasons(own["status"]),
    )


def persistence_skill_map(
    result: xr.Dataset,
    *,
    score: Score = "brier_skill",
    month: int | None = None,
    lead: int | None = None,
    boundaries: Boundaries = None,
) -> Figure:
    """One score of `persistence_hindcast`, for one start month and lead."""
    choice("score", score, get_args(Score))
    own, name = one_of(result, month=month, lead=lead), _name(result)
    what = {"bias": "Bias of", "rmse": "Typical error of", "brier_skill": "Brier skill for"}[score]
    what, panels = f"{what} {name}", {"": own[score]}
    if score == "brier_skill":
        single, panels = _panels(own[score], "threshold", f"{what} below {{:g}}")
        what = single or what
    title = f"{what}, {lead_text(int(own['lead']))} from {calendar.month_name[int(own['month'])]}"
    years = "cross-validated, {}-{}".format(*own.attrs["seasons"])
    return _map(own, panels, _LEGENDS[score], title, boundaries, years)


def persistence_density_plot(result: xr.Dataset, *, grey: bool = True) -> Figure:
    """The forecast's density at each lead, for one place, as it spreads towards climatology."""
    own = one_place(result)
    figure = new_figure(
        f"Forecast of {_name(own)}",
        **index_headings(
            own, _baseline(own), f"data to {own.attrs['as_of']}", preliminary_detail(own)
        ),
    )
    axes, spi = figure.add_subplot(), np.linspace(-4, 4, 401)

    def curve(mean: float, sd: float, **style: Any) -> None:
        axes.plot(spi, np.exp(-(((spi - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi)), **style)

    colours = colormaps["viridis"](np.linspace(0, 0.85, own.sizes["lead"]))
    for number, lead in enumerate(own["lead"].values):
        one, colour = own.sel(lead=lead), colours[number]
        label = period_text(one["time"].values, "month") + (": no value" if one["status"] else "")
        if not (one["status"] or is_skilful(one)):
            label, colour = f"{label}: {NO_SKILL}", GREY if grey else colour
        curve(float(one["forecast"]), max(float(one["sd"]), 0.02), color=colour, label=label)
    curve(0, 1, color=FAINT, linestyle="--", linewidth=0.9, label="climatology")
    if own["initial"].notnull():
        axes.axvline(float(own["initial"]), color=_RED, linewidth=1, label="now")
    tidy(axes, _name(own), "Probability density").legend(frameon=False, fontsize=8)
    axes.set(xlim=(-4, 4), ylim=(0, None))
    return figure


def index_period(one: xr.Dataset) -> str:
    """Of one lead, such as "SPI-6 for April to September 2002"."""
    return f"{_name(one)} for {period_text(one['time'].values, 'month', one.attrs['scale'])}"


def _name(result: xr.Dataset) -> str:
    return scaled_name(result.attrs["index"], result.attrs.get("scale"), "month")


def _baseline(result: xr.Dataset) -> str:
    method = {"closed-form": "closed form", "monte-carlo": "Monte Carlo"}[result.attrs["method"]]
    plain = "" if result.attrs.get("seasonal", 1) else ", no seasonality"
    return f"{result.attrs['predictor']} persistence, {method}{plain}"


def _panels(values: xr.DataArray, dim: str, label: str) -> tuple[str, dict[str, xr.DataArray]]:
    """A heading and one panel, or no heading and a labelled panel for each value of `dim`."""
    if values[dim].size == 1:
        return label.format(values[dim].item()), {"": values}
    return "", {label.format(x): values.sel({dim: x}) for x in values[dim].values}


def _map(
    own: xr.Dataset,
    panels: Mapping[str, xr.DataArray],
    legend: str,
    title: str,
    boundaries: Boundaries,
    detail: str | None = None,
) -> Figure:
    return draw_map(
        panels,
        legend=legend,
        title=title,
        **index_headings(own, _baseline(own), detail),
        boundaries=boundaries,
        overlays=reason_overlays(own["status"]),
    )
