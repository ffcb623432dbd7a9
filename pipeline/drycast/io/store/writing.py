"""Writing a store: plain CF-style Zarr 3 that appears under its name only when whole."""

import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import xarray as xr
import zarr
from dask.base import tokenize

from drycast import __version__
from drycast.cube import TileSums
from drycast.cube.space import with_crs
from drycast.errors import DrycastError, listen_for_notes, warn
from drycast.io.disk import InUse, beside, discard, is_full_disk, remove, replace, sole_writer
from drycast.io.store.blocks import Mask, write_blocks
from drycast.io.store.chunks import Kind, in_blocks, kept_steps, share_chunks
from drycast.io.store.contents import Content
from drycast.io.store.creating import create
from drycast.io.store.guard import require_same_content, require_store_place
from drycast.io.store.ledger import Checksums, Ledger, step_checksums
from drycast.io.store.reading import open_store, store_attrs


def write_store(
    data: xr.Dataset, path: Path, *, kind: Kind = "result", inputs: object = None
) -> None:
    """Compute `data` into a store, block by block, then put it in the place of `path`.

    An interrupted write resumes from its finished blocks if the computation is the same, and so
    is `inputs`: anything that identifies the files behind it.
    """
    with claimed(path) as place:
        content = Content.of(data, kind)

        def check(_: object = None) -> None:
            require_same_content(place, content)

        check()
        write_claimed(data, place, kind=kind, inputs=inputs, check=check)


@contextmanager
def claimed(path: Path) -> Iterator[Path]:
    """The place of a store, resolved, with other writers kept out."""
    require_store_place(path)
    path = path.resolve()
    with sole_writer(path):
        yield path


def write_claimed(
    data: xr.Dataset,
    path: Path,
    *,
    kind: Kind,
    inputs: object,
    ledger: Ledger | None = None,
    unchanged: Mask | None = None,
    moved: int = 0,
    check: Callable[[xr.Dataset], None] | None = None,
    along: Sequence[TileSums] = (),
) -> None:
    """`write_store`, for a caller that has `claimed` the path.

    `unchanged` marks the steps that the cube at `path` holds already, `moved` places earlier.
    Years of them are not computed: the new store takes the old one's files.
    `check` sees the new store before it is put in place, and may refuse it.
    """
    data = in_blocks(with_crs(data), kind)
    fingerprint = tokenize(data, inputs, __version__)
    finished = store_attrs(path) or {}
    if kind == "result" and finished.get("fingerprint") == fingerprint:
        for note in finished.get("warnings", []):
            warn(note)
        return
    partial, kept = beside(path, "partial"), kept_steps(data, path, unchanged, moved)
    stepped = [str(name) for name, x in data.items() if kind == "cube" and x.dims[:1] == ("time",)]
    try:
        begun = store_attrs(partial) or {}
        if begun.get("fingerprint") != fingerprint:
            remove(partial)
            create(data, partial, kind)
            share_chunks(data, path, partial, kept, moved)
            zarr.open_group(partial).attrs["fingerprint"] = fingerprint  # now it can be resumed
        if begun.get("fingerprint") == fingerprint and begun.get("complete"):
            notes = set(begun.get("warnings", []))  # it waits because the old store was in use
            for note in sorted(notes):
                warn(note)
        else:
            label = f"Computing {path.name}"
            with _notes_across_attempts(partial / "notes.txt") as notes:
                sums = write_blocks(
                    data, partial, label=label, skip=kept, summed=stepped, along=along
                )
            if stepped and "step" in data[stepped[0]].attrs:
                ledger = ledger or Ledger.of(data[stepped[0]])
                ledger.checksums = _all_checksums(data[stepped], sums, path, kept, moved)
                ledger.write(partial)
        _finish(partial, data, sorted(notes) if kind == "result" else [])
        if check:
            check(open_store(partial))
    except InUse:
        raise
    except (DrycastError, OSError) as error:
        # Bad input will not get better, and a full disk needs the space.
        if isinstance(error, DrycastError) or is_full_disk(error):
            discard(partial)
        raise
    replace(partial, path)


def _all_checksums(
    data: xr.Dataset, written: Checksums, old: Path, kept: Mask, moved: int
) -> list[int]:
    """Those of the blocks written, with those of variables in memory and of the steps kept."""
    in_memory = (x.values for x in data.values() if not x.chunks)
    sums = sum((step_checksums(values, [0] * values.ndim) for values in in_memory), written)
    before = Ledger.read(old).checksums if kept.any() else []
    return [before[at - moved] if kept[at] else int(own) for at, own in enumerate(sums)]


def _finish(path: Path, data: xr.Dataset, notes: list[str]) -> None:
    seal = f"{next(iter(data.variables))}/written-by-drycast"  # Zarr ignores files in an array
    (path / seal).write_text(json.dumps([str(name) for name in data.variables]))
    ending = {"complete": True, "seal": seal} | ({"warnings": notes} if notes else {})
    zarr.open_group(path, use_consolidated=False).update_attributes(ending)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")
        zarr.consolidate_metadata(path)


@contextmanager
def _notes_across_attempts(file: Path) -> Iterator[set[str]]:
    """Repeat the notes of tiles that an earlier attempt finished, and add new ones to `file`."""
    notes = set(file.read_text(encoding="utf-8").splitlines() if file.exists() else ())
    for note in sorted(notes):
        warn(note)

    def keep(note: str) -> bool:
        if note not in notes:
            notes.add(note)
            with file.open("a", encoding="utf-8") as stream:
                print(note, file=stream)
        return False

    with warnings.catch_warnings():
        listen_for_notes(keep)
        yield notes
    remove(file)
