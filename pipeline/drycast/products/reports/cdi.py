"""What `drycast index cdi` publishes."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from drycast import catalog
from drycast.catalog import Legend
from drycast.cube import named
from drycast.cube.space import area_mean, place_dims
from drycast.cube.time import yearly_dates
from drycast.products.figures import deficit as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import (
    as_table,
    at_place,
    how_much,
    in_classes,
    nearest_break,
    plotted,
    sentences,
    whereabouts,
)

COLUMNS = {
    "cdi": "index (mm)",
    "anomaly": "anomaly (%)",
    "volume": "volume (m³/ha)",
    "rain": "rain (mm)",
    "requirement": "crop requirement (mm)",
    "filled_days": "days of RefET filled",
}
_SHOWN = {"season": "Season", "index (mm)": "Deficit (mm)", "anomaly (%)": "Against the mean (%)"}
_SHOWN |= {"rain (mm)": "Rain (mm)", "crop requirement (mm)": "The crop's need (mm)"}
_MUCH_MORE = 25  # per cent
_EXCESS = (-100, -50, -25, 25, 50, 100)  # mm


def lost_seasons(bulletin: Bulletin, result: xr.Dataset, inputs: gaps.Inputs) -> None:
    dates = yearly_dates(result.attrs["planting"], result["season"].values)
    first = xr.DataArray(dates.astype("datetime64[ns]"), {"season": result["season"]})
    span = first, first + np.timedelta64(result.attrs["days"] - 1, "D")
    lost = result["cdi"].isnull()
    gaps.tell(bulletin, gaps.Loss(lost, span=span, void=(lost.all("season"), "index")), inputs)


def maps(bulletin: Bulletin, result: xr.Dataset, season: int) -> None:
    if not place_dims(result):
        return
    look: dict[str, Any] = {"season": season, "boundaries": bulletin.boundaries}
    bulletin.map(
        "anomaly", partial(figures.cdi_anomaly_map, result, **look), "Deficit against its mean"
    )
    bulletin.map("cdi", partial(figures.cdi_map, result, **look), "Deficit")
    for name in ("cdi", "anomaly", "volume"):
        bulletin.raster(name, result[name].sel(season=season))


def days(bulletin: Bulletin, daily: xr.Dataset) -> None:
    for ending, series in plotted(daily).items():
        name = f"daily_deficit{ending}"
        figure, label = partial(figures.daily_deficit_plot, series), at_place("Day by day", series)
        bulletin.plot(name, figure, label, main=not place_dims(daily))
        bulletin.csv(name, as_table(series, "time"))


def seasons(bulletin: Bulletin, series: xr.Dataset, ending: str) -> None:
    label = at_place("Every season", series)
    bulletin.plot(
        f"seasons{ending}", partial(figures.cdi_series_plot, series), label, main=not ending
    )
    table = as_table(series, "season").rename(columns=COLUMNS)
    bulletin.table(
        f"seasons{ending}", table.iloc[::-1], label, decimals=0, shown=_SHOWN, main=not ending
    )


def finding(
    bulletin: Bulletin, result: xr.Dataset, season: int, zoning: Zoning | None, *, asked: int
) -> tuple[str, str]:
    """The finding and its trust for `season`. It publishes the worst places."""
    years, index = result["season"].values, result["cdi"]
    normal = (index.sum("season") / index.count("season").where(lambda x: x > 0)).compute()
    legend, one = catalog.legend("cdi-anomaly"), result.sel(season=season).compute()
    limit = nearest_break(legend, _MUCH_MORE)
    dry = in_classes(result["anomaly"], legend, limit, above=True).where(index.notnull())
    data = result[["cdi", "volume", "rain", "requirement"]].assign(
        excess=named(index - normal, "excess", "deficit minus its mean", "mm"),
        normal=named(normal, "normal", "mean deficit of all seasons", "mm"),
        share_dry=dry.astype("float32"),
    )
    # In per cent, a place that hardly ever has a deficit would come first.
    colours = catalog.built_in("legends")["cdi-anomaly"].colours
    in_mm = Legend(title="Deficit minus its mean (mm)", breaks=_EXCESS, colours=colours)
    headline = Headline(
        "cdi",
        data,
        columns={"excess": "More than usual (mm)", "cdi": "Deficit (mm)", "normal": "Usual (mm)"},
        legend=in_mm,
        title=f"Cumulative deficit in {season} against the {years[0]}-{years[-1]} mean",
        worst="The deficit is furthest above its mean",
        averaged="A district's deficit is the mean of its places' deficits, each at its own peak. "
        f"Dry is {limit:g}% or more above the mean.",
        high_is_worst=True,
        units=" mm",
        at={"season": season},
    )
    worst, land = worst_named(bulletin, headline, zoning), normal.notnull()
    trust = [f"This is calculated from observed weather, and compared with {years[0]}-{years[-1]}."]
    trust.append("It counts no irrigation, and no water in the soil at planting.")
    if filled := figures.filled_detail(one):
        trust.append(f"{filled}.")
    if asked != season:
        trust.append(f"The {asked} season is not whole, and is only plotted day by day.")
    if one["cdi"].isnull().all():
        return f"The {season} season lacks data.", sentences(*trust)
    if (lacking := one["cdi"].isnull() & land).any():
        trust.append(f"Data for {season} are missing {how_much(lacking, land)}.")

    deficit, usual = (float(area_mean(x.where(one["cdi"].notnull()))) for x in (one["cdi"], normal))
    said = (
        f"In {season} the {result.attrs['crop']} crop was short of {deficit:.0f} mm of water at "
        f"its worst{' on average' * (land.size > 1)}, against the usual {usual:.0f} mm."
    )
    short = headline.now["share_dry"] > 0
    where = f"{how_much(short, land)}{whereabouts(short, land)}" if short.any() else "nowhere"
    extent = f"That deficit was {limit:g}% or more above its mean {where}." * (land.size > 1)
    return sentences(said, extent, worst), sentences(*trust)
