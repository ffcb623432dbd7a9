"""What the figures of an index call it, its period and its gaps."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drycast.cube import meanings
from drycast.cube.time import (
    Step,
    as_day,
    describe_period,
    first_day,
    infer_step,
    last_day,
    step_number,
)
from drycast.errors import DrycastError
from drycast.products.classes import Overlay
from drycast.products.headings import Result, headings

_NAMES = {"percent_of_median": "percent of median", "percentile": "percentile", "mean": "mean"}
_REASON_COLOURS = ("#8FA59B", "#A89F91", "#B9A7D1", "#6F7B85")


def step_of(values: xr.DataArray) -> Step:
    step: Step | None = values.attrs.get("step")
    return step or infer_step(values["time"].values.astype("datetime64[D]"), "month", "The index")


def step_holding(values: xr.DataArray, date: Any) -> Any:
    """The time stamp of the step that holds `date`. A month means its last day; None, the end."""
    if date is None:
        return values["time"].values[-1]
    step = step_of(values)
    stamp = first_day(step_number(np.datetime64(as_day(date)), step), step).astype("datetime64[ns]")
    if stamp not in values["time"].values:
        raise DrycastError(
            f"There is no whole {step} for {date}: the {step}s begin {describe_period(values)}. "
            "Choose a date in that period."
        )
    return stamp[()]


def index_name(values: xr.DataArray) -> str:
    """Such as "SPI-3", "30-day SPI", "6-month percent of median" or "PDSI"."""
    scale = int(values["scale"]) if "scale" in values.coords else None
    return scaled_name(str(values.name or "index"), scale, step_of(values))


def scaled_name(index: str, scale: int | None, step: Step) -> str:
    name = _NAMES.get(index, index.upper())
    if scale is None:
        return name
    return f"{name}-{scale}" if step == "month" and name.isupper() else f"{scale}-{step} {name}"


def period_text(time: Any, step: Step, scale: int = 1) -> str:
    """The `scale` steps that end with the one at `time`, such as "July to September 2002"."""
    number = step_number(time, step)
    first = pd.Timestamp(first_day(number - scale + 1, step)[()])
    last = pd.Timestamp(last_day(number, step)[()])
    start, end = (f"{x:%B %Y}" if step == "month" else f"{x.day} {x:%B %Y}" for x in (first, last))
    return end if start == end else f"{start.removesuffix(f' {last.year}')} to {end}"


def index_headings(result: Result, *details: str | None) -> dict[str, Any]:
    """`headings`, with the fit and the calibration period if the result has them."""
    attrs = result.attrs
    years = attrs.get("calibration")
    years = years if years is None or isinstance(years, str) else "-".join(map(str, years))
    fit = f"{attrs['distribution']} fit to" if "distribution" in attrs else "calibrated on"
    fit = fit.replace("pearson3", "Pearson III").replace("loglogistic", "log-logistic")
    return headings(result, *details, years and f"{fit} {years}")


def reason_overlays(status: xr.DataArray) -> list[Overlay]:
    """A colour for each reason in a CF flag, other than 0 and data that are simply missing."""
    status = status.compute()
    reasons = [
        (meaning.replace("_", " "), status == value)
        for value, meaning in meanings(status).items()
        if value and not meaning.startswith("missing")
    ]
    return [
        Overlay(said, where, _REASON_COLOURS[number % len(_REASON_COLOURS)])
        for number, (said, where) in enumerate(reasons)
    ]
