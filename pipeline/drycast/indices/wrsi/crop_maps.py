"""Soil capacity, growing period and usual start: a number, or a map on any grid."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import xarray as xr

from drycast.cube import as_map, on_places, parameter, parse_depth
from drycast.cube.space import Method
from drycast.errors import DrycastError, warn
from drycast_kernels.wrsi import MOST_EARLY, MOST_LATE

Map = float | xr.DataArray
Lgp = Map | Literal["auto"]
UsualStart = Map | Literal["auto"]

_LEAST_CAPACITY = 3  # mm; less is metres, or a fraction of the volume
_BYTE_FILL = 255
_NO_START_CODE = 60  # in GeoWRSI's maps of the usual start


def soil_capacity(whc: Map, like: xr.DataArray, name: str = "WHC") -> xr.DataArray:
    """WHC in mm. Zeros in a map are water or rock, and mask their cells."""
    units = str(getattr(whc, "attrs", {}).get("units") or "mm")
    depth = parse_depth(units)
    if depth is None or depth.per:
        raise DrycastError(
            f"The {name} map is in {units!r}, not a depth. Give it in mm of water or, if it is, "
            f"say so: --units {name.lower()}=mm."
        )
    fix = "Give the soil's water holding capacity in mm, above 0, such as 100."
    found = _on_grid(whc, like, name, "mean", fix, lambda x: x * depth.mm, 1e-6, 2000)
    if found.chunks is None and found.max() < _LEAST_CAPACITY:
        raise DrycastError(f"The {name} is at most {found.max().item():g} mm, too little. {fix}")
    return found.assign_attrs(long_name="water holding capacity", units="mm")


def stated_lgp(lgp: Lgp, like: xr.DataArray) -> xr.DataArray | None:
    """LGP in whole dekads, or None for "auto". A map may be in days if its units say so."""
    if isinstance(lgp, str) and lgp == "auto":
        return None
    days = str(getattr(lgp, "attrs", {}).get("units", "")).lower() in ("d", "day", "days")
    fix = "Give the growing period in whole dekads, 1 to 36, such as 12, or 'auto'."
    if isinstance(lgp, str) or (not isinstance(lgp, xr.DataArray) and lgp % 1):
        raise DrycastError(f"The LGP cannot be {lgp!r}. {fix}")

    def in_dekads(values: Any) -> Any:
        dekads = values * (36 / 365) if days else np.where(values == _BYTE_FILL, 0, values)
        return np.floor(dekads + 0.5)

    return _on_grid(lgp, like, "LGP", "nearest", fix, in_dekads, 1, 36)


def stated_start(
    usual: UsualStart | None, like: xr.DataArray, window: tuple[int, int]
) -> xr.DataArray | None:
    """The usual start in dekads after the window opens, or shortly before; None for "auto"."""
    if usual is None:
        return xr.DataArray(np.float32(np.nan))
    fix = "Give the usual start as a dekad of the year, 1 to 36, or 'auto'."
    if isinstance(usual, str):
        if usual != "auto":
            raise DrycastError(f"The usual start cannot be {usual!r}. {fix}")
        return None

    def uncoded(values: Any) -> Any:
        return np.where(np.isin(values, (_NO_START_CODE, _BYTE_FILL)), 0, np.round(values))

    after = (_on_grid(usual, like, "usual start", "nearest", fix, uncoded, 1, 36) - window[0]) % 36
    length = (window[1] - window[0]) % 36 + 1
    after = after.where(after < (length + 36) / 2, after - 36)
    outside = (after - MOST_EARLY >= length) | (after + MOST_LATE < 0)
    if outside.chunks is None and outside.any():
        said = f"The usual start lies too far from the window {window[0]}-{window[1]}"
        if (outside | after.isnull()).all():
            raise DrycastError(f"{said} for any season to start. Check both.")
        warn(f"{said} in some cells, so it sets no limits there.")
    return after.where(~outside)


def _on_grid(
    value: Map,
    like: xr.DataArray,
    name: str,
    method: Method,
    fix: str,
    convert: Callable[[Any], Any],
    low: float,
    high: float,
) -> xr.DataArray:
    """Converted, checked and with zeros masked, all before any regridding can mix them in."""

    def clean(values: Any) -> Any:
        values = np.asarray(convert(values), np.float32)
        wrong = values[(values != 0) & ((values < low) | (values > high))]
        if wrong.size:
            raise DrycastError(f"The {name} cannot be {wrong.flat[0]:g}. {fix}")
        return np.where(values == 0, np.float32(np.nan), values)

    label = f"The {name} map"
    if isinstance(value, xr.DataArray):
        given = as_map(value, label)
    else:
        given = parameter(value, like, name)
    cleaned = xr.apply_ufunc(clean, given.variable, dask="parallelized", output_dtypes=[np.float32])
    found = on_places(given.copy(deep=False, data=cleaned.data), like, label, method=method)
    if found.chunks is None and found.isnull().all():
        if given.ndim:
            raise DrycastError(f"{label} has no value above 0 here. {fix}")
        raise DrycastError(f"The {name} cannot be {value}. {fix}")
    return found
