"""Options that the WRSI commands share."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any

import drycast
from drycast import catalog
from drycast.catalog import Window
from drycast.commands.options.fields import Files, Flag, NumberOrMap, YearRange
from drycast.commands.options.publishing import PlacesJob
from drycast.commands.options.weights import WeightOptions
from drycast.commands.options.zones import ZoneOptions
from drycast.errors import DrycastError, warn

if TYPE_CHECKING:
    import xarray as xr


class CropJob(PlacesJob, WeightOptions, ZoneOptions):
    precip: Files
    """Rain by dekad or finer: a store, files, a glob or a catalog name."""
    refet: Files
    """Reference ET, likewise, on any grid; or a constant such as "5 mm/day"."""
    whc: NumberOrMap
    """The soil's water holding capacity in mm: a number, a raster on any grid, or gyga-whc."""
    lgp: Annotated[str, Flag("DEKADS|FILE|auto")]
    """The length of the growing period: a number of dekads, a raster, or auto, from the climate."""
    crop: Annotated[str | None, Flag("NAME")] = None
    """A catalog crop, such as maize. By default, the region's."""
    window: Annotated[Window | None, Flag("FIRST-LAST")] = None
    """The dekads of the year in which a season may start, such as 25-15, if not the region's."""
    usual_start: Annotated[str | None, Flag("DEKAD|FILE|auto")] = None
    """Allow starts only from 2 dekads before this dekad of the year to 9 after it. With auto, that
    is the first dekad of each place's main rainy season."""
    seasons: YearRange = None
    """The past seasons to use, by the year in which the window opens. By default, all."""
    fill_refet: YearRange = None
    """Give RefET its mean of these years in its gaps, and wherever the rain begins earlier or ends
    later. The maps say so. Otherwise a gap costs its season."""

    def crop_inputs(self) -> dict[str, Any]:
        """The arguments that `hindcast`, `outlook` and `plume` share."""
        region = catalog.region(self.region) if self.region else None
        crop = self.crop or (region and region.crop)
        window = self.window or (region and region.window)
        for name, value, example in (("crop", crop, "maize"), ("window", window, "25-15")):
            if not value:
                raise DrycastError(
                    f"No {name} is given. Add --{name} {example}, or a --region that has one."
                )
        catalog.crop(str(crop))  # before any download begins
        return {
            "whc": self.number_or_map("whc"),
            "lgp": self._stated("lgp"),
            "usual_start": self._stated("usual_start") if self.usual_start else None,
            "precip": self.cube("precip", "precip"),
            "refet": self.cube_or_constant("refet", "refet"),
            "crop": crop,
            "window": window,
            "seasons": self.seasons,
            "fill_refet": self.fill_refet,
        }

    def preliminary(self) -> dict[str, str]:
        """The figures of WRSI know better whether their seasons reach the preliminary weather."""
        return {x: day for x, day in super().preliminary().items() if x not in ("rain", "RefET")}

    def _stated(self, name: str) -> float | xr.DataArray | str:
        return "auto" if getattr(self, name) == "auto" else self.number_or_map(name)

    def plume(
        self, result: xr.Dataset, inputs: dict[str, Any], place: dict[str, Any]
    ) -> xr.Dataset | None:
        """The scenarios at one `place` of a result, if it has any."""
        cell = result.sel(place)
        soil: dict[str, Any] = {name: float(cell[name]) for name in ("whc", "lgp")}
        if any(map(math.isnan, soil.values())):
            warn("A place to plot has no WHC or LGP, so it has no plume.")
            return None
        # The neighbours keep the cell size that regridding needs.
        rain = inputs["precip"]
        at = {dim: rain.indexes[dim].get_loc(value) for dim, value in place.items()}
        near = rain.isel({dim: slice(max(0, n - 1), n + 2) for dim, n in at.items()})
        plume = drycast.plume(**inputs | soil | {"precip": near}).sel(place).compute()
        if "skilful" in cell and cell["outlook"].notnull():
            plume.attrs["skilful"] = int(cell["skilful"].sel(approach="outlook"))
        return plume
