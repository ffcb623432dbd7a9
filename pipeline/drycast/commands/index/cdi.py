"""`drycast index cdi`."""

from __future__ import annotations

from math import isnan
from typing import TYPE_CHECKING, Annotated

from drycast.commands.options import DeficitJob, Flag, at_place, plotted, require_values

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from drycast.products.bulletin import Bulletin


class Cdi(DeficitJob):
    """The cumulative deficit index: the most water that a crop is short of in each season.

    Writes cdi.zarr with every season, maps of one, its deficit day by day, and a report.
    """

    season: Annotated[int | None, Flag("YEAR")] = None
    """The season to map and to plot by day; the last whole one by default. One that is under way
    is plotted to date."""

    def run(self) -> None:
        from drycast.cube.space import area_mean, place_dims
        from drycast.indices.deficit.cdi import daily_deficit
        from drycast.products.deficit import daily_deficit_plot

        weather = self.weather()
        deficits = self.deficits(*weather)
        years = deficits["season"].values
        season = int(years[-1]) if self.season is None else self.season
        daily = daily_deficit(*weather, season=season, **self.season_options())
        with self.bulletin("cdi") as bulletin:
            result = bulletin.store("cdi", deficits)
            require_values(result["cdi"])
            mapped = season if season in years else int(years[-1])
            if place_dims(result):
                _publish_maps(bulletin, result, mapped)
            for ending, series in plotted(daily.assign_attrs(result.attrs)).items():
                figure = daily_deficit_plot(series)
                bulletin.plot(f"daily_deficit{ending}", figure, at_place("Day by day", series))
                bulletin.csv(
                    f"daily_deficit{ending}",
                    series.reset_coords(drop=True).to_dataframe().reset_index(),
                )
            _publish_series(bulletin, result)
            index = area_mean(result["cdi"]).to_series()
            bulletin.report("Cumulative deficit index", _finding(index, mapped, result))


def _publish_maps(bulletin: Bulletin, result: xr.Dataset, season: int) -> None:
    from drycast.products.deficit import cdi_anomaly_map, cdi_map

    for name, draw, label in (("cdi", cdi_map, "Index"), ("anomaly", cdi_anomaly_map, "Anomaly")):
        bulletin.map(name, draw(result, season=season, boundaries=bulletin.boundaries), label)
    for name in ("cdi", "anomaly", "volume"):
        bulletin.raster(name, result[name].sel(season=season))


def _publish_series(bulletin: Bulletin, result: xr.Dataset) -> None:
    from drycast.indices.deficit import percent_anomaly
    from drycast.products.deficit import cdi_series_plot

    columns = {
        "cdi": "index (mm)",
        "anomaly": "anomaly (%)",
        "volume": "volume (m³/ha)",
        "rain": "rain (mm)",
        "requirement": "crop requirement (mm)",
        "filled_days": "days of RefET filled",
    }
    for ending, series in plotted(result[list(columns)]).items():
        series = series.assign(anomaly=percent_anomaly(series["cdi"]))  # not the mean of anomalies
        label = at_place("Every season", series)
        bulletin.plot(f"seasons{ending}", cdi_series_plot(series), label)
        table = series.to_dataframe()[list(columns)].rename(columns=columns).reset_index()
        bulletin.table(f"seasons{ending}", table.iloc[::-1], label, decimals=0)


def _finding(index: pd.Series, season: int, result: xr.Dataset) -> str:
    where = " on average" if result["cdi"].ndim > 1 else ""
    usual = f"The mean of {index.index[0]}-{index.index[-1]} is {index.mean():.0f} mm."
    if isnan(index[season]):
        return f"The {season} season lacks data. {usual}"
    return f"In {season} the deficit reached {index[season]:.0f} mm{where}. {usual}"
