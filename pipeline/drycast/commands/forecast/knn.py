"""`drycast forecast knn`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from drycast.catalog import Many
from drycast.commands.options import (
    DeficitJob,
    Flag,
    Seed,
    YearRange,
    open_index,
    plotted,
    require_values,
)
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.bulletin import Bulletin


def _by_name(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    pairs = [str(word).partition("=") for word in (value if isinstance(value, list) else [value])]
    named = {name: text for name, _, text in pairs if name and text}
    if len(named) < len(pairs):
        raise ValueError("give each its own name and an equals sign, as in nino34=nino34.txt.")
    return named


Named = Annotated[dict[str, str], BeforeValidator(_by_name)]


class Knn(DeficitJob):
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

    def run(self) -> None:
        from drycast.commands.forecast import knn_products as publish
        from drycast.forecasts.knn.forecast import knn_forecast
        from drycast.forecasts.knn.predictors import seasonal_predictors

        deficits = self.deficits(*self.weather())
        indices = {name: open_index(text).rename(name) for name, text in self.indices.items()}
        calendar = self.model_dump(include={"planting", "days", "issued"})
        fields = publish.fields_to_correlate(self.predictors, self.correlate, indices)
        seasonal_predictors(indices, self.predictors, **calendar)  # mistakes show before the wait
        with self.bulletin("knn") as bulletin:
            stored = bulletin.store("cdi", deficits)
            require_values(stored["cdi"])
            outcomes = _to_last_value(stored["cdi"]).assign_attrs(deficits.attrs)
            outcomes = outcomes.compute() if outcomes.ndim == 1 else outcomes
            coming = self.season or int(outcomes["season"][-1]) + 1
            forecasts = {name: self._forecast(name, coming) for name in self.forecasts}
            predictors = seasonal_predictors(
                indices, self.predictors, forecasts=forecasts, **calendar
            )
            result = bulletin.store("knn", knn_forecast(outcomes, predictors, **self._options()))
            publish.maps(bulletin, result)
            finding = self._publish_places(bulletin, result, outcomes, predictors)
            publish.predictors(bulletin, result)
            publish.correlations(bulletin, result, outcomes, indices, fields)
            bulletin.report("Forecast of the cumulative deficit", finding)

    def _options(self) -> dict[str, Any]:
        names = {"k", "season", "test", "search", "max_predictors", "pooled", "seasons"}
        return self.model_dump(include=names | {"storage_quantile", "samples", "seed"})

    def _forecast(self, name: str, coming: int) -> xr.DataArray:
        import xarray as xr

        text = self.forecasts[name]
        if name in self.indices:
            return open_index(text)
        try:
            return xr.DataArray([float(text)], {"season": [coming]}, "season")
        except ValueError:
            return _read_by_season(Path(text))

    def _publish_places(
        self, bulletin: Bulletin, result: xr.Dataset, outcomes: xr.DataArray, predictors: xr.Dataset
    ) -> str:
        """Plots and tables for each of a few places, or for their mean. Returns the finding."""
        from drycast.commands.forecast import knn_products as publish
        from drycast.forecasts.knn.forecast import knn_forecast
        from drycast.forecasts.knn.search import search_predictors

        findings, table = [], outcomes.to_dataset().assign_attrs(result.attrs)
        for ending, one in plotted(table).items():
            averaged = outcomes.ndim > 1 and "station" not in one.coords
            if averaged:
                own = knn_forecast(one["cdi"], predictors, **self._options()).assign_attrs(
                    one.attrs
                )
            else:
                own = result.sel(station=one["station"].values) if outcomes.ndim > 1 else result
            own = own.compute()
            publish.place(bulletin, own, one["cdi"], ending)
            said = publish.finding(own, self.hectares)
            if averaged:
                findings += [f"Area mean: {said}", publish.share_with_skill(result)]
            else:
                findings.append(f"{one['station'].values}: {said}" if ending else said)
        searched = plotted(table, averaged=self.pooled) if self.search else {}
        for ending, one in searched.items():
            options = self.model_dump(include={"k", "seasons", "search", "max_predictors"})
            scores = search_predictors(one["cdi"], predictors, **options)
            publish.search(bulletin, scores.assign_attrs(one.attrs), ending)
        return " ".join(findings)


def _to_last_value(index: xr.DataArray) -> xr.DataArray:
    """Without the seasons at the end that no place has, as when a file is padded to December."""
    known = index.notnull().any([dim for dim in index.dims if dim != "season"]).values
    return index.sel(season=slice(index["season"].values[known][-1]))


def _read_by_season(path: Path) -> xr.DataArray:
    import pandas as pd
    import xarray as xr

    fix = "Give a CSV file with a heading and two columns: the year of planting and the forecast."
    if not path.is_file():
        raise DrycastError(f"The forecast {path} is neither a number nor a file. {fix}")
    try:
        table = pd.read_csv(path)
        years, values = (pd.to_numeric(table[column]) for column in table)
    except ValueError as error:
        raise DrycastError(f"{path} is not a table of forecasts. {fix}") from error
    if years.dtype.kind != "i" or str(years.name).isdigit():
        raise DrycastError(f"{path} lacks a heading, or whole years in its first column. {fix}")
    return xr.DataArray(values.to_numpy(float), {"season": years.to_numpy()}, "season")
