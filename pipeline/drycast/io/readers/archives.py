"""Unpacking .gz, .zip and .tar files into the cache, within limits."""

import gzip
import hashlib
import lzma
import re
import tarfile
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from drycast.errors import DrycastError
from drycast.io.disk import InUse, allowed_name, cache_folder, discard, move, remove
from drycast.io.readers import limits
from drycast.io.readers.kinds import ARCHIVES, damaged, data_files, is_data, kind_of

_KEPT_FROM_BYTES = 128 * 2**20
_KEPT_FROM_FILES = 5
_ABANDONED_AFTER = 24 * 3600  # seconds
_BROKEN = (
    EOFError,
    RuntimeError,  # a password, or a compression method that Python lacks
    UnicodeError,
    gzip.BadGzipFile,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
    zlib.error,
)


@contextmanager
def unpacked(path: Path, *, keep: bool = False) -> Iterator[Path]:
    """A folder with the contents of an archive. It is deleted afterwards.

    With `keep`, an archive that is costly to unpack stays in the cache for later reads.
    """
    status = path.stat()
    home = _home(path)
    kept = home / f"{status.st_size}-{status.st_mtime_ns}"
    if kept.is_dir():
        yield kept
        return
    with _scratch(home.parent, path.name) as scratch:
        folder = scratch / "files"
        size = _unpack(path, folder, path.name)
        if keep and (size >= _KEPT_FROM_BYTES or len(data_files(folder)) >= _KEPT_FROM_FILES):
            _keep(folder, kept)
            folder = kept if kept.is_dir() else folder
        yield folder


def _home(path: Path) -> Path:
    return cache_folder() / "unpacked" / hashlib.sha256(bytes(path)).hexdigest()[:24]


def forget_unpacked(path: Path) -> None:
    """Delete what was kept of an archive."""
    discard(_home(path))


def members(folder: Path) -> list[str]:
    """The names of the data files in an unpacked archive."""
    return [file.relative_to(folder).as_posix() for file in data_files(folder)]


@contextmanager
def _scratch(parent: Path, label: str) -> Iterator[Path]:
    try:
        parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix="scratch-", dir=parent))
    except OSError as error:
        raise _no_room(label, error) from error
    try:
        yield scratch
    finally:
        discard(scratch)


def _no_room(label: str, error: OSError) -> DrycastError:
    return DrycastError(
        f"Cannot unpack {label} into {cache_folder()}: {error.strerror or error}. Check the "
        "archive, free some space, or set DRYCAST_CACHE to a folder that you can write to."
    )


def _keep(folder: Path, kept: Path) -> None:
    """Move `folder` into place, clearing away earlier versions and what killed runs left."""
    kept.parent.mkdir(exist_ok=True)
    for old in set(kept.parent.iterdir()) - {kept}:
        discard(old)
    for scratch in kept.parents[1].glob("scratch-*"):
        with suppress(OSError):
            if time.time() - scratch.stat().st_mtime > _ABANDONED_AFTER:
                discard(scratch)
    with suppress(InUse, OSError):  # another process got there first, or is looking inside
        move(folder, kept)


def _unpack(path: Path, folder: Path, label: str, depth: int = 1) -> int:
    """Unpack `path`, and the archives in it, into `folder`. Returns the bytes written."""
    if depth > limits.MOST_WRAPPINGS:
        raise DrycastError(f"{label} holds archives within archives. Unpack it yourself.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        files, size = _extract(path, folder, label)
    except _BROKEN as error:
        raise damaged(label, error) from error
    except OSError as error:
        raise _no_room(label, error) from error
    for file in files:
        wrapped = len(files) == 1 or file.suffix.lower() in (".gz", ".tgz", ".zip", ".tar")
        if wrapped and is_data(file) and kind_of(file, label) in ARCHIVES:
            inner = Path(tempfile.mkdtemp(prefix=".", dir=folder)) / file.name
            move(file, inner)
            size += _unpack(inner, file.parent, label, depth + 1)
            remove(inner.parent)
            _check_size(size, 2 * path.stat().st_size, label)  # a .tar.gz is written twice
    return size


def _extract(path: Path, folder: Path, label: str) -> tuple[list[Path], int]:
    files: dict[Path, None] = {}
    size = 0
    with path.open("rb") as packed:
        for count, (name, member) in enumerate(_streams(path, packed, label)):
            if count >= limits.MOST_MEMBERS:
                raise DrycastError(
                    f"{label} holds more files than the limit of {limits.MOST_MEMBERS:,}. Split it."
                )
            # Only plain names survive, and no links are made, so nothing lands outside `folder`.
            parts = [part for part in re.split(r"[/\\:\0]", name) if part.strip(". ")]
            target = folder.joinpath(*map(allowed_name, parts or ["data"]))
            target.parent.mkdir(parents=True, exist_ok=True)
            if target in files:
                raise DrycastError(f"{label} holds {name} twice. Remove one.")
            with member, target.open("wb") as file:
                while piece := member.read(2**20):
                    size += file.write(piece)
                    _check_size(size, packed.tell(), label)
            files[target] = None
    return list(files), size


def _check_size(size: int, packed: int, label: str) -> None:
    if size > min(limits.MOST_UNPACKED, max(limits.ANY_RATIO_BELOW, limits.MOST_RATIO * packed)):
        raise DrycastError(
            f"{label} unpacks past the limit of {limits.MOST_RATIO} times its own size, or "
            f"{limits.MOST_UNPACKED >> 30} GiB. If you trust it, unpack it yourself."
        )


def _streams(path: Path, packed: IO[bytes], label: str) -> Iterator[tuple[str, Any]]:
    kind = kind_of(path, label)
    if kind == "gzip":
        yield re.sub(r"(?i)\.t?gz$", "", path.name), gzip.GzipFile(fileobj=packed)
    elif kind == "zip":
        with zipfile.ZipFile(packed) as archive:
            for item in archive.infolist():
                if not item.filename.endswith("/"):
                    yield item.filename, archive.open(item)
    else:
        with tarfile.open(fileobj=packed, mode="r:") as tar:
            yield from ((entry.name, tar.extractfile(entry)) for entry in tar if entry.isfile())
