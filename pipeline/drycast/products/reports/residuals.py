"""What `drycast forecast residuals` publishes. Each part returns its share of the finding."""

from typing import Any

import numpy as np
import xarray as xr

from drycast import products
from drycast.cube.space import area_mean, is_grid
from drycast.errors import warn
from drycast.products.drawing import period_text
from drycast.products.figures import residuals as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast.products.reports.places import as_table, at_place, share_of_places, worst_few


def lost_years(
    bulletin: Bulletin,
    forecast: xr.Dataset,
    index: xr.DataArray,
    rain: xr.DataArray | None,
    inputs: gaps.Inputs,
) -> None:
    """The training years in which `index` lacks a month that it has in others, or its `rain`."""
    scale = index.coords.get("scale", index.attrs.get("scale", 1))
    whole = index.isel(time=slice(int(np.max(scale)) - 1, None))
    usual = whole.notnull().groupby("time.month").any().sel(month=whole["time"].dt.month)
    missing = whole.isnull() & usual.variable
    missing = missing if rain is None else missing | rain.isnull()
    lost = gaps.by_year(missing).sel(season=slice(*forecast.attrs["seasons"]))
    void = forecast["forecast"].isnull().all("lead"), "forecast"
    gaps.tell(bulletin, gaps.Loss(lost, gaps.PART_OF_YEARS, void=void), inputs)


def forecast(bulletin: Bulletin, result: xr.Dataset, chosen: xr.Dataset) -> str:
    borders: dict[str, Any] = {"boundaries": bulletin.boundaries}
    bulletin.map("forecast", figures.residual_forecast_maps(result, **borders), "Mean forecast")
    layers = {"forecast": result["forecast"]}
    for stage in ("moderate", "severe"):
        figure = figures.drought_stage_maps(result, stage=stage, **borders)
        bulletin.map(f"probability_{stage}", figure, f"Chance of {figures.stage_text(stage)}")
        layers[f"probability_{stage}"] = result["probability_or_worse"].sel(stage=stage)
    _rasters(bulletin, layers)
    series, caption = worst_few(chosen, _standing(result))
    for ending, one in series.items():
        figure = figures.residual_forecast_plot(one)
        bulletin.plot(f"range{ending}", figure, at_place("Range", one), caption)
    if not is_grid(result):
        chances = result["probability_of_stage"].to_dataset("stage")
        columns = result[["initial", "forecast", "extrapolated"]].assign(chances)
        table = as_table(columns, "station", "lead")
        bulletin.table("forecast", table, "Forecast, and the probability of each drought stage")
    if "conditioned" in result and (~result["conditioned"] & (result["status"] == 0)).any():
        warn("Some places have no outlook, so their years weigh equally: see `conditioned`.")
    if result["extrapolated"].any():
        warn("In places the index is beyond that of any year trained on: see `extrapolated`.")

    chance = layers["probability_moderate"].isel(lead=-1).compute()
    name, month = figures.forecast_name(result), period_text(chance["time"].values, "month")
    if chance.isnull().all():
        return f"{name} for {month} has no forecast; the status gives the reason."
    event = f"By {name}, moderate drought or worse in {month}"
    if chance.size == 1:
        return f"{event} has a chance of {chance.item():.0%}."
    return f"{event} is more likely than not {share_of_places(chance, chance > 0.5)}."


def _standing(forecast: xr.Dataset) -> xr.DataArray:
    return forecast["forecast"].min("lead")


def skill(bulletin: Bulletin, result: xr.Dataset, chosen: xr.Dataset, forecast: xr.Dataset) -> str:
    issued, held = result.isel(approach=-1), [score for score in figures.SCORES if score in result]
    for score in held:
        figure = figures.residual_skill_maps(result, score=score, boundaries=bulletin.boundaries)
        bulletin.map(score, figure, figures.SCORES[score])
    _rasters(bulletin, {score: issued[score] for score in held})
    series, caption = worst_few(chosen, _standing(forecast))
    for ending, one in series.items():
        figure = figures.residual_hindcast_plot(one)
        bulletin.plot(f"hindcasts{ending}", figure, at_place("Hindcasts", one), caption)
    ranks = area_mean(issued["rank_histogram"]).compute().assign_attrs(result.attrs)
    panels = {f"Lead {lead}": ranks.sel(lead=lead) for lead in result["lead"].values}
    bulletin.plot("rank_histograms", products.rank_histogram_plot(panels), "Rank histograms")

    means = area_mean(result[["kuiper", "rmse", "crps_skill", "rps_skill"]]).compute()
    table = as_table(means, "lead", "approach")
    bulletin.table("skill", table, "Hindcast scores", "Means over the places with a value.")
    baseline, ours = means["crps_skill"].isel(lead=-1, approach=[0, -1]).values
    if means["crps_skill"].isel(lead=-1).isnull().any():
        return ""
    return (
        f" In past years its CRPS skill against climatology was {ours:.2f} at that lead, "
        f"and a straight line's {baseline:.2f}."
    )


def _rasters(bulletin: Bulletin, layers: dict[str, xr.DataArray]) -> None:
    for name, values in layers.items():
        for lead in values["lead"].values:
            bulletin.raster(f"{name}_lead{lead}", values.sel(lead=lead))
