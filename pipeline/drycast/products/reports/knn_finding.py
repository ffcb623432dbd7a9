"""What the report of `drycast forecast knn` opens with."""

import numpy as np
import xarray as xr

from drycast import catalog
from drycast.cube import label
from drycast.forecasts.knn import AfterIssue
from drycast.indices.deficit import CUBIC_METRES_PER_HECTARE
from drycast.products.output import Bulletin
from drycast.products.reports import trust
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline, name_of
from drycast.products.reports.places import (
    how_much,
    in_classes,
    nearest_break,
    sentences,
    whereabouts,
)

_LIKELY = 60  # per cent


def finding(
    bulletin: Bulletin,
    result: xr.Dataset,
    outcomes: xr.DataArray,
    zoning: Zoning | None,
    hectares: float | None,
    *,
    grey: bool,
) -> tuple[str, str]:
    """The finding and its trust. It publishes the worst places."""
    attrs, season = result.attrs, result.attrs["season"]
    coming, last = result.sel(season=season, drop=True), result.isel(period=-1, drop=True)
    data = coming[["probability_above_mean", "forecast", "normal", "storage_volume", "skilful"]]
    data = data.assign(skill=last["rps_skill"].where("test" in attrs))
    columns = {"probability_above_mean": "Chance of a deficit above its mean (%)"}
    columns |= {"normal": "Mean deficit (mm)", "storage_volume": "Storage (m³ per hectare)"}
    if hectares:
        said = label(f"storage for {hectares:g} hectares", "m3")
        data["storage_total"] = (hectares * data["storage_volume"]).assign_attrs(said)
        columns["storage_total"] = f"For {hectares:g} hectares (m³)"
    headline = Headline(
        "knn",
        data,
        columns=columns | {"skill": "Skill (%)"},
        legend=catalog.legend("deficit-chance"),
        title=f"Chance that the deficit is above its mean in {season}",
        worst="The chance is highest",
        what="The chance",
        averaged=f"{trust.EXPECTED_SHARE} Its storage is the mean of what each place needs alone.",
        high_is_worst=True,
        grey=grey,
    )
    worst = worst_named(bulletin, headline, zoning)
    subject = f"the {attrs['crop']} crop's water deficit in {season}"
    found = trust.unannounced(headline, subject) or _odds(headline, subject)
    cautions = []
    judged = last["scored"] | (result["season"] == season)
    if (judged & (result["after_issue"] == AfterIssue.PREDICTOR)).any():
        cautions.append(
            "Not a true forecast: it uses data from after the issue date, and the years in which "
            "it does cannot demonstrate skill."
        )
    if "search" in attrs:
        cautions.append(
            "The years that chose the predictors ({}-{}) do not count.".format(*attrs["search"])
        )
    storage = _storage(headline, outcomes, hectares)
    return sentences(found, worst, storage), trust.record(headline, attrs.get("test"), *cautions)


def _odds(headline: Headline, subject: str) -> str:
    chance, normal = headline.trusted, headline.now["normal"]
    if chance.size == 1:
        mean = f"its mean of {normal.item():.0f} mm"
        return f"{subject} has a chance of {chance.item():.0f}% of passing {mean}."
    limit, land = nearest_break(headline.legend, _LIKELY), normal.notnull()
    likely = in_classes(chance, headline.legend, limit, above=True)
    if not likely.any():
        odds = f"under a {limit:g}% chance of passing its mean"
        return f"Where the forecast has skill, {subject} has {odds}."
    where = f"{how_much(likely, land)}{whereabouts(likely, land)}"
    return f"{subject} has a {limit:g}% chance or more of passing its mean {where}."


def _storage(headline: Headline, outcomes: xr.DataArray, hectares: float | None) -> str:
    """At the worst place with skill. A single place with none gets what past seasons needed."""
    level = headline.data.attrs["storage_quantile"]
    earlier = outcomes.sel(season=slice(headline.data.attrs["season"] - 1))
    if worst := headline.worst_places():
        at = {dim: worst[0][dim] for dim in headline.trusted.dims}
        volume = headline.now["storage_volume"].sel(at).item()
        where = f" at {name_of(worst[0])}" * (headline.trusted.size > 1)
        outcome = f"has a chance of {level:.0%} of being enough{where}"
    elif headline.trusted.size == 1 and earlier.count():
        needed = np.nanquantile(earlier, level, method="inverted_cdf")
        volume = CUBIC_METRES_PER_HECTARE * float(needed)
        outcome = f"would have been enough in {level:.0%} of past seasons"
    else:
        return ""
    total = f", or {volume * hectares:,.0f} m³ for {hectares:g} ha," if hectares else ""
    return f"Storing {volume:,.0f} m³ per hectare{total} {outcome}."
