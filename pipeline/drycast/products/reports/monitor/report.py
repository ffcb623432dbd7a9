"""The monitor's bulletin, put together."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from drycast.cube.space import is_grid
from drycast.errors import DrycastError
from drycast.forecasts.wrsi import LITTLE_RAIN_BELOW, Summary
from drycast.products.figures.wrsi import (
    Shown,
    condition_looks,
    condition_map,
    cumulative_rain_plot,
    day_name,
    filled_text,
    map_box,
    preliminary_text,
    rain_period,
    season_name,
)
from drycast.products.output import (
    Bulletin,
    bytes_of,
    interactive_map,
    near,
    outlines,
    plotting_library,
)
from drycast.products.reports.decisions import Decision
from drycast.products.reports.monitor import explorer
from drycast.products.reports.monitor.answers import answers, rain_numbers, worst
from drycast.products.reports.monitor.files import lacks_data
from drycast.products.reports.monitor.rows import HEADINGS, UNSURE, for_csv, for_page
from drycast.products.reports.monitor.tally import Tally
from drycast_kernels.wrsi import DRY_BELOW, FAILURE_BELOW

_TITLES = {"district": "Districts", "station": "Stations", "part": "Parts of the area"}
_MOST_BARS = 8
# Bytes. The rest of a page's 10 MB is for the plotting library and the main pictures.
_MOST_DATA, _ROW = 6_900_000, 350
_FORECASTS = ("outlook", "outlook_percent_of_median", "chance_below_normal", "outlook_change")
_RULES = {
    "Sowing rains failed": "The time for sowing passed without the rain to start a season, where "
    "there usually is one.",
    "Crop failure": f"The crop gets under {FAILURE_BELOW}% of the water that it needs, and that "
    "is below normal for the place.",
    "Sowing rains very late": "The start is 20 days or more overdue, and the season's rain is in "
    "the driest third of years.",
    "Below-normal crop": f"The crop gets under {DRY_BELOW}% of the water that it gets in a "
    "typical year.",
    "Rain well below normal": f"The season's rain is under {LITTLE_RAIN_BELOW}% of normal, and in "
    "the driest fifth of years.",
}


def require_data(result: xr.Dataset) -> None:
    if lacks_data(result):
        raise DrycastError(
            "No place has the rain, RefET, WHC and LGP that this season needs. "
            "Check that the inputs cover the same area, and have no gap in this season. "
            "--fill-refet FIRST-LAST fills gaps in RefET."
        )


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    summaries: Sequence[Summary],
    *,
    chosen: Sequence[Mapping[str, Any]] = (),
    decisions: Sequence[Decision] = (),
    grey: bool = True,
) -> None:
    """The first of the `summaries` leads. `chosen` are the places that were asked for."""
    result = result.drop_vars([name for name, x in result.items() if x.chunks])
    tables = [_table(bulletin, x, result, grey) for x in summaries]
    summary, rows = summaries[0], tables[0]
    for x in decisions:
        bulletin.table(x.name, x.table, x.title, x.finding, shown=x.shown, decimals=x.decimals)
    tally, shown = Tally(summary, result), _shown(summary, result, rows)
    said, named = answers(summary, result, rows, tally), worst(rows)
    mapped = bool(shown) or (is_grid(result) and result["status"].size > 1)
    places = explorer.places(summary, result, rows, decisions)
    places["first"] = _first(summary, rows, chosen)
    the_map = None
    if mapped and bulletin.reporting:
        tabled = sum(min(len(x), 2000) for x in (*tables, *(x.table for x in decisions)))
        room = max(_MOST_DATA - bytes_of(places) - _ROW * tabled, _MOST_DATA // 10)
        the_map = _first_map(bulletin, result, shown, tally, len(named), grey, room)
    _rain_chart(bulletin, summary, result)

    attrs, looks = result.attrs, condition_looks(result)
    crop = str(attrs["crop"]).replace("_", " ").capitalize()
    season = season_name(attrs["season"], attrs["window"])
    content = {
        "dateline": f"{crop}, {season} season, to {day_name(attrs['as_of'])}",
        "said": said,
        "kind": summary.regions.kind,
        "heading": _TITLES[summary.regions.kind] if len(rows) > 1 else "In detail",
        "named": named.to_dict("index") if len(rows) > 1 else {},
        "bars": {} if mapped or len(rows) == 1 else rows.head(_MOST_BARS).to_dict("index"),
        "looks": looks,
        "rules": _RULES,
        "rain": _rain_cards(summary, result),
        "marks": "; ".join(filter(None, [preliminary_text(result), filled_text(result)])),
        "decisions": decisions,
        "data": {"map": the_map, "places": places},
        "library": plotting_library() if mapped else "",
    }
    findings = said._asdict() | {
        "season": season,
        "worst": [{"name": name, "status": status} for name, status in named["status"].items()],
        "decisions": {x.name: x.finding for x in decisions},
    }
    parts = f"{said.headline}.", said.where, said.how_bad, said.changed
    finding = " ".join(filter(None, [*parts, *(x.finding for x in decisions)]))
    bulletin.lay_out("monitor", content, findings)
    bulletin.report("Drought bulletin", finding, said.how_sure)


def _table(bulletin: Bulletin, summary: Summary, result: xr.Dataset, grey: bool) -> pd.DataFrame:
    kind, rows = summary.regions.kind, for_page(summary, result)
    name = "districts" if kind == "district" else "summary"
    bulletin.csv(name, for_csv(summary))
    told = {x: words for x, words in HEADINGS.items() if x in rows and rows[x].count()}
    if not (rows["sure"] == UNSURE).any():
        told.pop("sure", None)
    table = rows[list(told)].copy()
    if hidden := [x for x in _FORECASTS if x in told and "sure" in told and grey]:
        table.loc[rows["sure"] == UNSURE, hidden] = np.nan
    table = table.rename(columns=told).rename_axis(kind.capitalize()).reset_index()
    caption = "Worst first."
    if "outlook" in told:
        caption += " The crop's figures are the WRSI Outlook, and are blank where "
        early = "before_start" in result.attrs
        caption += "there is none." if early else "the season has mostly not started."
        caption += " So are those with no demonstrated skill." * bool(hidden)
    bulletin.show(name, table, _TITLES[kind], caption, decimals=0)
    return rows


def _shown(summary: Summary, result: xr.Dataset, rows: pd.DataFrame) -> Shown | None:
    """The districts, or the stations that have a place on a map."""
    if summary.regions.kind == "district":
        shapes = [summary.regions.shapes[name] for name in rows.index]
    elif "station" in result.dims and result.sizes["station"] > 1 and "lat" in result.coords:
        points = dict(zip(map(str, result["station"].values), _points(result), strict=True))
        shapes = [points[name] for name in rows.index]
    else:
        return None
    if shapely.is_empty(shapes).all():
        return None
    return Shown(rows.index.tolist(), near(shapes, result).tolist(), rows["condition"].tolist())


def _points(result: xr.Dataset) -> list[Any]:
    pairs = zip(result["lon"].values, result["lat"].values, strict=True)
    return [shapely.Point() if np.isnan(x + y) else shapely.Point(x, y) for x, y in pairs]


def _first_map(
    bulletin: Bulletin,
    result: xr.Dataset,
    shown: Shown | None,
    tally: Tally,
    named: int,
    grey: bool,
    room: int,
) -> dict[str, Any]:
    """As a picture, and for the page's script."""
    shapes = shown.shapes if shown else []
    box = map_box(result, shapes)
    borders = (
        outlines(near(bulletin.boundaries.geometries, result), box) if bulletin.boundaries else []
    )
    figure = partial(condition_map, result, shown, tally.amounts, borders, named)
    bulletin.map("condition", figure, "Where the season is in trouble")
    layers = [explorer.condition_layer(result, "Where the season is in trouble", tally.amounts)]
    if tally.noun == "district":
        layers[0] = layers[0]._replace(codes=None)
        title = "The same, cell by cell" if is_grid(result) else "The same, station by station"
        layers.append(explorer.condition_layer(result, title, None))
    layers += explorer.value_layers(result, grey=grey)
    points = [] if is_grid(result) else near(_points(result), result).tolist()
    return interactive_map(layers, box, shapes, borders, points, room) | {"named": named}


