"""`drycast index cdi`."""

from typing import Annotated

import drycast
from drycast import indices
from drycast.commands.options import DeficitJob, Flag
from drycast.products import reports


class Cdi(DeficitJob):
    """The cumulative deficit index: the most water that a crop is short of in each season.

    Writes cdi.zarr with every season, maps of one, its deficit day by day, and a report.
    """

    season: Annotated[int | None, Flag("YEAR")] = None
    """The season to map and to plot by day; the last whole one by default. One that is under way
    is plotted to date."""

    product = "cdi"

    def writes(self) -> list[str]:
        each = "{daily_deficit,seasons}{,_#}"
        named = ["cdi.zarr", "maps/{cdi,anomaly}.png", f"maps/{each}.png", f"tables/{each}.csv"]
        return named + self.rasters("{cdi,anomaly,volume}") + super().writes()

    def run(self) -> None:
        weather = self.weather()
        deficits = self.deficits(*weather)
        years = deficits["season"].values
        season = int(years[-1]) if self.season is None else self.season
        daily = drycast.daily_deficit(*weather, season=season, **self.season_options())
        zoning = self.zoning(deficits["cdi"])
        with self.bulletin() as bulletin:
            result = bulletin.store("cdi", deficits)
            self.account_for(bulletin, result, *weather)
            mapped = season if season in years else int(years[-1])
            said = reports.cdi.finding(bulletin, result, mapped, zoning, asked=season)
            reports.cdi.maps(bulletin, result, mapped)
            reports.cdi.days(bulletin, daily.assign_attrs(result.attrs))
            for ending, series in reports.places.plotted(result[list(reports.cdi.COLUMNS)]).items():
                anomaly = indices.deficit.percent_anomaly(series["cdi"])  # not a mean of anomalies
                reports.cdi.seasons(bulletin, series.assign(anomaly=anomaly), ending)
            bulletin.report("Cumulative deficit index", *said)
