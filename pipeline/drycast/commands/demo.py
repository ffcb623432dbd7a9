"""`drycast demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from pydantic import Field

import drycast
from drycast import commands, cube, io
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

    def check_output(self) -> None:
        io.store.require_folder(self.out)
        if self._inputs.exists() and not (self._inputs / _README).exists():
            raise DrycastError(f"{self._inputs} was not made by the demo. Choose another --out.")
        io.store.require_room(self._inputs, _plan())
        self._hindcast().check_output()

    def run(self) -> None:
        log.info("Generating 39 seasons of synthetic weather")
        weather = drycast.synthetic_weather(resolution=self.resolution, seed=self.seed)
        with io.store.output_folder(self._inputs, _plan()) as folder:  # the earlier cubes go too
            folder.path(_README).write_text(cube.NOTE + "\n")
            reports.demo.write_weather(weather, folder)
        for name, within in (("precip", "rain/"), ("refet", "refet/")):
            files = [str(self._inputs / x) for x in folder.names if x.startswith(within)]
            commands.Ingest(files=files, out=self._inputs / f"{name}.zarr").execute()
        self._hindcast().execute()

    @property
    def _inputs(self) -> Path:
        return self.out / "inputs"

    def _hindcast(self) -> commands.Hindcast:
        return commands.Hindcast(
            precip=[str(self._inputs / "precip.zarr")],
            refet=[str(self._inputs / "refet.zarr")],
            whc=str(self._inputs / "whc.tif"),
            lgp="12",
            crop="maize",
            window=(25, 15),
            seasons=(1981, 2019),
            boundaries=str(self._inputs / "coast.geojson"),
            title="Synthetic southern Africa",
            out=self.out,
        )


def _plan() -> io.store.Plan:
    rasters = ["rain/synthetic-rain.#.#.#.tif", "refet/synthetic-refet.#.nc", "whc.tif"]
    names = [_README, "coast.geojson", "{precip,refet}.zarr", *rasters]
    return io.store.Plan("demo", names, recognises=_is_unlisted_and_synthetic)


def _is_unlisted_and_synthetic(path: Path) -> bool:
    """No manifest lists the cubes, nor the files of the first release's demo."""
    if path.suffix == ".zarr":
        files = io.store.Ledger.read(path).files.values() if io.store.store_attrs(path) else ()
        return bool(files) and all(file["name"].startswith("synthetic-") for file in files)
    inputs = path.parent if path.parent.name == "inputs" else path.parent.parent
    listed = (inputs / io.store.MANIFEST).exists()
    return not listed and path.is_file() and b"synthetic" in path.read_bytes().lower()
