"""The harvest of the season under way, and the same forecast replayed over past seasons."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import flag_label, label, labelled, note_of
from drycast.cube.space import Zones
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts import ensemble
from drycast.forecasts.harvest.indicator import Indicator
from drycast.forecasts.harvest.present import present
from drycast.forecasts.harvest.record import Record, check_years, paired
from drycast.forecasts.harvest.regression import Values
from drycast.forecasts.harvest.season import Basis, Trial, forecast_season
from drycast.forecasts.wrsi import QUANTILES

_STALE_AFTER = 5  # years
_LEAST_GAIN, _FEWEST_SCORED = 0.01, 5  # of a hindcast, for a new forecast to rest on it


def harvest_hindcast(
    indicator: xr.DataArray | xr.Dataset,
    yields: xr.DataArray | xr.Dataset,
    *,
    area: xr.DataArray | None = None,
    shortfall: float = 10,
    quantiles: Sequence[float] = QUANTILES,
    earlier_only: bool = False,
) -> xr.Dataset:
    """Forecast each season's yield without that season's yields, and score it. This computes.

    Yield = trend x (1 + slope x the indicator's anomaly). The trend is each district's straight
    line, and its slope is drawn about halfway to that of all districts. Where the other seasons
    show no skill, the forecast is the trend, and `basis` says so.

    Args:
        indicator: Any measure of the season, over `season` and places; with more dimensions, such
            as `issued`, each is tried alone. Or the result of `hindcast_by_date(zones=...)`: yields
            are then fitted to its `wrsi`, and forecast on each date from its scenarios.
        yields: Over `season` and places, or the result of `open_yields`. Places match by name.
        area: Hectares, likewise, to give production and to weigh the total. A season takes the mean
            of the five nearest others. With none, the total is the plain mean of the districts.
        shortfall: The percent below trend whose chance is wanted.
        earlier_only: Use only earlier seasons, as a forecaster would have, not all the others.

    Returns:
        By season, `truth`, `trend`, `forecast`, `quantiles`, `probability_of_shortfall`, `basis`
        and `slope`; with areas, `area`, `production` and `production_quantiles`. The scores `rmse`,
        `trend_rmse`, `skill`, `coverage` and `seasons_scored`, and `has_skill`, which says whether
        a new forecast would rest on the indicator. Each has a twin for the total: `total_skill`.
    """
    _check(shortfall, quantiles)
    known = Indicator.of(indicator)
    record, known, attrs = _record(known, yields, area)
    found = _replay(record, known, quantiles, shortfall, earlier_only)
    attrs |= {"shortfall": shortfall, "years_used": "earlier" if earlier_only else "all other"}
    return _result(found, known, attrs)


def harvest_forecast(
    indicator: xr.DataArray | xr.Dataset,
    yields: xr.DataArray | xr.Dataset,
    now: xr.DataArray | xr.Dataset,
    *,
    area: xr.DataArray | None = None,
    shortfall: float = 10,
    quantiles: Sequence[float] = QUANTILES,
    earlier_only: bool = False,
    zones: Zones | None = None,
    cropland: xr.DataArray | None = None,
) -> xr.Dataset:
    """Forecast one season's harvest from the yields of earlier ones. This computes.

    It is the trend wherever `harvest_hindcast` of those seasons has no skill. The inputs are that
    function's, and:

    Args:
        now: The indicator's value at each place, with a scalar `season`. Or, if `indicator` is from
            `hindcast_by_date`, the result of `outlook(before_start=True)`: its skill is then judged
            on the last of the replayed dates that it has reached.
        zones, cropland: Those of `hindcast_by_date`, to sum that Outlook up.

    Returns:
        `trend`, `forecast`, `quantiles`, `probability_of_shortfall`, `basis`, `slope`, the
        hindcast's `skill`, any `area`, `production` and `production_quantiles`, and their twins.
    """
    _check(shortfall, quantiles)
    known, scenarios = present(indicator, now, zones, cropland)
    record, known, attrs = _record(known, yields, area, hidden=int(known.final["season"][-1]))
    year, places = record.years[-1], known.final["place"].values
    last = np.where(np.isnan(record.yields), 0, record.years[:, None]).max(axis=0)
    if len(stale := places[year - last > _STALE_AFTER]):
        warn(
            f"The last yields used for {first_few(stale)} are over {_STALE_AFTER} years before "
            f"{year}, so their trend and area may be far off. Add newer yields, widen --seasons, "
            "or drop districts that have been redrawn."
        )
    past = _replay(record, known, quantiles, shortfall, earlier_only)
    trial = Trial.of(record, record.years < year, known.outlook.values)
    trial = trial._replace(has_skill=past["has_skill"].values[:, :-1])
    outcomes, weights = scenarios.sel(place=places).values[:, None]
    found = forecast_season(record, trial, -1, (outcomes, weights), quantiles, shortfall)
    result = _dataset(found, quantiles).drop_vars("truth").assign_coords(season=year)
    result["skill"] = past["skill"]
    attrs |= note_of(now, indicator) | {"shortfall": shortfall, "season": int(year)}
    return _result(result, known, attrs | {k: x for k, x in now.attrs.items() if k == "as_of"})


def _check(shortfall: Any, quantiles: Sequence[float]) -> None:
    ensemble.quantile_axis(quantiles)
    if not isinstance(shortfall, int | float | np.number) or not (
        shortfall == 0 or 1 <= shortfall < 100
    ):
        raise DrycastError(f"shortfall is a percent below trend, such as 10, not {shortfall!r}.")


def _record(
    known: Indicator, table: xr.DataArray | xr.Dataset, area: xr.DataArray | None, hidden: int = 0
) -> tuple[Record, Indicator, dict[str, Any]]:
    """The record, the indicator at its places, and the result's attributes.

    The yields of the season `hidden` are not used, and its area only if it has none.
    """
    if isinstance(table, xr.Dataset) and "yield" not in table:
        raise DrycastError("The yields have no variable `yield`. Choose one, or use open_yields.")
    given = table["yield"] if isinstance(table, xr.Dataset) else table
    area = table.get("area") if area is None and isinstance(table, xr.Dataset) else area
    yields, land = paired(given, area, known.final)
    unseen = yields["season"] == hidden
    land = land.where(~unseen | yields.isnull().all("place"))
    known = known.at(yields["place"].values)
    yields = yields.where(~unseen)
    check_years(yields, known.final[-1])
    years = yields["season"].values
    record = Record(years, yields.values, land.values, known.final.values, known.is_water)
    lists = {x: yields.attrs[x] for x in ("only_in_table", "only_on_map", "too_few_years")}
    attrs = known.attrs | note_of(known.final, table) | {x: y for x, y in lists.items() if y}
    attrs |= {"yield_units": given.attrs.get("units", "t/ha"), "has_area": int(area is not None)}
    return record, known, attrs


def _replay(
    record: Record, known: Indicator, quantiles: Sequence[float], shortfall: float, earlier: bool
) -> xr.Dataset:
    years, seasons = record.years, []
    for at, year in enumerate(years):
        outlook, scenarios = known.seen_from(at, earlier)
        trial = Trial.of(record, years < year if earlier else years != year, outlook)
        seasons.append(forecast_season(record, trial, at, scenarios, quantiles, shortfall))
    found = xr.concat([_dataset(x, quantiles) for x in seasons], "season")
    found = found.assign_coords(season=known.final["season"])
    found = found.transpose("quantile", "date", "season", "place")
    found.update(_scores(found))
    # The whole record must pass the test that each season met, and the total must have gained.
    passed = Trial.of(record, np.ones(len(years), bool), known.outlook.values).has_skill
    passed &= found["seasons_scored"].values[:-1] >= _FEWEST_SCORED
    proven = passed & ~(found["skill"].values[:, -1:] < _LEAST_GAIN)
    proven = np.hstack([proven, proven.any(axis=1, keepdims=True)])
    return found.assign(has_skill=(("date", "place"), proven))


def _dataset(found: dict[str, Values], quantiles: Sequence[float]) -> xr.Dataset:
    dims = "quantile", "date", "place"
    shaped = found | {"slope": np.broadcast_to(found["slope"], found["forecast"].shape)}
    levels = ensemble.quantile_axis(quantiles)
    return xr.Dataset({k: (dims[-x.ndim :], x) for k, x in shaped.items()}, levels.coords)


def _scores(found: xr.Dataset) -> dict[str, xr.DataArray]:
    truth = found["truth"].where(found["trend"].notnull())
    rmse, plain = (verify.rmse(found[x], truth) for x in ("forecast", "trend"))
    low, high = found["quantiles"].min("quantile"), found["quantiles"].max("quantile")
    inside = ((low <= truth) & (truth <= high)).where((truth + low).notnull())
    return {
        "rmse": rmse,
        "trend_rmse": plain,
        "skill": 1 - verify.ratio(rmse, plain),
        "coverage": verify.average(inside, ["season"]),
        "seasons_scored": truth.count("season"),
    }


def _result(found: xr.Dataset, known: Indicator, attrs: dict[str, Any]) -> xr.Dataset:
    """With production, the total apart from the places, and the indicator's own dimensions."""
    units = attrs.pop("yield_units")
    if attrs.pop("has_area"):
        found["production"] = found["forecast"] * found["area"]
        found["production_quantiles"] = found["quantiles"] * found["area"]
    else:
        found = found.drop_vars("area")
    places = found.isel(place=slice(-1)).assign_coords(place=known.final["place"].values)
    total = found.isel(place=-1).rename({x: f"total_{x}" for x in found.data_vars})
    labels = _labels(units, attrs["shortfall"])
    labels |= {
        f"total_{name}": x | {"long_name": f"{x['long_name']}, of all districts together"}
        for name, x in labels.items()
    }
    return labelled(known.shaped(places.assign(total.data_vars)), labels, attrs)


def _labels(units: str, shortfall: float) -> dict[str, dict[str, Any]]:
    weight = units.removesuffix("/ha") if units.endswith("/ha") else f"{units} ha"
    return {
        "truth": label("yield on record", units),
        "trend": label("yield on the trend of the other years", units),
        "forecast": label("forecast yield", units),
        "quantiles": label("quantiles of the forecast yield", units),
        "probability_of_shortfall": label(f"probability of over {shortfall:g}% below trend"),
        "basis": flag_label(Basis, "what the forecast rests on"),
        "slope": label("percent of the trend yield that a unit of the indicator adds", "percent"),
        "area": label("area of the crop, as planted or as usual", "ha"),
        "production": label("forecast production", weight),
        "production_quantiles": label("quantiles of the forecast production", weight),
        "rmse": label("root mean square error of the forecast", units),
        "trend_rmse": label("root mean square error of the trend alone", units),
        "skill": label("share of the trend's RMSE that the forecast removes"),
        "coverage": label("share of seasons within the outermost quantiles"),
        "seasons_scored": label("seasons behind the scores"),
        "has_skill": label("whether the whole record shows skill"),
    }
