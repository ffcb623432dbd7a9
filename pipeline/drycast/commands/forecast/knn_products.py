"""What `drycast forecast knn` publishes. Imported only when it runs."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from drycast.commands.options import at_place
from drycast.cube.space import Box, is_grid, place_dims
from drycast.errors import DrycastError, warn
from drycast.forecasts.knn import AfterIssue, Predictor, last_months
from drycast.forecasts.knn.teleconnections import rank_correlation
from drycast.products.bulletin import Bulletin
from drycast.products.knn import figures as draw
from drycast.products.knn import tables

Fields = dict[tuple[str, str], list[Box]]  # the boxes to outline, by index and months

_BEST_SHOWN = 15


def maps(bulletin: Bulletin, result: xr.Dataset) -> None:
    if not place_dims(result):
        return
    for name, figure, label in (
        ("probability_above_mean", draw.knn_probability_map, "Chance above the mean"),
        ("terciles", draw.knn_tercile_maps, "Terciles"),
        ("storage", draw.knn_storage_map, "Storage"),
        ("skill", draw.knn_skill_maps, "Skill"),
    ):
        bulletin.map(name, figure(result, boundaries=bulletin.boundaries), label)
    coming = result.sel(season=result.attrs["season"])
    for name in (
        "forecast",
        "anomaly",
        "probability_above_mean",
        "probability_of_tercile",
        "storage_volume",
    ):
        bulletin.raster(name, coming[name])
    bulletin.raster("rps_skill", result["rps_skill"])


def place(bulletin: Bulletin, result: xr.Dataset, outcomes: xr.DataArray, ending: str) -> None:
    """The plots and tables of one place."""
    for name, figure, label in (
        ("boxes", draw.knn_box_plot(result), "Forecasts and what came"),
        ("tercile_probabilities", draw.knn_tercile_plot(result), "Tercile chances"),
    ):
        bulletin.plot(name + ending, figure, at_place(label, result))
    judged = (
        "A hit is a season on the likelier side of the mean. A miss is a deficit above the mean "
        "that was forecast below it, and a false alarm the reverse. Strong is 60% or more."
    )
    for name, table, label, caption, decimals in (
        ("scores", tables.score_table(result), "Hits, misses and skill", judged, 2),
        ("seasons", tables.season_table(result), "Season by season", "", 0),
        ("analogues", tables.analogue_table(result, outcomes), "Nearest years", "", 1),
    ):
        bulletin.table(name + ending, table, at_place(label, result), caption, decimals=decimals)


def search(bulletin: Bulletin, scores: xr.Dataset, ending: str) -> None:
    label, table = at_place("Best sets of predictors", scores), tables.subset_table(scores)
    bulletin.plot(f"search{ending}", draw.predictor_search_plot(scores), label)
    bulletin.table(f"best_subsets{ending}", table.head(_BEST_SHOWN), label)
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
    bulletin.table("predictors", pd.DataFrame(columns), f"Predictors for {season}")


def fields_to_correlate(
    names: Sequence[str], asked: Sequence[str], indices: Mapping[str, xr.DataArray]
) -> Fields:
    """The correlation maps that were asked for, and one for each box among the predictors."""
    fields: Fields = {}
    for one in map(Predictor.named, [*names, *asked]):
        gridded = one.index in indices and is_grid(indices[one.index])
        if one.name in asked and not gridded:
            raise DrycastError(
                f"--correlate {one.name} needs a grid named {one.index} in --indices."
            )
        if gridded and (one.box or one.name in asked):
            boxes = fields.setdefault((one.index, one.name.rpartition(":")[2]), [])
            boxes += [one.box] if one.box else []
    return fields


def correlations(
    bulletin: Bulletin,
    result: xr.Dataset,
    outcomes: xr.DataArray,
    indices: Mapping[str, xr.DataArray],
    fields: Fields,
) -> None:
    """The maps stop short of the test years, so that a box picked from one is tested fairly."""
    attrs = result.attrs
    seasons = attrs["seasons"][0], attrs["test"][0] - 1 if "test" in attrs else attrs["search"][1]
    calendar = {key: attrs[key] for key in ("planting", "days")}
    labels = {key: attrs[key] for key in ("place", "crop") if key in attrs}
    for number, ((index, months), boxes) in enumerate(fields.items(), 1):
        label = f"Correlation with {index}:{months}"
        try:
            found = rank_correlation(
                outcomes, indices[index], months=months, seasons=seasons, **calendar
            )
        except DrycastError as error:
            warn(f"{label} is not mapped. {error}")
            continue
        found = found.compute().assign_attrs(labels | {"note": bulletin.note})
        found = bulletin.store(f"correlation_{number}", found)
        figure = draw.rank_correlation_map(found, boxes=boxes, boundaries=bulletin.boundaries)
        bulletin.plot(f"correlation_{number}", figure, label, "The test years are left out.")


def share_with_skill(result: xr.Dataset) -> str:
    """The mean of an area is easier to forecast than its places are, so say how they did."""
    period = str(result["period"].values[-1])
    skill = result["rps_skill"].sel(period=period).values
    return (
        f"Place by place, {(skill > 0).sum():,} of {np.isfinite(skill).sum():,} beat climatology "
        f"in {tables.period_label(result, period)}."
    )


def finding(result: xr.Dataset, hectares: float | None) -> str:
    """The forecast at one place, and how far to trust it."""
    season, period = result.attrs["season"], str(result["period"].values[-1])
    now, scores = result.sel(season=season), result.sel(period=period)
    if np.isnan(volume := float(now["storage_volume"])):
        return f"{season} has no forecast, because too many of the earlier years lack data."
    total = f", or {volume * hectares:,.0f} m³ for {hectares:g} ha" if hectares else ""
    chance = float(now["probability_above_mean"])
    said = (
        f"In {season} the deficit has a {chance:.0%} chance of passing its mean "
        f"of {float(now['normal']):.0f} mm. Storage for the {result.attrs['storage_quantile']:.0%} "
        f"quantile is {volume:,.0f} m³ per hectare{total}."
    )
    if np.isnan(skill := float(scores["rps_skill"])):
        return f"{said} Its skill could not be scored."
    caution = " (no better than climatology)" if skill <= 0 else ""
    judged = scores["scored"] | (result["season"] == season)
    if (judged & (result["after_issue"] == AfterIssue.PREDICTOR)).any():
        caution += ". Not a true forecast: it uses data from after the issue date"
    return (
        f"{said} Hindcast of {tables.period_label(result, period)}: {int(scores['hits'])} hits in "
        f"{int(scores['cases'])}, RPSS {skill:+.2f}{caution}."
    )
