"""One table's values, each with its date and station."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drycast.cube.time import Dates, Step


@dataclass
class Records:
    """Values in rows and columns. Every other array broadcasts against them."""

    values: NDArray[np.float64]
    dates: Dates
    stations: NDArray[Any] | None
    lines: NDArray[np.int64]
    units: NDArray[Any]  # "" where none are stated
    label: str
    name: str | None
    step: Step | None = None
    attrs: dict[str, Any] = field(default_factory=dict)
    places: dict[str, NDArray[Any]] = field(default_factory=dict)  # lat, lon and elevation
    site_name: str | None = None  # what a file of one series calls its place
    points: bool = False  # the stations are mere coordinates, so may be a grid's cells
    season: int = 1  # months that each value covers, up to its date

    def stated_units(self) -> list[str]:
        return list(filter(None, dict.fromkeys(self.units.flat)))

    def known_dates(self) -> Dates:
        """The dates that have a value, in order."""
        dates = np.broadcast_to(self.dates, self.values.shape)
        return np.unique(dates[~np.isnan(self.values) & ~np.isnat(dates)])

    def trim(self) -> None:
        """Leave out the dates before the first value and after the last."""
        if len(known := self.known_dates()):
            within = (self.dates >= known[0]) & (self.dates <= known[-1])
            self.dates = np.where(within, self.dates, np.datetime64("NaT"))


def is_daily(dates: Any) -> bool:
    gaps = np.diff(np.unique(np.asarray(dates, "datetime64[D]")))
    return bool((gaps == np.timedelta64(1, "D")).any())
