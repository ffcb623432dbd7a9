"""`drycast forecast residuals`: PDSI or SPI for the coming months, and how far to trust it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import model_validator

from drycast.commands.options import (
    MOST_PLOTTED,
    AsOf,
    Count,
    Files,
    Flag,
    Leads,
    Months,
    NumberOrMap,
    PlacesJob,
    TercileJob,
    YearRange,
    at_place,
    share_of_places,
)
from drycast.errors import DrycastError, warn

if TYPE_CHECKING:
    import xarray as xr

    from drycast.products.bulletin import Bulletin


class Residuals(TercileJob, PlacesJob):
    """Forecast PDSI or SPI by residual ensembles, with the chance of each drought stage.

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
    stages: Annotated[tuple[float, float] | None, Flag("MODERATE SEVERE")] = None
    """Where the drought stages begin. By default, -1 -3 for PDSI, and -0.5 -1.3 for SPI."""
    hindcast: bool = True
    """Score the same forecast in past years."""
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

    def run(self) -> None:
        from drycast.cube.time import until
        from drycast.forecasts.residuals.forecast import residual_forecast, residual_hindcast
        from drycast.forecasts.weights.terciles import Terciles
        from drycast.indices.standardized import rain_cube

        rain = rain_cube(self.cube("precip", "precip"), "month") if self.precip else None
        index = self._given() if self.index or rain is None else self._made(until(rain, self.as_of))
        index, weights = until(index, self.as_of), self.tercile_weighting(rain)
        options = self.model_dump(include={"lead", "seasons", "k", "stages"})
        results = {"forecast": residual_forecast(index, weights=weights, **options)}
        if self.hindcast:
            months = self.month or [int(index["time"].dt.month[-1])]
            years = results["forecast"].attrs["seasons"]
            if isinstance(weights, Terciles) and not weights.has_archive(years, months):
                warn("There are no outlooks for the past years, so the hindcast is without them.")
                weights = None
            results["hindcast"] = residual_hindcast(
                index, month=months, weights=weights, expanding=self.expanding, **options
            )
        self._places(results["forecast"])  # a point off the grid is refused before computing

        with self.bulletin("residuals") as bulletin:
            stored = {name: bulletin.store(name, result) for name, result in results.items()}
            finding = _forecast(bulletin, stored["forecast"], self._places(stored["forecast"]))
            if self.hindcast:
                finding += _skill(bulletin, stored["hindcast"], self._places(stored["hindcast"]))
            bulletin.report("Residual ensemble forecast", finding)

    def _made(self, rain: xr.DataArray) -> xr.DataArray:
        from drycast.indices.palmer import pdsi
        from drycast.indices.standardized.spi import spi

        if not self.pet:
            return spi(rain, scale=self.scale or 3, calibration=self.calibration)
        pet, awc = self.cube_or_constant("pet", "refet"), self.number_or_map("awc")
        return pdsi(rain, pet, awc=awc, calibration=self.calibration)["pdsi_realtime"]

    def _given(self) -> xr.DataArray:
        from drycast.cube.space import clip
        from drycast.forecasts.residuals import chosen_index
        from drycast.io.store import open_store, store_attrs

        if (store_attrs(Path(self.index[0])) or {}).get("kind") != "result":
            return self.model_copy(update={"units": {"": "1"} | self.units}).cube("index", "other")
        store = open_store(self.index[0])
        for_any = self.variable.get("") if self.variable.get("") in store else None
        index = chosen_index(store, self.variable.get("index", for_any))
        scales = index["scale"].values.ravel().tolist() if "scale" in index.coords else []
        if self.scale not in scales and (self.scale or len(scales) > 1):
            raise DrycastError(f"{self.index[0]} has the scales {scales}. Choose one with --scale.")
        index = index.sel(scale=self.scale or scales[0]) if "scale" in index.dims else index
        return clip(index, self.box) if self.box else index

    def _places(self, result: xr.Dataset) -> dict[str, xr.Dataset]:
        """The places to plot, by the suffix of their file names."""
        from drycast.cube.space import is_grid

        result = self.chosen(result)
        if is_grid(result):
            return {}
        if "station" not in result.dims:
            return {"": result}
        count = min(result.sizes["station"], MOST_PLOTTED)
        return {f"_{n + 1}": result.isel(station=n) for n in range(count)}


