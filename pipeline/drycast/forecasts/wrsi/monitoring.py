"""All that a bulletin tells of: the Outlook, the rain so far, and how both stood a dekad ago."""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from drycast import verify
from drycast.cube import Districts, TileSums, as_cube, flag_label, label, labelled
from drycast.cube.space import cell_area, place_dims
from drycast.cube.time import (
    EARLIEST_OUTLOOK,
    Numbers,
    date_text,
    dekad_number,
    first_day,
    last_day,
    step_number,
)
from drycast.errors import DrycastError, DrycastWarning
from drycast.forecasts import ensemble
from drycast.forecasts.weights import Tilting
from drycast.forecasts.wrsi.condition import (
    Condition,
    cell_signs,
    condition,
    district_signs,
    prospect,
)
from drycast.forecasts.wrsi.districts import district_columns
from drycast.forecasts.wrsi.outlook import LABELS, describe_run, forecast_of, with_errors
from drycast.forecasts.wrsi.past_errors import PastErrors, skilful, unlabelled
from drycast.forecasts.wrsi.regions import Regions
from drycast.forecasts.wrsi.season import Season
from drycast.forecasts.wrsi.whole_years import whole_years
from drycast.indices import against_record, rain_labels
from drycast.indices.wrsi import Cropping

# What the condition of a dekad ago needs, in a district as in a cell.
_KEPT = (
    *("status", "start", "wrsi_to_date", "dekads_overdue", "awaiting_confirmation"),
    *("outlook", "outlook_percent_of_median", "skilful"),
)
_LABELS = LABELS | rain_labels("season_rain", "the season to date")
_LABELS |= rain_labels("dekad_rain", "the last dekad")
_LABELS |= {
    "condition": flag_label(Condition, "how the season stands"),
    "outlook_change": label("change in the Outlook over the last dekad", "percent"),
}
_LABELS |= {
    f"previous_{name}": {**_LABELS[name], "long_name": f"a dekad ago: {_LABELS[name]['long_name']}"}
    for name in (*_KEPT, "condition")
}
_SLIVER = 0.1  # of the mean region's land, under which no share of it is given
_SHOWN_AHEAD = 6  # dekads of past years' rain
_LEAST_LAND = 0.9  # of what usually has rain, for a district's mean to be known


class Summary(NamedTuple):
    """The season by region, in memory."""

    regions: Regions
    columns: xr.Dataset  # over `district`: those of `district_table`, the rain and the condition
    signs: xr.Dataset  # that the condition was judged by
    rain: xr.DataArray  # since the window opened, over `district`, `season` and `dekad`
    plume: xr.Dataset  # the `scenarios` and their `mean`, over `district` and `age`
    whole: xr.Dataset  # the rain of all the regions together, with its `cumulative`
    alert_rain: float  # this season, in percent of normal, where there is an alert


