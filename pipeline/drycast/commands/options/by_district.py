"""What every `index` and `forecast` command shares: districts, and the places to plot."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from pydantic import PrivateAttr

import drycast
from drycast import cube, forecasts
from drycast.commands.options.job import Idle
from drycast.commands.options.publishing import PlacesJob
from drycast.commands.options.zones import ZoneOptions
from drycast.errors import DrycastError, warn
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.output import Bulletin
    from drycast.products.reports import Zoning


class DistrictJob(PlacesJob, ZoneOptions):
    """A command that names its worst places, and with `--zones` sums its result up by district."""

    _zoning: Any = PrivateAttr(None)
    _unfit: str = PrivateAttr("")  # why the zones have no effect

    def execute(self) -> None:
        try:
            super().execute()
        finally:  # the files may have changed by the next run
            self._zoning, self._unfit = None, ""

    def writes(self) -> list[str]:
        name = self.product
        by_district = [f"{name}_by_district.zarr", f"maps/{name}_by_district.png"]
        by_district += [f"tables/{name}_{{by_district,worst_districts}}.csv"]
        return self.for_stations(f"tables/{name}_worst_stations.csv") + by_district * bool(
            self.zones
        )

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.zones:
            yield from dict.fromkeys(("zone_name", "cropland"), "without --zones").items()
        elif self._unfit:
            yield from dict.fromkeys(("zone_name", "cropland", "zones"), self._unfit).items()

    def zoning(self, like: xr.DataArray, *, needed: bool = True) -> Zoning | None:
        """The districts over the places of `like`, refused before any computing if they do not fit.

        A job file's `defaults` may hold zones that are meant for its monitor. They get a note.
        """
        if not self.zones or self._unfit or self._zoning:
            return cast("Zoning | None", self._zoning)
        try:
            if not cube.space.place_dims(like):
                raise DrycastError(
                    "A single series has no districts. Give a grid or several stations, or leave "
                    "out --zones."
                )
            zones = drycast.open_zones(self.zones, name=self.zone_name)
            cropland = self.map("cropland") if self.cropland else None
            self._zoning = reports.Zoning(like, zones, cropland)
        except DrycastError as error:
            if needed and "zones" not in self._inherited:
                raise
            warn(f"There are no results by district. {error}")
            self._unfit = "on the results by district, of which there are none"
        return cast("Zoning | None", self._zoning)


class ForecastOptions(DistrictJob):
    """A forecast, whose pictures are grey where it has no demonstrated skill."""

    grey: bool = True
    """Grey out the places whose hindcasts show no skill. Stores and rasters are never masked."""

    def stored(
        self,
        bulletin: Bulletin,
        results: dict[str, xr.Dataset],
        judge: Callable[[xr.Dataset], xr.Dataset] | None,
    ) -> dict[str, xr.Dataset]:
        """Store `results`. The "forecast" comes last, with the skill that its "hindcast" shows."""
        found = {name: bulletin.store(name, x) for name, x in results.items() if name != "forecast"}
        if forecast := results.get("forecast"):
            if judge and "hindcast" in found:
                forecast = forecasts.skill.attached(forecast, judge(found["hindcast"]).compute())
            elif "skilful" not in forecast and self.grey:
                warn(
                    "With --no-hindcast no skill is demonstrated, so the forecast is all grey. "
                    "Leave that flag out, or add --no-grey."
                )
            found["forecast"] = bulletin.store("forecast", forecast)
        return found

    def places_asked(self, like: xr.DataArray) -> list[dict[str, Any]]:
        """`chosen_places`, unless they are a job file's defaults that do not suit these data."""
        try:
            return self.chosen_places(like)
        except DrycastError as error:
            if {"point", "station"} & (self.model_fields_set - self._inherited):
                raise
            warn(f"No single place is plotted. {error}")
            return []
