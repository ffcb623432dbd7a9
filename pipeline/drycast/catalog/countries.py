"""Countries by any usual name, with their boxes and growing seasons."""

import difflib
import re
import unicodedata
from functools import cache

from pydantic import Field

from drycast.catalog.lookup import BUILT_IN
from drycast.catalog.models import BoundingBox, Entry, Window
from drycast.catalog.yaml_file import read_built_in
from drycast.errors import DrycastError

_SMALL_WORDS = {"the", "of", "and"}


class Season(Entry):
    window: Window
    crop: str


class Country(Entry):
    code: str  # ISO 3166-1 alpha-3
    name: str
    also: tuple[str, ...] = ()
    bbox: BoundingBox
    african: bool = False
    soil: str | None = None  # a source of water holding capacity that covers it
    left_out: str = ""  # distant parts that lie outside the box
    seasons: dict[str, Season] = Field(default_factory=dict)


@cache
def countries() -> list[Country]:
    calendars = read_built_in(BUILT_IN / "seasons.yml")["calendars"]
    seasons = {code: x["seasons"] for x in calendars for code in x["countries"]}
    return [
        Country(code=code, seasons=seasons.get(code, {}), **keys)
        for code, keys in read_built_in(BUILT_IN / "countries.yml")["countries"].items()
    ]


def plain(name: str) -> str:
    """A name without case, accents, punctuation or small words."""
    letters = "".join(
        x for x in unicodedata.normalize("NFKD", name) if not unicodedata.combining(x)
    )
    words = re.findall(r"[^\W_]+", letters.casefold())
    return "".join(
        "saint" if x == "st" else x for x in words if x not in _SMALL_WORDS or words == [x]
    )


def is_country(name: str) -> bool:
    """Whether a country goes by this name, which is more than a code."""
    names = {plain(x) for one in countries() for x in (one.name, *one.also)}
    return len(name) > 2 and plain(name) in names


def country(name: str) -> Country:
    """The country with this name or ISO code. A name that two countries go by is refused."""
    names = [(plain(x), one) for one in countries() for x in (one.name, one.code, *one.also)]
    wanted = plain(name)
    found = list({one.code: one for key, one in names if key == wanted}.values())
    if len(found) == 1:
        return found[0]
    if found:
        choices = " or ".join(f"{one.name} ({one.code})" for one in found)
        raise DrycastError(f"{name!r} may be {choices}. Give the code.")
    by_name = dict(names)
    near = [key for key in by_name if len(wanted) > 3 and wanted in key]
    near += difflib.get_close_matches(wanted, by_name, 6, 0.65)
    nearest = list(dict.fromkeys(f"{by_name[x].name} ({by_name[x].code})" for x in near))[:4]
    offer = f"Nearest: {', '.join(nearest)}. " if nearest else ""
    raise DrycastError(
        f"No country is named {name!r}. {offer}Give its English name or ISO code, such as ZMB."
    )
