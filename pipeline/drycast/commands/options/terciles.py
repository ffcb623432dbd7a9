"""Options that condition a forecast on tercile outlooks."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from pydantic import Field, model_validator

from drycast import cube, forecasts, io
from drycast.catalog import Many
from drycast.commands import options
from drycast.commands.options.fields import Files, Flag, TraceRain
from drycast.commands.options.inputs import ReadingJob
from drycast.commands.options.job import Idle
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import xarray as xr

    from drycast.cube import Outlook
    from drycast.forecasts.weights import Weighting

_BETWEEN_NUMBERS = str.maketrans(",/:%", "    ")
_Outlook = Annotated[Many[str], Flag("FILE|PERCENT")]


class TercileJob(ReadingJob):
    """A command whose past years may be weighed by outlooks of rain and temperature."""

    terciles: _Outlook = []
    """The rain outlook: three chances from below to above normal, such as 50 30 20, or tables,
    NetCDF grids, CPC's cpcllfpd files or a catalog name such as nmme-precip."""
    temperature_terciles: _Outlook = []
    """The temperature outlook, likewise. It needs --temperature."""
    temperature: Files = []
    """Observed mean temperature, to sort past years by."""
    division: Annotated[str | None, Flag("NAME")] = None
    """The CPC forecast division, or station, whose outlook serves every place."""
    tercile_months: Annotated[int, Field(ge=1, le=12), Flag("N")] = 3
    """The length of the period that an outlook is about."""
    trace_rain: TraceRain = None
    """Rain below this is a trace, and a step with only traces has no rain. Default: 0.1."""

    needs_past_outlooks: ClassVar[bool] = True

    @model_validator(mode="after")
    def _outlooks_have_observations(self) -> Self:
        if bool(self.temperature) != bool(self.temperature_terciles):
            raise ValueError("give --temperature and --temperature-terciles together.")
        if self.division and not (self.terciles or self.temperature_terciles):
            raise ValueError("--division chooses from an outlook, so give --terciles too.")
        return self

    def tercile_weighting(self, precip: xr.DataArray | None) -> Weighting | None:
        pairs = []
        if self.terciles:
            if precip is None:
                raise DrycastError("--terciles needs --precip, to sort past years by. Give it too.")
            pairs.append((self._outlook("terciles", precip), precip))
        if self.temperature:
            observed = self.cube("temperature", "temperature", clipped=not pairs)
            pairs.append((self._outlook("temperature_terciles", observed), observed))
        if not pairs:
            return None
        chances, warmth = pairs[1] if len(pairs) == 2 else (None, None)
        return forecasts.weights.by_terciles(
            *pairs[0],
            temperature_terciles=chances,
            temperature=warmth,
            tercile_months=self.tercile_months,
            **self.picked("trace_rain"),
        )

    def idle(self) -> Idle:
        yield from super().idle()
        outlooks = [words for words in (self.terciles, self.temperature_terciles) if words]
        if not outlooks:
            yield "tercile_months", "without --terciles"
        elif all(map(_chances, outlooks)):
            yield "division", "on chances that are given as numbers"

    def _outlook(self, name: str, observed: xr.DataArray) -> Outlook:
        words = getattr(self, name)
        newest = cube.time.step_number(observed["time"].values[-1:], observed.attrs["step"])
        last = cube.time.last_day(newest, observed.attrs["step"]).tolist()[0]
        issued = min(last, getattr(self, "as_of", None) or last) + datetime.timedelta(days=1)
        outlook = _chances(words) or io.opening.read_terciles(
            words, division=self.division, on=issued, archive=self.needs_past_outlooks
        )
        self.readings.add(name, lambda: options.readings.outlook_line(outlook))
        return outlook


def _chances(words: list[str]) -> list[float]:
    """The numbers that the words give, if they name no files."""
    try:
        return [float(x) for x in " ".join(words).translate(_BETWEEN_NUMBERS).split()]
    except ValueError:
        return []
