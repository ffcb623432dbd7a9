"""The rule for all that publishes: nothing of the user's is destroyed.

drycast never replaces or removes one of the command's inputs, a file that it did not write or that
has changed since, or a store of another kind or quantity. It asks before computing, and again
before publishing.
"""

import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from drycast.errors import DrycastError, first_few, warn
from drycast.io.disk import move, surviving
from drycast.io.store.contents import Content, store_files
from drycast.io.store.manifest import Manifest, Mark, listed_names, read_manifest
from drycast.io.store.plan import Plan
from drycast.io.store.reading import store_attrs

# Path() leaves one slash of s3://. A single letter is a Windows drive.
_URL = re.compile(r"[a-z][a-z0-9+.:-]+:([/\\]|$)", re.IGNORECASE)
_ELSEWHERE = "choose another output (--out)"


@dataclass(frozen=True)
class _Command:
    inputs: Callable[[], list[Path]] = list
    outputs: tuple[Path, ...] = ()
    unattended: bool = False


_NO_COMMAND = _Command()
_COMMAND: ContextVar[_Command] = ContextVar("command")


@contextmanager
def guarding(
    inputs: Callable[[], Iterable[Path]] = list,
    outputs: Iterable[Path] = (),
    *,
    unattended: bool = False,
) -> Iterator[None]:
    """Tell the rule about a command: what it reads, and the stores and logs that it writes.

    Nobody is there to move an edited file out of the way of an `unattended` command, so it sets
    the file aside itself.
    """
    outer = _COMMAND.get(_NO_COMMAND)
    read = cache(lambda: [*outer.inputs(), *(path.resolve() for path in inputs())])
    written = *outer.outputs, *(path.resolve() for path in outputs)
    token = _COMMAND.set(_Command(read, written, unattended or outer.unattended))
    try:
        yield
    finally:
        _COMMAND.reset(token)


def without_outputs(found: list[Path]) -> list[Path]:
    """What a folder or glob holds, less drycast's output among it, unless that is all there is."""
    if len(found) < 2:
        return found
    written = _COMMAND.get(_NO_COMMAND).outputs
    names, real = cache(listed_names), cache(Path.resolve)

    @cache
    def is_output(path: Path) -> bool:
        """A listed name has one part or two, and a glob may reach inside a store."""
        folder = real(path.parent)
        return path != path.parent and (
            folder / path.name in written
            or path.name in names(folder)
            or f"{folder.name}/{path.name}" in names(folder.parent)
            or is_output(folder)
        )

    return [path for path in found if not is_output(path)] or found


def require_local(path: str | os.PathLike[str]) -> None:
    if url := _URL.match(os.fspath(path)):
        shown = re.sub(r":/*$", "://", url[0]) + os.fspath(path)[url.end() :].lstrip("/")
        raise DrycastError(
            f"{shown} is an address, but drycast writes only to a disk. "
            "Give a local path, and upload the output afterwards."
        )


def require_folder(path: Path) -> None:
    """Refuse a place where a folder of output cannot be."""
    require_local(path)
    for place in (path.resolve(), *path.resolve().parents):
        if place.is_file():
            raise DrycastError(f"{place} is a file, but a folder is needed. Choose another --out.")
        if (place / "zarr.json").is_file() or (place / ".zgroup").is_file():
            raise DrycastError(
                f"{place} is a Zarr store, which must hold nothing else. "
                "Choose an output (--out) outside it."
            )


def require_store_place(path: Path) -> None:
    """Refuse the place of a store for whatever is there, unless that is a store and no input."""
    require_local(path)
    require_folder(path.resolve().parent)
    if path.exists():
        _require_no_input([path])
        if store_attrs(path) is None and not _is_empty_folder(path):
            raise DrycastError(
                f"{path} exists and is not a drycast store. Move it, or {_ELSEWHERE}."
            )


def require_same_content(path: Path, new: Content) -> None:
    """Refuse to put `new` in the place of a store that holds something else, or a user's files."""
    require_store_place(path)
    if store_attrs(path) is None:
        return
    old = Content.at(surviving(path))
    if old.what != new.what:
        raise DrycastError(
            f"{path} holds {old.what}, which {new.what} would replace. Choose another name for "
            "the output (--out), or delete that store if you no longer need it."
        )
    if old.ingested and not new.ingested:
        raise DrycastError(
            f"{path} was made by drycast ingest, and its data would be lost. Choose another name "
            "for the output (--out), or delete that store if you no longer need it."
        )
    if old.named and new.named and old.named != new.named:
        raise DrycastError(
            f"By the names of their files, {path} holds {old.named} and the input {new.named}. "
            "Choose another name for the output (--out), or rename the input if it misleads."
        )
    if foreign := store_files(surviving(path)).foreign:
        if not _COMMAND.get(_NO_COMMAND).unattended:
            raise _inside_a_store(path, foreign)
        _move_out(path, foreign)


