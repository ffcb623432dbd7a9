"""What a result says about itself: long names, units, flags and its inputs' notes."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import unaligned
from drycast.cube.space import is_grid, mark_outside, with_crs

Attrs = Mapping[Any, Any]


def label(long_name: str, units: str = "1") -> dict[str, Any]:
    return {"long_name": long_name, "units": units}


def flag_label(flags: type[IntEnum], long_name: str) -> dict[str, Any]:
    """The attributes of a CF flag, which says why a value is missing."""
    return label(long_name) | {
        "flag_values": np.array([flag.value for flag in flags], np.int8),
        "flag_meanings": " ".join(flag.name.lower() for flag in flags),
    }


def named(values: xr.DataArray, name: str, long_name: str, units: str = "1") -> xr.DataArray:
    result = values.rename(name)
    result.attrs = label(long_name, units)
    return result


def flagged(codes: xr.DataArray, flags: type[IntEnum], long_name: str) -> xr.DataArray:
    result = codes.astype(np.int8)
    result.attrs = flag_label(flags, long_name)
    return result


def meanings(flag: xr.DataArray) -> dict[int, str]:
    """The word for each code of a CF flag."""
    return dict(zip(flag.attrs["flag_values"], flag.attrs["flag_meanings"].split(), strict=True))


def dataset(*variables: xr.DataArray) -> xr.Dataset:
    return xr.Dataset({variable.name: variable for variable in variables})


def merged(*attrs: Attrs) -> dict[str, Any]:
    """Later attributes replace earlier ones, except that every note is kept, once."""
    notes = dict.fromkeys(x["note"] for x in attrs if x.get("note"))
    said = " ".join(note for note in notes if not any(note in x and note != x for x in notes))
    rest = {key: value for x in attrs for key, value in x.items() if key != "note"}
    return rest | ({"note": said} if said else {})


def note_of(*inputs: Any) -> dict[str, Any]:
    """The attribute `note` for a result of `inputs`, if any of them has one."""
    arrays = (x for x in inputs if isinstance(x, xr.DataArray | xr.Dataset))
    return merged(*({"note": x.attrs.get("note")} for x in arrays))


def with_attrs(result: xr.Dataset, *attrs: Attrs) -> xr.Dataset:
    """`result` with these attributes. Each variable gets the note too, as it may be used alone."""
    return _described(result, {}, merged(*attrs))


def labelled(result: xr.Dataset, labels: Mapping[str, Attrs], *attrs: Attrs) -> xr.Dataset:
    """`with_attrs`, and each variable's own attributes from `labels`."""
    own = {name: labels[str(name)] for name in result.data_vars}
    return _described(result, own, merged(*attrs))


def _described(result: xr.Dataset, labels: Mapping[Any, Attrs], attrs: Attrs) -> xr.Dataset:
    result = with_crs(result) if is_grid(result) else unaligned.assign_coords(result)  # a copy
    result.attrs = attrs
    note = note_of(result)
    for name, values in unaligned.data_vars(result).items():
        values.attrs = {**labels.get(name, values.attrs), **note}
    mark_outside(result)
    return result
