"""Whether a whole record can be what it is said to be, and a line that shows it to a user.

One tile may be a desert or a polar winter, so these verdicts rest on all places together.
"""

import numpy as np
import xarray as xr

from drycast.cube.tally import NINES, Tally
from drycast.cube.time import Step, describe_period, year_of
from drycast.cube.units import AMOUNTS, Quantity, other_sign, parse_depth, units_advice
from drycast.errors import DrycastError, warn

LONGEST: dict[Step, int] = {"day": 1, "pentad": 6, "dekad": 11, "month": 31}  # days
READ_AS = "read_as"  # in a cube's encoding: the units that its values came in
# In mm a year.
_DESERT = 150
_MOST_RAIN = 6000  # a few mountain sides have more
_MOST_REFET = 4500
_ENOUGH = 100  # values; fewer could be one drought at one place
_FEWEST_SHOWERS = 0.003  # as a share of the values
# In mm a day. Between 60°S and 60°N, RefET passes the first at some time of every year.
_LEAST_PEAK_REFET = 1.5
_LEAST_MEAN_REFET = 0.8  # between 45°S and 45°N
MOST_REFET_A_DAY = 35.0
_FEW = 100  # values, which say little about a climate
MOST_READ = 2**26  # values; of a larger cube, some years are read
_NAMES = {"precip": "rain", "refet": "reference ET", "temperature": "temperature"}


def wrong_sign(label: str, quantity: Quantity, units: str) -> DrycastError:
    name = _NAMES[quantity]
    if (fixed := other_sign(units)).startswith("positive"):
        return DrycastError(
            f"{label} holds positive {name}, but was read as {units!r}. Give {units_advice(fixed)}."
        )
    return DrycastError(
        f"{label} holds negative {name} nearly throughout. If it counts water leaving the ground "
        f"as negative, as ERA5's evaporation does, give {units_advice(fixed)}. "
        "For daily means, as in ERA5's monthly files, add /day."
    )


def judge(
    tally: Tally, quantity: Quantity, step: Step, units: str, label: str, few: int = _FEW
) -> None:
    """Refuse or doubt the amounts of a record that was read as `units`."""
    if quantity not in AMOUNTS or not tally.count:
        return
    nearest, farthest = tally.latitudes
    all_year = tally.months == 12
    if tally.annual < 0 and (all_year or (quantity == "refet" and farthest < 30)):
        raise wrong_sign(label, quantity, units)
    if quantity == "precip":
        _doubt_rain(tally, step, units, label)
        return
    sees_summer = all_year and not nearest > 60
    tropical = farthest < 25 and tally.count > few and step != "day"  # a day can be dull
    faint = tally.highest < _LEAST_PEAK_REFET * LONGEST[step]
    if farthest < 45 and step != "day" and tally.highest <= MOST_REFET_A_DAY:
        faint |= tally.annual < 365 * _LEAST_MEAN_REFET  # a desert's peak could pass for a total
    if faint and tally.highest > 0 and (sees_summer or tropical):
        raise DrycastError(
            f"{label} never exceeds {tally.highest:.3g} mm in a {step}, too little for reference "
            f"ET. {_too_small(units, step)}"
        )
    if all_year and tally.annual > _MOST_REFET:
        warn(
            f"{label} comes to {tally.annual:,.0f} mm a year, more than the reference ET of any "
            f"desert. {_too_large(units, step)}"
        )


def _doubt_rain(tally: Tally, step: Step, units: str, label: str) -> None:
    depth, all_year = parse_depth(units), tally.months == 12
    # Hardly anyone but ECMWF gives rain in metres, and its monthly values are metres a day.
    in_metres = depth is not None and (depth.mm, depth.per) == (1000, None) and step != "day"
    showerless = tally.showers < _FEWEST_SHOWERS * tally.count
    desert = _DESERT if tally.count >= _ENOUGH else _DESERT / 3
    if in_metres and 0 < tally.annual < 2 * _DESERT:
        warn(f"{label} comes to only {tally.annual:.3g} mm a year. {_too_small(units, step)}")
    elif all_year and 0 < tally.annual < desert and showerless:
        warn(
            f"{label} comes to only {tally.annual:.3g} mm a year, with hardly a shower: less than "
            f"all but the driest deserts have. {_too_small(units, step)}"
        )
    elif tally.annual > _MOST_RAIN * (1 if all_year else 3) and (all_year or step != "day"):
        warn(
            f"{label} comes to {tally.annual:,.0f} mm a year, more than all but the wettest "
            f"mountain sides have. {_too_large(units, step)}"
        )
    for code, count in zip(NINES, tally.nines, strict=True):
        if count > tally.near_nines / 20:
            warn(
                f"{label} holds {code:g} mm {count:,} time(s), which looks like a code for missing "
                f"data, but is used as rain. If it is one, give --fill {code:g} (in Python, fill=)."
            )


def _too_small(units: str, step: Step) -> str:
    depth = parse_depth(units)
    if step == "day" or depth is None or depth.per not in (None, step):
        return f"It was read as {units!r}. If that is wrong, give {units_advice('UNITS')}."
    rate = f"{'m' if abs(depth.mm) == 1000 else 'mm'}/day"
    return f"It was read as {units!r}. If the values are daily means, give {units_advice(rate)}."


def _too_large(units: str, step: Step) -> str:
    depth = parse_depth(units)
    if depth is None or depth.per in (None, step):
        return f"It was read as {units!r}. If it is in tenths, give {units_advice('0.1mm')}."
    return f"It was read as {units!r}. If the values are totals, give {units_advice('mm')}."


def inspect(cube: xr.DataArray, label: str, *, native: Step | None = None, few: int = _FEW) -> str:
    """Read and judge a cube, and describe it in a line that would show a misread at once."""
    quantity, step = cube.attrs["quantity"], cube.attrs["step"]
    units = cube.encoding.get(READ_AS, cube.attrs["units"])
    years = year_of(cube["time"].values)
    count = max(3, int(np.ptp(years) * MOST_READ / cube.size))
    chosen = np.unique(np.linspace(years[0], years[-1], count + 2)[1:-1].round())
    runs = [slice(*np.searchsorted(years, [year, year + 1])) for year in chosen]
    whole = cube.size <= MOST_READ or np.ptp(years) <= count
    parts = [cube] if whole else [cube.isel(time=run) for run in runs]
    tally = Tally.of_cube(*parts)
    judge(tally, quantity, step, units.partition(" (")[0], label, few)

    summed = f", taken to {step}s" if native not in (None, step) else ""
    said = [
        _NAMES.get(quantity) or str(cube.attrs.get("long_name") or cube.name or "values"),
        f"read as {units}",
        f"by {native or step}{summed}",
        describe_period(cube),
        _size(tally, quantity, step),
        f"{_percent(1 - tally.count / tally.size)} missing",
    ]
    sampled = f" (in {len(parts)} of its years)" if tally.size < cube.size else ""
    return ", ".join(said) + sampled


def _size(tally: Tally, quantity: Quantity, step: Step) -> str:
    if not tally.count:
        return "no values"
    if quantity not in AMOUNTS:
        return f"mean {tally.mean:.3g}{' °C' if quantity == 'temperature' else ''}"
    if tally.months == 12:
        return f"{tally.annual:,.{0 if tally.annual >= 10 else 2}f} mm a year"
    return f"{tally.total.sum() / tally.count:.3g} mm a {step}"


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{100 * share:.3g}%"
