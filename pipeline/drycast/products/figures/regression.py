"""Maps and plots of a tercile forecast. Each says by itself how far it can be trusted."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drycast.cube.space import is_grid
from drycast.products.drawing import (
    FAINT,
    INK,
    MOST_BARS,
    Boundaries,
    Overlay,
    draw_map,
    headings,
    key_below,
    literal,
    new_figure,
    one_place,
    tidy,
    worst_stations,
)
from drycast.products.figures.forecast import GREY, NO_SKILL, reasons, season_text, skill_note

# Each score's name and legend.
SCORES = {
    "rps_skill": ("RPS skill", "rps-skill"),
    "roc_below": ("ROC area for below normal", "roc-area"),
    "roc_above": ("ROC area for above normal", "roc-area"),
    "correlation": ("Correlation", "forecast-correlation"),
}
NAMES = {"below": "below normal", "normal": "near normal", "above": "above normal"}
FAVOURED = 40  # per cent, from which a tercile is said to be the likeliest
_COLOURS = {"below": "#D8A350", "normal": "#F2F0E6", "above": "#5AA5D8"}
_RANGE, _EXPECTED = "#B9D5E8", "#0B4687"
_KEY_ABOVE: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 3}
_KEY_ABOVE |= {"frameon": False, "fontsize": 8.5}


def leaning(result: xr.Dataset) -> xr.DataArray:
    """The likeliest tercile's chance in per cent: negative for below normal, and 0 for normal."""
    below, normal, above = (100 * result["probability"].sel(category=x, drop=True) for x in NAMES)
    lean = above.where(above > below, -below)
    return lean.where((abs(lean) > normal) | lean.isnull(), 0)


def tercile_map(result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True) -> Figure:
    """The likeliest tercile and its chance. Stations get the chances of all three."""
    if not is_grid(result):
        return _tercile_bars(result, grey)
    lean, normal = leaning(result), 100 * result["probability"].sel(category="normal", drop=True)
    middle = Overlay(
        f"near normal, {FAVOURED} or more", (lean == 0) & (normal >= FAVOURED), "#FFF7A8"
    )
    return draw_map(
        lean,
        legend="likeliest-tercile",
        title=f"Likeliest tercile of the rain, {season_text(result)}",
        **_forecast_headings(result, grey),
        boundaries=boundaries,
        overlays=[middle, *_masks(result, grey)],
    )


