"""Fit and apply, for any standardized index, and the checks that saved parameters must pass."""

from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, label, whole_numbers, with_attrs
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
    for name, meaning in zip(_FITTED, _MEANINGS[distribution], strict=False):
        units = "1" if name == "shape" else "mm"
        found[name].attrs = label(f"{meaning} of the {distribution} fit", units)
    found["zero_share"].attrs = label("share of years with no rain")
    found["years"].attrs = label("calibration years with data")
    found["status"].attrs = dict(STATUS_ATTRS)
    periods = np.arange(1, found.sizes["period"] + 1)
    found.coords["period"] = ("period", periods, {"long_name": f"{step} in which the total ends"})
    settings = {"step": step, "scale": scales.values.tolist(), "calibration": list(years)}
    return with_attrs(found.transpose("scale", ..., missing_dims="ignore"), attrs, settings)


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
        scale_axis(parameters["scale"].values.tolist(), cube),
        period_slots(cube),
        FAMILIES[settings["distribution"]],
        name == "spi",
        bool(settings.get("centred_zeros")),
        *(parameters[part].reset_coords(drop=True) for part in _FITTED),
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
    """`parameters` on the cube's own coordinates. Stations may come in any order."""
    dims = place_dims(cube)
    if dims == place_dims(parameters) and all(cube.sizes[d] == parameters.sizes[d] for d in dims):
        if dims == ["station"]:
            if {*cube["station"].values} == {*parameters["station"].values}:
                return parameters.sel(station=cube["station"].values)
        elif all(np.allclose(cube[d], parameters[d], rtol=0, atol=TOLERANCE) for d in dims):
            return parameters.assign_coords({dim: cube[dim].variable for dim in dims})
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
