"""The words on a figure: its subtitle and footnote, an index's name, a period."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from drycast.cube.time import Step, first_day, last_day, step_number
from drycast.products.drawing.selection import step_of

Result = xr.Dataset | xr.DataArray

_NAMES = {"percent_of_median": "percent of median", "percentile": "percentile", "mean": "mean"}


def headings(result: Result, *details: str | None) -> dict[str, Any]:
    """For `draw_map` or `new_figure`: the place, the one station or cell, `details`; the note."""
    parts = result.attrs.get("place"), _location(result), *details
    subtitle = " \N{MIDDLE DOT} ".join(filter(None, parts))
    return {"subtitle": subtitle, "note": result.attrs.get("note", "")}


def index_headings(result: Result, *details: str | None) -> dict[str, Any]:
    """`headings`, with the fit and the calibration period if the result has them."""
    attrs = result.attrs
    years = attrs.get("calibration")
    years = years if years is None or isinstance(years, str) else "-".join(map(str, years))
    fit = f"{attrs['distribution']} fit to" if "distribution" in attrs else "calibrated on"
    fit = fit.replace("pearson3", "Pearson III").replace("loglogistic", "log-logistic")
    return headings(result, *details, years and f"{fit} {years}")


def _location(result: Result) -> str:
    return place_name({name: x.item() for name, x in result.coords.items() if not x.ndim})


def place_name(place: Mapping[Any, Any]) -> str:
    """From its `station`, or else its `lat` and `lon`. A single series has none."""
    if "station" in place:
        return str(place["station"])
    if "lat" in place and "lon" in place:
        return f"{degrees(float(place['lat']), 'NS')} {degrees(float(place['lon']), 'EW')}"
    return ""


def degrees(value: float, signs: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if value in (0, -180) else signs[int(value < 0)]}"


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