class Occupants:
    """What is in an output folder, and which of it a product may replace."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.folder, self.plan = folder, plan
        self.manifest: Manifest = read_manifest(folder)
        self._mark = cache(lambda name: Mark.of(folder / name))

    def require_room(self, names: Iterable[str] | None = None) -> list[str]:
        """Refuse if writing `names`, by default all that are planned, would destroy anything.

        Returns those that must be set aside first.
        """
        require_folder(self.folder)
        for name in self.plan.subfolders:
            require_folder(self.folder / name)
        names = self.plan.present_in(self.folder) if names is None else names
        taken = [name for name in names if os.path.lexists(self.folder / name)]
        _require_no_input([self.folder / name for name in taken])
        touched = [name for name in taken if not self.is_disposable(name)]
        if foreign := [name for name in touched if not self._owners(name)]:
            raise self._refusal(foreign, "drycast has no record of writing")
        for name in taken:
            self._require_own_store(name)
        # A file that is only in doubt is no reason to stop anyone.
        edited = [name for name in touched if self._marks(name)]
        if edited and not _COMMAND.get(_NO_COMMAND).unattended:
            first = self.folder / edited[0]
            if store_attrs(first) and (inside := store_files(first).foreign):
                raise _inside_a_store(first, inside)
            raise self._refusal(edited, "someone has changed since drycast wrote")
        return touched

    def is_disposable(self, name: str) -> bool:
        """Whether `name` holds nothing but what drycast wrote."""
        path = self.folder / name
        if path.is_symlink() or not path.exists():
            return False
        if path.is_dir() and store_files(path).foreign:
            return False
        if _is_empty_folder(path) or self.plan.recognises(path):
            return True
        return any(mark.fits(self._mark(name)) for mark in self._marks(name))

    def stale(self, names: Iterable[str]) -> list[str]:
        """The product's earlier files that `names` leave behind, and that nobody else needs."""
        planned = self.plan.present_in(self.folder)
        recognised = [name for name in planned if self.plan.recognises(self.folder / name)]
        earlier = {*self.manifest.get(self.plan.product, ()), *recognised} - set(names)
        return [
            name
            for name in sorted(earlier)
            if self._owners(name) <= {self.plan.product}
            and self.is_disposable(name)
            and not _input_within([self.folder / name])
        ]

    def set_aside(self, name: str) -> None:
        path = self.folder / name
        move(path, kept := _free_name(path))
        warn(f"{name} may have been changed since drycast wrote it, so it is kept as {kept.name}.")

    def _owners(self, name: str) -> set[str]:
        return {product for product, names in self.manifest.items() if name in names}

    def _marks(self, name: str) -> list[Mark]:
        return [mark for names in self.manifest.values() for mark in names.get(name, ())]

    def _require_own_store(self, name: str) -> None:
        """Products may share a folder, and its report, but a store is its product's result."""
        path, owners = self.folder / name, self._owners(name)
        if not store_attrs(path) or name in self.plan.shared or self.plan.recognises(path):
            return
        if owners and self.plan.product not in owners:
            raise DrycastError(
                f"{path} belongs to another product ({', '.join(sorted(owners))}), and "
                f"{self.plan.product} writes a different {name}. Move it, or {_ELSEWHERE}."
            )

    def _refusal(self, names: list[str], which: str) -> DrycastError:
        them = "them" if len(names) > 1 else "it"
        return DrycastError(
            f"The output would replace {first_few(self.folder / name for name in names)}, "
            f"and {which} {them}. Rename or move {them}, or {_ELSEWHERE}."
        )


def _input_within(paths: list[Path]) -> Path | None:
    if not paths:
        return None
    real = {str(path.resolve()) for path in paths}
    inside = tuple(name + os.sep for name in real)
    inputs = _COMMAND.get(_NO_COMMAND).inputs()
    return next((x for x in inputs if str(x) in real or str(x).startswith(inside)), None)


def _require_no_input(paths: list[Path]) -> None:
    if found := _input_within(paths):
        raise DrycastError(
            f"{found} is an input, and the output would replace it. Move it, or {_ELSEWHERE}."
        )


def _inside_a_store(store: Path, foreign: list[Path]) -> DrycastError:
    names = first_few(file.relative_to(surviving(store)) for file in foreign)
    return DrycastError(
        f"{store} holds files that drycast did not write ({names}), and a store is replaced "
        f"whole. Move them out of it, or {_ELSEWHERE}."
    )


def _move_out(store: Path, foreign: list[Path]) -> None:
    kept = _free_name(store.with_name(store.stem))
    for file in foreign:
        place = kept / file.relative_to(surviving(store))
        place.parent.mkdir(parents=True, exist_ok=True)
        move(file, place)
    warn(f"{store.name} held files that drycast did not write. They are kept in {kept}.")


def _free_name(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.kept-{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def _is_empty_folder(path: Path) -> bool:
    return path.is_dir() and not any(path.iterdir())
