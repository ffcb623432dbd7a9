"""Maps and plots of a kNN forecast, its hindcast and its predictors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from drycast.cube.space import Box, is_grid
from drycast.products.drawing import (
    FAINT,
    INK,
    Boundaries,
    draw_map,
    key_below,
    new_figure,
    one_place,
    tidy,
)
from drycast.products.figures.deficit import LESS, MORE, crop_headings
from drycast.products.figures.forecast import (
    GREY,
    NO_SKILL,
    Panels,
    forecast_map,
    is_skilful,
    skill_detail,
)

THIRDS = {"below": "lower third", "normal": "middle third", "above": "upper third"}
_VERDICTS = {1: ("hit", "^", INK), 2: ("miss", "X", "#D55E00"), 3: ("false alarm", "s", "#56B4E9")}


def knn_probability_map(
    result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    """Map the chance that the season of `knn_forecast` is above the mean of earlier years."""
    season, what = result.attrs["season"], result.attrs["outcome"]
    chance = 100 * result["probability_above_mean"].sel(season=season)
    title = f"Chance that the {what} is above its mean in {season}"
    return _forecast_map(result, {"": chance}, "deficit-chance", title, boundaries, grey)


def knn_tercile_maps(
    result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    """Map the chance of each third of earlier years."""
    season, what = result.attrs["season"], result.attrs["outcome"]
    chances = 100 * result["probability_of_tercile"].sel(season=season)
    panels = {name.capitalize(): chances.sel(category=x) for x, name in THIRDS.items()}
    title = f"Chance of each tercile of the {what} in {season}"
    return _forecast_map(result, panels, "deficit-tercile", title, boundaries, grey)


def knn_storage_map(
    result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    """Map the volume to store per hectare."""
    season, level = result.attrs["season"], result.attrs["storage_quantile"]
    volume = result["storage_volume"].sel(season=season)
    title = f"Storage that has a chance of {level:.0%} of being enough in {season}"
    return _forecast_map(result, {"": volume}, "storage", title, boundaries, grey)


def knn_skill_maps(result: xr.Dataset, *, boundaries: Boundaries = None) -> Figure:
    """Map the hindcast's ranked probability skill, with the years of a search apart."""
    periods = result["period"].values
    return draw_map(
        {period_label(result, x): 100 * result["rps_skill"].sel(period=x) for x in periods},
        legend="deficit-skill",
        title="Ranked probability skill of the hindcast",
        boundaries=boundaries,
        **crop_headings(result, _method(result)),
    )


def knn_box_plot(result: xr.Dataset, *, last: int = 25, grey: bool = True) -> Figure:
    """The forecasts of the `last` seasons at one place, as boxes, with what came."""
    shown = one_place(result).isel(season=slice(-last, None))
    hint = "quartiles and range"
    title = f"Forecasts of the {shown.attrs['outcome']}, and what came"
    figure = new_figure(title, size=(9.5, 4.6), **_place_headings(shown, hint))
    axes, places = figure.add_subplot(), np.arange(shown.sizes["season"])
    levels = {"whislo": 0, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 1}
    rows = shown["quantiles"].sel(quantile=list(levels.values())).transpose("season", ...).values
    boxes = axes.bxp(
        [dict(zip(levels, row, strict=True)) for row in rows],
        places,
        widths=0.6,
        showfliers=False,
        patch_artist=True,
        boxprops={"facecolor": "#CBE2F2", "edgecolor": FAINT},
        medianprops={"color": "#0B4687", "linewidth": 1.8},
        whiskerprops={"color": FAINT},
        capprops={"color": FAINT},
    )["boxes"]
    colour = GREY if grey and not is_skilful(shown) else "#F6E3B4"
    boxes[-1].set(facecolor=colour, label=f"forecast of {shown.attrs['season']}")
    axes.plot(places, shown["normal"], "--", color=FAINT, lw=1, label="mean of earlier years")
    for code, (label, marker, colour) in _VERDICTS.items():
        which = shown["verdict"].values == code
        if which.any():
            came = shown["truth"].values[which]
            axes.plot(places[which], came, marker, color=colour, zorder=4, label=f"came: {label}")
    _season_axis(tidy(axes, ylabel=shown["forecast"].attrs["units"]), shown)
    key_below(figure)
    return figure


