"""Maps and plots of phase forecasts."""

import math
import textwrap
from typing import Any, Literal

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drycast import catalog
from drycast.cube.space import area_mean, is_grid
from drycast.products.drawing import (
    FAINT,
    INK,
    NO_DATA,
    Boundaries,
    Overlay,
    class_colours,
    class_labels,
    classify,
    draw_map,
    headings,
    literal,
    new_figure,
    one_of,
    panel_title,
    reason_overlays,
    swatch,
    tidy,
    worst_stations,
)
from drycast.products.figures.forecast import (
    NO_SKILL,
    forecast_map,
    is_skilful,
    reasons,
    season_text,
)
from drycast.products.figures.verification import COLOURS

Measure = Literal["kruskal_wallis", "leps", "roc_above", "roc_below"]

MEASURE_NAMES: dict[Measure, str] = {
    "kruskal_wallis": "Kruskal-Wallis",
    "leps": "LEPS",
    "roc_above": "ROC above the median",
    "roc_below": "ROC below the median",
}
MOST_PANELS = 12


def phase_forecast_map(
    result: xr.Dataset, *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    """The chance of rain above the median, grey where the system has demonstrated no skill."""
    attrs = result.attrs
    no_analogue = Overlay("no year in this phase", result["no_analogue"], "#FF00A8")
    phase = f"{attrs['forecast_phase_name']} on {attrs['issued']}, as in {analogue_years(result)}"
    return forecast_map(
        {"": 100 * result["probability_above_median"]},
        result.get("skilful"),
        grey=grey,
        legend="above-median",
        title=f"Chance of above-median rain, {season_text(result)}",
        **_headings(result, phase),
        boundaries=boundaries,
        overlays=[*reasons(result["status"]), no_analogue],
    )


def phase_skill_map(
    result: xr.Dataset, *, measure: Measure = "leps", boundaries: Boundaries = None
) -> Figure:
    """A measure's hindcast score, or for Kruskal-Wallis its P-value."""
    one = one_of(result, measure=measure)
    field, legend, title = {
        "kruskal_wallis": (one["p_value"], "p-value", "Kruskal-Wallis test by phase"),
        "leps": (100 * one["score"], "leps", "Skill (linear error in probability space)"),
    }.get(measure, (one["score"], "roc-area", MEASURE_NAMES[measure]))
    evidence = f"field significance P = {float(one['field_p_value']):.3f}"
    if one["p_value"].size == 1:
        evidence = f"P = {one['p_value'].values.item():.3f}"
    return draw_map(
        field,
        legend=legend,
        title=f"{title}, {result.attrs['months']} rain",
        **_headings(result, evidence),
        boundaries=boundaries,
        overlays=reason_overlays(result["hindcast_status"]),
        stipple=one["significant"],
        stipple_label=f"significant, with under\n{result.attrs['alpha']:.0%} of these by chance",
    )


def phase_box_plot(result: xr.Dataset) -> Figure:
    """Past seasons by phase, for a grid's mean or the twelve stations likeliest to be dry."""
    total, attrs, left_out = result["total"], result.attrs, ""
    if is_grid(total):
        panels = {"Mean of the area": area_mean(total)}
    elif "station" in total.dims:
        worst, left_out = worst_stations(result["probability_above_median"], MOST_PANELS)
        stations = total.transpose("station", ...)[worst]
        panels = {_verdict(result.sel(station=x["station"]), named=True): x for x in stations}
    else:
        panels = {_verdict(result): total}
    names = list(result["phase"].attrs["names"])
    fitting = 1 if len(names) > 5 else 2 if len(names) > 3 or len(panels) == 4 else 3
    columns = min(len(panels), fitting)
    rows = math.ceil(len(panels) / columns)
    shown = left_out and f"{left_out}; "
    figure = new_figure(
        f"{attrs['months']} rain by phase",
        **_headings(result, f"{shown}blue is the phase of {attrs['season']}, dashes the median"),
        size=(max(7.5, columns * (1.0 + 0.85 * len(names))), 0.6 + 2.9 * rows),
    )
    label = "Rain (mm)" if total.attrs["units"] == "mm" else "Rainfall index (standard deviations)"
    for number, (name, values) in enumerate(panels.items(), 1):
        axes = tidy(figure.add_subplot(rows, columns, number), ylabel=label)
        panel_title(axes, name)
        _draw_boxes(axes, values.to_numpy(), result["phase"].values, names, attrs["forecast_phase"])
    return figure


def _verdict(place: xr.Dataset, *, named: bool = False) -> str:
    name = str(place["station"].item()) if named else ""
    return name if is_skilful(place) else f"{name}: {NO_SKILL}".removeprefix(": ")


def _draw_boxes(
    axes: Axes, values: np.ndarray, phase: np.ndarray, names: list[str], now: int
) -> None:
    known = ~np.isnan(values)
    groups = [values[known & (phase == number)] for number in range(1, len(names) + 1)]
    boxes = axes.boxplot(
        groups,
        tick_labels=[
            f"{textwrap.fill(name, 13)}\n({len(group)} yr)"
            for name, group in zip(names, groups, strict=True)
        ],
        patch_artist=True,
        medianprops={"color": INK, "linewidth": 1.5},
        flierprops={"markersize": 3},
    )["boxes"]
    for number, box in enumerate(boxes, 1):
        box.set_facecolor("#85BCDB" if number == now else "#EEEEEE")
    if known.any():
        axes.axhline(float(np.median(values[known])), color=FAINT, linewidth=0.8, linestyle="--")


def phase_comparison_plot(result: xr.Dataset, *, measure: Measure = "kruskal_wallis") -> Figure:
    """Each system's P-values by season and place. For many places, the share that passes."""
    one = one_of(result, measure=measure).compute()
    few = not is_grid(one) and one.sizes.get("station", 1) <= MOST_PANELS
    count, alpha = one.sizes["system"], result.attrs["alpha"]
    height = count * (0.75 + 0.24 * one.sizes.get("station", 1)) + 0.4 if few else 4.2
    title = f"Phase systems compared: {MEASURE_NAMES[measure]}"
    detail = f"P-values from {result.attrs['permutations']:,} shuffles of the years"
    figure = new_figure(title, **_headings(result, detail), size=(8.5, height))
    panels = figure.subplots(count if few else 1, squeeze=False).ravel()
    for number in range(count):
        system = one.isel(system=number)
        label = (
            f"{system['weighting'].item()}: {int(system['significant_count']):,} of "
            f"{int(system['tested_count']):,} with P ≤ {alpha:g}, "
            f"field P = {float(system['field_p_value']):.3f}"
        )
        if few:
            _draw_p_values(panels[number], system["p_value"], label)
        else:
            share, style = 100 * system["share_by_months"], f"{'osD^'[number % 4]}-"
            panels[0].plot(one["months"], share, style, color=COLOURS[number], label=label)
    if few:
        legend = catalog.legend("p-value")
        keys = list(map(swatch, legend.colours, class_labels(legend)))
        panels[-1].legend(
            handles=keys,
            ncols=len(keys),
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=2.2,
            frameon=False,
            fontsize=8.5,
        )
    else:
        panels[0].axhline(100 * alpha, color=FAINT, linestyle="--", label="expected by chance")
        tidy(panels[0], ylabel=f"Share of the area with P ≤ {alpha:g} (%)").set_ylim(bottom=0)
        panels[0].legend(loc="upper left", bbox_to_anchor=(0, -0.08), frameon=False, fontsize=8.5)
    return figure


def _draw_p_values(axes: Axes, p_value: xr.DataArray, title: str) -> None:
    if "station" not in p_value.dims:
        p_value = p_value.drop_vars("station", errors="ignore").expand_dims(station=[""])
    table, legend = p_value.transpose("station", "months"), catalog.legend("p-value")
    axes.imshow(classify(table, legend), aspect="auto", **class_colours([*legend.colours, NO_DATA]))
    for (row, column), value in np.ndenumerate(table.values):
        text = "" if np.isnan(value) else f"{value:.2f}"
        axes.text(column, row, text, ha="center", va="center", fontsize=8, color=INK)
    axes.set_xticks(range(table.sizes["months"]), table["months"].values)
    axes.set_yticks(range(len(table)), [literal(name) for name in table["station"].values])
    axes.tick_params(labelsize=8, length=0)
    axes.set_title(title, fontsize=9.5, loc="left")


def analogue_years(result: xr.Dataset) -> str:
    """How many years the forecast rests on, at the places that have one."""
    counts = result["analogues"].values[result["probability_above_median"].notnull().values]
    ends = dict.fromkeys([counts.min(), counts.max()] if counts.size else [0])
    return " to ".join(map(str, ends)) + " earlier year" + "s" * (list(ends) != [1])


def _headings(result: xr.Dataset, detail: str) -> dict[str, Any]:
    first, last = result.attrs["seasons"]
    system = ", ".join(filter(None, [result.attrs.get("weighting"), f"{first}-{last}"]))
    return headings(result, f"{system}: {detail}")