def _rain_chart(bulletin: Bulletin, summary: Summary, result: xr.Dataset) -> None:
    rain, count = summary.whole["cumulative"], summary.columns.sizes["district"]
    if rain.notnull().any():
        kind = summary.regions.kind
        where = "area mean" if kind == "part" else f"mean of {count:,} {kind}s" * (count > 1)
        bulletin.plot(
            "rain_so_far", partial(cumulative_rain_plot, rain, result, where), "Rain so far"
        )


def _rain_cards(summary: Summary, result: xr.Dataset) -> list[dict[str, str]]:
    titles = {"season_rain": "The season so far", "dekad_rain": "The last dekad"}
    return [
        numbers | {"title": title, "period": rain_period(result.attrs, name)}
        for name, title in titles.items()
        if (numbers := rain_numbers(summary.whole, name))["total"]
    ]


def _first(summary: Summary, rows: pd.DataFrame, chosen: Sequence[Mapping[str, Any]]) -> int:
    """The row to open with: the place that was asked for, or else the worst."""
    for place in chosen[:1]:
        point = shapely.Point(place["lon"], place["lat"]) if "lon" in place else None
        for number, name in enumerate(rows.index):
            shape = summary.regions.shapes.get(name)
            if name == str(place.get("station")) or shapely.intersects(shape, point):
                return number
    return 0
