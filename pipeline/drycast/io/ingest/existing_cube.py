"""A cube that is already in a store: what it holds, and what may be added to it."""

import os
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, cast

import dask.array as da
import numpy as np
import xarray as xr
from dask.array.core import normalize_chunks, slices_from_chunks

from drycast.catalog import Source
from drycast.cube import Layer, splice, step_numbers
from drycast.cube.space import chunked, describe_places, is_grid, same_places
from drycast.cube.time import PER_YEAR, Numbers, Step, step_number
from drycast.errors import DrycastError, warn
from drycast.io.disk import surviving
from drycast.io.download import Period, is_due, today
from drycast.io.opening import some_dates
from drycast.io.readers.grids import year_blocks
from drycast.io.remote import locate
from drycast.io.store import CheckedArray, Ledger, open_store, step_checksums, store_attrs
from drycast.progress import progress

_ELSEWHERE = "write to another store, or delete this one to start again"


class CubeState(NamedTuple):
    """`steps` maps each first day to an identity that changes with the values or the status."""

    step: Step
    last: date
    steps: dict[date, str]
    preliminary: list[date]


def cube_state(path: str | os.PathLike[str]) -> CubeState:
    """What a cube store holds, from its ledger alone."""
    old = ExistingCube.at(cast(Path, locate(path)))  # only its ledger is read
    if old is None:
        raise DrycastError(f"{path} is not a drycast cube. Make it with drycast ingest.")
    ledger = old.ledger
    days = [date.fromisoformat(text) for text in ledger.dates]
    rows = list(zip(days, ledger.checksums, ledger.preliminary, strict=True))
    steps = {day: f"{checksum:016x}{'p' * early}" for day, checksum, early in rows}
    return CubeState(ledger.step, days[-1], steps, [day for day, _, early in rows if early])


