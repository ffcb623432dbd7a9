"""What the `drycast index` commands share: formats, maps, time series and tables."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from drycast import catalog, cube
from drycast.catalog import Many
from drycast.commands.options.by_district import DistrictJob
from drycast.commands.options.fields import Count, Date, Files, Flag, Formats, TraceRain, YearRange
from drycast.errors import warn
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.output import Bulletin


class IndexJob(DistrictJob):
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
    trace_rain: TraceRain = None
    """Rain below this is a trace, and a step with only traces has no rain. Default: 0.1."""

    def stems(self) -> list[str]:
        """How the names of its maps begin."""
        return [self.product]

    def mapped_step(self) -> str:
        return "month"

    def writes(self) -> list[str]:
        stem = "{" + ",".join(self.stems()) + "}"
        day = "" if self.mapped_step() == "month" else "-#"
        month = "{" + (",".join(f"{date:%Y-%m}" for date in self.date) or "#-#") + "}"
        years = [f"{stem}_#"] if "geotiff" in self.format else []
        return [
            f"{self.product}.zarr",
            *([f"{self.product}.nc"] if "netcdf" in self.format else []),
            f"maps/{stem}_{{{month}{day},series,recent}}.png",
            *self.rasters(f"{stem}_{month}{day}", *years),
            *self.for_stations(f"tables/{self.product}.csv"),
            *super().writes(),
        ]

    def publish(
        self,
        bulletin: Bulletin,
        result: xr.Dataset,
        inputs: Sequence[xr.DataArray | str],
        variables: Sequence[str] = (),
    ) -> None:
        """Store `result`; map, plot and tabulate its `variables`; write the report.

        `inputs` are the rain and any PET. `variables` are the product's name by default. The
        report's finding is where the first of them is dry.
        """
        name, report = self.product, reports.index
        variables = variables or [name]
        times = self.check(result[variables[0]])
        zoning = self.zoning(result[variables[0]])
        result = bulletin.store(name, result)
        report.lost_years(bulletin, result, dict(zip(("rain", "PET"), inputs, strict=False)))
        scales = result["scale"].values if "scale" in result.dims else ()
        layers = [result.sel(scale=scale) for scale in scales] or [result]
        asked = self.chosen_places(result[name])
        said = reports.index_finding.finding(
            bulletin, result, variables, times[-1], legend=self.legend, zoning=zoning, asked=asked
        )
        for layer, variable in product(layers, variables):
            mapped = variable == variables[0] and bool(cube.space.place_dims(result))
            report.maps(bulletin, layer, variable, times, self.legend, mapped)
            first = variable == variables[0] and layer is layers[0]
            if self.report:
                report.series(bulletin, self.chosen(layer), variable, times[-1], self.legend, first)
            if "geotiff" in self.format and cube.space.is_grid(result):
                report.yearly_rasters(bulletin, layer[variable])
        if "netcdf" in self.format:
            bulletin.netcdf(name, result)
        if not cube.space.is_grid(result):
            report.table(bulletin, name, result)
        bulletin.report(result[name].attrs["long_name"], *said)

    def check(self, values: xr.DataArray) -> list[Any]:
        """The steps to map. Options that do not suit the data are refused before any computing."""
        times = reports.index.mapped_steps(values, self.date)
        if self.legend:
            catalog.legend(self.legend)
        self.chosen(values)
        if "geotiff" in self.format and not cube.space.is_grid(values):
            warn("The data are not a grid, so there are CSV tables in place of GeoTIFFs.")
        return times


class RunningTotalJob(IndexJob):
    """An index of the last few months, dekads or days."""

    scale: Annotated[Many[Count], Field(min_length=1), Flag("N")] = [3]
    """How many steps to sum. Several scales run together."""
    step: Literal["month", "dekad", "pentad", "day"] = "month"
    """What the scale counts. Finer data are summed to this step."""

    def stems(self) -> list[str]:
        return [f"{self.product}{scale}" for scale in self.scale]

    def mapped_step(self) -> str:
        return self.step

    def totals(self) -> dict[str, Any]:
        """The arguments `scale` and `step`. One scale adds no dimension to the result."""
        return {"scale": self.scale if len(self.scale) > 1 else self.scale[0], "step": self.step}


class RainJob(RunningTotalJob):
    """An index of rain alone, which has no meaning in a dry season."""

    min_wet: Annotated[float | None, Field(ge=0, le=1), Flag("SHARE")] = None
    """A time of year with rain in a smaller share of years is a dry season. Default: a third."""
