"""What `drycast harvest` publishes, and what a monitor's bulletin says of the harvest."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from drycast import verify
from drycast.cube.space import Zones
from drycast.forecasts.harvest import Basis
from drycast.products.figures.decisions import (
    INDICATOR_NAMES,
    harvest_history,
    harvest_map,
    harvest_skill_plot,
    issue_name,
)
from drycast.products.figures.wrsi import day_name, season_name
from drycast.products.output import Bulletin
from drycast.products.reports.decisions import Decision
from drycast.products.reports.places import as_table, listed, of_total
from drycast.products.reports.unmatched import unmatched

_NAMED = 5  # districts
_NOTABLE = 3  # percent below trend, as on the map
_BASES = {
    Basis.INDICATOR: "this season's weather",
    Basis.TREND_AS_NO_SKILL: "the trend: no skill",
    Basis.TREND_AS_NO_INDICATOR: "the trend: no weather data",
    Basis.TOO_FEW_YIELDS: "too few yields",
}


def decision(forecast: xr.Dataset) -> Decision:
    """For a monitor's bulletin, which has no other word on how far to trust it."""
    told, skill = _told(forecast), 100 * forecast["total_skill"].item()
    if forecast["total_basis"] != Basis.INDICATOR or np.isnan(skill):
        return told
    said = f"On this date in past years, such forecasts had {_less(skill)} error than the trend."
    return told._replace(finding=f"{told.finding} {said}")


def _told(forecast: xr.Dataset) -> Decision:
    table = _rows(forecast).sort_values("percent_from_trend", kind="stable")
    shown = {
        "district": "District",
        "percent_from_trend": "Against trend (%)",
        "percent_chance_of_shortfall": f"Chance of over {forecast.attrs['shortfall']:g}% below (%)",
        "yield_and_range": "Yield (t/ha), with its 80% range",
        "production_t": "Production (t)",
        "basis": "Rests on",
    }
    shown = {name: words for name, words in shown.items() if name in table}
    finding = _total(forecast)
    if len(table) > 1 and len(worst := _worst(table)):  # a fair total can hide a local failure
        each = (f"{x.district} (by {-x.percent_from_trend:.0f}%)" for x in worst.itertuples())
        finding += f" Furthest below trend: {listed(each)}."
    return Decision("harvest", "Harvest forecast", finding, table, shown)


def _worst(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["percent_from_trend"] <= -_NOTABLE].head(_NAMED)


def publish(
    bulletin: Bulletin,
    forecast: xr.Dataset,
    hindcasts: Mapping[str, xr.Dataset],
    today: int,
    zones: Zones | None,
    places: Sequence[str],
) -> None:
    """The first of the `hindcasts` is of the forecast's own indicator; `today` is a date of it."""
    forecast = forecast.assign_attrs(bulletin.labels)
    hindcasts = {name: x.assign_attrs(bulletin.labels) for name, x in hindcasts.items()}
    own, told = next(iter(hindcasts.values())), _told(forecast)
    many, names = forecast.sizes["district"] > 1, list(_worst(told.table)["district"])

    bulletin.map(
        "harvest", partial(harvest_map, forecast, zones, names), "Forecast yield", main=many
    )
    figure = partial(harvest_map, forecast, zones, names, chance=True)
    bulletin.map("harvest_chance", figure, "Chance of a shortfall", main=False)
    past = own.isel(issued=today)
    whole = "all districts together" if many else forecast["district"].item()
    figure = partial(harvest_history, of_total(past), of_total(forecast), whole)
    bulletin.plot("harvest_history", figure, "Past harvests and their forecasts")
    for number, name in enumerate((x for x in places if x in forecast["district"]), 1):
        figure = partial(
            harvest_history, past.sel(district=name), forecast.sel(district=name), name
        )
        bulletin.plot(f"harvest_history_{number}", figure, name)
    bulletin.plot("harvest_skill", partial(harvest_skill_plot, hindcasts), "Skill by date of issue")

    label = "Districts, the worst first"
    bulletin.table("harvest", told.table, label, decimals=0, shown=told.shown)
    bulletin.csv("harvest_total", _rows(of_total(forecast).expand_dims(district=[whole])))
    _skill_tables(bulletin, hindcasts)
    unmatched(bulletin, "harvest_unmatched", forecast)

    crop = str(forecast.attrs["crop"]).replace("_", " ").capitalize()
    season = season_name(forecast.attrs["season"], forecast.attrs["window"])
    finding = f"{crop}, {season} season, with data to {day_name(forecast.attrs['as_of'])}. "
    bulletin.report("Harvest forecast", finding + told.finding, _trust(forecast, hindcasts, today))


