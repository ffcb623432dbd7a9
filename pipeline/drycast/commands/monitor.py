"""`drycast monitor`."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

import drycast
from drycast import catalog
from drycast.commands.options import AsOf, CropJob, Files, Flag, typical_place
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from drycast.products.bulletin import Bulletin

_BYTE_LAYERS = (
    *("wrsi_to_date", "extended", "outlook", "percent_of_median", "percent_of_last_year"),
    *("start", "progress", "soil_water_index"),
)
_Percent = Annotated[float | None, Field(ge=0, le=100), Flag("PERCENT")]


class Monitor(CropJob):
    """Map the season under way: WRSI to date, Extended WRSI, and the Outlook with its range."""

    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the last on record."""
    forecast: Files = []
    """Rain for the coming days, to precede the scenarios: files, or a name such as chirps-gefs."""
    zones: Annotated[Path | None, Flag("FILE")] = None
    """Districts to tabulate: GeoJSON, a shapefile or a GeoPackage."""
    zone_name: Annotated[str | None, Flag("FIELD")] = None
    """The field that names the districts."""
    cropland: Annotated[Path | None, Flag("FILE")] = None
    """A raster of each cell's cropped share, by which to weigh cells in their districts."""
    model: Literal["turner", "lis"] = "turner"
    """The water balance: Turner's, or that of NASA LIS's port of GeoWRSI."""
    usual_start: Annotated[str | None, Flag("DEKAD|FILE")] = None
    """Allow starts only from 2 dekads before this dekad of the year to 9 after it."""
    restart: bool = False
    """Replant if WRSI falls to 30 in the first 40% of the growing period."""
    wilt_soil_water: _Percent = None
    """WRSI becomes 1 for good if the soil water index falls below this."""
    wilt_wrsi: _Percent = None
    """WRSI keeps its value for good if it falls below this."""

    def run(self) -> None:
        if not self.zones and (self.cropland or self.zone_name):
            raise DrycastError("--cropland and --zone-name describe districts. Add --zones FILE.")
        with self.bulletin("monitor") as bulletin:
            zones = drycast.open_zones(self.zones, name=self.zone_name) if self.zones else None
            cropland = self._cropland()
            inputs = self.crop_inputs() | self._rules()
            places = self.chosen_places(inputs["precip"])
            inputs["forecast"] = self._rain_forecast(inputs)
            result = bulletin.store("monitor", drycast.outlook(**inputs))
            small = [name for name, x in result.items() if "scenario" not in x.dims]
            result = result.assign(result[small].compute())

            finding = _finding(result) + _preliminary(inputs["precip"], result.attrs["as_of"])
            if zones:
                table = drycast.district_table(result, zones, cropland=cropland)
                caption = (
                    "Worst first. WRSI is for the land that has started; the chances of failure "
                    "and of a below-normal season also count land that has failed to start."
                )
                bulletin.table("districts", _in_percent(table), "Districts", caption, decimals=0)
            _publish_layers(bulletin, result)
            for number, place in enumerate(places or _notable_place(result)):
                self.plot_plume(bulletin, number, result.sel(place), inputs, place)
            bulletin.report("WRSI monitor", finding)

    def _cropland(self) -> xr.DataArray | None:
        variable = self.variable.get("cropland")
        return drycast.open_map(self.cropland, variable=variable) if self.cropland else None

    def _rules(self) -> dict[str, Any]:
        rules = self.model_dump(
            include={"as_of", "model", "restart", "wilt_soil_water", "wilt_wrsi"}
        )
        usual = self.number_or_map("usual_start") if self.usual_start else None
        return rules | {"usual_start": usual, "weights": self.weighting()}

    def _rain_forecast(self, inputs: dict[str, Any]) -> xr.DataArray | None:
        if not self.forecast:
            return None
        if self.forecast[0] not in catalog.entries("sources") or Path(self.forecast[0]).exists():
            return self.cube("forecast", "precip", clipped=False)
        from drycast.io.opening import open_source

        # A run as of a past date gets the forecast that was out on the morning after it.
        issued = self.as_of and self.as_of + datetime.timedelta(days=1)
        return open_source(self.forecast[0], box=self.box, issued=issued)


