"""What a monitor takes over from other dekads' outputs, when it was made from the same things."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from pydantic import PrivateAttr

import drycast
from drycast import io
from drycast.commands.options.crop import CropJob
from drycast.progress import log

if TYPE_CHECKING:
    import xarray as xr

    from drycast.forecasts.wrsi import Monitoring
    from drycast.products.output import Bulletin

_WORTH_KEEPING = 5000  # places, below which computing takes less time than looking
_MAPS = ("whc", "lgp", "usual_start", "station_list")


class ReusingJob(CropJob):
    """A command that is run again every dekad."""

    _other_dekads: list[Path] = PrivateAttr([])

    def following(self, folders: list[Path]) -> Self:
        """Look in these outputs too, and not only in the one that it replaces."""
        self._other_dekads = folders
        return self

    def reuse(
        self, bulletin: Bulletin, season: Monitoring
    ) -> tuple[dict[str, str], xr.DataArray | None]:
        """Give `season` the hindcast of earlier years and, if it is known, last dekad's Outlook.

        Returns the attributes by which the next dekad knows this one, and where there is land, as
        far as the hindcast tells.
        """
        if self.readings.cubes["precip"][0].size < _WORTH_KEEPING:
            return {}, None
        past, then, land = season.past, season.then, None
        if past.lasts:
            attrs = self._made_from(past.settings, past.last_day)
            earlier = self._find("past_errors", attrs, [*map(str, past.scores)])
            past.take(bulletin.keep("past_errors", past.scores.assign_attrs(attrs), earlier))
            land = past.scores["no_start_share"].notnull().compute()
            land = land if land.any() else None
        if then and (settings := season.settings(then)):
            attrs = self._made_from(settings, then.last_day)
            if earlier := self._find("monitor", attrs, season.BEFORE):
                season.take(drycast.open_store(earlier)[list(season.BEFORE)])
        settings = season.settings(season.now)
        return self._made_from(settings, season.now.last_day) if settings else {}, land

    def _find(self, name: str, attrs: dict[str, str], variables: Sequence[str]) -> Path | None:
        folders = self.out, *self._other_dekads
        if found := io.store.find_made(f"{name}.zarr", attrs, folders, variables):
            log.info("Reusing %s", found)
        return found

    def _made_from(self, settings: list[Any], last_day: str) -> dict[str, str]:
        weather = [self._identity(name, last_day) for name in ("precip", "refet")]
        words = self.file_options()
        files = [io.opening.file_stamps(word) for name in _MAPS for word in words.get(name, [])]
        reading = self.picked("units", "variable", "fill", "station_column")
        return io.store.made_from(settings, weather, files, reading)

    def _identity(self, name: str, last_day: str) -> object:
        """A cube on this disk is known by its steps to that day, and all else only as a whole."""
        words, data = getattr(self, name), self.readings.cubes.get(name)
        if data is None:
            return words  # a constant
        if (steps := io.store.cube_until(Path(" ".join(words)).expanduser(), last_day)) is None:
            return data, [io.opening.file_stamps(word) for word in words]
        return steps, [x.values for x in data.coords.values() if "time" not in x.dims]
