"""Values of whole seasons, as a monthly cube can hold them."""

import numpy as np
import xarray as xr

from drycast.cube import SEASON_MONTHS, parse_depth
from drycast.errors import warn

_A_DAY = {"second": 86400, "hour": 24, "day": 1}


def as_months(data: xr.DataArray, season: int) -> xr.DataArray:
    """Seasons of so many months, each on its last month, when it is first known.

    A rate becomes the season's total. The months between seasons are missing.
    """
    if season == 1:
        return data
    last = data["time"].values.astype("datetime64[M]")
    depth = parse_depth(data.attrs.get("units", ""))
    advice = " Each is taken as a total, so a scale of 1 gives its season's index." * bool(depth)
    if depth and depth.per in (*_A_DAY, "month"):
        days = (last + 1).astype("datetime64[D]") - (last + 1 - season).astype("datetime64[D]")
        length = season if depth.per == "month" else days.astype(int) * _A_DAY[depth.per]
        factor = xr.DataArray(np.broadcast_to(depth.mm * length, last.shape), dims="time")
        advice += f" They were summed from {data.attrs['units']}: if they are totals already, give"
        advice += " their units as mm."
        data = data.copy(data=(data * factor).values).assign_attrs(units="mm")
    warn(
        f"{data.attrs['source']} holds seasons of {season} months. Each value stands on its "
        f"season's last month, and any other month is missing.{advice}"
    )
    months = data.reindex(time=np.arange(last[0], last[-1] + 1).astype(data["time"].dtype))
    months.encoding = {SEASON_MONTHS: (season, np.unique(last.astype(int) % 12).tolist())}
    return months
