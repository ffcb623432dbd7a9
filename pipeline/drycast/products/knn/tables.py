"""Tables of a kNN forecast. Chances and skill are in percent."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import meanings
from drycast.products.selection import one_place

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
THIRDS = {"below": "lower third", "normal": "middle third", "above": "upper third"}
_SHARES = {"rps_skill": "RPSS", "crps_skill": "CRPSS", "storage_sufficed": "storage sufficed"}


def period_label(result: xr.Dataset, period: str) -> str:
    years = "{}-{}".format(*result.attrs[period])
    if period == "search":
        return f"{years}, which chose the predictors"
    return f"{years}, later years" if "search" in result.attrs else years


def season_table(result: xr.Dataset) -> pd.DataFrame:
    """Each season's forecast at one place, what came, and the verdict."""
    place = one_place(result)
    units, normal = place["forecast"].attrs["units"], place["normal"]
    chances = 100 * place["probability_of_tercile"]
    columns = {
        "season": place["season"],
        "above mean (%)": 100 * place["probability_above_mean"],
        "below mean (%)": 100 * place["probability_below_mean"],
        **{f"{name} (%)": chances.sel(category=x) for x, name in THIRDS.items()},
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
        table["chose the predictors"] = np.where(
            table["season"] > place.attrs["search"][1], "", "yes"
        )
    return table.iloc[::-1]


def score_table(result: xr.Dataset) -> pd.DataFrame:
    """Hits, misses, false alarms and scores at one place, by period."""
    place = one_place(result)
    columns: dict[str, Any] = {"years": [period_label(place, x) for x in place["period"].values]}
    columns |= {label: place[name].values for name, label in _SCORES.items()}
    columns |= {f"{label} (%)": 100 * place[name].values for name, label in _SHARES.items()}
    return pd.DataFrame(columns)


def analogue_table(result: xr.Dataset, outcomes: xr.DataArray) -> pd.DataFrame:
    """The neighbours of the season forecast at one place, heaviest first, with their outcomes."""
    weights = one_place(result)["weights"].to_series().sort_values(ascending=False)
    weights = weights[weights > 0]
    came = outcomes.sel(season=weights.index.to_numpy()).values.ravel()
    columns = {"year": weights.index, "weight (%)": 100 * weights.to_numpy()}
    return pd.DataFrame(columns | {f"outcome ({outcomes.attrs['units']})": came})


def subset_table(result: xr.Dataset) -> pd.DataFrame:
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
