"""Maps and plots of a residual-ensemble forecast and its hindcast."""

import calendar
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drycast import catalog
from drycast.catalog import Legend
from drycast.errors import DrycastError
from drycast.products.drawing import (
    FAINT,
    INK,
    Boundaries,
    draw_map,
    index_headings,
    new_figure,
    one_of,
    one_place,
    period_text,
    scaled_name,
    tidy,
)
from drycast.products.figures.forecast import (
    GREY,
    NO_SKILL,
    forecast_map,
    lead_text,
    preliminary_detail,
    reasons,
    skill_detail,
)

Score = Literal["kuiper", "crps_skill", "rps_skill", "weighting_skill"]

SCORES: dict[Score, str] = {
    "kuiper": "Kuiper score",
    "crps_skill": "Skill of the whole range",
    "rps_skill": "Skill for the stages of dryness",
    "weighting_skill": "Gain from the outlook",
}
# The stored names are the paper's. On an index's own map, those words mean other values.
_STAGE_WORDS = {"severe": "much drier than usual", "moderate": "drier than usual"}
_STAGE_WORDS["mild"] = "below the long-term average"
_STAGE_COLOURS = {"severe": "#8C510A", "moderate": "#D8A350", "mild": "#F6E3B4", "none": "#9CCFF2"}
_BOX = "#85BCDB"


def residual_forecast_maps(
    result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    """The mean forecast, with a panel for each lead."""
    name = "palmer-forecast" if result.attrs["stages"][1] <= -2.5 else "spi-forecast"
    legend = catalog.legend(name).model_copy(update={"title": forecast_name(result)})
    title = f"{forecast_name(result)} forecast"
    return _by_target(result, result["forecast"].round(2), legend, title, boundaries, grey)


def drought_stage_maps(
    result: xr.Dataset,
    *,
    stage: Literal["mild", "moderate", "severe"] = "moderate",
    boundaries: Boundaries = None,
    grey: bool = True,
) -> Figure:
    """The chance that the index is at or below a stage's limit, with a panel for each lead."""
    if stage not in (edges := _edges(result)):
        raise DrycastError(f"There is no stage {stage!r}. Choose from {', '.join(edges)}.")
    title = f"Chance of being {stage_text(result, stage)}"
    chance = (100 * result["probability_or_worse"].sel(stage=stage)).round()
    return _by_target(result, chance, "chance", title, boundaries, grey)


def residual_skill_maps(
    result: xr.Dataset,
    *,
    score: Score = "kuiper",
    approach: str | None = None,
    boundaries: Boundaries = None,
) -> Figure:
    """A hindcast's score, with a panel for each lead. `approach` defaults to the fullest one."""
    if score not in SCORES or score not in result:
        held = ", ".join(name for name in SCORES if name in result)
        raise DrycastError(f"The hindcast has no score {score!r}. Choose from {held}.")
    chosen = _approach(result, approach)
    values = chosen[score].round(2)
    return draw_map(
        {lead_text(lead): values.sel(lead=lead) for lead in result["lead"].values},
        legend="residual-skill",
        title=f"{forecast_name(result)} forecast: {SCORES[score]}",
        **index_headings(result, chosen[score].attrs["long_name"], _folds(chosen)),
        boundaries=boundaries,
    )


def residual_forecast_plot(result: xr.Dataset, *, grey: bool = True) -> Figure:
    """One place's forecast: its range at each lead, and the chance of each stage."""
    one = one_place(result)
    name, leads = forecast_name(result), one["lead"].values
    figure = new_figure(
        f"{name} forecast",
        **index_headings(one, _issued(result), _range_text(one), skill_detail(one.get("skilful"))),
        size=(9.5, 4.2),
    )
    spread, stages = figure.subplots(1, 2)
    greyed = ~one.get("skilful", xr.zeros_like(one["lead"], bool)).values & grey
    greyed &= one["forecast"].notnull().values
    _draw_boxes(spread, leads, one["quantiles"], one, np.where(greyed, GREY, _BOX).tolist())
    spread.plot(0, one["initial"], "o", color=INK)
    months = [pd.Timestamp(x) for x in (result.attrs["as_of"], *one["time"].values)]
    labels = [f"{month:%b\n%Y}" for month in months]
    tidy(spread, ylabel=name).set_xticks([0, *leads], labels)
    spread.set_xlim(-0.5, leads[-1] + 0.6)
    for stage, colour in _STAGE_COLOURS.items():
        chance = np.where(greyed, 0, 100 * one["probability_of_stage"].sel(stage=stage).values)
        base = 100 * one["probability_or_worse"].sel(stage=stage).values - chance
        label = stage_ranges(result)[stage]
        bars = stages.bar(leads, chance, 0.7, base, color=colour, ec=FAINT, lw=0.5, label=label)
        said = [f"{x:.0f}" if x >= 4 else "" for x in chance]
        ink = "white" if stage == "severe" else INK
        stages.bar_label(bars, said, label_type="center", fontsize=8, color=ink)
    if greyed.any():
        stages.bar(leads[greyed], 100, 0.7, color=GREY, label=NO_SKILL)
    tidy(stages, ylabel="Chance (%)").set_xticks(leads, labels[1:])
    stages.set_ylim(0, 100)
    key = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False, "reverse": True}
    stages.legend(title=name, fontsize=8.5, title_fontsize=9, **key)
    return figure


