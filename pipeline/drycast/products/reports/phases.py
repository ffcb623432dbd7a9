"""What `drycast forecast phases` publishes."""

import numpy as np
import pandas as pd
import xarray as xr

from drycast import products
from drycast.cube.space import area_mean, is_grid
from drycast.forecasts import Period
from drycast.products.figures import phases as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast.products.reports.places import as_table
from drycast_kernels.reasons import Reason


def forecast(bulletin: Bulletin, result: xr.Dataset, reliability: xr.Dataset) -> None:
    borders = bulletin.boundaries
    caption = "The share of the earlier years in this phase that were wetter than the median."
    figure = figures.phase_forecast_map(result, boundaries=borders)
    bulletin.map("probability_above_median", figure, "Chance above the median", caption)
    chances = "probability_above_median", "probability_below_median"
    for name in (*chances, "median_total", "analogues", "quantiles"):
        bulletin.raster(name, result[name])
    for measure, label in figures.MEASURE_NAMES.items():
        figure = figures.phase_skill_map(result, measure=measure, boundaries=borders)
        bulletin.map(measure, figure, label, "Each past year is forecast from the others.")
        bulletin.raster(measure, result["score"].sel(measure=measure, drop=True))
        bulletin.raster(f"{measure}_p_value", result["p_value"].sel(measure=measure, drop=True))
    caption = "Boxes span the quartiles; dots lie more than 1.5 box lengths beyond them."
    bulletin.plot("boxes", figures.phase_box_plot(result), "Rain by phase", caption)
    title = "Reliability of the chance of above-median rain"
    figure = products.reliability_plot(reliability.assign_attrs(result.attrs), title=title)
    bulletin.plot("reliability", figure, "Reliability", "The hindcasts of all places together.")
    caption = "The chance that so many places pass their tests if phases say nothing about rain."
    bulletin.table("field", _field_table(result), "Field significance", caption, decimals=3)
    years = _years_table(result)
    if is_grid(result) or result.sizes.get("station", 1) <= figures.MOST_PANELS:
        bulletin.table("years", years, "Past years")
    else:
        bulletin.csv("years", years)


def lost_seasons(bulletin: Bulletin, result: xr.Dataset, inputs: gaps.Inputs) -> None:
    period, years = Period.named(result.attrs["months"]), result["season"].values
    first = period.issued(years, 0)
    last = period.issued(years, -period.length) - np.timedelta64(1, "D")
    void = result["status"].isin([Reason.MISSING_INPUT, Reason.TOO_FEW_YEARS]), "forecast"
    gaps.tell(bulletin, gaps.Loss(result["total"].isnull(), span=(first, last), void=void), inputs)


def systems_compared(bulletin: Bulletin, comparison: xr.Dataset) -> None:
    first, last = comparison.attrs["seasons"]
    caption = f"Places and three-month seasons that pass each test, in {first}-{last}."
    bulletin.table("comparison", _field_table(comparison), "Systems compared", caption, decimals=3)
    for measure, label in figures.MEASURE_NAMES.items():
        figure = figures.phase_comparison_plot(comparison, measure=measure)
        bulletin.plot(f"comparison_{measure}", figure, f"Systems compared: {label}")
    if not is_grid(comparison):
        bulletin.csv("p_values", _frame(comparison["p_value"].to_dataset("months")))


def finding(result: xr.Dataset) -> str:
    attrs, chance = result.attrs, 100 * result["probability_above_median"].compute()
    if "station" in chance.dims and 1 < chance.size <= 6:
        pairs = zip(chance["station"].values, chance.values, strict=True)
        said = ", ".join(f"{x:.0f}% for {name}" for name, x in pairs if not np.isnan(x))
    else:
        said = f"{area_mean(chance).item():.0f}%" + " on average" * (chance.size > 1)
    leps = result.sel(measure="leps")
    tested, passed = int(leps["p_value"].count()), int(leps["significant"].sum())
    if tested > 1:
        trust = (
            f"Past skill (LEPS) is significant at {passed:,} of {tested:,} places, with field "
            f"significance P = {float(leps['field_p_value']):.3f}"
        )
    elif tested:
        verdict = "significant" if passed else "no better than chance"
        trust = f"Past skill is {verdict} (LEPS, P = {float(leps['p_value'].max()):.3f})"
    else:
        trust = "There are too few wet years to test its skill"
    return (
        f"The {attrs['weighting']} phase on {attrs['issued']} was {attrs['forecast_phase_name']}, "
        f"as in {figures.analogue_years(result)}. "
        f"The chance of above-median rain in {attrs['months']} {attrs['season']} is "
        f"{said}. {trust}."
    )


def _years_table(result: xr.Dataset) -> pd.DataFrame:
    """Every past year's phase; for stations, also its hindcast and its outcome."""
    names = np.array(result["phase"].attrs["names"])
    years = xr.Dataset({"phase": result["phase"].copy(data=names[result["phase"].values - 1])})
    if not is_grid(result):
        years["observed"] = result["truth"]
        years["median"] = result["hindcast_median_total"]
        years["chance above (%)"] = 100 * result["hindcast_probability_above_median"]
        years["chance below (%)"] = 100 * result["hindcast_probability_below_median"]
        years["analogues"] = result["hindcast_analogues"]
        return _frame(years).dropna(subset="observed")
    return _frame(years)


def _field_table(result: xr.Dataset) -> pd.DataFrame:
    """Field significance by measure and, for a comparison, by system."""
    columns = {
        "significant_count": "significant",
        "tested_count": "tested",
        "significant_share": "share significant",
        "field_p_value": "field P-value",
    }
    held = {name: text for name, text in columns.items() if name in result}
    return _frame(result[list(held)].rename(held))


def _frame(data: xr.Dataset) -> pd.DataFrame:
    if "system" in data.dims:
        data = data.assign_coords(system=data["weighting"].values)
    table = as_table(data, "measure", "system", "station", "season")
    return table.replace({"measure": figures.MEASURE_NAMES})
