"""Fitted parameters, kept from one run to the next."""

import os
from pathlib import Path

import xarray as xr

from drycast.errors import DrycastError
from drycast.io.remote import locate
from drycast.io.store.reading import read_store
from drycast.io.store.writing import write_store


def save_parameters(parameters: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write what `fit_spi` or `fit_spei` returned as a Zarr store."""
    if not isinstance(parameters, xr.Dataset) or "period" not in parameters.dims:
        raise DrycastError("These are not parameters. Save what fit_spi or fit_spei returned.")
    write_store(parameters, Path(path), kind="parameters")


def open_parameters(path: str | os.PathLike[str]) -> xr.Dataset:
    """Open saved parameters, lazily: a store, or the output folder of a command that holds one."""
    given = locate(path).absolute()
    inside = given / "parameters.zarr"
    parameters = read_store(inside if inside.exists() else given)
    if parameters.attrs["kind"] != "parameters":
        raise DrycastError(
            f"{path} holds a {parameters.attrs['kind']}, not fitted parameters. "
            "Give the parameters.zarr of an earlier run."
        )
    return parameters
