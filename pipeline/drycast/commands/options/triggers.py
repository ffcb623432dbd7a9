"""Options that define a trigger for early action, and that watch one through a season."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from drycast import forecasts, io
from drycast.commands.options.crop import CropJob
from drycast.commands.options.fields import Flag, IssueDate
from drycast.commands.options.job import Idle
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import xarray as xr

    from drycast.forecasts.wrsi import Indicators

_POSSIBLE = {"outlook": (0, 100), "spi": (-3.1, 3.1), "rain": (0, math.inf)}


class TriggerOptions(CropJob):
    """A command that sets the thresholds of triggers."""

    one_in: Annotated[float, Field(gt=1, le=50), Flag("YEARS")] = 5
    """How often one can act: a trigger is set to fire in one year of this many."""
    spi_months: Annotated[int, Field(ge=1, le=12), Flag("N")] = 3
    """The months of rain in a trigger's SPI."""


class WatchOptions(TriggerOptions):
    """A command that may watch one trigger."""

    trigger: Literal["outlook", "spi", "rain"] | None = None
    """Say where a trigger is met: on the WRSI Outlook, SPI, or the rain since the window opened.
    `drycast trigger` helps to choose one."""
    trigger_on: Annotated[IssueDate | None, Flag("MM-DD")] = None
    """The date on which the trigger is read: the first day not yet observed."""
    trigger_below: Annotated[str | None, Flag("NUMBER|FILE")] = None
    """Its agreed threshold: a number, or the thresholds.csv of `drycast trigger`. By default, the
    one that the earlier seasons give for --one-in."""

    @model_validator(mode="after")
    def _whole_trigger(self) -> Self:
        if bool(self.trigger) != bool(self.trigger_on) or (self.trigger_below and not self.trigger):
            raise ValueError(
                "A trigger needs its indicator and its date, such as --trigger outlook "
                "--trigger-on 01-01."
            )
        return self

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.trigger or self.trigger_below:
            yield "one_in", "with --trigger-below" if self.trigger else "without --trigger"
        if self.trigger != "spi":
            yield "spi_months", "without --trigger spi"

    @property
    def _candidate(self) -> tuple[str, str, int]:
        return str(self.trigger), str(self.trigger_on), self.spi_months

    def agreed_thresholds(self) -> xr.DataArray | float | None:
        """Read first of all, so that a mistake in them costs no computing."""
        if self.trigger_below is None:
            return None
        given: xr.DataArray | float | None = None
        with suppress(ValueError):
            given = lowest = highest = float(self.trigger_below)
        if given is None:
            column = forecasts.triggers.candidate_key(*self._candidate)
            given = table = io.opening.read_thresholds(self.trigger_below, column)
            self.readings.add("trigger_below", lambda: f"thresholds for {table.size} places")
            lowest, highest = float(table.min()), float(table.max())
        least, most = _POSSIBLE[str(self.trigger)]
        if not least <= lowest <= highest <= most:
            raise DrycastError(
                f"--trigger-below gives {highest if least <= lowest else lowest:g}, which no "
                f"{self.trigger} can be. Give it from {least:g} to {most:g}, in WRSI points for "
                "the Outlook and in mm for rain."
            )
        return given

    def watch(self, known: Indicators, agreed: xr.DataArray | float | None) -> xr.Dataset:
        return forecasts.triggers.watch(known, *self._candidate, self.one_in, agreed)
