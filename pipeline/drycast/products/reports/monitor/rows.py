"""A row for each district, station or part of the area: for the CSV file, and for the page."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from drycast import catalog
from drycast.catalog import Legend
from drycast.cube.space import is_grid
from drycast.forecasts.wrsi import MOST, MUCH, Condition, Summary, worst_first
from drycast.products.drawing import classify
from drycast.products.figures.wrsi import condition_looks, rank_text

# The page's columns. A chosen place shows these, and then the rest.
HEADINGS = {
    "status": "Status",
    "season_rain_percent_of_normal": "Rain this season (% of normal)",
    "season_rank": "Rank on record",
    "season": "The crop",
    "outlook": "Crop's water need met by harvest (%)",
    "outlook_percent_of_median": "Against a normal season (%)",
    "chance_below_normal": "Chance of a below-normal season (%)",
    "outlook_change": "Change in ten days (points)",
    "sure": "Forecast is a fair guide",
}
MORE = {
    "season_rain": "Rain this season (mm)",
    "dekad_rain": "Rain in the last dekad (mm)",
    "dekad_rain_percent_of_normal": "Rain in the last dekad (% of normal)",
    "dekad_rank": "Rank of the last dekad",
    "range": "Need met in 8 of 10 scenarios (%)",
    "chance_of_failure": "Chance of crop failure (%)",
    "wrsi_to_date": "Crop's water need met so far (%)",
    "started": "Land that has started",
    "before": "Status a dekad ago",
}
_LEGENDS = {
    "season_rain_percent_of_normal": "rain-percent",
    "dekad_rain_percent_of_normal": "rain-percent",
    "season_rain": "season-rain",
    "dekad_rain": "dekad-rain",
    "outlook": "wrsi",
    "wrsi_to_date": "wrsi",
    "outlook_percent_of_median": "percent-of-normal",
}
UNSURE = "not yet"
_PORTIONS = {0.95: "all", 0.5: "most", 0.25: "much", 0.1: "some", 1e-3: "little"}


def whole(values: ArrayLike, legend: str | Legend) -> NDArray[Any]:
    """The nearest whole numbers in the same class: WRSI 49.6 is failure, and so is 49, not 50."""
    legend = catalog.legend(legend) if isinstance(legend, str) else legend
    exact = np.asarray(values, np.float32)
    nearest = np.round(exact)
    moved = classify(xr.DataArray(nearest), legend) != classify(xr.DataArray(exact), legend)
    return np.asarray(nearest + moved * np.sign(exact - nearest) + 0.0)


def portion(share: float) -> str:
    """In a word, since a district may be a few cells or stations."""
    return next((word for least, word in _PORTIONS.items() if share >= least), "none")


def for_csv(summary: Summary) -> pd.DataFrame:
    """`district_table`'s columns in its order, with chances in percent, and then the rest."""
    table, regions = worst_first(summary.columns).drop(columns="standing"), summary.regions
    chances = [name for name in table.columns if "probability" in name]
    table = table.assign(**{name: 100 * table[name] for name in chances})
    table = table.rename(columns=lambda name: name.replace("probability", "percent_chance"))
    for name in table.filter(like="condition"):
        table[name] = [Condition(code).name.lower() for code in table[name]]
    table["district"] = table["district"].map(regions.names)
    return table.rename(columns={"district": regions.kind})


