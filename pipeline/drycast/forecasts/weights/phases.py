"""Phase systems: years are analogues if ENSO was in the same phase (Everingham 2007)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube import as_cube, choice
from drycast.cube.space import is_grid
from drycast.cube.time import Numbers
from drycast.errors import DrycastError, warn
from drycast.forecasts.climate_indices import (
    Indices,
    is_raw_temperature,
    monthly_index,
    months_before,
    named_indices,
    one_series,
    recent_mean,
    values_in,
    without_seasonal_cycle,
)
from drycast.forecasts.weights.sst_patterns import ocean_field, ocean_indices
from drycast.forecasts.weights.weighting import normalised, over_scenarios

System = Literal["soi3", "sst3", "soi5", "sst9"]

# Monthly standard deviations are about 10 for the Troup SOI, and 1 or 2 for SST anomalies and
# NOAA's SOI.
_LEAST_TROUP_SPREAD = 3.5
# A score for each phase from 1, last month's SOI and this month's; the highest wins. This is a
# multinomial logistic fit to the Queensland Government's phases for 1876-2008.
_FIVE_PHASE_SCORES = np.array(
    [
        [-13.45, -1.35, -0.52],
        [-9.96, 1.07, 1.02],
        [-15.78, 1.84, -2.31],
        [-10.9, -1.92, 2.42],
        [0, 0, 0],
    ]
)


class PhaseSystem(ABC):
    """A `Weighting` that sorts years into phases, numbered from 1 in the order of `names`."""

    title: str
    names: tuple[str, ...]
    inputs: list[xr.DataArray]
    months: int
    series: xr.DataArray  # a number in each month that the system knows

    def __call__(self, issued: xr.DataArray) -> xr.DataArray:
        phase = self.phases(issued).values
        return normalised(over_scenarios(phase[:, None] == phase, issued["season"]), self)

    def __str__(self) -> str:
        return self.title

    def covers(self, issued: xr.DataArray) -> NDArray[np.bool_]:
        """Which seasons have the months that their phase needs."""
        values = values_in(self.series, months_before(issued, self.months))
        return np.asarray(~np.isnan(values).any(axis=1))

    def phases(self, issued: xr.DataArray) -> xr.DataArray:
        """Each season's phase, from the months that ended before its issue date."""
        recent_mean(self.series, issued, self.months, f"The index for the {self.title} system")
        attrs = {"long_name": f"{self.title} phase", "units": "1", "names": list(self.names)}
        coords = {"season": issued["season"].values}
        phase = self._classify(issued).astype(np.int8)
        return xr.DataArray(phase, coords, "season", "phase", attrs)

    @abstractmethod
    def _classify(self, issued: xr.DataArray) -> Numbers: ...


def by_phase(indices: Indices, *, system: System) -> PhaseSystem:
    """Weigh equally the years that were in the season's own phase when it was forecast.

    - "soi3": the Troup SOI of the last six months, below -5, above 5 or between.
    - "sst3": the Niño 3.4 anomaly of the last three months, above 0.5 °C, below -0.5 or between.
    - "soi5": last month's phase. Give the published phases, the Troup SOI, or both. Months without
      a published phase get an approximate one from the SOI.
    - "sst9": terciles of last month's Pacific and Indian Ocean SST. Give two indices in that
      order, or a field of SST to take rotated principal components from.
    """
    choice("phase system", system, _SYSTEMS)
    given, label = named_indices(indices).values(), "The climate index"
    cubes = [as_cube(one, "other", step="month", label=label) for one in given]
    if system == "sst9" and len(cubes) == 1 and is_grid(cubes[0]):
        return _NinePhasesOfField(cubes[0])
    return _SYSTEMS[system]([one_series(cube, label) for cube in cubes])


def is_phases(series: xr.DataArray) -> bool:
    """Whether a series holds the five phases, with 0 for missing, rather than an index."""
    values = series.to_numpy()
    return bool((np.isin(values, range(6)) | np.isnan(values)).all() and (values > 0).any())


def _only(given: list[xr.DataArray], title: str, needs: str) -> xr.DataArray:
    if len(given) != 1:
        found = ", ".join(str(series.name or "unnamed") for series in given)
        raise DrycastError(
            f"The {title} system needs one index, {needs}, but has {found or 'only phases'}. "
            "Choose one file, and its column as FILE#COLUMN."
        )
    if not given[0].count():
        raise DrycastError(f"The index for the {title} system holds no values. Check the file.")
    return given[0]


def _troup(given: list[xr.DataArray], title: str) -> xr.DataArray:
    soi = _only([series for series in given if not is_phases(series)], title, "the Troup SOI")
    if soi.std() < _LEAST_TROUP_SPREAD or is_raw_temperature(soi):
        raise DrycastError(
            f"The {title} system needs the Troup SOI, which swings by about 10 around zero, but "
            f"this index lies from {soi.min().item():.3g} to {soi.max().item():.3g}. Use the "
            "Australian Bureau of Meteorology's SOI; NOAA's is on another scale."
        )
    return soi


class _ThreeSoiPhases(PhaseSystem):
    title, names, months = "3-phase SOI", ("El Niño", "neutral", "La Niña"), 6

    def __init__(self, given: list[xr.DataArray]) -> None:
        self.inputs, self.series = given, _troup(given, self.title)

    def _classify(self, issued: xr.DataArray) -> Numbers:
        return _three_way(recent_mean(self.series, issued, self.months), 5)


