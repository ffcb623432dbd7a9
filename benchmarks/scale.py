"""The thesis's whole study, and how time, memory and tasks grow with cells and seasons.

Each figure comes from a fresh process that goes from Zarr to result Zarr. The weather is synthetic
and every cell is land, which is the most work. Needs 25 GB of temporary disk, and Linux.
"""

import os
import resource
import shutil
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import dask
import xarray as xr
import zarr

import drycast
from drycast import catalog
from drycast.cube.time.calendar import dekad_number, time_axis
from drycast.io.store.writing import write_store
from measure import apart, cpu_seconds, gigabytes, show
from synthetic import INPUTS, generate, weather

REGIONS = ("west-africa", "east-africa", "southern-africa")


class Cost(NamedTuple):
    cpu: float
    wall: float
    memory: float  # GiB at the peak
    tasks: int
    disk: float  # GB written


def product(name: str, region: str, precip: xr.DataArray, refet: xr.DataArray) -> xr.Dataset:
    if name == "spi":
        return drycast.spi(precip, scale=3).to_dataset(name="spi")
    entry = catalog.region(region)
    crop = {"whc": 100, "lgp": 12, "crop": entry.crop, "window": entry.window}
    if name == "monitor":
        day = time_axis(*[dekad_number(2019, entry.window[0]) + 12] * 2, "dekad")[0]
        return drycast.outlook(precip, refet, **crop, as_of=day)
    last = precip["time"].dt.year.values[-1] - 1
    return drycast.hindcast(precip, refet, **crop, seasons=(1981, last))


def read(folder: Path) -> None:
    """The floor: decompress every tile of both stores, with Zarr alone."""
    for name in INPUTS:
        array = zarr.open_array(folder / f"{name}.zarr" / name, mode="r")
        _, rows, columns = array.chunks
        for row in range(0, array.shape[1], rows):
            for column in range(0, array.shape[2], columns):
                array[:, row : row + rows, column : column + columns]


def work(name: str, studies: dict[str, Path], cores: int) -> Cost:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
    dask.config.set(num_workers=cores)
    if name != "read":  # load the kernels first: that cost is the same for any area
        product(name, REGIONS[0], *weather(REGIONS[0], 4)).compute()
    cpu, wall, tasks, disk = time.process_time(), time.perf_counter(), 0, 0
    for region, folder in studies.items():
        if name == "read":
            read(folder)
            continue
        result = product(name, region, *(drycast.open_cube(folder / f"{x}.zarr") for x in INPUTS))
        tasks += len(result.__dask_graph__())
        write_store(result, folder / "result.zarr")
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    for folder in studies.values():
        disk += gigabytes(folder / "result.zarr")
        shutil.rmtree(folder / "result.zarr", ignore_errors=True)
    return Cost(cpu, wall, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20, tasks, disk)


def whole_study(studies: dict[str, Path], cells: int) -> None:
    print(f"The whole study: {cells:,} cells, 39 seasons, every lead; the better of two runs")
    os.sync()
    trials = ("read", 1), ("hindcast", 1), ("hindcast", 2)
    rounds = [[apart(work, name, studies, cores) for name, cores in trials] for _ in range(2)]
    floor, one, two = (min(runs, key=lambda x: x.wall) for runs in zip(*rounds, strict=True))
    show("Reading both stores", 1e6 * floor.cpu / cells, "µs a cell")
    show("Hindcast, Zarr to Zarr, on two cores", 1e6 * two.cpu / cells, "µs a cell")
    show("  its CPU time over reading", two.cpu / floor.cpu, "times", "7 at most, aiming for 5")
    show("  its elapsed time", two.wall, "s")
    show("  one core's elapsed time over that", one.wall / two.wall, "times", "1.7 at least")
    show("  its peak memory", two.memory, "GiB", "under 3")
    show("  both inputs on disk", 1e6 * sum(map(gigabytes, studies.values())) / cells, "kB a cell")
    show("  its result on disk", 1e6 * two.disk / cells, "kB a cell")


def ten_times(region: str, small: Path, large: Path, cells: tuple[int, int]) -> None:
    print(f"From {cells[0]:,} to {cells[1]:,} cells")
    os.sync()
    tiles = [
        drycast.open_cube(folder / "precip.zarr").data.npartitions for folder in (small, large)
    ]
    show("Tiles", tiles[1] / tiles[0], "times")
    for name in ("hindcast", "spi", "monitor"):
        a, b = (apart(work, name, {region: folder}, 2) for folder in (small, large))
        show(f"{name}: elapsed time", b.wall / a.wall, "times", "11 at most")
        show(
            f"{name}: peak memory ({b.memory:.2f} GiB)", b.memory / a.memory, "times", "1.3 at most"
        )
        show(f"{name}: tasks", b.tasks / a.tasks, "times", "as tiles")
        show(
            f"{name}: CPU time ({1e6 * b.disk / cells[1]:.1f} kB on disk)",
            1e6 * b.cpu / cells[1],
            "µs a cell",
        )


def by_seasons() -> None:
    print("The hindcast in memory, by the number of seasons")
    for seasons in (10, 20, 39, 78, 120):
        cubes = [cube.compute() for cube in weather(REGIONS[0], 0.3, seasons + 1)]
        cost = cpu_seconds(lambda cubes=cubes: product("hindcast", REGIONS[0], *cubes))
        show(f"{seasons} seasons", 1e6 * cost / cubes[0][0].size, "µs a cell")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        studies = {region: Path(scratch, region) for region in REGIONS}
        cells = {region: apart(generate, folder, region, 0.1) for region, folder in studies.items()}
        whole_study(studies, sum(cells.values()))
        region, large = REGIONS[1], Path(scratch, "large")
        many = apart(generate, large, region, 0.1 / 10**0.5)
        ten_times(region, studies[region], large, (cells[region], many))
    by_seasons()


if __name__ == "__main__":
    main()
