"""`drycast demo`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

import drycast
from drycast import commands, cube, io
from drycast.commands.options import DaskJob, Flag, Seed
from drycast.errors import DrycastError
from drycast.products import reports
from drycast.progress import log

if TYPE_CHECKING:
    from drycast.cube.space import Zones

_README = "SYNTHETIC.txt"


class Demo(DaskJob):
    """Write synthetic weather as ordinary rasters, then make a hindcast and a bulletin of it."""

    out: Annotated[Path, Flag("DIR")] = Path("drycast-demo")
    """The output folder. The bulletin goes into its folder bulletin, and the data into inputs."""
    resolution: Annotated[float, Field(ge=0.1, le=5), Flag("DEGREES")] = 0.4
    """The size of a cell."""
    seed: Seed = 0
    """Another seed gives other weather."""

    def check_output(self) -> None:
        io.store.require_folder(self.out)
        if self._inputs.exists() and not (self._inputs / _README).exists():
            raise DrycastError(f"{self._inputs} was not made by the demo. Choose another --out.")
        io.store.require_room(self._inputs, _plan())
        io.store.require_room(self._inputs, _yields_plan())
        self._hindcast().check_output()
        self._monitor().check_output()

    def run(self) -> None:
        log.info("Generating 39 seasons of synthetic weather")
        weather = drycast.synthetic_weather(resolution=self.resolution, seed=self.seed)
        weather, districts = cube.with_drought(weather), cube.synthetic_districts()
        with io.store.output_folder(self._inputs, _plan()) as folder:  # the earlier cubes go too
            folder.path(_README).write_text(cube.NOTE + "\n")
            reports.demo.write_weather(weather, folder)
            reports.demo.write_districts(districts, folder)
        for name, within in (("precip", "rain/"), ("refet", "refet/")):
            files = [str(self._inputs / x) for x in folder.names if x.startswith(within)]
            commands.Ingest(files=files, out=self._inputs / f"{name}.zarr").execute()
        self._hindcast().execute()
        self._write_yields(districts)
        self._monitor().execute()

    def _write_yields(self, districts: Zones) -> None:
        past = drycast.open_store(self.out / "hindcast.zarr")
        wrsi = past["wrsi"].fillna(0).where(past["whc"].notnull())  # no start, no harvest
        yields = cube.synthetic_yields(drycast.zone_means(wrsi, districts), self.seed)
        with io.store.output_folder(self._inputs, _yields_plan()) as folder:
            yields.to_csv(folder.path("yields.csv"), index=False)

    @property
    def _inputs(self) -> Path:
        return self.out / "inputs"

    def _crop(self) -> dict[str, Any]:
        return {
            "precip": [str(self._inputs / "precip.zarr")],
            "refet": [str(self._inputs / "refet.zarr")],
            "whc": str(self._inputs / "whc.tif"),
            "lgp": "12",
            "crop": "maize",
            "window": (25, 15),
            "boundaries": str(self._inputs / "coast.geojson"),
            "title": "Synthetic southern Africa",
        }

    def _hindcast(self) -> commands.Hindcast:
        return commands.Hindcast(**self._crop(), seasons=(1981, 2019), out=self.out)

    def _monitor(self) -> commands.Monitor:
        zones = self._inputs / "districts.geojson"
        return commands.Monitor(**self._crop(), zones=zones, out=self.out / "bulletin")


def _yields_plan() -> io.store.Plan:
    return io.store.Plan("demo yields", ["yields.csv"], recognises=_is_unlisted_and_synthetic)


def _plan() -> io.store.Plan:
    rasters = ["rain/synthetic-rain.#.#.#.tif", "refet/synthetic-refet.#.nc", "whc.tif"]
    names = [_README, "{coast,districts}.geojson", "{precip,refet}.zarr", *rasters]
    return io.store.Plan("demo", names, recognises=_is_unlisted_and_synthetic)


def _is_unlisted_and_synthetic(path: Path) -> bool:
    """No manifest lists the cubes, nor the files of the first release's demo."""
    if path.suffix == ".zarr":
        files = io.store.Ledger.read(path).files.values() if io.store.store_attrs(path) else ()
        return bool(files) and all(file["name"].startswith("synthetic-") for file in files)
    inputs = path.parent if path.parent.name == "inputs" else path.parent.parent
    listed = (inputs / io.store.MANIFEST).exists()
    return not listed and path.is_file() and b"synthetic" in path.read_bytes().lower()
