"""Options of the commands that compute the cumulative deficit index."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

import drycast
from drycast import catalog, cube
from drycast.commands.options.by_district import DistrictJob
from drycast.commands.options.fields import Files, Flag, Point, Stations, YearRange
from drycast.commands.options.job import Idle
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.output import Bulletin
    from drycast.products.reports import Zoning


class DeficitJob(DistrictJob):
    """A command that starts from a crop's daily water deficit."""

    precip: Files
    """Daily rain: a store, files, a glob or a catalog name."""
    refet: Files
    """Daily reference ET, likewise, or a constant such as "5 mm/day"."""
    planting: Annotated[str, Flag("MM-DD")]
    """The first day of the season, such as 06-01."""
    days: Annotated[int, Field(ge=1, le=365), Flag("N")]
    """The length of the season."""
    crop: Annotated[str | None, Flag("NAME")] = None
    """A catalog crop, such as potato. Needed unless a region gives it."""
    effective_rain: Annotated[float, Field(gt=0, le=1), Flag("SHARE")] = 0.7
    """The share of rain that the crop can use."""
    fill_refet: YearRange = None
    """Give days without RefET its daily mean of these years. Otherwise their seasons are NaN."""
    seasons: YearRange = None
    """The years of planting to use. By default, all that the data cover."""
    point: Point = None
    """Compute and plot only the cell of a grid that holds this point."""
    station: Stations = []
    """Compute and plot only these stations of a table."""

    @property
    def on_grid(self) -> bool | None:
        whole = super().on_grid
        main = self.readings.main if whole else None
        return whole if main is None else not self.point and main.size > main.sizes["time"]

    def idle(self) -> Idle:
        yield from super().idle()
        if "refet" not in self.readings.cubes:
            yield "fill_refet", "on a constant RefET"
        if self.point:
            yield from dict.fromkeys(("zones", "zone_name", "cropland"), "with --point").items()

    def zoning(self, like: xr.DataArray, *, needed: bool = True) -> Zoning | None:
        return None if self.point else super().zoning(like, needed=needed)

    def weather(self) -> tuple[xr.DataArray, xr.DataArray | str]:
        precip = self.chosen(self.cube("precip", "precip"))
        if cube.space.is_grid(precip) and precip.size == precip.sizes["time"]:
            precip = cube.space.at_point(precip, precip.lon.item(), precip.lat.item())
        return precip, self.cube_or_constant("refet", "refet")

    def season_options(self) -> dict[str, Any]:
        crop = self.crop or (catalog.region(self.region).crop if self.region else None)
        if crop is None:
            raise DrycastError("No crop is given. Add --crop, such as potato, or --region.")
        return {"crop": crop} | self.picked("planting", "days", "effective_rain", "fill_refet")

    def deficits(self, precip: xr.DataArray, refet: xr.DataArray | str) -> xr.Dataset:
        return drycast.seasonal_deficit(
            precip, refet, seasons=self.seasons, **self.season_options()
        )

    def account_for(
        self,
        bulletin: Bulletin,
        stored: xr.Dataset,
        precip: xr.DataArray,
        refet: xr.DataArray | str,
    ) -> None:
        """Say which seasons gaps have cost, and stop if that is all of them."""
        inputs = reports.gaps.crop_weather(precip, refet, filled=bool(self.fill_refet))
        reports.cdi.lost_seasons(bulletin, stored, inputs)
        if not stored["cdi"].notnull().any():
            raise DrycastError(
                "No season has rain and RefET for all of its days, at any place. Check the area "
                "and the years, or fill gaps in RefET with --fill-refet FIRST-LAST."
            )
