"""Fit and apply, for any standardized index, and the checks that saved parameters must pass."""

from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, label, labelled, unaligned, whole_numbers
from drycast.cube.space import TOLERANCE, describe_extent, is_grid, place_dims
from drycast.cube.time import Step
from drycast.errors import DrycastError
from drycast.indices.standardized.periods import (
    STATUS_ATTRS,
    Scales,
    Years,
    calibration_years,
    index_result,
    period_slots,
    scale_axis,
)
from drycast_kernels.indices import FAMILIES, apply_periods, fit_periods

_LONG_NAMES = {
    "spi": "Standardized Precipitation Index",
    "spei": "Standardized Precipitation Evapotranspiration Index",
}
_MEANINGS = {  # of location, spread and shape
    "gamma": ("lower bound", "scale parameter", "shape parameter"),
    "pearson3": ("mean", "standard deviation", "skewness"),
    "loglogistic": ("median", "scale parameter", "shape parameter (minus the L-skewness)"),
}
_FITTED = ("location", "spread", "shape", "zero_share", "status")
_LABELS = {
    "zero_share": label("share of years with no rain"),
    "years": label("calibration years with data"),
    "status": STATUS_ATTRS,
}
_SETTINGS = (
    "index",
    "distribution",
    "step",
    "calibration",
    "centred_zeros",
    "min_wet",
    "trace_rain",
)


def fit_index(
    cube: xr.DataArray, scale: Scales, calibration: Years | None, attrs: dict[str, Any]
) -> xr.Dataset:
    """The parameters of each period of the year. `attrs` are the settings, which they keep."""
    step, distribution = cube.attrs["step"], attrs["distribution"]
    scales, years = scale_axis(scale, cube), calibration_years(calibration, cube)
    slots, is_rain = period_slots(cube, years), attrs["index"] == "spi"
    family, min_wet = FAMILIES[distribution], attrs.get("min_wet", 0.0)
    found = apply_kernel(fit_periods, cube, scales, slots, family, is_rain, min_wet)
    labels = {
        name: label(f"{meaning} of the {distribution} fit", "1" if name == "shape" else "mm")
        for name, meaning in zip(_FITTED, _MEANINGS[distribution], strict=False)
    }
    said = {"long_name": f"{step} in which the total ends"}
    periods = unaligned.axis("period", np.arange(1, len(slots) + 1), said)
    found = unaligned.transpose(unaligned.assign_coords(found, periods), "scale")
    settings = {"step": step, "scale": scales.values.tolist(), "calibration": list(years)}
    return labelled(found, labels | _LABELS, attrs, settings)


def apply_index(
    cube: xr.DataArray, parameters: xr.Dataset, scale: Scales | None, origin: dict[str, Any]
) -> xr.Dataset:
    """The index and its status, from parameters that `fitted_step` has accepted."""
    parameters = _for_places(_for_scales(parameters, scale), cube)
    settings = {name: parameters.attrs[name] for name in _SETTINGS if name in parameters.attrs}
    name = settings["index"]
    found = apply_kernel(
        apply_periods,
        cube,
        scale_axis(unaligned.values_of(parameters, "scale").tolist(), cube),
        period_slots(cube),
        FAMILIES[settings["distribution"]],
        name == "spi",
        bool(settings.get("centred_zeros")),
        *(parameters.variables[part] for part in _FITTED),
    )
    return index_result(found, name, _LONG_NAMES[name], "1", settings | origin)


def fitted_step(parameters: xr.Dataset, index: str, step: Step | None) -> Step:
    """The step of `parameters`, which must be those of `index`, and of `step` if that is given."""
    whole = isinstance(parameters, xr.Dataset) and {*_FITTED, "scale"} <= {*parameters.variables}
    if not (whole and {"index", "distribution", "step"} <= parameters.attrs.keys()):
        raise DrycastError(
            f"These are not {index.upper()} parameters. Give the parameters.zarr that `drycast "
            f"index {index}` wrote or, in Python, what fit_{index} or open_parameters returned."
        )
    if parameters.attrs["index"] != index:
        raise DrycastError(
            f"The parameters were fitted for {parameters.attrs['index'].upper()}, "
            f"not {index.upper()}. Fit {index.upper()} parameters."
        )
    fitted: Step = parameters.attrs["step"]
    if step not in (None, fitted):
        raise DrycastError(
            f"The parameters were fitted for a step of one {fitted}, not one {step}. "
            "Leave out the step, or fit new parameters."
        )
    return fitted


def _for_scales(parameters: xr.Dataset, scale: Scales | None) -> xr.Dataset:
    if scale is None:
        return parameters
    step, fitted = parameters.attrs["step"], np.atleast_1d(parameters["scale"].values)
    wanted = whole_numbers(scale, f"The scale in {step}s")
    if len(absent := np.setdiff1d(wanted, fitted)):
        raise DrycastError(
            f"The parameters were fitted for a scale of {', '.join(map(str, fitted))} {step}s, "
            f"not {absent[0]}. Leave out the scale, or fit new parameters."
        )
    listed = parameters if "scale" in parameters.dims else parameters.expand_dims("scale")
    return listed.sel(scale=wanted)


def _for_places(parameters: xr.Dataset, cube: xr.DataArray) -> xr.Dataset:
    """`parameters` in the order of the cube's places. Stations may come in any order."""
    dims = place_dims(cube)
    if dims == place_dims(parameters) and all(cube.sizes[d] == parameters.sizes[d] for d in dims):
        pairs = [[unaligned.values_of(x, dim) for x in (cube, parameters)] for dim in dims]
        if dims == ["station"]:
            ((wanted, fitted),) = pairs
            if {*wanted} == {*fitted}:
                return parameters if (wanted == fitted).all() else parameters.sel(station=wanted)
        elif all((np.abs(wanted - fitted) <= TOLERANCE).all() for wanted, fitted in pairs):
            return parameters
    raise DrycastError(
        f"The parameters belong to another grid or other stations: they are for "
        f"{_places(parameters['status'])}, but the data are for {_places(cube)}. "
        "Use the same places and box as when fitting, or fit new parameters."
    )


def _places(data: xr.DataArray) -> str:
    if is_grid(data):
        return f"a grid of {data.sizes['lat']} by {data.sizes['lon']} ({describe_extent(data)})"
    if "station" not in data.dims:
        return "a single series"
    names = [str(name) for name in data["station"].values]
    return f"{len(names)} stations ({', '.join(names[:5])}{', ...' * (len(names) > 5)})"
