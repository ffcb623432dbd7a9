"""What the figures of every forecast share: grey where it has no demonstrated skill, and words."""

from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from drycast import catalog
from drycast.catalog import Legend
from drycast.cube.space import is_grid
from drycast.cube.time import first_day
from drycast.forecasts import Period
from drycast.products.drawing import (
    NO_DATA,
    Overlay,
    class_labels,
    draw_map,
    period_text,
    reason_overlays,
)

NO_SKILL, GREY = "no demonstrated skill", "#9A9A9A"
_DRY_SEASON, _OTHER_REASON = "#C060F0", "#000000"
BELOW_ALL = -1e9  # a value in the class that `with_grey` adds

Panels = Mapping[str, xr.DataArray]


def forecast_map(
    panels: Panels,
    skilful: xr.DataArray | Panels | None,
    *,
    grey: bool,
    legend: str | Legend,
    note: str = "",
    overlays: Sequence[Overlay] = (),
    **look: Any,
) -> Figure:
    """`draw_map`, in grey where a panel is not `skilful`. None stands for no hindcast."""
    fields = {name: panel.compute() for name, panel in panels.items()}
    first = next(iter(fields.values()))
    look["note"] = f"{skill_note(skilful is not None, grey, dark=is_grid(first))} {note}".strip()
    if not grey:
        if isinstance(skilful, xr.DataArray) and look.get("stipple") is None:
            look |= {"stipple": skilful, "stipple_label": "demonstrated skill"}
        return draw_map(fields, legend=legend, overlays=overlays, **look)
    masks = skilful if isinstance(skilful, Mapping) else dict.fromkeys(panels, skilful)
    kept = {name: False if mask is None else mask for name, mask in masks.items()}
    # An overlay covers all panels alike, but each lead has its own skill.
    if is_grid(first):
        greyed = {name: x.where(kept[name] | x.isnull(), BELOW_ALL) for name, x in fields.items()}
        return draw_map(greyed, legend=with_grey(legend), overlays=overlays, **look)
    empty = first.copy(data=sum(x.notnull().values for x in fields.values()) == 0)
    figure = draw_map(
        {name: x.where(kept[name]) for name, x in fields.items()},
        legend=legend,
        overlays=[Overlay("no data", empty, "#FFFFFF"), *overlays],
        no_data=NO_SKILL,
        **look,
    )
    for axes in figure.axes:
        if all(text.get_text() == NO_SKILL for text in axes.texts):
            axes.xaxis.set_visible(False)
        for text in axes.texts:
            if isinstance(text, Annotation) and text.get_text() == NO_SKILL:
                row, limits = text.xy[1], axes.get_ylim()
                axes.axhspan(row - 0.4, row + 0.4, color=NO_DATA, linewidth=0, zorder=0)
                axes.set_ylim(limits)
    return figure


def with_grey(legend: str | Legend) -> Legend:
    """The legend with a lowest class for `BELOW_ALL`."""
    own = catalog.legend(legend) if isinstance(legend, str) else legend
    classes = {
        "breaks": (BELOW_ALL / 2, *own.breaks),
        "colours": (GREY, *own.colours),
        "labels": (NO_SKILL, *class_labels(own)),
    }
    return own.model_copy(update=classes | {"ends": None})


def is_skilful(place: xr.Dataset) -> bool:
    return "skilful" in place and bool(place["skilful"])


def skill_note(tested: bool, grey: bool, *, dark: bool = True) -> str:
    if not tested:
        return "This forecast was not tested on past years, so it has no demonstrated skill."
    if not grey:
        return "Places with no demonstrated skill are not greyed out: they may be no guide."
    return (
        f"{'Dark grey' if dark else 'Grey'}, {NO_SKILL}: the same forecast for past years was no "
        "better than the usual odds, or may only have been lucky."
    )


def skill_detail(skilful: xr.DataArray | None) -> str | None:
    """For the subtitle of one place's forecast."""
    if skilful is None:
        return f"not tested on past years, so {NO_SKILL}"
    if skilful.all():
        return None
    return f"{NO_SKILL} at some leads" if skilful.any() else NO_SKILL


def season_text(result: xr.Dataset) -> str:
    """Such as "DJF 2019 (December 2019 to February 2020)"."""
    months, season = result.attrs["months"], result.attrs["season"]
    period = Period.named(months)
    last = first_day(period.starts(season) + period.length - 1, "month")
    return f"{months} {season} ({period_text(last, 'month', period.length)})"


def lead_text(lead: int) -> str:
    return f"{lead} month{'s' * (int(lead) > 1)} ahead"


def preliminary_detail(forecast: xr.Dataset) -> str | None:
    return "the latest rain is preliminary" if forecast.attrs.get("from_preliminary") else None


def reasons(status: xr.DataArray) -> list[Overlay]:
    """Not in their usual greys, which would pass for a lack of skill."""
    return [
        cover._replace(colour=_DRY_SEASON if cover.label == "dry season" else _OTHER_REASON)
        for cover in reason_overlays(status)
    ]
