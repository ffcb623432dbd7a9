"""Options that mean the same in every command that has them."""

import datetime
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from drycast.catalog import Many, Years
from drycast.commands.options.job import Flag
from drycast.cube.time import as_day

Count = Annotated[int, Field(ge=1)]
Date = Annotated[datetime.date, BeforeValidator(as_day)]

AsOf = Annotated[Date | None, Flag("DATE")]
Formats = Many[Literal["zarr", "netcdf", "geotiff"]]
Leads = Annotated[Many[Count], Field(min_length=1), Flag("MONTHS")]
Months = Annotated[Many[Annotated[int, Field(ge=1, le=12)]], Flag("MONTH")]
Seed = Annotated[int, Field(ge=0), Flag("N")]
YearRange = Annotated[Years | None, Flag("FIRST-LAST")]


def spelled(*options: str) -> str:
    """Options as their flags."""
    return ", ".join("--" + option.replace("_", "-") for option in sorted(options))
