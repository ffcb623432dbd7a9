"""Where a chosen trigger is met in the season under way."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from drycast.cube.time import date_text, dekad_number, first_day, yearly_dates
from drycast.errors import DrycastError
from drycast.forecasts.harvest import FEWEST_YEARS, by_season, matched
from drycast.forecasts.triggers.thresholds import thresholds
from drycast.forecasts.wrsi import Indicators

_SETTINGS = ("crop", "window", "lgp", "whc", "usual_start")


def candidate_key(indicator: str, issued: str, months: int) -> str:
    """A candidate's column in a table of thresholds, such as outlook_01-01 or spi3_01-01."""
    date = date_text(yearly_dates(issued, 2002, "An issue date"))[5:]
    return f"{indicator}{months if indicator == 'spi' else ''}_{date}"


def made_for(attrs: Mapping[str, Any]) -> str:
    """The settings that thresholds depend on, as a cell of their table."""
    known = {name: attrs[name] for name in _SETTINGS if name in attrs}
    known["window"] = "{}-{}".format(*known["window"])
    words = (f"{k} {x:g}" if isinstance(x, float) else f"{k} {x}" for k, x in known.items())
    return " / ".join(words)


def _require_same(agreed: str, indicator: str, attrs: Mapping[str, Any]) -> None:
    """A threshold for another crop or window would fire in the wrong years, and look right."""
    theirs, ours = ({*text.split(" / ")} for text in (agreed, made_for(attrs)))
    matter = {"outlook": _SETTINGS, "rain": ("window",), "spi": ()}[indicator]
    if agreed and any(setting.startswith(matter) for setting in theirs ^ ours):
        raise DrycastError(
            f"The thresholds were made for {agreed}, but this monitor has {made_for(attrs)}. "
            "Use the same, or make them again with `drycast trigger`."
        )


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
    if indicator == "rain" and date.item() <= 0:
        raise DrycastError(
            f"On {issued} the window has yet to open, so there is no seasonal rain for a trigger. "
            "Choose a later date, or --trigger spi."
        )
    value = known.this_season(indicator, date if due else known.today, months)

    if isinstance(agreed, xr.DataArray):
        _require_same(agreed.attrs.get("made_for", ""), indicator, known.attrs)
        table = by_season(agreed.expand_dims(season=[known.season]), "The table of thresholds")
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
        limit = thresholds(known.earlier(indicator, date, months), one_in)

    day = first_day(dekad_number(known.season, known.cropping.window[0]) + date.item(), "dekad")
    found = {"value": value.reset_coords(drop=True), "threshold": limit.reset_coords(drop=True)}
    attrs = {"indicator": indicator, "date": date_text(day), "due": due, "spi_months": months}
    return xr.Dataset(found, attrs=attrs | {"one_in": one_in if agreed is None else 0})
