"""What `drycast hindcast --issued` publishes."""

from functools import partial

import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube.space import is_grid
from drycast.errors import DrycastError, warn
from drycast.forecasts.wrsi import EVENTS, USEFUL_SKILL, reliability_by_event, skill_by_lead
from drycast.products.drawing import place_name
from drycast.products.figures.wrsi import (
    DATE_LAYERS,
    date_name,
    season_by_date_plot,
    season_headings,
    skill_growth_plot,
)
from drycast.products.output import Bulletin
from drycast.products.reports.past_skill import (
    HEADINGS,
    Findings,
    Places,
    at_places,
    limits,
    period,
    range_held,
    sentences,
    where_useful,
    worst_first,
)
from drycast.products.reports.places import as_table, typical_place
from drycast_kernels.wrsi import MOST_NO_STARTS

_SCORES = ("bias", "rmse", "climatology_rmse", "skill", "coverage", "seasons_scored")
_BY_EVENT = ("brier_skill", "reliability_gap")
_EVENTS = dict(zip(EVENTS, ("Crop failure", "A below-normal season"), strict=True))
_MAIN_MAPS = ("first_useful_dekad", "skill")
_SHARES = "Shares run from 0 to 1."
_HEADINGS = {
    "district": "District",
    "issued": "Issued (month-day)",
    **{column: HEADINGS[column] for column in ("rmse", "climatology_rmse")},
    "equal_weight_rmse": "Typical miss with equal weights",
    "skill": "Share of the error removed",
    "bias": HEADINGS["bias"],
    "coverage": "Share of seasons inside the range",
    "started": "Share of seasons started",
}


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    districts: xr.Dataset | None,
    places: Places,
) -> Findings:
    """Maps, plots and tables, with the worst season of each of `places`."""
    skill = skill_by_lead(result)
    if skill.empty:
        raise DrycastError(
            "Nothing can be scored: no place has rain, RefET, WHC and LGP for two whole seasons, "
            "and a start in two thirds of them. Check that --window covers the rains and that the "
            "inputs cover the same area and years, and fill gaps in RefET with --fill-refet "
            "FIRST-LAST."
        )
    by_district = None if districts is None else skill_by_lead(districts)
    result, last = result.sortby("elapsed"), skill["issued"].iloc[-1]
    seasonal = ~(result["no_start_share"] > MOST_NO_STARTS)
    scores = result[list(_SCORES)].sel(issued=last, drop=True).where(seasonal).compute()
    _worst_seasons(bulletin, result, places, main=True)
    figure = partial(skill_growth_plot, result, skill, by_district)
    caption = "The further the Outlook's line lies below the dashed one, the more it is worth."
    bulletin.plot("skill_growth", figure, "Skill through the season", caption)
    for name, layer in DATE_LAYERS.items():
        figure = partial(products.date_map, result, name, boundaries=bulletin.boundaries)
        file = f"{name}_by_date".replace("_dekad_by", "")
        bulletin.map(file, figure, layer.title, layer.caption, main=name in _MAIN_MAPS)
    _reliability(bulletin, result, "", "cells" if is_grid(result) else "places")
    if not places:
        usual = result["climatology_rmse"].max("issued").where(seasonal)
        _worst_seasons(bulletin, result, [typical_place(usual, 0.75)], main=False)
    caption = f"Means over the places that usually have a season, by area. {_SHARES}"
    bulletin.table("skill_by_date", skill, "Skill by date of issue", caption, shown=_shown(skill))
    when = f"on {date_name(last)}"
    worst_first(bulletin, scores, "station", f"issued {when}")
    if districts is not None:
        _reliability(bulletin, districts, "district_", "districts")
        worst_first(bulletin, districts.sel(issued=last, drop=True), "district", f"issued {when}")
        _districts(bulletin, districts)
    for key, values in _scores(result).items():
        bulletin.raster(str(key), values)
    finding = sentences(_finding(result, skill, by_district), at_places(scores, places, f" {when}"))
    trust = where_useful(scores, f"On {date_name(last)}"), range_held(skill["coverage"].mean())
    return Findings(finding, sentences(*trust, _weights(skill), limits(result, scores)))