def probability_maps(
    result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    chances = 100 * result["probability"]
    return draw_map(
        {name.capitalize(): chances.sel(category=x, drop=True) for x, name in NAMES.items()},
        legend="tercile-chance",
        title=f"Chance of each tercile of the rain, {season_text(result)}",
        **_forecast_headings(result, grey),
        boundaries=boundaries,
        overlays=_masks(result, grey),
    )


def total_maps(result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True) -> Figure:
    """The expected total, between the lowest and the highest quantile."""
    if not is_grid(result):
        return _range_bars(result, grey)
    low, high = (result["quantiles"].isel(quantile=at) for at in (0, -1))
    panels = {
        f"{float(low['quantile']):.0%} chance of less": low,
        "Expected": result["expected_total"],
        f"{1 - float(high['quantile']):.0%} chance of more": high,
    }
    return draw_map(
        panels,
        legend="season-rain",
        title=f"Expected rain and its range, {season_text(result)}",
        **_forecast_headings(result, grey),
        boundaries=boundaries,
        overlays=_masks(result, grey),
    )


def score_map(result: xr.Dataset, score: str, *, boundaries: Boundaries = None) -> Figure:
    name, legend = SCORES[score]
    return draw_map(
        result[score],
        legend=legend,
        title=f"{name}, {result.attrs['months']} rain",
        **hindcast_headings(result),
        boundaries=boundaries,
        overlays=reasons(result["status"]),
        stipple=result["skilful"] if score == "rps_skill" else None,
        stipple_label="demonstrated",
    )


def hindcast_plot(result: xr.Dataset, *, grey: bool = True) -> Figure:
    """One place's hindcasts against what happened, and its forecast."""
    one = one_place(result)
    years, skill = one["season"].values, float(one["rps_skill"])
    verdict = "demonstrated" if one["skilful"] else NO_SKILL
    detail = (
        "no forecast here"
        if np.isnan(skill)
        else f"ranked probability skill {skill:z.2f}, {verdict}"
    )
    title = f"Hindcasts of {one.attrs['months']} rain, and what fell"
    figure = new_figure(title, **hindcast_headings(one, detail), size=(9, 4.2))
    axes = tidy(figure.add_subplot(), ylabel="Rain (mm)")
    low, high = one["hindcast_quantiles"].values.T[[0, -1]]
    axes.vlines(years, low, high, color=_RANGE, linewidth=5, label=_range_name(one))
    axes.plot(years, one["hindcast_expected_total"], "_", color=_EXPECTED, mew=2, label="expected")
    axes.plot(years, one["total"], "o", color=INK, markersize=4, label="observed")
    if (target := one.attrs["season"]) not in years:
        bar, mark = (GREY, INK) if grey and not one["skilful"] else ("#F5C98B", "#D55E00")
        axes.vlines(target, *one["quantiles"].values[[0, -1]], color=bar, linewidth=5)
        axes.plot(target, one["expected_total"], "_", color=mark, mew=2, label=str(target))
    for edge, said in zip(one["edges"].values, ("tercile edges", None), strict=True):
        axes.axhline(edge, color=FAINT, linewidth=0.8, linestyle="--", label=said)
    axes.set_ylim(bottom=0)
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    key_below(figure)
    return figure


def _station_rows(
    result: xr.Dataset, grey: bool, title: str, xlabel: str
) -> tuple[Figure, Axes, xr.Dataset]:
    """Axes with a row for each station, and what to draw in those that are not masked."""
    shown = result.drop_dims("season")
    if "station" not in shown.dims:
        shown = shown.drop_vars("station", errors="ignore").expand_dims(station=[""])
    shown["drawn"] = shown["skilful"] if grey else shown["status"] == 0
    dry = shown["probability"].sel(category="below").where(shown["drawn"])
    worst, left_out = worst_stations(-dry, MOST_BARS)
    shown, size = shown.isel(station=worst).compute(), (8, 1.2 + 0.26 * len(worst))
    title = f"{title}, {season_text(result)}"
    figure = new_figure(title, **_forecast_headings(result, grey, left_out), size=size)
    axes = tidy(figure.add_subplot(), xlabel)
    covers = [Overlay("no data", ~shown["drawn"], "white"), *_masks(shown, grey)]
    across = axes.get_yaxis_transform()
    for row in np.flatnonzero(~shown["drawn"].values).tolist():
        said, _, colour = [cover for cover in covers if cover.where.values[row]][-1]
        axes.axhspan(row - 0.4, row + 0.4, color=colour, linewidth=0)
        axes.text(0.5, row, said, transform=across, ha="center", va="center", fontsize=8)
    axes.set_yticks(range(len(worst)), [literal(name) for name in shown["station"].values])
    axes.set_ylim(len(worst) - 0.4, -0.6)
    axes.grid(False)
    return figure, axes, shown.where(shown["drawn"]).transpose(..., "station")


def _tercile_bars(result: xr.Dataset, grey: bool) -> Figure:
    figure, axes, shown = _station_rows(
        result, grey, "Chance of each tercile of the rain", "Chance (%)"
    )
    chances = 100 * shown["probability"].values
    for (name, said), own, end in zip(NAMES.items(), chances, chances.cumsum(0), strict=True):
        style: dict[str, Any] = {"color": _COLOURS[name], "edgecolor": FAINT, "linewidth": 0.5}
        bars = axes.barh(range(len(own)), own, left=end - own, label=said, **style)
        labels = ["" if np.isnan(x) else f"{x:.0f}" for x in own]
        axes.bar_label(bars, labels, label_type="center", fontsize=8)
    axes.set_xlim(0, 100)
    axes.legend(**_KEY_ABOVE)
    return figure


def _range_bars(result: xr.Dataset, grey: bool) -> Figure:
    figure, axes, shown = _station_rows(result, grey, "Expected rain and its range", "Rain (mm)")
    rows, (low, high) = range(shown.sizes["station"]), shown["quantiles"].values[[0, -1]]
    axes.hlines(rows, low, high, color=_RANGE, linewidth=9, label=_range_name(result))
    axes.plot(shown["expected_total"], rows, "|", color=_EXPECTED, mew=2, ms=11, label="expected")
    axes.plot(shown["mean_total"], rows, "o", color=INK, markersize=3, label="mean of past years")
    axes.set_xlim(0, 1.05 * float(result["quantiles"].max()))
    axes.legend(**_KEY_ABOVE)
    return figure


def _range_name(result: xr.Dataset) -> str:
    return "-".join(f"{100 * level:g}" for level in result["quantile"].values[[0, -1]]) + "% range"


def _masks(result: xr.Dataset, grey: bool) -> list[Overlay]:
    unproven = (result["status"] == 0) & ~result["skilful"]
    return [Overlay(NO_SKILL, unproven & grey, GREY), *reasons(result["status"])]


def _forecast_headings(result: xr.Dataset, grey: bool, detail: str = "") -> dict[str, Any]:
    attrs, (first, last) = result.attrs, result.attrs["seasons"]
    issued = "A hindcast, as it would have been issued" if attrs["on_record"] else "Issued"
    found = headings(result, f"{issued} on {attrs['issued']} from {attrs['issued_from']}", detail)
    masks = (
        f"{skill_note(True, grey)} Dry season: a median under {attrs['dry_below']:g} mm a month. "
        f"Below and above normal are the driest and the wettest third of {first}-{last}."
    )
    return found | {"note": f"{masks} {found['note']}".strip()}


def hindcast_headings(result: xr.Dataset, detail: str = "") -> dict[str, Any]:
    first, last = result.attrs["seasons"]
    said = f"Each year of {first}-{last} forecast from the others, by "
    return headings(result, said + result.attrs["predictors"], detail)
