"""What a units string means, and how to reach mm per step or °C from it."""

import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drycast.cube.time import STEPS, Numbers, Step
from drycast.errors import DrycastError

Quantity = Literal["precip", "refet", "temperature", "other"]
AMOUNTS = ("precip", "refet")

_DEPTHS = {
    r"mm|millimet(?:er|re)s?|kg ?m-2|kg ?/ ?m2|l/m2": 1.0,
    r"cm|centimet(?:er|re)s?": 10.0,
    r"m|met(?:er|re)s?|m of water equivalent": 1000.0,
    r"in|inch|inches": 25.4,
}
_PERIODS = {
    "second": r"s|sec|second",
    "hour": r"h|hr|hour",
    "day": r"d|day",
    "pentad": r"pentad|5[ -]?days?",
    "dekad": r"de[kc]ad[e]?|10[ -]?days?",
    "month": r"mo|mon|month",
}
_PER_DAY = {"second": 86400.0, "hour": 24.0, "day": 1.0}
_TEMPERATURES = {
    r"c|celsius|centigrade": (1.0, 0.0),
    r"k|kelvin": (1.0, -273.15),
    r"f|fahrenheit": (5 / 9, -160 / 9),
}
_REFET_NAME = re.compile(r"(?<![a-z])(ref_?et|p?et[0or]?s?|pe|pev)(?![a-z])|evap")
_RAIN_NAME = re.compile(r"rain|precip|prcp|chirps|rfe")


class Depth(NamedTuple):
    mm: float
    per: str | None


def _plain(units: str) -> str:
    text = (
        units.lower().replace("⁻", "-").replace("\u2212", "-").replace("¹", "1").replace("²", "2")
    )
    return re.sub(r"[\s_.*]+", " ", re.sub(r"\^|\*\*", "", text)).strip()


def parse_depth(units: str) -> Depth | None:
    """A depth of water or its rate, or None if `units` is neither."""
    if units.strip().lower().startswith("negative "):
        positive = parse_depth(units.strip()[9:])
        return positive and Depth(-positive.mm, positive.per)
    if scaled := re.fullmatch(r"\s*(0\.0{0,2}1) ?\*? ?([a-zA-Z].*)", units):  # 0.1 mm
        whole = parse_depth(scaled[2])
        return whole and Depth(whole.mm * float(scaled[1]), whole.per)
    text = _plain(units)
    for depth, mm in _DEPTHS.items():
        if re.fullmatch(depth, text):
            return Depth(mm, None)
        for per, period in _PERIODS.items():
            if re.fullmatch(rf"(?:{depth})(?:(?: ?/ ?| per )(?:{period})| ?(?:{period})-1)", text):
                return Depth(mm, per)
    return None


def parse_temperature(units: str) -> tuple[float, float] | None:
    """The factor and offset that give °C, or None if `units` is no temperature."""
    text = re.sub(r"^(°|º|o|degrees?|deg) ?", "", _plain(units))
    return next((to for name, to in _TEMPERATURES.items() if re.fullmatch(name, text)), None)


def guess_quantity(units: str, name: str) -> Quantity:
    """What a variable holds, for data opened before anyone says what they are for."""
    if parse_temperature(units):
        return "temperature"
    depth = parse_depth(units)
    if depth is None or depth == Depth(1000.0, "second"):  # m/s is wind
        return "other"
    evaporation = _REFET_NAME.search(name.lower()) and not _RAIN_NAME.search(name.lower())
    return "refet" if evaporation else "precip"


def same_units(a: str, b: str) -> bool:
    """Whether two spellings mean the same."""
    first, second = (parse_depth(x) or parse_temperature(x) or _plain(x) for x in (a, b))
    return first == second


def step_in_units(units: str) -> Step | None:
    """The step that units such as mm/month name."""
    depth = parse_depth(units)
    return next((step for step in STEPS if depth and depth.per == step), None)


def conversion(
    units: str, quantity: Quantity, step: Step, days: Numbers, label: str
) -> tuple[NDArray[np.float64], float]:
    """The factor for each step, and the offset, that give the cube's units."""
    same = np.ones(len(days))
    if quantity == "other":
        return same, 0.0
    if quantity == "temperature":
        if scale := parse_temperature(units):
            return same * scale[0], scale[1]
        raise DrycastError(
            f"{label} must be a temperature, but its units are {units!r}. "
            "Check the file, or give its units as degC, K or degF."
        )
    depth = parse_depth(units)
    if depth is None:
        raise DrycastError(
            f"{label} must be a depth of water, but its units are {units!r}. "
            "Check the file, or give its units, such as mm, mm/day, kg m-2 s-1 or inches."
        )
    if depth.per in (None, step):
        return same * depth.mm, 0.0
    if depth.per in _PER_DAY:
        return days * depth.mm * _PER_DAY[depth.per], 0.0
    raise DrycastError(
        f"{label} has one value per {step}, but its units are {units!r}. "
        "Give its units as mm if the values are totals, or as mm/day if they are daily means."
    )
