"""What `drycast forecast knn` publishes. In its tables, chances and skill are in percent."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import meanings
from drycast.cube.space import Box, place_dims
from drycast.errors import warn
from drycast.forecasts.knn import Predictor, last_months
from drycast.products.drawing import one_place
from drycast.products.figures import knn as figures
from drycast.products.output import Bulletin
from drycast.products.reports import trust
from drycast.products.reports.places import (
    at_place,
)

_BEST_SHOWN = 15
_SCORES = {
    "cases": "seasons",
    "hits": "hits",
    "misses": "misses",
    "false_alarms": "false alarms",
    "climatology_hits": "hits by climatology",
    "strong": "strong forecasts",
    "strong_hits": "strong hits",
    "bias": "bias",
    "rmse": "RMSE",
    "climatology_rmse": "RMSE of climatology",
    "correlation": "correlation",
}
_SHARES = {"rps_skill": "RPSS", "crps_skill": "CRPSS", "storage_sufficed": "storage sufficed"}
_SHOWN = {x: x.capitalize() for x in ("years", "seasons", "hits", "misses", "false alarms")}
_SHOWN |= {"hits by climatology": "Hits by the usual odds", "RPSS (%)": "Skill (%)"}
_SHOWN |= {"storage sufficed (%)": "Storage was enough (%)"}
_DETAILS = ("below mean", "IQR", "observed anomaly", *figures.THIRDS.values())  # in the file only


def places_without_forecast(result: xr.Dataset, outcomes: xr.DataArray) -> None:
    has_data, season = outcomes.notnull().any("season").compute(), result.attrs["season"]
    if count := int((has_data & result["forecast"].sel(season=season).isnull()).sum()):
        warn(
            f"The seasons lost to gaps leave {count:,} of {int(has_data.sum()):,} places with no "
            f"forecast for {season}: too few of the nearest years have an outcome. See `status`."
        )


def maps(bulletin: Bulletin, result: xr.Dataset, *, grey: bool) -> None:
    if not place_dims(result):
        return
    look: dict[str, Any] = {"boundaries": bulletin.boundaries}
    for name, draw, heading in (
        ("probability_above_mean", figures.knn_probability_map, "Chance above the mean"),
        ("storage", figures.knn_storage_map, "Storage"),
        ("terciles", figures.knn_tercile_maps, "Chance of each third of past years"),
    ):
        bulletin.map(
            name, partial(draw, result, grey=grey, **look), heading, main=name != "terciles"
        )
    bulletin.map("skill", partial(figures.knn_skill_maps, result, **look), "Skill", main=False)
    coming = result.sel(season=result.attrs["season"])
    chances = "probability_above_mean", "probability_of_tercile"
    for name in ("forecast", "anomaly", *chances, "storage_volume"):
        bulletin.raster(name, coming[name])
    bulletin.raster("rps_skill", result["rps_skill"])
    trust.save_mask(bulletin, "knn", result["skilful"])


def at_one_place(
    bulletin: Bulletin,
    result: xr.Dataset,
    outcomes: xr.DataArray,
    ending: str,
    *,
    grey: bool,
    main: bool,
) -> None:
    """`main` if the report is of this place alone."""
    figure = partial(figures.knn_box_plot, result, grey=grey)
    bulletin.plot(f"boxes{ending}", figure, at_place("Forecasts and what came", result), main=main)
    figure, heading = (
        partial(figures.knn_tercile_plot, result, grey=grey),
        at_place("Chance of each third", result),
    )
    bulletin.plot(f"tercile_probabilities{ending}", figure, heading, main=False)
    judged = (
        "A hit is a season on the likelier side of the mean. A miss is a deficit above the mean "
        "that was forecast below it, and a false alarm the reverse."
    )
    table, heading = _score_table(result), at_place("How it did in past years", result)
    bulletin.table(f"scores{ending}", table, heading, judged, decimals=0, shown=_SHOWN, main=main)
    table, heading = _season_table(result), at_place("Season by season", result)
    shown = {x: x[0].upper() + x[1:] for x in table if not x.startswith(_DETAILS)}
    shown["above mean (%)"] = "Chance above the mean (%)"
    bulletin.table(f"seasons{ending}", table, heading, decimals=0, shown=shown, main=False)
    table, heading = _analogue_table(result, outcomes), at_place("Nearest years", result)
    bulletin.table(f"analogues{ending}", table, heading, decimals=1, main=False)


def search(bulletin: Bulletin, scores: xr.Dataset, ending: str) -> None:
    label, table = at_place("Best sets of predictors", scores), _subset_table(scores)
    bulletin.plot(
        f"search{ending}", partial(figures.predictor_search_plot, scores), label, main=False
    )
    bulletin.table(f"best_subsets{ending}", table.head(_BEST_SHOWN), label, main=False)
    bulletin.csv(f"subsets{ending}", table)


def predictors(bulletin: Bulletin, result: xr.Dataset) -> None:
    """What each predictor's name came to mean, its value, and where it is used."""
    season, names = result.attrs["season"], result["predictor"].values.tolist()
    last = int(last_months(result.attrs["planting"], result.attrs["days"], season))
    chosen = result["chosen"].transpose("predictor", ...).values.reshape(len(names), -1)
    columns = {
        "predictor": names,
        "months": [Predictor.named(name).dates(last) for name in names],
        "value": result["predictors"].sel(season=season).values,
        "used at (% of places)": 100 * chosen.sum(axis=1) // max(1, chosen.any(axis=0).sum()),
    }
    bulletin.table("predictors", pd.DataFrame(columns), f"Predictors for {season}", main=False)


