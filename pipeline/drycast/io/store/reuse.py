"""Taking over a store that an earlier run made from the same things, in place of computing it."""

import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import cast

from dask.base import tokenize

import drycast
import drycast_kernels
from drycast.io.disk import remove
from drycast.io.store.chunk_files import ChunkFiles
from drycast.io.store.chunks import link_or_copy
from drycast.io.store.manifest import Mark, read_manifest
from drycast.io.store.reading import store_attrs

_MADE_FROM = "made_from"


def made_from(*things: object) -> dict[str, str]:
    """The attribute by which a store is known again. Any upgrade of drycast changes it."""
    packages = (Path(str(x.__file__)).parent for x in (drycast, drycast_kernels))
    files = (file.stat() for folder in packages for file in sorted(folder.rglob("*.py")))
    return {_MADE_FROM: tokenize(things, [(x.st_size, x.st_mtime_ns) for x in files])}


def find_made(
    name: str, attrs: dict[str, str], folders: Iterable[Path], variables: Sequence[str]
) -> Path | None:
    """The store `name` in one of these output folders, if it has the `attrs` and is sound."""
    for store in (folder / name for folder in folders):
        with suppress(OSError, ValueError, KeyError):  # it is damaged, or has gone
            if attrs.items() <= (store_attrs(store) or {}).items() and _is_unedited(store):
                for variable in variables:
                    cast(ChunkFiles, ChunkFiles.at(store / variable)).verify()
                return store
    return None


def _is_unedited(store: Path) -> bool:
    return [Mark.of(store)] in (x.get(store.name) for x in read_manifest(store.parent).values())


def copy_store(old: Path, new: Path) -> None:
    remove(new)
    shutil.copytree(old, new, copy_function=link_or_copy)
