"""What `drycast forecast persistence` publishes."""

import calendar
from collections.abc import Callable

import xarray as xr
from matplotlib.figure import Figure

from drycast.cube.space import area_mean
from drycast.products.drawing import period_text
from drycast.products.figures import persistence as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps
from drycast.products.reports.places import (
    as_table,
    share_of_places,
)
from drycast_kernels.reasons import Reason

_FORECAST_MAPS = {
    "forecast": "Best estimate",
    "probability_below": "Chance of drought",
    "value_at_probability": "Value at a probability",
}
_SCORES = {"brier_skill": "Brier skill", "rmse": "RMSE", "bias": "Bias"}


def publish(bulletin: Bulletin, results: dict[str, xr.Dataset], months: tuple[int, ...]) -> None:
    """Whichever results there are, and the memory from each of `months`."""
    finding = _forecast(bulletin, results["forecast"]) if "forecast" in results else ""
    if "hindcast" in results:
        finding += _skill(bulletin, results["hindcast"].squeeze("month"))
    finding += _memory(bulletin, results["correlation"], months)
    bulletin.report("Persistence baseline", finding)


def lost_years(
    bulletin: Bulletin, monthly: xr.DataArray, results: dict[str, xr.Dataset], inputs: gaps.Inputs
) -> None:
    """The years that `monthly` has gaps in, and the places that they leave with no result."""
    lost, result = gaps.by_year(monthly.isnull()), results.get("forecast", results["correlation"])
    lacking = result["status"].isin([Reason.MISSING_INPUT, Reason.TOO_FEW_YEARS])
    void = lacking.any(["lead" if "forecast" in results else "month"])
    what = "forecast at some lead" if "forecast" in results else "result for some month"
    loss = gaps.in_calibration(lost, result.attrs["calibration"])._replace(void=(void, what))
    gaps.tell(bulletin, loss, inputs)


def _forecast(bulletin: Bulletin, result: xr.Dataset) -> str:
    _map_leads(bulletin, result, "variable", _FORECAST_MAPS, figures.persistence_forecast_map)
    if result["initial"].size == 1:
        bulletin.plot(
            "density", figures.persistence_density_plot(result), "The forecast at each lead"
        )
    chance, scale = result["probability_below"][0, -1].compute(), result.attrs["scale"]
    subject = f"SPI-{scale} for {period_text(chance['time'].values, 'month', scale)}"
    if chance.isnull().all():
        return f"{subject} has no forecast; the status gives the reason. "
    event = f"below {chance['threshold'].item():g}"
    if chance.size == 1:
        return f"{subject} has a {chance.item():.0%} chance of being {event}. "
    where = share_of_places(chance, chance > 0.5)
    return f"{subject} is more likely than not to be {event} {where}. "


def _skill(bulletin: Bulletin, hindcast: xr.Dataset) -> str:
    _map_leads(bulletin, hindcast, "score", _SCORES, figures.persistence_skill_map)
    means = area_mean(hindcast[list(_SCORES)]).compute()
    table = as_table(means, "threshold", "lead")
    bulletin.table("skill", table, "Hindcast scores", "Means over the places with a value.")
    brier = means["brier_skill"][0, -1]
    return f"In past years its Brier skill was {brier.item():.2f}. " if brier.notnull() else ""


def _memory(bulletin: Bulletin, result: xr.Dataset, months: tuple[int, ...]) -> str:
    bulletin.plot("correlogram", figures.correlogram_plot(result, month=months), "Correlograms")
    for month in months:
        figure = figures.persistence_duration_maps(
            result, month=month, boundaries=bulletin.boundaries
        )
        bulletin.map(f"duration_{month:02}", figure, f"Memory from {calendar.month_name[month]}")
        for name in ("duration", "observed_duration"):
            bulletin.raster(f"{name}_{month:02}", result[name].sel(month=month))
    mean = area_mean(result["duration"].sel(month=months[0])).compute()
    start = calendar.month_name[months[0]]
    if mean.isnull():
        return f"The index has no value in {start}; the status gives the reason."
    return (
        f"From {start}, the baseline correlation stays above {result.attrs['level']:g} "
        f"for {mean.item():.1f} months on average."
    )


def _map_leads(
    bulletin: Bulletin,
    result: xr.Dataset,
    option: str,
    labels: dict[str, str],
    draw: Callable[..., Figure],
) -> None:
    for lead in result["lead"].values:
        for name, label in labels.items():
            figure = draw(result, **{option: name}, lead=lead, boundaries=bulletin.boundaries)
            bulletin.map(f"{name}_lead{lead}", figure, f"{label}, lead {lead}")
            bulletin.raster(f"{name}_lead{lead}", result[name].sel(lead=lead))
