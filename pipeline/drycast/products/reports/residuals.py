"""What `drycast forecast residuals` publishes."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from drycast import catalog, products
from drycast.cube.space import area_mean, is_grid
from drycast.errors import warn
from drycast.products.drawing import period_text
from drycast.products.figures import forecast as shared
from drycast.products.figures import residuals as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps, trust
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import as_table, at_place, sentences, worst_few
from drycast_kernels.reasons import Reason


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


def finding(
    bulletin: Bulletin,
    result: xr.Dataset,
    hindcast: xr.Dataset | None,
    zoning: Zoning | None,
    asked: Sequence[Mapping[str, Any]],
    *,
    grey: bool,
) -> tuple[str, str]:
    """The finding and its trust, at the furthest lead with skill. It publishes the worst places."""
    data = trust.with_skill(result)[["forecast", "initial", "skill", "skilful"]]
    for stage in ("moderate", "severe"):
        data[f"probability_{stage}"] = _chance(result, stage)
    lead, name = trust.telling_lead(data), figures.forecast_name(result)
    month = period_text(result["time"].sel(lead=lead).values, "month", result.attrs.get("scale", 1))
    event = figures.stage_text(result, "moderate")
    headline = Headline(
        "residuals",
        data,
        columns={
            "probability_moderate": f"Chance of {figures.stage_limit(result, 'moderate')} (%)",
            "probability_severe": f"Of {result.attrs['stages'][1]:g} or less (%)",
            "forecast": "Best estimate",
            "initial": f"{name} now",
            "skill": "Skill (%)",
        },
        legend=catalog.legend("chance"),
        title=f"Chance that {month} is {event}",
        worst="The chance is highest",
        what="The chance",
        averaged=trust.EXPECTED_SHARE,
        high_is_worst=True,
        at={"lead": lead},
        grey=grey,
    )
    land = (result["status"] != Reason.MISSING_INPUT).any("lead").compute()
    found = trust.likely(headline, month, event, land, rounded=True)
    cautions = [trust.preliminary(result)]
    if hindcast and "conditioned" in result and "conditioned" not in hindcast:
        cautions.append("The outlook that weighs it has no archive, so that part is untested.")
    years = hindcast.attrs["seasons"] if hindcast else None
    worst = worst_named(bulletin, headline, zoning, asked)
    return sentences(found, worst), trust.record(headline, years, *cautions)


def _chance(result: xr.Dataset, stage: str) -> xr.DataArray:
    said = f"probability of {figures.stage_limit(result, stage)}"
    return result["probability_or_worse"].sel(stage=stage, drop=True).assign_attrs(long_name=said)


def forecast(bulletin: Bulletin, result: xr.Dataset, chosen: xr.Dataset, *, grey: bool) -> None:
    look: dict[str, Any] = {"boundaries": bulletin.boundaries, "grey": grey}
    layers, many = {"forecast": result["forecast"]}, result["initial"].size > 1
    for stage in ("moderate", "severe"):
        figure = partial(figures.drought_stage_maps, result, stage=stage, **look)
        label = f"Chance of being {figures.stage_text(result, stage)}"
        bulletin.map(f"probability_{stage}", figure, label, main=many and stage == "moderate")
        layers[f"probability_{stage}"] = _chance(result, stage)
    figure = partial(figures.residual_forecast_maps, result, **look)
    bulletin.map("forecast", figure, "Best estimate", main=many)
    _rasters(bulletin, layers)
    series, caption = worst_few(chosen, _standing(result))
    for number, (ending, one) in enumerate(series.items()):
        figure = partial(figures.residual_forecast_plot, one, grey=grey)
        main = not number or chosen is not result
        bulletin.plot(f"range{ending}", figure, at_place("Range", one), caption, main=main)
    if not is_grid(result):
        chances = result["probability_of_stage"].to_dataset("stage")
        columns = result[["initial", "forecast", "extrapolated"]].assign(chances)
        table = as_table(
            columns.assign(skilful=trust.with_skill(result)["skilful"]), "station", "lead"
        )
        shown = {"station": "Station"} if "station" in table else {}
        shown |= {"lead": "Months ahead", "forecast": "Best estimate"}
        shown |= {x: f"Chance of {said}" for x, said in figures.stage_ranges(result).items()}
        shown["skilful"] = "Skill demonstrated"
        bulletin.table(
            "forecast", table, "Every lead, with skill or without", shown=shown, main=False
        )
    if "conditioned" in result and (~result["conditioned"] & (result["status"] == 0)).any():
        warn("Some places have no outlook, so their years weigh equally: see `conditioned`.")
    if result["extrapolated"].any():
        warn("In places the index is beyond that of any year trained on: see `extrapolated`.")


def _standing(forecast: xr.Dataset) -> xr.DataArray:
    return forecast["forecast"].min("lead")


def skill(bulletin: Bulletin, result: xr.Dataset, chosen: xr.Dataset, forecast: xr.Dataset) -> None:
    issued, held = result.isel(approach=-1), [score for score in figures.SCORES if score in result]
    for score in held:
        figure = partial(
            figures.residual_skill_maps, result, score=score, boundaries=bulletin.boundaries
        )
        bulletin.map(score, figure, figures.SCORES[score], main=False)
    _rasters(bulletin, {score: issued[score] for score in held})
    series, caption = worst_few(chosen, _standing(forecast))
    for ending, one in series.items():
        figure = partial(figures.residual_hindcast_plot, one)
        bulletin.plot(f"hindcasts{ending}", figure, at_place("Hindcasts", one), caption, main=False)
    ranks = area_mean(issued["rank_histogram"]).compute().assign_attrs(result.attrs)
    panels = {shared.lead_text(lead): ranks.sel(lead=lead) for lead in result["lead"].values}
    bulletin.plot(
        "rank_histograms",
        partial(products.rank_histogram_plot, panels),
        "Whether the range is wide enough",
        main=False,
    )

    means = area_mean(result[["kuiper", "rmse", "crps_skill", "rps_skill"]]).compute()
    table = as_table(means, "lead", "approach")
    shown = {"lead": "Months ahead", "approach": "Approach", "rmse": "Typical error"}
    shown |= {"crps_skill": figures.SCORES["crps_skill"], "rps_skill": figures.SCORES["rps_skill"]}
    caption = (
        "Means over the places with a value. A skill of 0 is that of the usual odds, and 1 is "
        f"perfect. The {issued['approach'].item()} approach is the fullest."
    )
    bulletin.table("skill", table, "How it did in past years", caption, shown=shown, main=False)
    trust.save_mask(bulletin, "residuals", forecast["skilful"])


def _rasters(bulletin: Bulletin, layers: dict[str, xr.DataArray]) -> None:
    for name, values in layers.items():
        for lead in values["lead"].values:
            bulletin.raster(f"{name}_lead{lead}", values.sel(lead=lead))
