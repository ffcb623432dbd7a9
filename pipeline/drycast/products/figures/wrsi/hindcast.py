"""Turner's maps of a hindcast, and its skill by lead."""

from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drycast.errors import DrycastError
from drycast.forecasts.wrsi import skill_by_lead
from drycast.products.drawing import (
    FAINT,
    Boundaries,
    Overlay,
    draw_map,
    new_figure,
    tidy,
)
from drycast.products.figures.wrsi.by_date import skill_growth_plot
from drycast.products.figures.wrsi.captions import COLOURS, NAMES, season_headings
from drycast.products.figures.wrsi.starts import OFTEN_NO_START
from drycast_kernels.wrsi import Skill

_SUBSETS = {
    "dry": "Dry seasons (below 90% of median)",
    "average": "Average seasons (90\N{EN DASH}110%)",
    "wet": "Wet seasons (above 110%)",
    "all": "All seasons",
}


def _lead(result: xr.Dataset, observed: int) -> xr.Dataset:
    leads = result["observed"].values
    if observed not in leads:
        raise DrycastError(
            f"No forecast has {observed} dekads observed. Choose {leads[0]}-{leads[-1]}."
        )
    return result.sel(observed=observed)


def _skill_map(
    result: xr.Dataset, field: Any, detail: str, boundaries: Boundaries, **style: Any
) -> Figure:
    status = result["skill_status"]
    overlays = [
        Overlay(OFTEN_NO_START[0], status == Skill.OFTEN_NO_START, OFTEN_NO_START[1]),
        Overlay("masked", status == Skill.MASKED, "#3A3A3A"),
    ]
    words = season_headings(result, detail)
    return draw_map(field, boundaries=boundaries, overlays=overlays, **words, **style)


def _when(observed: int) -> str:
    return f"forecasts from {observed} observed dekads"


def bias_maps(result: xr.Dataset, *, observed: int = 3, boundaries: Boundaries = None) -> Figure:
    """The bias of the two forecasts, side by side."""
    bias = _lead(result, observed)["bias"]
    panels = {name: bias.sel(approach=approach) for approach, name in NAMES.items()}
    title = "Bias of end-of-season WRSI forecasts"
    return _skill_map(result, panels, _when(observed), boundaries, legend="bias", title=title)


def rmse_maps(result: xr.Dataset, *, observed: int = 3, boundaries: Boundaries = None) -> Figure:
    """Which forecast has the smaller RMSE, in dry, average, wet and all seasons."""
    rmse = _lead(result, observed)["rmse"]
    difference = rmse.sel(approach="extended") - rmse.sel(approach="outlook")
    panels = {name: difference.sel(subset=subset) for subset, name in _SUBSETS.items()}
    style = {"legend": "rmse-difference", "title": "Which forecast is more accurate"}
    blank = "no data, or no\nsuch season"
    return _skill_map(result, panels, _when(observed), boundaries, no_data=blank, **style)


def spread_change_map(result: xr.Dataset, *, boundaries: Boundaries = None) -> Figure:
    """How the standard deviation of WRSI changes when each year's RefET replaces its mean."""
    title = "Variability of WRSI added by each year's own RefET"
    field, detail = result["spread_change"], "against climatological RefET"
    return _skill_map(result, field, detail, boundaries, legend="spread-change", title=title)


def coverage_map(result: xr.Dataset, *, observed: int = 3, boundaries: Boundaries = None) -> Figure:
    """How often the season ended within the Outlook's 10-90% range."""
    field, title = 100 * _lead(result, observed)["coverage"], "Coverage of the Outlook's range"
    return _skill_map(result, field, _when(observed), boundaries, legend="coverage", title=title)


def weighting_gain_map(result: xr.Dataset, *, boundaries: Boundaries = None) -> Figure:
    """Where weights beat equal weights, from the result of `drycast.weighting_gain`."""
    return draw_map(
        result["rmse_saved"],
        legend="weighting-gain",
        title="Where climate weights improve the Outlook",
        **season_headings(result, _when(result.attrs["observed"])),
        boundaries=boundaries,
        stipple=result["significant"] > 0,
        stipple_label="significant, at a 10%\nfalse discovery rate",
    )


def skill_by_lead_plot(result: xr.Dataset) -> Figure:
    """Bias and RMSE as the season unfolds, as `drycast.skill_by_lead` tabulates them."""
    table = skill_by_lead(result)
    if "issued" in result.dims:
        return skill_growth_plot(result, table)
    return lead_errors_plot(result, table)


def lead_errors_plot(result: xr.Dataset, table: pd.DataFrame) -> Figure:
    words = season_headings(result, "mean over the area")
    figure = new_figure("Bias and RMSE by lead", **words, size=(9, 3.6))
    bias, rmse = figure.subplots(1, 2)
    bias.axhline(0, color=FAINT, linewidth=0.8)
    for approach, name in NAMES.items():
        style: dict[str, Any] = {"color": COLOURS[approach], "markersize": 4}
        bias.plot(table["observed"], table[f"{approach}_bias"], "o-", label=name, **style)
        rmse.plot(table["observed"], table[f"{approach}_rmse"], "o-", label=name, **style)
        dry = table[f"{approach}_rmse_dry"]
        rmse.plot(table["observed"], dry, ":", label=f"{name}, dry seasons", **style)
    rmse.set_ylim(bottom=0)
    for axes, label in ((bias, "Bias (% of mean WRSI)"), (rmse, "RMSE (WRSI points)")):
        tidy(axes, "Dekads of the crop observed", label).legend(frameon=False, fontsize=8)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
