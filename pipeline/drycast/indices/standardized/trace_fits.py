"""SPI from saved parameters that state no `trace_rain`, and so may be fits to traces."""

from typing import Any

import xarray as xr
from scipy.special import gammainc

from drycast.indices.standardized.fitting import apply_index
from drycast.indices.standardized.periods import MIN_WET, Scales
from drycast.indices.standardized.trace import TRACE_RAIN, rain_cube
from drycast_kernels.indices import LIMIT
from drycast_kernels.reasons import Reason


def apply_without_threshold(
    precip: xr.DataArray, parameters: xr.Dataset, scale: Scales | None, origin: dict[str, Any]
) -> xr.Dataset:
    """Traces count as no rain, and a time of year whose fit is mostly traces is a dry season."""
    traces = _share_below(parameters, TRACE_RAIN)
    wet = (1 - parameters["zero_share"]) * (1 - traces)
    dry = (traces > 0.5) & (wet < parameters.attrs.get("min_wet", MIN_WET))
    status = parameters["status"].where(~dry, Reason.DRY_SEASON.value)
    parameters = parameters.assign(status=status.astype(parameters["status"].dtype))
    result, as_read = (
        apply_index(rain_cube(precip, parameters.attrs["step"], trace), parameters, scale, origin)
        for trace in (TRACE_RAIN, 0)
    )
    # A fit that took its rainless years for wet ones would call no rain unheard of.
    spi = result["spi"]
    kept = spi.where(spi > -LIMIT + 1e-6, as_read["spi"].clip(max=0))
    return result.assign(spi=spi.copy(deep=False, data=kept.data))


def _share_below(parameters: xr.Dataset, mm: float) -> xr.DataArray:
    location, spread, shape = (parameters[name] for name in ("location", "spread", "shape"))
    if parameters.attrs["distribution"] == "gamma":
        share: xr.DataArray = gammainc(shape, mm / spread)
        return share
    share = gammainc(4 / shape**2, (4 / shape**2 + 2 * (mm - location) / (shape * spread)).clip(0))
    return share.where(shape > 0, 1 - share)
