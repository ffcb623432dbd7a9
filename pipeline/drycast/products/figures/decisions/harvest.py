"""Pictures of a harvest forecast, and of how it did in the past."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from drycast import catalog
from drycast.cube.space import Zones
from drycast.forecasts.harvest import Basis
from drycast.forecasts.wrsi import END
from drycast.products.drawing import (
    FAINT,
    INK,
    NO_DATA,
    Overlay,
    draw_map,
    key_below,
    new_figure,
    panel_title,
    tidy,
)
from drycast.products.figures.by_district import district_map
from drycast.products.figures.forecast import GREY
from drycast.products.figures.wrsi import date_name, season_headings

INDICATOR_NAMES = {"outlook": "the WRSI Outlook", "spi": "SPI", "rain": "seasonal rain"}
STYLES = {"outlook": ("#0072B2", "o"), "spi": ("#CC79A7", "^"), "rain": ("#E69F00", "s")}


def issue_name(issued: str, *, short: bool = False) -> str:
    if issued == END:
        return "end" if short else "the season's end"
    day, month = date_name(issued).split()
    return f"{day} {month[:3] if short else month}"


def harvest_map(
    forecast: xr.Dataset, zones: Zones | None, worst: Sequence[str], *, chance: bool = False
) -> Figure:
    """The forecast against trend, or the `chance` of a shortfall, where it has skill."""
    values, legend = 100 * (forecast["forecast"] / forecast["trend"] - 1), "yield-anomaly"
    title = "Forecast yield, against each district's trend"
    if chance:
        values, legend = 100 * forecast["probability_of_shortfall"], "chance"
        title = f"Chance of a yield over {forecast.attrs['shortfall']:g}% below trend"
    if zones is not None:
        values = values.reindex(district=zones.names)
    basis = forecast["basis"].reindex_like(values, fill_value=Basis.TOO_FEW_YIELDS)
    covers = [
        Overlay("no demonstrated skill", basis == Basis.TREND_AS_NO_SKILL, GREY),
        Overlay("no weather data", basis == Basis.TREND_AS_NO_INDICATOR, "#3A3A3A"),
        Overlay("no yields, or too few", basis == Basis.TOO_FEW_YIELDS, NO_DATA),
    ]
    look = season_headings(forecast)
    look["title"] = title
    if covers[0].where.any():
        said = "Where no skill is demonstrated, the forecast is the trend."
        look["note"] = f"{said} {look['note']}".strip()
    if zones is not None:
        shown = catalog.legend(legend)
        return district_map(values, zones, legend=shown, overlays=covers, numbered=worst, **look)
    bars = [cover._replace(where=cover.where.rename(district="station")) for cover in covers]
    return draw_map(values.rename(district="station"), legend=legend, overlays=bars, **look)


def harvest_history(past: xr.Dataset, forecast: xr.Dataset, place: str) -> Figure:
    """One place's yields, its hindcasts on one date, and the forecast, each with its range."""
    title = f"Yields, and what was forecast by {issue_name(past['issued'].item())}: {place}"
    figure = new_figure(title, **season_headings(forecast), size=(9, 4.2))
    axes, years = figure.add_subplot(), past["season"].values
    past = past.where(past["truth"].notnull())
    for result, at, colour, words in (
        (past, years, STYLES["outlook"][0], "forecast without that year, with its 80% range"),
        (forecast, [forecast.attrs["season"]], "#D55E00", "this season"),
    ):
        low, high = (result["quantiles"].isel(quantile=end) for end in (0, -1))
        axes.vlines(at, low, high, color=colour, alpha=0.35, linewidth=5)
        axes.plot(at, result["forecast"], "o", color=colour, markersize=5, label=words)
    known = np.append(past["trend"].values, forecast["trend"].item())
    when = np.append(years, forecast.attrs["season"])[~np.isnan(known)]
    line = np.polynomial.Polynomial.fit(when, known[~np.isnan(known)], 1)
    axes.plot(when, line(when), "--", color=FAINT, linewidth=1, label="trend")
    axes.plot(years, past["truth"], "x", color=INK, markersize=6, label="yield on record")
    units = forecast["forecast"].attrs["units"]
    tidy(axes, "Season, by the year in which its window opens", f"Yield ({units})").set_ylim(0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    key_below(figure)
    return figure


def harvest_skill_plot(hindcasts: Mapping[str, xr.Dataset]) -> Figure:
    """By date of issue and indicator, for the total and for the mean district."""
    first = max(hindcasts.values(), key=lambda hindcast: "crop" in hindcast.attrs)
    years = f"each forecast from {first.attrs['years_used']} years"
    title = "How much of the trend's error a harvest forecast removes"
    figure = new_figure(title, **season_headings(first, years), size=(9, 3.8))
    dates = [issue_name(x, short=True) for x in first["issued"].values]
    panels = {"All districts together": "total_skill", "Mean of the districts": "skill"}
    both = figure.subplots(1, 2, sharey=True)
    for axes, (heading, name) in zip(both, panels.items(), strict=True):
        for indicator, hindcast in hindcasts.items():
            skill = 100 * hindcast[name].to_series().groupby("issued", sort=False).mean()
            colour, marker = STYLES[indicator]
            words = f"from {INDICATOR_NAMES[indicator]}" if axes is both[0] else None
            axes.plot(dates, skill.values, marker=marker, color=colour, label=words)
        axes.axhline(0, color=INK, linewidth=0.8)
        panel_title(axes, heading)
        tidy(axes, "", "Less error than the trend alone (%)" * (axes is both[0]))
        axes.tick_params(axis="x", labelrotation=45)
    both[0].set_ylim(min(both[0].get_ylim()[0], -2), max(both[0].get_ylim()[1], 10))
    both[0].legend(frameon=False, fontsize=8.5)
    return figure
