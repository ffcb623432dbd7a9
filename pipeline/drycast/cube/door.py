"""The door: whatever comes in is made into a cube here, once.

A cube is a float32 DataArray with `time` first: whole days, pentads, dekads or months, stamped on
their first day, with no gaps. Amounts are mm per step, temperatures °C and missing values NaN.
Its attributes give `units`, `step` and `quantity`. Metadata are checked at once; values are
checked as they are read, so a lazy array stays lazy.
"""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import unaligned
from drycast.cube.conventions import (
    REINTERPRETED,
    Meaning,
    Record,
    clues,
    find_fold,
    interpret,
    is_evaporation,
    on_one_axis,
    preliminary_steps,
    sample_rows,
)
from drycast.cube.plausibility import READ_AS
from drycast.cube.space import cell_size, in_degrees, standard_dims, standard_grid, take
from drycast.cube.time import STEPS, Numbers, Step, decode_time, fill_gaps, to_real_days, to_step
from drycast.cube.units import AMOUNTS, Quantity, guess_quantity, require_clear_scale, step_in_units
from drycast.cube.values import Cleaning, clean_values, mask_fills
from drycast.errors import DrycastError, MissingUnits, warn

# Where the data came from, and what every product made from them must say.
PROVENANCE = ("source", "note")
_PASSED = "drycast_passed_the_door"
_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset"}
_UNITS = {"precip": "mm", "refet": "mm", "temperature": "degC"}
_LONG_NAMES = {"precip": "precipitation", "refet": "reference evapotranspiration"}


def as_cube(
    data: xr.DataArray,
    quantity: Quantity | None = None,
    *,
    step: Step | None = None,
    native: Step | None = None,
    label: str | None = None,
    role: str | None = None,
) -> xr.DataArray:
    """Any ordinary DataArray as a cube of `quantity`, aggregated to `step` if that is given.

    `native` is the data's own step where the caller knows it; otherwise the dates tell.
    `label` names the data in messages. Only the quantity "other" may lack units.
    Hours become days: their minimum or maximum if the `role` is "tmin" or "tmax".
    """
    label = label or _label(data, quantity)
    if _is_vouched_for(data, quantity):
        return vouched_for(to_step(data, step, label)) if step else data
    given = _numbers(data, label)
    fold = find_fold(given, label)
    data = _standard(on_one_axis(given, fold) if fold else given, label)
    if "time" not in data.dims:
        raise DrycastError(
            f"{label} has no time dimension (it has {', '.join(map(str, data.dims)) or 'none'}). "
            "Give a record with a dimension of dates named time."
        )
    units, quantity = stated_units(data, quantity, label)
    record = Record(
        label=label,
        name=str(data.name),
        attrs=data.attrs | clues(given, fold),
        quantity=quantity,
        role=role,
        dates=decode_time(unaligned.variable(data, "time"), label),
        bounds=fold.bounds if fold else None,
        preliminary=preliminary_steps(data),
        step=native,
        hint=stated_step(data.attrs),
        cell=cell_size(data),
        peek=None if unaligned.is_lazy(data.variable) else partial(_peek, data.variable),
    )
    meaning = interpret(record)
    for note in meaning.notes:
        warn(note)
    # What `open_cube` returned is judged as its files are read, when their units are still known.
    judged = READ_AS in data.encoding and (units, quantity) == ("mm", data.attrs.get("quantity"))
    cleaning = Cleaning(meaning.units, quantity, meaning.step, label)
    cube = clean_values(_in_steps(data, meaning), cleaning, judging=not judged)
    if calendar := meaning.order.attrs.get("model_calendar"):
        cube = to_real_days(cube, calendar, amount=quantity in AMOUNTS)
    cube = fill_gaps(cube, meaning.step, label)
    cube.name = data.name
    cube.attrs = cube_attrs(data, meaning.units, quantity, meaning.step)
    cube = to_step(cube, step, label) if step else cube
    kept = {key: data.encoding[key] for key in (READ_AS, REINTERPRETED) if key in data.encoding}
    cube.encoding = kept if judged else meaning.encoding
    return cube


def _peek(values: xr.Variable, layers: Numbers) -> Any:
    rows = (sample_rows(values.shape[1]),) if values.ndim > 1 else ()
    return mask_fills(values[(layers, *rows)].values)


def _in_steps(data: xr.DataArray, meaning: Meaning) -> xr.DataArray:
    """`data` in time order, with one value for each step."""
    order = meaning.order
    if meaning.days is None:
        steps = take(data, "time", order.values)
        steps = steps.drop_vars("expver") if "expver" in steps.coords else steps
        new = [name for name in order.coords if name == "time" or name not in data.coords]
        return unaligned.assign_coords(steps, unaligned.coords_of(order, new))
    hours = xr.apply_ufunc(mask_fills, data.variable, dask="parallelized", output_dtypes=["f4"])
    places = {name: c for name, c in data.coords.variables.items() if "time" not in c.dims}
    days = meaning.days[order.values].of(hours.data)
    return xr.DataArray(days, places, data.dims).assign_coords(order.coords)


