"""What the report of an index through time opens with: where it is dry, and how sure that is."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from drycast.catalog import Legend
from drycast.cube import meanings
from drycast.cube.space import is_grid
from drycast.products.drawing import (
    classify,
    index_name,
    is_preliminary,
    legend_of,
    period_text,
    step_of,
)
from drycast.products.output import Bulletin
from drycast.products.reports.by_district import Zoning, worst_named
from drycast.products.reports.headline import Headline
from drycast.products.reports.places import (
    class_name,
    how_much,
    in_classes,
    nearest_break,
    sentences,
    whereabouts,
)
from drycast_kernels.reasons import Reason

NORMAL_YEARS = 30
# Where an index turns dry, and very dry. The text moves each to the nearest limit of the legend.
_LIMITS = {"spi": (-1, -1.5), "spei": (-1, -1.5), "pdsi": (-2, -3)}
_LIMITS |= {"percent_of_median": (75, 50), "percentile": (20, 10)}
_PLAINLY = {
    "percent_of_median": "rain that is under {:g}% of the usual",
    "percentile": "rain among the lowest {:g}% of years",
}
_WITHOUT = {"missing_input": "Data are missing", "dry_season": "It is the dry season"}
_WITHOUT["too_few_years"] = "The record is too short"
_LAND = 36  # steps, in which a place that is not sea has had data


def finding(
    bulletin: Bulletin,
    result: xr.Dataset,
    variables: Sequence[str],
    time: Any,
    *,
    legend: str | None,
    zoning: Zoning | None,
    asked: Sequence[Mapping[str, Any]],
) -> tuple[str, str]:
    """The finding and its trust at `time`, by the first variable. It publishes the worst places."""
    name, at = variables[0], {"time": time}
    values, classes = result[name], legend_of(result[name], legend)
    now, land = values.sel(at).compute(), _land(result["status"], time)
    layers = [now.sel(scale=x) for x in now["scale"].values] if "scale" in now.dims else [now]
    first, *others = (_extent(layer, classes, land) for layer in layers)
    at |= {"scale": now["scale"].values[0]} if "scale" in now.dims else {}

    dry, heading = nearest_break(classes, _LIMITS[name][0]), index_name(layers[0])
    told = result[list(variables)] if zoning else result[list(variables)].sel(time=[time])
    share = in_classes(told[name], classes, dry).where(told[name].notnull()).astype("float32")
    averaged = (
        f"A district's {heading} is the mean of its places' values, and not the index of its "
        f"mean rain, which can be more extreme. Dry is {_limit(classes, dry)}."
    )
    headline = Headline(
        name,
        told.assign(share_dry=share),
        columns={name: heading[0].upper() + heading[1:]},
        legend=classes,
        title=f"{heading}, {_period(layers[0])}",
        worst="It is driest",
        averaged=averaged,
        units="%" if name == "percent_of_median" else "",
        at=at,
    )
    named = worst_named(bulletin, headline, zoning, asked)
    trust = _trust(
        result.sel(at),
        layers[0],
        land,
        is_preliminary(values.sel(at | {"time": slice(None)}), time),
    )
    return sentences(first, named, *others), trust


def _land(status: xr.DataArray, time: Any) -> xr.DataArray:
    recent = status.sel(time=slice(None, time)).tail(time=_LAND)
    return (recent != Reason.MISSING_INPUT).any({"time", "scale"} & {*recent.dims}).compute()


def _period(field: xr.DataArray) -> str:
    return period_text(field["time"].values, step_of(field), int(field.coords.get("scale", 1)))


def _extent(field: xr.DataArray, legend: Legend, land: xr.DataArray) -> str:
    name, subject = str(field.name), f"{index_name(field)} for {_period(field)}"
    if field.isnull().all():
        return f"{subject} has no value."
    if field.size == 1:
        own = class_name(legend, int(classify(field, legend).item()))
        return f"{subject} is {field.item():.2f}{f': {own}' * bool(own)}."
    limits = list(dict.fromkeys(nearest_break(legend, x) for x in _LIMITS[name]))
    dry, *drier = (in_classes(field, legend, limit) for limit in limits)
    words = [_dryness(name, legend, limit) for limit in limits]
    measure = subject if name in _PLAINLY else f"{subject} {_limit(legend, limits[0])}"
    if not dry.any():
        return f"No place with a value has {words[0]} ({measure})."
    said = f"There is {words[0]} {how_much(dry, land)}{whereabouts(dry, land)} ({measure})"
    if drier and drier[0].any():
        limit = f" ({_limit(legend, limits[1])})" * (name not in _PLAINLY)
        said += f", and {words[1]} {how_much(drier[0], land)}{limit}"
    return f"{said}."


def _limit(legend: Legend, limit: float) -> str:
    included = in_classes(xr.DataArray(limit), legend, limit)
    return f"at {limit:g} or less" if included else f"below {limit:g}"


def _dryness(name: str, legend: Legend, limit: float) -> str:
    """The classes below `limit`, in words."""
    if name in _PLAINLY:
        return _PLAINLY[name].format(limit)
    words = class_name(legend, legend.breaks.index(limit))
    if not words:
        return "dry weather" if limit >= _LIMITS[name][0] else "drier weather still"
    noun = " weather" if words.endswith("dry") else " drought" * bool(re.match(r"D[1-4] ", words))
    return f"{words}{noun} or worse"


def _trust(now: xr.Dataset, field: xr.DataArray, land: xr.DataArray, preliminary: bool) -> str:
    first, last = now.attrs["calibration"]
    said = [f"This is what was observed, not a forecast, compared with {first}-{last}."]
    if last - first + 1 < NORMAL_YEARS:
        said.append(f"That is under {NORMAL_YEARS} years, so the extremes are uncertain.")
    if preliminary:
        said.append("The latest rain is preliminary, and may be revised.")
    if "station" in land.dims and land.size > 1:
        said.append(f"It rests on {int(field.count())} of the {land.size} stations.")
    status = now["status"].compute()
    for code, meaning in meanings(status).items():
        if code and (lacking := (status == code) & (land | (not is_grid(land)))).any():
            cause = _WITHOUT.get(meaning, f"The index is undefined ({meaning.replace('_', ' ')})")
            where = f" {how_much(lacking, land | lacking)}" * (land.size > 1)
            said.append(f"{cause}{where}, so there is no value{' there' * bool(where)}.")
    if "caution" in now and (now["caution"] == 1).any():
        said.append("Palmer's method may revise the latest months as later weather comes in.")
    return sentences(*said)
