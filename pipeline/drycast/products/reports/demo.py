"""What `drycast demo` writes for itself to read: synthetic weather as ordinary files."""

import json
from pathlib import Path

import xarray as xr

from drycast.cube import LAND, NOTE
from drycast.cube.space import Zones
from drycast.io.store import Folder
from drycast.products.output import write_netcdf
from drycast.products.rasters import write_geotiff
from drycast.progress import progress


def write_weather(weather: xr.Dataset, folder: Folder) -> None:
    """A GeoTIFF of rain for each dekad, a NetCDF of RefET for each year, the soil and the coast."""
    with progress("Writing synthetic rasters", weather.sizes["time"]) as advance:
        for rain in weather["precip"]:
            day = rain["time"].values.astype("datetime64[D]").item()
            name = f"synthetic-rain.{day:%Y.%m}.{day.day // 10 + 1}.tif"
            write_geotiff(rain, folder.path(f"rain/{name}"), note=NOTE)
            advance()
    for year, refet in weather[["refet"]].groupby("time.year"):
        write_netcdf(refet, folder.path(f"refet/synthetic-refet.{year}.nc"))
    write_geotiff(weather["whc"], folder.path("whc.tif"), note=NOTE)
    _write_shapes(Zones(["Synthetic land"], [LAND]), folder.path("coast.geojson"))


def write_districts(districts: Zones, folder: Folder) -> None:
    _write_shapes(districts, folder.path("districts.geojson"))


def _write_shapes(zones: Zones, path: Path) -> None:
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in zip(*zones, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
