"""`drycast monitor`."""

from __future__ import annotations

import datetime
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

import drycast
from drycast import catalog, forecasts, io
from drycast.commands.options import (
    AsOf,
    Files,
    Flag,
    HarvestOptions,
    Idle,
    ReusingJob,
    WatchOptions,
)
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.forecasts.wrsi import Regions
    from drycast.io.opening import Shapes
    from drycast.products.reports import Decision

_Percent = Annotated[float | None, Field(ge=0, le=100), Flag("PERCENT")]
# The layers, by the files that they get.
_BYTES = (
    "wrsi_to_date,extended,outlook,percent_of_{median,last_year},start,progress,soil_water_index"
)
_MAPPED = (
    "outlook_percent_of_median,probability_{of_failure,below_normal,of_start},start_anomaly,"
    "aet,requirement,deficit,surplus,condition,outlook_change,"
    "{season,dekad}_rain{,_percent_of_normal,_rank}"
)
_UNMAPPED = (
    "{aet,requirement,deficit,surplus}_by_stage,largest_{deficit,surplus},{last_year,median}_wrsi,"
    "dekads_overdue,no_start_share,observed,quantiles,bias,rmse,status,whc,lgp,"
    "awaiting_confirmation,climatology_rmse,skilful,{season,dekad}_rain_{normal,years}"
)


