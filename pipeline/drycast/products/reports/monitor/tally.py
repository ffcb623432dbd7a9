"""How much of the first map each condition has, so that its key and the text agree."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.space import cell_area
from drycast.forecasts.wrsi import Condition, Summary, on_land

_FEW_CELLS = 30  # are counted, as stations are

Mask = NDArray[np.bool_]


class Tally:
    """The conditions of the places that the first map shows: districts, stations or cells."""

    def __init__(self, summary: Summary, result: xr.Dataset) -> None:
        by_cell = summary.regions.kind == "part"
        places = result if by_cell else summary.columns
        land = on_land(result).values if by_cell else slice(None)
        self.now = places["condition"].values[land]
        self.before = (
            places["previous_condition"].values[land] if "previous_condition" in places else None
        )
        self.judged = self.now > Condition.NO_SEASON
        self.noun = "cell" if by_cell else summary.regions.kind
        self._by_area = by_cell and self.now.size >= _FEW_CELLS
        self._weights = np.ones(self.now.size)
        if self._by_area:
            self._weights = cell_area(result).broadcast_like(result["condition"]).values[land]

    def share(self, chosen: Mask) -> float:
        """Of the places that have data and a season."""
        return float(self._weights[chosen].sum() / self._weights[self.judged].sum())

    def share_of_all(self, chosen: Mask) -> float:
        return float(self._weights[chosen].sum() / self._weights.sum())

    def amount(self, chosen: Mask) -> str:
        """Such as "12", or "40%" of all the land."""
        if not self._by_area:
            return f"{chosen.sum():,}"
        share = self.share_of_all(chosen)
        return (
            "under 1%"
            if 0 < share < 0.01
            else "over 99%"
            if 0.99 < share < 1 - 1e-9
            else f"{share:.0%}"
        )

    def places(self, chosen: Mask, *, of_all: bool = False) -> str:
        if self._by_area:
            return f"{self.amount(chosen)} of the area"
        if of_all:
            return f"{self.amount(chosen)} of {self.now.size:,} {self.noun}s"
        return f"{self.amount(chosen)} {self.noun}{'s' * int(chosen.sum() != 1)}"

    @property
    def amounts(self) -> dict[int, str]:
        """Of each condition that occurs, worst first."""
        return {int(state): self.amount(self.now == state) for state in np.unique(self.now)[::-1]}
