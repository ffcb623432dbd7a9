"""The years in which action was needed, as 1, 0 or unknown over (season, place)."""

import numpy as np
import xarray as xr

from drycast.cube.time import Numbers
from drycast.errors import DrycastError, warn
from drycast.forecasts.harvest import below_trend, by_season, check_years, matched
from drycast.forecasts.months import years_text
from drycast.forecasts.triggers.thresholds import Values

_SILENT_FOR = 10  # seasons at the record's start or end, after which a list may not cover them


def named_years(years: list[int], harvest_year: str) -> xr.DataArray:
    """Years as the user counts them, in the form of a table's."""
    seasons = np.unique(years) - (harvest_year == "next")
    said = f"{len(seasons)} years; {max(years)} is season {seasons[-1]}"
    attrs = {"harvest_year": harvest_year, "description": said}
    return xr.DataArray(np.ones(len(seasons)), {"season": seasons}, attrs=attrs)


def listed_years(listed: xr.DataArray, places: Values, years: Numbers) -> xr.DataArray:
    """A season that is not listed was not bad. A list with no places holds for all."""
    bad = by_season(listed, "The bad years")
    if listed.ndim > 1:
        bad = matched(bad, places, "The bad years")
    else:
        bad = bad.squeeze("place", drop=True).expand_dims(place=places, axis=1)
    named = bad["season"].values[(bad == 1).any("place")]
    if not np.isin(named, years).any():
        raise DrycastError(
            f"The bad years are the seasons {years_text(named)}, but the weather is for "
            f"{years_text(years)}. Give four-digit years within those."
        )
    if len(outside := np.setdiff1d(named, years)):
        warn(f"The bad seasons {years_text(outside)} are not among those replayed.")
    if max(named[0] - years[0], years[-1] - named[-1]) >= _SILENT_FOR:
        warn(
            f"The bad years run from {named[0]} to {named[-1]}, and all other seasons of "
            f"{years_text(years)} count as not bad. If the list does not cover them, set --seasons."
        )
    found = bad.reindex(season=years, fill_value=0)
    return _described(found, listed, "those listed; all other seasons count as not bad")


def poor_harvests(
    yields: xr.DataArray, places: Values, years: Numbers, shortfall: float
) -> xr.DataArray:
    """The trend is that of the other `years`, as in a harvest's hindcast."""
    own = matched(by_season(yields, "The yields"), places, "The yields").reindex(season=years)
    bad = below_trend(own, shortfall).assign_attrs(own.attrs)
    return _described(bad, yields, f"those with yields over {shortfall:g}% below trend")


def check_harvest_years(bad: xr.DataArray, wrsi: xr.DataArray) -> None:
    """Say so if the bad years follow a neighbouring season's WRSI, not their own."""
    check_years(2 - bad, by_season(wrsi, "WRSI").sel(place=bad["place"]))


def _described(bad: xr.DataArray, given: xr.DataArray, rule: str) -> xr.DataArray:
    lists = {x: bad.attrs[x] for x in ("only_in_table", "only_on_map") if bad.attrs.get(x)}
    attrs = lists | {"bad_years": rule, "harvest_years": given.attrs["description"]}
    return bad.drop_attrs().assign_attrs(attrs)
