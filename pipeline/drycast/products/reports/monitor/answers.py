"""The first screen in words: where it is bad, how bad, how sure that is, and what has changed."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube.space import area_mean, is_grid
from drycast.cube.time import date_text, last_day, step_number
from drycast.errors import first_few
from drycast.forecasts.wrsi import ENOUGH_SEASONS, Condition, Summary, is_desert
from drycast.products.figures.wrsi import (
    condition_looks,
    day_name,
    filled_text,
    is_climate_alone,
    is_over,
    preliminary_text,
    rain_period,
    rank_text,
    season_name,
)
from drycast.products.reports.monitor.rows import UNSURE, portion, whole
from drycast.products.reports.monitor.tally import Tally
from drycast.products.reports.places import listed
from drycast_kernels.wrsi import Status

NAMED = 5  # of the worst places
_WIDESPREAD, _IN_PLACES = 1 / 2, 1 / 4  # of the places: an ordinary year has a fifth on alert
_NOTABLE_CHANGE = 3  # WRSI points


class Answers(NamedTuple):
    headline: str
    where: str
    how_bad: str
    how_sure: str
    changed: str


def worst(rows: pd.DataFrame) -> pd.DataFrame:
    """The places to name. A part of the area is named if a tenth of it is on alert."""
    return rows[rows["alert"] >= 0.1 if "alert" in rows else rows["condition"] > 0].head(NAMED)


def answers(summary: Summary, result: xr.Dataset, rows: pd.DataFrame, tally: Tally) -> Answers:
    return Answers(
        _headline(summary, result, tally),
        _where(summary, rows, tally),
        " ".join(
            filter(None, [_alerts(result, rows, tally), _season_rain(summary, result, tally)])
        ),
        " ".join([_sureness(result), *_cautions(result, tally)]),
        _changed(summary, result, rows, tally),
    )


def _headline(summary: Summary, result: xr.Dataset, tally: Tally) -> str:
    now, alert = tally.now, tally.now > Condition.NO_ALERT
    if "season_rain_period" not in result.attrs:
        season = season_name(result.attrs["season"], result.attrs["window"])
        return f"Too early to tell: the {season} season has yet to begin"
    if now.size == 1 and alert[0]:
        return condition_looks(result)[now[0]].words
    lacking = now == Condition.NO_DATA
    gaps = tally.share_of_all(lacking) >= _IN_PLACES
    if not alert.any():
        gap = f"Too few data to judge the season: none for {tally.places(lacking, of_all=True)}"
        return gap if gaps else _without_alerts(result, tally)
    share, rain = tally.share(alert), summary.whole
    wet = bool(rain["season_rain_rank"] > 2 / 3 * rain["season_rain_years"])
    # While it is mostly rain that is lacking, the crops may yet escape.
    trouble = "drought" if tally.share(now > Condition.LITTLE_RAIN) >= 0.1 else "lack of rain"
    verdict = "No widespread drought"
    if share >= _WIDESPREAD and alert.sum() > 2 and tally.share_of_all(lacking) < _WIDESPREAD:
        verdict = f"Widespread {trouble}"
    elif alert.all():
        verdict = trouble.capitalize()
    elif share >= (_WIDESPREAD if wet else _IN_PLACES):
        verdict = f"{trouble.capitalize()} in places"
    said = f"{tally.places(alert, of_all=True)} on alert"
    if not gaps:
        return f"{verdict}: {said}"
    said += f", and no data for {tally.places(lacking)}"
    return said.capitalize() if verdict.startswith("No ") else f"{verdict}: {said}"


def _without_alerts(result: xr.Dataset, tally: Tally) -> str:
    """An all-clear needs most places to have been judged, and found well."""
    now = tally.now
    if not tally.judged.any():
        return "No season to judge: there is seldom one here"
    if tally.share(now == Condition.NO_RECORD) >= _IN_PLACES:
        return "Too few past years to judge the season"
    if tally.share(now == Condition.NO_ALERT) >= _WIDESPREAD:
        return "No sign of drought" + " so far" * (not is_over(result))
    if "seasons" not in result.attrs:
        return "Too few past years to judge the season"
    if tally.share(now == Condition.OVERDUE) >= _IN_PLACES:
        return "No alert, but the start is overdue"
    return "Too early to tell: the season has hardly begun"


def _where(summary: Summary, rows: pd.DataFrame, tally: Tally) -> str:
    named, kind = worst(rows), summary.regions.kind
    if tally.now.size == 1:
        return ""
    if not len(named):
        return "Only in scattered spots." if (tally.now > 0).any() else "Nowhere is on alert."
    if kind == "part":
        return (
            f"On alert: {listed(f'{portion(x)} of {name}' for name, x in named['alert'].items())}."
        )
    if len(named) == 1:
        return f"The one {kind} on alert is {named.index[0]}."
    return f"The worst {kind}s are {listed(named.index)}."


def rain_numbers(rain: xr.Dataset, name: str) -> dict[str, str]:
    """The total, percent, normal and rank of "season_rain" or "dekad_rain", as far as known."""
    numbers = {
        "total": f"{float(rain[name]):,.0f}",
        "percent": f"{whole([rain[f'{name}_percent_of_normal']], 'rain-percent')[0]:.0f}",
        "normal": f"{float(rain[f'{name}_normal']):,.0f}",
        "rank": rank_text(float(rain[f"{name}_rank"]), float(rain[f"{name}_years"])),
    }
    return {key: text.replace("nan", "") for key, text in numbers.items()}


def _rain(summary: Summary, result: xr.Dataset, name: str) -> str:
    if not (x := rain_numbers(summary.whole, name))["total"]:
        return ""
    rain = "Over the whole area, rain" if summary.columns.sizes["district"] > 1 else "Rain"
    rain = (
        rain.replace("the whole area", "all stations")
        if summary.regions.kind == "station"
        else rain
    )
    said = f"{rain} from {rain_period(result.attrs, name)} was"
    if x["percent"]:
        return f"{said} {x['percent']}% of normal, the {x['rank']} years."
    return f"{said} {x['total']} mm" + f", where {x['normal']} is normal" * bool(x["normal"]) + "."


def _season_rain(summary: Summary, result: xr.Dataset, tally: Tally) -> str:
    """A mean of the whole area hides a drought in a part of it."""
    said = _rain(summary, result, "season_rain")
    if 0 < (tally.now > 0).sum() < tally.now.size and not np.isnan(percent := summary.alert_rain):
        there = f"{whole([percent], 'rain-percent')[0]:.0f}% of normal"
        return f"The season's rain there is {there}. {said}".strip()
    return said


def _alerts(result: xr.Dataset, rows: pd.DataFrame, tally: Tally) -> str:
    looks = condition_looks(result)
    if tally.now.size == 1 and not np.isnan((row := rows.iloc[0])["outlook"]):
        if row["sure"] == UNSURE:
            return "It is too early to forecast the crop."
        said = "The crop got" if is_over(result) else "By harvest the crop is expected to get"
        said += f" {row['outlook']:.0f}% of the water that it needs"
        percent = row["outlook_percent_of_median"]
        return (
            said + f", which is {percent:.0f}% of what it usually gets" * bool(percent >= 0) + "."
        )
    states = [state for state in tally.amounts if state > 0 and tally.now.size > 1]
    parts = [
        f"{looks[x].words.lower()} in {(tally.amount if n else tally.places)(tally.now == x)}"
        for n, x in enumerate(states)
    ]
    return f"{'; '.join(parts).capitalize()}." if parts else ""


def _sureness(result: xr.Dataset) -> str:
    if is_over(result):
        return "The season is over, so its rain and the crop's water are known, not forecast."
    forecast = result["outlook"].notnull() & ~is_desert(result)
    forecast &= result["status"].isin([Status.IN_PROGRESS, Status.YET_TO_START])
    said = "Rain and late starts are observed, not forecast."
    if not forecast.any():
        why = "no crop is growing" if "seasons" in result.attrs else "the record is too short"
        return f"{said} There is no crop forecast, as {why}."
    if "before_start" in result.attrs and is_climate_alone(result):
        return "So early, the Outlook is only the usual climate, and no sign of this year."
    skilful = forecast & (result["skilful"].sel(approach="outlook") > 0)
    if not skilful.any():
        why = "has no demonstrated skill yet" if "rmse" in result else "could not be tested"
        return f"{said} The crop forecast {why}, so do not rely on it. It raises no alert."
    tested = "rmse" in result and result.sizes.get("scenario", 0) >= ENOUGH_SEASONS
    said += " The crop forecast is a fair guide" if tested else " The outcome is all but settled"
    if partly := bool((forecast != skilful).any()):
        land = f" for {portion(float(area_mean(skilful.where(forecast))))} of the land that has one"
        stations = f" at {int(skilful.sum())} of the {int(forecast.sum())} stations that have one"
        said += land.replace("for all", "for nearly all") if is_grid(result) else stations
    if tested:
        miss = float(area_mean(result["rmse"].sel(approach="outlook").where(skilful) ** 2)) ** 0.5
        points = f"about {miss:.0f} points" if miss >= 1.5 else "a point or less"
        said += "" if np.isnan(miss) else f": in past years it missed by {points} in 100"
    return said + "." + " Elsewhere it has no demonstrated skill, and raises no alert." * partly


def _cautions(result: xr.Dataset, tally: Tally) -> list[str]:
    said = [f"It uses {x}, which may be revised." for x in [preliminary_text(result)] if x]
    said += [f"{x}." for x in [filled_text(result)] if x]
    if tally.noun == "station" and "lat" in result.coords and result["lat"].isnull().any():
        unplaced = np.ravel(result["station"].values[result["lat"].isnull().values])
        said.append(f"Not on the map, for lack of coordinates: {first_few(unplaced)}.")
    if (lacking := tally.now == Condition.NO_DATA).any():
        said.append(f"Data are missing for {tally.places(lacking)}.")
    return said


def _changed(summary: Summary, result: xr.Dataset, rows: pd.DataFrame, tally: Tally) -> str:
    if tally.before is None:
        return "This is the season's first bulletin, so there is nothing to compare it with."
    day = day_name(date_text(last_day(step_number(result.attrs["as_of"], "dekad") - 1, "dekad")))
    both = tally.judged & (tally.before > Condition.NO_SEASON)
    rise = np.where(both, tally.now.clip(0) - tally.before.clip(0), 0)
    lost = _lost(summary, rows, tally, day)
    if tally.now.size == 1:
        same, then = tally.before[0] == tally.now[0], condition_looks(result)[tally.before[0]].words
        said = [f"The status is as on {day}." if same else f"On {day} it was: {then.lower()}."]
    elif not rise.any():
        said = [f"No {'other ' * bool(lost)}alert has changed since {day}."]
    else:
        balance = tally.share(rise > 0) - tally.share(rise < 0)
        trend = "Worse than" if balance > 0 else "Better than"
        # One place may only have crossed a limit, while the forecasts moved the other way.
        against = np.sign(balance) * rows["outlook_change"].mean() >= 1
        if abs(balance) < 0.03 or abs(np.sign(rise).sum()) < 2 or against:
            trend = "Much as"
        moves = {"worse": rise > 0, "better": rise < 0}
        moved = listed(f"{tally.amount(x)} got {word}" for word, x in moves.items() if x.any())
        then = tally.places(tally.before > 0) if (tally.before > 0).any() else "nowhere"
        said = [f"{trend} on {day}, with {then} on alert then: {moved}."]
    change = rows["outlook_change"].where(rows["sure"] != UNSURE).dropna()
    if len(falls := change[change <= -_NOTABLE_CHANGE].nsmallest(3)):
        where = f"most in {listed(falls.index)}, by up to" if len(rows) > 1 else "by"
        said.append(f"The crop forecast fell {where} {-falls.min():.0f} points.")
    elif len(rows) == 1 and (change >= _NOTABLE_CHANGE).any():
        said.append(f"The crop forecast rose by {change.max():.0f} points.")
    if "input_forecast" in result.attrs:
        said.append("That day is worked out without a rain forecast, which explains some change.")
    return " ".join(filter(None, [lost, *said, _rain(summary, result, "dekad_rain")]))


def _lost(summary: Summary, rows: pd.DataFrame, tally: Tally, day: str) -> str:
    """A late report must not make the worst places vanish."""
    if tally.before is None or tally.now.size == 1:
        return ""
    if not (lost := (tally.now == Condition.NO_DATA) & (tally.before > 0)).any():
        return ""
    said = f"There are no new data for {tally.places(lost)} that had an alert on {day}"
    if summary.regions.kind == "part":
        return f"{said}."
    names = summary.columns["district"].values[lost][np.argsort(-tally.before[lost], kind="stable")]
    then = (f"{name} ({rows.loc[name, 'before'].lower()})" for name in names[:NAMED])
    return f"{said}{', among them' * (len(names) > NAMED)}: {listed(then)}."
