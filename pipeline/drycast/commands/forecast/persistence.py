"""`drycast forecast persistence`."""

from __future__ import annotations

import calendar
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drycast.catalog import Many
from drycast.commands.options import (
    AsOf,
    Count,
    Files,
    Flag,
    Formats,
    Leads,
    Months,
    PublishingJob,
    Seed,
    YearRange,
    doubt_calibration,
    share_of_places,
)

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from drycast.products.bulletin import Bulletin

_Some = Field(min_length=1)
_SPI = {"predictor", "distribution", "centred_zeros", "min_wet"}
_BASELINE = _SPI | {"method", "calibration", "samples", "seed"}
_FORECAST_MAPS = {
    "forecast": "Best estimate",
    "probability_below": "Chance of drought",
    "value_at_probability": "Value at a probability",
}
_SCORES = {"brier_skill": "Brier skill", "rmse": "RMSE", "bias": "Bias"}


class Persistence(PublishingJob):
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
    hindcast: bool = True
    """Score the same forecast in every past year."""
    format: Formats = ["zarr"]
    """Add NetCDF copies of the Zarr stores. Every map of a grid has its GeoTIFF anyway."""

    @model_validator(mode="after")
    def _one_input(self) -> Self:
        if bool(self.precip) == bool(self.z):
            raise ValueError("give either --precip, or --z for the PDSI.")
        if self.z and {"scale", "index"} & self.model_fields_set:
            raise ValueError("--z is for the PDSI, so leave out --scale and --index.")
        return self

    def run(self) -> None:
        from drycast.cube.time import until
        from drycast.forecasts.persistence.forecast import (
            persistence_forecast,
            persistence_hindcast,
        )
        from drycast.forecasts.persistence.memory import persistence_correlation
        from drycast.indices.standardized import rain_cube

        index = {"index": "pdsi"} if self.z else self._options({"index", "scale"})
        cube = self._z() if self.z else rain_cube(self.cube("precip", "precip"), "month")
        cube = until(cube, self.as_of)
        month = int(cube["time"].dt.month[-1])
        options = index | self._options(_BASELINE | {"seasonal"})
        results = {"correlation": persistence_correlation(cube, **options)}
        doubt_calibration(results["correlation"].attrs["calibration"])
        if index["index"] == "spi" and self.seasonal:
            ahead = self._options({"scale", "lead", "threshold"} | _SPI)
            options = ahead | self._options(_BASELINE | {"probability"})
            results["forecast"] = persistence_forecast(cube, **options)
            if self.hindcast:
                past = persistence_hindcast(cube, month=month, seasons=self.calibration, **ahead)
                results["hindcast"] = past

        with self.bulletin("persistence") as bulletin:
            results = {name: bulletin.store(name, result) for name, result in results.items()}
            for name, result in results.items() if "netcdf" in self.format else ():
                bulletin.netcdf(name, result)
            finding = _forecast(bulletin, results["forecast"]) if "forecast" in results else ""
            if "hindcast" in results:
                finding += _skill(bulletin, results["hindcast"].squeeze("month"))
            months = self.month or [(month + 3 * n - 1) % 12 + 1 for n in range(4)]
            finding += _memory(bulletin, results["correlation"], tuple(dict.fromkeys(months)))
            bulletin.report("Persistence baseline", finding)

    def _options(self, names: set[str]) -> dict[str, Any]:
        return self.model_dump(include=names, exclude_none=True)

    def _z(self) -> xr.DataArray:
        """The Z index, which may be one variable among the results of `drycast index pdsi`."""
        chosen = self.model_copy(update={"variable": {"": "z"} | self.variable})
        return chosen.model_copy(update={"units": {"": "1"} | self.units}).cube("z", None)


def _map_leads(
    bulletin: Bulletin,
    result: xr.Dataset,
    option: str,
    labels: dict[str, str],
    draw: Callable[..., Figure],
) -> None:
    for lead in result["lead"].values:
        for name, label in labels.items():
            figure = draw(result, **{option: name}, lead=lead, boundaries=bulletin.boundaries)
            bulletin.map(f"{name}_lead{lead}", figure, f"{label}, lead {lead}")
            bulletin.raster(f"{name}_lead{lead}", result[name].sel(lead=lead))


def _forecast(bulletin: Bulletin, forecast: xr.Dataset) -> str:
    from drycast.products.index_labels import period_text
    from drycast.products.persistence import persistence_density_plot, persistence_forecast_map

    _map_leads(bulletin, forecast, "variable", _FORECAST_MAPS, persistence_forecast_map)
    if forecast["initial"].size == 1:
        bulletin.plot("density", persistence_density_plot(forecast), "The forecast at each lead")
    chance, scale = forecast["probability_below"][0, -1].compute(), forecast.attrs["scale"]
    subject = f"SPI-{scale} for {period_text(chance['time'].values, 'month', scale)}"
    if chance.isnull().all():
        return f"{subject} has no forecast; the status gives the reason. "
    event = f"below {chance['threshold'].item():g}"
    if chance.size == 1:
        return f"{subject} has a {chance.item():.0%} chance of being {event}. "
    return (
        f"{subject} is more likely than not to be {event} {share_of_places(chance, chance > 0.5)}. "
    )


def _skill(bulletin: Bulletin, hindcast: xr.Dataset) -> str:
    from drycast.cube.space import area_mean
    from drycast.products.persistence import persistence_skill_map

    _map_leads(bulletin, hindcast, "score", _SCORES, persistence_skill_map)
    means = area_mean(hindcast[list(_SCORES)]).reset_coords(drop=True).compute()
    table = means.to_dataframe(["threshold", "lead"]).reset_index()
    bulletin.table("skill", table, "Hindcast scores", "Means over the places with a value.")
    skill = means["brier_skill"][0, -1]
    return f"In past years its Brier skill was {skill.item():.2f}. " if skill.notnull() else ""


def _memory(bulletin: Bulletin, result: xr.Dataset, months: tuple[int, ...]) -> str:
    from drycast.cube.space import area_mean
    from drycast.products.persistence import correlogram_plot, persistence_duration_maps

    bulletin.plot("correlogram", correlogram_plot(result, month=months), "Correlograms")
    for month in months:
        figure = persistence_duration_maps(result, month=month, boundaries=bulletin.boundaries)
        bulletin.map(f"duration_{month:02}", figure, f"Memory from {calendar.month_name[month]}")
        for name in ("duration", "observed_duration"):
            bulletin.raster(f"{name}_{month:02}", result[name].sel(month=month))
    mean = area_mean(result["duration"].sel(month=months[0])).compute()
    start = calendar.month_name[months[0]]
    if mean.isnull():
        return f"The index has no value in {start}; the status gives the reason."
    return (
        f"From {start}, the baseline correlation stays above {result.attrs['level']:g} "
        f"for {mean.item():.1f} months on average."
    )