def knn_tercile_plot(result: xr.Dataset, *, last: int = 25, grey: bool = True) -> Figure:
    """The chance of each tercile in the `last` seasons at one place, and the one that came."""
    shown = one_place(result).isel(season=slice(-last, None))
    title = f"Chance of each tercile of the {shown.attrs['outcome']}"
    figure = new_figure(title, size=(9.5, 4), **_place_headings(shown))
    axes, places = figure.add_subplot(), np.arange(shown.sizes["season"])
    chances = 100 * shown["probability_of_tercile"].transpose("category", ...).values
    floors = chances.cumsum(axis=0) - chances
    colours = LESS, "#EDEDED", MORE
    for row, name in enumerate(THIRDS.values()):
        axes.bar(places, chances[row], bottom=floors[row], color=colours[row], label=name)
    if grey and not is_skilful(shown):
        axes.bar(places[-1], 100, color=GREY, label=NO_SKILL)
    came = (shown["truth"] > shown["tercile_edge"]).sum("edge").values
    middles = (floors + chances / 2)[came, places]
    middles[shown["truth"].isnull().values] = np.nan
    axes.plot(places, middles, "o", color=INK, markersize=4, label="came", clip_on=False)
    _season_axis(tidy(axes, ylabel="Chance (%)"), shown)
    axes.set_ylim(0, 100)
    key_below(figure)
    return figure


def predictor_search_plot(result: xr.Dataset) -> Figure:
    """`search_predictors` at one place: the two scores of every subset, and the winner."""
    scores = one_place(result)
    first, last = scores.attrs["search"]
    title = f"The {scores.sizes['subset']:,} sets of predictors, scored on {first}-{last}"
    rmse, skill = scores["rmse"].values, 100 * scores["rps_skill"].values
    sizes = scores["size"].values
    best = np.lexsort((sizes, scores["rank_sum"].values))[0]
    names = ", ".join(scores["predictor"].values[scores["members"].values[best]])
    hint = f"starred, the best, which is partly luck: {names}"
    figure = new_figure(title, size=(8, 4.8), **crop_headings(scores, hint))
    axes = figure.add_subplot()
    dots = axes.scatter(rmse, skill, np.clip(4e3 / len(sizes), 3, 30), sizes, linewidths=0)
    figure.colorbar(dots, label="Predictors in the set", ticks=np.unique(sizes), shrink=0.8)
    axes.plot(rmse[best], skill[best], "*", color="#D55E00", markersize=14)
    axes.axhline(0, color=FAINT, linewidth=0.8)
    tidy(
        axes,
        f"Root mean square error ({scores['rmse'].attrs['units']})",
        "Ranked probability skill (%)",
    )
    return figure


def rank_correlation_map(
    result: xr.Dataset, *, boxes: Sequence[Box] = (), boundaries: Boundaries = None
) -> Figure:
    """Map `rank_correlation`, dotted where P < 0.05, with `boxes` (W, S, E, N) outlined."""
    attrs = result.attrs
    figure = draw_map(
        result["correlation"],
        legend="rank-correlation",
        title=f"Correlation of the {attrs['outcome']} with {attrs['field']} in {attrs['months']}",
        stipple=result["p_value"] < 0.05,
        stipple_label="stands out, as one cell\nin 20 does by chance",
        boundaries=boundaries,
        **crop_headings(result, "{}-{}".format(*attrs["seasons"])),
    )
    for west, south, east, north in boxes if is_grid(result) else ():
        for turn in (-360, 0, 360):
            shape = (west + turn, south), (east - west) % 360 or 360, north - south
            outline = Rectangle(*shape, fill=False, edgecolor="#000000", linewidth=1.8, zorder=5)
            figure.axes[0].add_artist(outline).set_in_layout(False)
    return figure


def period_label(result: xr.Dataset, period: str) -> str:
    years = "{}-{}".format(*result.attrs[period])
    if period == "search":
        return f"{years}, which chose the predictors"
    return f"{years}, later years" if "search" in result.attrs else years


def _method(result: xr.Dataset) -> str:
    return f"{result.attrs['k']} nearest years"


def _forecast_map(
    result: xr.Dataset, panels: Panels, legend: str, title: str, boundaries: Boundaries, grey: bool
) -> Figure:
    look = crop_headings(result, _method(result))
    look |= {"title": title, "boundaries": boundaries}
    return forecast_map(panels, result.get("skilful"), grey=grey, legend=legend, **look)


def _place_headings(shown: xr.Dataset, *details: str) -> dict[str, Any]:
    return crop_headings(shown, _method(shown), *details, skill_detail(shown.get("skilful")) or "")


def _season_axis(axes: Axes, shown: xr.Dataset) -> None:
    """Label the years, and shade those that chose the predictors."""
    years = shown["season"].values
    axes.set_xticks(range(len(years)), map(str, years), rotation=90 * (len(years) > 16))
    axes.set_xlim(-0.7, len(years) - 0.3)
    searched = int((years <= shown.attrs.get("search", [0])[-1]).sum())
    if searched:
        axes.axvspan(-0.7, searched - 0.5, color="#F3E6F0", zorder=0, label="chose the predictors")
