"""What a units string means, and how to reach mm per step or °C from it."""

import re
import shlex
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drycast.cube.time import STEPS, Numbers, Step
from drycast.errors import DrycastError

Quantity = Literal["precip", "refet", "temperature", "other"]
AMOUNTS = ("precip", "refet")

_DEPTHS = {
    r"mm|millimet(?:er|re)s?|kg ?m-2|kg ?/ ?m2|l ?/ ?m2|l m-2": 1.0,
    r"cm|centimet(?:er|re)s?": 10.0,
    r"m|met(?:er|re)s?": 1000.0,
    r"in|inch|inches": 25.4,
}
_OF_WATER = r"(?: of water(?: equivalent)?| ?h2o)?"
_PERIODS = {
    "pentad": r"pentad|5[ -]?d(?:ays?)?",
    "dekad": r"de[kc]ad[e]?|10[ -]?d(?:ays?)?",
    "month": r"mo|mon|month",
    "day": r"d|days?|24[ -]?h(?:rs?|ours?)?",
    "second": r"s|secs?|seconds?",
    "minute": r"mins?|minutes?",
    "hour": r"h|hrs?|hours?",
    "year": r"a|y|yr|year|annum",
}
_PER_DAY = {"second": 86400.0, "minute": 1440.0, "hour": 24.0, "day": 1.0, "year": 1 / 365.25}
_TEMPERATURES = {
    r"c|celsius|centigrade": (1.0, 0.0),
    r"k|kelvin": (1.0, -273.15),
    r"f|fahrenheit": (5 / 9, -160 / 9),
}
_REFET_NAME = re.compile(r"(?<![a-z])(ref_?et|p?et[0or]?s?|pe|pev)(?![a-z])|evap")
_RAIN_NAME = re.compile(r"rain|precip|prcp|chirps|rfe")


_NUMBER = r"(?:10 ?(?:\^|\*\*) ?\(?[-+]?\d+\)?|10-\d|1/10+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_FRACTIONS = {"tenth": 0.1, "hundredth": 0.01, "thousandth": 0.001}
_FRACTION = f"({'|'.join(_FRACTIONS)})s?"
_TIMES = r" ?[*x\u00d7] ?"
_SIGN = re.compile(r"\s*(negative|positive) ", re.IGNORECASE)
# What a user can add to units, to say what stretch of time a value stands for or how days are made.
_TIMING = re.compile(
    r",? (starting|ending|since 00 ?utc|since the start|daily m(?:in|ax)imum)\s*$", re.IGNORECASE
)
_SUPERSCRIPTS = str.maketrans("⁻\u2212¹²³", "--123")


class Depth(NamedTuple):
    mm: float
    per: str | None


@lru_cache
def split_timing(units: str) -> tuple[str, str | None]:
    """The units proper, and the words after them in "m since 00 UTC" or "mm ending"."""
    found = _TIMING.search(units)
    timing = found and found[1].lower().replace("00utc", "00 utc")
    return _TIMING.sub("", units).strip(), timing


def has_sign(units: str) -> bool:
    """Whether the units say which way the values count, as "negative m" does."""
    return bool(_SIGN.match(units))


def other_sign(units: str) -> str:
    depth = parse_depth(units)
    return f"{'positive' if depth and depth.mm < 0 else 'negative'} {_SIGN.sub('', units)}"


def _number(text: str) -> float:
    if power := re.fullmatch(r"10 ?(?:\^|\*\*|(?=-)) ?\(?([-+]?\d+)\)?", text):
        return float(f"1e{power[1]}")
    return 1 / float(text[2:]) if text.startswith("1/") else float(text)


@lru_cache
def _multiplied(text: str) -> tuple[float, str] | None:
    """The number and the unit in "mm*10" or "10*mm"."""
    if found := re.fullmatch(rf"(.*[a-z1-3]) ?\(?(?<!\*){_TIMES}({_NUMBER})\)?", text):
        return _number(found[2]), found[1]
    found = re.fullmatch(rf"({_NUMBER}){_TIMES}([a-z°º].*)", text)
    return (_number(found[1]), found[2]) if found else None


