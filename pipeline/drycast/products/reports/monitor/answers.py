"""The first screen in words: where it is bad, how bad, how sure that is, and what has changed."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube.space import area_mean, cell_area, is_grid
from drycast.cube.time import date_text, last_day, step_number
from drycast.forecasts.wrsi import Condition, Summary, is_desert, on_land
from drycast.products.figures.wrsi import (
    condition_looks,
    day_name,
    filled_text,
    is_climate_alone,
    is_over,
    preliminary_text,
    rain_period,
    rank_text,
)
from drycast.products.reports.monitor.rows import UNSURE, portion, whole
from drycast_kernels.wrsi import Status

NAMED = 5  # of the worst places
_FEW_CELLS = 30  # are counted, as stations are
_WIDESPREAD, _IN_PLACES = 1 / 2, 1 / 4  # of the places: an ordinary year has a fifth on alert
_NOTABLE_CHANGE = 3  # WRSI points


class Answers(NamedTuple):
    headline: str
    where: str
    how_bad: str
    how_sure: str
    changed: str


class Tally:
    """The conditions of the places that the first map shows: districts, stations or cells."""

    def __init__(self, summary: Summary, result: xr.Dataset) -> None:
        by_cell = summary.regions.kind == "part"
        places = result if by_cell else summary.columns
        land = on_land(result).values if by_cell else slice(None)
        self.now = places["condition"].values[land]
        self.before = (
            places["previous_condition"].values[land] if "previous_condition" in places else None
        )
        self.judged = self.now > Condition.NO_SEASON
        self.noun = "cell" if by_cell else summary.regions.kind
        self._by_area = by_cell and self.now.size >= _FEW_CELLS
        self._weights = np.ones(self.now.size)
        if self._by_area:
            self._weights = cell_area(result).broadcast_like(result["condition"]).values[land]

    def share(self, chosen: np.ndarray) -> float:
        """Of the places that have data and a season."""
        return float(self._weights[chosen].sum() / self._weights[self.judged].sum())

    def amount(self, chosen: np.ndarray) -> str:
        """Such as "12", or "40%" of all the land."""
        if not self._by_area:
            return f"{chosen.sum():,}"
        share = self._weights[chosen].sum() / self._weights.sum()
        return (
            "under 1%"
            if 0 < share < 0.01
            else "over 99%"
            if 0.99 < share < 1 - 1e-9
            else f"{share:.0%}"
        )

    def places(self, chosen: np.ndarray, *, of_all: bool = False) -> str:
        if self._by_area:
            return f"{self.amount(chosen)} of the area"
        if of_all:
            return f"{self.amount(chosen)} of {self.now.size:,} {self.noun}s"
        return f"{self.amount(chosen)} {self.noun}{'s' * int(chosen.sum() != 1)}"

    @property
    def amounts(self) -> dict[int, str]:
        """Of each condition that occurs, worst first."""
        return {int(state): self.amount(self.now == state) for state in np.unique(self.now)[::-1]}


def worst(rows: pd.DataFrame) -> pd.DataFrame:
    """The places to name. A part of the area is named if a tenth of it is on alert."""
    return rows[rows["alert"] >= 0.1 if "alert" in rows else rows["condition"] > 0].head(NAMED)


def answers(summary: Summary, result: xr.Dataset, rows: pd.DataFrame, tally: Tally) -> Answers:
    return Answers(
        _headline(summary, result, tally),
        _where(summary, rows, tally),
        " ".join(filter(None, [_rain(summary, result), _alerts(result, rows, tally)])),
        " ".join([*_sureness(result), *_cautions(result, tally)]),
        _changed(summary, result, rows, tally),
    )


def listed(items: Iterable[object]) -> str:
    *most, last = map(str, items)
    return f"{', '.join(most)} and {last}" if most else last


def _headline(summary: Summary, result: xr.Dataset, tally: Tally) -> str:
    now, alert = tally.now, tally.now > Condition.NO_ALERT
    if now.size == 1:
        calm = now[0] == Condition.NO_ALERT
        return "No sign of drought" if calm else condition_looks(result)[now[0]].words
    if not alert.any():
        if (now == Condition.NO_ALERT).any():
            waiting = tally.share(tally.judged & (now < Condition.NO_ALERT)) > _WIDESPREAD
            return "No sign of drought" + " so far" * (waiting or not is_over(result))
        if (now == Condition.NO_RECORD).any():
            return "Too few past years to judge the season"
        if not tally.judged.any():
            return "No season to judge: there is seldom one here, or the data are missing"
        return "Too early to tell: the season has hardly begun"
    share, rain = tally.share(alert), summary.whole
    wet = bool(rain["season_rain_rank"] > 2 / 3 * rain["season_rain_years"])
    # While it is mostly rain that is lacking, the crops may yet escape.
    trouble = "drought" if tally.share(now > Condition.LITTLE_RAIN) >= 0.1 else "lack of rain"
    verdict = "No widespread drought"
    if share >= _WIDESPREAD:
        verdict = f"Widespread {trouble}"
    elif share >= _IN_PLACES and not wet:
        verdict = f"{trouble.capitalize()} in places"
    return f"{verdict}: {tally.places(alert, of_all=True)} on alert"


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


def _rain(summary: Summary, result: xr.Dataset, name: str = "season_rain") -> str:
    if not (x := rain_numbers(summary.whole, name))["total"]:
        return ""
    said = f"Rain from {rain_period(result.attrs, name)} was"
    said += ", over all," * (summary.columns.sizes["district"] > 1)
    if x["percent"]:
        return f"{said} {x['percent']}% of normal, the {x['rank']} years."
    return f"{said} {x['total']} mm" + f", where {x['normal']} is normal" * bool(x["normal"]) + "."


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
    parts = [f"{looks[x].words.lower()} in {tally.places(tally.now == x)}" for x in states]
    if not parts and "season_rain_period" not in result.attrs:
        return "The season's window has yet to open."
    return f"{'; '.join(parts).capitalize()}." if parts else ""


def _sureness(result: xr.Dataset) -> list[str]:
    if is_over(result):
        return ["The season is over, so none of this is a forecast."]
    forecast = result["outlook"].notnull() & ~is_desert(result)
    forecast &= result["status"].isin([Status.IN_PROGRESS, Status.YET_TO_START])
    said = ["Rain and late starts are observed, not forecast."] * (
        "season_rain_period" in result.attrs
    )
    if not forecast.any():
        why = "no crop is growing" if "seasons" in result.attrs else "the record is too short"
        return [*said, f"There is no crop forecast, as {why}."]
    if "before_start" in result.attrs and is_climate_alone(result):
        return ["So early, the Outlook is only the usual climate, and no sign of this year."]
    skilful = forecast & (result["skilful"].sel(approach="outlook") > 0)
    if not skilful.any():
        why = "has shown no skill this early" if "rmse" in result else "could not be tested"
        return [*said, f"The crop forecast {why}, so do not rely on it. It raises no alert."]
    share = float(area_mean(skilful.where(forecast)))
    extent = f"for {portion(share)} of the land that has one"
    if not is_grid(result):
        extent = f"at {int(skilful.sum())} of the {int(forecast.sum())} stations that have one"
    said.append(
        f"The crop forecast can be trusted{f' {extent}' * bool((forecast != skilful).any())}."
    )
    if "rmse" in result:
        squares = result["rmse"].sel(approach="outlook").where(skilful) ** 2
        if not np.isnan(miss := float(area_mean(squares)) ** 0.5):
            points = f"about {miss:.0f} points" if miss >= 1.5 else "a point or less"
            said[-1] = f"{said[-1][:-1]}: in past years it missed by {points} in 100."
    return said + ["Elsewhere it has shown no skill, and raises no alert."] * bool(
        (forecast != skilful).any()
    )


def _cautions(result: xr.Dataset, tally: Tally) -> list[str]:
    said = [f"It uses {x}, which may be revised." for x in [preliminary_text(result)] if x]
    said += [f"{x}." for x in [filled_text(result)] if x]
    if (lacking := tally.now == Condition.NO_DATA).any():
        said.append(f"Data are missing for {tally.places(lacking)}.")
    return said


def _changed(summary: Summary, result: xr.Dataset, rows: pd.DataFrame, tally: Tally) -> str:
    if tally.before is None:
        return "This is the season's first bulletin, so there is nothing to compare it with."
    day = day_name(date_text(last_day(step_number(result.attrs["as_of"], "dekad") - 1, "dekad")))
    both = tally.judged & (tally.before > Condition.NO_SEASON)
    rise = np.where(both, tally.now.clip(0) - tally.before.clip(0), 0)
    if tally.now.size == 1:
        same, then = tally.before[0] == tally.now[0], condition_looks(result)[tally.before[0]].words
        said = [f"The status is as on {day}." if same else f"On {day} it was: {then.lower()}."]
    elif not rise.any():
        said = [f"No alert has changed since {day}."]
    else:
        balance = tally.share(rise > 0) - tally.share(rise < 0)
        trend = (
            "Worse than on"
            if balance > 0.03
            else "Better than on"
            if balance < -0.03
            else "Much as on"
        )
        moves = {"rose": rise > 0, "eased": rise < 0}
        moved = listed(f"{verb} in {tally.places(x)}" for verb, x in moves.items() if x.any())
        said = [
            f"{trend} {day}, with {tally.places(tally.before > 0)} on alert then. Alerts {moved}."
        ]
    change = rows["outlook_change"].where(rows["sure"] != UNSURE).dropna()
    if len(falls := change[change <= -_NOTABLE_CHANGE].nsmallest(3)):
        where = f"most in {listed(falls.index)}, by up to" if len(rows) > 1 else "by"
        said.append(f"The crop forecast fell {where} {-falls.min():.0f} points.")
    elif len(rows) == 1 and (change >= _NOTABLE_CHANGE).any():
        said.append(f"The crop forecast rose by {change.max():.0f} points.")
    if "input_forecast" in result.attrs:
        said.append("That day is worked out without a rain forecast, which explains some change.")
    return " ".join(filter(None, [*said, _rain(summary, result, "dekad_rain")]))
