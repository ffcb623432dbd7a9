"""Catalog entries for crops, regions and legends."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from drycast.catalog.ranges import split_window, split_years

Item = TypeVar("Item")
# A job file may give one value where a list is allowed.
Many = Annotated[list[Item], BeforeValidator(lambda x: x if isinstance(x, list | tuple) else [x])]


def _check_window(window: tuple[int, int]) -> tuple[int, int]:
    if not all(1 <= dekad <= 36 for dekad in window):
        raise ValueError("give the first and last dekad of the year, 1 to 36, such as 25-15.")
    return window


def _check_years(years: tuple[int, int]) -> tuple[int, int]:
    if not 1000 <= years[0] <= years[1] <= 9999:
        raise ValueError("give the first and last year in order, such as 1981-2019.")
    return years


def _check_box(box: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    west, south, east, north = box
    if not (-90 <= south <= north <= 90 and -360 <= west <= 360 and -360 <= east <= 360):
        raise ValueError("give west, south, east and north, in degrees and in that order.")
    return box


Window = Annotated[tuple[int, int], BeforeValidator(split_window), AfterValidator(_check_window)]
Years = Annotated[tuple[int, int], BeforeValidator(split_years), AfterValidator(_check_years)]
BoundingBox = Annotated[tuple[float, float, float, float], AfterValidator(_check_box)]
_Share = Annotated[float, Field(gt=0, lt=1)]
_Coefficient = Annotated[float, Field(gt=0, le=2)]
_Dekads = Annotated[int, Field(ge=4, le=36)]


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    description: str = ""


class Crop(Entry):
    stages: tuple[_Share, _Share, _Share]
    kc: tuple[_Coefficient, _Coefficient, _Coefficient]
    critical_fraction: Annotated[float, Field(gt=0, le=1)]
    lgp_limits: tuple[_Dekads, _Dekads] = (7, 18)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if any(a >= b for a, b in pairwise(self.stages)) or self.lgp_limits[0] > self.lgp_limits[1]:
            raise ValueError("stages and lgp_limits must each rise from first to last.")
        return self

    @property
    def coefficients(self) -> tuple[float, ...]:
        """The crop as kernels take it: a, b, c, k1, k2, k3, q."""
        return (*self.stages, *self.kc, self.critical_fraction)


class Region(Entry):
    bbox: BoundingBox
    window: Window
    crop: str


class Legend(Entry):
    """Classes of a map. A value on a break belongs to the class above it.

    With `upper_inclusive` it belongs to the class below, and with `outward` to the one further
    from zero, as an SPI of -1 is dry and one of 1 is wet.
    """

    title: str
    breaks: tuple[float, ...]
    colours: tuple[Annotated[str, Field(pattern=r"^#[0-9A-Fa-f]{6}$")], ...]
    labels: tuple[str, ...] | None = None
    ends: tuple[str, str] | None = None  # what the lowest and the highest class mean
    rounded: bool = False
    upper_inclusive: bool = False
    outward: bool = False

    @model_validator(mode="after")
    def _one_colour_a_class(self) -> Self:
        classes = len(self.breaks) + 1
        if len(self.colours) != classes or len(self.labels or self.colours) != classes:
            raise ValueError(f"{classes - 1} breaks need {classes} colours and labels.")
        if any(a >= b for a, b in pairwise(self.breaks)):
            raise ValueError("breaks must rise from first to last.")
        return self
