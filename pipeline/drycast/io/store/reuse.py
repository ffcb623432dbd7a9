"""Taking over a store that an earlier run made from the same things, in place of computing it."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from dask.base import tokenize

import drycast
import drycast_kernels
from drycast.io.disk import remove
from drycast.io.store.chunks import link_or_copy
from drycast.io.store.manifest import Mark, read_manifest
from drycast.io.store.reading import open_store, store_attrs

_MADE_FROM = "made_from"


def made_from(*things: object) -> dict[str, str]:
    """The attribute by which a store is known again. Any upgrade of drycast changes it."""
    packages = (Path(str(x.__file__)).parent for x in (drycast, drycast_kernels))
    files = (file.stat() for folder in packages for file in sorted(folder.rglob("*.py")))
    return {_MADE_FROM: tokenize(things, [(x.st_size, x.st_mtime_ns) for x in files])}


def adopt(path: Path, attrs: dict[str, str], folders: Iterable[Path]) -> bool:
    """Put at `path` its namesake from an output folder, if one has these `attrs` and is sound."""
    for folder in folders:
        old = folder / path.name
        with suppress(OSError, ValueError):  # it is damaged, or has gone
            if attrs.items() <= (store_attrs(old) or {}).items() and _is_as_written(old):
                remove(path)
                shutil.copytree(old, path, copy_function=link_or_copy)
                return True
    return False


def _is_as_written(store: Path) -> bool:
    listed = (x.get(store.name, []) for x in read_manifest(store.parent).values())
    if [Mark.of(store)] not in listed:
        return False
    open_store(store).isnull().any().compute()  # which tests every chunk's checksum
    return True