class Monitor(HarvestOptions, WatchOptions, ReusingJob):
    """Write the bulletin of the season under way: its rain, its crop's WRSI, and their Outlook."""

    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the last on record."""
    forecast: Files = []
    """Rain for the coming days, to precede the scenarios: files, or a name such as chirps-gefs."""
    before_start: bool = False
    """Also give the Outlook where the season has not started, and before its window opens."""
    season: Annotated[int | None, Flag("YEAR")] = None
    """With --before-start, the season whose window opens in this year, up to three months ahead.
    By default, the one whose window is open, or else nearer."""
    model: Literal["turner", "lis"] = "turner"
    """The water balance: Turner's, or that of NASA LIS's port of GeoWRSI."""
    restart: bool = False
    """Replant if WRSI falls to 30 in the first 40% of the growing period."""
    wilt_soil_water: _Percent = None
    """WRSI becomes 1 for good if the soil water index falls below this."""
    wilt_wrsi: _Percent = None
    """WRSI keeps its value for good if it falls below this."""
    grey: bool = True
    """Grey out forecasts that have no demonstrated skill. Stores and rasters are never masked."""

    product = "monitor"
    needs_past_outlooks = False

    def writes(self) -> list[str]:
        return [
            "monitor.{zarr,nc}",
            "past_errors.zarr",
            "tables/scenario_gaps.csv",
            *(self.rasters("filled_{,past_}dekads") if self.fill_refet else []),
            f"maps/{{{_BYTES},{_MAPPED},outlook_range,error,state,rain_so_far,plume,plume_#}}.png",
            *self.rasters(f"{{{_BYTES},{_MAPPED},{_UNMAPPED}}}"),
            *([f"bil/{{{_BYTES}}}.{{bil,hdr,prj}}"] if self.on_grid else []),
            *(
                ["maps/usual_start.png", *self.rasters("{usual,second}_start")]
                if self.usual_start
                else []
            ),
            *(["tables/districts.csv"] if self.zones else []),
            *(["tables/harvest.csv"] if self.yields else []),
            *(["tables/trigger.csv"] if self.trigger else []),
            *(
                ["tables/summary.csv"]
                if not self.zones
                else self.for_stations("tables/summary.csv")
            ),
        ]

    def idle(self) -> Idle:
        mapped = self.readings.main is not None and "lat" in self.readings.main.coords
        yield from (x for x in super().idle() if not (x[0] == "boundaries" and mapped))
        if len(self.forecast) > 1 and self._forecast_is_a_source():
            yield "forecast", f"beyond {self.forecast[0]}, as a catalog forecast stands alone"

    def run(self) -> None:
        if self.season and not self.before_start:
            raise DrycastError("--season picks the season of --before-start. Add that, or --as-of.")
        with forecasts.wrsi.compiling(), self.bulletin() as bulletin:
            districts, inputs = self.districts(), self.crop_inputs()
            inputs |= self.picked("as_of", "model", "restart", "wilt_soil_water", "wilt_wrsi")
            inputs |= self.picked("before_start", "season")
            inputs["weights"] = self.weighting(inputs["precip"])
            places = self.chosen_places(inputs["precip"])
            inputs["forecast"] = self._rain_forecast()
            season = forecasts.wrsi.Monitoring(**inputs)
            made_from, land = self.reuse(bulletin, season)
            cells = season.cells().assign_attrs(made_from)
            named = self._named(cells["status"], districts)
            likely = named or ([] if land is None else [self._parts(land, bulletin.boundaries)])
            decisions = self._decisions(inputs | {"season": cells.attrs["season"]}, districts)
            sums = season.sums_for(likely[0]) if likely else ()
            result = bulletin.store("monitor", cells, along=sums, loaded=_is_small)

            reports.monitor.layers(bulletin, result, grey=self.grey)
            reports.crop_notes.of_monitor(bulletin, result, inputs)
            reports.monitor.require_data(result)
            if self.before_start and not self.season:
                reports.crop_notes.other_season(result)
            first, *others = named or [
                self._parts(forecasts.wrsi.on_land(result), bulletin.boundaries)
            ]
            summaries = [season.summary(result, first)]
            summaries += [season.summary(result, x, plumes=False) for x in others]
            plotted = places or reports.monitor.notable_place(result)
            paths = [self.plume(result, inputs, place) for place in plotted if self.report]
            reports.monitor.plumes(bulletin, paths, main=bool(places))
            reports.monitor.publish(
                bulletin, result, summaries, chosen=places, decisions=decisions, grey=self.grey
            )

    def used_settings(self) -> dict[str, Any]:
        return super().used_settings() | (
            {"forecast": self.forecast[0]} if self.forecast and self._forecast_is_a_source() else {}
        )

    def _decisions(self, inputs: dict[str, Any], districts: dict[str, Any]) -> list[Decision]:
        """Where the trigger is met, and the harvest, if they are asked for."""
        if not (self.trigger or self.yields):
            return []
        agreed, yields = self.agreed_thresholds(), self.open_yields() if self.yields else None
        known = forecasts.wrsi.Indicators(inputs, **districts)
        self.check_inputs()
        found = [reports.trigger.decision(self.watch(known, agreed))] if self.trigger else []
        if yields is not None:
            past = self.harvest_record(known, yields, known.today, self.indicator).isel(issued=0)
            found.append(reports.harvest.decision(self.harvest_now(known, past, yields)))
        return found

    def _named(self, like: xr.DataArray, districts: dict[str, Any]) -> list[Regions]:
        """What the bulletin names, unless that is the parts of a grid: districts, then stations."""
        regions = forecasts.wrsi.Regions
        found = [regions.of_zones(like, **districts)] if districts else []
        return found if self.on_grid else [*found, regions.of_stations(like)]

    def _parts(self, land: xr.DataArray, borders: Shapes | None) -> Regions:
        named = None
        if self.boundaries and borders and borders.fields:
            with suppress(DrycastError):  # lines, or shapes with no names
                named = drycast.open_zones(self.boundaries)
        return forecasts.wrsi.Regions.of_parts(land, named)

    def _forecast_is_a_source(self) -> bool:
        name = self.forecast[0]
        return name in catalog.entries("sources") and not Path(name).exists()

    def _rain_forecast(self) -> xr.DataArray | None:
        if not self.forecast:
            return None
        if not self._forecast_is_a_source():
            return self.cube("forecast", "precip", clipped=False)
        # A run as of a past date gets the forecast that was out on the morning after it.
        issued = self.as_of and self.as_of + datetime.timedelta(days=1)
        read = partial(io.opening.open_source, self.forecast[0], box=self.box, issued=issued)
        return self.read("forecast", read, main=False)


def _is_small(values: xr.Variable) -> bool:
    return "scenario" not in values.dims or values.size <= 2**21
