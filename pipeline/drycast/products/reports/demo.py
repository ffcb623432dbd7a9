"""What `drycast demo` writes for itself to read: synthetic weather as ordinary files."""

import json

import shapely
import xarray as xr

from drycast.cube import LAND, NOTE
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
    coast = {"type": "Feature", "properties": {"name": "Synthetic land"}}
    geometry = json.loads(shapely.to_geojson(LAND))
    folder.path("coast.geojson").write_text(json.dumps(coast | {"geometry": geometry}))
