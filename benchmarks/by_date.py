"""The hindcast on five dates from Zarr to Zarr, by cell and by district, at ten times the cells.

The weather is synthetic. Each figure comes from a fresh process. Needs 6 GB of disk, and Linux.
"""

import resource
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

import drycast
from drycast import catalog
from drycast.cube.space import Zones
from drycast.io.store import write_store
from measure import show
from scale import INPUTS, apart, generate, weather

REGION = "east-africa"
CROP = {"whc": 100, "lgp": 12, "crop": "maize", "window": (4, 33), "seasons": (1981, 2019)}
DATES = "02-01", "04-01", "05-01", "06-01", "07-01"


def districts() -> Zones:
    """300 boxes that fill the region."""
    west, south, east, north = catalog.region(REGION).bbox
    lon, lat = np.meshgrid(np.linspace(west, east, 16), np.linspace(south, north, 21))
    boxes = shapely.box(lon[:-1, :-1], lat[:-1, :-1], lon[1:, 1:], lat[1:, 1:]).ravel()
    return Zones([str(n) for n in range(len(boxes))], list(boxes))


def work(name: str, folder: Path) -> tuple[float, float]:
    """CPU seconds, and GiB at the peak."""

    def product(*cubes):
        if name == "by lead":
            return drycast.hindcast(*cubes, **CROP)
        zones = districts() if name == "by district" else None
        found = drycast.hindcast_by_date(*cubes, **CROP, issued=DATES, zones=zones)
        return found.compute() if zones else found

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
        cells = [apart(generate, x, REGION, 0.17 / 10 ** (n / 2)) for n, x in enumerate(folders)]
        print(f"From {cells[0]:,} to {cells[1]:,} cells")
        plain, _ = apart(work, "by lead", folders[1])
        for name, target in (("by cell", "2 at most"), ("by district", "")):
            (_, small), (cost, large) = (apart(work, name, folder) for folder in folders)
            show(f"Five dates {name}: CPU over the hindcast by lead", cost / plain, "times", target)
            show(f"  peak memory ({large:.2f} GiB)", large / small, "times", "1.3 at most")


if __name__ == "__main__":
    main()
