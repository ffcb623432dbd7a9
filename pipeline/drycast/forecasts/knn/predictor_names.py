"""A predictor's name is its definition: INDEX[@BOX]:MONTHS[-MONTHS][-YEARS].

    nino34:MAM                    the mean of March, April and May
    soi:May                       one month
    nino34:MAM-DJF                the change since the DJF before it
    sst@100E-130E/5S-20N:JJAS     the area mean of a field over a box, west-east/south-north
    nino34:JJAS-1                 a year earlier

The months are the last of their kind to begin before the season ends.
"""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from drycast.cube.space import Box
from drycast.cube.time import Numbers
from drycast.errors import DrycastError
from drycast.forecasts.months import MONTHS, Period

_NAME = re.compile(r"([^@:\s]+)(?:@([^:]+))?:([a-zA-Z]+)(?:-([a-zA-Z]+))?(?:-([1-9]))?")
_DEGREES = r"(\d+(?:\.\d+)?)"
_BOX = re.compile(rf"{_DEGREES}([EW]?)-{_DEGREES}([EW]?)/{_DEGREES}([NS]?)-{_DEGREES}([NS]?)")


@dataclass(frozen=True)
class Predictor:
    name: str
    index: str
    box: Box | None
    months: range  # January is 0, and the range may run on into the next year
    since: range | None
    years_earlier: int

    @classmethod
    def named(cls, name: str) -> Self:
        if not (match := _NAME.fullmatch(str(name))):
            raise DrycastError(
                f"{name!r} does not name a predictor. Write the index and its months, as in "
                "nino34:MAM, soi:May, nino34:MAM-DJF or sst@100E-130E/5S-20N:JJAS."
            )
        index, box, months, since, earlier = match.groups()
        return cls(
            name,
            index,
            _box(box, name) if box else None,
            _months(months, name),
            _months(since, name) if since else None,
            int(earlier or 0),
        )

    def terms(self, last_month: Numbers) -> tuple[Numbers, NDArray[np.float64]]:
        """The month numbers `(season, term)` for seasons that end in `last_month`, and weights."""
        first = _latest(self.months, last_month) - 12 * self.years_earlier
        months = first[:, None] + np.arange(len(self.months))
        weights = np.full(len(self.months), 1 / len(self.months))
        if self.since is None:
            return months, weights
        before = _latest(self.since, first - 1)[:, None] + np.arange(len(self.since))
        minus = np.full(len(self.since), -1 / len(self.since))
        return np.hstack([months, before]), np.concatenate([weights, minus])

    def dates(self, last_month: int) -> str:
        """The months in words, for the season that ends in `last_month`."""
        months = self.terms(np.array([last_month]))[0][0]
        runs = [run for run in np.split(months, [len(self.months)]) if len(run)]
        ends = (dict.fromkeys(map(_month_name, run[[0, -1]])) for run in runs)
        return ", minus ".join(" to ".join(pair) for pair in ends)


def _month_name(number: int) -> str:
    return f"{MONTHS[number % 12]} {1970 + number // 12}"


def _latest(months: range, limit: Numbers) -> Numbers:
    return limit - (limit - months.start) % 12


def _months(text: str, name: str) -> range:
    try:
        first, length = Period.named(text)
    except DrycastError as error:
        raise DrycastError(f"In {name}, {error}") from None
    return range(first, first + length)


def _box(text: str, name: str) -> Box:
    if match := _BOX.fullmatch(text.upper()):
        numbers, sides = [float(x) for x in match.groups()[::2]], match.groups()[1::2]
        pairs = list(zip(numbers, sides, strict=True))
        west, east, south, north = (-x if side in ("W", "S") else x for x, side in pairs)
        clear = all(side or x in (0, 180) for x, side in pairs)
        if clear and -90 <= south <= north <= 90 and max(numbers) <= 360:
            width = (east - west) % 360 or (360 if east != west else 0)
            if 180 < width < 360:
                raise DrycastError(
                    f"The box in {name} runs {width:g}° eastward, most of the way round the "
                    "globe. Give its western edge first, as in 170W-120W or 160E-150W."
                )
            return west, south, east, north
    raise DrycastError(
        f"{text!r} in {name} is not a box. Write west-east/south-north, with compass letters, "
        "as in 100E-130E/5S-20N."
    )
