"""`drycast index spi` and `drycast index spei`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import drycast
from drycast.commands.options import Files, Flag, RainJob, RunningTotalJob, spelled
from drycast.errors import DrycastError
from drycast.products import reports

if TYPE_CHECKING:
    import xarray as xr


class StandardizedJob(RunningTotalJob):
    """An index that is fitted, and then applied."""

    parameters: Annotated[Path | None, Flag("STORE")] = None
    """Apply the parameters.zarr of an earlier run, with its settings, in place of fitting."""

    def stems(self) -> list[str]:
        if self.parameters and "scale" not in self.model_fields_set:
            scales = drycast.open_parameters(self.parameters)["scale"].values.ravel()
            return [f"{self.product}{scale}" for scale in scales]
        return super().stems()

    def mapped_step(self) -> str:
        saved = self.parameters and drycast.open_parameters(self.parameters)
        return str(saved.attrs["step"]) if saved else self.step

    def used_settings(self) -> dict[str, Any]:
        """Saved parameters bring their own settings, which their store lists."""
        fitted = {"scale", "step", "distribution"} if self.parameters else set()
        return {key: x for key, x in super().used_settings().items() if key not in fitted}

    def writes(self) -> list[str]:
        return ["parameters.zarr", *super().writes()]

    def input_files(self, *but: str) -> list[Path]:
        return super().input_files("parameters", *but)  # see `may_replace`

    def may_replace(self, path: Path) -> bool:
        """The parameters that an update applies give way only to their own copy."""
        given = self.parameters and self.parameters.resolve()
        return path.name == "parameters.zarr" and given in (path.resolve(), path.resolve().parent)

    def standardize(
        self,
        fit: Callable[..., xr.Dataset],
        apply: Callable[..., xr.Dataset],
        *inputs: xr.DataArray | str,
    ) -> None:
        shape = self.totals()
        options = self.picked(
            "distribution", "calibration", "centred_zeros", "min_wet", "trace_rain"
        )
        if self.parameters:
            shape = {key: value for key, value in shape.items() if key in self.model_fields_set}
            parameters = _saved(self.parameters)
            self.readings.add("parameters", lambda: _line(parameters, self.parameters))
        else:
            parameters = fit(*inputs, **shape, **options)
        self.check(index := apply(*inputs, parameters, **shape)[self.product])
        for key in sorted(options.keys() & self.model_fields_set):
            _require_same(key, options[key], parameters.attrs.get(key, 0))
        reports.index.doubt_calibration(parameters.attrs["calibration"])
        self.zoning(index)  # mistakes show before the fit
        with self.bulletin() as bulletin:
            # Saved ones are copied too, so that this folder can serve the next update.
            parameters = bulletin.store("parameters", parameters, kind="parameters")
            self.publish(bulletin, apply(*inputs, parameters, **shape), inputs)


class Spi(StandardizedJob, RainJob):
    """Map the Standardized Precipitation Index.

    The fit is saved as parameters.zarr. An update that names it with --parameters needs only the
    last few months of rain, and equals a full rerun.
    """

    distribution: Literal["gamma", "pearson3"] = "gamma"
    """What to fit to the totals."""
    centred_zeros: bool = False
    """Score no rain at the middle of the rainless years, in place of their wet end."""

    product = "spi"

    def run(self) -> None:
        self.standardize(drycast.fit_spi, drycast.apply_spi, self.cube("precip", "precip"))


class Spei(StandardizedJob):
    """Map the Standardized Precipitation Evapotranspiration Index, of rain minus PET."""

    pet: Files
    """Potential or reference ET, such as `drycast refet` makes."""
    distribution: Literal["loglogistic", "pearson3"] = "loglogistic"
    """What to fit to the totals."""

    product = "spei"

    def run(self) -> None:
        inputs = self.cube("precip", "precip"), self.cube_or_constant("pet", "refet")
        self.standardize(drycast.fit_spei, drycast.apply_spei, *inputs)


def _saved(path: Path) -> xr.Dataset:
    """Parameters without the labels of the run that fitted them, or the marks of their store."""
    parameters = drycast.open_parameters(path)
    for label in ("place", "note", "kind", "id", "complete", "fingerprint"):
        parameters.attrs.pop(label, None)
    return parameters


def _line(parameters: xr.Dataset, path: Path | None) -> str:
    attrs = parameters.attrs
    first, last = attrs["calibration"]
    return f"{attrs['distribution']} fitted by {attrs['step']} to {first}-{last}, from {path}"


def _require_same(option: str, given: Any, fitted: Any) -> None:
    given, fitted = (
        "-".join(map(str, x)) if isinstance(x, list | tuple) else x for x in (given, fitted)
    )
    if given != fitted:
        flag = spelled(option)
        was = f"without {flag}" if given is True else f"with {flag} {fitted}, not {given}"
        raise DrycastError(
            f"The parameters were fitted {was}. "
            f"Leave out {flag}, or leave out --parameters to fit again."
        )
