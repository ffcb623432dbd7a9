"""Rain for the indices in which no rain is a case of its own, with traces taken as none."""

from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import as_cube, choice, vouched_for
from drycast.cube.time import STEPS, Step, to_step
from drycast.errors import DrycastError

TRACE_RAIN = 0.1  # mm: the least that a gauge reads
_ROUNDING = 1e-4  # a reading of 0.1 mm stays rain, whatever float32 and other units made of it


def rain_cube(precip: xr.DataArray, step: Step, trace_rain: float = TRACE_RAIN) -> xr.DataArray:
    """Rain by `step`. A step in which no value reaches `trace_rain` mm has none.

    So a month of daily traces is rainless, while one that had rain keeps its whole total.
    """
    choice("step", step, STEPS)
    least = trace_setting(trace_rain)["trace_rain"] * (1 - _ROUNDING)
    own = as_cube(precip, "precip")
    return vouched_for(to_step(own, step, str(own.attrs.get("source") or "The rain"), least=least))


def trace_setting(trace_rain: Any) -> dict[str, Any]:
    """The threshold, checked, as an attribute."""
    number = isinstance(trace_rain, int | float | np.number) and not isinstance(trace_rain, bool)
    if not (number and 0 <= trace_rain < np.inf):
        raise DrycastError(
            f"trace_rain is an amount in mm, such as {TRACE_RAIN}, or 0 to count every trace as "
            f"rain, not {trace_rain!r}."
        )
    return {"trace_rain": float(trace_rain)}