def _rows(forecast: xr.Dataset) -> pd.DataFrame:
    low, high = (forecast["quantiles"].isel(quantile=end).values for end in (0, -1))
    mean, basis = forecast["forecast"].values, forecast["basis"].values
    columns = {
        "district": forecast["district"].values,
        "season": forecast.attrs["season"],
        "percent_from_trend": 100 * (mean / forecast["trend"].values - 1),
        "percent_chance_of_shortfall": 100 * forecast["probability_of_shortfall"].values,
        "yield_t_ha": mean,
        "yield_10_t_ha": low,
        "yield_90_t_ha": high,
        "trend_t_ha": forecast["trend"].values,
    }
    if "area" in forecast:
        area = columns["area_ha"] = forecast["area"].values
        tonnes = {"production_t": mean, "production_10_t": low, "production_90_t": high}
        columns |= {name: area * values for name, values in tonnes.items()}
    spans = map("{:.2f} ({:.2f} to {:.2f})".format, mean, low, high)
    columns["yield_and_range"] = np.where(np.isnan(mean), "", list(spans))
    return pd.DataFrame(columns | {"basis": [_BASES[Basis(code)] for code in basis]})


def _total(forecast: xr.Dataset) -> str:
    total = of_total(forecast)
    count = int(forecast.get("production", forecast["forecast"]).count())
    row = _rows(total.expand_dims(district=[""])).iloc[0]
    whole = f"The yield of the {count} districts" if count > 1 else "The yield"
    whole = whole if "area" in total or count == 1 else whole.replace("yield", "mean yield")
    amount = f"{row['yield_t_ha']:.2f} t/ha"
    amount += f" (80% range: {row['yield_10_t_ha']:.2f} to {row['yield_90_t_ha']:.2f})"
    if "area" in total:
        ends = " to ".join(_round(row[f"production_{x}_t"]) for x in (10, 90))
        amount += f", or {_round(row['production_t'])} tonnes ({ends})"
        amount += f" from {_round(row['area_ha'])} ha"
    chance = f"chance that it is over {forecast.attrs['shortfall']:g}% below trend"
    chance += f" is {_odds(row['percent_chance_of_shortfall'])}"
    if total["basis"] != Basis.INDICATOR:
        why = "The weather shows no skill for the harvest on this date"
        why = why if total["basis"] == Basis.TREND_AS_NO_SKILL else "This season lacks weather data"
        return (
            f"{why}, so the forecast is only the trend, and no sign of a normal year: {amount}. "
            f"In any year, the {chance}."
        )
    change = row["percent_from_trend"]
    against = f"{abs(change):.0f}% {'below' if change < 0 else 'above'}"
    against = against if abs(change) >= 0.5 else "on"
    return f"{whole} is forecast to be {against} trend: {amount}. The {chance}."


def _odds(percent: float) -> str:
    """A few dozen years cannot show that anything is certain."""
    return "under 3%" if percent < 3 else "over 97%" if percent > 97 else f"{percent:.0f}%"


def _round(amount: float) -> str:
    return f"{amount / 1e6:.3g} million" if amount >= 999_500 else f"{float(f'{amount:.3g}'):,.0f}"