class Monitoring:
    """It takes the arguments of `outlook`."""

    BEFORE = (
        *(name for name in _KEPT if name != "skilful"),
        *("observed", "extended", "scenario_wrsi", "probability_below_normal", "no_start_share"),
    )

    def __init__(self, **arguments: Any) -> None:
        given = arguments.get
        self._weights, self._forecast = given("weights"), given("forecast")
        cropping = Cropping.of({"as_of": None} | arguments, monitoring=True)
        chosen = given("seasons"), given("season"), bool(given("before_start"))
        self.now = now = Season.on(given("as_of"), cropping, *chosen)
        self.past = PastErrors(now, self._weights)
        # The rain's record may begin before the RefET's.
        rain = as_cube(arguments["precip"], "precip", step="dekad")
        self._rain = rain.sel(time=slice(now.last_day)).drop_vars("preliminary", errors="ignore")
        begins = int(step_number(rain["time"].values[0], "dekad"))
        self._opens = dekad_number(now.year, cropping.window[0]) - begins
        every = np.arange(self._opens // 36, 0, -1)
        self._years_back: Numbers = now.year - now.scenarios if given("seasons") else every
        self._longest = min(36, cropping.longest_season)
        self._ahead: tuple[Districts, list[TileSums]] | None = None
        self._before: xr.Dataset | None = None

    @cached_property
    def _today(self) -> xr.Dataset:
        cropping = self.now.cropping
        ages = cropping.longest_lgp + (cropping.options.model == "lis")
        return forecast_of(self.now, self._weights, self._forecast, ages=ages)

    def cells(self) -> xr.Dataset:
        """`outlook`'s result and more, in one pass over the inputs. It is lazy if they are."""
        result = with_errors(self._today.drop_vars("paths"), self.past)
        rain = self._in_tiles_of(result["status"])
        result = result.assign(self._rain_to_date(rain))
        result["condition"] = condition(cell_signs(result), result)
        if (before := self._a_dekad_ago()) is not None:
            before["skilful"] = skilful(before, self.past.of_crops(before))
            before["condition"] = condition(cell_signs(before), self._season_rain(rain, ago=1))
            result = result.assign({f"previous_{x}": before[x] for x in (*_KEPT, "condition")})
            result["outlook_change"] = result["outlook"] - before["outlook"]
        attrs = describe_run(self.now, self._weights, self._forecast) | self._rain_attrs()
        return labelled(result, _LABELS, attrs)

    def sums_for(self, regions: Regions) -> list[TileSums]:
        """What `summary` needs of the weather. Computed along with `cells`, it saves a pass."""
        self._ahead = regions.districts, self._sums(regions)
        return self._ahead[1]

    def summary(self, result: xr.Dataset, regions: Regions, *, plumes: bool = True) -> Summary:
        """From `cells`, once that is computed. A region's rain is ranked by its own mean series."""
        cells, districts = regions.placed(result), regions.districts
        known = self._ahead and self._ahead[0].same_as(districts) and self._ahead[1]
        rain, crops = known or self._sums(regions)
        total, land = rain.totals()
        paths = _mean_paths(cells, districts, *crops.totals()) if plumes else {}
        columns = district_columns(cells, districts)
        with warnings.catch_warnings(action="ignore", category=DrycastWarning):  # told by `cells`
            found = columns.assign({"total": total, "land": land, **paths}).compute()
        columns, total, land = found[list(columns)], found["total"], found["land"]
        own = self._mean(total, land)
        whole = self._mean(total.sum("district"), land.sum("district"))
        signs, columns = district_signs(cells, districts), columns.assign(self._rain_to_date(own))
        columns["condition"] = condition(signs, columns)
        if "previous_status" in cells:
            before = cells.assign({name: cells[f"previous_{name}"] for name in _KEPT})
            then = district_signs(before, districts)
            columns["previous_condition"] = condition(then, self._season_rain(own, ago=1))
            columns["previous_outlook"] = then["outlook"]
            columns["outlook_change"] = districts.mean(cells["outlook_change"])
            signs["forecast_before"] = then["forecast"]
        signs["observed"] = districts.mean(cells["observed"].fillna(0), cells["outlook"].notnull())
        judged = cells["condition"] > Condition.NO_SEASON
        alert = districts.mean(1.0 * (cells["condition"] > Condition.NO_ALERT), judged)
        size = districts.total(judged)
        signs["alert"] = alert.where(size >= _SLIVER * size.mean())
        signs["prospect"] = districts.mean(prospect(cells))
        places = (
            (result, cell_area(result)) if regions.kind == "part" else (columns, land.max("time"))
        )
        together = self._rain_to_date(whole).assign(cumulative=self._cumulative(whole))
        return Summary(
            regions,
            columns,
            signs,
            self._cumulative(own),
            found[list(paths)],
            together,
            _alert_rain(*places),
        )

    @cached_property
    def then(self) -> Season | None:
        """A dekad ago, if the season had anything to show."""
        now = self.now
        if now.elapsed <= (-EARLIEST_OUTLOOK if now.before_start else 1):
            return None
        return replace(now, cropping=now.cropping.until(now.cropping.dekads[1] - 1))

    def settings(self, season: Season) -> list[Any] | None:
        """What gives `now` or `then`, besides its weather. None if more goes into it."""
        filled_to = dekad_number(self.now.cropping.attrs.get("fill_refet", [0])[-1], 36)
        later = season is self.then and filled_to > season.cropping.dekads[1]
        if later or isinstance(self._weights, Tilting):
            return None
        if season is self.now and self._forecast is not None:
            return None
        dates = season.year, season.scenarios, season.last_day, season.before_start
        with warnings.catch_warnings(action="ignore"), suppress(DrycastError):
            return [*season.cropping.settings, *dates, season.weights(self._weights)]
        return None

    def take(self, before: xr.Dataset) -> None:
        """Use the variables `BEFORE` of `cells` that had the `settings` and weather of `then`."""
        self._before = unlabelled(before)

    def _a_dekad_ago(self) -> xr.Dataset | None:
        """From today's data. The rain forecast that was out then is not known, so none is used."""
        now, then = self.now, self.then
        if then is None or self._before is not None:
            return self._before
        with warnings.catch_warnings(action="ignore", category=DrycastWarning):
            try:
                return forecast_of(then, self._weights)
            except DrycastError:  # the weights rest on something that was not yet out
                return forecast_of(then, now.weights(self._weights))

    def _in_tiles_of(self, like: xr.DataArray) -> xr.DataArray:
        if not self._rain.chunks:
            return self._rain
        tiles = {dim: like.chunksizes[dim] for dim in place_dims(like)}
        return self._rain.chunk({"time": -1, **tiles})

    def _season_rain(self, rain: xr.DataArray, ago: int = 0) -> xr.Dataset:
        dekads = min(self.now.elapsed - ago, self._longest)
        return against_record(rain, "season_rain", self._opens, dekads, self._years_back)

    def _rain_to_date(self, rain: xr.DataArray) -> xr.Dataset:
        last = against_record(rain, "dekad_rain", rain.sizes["time"] - 1, 1, self._years_back)
        return self._season_rain(rain).assign(last)

    def _rain_attrs(self) -> dict[str, Any]:
        now, attrs = self.now, dict[str, Any]()
        if len(self._years_back):
            attrs["rain_seasons"] = (now.year - self._years_back[[0, -1]]).tolist()
        if now.elapsed > 0:
            first = dekad_number(now.year, now.cropping.window[0])
            last = last_day(first + min(now.elapsed, self._longest) - 1, "dekad")
            attrs["season_rain_period"] = [date_text(first_day(first, "dekad")), date_text(last)]
        return attrs

    @cached_property
    def _positions(self) -> Numbers:
        """In the rain's record, over the seasons and the dekads that a chart shows."""
        dekads = np.arange(np.clip(self.now.elapsed + _SHOWN_AHEAD, _SHOWN_AHEAD, self._longest))
        opens: Numbers = self._opens - 36 * np.append(self._years_back, 0)
        return opens[:, None] + np.asarray(dekads, np.int64)

    @property
    def _wanted(self) -> Numbers:
        count = self._rain.sizes["time"]
        wanted = np.union1d(self._positions, count - 1 - 36 * np.append(self._years_back, 0))
        return np.asarray(wanted[(wanted >= 0) & (wanted < count)])

    def _mean(self, total: xr.DataArray, land: xr.DataArray) -> xr.DataArray:
        """A gap in a district's wetter half must not pass for a drought."""
        usual = land.where(land > 0).fillna(land.max("time")).median("time")
        mean = verify.ratio(total, land).where(land >= _LEAST_LAND * usual)
        return mean.reindex(time=self._rain["time"].values)

    def _cumulative(self, rain: xr.DataArray) -> xr.DataArray:
        at, count = xr.DataArray(self._positions, dims=("season", "dekad")), rain.sizes["time"]
        dekads = rain.drop_vars("time").isel(time=at.clip(max=count - 1)).where(at < count)
        of_year = (self.now.cropping.window[0] - 1 + np.arange(at.sizes["dekad"])) % 36 + 1
        labels = {"season": self.now.year - np.append(self._years_back, 0), "dekad": of_year}
        return dekads.cumsum("dekad", skipna=False).assign_coords(labels)

    def _sums(self, regions: Regions) -> list[TileSums]:
        rain = regions.placed(self._in_tiles_of(self._today["status"]).isel(time=self._wanted))
        crops = regions.placed(self._today[["paths", "outlook"]])
        by_tile = regions.districts.by_tile
        return [
            by_tile(rain, of=_with_data, count=2),
            by_tile(crops["paths"], crops["outlook"], of=_carried_on, count=1),
        ]


def _mean_paths(cells: xr.Dataset, districts: Districts, total: xr.DataArray) -> dict[str, Any]:
    """Each scenario's WRSI at each age of the crop, over the land that has an Outlook."""
    outlook = cells["outlook"]
    total = total.assign_coords(age=1 + np.arange(total.sizes["age"]))
    years, weights = whole_years(districts, cells["scenario_wrsi"], outlook, cells["weights"])
    paths = verify.ratio(total, districts.total(outlook.notnull())).where(years.notnull())
    return {"scenarios": paths, "mean": ensemble.mean(paths, weights)}


def _alert_rain(places: xr.Dataset, land: xr.DataArray) -> float:
    counted = (places["condition"] > 0) & places["season_rain_percent_of_normal"].notnull()
    rain, normal = (places[x] * land.where(counted) for x in ("season_rain", "season_rain_normal"))
    return float(100 * verify.ratio(rain.sum(), normal.sum()))


def _with_data(rain: Any) -> list[Any]:
    known = rain == rain
    return [np.where(known, rain, 0), known]


def _carried_on(paths: Any, outlook: Any) -> list[Any]:
    """As in `whole_years`, a cell that dropped a year stands at its own Outlook in it."""
    paths = np.where(paths == paths, paths, outlook)
    paths[np.isnan(outlook[..., 0, 0])] = 0
    return [paths]
