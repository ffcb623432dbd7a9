"""What `drycast forecast phases` publishes."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast import catalog, products
from drycast.catalog import Legend
from drycast.cube.space import is_grid
from drycast.forecasts import Period
from drycast.products.figures import forecast as shared
from drycast.products.figures import phases as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps, trust
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import (
    as_table,
    how_much,
    in_classes,
    nearest_break,
    sentences,
    whereabouts,
)
from drycast_kernels.reasons import Reason

Places = Sequence[Mapping[str, Any]]

_FEW_YEARS = 10
_TESTED = "Each past year is forecast from the others. P is the chance of doing as well by luck."


def forecast(
    bulletin: Bulletin,
    result: xr.Dataset,
    reliability: xr.Dataset,
    asked: Places,
    *,
    grey: bool,
    main: bool,
) -> None:
    """Its map is folded away unless it is the `main` one."""
    borders = bulletin.boundaries
    caption = "The share of the earlier years in this phase that were wetter than the median."
    figure = partial(figures.phase_forecast_map, result, boundaries=borders, grey=grey)
    bulletin.map("probability_above_median", figure, "Chance above the median", caption, main=main)
    chances = "probability_above_median", "probability_below_median"
    for name in (*chances, "median_total", "analogues", "quantiles"):
        bulletin.raster(name, result[name])
    for measure, label in figures.MEASURE_NAMES.items():
        figure = partial(figures.phase_skill_map, result, measure=measure, boundaries=borders)
        bulletin.map(measure, figure, label, _TESTED, main=False)
        bulletin.raster(measure, result["score"].sel(measure=measure, drop=True))
        bulletin.raster(f"{measure}_p_value", result["p_value"].sel(measure=measure, drop=True))
    trust.save_mask(bulletin, "phases", result["skilful"])
    caption = "Boxes span the quartiles; dots lie more than 1.5 box lengths beyond them."
    stations = [at["station"] for at in asked if "station" in at]
    plotted = result.sel({"station": stations} if stations else asked[0] if asked else {})
    bulletin.plot(
        "boxes",
        partial(figures.phase_box_plot, plotted),
        "Rain by phase",
        caption,
        main=main or bool(asked),
    )
    title = "Reliability of the chance of above-median rain"
    figure = partial(products.reliability_plot, reliability.assign_attrs(result.attrs), title=title)
    caption = "The hindcasts of all places together."
    bulletin.plot("reliability", figure, "Reliability", caption, main=False)
    caption = "The last column is the chance that so many pass if phases say nothing about rain."
    _show_field(bulletin, "field", result, "Tests of the phases", caption, main=False)
    years = _years_table(result)
    if is_grid(result) or result.sizes.get("station", 1) <= figures.MOST_PANELS:
        bulletin.table("years", years, "Past years", main=False)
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
    _show_field(bulletin, "comparison", comparison, "Systems compared", caption, main=True)
    for measure, label in figures.MEASURE_NAMES.items():
        figure = partial(figures.phase_comparison_plot, comparison, measure=measure)
        bulletin.plot(
            f"comparison_{measure}",
            figure,
            f"Systems compared: {label}",
            _TESTED,
            main=measure == "leps",
        )
    if not is_grid(comparison):
        bulletin.csv("p_values", _frame(comparison["p_value"].to_dataset("months")))


def finding(
    bulletin: Bulletin,
    result: xr.Dataset,
    zoning: Zoning | None,
    asked: Places,
    *,
    grey: bool,
    noun: str,
) -> tuple[str, str]:
    """The finding and its trust. It publishes the worst places, which are districts if zoned."""
    attrs, legend = result.attrs, catalog.legend("above-median")
    season = shared.season_text(result)
    kept = ["probability_above_median", "probability_below_median", "skilful", "share_with_data"]
    data = result[[name for name in kept if name in result]]
    data["skill"] = (
        result["score"].sel(measure="leps", drop=True).assign_attrs(long_name="LEPS skill")
    )
    headline = Headline(
        "phases",
        data,
        columns={
            "probability_above_median": "Chance of above-median rain (%)",
            "skill": "Skill (%)",
        },
        legend=legend,
        title=f"Chance of above-median rain, {season}",
        worst="The chance of above-median rain is lowest",
        what="The chance of above-median rain",
        averaged="Each district is forecast and tested on its own mean rain.",
        grey=grey,
    )
    places = headline.over(data.rename(station="district")) if zoning else headline
    worst = worst_named(bulletin, places, zoning, () if zoning else asked)
    chance, subject = headline.trusted, f"the rain of {season}"
    if not (said := trust.unannounced(headline, subject)):
        land = (result["status"] != Reason.MISSING_INPUT).compute()
        said = _odds(chance, legend, land, season, noun)
    phase = (
        f"On {attrs['issued']} the phase was {attrs['forecast_phase_name']}, as in "
        f"{figures.analogue_years(result)} (by the {attrs['weighting']} system)."
    )
    few = chance.notnull() & (result["analogues"] < _FEW_YEARS)
    rough = f"Chances from under {_FEW_YEARS} years are rough." * bool(few.any())
    return sentences(said, worst, phase), trust.record(headline, attrs["seasons"], rough, noun=noun)


def _odds(chance: xr.DataArray, legend: Legend, land: xr.DataArray, season: str, noun: str) -> str:
    if chance.size == 1:
        return f"The chance of above-median rain in {season} is {chance.item():.0f}%."
    dry, wet = (nearest_break(legend, limit) for limit in (40, 60))
    sides = {
        f"a dry season is favoured (under a {dry:g}% chance of above-median rain)": in_classes(
            chance, legend, dry
        ),
        f"a wet season is favoured (a {wet:g}% chance or more of above-median rain)": in_classes(
            chance, legend, wet, above=True
        ),
    }
    favoured = [
        f"{words} {how_much(chosen, land, noun)}{whereabouts(chosen, land)}"
        for words, chosen in sides.items()
        if chosen.any()
    ]
    return trust.leaning(season, favoured)


def _show_field(
    bulletin: Bulletin, name: str, result: xr.Dataset, label: str, caption: str, *, main: bool
) -> None:
    table = _field_table(result)
    shown = {"measure": "Test", "system": "System", "significant": "Passed", "tested": "Tested"}
    shown |= {"share significant": "Share that passed", "field P-value": "Chance of that by luck"}
    shown = {column: heading for column, heading in shown.items() if column in table}
    bulletin.table(name, table, label, caption, decimals=3, shown=shown, main=main)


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
