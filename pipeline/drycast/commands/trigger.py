"""`drycast trigger`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import model_validator

from drycast import forecasts, io
from drycast.catalog import Many
from drycast.commands.options import Flag, Idle, IssueDate, TriggerOptions, YieldOptions
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.forecasts.wrsi import Indicators


class Trigger(TriggerOptions, YieldOptions):
    """Replay triggers on the WRSI Outlook, SPI and seasonal rain against years that were bad."""

    bad_years: Annotated[Many[str], Flag("YEAR|FILE")] = []
    """The bad years, such as 1984 2002 2015, or a table of them by district. All other seasons
    count as not bad, so limit --seasons to those that the list covers. Or give --yields."""
    issued: Annotated[Many[IssueDate], Flag("MM-DD")] = []
    """The dates to try, each the first day not yet observed. By default, each month's first."""

    product = "trigger"

    @model_validator(mode="after")
    def _has_bad_years(self) -> Self:
        if not (self.bad_years or self.yields):
            raise ValueError("No bad years are given. Add --bad-years 1984 2002, or --yields FILE.")
        if len(self.bad_years) > 1 and not all(x.isdecimal() for x in self.bad_years):
            raise ValueError("--bad-years takes whole years, such as 1984 2002, or one file.")
        return self

    def writes(self) -> list[str]:
        return [
            "trigger.zarr",
            "maps/trigger_{hits,years,places,series,series_#}.png",
            "tables/{triggers,trigger_places,trigger_best,thresholds,trigger_unmatched}.csv",
        ]

    def idle(self) -> Idle:
        yield from super().idle()
        if self.bad_years and self.yields:
            names = "yields", "yield_crop", "yield_units", "yield_district", "yield_where"
            yield from ((name, "with --bad-years") for name in (*names, "shortfall"))

    def run(self) -> None:
        with self.bulletin() as bulletin:
            districts, inputs = self.districts(), self.crop_inputs()
            inputs["weights"] = self.weighting(inputs["precip"])
            known = forecasts.wrsi.Indicators(inputs, **districts)
            years, dates = known.cropping.years(self.seasons), known.dates(self.issued)
            places, given = self.chosen_districts(known), self._bad_years(known)
            if self.bad_years:
                bad = forecasts.triggers.listed_years(given, known.names, years)
            else:
                bad = forecasts.triggers.poor_harvests(given, known.names, years, self.shortfall)
            self.check_inputs()
            bulletin.add_note(known.filled_note())
            replay = known.replay(years, dates)
            self.check_calendar(replay, given.attrs["harvest_year"])
            forecasts.triggers.check_harvest_years(bad, replay["wrsi"])
            values = known.candidates(replay, self.spi_months)
            result = forecasts.triggers.trigger_record(values, bad, self.one_in)
            result = result.assign_attrs(replay.attrs | bad.attrs, spi_months=self.spi_months)
            result = bulletin.store("trigger", result).compute()
            reports.trigger.publish(bulletin, result, places)

    def _bad_years(self, known: Indicators) -> xr.DataArray:
        """Whether each season that is listed was bad, or else the yields."""
        if not self.bad_years:
            table = self.open_yields()
            return table["yield"].assign_attrs(table.attrs)
        within_a_year = known.cropping.window[0] - 1 + known.cropping.longest_season <= 36
        which = self.harvest_year or ("same" if within_a_year else None)
        if not self.bad_years[0].isdecimal():
            found = io.opening.read_bad_years(self.bad_years[0], harvest_year=which)
        elif which is None:
            raise DrycastError(
                "A season may run into the next year, so say which the bad years are. If "
                f"{self.bad_years[0]} is the year in which the window opened, give --harvest-year "
                "same. If it is that of the harvest after New Year, as in southern Africa, give "
                "--harvest-year next."
            )
        else:
            found = forecasts.triggers.named_years([int(x) for x in self.bad_years], which)
        self.readings.add("bad_years", lambda: str(found.attrs["description"]))
        return found
