"""Options that weigh past years by the state of the climate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from drycast import forecasts
from drycast.commands.options.climate_indices import INDEX_OF, open_indices
from drycast.commands.options.fields import Files, Flag, spelled
from drycast.commands.options.job import Idle
from drycast.commands.options.model_runs import ModelOptions
from drycast.commands.options.terciles import TercileJob
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import xarray as xr

    from drycast.forecasts.weights import Predictors, Weighting

# The options that each weighting takes. It needs the first, unless it is given models.
_OPTIONS: dict[str, tuple[str, ...]] = {
    "equal": (),
    **dict.fromkeys(("soi3", "sst3", "soi5", "sst9"), ("indices",)),
    "knn": ("indices", "index_months", "k"),
    "kernel": ("indices", "index_months", "bandwidth"),
    "regression": ("indices", "models", "regression_months"),
    "terciles": (
        "terciles",
        "temperature_terciles",
        "temperature",
        "division",
        "tercile_months",
        "trace_rain",
    ),
}


class WeightOptions(TercileJob, ModelOptions):
    """A command whose scenarios can be weighted."""

    weights: Literal[
        "equal", "soi3", "sst3", "soi5", "sst9", "knn", "kernel", "regression", "terciles"
    ] = "equal"
    """How to weigh past years: equally; by the 3- or 5-phase SOI or the 3- or 9-phase SST system;
    by nearest neighbours or a Gaussian kernel in a climate index; by a regression of the coming
    rain on indices, fields and seasonal models; or by a tercile outlook."""
    indices: Files = []
    """Monthly climate indices for the weights; FILE#COLUMN picks a column. soi3 takes the Troup
    SOI, sst3 Niño 3.4, soi5 the SOI or its published phases, and sst9 an SST field, or a Pacific
    and an Indian Ocean index. regression takes any indices and fields. Only months that ended
    before a forecast are used."""
    index_months: Annotated[int, Field(ge=1, le=12), Flag("N")] = 3
    """For knn and kernel weights, average the index over this many months."""
    k: Annotated[int, Field(ge=1), Flag("N")] = 25
    """For knn weights, the number of neighbours."""
    bandwidth: Annotated[float, Field(gt=0), Flag("SD")] = 1.0
    """For kernel weights, the kernel's width in standard deviations of the index."""
    regression_months: Annotated[int, Field(ge=1, le=12), Flag("N")] = 3
    """For regression weights, foretell the rain of this many months, from the month of issue."""

    @model_validator(mode="after")
    def _options_suit_the_weights(self) -> Self:
        own = _OPTIONS[self.weights]
        needed = [name for name in own if name in (own[0], "models")]
        if needed and not any(getattr(self, name) for name in needed):
            either = " or ".join(map(spelled, needed))
            raise ValueError(f"--weights {self.weights} needs {either} FILE.")
        for name in dict.fromkeys(name for names in _OPTIONS.values() for name in names):
            if name not in own and getattr(self, name) != type(self).model_fields[name].default:
                users = ", ".join(key for key, names in _OPTIONS.items() if name in names)
                raise ValueError(
                    f"{spelled(name)} has no effect on {self.weights} weights. "
                    f"Leave it out, or choose --weights from {users}."
                )
        return self

    def idle(self) -> Idle:
        yield from super().idle()
        for name in ("index_months", "k", "bandwidth", "regression_months"):
            if name not in _OPTIONS[self.weights]:
                yield name, f"on {self.weights} weights"

    def weighting(self, precip: xr.DataArray) -> Weighting | None:
        """The weighting that the options describe, or None for equal weights."""
        if self.weights == "equal":
            return None
        if self.weights == "terciles":
            return self.tercile_weighting(precip)
        indices = open_indices(self, "indices", usual=INDEX_OF.get(self.weights, ""))
        if self.weights == "regression":
            predictors: Predictors = [*indices, self.open_models()]
            # Loaded, so that the result and each plume share one pass over the whole rain.
            return forecasts.weights.by_regression(
                precip, predictors, months=self.regression_months
            ).load()
        if self.weights == "knn":
            return forecasts.weights.by_neighbours(indices, **self.picked("k", "index_months"))
        if self.weights != "kernel":
            return forecasts.weights.by_phase(indices, system=self.weights)
        if len(indices) > 1:
            raise DrycastError(
                "Kernel weights take one index. Give FILE#NAME, or use --weights knn."
            )
        return forecasts.weights.by_kernel(indices[0], **self.picked("bandwidth", "index_months"))
