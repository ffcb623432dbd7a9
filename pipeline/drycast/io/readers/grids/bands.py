"""What the names of bands say: Earth Engine's 202001_pr or 0_pr, and R's X2020.01.01."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from drycast.cube import stated_step
from drycast.io.readers.grids.dates_in_names import dates_in_labels
from drycast.io.readers.reading import Reading, choose_variable

# Earth Engine puts each image's index in front of its bands' names.
_INDEXED = re.compile(r"((?:X?\d[\dT]*[-_.])+)(\d*[^\W\d_].*)")
_DATE = re.compile(r"[-_. ]?X?(?<!\d)(?:1[7-9]|2[01])\d\d(?:[-_./: T]?\d)+")


class Bands(NamedTuple):
    numbers: list[int]  # from 1
    dates: Any = None
    name: str | None = None


def named_bands(names: Sequence[str], reading: Reading, label: str) -> Bands:
    """The bands of one variable, in order, with their dates if they give any."""
    variables = [_variable(name) for name in names]
    every = list(range(1, len(names) + 1))
    several = len(set(variables)) > 1
    dates = dates_in_labels(names)
    if dates is not None and not (several and len(set(dates)) < len(dates)):
        return Bands(every, dates)
    if len({name.rstrip("0123456789") for name in names}) == 1:
        return Bands(every, _dates(names, reading))
    if reading.variable in names and reading.variable not in variables:
        return Bands([names.index(reading.variable) + 1])
    chosen = choose_variable(dict.fromkeys(variables), reading.variable, label, reading.purpose)
    numbers = [number for number in every if variables[number - 1] == chosen]
    own = [names[number - 1] for number in numbers]
    if own == [chosen]:
        return Bands(numbers)
    if (dates := _dates(own, reading)) is None:  # indices may be in the order of text: 1, 10, 2
        numbers.sort(key=lambda number: list(map(int, re.findall(r"\d+", names[number - 1]))))
    return Bands(numbers, dates, chosen or None)


def _variable(name: str) -> str:
    indexed = _INDEXED.fullmatch(name)
    return indexed[2] if indexed else _DATE.sub("", name).strip("-_. ")


def _dates(names: Sequence[str], reading: Reading) -> Any:
    """In Earth Engine's collections 202007 is a month, unless the units say otherwise."""
    indices = [found[1] if (found := _INDEXED.fullmatch(name)) else "" for name in names]
    hint = reading.step or stated_step({"units": reading.units})
    if not all(indices):
        return dates_in_labels(names, hint) if len(names) > 1 else None
    dates = dates_in_labels(indices, hint)
    return dates_in_labels(indices, "month") if dates is None else dates
