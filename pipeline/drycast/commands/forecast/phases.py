"""`drycast forecast phases`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drycast import cube, forecasts, io, verify
from drycast.commands.options import (
    INDEX_OF,
    AsOf,
    Files,
    Flag,
    ForecastOptions,
    Idle,
    Seed,
    TraceRain,
    YearRange,
    open_indices,
)
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.reports import Zoning

System = Literal["soi5", "sst3", "soi3", "sst9"]


class Phases(ForecastOptions):
    """Forecast the chance of above-median rain from the years that were in the same ENSO phase.

    Writes phases.zarr with the forecast, its hindcast and their scores, maps, box plots, tables
    and a report.
    """

    precip: Files
    """Rain by month or finer: a grid, a table of stations or one series."""
    soi: Files = []
    """The monthly Troup SOI, the table of its five phases, or both: for soi5 and soi3.
    FILE#COLUMN picks a column, here and in the other indices."""
    nino34: Files = []
    """Monthly Niño 3.4 anomalies, for sst3."""
    sst: Files = []
    """A monthly field of SST, or a Pacific and then an Indian Ocean index, for sst9."""
    system: System | None = None
    """The phase system to forecast with. By default, the first of these whose index is given."""
    months: Annotated[str | None, Flag("INITIALS")] = None
    """The months to forecast, such as SON or NDJFM. By default, the next three."""
    lead: Annotated[int, Field(ge=0), Flag("MONTHS")] = 0
    """Whole months between the forecast and the start of its season."""
    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the end of the index."""
    seasons: YearRange = None
    """The past years to use. By default, all that the rain and the index share."""
    zones: Annotated[str | None, Flag("FILE")] = None  # type: ignore[assignment]
    """Forecast a rainfall index for each zone, not rain for each place. Give shapes, or a CSV
    table with the columns station and zone. Shapes also get a forecast of their mean rain."""
    zone_name: Annotated[str | None, Flag("FIELD")] = None
    """The field of the shapes that names the zones."""
    compare: bool = False
    """Also score every system whose index is given, over all twelve three-month seasons."""
    alpha: Annotated[float, Field(gt=0, lt=1), Flag("LEVEL")] = 0.1
    """The level of the tests, and the false-discovery rate of the dots on the maps."""
    permutations: Annotated[int, Field(ge=1), Flag("N")] = 1000
    """Shuffles of the years behind each P-value."""
    seed: Seed = 0
    """The seed of the shuffles."""
    trace_rain: TraceRain = None
    """Rain below this is a trace, and a step with only traces has no rain. Default: 0.1."""

    @model_validator(mode="after")
    def _has_an_index(self) -> Self:
        if self.system and not getattr(self, INDEX_OF[self.system]):
            raise ValueError(f"--system {self.system} needs --{INDEX_OF[self.system]} FILE.")
        if not (self.soi or self.nino34 or self.sst):
            raise ValueError("give a climate index with --soi, --nino34 or --sst.")
        return self

    product = "phases"

    @property
    def on_grid(self) -> bool | None:
        return False if self.zones else super().on_grid

    @property
    def _system(self) -> Any:
        return self.system or next(key for key, name in INDEX_OF.items() if getattr(self, name))

    def writes(self) -> list[str]:
        measure = "{kruskal_wallis,leps,roc_above,roc_below}"
        named = [
            "phases.zarr",
            f"maps/{{probability_above_median,{measure},boxes,reliability}}.png",
            "tables/{field,years}.csv",
            *self.rasters(
                "{probability_{above,below}_median,median_total,analogues,quantiles}",
                f"{measure}{{,_p_value}}",
                "phases_skilful",
            ),
            *super().writes(),
        ]
        if self.compare:
            named += ["comparison.zarr", f"maps/comparison_{measure}.png", "tables/comparison.csv"]
            named += self.for_stations("tables/p_values.csv")
        return named

    def idle(self) -> Idle:
        yield from super().idle()
        if self.zones and self.zones.lower().endswith(".csv"):
            yield "zone_name", "unless --zones gives shapes"
        if self.zones:
            yield "point", "with --zones. Name a zone with --station"
        if self.zones and not self._zoning:
            yield "cropland", "unless --zones gives shapes"
        for name in ("soi", "nino34", "sst"):
            if name != INDEX_OF[self._system] and not self.compare:
                yield name, f"on the system {self._system}. Choose another --system, or --compare"

    def run(self) -> None:
        rain = self.cube("precip", "precip")
        given = {name: open_indices(self, name, usual=name) for name in ("soi", "nino34", "sst")}
        indices: dict[Any, Any] = {
            system: given[name] for system, name in INDEX_OF.items() if given[name]
        }
        self.check_inputs()
        system = self._system
        options = self.picked("lead", "as_of", "seasons", "alpha", "permutations", "seed")
        options |= self.picked("trace_rain")
        if self.zones:
            options["zones"] = io.opening.read_zones(self.zones, name=self.zone_name)
        result = forecasts.phase_forecast(
            rain, indices[system], system=system, months=self.months, **options
        )
        asked = [] if self.zones and self.point else self.places_asked(result["total"])
        shapes = isinstance(options.get("zones"), cube.space.Zones)
        # The zones' own indices do not need what may be refused here, such as an even grid.
        zoning = self.zoning(rain, needed=False) if shapes else None
        with self.bulletin() as bulletin:
            if self.compare:  # stored first, so that the report lists the forecast's own settings
                if all(map(forecasts.weights.is_phases, given["soi"])):
                    indices.pop("soi3", None)  # published phases alone do not give the SOI
                comparison = forecasts.compare_phase_systems(rain, indices, **options)
                comparison = bulletin.store("comparison", _with_tests_done(comparison))
            result = bulletin.store("phases", _with_tests_done(result))
            reports.phases.lost_seasons(bulletin, result, {} if self.zones else {"rain": rain})
            _require_forecast(result)
            led = result
            if zoning:
                own = options | {"system": system, "months": self.months, "zones": None}
                led = self._of_mean_rain(zoning, rain, indices[system], own)
                led = led.assign_attrs(bulletin.labels)
            noun = "districts" if zoning else "zones" if self.zones else "stations"
            said = reports.phases.finding(bulletin, led, zoning, asked, grey=self.grey, noun=noun)
            reports.phases.forecast(
                bulletin, result, _reliability(result), asked, grey=self.grey, main=not zoning
            )
            if self.compare:
                reports.phases.systems_compared(bulletin, comparison)
            bulletin.report("Rain by the phase of El Niño", *said)

    def _of_mean_rain(
        self, zoning: Zoning, rain: xr.DataArray, index: Any, options: dict[str, Any]
    ) -> xr.Dataset:
        """The forecast of each district's mean rain. Those too small for a cell have one too."""
        monthly = cube.as_cube(rain, "precip", step="month")
        means = zoning.mean(
            monthly.to_dataset(name="rain").assign(known=monthly.notnull().any("time"))
        )
        means = means.compute().rename(district="station")
        found = forecasts.phase_forecast(means["rain"], index, **options)
        reached = zoning.on_grid.rename(district="station")
        return found.assign(share_with_data=means["known"] * reached)


def _with_tests_done(result: xr.Dataset) -> xr.Dataset:
    """Everything that needs the permutations, computed together so that they run only once."""
    tests = [name for name, x in result.items() if "measure" in x.dims or "p_value" in str(name)]
    return result.assign(result[tests].compute())


def _reliability(result: xr.Dataset) -> xr.Dataset:
    """Of the hindcasts of all places together."""
    return verify.reliability(
        result["hindcast_probability_above_median"],
        result["truth"],
        threshold=result["hindcast_median_total"],
        event="above",
        dim=[str(dim) for dim in result["total"].dims],
    )


def _require_forecast(result: xr.Dataset) -> None:
    if result["probability_above_median"].isnull().all():
        raise DrycastError(
            f"No place has a forecast for {result.attrs['months']}: each lacks ten years of data, "
            "or has no rain in half of them. Check the rain and the box, or choose wetter months."
        )
