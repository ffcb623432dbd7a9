"""What a column or variable holds, to judge by its name, its description and its units."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from drycast.cube import parse_depth, parse_temperature

# In these patterns a space stands for any punctuation or none, and * for the rest of a word.
_TEMP = "(?:temp|temp[eé]rat*|t2m|tas|tmp|t)"
_MAX, _MIN = "m[aá]x(?:im*)?", "m[ií]n(?:im*)?"
_ANY_HEIGHT = "(?: (?:at )?2 m(?:et*)?)?"
_WEATHER = {  # the first that matches wins
    "dewpoint": f"(?:{_TEMP} )?dew(?: point|p)?(?: {_TEMP})?|d2m|tdps",
    "tmax": f"{_TEMP}{_ANY_HEIGHT} {_MAX}|{_MAX}{_ANY_HEIGHT} (?:air )?{_TEMP}|mx2t|tmmx|tmx|tx|mx",
    "tmin": f"{_TEMP}{_ANY_HEIGHT} {_MIN}|{_MIN}{_ANY_HEIGHT} (?:air )?{_TEMP}|mn2t|tmmn|tmn|tn|mn",
    "refet": "(?:potential |reference )?evap(?:o*)?|ref et|p?et[o0r]?s?|pev|evspsblpot",
    "precip": "(?:total|daily)?(?:rain(?: fall)?|pr[eé]cip*)|prec(?:tot*)?|prcp|prate|pcp|ppt|pr|rr"
    "|tp|rfe|chuva|lluvia|pluie|niederschlag",
    "tmean": "temp|temp[eé]rat*|t (?:avg|ave|mean|med|moy)|t2m|tas|tmp",
    "radiation": "(?:solar |shortwave )?radiation|solar rad|srad|radn|rsds|ssrd|allsky sfc sw dwn",
    "wind": "(?:sfc )?wind(?: speed)?|ws(?:2|10|50)m|awnd|wdsp|si10",
    "humidity": "(?:relative )?humidity|rh(?:um|2m)?|hurs",
    "vapour_pressure": "vapou?r pressure|vapr?|vp",
    "other": "soi|phase|r?oni|pdsi|spe?i|value|sst|ndvi",
}
# These are also parts of place names, so they count only as a whole name.
_WHOLE_NAMES = {
    "whc": "whc|awc|taw|(?:available )?water (?:holding )?capacity",
    "elevation": "elev|elevation|altitude|dem|orog",
    "other": "snow(?: fall| depth)?|snwd|swe|sun(?:shine)?(?: hours)?|tsun|cloud(?: cover)?|dayl"
    "|pressure|m?slp|runoff|discharge|soil moisture|yield|aet|eta|vpd",
}
# And these only beside a column that plainly holds weather.
_ABBREVIATIONS = {"p": "precip", "pp": "precip", "pre": "precip", "rf": "precip", "pe": "refet"}
_ABBREVIATIONS |= {"max": "tmax", "min": "tmin", "rs": "radiation", "solar": "radiation"}
_ABBREVIATIONS |= {"u2": "wind", "ws": "wind", "ea": "vapour_pressure"}
# Beside a variable's name, these make it something else.
_DERIVED = (
    "anom*|err(?:or)?|std(?:ev)?|count|days|normal|clim(?:atology)?|prob(?:ability)?|percent(?:ile)?"
    "|cum(?:ul*)?|range|deficit|dir(?:ection)?|gusts?|soil|skin|sea|wet bulb|specific|actual evap*"
    "|convective|large scale|pan|net|longwave|thermal|daylight|apparent|component"
)
_FILLER = "daily|monthly|total|sum|mean|avg|average|air|amount|corr(?:ected)?|(?:2|10) m|mm"
TEMPERATURES = ("tmin", "tmax", "tmean", "dewpoint")
_AMOUNTS = ("precip", "refet")
_SERVED_BY = {name: (name,) for name in (*_WEATHER, *_WHOLE_NAMES) if name != "other"}
_SERVED_BY |= {"pet": ("refet",), "awc": ("whc",), "temperature": ("tmean",)}


def _words(pattern: str) -> re.Pattern[str]:
    spelled_out = pattern.replace("*", r"[^\W\d_]*").replace(" ", r"[\W_]{0,3}")
    return re.compile(rf"(?<![^\W\d_])(?:{spelled_out})(?![^\W\d_])", re.I)


_WEATHER_WORDS = {meaning: _words(pattern) for meaning, pattern in _WEATHER.items()}
_WHOLE_WORDS = {meaning: _words(pattern) for meaning, pattern in _WHOLE_NAMES.items()}
_DERIVED_WORDS, _FILLER_WORDS = _words(_DERIVED), _words(_FILLER)


class Described(NamedTuple):
    """What a file says of a variable besides its name."""

    description: str = ""
    units: str | None = None

    @classmethod
    def of(cls, attrs: Mapping[Any, Any]) -> "Described":
        description = attrs.get("long_name") or attrs.get("standard_name") or ""
        return cls(str(description), str(attrs.get("units") or "") or None)


class Meaning(NamedTuple):
    holds: str | None = None  # such as "tmin"
    rest: str = ""  # the other words of the name, which may be a station's
    plain: bool = False  # no station would have this name


def _by_name(name: str) -> Meaning:
    name = name[:200]
    bare = _FILLER_WORDS.sub("", name).strip("_ .-")
    for holds, words in _WHOLE_WORDS.items():
        if words.fullmatch(bare):
            return Meaning(holds, "", True)
    for holds, words in _WEATHER_WORDS.items():
        if match := words.search(name):
            rest = (name[: match.start()] + name[match.end() :]).strip("_ .-:()[]")
            alone = not re.search(r"[^\W_]", _FILLER_WORDS.sub("", rest))
            holds = "other" if _DERIVED_WORDS.search(rest) else holds
            return Meaning(holds, "" if alone else rest, alone and len(match[0]) > 2)
    return Meaning("other", name) if re.search(r"(?i)(?<![a-z])anom", name) else Meaning()


def suits(units: str | None, holds: str | None) -> bool:
    """Whether a variable that `holds` this could be in these units."""
    if not units or holds in (None, "other", "whc", "elevation"):
        return True
    depth = parse_depth(units)
    if holds in _AMOUNTS:
        return depth is not None
    is_depth = depth is not None and depth.mm < 1000  # m/s is wind
    return bool(parse_temperature(units)) == (holds in TEMPERATURES) and not is_depth


def meaning(name: str, described: Described | None = None) -> Meaning:
    description, units = described or Described()
    named, told = _by_name(name), _by_name(description).holds
    if told == "refet" and not re.search(r"(?i)potential|reference|\bp?et[o0r]?\b", description):
        told = "other"  # as ERA5's actual evaporation is
    if told == "other" and _DERIVED_WORDS.search(description):
        return Meaning("other", named.rest, True)
    if named.holds and suits(units, named.holds):
        return named._replace(plain=named.plain or named.holds == told)
    if told and suits(units, told):
        return Meaning(told, "", True)
    return named._replace(holds=named.holds and "other")


def serving(role: str | None, quantity: str | None) -> tuple[str, ...]:
    """What a variable may hold to serve the option `role`, or else to be `quantity`."""
    if role in _SERVED_BY:
        return _SERVED_BY[role]
    return TEMPERATURES if quantity == "temperature" else _SERVED_BY.get(quantity or "", ())


def fitting(
    names: Sequence[str], purpose: Sequence[str], described: Mapping[str, Described]
) -> list[str]:
    """The names that hold one of `purpose`. PR or Rain Lake alone could as well be a place."""
    found = [meaning(name, described.get(name)) for name in names]
    if not any(x.plain for x in found) and not all(x.holds for x in found):
        return []
    held = {name: x.holds for name, x in zip(names, found, strict=True)}
    for name in (name for name in held if not held[name]):
        short = _ABBREVIATIONS.get(name.lower())
        held[name] = short if suits(described.get(name, Described()).units, short) else None
    return [name for name in names if held[name] in purpose]
