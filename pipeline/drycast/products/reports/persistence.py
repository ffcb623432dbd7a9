"""What `drycast forecast persistence` publishes."""

import calendar
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import xarray as xr

from drycast import catalog
from drycast.cube.space import area_mean
from drycast.products.figures import forecast as shared
from drycast.products.figures import persistence as figures
from drycast.products.output import Bulletin
from drycast.products.reports import gaps, trust
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import as_table, class_name, named_place, sentences
from drycast_kernels.reasons import Reason

Places = Sequence[Mapping[str, Any]]

_FORECAST_MAPS: dict[figures.Shown, str] = {
    "probability_below": "Chance of being below the threshold",
    "forecast": "Best estimate",
    "value_at_probability": "A dry outcome",
}
_SCORES: dict[figures.Score, str] = {
    "brier_skill": "Skill of the chances (Brier)",
    "rmse": "Typical error",
    "bias": "Bias",
}


def publish(
    bulletin: Bulletin,
    results: dict[str, xr.Dataset],
    months: tuple[int, ...],
    *,
    zoning: Zoning | None,
    asked: Places,
    grey: bool,
) -> None:
    """Whichever results there are, and the memory from each of `months`."""
    if "forecast" not in results:
        said = _memory_finding(bulletin, results["correlation"], months[0], zoning, asked)
        _memory(bulletin, results["correlation"], months, asked, main=True)
        bulletin.report("How long the index remembers", *said)
        return
    forecast, hindcast = results["forecast"], results.get("hindcast")
    headline = _headline(trust.with_skill(forecast), grey)
    subject = figures.index_period(forecast.sel(lead=headline.at["lead"]))
    event = _below(headline.at["threshold"])
    land = (forecast["status"] != Reason.MISSING_INPUT).any("lead").compute()
    found = trust.likely(headline, subject, event, land)
    worst = worst_named(bulletin, headline, zoning, asked)
    _forecast(bulletin, forecast, headline.at["lead"], asked, grey)
    if hindcast:
        _skill(bulletin, hindcast.squeeze("month"))
    _memory(bulletin, results["correlation"], months, asked, main=False)
    if hindcast:
        trust.save_mask(bulletin, "persistence", forecast["skilful"])
    source = "That comes from the rain that has fallen: it knows nothing of the rain to come."
    years = hindcast.attrs["seasons"] if hindcast else None
    record = trust.record(
        headline, years, source * bool(headline.trusted.count()), trust.preliminary(forecast)
    )
    bulletin.report(
        "Forecast from the rain that has fallen (persistence)", sentences(found, worst), record
    )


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


def _below(threshold: float) -> str:
    """With the words of the SPI map, if it has a class that ends there."""
    legend = catalog.legend("spi")
    named = threshold < 0 and threshold in legend.breaks
    words = class_name(legend, legend.breaks.index(threshold)) if named else ""
    return f"below {threshold:g}{f' ({words} or worse)' * bool(words)}"


def _headline(forecast: xr.Dataset, grey: bool) -> Headline:
    """The chance of the mildest threshold, at the furthest lead that has skill."""
    lead, threshold = trust.telling_lead(forecast), forecast["threshold"].values[-1]
    name, subject = f"SPI-{forecast.attrs['scale']}", figures.index_period(forecast.sel(lead=lead))
    return Headline(
        "persistence",
        forecast[["probability_below", "forecast", "initial", "skill", "skilful"]],
        columns={
            "probability_below": f"Chance of {name} below {threshold:g} (%)",
            "forecast": "Best estimate",
            "initial": f"{name} now",
            "skill": "Skill (%)",
        },
        legend=catalog.legend("chance"),
        title=f"Chance that {subject} is below {threshold:g}",
        worst="The chance is highest",
        what="The chance",
        averaged=trust.EXPECTED_SHARE,
        high_is_worst=True,
        at={"lead": lead, "threshold": threshold},
        grey=grey,
    )


