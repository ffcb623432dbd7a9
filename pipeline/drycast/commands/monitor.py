"""`drycast monitor`."""

from __future__ import annotations

import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

import drycast
from drycast import catalog, io
from drycast.commands.options import AsOf, CropJob, Files, Flag, Idle
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

_Percent = Annotated[float | None, Field(ge=0, le=100), Flag("PERCENT")]
# The layers, by the files that they get.
_BYTES = (
    "wrsi_to_date,extended,outlook,percent_of_{median,last_year},start,progress,soil_water_index"
)
_MAPPED = (
    "outlook_percent_of_median,probability_{of_failure,below_normal,of_start},start_anomaly,"
    "aet,requirement,deficit,surplus"
)
_UNMAPPED = (
    "{aet,requirement,deficit,surplus}_by_stage,largest_{deficit,surplus},{last_year,median}_wrsi,"
    "dekads_overdue,no_start_share,observed,quantiles,bias,rmse,status,whc,lgp"
)


class Monitor(CropJob):
    """Map the season under way: WRSI to date, Extended WRSI, and the Outlook with its range."""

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

    product = "monitor"
    needs_past_outlooks = False

    def writes(self) -> list[str]:
        return [
            "monitor.{zarr,nc}",
            "tables/scenario_gaps.csv",
            *(self.rasters("filled_{,past_}dekads") if self.fill_refet else []),
            f"maps/{{{_BYTES},{_MAPPED},outlook_range,error,plume,plume_#}}.png",
            *self.rasters(f"{{{_BYTES},{_MAPPED},{_UNMAPPED}}}"),
            *([f"bil/{{{_BYTES}}}.{{bil,hdr,prj}}"] if self.on_grid else []),
            *(["maps/state.png", *self.rasters("awaiting_confirmation")] * self.before_start),
            *(
                ["maps/usual_start.png", *self.rasters("{usual,second}_start")]
                if self.usual_start
                else []
            ),
            *(["tables/districts.csv"] if self.zones else []),
        ]

    def idle(self) -> Idle:
        yield from super().idle()
        if len(self.forecast) > 1 and self._forecast_is_a_source():
            yield "forecast", f"beyond {self.forecast[0]}, as a catalog forecast stands alone"

    def run(self) -> None:
        if self.season and not self.before_start:
            raise DrycastError("--season picks the season of --before-start. Add that, or --as-of.")
        with self.bulletin() as bulletin:
            districts, inputs = self.districts(), self.crop_inputs()
            inputs |= self.picked("as_of", "model", "restart", "wilt_soil_water", "wilt_wrsi")
            inputs |= self.picked("before_start", "season")
            inputs["weights"] = self.weighting(inputs["precip"])
            places = self.chosen_places(inputs["precip"])
            inputs["forecast"] = self._rain_forecast()
            result = bulletin.store("monitor", drycast.outlook(**inputs))
            small = [name for name, x in result.items() if "scenario" not in x.dims]
            result = result.assign(result[small].compute())

            reports.crop_notes.of_monitor(bulletin, result, inputs)
            finding = reports.monitor.finding(result, inputs["precip"])
            if self.before_start and not self.season:
                reports.crop_notes.other_season(result)
            if districts:
                table = drycast.district_table(result, **districts)
                reports.monitor.districts(bulletin, table, before_start=self.before_start)
            reports.monitor.layers(bulletin, result)
            places = places or reports.monitor.notable_place(result)
            reports.monitor.plumes(bulletin, [self.plume(result, inputs, x) for x in places])
            bulletin.report("WRSI monitor", finding)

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
