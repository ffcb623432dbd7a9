"""What the page's scripts are given: the map's layers and shapes, and each place's charts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from drycast import catalog
from drycast.cube.space import is_grid
from drycast.forecasts.wrsi import Condition, Summary, on_land
from drycast.products.drawing import NO_DATA, class_labels, classify
from drycast.products.figures.wrsi import (
    LAYERS,
    RAIN_LAYERS,
    condition_looks,
    dekad_name,
    rain_period,
    rank_text,
    season_layers,
    season_name,
    season_view,
)
from drycast.products.output import MapLayer, packed
from drycast.products.reports.decisions import Decision
from drycast.products.reports.monitor.rows import HEADINGS, MORE, UNSURE, whole

# The layers to choose from, with the units that follow a value.
_UNITS = {
    "season_rain_percent_of_normal": "% of normal",
    "season_rain_rank": "",
    "season_rain": " mm",
    "dekad_rain_percent_of_normal": "% of normal",
    "dekad_rain_rank": "",
    "dekad_rain": " mm",
    "outlook": "% of the need",
    "outlook_percent_of_median": "% of the median",
    "probability_below_normal": "% chance",
    "outlook_change": " points",
    "wrsi_to_date": "% of the need",
    "start_anomaly": None,
}
_MOST_DETAILED = 2000  # places
_MOST_CHARTED = 700_000  # values


def condition_layer(result: xr.Dataset, title: str, amounts: dict[int, str] | None) -> MapLayer:
    """The key has the conditions that occur, with their `amounts` if the map counts by them."""
    looks, states = condition_looks(result), result["condition"].where(on_land(result))
    occurring = amounts or dict.fromkeys(x for x in looks if (states == x).any())
    key = [(looks[x].colour, looks[x].words, amount) for x, amount in occurring.items()]
    readings = [(looks[state].colour, looks[state].words) for state in sorted(looks)]
    codes = (states - Condition.NO_DATA + 1).fillna(0).astype(np.uint16)
    return MapLayer("Overview", title, "", key, readings, codes)


def value_layers(result: xr.Dataset, *, grey: bool) -> list[MapLayer]:
    offered = season_layers(result)
    return [_layer(result, name, grey) for name in _UNITS if name in offered]


def _layer(result: xr.Dataset, name: str, grey: bool) -> MapLayer:
    view = season_view(result, name, grey=grey)
    field = view.panels[""].transpose(*result["status"].dims)
    legend = catalog.legend(view.legend) if isinstance(view.legend, str) else view.legend
    colours = [*legend.colours, *(x.colour for x in view.overlays), NO_DATA]
    labels = [
        *class_labels(legend),
        *(x.label.replace("\n", " ") for x in view.overlays),
        "no data",
    ]
    classes, valued = classify(field, legend, view.overlays), len(legend.colours)
    numbers = whole(field, legend)
    if name.endswith("_rank"):
        numbers = 1000 * result[name.replace("_rank", "_years")].values + result[name].values
    numbers = np.where((classes < valued) & (_UNITS[name] is not None), numbers, 0)
    dotted = sum(2**n * where.values for n, where in enumerate(view.dots.values()))

    def reading(kind: int, dots: int, number: int) -> tuple[str, str]:
        said = labels[kind]
        if kind < valued and name.endswith("_rank"):
            said = f"{rank_text(number % 1000, number // 1000)} years"
        elif kind < valued and _UNITS[name]:
            said = f"{number:{'+' * (name == 'outlook_change')}d}{_UNITS[name]}"
        marks = [words for n, words in enumerate(view.dots) if dots >> n & 1]
        return colours[kind], said + f" ({', '.join(marks)})" * bool(marks)

    # Each distinct reading is sent once, and a cell says which is its own.
    land = on_land(result).values | (classes < valued)
    keys = (numbers.astype(np.int64) * 64 + classes) * 4 + dotted
    distinct, which = np.unique(keys[land], return_inverse=True)
    codes = np.zeros(field.shape, np.uint16)
    codes[land] = which + 1
    readings = [reading(x // 4 % 64, x % 4, x // 256) for x in distinct.tolist()]
    extra = np.intersect1d(classes[land], range(valued, len(labels))).tolist()
    key = [(colours[n], labels[n], None) for n in [*range(valued), *extra]]
    period = f"{rain_period(result.attrs, name)}." if name in RAIN_LAYERS else ""
    caption = f"{period} {LAYERS[name].caption} {view.footnote}".strip()
    group = "Rain" if name in RAIN_LAYERS else "Crop"
    return MapLayer(group, LAYERS[name].title, caption, key, readings, field.copy(data=codes))


def places(
    summary: Summary, result: xr.Dataset, rows: pd.DataFrame, decisions: Sequence[Decision]
) -> dict[str, Any]:
    """In the order of `rows`. If there are thousands, only the worst have numbers and charts."""
    looks, regions = condition_looks(result), summary.regions
    headings = {name: words for name, words in (HEADINGS | MORE).items() if name in rows}
    del headings["status"]
    detailed = rows.head(_MOST_DETAILED)
    facts = detailed[list(headings)].rename(columns=headings).map(lambda x: _text(x, 0))
    for decision in decisions:
        named, *_ = decision.table.columns
        table = decision.table.drop_duplicates(named).set_index(named)
        table = table.reindex(detailed.index.map(regions.names))
        for name, words in decision.shown.items():
            if name != named:
                facts[f"{decision.title}: {words}"] = [
                    _text(x, decision.decimals) for x in table[name]
                ]
    coloured = regions.kind != "part"
    return {
        "names": rows.index.tolist(),
        "given": rows.index.map(regions.names).tolist(),
        "status": rows["status"].tolist(),
        "colours": [looks[state].colour if coloured else None for state in rows["condition"]],
        "headings": facts.columns.tolist(),
        "facts": facts.to_numpy().tolist(),
        "charts": _charts(summary, result, rows),
        "alerts": int((rows["condition"] > Condition.NO_ALERT).sum()),
        "unsure": (rows["sure"] == UNSURE).tolist(),
        "averaged": is_grid(result) or regions.kind == "district",
    }


def _text(value: Any, decimals: int) -> str:
    if pd.isna(value):
        return ""
    return f"{value:z.{decimals}f}" if isinstance(value, float) else str(value)


def _charts(summary: Summary, result: xr.Dataset, rows: pd.DataFrame) -> dict[str, Any]:
    order = rows.index
    each = (summary.rain.size + summary.plume["scenarios"].size) // len(order)
    chosen = {"district": order[: max(1, _MOST_CHARTED // each)].to_numpy()}
    rain = summary.rain.sel(chosen).transpose("district", "season", "dekad")
    plumes = summary.plume.where(xr.DataArray(rows["outlook"].notnull())).sel(chosen)
    plume = plumes["scenarios"].transpose("district", "scenario", "age")
    mean = plumes["mean"].transpose("district", "age")
    window = result.attrs["window"]
    return {
        "seasons": [season_name(year, window) for year in rain["season"].values],
        "dekads": [dekad_name(dekad) for dekad in rain["dekad"].values],
        "rain": _series(rain.values, 1),
        "scenarios": [season_name(year, window) for year in plume["scenario"].values],
        "plume": _series(plume.values, 10),
        "outlook": _series(mean.values[:, None], 10),
        "observed": summary.signs["observed"].sel(chosen).fillna(0).round().values.tolist(),
    }


def _series(values: NDArray[Any], scale: int) -> dict[str, Any]:
    """Over places, lines and steps. A code of 0 is a gap."""
    codes = np.nan_to_num(values * scale + 1).round().clip(0, 2**16 - 1)
    return {"shape": values.shape, "scale": scale, "codes": packed(codes)}
