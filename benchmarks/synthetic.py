"""The synthetic weather and districts that the benchmarks share. Every cell is land."""

import json
from pathlib import Path

import dask.array as da
import numpy as np
import shapely
import xarray as xr

from drycast import catalog
from drycast.cube.door import as_cube
from drycast.cube.space.grid import tile_chunks
from drycast.cube.time.calendar import dekad_number, time_axis
from drycast.io.store.writing import write_store

INPUTS = ("precip", "refet")


def weather(region: str, resolution: float, years: int = 40, bbox=None) -> list[xr.DataArray]:
    """Lazy rain that peaks 11 dekads into the region's window, and RefET."""
    entry = catalog.region(region)
    west, south, east, north = bbox or entry.bbox
    coords = {
        "time": time_axis(dekad_number(1981, 1), dekad_number(1980 + years, 36), "dekad"),
        "lat": np.arange(south + resolution / 2, north, resolution),
        "lon": np.arange(west + resolution / 2, east, resolution),
    }
    shape = tuple(map(len, coords.values()))
    tiles = tile_chunks(xr.Dataset(coords=coords, attrs={"step": "dekad"}))
    noise = da.random.default_rng(0).random(shape, np.float32, chunks=(-1, *tiles.values()))
    wet = np.cos(2 * np.pi * (np.arange(shape[0]) - entry.window[0] - 11) / 36).clip(0.05)
    values = -55 * wet.astype("f4")[:, None, None] * da.log1p(-noise), 55 - 15 * noise
    arrays = (xr.DataArray(x, coords, attrs={"units": "mm"}) for x in values)
    return [as_cube(array, name) for array, name in zip(arrays, INPUTS, strict=True)]


def generate(folder: Path, region: str, resolution: float, **extent) -> int:
    for name, cube in zip(INPUTS, weather(region, resolution, **extent), strict=True):
        write_store(cube.to_dataset(name=name), folder / f"{name}.zarr", kind="cube")
    return cube[0].size


def write_districts(path: Path, region: str, count: int, spacing: float, bbox=None) -> None:
    """Districts with ragged borders, whose points lie `spacing` degrees apart."""
    rng, bbox = np.random.default_rng(0), bbox or catalog.region(region).bbox
    seats = shapely.multipoints(rng.uniform(bbox[:2], bbox[2:], (count, 2)))
    cells = shapely.clip_by_rect(shapely.get_parts(shapely.voronoi_polygons(seats)), *bbox)
    ragged = shapely.transform(
        shapely.segmentize(cells, spacing),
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