def correlation(
    bulletin: Bulletin, found: xr.Dataset, boxes: Sequence[Box], name: str, label: str
) -> None:
    figure = partial(
        figures.rank_correlation_map, found, boxes=boxes, boundaries=bulletin.boundaries
    )
    bulletin.plot(name, figure, label, "The test years are left out.", main=False)


def _season_table(result: xr.Dataset) -> pd.DataFrame:
    """Each season's forecast at one place, what came, and the verdict."""
    place = one_place(result)
    units, normal = place["forecast"].attrs["units"], place["normal"]
    chances = 100 * place["probability_of_tercile"]
    columns = {
        "season": place["season"],
        "above mean (%)": 100 * place["probability_above_mean"],
        "below mean (%)": 100 * place["probability_below_mean"],
        **{f"{name} (%)": chances.sel(category=x) for x, name in figures.THIRDS.items()},
        f"median ({units})": place["quantiles"].sel(quantile=0.5),
        f"IQR ({units})": place["iqr"],
        f"storage ({units})": place["storage"],
        f"observed ({units})": place["truth"],
        "observed anomaly (%)": 100 * (place["truth"] / normal.where(normal > 0) - 1),
        "verdict": _in_words(place["verdict"]),
        "used from after issue": _in_words(place["after_issue"]),
    }
    table = pd.DataFrame({name: np.asarray(values) for name, values in columns.items()})
    if "search" in place.attrs:
        later = table["season"] > place.attrs["search"][1]
        table["chose the predictors"] = np.where(later, "", "yes")
    return table.iloc[::-1]


def _score_table(result: xr.Dataset) -> pd.DataFrame:
    """Hits, misses, false alarms and scores at one place, by period."""
    place = one_place(result)
    columns: dict[str, Any] = {
        "years": [figures.period_label(place, x) for x in place["period"].values]
    }
    columns |= {label: place[name].values for name, label in _SCORES.items()}
    columns |= {f"{label} (%)": 100 * place[name].values for name, label in _SHARES.items()}
    return pd.DataFrame(columns)


def _analogue_table(result: xr.Dataset, outcomes: xr.DataArray) -> pd.DataFrame:
    """The neighbours of the season forecast at one place, heaviest first, with their outcomes."""
    weights = one_place(result)["weights"].to_series().sort_values(ascending=False)
    weights = weights[weights > 0]
    came = outcomes.sel(season=weights.index.to_numpy()).values.ravel()
    columns = {"year": weights.index, "weight (%)": 100 * weights.to_numpy()}
    return pd.DataFrame(columns | {f"outcome ({outcomes.attrs['units']})": came})


def _subset_table(result: xr.Dataset) -> pd.DataFrame:
    """`search_predictors` at one place, best first."""
    scores = one_place(result)
    names = scores["predictor"].values
    columns = {
        "predictors": [" ".join(names[row]) for row in scores["members"].values],
        "size": scores["size"].values,
        f"RMSE ({scores['rmse'].attrs['units']})": scores["rmse"].values,
        "RPSS (%)": 100 * scores["rps_skill"].values,
        "rank sum": scores["rank_sum"].values,
        "collinear": np.where(scores["collinear"], "yes", ""),
    }
    return pd.DataFrame(columns).sort_values(["rank sum", "size"])


def _in_words(flag: xr.DataArray) -> list[str]:
    """A flag in words, and blank where it is zero."""
    words = meanings(flag) | {0: ""}
    return [words[code].replace("_", " ") for code in flag.values]
