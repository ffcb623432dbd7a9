"""`drycast init`: from a country's name to a job file."""

from __future__ import annotations

import json
import re
import shlex
import unicodedata
from pathlib import Path
from typing import Annotated

from drycast import catalog, io
from drycast.catalog import BoundingBox, Country, Season, Window
from drycast.commands.options import Flag, Job
from drycast.errors import DrycastError, warn

_REFET, _CROPLAND = "agera5-refet-dekad", "asap-cropland"
_RAIN_LIMIT = 60  # degrees of latitude
_FRINGE = 2  # degrees beyond that limit that a country may lose
_SMALL = 2  # degrees across, below which a country needs finer borders and has few districts
_FEWEST_YEARS = 10
_NORMAL = 30  # years
_OPEN_END = 2099

_JOB = """\
# Monitor {name}'s crops every dekad
#
#   {command}
#
# The first run downloads the record; later runs fetch only what is new.
# contact: you@example.org  # so that a publisher can write to you, and need not block you

cubes:
  rain:
    source: {rain}
    bbox: {bbox}  # west, south, east, north
    years: {years}  # to add earlier years later, lower the first here and below
    drop_downloads: true  # delete each year's files once the cube holds them
  refet:
    source: {refet}
    years: {years}
    like: rain
    drop_downloads: true

defaults:
  precip: rain
  refet: refet
  fill_refet: {normal}  # the mean of these years stands in until RefET is published
  whc: {whc}
  lgp: auto  # the growing period, from each cell's climate; or give dekads, or a raster
  usual_start: auto  # grow each cell's crop in its main rainy season, not in early showers
  before_start: true  # give an Outlook where the rains are late, and before they are due
  zones: {zones}
  cropland: {cropland}  # weighs the cells in each district; may be left out
  boundaries: {borders}
  note: {note}

# A window is the first and last dekad of the year (1 to 36) in which a season may start.
# {check}
products:
{seasons}  spi:
    command: index spi
    scale: [1, 3, 6]
    title: {title}
"""
_SEASON = """\
  {key}:  # {description}
    command: monitor
    window: {window[0]}-{window[1]}
    crop: {crop}
    title: {title}
"""


class Init(Job):
    """Write a job file that monitors a country, and say what its first run will download.

    It needs no network, and never replaces a file. Check the seasons, then give the file to
    `drycast run`.
    """

    country: Annotated[str, Flag("NAME")]
    """The country's name or ISO code, such as Zambia or ZMB."""
    out: Annotated[Path | None, Flag("FILE")] = None
    """The job file to write. By default, the country's name with .yml."""
    window: Annotated[Window | None, Flag("FIRST-LAST")] = None
    """The dekads of the year in which the season may start, in place of the country's seasons."""
    crop: Annotated[str | None, Flag("NAME")] = None
    """A catalog crop, such as maize, in place of the country's."""
    bbox: Annotated[BoundingBox | None, Flag("W S E N")] = None
    """Monitor only this part of the country, in degrees."""
    first_year: Annotated[int | None, Flag("YEAR")] = None
    """Begin the record with this year, to download less. By default, with its first."""

    def run(self) -> None:
        country = catalog.country(self.country)
        path = (self.out or Path(f"{_file_name(country)}.yml")).expanduser()
        if path.suffix not in (".yml", ".yaml"):
            raise DrycastError(f"--out is the job file, so end it with .yml, unlike {path}.")
        box, seasons = self._box(country), self._seasons(country)
        rain = "chirps-v3-dekad-africa" if country.african else "chirps-v3-dekad"
        first, now = self._first_year(rain), io.download.today().year
        catalogs = [word for file in self.catalog for word in ("--catalog", str(file))]
        command = shlex.join(["drycast", "run", str(path), *catalogs])
        places = _places(country)
        text = _JOB.format(
            name=country.name,
            command=command,
            rain=rain,
            refet=_REFET,
            bbox=list(box),
            years=f"{first}-{_OPEN_END}",
            normal=f"{max(first, now - _NORMAL)}-{now - 1}",
            cropland=_CROPLAND,
            check=self._check(country),
            seasons="".join(_product(country, key, season) for key, season in seasons.items()),
            title=_quoted(country.name),
            **places | _soil(country),
        )
        _write_new(path, text)

        print(f"Wrote {path} for {country.name} ({country.code}).")
        for key, season in seasons.items():
            print(f"  {key}: {season.crop}, starting in dekads {'-'.join(map(str, season.window))}")
        print(self._check(country))
        if not country.soil:
            warn(f"The soil map does not cover {country.name}, so soils are taken to hold 100 mm.")
        districts = places["zones"].partition("#")[0]
        maps = [x for x in (country.soil, _CROPLAND, districts, places["borders"]) if x]
        _say_downloads([rain, _REFET, *maps], first, now)
        print(f"Next: {command}")

    def _box(self, country: Country) -> BoundingBox:
        west, south, east, north = self.bbox or country.bbox
        beyond = max(north, -south) - _RAIN_LIMIT
        reach = f"CHIRPS has rain only from {_RAIN_LIMIT}°S to {_RAIN_LIMIT}°N"
        if south >= _RAIN_LIMIT or north <= -_RAIN_LIMIT:
            raise DrycastError(f"{reach}, and this area lies beyond. Use rain data of your own.")
        if beyond > _FRINGE:
            raise DrycastError(
                f"{reach}, but {country.name} reaches {beyond + _RAIN_LIMIT:.0f}°. "
                "Choose a part within those latitudes with --bbox W S E N."
            )
        if self.bbox and not _overlap(self.bbox, country.bbox):
            whole = " ".join(f"{x:g}" for x in country.bbox)
            raise DrycastError(f"--bbox lies outside {country.name}. Give a part of {whole}.")
        if beyond > 0:
            warn(f"{reach}, so the box ends there.")
        if country.left_out and not self.bbox:
            warn(f"The box leaves out distant parts: {country.left_out}.")
        return west, max(south, -_RAIN_LIMIT), east, min(north, _RAIN_LIMIT)

    def _seasons(self, country: Country) -> dict[str, Season]:
        if self.crop:
            catalog.crop(self.crop)
        if not self.window and country.seasons:
            changes = self.picked("crop")
            return {
                self.crop if self.crop and key == x.crop else key: x.model_copy(update=changes)
                for key, x in country.seasons.items()
            }
        usual = {season.crop for season in country.seasons.values()}
        crop = self.crop or (usual.pop() if len(usual) == 1 else None)
        if not (self.window and crop):
            raise DrycastError(
                f"drycast knows no {'one crop' if country.seasons else 'season'} for "
                f"{country.name}, and a guess would give wrong maps. Give --window FIRST-LAST, "
                "the dekads of the year (1 to 36) in which sowing may start, and --crop, one of: "
                f"{', '.join(catalog.entries('crops'))}."
            )
        return {"season": Season(window=self.window, crop=crop, description="as you gave it")}

    def _check(self, country: Country) -> str:
        if not self.window:
            return "The seasons are defaults for the whole country. CHECK them locally."
        if country.seasons:
            return "The window is yours, in place of the country's defaults."
        return f"drycast knows no season for {country.name}: the window and the crop are yours."

    def _first_year(self, rain: str) -> int:
        begins = max(x.year for name in (rain, _REFET) if (x := catalog.source(name).first))
        latest = io.download.today().year - _FEWEST_YEARS
        if self.first_year is not None and not begins <= self.first_year <= latest:
            raise DrycastError(
                f"Give a --first-year from {begins}, when the record begins, to {latest}: "
                f"an outlook needs at least {_FEWEST_YEARS} past years."
            )
        return self.first_year or begins


