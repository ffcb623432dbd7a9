"""How a forecast's report speaks of its skill, and keeps the rest out of its finding."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from drycast.cube.space import area_mean, place_dims
from drycast.products.output import Bulletin
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import how_much, in_classes, sentences, whereabouts

_SLIGHT = 5  # per cent of climatology's error
_EVEN = 50  # per cent, which is a limit of the legend "chance"

EXPECTED_SHARE = (
    "A district's chance is the mean of its places' chances: the share of it that is expected to "
    "be affected, not the chance for the district as a whole."
)


def with_skill(forecast: xr.Dataset) -> xr.Dataset:
    """A forecast that was not hindcast has skill nowhere."""
    if "skilful" in forecast:
        return forecast
    like = forecast["forecast"].drop_attrs(deep=False)
    return forecast.assign(skill=xr.full_like(like, np.nan), skilful=xr.zeros_like(like, bool))


def preliminary(forecast: xr.Dataset) -> str:
    return "The latest rain is preliminary, and may be revised." * (
        "from_preliminary" in forecast.attrs
    )


def telling_lead(forecast: xr.Dataset) -> int:
    """The furthest lead with skill at most places that have a forecast, or else with the most."""
    share = area_mean(forecast["skilful"].where(forecast["forecast"].notnull())).to_series()
    share = share.fillna(-1).clip(upper=0.5)
    return int(share.iloc[::-1].idxmax())


def save_mask(bulletin: Bulletin, product: str, skilful: xr.DataArray) -> None:
    """Beside the released layers, which are not masked. Products may share a folder."""
    name = f"{product}_skilful" if "lat" in skilful.dims else "skilful"
    if "lead" not in skilful.dims:
        bulletin.raster(name, skilful)
    for lead in skilful["lead"].values if "lead" in skilful.dims else ():
        bulletin.raster(f"{name}_lead{lead}", skilful.sel(lead=lead))


def unannounced(headline: Headline, subject: str) -> str:
    """The finding, if there is nothing that may be announced."""
    if headline.now[headline.name].isnull().all():
        return f"{subject} has no forecast: data are missing, or the season is too dry."
    if headline.trusted.isnull().all():
        anywhere = " anywhere" * (headline.trusted.size > 1)
        return f"No odds are given for {subject}: the forecast has no demonstrated skill{anywhere}."
    return ""


def likely(
    headline: Headline, subject: str, event: str, land: xr.DataArray, *, rounded: bool = False
) -> str:
    """Where `subject`, such as a season's index, is at least as likely as not to be `event`."""
    chance = headline.trusted.round() if rounded else headline.trusted  # as its map is
    if said := unannounced(headline, subject):
        return said
    if chance.size == 1:
        return f"{subject} has a chance of {headline.text(chance.item())} of being {event}."
    even = in_classes(chance, headline.legend, _EVEN, above=True)
    if not even.any():
        return (
            f"Where the forecast has skill, {subject} has under a {_EVEN}% chance of being {event}."
        )
    where = f"{how_much(even, land)}{whereabouts(even, land)}"
    return f"{subject} has a {_EVEN}% chance or more of being {event} {where}."


def leaning(season: str, favoured: Sequence[str]) -> str:
    """The finding of a forecast of rain, from a clause for each side that is `favoured`."""
    neither = "neither a dry nor a wet season is favoured where the forecast has skill"
    return f"For {season}, {', and '.join(favoured) or neither}."


def record(
    headline: Headline, years: Sequence[int] | None, *more: str, noun: str = "stations"
) -> str:
    """How the same forecast did in past `years`, and where it is grey."""
    if years is None:
        return sentences("It was not tested on past years, so no skill is demonstrated.", *more)
    now = headline.now
    forecast, skilful = now[headline.name].notnull(), headline.trusted.notnull()
    tested = f"Tried on {years[0]}-{years[-1]}, each year without its own outcome,"
    if not skilful.any():
        verdict = "it did no better than the usual odds, or than it could have by luck"
        return sentences(f"Do not rely on this forecast. {tested} {verdict}.", *more)
    gain = float(area_mean(now["skill"].where(skilful)))
    several = bool(place_dims(now)) and skilful.size > 1
    where = f" {how_much(skilful, forecast, noun)} that it covers" * several
    if several and "lat" in skilful.dims and skilful.equals(forecast):
        where = " everywhere"
    said = f"The forecast has skill{where}. {tested} it beat the usual odds by more than luck."
    size = f"That skill is {gain:.0f}%{' on average' * several} (0 is none, 100 perfect)"
    rest = ""
    if (forecast & ~skilful).any():
        rest = f"The rest is {'grey, and ' * headline.grey}left out of the finding."
    return sentences(said, f"{size}{', which is slight' * (gain < _SLIGHT)}.", rest, *more)
