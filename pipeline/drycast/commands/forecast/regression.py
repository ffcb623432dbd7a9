"""`drycast forecast regression`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drycast import cube, forecasts, io, verify
from drycast.commands.options import (
    AsOf,
    Files,
    Flag,
    ForecastOptions,
    Idle,
    ModelOptions,
    Seed,
    TraceRain,
    YearRange,
    open_indices,
)
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr

_SKILL = "rps_skill,roc_below,roc_above,correlation"
_TESTS = ["p_value", "significant", "skilful", "significant_share", "field_p_value"]


class Regression(ForecastOptions, ModelOptions):
    """Forecast a season's rainfall terciles from seasonal models, climate indices or fields.

    Writes regression.zarr with the forecast, its hindcast and their scores, maps, GeoTIFFs, tables
    and a report.
    """

    precip: Files
    """Rain by month or finer, or one value a season as CPT takes it: a grid, a table of stations
    or one series."""
    indices: Files = []
    """Monthly climate indices, or fields such as SST. FILE#COLUMN picks a column."""
    months: Annotated[str | None, Flag("INITIALS")] = None
    """The months to forecast, such as OND. By default, the season that the rain or the runs are
    for, or else the next three."""
    lead: Annotated[int, Field(ge=0), Flag("MONTHS")] = 0
    """Whole months between the forecast and the start of its season. At 0, OND is forecast from
    September's indices and runs."""
    as_of: AsOf = None
    """The last day of data to use, or its month. By default, the end of the predictors."""
    seasons: YearRange = None
    """The past years to use. By default, all that the rain and the predictors share."""
    dry_below: Annotated[float, Field(ge=0), Flag("MM")] = 10.0
    """Mask the places whose median rain in the season is under so many mm a month."""
    alpha: Annotated[float, Field(gt=0, lt=1), Flag("LEVEL")] = 0.1
    """The level of the tests of skill. Places that fail them are grey."""
    permutations: Annotated[int, Field(ge=1), Flag("N")] = 1000
    """Shuffles of the years behind each P-value."""
    seed: Seed = 0
    """The seed of the shuffles."""
    trace_rain: TraceRain = None
    """Rain below this is a trace, and a step with only traces has no rain. Default: 0.1."""

    @model_validator(mode="after")
    def _has_a_predictor(self) -> Self:
        if not (self.models or self.indices):
            raise ValueError("give predictors with --models, --indices or both.")
        return self

    product = "regression"

    def writes(self) -> list[str]:
        return [
            "regression.zarr",
            f"maps/{{terciles,probabilities,total,{_SKILL},reliability,hindcast,hindcast_#}}.png",
            "tables/{skill,years}.csv",
            *self.rasters(
                "probability_{below,normal,above}",
                f"{{outlook,expected_total,quantiles,edges,{_SKILL},p_value,significant}}",
                "regression_skilful",
            ),
            *super().writes(),
        ]

    def idle(self) -> Idle:
        yield from super().idle()
        if (rain := self.readings.main) is not None and "step" not in rain.attrs:
            yield "trace_rain", "on rain that has one value a season"

    def run(self) -> None:
        rain = self._rain()
        places = self.chosen_places(rain)
        self._refuse_rain_as_model()
        predictors = [*self.open_models().values(), *open_indices(self, "indices")]
        self.check_inputs()
        options = self.picked("months", "lead", "as_of", "seasons", "dry_below", "trace_rain")
        options |= self.picked("alpha", "permutations", "seed")
        result = forecasts.regression_forecast(rain, predictors, **options)
        zoning = self.zoning(result["total"])
        with self.bulletin() as bulletin:
            # The tests pool all tiles, so they are done first, and only once.
            result = bulletin.store("regression", result.assign(result[_TESTS].compute()))
            reports.phases.lost_seasons(bulletin, result, {"rain": _with_step(rain)})
            _require_forecast(result)
            sides: tuple[Literal["below", "above"], ...] = ("below", "above")
            reliability = {f"{side} normal": _reliability(result, side) for side in sides}
            said = reports.regression.finding(bulletin, result, zoning, places, grey=self.grey)
            reports.regression.publish(bulletin, result, reliability, places, grey=self.grey)
            bulletin.report("Seasonal rainfall forecast", *said)

    def _rain(self) -> xr.DataArray:
        if not io.opening.holds_seasons(self.precip):
            return self.cube("precip", "precip")
        read = partial(io.opening.read_seasons, self.precip, box=self.box)
        told: dict[str, Any] = {"units": self.given("units", "precip")}
        rain = self.read_as_told("precip", read, told | {"station_list": self.station_list}, {})
        self.opened("precip", rain, main=True)
        self.readings.cubes["precip"] = rain
        self.readings.add("precip", partial(self.readings.seasons, rain))
        return rain

    def _refuse_rain_as_model(self) -> None:
        files = self.file_options()
        rain, models = (
            {
                path.resolve()
                for word in files.get(name, [])
                for path in io.opening.named_files(word)
            }
            for name in ("precip", "models")
        )
        # One file may hold both, as different variables.
        if (both := rain & models) and not (self.variable or "#" in "".join(self.models)):
            raise DrycastError(
                f"{min(both).name} is both the rain and one of the --models, so it would forecast "
                "itself. Name only the models' files."
            )


def _with_step(rain: xr.DataArray) -> xr.DataArray:
    """Each value of a record of seasons is dated by a month."""
    return rain.assign_attrs({"step": "month"} | rain.attrs)


def _reliability(result: xr.Dataset, side: Literal["below", "above"]) -> xr.Dataset:
    """Of the hindcasts of all places together."""
    return verify.reliability(
        result["hindcast_probability"].sel(category=side, drop=True),
        result["total"].where(result["rps_skill"].notnull()),
        threshold=result["hindcast_edges"].isel(edge=cube.CATEGORIES.index(side) // 2, drop=True),
        event=side,
        dim=[str(dim) for dim in result["total"].dims],
    )


def _require_forecast(result: xr.Dataset) -> None:
    if result["expected_total"].isnull().all():
        raise DrycastError(
            f"No place has a forecast for {result.attrs['months']}: each lacks ten years of data, "
            f"or is dry, with a median under {result.attrs['dry_below']:g} mm a month. Check the "
            "rain and the box, choose wetter months, or lower --dry-below."
        )
