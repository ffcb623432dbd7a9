"""The types of options that mean the same in every command that has them."""

import datetime
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from drycast import cube
from drycast.catalog import Many, Years
from drycast.commands.options.spellings import numbers


@dataclass(frozen=True)
class Flag:
    """How a field looks on the command line. Several `metavar` words take one value each."""

    metavar: str | None = None
    positional: bool = False


def _by_input(value: Any) -> Any:
    """Words such as `mm` or `precip=mm` as a mapping; the key "" stands for any input."""
    return dict(input_pairs(value))


def _several_by_input(value: Any) -> Any:
    found: dict[str, list[Any]] = {}
    for name, given in input_pairs(value):
        words = given if isinstance(given, list) else [given]
        found.setdefault(name, []).extend(x for word in words for x in numbers(word))
    return found


def input_pairs(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, dict):
        pairs = list(value.items())
    else:
        words = value if isinstance(value, list) else [value]
        pairs = [str(word).rpartition("=")[::2] for word in words]
    return [(str(name).replace("-", "_"), given) for name, given in pairs]


def _issue_date(text: str) -> str:
    """Checked with the options, so that a dry run finds a mistake."""
    cube.time.yearly_dates(text, [], "An issue date")
    return text


ByInput = Annotated[dict[str, str], BeforeValidator(_by_input)]
NumbersByInput = Annotated[dict[str, list[float]], BeforeValidator(_several_by_input)]
Count = Annotated[int, Field(ge=1)]
Date = Annotated[datetime.date, BeforeValidator(lambda given: cube.time.as_day(given))]

AsOf = Annotated[Date | None, Flag("DATE")]
Files = Annotated[Many[str], Flag("FILE")]
Formats = Many[Literal["zarr", "netcdf", "geotiff"]]
IssueDate = Annotated[str, AfterValidator(_issue_date)]
Leads = Annotated[Many[Count], Field(min_length=1), Flag("MONTHS")]
Months = Annotated[Many[Annotated[int, Field(ge=1, le=12)]], Flag("MONTH")]
NumberOrMap = Annotated[str, Flag("NUMBER|FILE")]
Point = Annotated[tuple[float, float] | None, Flag("LON LAT")]
Seed = Annotated[int, Field(ge=0), Flag("N")]
Stations = Annotated[Many[str], Flag("NAME")]
TraceRain = Annotated[float | None, Field(ge=0), Flag("MM")]
YearRange = Annotated[Years | None, Flag("FIRST-LAST")]


def spelled(*options: str) -> str:
    """Options as their flags."""
    return ", ".join("--" + option.replace("_", "-") for option in sorted(options))
