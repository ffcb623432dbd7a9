"""Where a chosen trigger is met in the season under way."""

import numpy as np
import xarray as xr

from drycast.cube.time import date_text, dekad_number, first_day, yearly_dates
from drycast.errors import DrycastError
from drycast.forecasts.harvest import FEWEST_YEARS, by_season, matched
from drycast.forecasts.indicators import Indicators
from drycast.forecasts.triggers.thresholds import thresholds


def candidate_key(indicator: str, issued: str) -> str:
    """A candidate's column in a table of thresholds, such as outlook_01-01."""
    return f"{indicator}_{date_text(yearly_dates(issued, 2002, 'An issue date'))[5:]}"


def watch(
    known: Indicators,
    indicator: str,
    issued: str,
    months: int,
    one_in: float,
    agreed: xr.DataArray | float | None,
) -> xr.Dataset:
    """By district, the `threshold`, and the indicator's `value` on its date, or today before it.

    The threshold is the `agreed` one, or else that of the earlier seasons for `one_in`.
    """
    date, years = known.dates([issued]), known.earlier_seasons
    due = bool(date.item() <= known.today.item())
    read = date if due else known.today
    if indicator == "outlook":
        value = known.outlook_on(read.item())
    else:
        value = known.past(indicator, np.array([known.season]), read, months).isel(
            issued=0, season=0
        )

    if isinstance(agreed, xr.DataArray):
        table = by_season(agreed.expand_dims(season=[known.season]), "The thresholds")
        table = matched(table, known.names, "The thresholds").isel(season=0)
        limit = table.rename(place="district").reindex(district=known.names)
    elif agreed is not None:
        limit = xr.full_like(value, agreed)
    elif len(years) < (fewest := int(max(FEWEST_YEARS, one_in))):
        raise DrycastError(
            f"Too few years: a threshold for one year in {one_in:g} needs {fewest} earlier "
            f"seasons, and there are {len(years)}. Use a longer record, or give --trigger-below."
        )
    else:
        limit = thresholds(known.past(indicator, years, date, months).isel(issued=0), one_in)

    day = first_day(dekad_number(known.season, known.cropping.window[0]) + date.item(), "dekad")
    found = {"value": value.reset_coords(drop=True), "threshold": limit.reset_coords(drop=True)}
    attrs = {"indicator": indicator, "date": date_text(day), "due": due, "spi_months": months}
    return xr.Dataset(found, attrs=attrs | {"one_in": one_in if agreed is None else 0})
