"""The named places that a bulletin speaks of: districts, stations, or parts of the area."""

import warnings
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
import shapely
import xarray as xr

from drycast.cube import Districts
from drycast.cube.space import Data, Zones, cell_area, cell_edges, is_grid, is_regular, joined
from drycast.errors import DrycastError, DrycastWarning

_COMPASS = (
    ("south-west", "south", "south-east"),
    ("west", "centre", "east"),
    ("north-west", "north", "north-east"),
)
_NAMED_LAND = 0.9  # of the land with data, for borders to name it
_LEAST_COVERED = 0.5  # of what lies within a border


@dataclass(frozen=True)
class Regions:
    kind: Literal["district", "station", "part"]
    districts: Districts  # under labels that differ even where names do not
    names: dict[str, str]  # by label
    shapes: dict[str, Any]  # likewise, if they are to be drawn

    @classmethod
    def of_zones(cls, like: xr.DataArray, zones: Zones, cropland: xr.DataArray | None) -> Self:
        labels = _labels(zones)
        districts = Districts(Zones(labels, zones.geometries), like, cropland)
        names, shapes = (dict(zip(labels, x, strict=True)) for x in zones)
        return cls("district", districts, names, shapes)

    @classmethod
    def of_stations(cls, like: xr.DataArray) -> Self:
        districts = Districts(None, cls.placed(like), None)
        return cls("station", districts, {x: x for x in districts.on_grid["district"].values}, {})

    @classmethod
    def of_parts(cls, land: xr.DataArray, borders: Zones | None) -> Self:
        """By the borders' names, if they divide up the `land`, or else by the compass."""
        like = cls.placed(land)
        with warnings.catch_warnings(action="ignore", category=DrycastWarning):  # of empty parts
            named = _named(like, joined(borders)) if borders and is_regular(land) else None
            districts = named or Districts(_compass(like), like, None)
        return cls("part", districts, {x: x for x in districts.on_grid["district"].values}, {})

    @staticmethod
    def placed(data: Data) -> Data:
        """As `Districts` takes it: a single series as a station, and an uneven grid as even."""
        if not is_grid(data):
            if "station" in data.dims:
                return data
            return data.expand_dims(
                "station" if "station" in data.coords else {"station": ["series"]}
            )
        if is_regular(xr.broadcast(data["lat"], data["lon"])[0]):
            return data
        ends = {dim: data[dim].values[[0, -1]] for dim in ("lat", "lon")}
        return data.assign_coords(
            {x: np.linspace(a, b, data.sizes[x]) for x, (a, b) in ends.items()}
        )


def _labels(zones: Zones) -> list[str]:
    """Districts that share a name are told apart by where they are."""
    count, seen, labels = Counter(zones.names), Counter[str](), []
    for name, shape in zip(*zones, strict=True):
        if count[name] > 1 and not shape.is_empty:
            lon, lat = shapely.get_coordinates(shape.centroid)[0]
            name = (
                f"{name} ({abs(lat):.1f}°{'NS'[int(lat < 0)]} {abs(lon):.1f}°{'EW'[int(lon < 0)]})"
            )
        seen[name] += 1
        labels.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return labels


def _named(land: xr.DataArray, borders: Zones) -> Districts | None:
    try:
        districts = Districts(borders, land, None)
    except DrycastError:  # they lie elsewhere
        return None
    # A strip along a country's border must not speak for the country.
    own = districts.total(land)
    own = own[own / districts.total(xr.ones_like(land)) * districts.on_grid >= _LEAST_COVERED]
    shares = own.values / float((land * cell_area(land)).sum())
    if not (_NAMED_LAND <= shares.sum() <= 1 / _NAMED_LAND and shares.max() < _NAMED_LAND):
        return None
    shapes, names = dict(zip(*borders, strict=True)), own["district"].values.tolist()
    return Districts(Zones(names, [shapes[name] for name in names]), land, None)


def _compass(land: xr.DataArray) -> Zones:
    """Up to three by three boxes of whole cells, around the land."""
    bands = []
    for edges, across in zip(cell_edges(land), ("lon", "lat"), strict=True):
        held = np.flatnonzero(land.any(across).values)
        cuts = edges[np.linspace(held[0], held[-1] + 1, 4).round().astype(int)]
        bands.append([(n, a, b) for n, (a, b) in enumerate(pairwise(cuts)) if a < b])
    boxes = {
        f"the {_COMPASS[row][column]}": shapely.box(west, south, east, north)
        for row, south, north in bands[0]
        for column, west, east in bands[1]
    }
    return Zones(list(boxes), list(boxes.values()))