def _forecast(bulletin: Bulletin, result: xr.Dataset, places: dict[str, xr.Dataset]) -> str:
    from drycast.cube.space import is_grid
    from drycast.products import residuals as figures
    from drycast.products.index_labels import period_text

    borders: dict[str, Any] = {"boundaries": bulletin.boundaries}
    bulletin.map("forecast", figures.residual_forecast_maps(result, **borders), "Mean forecast")
    layers = {"forecast": result["forecast"]}
    for stage in ("moderate", "severe"):
        figure = figures.drought_stage_maps(result, stage=stage, **borders)
        bulletin.map(f"probability_{stage}", figure, f"Chance of {figures.stage_text(stage)}")
        layers[f"probability_{stage}"] = result["probability_or_worse"].sel(stage=stage)
    _rasters(bulletin, layers)
    for suffix, one in places.items():
        bulletin.plot(f"range{suffix}", figures.residual_forecast_plot(one), at_place("Range", one))
    if not is_grid(result):
        chances = result["probability_of_stage"].to_dataset("stage")
        table = _table(result[["initial", "forecast", "extrapolated"]].assign(chances))
        bulletin.table("forecast", table, "Forecast, and the probability of each drought stage")
    if "conditioned" in result and (~result["conditioned"] & (result["status"] == 0)).any():
        warn("Some places have no outlook, so their years weigh equally: see `conditioned`.")
    if result["extrapolated"].any():
        warn("In places the index is beyond that of any year trained on: see `extrapolated`.")

    chance = layers["probability_moderate"].isel(lead=-1).compute()
    name, month = figures.forecast_name(result), period_text(chance["time"].values, "month")
    if chance.isnull().all():
        return f"{name} for {month} has no forecast; the status gives the reason."
    event = f"By {name}, moderate drought or worse in {month}"
    if chance.size == 1:
        return f"{event} has a chance of {chance.item():.0%}."
    return f"{event} is more likely than not {share_of_places(chance, chance > 0.5)}."


def _skill(bulletin: Bulletin, result: xr.Dataset, places: dict[str, xr.Dataset]) -> str:
    from drycast.cube.space import area_mean
    from drycast.products.residuals import SCORES, residual_hindcast_plot, residual_skill_maps
    from drycast.products.verification import rank_histogram_plot

    issued, held = result.isel(approach=-1), [score for score in SCORES if score in result]
    for score in held:
        figure = residual_skill_maps(result, score=score, boundaries=bulletin.boundaries)
        bulletin.map(score, figure, SCORES[score])
    _rasters(bulletin, {score: issued[score] for score in held})
    for suffix, one in places.items():
        bulletin.plot(f"hindcasts{suffix}", residual_hindcast_plot(one), at_place("Hindcasts", one))
    ranks = area_mean(issued["rank_histogram"]).compute().assign_attrs(result.attrs)
    panels = {f"Lead {lead}": ranks.sel(lead=lead) for lead in result["lead"].values}
    bulletin.plot("rank_histograms", rank_histogram_plot(panels), "Rank histograms")

    means = area_mean(result[["kuiper", "rmse", "crps_skill", "rps_skill"]]).compute()
    bulletin.table("skill", _table(means), "Hindcast scores", "Means over the places with a value.")
    baseline, ours = means["crps_skill"].isel(lead=-1, approach=[0, -1]).values
    if means["crps_skill"].isel(lead=-1).isnull().any():
        return ""
    return (
        f" In past years its CRPS skill against climatology was {ours:.2f} at that lead, "
        f"and a straight line's {baseline:.2f}."
    )


def _rasters(bulletin: Bulletin, layers: dict[str, xr.DataArray]) -> None:
    for name, values in layers.items():
        for lead in values["lead"].values:
            bulletin.raster(f"{name}_lead{lead}", values.sel(lead=lead))


def _table(values: xr.Dataset) -> Any:
    order = [dim for dim in ("station", "lead", "approach") if dim in values.dims]
    return values.reset_coords(drop=True).to_dataframe(order).reset_index()
