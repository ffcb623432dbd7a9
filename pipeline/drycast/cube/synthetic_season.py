"""What the demo adds to its synthetic weather: a drought, districts and their harvests."""

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from drycast.cube.space import Zones
from drycast.cube.synthetic import LAND
from drycast.cube.time import step_number, time_axis

_ADDED_DEKADS, _DRY_DEKADS = 5, 14
_DISTRICTS = 60


def with_drought(weather: xr.Dataset) -> xr.Dataset:
    """On to 20 February, with rains that fade from October in the middle of the region."""
    cubes = weather[["precip", "refet"]]
    added = cubes.isel(time=slice(_ADDED_DEKADS))  # the weather of its first year
    last = int(step_number(weather["time"].values[-1], "dekad"))
    added["time"] = time_axis(last + 1, last + added.sizes["time"], "dekad")
    cubes = xr.concat([cubes, added], "time")
    reach = ((weather["lon"] - 29) / 11) ** 2 + ((weather["lat"] + 18) / 8) ** 2
    depth = xr.DataArray(np.linspace(0.35, 0.97, _DRY_DEKADS)[-cubes.sizes["time"] :], dims="time")
    dryness = (depth * np.exp(-(reach**2))).transpose("time", "lat", "lon").values
    cubes["precip"].values[-len(depth) :] *= 1 - dryness
    cubes["refet"].values[-len(depth) :] *= 1 + 0.25 * dryness
    return cubes.assign(whc=weather["whc"])


def synthetic_districts() -> Zones:
    """Of like size, numbered from the north."""
    land = shapely.clip_by_rect(LAND, -180, -90, 180, -6)
    west, south, east, north = land.bounds
    points = np.random.default_rng(0).uniform((west, south), (east, north), (8 * _DISTRICTS, 2))
    seats = shapely.points(points[shapely.contains_xy(land, points)][:_DISTRICTS])
    for _ in range(4):  # Lloyd's relaxation
        cells = shapely.voronoi_polygons(shapely.multipoints(seats), extend_to=land)
        shapes = shapely.intersection(shapely.get_parts(cells), land)
        seats = shapely.centroid(shapes)
    shapes = shapely.set_precision(shapes[np.argsort(-shapely.get_y(seats))], 0.001)
    return Zones([f"Synthetic {n + 1:02d}" for n in range(len(shapes))], list(shapes))


def synthetic_yields(wrsi: xr.DataArray, seed: int) -> pd.DataFrame:
    """A rising trend, times a response to `wrsi` over `season` and `district`, times noise."""
    rng, met = np.random.default_rng(seed), wrsi.transpose("district", "season").to_pandas() / 100
    years, each = np.arange(met.shape[1]), (len(met), 1)
    trend = rng.uniform(1.2, 2.2, each) * (1 + rng.uniform(0.005, 0.02, each) * years)
    yields = trend * (0.1 + 0.9 * met**1.5) * rng.lognormal(0, 0.08, met.shape)
    areas = rng.uniform(4e4, 2e5, each) * met.mean(axis=1).to_numpy()[:, None] ** 2 + 1000
    areas = areas * (1 + 0.01 * years) * rng.lognormal(0, 0.04, met.shape)
    columns = {
        "district": met.index.repeat(len(years)),
        "harvest_year": np.tile(met.columns + 1, len(met)),
        "yield (t/ha)": np.ravel(yields).round(2),
        "area (ha)": areas.ravel().round(-2),
    }
    table = pd.DataFrame(columns).dropna().astype({"area (ha)": int})
    return table.assign(note="synthetic")
