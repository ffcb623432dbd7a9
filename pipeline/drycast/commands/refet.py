"""`drycast refet`: a cube of reference ET from weather data."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, model_validator

import drycast
from drycast import cube, indices, io
from drycast.commands.options import Files, Flag, NumberOrMap, ReadingJob, YearRange, spelled
from drycast.progress import log

if TYPE_CHECKING:
    import xarray as xr

_MOISTURE = ("dewpoint", "vapour_pressure", "humidity")
_ONLY_FOR = {
    "thornthwaite": {"tmean", "calibration", "hot_months"},
    "penman-monteith": {"radiation", "wind", "wind_height", "elevation", "surface", *_MOISTURE},
}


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
    latitude: Annotated[float | None, Field(ge=-90, le=90), Flag("DEGREES")] = None
    """Degrees north, for a station whose table does not say."""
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
    """Penman-Monteith: metres above sea level."""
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
            needed |= {"radiation", "wind", "elevation"}
        if needed - given:
            raise ValueError(f"{self.method.title()} needs {spelled(*needed - given)}.")
        if self.tmean and (self.tmin or self.tmax):
            raise ValueError("Give --tmean, or --tmin and --tmax, but not both.")
        return self

    def run(self) -> None:
        refet = self._refet()
        refet = cube.time.to_step(refet, self.step or refet.attrs["step"], "The reference ET")
        io.store.write_store(refet.to_dataset(), self.out, kind="cube", inputs=self.input_stamps())
        period = cube.time.describe_period(refet)
        log.info("Wrote %s: %s, by %s", self.out, period, refet.attrs["step"])

    def _refet(self) -> xr.DataArray:
        if self.method == "hargreaves":
            return drycast.hargreaves(*self._extremes(), latitude=self.latitude)
        if self.method == "thornthwaite":
            options = self.picked("latitude", "calibration", "hot_months")
            return drycast.thornthwaite(self._mean_temperature(), **options)
        weather = {
            name: self.cube(name, "temperature" if name == "dewpoint" else "other", clipped=False)
            for name in ("radiation", "wind", *_MOISTURE)
            if getattr(self, name)
        }
        tmin, tmax = self._extremes()
        options = self.picked("wind_height", "surface", "latitude") | weather
        return drycast.penman_monteith(
            tmin, tmax, elevation=self.number_or_map("elevation"), **options
        )

    def _extremes(self) -> tuple[xr.DataArray, xr.DataArray]:
        return self.cube("tmin", "temperature"), self.cube("tmax", "temperature", clipped=False)

    def _mean_temperature(self) -> xr.DataArray:
        if self.tmean:
            return self.cube("tmean", "temperature")
        low, high = indices.refet.temperature_pair(*self._extremes())
        return low.copy(data=((low + high) / 2).data)
