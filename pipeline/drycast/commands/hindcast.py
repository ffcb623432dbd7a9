"""`drycast hindcast`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

import drycast
from drycast import forecasts
from drycast.commands.options import CropJob, Flag
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr


class Hindcast(CropJob):
    """Replay Extended WRSI and the WRSI Outlook over past seasons, and map their bias and RMSE."""

    observed: Annotated[int, Field(ge=3, le=35), Flag("DEKADS")] = 3
    """The lead to map, as dekads of the crop observed. The store and GeoTIFFs have every lead."""
    ranges: bool = False
    """Also verify the Outlook's 10-90% range: quantiles, CRPS and coverage. Weights imply it."""

    product = "hindcast"

    def writes(self) -> list[str]:
        named = [
            "hindcast.zarr",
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

    def run(self) -> None:
        with self.bulletin() as bulletin:
            inputs = self.crop_inputs()
            places = self.chosen_places(inputs["precip"])
            weights = self.weighting(inputs["precip"])
            levels = forecasts.wrsi.QUANTILES if self.ranges else None
            result = drycast.hindcast(**inputs, weights=weights, quantiles=levels)
            if self.observed not in result["observed"]:
                raise DrycastError(f"--observed {self.observed} is not below the LGP. Lower it.")
            result = bulletin.store("hindcast", result)
            reports.crop_notes.of_hindcast(bulletin, result, inputs)
            skill = drycast.skill_by_lead(result)
            if self.observed not in skill["observed"].values:
                raise DrycastError(reports.hindcast.why_nothing_scored(result))

            rmse = result["rmse"].sel(approach="outlook", subset="all", observed=self.observed)
            places = places or [reports.places.typical_place(rmse, 0.75)]
            plumes = [self._worst_season(result, inputs, place) for place in places]
            finding = reports.hindcast.publish(bulletin, result, skill, plumes, self.observed)
            if "equal_weight_outlook" in result:
                gain = drycast.weighting_gain(result, observed=self.observed).compute()
                gain = bulletin.store("weighting_gain", gain)
                finding += reports.hindcast.weighting(bulletin, gain, result)
            bulletin.report("Extended WRSI against the WRSI Outlook", finding)

    def _worst_season(
        self, result: xr.Dataset, inputs: dict[str, Any], place: dict[str, Any]
    ) -> xr.Dataset | None:
        worst = int(result["wrsi"].sel(place).compute().fillna(101).idxmin("season"))
        plume = self.plume(result, inputs | {"season": worst, "observed": self.observed}, place)
        if plume is not None and self.weights != "equal":
            plume.attrs["weighting"] = "equal weights"
        return plume