def for_page(summary: Summary, result: xr.Dataset) -> pd.DataFrame:
    """By label, worst first. A number that is of under half of a district's land is left out."""
    own, signs = (
        x.reset_coords(drop=True).to_dataframe() for x in (summary.columns, summary.signs)
    )
    words = {state: look.words for state, look in condition_looks(result).items()}
    rows = pd.DataFrame({x: whole(own[x], y) for x, y in _LEGENDS.items() if x in own}, own.index)
    if "outlook_change" in own:
        rows["outlook_change"] = own["outlook_change"].round() + 0.0
    rows["condition"], rows["status"] = own["condition"], own["condition"].map(words)
    for name in ("season", "dekad"):
        rows[f"{name}_rank"] = list(
            map(rank_text, own[f"{name}_rain_rank"], own[f"{name}_rain_years"])
        )
    rows = rows.mask(rows == "")
    low, high = (whole(own[name], "wrsi") for name in ("outlook_10", "outlook_90"))
    rows["range"] = [
        f"{a:.0f} to {b:.0f}" if a >= 0 else None for a, b in zip(low, high, strict=True)
    ]
    rows["chance_below_normal"] = whole(100 * own["probability_below_normal"], "chance")
    rows["chance_of_failure"] = whole(100 * own["probability_of_failure"], "chance")
    sure = [signs["finished"] > 0.999, signs["skilful"] >= MOST]
    rows["sure"] = np.select(sure, ["season over", "yes"], UNSURE)

    known = own["condition"] > Condition.NO_SEASON
    forecast = known & (signs["forecast"] >= MOST) & own["outlook"].notnull()
    odds = known & (signs["forecast"] + signs["no_start"] >= MOST)
    rows.loc[~forecast, ["outlook", "outlook_percent_of_median", "range", "sure"]] = None
    rows.loc[~odds, ["chance_below_normal", "chance_of_failure"]] = None
    rows.loc[~(signs["started"] >= MOST), "wrsi_to_date"] = None
    if "previous_condition" in own:
        rows.loc[~(forecast & (signs["forecast_before"] >= MOST)), "outlook_change"] = None
        rows["before"] = own["previous_condition"].map(words)
    if is_grid(result):
        rows["started"] = signs["started"].map(portion).where(known)

    rows["season"] = _stage(signs).where(known)

    alert, against_normal = _gravity(own, signs)
    if summary.regions.kind == "part":  # too large to have one condition
        alert, known = signs["alert"].fillna(0), signs["alert"].notnull()
        status = [f"{portion(x).capitalize()} of it on alert" for x in alert]
        rows["status"] = rows["status"].mask(known, status)
        rows = rows.assign(alert=alert).drop(columns="before", errors="ignore")
    return rows.iloc[np.lexsort((against_normal, -alert, ~known))]


def _gravity(own: pd.DataFrame, signs: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """A tier, and a percent of normal to order it by.

    The three gravest alerts share the top tier, in which the crop and the rain count alike. A start
    that is very late on under half of the land goes with the below-normal crops.
    """
    tier, rain = own["condition"].clip(0, Condition.VERY_LATE), own["season_rain_percent_of_normal"]
    in_part = (own["condition"] == Condition.VERY_LATE) & (signs["very_late"] < MOST)
    tier = tier.mask(in_part, Condition.CROP_BELOW_NORMAL)
    by_crop = (tier == Condition.CROP_BELOW_NORMAL) | (signs["finished"] >= MOST)
    crop = own["outlook_percent_of_median"].mask(in_part, signs["prospect"])
    both = pd.concat([signs["prospect"], rain], axis=1).mean(axis=1)
    return tier, both.where(tier == Condition.VERY_LATE, crop.where(by_crop).fillna(rain))


def _stage(signs: pd.DataFrame) -> pd.Series:
    """That of the largest part of the land, unless much of the rest is in trouble."""
    shares = {
        "no start": signs["no_start"],
        "start overdue": signs["overdue"],
        "start awaits confirmation": signs["awaiting"],
        "growing": signs["started"] - (signs["finished"] - signs["no_start"]),
        "harvested": signs["finished"] - signs["no_start"],
    }
    shares["yet to start"] = 1 - sum(shares.values())
    stage = pd.DataFrame(shares).fillna(0).idxmax(axis=1)
    for trouble in ("start overdue", "no start"):
        stage = stage.mask((shares[trouble] >= MUCH) & (stage != trouble), f"{trouble} in part")
    return stage
