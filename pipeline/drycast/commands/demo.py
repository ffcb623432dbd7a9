"""`drycast demo`."""

import json
import shutil
from pathlib import Path
from typing import Annotated

from pydantic import Field

import drycast
from drycast.commands.hindcast import Hindcast
from drycast.commands.ingest import Ingest
from drycast.commands.options import DaskJob, Flag, Seed
from drycast.errors import DrycastError
from drycast.progress import log

_README = "SYNTHETIC.txt"


class Demo(DaskJob):
    """Write synthetic weather as ordinary rasters, then ingest it and run the hindcast on it."""

    out: Annotated[Path, Flag("DIR")] = Path("drycast-demo")
    """The output folder. The rasters and cubes go into its folder inputs."""
    resolution: Annotated[float, Field(ge=0.1, le=5), Flag("DEGREES")] = 0.4
    """The size of a cell."""
    seed: Seed = 0
    """Another seed gives other weather."""

    def run(self) -> None:
        inputs = self.out / "inputs"
        if inputs.exists() and not (inputs / _README).exists():
            raise DrycastError(f"{inputs} was not made by the demo. Choose another --out.")
        log.info("Generating 39 seasons of synthetic weather")
        self._write_rasters(inputs)
        cubes = {name: inputs / f"{name}.zarr" for name in ("precip", "refet")}
        Ingest(files=[str(inputs / "rain" / "*.tif")], out=cubes["precip"]).run()
        Ingest(files=[str(inputs / "refet" / "*.nc")], out=cubes["refet"]).run()
        Hindcast(
            precip=[str(cubes["precip"])],
            refet=[str(cubes["refet"])],
            whc=str(inputs / "whc.tif"),
            lgp="12",
            crop="maize",
            window=(25, 15),
            seasons=(1981, 2019),
            boundaries=str(inputs / "coast.geojson"),
            title="Synthetic southern Africa",
            out=self.out,
        ).run()

    def _write_rasters(self, folder: Path) -> None:
        """A GeoTIFF of rain for each dekad and a NetCDF of RefET for each year."""
        import shapely

        from drycast.cube import LAND, NOTE
        from drycast.products.netcdf import write_netcdf
        from drycast.products.rasters import write_geotiff
        from drycast.progress import progress

        weather = drycast.synthetic_weather(resolution=self.resolution, seed=self.seed)
        for made in ("rain", "refet", "precip.zarr", "refet.zarr"):
            shutil.rmtree(folder / made, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _README).write_text(NOTE + "\n")
        for name in ("rain", "refet"):
            (folder / name).mkdir()
        with progress("Writing synthetic rasters", weather.sizes["time"]) as advance:
            for rain in weather["precip"]:
                day = rain["time"].values.astype("datetime64[D]").item()
                name = f"synthetic-rain.{day:%Y.%m}.{day.day // 10 + 1}.tif"
                write_geotiff(rain, folder / "rain" / name, note=NOTE)
                advance()
        for year, refet in weather[["refet"]].groupby("time.year"):
            write_netcdf(refet, folder / "refet" / f"synthetic-refet.{year}.nc")
        write_geotiff(weather["whc"], folder / "whc.tif", note=NOTE)
        coast = {"type": "Feature", "properties": {"name": "Synthetic land"}}
        geometry = json.loads(shapely.to_geojson(LAND))
        (folder / "coast.geojson").write_text(json.dumps(coast | {"geometry": geometry}))