class ExistingCube:
    def __init__(self, path: Path, attrs: dict[str, Any]) -> None:
        self.path, self.attrs, self.ledger = path, attrs, Ledger.read(path)
        self.step, self.recipe = self.ledger.step, self.ledger.recipe
        numbers = step_number(np.array(self.ledger.dates, "datetime64[D]"), self.step).tolist()
        origins = self.ledger.origins or [["unknown"]] * len(numbers)
        # Holes have no origin, and are left out.
        self.origins = {n: keys for n, keys in zip(numbers, origins, strict=True) if keys}
        marks = zip(numbers, self.ledger.preliminary, strict=True)
        self.damaged: set[int] = set()
        self.final = {number for number, early in marks if not early} & self.origins.keys()

    @classmethod
    def at(cls, path: Path) -> "ExistingCube | None":
        attrs = store_attrs(path)
        if attrs is None or not attrs.get("complete"):
            return None
        if attrs.get("kind") != "cube":
            raise DrycastError(
                f"{path} holds a {attrs.get('kind')} store, not a cube. Choose another name."
            )
        return cls(surviving(path), attrs)

    def settled(self, period: Period) -> bool:
        """Whether the cube holds final data for the whole period."""
        if period.first == date.min:
            return False
        first, last = step_number(np.array(period, "datetime64[D]"), self.step).tolist()
        return all(number in self.final for number in range(first, last + 1))

    def is_done_with(self, source: Source, period: Period) -> bool:
        """Whether a file is in the cube, and too old for it or its step's others to be revised."""
        last_step = Period.of_step(period.last, self.step)
        return self.settled(period) and is_due(source, last_step, today())

    def find_damage(self) -> None:
        """Read every chunk, and note the steps that are lost or are not as they were written."""
        numbers = step_number(np.array(self.ledger.dates, "datetime64[D]"), self.step)
        try:
            (name,) = open_store(self.path)
            array = CheckedArray(self.path, str(name), self.attrs["id"])
        except ValueError:
            self.damaged = set(numbers.tolist())
            return
        sums, sound = np.zeros(len(numbers), np.uint64), np.ones(len(numbers), bool)
        chunks = slices_from_chunks(normalize_chunks(array.chunk_shape, array.shape))
        with progress(f"Checking {self.path.name}", len(chunks)) as advance:
            for steps, *places in chunks:
                try:
                    sums[steps] += step_checksums(array[steps, *places], [x.start for x in places])
                except DrycastError:
                    sound[steps] = False
                advance()
        sound &= sums == np.array(self.ledger.checksums, np.uint64)
        self.damaged = set(numbers[~sound].tolist())

    @property
    def is_lost(self) -> bool:
        return len(self.damaged) == len(self.ledger.dates)

    def refusal(self, has: str, came: str, fix: str) -> DrycastError:
        fixes = f"{fix}, {_ELSEWHERE}" if fix else _ELSEWHERE.capitalize()
        return DrycastError(
            f"{self.path.name} holds {has}, but this run would add {came}. "
            f"They cannot be mixed in one cube. {fixes}."
        )

    def require_step(self, step: Step) -> None:
        if step != self.step:
            raise self.refusal(
                f"{self.step}s", f"{step}s", f"Give --step {self.step}, with data that fine"
            )

    def same_options(self) -> str:
        options = self.recipe.get("options") or "no --bbox, --like or --resolution"
        return f"Give files of the same area and the options that made it ({options})"

    def joined(self, new: Layer) -> tuple[xr.DataArray, Any, int]:
        """The cube with the `new` steps, which of its steps stay as they were, and their shift."""
        old = self._opened()
        old = _with_new_stations(old, new.cube)
        self._require_alike(old, new.cube)
        blocks = self._blocks(old)
        cube = chunked(new.cube, {dim: size for dim, size in blocks.items() if dim != "time"})
        notes = dict.fromkeys(x.attrs["note"] for x in (old, cube) if x.attrs.get("note"))
        cube.attrs = old.attrs | cube.attrs | ({"note": " ".join(notes)} if notes else {})
        held, taken = step_numbers(old), self._no_worse(new, old)
        sound = np.setdiff1d(held, list(self.damaged))
        joined = splice([Layer(old, sound), Layer(cube.rename(old.name), taken)])
        numbers = step_numbers(joined)
        unchanged = np.isin(numbers, sound) & ~np.isin(numbers, taken)
        return chunked(joined, blocks), unchanged, int(held[0] - numbers[0])

    def require_fit(self, sample: xr.DataArray) -> None:
        """Refuse a grid that `joined` would refuse."""
        if is_grid(sample) and not self.damaged:
            self._require_alike(self._opened(), sample)

    def bytes_rewritten(self, first: date) -> int:
        """The room for a second copy, if new steps from `first` would shift the cube's chunks."""
        begins, begun = step_number(np.array([first, self.ledger.dates[0]], "M8[D]"), self.step)
        if begins >= begun or (begun - begins) % PER_YEAR[self.step] == 0:
            return 0
        return sum(file.stat().st_size for file in self.path.rglob("*"))

    def _no_worse(self, new: Layer, old: xr.DataArray) -> Numbers:
        """The new steps, less those that only their contents show to be a loss.

        A store given as input may be preliminary, and a table is blank where it skips rows.
        """
        numbers = step_numbers(new.cube)
        worse = np.intersect1d(
            numbers[new.cube["preliminary"].values], list(self.final - self.damaged)
        )
        if not is_grid(old):
            filled = [step_numbers(x)[x.notnull().any(x.dims[1:]).values] for x in (old, new.cube)]
            worse = np.union1d(worse, np.setdiff1d(*filled))
        if len(lost := np.intersect1d(worse, new.numbers).astype(np.int64)):
            warn(
                f"The input is blank or preliminary for {some_dates(lost, self.step)}, so "
                f"{self.path.name} keeps what it had. To drop that, delete it and ingest again."
            )
        return np.setdiff1d(new.numbers, lost)

    def _blocks(self, cube: xr.DataArray) -> dict[str, int]:
        if not is_grid(cube):
            return dict.fromkeys(map(str, cube.dims), -1)
        return year_blocks(cube.isel(time=0, drop=True)) | {"time": PER_YEAR[self.step]}

    def _opened(self) -> xr.DataArray:
        """A year to a block, so that rewriting one year reads no other."""
        data = open_store(self.path)
        if len(data) != 1:
            raise self.refusal(", ".join(map(str, data)), "a single variable", "")
        (cube,) = data.values()
        array = CheckedArray(self.path, str(cube.name), self.attrs["id"])
        chunks = tuple(self._blocks(cube)[str(dim)] for dim in cube.dims)
        name = f"years-{self.attrs['id']}"
        return cube.copy(data=da.from_array(array, chunks, name, meta=np.empty(0, array.dtype)))

    def _require_alike(self, old: xr.DataArray, new: xr.DataArray) -> None:
        has, came = _content(old), _content(new)
        if has != came:
            raise self.refusal(has, came, "Check --variable and --source")
        if not same_places(old, new):
            raise self.refusal(describe_places(old), describe_places(new), self.same_options())


def _content(cube: xr.DataArray) -> str:
    return f"{cube.name} in {cube.attrs.get('units')}"


def _with_new_stations(old: xr.DataArray, new: xr.DataArray) -> xr.DataArray:
    """A station that joins a table has no values before. One that leaves would be lost."""
    if old.dims == new.dims == ("time", "station") and old["station"].isin(new["station"]).all():
        return old.reindex(station=new["station"].values)
    return old
