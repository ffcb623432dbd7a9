"""Options that name the files of seasonal models."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from drycast import io
from drycast.commands.options.fields import Files, Flag
from drycast.commands.options.inputs import ReadingJob
from drycast.commands.options.job import Idle

if TYPE_CHECKING:
    import xarray as xr

Lead = Annotated[int, Field(ge=0, le=24)]


class ModelOptions(ReadingJob):
    """A command that takes the runs of seasonal models as predictors."""

    models: Files = []
    """Hindcasts and forecasts of seasonal models, as the IRI library, CPT or Copernicus give them.
    NAME=FILE says which model a file belongs to, and FILE#VARIABLE picks a variable."""
    model_start: Annotated[int | None, Field(ge=1, le=12), Flag("MONTH")] = None
    """The month in which the runs start, for model files that do not say."""
    model_leads: Annotated[tuple[Lead, Lead] | None, Flag("FIRST LAST")] = None
    """The months that the runs cover, with 0 for the start's, for model files that do not say."""

    def file_options(self) -> dict[str, list[str]]:
        found = super().file_options()
        if self.models:
            found["models"] = [path for _, path, _ in io.opening.named_models(self.models)]
        return found

    def idle(self) -> Idle:
        yield from super().idle()
        if not self.models:
            yield from dict.fromkeys(("model_start", "model_leads"), "without --models").items()

    def open_models(self) -> dict[str, xr.DataArray]:
        """Each model's runs, by name. The command's box does not cut them."""
        if not self.models:
            return {}
        files = io.opening.named_models(self.models)
        read: Any = partial(io.opening.read_models, files, self.model_start, self.model_leads)
        models: Any = self.read_as_told(
            "models", read, {"units": self.given("units", "models")}, {}
        )
        for runs in models.values():
            self.readings.add("models", partial(self.readings.runs, runs))
        return dict(models)
