"""Positive codes for missing data, such as 999.9, told from weather station by station."""

import numpy as np
import pandas as pd

from drycast.cube import parse_depth, parse_temperature
from drycast.errors import first_few, warn

_LARGE = [round(10**n - less, 2) for n in (3, 4, 5, 6) for less in (1, 0.1, 0.01)] + [8888]
_SMALL = [99.9, 99.99]
_FAR = 1.5  # times a station's highest other value
_FEWEST = 12  # other values, to know what is far from them
_OFTEN = 3


def mask_codes(rows: pd.DataFrame, units: str, label: str, *, daily: bool) -> None:
    """Make missing the codes that stand apart from their station's values, and count them."""
    depth = parse_depth(units)
    weather = bool(depth or parse_temperature(units))  # humidity can stay at 99.9, for one
    small = weather and (daily or not depth or depth.mm > 1 or depth.per == "day")
    codes = _LARGE + (_SMALL if small else []) + ([99] if depth and daily else [])
    coded = rows["value"].isin(codes)
    if not coded.any():
        return
    others = rows[~coded].groupby("station")["value"]
    counts: dict[float, int] = {}
    stations: dict[str, None] = {}
    for (station, code), found in rows[coded].groupby(["station", "value"]):
        rest = others.get_group(station).dropna() if station in others.groups else pd.Series()
        far = len(rest) >= _FEWEST and code > _FAR * rest.max()
        # Real extremes do not repeat to the last digit more often than all their neighbours.
        repeated = weather and len(found) >= max(_OFTEN, (rest > 0.8 * code).sum() + 1)
        if (far and repeated) if code == 99 else (far or repeated):
            rows.loc[found.index, "value"] = np.nan
            counts[code] = counts.get(code, 0) + len(found)
            stations[station] = None
    if counts:
        what = ", ".join(f"{code:.8g} ({count:,} time(s))" for code, count in counts.items())
        where = f" at {first_few(stations)}" if any(stations) else ""
        warn(
            f"{label} holds {what}{where}, far from the other values. That was taken to mean "
            "missing data."
        )
