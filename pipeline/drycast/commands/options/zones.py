"""Options that sum a grid up by district."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import drycast
from drycast.commands.options.fields import Flag
from drycast.commands.options.inputs import ReadingJob
from drycast.errors import DrycastError


class ZoneOptions(ReadingJob):
    zones: Annotated[Path | None, Flag("FILE")] = None
    """Districts to tabulate: GeoJSON, a shapefile, a GeoPackage or geoboundaries-districts#ZMB."""
    zone_name: Annotated[str | None, Flag("FIELD")] = None
    """The field that names the districts."""
    cropland: Annotated[Path | None, Flag("FILE")] = None
    """A raster of each cell's cropped share, or asap-cropland, to weigh cells in districts by."""

    def districts(self) -> dict[str, Any]:
        """The arguments `zones` and `cropland`, or none."""
        if not self.zones:
            if self.cropland or self.zone_name:
                raise DrycastError(
                    "--cropland and --zone-name describe districts. Add --zones FILE."
                )
            return {}
        return {
            "zones": drycast.open_zones(self.zones, name=self.zone_name),
            "cropland": self.map("cropland") if self.cropland else None,
        }
