"""Catalog entries for published data sets: where their files are, and how to read them."""

import re
import string
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from drycast.catalog.models import BoundingBox, Entry

Span = Literal["day", "pentad", "dekad", "month", "year", "decade", "record"]

# What a path may say about a file's date, finest first, and how much time that gives each file.
DATE_FIELDS: dict[str, Span] = {
    "day": "day",
    "pentad": "pentad",
    "pentad_of_year": "pentad",
    "dekad": "dekad",
    "dekad_of_year": "dekad",
    "month": "month",
    "last_year_or_month": "month",
    "last_year": "decade",
    "year": "year",
    "short_year": "year",
}
_ISSUE_FIELDS = {"issue_year", "issue_month", "issue_day"}
_NEED_MONTH = {"day", "pentad", "dekad"}
_FINER_TO_COARSER = ("day", "pentad", "dekad", "month", "year", "decade", "record")
_SCHEMES = ("http://", "https://", "ftp://")

_Numbers = Annotated[
    tuple[float, ...], BeforeValidator(lambda x: x if isinstance(x, list | tuple) else [x])
]
Format = Literal["netcdf", "geotiff", "bil", "zarr", "imd", "table", "index", "climdiv"]


def _fields(path: str) -> set[str]:
    return {name for _, name, _, _ in string.Formatter().parse(path) if name is not None}


def _span(path: str) -> Span:
    return next((span for name, span in DATE_FIELDS.items() if name in _fields(path)), "record")


class Bundles(BaseModel, extra="forbid", frozen=True):
    """The early part of a monthly record, published as files of several years."""

    years: Annotated[int, Field(ge=1)]
    until: int  # the last year that is known to be bundled


class Source(Entry):
    product: str | None = None  # a cube holds one product; by default, the entry's own name
    base: str  # the publisher's address, a mirror's, or a local folder
    path: str
    preliminary_path: str | None = None
    version_path: str | None = None  # a small file whose text fills {version}
    bundles: Bundles | None = None
    first: date | None = None
    last: date | None = None  # of a record that has ended
    delay: Annotated[int, Field(ge=0)] = 60  # days after which a final file is overdue
    leads: Annotated[int, Field(ge=1, le=400)] | None = None  # days in each issue of a forecast
    requests_per_second: Annotated[float, Field(gt=0)] = 1.8  # only if stated: see `rate`
    connections: Annotated[int, Field(ge=1, le=16)] = 1  # requests in flight
    megabytes: Annotated[float, Field(gt=0)] | None = None  # the usual size of one file

    format: Format | Literal["shapes", "map", "terciles"] | None = None
    variable: str | None = None
    units: str | None = None
    fill: _Numbers = ()
    scale: Annotated[float, Field(gt=0)] | None = None
    step: Literal["day", "pentad", "dekad", "month"] | None = None
    quantity: Literal["precip", "refet", "temperature", "other"] | None = None
    dates_in_name: bool = False
    resolution: Annotated[float, Field(gt=0)] | None = None  # degrees; files must agree
    bbox: BoundingBox | None = None  # cells outside it are left out

    licence: str = ""
    citation: str = ""
    tested: Literal["publisher's file", "description"] | None = None

    @field_validator("base")
    @classmethod
    def _address_or_folder(cls, base: str, info: ValidationInfo) -> str:
        if base.startswith(_SCHEMES):
            return base.rstrip("/")
        if "://" in base.removeprefix("file://"):
            raise ValueError("give an http://, https:// or ftp:// address, or a folder.")
        folder: Path = (info.context or {}).get("folder", Path())
        return str((folder / Path(base.removeprefix("file://")).expanduser()).absolute())

    @field_validator("path", "preliminary_path", "version_path")
    @classmethod
    def _pattern(cls, path: str | None) -> str | None:
        if path is None:
            return None
        if not path or re.search(r"^/|\\|:|(^|/)\.\.(/|$)", path):
            raise ValueError("give a path below base, with / between folders and no '..' or ':'.")
        fields, known = _fields(path), {*DATE_FIELDS, *_ISSUE_FIELDS, "version", "country"}
        for name in fields - known:
            raise ValueError(f"{{{name}}} is unknown. Choose from: {', '.join(sorted(known))}.")
        if fields & DATE_FIELDS.keys() and not fields & {"year", "short_year"}:
            raise ValueError("a dated path needs {year}. Add it.")
        if fields & _NEED_MONTH and "month" not in fields:
            raise ValueError("{day}, {pentad} and {dekad} count within a month. Add {month}.")
        return path

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        fields, order = _fields(self.path), _FINER_TO_COARSER.index
        if self.span != "record" and not (self.first and self.step):
            raise ValueError("a dated path needs `first`, the record's first day, and `step`.")
        if self.step and order(self.step) > order(self.span):
            raise ValueError(f"the path names a file per {self.span}, but `step` is {self.step}.")
        if self.first and self.last and self.first > self.last:
            raise ValueError("`first` must come before `last`.")
        if self.preliminary_path and not _span(self.preliminary_path) == self.span == self.step:
            raise ValueError("with preliminary_path, both paths must name one file per step.")
        if ("version" in fields) != bool(self.version_path):
            raise ValueError("{version} in the path and `version_path` go together.")
        if fields & _ISSUE_FIELDS != (_ISSUE_FIELDS if self.leads else set()):
            raise ValueError("a forecast needs `leads`, {issue_year}, {issue_month}, {issue_day}.")
        if ("last_year_or_month" in fields) != bool(self.bundles):
            raise ValueError("{last_year_or_month} in the path and `bundles` go together.")
        if "country" in fields and self.format != "shapes":
            raise ValueError("{country} is only for `format: shapes`.")
        if self.format == "map" and fields:
            raise ValueError("a map is one file, so its path takes no {fields}.")
        if self.format == "terciles" and self.span != "month":
            raise ValueError("terciles need one file per monthly issue: {year} and {month}.")
        if self.leads and self.span != "day":
            raise ValueError("a forecast needs one file per day: {year}, {month} and {day}.")
        return self

    @property
    def span(self) -> Span:
        """How much time each file holds."""
        return _span(self.path)

    @property
    def by_country(self) -> bool:
        return "country" in _fields(self.path)

    def of_country(self, code: str) -> Self:
        """The source of one country's file."""
        return self.model_copy(update={"path": self.path.replace("{country}", code)})

    @property
    def rate(self) -> float:
        """Requests a second. Unless the entry says otherwise, one, as publishers ask."""
        return self.requests_per_second if "requests_per_second" in self.model_fields_set else 1.0

    @property
    def is_local(self) -> bool:
        return not self.base.startswith(_SCHEMES)