def _worst_seasons(bulletin: Bulletin, result: xr.Dataset, places: Places, *, main: bool) -> None:
    for number, place in enumerate(places, 1):
        there, name = result.sel(place).compute(), f"worst_season_{number}".removesuffix("_1")
        if there["wrsi"].isnull().all():
            warn(f"{place_name(place)} has no season with data, so it is not plotted.")
            continue
        figure = partial(season_by_date_plot, there.sel(season=there["wrsi"].idxmin()))
        bulletin.plot(name, figure, "One season's Outlooks", "The place's worst season.", main=main)


def _shown(table: pd.DataFrame) -> dict[str, str]:
    return {column: words for column, words in _HEADINGS.items() if column in table}


def _scores(result: xr.Dataset) -> xr.Dataset:
    """With a variable for each event, so that none varies by more than place and date."""
    events = {f"{x}_{y}": result[x].sel(event=y, drop=True) for x in _BY_EVENT for y in EVENTS}
    return result[[*_SCORES, "first_useful_dekad", "no_start_share"]].assign(events)


def _reliability(bulletin: Bulletin, result: xr.Dataset, prefix: str, places: str) -> None:
    table = reliability_by_event(result)
    if not table["cases"].any():
        warn(f"None of the {places} usually has a season, so their reliability is not drawn.")
        return
    title = f"Reliability of the Outlook's chances, for {places}"
    said = {"place": season_headings(result, "all dates")["subtitle"], "note": bulletin.note}
    lines = {
        words: table.sel(event=x, drop=True).assign_attrs(said) for x, words in _EVENTS.items()
    }
    caption = "Above the diagonal, an event came more often than it was forecast."
    figure = partial(products.reliability_plot, lines, title=title)
    bulletin.plot(f"{prefix}reliability", figure, title, caption, main=False)
    bulletin.csv(f"{prefix}reliability", as_table(table, "event", "bin"))


def _districts(bulletin: Bulletin, result: xr.Dataset) -> None:
    result = result.sortby("elapsed")
    table = as_table(_scores(result).drop_vars("no_start_share"), "district", "issued").round(4)
    caption = f"Each district's mean WRSI, on all its land. {_SHARES}"
    label = "Every district on every date"
    bulletin.table("district_skill", table, label, caption, shown=_shown(table), main=False)
    chances = [f"probability_{x}" for x in ("of_failure", "below_normal")]
    ends = {f"outlook_{100 * x:g}": result["quantiles"].sel(quantile=x) for x in (0.1, 0.9)}
    replayed = result[["wrsi", "outlook"]].assign(
        {k: x.drop_vars("quantile") for k, x in ends.items()}
    )
    replayed = replayed.assign(result[[*chances, "started"]].data_vars)
    bulletin.csv("district_outlooks", as_table(replayed, "district", "season", "issued"))


def _finding(result: xr.Dataset, skill: pd.DataFrame, districts: pd.DataFrame | None) -> str:
    first, last = skill.iloc[0], skill.iloc[-1]
    misses = _miss(first) + f" and {_miss(last)}" * (len(skill) > 1)
    by_district = districts is not None and not districts.empty
    return sentences(
        f"Replayed over {period(result)}, on average {_worth_reading(skill)}. It typically missed "
        f"the season's final WRSI, out of 100, by {misses}. A guess from the other years missed "
        f"by {first['climatology_rmse']:.1f}.",
        f"For whole districts, {_worth_reading(districts)}." if by_district else "",
    )


def _weights(skill: pd.DataFrame) -> str:
    if "equal_weight_rmse" not in skill or not (equal := skill["equal_weight_rmse"].sum()):
        return ""
    saved = 1 - skill["rmse"].sum() / equal
    way = "lower" if saved >= 0 else "raise"
    return f"Against equal weights, these weights {way} the typical miss by {abs(saved):.1%}."


def _miss(row: pd.Series) -> str:
    early = " before the season" if row["elapsed"] < 0 else ""
    return f"{row['rmse']:.1f} points on {date_name(row['issued'])}" + early


def _worth_reading(skill: pd.DataFrame) -> str:
    useful = skill["issued"][(skill["skill"] >= USEFUL_SKILL)[::-1].cummin()[::-1]]
    if useful.empty:
        return (
            "the Outlook is not worth reading even on the last date, as it is less than "
            f"{USEFUL_SKILL:.0%} better than a guess"
        )
    return f"the Outlook is worth reading from {date_name(useful.iloc[0])} on"
