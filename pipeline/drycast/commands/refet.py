"""`drycast refet`: a cube of reference ET from weather data."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, model_validator

import drycast
from drycast import cube, indices, io
from drycast.commands.options import Files, Flag, Idle, NumberOrMap, ReadingJob, YearRange, spelled
from drycast.errors import DrycastError, warn
from drycast.progress import log

if TYPE_CHECKING:
    import xarray as xr

_MOISTURE = ("dewpoint", "vapour_pressure", "humidity")
_ONLY_FOR = {
    "thornthwaite": {"tmean", "calibration", "hot_months"},
    "penman-monteith": {"radiation", "wind", "wind_height", "elevation", "surface", *_MOISTURE},
}


def _degrees_or_file(value: Any) -> Any:
    with suppress(TypeError, ValueError):
        value = float(value)
    if isinstance(value, float) and not -90 <= value <= 90:
        raise ValueError("must lie from -90 to 90 degrees, or be a station list.")
    return value


class RefET(ReadingJob):
    """Make reference ET from weather data, by Hargreaves, Thornthwaite or Penman-Monteith."""

    tmin: Files = []
    """Daily minimum temperature, or its mean by pentad, dekad or month."""
    tmax: Files = []
    """Daily maximum temperature, likewise."""
    out: Annotated[Path, Flag("STORE")]
    """The Zarr store to write, such as refet.zarr."""
    method: Literal["hargreaves", "thornthwaite", "penman-monteith"] = "hargreaves"
    """Hargreaves needs only temperatures. Thornthwaite is monthly."""
    step: Literal["day", "pentad", "dekad", "month"] | None = None
    """Sum the result to this step. It is computed at the inputs' own step either way."""
    latitude: Annotated[
        float | str | None, BeforeValidator(_degrees_or_file), Flag("DEGREES|FILE")
    ] = None
    """Degrees north, or a station list, for stations whose table does not say."""
    tmean: Files = []
    """Thornthwaite: mean temperature, in place of --tmin and --tmax."""
    calibration: YearRange = None
    """Thornthwaite: the years whose normals give the heat index (default: all)."""
    hot_months: Literal["table", "formula"] = "table"
    """Thornthwaite: above 26.5 °C use his table, or extend the formula as R's SPEI does."""
    radiation: Files = []
    """Penman-Monteith: incoming shortwave radiation."""
    wind: Files = []
    """Penman-Monteith: wind speed."""
    wind_height: Annotated[float, Flag("METRES")] = 2.0
    """Penman-Monteith: the height of the wind. Reanalyses give it at 10 m."""
    dewpoint: Files = []
    """Penman-Monteith: dew point. Give this, --vapour-pressure or --humidity."""
    vapour_pressure: Files = []
    """Penman-Monteith: actual vapour pressure."""
    humidity: Files = []
    """Penman-Monteith: mean relative humidity."""
    elevation: NumberOrMap | None = None
    """Penman-Monteith: metres above sea level (default: the stations' own)."""
    surface: Literal["short", "tall"] = "short"
    """Penman-Monteith: grass (ETo) or alfalfa (ETr). Crop coefficients for WRSI assume grass."""

    @model_validator(mode="after")
    def _inputs_suit_the_method(self) -> RefET:
        given = {name for name, value in self if value != type(self).model_fields[name].default}
        for method, names in _ONLY_FOR.items():
            if method != self.method and (unused := given & names):
                raise ValueError(f"{spelled(*unused)} can be used only with --method {method}.")
        needed = set() if self.tmean else {"tmin", "tmax"}
        if self.method == "penman-monteith":
            needed |= {"radiation", "wind"}
        if needed - given:
            raise ValueError(f"{self.method.title()} needs {spelled(*needed - given)}.")
        if self.tmean and (self.tmin or self.tmax):
            raise ValueError("Give --tmean, or --tmin and --tmax, but not both.")
        return self

    def file_options(self) -> dict[str, list[str]]:
        """A latitude in degrees is a setting, as scheduled jobs have recorded it."""
        found = super().file_options()
        if not isinstance(self.latitude, str):
            found.pop("latitude", None)
        return found

    def stores(self) -> list[Path]:
        return [self.out]

    def check_output(self) -> None:
        io.store.require_same_content(self.out, io.store.Content("a cube of reference ET"))

    def idle(self) -> Idle:
        yield from super().idle()
        for method, names in _ONLY_FOR.items():
            yield from ((x, f"without --method {method}") for x in names if method != self.method)

    def run(self) -> None:
        refet = self._refet()
        self.check_inputs()
        self.note_idle()
        refet = cube.time.to_step(refet, self.step or refet.attrs["step"], "The reference ET")
        io.store.write_store(refet.to_dataset(), self.out, kind="cube", inputs=self.input_stamps())
        period = cube.time.describe_period(refet)
        log.info("Wrote %s: %s, by %s", self.out, period, refet.attrs["step"])

    def _refet(self) -> xr.DataArray:
        latitude = None if isinstance(self.latitude, str) else self.latitude
        if self.method == "hargreaves":
            return drycast.hargreaves(*self._extremes(), latitude=latitude)
        if self.method == "thornthwaite":
            options = self.picked("calibration", "hot_months")
            return drycast.thornthwaite(self._mean_temperature(), latitude=latitude, **options)
        weather = {
            name: self.cube(name, "temperature" if name == "dewpoint" else "other", clipped=False)
            for name in ("radiation", "wind", *_MOISTURE)
            if getattr(self, name)
        }
        self._doubt_height(str(weather["wind"].name))
        tmin, tmax = self._extremes()
        options = self.picked("wind_height", "surface") | weather
        return drycast.penman_monteith(
            tmin, tmax, elevation=self._elevation(tmin), latitude=latitude, **options
        )

    def _located(self, name: str) -> xr.DataArray:
        """The temperature whose places are those of the result."""
        data = self.cube(name, "temperature")
        if not isinstance(self.latitude, str):
            return data
        if "lat" in data.dims:
            raise DrycastError("A grid has its own latitudes. Leave out --latitude.")
        return io.opening.with_station_list(data, self.latitude)

    def _elevation(self, tmin: xr.DataArray) -> float | xr.DataArray:
        own: xr.DataArray | None = tmin.coords.get("elevation")
        if self.elevation is not None:
            given = self.number_or_map("elevation")
            if own is not None and isinstance(given, float) and (abs(own - given) > 20).any():
                warn(f"--elevation {given:g} is used, though the stations have their own.")
            return given
        if own is None or own.isnull().any():
            raise DrycastError(
                f"Penman-Monteith needs --elevation, as {tmin.attrs['source']} does not give one "
                "for every place. Give metres, a map or a station list."
            )
        return own.drop_vars("elevation")

    def _doubt_height(self, wind: str) -> None:
        named = re.search(r"(?i)(?:^ws|^si|^u|[_ ])(2|10|50)(?: ?m\b|$)", wind)
        if named and float(named[1]) != self.wind_height:
            warn(
                f"The wind {wind} is taken to be at {self.wind_height:g} m. If it is at "
                f"{named[1]} m, give --wind-height {named[1]}."
            )

    def _extremes(self) -> tuple[xr.DataArray, xr.DataArray]:
        return self._located("tmin"), self.cube("tmax", "temperature", clipped=False)

    def _mean_temperature(self) -> xr.DataArray:
        if self.tmean:
            return self._located("tmean")
        low, high = indices.refet.temperature_pair(*self._extremes())
        return low.copy(data=((low + high) / 2).data)
