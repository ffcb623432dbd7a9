"""The hindcast on five dates from Zarr to Zarr, by cell, by district and on to the harvest.

The weather is synthetic. Each figure comes from a fresh process. Needs 6 GB of disk, and Linux.
"""

import resource
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
import xarray as xr

import drycast
from drycast import catalog
from drycast.cube.space import Zones
from drycast.forecasts import harvest_hindcast
from drycast.io.store import write_store
from measure import apart, show
from synthetic import INPUTS, generate, weather

REGION = "east-africa"
CROP = {"whc": 100, "lgp": 12, "crop": "maize", "window": (4, 33), "seasons": (1981, 2019)}
DATES = "02-01", "04-01", "05-01", "06-01", "07-01"


def districts() -> Zones:
    """300 boxes that fill the region."""
    west, south, east, north = catalog.region(REGION).bbox
    lon, lat = np.meshgrid(np.linspace(west, east, 16), np.linspace(south, north, 21))
    boxes = shapely.box(lon[:-1, :-1], lat[:-1, :-1], lon[1:, 1:], lat[1:, 1:]).ravel()
    return Zones([str(n) for n in range(len(boxes))], list(boxes))


def harvests(replay: xr.Dataset) -> xr.Dataset:
    """Of yields that follow WRSI, so that every district has its scenarios paired with errors."""
    noise = np.random.default_rng(0).normal(0, 0.02, replay["wrsi"].shape)
    return harvest_hindcast(replay, 1 + replay["wrsi"] / 50 + noise)


def work(name: str, folder: Path) -> tuple[float, float]:
    """CPU seconds, and GiB at the peak."""

    def product(*cubes):
        if name == "by lead":
            return drycast.hindcast(*cubes, **CROP)
        if name in ("by cell", "with zone_means"):
            found = drycast.hindcast_by_date(*cubes, **CROP, issued=DATES)
            return found if name == "by cell" else drycast.zone_means(found, districts()).compute()
        found = drycast.hindcast_by_date(*cubes, **CROP, issued=DATES, zones=districts())
        return found.compute() if name == "by district" else harvests(found.compute())

    product(*weather(REGION, 2)).compute()  # to load the kernels
    began = time.process_time()
    result = product(*(drycast.open_cube(folder / f"{x}.zarr") for x in INPUTS))
    write_store(result, folder / "result.zarr")
    cost = time.process_time() - began
    shutil.rmtree(folder / "result.zarr")
    return cost, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = Path(scratch, "small"), Path(scratch, "large")
        cells = [apart(generate, x, REGION, 0.166 / 10 ** (n / 2)) for n, x in enumerate(folders)]
        print(f"From {cells[0]:,} to {cells[1]:,} cells")
        plain, _ = apart(work, "by lead", folders[1])
        beneath = 0.0
        for name in ("by cell", "with zone_means", "by district", "with harvests"):
            (_, small), (cost, large) = (apart(work, name, folder) for folder in folders)
            if beneath:
                show(f"Five dates {name}, over by cell", cost / beneath, "times", "1.5 at most")
            else:
                show(
                    "Five dates by cell, over the hindcast by lead",
                    cost / plain,
                    "times",
                    "2 at most",
                )
                beneath = cost
            show(f"  peak memory ({large:.2f} GiB)", large / small, "times", "1.3 at most")


if __name__ == "__main__":
    main()
