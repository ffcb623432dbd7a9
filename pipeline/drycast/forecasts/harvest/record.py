"""Yields and an indicator, checked, and put on the same seasons and places."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from drycast.cube import match_stations
from drycast.cube.space import is_grid
from drycast.errors import DrycastError, first_few, warn
from drycast.forecasts.harvest.regression import EVIDENCE, Values, association, divided, fit
from drycast.forecasts.months import years_text

FEWEST_YEARS = 10
_UNNAMED = {"", "national", "the series", "the whole area"}  # what drycast calls a lone place
_NOT_PLACES = ("season", "issued", "scenario", "variable")
_PLACES = ("district", "station", "place")


class Record(NamedTuple):
    years: Values
    yields: Values  # (year, place)
    area: Values  # all 1 if none is given
    final: Values  # (date, year, place): what yields are regressed on; one date may serve for all
    rising: bool  # whether the indicator is water, of which less cannot be good


def place_dim(data: xr.DataArray, label: str) -> str | None:
    """The dimension of places, whatever its name. A single series has none."""
    if not isinstance(data, xr.DataArray):
        raise DrycastError(f"{label} must be a DataArray, not a {type(data).__name__}.")
    if is_grid(data):
        raise DrycastError(f"{label} is a grid. Take its drycast.zone_means first.")
    others = [str(dim) for dim in data.dims if dim not in _NOT_PLACES]
    return next((dim for dim in _PLACES if dim in others), others[-1] if others else None)


def by_season(data: xr.DataArray, label: str) -> xr.DataArray:
    """In memory and in order of season, with its places last, as `place`."""
    dim = place_dim(data, label)
    if "season" not in data.indexes or data["season"].dtype.kind not in "iu":
        raise DrycastError(
            f"{label} must have a dimension `season`: the years in which the windows open. "
            "drycast.open_yields maps a table's harvest years to them."
        )
    data = data.reset_coords(drop=True).astype(float).compute().sortby("season")
    data = data.rename({dim: "place"}) if dim else data.expand_dims(place=[""])
    data = data.assign_coords(place=data["place"].values).transpose(..., "season", "place")
    for name in ("season", "place"):
        if len(twice := data[name].values[data.indexes[name].duplicated()]):
            raise DrycastError(f"{label}: found the {name} {twice[0]} twice. Keep or rename one.")
    return data.where(np.isfinite(data))


def matched(data: xr.DataArray, places: Values, label: str) -> xr.DataArray:
    """`by_season` data for those of the `places` that it has, under their names, in their order.

    Names may differ in case, accents and punctuation, and in nothing else. The attributes
    `only_in_table` and `only_on_map` list the rest.
    """
    own = data["place"].values
    unnamed = len(own) == len(places) == 1 and not _UNNAMED.isdisjoint([own[0], places[0]])
    found = [0] if unnamed else match_stations(places, own)
    taken = [at for at in found if at is not None]
    if not taken:
        raise DrycastError(
            f"{label} have no district in common with the weather. They have "
            f"{first_few(own) or 'one series'}, and it has {first_few(places) or 'one series'}. "
            "Choose the names with --yield-district and --zone-name (in Python, district= and "
            "name=). For one national series, give the country's outline as the zones, and "
            "stations their coordinates with --station-list."
        )
    spare = [str(x) for x in np.delete(own, taken)]
    absent = [str(name) for name, at in zip(places, found, strict=True) if at is None]
    if spare:
        warn(f"{label} name {len(spare)} places that have no weather ({first_few(spare, 12)}).")
    if absent:
        warn(f"{label} do not name {len(absent)} places, left out ({first_few(absent, 12)}).")
    shared = places[[at is not None for at in found]]
    data = data.isel(place=taken).assign_coords(place=shared)
    return data.assign_attrs(only_in_table=spare, only_on_map=absent)


def require_shared(yields: xr.DataArray, places: Values, years: Values) -> None:
    """Refuse yields that cannot serve, before any weather is computed."""
    axes = {"season": years, "place": places}
    paired(yields, None, xr.DataArray(0.0, axes, list(axes)))


def paired(
    yields: xr.DataArray, area: xr.DataArray | None, indicator: xr.DataArray
) -> tuple[xr.DataArray, xr.DataArray]:
    """Yields and areas on the seasons of the indicator, for the places that have enough of both."""
    given = by_season(yields, "The yields")
    if given.ndim != 2:
        raise DrycastError(f"The yields also vary by {given.dims[0]}. Choose one.")
    if (given < 0).any():
        raise DrycastError(f"A yield is {float(given.min()):g}. Give a missing one as NaN.")
    land = xr.ones_like(given) if area is None else _areas(area, yields, given)
    both = matched(xr.concat([given, land], "part"), indicator["place"].values, "The yields")
    both = both.reindex(season=indicator["season"])
    known = indicator.notnull().any(indicator.dims[:-2]).sel(place=both["place"])
    count = (both[0].notnull() & known).sum("season")
    if count.max() < FEWEST_YEARS:
        raise DrycastError(
            f"Too few years: a harvest forecast needs {FEWEST_YEARS} with both a yield and the "
            f"weather, and no district has more than {int(count.max())}. The yields are for the "
            f"seasons {years_text(given['season'].values)}, and the weather for "
            f"{years_text(indicator['season'].values)}. Use longer records."
        )
    short = count["place"].values[count < FEWEST_YEARS]
    if len(short):
        warn(
            f"Districts with under {FEWEST_YEARS} years of yields and weather "
            f"are left out ({first_few(short, 12)})."
        )
    both = both.isel(place=(count >= FEWEST_YEARS).values)
    if len(landless := both["place"].values[~(both[1] > 0).any("season")]):
        warn(f"The total leaves out districts with no area ({first_few(landless, 12)}).")
    return both[0].assign_attrs(too_few_years=[str(x) for x in short]), both[1]


def _areas(area: xr.DataArray, yields: xr.DataArray, like: xr.DataArray) -> xr.DataArray:
    place_dim(area, "The area")
    land = by_season(area.broadcast_like(yields), "The area")
    if land.dims != like.dims or (land < 0).any() or land.shape[1] != like.shape[1]:
        raise DrycastError("The areas must be hectares, over the yields' seasons and places.")
    return land.reindex_like(like)


def check_years(yields: xr.DataArray, indicator: xr.DataArray) -> None:
    """Say so if the yields follow the indicator of the year before or after, not their own.

    Both are over the same (season, place).
    """
    years, everything = yields["season"].values, np.ones(len(yields), bool)
    found = fit(years, yields.values, indicator.values[None], everything)
    relative, anomaly = divided(yields.values, found.trend) - 1, indicator - found.usual[0]
    before, own, after = (
        association(anomaly.reindex(season=years + shift).values, relative) for shift in (-1, 0, 1)
    )
    if max(before, after) > max(EVIDENCE + 0.5, abs(own) + 1):
        which, fix = ("before", "next") if before > after else ("after", "same")
        warn(
            f"The harvests follow the weather of the season {which} theirs far better than their "
            f"own, so their years are probably off by one. Try --harvest-year {fix} (in Python, "
            "harvest_year=)."
        )


def below_trend(yields: xr.DataArray, shortfall: float) -> xr.DataArray:
    """1 where a yield is over `shortfall` percent below the trend of the other years, else 0."""
    yields = by_season(yields, "The yields")
    years, everything = yields["season"].values, np.ones(yields.sizes["season"], bool)
    trend = yields.copy(data=fit(years, yields.values, yields.values[None][:0], everything).trend)
    return (yields < trend * (1 - shortfall / 100)).where((yields + trend).notnull())
