"""`drycast hindcast`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

import drycast
from drycast import forecasts
from drycast.catalog import Many
from drycast.commands.options import CropJob, Flag, Idle, IssueDate
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.output import Bulletin

Places = list[dict[str, Any]]


class Hindcast(CropJob):
    """Replay Extended WRSI and the WRSI Outlook over past seasons, and map their bias and RMSE."""

    observed: Annotated[int, Field(ge=3, le=35), Flag("DEKADS")] = 3
    """The lead to map, as dekads of the crop observed. The store and GeoTIFFs have every lead."""
    ranges: bool = False
    """Also verify the Outlook's 10-90% range: quantiles, CRPS and coverage. Weights imply it."""
    issued: Annotated[Many[IssueDate], Flag("MM-DD")] = []
    """Replay the Outlook on these dates of each season, such as 11-01 01-01, before the start too,
    in place of at each lead. A date is the first day not yet observed."""

    product = "hindcast"

    def writes(self) -> list[str]:
        named = [
            "hindcast.zarr",
            *self.for_stations("tables/station_summary.csv"),
            *(self._by_date_writes() if self.issued else self._by_lead_writes()),
        ]
        return named + ["maps/usual_start.png", *self.rasters("usual_start")] * bool(
            self.usual_start
        )

    def _by_date_writes(self) -> list[str]:
        named = [
            "maps/{skill,rmse,bias,coverage,brier_skill}_by_date.png",
            "maps/{skill_growth,first_useful_date,reliability,worst_season,worst_season_#}.png",
            "tables/{skill_by_date,reliability}.csv",
            *self.rasters(
                "{bias,rmse,climatology_rmse,skill,coverage,seasons_scored}",
                "{brier_skill,reliability_gap}_{failure,below_normal}",
                "{first_useful_dekad,no_start_share}",
            ),
        ]
        if self.zones:
            named += ["districts.zarr", "maps/district_reliability.png"]
            named += ["tables/district_{summary,skill,outlooks,reliability}.csv"]
        return named

    def _by_lead_writes(self) -> list[str]:
        named = [
            "maps/{bias,rmse_difference,spread_change,skill_by_lead,plume,plume_#}.png",
            "tables/skill_by_lead.csv",
            *self.rasters(
                "bias_{extended,outlook}",
                "rmse_{extended,outlook}_{all,dry,average,wet}",
                "{spread_change,no_start_share,skill_status}",
            ),
        ]
        if self.ranges or self.weights != "equal":
            named += ["maps/coverage.png", *self.rasters("{crps,coverage}")]
        if self.weights != "equal":
            named += ["weighting_gain.zarr", "maps/weighting_gain.png"]
            named += self.rasters("weighting_{rmse_saved,p_value}")
        return named

    def idle(self) -> Idle:
        yield from super().idle()
        if self.issued:
            yield from ((name, "with --issued") for name in ("observed", "ranges"))
        else:
            yield from ((name, "without --issued") for name in ("zones", "zone_name", "cropland"))

    def run(self) -> None:
        with self.bulletin() as bulletin:
            districts, inputs = self.districts() if self.issued else {}, self.crop_inputs()
            places = self.chosen_places(inputs["precip"])
            if self.issued:
                self._by_date(bulletin, inputs, places, districts)
            else:
                self._by_lead(bulletin, inputs, places)

    def _by_lead(self, bulletin: Bulletin, inputs: dict[str, Any], places: Places) -> None:
        levels = forecasts.wrsi.QUANTILES if self.ranges else None
        weights = self.weighting(inputs["precip"])
        result = drycast.hindcast(**inputs, weights=weights, quantiles=levels)
        if self.observed not in result["observed"]:
            raise DrycastError(f"--observed {self.observed} is not below the LGP. Lower it.")
        result = bulletin.store("hindcast", result)
        reports.crop_notes.of_hindcast(bulletin, result, inputs)
        skill = drycast.skill_by_lead(result)
        if self.observed not in skill["observed"].values:
            raise DrycastError(reports.hindcast.why_nothing_scored(result))

        rmse = result["rmse"].sel(approach="outlook", subset="all", observed=self.observed)
        plotted = places or [reports.places.typical_place(rmse, 0.75)]
        plumes = [self._worst_season(result, inputs, place) for place in plotted if self.report]
        finding, trust = reports.hindcast.publish(
            bulletin, result, skill, plumes, self.observed, places
        )
        if "equal_weight_outlook" in result:
            gain = drycast.weighting_gain(result, observed=self.observed).compute()
            gain = bulletin.store("weighting_gain", gain)
            finding += f" {reports.hindcast.weighting(bulletin, gain, result)}"
        reports.hindcast.usual_start(bulletin, result)
        bulletin.report("Extended WRSI against the WRSI Outlook", finding, trust)

    def _by_date(
        self, bulletin: Bulletin, inputs: dict[str, Any], places: Places, districts: dict[str, Any]
    ) -> None:
        dated: dict[str, Any] = {**inputs, "issued": self.issued}
        dated["weights"] = self.weighting(inputs["precip"])
        result = drycast.hindcast_by_date(**dated)
        by_district = drycast.hindcast_by_date(**dated, **districts) if districts else None
        reports.crop_notes.of_issue_dates(result)
        result = bulletin.store("hindcast", result)
        if by_district is not None:
            by_district = bulletin.store("districts", by_district.compute())
        reports.crop_notes.of_hindcast(bulletin, result, inputs)
        finding, trust = reports.by_date.publish(bulletin, result, by_district, places)
        reports.hindcast.usual_start(bulletin, result)
        bulletin.report("The WRSI Outlook by date of issue", finding, trust)

    def _worst_season(
        self, result: xr.Dataset, inputs: dict[str, Any], place: dict[str, Any]
    ) -> xr.Dataset | None:
        worst = int(result["wrsi"].sel(place).compute().fillna(101).idxmin("season"))
        plume = self.plume(result, inputs | {"season": worst, "observed": self.observed}, place)
        if plume is not None and self.weights != "equal":
            plume.attrs["weighting"] = "equal weights"
        return plume
