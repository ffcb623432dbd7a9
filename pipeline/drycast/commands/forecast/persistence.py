"""`drycast forecast persistence`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drycast import cube, forecasts, indices
from drycast.catalog import Many
from drycast.commands.options import (
    AsOf,
    Count,
    Files,
    Flag,
    ForecastOptions,
    Formats,
    Idle,
    Leads,
    Months,
    Seed,
    TraceRain,
    YearRange,
)
from drycast.products import reports

_Some = Field(min_length=1)
_SPI = ("predictor", "distribution", "centred_zeros", "min_wet", "trace_rain")
_BASELINE = (*_SPI, "method", "calibration", "samples", "seed")


class Persistence(ForecastOptions):
    """Forecast SPI from the rain that has already fallen, and map where that deserves trust.

    This is the baseline of Lyon et al. (2012), which any other forecast has to beat. For other
    indices, and without seasonality, it maps how long the index remembers.
    """

    precip: Files = []
    """Rain: a store, files, a glob or a catalog name."""
    z: Files = []
    """Palmer's Z index, in place of rain, for the persistence of the PDSI."""
    index: Literal["spi", "percent_of_median", "percentile", "mean"] = "spi"
    """The index of rain. Only SPI is forecast."""
    scale: Annotated[Count, Flag("MONTHS")] = 6
    """The months that the index sums."""
    lead: Leads = [1, 2, 3]
    """How far ahead to forecast."""
    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the end of the record."""
    threshold: Annotated[Many[float], _Some, Flag("SPI")] = [-1.0]
    """Map the chance of an SPI below this."""
    probability: Annotated[Many[float], _Some, Flag("SHARE")] = [0.1]
    """Map the SPI that has this chance, from 0 to 1, of not being reached."""
    predictor: Literal["optimal", "standard"] | None = None
    """Predict from the months that the later index shares, or from the index itself. Default:
    optimal for the forecast, and standard for the correlograms and the maps of memory."""
    method: Literal["closed-form", "monte-carlo"] = "closed-form"
    """Find the correlations from each month's variance, or by resampling the record."""
    seasonal: bool = True
    """Keep the seasonal cycle of the rain. Without it there is no forecast."""
    samples: Annotated[int, Field(ge=2), Flag("N")] = 100
    """Monte Carlo series of 100 years."""
    seed: Seed = 0
    """For the Monte Carlo draws."""
    month: Months = []
    """Start months for the maps of memory. By default, the last of the data, and every third."""
    calibration: YearRange = None
    """The years to fit and to hindcast. By default, the whole record."""
    distribution: Literal["gamma", "pearson3"] = "gamma"
    """What to fit to the totals."""
    centred_zeros: bool = False
    """As for `drycast index spi`."""
    min_wet: Annotated[float | None, Field(ge=0, le=1), Flag("SHARE")] = None
    """As for `drycast index spi`."""
    trace_rain: TraceRain = None
    """Rain below this is a trace, and a step with only traces has no rain. Default: 0.1."""
    hindcast: bool = True
    """Score the same forecast in every past year. Without that, no skill is demonstrated."""
    format: Formats = ["zarr"]
    """Add NetCDF copies of the Zarr stores. Every map of a grid has its GeoTIFF anyway."""

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        if bool(self.precip) == bool(self.z):
            raise ValueError("give either --precip, or --z for the PDSI.")
        if self.z and {"scale", "index"} & self.model_fields_set:
            raise ValueError("--z is for the PDSI, so leave out --scale and --index.")
        return self

    product = "persistence"

    @property
    def _forecasts(self) -> bool:
        return not self.z and self.index == "spi" and self.seasonal

    def writes(self) -> list[str]:
        stores, by_lead = ["correlation"], []
        named = ["maps/{correlogram{,_#},duration_#}.png", *self.rasters("{,observed_}duration_#")]
        if self._forecasts:
            stores += ["forecast"]
            by_lead += ["{forecast,probability_below,value_at_probability}_lead#"]
            named += ["maps/density{,_#}.png"]
        if self._forecasts and self.hindcast:
            stores += ["hindcast"]
            by_lead += ["{brier_skill,rmse,bias}_lead#"]
            named += ["tables/skill.csv", *self.rasters("persistence_skilful_lead#")]
        ending = "{zarr,nc}" if "netcdf" in self.format else "zarr"
        named += [f"{name}.{ending}" for name in stores] + super().writes()
        return named + [f"maps/{name}.png" for name in by_lead] + self.rasters(*by_lead)

    def idle(self) -> Idle:
        yield from super().idle()
        if self.method != "monte-carlo":
            yield from ((x, "without --method monte-carlo") for x in ("samples", "seed"))
        if not self._forecasts:
            why = "here: only SPI with its seasonal cycle is forecast"
            yield from ((x, why) for x in ("lead", "threshold", "probability", "hindcast", "grey"))
        if self.z or self.index != "spi":
            yield from ((x, "on any index but SPI") for x in ("distribution", "centred_zeros"))
        if self.z:
            yield from ((x, "on the PDSI") for x in ("min_wet", "trace_rain", "index", "scale"))
        if "geotiff" in self.format:
            yield "format", "as geotiff: every map of a grid has its GeoTIFF anyway"

    def run(self) -> None:
        if self.z:  # it may be one variable among the results of `drycast index pdsi`
            data = given = self.cube("z", None, variable="z", units="1")
        else:
            given = self.cube("precip", "precip")
            data = indices.standardized.rain_cube(given, "month", **self.picked("trace_rain"))
        data = cube.time.until(data, self.as_of)
        month = int(data["time"].dt.month[-1])
        index: dict[str, Any] = {"index": "pdsi"} if self.z else self.picked("index", "scale")
        options = index | self.picked("seasonal", *_BASELINE)
        results = {"correlation": forecasts.persistence_correlation(data, **options)}
        reports.index.doubt_calibration(results["correlation"].attrs["calibration"])
        if self._forecasts:
            ahead = self.picked("scale", "lead", "threshold", *_SPI)
            options = ahead | self.picked("probability", *_BASELINE)
            results["forecast"] = forecasts.persistence_forecast(data, hindcast=False, **options)
            if self.hindcast:
                options = ahead | {"month": month, "seasons": self.calibration}
                results["hindcast"] = forecasts.persistence_hindcast(data, **options)
        asked, zoning = self.places_asked(data), self.zoning(data)

        with self.bulletin() as bulletin:
            results = self.stored(bulletin, results, forecasts.skill.of_persistence)
            if "netcdf" in self.format:
                for name, result in results.items():
                    bulletin.netcdf(name, result)
            inputs = {"the Z index" if self.z else "rain": given}
            reports.persistence.lost_years(bulletin, data, results, inputs)
            months = self.month or [(month + 3 * n - 1) % 12 + 1 for n in range(4)]
            look: dict[str, Any] = {"zoning": zoning, "asked": asked, "grey": self.grey}
            reports.persistence.publish(bulletin, results, tuple(dict.fromkeys(months)), **look)
