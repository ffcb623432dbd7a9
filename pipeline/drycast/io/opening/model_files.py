"""Which files belong to one seasonal model, and its runs from all of them."""

import re
from dataclasses import dataclass, replace
from itertools import product, takewhile
from pathlib import PurePath
from typing import Any

import numpy as np
import xarray as xr

from drycast.cube import READ_AS, as_runs, same_units
from drycast.cube.space import same_places
from drycast.cube.time import date_text, year_of
from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers import Part, describe

_FEW_YEARS = 5  # a file with no more holds forecasts, which are no use without their hindcasts
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# Words by which the names of one model's files differ.
_NO_MODEL = re.compile(
    rf"(?<![a-z])((re|hind|fore)+casts?|[hf]cs?ts?|hc|fc|real-?time|none|({_MONTHS})(ic)?)(?![a-z])"
    r"|(?<![a-z])(f(?=(19|20)\d\d)|lead(time)?[-_]?\d+(\.5)?)"
    r"|(?<!\d)(19|20)\d\d([-_]?[01]\d([-_]?[0-3]\d)?)?(?!\d)|(\.(nc4?|tsv|txt|gri?b2?|zarr|gz|zip))+$",
    re.IGNORECASE,
)
_HOW_TO_TELL = (
    "Put each model's name before its files, as in --models A=hindcast.nc A=forecast.nc B=other.nc "
    "(in Python, open_model({'A': [...], 'B': ...}))."
)


@dataclass(frozen=True)
class Piece:
    """What one file holds of one model."""

    runs: xr.DataArray
    part: Part
    given: str  # the name that the user gave
    field: str  # which of the file's fields, if it has several
    variable: str
    needed: frozenset[str]  # of what the user told
    by_path: str = ""

    @property
    def stated(self) -> str:
        return str(self.runs.attrs.get("model", ""))

    @property
    def holds(self) -> str:
        rain = self.runs.attrs["quantity"] == "precip"
        said = f"{self.variable} {self.runs.attrs.get('long_name')}"
        anomaly = " anomaly" * bool(re.search("anom|tpara", said, re.IGNORECASE))
        return self.field or (f"rain{anomaly}" if rain else self.variable)

    def belongs_with(self, other: "Piece") -> bool:
        if self.given or other.given:
            return (self.given, self.field) == (other.given, other.field)
        if self.holds != other.holds:
            return False
        if self.stated and other.stated:
            return self.stated == other.stated
        return self.by_path.lower() == other.by_path.lower()


def by_model(pieces: list[Piece]) -> dict[str, xr.DataArray]:
    groups = _grouped(_with_path_names(pieces))
    return {name: _joined(group, name) for name, group in zip(_names(groups), groups, strict=True)}


def _with_path_names(pieces: list[Piece]) -> list[Piece]:
    """Each with what its path says of its model, below the folder that all share."""
    pieces = list({(x.part.name, x.given, x.stated, x.holds): x for x in pieces}.values())
    paths = [PurePath(piece.part.name).parts for piece in pieces]
    levels = zip(*(path[:-1] for path in paths), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    words = (" ".join(_NO_MODEL.sub(" ", x) for x in path[shared:]) for path in paths)
    names = ("_".join(dict.fromkeys(re.findall(r"[^\W_]+", text))) for text in words)
    return [replace(piece, by_path=name) for piece, name in zip(pieces, names, strict=True)]


def _grouped(pieces: list[Piece]) -> list[list[Piece]]:
    groups: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda x: not x.stated):
        fitting = [x for x in groups if any(map(piece.belongs_with, x))]
        if piece.stated and not piece.given:
            fitting = [x for x in fitting if x[0].stated == piece.stated]
        if len(fitting) > 1:
            raise DrycastError(
                f"It is not clear whose runs {piece.part.label} holds. {_HOW_TO_TELL}"
            )
        if fitting:
            fitting[0].append(piece)
        else:
            groups.append([piece])
    brief = [x for x in groups if len(_years(x)) <= _FEW_YEARS and not x[0].given]
    if brief and len(brief) < len(groups):
        lone, years = brief[0][0], first_few(_years(brief[0]))
        raise DrycastError(
            f"{lone.part.label} has {lone.holds} only for {years}, and it cannot be told which "
            f"file has that model's hindcasts of the same. {_HOW_TO_TELL}"
        )
    return groups


