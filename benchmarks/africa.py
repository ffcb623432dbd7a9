"""The whole `monitor` command on all of Africa at 0.05 degrees: its time, memory and disk.

The weather is synthetic, and the sea counts as land. Memory is that of all the command's processes
together. Needs Linux, and 25 GB of temporary disk for 40 years.

    python benchmarks/africa.py [YEARS]
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from measure import apart, gigabytes, processor, show
from synthetic import INPUTS, generate, write_districts

AFRICA, SEASON = (-20, -40, 55, 40), "southern-africa"


def watched(folder: Path, command: str) -> tuple[float, float]:
    """Elapsed seconds, and GiB at the peak. A page that processes share is counted once."""
    start, peak = time.perf_counter(), 0
    main = psutil.Popen([sys.executable, "-m", "drycast.cli", *command.split()], cwd=folder)
    while main.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(x.memory_full_info().pss for x in (main, *main.children())))
        time.sleep(0.5)
    assert main.returncode == 0
    return time.perf_counter() - start, peak / 2**30


def prepare(folder: Path, years: int) -> int:
    write_districts(folder / "districts.geojson", SEASON, 800, 0.05, AFRICA)
    return generate(folder, SEASON, 0.05, years=years, bbox=AFRICA)


def measure(folder: Path, years: int) -> None:
    print(f"{apart(prepare, folder, years):,} cells and {years} years, on {processor()}")
    show("Both cubes on disk", sum(gigabytes(folder / f"{x}.zarr") for x in INPUTS), "GB")
    command = "monitor --precip precip.zarr --refet refet.zarr --whc 100 --lgp 12 --crop maize "
    command += "--window 25-15 --zones districts.geojson --boundaries districts.geojson --quiet"
    for label, day in (("The first bulletin", "01-20"), ("The next dekad's", "01-31")):
        seconds, memory = watched(folder, f"{command} --as-of {1980 + years}-{day} --out out")
        show(label, seconds, "s")
        show("  its peak memory", memory, "GiB", "under 4")
    show("Its folder", gigabytes(folder / "out"), "GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), int(sys.argv[1]) if len(sys.argv) > 1 else 40)
