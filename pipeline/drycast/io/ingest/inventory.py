"""Which steps a set of files would make, and from which files each."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np
import xarray as xr

from drycast.catalog import Source
from drycast.cube.time import Numbers, Step, days_in_step, first_day, last_day, step_number
from drycast.errors import DrycastError
from drycast.io.download import InputFile
from drycast.io.opening import by_status, steps_held
from drycast.io.readers import Part, Reading, dates_by_file, share_days
from drycast.io.remote import Location
from drycast.io.store import FileEntry

Origins = dict[int, list[str]]  # for each step's number, the keys of its files
Read = Callable[[Sequence[InputFile], Reading], xr.DataArray]

_CONTEXT = 8  # files already in the cube that are looked at with the new ones, to show their step
_SELF_CONTAINED = (".tif", ".cog", ".nc", ".gz", ".zip")
_CHIRPS = re.compile(r"chirps[-_.]?v(\d)|v(\d)p0chirps", re.IGNORECASE)


def local_file(path: Location) -> InputFile:
    """A user's file. Publishers mark preliminary data in the name, or by a folder named prelim."""
    named = re.search(r"prelim|preqaqc", path.name, re.IGNORECASE)
    return InputFile(cast(Path, path), bool(named) or "prelim" in path.parts)


def products_in_names(files: Sequence[InputFile]) -> set[str]:
    found = (_CHIRPS.search(file.path.name) for file in files)
    return {f"CHIRPS v{match[1] or match[2]}" for match in found if match}


@dataclass
class Inventory:
    """Files by their keys, which change with the file and with the settings that read it."""

    files: dict[str, InputFile]
    entries: dict[str, FileEntry]
    step: Step  # the files' own

    def best(self) -> Origins:
        """The files that give each of their own steps: final ones if there are any."""
        ranked: list[Origins] = [defaultdict(list), defaultdict(list)]
        for key, file in self.files.items():
            for first, last in self.entries[key]["runs"]:
                for number in range(first, last + 1):
                    ranked[file.preliminary][number].append(key)
        return ranked[True] | ranked[False]

    def newest(self, steps: int) -> list[InputFile]:
        """The files of the last few steps, of one status: final, if there are any."""
        final = {key: file for key, file in self.files.items() if not file.preliminary}
        own = replace(self, files=final or self.files)
        best = own.best()
        keys = {key for number in sorted(best)[-steps:] for key in best[number]}
        return [file for key, file in own.files.items() if key in keys]

    def origins(self, step: Step) -> tuple[Origins, Origins]:
        """The files behind each `step` that they cover whole, and each that they cover in part."""
        best = self.best()
        starts = first_day(list(best), self.step)
        numbers, index = np.unique(step_number(starts, step), return_inverse=True)
        days = np.bincount(index, days_in_step(starts, self.step))
        whole = days == days_in_step(first_day(numbers, step), step)
        keys: list[set[str]] = [set() for _ in numbers]
        for place, own in zip(index.tolist(), best.values(), strict=True):
            keys[place].update(own)
        covered, begun = (
            {int(numbers[place]): sorted(keys[place]) for place in np.flatnonzero(chosen)}
            for chosen in (whole, ~whole)
        )
        return covered, begun


def take_inventory(
    files: Sequence[InputFile],
    reading: Reading,
    *,
    source: Source | None,
    settings: object,
    known: dict[str, FileEntry],
    usual: Step | None,
    read: Read,
) -> Inventory:
    """Look inside the files that are not `known`. Where they leave the step open, it is `usual`."""
    how = f"({reading.key}, {settings!r})"
    keys = {file: _key(file, how) for file in files}
    # Which days a file of hours completes depends on the files beside it, so those are not known.
    entries = {
        key: known[key]
        for key in keys.values()
        if key in known and not known[key].get("shares_days")
    }
    for group in reversed(by_status(files)):
        new = [file for file in group if keys[file] not in entries]
        if not new:
            continue
        step = reading.step
        if step is None:
            context = [file for file in group if keys[file] in entries][-max(_CONTEXT, len(new)) :]
            step = usual = _own_step([*context, *new], reading, usual, read)
        held = steps_held(new, replace(reading, step=step), source)
        shared = step == "day" and share_days([file.path for file in new], reading)
        for file, numbers in zip(new, held, strict=True):
            entries[keys[file]] = {"name": file.path.name, "step": step, "runs": _runs(numbers)}
            if shared:
                entries[keys[file]]["shares_days"] = True
    steps = sorted({entry["step"] for entry in entries.values()})
    if len(steps) > 1:
        raise DrycastError(
            f"The files hold both {steps[0]}s and {steps[1]}s. Ingest each kind in a run of its "
            "own, with the same --step."
        )
    return Inventory({key: file for file, key in keys.items()}, entries, steps[0])


def _key(file: InputFile, settings: str) -> str:
    path = str(file.path)
    if path.endswith(_SELF_CONTAINED):  # no need to open thousands of files to look for headers
        status = file.path.stat()
        stamp: object = status.st_size, status.st_mtime_ns
    else:
        stamp = Part.of(file.path).stamp
    return hashlib.sha256(ascii((path, stamp, settings)).encode()).hexdigest()[:16]


def _own_step(files: Sequence[InputFile], reading: Reading, usual: Step | None, read: Read) -> Step:
    try:
        step: Step = read(files, reading).attrs["step"]
    except DrycastError:
        if usual is None or not _could_be(usual, files, reading):
            raise
        return usual
    return step


def _could_be(step: Step, files: Sequence[InputFile], reading: Reading) -> bool:
    """Whether files are dated as those of `step` would be. One dated the 5th is no dekad."""
    paths = [file.path for file in files]
    try:
        days = np.concatenate(list(dates_by_file(paths, replace(reading, step="day")).values()))
    except DrycastError:
        return True  # their names count steps, not days
    numbers = step_number(days, step)
    return bool((days == first_day(numbers, step)).all() or (days == last_day(numbers, step)).all())


def _runs(numbers: Numbers) -> list[list[int]]:
    if len(numbers) <= 1:
        return [[int(number)] * 2 for number in numbers]
    pieces = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return [[int(piece[0]), int(piece[-1])] for piece in pieces]
