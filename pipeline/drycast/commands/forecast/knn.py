"""`drycast forecast knn`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from drycast import forecasts, io
from drycast.catalog import Many
from drycast.commands import options
from drycast.commands.options import (
    DeficitJob,
    Flag,
    ForecastOptions,
    Idle,
    Seed,
    YearRange,
    open_index,
)
from drycast.errors import DrycastError, warn, without_secrets
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.output import Bulletin

_SEARCH = ("k", "seasons", "search", "max_predictors")


def _by_name(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    pairs = [str(word).partition("=") for word in (value if isinstance(value, list) else [value])]
    named = {name: text for name, _, text in pairs if name and text}
    if len(named) < len(pairs):
        raise ValueError("give each its own name and an equals sign, as in nino34=nino34.txt.")
    return named


Named = Annotated[dict[str, str], BeforeValidator(_by_name)]


class Knn(DeficitJob, ForecastOptions):
    """Forecast a season's cumulative deficit from the years whose climate was most like this one's.

    Writes cdi.zarr, knn.zarr with the forecast and its hindcast, maps, plots, tables and a report.
    """

    indices: Annotated[Named, Flag("NAME=FILE")]
    """Monthly climate indices or fields, each with a name for the predictors to use. FILE#COLUMN
    picks one of a file's columns or variables."""
    predictors: Annotated[Many[str], Flag("PREDICTOR")]
    """An index and its months: nino34:MAM, soi:May, the change nino34:MAM-DJF, or the box mean
    sst@100E-130E/5S-20N:JJAS. The months are the last to begin before the season ends;
    nino34:JJAS-1 is a year earlier."""
    k: Annotated[int, Field(ge=1), Flag("N")] = 25
    """The number of neighbours."""
    season: Annotated[int | None, Flag("YEAR")] = None
    """The season to forecast. By default, the one after the last with data."""
    issued: Annotated[str | None, Flag("MM-DD")] = None
    """The date of the forecast; the planting date by default. Only whole months before it are
    known."""
    forecasts: Annotated[Named, Flag("NAME=FILE|NUMBER")] = {}
    """Forecasts for predictors whose months end after the issue date: INDEX=FILE by month,
    PREDICTOR=FILE as a CSV table of season and value, or PREDICTOR=NUMBER for the coming season.
    Without one, the observation is used and the season is flagged."""
    test: YearRange = None
    """The years to hindcast, each from those before it. By default all after the search, or after
    the first 40 years, or the first half of a shorter record."""
    search: YearRange = None
    """Use the subset of the predictors that hindcasts these years best. Leave later years to test
    it on."""
    max_predictors: Annotated[int | None, Field(ge=2), Flag("N")] = None
    """The largest subset to try."""
    pooled: bool = False
    """Search once, on the mean of the area, rather than for each place."""
    storage_quantile: Annotated[float, Field(gt=0, le=1), Flag("SHARE")] = 0.8
    """Plan storage for this quantile of the forecast."""
    hectares: Annotated[float | None, Field(gt=0), Flag("AREA")] = None
    """The area planted, to report the storage as a total volume."""
    samples: Annotated[int | None, Field(ge=1), Flag("N")] = None
    """Resample the neighbours this many times, in place of their exact weights."""
    seed: Seed = 0
    """The seed of the resampling."""
    correlate: Annotated[Many[str], Flag("FIELD:MONTHS")] = []
    """Also map the deficit's rank correlation with a field, such as sst:MAM, to look for boxes."""

    product = "knn"

    @model_validator(mode="after")
    def _has_years_to_search(self) -> Self:
        if (self.pooled or self.max_predictors) and not self.search:
            raise ValueError("--pooled and --max-predictors shape a search. Add --search YEARS.")
        return self

    def writes(self) -> list[str]:
        named = [
            "{cdi,knn,correlation_#}.zarr",
            "maps/{probability_above_mean,terciles,storage,skill,correlation_#}.png",
            "maps/{boxes,tercile_probabilities}{,_#}.png",
            "tables/{predictors,{scores,seasons,analogues}{,_#}}.csv",
            *self.rasters(
                "{forecast,anomaly,probability_{above_mean,of_tercile},storage_volume,rps_skill}",
                "knn_skilful",
            ),
            *super().writes(),
        ]
        searched = ["maps/search{,_#}.png", "tables/{best_,}subsets{,_#}.csv"]
        return named + (searched if self.search else [])

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.samples:
            yield "seed", "without --samples"
        if self.point or len(self.station) == 1:
            yield "pooled", "on a single place"
        named = {re.split("[@:]", name)[0] for name in (*self.predictors, *self.correlate)}
        if unused := [name for name in self.indices if name not in named]:
            yield "indices", f"for {', '.join(unused)}, which no predictor names"

    def run(self) -> None:
        weather = self.weather()
        deficits = self.deficits(*weather)
        indices = {
            name: open_index(self, "indices", text).rename(name)
            for name, text in self.indices.items()
        }
        fields = options.fields_to_correlate(self.predictors, self.correlate, indices)
        self._predictors(indices)  # mistakes show before the wait
        zoning = self.zoning(deficits["cdi"])
        with self.bulletin() as bulletin:
            stored = bulletin.store("cdi", deficits)
            self.account_for(bulletin, stored, *weather)
            outcomes = _to_last_value(stored["cdi"]).assign_attrs(deficits.attrs)
            outcomes = outcomes.compute() if outcomes.ndim == 1 else outcomes
            coming = self.season or int(outcomes["season"][-1]) + 1
            foreseen = {name: self._foreseen(name, coming) for name in self.forecasts}
            predictors = self._predictors(indices, forecasts=foreseen)
            result = _stored(bulletin, self._forecast(outcomes, predictors))
            reports.knn.places_without_forecast(result, outcomes)
            said = reports.knn_finding.finding(
                bulletin, result, outcomes, zoning, self.hectares, grey=self.grey
            )
            reports.knn.maps(bulletin, result, grey=self.grey)
            self._places(bulletin, result, outcomes, predictors)
            reports.knn.predictors(bulletin, result)
            _correlations(bulletin, result, outcomes, indices, fields)
            bulletin.report("Forecast of the cumulative deficit", *said)

    def _predictors(self, indices: dict[str, xr.DataArray], **more: Any) -> xr.Dataset:
        calendar = self.picked("planting", "days", "issued")
        return forecasts.seasonal_predictors(indices, self.predictors, **calendar, **more)

    def _foreseen(self, name: str, coming: int) -> xr.DataArray:
        text = self.forecasts[name]
        if name in self.indices:
            return open_index(self, "forecasts", text)
        found = options.forecast_by_season(text, coming)
        if io.opening.exists(io.remote.locate(text)):
            found = found.where(~found.isin(self.fill_for("forecasts")))
        years, mean = found["season"].values, float(found.mean())
        line = f"{name} for {years.size} season(s) to {years.max()}, mean {mean:.3g}, from {text}"
        self.readings.add("forecasts", lambda: without_secrets(line))
        return found

    def _forecast(self, outcomes: xr.DataArray, predictors: xr.Dataset) -> xr.Dataset:
        more = self.picked("season", "test", "pooled", "storage_quantile", "samples", "seed")
        return forecasts.knn_forecast(outcomes, predictors, **self.picked(*_SEARCH), **more)

    def _places(
        self, bulletin: Bulletin, result: xr.Dataset, outcomes: xr.DataArray, predictors: xr.Dataset
    ) -> None:
        """Publish each of a few places, or a forecast of their mean."""
        table, alone = outcomes.to_dataset().assign_attrs(result.attrs), result["skilful"].size == 1
        for ending, one in reports.places.plotted(table).items():
            averaged = outcomes.ndim > 1 and "station" not in one.coords
            if averaged:
                own = self._forecast(one["cdi"], predictors).assign_attrs(one.attrs)
            else:
                own = result.sel(station=one["station"].values) if outcomes.ndim > 1 else result
            reports.knn.at_one_place(
                bulletin, own.compute(), one["cdi"], ending, grey=self.grey, main=alone
            )
        if self.search:
            for ending, one in reports.places.plotted(table, averaged=self.pooled).items():
                scores = forecasts.search_predictors(
                    one["cdi"], predictors, **self.picked(*_SEARCH)
                )
                reports.knn.search(bulletin, scores.assign_attrs(one.attrs), ending)


