"""What regression weights add to a hindcast, and how that grows with the cells.

The weather and the index are synthetic. Memory is measured in fresh processes, from Zarr to Zarr,
which needs 4 GB of temporary disk, and Linux.
"""

import resource
import shutil
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

import drycast
from drycast import catalog
from drycast.cube.time import dekad_number, first_day, time_axis
from drycast.forecasts.weights import by_regression
from drycast.io.store import write_store
from measure import apart, cpu_seconds, show
from synthetic import INPUTS, generate, weather

REGION, YEARS = "east-africa", np.arange(1981, 2020)
WINDOW = catalog.region(REGION).window
CROP = {"whc": 100, "lgp": 12, "crop": "maize", "window": WINDOW, "seasons": (1981, 2019)}


def teleconnected(precip: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """Rain that follows an index everywhere, which is the most work, and that index."""
    months = time_axis(12 * 10, 12 * 52, "month")
    state = np.random.default_rng(0).normal(size=len(months) // 24 + 1).repeat(24)[: len(months)]
    index = xr.DataArray(
        state + np.random.default_rng(1).normal(0, 0.2, len(months)), {"time": months}
    )
    wetter = np.exp(0.2 * index.reindex(time=precip["time"], method="ffill")).astype(np.float32)
    return precip.copy(data=(precip * wetter).data), index


def in_memory(resolution: float, side: int) -> None:
    precip, refet = (x[:, :side, :side].compute() for x in weather(REGION, resolution))
    precip, index = teleconnected(precip)
    dekads = dekad_number(YEARS, WINDOW[0]) + np.arange(3, 39)[:, None]
    issued = xr.DataArray(first_day(dekads, "dekad"), {"season": YEARS}, ("issue", "season"))

    def hindcast(**options: object) -> None:
        drycast.hindcast(precip, refet, **CROP, **options)

    trials = {
        "Plain hindcast": hindcast,
        "With ranges": lambda: hindcast(quantiles=(0.1, 0.5, 0.9)),
        "With regression weights and ranges": lambda: hindcast(
            weights=by_regression(precip, index)
        ),
        "The weights alone, for 36 dekads": lambda: by_regression(precip, index).tilt(issued),
    }
    print(f"{precip[0].size:,} cells of {resolution:g}°, in memory")
    plain, ranges, weighted, _ = costs = [cpu_seconds(work, 2) for work in trials.values()]
    for label, cost in zip(trials, costs, strict=True):
        show(label, 1e6 * cost / precip[0].size, "µs a cell")
    added = (weighted - ranges) / (ranges - plain)
    show("What the weights add, over what ranges add", added, "times", "1 at most")


def zarr_to_zarr(folder: Path, loaded: bool) -> tuple[float, int]:
    """GiB at the peak, and tasks."""
    precip, refet = (drycast.open_cube(folder / f"{name}.zarr") for name in INPUTS)
    precip, index = teleconnected(precip)
    weights = by_regression(precip, index)
    short = CROP | {"lgp": 4}  # one lead: sorting every lead's scenarios would take minutes
    result = drycast.hindcast(precip, refet, **short, weights=weights.load() if loaded else weights)
    write_store(result, folder / "result.zarr")
    shutil.rmtree(folder / "result.zarr")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return peak, len(result.__dask_graph__())


def ten_times() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folders = Path(scratch, "small"), Path(scratch, "large")
        cells = [apart(generate, x, REGION, 0.17 / 10 ** (n / 2)) for n, x in enumerate(folders)]
        tiles = [drycast.open_cube(x / "precip.zarr").data.npartitions for x in folders]
        print(f"From {cells[0]:,} to {cells[1]:,} cells, and {tiles[0]} to {tiles[1]} tiles")
        for label, loaded in (("In two passes, as the commands do", True), ("In one graph", False)):
            small, large = (apart(zarr_to_zarr, folder, loaded) for folder in folders)
            print(label)
            show(f"  peak memory ({large[0]:.2f} GiB)", large[0] / small[0], "times", "1.3 at most")
            show("  tasks", large[1] / small[1], "times", "as tiles")


def main() -> None:
    for resolution, side in ((0.1, 100), (0.25, 80), (1, 30)):
        in_memory(resolution, side)
    ten_times()


if __name__ == "__main__":
    main()
