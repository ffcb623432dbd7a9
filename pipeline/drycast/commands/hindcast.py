"""`drycast hindcast`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

import drycast
from drycast.commands.options import CropJob, Flag, typical_place
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from drycast.products.bulletin import Bulletin


class Hindcast(CropJob):
    """Replay Extended WRSI and the WRSI Outlook over past seasons, and map their bias and RMSE."""

    observed: Annotated[int, Field(ge=3, le=35), Flag("DEKADS")] = 3
    """The lead to map, as dekads of the crop observed. The store and GeoTIFFs have every lead."""
    ranges: bool = False
    """Also verify the Outlook's 10-90% range: quantiles, CRPS and coverage. Weights imply it."""

    def run(self) -> None:
        from drycast.forecasts.wrsi import QUANTILES

        with self.bulletin("hindcast") as bulletin:
            inputs = self.crop_inputs()
            places = self.chosen_places(inputs["precip"])
            levels = QUANTILES if self.ranges else None
            result = drycast.hindcast(**inputs, weights=self.weighting(), quantiles=levels)
            if self.observed not in result["observed"]:
                raise DrycastError(f"--observed {self.observed} is not below the LGP. Lower it.")
            result = bulletin.store("hindcast", result)
            skill = drycast.skill_by_lead(result)
            if self.observed not in skill["observed"].values:
                raise DrycastError(_why_nothing_scored(result))

            self._maps(bulletin, result)
            figure = drycast.products.skill_by_lead_plot(result)
            bulletin.plot("skill_by_lead", figure, "Bias and RMSE by lead")
            self._plumes(bulletin, result, inputs, places)
            caption = (
                "Means over the scored places, by area. Bias is in percent, RMSE in WRSI points."
            )
            bulletin.table("skill_by_lead", skill, "Skill by lead", caption)
            self._rasters(bulletin, result)
            finding = _finding(skill.set_index("observed").loc[self.observed])
            if "equal_weight_outlook" in result:
                finding += self._weighting(bulletin, result)
            bulletin.report("Extended WRSI against the WRSI Outlook", finding)

    def _maps(self, bulletin: Bulletin, result: xr.Dataset) -> None:
        draw, borders = drycast.products, bulletin.boundaries
        lead: dict[str, Any] = {"observed": self.observed, "boundaries": borders}
        caption = "Blue forecasts are too wet on average, brown too dry, white within 2%."
        bulletin.map("bias", draw.bias_maps(result, **lead), "Bias", caption)
        caption = "The Outlook is more accurate where green, Extended WRSI where pink."
        bulletin.map("rmse_difference", draw.rmse_maps(result, **lead), "RMSE difference", caption)
        caption = "Blue where each year's own RefET makes WRSI vary more than mean RefET does."
        figure = draw.spread_change_map(result, boundaries=borders)
        bulletin.map("spread_change", figure, "Effect of each year's RefET", caption)
        if "coverage" in result:
            caption = "A sound range holds about 80% of seasons; more where WRSI is often 100."
            bulletin.map(
                "coverage", draw.coverage_map(result, **lead), "Coverage of the range", caption
            )

    def _plumes(
        self, bulletin: Bulletin, result: xr.Dataset, inputs: dict[str, Any], places: list[Any]
    ) -> None:
        rmse = result["rmse"].sel(approach="outlook", subset="all", observed=self.observed)
        for number, place in enumerate(places or [typical_place(rmse, 0.75)]):
            cell = result.sel(place)
            worst = int(cell["wrsi"].compute().fillna(101).idxmin("season"))
            forecast = inputs | {"season": worst, "observed": self.observed}
            self.plot_plume(bulletin, number, cell, forecast, place, "The place's worst season.")

    def _rasters(self, bulletin: Bulletin, result: xr.Dataset) -> None:
        """A band for each lead on grids; the mapped lead for stations."""
        scores = result if "lat" in result.dims else result.sel(observed=self.observed)
        for approach in result["approach"].values:
            bulletin.raster(f"bias_{approach}", scores["bias"].sel(approach=approach))
            for subset in result["subset"].values:
                rmse = scores["rmse"].sel(approach=approach, subset=subset)
                bulletin.raster(f"rmse_{approach}_{subset}", rmse)
        for name in ("crps", "coverage", "spread_change", "no_start_share", "skill_status"):
            if name in result:
                bulletin.raster(name, scores[name])

    def _weighting(self, bulletin: Bulletin, result: xr.Dataset) -> str:
        from drycast.cube.space import area_mean

        gain = drycast.weighting_gain(result, observed=self.observed).compute()
        gain = bulletin.store("weighting_gain", gain)
        figure = drycast.products.weighting_gain_map(gain, boundaries=bulletin.boundaries)
        bulletin.map(
            "weighting_gain", figure, "Weights against equal weights", "Green where they help."
        )
        bulletin.raster("weighting_rmse_saved", gain["rmse_saved"])
        bulletin.raster("weighting_p_value", gain["p_value"])
        saved = float(area_mean(gain["rmse_saved"]))
        return (
            f" Against equal weights, these weights {'lower' if saved >= 0 else 'raise'} the "
            f"Outlook's RMSE by {abs(saved):.2f} points on average; the field's P-value for an "
            f"improvement is {float(gain['field_p_value']):.2f}."
        )


def _finding(skill: pd.Series) -> str:
    finding = (
        f"From {skill.name} observed dekads, Extended WRSI has a bias of "
        f"{skill['extended_bias']:+z.1f}% and an RMSE of {skill['extended_rmse']:.1f} points, "
        f"against {skill['outlook_bias']:+z.1f}% and {skill['outlook_rmse']:.1f} for the Outlook"
    )
    if skill["outlook_rmse_dry"] >= 0:
        dry = skill["extended_rmse_dry"], skill["outlook_rmse_dry"]
        finding += "; in dry seasons their RMSEs are {:.1f} and {:.1f}".format(*dry)
    if "outlook_coverage" in skill:
        finding += f". The Outlook's 10-90% range held {skill['outlook_coverage']:.0%} of seasons"
    return finding + "."


def _why_nothing_scored(result: xr.Dataset) -> str:
    from drycast_kernels.wrsi import Skill

    if (result["skill_status"] == Skill.OFTEN_NO_START).any():
        return (
            "Nothing can be scored: wherever there are data, over a third of the seasons have no "
            "start. Check that --window covers the rains, and the units of the rain."
        )
    return (
        "Nothing can be scored: no place has rain, RefET, WHC and a long enough LGP for two whole "
        "seasons. Check that the inputs cover the same area and years, without large gaps."
    )