def _scores(hindcast: xr.Dataset) -> xr.Dataset:
    seasons = hindcast["seasons_scored"]
    return xr.Dataset(
        {
            "total_percent_less_error": 100 * hindcast["total_skill"],
            "district_percent_less_error": 100 * verify.average(hindcast["skill"], ["district"]),
            "total_percent_in_range": 100 * hindcast["total_coverage"],
            "district_percent_in_range": 100
            * hindcast["coverage"].weighted(seasons).mean("district"),
            "districts_with_skill": hindcast["has_skill"].sum("district"),
        }
    )


def _skill_tables(bulletin: Bulletin, hindcasts: Mapping[str, xr.Dataset]) -> None:
    by_date = pd.concat(
        as_table(_scores(x), "issued").assign(indicator=name) for name, x in hindcasts.items()
    ).sort_index(kind="stable")
    by_date["forecast"] = [
        f"{issue_name(x.issued, short=True)}, from {INDICATOR_NAMES[x.indicator]}"
        for x in by_date.itertuples()
    ]
    shown = {
        "forecast": "Forecast",
        "total_percent_less_error": "Total: less error than the trend (%)",
        "district_percent_less_error": "Districts: less error (%)",
        "total_percent_in_range": "Total: years in the 80% range (%)",
        "district_percent_in_range": "Districts: years in the range (%)",
        "districts_with_skill": "Districts with skill",
    }
    label, caption = "Skill by date of issue", "The error is the RMSE of the yield."
    bulletin.table("harvest_skill", by_date, label, caption, decimals=0, shown=shown, main=False)
    own = next(iter(hindcasts.values()))
    scores = own[["skill", "has_skill", "rmse", "trend_rmse", "coverage", "seasons_scored"]]
    bulletin.csv("harvest_district_skill", as_table(scores, "district", "issued"))
    seasons = own[["truth", "trend", "forecast", "probability_of_shortfall"]]
    for end, name in ((0, "forecast_10"), (-1, "forecast_90")):
        seasons[name] = own["quantiles"].isel(quantile=end, drop=True)
    table = as_table(seasons, "district", "season", "issued")
    bulletin.csv("harvest_hindcast", table.dropna(subset=["truth", "trend"]))


def _trust(forecast: xr.Dataset, hindcasts: Mapping[str, xr.Dataset], today: int) -> str:
    (name, own), (other, rival) = hindcasts.items()
    now, theirs = (_scores(x.isel(issued=today)) for x in (own, rival))
    less, their_less = (x["total_percent_less_error"].item() for x in (now, theirs))
    seasons, count = int(own["total_seasons_scored"]), own.sizes["district"]
    said = f"Replayed on this date in {seasons} past seasons, forecasts of the total from "
    theirs_said = _less(their_less) if rival["total_has_skill"][today] else "no skill"
    if not np.isfinite(less):
        said = "Too few past seasons have yields for most of the area to verify the total. "
    elif own["total_has_skill"][today]:
        said += f"{INDICATOR_NAMES[name]} had {_less(less)} error than the trend alone "
        said += f"(from {INDICATOR_NAMES[other]}: {theirs_said}). "
    else:
        said += f"{INDICATOR_NAMES[name]} did not clearly beat the trend alone. "
    if rival["total_has_skill"][today] and their_less > max(less, 0) + 2:
        said += f"Try --indicator {other}, which had {_less(their_less)} error than the trend. "
    said += f"The 80% range held {now['district_percent_in_range'].item():.0f}% of the yields. "
    if not own["total_has_skill"][today]:
        later = own["issued"].values[today:][own["total_has_skill"].values[today:]]
        said += f"The first date tried with skill is {issue_name(later[0])}. " if len(later) else ""
    elif plain := count - int(now["districts_with_skill"]):
        said += f"{plain} of the {count} districts show no skill, so their forecast is the trend. "
    said += "Pests, floods, prices and a change of area are not foreseen. "
    return f"{said}Years: {str(forecast.attrs['harvest_years']).rpartition('; ')[2]}."


def _less(percent: float) -> str:
    if not abs(percent) >= 0.5:
        return "no less"
    return f"{abs(percent):.0f}% {'less' if percent > 0 else 'more'}"
