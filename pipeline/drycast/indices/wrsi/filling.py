"""RefET for every dekad of the rain, from its climatology where it has no value of its own."""

import numpy as np
import xarray as xr

from drycast.cube import apply_kernel, as_cube, companion, vouched_for, year_range
from drycast.cube.time import (
    PER_YEAR,
    Dates,
    Numbers,
    Step,
    date_text,
    days_in_step,
    describe_period,
    first_day,
    last_day,
    step_number,
    time_axis,
    to_step,
    year_of,
)
from drycast.errors import DrycastError, warn
from drycast.indices.deficit import calendar_day
from drycast_kernels.wrsi import filled_totals


def filled_refet(
    refet: xr.DataArray, rain: xr.DataArray, years: tuple[int, int], known_to: int | None
) -> tuple[xr.DataArray, xr.DataArray]:
    """RefET on the dekads and places of `rain`, and how many days of each dekad were filled.

    Each missing day, pentad or dekad takes its mean over `years`, which is the attribute
    `fill_refet` as far as the record has them. Dekads after the number `known_to` add nothing.
    """
    own = vouched_for(as_cube(refet, "refet"))
    step: Step = own.attrs["step"]
    if step == "month":
        to_step(own, "dekad", "The RefET")  # which says why it cannot be done
    own = companion(own, rain.assign_attrs(step=step), "refet", "The RefET")
    time, dekads = own["time"].values, step_number(rain["time"].values, "dekad")
    normal = _normal_steps(own, years, known_to)

    first, last = step_number([first_day(dekads[0], "dekad"), last_day(dekads[-1], "dekad")], step)
    dates = time_axis(first, last, step)
    fields = (
        step_number(dates, step) - step_number(time[0], step),
        _period_of_year(dates, step),
        step_number(dates, "dekad") - dekads[0],
        days_in_step(dates, step),
    )
    found = apply_kernel(
        filled_totals,
        own.drop_vars([name for name, x in own.coords.items() if "time" in x.dims]),
        _period_of_year(time, step),
        normal[[0, -1]] + [0, 1],
        np.stack(fields, axis=1),
        dekads,
    )
    found = found.rename(dekad="time").assign_coords(time=rain["time"].variable)
    attrs = own.attrs | {"step": "dekad", "fill_refet": year_of(time[normal[[0, -1]]]).tolist()}
    return found["total"].assign_attrs(attrs), found["filled_days"]


def _normal_steps(refet: xr.DataArray, years: tuple[int, int], known_to: int | None) -> Numbers:
    """The positions in the record that make the climatology."""
    wanted, time = year_range("fill_refet", years), refet["time"].values
    known, span = np.ones(len(time), bool), f"{wanted[0]}-{wanted[-1]}"
    record = f"The RefET covers {describe_period(refet)}"
    if known_to is not None and not (known := step_number(time, "dekad") <= known_to).all():
        record += f", and is used to {date_text(last_day(known_to, 'dekad'))}"
    steps = np.flatnonzero(known & np.isin(year_of(time), wanted))
    if not len(steps):
        raise DrycastError(
            f"{record}, so it has no climatology for {span}. Give --fill-refet (in Python, "
            "fill_refet=) years within that."
        )
    first, last = year_of(time[steps[[0, -1]]])
    if (first, last) != (wanted[0], wanted[-1]):
        warn(f"{record}, so the climatology that fills it is of {first}-{last}, not {span}.")
    return steps


def _period_of_year(dates: Dates, step: Step) -> Numbers:
    return calendar_day(dates) if step == "day" else step_number(dates, step) % PER_YEAR[step]