def _stored(bulletin: Bulletin, result: xr.Dataset) -> xr.Dataset:
    """The test of skill pools all tiles. Made from the store, it does not repeat the search."""
    if not result["skilful"].chunks:
        return bulletin.store("knn", result)
    stored = bulletin.store("knn", result.drop_vars("skilful"))
    found = forecasts.skill.of_neighbours(stored).compute().to_dataset()
    return bulletin.store("knn", forecasts.skill.attached(stored, found))


def _correlations(
    bulletin: Bulletin,
    result: xr.Dataset,
    outcomes: xr.DataArray,
    indices: dict[str, xr.DataArray],
    fields: options.Fields,
) -> None:
    """The maps stop short of the test years, so that a box picked from one is tested fairly."""
    attrs = result.attrs
    last = attrs["test"][0] - 1 if "test" in attrs else attrs["search"][1]
    when = {key: attrs[key] for key in ("planting", "days")}
    when["seasons"] = attrs["seasons"][0], last
    labels = {key: attrs[key] for key in ("place", "crop") if key in attrs}
    for number, ((index, months), boxes) in enumerate(fields.items(), 1):
        name, label = f"correlation_{number}", f"Correlation with {index}:{months}"
        try:
            found = forecasts.rank_correlation(outcomes, indices[index], months=months, **when)
        except DrycastError as error:
            warn(f"{label} is not mapped. {error}")
            continue
        found = found.compute().assign_attrs(labels | {"note": bulletin.note})
        reports.knn.correlation(bulletin, bulletin.store(name, found), boxes, name, label)


def _to_last_value(index: xr.DataArray) -> xr.DataArray:
    """Without the seasons at the end that no place has, as when a file is padded to December."""
    known = index.notnull().any([dim for dim in index.dims if dim != "season"]).values
    return index.sel(season=slice(index["season"].values[known][-1]))
