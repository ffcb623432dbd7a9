"""The words and colours that the WRSI figures share."""

import calendar
import datetime
from typing import Any

import xarray as xr

from drycast.cube.space import place_dims
from drycast.cube.time import date_text, dekad_number, first_day, last_day, step_number
from drycast.products.drawing import headings
from drycast_kernels.wrsi import Status

NAMES = {"extended": "Extended WRSI", "outlook": "WRSI Outlook"}
COLOURS = {"extended": "#2166AC", "outlook": "#1B8A3A"}
_LONG_LGP = 24  # dekads


def dekad_name(dekad: int) -> str:
    """Dekad 16 is "early Jun"."""
    month, third = divmod(dekad - 1, 3)
    return f"{('early', 'mid', 'late')[third]} {calendar.month_abbr[month + 1]}"


def season_name(year: int, window: list[int]) -> str:
    return f"{year}/{(year + 1) % 100:02d}" if window[1] < window[0] else str(year)


def day_name(date: str) -> str:
    day = datetime.date.fromisoformat(date)
    return f"{day.day} {day:%B %Y}"


def season_headings(result: xr.Dataset, *details: str) -> dict[str, Any]:
    """`headings`, with the crop and the season or seasons."""
    attrs = result.attrs
    if "season" in attrs:
        when = f"{season_name(attrs['season'], attrs['window'])} season"
    else:
        when = "seasons {}\N{EN DASH}{}".format(*attrs["seasons"])
        when += f", data for {kept}" if (kept := seasons_kept(result)) else ""
    if "as_of" in attrs:
        when += f", data to {day_name(attrs['as_of'])}"
    crop = str(attrs["crop"]).replace("_", " ").capitalize()
    crop = "" if str(attrs.get("place")).endswith(f", {crop.lower()}") else crop
    marks = filled_text(result), preliminary_text(result)
    return headings(result, crop, when, *details, *_departures(attrs), *marks)


def rain_headings(result: xr.Dataset, *details: str) -> dict[str, Any]:
    """For a picture of the rain alone, which owes nothing to the crop or to RefET."""
    years = result.attrs.get("rain_seasons")
    past = years and "past years {}\N{EN DASH}{}".format(*years)
    return headings(result, *details, past, preliminary_text(result, ("rain",)))


def preliminary_text(result: xr.Dataset, inputs: tuple[str, ...] = ("rain", "RefET")) -> str:
    """Which of the data that it used await their final values, if any do."""
    attrs = result.attrs
    since = {name: attrs[key] for name in inputs if (key := f"preliminary_{name.lower()}") in attrs}
    if since and "as_of" not in attrs:  # the last crop of a hindcast may have been harvested before
        opens, closes = attrs["window"]
        longest = attrs["lgp"] if isinstance(attrs["lgp"], int | float) else _LONG_LGP
        year = attrs["season"] if "season" in attrs else attrs["seasons"][1]
        last = dekad_number(year, opens) + (closes - opens) % 36 + longest - 1
        since = {name: day for name, day in since.items() if step_number(day, "dekad") <= last}
    return " and ".join(f"preliminary {name} from {day_name(day)}" for name, day in since.items())


def is_climate_alone(result: xr.Dataset) -> bool:
    """Whether an Outlook has nothing to go on: no dekad of its window, no weights, no forecast."""
    attrs = result.attrs
    unaided = attrs["weighting"] == "equal" and "input_forecast" not in attrs
    opens = dekad_number(attrs["season"], attrs["window"][0])
    return bool(unaided and step_number(attrs["as_of"], "dekad") < opens)


def seasons_kept(result: xr.Dataset) -> str:
    """Such as "12 of 24 seasons", if gaps cost some of a hindcast's at places that have others."""
    if "status" not in result or "season" not in result["status"].dims:
        return ""
    total = result.sizes["season"]
    kept = (result["status"] != Status.MISSING_INPUT).sum("season").values
    if not kept.any() or (fewest := kept[kept > 0].min()) == total:
        return ""
    if fewest == kept.max():
        return f"{fewest} of {total} seasons"
    return f"as few as {fewest} of {total} seasons in places"


def filled_text(result: xr.Dataset) -> str:
    """Which dekads have climatology for RefET, if any has."""
    if "filled_days" not in result:
        return ""
    filled = (result["filled_days"] > 0).any(place_dims(result["filled_days"]))
    dekads = step_number(result["dekad"].values[filled.values], "dekad")
    if not len(dekads):
        return ""
    first, last = date_text(first_day(dekads[0], "dekad")), date_text(last_day(dekads[-1], "dekad"))
    count = "1 dekad" if len(dekads) == 1 else f"{len(dekads):,} dekads"
    days = f"between {day_name(first)} and {day_name(last)}"
    years = "{}\N{EN DASH}{}".format(*result.attrs["fill_refet"])
    return f"RefET filled from its {years} climatology in {count} {days}"


def _departures(attrs: dict[Any, Any]) -> list[str]:
    """What a reader of the picture alone would not expect."""
    options = {
        "restart": "with replanting",
        "usual_start": "with start limits",
        "wilt_soil_water": "with wilting",
        "wilt_wrsi": "with wilting",
        "input_forecast": "with a rain forecast",
    }
    if attrs.get("usual_start") == "auto":
        options["usual_start"] = "each place's main season"
    said = list(dict.fromkeys(words for name, words in options.items() if name in attrs))
    if attrs.get("model") == "lis":
        said.append("NASA LIS's water balance")
    if attrs.get("weighting", "equal") != "equal":
        said.append(attrs["weighting"])
    if str(attrs.get("input_refet")).endswith("assumed"):
        said.append(f"RefET {attrs['input_refet']}")
    return said
