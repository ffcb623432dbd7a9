"""GRIB 1 and 2, through ecCodes. A message is one map, and no index is written beside the file."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.conventions import lead_bounds
from drycast.cube.time import DAY, dates_at, minutes_of
from drycast.errors import DrycastError
from drycast.io.readers import limits
from drycast.io.readers.grids.layers import Layers, Read, Window
from drycast.io.readers.kinds import damaged
from drycast.io.readers.reading import Reading, choose_variable

_LOCK = threading.RLock()  # not every build of ecCodes is thread-safe
MISSING = 1e30
_CELL = "iDirectionIncrementInDegrees"
_MONTHLY_STREAMS = {"moda": "avgad", "edmo": "avgad", "mnth": "avgas", "edmm": "avgas"}


class _Message(NamedTuple):
    offset: int
    # What tells variables apart. All but the first are added to a name only where they must be.
    kind: tuple[str, ...]
    issued: np.datetime64
    valid: np.datetime64
    share: float  # of the time between those two that the value stands for
    preliminary: bool
    grid: str


def load_eccodes(label: str) -> Any:
    try:
        import eccodes  # noqa: PLC0415 (an extra)
    except (ImportError, RuntimeError) as error:  # the second, if its library is not found
        raise DrycastError(
            f"{label} is GRIB, and reading that needs ecCodes. Install drycast with its grib "
            "extra, or run: pip install eccodes"
        ) from error
    return eccodes


@contextmanager
def open_grib(path: Path, reading: Reading, label: str) -> Iterator[tuple[Layers, Read]]:
    codes, status = load_eccodes(label), path.stat()
    try:
        variables = _variables(codes, path, (status.st_size, status.st_mtime_ns))
        name = choose_variable(variables, reading.variable, label, reading.purpose)
        yield _describe(codes, path, name, variables[name], label)
    except DrycastError:
        raise
    except (codes.GribInternalError, ValueError) as error:
        raise damaged(label, error) from error


@contextmanager
def next_message(codes: Any, file: Any, *, headers_only: bool = False) -> Iterator[Any]:
    """The next message of the file, or None at its end."""
    with _LOCK:
        handle = codes.codes_grib_new_from_file(file, headers_only)
        try:
            yield handle
        finally:
            if handle is not None:
                codes.codes_release(handle)


@contextmanager
def message_at(codes: Any, path: Path, offset: int) -> Iterator[Any]:
    with path.open("rb", buffering=0) as file:
        file.seek(offset)
        with next_message(codes, file) as handle:
            yield handle


@lru_cache(maxsize=64)  # every block of a cube opens the file again
def _variables(codes: Any, path: Path, stamp: object) -> dict[str, list[_Message]]:
    kinds: dict[tuple[str, ...], list[_Message]] = {}
    with path.open("rb") as file:
        while True:
            with next_message(codes, file, headers_only=True) as handle:
                if handle is None:
                    break
                message = _message(codes, handle)
            kinds.setdefault(message.kind, []).append(message)
    return {_name(kind, list(kinds)): messages for kind, messages in kinds.items()}


def _name(kind: tuple[str, ...], kinds: list[tuple[str, ...]]) -> str:
    """tp alone, but t_850 beside t_500."""
    namesakes = [other for other in kinds if other[0] == kind[0]]
    telling = [x for n, x in enumerate(kind) if not n or any(other[n] != x for other in namesakes)]
    return "_".join(telling)


def _message(codes: Any, handle: Any) -> _Message:
    def text(key: str) -> str:
        return str(codes.codes_get(handle, key, str)) if codes.codes_is_defined(handle, key) else ""

    def moment(prefix: str) -> np.datetime64:
        day, time = (codes.codes_get(handle, prefix + key, int) for key in ("Date", "Time"))
        year, month, day = day // 10000, day // 100 % 100, day % 100
        return np.datetime64(f"{year:04}-{month:02}-{day:02}T{time // 100:02}:{time % 100:02}")

    start, end = (codes.codes_get(handle, key, float) for key in ("startStep", "endStep"))
    name = next((x for x in map(text, ("cfVarName", "shortName")) if x != "unknown"), "unknown")
    return _Message(
        offset=int(codes.codes_get(handle, "offset", float)),
        kind=(name, *map(text, ("typeOfLevel", "level", "stepType", "number"))),
        issued=moment("data"),
        valid=moment("validity"),
        share=1 - start / end if end else 0,
        preliminary=text("expver") == "0005",
        grid=text("md5GridSection"),
    )


def _describe(
    codes: Any, path: Path, name: str, messages: list[_Message], label: str
) -> tuple[Layers, Read]:
    if len({message.grid for message in messages}) > 1:
        raise DrycastError(f"{label} holds {name} on several grids. Give a file with one grid.")
    with message_at(codes, path, messages[0].offset) as handle:
        attrs = attrs_of(codes, handle)
        cells, coords = grid_of(codes, handle, label)
    limits.check_shape((len(messages), *cells.shape), label)

    def read(window: Window) -> NDArray[Any]:
        wanted, maps = cells[window[1:]], []
        for message in messages[window[0]]:
            with message_at(codes, path, message.offset) as handle:
                codes.codes_set(handle, "missingValue", MISSING)
                maps.append(codes.codes_get_values(handle)[wanted].astype(np.float32))
        return np.stack(maps)

    dates = np.array([message.valid for message in messages])
    issued = minutes_of(np.array([message.issued for message in messages]))
    if attrs["GRIB_stepType"] in _MONTHLY_STREAMS.values():  # dated by the evening before, perhaps
        dates = np.maximum(dates, dates_at(issued + DAY // 2, dates).astype("datetime64[M]"))
    leads = minutes_of(dates) - issued
    lengths = np.round(leads * [message.share for message in messages]).astype(np.int64)
    layers = Layers(
        name=name,
        count=len(messages),
        dates=dates,
        bounds=lead_bounds(name, attrs, issued, leads, lengths),
        preliminary=np.array([x.preliminary for x in messages]) if "expver" in attrs else None,
        sizes={dim: coord.size for dim, coord in coords.items()},
        coords=coords,
        attrs=attrs,
        fill=(MISSING,),
        chunk_cells=cells.size,
    )
    return layers, read


def attrs_of(codes: Any, handle: Any) -> dict[str, Any]:
    """As cfgrib and the Climate Data Store name them."""
    keys = {"units": "units", "name": "long_name", "expver": "expver", "marsStream": "stream"}
    keys |= {key: f"GRIB_{key}" for key in ("shortName", "stepType")}
    found = [key for key in keys if codes.codes_is_defined(handle, key)]
    attrs = {keys[key]: codes.codes_get(handle, key, str) for key in found}
    if codes.codes_is_defined(handle, _CELL):
        attrs[f"GRIB_{_CELL}"] = codes.codes_get(handle, _CELL, float)
    if monthly := _MONTHLY_STREAMS.get(attrs.pop("stream", "")):
        attrs["GRIB_stepType"] = monthly
    return attrs | {"units": "" if attrs["units"] == "unknown" else attrs["units"]}


def grid_of(
    codes: Any, handle: Any, label: str
) -> tuple[NDArray[np.int64], dict[str, xr.Variable]]:
    """Where each row and column lies among a message's values, and their coordinates."""
    kind = codes.codes_get(handle, "gridType")
    if kind not in ("regular_ll", "regular_gg"):
        raise DrycastError(
            f"{label} is on a {kind} grid, not a regular one of latitude and longitude. Ask its "
            "publisher for a regular grid, or regrid it, for example with cdo remapcon."
        )
    rows, columns = (codes.codes_get(handle, key, int) for key in ("Nj", "Ni"))
    limits.check_shape((rows, columns), label, limits.MOST_IN_MEMORY)
    flat = np.arange(rows * columns)
    by_column = codes.codes_get(handle, "jPointsAreConsecutive")
    cells = flat.reshape(columns, rows).T if by_column else flat.reshape(rows, columns)
    lat, lon = (codes.codes_get_array(handle, key) for key in ("latitudes", "longitudes"))
    return cells, {
        "lat": xr.Variable("lat", lat[cells[:, 0]]),
        "lon": xr.Variable("lon", lon[cells[0]]),
    }
