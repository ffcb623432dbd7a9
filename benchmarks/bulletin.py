"""The size of a bulletin for southern Africa at 0.05 degrees, with 400 districts.

The synthetic rain is white noise, which compresses worst, and each district has a ragged border of
thousands of points. Needs 3 GB of temporary disk.
"""

import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely

from drycast import catalog
from drycast.cli import main
from drycast.cube import LAND
from drycast.io.store.writing import write_store
from measure import show
from scale import weather

REGION = "southern-africa"


def write_districts(path: Path, count: int = 400) -> None:
    rng, bbox = np.random.default_rng(0), catalog.region(REGION).bbox
    seats = shapely.multipoints(rng.uniform(bbox[:2], bbox[2:], (count, 2)))
    cells = shapely.clip_by_rect(shapely.get_parts(shapely.voronoi_polygons(seats)), *bbox)
    ragged = shapely.transform(
        shapely.segmentize(cells, 0.004),
        lambda xy: xy + sum(np.sin(k * xy[:, ::-1] + k) / (3 * k) for k in (5, 17, 53, 170)),
    )
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"Synthetic {n}"},
            "geometry": x.__geo_interface__,
        }
        for n, x in enumerate(ragged, 1)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def measure(folder: Path) -> None:
    rain, zones, out = folder / "rain.zarr", folder / "districts.geojson", folder / "bulletin"
    if not rain.exists():
        cube = weather(REGION, 0.05)[0]
        land = shapely.contains_xy(LAND.buffer(1.7), *np.meshgrid(cube["lon"], cube["lat"]))
        write_store(cube.where(land).to_dataset(name="precip"), rain, kind="cube")
        show("cells of land", land.sum())
    write_districts(zones)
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
