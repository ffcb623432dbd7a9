"""Opening seasonal models' files: each model's are joined, and different models kept apart."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from drycast.cube import as_runs, whole_number
from drycast.cube.conventions import Told, timing
from drycast.errors import DrycastError, warn
from drycast.io.opening.model_files import Piece, by_model
from drycast.io.opening.paths import Paths, exists, find_files, path_names
from drycast.io.readers import Part, Reading, find_parts, read_fields
from drycast.io.remote import is_address, locate


def open_model(
    paths: Paths | Mapping[str, Paths],
    *,
    variable: str | None = None,
    units: str | None = None,
    fill: float | Sequence[float] | None = None,
    start_month: int | None = None,
    leads: tuple[int, int] | None = None,
) -> xr.DataArray | dict[str, xr.DataArray]:
    """Open a seasonal model's hindcasts and forecasts, as predictors for a regression.

    The files are NetCDF, Zarr, GRIB or CPT's text, as the IRI Data Library, PyCPT and Copernicus
    lay them out. The result is the ensemble mean over `start`, `lead` and any places: `lead` counts
    the months from the start to a period of `attrs["months"]` months, and rain is in mm for that
    period. Several models give a dict of these, by name.

    Args:
        paths: Files, folders or globs; or a mapping from each model's name to its own, where
            neither the files nor their names show which belong together.
        variable: As for `open_cube`, like `units` and `fill`. By default, the rain.
        start_month: The month in which the runs start, 1 to 12, for files that do not say.
        leads: The first and last month covered, with 0 for the start's, for files that do not say.
    """
    named = paths.items() if isinstance(paths, Mapping) else [("", paths)]
    files = [(str(name), path, None) for name, own in named for path in path_names(own)]
    models = read_models(files, start_month, leads, variable=variable, units=units, fill=fill)
    return models if len(models) > 1 else next(iter(models.values()))


def named_models(words: Sequence[str]) -> list[tuple[str, str, str | None]]:
    """The model, the path and the variable in each of such words as NAME=FILE#VARIABLE."""
    found = []
    for word in words:
        name, path, variable = "", word, None
        if (named := re.fullmatch(r"([^=/\\:]+)=(.+)", word)) and not os.path.exists(word):  # noqa: PTH110
            name, path = named.groups()
        if "#" in path and (is_address(path) or not exists(locate(path))):
            path, variable = path.rsplit("#", 1)
        found.append((name, os.path.expanduser(path), variable))  # noqa: PTH111
    return found


def read_models(
    files: Sequence[tuple[str, str, str | None]],
    start_month: int | None = None,
    leads: tuple[int, int] | None = None,
    **given: object,
) -> dict[str, xr.DataArray]:
    """`open_model` for `named_models`, always by name. `given` are fields of `Reading`."""
    told = _checked(start_month, leads)
    pieces: list[Piece] = []
    for name, path, variable in files:
        reading = Reading.of(None, **given | {"role": "precip"})
        reading = replace(reading, variable=variable or reading.variable)
        for part in find_parts(find_files(path), reading)[0]:
            pieces += _pieces(part, reading, told, name)
    if not pieces:
        raise DrycastError("No files were given. Name at least one.")
    for option, flag in zip(told._fields, ("--model-start", "--model-leads"), strict=True):
        if getattr(told, option) and not any(option in piece.needed for piece in pieces):
            warn(f"{flag} (in Python, {option}=) has no effect: the files say that themselves.")
    return by_model(pieces)


def _checked(start_month: int | None, leads: tuple[int, int] | None) -> Told:
    if start_month is not None and whole_number(start_month, "start_month", 1) > 12:
        raise DrycastError(f"start_month must be from 1 to 12, not {start_month}.")
    if leads is None:
        return Told(start_month)
    if np.shape(leads) != (2,):
        raise DrycastError(f"leads must be a first and a last month, such as (1, 3), not {leads}.")
    first = whole_number(leads[0], "The first of the leads", 0)
    return Told(start_month, (first, whole_number(leads[1], "The last of the leads", first)))


def _pieces(part: Part, reading: Reading, told: Told, name: str) -> Iterator[Piece]:
    if not (fields := read_fields(part, reading)):
        raise DrycastError(
            f"{part.label} is not a model's file. Give NetCDF, Zarr, GRIB or CPT's text, with the "
            "start of each run. Give an observed index or field to --indices, or to open_cube."
        )
    for field in fields:
        models = as_runs(field, told=told, label=part.label)
        needed = frozenset(x for x in told._fields if _needs(field, told, x))
        for model, runs in models.items():
            given = f"{name} {model}" if name and len(models) > 1 else name
            yield Piece(runs, part, given, field.attrs.get("field", ""), str(field.name), needed)


def _needs(field: xr.DataArray, told: Told, option: str) -> bool:
    try:
        timing(field, told._replace(**{option: None}), "")
    except DrycastError:
        return True
    return False
