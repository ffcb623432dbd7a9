"""`drycast demo`."""

import shutil
from pathlib import Path
from typing import Annotated

from pydantic import Field

import drycast
from drycast import commands, cube
from drycast.commands.options import DaskJob, Flag, Seed
from drycast.errors import DrycastError
from drycast.products import reports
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
        commands.Ingest(files=[str(inputs / "rain" / "*.tif")], out=cubes["precip"]).run()
        commands.Ingest(files=[str(inputs / "refet" / "*.nc")], out=cubes["refet"]).run()
        commands.Hindcast(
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
        weather = drycast.synthetic_weather(resolution=self.resolution, seed=self.seed)
        for made in ("rain", "refet", "precip.zarr", "refet.zarr"):
            shutil.rmtree(folder / made, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _README).write_text(cube.NOTE + "\n")
        reports.demo.write_weather(weather, folder)
