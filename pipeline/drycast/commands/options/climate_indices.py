"""Opening the climate indices that an option names."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from drycast import io
from drycast.commands.options.inputs import ReadingJob
from drycast.errors import AmbiguousVariable, DrycastError

if TYPE_CHECKING:
    import xarray as xr

# The columns to take from a file of several, for the index that a phase system needs.
_USUAL_COLUMNS: dict[str, Sequence[str]] = {"soi": ("soi", "phase"), "nino34": ("nino34",)}
INDEX_OF = {"soi5": "soi", "sst3": "nino34", "soi3": "soi", "sst9": "sst"}


def open_index(job: ReadingJob, option: str, text: str) -> xr.DataArray:
    """A climate index or field, given as FILE or FILE#COLUMN. The command's box does not cut it."""
    try:
        index = _read(job, option, text)
    except AmbiguousVariable as ambiguous:
        if "" not in job.variable:
            raise AmbiguousVariable(f"{ambiguous} Or write {text}#NAME.") from None
        index = _read(job, option, text, job.given("variable", ""))
    return _described(job, option, index)


def open_indices(job: ReadingJob, option: str, *, usual: str = "") -> list[xr.DataArray]:
    """Each file of an option, or each column of a table, as an index of its own.

    From a file of several, `usual` names the index to take if no column has been chosen.
    """
    found = []
    for text in getattr(job, option):
        try:
            index = _read(job, option, text)
        except AmbiguousVariable as ambiguous:
            if not (chosen := _chosen_columns(job, option, text, usual)):
                raise AmbiguousVariable(f"{ambiguous} Or write {text}#NAME.") from None
            found += chosen
        else:
            table = index.sizes.get("station", 1) > 1
            chosen = _chosen_columns(job, option, text, usual) if table else [index]
            found += chosen or _columns(index)
    return [_described(job, option, index) for index in found]


def _read(job: ReadingJob, option: str, text: str, column: str | None = None) -> xr.DataArray:
    if "#" in text and (io.remote.is_address(text) or not Path(text).exists()):
        text, column = text.rsplit("#", 1)
    column = column or job.given("variable", option)
    with job.readings.of(option):
        fill = job.fill_for(option)
        return io.opening.read_cube(text, variable=column, quantity="other", fill=fill)


def _described(job: ReadingJob, option: str, index: xr.DataArray) -> xr.DataArray:
    job.readings.add(option, lambda: job.readings.record(index, lambda: index, anywhere=True))
    return index


def _chosen_columns(job: ReadingJob, option: str, text: str, usual: str) -> list[xr.DataArray]:
    """The usual columns if the file has any, or else the variable that is given for any input."""
    found = []
    for column in _USUAL_COLUMNS.get(usual, ()):
        with suppress(DrycastError):
            found.append(_read(job, option, text, column))
    if not found and "" in job.variable:
        with suppress(DrycastError):
            found.append(_read(job, option, text, job.variable[""]))
            job.given("variable", "")
    return found


def _columns(table: xr.DataArray) -> list[xr.DataArray]:
    return [table.sel(station=name, drop=True).rename(name) for name in table["station"].values]
