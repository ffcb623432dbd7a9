"""The number that an index or a forecast leads with, and the places where it is worst."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from drycast.catalog import Legend
from drycast.products.drawing import place_name, value_texts
from drycast.products.output import Bulletin
from drycast.products.reports.places import listed

NAMED = 5  # places in a finding
# What is no forecast, and so is shown whatever the skill.
_FACTS = ("initial", "normal", "mean_total", "skill", "skilful", "share")
_PER_CENT = ("probability", "share", "skill")
_WHOLE = ("mm", "percent", "m3", "m3 ha-1")  # units whose decimals say nothing


@dataclass(frozen=True)
class Headline:
    """`data` holds what may be averaged over a district: no codes, P-values or correlations.

    A forecast's has `skilful`. An index's may have `share_dry`, which is 1 at the dry places.
    """

    product: str
    data: xr.Dataset
    columns: Mapping[str, str]  # variables, with their headings; the first leads
    legend: Legend  # of the first
    title: str  # of a map of the first
    worst: str  # such as "It is driest", before "in A, B and C"
    averaged: str  # what a district's mean of it is, and is not
    high_is_worst: bool = False
    units: str = "%"  # as they follow a number
    what: str = ""  # such as "The chance", for when there are too few places to rank
    at: Mapping[str, Any] = field(default_factory=dict)  # the date, scale or lead that leads
    grey: bool = True

    @property
    def name(self) -> str:
        return next(iter(self.columns))

    @property
    def forecasts(self) -> list[str]:
        """The variables that mean nothing without skill."""
        names = map(str, self.data) if "skilful" in self.data else ()
        return [name for name in names if not name.startswith(_FACTS)]

    @cached_property
    def now(self) -> xr.Dataset:
        """One value a place, with chances, shares and skill in per cent."""
        now = self.data.sel(self.at).compute()
        shares = [x for x in map(str, now) if x.startswith(_PER_CENT)]
        return now.assign({name: 100 * now[name] for name in shares})

    @cached_property
    def trusted(self) -> xr.DataArray:
        """The leading variable, where it may be announced."""
        values = self.now[self.name]
        return values.where(self.now["skilful"]) if "skilful" in self.now else values

    def over(self, data: xr.Dataset) -> Self:
        """The same for other places."""
        return replace(self, data=data)

    def ranked(self, dim: str, last: xr.DataArray | None = None) -> pd.DataFrame:
        """A row for each station or district, worst first. Those that are `last` come after."""
        now = self.now.reset_coords(drop=True)
        if self.grey:
            now = now.assign({name: now[name].where(now["skilful"]) for name in self.forecasts})
        keys = [now[self.name].values * (-1 if self.high_is_worst else 1)]
        keys += [np.zeros(now.sizes[dim], bool) if last is None else last.values]
        ties = [-now["share_dry"].values] if "share_dry" in now else []
        order = np.lexsort([*ties, *keys, np.isnan(keys[0])])
        table = now.isel({dim: order}).to_dataframe().reset_index()
        for name in map(str, now):
            if name.startswith(_PER_CENT) or now[name].attrs.get("units") in _WHOLE:
                table[name] = table[name].round().astype("Int64")
        if "skilful" in table:
            table["skilful"] = np.where(table["skilful"], "yes", "no")
        return table

    def worst_places(self, among: xr.DataArray | bool = True) -> list[xr.DataArray]:
        """The few worst stations or districts, or a grid's worst cell."""
        values = self.trusted.where(among)
        keys = [values.values.ravel() * (-1 if self.high_is_worst else 1)]
        ties = [-self.now["share_dry"].values.ravel()] if "share_dry" in self.now else []
        order = np.lexsort([*ties, *keys])[
            : min(int(values.count()), NAMED if values.ndim == 1 else 1)
        ]
        return [values[np.unravel_index(at, values.shape)] for at in order]

    def text(self, value: float) -> str:
        """Never rounded into another class of the legend."""
        return value_texts(np.array([value]), self.legend)[0] + self.units

    def naming(self, places: Sequence[xr.DataArray]) -> str:
        """A sentence that names `worst_places`."""
        if not places:
            return ""
        where = "in" if "district" in places[0].coords else "at"
        if self.what and self.trusted.count() == len(places):
            each = (f"{self.text(x.item())} {where} {name_of(x)}" for x in places)
            return f"{self.what} is {listed(each)}."
        each = (f"{name_of(x)} ({self.text(x.item())})" for x in places)
        return f"{self.worst} {where} {listed(each)}."

    def at_places(self, selectors: Sequence[Mapping[str, Any]]) -> str:
        """What it is at the places that were asked for."""
        said = []
        for selector in selectors[:NAMED]:
            value, trusted = (x.sel(selector).item() for x in (self.now[self.name], self.trusted))
            words = "there is no value" if np.isnan(value) else "no skill is demonstrated"
            words = words if np.isnan(trusted) else f"it is {self.text(trusted)}"
            said.append(f"At {place_name(selector)} {words}.")
        return " ".join(said)

    def station_table(self, bulletin: Bulletin) -> None:
        if self.data.sizes.get("station", 0) > 1:
            shown = {"station": "Station", **self.columns}
            shown |= {"skilful": "Skill demonstrated"} if self.forecasts else {}
            table = self.ranked("station")[list(shown)]
            name, label = f"{self.product}_worst_stations", "Stations, the worst first"
            bulletin.table(name, table, label, self.blanks, shown=shown, main=self.has_rows)

    @property
    def blanks(self) -> str:
        return "A forecast with no demonstrated skill is left blank." * (
            self.grey and bool(self.forecasts)
        )

    @property
    def has_rows(self) -> bool:
        """A table of blanks is folded away."""
        return bool((self.trusted if self.grey else self.now[self.name]).count())


def name_of(value: xr.DataArray) -> str:
    place = {name: x.item() for name, x in value.coords.items() if not x.ndim}
    return str(place["district"]) if "district" in place else place_name(place)
