"""What `drycast hindcast --issued` publishes."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube.space import is_grid
from drycast.errors import DrycastError, warn
from drycast.forecasts.wrsi import EVENTS, USEFUL_SKILL, reliability_by_event, skill_by_lead
from drycast.products.figures.wrsi import (
    DATE_LAYERS,
    date_name,
    season_by_date_plot,
    season_headings,
    seasons_kept,
    skill_growth_plot,
)
from drycast.products.output import Bulletin
from drycast.products.reports.places import as_table, typical_place
from drycast_kernels.wrsi import MOST_NO_STARTS

_SCORES = ("bias", "rmse", "climatology_rmse", "skill", "coverage", "seasons_scored")
_BY_EVENT = ("brier_skill", "reliability_gap")
_EVENTS = dict(zip(EVENTS, ("Crop failure", "A below-normal season"), strict=True))
_UNITS = "Bias is in percent and RMSE in WRSI points; the rest are shares."


def publish(
    bulletin: Bulletin,
    result: xr.Dataset,
    districts: xr.Dataset | None,
    places: Sequence[dict[str, Any]],
) -> str:
    """Maps, plots and tables, with the worst season of each of `places`. Returns the finding."""
    skill = skill_by_lead(result)
    if skill.empty:
        raise DrycastError(
            "Nothing can be scored: no place has rain, RefET, WHC and LGP for two whole seasons, "
            "and a start in two thirds of them. Check that --window covers the rains and that the "
            "inputs cover the same area and years, and fill gaps in RefET with --fill-refet "
            "FIRST-LAST."
        )
    by_district = None if districts is None else skill_by_lead(districts)
    figure = skill_growth_plot(result, skill, by_district)
    bulletin.plot("skill_growth", figure, "Skill through the season")
    for name, layer in DATE_LAYERS.items():
        figure = products.date_map(result, name, boundaries=bulletin.boundaries)
        bulletin.map(f"{name}_by_date".replace("_dekad_by", ""), figure, layer.title, layer.caption)
    caption = f"Means over the places that usually have a season, by area. {_UNITS}"
    bulletin.table("skill_by_date", skill, "Skill by date of issue", caption)
    _reliability(bulletin, result, "", "cells" if is_grid(result) else "places")
    if districts is not None:
        _reliability(bulletin, districts, "district_", "districts")
        _districts(bulletin, districts)
    usual = (
        result["climatology_rmse"].max("issued").where(result["no_start_share"] <= MOST_NO_STARTS)
    )
    for number, place in enumerate(places or [typical_place(usual, 0.75)], 1):
        there = result.sel(place).compute()
        figure = season_by_date_plot(there.sel(season=there["wrsi"].fillna(101).idxmin()))
        name = f"worst_season_{number}".removesuffix("_1")
        bulletin.plot(name, figure, "One season's Outlooks", "The place's worst season.")
    for key, values in _scores(result).items():
        bulletin.raster(str(key), values)
    return _finding(result, skill, by_district)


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
    bulletin.plot(
        f"{prefix}reliability", products.reliability_plot(lines, title=title), title, caption
    )
    bulletin.csv(f"{prefix}reliability", as_table(table, "event", "bin"))


def _districts(bulletin: Bulletin, result: xr.Dataset) -> None:
    result = result.sortby("elapsed")
    table = as_table(_scores(result).drop_vars("no_start_share"), "district", "issued").round(4)
    caption = f"Each district's mean WRSI, on all its land. {_UNITS}"
    bulletin.table("district_skill", table, "Skill by district", caption)
    chances = [f"probability_{x}" for x in ("of_failure", "below_normal")]
    ends = {f"outlook_{100 * x:g}": result["quantiles"].sel(quantile=x) for x in (0.1, 0.9)}
    replayed = result[["wrsi", "outlook"]].assign(
        {k: x.drop_vars("quantile") for k, x in ends.items()}
    )
    replayed = replayed.assign(result[[*chances, "started"]].data_vars)
    bulletin.csv("district_outlooks", as_table(replayed, "district", "season", "issued"))


def _finding(result: xr.Dataset, skill: pd.DataFrame, districts: pd.DataFrame | None) -> str:
    first, last = skill.iloc[0], skill.iloc[-1]
    said = f"On average {_worth_reading(skill)}. Its RMSE is {_rmse(first)}"
    said += f" and {_rmse(last)}" * (len(skill) > 1)
    said += f", against {first['climatology_rmse']:.1f} for the mean of the other years."
    said += f" Its 10-90% range held {skill['coverage'].mean():.0%} of seasons."
    if "equal_weight_rmse" in skill:
        saved = 1 - skill["rmse"].sum() / skill["equal_weight_rmse"].sum()
        way = "lower" if saved >= 0 else "raise"
        said += f" Against equal weights, these weights {way} the RMSE by {abs(saved):.1%}."
    if districts is not None and not districts.empty:
        said += f" For whole districts, {_worth_reading(districts)}."
    return f"{said} Gaps leave {kept}." if (kept := seasons_kept(result)) else said


def _rmse(row: pd.Series) -> str:
    early = " before the season" if row["elapsed"] < 0 else ""
    return f"{row['rmse']:.1f} points on {date_name(row['issued'])}" + early


def _worth_reading(skill: pd.DataFrame) -> str:
    useful = skill["issued"][(skill["skill"] >= USEFUL_SKILL)[::-1].cummin()[::-1]]
    beats = f"the Outlook beats climatology by {USEFUL_SKILL:.0%} or more"
    if useful.empty:
        return (
            f"even on the last date the Outlook is not {USEFUL_SKILL:.0%} better than climatology"
        )
    return f"{beats} from {date_name(useful.iloc[0])} on"