def residual_hindcast_plot(
    result: xr.Dataset, *, approach: str | None = None, last: int = 48
) -> Figure:
    """One place's `last` hindcasts at each lead, as boxes beside what happened."""
    one = one_place(_approach(result, approach))
    cases = one[["quantiles", "truth"]].stack(case=("season", "month"))
    cases = cases.isel(case=np.flatnonzero(cases["truth"].notnull().any("lead"))[-last:])
    issued = [f"{calendar.month_abbr[month]}\n{year}" for year, month in cases["case"].values]
    figure = new_figure(
        f"{forecast_name(result)} hindcasts",
        **index_headings(one, _folds(one), _range_text(one), "dots: observed"),
        size=(10, 0.6 + 1.9 * one.sizes["lead"]),
    )
    panels = figure.subplots(one.sizes["lead"], sharex=True, sharey=True, squeeze=False)[:, 0]
    positions = np.arange(len(issued))
    for axes, lead in zip(panels, one["lead"].values, strict=True):
        _draw_boxes(axes, positions, cases["quantiles"].sel(lead=lead), one)
        axes.plot(positions, cases["truth"].sel(lead=lead), "o", color=INK, markersize=3)
        tidy(axes, ylabel=forecast_name(result)).set_title(lead_text(lead), size=10, loc="left")
    every = 1 + len(issued) // 17
    tidy(panels[-1], "Forecast from the end of", forecast_name(result))
    panels[-1].set_xticks(positions[::every], issued[::every])
    return figure


def forecast_name(result: xr.Dataset) -> str:
    index = result.attrs["index"].removesuffix("_realtime")
    return scaled_name(index, result.attrs.get("scale"), "month")


def stage_text(result: xr.Dataset, stage: str) -> str:
    """A stage or a drier one, such as "drier than usual (SPI-3 of -0.5 or less)"."""
    return f"{_STAGE_WORDS[stage]} ({stage_limit(result, stage)})"


def stage_limit(result: xr.Dataset, stage: str) -> str:
    return f"{forecast_name(result)} of {_edges(result)[stage]:g} or less"


def stage_ranges(result: xr.Dataset) -> dict[str, str]:
    upper, lower = (f"{edge:g}" for edge in result.attrs["stages"])
    ranges = f"{lower} or less", f"{lower} to {upper}", f"{upper} to 0", "above 0"
    return dict(zip(_STAGE_COLOURS, ranges, strict=True))


def _edges(result: xr.Dataset) -> dict[str, float]:
    return dict(zip(("mild", "moderate", "severe"), (0, *result.attrs["stages"]), strict=True))


def _draw_boxes(
    axes: Axes, positions: Any, quantiles: xr.DataArray, result: xr.Dataset, colour: Any = _BOX
) -> None:
    """Whiskers between the outer quantiles, boxes between the next, and the stages' edges."""
    levels = quantiles.sortby("quantile").transpose("quantile", ...).values
    axes.vlines(positions, levels[0], levels[-1], color=FAINT, linewidth=0.9)
    if len(levels) > 3:
        axes.bar(positions, levels[-2] - levels[1], 0.6, levels[1], color=colour, zorder=2)
    if len(levels) % 2:
        axes.hlines(levels[len(levels) // 2], positions - 0.3, positions + 0.3, color="#0B4687")
    for stage, edge in _edges(result).items():
        axes.axhline(edge, color=_STAGE_COLOURS[stage] if edge else FAINT, lw=0.8, ls="--")
    axes.use_sticky_edges = False


def _range_text(result: xr.Dataset) -> str:
    levels = 100 * np.sort(result["quantile"].values)
    boxes = f"boxes {levels[1]:g}-{levels[-2]:g}%, " if len(levels) > 3 else ""
    return f"{boxes}whiskers {levels[0]:g}-{levels[-1]:g}%"


def _by_target(
    result: xr.Dataset,
    values: xr.DataArray,
    legend: str | Legend,
    title: str,
    boundaries: Boundaries,
    grey: bool,
) -> Figure:
    panels = {
        period_text(one["time"].values, "month"): one for one in values.transpose("lead", ...)
    }
    status = result["status"].min("lead", keep_attrs=True)  # a reason that holds at every lead
    beyond = result["extrapolated"].any("lead").compute()
    masks = result["skilful"].transpose("lead", ...) if "skilful" in result else None
    return forecast_map(
        panels,
        None if masks is None else dict(zip(panels, masks, strict=True)),
        grey=grey,
        legend=legend,
        title=title,
        **index_headings(result, _issued(result), preliminary_detail(result)),
        boundaries=boundaries,
        overlays=reasons(status),
        stipple=beyond if beyond.any() else None,
        stipple_label="from a record value",
    )


def _issued(result: xr.Dataset) -> str:
    used = "conditioned" in result and bool(result["conditioned"].any())
    text = f"residual ensemble from data to {period_text(result.attrs['as_of'], 'month')}"
    return f"{text}, weighted by {result.attrs['weighting']}" if used else text


def _folds(result: xr.Dataset) -> str:
    months = [calendar.month_abbr[month] for month in result["month"].values]
    issued = "every month" if len(months) == 12 else ", ".join(months)
    first, last = result.attrs["seasons"]
    approach = f"{result['approach'].item()} approach"
    return f"{approach}, {result.attrs['folds']} from {issued}, {first}-{last}"


def _approach(result: xr.Dataset, approach: str | None) -> xr.Dataset:
    return one_of(result, approach=approach or result["approach"].values[-1])
