"""`drycast harvest`."""

from __future__ import annotations

from typing import Annotated

from drycast import forecasts
from drycast.catalog import Many
from drycast.commands.options import AsOf, Flag, HarvestOptions, IssueDate
from drycast.errors import warn
from drycast.products import reports


class Harvest(HarvestOptions):
    """Forecast the harvest by district and in total, and replay that forecast over past years."""

    yields: Annotated[str, Flag("FILE")]
    """Past yields by district and year: a long or wide table, FAOSTAT's or HarvestStat's."""
    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the last on record. The season is the
    one whose window is open then, or else nearer; only earlier seasons' yields are used."""
    issued: Annotated[Many[IssueDate], Flag("MM-DD")] = []
    """Replay the forecast on these dates of each past season, besides today's and the season's end.
    By default, on the first of each month."""

    product = "harvest"

    def writes(self) -> list[str]:
        return [
            "harvest{,_hindcast,_rival}.zarr",
            "maps/harvest{,_chance,_skill,_history,_history_#}.png",
            "tables/harvest{,_total,_skill,_district_skill,_hindcast,_unmatched}.csv",
        ]

    def run(self) -> None:
        with self.bulletin() as bulletin:
            yields, districts, inputs = self.open_yields(), self.districts(), self.crop_inputs()
            inputs |= {"as_of": self.as_of, "weights": self.weighting(inputs["precip"])}
            known = forecasts.wrsi.Indicators(inputs, **districts)
            places = self.chosen_districts(known)
            self.check_inputs()
            bulletin.add_note(known.filled_note())
            if known.today.item() <= 0 and not self.as_of:
                warn(
                    f"The {known.season} season is forecast, since its window is about to open. "
                    "For the last harvest, give an --as-of date soon after the last window closed."
                )
            dates, today = known.with_today(known.dates(self.issued))
            names = self.indicator, "rain" if self.indicator == "outlook" else "outlook"
            records = [self.harvest_record(known, yields, dates, name) for name in names]
            forecast = self.harvest_now(known, records[0].isel(issued=today), yields)
            options = self.picked("shortfall", "earlier_only")
            own, rival = (forecasts.harvest_hindcast(x, yields, **options) for x in records)
            for name, result in (("", forecast), ("_hindcast", own), ("_rival", rival)):
                bulletin.store(f"harvest{name}", result)
            hindcasts = dict(zip(names, (own, rival), strict=True))
            reports.harvest.publish(bulletin, forecast, hindcasts, today, known.zones, places)
