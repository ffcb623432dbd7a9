"""Units of yield, production and area, wherever they stand in a heading or a cell."""

import re
from typing import NamedTuple

from drycast.io.readers.tables.cells import unaccented

_TONNES = {
    "(?:metric )?ton(?:ne|elada)?s?|t|mt|tm|mg": 1.0,  # Mg, the megagram
    "kt": 1e3,
    "quintals?|quintaux|qtls?|qt|qx|q|dt": 0.1,
    "kgs?|kilo(?:gram(?:me)?)?s?": 1e-3,
    "hg|hectograms?": 1e-4,
    "g": 1e-6,
    "lbs?|pounds?": 0.45359237e-3,
}
_HECTARES = {
    "ha|has|hect(?:area?s?)?": 1.0,
    "kha": 1e3,
    "mha": 1e6,
    "acres?|ac": 0.40468564,
    "feddans?": 0.42,
    "km2|sq ?km": 100.0,
}
_TIMES = {
    "thousands?|milliers?|miles?|mil|1[,. ]?000s?|10\\^?3|000s?": 1e3,
    "millions?|1[,. ]?000[,. ]?000|10\\^?6": 1e6,
    "lakhs?": 1e5,
    "hundreds?|100|00": 100.0,
    "50(?= ?kg)": 50.0,  # bags
    "90(?= ?kg)": 90.0,
}
_MASS, _AREA = "|".join(_TONNES), "|".join(_HECTARES)
_PER = r" ?(?:/|\.|\bp[eao]r\b|per)? ?"
_UNITS = re.compile(
    rf"(?<![a-z])(?:(?P<mass>{_MASS})(?: bags?)?(?:{_PER}(?P<under>{_AREA}))?|(?P<area>{_AREA}))"
    r"(?: ?\^?[-\u2212]1)?(?![a-z])"
)
_MULTIPLE = re.compile(
    rf"(?<![a-wyz\d])x?({'|'.join(_TIMES)})(?![,. ]?\d)(?=$|[^a-z]|(?:{_MASS}|{_AREA})\b)"
)


class Units(NamedTuple):
    """A yield's units have both a mass and an area; production's and area's have one."""

    tonnes: float | None
    hectares: float | None
    name: str

    @property
    def measure(self) -> str:
        return "area" if not self.tonnes else "yield" if self.hectares else "production"

    @property
    def factor(self) -> float:
        """To t/ha, t or ha."""
        return self.tonnes / (self.hectares or 1) if self.tonnes else self.hectares or 1


def words(text: str) -> str:
    return re.sub(r"[\s_]+", " ", unaccented(text[:300])).strip()


def _size(name: str | None, sizes: dict[str, float]) -> float | None:
    return next(
        (size for pattern, size in sizes.items() if re.fullmatch(pattern, name or "")), None
    )


def split_units(text: str) -> tuple[str, Units | None]:
    """`MAIZE AREA (1000 ha)` as its other words, in lower case, and its units."""
    text = words(text)
    found = sorted(_UNITS.finditer(text), key=lambda x: bool(x["under"]))
    if not found:
        return text, None
    match = found[-1]
    tonnes, hectares = (
        _size(match["mass"], _TONNES),
        _size(match["under"] or match["area"], _HECTARES),
    )
    rest, name = f"{text[: match.start()]} {text[match.end() :]}", match[0]
    if multiple := _MULTIPLE.search(text):
        times = _size(multiple[1], _TIMES) or float(multiple[1])
        tonnes, hectares = (tonnes * times, hectares) if tonnes else (None, (hectares or 1) * times)
        rest, name = rest.replace(multiple[0], " ", 1), f"{times:.0f} {name}"
    return rest, Units(tonnes, hectares, re.sub(r"(?<=[a-z]) (?=ha$)| per ", "/", name))


def yield_units(text: str) -> Units | None:
    units = split_units(text)[1]
    return units if units and units.measure == "yield" else None
