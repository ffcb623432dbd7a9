"""The types of options that mean the same in every command that has them."""

import datetime
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from drycast import cube
from drycast.catalog import Many, Years


@dataclass(frozen=True)
class Flag:
    """How a field looks on the command line. Several `metavar` words take one value each."""

    metavar: str | None = None
    positional: bool = False


Count = Annotated[int, Field(ge=1)]
Date = Annotated[datetime.date, BeforeValidator(lambda given: cube.time.as_day(given))]

AsOf = Annotated[Date | None, Flag("DATE")]
Files = Annotated[Many[str], Flag("FILE")]
Formats = Many[Literal["zarr", "netcdf", "geotiff"]]
Leads = Annotated[Many[Count], Field(min_length=1), Flag("MONTHS")]
Months = Annotated[Many[Annotated[int, Field(ge=1, le=12)]], Flag("MONTH")]
NumberOrMap = Annotated[str, Flag("NUMBER|FILE")]
Point = Annotated[tuple[float, float] | None, Flag("LON LAT")]
Seed = Annotated[int, Field(ge=0), Flag("N")]
Stations = Annotated[Many[str], Flag("NAME")]
YearRange = Annotated[Years | None, Flag("FIRST-LAST")]


def spelled(*options: str) -> str:
    """Options as their flags."""
    return ", ".join("--" + option.replace("_", "-") for option in sorted(options))