def _file_name(country: Country) -> str:
    letters = unicodedata.normalize("NFKD", country.name).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"\w+", letters.lower()))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _width(box: BoundingBox) -> float:
    return (box[2] - box[0]) % 360


def _overlap(a: BoundingBox, b: BoundingBox) -> bool:
    across = (a[0] - b[0]) % 360 < _width(b) or (b[0] - a[0]) % 360 < _width(a)
    return across and a[1] < b[3] and b[1] < a[3]


def _product(country: Country, key: str, season: Season) -> str:
    words = season.crop if key == "season" else key.replace("-", " ")
    return _SEASON.format(key=key, title=_quoted(f"{country.name}, {words}"), **dict(season))


def _places(country: Country) -> dict[str, str]:
    if max(_width(country.bbox), country.bbox[3] - country.bbox[1]) < _SMALL:
        zones = f"geoboundaries-provinces#{country.code}"
        return {"zones": zones, "borders": "natural-earth-countries-10m"}
    zones = f"geoboundaries-districts#{country.code}  # or geoboundaries-provinces, or a file"
    return {"zones": zones, "borders": "natural-earth-countries"}


def _soil(country: Country) -> dict[str, str]:
    weather = "CHIRPS v3 rain and AgERA5 reference ET."
    if country.soil:
        whc = f"{country.soil}  # the soil's capacity in mm; a number such as 100 will also do"
        return {"whc": whc, "note": weather}
    whc = "100  # mm everywhere, as the soil map does not cover this country; better, a raster"
    return {"whc": whc, "note": f"{weather} Soils are assumed to hold 100 mm."}


def _write_new(path: Path, text: str) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise DrycastError(f"{path} exists, and is left as it is. Give another --out.") from None


def _say_downloads(sources: list[str], first: int, now: int) -> None:
    def since(year: int) -> dict[str, io.download.Estimate]:
        return {x: io.download.estimate(catalog.source(x), (year, now)) for x in sources}

    print(f"The first run downloads {sum(since(first).values())}:")
    for name, estimate in since(first).items():
        print(f"  {name}: {estimate}")
    if first < (later := now - 2 * _FEWEST_YEARS):
        smaller = sum(since(later).values())
        print(f"To start smaller, begin `years` in the file with {later}: {smaller}.")
