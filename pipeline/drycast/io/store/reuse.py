"""Taking over a store that an earlier run made from the same things, in place of computing it."""

import shutil
from bisect import bisect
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
from drycast.io.store.ledger import Ledger
from drycast.io.store.manifest import Mark, read_manifest
from drycast.io.store.reading import CheckedArray, store_attrs

_MADE_FROM = "made_from"


def made_from(*things: object) -> dict[str, str]:
    """The attribute by which a store is known again. Any upgrade of drycast changes it."""
    packages = (Path(str(x.__file__)).parent for x in (drycast, drycast_kernels))
    files = (file.stat() for folder in packages for file in sorted(folder.rglob("*.py")))
    return {_MADE_FROM: tokenize(things, [(x.st_size, x.st_mtime_ns) for x in files])}


def cube_until(path: Path, last_day: str) -> object | None:
    """What identifies a cube's values to that day, however it grows. None if nothing does.

    The ledger knows nothing of what another program writes into a store, but the files' times do.
    """
    with suppress(OSError, ValueError, KeyError):
        attrs, ledger = store_attrs(path) or {}, Ledger.read(path)
        steps, sealed = bisect(ledger.dates, last_day), (path / attrs["seal"]).stat().st_mtime_ns
        (about,) = (x for x in path.glob("*/zarr.json") if b'"quantity"' in x.read_bytes())
        array = CheckedArray(path, about.parent.name, attrs["id"])
        times = {chunk: (path / chunk).stat().st_mtime_ns for chunk in array.require_chunks()}
        # An update rewrites the year under way, with new checksums, and links to the others.
        whole_years = array.shape[0] - array.shape[0] % array.chunk_shape[0]
        linked = [times[chunk] for chunk in array.require_chunks(slice(min(steps, whole_years)))]
        if max(times.values()) <= sealed:
            return ledger.dates[0], ledger.step, str([ledger.checksums[:steps], linked])
    return None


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
