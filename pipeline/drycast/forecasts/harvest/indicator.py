"""What a harvest is forecast from: any indicator, or the WRSI Outlook with its scenarios."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr

from drycast.errors import DrycastError, first_few
from drycast.forecasts.harvest.record import by_season, place_dim
from drycast.forecasts.harvest.regression import Values, divided
from drycast.forecasts.wrsi import informed_outlook

_WRSI = {"indicator": "WRSI"}


@dataclass(frozen=True)
class Indicator:
    """Arrays over (date, season, place). `date` stands for all of the input's other dimensions."""

    final: xr.DataArray  # what yields are regressed on; it may have one date for all
    outlook: xr.DataArray  # what was known on each date
    scenarios: xr.DataArray | None  # (outcomes and weights, date, scenario, season, place)
    dates: xr.DataArray  # over the input's other dimensions, with their coordinates
    dim: str | None  # the input's name for places
    attrs: dict[str, Any]

    @classmethod
    def of(cls, given: xr.DataArray | xr.Dataset) -> Self:
        """With no scenarios for its range, the Outlook is an indicator like any other."""
        if not isinstance(given, xr.Dataset):
            return cls._of_values(given)
        if not {"scenario_wrsi", "weights"} & given.keys() and {"wrsi", "outlook"} <= given.keys():
            place_dim(given["wrsi"], "The indicator")
            return replace(cls._of_values(given["outlook"]), attrs=given.attrs | _WRSI)
        return cls.of_replay(given)

    @classmethod
    def _of_values(cls, given: xr.DataArray) -> Self:
        values = by_season(given, "The indicator")
        others = values.dims[:-2]
        if "quantile" in others:
            raise DrycastError("The indicator has quantiles. Choose one, or give its mean.")
        kept = {name: x for name, x in given.coords.items() if {*x.dims} <= {*others}}
        kept = {name: x.variable for name, x in kept.items() if x.ndim or name == "issued"}
        dates = xr.DataArray(np.zeros(values.shape[:-2]), kept, others)
        axes = {dim: values[dim] for dim in ("season", "place")}
        flat = values.values.reshape(-1, *values.shape[-2:])
        final = xr.DataArray(flat, axes, ("date", *axes), attrs=given.attrs)
        attrs = {"indicator": str(given.attrs.get("long_name", given.name or "given"))}
        return cls(final, final, None, dates, place_dim(given, "The indicator"), attrs)

    @classmethod
    def of_replay(cls, replay: xr.Dataset) -> Self:
        """From the result of `hindcast_by_date`, or one date of it."""
        if not {"wrsi", "outlook"} <= replay.keys() or "season" not in replay["outlook"].dims:
            raise DrycastError(
                "The indicator must be a DataArray, or the result of hindcast_by_date. "
                f"Choose one of its variables: {first_few(replay)}."
            )
        place_dim(replay["wrsi"], "The indicator")  # a grid is refused before it is computed
        behind = [name for name in ("scenario_wrsi", "weights") if name in replay]
        replay = replay[["wrsi", "outlook", *behind]].compute()
        scenarios = None
        if len(behind) == 2:
            both = replay[behind].to_dataarray()
            both = both if "issued" in both.dims else both.expand_dims("issued")
            both = both.transpose("variable", "issued", "scenario", ...)
            scenarios = by_season(both, "The scenarios")
        return replace(
            cls._of_values(informed_outlook(replay).assign_coords(replay["outlook"].coords)),
            final=cls._of_values(replay["wrsi"]).final,
            scenarios=scenarios,
            attrs=replay.attrs | _WRSI,
        )

    @property
    def is_water(self) -> bool:
        return bool(re.search("wrsi|outlook|seasonal rain", self.attrs["indicator"], re.IGNORECASE))

    def at(self, places: Values) -> Self:
        final, outlook = self.final.sel(place=places), self.outlook.sel(place=places)
        scenarios = None if self.scenarios is None else self.scenarios.sel(place=places)
        return replace(self, final=final, outlook=outlook, scenarios=scenarios)

    def seen_from(self, at: int, earlier_only: bool) -> tuple[Values, tuple[Values, Values]]:
        """Every season's outlook, and the scenarios and weights of that at the position `at`."""
        outlook = self.outlook.values
        if self.scenarios is None:
            return outlook, (outlook[:, at, None], np.ones_like(outlook[:, at, None]))
        outcomes, weights = self.scenarios.values
        if earlier_only:  # later years' weather was not known either
            earlier = self.scenarios["scenario"].values < self.final["season"].values[at]
            weights = np.nan_to_num(weights) * earlier[:, None, None] * ~np.isnan(outcomes)
            known = divided(np.nansum(outcomes * weights, axis=1), weights.sum(axis=1))
            outlook = np.where(np.isnan(outlook), np.nan, known)
        return outlook, (outcomes[:, :, at], weights[:, :, at])

    def shaped(self, result: xr.Dataset) -> xr.Dataset:
        """With the input's own dimensions in place of `date` and `place`."""

        def unfolded(values: xr.Variable) -> xr.Variable:
            if "date" not in values.dims:
                return values
            at, shape, dims = values.get_axis_num("date"), values.shape, values.dims
            data = values.values.reshape((*shape[:at], *self.dates.shape, *shape[at + 1 :]))
            return xr.Variable((*dims[:at], *self.dates.dims, *dims[at + 1 :]), data)

        variables = {name: unfolded(x.variable) for name, x in result.items()}
        result = xr.Dataset(variables, {**result.coords, **self.dates.coords})
        return result.rename(place=self.dim) if self.dim else result.squeeze("place", drop=True)
