"""Seasonal predictors from monthly indices and fields, as observed and as known at issue."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from drycast.cube import as_cube, note_of, provenance, with_attrs
from drycast.cube.space import area_mean, cell_edges, clip, describe_extent, is_grid
from drycast.cube.time import Numbers, step_number, year_of, yearly_dates
from drycast.errors import DrycastError, suggest
from drycast.forecasts.climate_indices import Indices, named_indices, one_series, values_in
from drycast.forecasts.knn.predictor_names import Predictor
from drycast.indices.deficit import season_length

Values = NDArray[np.float64]


def seasonal_predictors(
    indices: Indices,
    names: Sequence[str],
    *,
    planting: str,
    days: int,
    issued: str | None = None,
    forecasts: Mapping[str, xr.DataArray] | None = None,
) -> xr.Dataset:
    """Predictors such as "nino34:MAM-DJF" or "sst@100E-130E/5S-20N:JJAS", for every season.

    `indices` are monthly series or fields, by name. Seasons last `days` from `planting`, and are
    forecast on the date `issued` ("05-01"; the planting date by default).

    Past years are compared by their `truth(season, predictor)`, and a season is forecast from
    its `at_issue`. The two differ for a predictor whose months have not ended by the issue date,
    if `forecasts` gives it: by season under the predictor's name, or by month under its index's.
    Without a forecast the observation stands in, and `after_issue` marks it. The inputs are loaded.
    """
    held, forecasts = named_indices(indices), dict(forecasts or {})
    wanted = _parsed(names, held, forecasts)
    distinct = {(one.index, one.box): one for one in wanted}
    series = {key: _series(held[one.index], one) for key, one in distinct.items()}
    years = np.concatenate([year_of(x["time"].values[[0, -1]]) for x in series.values()])
    seasons = np.arange(years.min() - 1, years.max() + 2 + max(p.years_earlier for p in wanted))
    last = last_months(planting, days, seasons)
    issue = _issue_months(planting, days, issued, seasons)

    columns = []
    for one in wanted:
        months, weights = one.terms(last)
        values, late = values_in(series[one.index, one.box], months), months >= issue[:, None]
        if (months[:-1] >= issue[1:, None]).any():
            raise DrycastError(
                f"Last year's {one.name} has not ended by the issue date, so it cannot be "
                "trained on. Issue the forecast later, or choose earlier months."
            )
        observed, expected = values @ weights, np.full(len(seasons), np.nan)
        if late.any() and one.index in forecasts:
            foreseen = values_in(_series(forecasts[one.index], one), months)
            _check_scale(foreseen[late], values, one)
            expected = np.where(late, foreseen, values) @ weights
        if one.name in forecasts:
            stated = _by_season(forecasts[one.name], seasons, one, late=bool(late.any()))
            _check_scale(stated, observed, one)
            expected = np.where(np.isnan(stated), expected, stated)
        stands_in = np.isnan(expected)
        after_issue = stands_in & late.any(axis=1) & ~np.isnan(observed)
        columns.append((observed, np.where(stands_in, observed, expected), after_issue))

    attrs = {"planting": planting, "days": int(days), "issued": issued or planting}
    attrs |= provenance(**{one.index: held[one.index] for one in wanted})
    table = _table(columns, seasons, [one.name for one in wanted])
    return with_attrs(table, attrs, note_of(*forecasts.values()))


def last_months(planting: str, days: int, seasons: ArrayLike) -> Numbers:
    """The month in which each season ends. A leap day does not move it."""
    years = np.asarray(seasons, np.int64)
    end = yearly_dates(planting, 1970) + season_length(days) - np.timedelta64(1, "D")
    return np.asarray(step_number(end, "month") + 12 * (years - 1970))


def _issue_months(planting: str, days: int, issued: str | None, seasons: Numbers) -> Numbers:
    """The month of each issue date, which is the last of its kind up to planting."""
    start = yearly_dates(planting, 1970)
    date = yearly_dates(issued or planting, 1970, "issued")
    date = date if date <= start else yearly_dates(issued or planting, 1969)
    if date < yearly_dates(planting, 1969) + season_length(days):
        raise DrycastError(
            f"A forecast issued on {issued} falls within the season, which lasts {days} days from "
            f"{planting}. Give an issue date between harvest and planting."
        )
    return np.asarray(step_number(date, "month") + 12 * (seasons - 1970))


def _parsed(
    names: Sequence[str], indices: Mapping[str, Any], forecasts: Mapping[str, Any]
) -> list[Predictor]:
    wanted = [Predictor.named(name) for name in ([names] if isinstance(names, str) else names)]
    known = [one.name for one in wanted]
    if not wanted or len(set(known)) < len(known):
        raise DrycastError("Name one or more predictors, each once, such as nino34:MAM.")
    for one in wanted:
        if one.index not in indices:
            raise DrycastError(
                f"{one.name} needs an index named {one.index!r}. {suggest(one.index, indices)}"
            )
    known += [one.index for one in wanted]
    for name in forecasts.keys() - set(known):
        raise DrycastError(
            f"A forecast is given for {name!r}, which is neither a predictor nor the index of "
            f"one. {suggest(name, set(known))}"
        )
    return wanted


def _series(data: xr.DataArray, predictor: Predictor) -> xr.DataArray:
    """An index, or a field's mean over the predictor's box, by month."""
    label = f"The index {predictor.index}"
    cube = as_cube(data, "other", step="month", label=label)
    if predictor.box is None:
        if is_grid(cube) and cube.size > cube.sizes["time"]:
            raise DrycastError(
                f"{predictor.index} is a field, so {predictor.name} needs a box, as in "
                f"{predictor.index}@170W-120W/5S-5N:MAM."
            )
        return one_series(cube, label)
    if not is_grid(cube):
        raise DrycastError(
            f"{predictor.name} has a box, but its index is not a grid. Drop the box."
        )
    inside = clip(cube, predictor.box, predictor.index)
    west, south, east, north = predictor.box
    sides = zip(cell_edges(inside), (north - south, (east - west) % 360), strict=True)
    if any(np.ptp(edges) + 2 * np.diff(edges).max() < side for edges, side in sides):
        raise DrycastError(
            f"The box of {predictor.name} reaches beyond the field, which covers "
            f"{describe_extent(cube)}. Use a smaller box or a larger field."
        )
    mean = area_mean(inside.astype(np.float64)).compute()
    if mean.isnull().all():
        raise DrycastError(f"The box of {predictor.name} holds no data. Is it on land? Move it.")
    return mean


def _by_season(given: xr.DataArray, seasons: Numbers, one: Predictor, *, late: bool) -> Values:
    if not late:
        raise DrycastError(
            f"{one.name} has been observed by the issue date, so it takes no forecast. "
            "Remove the forecast, or issue earlier."
        )
    shaped = isinstance(given, xr.DataArray) and given.dims == ("season",)
    if not (shaped and "season" in given.indexes and given.indexes["season"].is_unique):
        raise DrycastError(
            f"The forecast of {one.name} must be one value a season: a DataArray whose one "
            f"dimension is season, in years. Monthly forecasts go under the name {one.index}."
        )
    return np.asarray(given.reindex(season=seasons), np.float64)


def _check_scale(forecast: Values, observed: Values, one: Predictor) -> None:
    """Refuse anomalies offered in place of temperatures, and the reverse."""
    forecast, observed = forecast[~np.isnan(forecast)], observed[~np.isnan(observed)]
    if not len(forecast):
        raise DrycastError(
            f"The forecasts hold no value for {one.name} in or just after the years of its "
            "index. Check their dates."
        )
    if len(observed) > 1:
        low, high = observed.min(), observed.max()
        if (wild := forecast[(forecast < 2 * low - high) | (forecast > 2 * high - low)]).size:
            raise DrycastError(
                f"A forecast for {one.name} is {wild[0]:.4g}, but the observations lie from "
                f"{low:.4g} to {high:.4g}. Give both in the same units, and both or neither as "
                "anomalies."
            )


def _table(columns: list[Any], seasons: Numbers, names: list[str]) -> xr.Dataset:
    long_names = {
        "truth": "predictor as observed",
        "at_issue": "predictor as used on the issue date",
        "after_issue": "an observation from after the issue date stands in for a forecast",
    }
    table = xr.Dataset(coords={"season": seasons, "predictor": names})
    for part, (name, long_name) in enumerate(long_names.items()):
        values = np.column_stack([column[part] for column in columns])
        table[name] = ("season", "predictor"), values, {"long_name": long_name, "units": "1"}
    known = table["at_issue"].notnull().any("predictor").values
    if not known.any():
        raise DrycastError(
            f"No season has all the months of {', '.join(names)}. Check the indices."
        )
    return table.sel(season=slice(*seasons[known][[0, -1]]))
