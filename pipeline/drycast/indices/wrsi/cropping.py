"""The checked inputs of a crop water balance, ready for its kernels."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import xarray as xr
from pydantic import TypeAdapter, ValidationError

from drycast import catalog
from drycast.catalog import Crop, Window, Years, explain
from drycast.cube import apply_kernel, as_cube, common_period, companion, provenance
from drycast.cube.time import (
    Date,
    Numbers,
    date_text,
    dekad_number,
    describe_period,
    last_whole,
    step_number,
)
from drycast.errors import DrycastError, warn
from drycast.indices.wrsi.crop_maps import (
    Lgp,
    Map,
    UsualStart,
    soil_capacity,
    stated_lgp,
    stated_start,
)
from drycast.indices.wrsi.filling import filled_refet
from drycast_kernels.wrsi import SPIN_UP, count_filled, growing_period, main_season

Model = Literal["turner", "lis"]
LONGEST_LGP = 36
_NONE_LEFT_OUT = np.array([-1])


@dataclass(frozen=True)
class Options:
    """The crop arguments of `wrsi`, which documents them, and of the forecasts of WRSI.

    A public function takes one of these by naming it in its signature.
    """

    whc: Map
    lgp: Lgp
    crop: str
    window: tuple[int, int]
    usual_start: UsualStart | None = None
    model: Model = "turner"
    restart: bool = False
    wilt_soil_water: float | None = None
    wilt_wrsi: float | None = None
    fill_refet: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        if self.model not in ("turner", "lis"):
            raise DrycastError(f"Unknown model {self.model!r}. Choose turner or lis.")
        for name in ("wilt_soil_water", "wilt_wrsi"):
            if not 0 <= (getattr(self, name) or 0) <= 100:
                raise DrycastError(f"{name} is a percentage. Give a number from 0 to 100.")

    @property
    def rules(self) -> dict[str, Any]:
        """The model and GeoWRSI's options as attributes, which in NetCDF cannot be booleans."""
        wilting = {"wilt_soil_water": self.wilt_soil_water, "wilt_wrsi": self.wilt_wrsi}
        chosen = {"model": self.model, "restart": int(self.restart)} | wilting
        return {name: value for name, value in chosen.items() if value}

    @property
    def can_hindcast(self) -> bool:
        """Whether this is the plain model, which is all that the hindcast runs."""
        return self.rules == {"model": "turner"}


