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


def open_index(text: str, column: str | None = None) -> xr.DataArray:
    """A climate index or field, given as FILE or FILE#COLUMN. The command's box does not cut it."""
    if "#" in text and not Path(text).exists():
        text, column = text.rsplit("#", 1)
    return io.opening.read_cube(text, variable=column, quantity="other")


def open_indices(job: ReadingJob, option: str, *, usual: str = "") -> list[xr.DataArray]:
    """Each file of an option, or each column of a table, as an index of its own.

    From a file of several, `usual` names the index to take if no column has been chosen.
    """
    choices = [_USUAL_COLUMNS.get(usual, ()), [job.variable[""]] if "" in job.variable else ()]
    found = []
    for text in getattr(job, option):
        try:
            index = open_index(text, job.variable.get(option))
        except AmbiguousVariable as ambiguous:
            if not (chosen := _chosen_columns(text, choices)):
                raise AmbiguousVariable(f"{ambiguous} Or write {text}#NAME.") from None
            found += chosen
        else:
            table = index.sizes.get("station", 1) > 1
            found += (_chosen_columns(text, choices) or _columns(index)) if table else [index]
    return found


def _chosen_columns(text: str, choices: list[Sequence[str]]) -> list[xr.DataArray]:
    """The columns of the first choice that the file has any of."""
    found = []
    for columns in choices:
        for column in columns:
            with suppress(DrycastError):
                found.append(open_index(text, column))
        if found:
            break
    return found


def _columns(table: xr.DataArray) -> list[xr.DataArray]:
    return [table.sel(station=name, drop=True).rename(name) for name in table["station"].values]
