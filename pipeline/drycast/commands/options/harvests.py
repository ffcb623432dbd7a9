"""Options that open a table of yields, and that forecast the harvest from it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, Field

import drycast
from drycast import catalog, forecasts
from drycast.catalog import Many
from drycast.commands.options.crop import CropJob
from drycast.commands.options.fields import Flag
from drycast.commands.options.job import Idle
from drycast.errors import DrycastError, suggest, warn

if TYPE_CHECKING:
    import xarray as xr

    from drycast.forecasts.wrsi import Indicators

_OF_THE_TABLE = ("yield_crop", "yield_units", "yield_district", "yield_where", "shortfall")
_CLEAR = 3  # dekads between the usual end of the season and New Year


def _column_and_value(word: str) -> str:
    if "=" not in word:
        raise ValueError(f"write COLUMN=VALUE, such as season_name=Main, not {word!r}")
    return word


def _percent(value: float) -> float:
    if 0 < value < 1:
        raise ValueError(f"it is a percent: write {100 * value:g}, not {value:g}")
    return value


class YieldOptions(CropJob):
    """A command that may read past yields."""

    yields: Annotated[str | None, Flag("FILE")] = None
    """Past yields by district and year: a long or wide table, FAOSTAT's or HarvestStat's."""
    harvest_year: Literal["same", "next"] | None = None
    """Whether a table's year is the one in which the season's window opens, as in India, or the
    next, as in southern Africa. It is needed unless the table says when crops were planted."""
    yield_crop: Annotated[str | None, Flag("NAME")] = None
    """The table's name for the crop, if it is not that of --crop."""
    yield_units: Annotated[str | None, Flag("UNITS")] = None
    """The yields' units, such as t/ha or kg/ha, if the table does not give them."""
    yield_district: Annotated[str | None, Flag("COLUMN")] = None
    """The table's column of district names."""
    yield_where: Annotated[
        Many[Annotated[str, AfterValidator(_column_and_value)]], Flag("COLUMN=VALUE")
    ] = []
    """Use only these rows of the table, such as season_name=Main."""
    shortfall: Annotated[float, Field(ge=0, lt=100), AfterValidator(_percent), Flag("PERCENT")] = 10
    """A bad harvest is over this much below trend."""

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.yields:
            yield from ((name, "without --yields") for name in _OF_THE_TABLE)

    def open_yields(self) -> xr.Dataset:
        crop = self.yield_crop or self.crop or (self.region and catalog.region(self.region).crop)
        table = drycast.open_yields(
            str(self.yields),
            harvest_year=self.harvest_year,
            crop=crop or None,
            units=self.yield_units,
            district=self.yield_district,
            where=dict(word.split("=", 1) for word in self.yield_where),
        )
        self.readings.add("yields", lambda: str(table.attrs["description"]))
        return table

    def chosen_districts(self, known: Indicators) -> list[str]:
        """Those that --station names, and the one that holds --point."""
        for name in self.station:
            if name not in known.names:
                raise DrycastError(f"There is no district {name!r}. {suggest(name, known.names)}")
        held = known.holding(*self.point) if self.point else []
        return list(dict.fromkeys([*self.station, *held]))

    def check_calendar(self, replay: xr.Dataset, harvest_year: str) -> None:
        """Say so if crops usually end in another year than the table's is said to be."""
        end = replay.attrs["window"][0] - 1 + float(replay["usual_end"].median())
        if harvest_year == "same" and end > 36 + _CLEAR:
            warn(
                "This crop usually ends in the year after its window opens, but --harvest-year is "
                "same. That is right only if the table gives years of planting: if it gives years "
                "of harvest, write next."
            )
        elif harvest_year == "next" and end < 36 - _CLEAR:
            warn(
                "This crop usually ends in the year in which its window opens, but --harvest-year "
                "is next. If the table gives years of harvest, write same."
            )


class HarvestOptions(YieldOptions):
    """A command that forecasts the harvest, if it has yields."""

    indicator: Literal["outlook", "rain"] = "outlook"
    """What to forecast the harvest from: the WRSI Outlook, or the rain since the window opened."""
    earlier_only: bool = False
    """Judge each past harvest's forecast from earlier years only, not from all the others."""

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.yields:
            idle = "harvest_year", "indicator", "earlier_only"
            yield from ((name, "without --yields") for name in idle)

    def harvest_record(
        self, known: Indicators, yields: xr.Dataset, dates: xr.DataArray, indicator: str
    ) -> Any:
        """The earlier seasons, as `harvest_hindcast` takes them."""
        if self.on_grid and not self.zones:
            raise DrycastError(
                "Yields belong to districts. Add --zones FILE: for one national series, the "
                "country's outline."
            )
        forecasts.harvest.require_shared(yields["yield"], known.names, known.earlier_seasons)
        if indicator == "rain":
            return known.log_rain(known.earlier_seasons, dates)
        replay = known.replay(known.earlier_seasons, dates)
        self.check_calendar(replay, yields.attrs["harvest_year"])
        return replay

    def harvest_now(self, known: Indicators, past: Any, yields: xr.Dataset) -> xr.Dataset:
        """The forecast, from `harvest_record` on today's date alone."""
        options = self.picked("shortfall", "earlier_only")
        if self.indicator == "outlook":
            found = forecasts.harvest_forecast(past, yields, known.now(), **options)
        else:
            now = known.log_rain([known.season], known.today).isel(issued=0, season=0)
            found = forecasts.harvest_forecast(past, yields, now, **options)
        return found.assign_attrs(known.attrs, harvest_years=yields.attrs["description"])
