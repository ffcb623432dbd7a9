"""Borders and districts: shapefiles, GeoJSON and GeoPackages, in longitude and latitude."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import pyogrio.errors
import shapely
from numpy.typing import NDArray
from pyproj import Transformer

from drycast import catalog
from drycast.cube.space import Zones
from drycast.errors import DrycastError, suggest
from drycast.io import download
from drycast.io.opening.sources import named_source
from drycast.io.readers import Part, Reading, on_disk
from drycast.io.readers.tables import Row, read_sheets
from drycast.io.remote import is_address, locate

# Name fields of GADM, OCHA, geoBoundaries and Natural Earth, finest first.
_NAME_FIELDS = (
    *(f"{name}{level}{end}" for level in "3210" for name, end in (("name_", ""), ("adm", "_en"))),
    *("shapename", "district", "name"),
)
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")


class Shapes(NamedTuple):
    geometries: NDArray[Any]
    fields: dict[str, NDArray[Any]]


def _located(name: str | os.PathLike[str]) -> Path:
    if is_address(name):
        return on_disk(locate(name))
    if Path(name).exists():
        return Path(name)
    if (source := named_source(name, "shapes")) is None:
        borders = [key for key, x in catalog.entries("sources").items() if x.format == "shapes"]
        raise DrycastError(
            f"{name} does not exist. Check the path, or name one of: {', '.join(borders)}."
        )
    return download.static_file(source)


def read_shapes(path: str | os.PathLike[str]) -> Shapes:
    """The shapes in a file, or in a catalog source such as natural-earth-countries."""
    path = _located(path)
    try:
        layers = [name for name, kind in pyogrio.list_layers(path) if kind]
        if len(layers) > 1:
            raise DrycastError(
                f"{path} has several layers ({', '.join(layers)}). Save the one you need alone."
            )
        meta, _, encoded, columns = pyogrio.raw.read(path, layer=layers[0] if layers else None)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise DrycastError(
            f"{path} cannot be read as shapes. Give a shapefile, GeoJSON or GeoPackage."
        ) from error
    geometries = shapely.from_wkb(encoded if encoded is not None else [])
    drawn = ~(shapely.is_missing(geometries) | shapely.is_empty(geometries))
    if not drawn.any():
        raise DrycastError(f"{path} holds no shapes. Check the file.")
    geometries = geometries[drawn]
    if meta["crs"]:
        to_degrees = Transformer.from_crs(meta["crs"], "EPSG:4326", always_xy=True)
        geometries = shapely.transform(
            geometries, lambda xy: np.column_stack(to_degrees.transform(xy[:, 0], xy[:, 1]))
        )
    if not np.abs(shapely.total_bounds(geometries)).max() <= 360:
        raise DrycastError(f"{path} is not in degrees and has no usable CRS. Save it with its CRS.")
    fields = {name: column[drawn] for name, column in zip(meta["fields"], columns, strict=True)}
    return Shapes(geometries, fields)


def open_zones(path: str | os.PathLike[str], *, name: str | None = None) -> Zones:
    """The polygons of a GeoJSON file, shapefile or GeoPackage, named by the field `name`.

    By default that is a usual name field, or the only text field.
    """
    shapes = read_shapes(path)
    if (shapely.get_dimensions(shapes.geometries) != 2).any():
        raise DrycastError(f"{path} holds points or lines, but districts must be polygons.")
    lower = {field.lower(): field for field in shapes.fields}
    texts = [field for field, column in shapes.fields.items() if column.dtype.kind == "O"]
    usual = [lower[field] for field in _NAME_FIELDS if field in lower]
    chosen = name or next(iter(usual or (texts if len(texts) == 1 else [])), None)
    if chosen is None and not shapes.fields:
        names = [f"district {n + 1}" for n in range(len(shapes.geometries))]
    elif chosen in shapes.fields:
        names = ["unnamed" if x is None else str(x) for x in shapes.fields[chosen]]
    else:
        cause = (
            f"has no field {name!r}" if name else "has no field that clearly names its districts"
        )
        raise DrycastError(
            f"{path} {cause}. Give one with --zone-name (in Python, name=). "
            + suggest(name or "", shapes.fields)
        )
    valid = shapely.make_valid(shapes.geometries, method="structure", keep_collapsed=False)
    return Zones(names, list(valid))


def read_zones(path: str, *, name: str | None = None) -> Zones | dict[str, list[str]]:
    """Shapes, or each zone's station names from a table. `name` is the zones' field or column."""
    if locate(path).suffix.lower() not in _TABLES:
        return open_zones(path, name=name)
    for sheet in read_sheets(Part.of(locate(path)), Reading()).values():
        if zones := _listed(sheet.rows, (name or "zone").lower()):
            return zones
    raise DrycastError(
        f"{path} is not a table of zones. Give it the columns station and {name or 'zone'}, and a "
        "row for each station."
    )


def _listed(rows: list[Row], heading: str) -> dict[str, list[str]]:
    zones: dict[str, list[str]] = {}
    header: list[str] = []
    for _, cells in rows:
        if {"station", heading} <= set(names := [cell.lower() for cell in cells]):
            header = names
        elif (row := dict(zip(header, cells, strict=False))).get(heading) and row.get("station"):
            zones.setdefault(row[heading], []).append(row["station"])
    return zones
