"""Telling, without reading any data, whether a command would make what it made before."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from drycast import catalog
from drycast.commands.options import HOW_RUN, Job
from drycast.errors import AmbiguousVariable, MissingUnits, without_secrets
from drycast.io.download import InputFile, Look, Need, Period, source_files
from drycast.io.ingest import CubeState, cube_state
from drycast.io.opening import file_stamps, first_look
from drycast.io.remote import locate
from drycast.io.store import store_attrs


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:16]


def cube_at(word: str) -> CubeState | None:
    """What a cube holds, if `word` names one."""
    return cube_state(word) if (store_attrs(locate(word)) or {}).get("kind") == "cube" else None


class Fingerprint:
    """A command's settings and inputs as they are now."""

    def __init__(self, job: Job, *, dry_run: bool) -> None:
        self.dry_run = dry_run
        files = job.file_options()
        files.pop("catalog", None)
        # Without the defaults, a later release that adds an option does not make everything due.
        plain = job.model_dump(exclude={*HOW_RUN, "catalog", *files}, exclude_defaults=True)
        keys = {x: list(value) for x, value in job if x in files and isinstance(value, dict)}
        for option, words in job:  # those that say more than their files, as NAME=FILE does
            if option in files and isinstance(words, list) and [*map(str, words)] != files[option]:
                keys[option] = [without_secrets(word) for word in words]
        self.settings = [type(job).__name__, plain, keys, _catalog_entries(job)]
        self.inputs = {
            option: [self._identity(job, option, word) for word in words]
            for option, words in files.items()
        }

    def of(self, *, until: date = date.max, ignoring: Iterable[str] = ()) -> str:
        """A digest that leaves out cubes' steps after `until`, and the files of some options."""
        inputs = {
            option: [
                [f"{day}{x}" for day, x in found.steps.items() if day <= until]
                if isinstance(found, CubeState)
                else (word, None if option in ignoring else found)
                for word, found in pairs
            ]
            for option, pairs in self.inputs.items()
        }
        return digest(self.settings, inputs)

    def _identity(self, job: Job, option: str, word: str) -> tuple[str, Any]:
        source = catalog.entries("sources").get(word)
        if source is None or Path(word).exists():
            found = cube_at(word) or cube_at(word.rpartition("#")[0]) or file_stamps(word)
            return without_secrets(word), found  # a renewed signature changes nothing
        if source.format == "shapes" or source.leads:  # never revised
            return word, None
        # A map is never revised, and an outlook is out weeks before the first dekad that uses it.
        if source.format in ("map", "terciles"):
            return word, source.model_dump(include={"path", "variable", "units", "fill", "scale"})
        look = _first_look(job, option, source)
        files, awaited, _ = source_files(source, look=look, dry_run=self.dry_run)
        stamps = [file_stamps(str(file.path))[0][1:] for file in files]
        return word, digest(stamps, awaited if self.dry_run else [])


def _first_look(job: Job, option: str, source: catalog.Source) -> Look:
    """A source is downloaded here before its command opens it, so this must read it alike."""
    units, variable, fill = (getattr(job, x, {}) for x in ("units", "variable", "fill"))
    box = getattr(job, "box", None) if option in ("precip", "refet") else None
    own = {"units": units.get(option), "variable": variable.get(option)}
    for_any = {"units": units.get(""), "variable": variable.get("")}
    fills = [*fill.get("", ()), *fill.get(option, ())]

    def look(file: InputFile, ahead: list[Period]) -> list[Need]:
        for told in (own, {key: own[key] or for_any[key] for key in own}):
            with suppress(MissingUnits, AmbiguousVariable):  # which the command may yet settle
                return first_look(source, box, fill=fills, **told)(file, ahead)
        return []

    return look


def _catalog_entries(job: Job) -> list[Any]:
    """The entries that a result depends on, which a user's catalog may have changed."""
    region = catalog.region(name) if (name := getattr(job, "region", None)) else None
    crop = getattr(job, "crop", None) or (region and region.crop)
    built_in = catalog.built_in("legends")
    legends = [x for name, x in catalog.entries("legends").items() if x != built_in.get(name)]
    entries = [region, crop and catalog.crop(crop), *legends]
    return [x.model_dump(exclude={"description"}, exclude_defaults=True) for x in entries if x]
