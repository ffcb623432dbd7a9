"""`drycast index spi` and `drycast index spei`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from drycast.commands.index.anomalies import RainJob
from drycast.commands.options import Files, Flag, RunningTotalJob, doubt_calibration, spelled
from drycast.errors import DrycastError

if TYPE_CHECKING:
    import xarray as xr

_FIT_OPTIONS = {"distribution", "calibration", "centred_zeros", "min_wet"}


class StandardizedJob(RunningTotalJob):
    """An index that is fitted, and then applied."""

    parameters: Annotated[Path | None, Flag("STORE")] = None
    """Apply the parameters.zarr of an earlier run, with its settings, in place of fitting."""

    def standardize(
        self,
        name: str,
        fit: Callable[..., xr.Dataset],
        apply: Callable[..., xr.Dataset],
        *inputs: xr.DataArray | str,
    ) -> None:
        scale = self.scale if len(self.scale) > 1 else self.scale[0]
        shape: dict[str, Any] = {"scale": scale, "step": self.step}
        options = self.model_dump(include=_FIT_OPTIONS, exclude_none=True)
        if self.parameters:
            shape = {key: value for key, value in shape.items() if key in self.model_fields_set}
            parameters = _saved(self.parameters)
        else:
            parameters = fit(*inputs, **shape, **options)
        self.check(apply(*inputs, parameters, **shape)[name])
        for key in sorted(options.keys() & self.model_fields_set):
            _require_same(key, options[key], parameters.attrs[key])
        doubt_calibration(parameters.attrs["calibration"])
        with self.bulletin(name) as bulletin:
            # Saved ones are copied too, so that this folder can serve the next update.
            parameters = bulletin.store("parameters", parameters, kind="parameters")
            self.publish(bulletin, name, apply(*inputs, parameters, **shape), dry=-1)


class Spi(StandardizedJob, RainJob):
    """Map the Standardized Precipitation Index.

    The fit is saved as parameters.zarr. An update that names it with --parameters needs only the
    last few months of rain, and equals a full rerun.
    """

    distribution: Literal["gamma", "pearson3"] = "gamma"
    """What to fit to the totals."""
    centred_zeros: bool = False
    """Score no rain at the middle of the rainless years, in place of their wet end."""

    def run(self) -> None:
        from drycast.indices.standardized.spi import apply_spi, fit_spi

        self.standardize("spi", fit_spi, apply_spi, self.cube("precip", "precip"))


class Spei(StandardizedJob):
    """Map the Standardized Precipitation Evapotranspiration Index, of rain minus PET."""

    pet: Files
    """Potential or reference ET, such as `drycast refet` makes."""
    distribution: Literal["loglogistic", "pearson3"] = "loglogistic"
    """What to fit to the totals."""

    def run(self) -> None:
        from drycast.indices.standardized.spei import apply_spei, fit_spei

        inputs = self.cube("precip", "precip"), self.cube_or_constant("pet", "refet")
        self.standardize("spei", fit_spei, apply_spei, *inputs)


def _saved(path: Path) -> xr.Dataset:
    """Parameters without the labels of the run that fitted them, or the marks of their store."""
    from drycast.io.store import open_parameters

    parameters = open_parameters(path)
    for label in ("place", "note", "kind", "id", "complete", "fingerprint"):
        parameters.attrs.pop(label, None)
    return parameters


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
