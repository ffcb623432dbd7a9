"""The size of a bulletin for southern Africa at 0.05 degrees, with 400 districts.

The synthetic rain is white noise, which compresses worst, and each district has a ragged border of
thousands of points. Needs 3 GB of temporary disk.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely

from drycast.cli import main
from drycast.cube import LAND
from drycast.io.store.writing import write_store
from measure import show
from synthetic import weather, write_districts

REGION = "southern-africa"


def measure(folder: Path) -> None:
    rain, zones, out = folder / "rain.zarr", folder / "districts.geojson", folder / "bulletin"
    if not rain.exists():
        cube = weather(REGION, 0.05)[0]
        land = shapely.contains_xy(LAND.buffer(1.7), *np.meshgrid(cube["lon"], cube["lat"]))
        write_store(cube.where(land).to_dataset(name="precip"), rain, kind="cube")
        show("cells of land", land.sum())
    write_districts(zones, REGION, 400, 0.004)
    crop = "--refet", "5 mm/day", "--whc", 100, "--lgp", 12, "--region", REGION
    places = "--zones", zones, "--boundaries", zones
    words = "monitor", "--precip", rain, *crop, *places, "--as-of", "2020-01-31", "--out", out
    assert not main([str(word) for word in words])
    page = (out / "report.html").read_text("utf-8")
    every = re.findall(r'"every":(\d+)', page)[0]
    show("report.html", len(page.encode()) / 1e6, "MB", "under 10")
    show("the map shows one cell in", int(every), "each way")
    show("pictures within it", page.count("<img src="), f"of {len(list(out.glob('maps/*')))}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