class _ThreeSstPhases(PhaseSystem):
    title, names, months = "3-phase SST", _ThreeSoiPhases.names, 3

    def __init__(self, given: list[xr.DataArray]) -> None:
        self.inputs, self.series = given, _only(given, self.title, "the Niño 3.4 anomaly")
        self.raw = is_raw_temperature(self.series)
        if str(self.series.name).lower() in ("oni", "roni"):  # already three months' mean
            self.months = 1
        if self.series.std() > _LEAST_TROUP_SPREAD or is_phases(self.series):
            raise DrycastError(
                f"The {self.title} system needs Niño 3.4 anomalies in °C, but this index looks "
                "like the SOI or its phases. Give Niño 3.4, or use the system soi3 or soi5."
            )
        if self.raw:
            warn(
                f"The index for the {self.title} system holds temperatures (mean "
                f"{self.series.mean().item():.1f}), not anomalies. Each calendar month's mean over "
                "the years in use is subtracted, so phases may differ from published ones."
            )

    def __str__(self) -> str:
        return self.title + (" (anomalies from the years in use)" if self.raw else "")

    def _classify(self, issued: xr.DataArray) -> Numbers:
        series = self.series
        if self.raw:
            series = without_seasonal_cycle(series, months_before(issued, self.months))
        return _three_way(-recent_mean(series, issued, self.months), 0.5)


def _three_way(mean: NDArray[np.float64], limit: float) -> Numbers:
    rounded = mean.round(4)  # exactly on the limit is neutral, whatever float32 makes of it
    return np.asarray(1 + (rounded >= -limit) + (rounded > limit))


class _FiveSoiPhases(PhaseSystem):
    title, months = "5-phase SOI", 1
    names = (
        "consistently negative",
        "consistently positive",
        "rapidly falling",
        "rapidly rising",
        "near zero",
    )

    def __init__(self, given: list[xr.DataArray]) -> None:
        tables = [series for series in given if is_phases(series)]
        sources = [_only(tables, self.title, "the published phases")] if tables else []
        self.published = sources[0] if tables else None
        if len(tables) < len(given):
            sources.append(approximate_phases(_troup(given, self.title)))
        first, *rest = xr.align(*sources, join="outer")
        merged = first.fillna(rest[0]) if rest else first  # a published 0 stays missing
        self.inputs, self.series = given, monthly_index(merged.where(merged > 0))

    def __str__(self) -> str:
        return self.title + (" (approximate phases)" if self.published is None else "")

    def _classify(self, issued: xr.DataArray) -> Numbers:
        last = months_before(issued, 1)[:, 0]
        if self.published is None:
            warn(_APPROXIMATE.format("The five SOI phases"))
        elif np.isnan(values_in(self.published, last)).any():
            warn(_APPROXIMATE.format("Phases for months beyond the published table"))
        return values_in(self.series, last).astype(np.int64)


_APPROXIMATE = (
    "{} are approximated from the SOI, by a rule that matches the published phase in 97% of "
    "months. Give the published table to use its phases."
)


def approximate_phases(soi: xr.DataArray) -> xr.DataArray:
    """Each month's phase, 1 to 5, from its Troup SOI and that of the month before."""
    terms = np.stack([np.ones(len(soi)), soi.shift(time=1), soi])
    phase = (_FIVE_PHASE_SCORES @ terms).argmax(axis=0) + 1
    return soi.copy(data=np.where(np.isnan(terms).any(axis=0), np.nan, phase))


class _NinePhases(PhaseSystem):
    title, months = "9-phase SST", 1
    names = tuple(
        f"{pacific} Pacific, {indian} Indian"
        for indian in ("cold", "normal", "warm")
        for pacific in ("cold", "normal", "warm")
    )

    def __init__(self, given: list[xr.DataArray]) -> None:
        if len(given) != 2:
            raise DrycastError(
                f"The {self.title} system needs two indices, not {len(given)}. Give the Pacific "
                "index and then the Indian Ocean's, or one field of SST."
            )
        self.inputs = given
        pacific, indian = xr.align(*given, join="outer")
        self.series = monthly_index(pacific + indian)

    def _indices(self, issued: xr.DataArray) -> list[NDArray[np.float64]]:
        last = months_before(issued, 1)[:, 0]
        return [
            values_in(without_seasonal_cycle(x, last) if is_raw_temperature(x) else x, last)
            for x in self.inputs
        ]

    def _classify(self, issued: xr.DataArray) -> Numbers:
        indices = self._indices(issued)
        if min(map(np.ptp, indices)) == 0 or abs(np.corrcoef(indices).flat[1]) > 0.999:
            raise DrycastError(
                f"The two indices of the {self.title} system are constant or collinear, so they "
                "cannot make nine phases. Give one for each ocean, and three or more years."
            )
        pacific, indian = (np.searchsorted(np.quantile(x, [1 / 3, 2 / 3]), x) for x in indices)
        return np.asarray(1 + pacific + 3 * indian)


class _NinePhasesOfField(_NinePhases):
    months = 3  # the patterns are fitted to these months, and the phase is read from the last

    def __init__(self, sst: xr.DataArray) -> None:
        self.inputs, self.field = [sst], ocean_field(sst).compute()
        self.series = self.field.notnull().any(["lat", "lon"]).where(lambda known: known)

    def __str__(self) -> str:
        return f"{self.title} (rotated components)"

    def _indices(self, issued: xr.DataArray) -> list[NDArray[np.float64]]:
        return [x[:, -1] for x in ocean_indices(self.field, months_before(issued, self.months))]


_SYSTEMS: dict[str, Callable[[list[xr.DataArray]], PhaseSystem]] = {
    "soi3": _ThreeSoiPhases,
    "sst3": _ThreeSstPhases,
    "soi5": _FiveSoiPhases,
    "sst9": _NinePhases,
}