def split_scale(units: str) -> tuple[float, str]:
    """The factor and the unit in "0.1 mm", "10^-1 mm", "mm/10" or "tenths of mm"."""
    text = split_timing(units)[0].lower().translate(_SUPERSCRIPTS)
    if product := _multiplied(text):
        return product if 0 < product[0] <= 1 else (1.0, text)  # see `require_clear_scale`
    if found := re.fullmatch(rf"{_FRACTION}(?: of)?(?: an?)? (.+)", text):
        return _FRACTIONS[found[1]], found[2]
    if found := re.fullmatch(rf"(.+?),? \(?(?:in |to )?{_FRACTION}\)?", text):
        return _FRACTIONS[found[2]], found[1]
    if found := re.fullmatch(r"(.+?) ?/ ?(10+)( ?/.+)?", text):
        return 1 / float(found[2]), found[1] + (found[3] or "")
    found = re.fullmatch(rf"({_NUMBER})(?: of)? ?([a-z°º].*)", text)
    return (_number(found[1]), found[2]) if found and _number(found[1]) > 0 else (1.0, text)


def require_clear_scale(units: str, label: str) -> None:
    """To UDUNITS "mm*10" is ten millimetres, but most who write it mean tenths of one."""
    factor, unit = _multiplied(units.lower().strip()) or (1, "")
    if factor > 1 and (parse_depth(unit) or parse_temperature(unit)):
        raise DrycastError(
            f"{label} has the units {units!r}, which can be read in two ways. If its values are "
            f"{factor:g} times too large, give {units_advice(f'{1 / factor:g} {unit}')}. If they "
            f"are too small, give '{factor:g} {unit}'."
        )


def units_advice(units: str) -> str:
    """The one way to correct units that were stated wrongly."""
    flag = shlex.quote(units)
    return f"--units INPUT={flag} (for ingest, --units {flag}; in Python, units={units!r})"


def _plain(units: str) -> str:
    text = units.lower().translate(_SUPERSCRIPTS)
    return re.sub(r"(?:[\s_*·]|\.(?!\d))+", " ", re.sub(r"\^|\*\*|[()]", "", text)).strip()


@lru_cache
def parse_depth(units: str) -> Depth | None:
    """A depth of water or its rate, or None if `units` is neither."""
    sign = -1 if units.strip().lower().startswith("negative ") else 1
    factor, unit = split_scale(_SIGN.sub("", units))
    for depth, mm in _DEPTHS.items():
        rate = r"(?:(?: ?/ ?| per )(.+)| ?(.+)-1)?"
        if found := re.fullmatch(rf"(?:{depth}){_OF_WATER}{rate}", _plain(unit)):
            count, per = _period(found[1] or found[2]) if found.lastindex else (1, None)
            if count:
                return Depth(sign * factor * mm / count, per)
    return None


def _period(text: str) -> tuple[float, str | None]:
    """How many of which period there are in "day" or "3 hours". None are in anything else."""
    for per, spellings in _PERIODS.items():
        count = r"(?:(\d+(?:\.\d+)?)(?!\d)[ -]?)?" if per in _PER_DAY else "()"
        if found := re.fullmatch(rf"{count}(?:{spellings})", text):
            return float(found[1] or 1), per
    return 0, None


@lru_cache
def parse_temperature(units: str) -> tuple[float, float] | None:
    """The factor and offset that give °C, or None if `units` is no temperature."""
    factor, unit = split_scale(units)
    text = re.sub(r"^(°|º|o|degrees?|deg) ?", "", _plain(unit))
    found = next((to for name, to in _TEMPERATURES.items() if re.fullmatch(name, text)), None)
    return found and (factor * found[0], found[1])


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
            f"Check the file, or give {units_advice('degC')}, K or degF."
        )
    depth = parse_depth(units)
    if depth is None:
        raise DrycastError(
            f"{label} must be a depth of water, but its units are {units!r}. "
            f"Check the file, or give {units_advice('mm')}, mm/day, '0.1 mm', inches or the like."
        )
    if depth.per in (None, step):
        return same * depth.mm, 0.0
    if depth.per in _PER_DAY:
        return days * depth.mm * _PER_DAY[depth.per], 0.0
    raise DrycastError(
        f"{label} has one value per {step}, but its units are {units!r}. "
        f"If the values are totals, give {units_advice('mm')}; if daily means, mm/day."
    )