@dataclass(frozen=True)
class Cropping:
    """Dekads of rain and RefET on the same places and dates, and the crop grown there."""

    options: Options
    precip: xr.DataArray
    refet: xr.DataArray
    whc: xr.DataArray
    given_lgp: xr.DataArray | None  # None for "auto"
    given_start: xr.DataArray | None  # likewise; dekads after the window opens, NaN for no limits
    crop: Crop
    window: tuple[int, int]
    attrs: dict[str, Any]
    behind: str  # the input whose record ends before the other's, if one does
    filled: xr.DataArray | None  # days of each dekad whose RefET is climatology, with `fill_refet`
    climate: Numbers | None = None  # the seasons from which "auto" is worked out

    @classmethod
    def of(cls, arguments: Mapping[str, Any], *, monitoring: bool = False) -> Self:
        """From a public function's `locals()`: its `precip`, its `refet` and its `Options`.

        In `monitoring`, nothing after its `as_of`, or after the rain, helps to fill RefET.
        """
        names = {field.name for field in fields(Options)} & arguments.keys()
        options = Options(**{name: arguments[name] for name in names})
        crop, window = catalog.crop(options.crop), _pair("window", Window, options.window)
        rain = as_cube(arguments["precip"], "precip", step="dekad")
        today = _today(arguments["as_of"], rain) if monitoring else None
        demand, filled = _demand(arguments["refet"], rain, options.fill_refet, today)
        maps = {"whc": options.whc, "lgp": options.lgp, "usual_start": options.usual_start}
        attrs = provenance(precip=rain, refet=demand, **maps) | {
            "crop": options.crop,
            "crop_coefficients": list(crop.coefficients),
            "window": list(window),
            **{name: _described(value) for name, value in maps.items() if value is not None},
        }
        if filled is not None:
            attrs["fill_refet"] = demand.attrs["fill_refet"]
        attrs |= _preliminary(today, rain=rain, refet=demand)
        lead = int((rain["time"][-1].values - demand["time"][-1].values).astype(np.int64))
        rain, demand = common_period(rain=rain, RefET=demand)
        return cls(
            options,
            rain.drop_vars("preliminary", errors="ignore"),
            demand.drop_vars("preliminary", errors="ignore"),
            soil_capacity(options.whc, rain),
            stated_lgp(options.lgp, rain),
            stated_start(options.usual_start, rain, window),
            crop,
            window,
            attrs,
            "RefET" if lead > 0 else "rain" if lead < 0 else "",
            filled,
        )

    def until(self, last: int) -> Self:
        """Without the dekads after the step number `last`."""
        kept = {"time": slice(last - self.dekads[0] + 1)}
        filled = None if self.filled is None else self.filled.isel(kept)
        return replace(
            self, precip=self.precip.isel(kept), refet=self.refet.isel(kept), filled=filled
        )

    def only(self, where: xr.DataArray) -> Self:
        """With no soil elsewhere, so that the kernels spend no time there."""
        return replace(self, whc=self.whc.where(where.reset_coords(drop=True)))

    @property
    def settings(self) -> list[Any]:
        """All but the weather on which results depend."""
        crop = self.crop.model_dump(), self.window, self.options.rules, self.attrs.get("fill_refet")
        return [self.whc, self.given_lgp, self.given_start, *crop]

    @property
    def window_length(self) -> int:
        return (self.window[1] - self.window[0]) % 36 + 1

    @property
    def dekads(self) -> tuple[int, int]:
        """The step numbers of the record's first and last dekad."""
        first, last = step_number(self.precip["time"].values[[0, -1]], "dekad")
        return int(first), int(last)

    def opened_years(self) -> Numbers:
        """The seasons whose window opens within the record."""
        first, last = (number - dekad_number(0, self.window[0]) for number in self.dekads)
        return np.arange(-(-first // 36), last // 36 + 1)

    def years(self, seasons: tuple[int, int] | None) -> Numbers:
        """The seasons asked for, or by default those whose whole window is on record."""
        opened = self.opened_years()
        record = f"rain and RefET share {describe_period(self.precip)}"
        if not len(opened):
            raise DrycastError(
                f"No season is on record: {record}, and the window opens in dekad "
                f"{self.window[0]}. Use a longer record, or another window."
            )
        if seasons is None:
            closes = dekad_number(opened, self.window[0]) + self.window_length - 1
            return opened[closes <= self.dekads[1]] if closes[0] <= self.dekads[1] else opened
        first, last = _pair("seasons", Years, seasons)
        if first < opened[0] or last > opened[-1]:
            raise DrycastError(
                f"The seasons {first}-{last} are not all on record: {record}. "
                f"Choose seasons within {opened[0]}-{opened[-1]}."
            )
        return np.arange(first, last + 1)

    def opens(self, years: Numbers, dim: str = "season") -> xr.DataArray:
        """The position in the record of each season's first dekad."""
        label = xr.Variable(dim, years, {"long_name": "year in which the season's window opens"})
        return xr.DataArray(dekad_number(years, self.window[0]) - self.dekads[0], {dim: label}, dim)

    def in_climate_of(self, years: Numbers) -> Self:
        return replace(self, climate=years)

    @cached_property
    def lgp(self) -> xr.DataArray:
        """The growing period in dekads."""
        return self._lgp(_NONE_LEFT_OUT).squeeze("fold")

    @cached_property
    def usual_start(self) -> xr.DataArray:
        """In dekads after the window opens; NaN where it sets no limits."""
        return self._rainy_seasons["usual"] if self.given_start is None else self.given_start

    @cached_property
    def _rainy_seasons(self) -> xr.Dataset:
        return self._main_season(_NONE_LEFT_OUT).squeeze("fold")

    def left_out(self) -> list[xr.DataArray]:
        """The LGP and the usual start that each season of the `climate` gets from the others."""
        folds = np.arange(self._climate.size)
        return [x(folds).rename(fold="season") for x in (self._lgp, self._usual_start)]

    def _lgp(self, folds: Numbers) -> xr.DataArray:
        if self.given_lgp is not None:
            return self.given_lgp.expand_dims(fold=len(folds))
        weather = self.precip, self.refet, self._climate, self.window_length
        return apply_kernel(growing_period, *weather, *self.crop.lgp_limits, folds)["lgp"]

    def _usual_start(self, folds: Numbers) -> xr.DataArray:
        if self.given_start is not None:
            return self.given_start.expand_dims(fold=len(folds))
        return self._main_season(folds)["usual"]

    def _main_season(self, folds: Numbers) -> xr.Dataset:
        return apply_kernel(main_season, self.precip, self._climate, self.window_length, folds)

    @property
    def _climate(self) -> xr.DataArray:
        return self.opens(self.opened_years() if self.climate is None else self.climate)

    @property
    def longest_lgp(self) -> int:
        """As far as it can be known without computing anything."""
        if self.given_lgp is None:
            return self.crop.lgp_limits[1]
        return LONGEST_LGP if self.given_lgp.chunks else int(self.given_lgp.max())

    @property
    def longest_season(self) -> int:
        """Dekads from the window's opening until every crop has ended."""
        return self.window_length + self.longest_lgp - 1

    def arguments(self, years: Numbers, dim: str = "season") -> tuple[Any, ...]:
        """What every water-balance kernel takes first."""
        options, crop = self.options, np.array(self.crop.coefficients)
        wilting = options.wilt_soil_water or 0, options.wilt_wrsi or 0
        rules = np.array([options.model == "lis", options.restart, *wilting], np.float64)
        weather = self.precip, self.refet, self.opens(years, dim), self.window_length
        return *weather, self.whc, self.lgp, crop, rules, self.usual_start

    def what_was_used(self, years: Numbers, start: xr.DataArray) -> dict[str, xr.DataArray]:
        """What a result by season says of its crops, from their `start` as kernels count it."""
        filled = self.what_was_filled(self.opens(years), start)
        return {"start": self.dekad_of_year(start)} | self.maps | filled

    @property
    def maps(self) -> dict[str, xr.DataArray]:
        maps = {"lgp": self.lgp, "whc": self.whc}
        if self.options.usual_start is not None:
            maps["usual_start"] = self.dekad_of_year(self.usual_start % 36)
        if self.given_start is None:
            maps["second_start"] = self.dekad_of_year(self._rainy_seasons["second"] % 36)
        return maps

    def what_was_filled(
        self, opens: xr.DataArray | int, start: xr.DataArray, since: int = 0
    ) -> dict[str, xr.DataArray]:
        """Variables that say so: by dekad from the position `since`, and counted for each crop."""
        if self.filled is None:
            return {}
        first, length = opens + start - SPIN_UP, SPIN_UP + self.lgp + (self.options.model == "lis")
        spans = (x.astype(np.float32) for x in (first, length))
        count = apply_kernel(count_filled, self.filled, *spans)["count"]
        days = self.filled.isel(time=slice(since, None)).rename(time="dekad")
        days = days.assign_coords(dekad=("dekad", days["dekad"].values, {"long_name": "first day"}))
        return {"filled_days": days, "filled_dekads": count.transpose(*start.dims)}

    def dekad_of_year(self, after_opening: xr.DataArray) -> xr.DataArray:
        dekad = after_opening + np.float32(self.window[0])
        return dekad.where(dekad <= 36, dekad - 36)


def _today(as_of: Date | None, rain: xr.DataArray) -> int:
    """The number of the last dekad that a monitor may use."""
    last = int(step_number(rain["time"].values[-1], "dekad"))
    return last if as_of is None else last_whole("dekad", as_of)


def _preliminary(today: int | None, **cubes: xr.DataArray) -> dict[str, str]:
    """Attributes for the first day of each cube that awaits its final value."""
    found = {}
    for name, cube in cubes.items():
        days = cube["time"].values[np.flatnonzero(cube.coords.get("preliminary", False))]
        if len(days) and (today is None or step_number(days[0], "dekad") <= today):
            found[f"preliminary_{name}"] = date_text(days[0])
    return found


def _demand(
    refet: xr.DataArray | str, rain: xr.DataArray, fill: tuple[int, int] | None, today: int | None
) -> tuple[xr.DataArray, xr.DataArray | None]:
    """RefET by dekad at the rain's places, and the days that were filled if any may be."""
    if fill is not None and isinstance(refet, xr.DataArray):
        return filled_refet(refet, rain, _pair("fill_refet", Years, fill), today)
    demand = companion(refet, rain, "refet", "The RefET")
    if fill is not None:
        warn("A constant RefET has no gaps, so --fill-refet (fill_refet=) has no effect.")
    return demand, None


def _pair(name: str, kind: Any, value: Any) -> tuple[int, int]:
    """A window or a range of years, with the errors that flags and job files give."""
    try:
        return TypeAdapter[tuple[int, int]](kind).validate_python(value)
    except ValidationError as error:
        raise DrycastError(f"{name}={value!r} cannot be used: {explain(error)}") from error


def _described(value: Any) -> Any:
    if isinstance(value, xr.DataArray):
        return "map" if value.ndim else "one value"
    return value.item() if isinstance(value, np.generic) else value
