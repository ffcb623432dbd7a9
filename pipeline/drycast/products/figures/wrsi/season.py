"""Maps of the season under way."""

import operator
from functools import reduce
from typing import NamedTuple

import xarray as xr
from matplotlib.figure import Figure

from drycast.catalog import Legend
from drycast.errors import DrycastError, suggest
from drycast.forecasts.wrsi import is_desert, is_overdue
from drycast.indices import LEAST_NORMAL
from drycast.products.drawing import Boundaries, Overlay, draw_map
from drycast.products.figures.wrsi.captions import is_climate_alone, rain_headings, season_headings
from drycast.products.figures.wrsi.layers import LAYERS, RAIN_LAYERS, Panels, panels_of
from drycast.products.figures.wrsi.rain import rain_period
from drycast.products.figures.wrsi.starts import (
    OFTEN_NO_START,
    OVERDUE,
    start_legend,
    start_overlays,
    usual_start_map,
)
from drycast_kernels.wrsi import Status

NO_SKILL = "no demonstrated skill", "#9A9A9A"


class View(NamedTuple):
    """A layer as any map shows it, drawn or interactive."""

    panels: Panels
    legend: str | Legend
    overlays: list[Overlay]
    dots: dict[str, xr.DataArray]
    footnote: str = ""


def _offered(result: xr.Dataset) -> dict[str, xr.DataArray]:
    """The layers that `result` can give, each with the variable that it needs."""
    needs = {name: layer.needs or name for name, layer in LAYERS.items()}
    return {name: result[variable] for name, variable in needs.items() if variable in result}


def season_layers(result: xr.Dataset) -> list[str]:
    """The layers worth drawing. One, if nothing else, shows where the season has started."""
    found = [name for name, values in _offered(result).items() if values.notnull().any()]
    if "probability_of_start" in found and not (result["status"] == Status.YET_TO_START).any():
        found.remove("probability_of_start")
    if "usual_start" in found and not result["usual_start"].ndim:
        found.remove("usual_start")
    enough = "wrsi_to_date" in found or "before_start" in result.attrs
    return found if enough else ["wrsi_to_date", *found]


def season_map(
    result: xr.Dataset, layer: str = "outlook", *, boundaries: Boundaries = None, grey: bool = True
) -> Figure:
    """One layer of the result of `drycast.outlook`, such as "outlook" or "wrsi_to_date".

    A forecast is `grey` where it has no demonstrated skill.
    """
    if layer not in (offered := _offered(result)):
        raise DrycastError(f"This result has no layer {layer!r}. {suggest(layer, offered)}")
    if layer == "usual_start":
        return usual_start_map(result, boundaries=boundaries)
    view = season_view(result, layer, grey=grey)
    if layer in RAIN_LAYERS:
        said = rain_headings(result, rain_period(result.attrs, layer))
    else:
        said = season_headings(result, *_none_started(result))
    return draw_map(
        view.panels,
        legend=view.legend,
        title=LAYERS[layer].title,
        subtitle=said["subtitle"],
        note=f"{view.footnote} {said['note']}".strip(),
        boundaries=boundaries,
        overlays=view.overlays,
        stipple=reduce(operator.or_, view.dots.values()) if view.dots else None,
        stipple_label=", or\n".join(view.dots),
        no_data="no data, or stage\nnot reached" if f"{layer}_by_stage" in result else "no data",
    )


def season_view(result: xr.Dataset, layer: str, *, grey: bool) -> View:
    panels, legend = panels_of(result, layer), LAYERS[layer].legend
    if layer in RAIN_LAYERS:
        return View(panels, legend, _usually_dry(result, layer), {})
    # These cover the land that has not started, given `before_start`.
    whole_land = layer == "error" or LAYERS[layer].approach == "outlook"
    overlays = start_overlays(result, forecast=whole_land)
    if layer == "probability_of_start":
        overlays = [x for x in overlays if x.label in ("no start", "masked")]
        overlays.insert(1, Overlay("has started", result["start"].notnull(), "#9CCF66"))
    if layer == "start":
        after = (result["start"] - result.attrs["window"][0]) % 36
        panels, legend = {"": after}, start_legend(after, result.attrs["window"][0])
    greys, footnote = _unskilled(result, LAYERS[layer].approach, grey)
    dots = {"RefET filled": _partly_filled(result)}
    dots["not yet started"] = _unstarted(result) if whole_land else None
    dotted = {words: where for words, where in dots.items() if where is not None}
    return View(panels, legend, greys + overlays, dotted, footnote)


def _unskilled(result: xr.Dataset, approach: str, grey: bool) -> tuple[list[Overlay], str]:
    """The grey of a forecast and its footnote. An overdue start is a fact, and shows through."""
    if not approach or "skilful" not in result:
        return [], ""
    unsure = (result["skilful"].sel(approach=approach, drop=True) == 0) & result[approach].notnull()
    if not unsure.any():
        return [], ""
    if not grey:
        return [], "Places with no demonstrated skill are not greyed out: they may be no guide."
    why = "past forecasts from this point of the season were hardly better than the usual odds."
    why = why if "rmse" in result else "this forecast could not be tested on past years."
    covers = [
        Overlay(NO_SKILL[0], unsure, NO_SKILL[1]),
        Overlay(OVERDUE[0], unsure & is_overdue(result), OVERDUE[1]),
    ]
    return covers, f"Grey, {NO_SKILL[0]}: {why}"


def _usually_dry(result: xr.Dataset, layer: str) -> list[Overlay]:
    name = layer.removesuffix("_percent_of_normal").removesuffix("_rank")
    dry = (result[f"{name}_normal"] < LEAST_NORMAL) & result[name].notnull()
    words = f"usually dry: under {LEAST_NORMAL} mm"
    return [] if name == layer else [Overlay(words, dry, OFTEN_NO_START[1])]


def _none_started(result: xr.Dataset) -> list[str]:
    early = "before_start" in result.attrs and result["start"].isnull().all()
    if early and is_climate_alone(result):
        return ["before the season: the usual climate, not a sign of this year"]
    return ["before any start"] if early else []


def _unstarted(result: xr.Dataset) -> xr.DataArray | None:
    """The forecasts made before the start, unless that is all of them, which the subtitle tells."""
    if "before_start" not in result.attrs or _none_started(result):
        return None
    waiting = (result["status"] == Status.YET_TO_START) & ~is_desert(result)
    return waiting if waiting.any() else None


def _partly_filled(result: xr.Dataset) -> xr.DataArray | None:
    """The crops whose RefET was filled, unless that is all or none, which the subtitle tells."""
    if "filled_dekads" not in result:
        return None
    growing = result["wrsi_to_date"].notnull()
    filled = growing & (result["filled_dekads"] > 0)
    return filled if 0 < filled.sum() < growing.sum() else None
