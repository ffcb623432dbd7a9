"""The cumulative deficit of a crop season (Ravindranath et al. 2018, equations 1 to 4)."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, inline, kernel
from drycast_kernels.crop import crop_coefficient


@inline
def carried(deficit: float, demand: float, supply: float) -> float:
    """The deficit a day later. Surplus is lost, and a missing day leaves the rest unknown."""
    balance = deficit + demand - supply
    return 0.0 if balance < 0 else balance


@kernel("f8(day), f8(parameter) -> f8(day)")
def crop_curve(progress: Floats, crop: Floats, kc: Floats) -> None:
    for day in range(len(progress)):
        kc[day] = crop_coefficient(progress[day], crop)


@kernel("f4(time), i8(time), i8(calendar_day) -> f4(calendar_day)")
def daily_means(values: Floats, day_of_year: Ints, days: Ints, mean: Floats) -> None:
    total, count = np.zeros(len(days)), np.zeros(len(days))
    for step in range(len(values)):
        if not np.isnan(values[step]):
            total[day_of_year[step]] += values[step]
            count[day_of_year[step]] += 1
    for day in range(len(days)):
        mean[day] = total[day] / count[day]


@kernel("f4(day), f4(day), f8(day), f8() -> f4(day), f4(day)")
def running_deficit(
    rain: Floats, refet: Floats, kc: Floats, effective: float, demand: Floats, deficit: Floats
) -> None:
    owed = 0.0
    for day in range(len(rain)):
        owed = carried(owed, kc[day] * refet[day], effective * rain[day])
        demand[day], deficit[day] = kc[day] * refet[day], owed


@kernel(
    "f4(time), i8(time), f4(record), i8(), f4(calendar_day), i8(season), f8(day), f8()"
    " -> f4(season), f4(season), f4(season), i2(season)"
)
def season_deficits(
    precip: Floats,
    day_of_year: Ints,
    refet: Floats,
    refet_start: int,
    normal: Floats,
    starts: Ints,
    kc: Floats,
    effective: float,
    cdi: Floats,
    rain: Floats,
    requirement: Floats,
    filled_days: Ints,
) -> None:
    """`refet` begins on day `refet_start` of `precip`. Where it has no value, `normal` serves."""
    for season, start in enumerate(starts):
        owed, peak, fallen, needed, filled = 0.0, 0.0, 0.0, 0.0, 0
        for day in range(len(kc)):
            step = start + day
            held = 0 <= step - refet_start < len(refet)
            reference = refet[step - refet_start] if held else np.nan
            if np.isnan(reference):
                reference = normal[day_of_year[step]]
                filled += not np.isnan(reference)
            demand = kc[day] * reference
            owed = carried(owed, demand, effective * precip[step])
            peak = owed if owed > peak else peak
            fallen, needed = fallen + precip[step], needed + demand
        cdi[season] = np.nan if np.isnan(owed) else peak
        rain[season], requirement[season], filled_days[season] = fallen, needed, filled
