"""Maps and plots of the cumulative deficit index."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure

from drycast.cube.time import yearly_dates
from drycast.errors import DrycastError
from drycast.products.drawing import (
    FAINT,
    INK,
    Boundaries,
    Overlay,
    draw_map,
    headings,
    key_below,
    new_figure,
    one_place,
    tidy,
)

MORE, LESS = "#B9772B", "#5AA5D8"  # deficit
_SMOOTHING = 11  # years


def cdi_map(
    result: xr.Dataset, *, season: int | None = None, boundaries: Boundaries = None
) -> Figure:
    """Map one season of `seasonal_deficit`, by default the last, in mm."""
    one = _one_season(result, season)
    title = f"Cumulative deficit index, {int(one['season'])}"
    look = crop_headings(result, filled_detail(one))
    return draw_map(one["cdi"], legend="cdi", title=title, boundaries=boundaries, **look)


def cdi_anomaly_map(
    result: xr.Dataset, *, season: int | None = None, boundaries: Boundaries = None
) -> Figure:
    """Map one season of `seasonal_deficit` as its departure from the mean of all seasons."""
    one, years = _one_season(result, season), result["season"].values
    never = Overlay("never a deficit", one["cdi"].notnull() & one["anomaly"].isnull(), "#B7C9E2")
    title = f"Cumulative deficit in {int(one['season'])} against the {years[0]}-{years[-1]} mean"
    look: dict[str, Any] = crop_headings(result, filled_detail(one)) | {"boundaries": boundaries}
    return draw_map(one["anomaly"], legend="cdi-anomaly", title=title, overlays=[never], **look)


def cdi_series_plot(result: xr.Dataset) -> Figure:
    """Every season of `seasonal_deficit` at one place, as bars about the mean."""
    series = one_place(result)
    years, anomaly = series["season"].values, series["anomaly"]
    figure = new_figure("Cumulative deficit by season", size=(9, 3.8), **crop_headings(series))
    axes = figure.add_subplot()
    axes.bar(years, anomaly, color=np.where(anomaly > 0, MORE, LESS).tolist())
    axes.axhline(0, color=FAINT, linewidth=0.8)
    if (missing := series["cdi"].isnull().values).any():
        axes.plot(years[missing], 0 * years[missing], "x", color=INK, label="no data")
    if len(years) > 2 * _SMOOTHING:
        smooth = anomaly.to_series().rolling(_SMOOTHING, _SMOOTHING - 2, center=True).mean()
        axes.plot(years, smooth, color=INK, linewidth=1.5, label=f"{_SMOOTHING}-year running mean")
    key_below(figure)
    mean = series["cdi"].to_series().mean()
    tidy(axes, "Year of planting", f"Departure from the mean of {mean:.0f} mm (%)")
    axes.locator_params(axis="x", integer=True)
    return figure


def daily_deficit_plot(result: xr.Dataset) -> Figure:
    """`daily_deficit` at one place: how rain and the crop's needs build up the deficit."""
    daily = one_place(result)
    days, deficit = daily["time"].values.astype("datetime64[D]"), daily["deficit"].values
    figure = new_figure(
        f"The deficit day by day, {daily.attrs['season']}", size=(9, 5.2), **crop_headings(daily)
    )
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    above.plot(days, deficit, color=INK, linewidth=1.6)
    above.fill_between(days, deficit, color=MORE, alpha=0.2, linewidth=0)
    unknown = np.isnan(deficit)
    if not unknown.all():
        peak = int(np.nanargmax(deficit))
        label = f"{'largest so far' if unknown.any() else 'largest'}: {deficit[peak]:.0f} mm"
        above.plot(days[peak], deficit[peak], "o", color=MORE, label=label, clip_on=False)
    if unknown.any():
        above.axvspan(days[unknown][0], days[-1], color="#E5E5E5", label="no data")
    below.bar(days, daily["rain"], 1, color="#CBE2F2", label="rain")
    below.bar(days, daily["effective_rain"], 1, color="#3B85BD", label="effective rain")
    below.plot(days, daily["requirement"], color="#D55E00", label="crop water requirement")
    tidy(above, ylabel="Cumulative deficit (mm)").set_ylim(bottom=0)
    tidy(below, ylabel="mm per day").xaxis.set_major_formatter(DateFormatter("%d %b"))  # type: ignore[no-untyped-call]
    key_below(figure)
    return figure


def crop_headings(result: xr.Dataset, *details: str) -> dict[str, Any]:
    """`headings`, with the crop and its season if the result knows them."""
    attrs, season = result.attrs, None
    if {"crop", "planting", "days"} <= attrs.keys():
        start: Any = yearly_dates(attrs["planting"], 1970).item()
        season = f"{attrs['crop']}, {attrs['days']} days from {start.day} {start:%B}"
    return headings(result, season, *details)


def filled_detail(season: xr.Dataset) -> str:
    days = int(season["filled_days"].fillna(0).max()) if "filled_days" in season else 0
    return f"up to {days} days of evapotranspiration are filled from its mean" if days else ""


def _one_season(result: xr.Dataset, season: int | None) -> xr.Dataset:
    years = result["season"].values
    if season is not None and season not in years:
        raise DrycastError(f"There is no season {season}. Choose from {years[0]} to {years[-1]}.")
    return result.sel(season=years[-1] if season is None else season)