def _forecast(
    bulletin: Bulletin, result: xr.Dataset, leading: int, asked: Places, grey: bool
) -> None:
    look: dict[str, Any] = {"boundaries": bulletin.boundaries, "grey": grey}
    single = result["initial"].size == 1
    for lead in result["lead"].values:
        for name, label in _FORECAST_MAPS.items():
            figure = partial(
                figures.persistence_forecast_map, result, variable=name, lead=lead, **look
            )
            main = lead == leading and name != "value_at_probability" and not single
            bulletin.map(
                f"{name}_lead{lead}", figure, f"{label}, {shared.lead_text(lead)}", main=main
            )
        for name in ("forecast", "probability_below", "value_at_probability"):
            bulletin.raster(f"{name}_lead{lead}", result[name].sel(lead=lead))
    for number, at in enumerate(asked or [{}] * single, 1):
        figure = partial(figures.persistence_density_plot, result.sel(at), grey=grey)
        name_ending = f"_{number}" * (len(asked) > 1)
        bulletin.plot(f"density{name_ending}", figure, named_place("The forecast at each lead", at))


def _skill(bulletin: Bulletin, hindcast: xr.Dataset) -> None:
    for lead in hindcast["lead"].values:
        for name, label in _SCORES.items():
            figure = partial(
                figures.persistence_skill_map,
                hindcast,
                score=name,
                lead=lead,
                boundaries=bulletin.boundaries,
            )
            bulletin.map(
                f"{name}_lead{lead}", figure, f"{label}, {shared.lead_text(lead)}", main=False
            )
            bulletin.raster(f"{name}_lead{lead}", hindcast[name].sel(lead=lead))
    table = as_table(area_mean(hindcast[list(_SCORES)]).compute(), "threshold", "lead")
    shown = {"lead": "Months ahead", "threshold": "Threshold"}
    shown |= _SCORES.items()
    caption = (
        "Means over the places with a value. The usual odds have a skill of 0 and an error of 1."
    )
    bulletin.table("skill", table, "How it did in past years", caption, shown=shown)


def _memory(
    bulletin: Bulletin, result: xr.Dataset, months: tuple[int, ...], asked: Places, *, main: bool
) -> None:
    for month in months:
        figure = partial(
            figures.persistence_duration_maps, result, month=month, boundaries=bulletin.boundaries
        )
        label = f"Memory from {calendar.month_name[month]}"
        bulletin.map(f"duration_{month:02}", figure, label, main=main and month == months[0])
        for name in ("duration", "observed_duration"):
            bulletin.raster(f"{name}_{month:02}", result[name].sel(month=month))
    for number, at in enumerate(asked or [{}], 1):
        figure = partial(figures.correlogram_plot, result.sel(at), month=months)
        label = named_place("How the memory fades", at)
        bulletin.plot("correlogram" + f"_{number}" * (len(asked) > 1), figure, label, main=main)


def _memory_finding(
    bulletin: Bulletin, result: xr.Dataset, month: int, zoning: Zoning | None, asked: Places
) -> tuple[str, str]:
    start, level = calendar.month_name[month], result.attrs["level"]
    headline = Headline(
        "persistence",
        result[["duration", "observed_duration"]],
        columns={"duration": "Months of memory", "observed_duration": "As observed"},
        legend=catalog.legend("persistence-months"),
        title=f"Months for which the index keeps a correlation above {level:g}, from {start}",
        worst="A dry spell would last longest",
        averaged="A district's memory is the mean of its places' memories.",
        high_is_worst=True,
        units=" months",
        at={"month": month},
    )
    worst = worst_named(bulletin, headline, zoning, asked)
    first, last = result.attrs["calibration"]
    caveat = (
        f"This is no forecast. It is what {first}-{last} would give if each month's weather were "
        "independent of the last; the observed memory is drawn beside it."
    )
    mean = area_mean(headline.trusted)
    if mean.isnull():
        return f"The index has no value in {start}: data are missing, or it is too dry.", caveat
    said = (
        f"From {start}, the index stays a guide to its later values (a correlation above "
        f"{level:g}) for {mean.item():.1f} months{' on average' * (headline.trusted.size > 1)}."
    )
    return sentences(said, worst), caveat