def vouched_for(cube: xr.DataArray) -> xr.DataArray:
    """A cube that has passed the door, marked so that it is not checked again.

    It is for a command, which knows that nobody will change the values in place. The mark is in
    the encoding, which xarray keeps through selections and drops in arithmetic.
    """
    marked = unaligned.copy(cube)
    marked.encoding = cube.encoding | {_PASSED: True}
    return marked


def unvouched(cube: xr.DataArray) -> xr.DataArray:
    """A cube for a user, who may do anything with it."""
    cube.encoding.pop(_PASSED, None)
    return cube


def _is_vouched_for(data: Any, quantity: Quantity | None) -> bool:
    passed = _PASSED in getattr(data, "encoding", {}) and "time" in data.dims
    return passed and quantity in (None, data.attrs.get("quantity"))


def stated_units(data: xr.DataArray, quantity: Quantity | None, label: str) -> tuple[str, Quantity]:
    """The units of `data`, and what it holds if the caller does not know."""
    units = str(data.attrs.get("units") or "").strip()
    if not units and (quantity or data.attrs.get("quantity")) != "other":
        raise MissingUnits(
            f"{label} has no units. Give them, such as mm, mm/day or degC: with --units on the "
            "command line, or in Python with open_cube(units=...) or data.attrs['units']."
        )
    if quantity != "other":
        require_clear_scale(units, label)
    return units, quantity or known_quantity(data)


def stated_step(attrs: dict[Any, Any]) -> Step | None:
    """The step that a variable's attributes suggest."""
    stated = next((step for step in STEPS if step == str(attrs.get("step"))), None)
    return stated or step_in_units(str(attrs.get("units") or ""))


def cube_attrs(data: xr.DataArray, units: str, quantity: Quantity, step: Step) -> dict[str, Any]:
    """The attributes of the cube made from `data`."""
    attrs = {name: data.attrs[name] for name in (*PROVENANCE, "long_name") if name in data.attrs}
    if quantity in _LONG_NAMES:
        attrs["long_name"] = _LONG_NAMES[quantity]
    return attrs | {"units": _UNITS.get(quantity, units or "1"), "step": step, "quantity": quantity}


def as_map(data: xr.DataArray, label: str) -> xr.DataArray:
    """A value per place, such as soil capacity, as float32 on a standard grid."""
    data = _standard(_numbers(data, label), label)
    if data.sizes.get("time") == 1:
        data = data.squeeze("time", drop=True)
    if "time" in data.dims:
        raise DrycastError(
            f"{label} has {data.sizes['time']} time steps, but one value per place is needed. "
            "Give a single map."
        )
    values = xr.apply_ufunc(
        mask_fills, data.variable, dask="parallelized", output_dtypes=[np.float32]
    ).data
    return unaligned.copy(data, values)


def _label(data: Any, quantity: Quantity | None) -> str:
    fallback = {"precip": "The rain", "refet": "The RefET", "temperature": "The temperature"}
    source = getattr(data, "attrs", {}).get("source")
    return str(source or fallback.get(quantity or "", "The input"))


def known_quantity(data: xr.DataArray) -> Quantity:
    """What `data` holds, going by its name and attributes."""
    units = str(data.attrs.get("units") or "").strip()
    guess = guess_quantity(units, f"{data.name} {data.attrs.get('long_name', '')}")
    if guess == "precip" and is_evaporation(str(data.name), data.attrs):
        guess = "refet"
    stated: Any = str(data.attrs.get("quantity", guess))
    return stated if stated == "other" or {stated, guess} <= set(AMOUNTS) else guess


def _standard(data: xr.DataArray, label: str) -> xr.DataArray:
    return standard_grid(in_degrees(standard_dims(data, label), label), label)


def _numbers(data: xr.DataArray, label: str) -> xr.DataArray:
    """`data` unpacked, if it is an array of numbers."""
    if not isinstance(data, xr.DataArray):
        held = f" of {', '.join(map(str, data))}" if isinstance(data, xr.Dataset) else ""
        raise DrycastError(
            f"{label} is a {type(data).__name__}{held}, but an xarray DataArray is needed. "
            "Choose one variable, or open the files with drycast.open_cube."
        )
    if data.dtype.kind not in "fiub":
        raise DrycastError(f"{label} holds {data.dtype} values, not numbers. Check the variable.")
    if _PACKING & data.attrs.keys():
        raw = xr.Dataset({"values": data.variable})
        decoded = xr.decode_cf(raw, decode_times=False, decode_timedelta=False)["values"]
        data = xr.DataArray(decoded.variable, data.coords, name=data.name)
        data.encoding = decoded.encoding
    return data
