"""Thousands of one-date GeoTIFFs into a cube: time, memory, and the cost of one more dekad.

    python benchmarks/ingest.py [--side 500] [--files 1400] [--times 10] [--scratch DIR]

The maps are synthetic. Each trial runs in a process of its own, so that its peak memory is its
own; the clock starts after a tiny run that finishes the imports. The larger trial has `--times` as
many cells.
"""

import argparse
import multiprocessing
import resource
import shutil
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import rasterio
import rioxarray  # noqa: F401  (the rival's engine, imported before its clock starts)
import xarray as xr

from drycast.cube.time.calendar import dekad_number, first_day
from drycast.io.ingest.update import Recipe, ingest
from measure import show

DISTINCT = 36  # maps; the other files are hard links to these, which spares the disk
SOUTHERN_AFRICA = 928  # cells on a side of a square as large as that region at 0.05°


class Cost(NamedTuple):
    seconds: float
    cpu: float  # seconds over all threads, which other work on the machine disturbs less
    memory: float  # GiB at the peak


def write_maps(folder: Path, count: int, side: int) -> list[Path]:
    """Uncompressed float32 dekads of noisy rain, with a sea of undeclared -9999."""
    folder.mkdir()
    random = np.random.default_rng(0)
    days = first_day(dekad_number(1981, 1) + np.arange(count), "dekad")
    files = [folder / f"rain_{day}.tif" for day in days]
    profile = {"driver": "GTiff", "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    transform = rasterio.Affine(0.05, 0, -20, 0, -0.05, 40)
    for file in files[:DISTINCT]:
        rain = 30 * random.standard_gamma(2, (side, side), np.float32)
        rain[:, : side // 4] = -9999
        with rasterio.open(file, "w", height=side, width=side, transform=transform, **profile) as f:
            f.write(rain, 1)
    for number, file in enumerate(files[DISTINCT:]):
        file.hardlink_to(files[number % DISTINCT])
    return files


def with_drycast(files: list[Path], out: Path) -> None:
    ingest(Recipe(files=[str(file) for file in files], units="mm"), out)


def with_xarray(files: list[Path], out: Path) -> None:
    """The usual recipe, to the same chunks, with a file to a task: by default it is far slower."""
    dates = pd.DatetimeIndex([file.stem[5:] for file in files], name="time")
    data = xr.open_mfdataset(
        files, engine="rasterio", combine="nested", concat_dim=[dates], chunks=-1
    )
    data = data.squeeze("band", drop=True).drop_encoding()
    data.where(data != -9999).chunk(time=36, y=100, x=100).to_zarr(out, consolidated=False)


def _timed(work, files: list[Path], out: Path) -> Cost:
    with tempfile.TemporaryDirectory() as folder:  # libraries finish importing on first use
        work(write_maps(Path(folder) / "maps", 3, 8), Path(folder) / "first.zarr")
    start, cpu_start = time.perf_counter(), time.process_time()
    work(files, out)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu_start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(seconds, cpu, peak / (2**30 if sys.platform == "darwin" else 2**20))


def trial(label: str, work, files: list[Path], out: Path) -> Cost:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        cost = fresh.submit(_timed, work, files, out).result()
    print(
        f"  {label}: {cost.seconds:.2f} s, {cost.cpu:.2f} s of CPU, {cost.memory:.2f} GiB",
        flush=True,
    )
    return cost


def compare(label: str, a: Cost, b: Cost, target: str, *, percent: bool = False) -> None:
    scale, unit = (100, "%") if percent else (1, "times")
    show(f"  {label}, elapsed", scale * a.seconds / b.seconds, unit, target)
    show(f"  {label}, CPU", scale * a.cpu / b.cpu, unit, target)


def against_xarray(folder: Path, count: int, side: int) -> Cost:
    print(f"{count:,} GeoTIFFs of {side} x {side}")
    files = write_maps(folder / "maps", count, side)
    ours = trial("drycast", with_drycast, files, folder / "ours.zarr")
    theirs = trial("open_mfdataset", with_xarray, files, folder / "theirs.zarr")
    np.testing.assert_array_equal(
        xr.open_zarr(folder / "ours.zarr")["precip"][-3:],
        xr.open_zarr(folder / "theirs.zarr", consolidated=False)["band_data"][-3:, ::-1],
    )
    compare("speed against open_mfdataset", theirs, ours, "2")
    show("  peak memory", ours.memory, "GiB", "under 2")
    return ours


def appending(folder: Path, side: int) -> None:
    """The dekad that ends a year is the dearest to add: the other 35 are written again."""
    print(f"45 years of {side} x {side}")
    files, cube = write_maps(folder / "maps", 45 * 36, side), folder / "cube.zarr"
    build = trial("building", with_drycast, files[:-1], cube)
    append = trial("appending the last dekad of a year", with_drycast, files, cube)
    trial("a run with nothing new", with_drycast, files, cube)
    compare("appending against building", append, build, "under 5", percent=True)


def larger(folder: Path, count: int, side: int, times: float, small: Cost) -> None:
    side = round(side * times**0.5)
    needed = count * side**2 * 4
    if needed > shutil.disk_usage(folder).free:
        sys.exit(f"The larger trial needs {needed / 1e9:.0f} GB. Lower --times, or give --scratch.")
    print(f"{count:,} GeoTIFFs of {side} x {side}")
    files = write_maps(folder / "maps", count, side)
    large = trial("drycast", with_drycast, files, folder / "cube.zarr")
    compare(f"time at {times:g} times the cells", large, small, f"{times:g}")
    show(f"  peak memory at {times:g} times the cells", large.memory / small.memory, "times", "1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--side", type=int, default=500)
    parser.add_argument("--files", type=int, default=1400)
    parser.add_argument("--times", type=float, default=10, help="0 skips the larger trial")
    parser.add_argument("--scratch", type=Path)
    given, _ = parser.parse_known_args()
    with tempfile.TemporaryDirectory(dir=given.scratch) as folder:
        small = against_xarray(Path(folder), given.files, given.side)
    for side in (given.side, SOUTHERN_AFRICA):
        with tempfile.TemporaryDirectory(dir=given.scratch) as folder:
            appending(Path(folder), side)
    if given.times:
        with tempfile.TemporaryDirectory(dir=given.scratch) as folder:
            larger(Path(folder), given.files, given.side, given.times, small)


if __name__ == "__main__":
    main()
