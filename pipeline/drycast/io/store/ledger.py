"""A cube's ledger: a checksum for each step, and the files that the step was made from."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NotRequired, Self, TypedDict

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from drycast.cube.time import Step
from drycast.errors import DrycastError
from drycast.io.disk import beside, surviving
from drycast.io.remote import Location

# Inside an array's folder, where Zarr readers do not look for members.
_FILE = "time/ledger.json"
UNFINISHED = "unfinished"  # in a recipe: a first ingest has written only some of its years
Checksums = NDArray[np.uint64]


class FileEntry(TypedDict):
    name: str
    step: Step
    runs: list[list[int]]  # the first and last number of each run of steps that it holds
    shares_days: NotRequired[bool]  # it holds hours, and a day may need the next file too


@dataclass
class Ledger:
    """Lists run along the cube's time axis."""

    step: Step
    dates: list[str]
    preliminary: list[bool]
    checksums: list[int] = field(default_factory=list)
    # The files behind each step, by their keys; none for a hole. Only ingest fills in the rest.
    origins: list[list[str]] = field(default_factory=list)
    files: dict[str, FileEntry] = field(default_factory=dict)
    recipe: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, cube: xr.DataArray) -> Self:
        dates = cube["time"].values.astype("datetime64[D]").astype(str).tolist()
        marks = cube.coords.get("preliminary", np.zeros(len(dates), bool))
        return cls(cube.attrs["step"], dates, np.asarray(marks).tolist())

    def write(self, store: Path) -> None:
        (store / _FILE).write_text(json.dumps(vars(self), separators=(",", ":")))

    @classmethod
    def read(cls, store: Location) -> Self:
        try:
            ledger = cls(**json.loads((store / _FILE).read_bytes()))
            if len(ledger.dates) == len(ledger.checksums) == len(ledger.preliminary):
                return ledger
        except DrycastError:  # a server could not be asked
            raise
        except (OSError, ValueError, TypeError):
            pass
        raise DrycastError(
            f"{store} is damaged: {_FILE} cannot be read. "
            "Restore it, or delete it and make it again."
        )


def is_unfinished(store: Location) -> bool:
    with suppress(DrycastError):  # not every store has a ledger
        place = surviving(store) if isinstance(store, Path) else store
        return UNFINISHED in Ledger.read(place).recipe
    return False


def mark_finished(store: Path) -> None:
    """For the store's sole writer. A kill leaves the old ledger or the new."""
    if is_unfinished(store):
        ledger, new = Ledger.read(store), beside(store, "ledger")
        del ledger.recipe[UNFINISHED]
        new.write_text(json.dumps(vars(ledger), separators=(",", ":")))
        new.replace(store / _FILE)


def step_checksums(block: NDArray[Any], corner: Sequence[int]) -> Checksums:
    """Each step's bits, weighted by place and summed. Time comes first; `corner` says where.

    The checksums of a map's blocks add up to the map's, modulo 2**64, however it is cut.
    """
    sums: NDArray[Any] = np.asarray(block, np.float32).view(np.uint32)
    for axis in range(block.ndim - 1, 0, -1):
        sums = np.einsum("...i,i", sums, _weights(corner[axis - 1], block.shape[axis], axis))
    return sums.astype(np.uint64)


def _weights(start: int, count: int, axis: int) -> Checksums:
    """Odd numbers with no pattern, by the SplitMix64 mixer."""
    x = np.arange(start, start + count, dtype=np.uint64) + np.uint64(axis << 32)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        x = (x ^ (x >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray((x ^ (x >> np.uint64(31))) | np.uint64(1))
