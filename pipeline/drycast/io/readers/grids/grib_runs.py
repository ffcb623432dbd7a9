"""The monthly means of seasonal forecasts in GRIB, as Copernicus serves them."""

from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import tokenize
from numpy.typing import NDArray

from drycast.errors import DrycastError
from drycast.io.readers.grids.grib import (
    MISSING,
    attrs_of,
    grid_of,
    load_eccodes,
    message_at,
    next_message,
)
from drycast.io.readers.kinds import damaged


class _Member(NamedTuple):
    variable: str
    model: str
    start: int  # as 19930901
    month: int  # 1 is the start's
    offset: int
    grid: str


def runs_in_grib(path: Path, label: str) -> dict[str, list[xr.DataArray]]:
    """For each variable, each model's lazy ensemble means. Other kinds of GRIB have none."""
    codes = load_eccodes(label)
    found: dict[str, list[xr.DataArray]] = {}
    try:
        for (name, _), members in groupby(sorted(_members(codes, path)), lambda x: x[:2]):
            found.setdefault(name, []).append(_model(codes, path, list(members), label))
    except codes.GribInternalError as error:
        raise damaged(label, error) from error
    return found


def _members(codes: Any, path: Path) -> list[_Member]:
    members: list[_Member] = []
    with path.open("rb") as file:
        while True:
            with next_message(codes, file, headers_only=True) as handle:
                if handle is None or not codes.codes_is_defined(handle, "forecastMonth"):
                    return members
                members.append(_member(codes, handle))


def _member(codes: Any, handle: Any) -> _Member:
    def text(key: str) -> str:
        return str(codes.codes_get(handle, key, str)) if codes.codes_is_defined(handle, key) else ""

    level = text("level") if text("typeOfLevel") == "isobaricInhPa" else ""
    return _Member(
        variable=text("shortName") + level,
        model=f"{text('centre')} {text('systemNumber')}".strip(),
        # The members of a lagged ensemble begin on different days, and share a nominal start.
        start=int(text("indexingDate") or 0) or int(text("dataDate")),
        month=int(text("forecastMonth")),
        offset=int(codes.codes_get(handle, "offset", float)),
        grid=text("md5GridSection"),
    )


def _model(codes: Any, path: Path, members: list[_Member], label: str) -> xr.DataArray:
    head = members[0]
    if len({member.grid for member in members}) > 1:
        raise DrycastError(f"{label} holds {head.variable} on several grids. Give each a file.")
    with message_at(codes, path, head.offset) as handle:
        attrs = attrs_of(codes, handle) | {"model": head.model}
        cells, coords = grid_of(codes, handle, label)
    runs = {key: [x.offset for x in own] for key, own in groupby(members, lambda x: x[2:4])}
    means = da.map_blocks(
        _mean,
        path=path,
        offsets=list(runs.values()),
        cells=cells,
        name=f"runs-{tokenize(str(path), path.stat().st_mtime_ns, head)}",
        chunks=((1,) * len(runs), *cells.shape),
        meta=np.empty((0, 0, 0), np.float32),
    )
    starts, months = zip(*runs, strict=True)
    dates = {"start": ("layer", np.array(starts)), "forecastMonth": ("layer", np.array(months))}
    return xr.DataArray(means, coords | dates, ("layer", *coords), head.variable, attrs)


def _mean(
    path: Path, offsets: list[list[int]], cells: NDArray[np.int64], block_id: Any = (0,)
) -> NDArray[np.float32]:
    codes, total, count = load_eccodes(path.name), np.zeros(cells.shape), np.zeros(cells.shape)
    for offset in offsets[block_id[0]]:
        with message_at(codes, path, offset) as handle:
            codes.codes_set(handle, "missingValue", MISSING)
            values = codes.codes_get_values(handle)[cells]
        known = values != MISSING
        total, count = total + np.where(known, values, 0), count + known
    return (total / np.where(count > 0, count, np.nan))[None].astype(np.float32)
