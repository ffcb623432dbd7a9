"""What a residual forecast and its hindcast share: the inputs, the members and their weights."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import (
    apply_kernel,
    as_cube,
    common_period,
    merged,
    note_of,
    on_places,
    provenance,
    whole_number,
    whole_numbers,
    year_range,
)
from drycast.cube.space import place_dims, tile_chunks
from drycast.cube.time import Date, describe_period, first_day, until, year_of
from drycast.errors import DrycastError, warn
from drycast.forecasts import ensemble
from drycast.forecasts.months import at_months
from drycast.forecasts.weights import Terciles, Weighting, weights_note
from drycast_kernels.forecasts import LEAST_YEARS, residual_members

Index = xr.DataArray | xr.Dataset

STAGES = ("severe", "moderate", "mild", "none")
# The upper limits of "moderate" and "severe": D0 and D2 of the U.S. Drought Monitor.
_STAGE_EDGES = {
    r"pdsi|phdi|pmdi|palmer (?!z)": (-1.0, -3.0),
    r"spe?i|standardi[sz]ed": (-0.5, -1.3),
}
_TASK_MEMBERS = 4_000_000


@dataclass(frozen=True, eq=False)
class Model:
    """An index, what it is forecast from, and the settings, all checked."""

    index: xr.DataArray
    predictor: xr.DataArray
    leads: xr.DataArray
    years: tuple[int, int]
    k: int
    stages: tuple[float, float]
    weights: Weighting | None
    tiled_here: bool  # inputs in memory were cut into tiles, so the result must be computed

    @property
    def edges(self) -> list[float]:
        """The upper limits of the stages, from the driest. A value on one is in the drier stage."""
        return [self.stages[1], self.stages[0], 0.0]

    def attrs(self) -> dict[str, Any]:
        labels = {key: self.index.attrs[key] for key in ("scale",) if key in self.index.attrs}
        attrs = labels | {
            "index": str(self.index.name or "index"),
            "seasons": list(self.years),
            "k": self.k,
            "stages": list(self.stages),
            "weighting": str(self.weights or "equal"),
        }
        origin = provenance(index=self.index), note_of(self.predictor), weights_note(self.weights)
        return merged(attrs, *origin)

    def members(self, month: int, seasons: Sequence[int], *, expanding: bool = False) -> xr.Dataset:
        """Forecasts from the end of `month` in each of `seasons`.

        Beside what the kernel gives are `initial`, `truth`, and `weighted` and `conditioned` if
        there is a weighting.
        """
        years = np.union1d(np.arange(self.years[0], self.years[1] + 1), seasons)
        now = xr.DataArray((years - 1970) * 12 + month - 1, {"scenario": years}, "scenario")
        teaches = (now.scenario >= self.years[0]) & (now.scenario <= self.years[1])
        before, after = at_months(self.predictor, now), at_months(self.index, now + self.leads)
        known = after.where(teaches)
        folds = xr.DataArray(np.searchsorted(years, seasons), {"season": list(seasons)}, "season")
        found = apply_kernel(residual_members, before, known, folds, expanding, self.k)
        for name, values in (("initial", before), ("truth", after)):
            found[name] = values.sel(scenario=list(seasons)).rename(scenario="season")
        if self.weights is not None:
            dates = first_day(now.values + 1, "month").astype("datetime64[s]")
            weights = self._weights(xr.DataArray(dates, {"season": years}, "season"), found)
            found["conditioned"] = weights.sum("scenario") > 0
            found["weighted"] = weights.where(found["conditioned"], found["near"])
        return found

    def _weights(self, issued: xr.DataArray, found: xr.Dataset) -> xr.DataArray:
        """The weighting among the neighbours, or zeros where it has nothing to say."""
        near, seasons = found["near"], found["season"].values
        if isinstance(self.weights, Terciles):
            training = found["members"].notnull()
            return self.weights.among(issued.sel(season=seasons), training, near)
        assert self.weights is not None
        given = self.weights(issued).sel(season=seasons)
        given = given.where(~given["no_analogue"], 0).drop_vars("no_analogue")
        return near * on_places(given, self.index, "The weights", method="nearest")

    def stage_chances(self, members: xr.DataArray, weights: xr.DataArray) -> xr.DataArray:
        edges = xr.DataArray([-np.inf, *self.edges, np.inf], dims="stage")
        above = ensemble.chance_above(members, weights, edges)
        return -above.diff("stage").assign_coords(stage=list(STAGES)) + 0  # no negative zeros


def checked_model(
    index: Index,
    predictor: xr.DataArray | None,
    leads: int | Sequence[int],
    seasons: tuple[int, int] | None,
    k: int,
    stages: tuple[float, float] | None,
    weights: Weighting | None,
    as_of: Date | None = None,
) -> Model:
    target = until(_monthly(chosen_index(index), "The index"), as_of)
    source = target
    if predictor is not None:
        other = on_places(_monthly(predictor, "The predictor"), target, "The predictor")
        target, source = common_period(index=target, predictor=other)
    if re.fullmatch(r"(sc_?)?pdsi", str(source.name).lower()):
        warn(
            "Published PDSI is rewritten with later weather, so forecasts from it look better than "
            "they are. Forecast from pdsi_realtime, which drycast.pdsi gives, or from PMDI."
        )
    if not (weights is None or isinstance(weights, Weighting)):
        raise DrycastError("weights must be a weighting, such as by_terciles(...) returns.")
    if isinstance(weights, Terciles):
        weights = weights.at(target)
    years = _training_years(seasons, target)
    others = years[1] - years[0]
    count = whole_number(k, "k", 1, 9999)
    if count > others:
        warn(f"There are fewer other years than the {count} neighbours, so all of them are used.")
    axis = np.atleast_1d(whole_numbers(leads, "The lead in months", 1, 11))
    edges = _stages(stages, target)
    lazy = bool(target.chunks or source.chunks)
    target, source = (_in_tasks(x, len(axis) * (others + 1) ** 2) for x in (target, source))
    lead = xr.DataArray(axis, {"lead": ("lead", axis, {"long_name": "months ahead"})}, "lead")
    tiled_here = not lazy and bool(target.chunks)
    return Model(target, source, lead, years, count, edges, weights, tiled_here)


def chosen_index(index: Index, name: str | None = None) -> xr.DataArray:
    """The index in a result of `pdsi`, `apply_spi` or `apply_spei`."""
    if not isinstance(index, xr.Dataset):
        return index
    name = name or next((x for x in ("pdsi_realtime", "spi", "spei") if x in index), None)
    if name not in index:
        raise DrycastError(
            f"Choose the index to forecast from {', '.join(map(str, index))} (--variable)."
        )
    return index[name].assign_attrs(index.attrs | index[name].attrs)


def _monthly(index: xr.DataArray, label: str) -> xr.DataArray:
    cube = as_cube(index, "other", label=label)
    if cube.attrs["step"] != "month":
        raise DrycastError(
            f"{label} has one value per {cube.attrs['step']}, but residual ensembles forecast "
            "months. Compute the index by month."
        )
    if others := set(cube.dims) - {"time", *place_dims(cube)}:
        raise DrycastError(f"{label} also varies by {others.pop()}. Choose one, with .sel().")
    scale = index.coords.get("scale")
    cube.attrs |= {} if scale is None else {"scale": int(scale.values.item())}
    return cube.drop_vars("scale", errors="ignore")


def _training_years(seasons: tuple[int, int] | None, cube: xr.DataArray) -> tuple[int, int]:
    start, end = year_of(cube["time"].values[[0, -1]])
    first, last = (start, end) if seasons is None else year_range("seasons", seasons)[[0, -1]]
    if not (start <= first <= last - LEAST_YEARS and last <= end):
        raise DrycastError(
            f"The seasons {first}-{last} will not do: the index covers "
            f"{describe_period(cube)}, and at least {LEAST_YEARS + 1} of its years are needed to "
            "train on. Give the first and the last, or a longer record."
        )
    return int(first), int(last)


def _stages(given: tuple[float, float] | None, index: xr.DataArray) -> tuple[float, float]:
    names = f"{index.name} {index.attrs.get('long_name', '')}".lower()
    usual = [edges for word, edges in _STAGE_EDGES.items() if re.search(rf"\b(sc)?({word})", names)]
    edges = np.ravel(usual[:1] if given is None else given)
    if edges.shape != (2,) or edges.dtype.kind not in "fi" or not 0 > edges[0] > edges[1]:
        cause = "The index is not known by its name" if given is None else f"{given} will not do"
        raise DrycastError(
            f"{cause}. Give --stages (in Python, stages=), the limits of the stages that are "
            "stored as moderate and severe: -1 and -3 for PDSI, or -0.5 and -1.3 for SPI."
        )
    return float(edges[0]), float(edges[1])


def _in_tasks(cube: xr.DataArray, members: int) -> xr.DataArray:
    """`cube` in tiles small enough for the `members` of each cell to fit in memory."""
    cells, dims = max(_TASK_MEMBERS // members, 1), place_dims(cube)
    if cube.chunks is None and cube.size // cube.sizes["time"] <= cells:
        return cube
    side = math.isqrt(cells) if len(dims) == 2 else cells
    tiles = {dim: math.ceil(n / math.ceil(n / side)) for dim, n in tile_chunks(cube).items()}
    return cube.chunk({"time": -1} | tiles)
