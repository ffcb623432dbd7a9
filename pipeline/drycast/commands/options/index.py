"""What the `drycast index` commands share: formats, maps, time series and tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from drycast import catalog
from drycast.catalog import Many
from drycast.commands.options.fields import Count, Date, Formats, YearRange
from drycast.commands.options.inputs import Files
from drycast.commands.options.job import Flag
from drycast.commands.options.places import PlacesJob
from drycast.errors import warn

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.bulletin import Bulletin


_NORMAL_YEARS = 30
_RECENT = {"month": 120, "dekad": 180, "pentad": 216, "day": 730}  # steps


class IndexJob(PlacesJob):
    """A command that publishes an index through time."""

    precip: Files
    """Rain: a store, files, a glob or a catalog name."""
    calibration: YearRange = None
    """The years that define normal, such as 1991-2020. By default, the whole record."""
    date: Annotated[Many[Date], Flag("DATE")] = []
    """The dates to map, such as 2002-09 or 2002-09-30. By default, the last."""
    format: Formats = ["zarr"]
    """Beside the Zarr store, write the whole record as NetCDF, or as a GeoTIFF for each year."""
    legend: Annotated[str | None, Flag("NAME")] = None
    """A catalog legend in place of the index's own, such as drought-monitor for SPI."""

    def publish(
        self,
        bulletin: Bulletin,
        name: str,
        result: xr.Dataset,
        *,
        dry: float,
        variables: Sequence[str] = (),
    ) -> None:
        """Store `result` as `name`; map, plot and tabulate its `variables`; write the report.

        `variables` are `name` alone by default. The report's finding is how much of the area has
        the first of them at or below `dry`.
        """
        from drycast.cube.space import is_grid
        from drycast.products.index_labels import step_holding

        variables = variables or [name]
        self.check(result[variables[0]])
        dates: Sequence[Date | None] = self.date if self.date else (None,)
        times = sorted({step_holding(result[variables[0]], date) for date in dates})
        result = bulletin.store(name, result)
        scales = list(result["scale"].values) if "scale" in result.dims else []
        layers = [result.sel(scale=scale) for scale in scales] or [result]
        for layer in layers:
            for variable in variables:
                self._draw(bulletin, layer, variable, times)
                if "geotiff" in self.format and is_grid(result):
                    for year, values in layer[variable].groupby("time.year"):
                        bulletin.raster(f"{_file_name(values)}_{year}", values)
        if "netcdf" in self.format:
            bulletin.netcdf(name, result)
        if not is_grid(result):
            self._tabulate(bulletin, name, result)
        main = [layer[variables[0]].sel(time=times[-1]) for layer in layers]
        bulletin.report(main[0].attrs["long_name"], " ".join(_finding(x, dry) for x in main))

    def check(self, values: xr.DataArray) -> None:
        """Refuse options that do not suit the data, before anything is computed."""
        from drycast.cube.space import is_grid
        from drycast.products.index_labels import step_holding

        for date in self.date:
            step_holding(values, date)
        if self.legend:
            catalog.legend(self.legend)
        self.chosen(values)
        if "geotiff" in self.format and not is_grid(values):
            warn("The data are not a grid, so there are CSV tables in place of GeoTIFFs.")

    def _draw(
        self, bulletin: Bulletin, layer: xr.Dataset, variable: str, times: Sequence[Any]
    ) -> None:
        from drycast.cube.time import date_text
        from drycast.products.index import index_map, index_plot
        from drycast.products.index_labels import index_name, step_of

        values = layer[variable]
        stem, label = _file_name(values), index_name(values)
        for time in times:
            date = date_text(time)[: 7 if step_of(values) == "month" else 10]
            figure = index_map(
                layer,
                variable=variable,
                date=time,
                legend=self.legend,
                boundaries=bulletin.boundaries,
            )
            bulletin.map(f"{stem}_{date}", figure, f"{label}, {date}")
            bulletin.raster(f"{stem}_{date}", values.sel(time=time))
        shown = self.chosen(layer)
        figure = index_plot(shown, variable=variable, legend=self.legend)
        bulletin.plot(f"{stem}_series", figure, f"{label} through time")
        steps = _RECENT[step_of(values)]
        if shown.sizes["time"] > 5 * steps:  # too long to show single events
            recent = shown.sel(time=slice(None, times[-1])).isel(time=slice(-steps, None))
            figure = index_plot(recent, variable=variable, legend=self.legend)
            bulletin.plot(f"{stem}_recent", figure, f"{label} up to the last map")

    @staticmethod
    def _tabulate(bulletin: Bulletin, name: str, result: xr.Dataset) -> None:
        """A row for each station, scale and date, with the status in words."""
        from drycast.cube import meanings

        series = result[[key for key in result if "time" in result[key].dims or key == "status"]]
        order = [dim for dim in ("station", "scale", "time") if dim in series.dims]
        table = series.reset_coords(drop=True).to_dataframe(order).reset_index()
        table["status"] = table["status"].map(meanings(result["status"]))
        bulletin.csv(name, table)


class RunningTotalJob(IndexJob):
    """An index of the last few months, dekads or days."""

    scale: Annotated[Many[Count], Field(min_length=1), Flag("N")] = [3]
    """How many steps to sum. Several scales run together."""
    step: Literal["month", "dekad", "pentad", "day"] = "month"
    """What the scale counts. Finer data are summed to this step."""


def doubt_calibration(years: Sequence[int]) -> None:
    from drycast_kernels.indices import MIN_YEARS

    count = years[1] - years[0] + 1
    if count < _NORMAL_YEARS:
        effect = "gives no values" if count < MIN_YEARS else "leaves the extremes uncertain"
        warn(
            f"The calibration period {years[0]}-{years[1]} is short, which {effect}: "
            f"{MIN_YEARS} years are needed and {_NORMAL_YEARS} are usual."
        )


def _file_name(values: xr.DataArray) -> str:
    return f"{values.name}{int(values['scale']) if 'scale' in values.coords else ''}"


def _finding(field: xr.DataArray, dry: float) -> str:
    from drycast.products.index_labels import index_name, period_text

    field, step = field.compute(), field.attrs.get("step", "month")
    period = period_text(field["time"].values, step, int(field.coords.get("scale", 1)))
    subject = f"{index_name(field)} for {period}"
    if field.isnull().all():
        return f"{subject} has no value; the status gives the reason."
    if field.size == 1:
        return f"{subject} is {field.item():.2f}."
    return f"{subject} is {dry:g} or less {share_of_places(field, field <= dry)}."


def share_of_places(field: xr.DataArray, chosen: xr.DataArray) -> str:
    """In words, how many of the places where `field` has a value are `chosen`."""
    from drycast.cube.space import area_mean, is_grid

    if is_grid(field):
        return (
            f"over {float(area_mean(chosen.where(field.notnull()))):.0%} of the area with a value"
        )
    return f"at {int(chosen.sum())} of the {int(field.count())} stations with a value"
