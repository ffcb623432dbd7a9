"""Palmer's drought indices, in NCEI's lineage or self-calibrating."""

import numpy as np
import xarray as xr

from drycast.cube import (
    apply_kernel,
    common_period,
    companion,
    flag_label,
    provenance,
    with_attrs,
)
from drycast.cube.time import year_of
from drycast.errors import DrycastError, warn
from drycast.indices.standardized import TRACE_RAIN, calibration_years, rain_cube, trace_setting
from drycast.indices.wrsi import soil_capacity
from drycast_kernels.indices.palmer import INCH, LEAST_YEARS, Caution, PalmerReason, palmer

_LONG_NAMES = {
    "pdsi": "Palmer Drought Severity Index",
    "phdi": "Palmer Hydrological Drought Index",
    "pmdi": "Palmer Modified Drought Index",
    "z": "Palmer Z Index",
    "pdsi_realtime": "Palmer Drought Severity Index as known at the time",
}


def pdsi(
    precip: xr.DataArray,
    pet: xr.DataArray | str,
    *,
    awc: float | xr.DataArray,
    calibration: tuple[int, int] | None = None,
    self_calibrating: bool = False,
    trace_rain: float = TRACE_RAIN,
) -> xr.Dataset:
    """Palmer's monthly `pdsi`, `phdi`, `pmdi` and `z`, and `pdsi_realtime`.

    `awc` is the available water capacity of the whole soil in mm, a number or a map.
    `calibration` gives the first and last year that define the climate (default: all).
    `self_calibrating` fits Palmer's constants to each place (Wells et al. 2004).
    `trace_rain` is as in `spi`.

    Once a spell is confirmed, Palmer's method rewrites the PDSI of the months that led to it.
    `pdsi_realtime` is each month's PDSI before that, and is the one to forecast from.
    `status` says why a value is missing, and `caution` why one is provisional or doubtful.
    """
    rain = rain_cube(precip, "month", trace_rain)
    rain, demand = common_period(rain=rain, PET=companion(pet, rain, "refet", "The PET"))
    capacity = soil_capacity(awc, rain, "AWC")
    if capacity.chunks is None and capacity.max() < INCH:
        warn("The AWC is under 25.4 mm, Palmer's top layer alone. It must be in mm, not inches.")
    first, last = calibration_years(calibration, rain)
    if last - first + 1 < LEAST_YEARS:
        raise DrycastError(
            f"The calibration period {first}-{last} is too short for Palmer's indices. "
            f"Use at least {LEAST_YEARS} years of both rain and PET, and 30 if you can."
        )
    start, stop = np.searchsorted(year_of(rain["time"].values), [first, last + 1])

    result = apply_kernel(palmer, rain, demand, capacity, start, stop, bool(self_calibrating))
    settings = {"calibration": [first, last], "self_calibrating": int(self_calibrating)}
    settings |= trace_setting(trace_rain)
    sources = provenance(precip=rain, pet=demand, awc=awc)
    for name, long_name in _LONG_NAMES.items():
        prefix = "self-calibrating " if self_calibrating else ""
        labels = {"long_name": prefix + long_name, "units": "1", "step": "month"}
        result[name].attrs = labels | {"quantity": "other"} | settings | sources
    result["status"].attrs = flag_label(PalmerReason, "why the index is missing")
    result["caution"].attrs = flag_label(Caution, "why the index deserves less trust")
    constant = {} if isinstance(awc, xr.DataArray) else {"awc": float(awc)}
    return with_attrs(result, settings, constant, sources)
