"""What `--zones` adds to an index or a forecast: a store, tables, a map and the worst names."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from drycast.cube import Districts, label, zone_means
from drycast.cube.space import Zones, joined, place_dims
from drycast.products import figures
from drycast.products.drawing import NO_DATA, Overlay, headings
from drycast.products.output import Bulletin
from drycast.products.reports.headline import Headline, name_of
from drycast.products.reports.places import as_table

_MOST = 0.5  # of a district must have a value, or skill, for it to be named or coloured
_SHARES = {
    "share_dry": "share of the land with a value that is dry",
    "share_skilful": "share of the land with a forecast that has demonstrated skill",
    "share_with_data": "share of the land that has a value",
}


class Zoning:
    """Zones laid over the places of `like`. Those that cannot be are refused here."""

    def __init__(self, like: xr.DataArray, zones: Zones, cropland: xr.DataArray | None) -> None:
        self.like = like.isel(dict.fromkeys({*like.dims} - {*place_dims(like)}, 0), drop=True)
        self.zones, self.cropland = joined(zones), cropland
        self.on_grid = Districts(self.zones, self.like, cropland).on_grid

    def mean(self, data: Any) -> Any:
        return zone_means(data, self.zones, cropland=self.cropland)

    def means(self, headline: Headline) -> xr.Dataset:
        """Each variable's mean; a forecast's also over the land that has skill."""
        data, known = headline.data, headline.data[headline.name].notnull()
        if "district" in data.dims:
            return data
        for name in headline.forecasts:
            said = f"{data[name].attrs.get('long_name', name)}, where skill is demonstrated"
            own = data[name].where(data["skilful"]).assign_attrs(long_name=said)
            data = data.assign({f"{name}_where_skilful": own})
        if headline.forecasts:
            data = data.assign(share_skilful=data["skilful"].where(known)).drop_vars("skilful")
        means: xr.Dataset = self.mean(data.assign(share_with_data=known))
        means["share_with_data"] = means["share_with_data"] * self.on_grid.astype("float32")
        for name in map(str, means):
            said = f"district mean of: {means[name].attrs.get('long_name', name)}"
            means[name].attrs |= label(_SHARES[name]) if name in _SHARES else {"long_name": said}
        return means

    def counts(self, flags: xr.DataArray) -> pd.Series:
        """How many of each district's stations are flagged."""
        return Districts(self.zones, self.like, None).total(flags).to_series().round().astype(int)


def worst_named(
    bulletin: Bulletin,
    headline: Headline,
    zoning: Zoning | None,
    asked: Sequence[Mapping[str, Any]] = (),
) -> str:
    """Publish the tables of the worst places, and name them, and the places `asked` for."""
    if headline.now[headline.name].size == 1 and zoning is None:
        return ""
    said = _districts(bulletin, headline, zoning) if zoning else ""
    headline.station_table(bulletin)
    said = said or headline.naming(headline.worst_places())
    return f"{said} {headline.at_places(asked)}".strip()


def _districts(bulletin: Bulletin, places: Headline, zoning: Zoning) -> str:
    name = f"{places.product}_by_district"
    means = zoning.means(places)
    means[places.name].attrs["comment"] = places.averaged
    order = ["time"] * ("lead" in means.dims) + list(map(str, means))
    means = bulletin.store(name, means).compute()
    whole = (means.reset_coords("time") if "lead" in means.dims else means)[order]
    bulletin.csv(
        name, as_table(whole, "district", *(str(x) for x in means.dims if x != "district"))
    )

    if "share_skilful" in means:
        skilful = means["share_skilful"] >= _MOST
        own = {x: means[f"{x}_where_skilful"].where(skilful, means[x]) for x in places.forecasts}
        means = means.drop_vars([f"{x}_where_skilful" for x in own])
        means = means.assign(own).assign(skilful=skilful)
    districts = places.over(means)
    thin = districts.now["share_with_data"] < 100 * _MOST
    worst = districts.worst_places(~thin)
    _map(bulletin, districts, zoning, thin, [name_of(x) for x in worst])
    _table(bulletin, districts.ranked("district", last=thin), places, zoning)
    return districts.naming(worst)


def _map(
    bulletin: Bulletin, districts: Headline, zoning: Zoning, thin: xr.DataArray, worst: list[str]
) -> None:
    shared = figures.forecast
    values, notes = districts.now[districts.name], [districts.averaged]
    overlays = [Overlay("under half has a value", thin | values.isnull(), NO_DATA)]
    if districts.forecasts:
        notes.append(shared.skill_note(bool(districts.now["skill"].count()), districts.grey))
        if districts.grey:
            overlays.insert(0, Overlay(shared.NO_SKILL, ~districts.now["skilful"], shared.GREY))
    look = headings(districts.data, "by district", "the worst are numbered" * bool(worst))
    figure = partial(
        figures.by_district.district_map,
        values,
        zoning.zones,
        legend=districts.legend,
        overlays=overlays,
        numbered=worst,
        title=districts.title,
        subtitle=look["subtitle"],
        note=" ".join([*notes, look["note"]]).strip(),
    )
    bulletin.map(f"{districts.product}_by_district", figure, "By district")


def _table(bulletin: Bulletin, table: pd.DataFrame, places: Headline, zoning: Zoning) -> None:
    land = "cropland" if zoning.cropland is not None else "land"
    words = {"share_dry": "dry", "share_skilful": "with skill", "share_with_data": "with a value"}
    words = {name: said for name, said in words.items() if name in table}
    shares = {name: f"{land.capitalize()} {said} (%)" for name, said in words.items()}
    if "station" in places.data.dims:  # too few for percentages
        known = places.now[places.name].notnull()
        flags = {"share_with_data": known, "share_skilful": places.trusted.notnull()}
        if "share_dry" in words:
            flags["share_dry"] = places.now["share_dry"] > 0
        counts = {x.replace("share", "stations"): zoning.counts(flags[x]) for x in words}
        table = table.join(pd.DataFrame(counts), on="district")
        shares = {x.replace("share", "stations"): f"Stations {said}" for x, said in words.items()}
    shown = {"district": "District", **places.columns, **shares}
    if "share_skilful" not in table and places.forecasts:
        shown["skilful"] = "Skill demonstrated"
    caption = places.averaged + " Places weigh by their cropland." * (land == "cropland")
    if "share_skilful" in table:
        caption += " A forecast is that of the part with skill, if that is half or more."
    bulletin.table(
        f"{places.product}_worst_districts",
        table[list(shown)],
        "Districts, the worst first",
        f"{caption} {places.blanks} Those with values for under half of them come last.",
        main=places.has_rows,
        shown=shown,
    )
