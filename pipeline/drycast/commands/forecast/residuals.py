"""`drycast forecast residuals`: PDSI or SPI for the coming months, and how far to trust it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import model_validator

import drycast
from drycast import cube, forecasts, indices, io
from drycast.commands.options import (
    AsOf,
    Count,
    Files,
    Flag,
    ForecastOptions,
    Idle,
    Leads,
    Months,
    NumberOrMap,
    TercileJob,
    YearRange,
)
from drycast.errors import DrycastError, warn
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr


class Residuals(TercileJob, ForecastOptions):
    """Forecast PDSI or SPI by residual ensembles, with the chance of each stage of dryness.

    Give --precip for SPI, add --pet and --awc for PDSI, or give a ready --index. The method is
    that of Hwang and Carbone (2009).
    """

    precip: Files = []
    """Rain: a store, files, a glob or a catalog name."""
    pet: Files = []
    """Potential ET, for PDSI."""
    awc: NumberOrMap | None = None
    """Available water capacity of the soil in mm, for PDSI: a number or a map."""
    index: Files = []
    """A monthly index to forecast: a store from `drycast index`, a table or a grid."""
    scale: Annotated[Count | None, Flag("MONTHS")] = None
    """The months that SPI sums. By default, 3."""
    calibration: YearRange = None
    """The years that define normal for an index made here. By default, the record up to --as-of."""
    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the end of the record."""
    lead: Leads = [1, 2, 3]
    """How far ahead to forecast."""
    seasons: YearRange = None
    """The years to train on and to hindcast. By default, all."""
    k: Annotated[Count, Flag("N")] = 20
    """How many years, of those that began most like this one, lend their residuals."""
    stages: Annotated[tuple[float, float] | None, Flag("DRY DRIER")] = None
    """The limits of drier and of much drier than usual, which files call moderate and severe. By
    default, -1 -3 for PDSI, and -0.5 -1.3 for SPI."""
    hindcast: bool = True
    """Score the same forecast in past years. Without that, no skill is demonstrated."""
    month: Months = []
    """The months to hindcast from, pooled. By default, the month that the forecast is from."""
    expanding: bool = False
    """Hindcast each year from the earlier ones alone, in place of a jackknife."""

    @model_validator(mode="after")
    def _one_index(self) -> Self:
        if not (self.index or self.precip):
            raise ValueError("give --precip, or a ready --index.")
        if bool(self.pet) != (self.awc is not None):
            raise ValueError("PDSI needs both --pet and --awc.")
        if self.index and (self.pet or self.calibration):
            raise ValueError("--index is ready made, so leave out --pet, --awc and --calibration.")
        if self.pet and self.scale:
            raise ValueError("--scale is for SPI, so leave it out for PDSI.")
        return self

    product = "residuals"

    def writes(self) -> list[str]:
        layer = "{forecast,probability_{moderate,severe}}"
        named = ["forecast.zarr", f"maps/{{{layer},range,range_#}}.png"]
        named += self.rasters(f"{layer}_lead#") + self.for_stations("tables/forecast.csv")
        if self.hindcast:
            score = "{kuiper,{crps,rps,weighting}_skill}"
            named += ["hindcast.zarr", f"maps/{{{score},hindcasts{{,_#}},rank_histograms}}.png"]
            named += ["tables/skill.csv", *self.rasters(f"{{{score},residuals_skilful}}_lead#")]
        return named + super().writes()

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.hindcast:
            yield from ((name, "with --no-hindcast") for name in ("month", "expanding"))
        if self.index and not self.terciles:
            why = "beside --index, unless --terciles needs it"
            yield from ((name, why) for name in ("precip", "trace_rain"))
        if self.index and not self._is_a_result():
            yield "scale", "on a ready --index"
        elif len(self.index) > 1:
            yield "index", f"beyond {self.index[0]}, as a result stands alone"

    def run(self) -> None:
        given, rain = self._given() if self.index else None, None
        inputs: dict[str, xr.DataArray | str] = {}
        if self.precip:
            own = inputs["rain"] = self.cube("precip", "precip")
            rain = indices.standardized.rain_cube(own, "month", **self.picked("trace_rain"))
        if self.pet:
            inputs["PET"] = self.cube_or_constant("pet", "refet")
        if given is not None:
            inputs = {"the index": given.assign_attrs(step="month")}
        index = self._made(rain, inputs.get("PET")) if given is None else given
        index, weights = cube.time.until(index, self.as_of), self.tercile_weighting(rain)
        options = self.picked("lead", "seasons", "k", "stages")
        month = int(index["time"].dt.month[-1])
        months = self.month or [month]
        # Other months' hindcasts do not test this forecast, so it then makes its own.
        apart = self.hindcast and months != [month]
        forecast = forecasts.residual_forecast(index, weights=weights, hindcast=apart, **options)
        results = {"forecast": forecast}
        if self.hindcast:
            years = results["forecast"].attrs["seasons"]
            outlooks = weights if isinstance(weights, forecasts.weights.Terciles) else None
            if outlooks and not outlooks.has_archive(years, months):
                warn("There are no outlooks for the past years, so the hindcast is without them.")
                weights = None
            results["hindcast"] = forecasts.residual_hindcast(
                index, month=months, weights=weights, expanding=self.expanding, **options
            )
        asked, zoning = self.chosen_places(index), self.zoning(index)

        with self.bulletin() as bulletin:
            if apart:  # the test pools all tiles, so it is done first, and only once
                results["forecast"] = forecast.assign(forecast[["skill", "skilful"]].compute())
            stored = self.stored(bulletin, results, None if apart else forecasts.skill.of_residuals)
            forecast, hindcast = stored["forecast"], stored.get("hindcast")
            report = reports.residuals
            report.lost_years(bulletin, forecast, index, None if self.index else rain, inputs)
            said = report.finding(bulletin, forecast, hindcast, zoning, asked, grey=self.grey)
            report.forecast(bulletin, forecast, self.chosen(forecast), grey=self.grey)
            if hindcast:
                report.skill(bulletin, hindcast, self.chosen(hindcast), forecast)
            bulletin.report("Forecast from the years that began alike (residual ensemble)", *said)

    def _made(self, rain: Any, pet: xr.DataArray | str | None) -> xr.DataArray:
        rain = cube.time.until(rain, self.as_of)
        options = self.picked("calibration", "trace_rain")
        if pet is None:
            return drycast.spi(rain, scale=self.scale or 3, **options)
        awc = self.number_or_map("awc")
        return drycast.pdsi(rain, pet, awc=awc, **options)["pdsi_realtime"]

    def _is_a_result(self) -> bool:
        return (io.store.store_attrs(io.remote.locate(self.index[0])) or {}).get("kind") == "result"

    def _given(self) -> xr.DataArray:
        if not self._is_a_result():
            return self.cube("index", "other", units="1")
        store = drycast.open_store(self.index[0])
        for_any = self.given("variable", "") if self.variable.get("") in store else None
        index = forecasts.residuals.chosen_index(store, self.given("variable", "index") or for_any)
        scales = index["scale"].values.ravel().tolist() if "scale" in index.coords else []
        if self.scale not in scales and (self.scale or len(scales) > 1):
            fix = f"the scales {scales}. Choose one with" if scales else "no scales. Leave out"
            raise DrycastError(f"{self.index[0]} has {fix} --scale.")
        index = index.sel(scale=self.scale or scales[0]) if "scale" in index.dims else index
        index = cube.space.clip(index, self.box) if self.box else index
        seen = cube.as_cube(
            index.assign_attrs(source=io.remote.locate(self.index[0]).name), "other"
        )
        self.opened("index", seen, main=True)
        self.readings.add("index", lambda: self.readings.record(seen, lambda: seen))
        return index