def _in_percent(table: pd.DataFrame) -> pd.DataFrame:
    """Probabilities as a bulletin's readers expect them."""
    names = {
        x: x.replace("probability", "percent_chance") for x in table.columns if "probability" in x
    }
    return table.assign(**{name: 100 * table[name] for name in names}).rename(columns=names)


def _publish_layers(bulletin: Bulletin, result: xr.Dataset) -> None:
    from drycast.products.wrsi import LAYERS, season_layers, usgs_bytes

    for name in season_layers(result):
        figure = drycast.products.season_map(result, name, boundaries=bulletin.boundaries)
        bulletin.map(name, figure, LAYERS[name].title, LAYERS[name].caption)
    for key, values in result.items():
        if "scenario" not in values.dims and set(result["status"].dims) <= set(values.dims):
            bulletin.raster(str(key), values)
    for name in _BYTE_LAYERS:
        bulletin.bil(name, usgs_bytes(result, name), nodata=255)
    bulletin.netcdf("monitor", result.drop_dims("scenario").assign_attrs(title="WRSI monitor"))


def _notable_place(result: xr.Dataset) -> list[dict[str, Any]]:
    """A place that is doing poorly and whose season is not over."""
    from drycast_kernels.wrsi import Status

    growing = result["outlook_percent_of_median"].where(result["status"] == Status.IN_PROGRESS)
    return [typical_place(growing, 0.1)] if growing.notnull().any() else []


def _preliminary(rain: xr.DataArray, as_of: str) -> str:
    if "preliminary" not in rain.coords:
        return ""
    flags = rain["preliminary"].sel(time=slice(None, as_of)).to_series()
    return f" Rain from {flags.idxmax():%Y-%m-%d} on is preliminary." if flags.any() else ""


def _finding(result: xr.Dataset) -> str:
    from drycast.cube.space import area_mean
    from drycast.forecasts.wrsi import failed_to_start
    from drycast.products.wrsi import day_name
    from drycast_kernels.wrsi import Status

    def share(where: xr.DataArray, among: xr.DataArray) -> float:
        return float(area_mean(where.where(among)))

    status = result["status"]
    known = ~status.isin([Status.MASKED, Status.MISSING_INPUT])
    if not known.any():
        raise DrycastError(
            "No place has the rain, RefET, WHC and LGP that this season needs. "
            "Check that the inputs cover the same area, and have no gap in this season."
        )
    whole = "area" if "lat" in result.dims else "network"
    started, outlook = result["wrsi_to_date"].notnull(), result["outlook"]
    finding = (
        f"By {day_name(result.attrs['as_of'])} the season had started in "
        f"{share(started, known):.0%} of the {whole} with data"
    )
    if started.any():
        finding += f", where WRSI to date averages {float(area_mean(result['wrsi_to_date'])):.0f}"
    if (percent := result["outlook_percent_of_median"]).notnull().any():
        finding += (
            f" and the Outlook {float(area_mean(outlook)):.0f}; "
            f"{share(percent < 90, percent.notnull()):.0%} of that is heading for a below-normal "
            f"season and {share(outlook < 50, outlook.notnull()):.0%} for crop failure"
        )
    finding += "."
    troubles = {
        "has failed to start where a start is usual": failed_to_start(result),
        "is overdue to start": result["dekads_overdue"] > 0,
        "lacks this season's data": ~known & result["median_wrsi"].notnull(),
    }
    land = known | result["median_wrsi"].notnull()
    shares = {words: share(where, land) for words, where in troubles.items()}
    if said := [f"{x:.0%} {words}" for words, x in shares.items() if x >= 0.005]:
        finding += f" Beyond that, of the whole {whole}, {' and '.join(said)}."
    return finding
