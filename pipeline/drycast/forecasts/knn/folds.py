"""The expanding window: each season is forecast from the years before it, and from nothing else."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from drycast.cube import note_of, year_range
from drycast.cube.time import Numbers
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.months import years_text

Predictors = xr.Dataset | xr.DataArray


@dataclass(frozen=True)
class Record:
    """Outcomes and predictors over the years that have both."""

    outcomes: xr.DataArray
    predictors: xr.Dataset  # for all of their own years, the coming season among them

    @classmethod
    def of(
        cls, outcomes: xr.DataArray, predictors: Predictors, seasons: tuple[int, int] | None
    ) -> Self:
        outcomes, table = by_season(outcomes, "The outcomes"), _as_table(predictors)
        for key in {"planting", "days"} & outcomes.attrs.keys() & table.attrs.keys():
            if outcomes.attrs[key] != table.attrs[key]:
                raise DrycastError(
                    f"The outcomes have {key} {outcomes.attrs[key]}, but the predictors "
                    f"{table.attrs[key]}. Make both for the same season."
                )
        years = outcomes["season"].values
        if seasons is not None:
            years = among(years, seasons, "seasons")
        lacking = table["truth"].reindex(season=years).isnull()
        covered = years[~lacking.any("predictor").values]
        if len(covered) < len(years):
            said = f"The predictors do not cover every year: {gaps_text(lacking)}."
            if seasons is not None or not len(covered):
                raise DrycastError(f"{said} Use longer indices, or seasons that they cover.")
            warn(f"{said} The years used are {years_text(covered)}.")
        return cls(outcomes.sel(season=covered), table)

    @property
    def years(self) -> Numbers:
        return np.asarray(self.outcomes["season"].values)

    def default_hindcast(self, k: int) -> Numbers:
        """All years after the first 40, or the first half of a shorter record, but at least `k`."""
        first = max(k, min(40, len(self.years) // 2))
        if first >= len(self.years):
            raise DrycastError(
                f"k is {k}, but the record has only {len(self.years)} years "
                f"({years_text(self.years)}), and a hindcast needs more than k. Lower k: the "
                "square root of the number of years is a common choice."
            )
        return self.years[first:]

    def folds(self, seasons: Numbers) -> "Folds":
        table = self.predictors.reindex(season=seasons, fill_value={"after_issue": False})
        if (lacking := table["at_issue"].isnull()).any():
            raise DrycastError(
                f"There is nothing to forecast from: {gaps_text(lacking)}. Update the indices, or "
                "give a forecast of any predictor whose months are still to come."
            )
        past = self.predictors["truth"].sel(season=self.years).rename(season="scenario")
        return Folds(
            outcomes=self.outcomes.rename(season="scenario"),
            truth=self.outcomes.reindex(season=seasons),
            past=past,
            now=table["at_issue"],
            after_issue=table["after_issue"],
            usable=(table["season"] > past["scenario"]).drop_attrs(),
        )


@dataclass(frozen=True)
class Folds:
    outcomes: xr.DataArray  # (scenario, places)
    truth: xr.DataArray  # (season, places)
    past: xr.DataArray  # (scenario, predictor)
    now: xr.DataArray  # (season, predictor)
    after_issue: xr.DataArray  # (season, predictor)
    usable: xr.DataArray  # (season, scenario)

    @property
    def equal(self) -> xr.DataArray:
        """Climatology, as weights."""
        return self.usable.astype(np.float64)

    @property
    def terciles(self) -> xr.DataArray:
        edges = ensemble.quantiles(self.outcomes, self.equal, [1 / 3, 2 / 3])
        return edges.drop_vars("quantile").rename(quantile="edge")


def by_season(data: xr.DataArray, label: str) -> xr.DataArray:
    """`data` as float32, in the order of its seasons."""
    years = data.indexes.get("season") if isinstance(data, xr.DataArray) else None
    if years is None or years.dtype.kind not in "iu" or not years.is_unique or not len(years):
        raise DrycastError(
            f"{label} must be a DataArray with the dimension season, in whole years, each once, "
            "such as drycast.cdi returns."
        )
    data = data if years.is_monotonic_increasing else data.sortby("season")
    return data.astype(np.float32).where(np.isfinite(data))


def among(years: Numbers, limits: tuple[int, int], name: str) -> Numbers:
    """The `years` within a range, which must not reach beyond them."""
    wanted = year_range(name, limits)
    found = np.intersect1d(wanted, years)
    if wanted[0] < years[0] or wanted[-1] > years[-1] or not len(found):
        raise DrycastError(
            f"{name} is {years_text(wanted)}, but the record holds {years_text(years)}. "
            "Choose years within that."
        )
    return found


def gaps_text(lacking: xr.DataArray) -> str:
    """Which predictors lack which seasons. Those that lack the same are named together."""
    names: dict[str, list[str]] = {}
    for column in lacking.transpose("predictor", "season"):
        if column.any():
            years = years_text(column["season"].values[column.values])
            names.setdefault(years, []).append(str(column["predictor"].item()))
    return "; ".join(f"no {', '.join(who)} for {years}" for years, who in names.items())


def _as_table(predictors: Predictors) -> xr.Dataset:
    if isinstance(predictors, xr.Dataset) and {"truth", "at_issue"} <= set(predictors):
        return predictors.compute()
    note = note_of(predictors)
    if isinstance(predictors, xr.Dataset):
        note = note_of(predictors, *predictors.values())
        predictors = predictors.to_dataarray("predictor")
    values = by_season(predictors, "The predictors").astype(np.float64).compute()
    if "predictor" not in values.dims:
        values = values.reset_coords(drop=True).expand_dims(predictor=[str(values.name or "x")])
    if values.ndim != 2:
        raise DrycastError(
            f"The predictors vary by {', '.join(map(str, values.dims))}, but all places share "
            "them. Give them by season and predictor, as seasonal_predictors does."
        )
    values = values.reset_coords(drop=True).assign_coords(
        predictor=values["predictor"].values.astype(str)
    )
    unflagged = xr.zeros_like(values, bool)
    return xr.Dataset({"truth": values, "at_issue": values, "after_issue": unflagged}, attrs=note)