def _years(group: list[Piece]) -> list[int]:
    return sorted({int(year) for x in group for year in year_of(x.runs["start"].values)})


def _names(groups: list[list[Piece]]) -> list[str]:
    heads = [group[0] for group in groups]
    names = [x.given or x.stated or x.by_path or "model" for x in heads]
    return [
        f"{name} {head.holds}" if names.count(name) > 1 else name
        for name, head in zip(names, heads, strict=True)
    ]


def _joined(group: list[Piece], name: str) -> xr.DataArray:
    """Where files share a run, the one with the most runs counts, as its members are the usual."""
    group = sorted(group, key=lambda x: -x.runs.sizes["start"])
    head, runs = group[0], group[0].runs
    if len(group) > 1:
        owners: dict[tuple[np.datetime64, int], Piece] = {}
        layers = []
        for piece in group:
            _require_alike(head, piece)
            pairs = list(product(piece.runs["start"].values, piece.runs["lead"].values))
            if shared := [pair for pair in pairs if pair in owners]:
                _allow_overlap(owners[shared[0]], piece, sorted({start for start, _ in shared}))
            layers.append(_layers(piece.runs)[[pair not in owners for pair in pairs]])
            owners = dict.fromkeys(pairs, piece) | owners
        alike: dict[str, Any] = {"join": "override", "coords": "minimal", "compat": "override"}
        (runs,) = as_runs(xr.concat([x for x in layers if len(x)], "layer", **alike)).values()
    source = describe([piece.part for piece in group])
    runs = runs.rename(name).assign_attrs(model=name, source=source)
    runs.encoding = {READ_AS: " and ".join(dict.fromkeys(x.runs.encoding[READ_AS] for x in group))}
    return runs


def _layers(runs: xr.DataArray) -> xr.DataArray:
    """Runs along one dimension. Those that were out late begin late, as they did in their file."""
    if "available" in runs.coords:
        begun = (runs["available"] - np.timedelta64(1, "D")).fillna(runs["start"])
        runs = runs.drop_vars("available").assign_coords(start=begun.values)
    return runs.stack(layer=["start", "lead"], create_index=False).transpose("layer", ...)


def _require_alike(head: Piece, piece: Piece) -> None:
    a, b = (x.runs.isel(lead=0, drop=True) for x in (head, piece))
    if not same_places(a, b):
        fault = "places. Get them for one area and grid"
    elif a.attrs["months"] != b.attrs["months"]:
        fault = "the length of their periods. Get them for the same months"
    elif not same_units(a.attrs["units"], b.attrs["units"]):
        fault = "units. Convert them to the same"
    elif head.holds != piece.holds:
        fault = f"what they hold, {head.holds} and {piece.holds}. Get the same for both"
    else:
        return
    raise DrycastError(
        f"{head.part.label} and {piece.part.label} seem to be of one model, but differ in {fault}. "
        f"Or are they of two? {_HOW_TO_TELL}"
    )


def _allow_overlap(head: Piece, piece: Piece, starts: list[np.datetime64]) -> None:
    """Hindcasts and forecasts share a few years. Two models share most."""
    both = f"{head.part.label} and {piece.part.label}"
    if not head.given and 2 * len(starts) > head.runs.sizes["start"] > 1:
        raise DrycastError(
            f"{both} have {len(starts)} starts in common, and nothing shows whether they are of "
            f"one model or two. {_HOW_TO_TELL}"
        )
    warn(
        f"{both} both have the runs of {first_few(date_text(x)[:7] for x in starts)}. Those of the "
        "first are used."
    )
