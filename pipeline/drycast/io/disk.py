"""Changing files so that a reader, or a kill, meets the old state or the new and never a mix."""

import ctypes
import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from drycast.errors import DrycastError

_AT_CWD, _RENAME_EXCHANGE = -100, 2


class Busy(DrycastError):
    """Another process is writing the same output."""


def beside(path: Path, purpose: str) -> Path:
    """A hidden neighbour of `path`, on the same file system."""
    return path.with_name(f".{path.name}.{purpose}")


@contextmanager
def sole_writer(path: Path, lock_file: Path | None = None) -> Iterator[None]:
    """Refuse other writers of `path`. The system frees the lock if this process dies."""
    lock_file = lock_file or beside(path, "lock")
    lock_file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(lock_file, timeout=0, is_singleton=False)
    try:
        lock.acquire()
    except Timeout:
        raise Busy(
            f"Another drycast run is writing {path}. Wait for it to end, or write elsewhere."
        ) from None
    try:
        recover(path)
        for purpose in ("ready", "old"):  # what a killed `replace` left
            shutil.rmtree(beside(path, purpose), ignore_errors=True)
        yield
    finally:
        with suppress(OSError):  # safe while held: filelock retries if it gets a stale one
            lock_file.unlink()
        lock.release()


def is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _exchange(a: Path, b: Path) -> bool:
    """Swap two paths in one step, where the system and the file system can."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            paths = _AT_CWD, os.fsencode(a), _AT_CWD, os.fsencode(b)
            return bool(ctypes.CDLL(None).renameat2(*paths, _RENAME_EXCHANGE) == 0)
    return False


def replace(new: Path, path: Path) -> None:
    """Put the file or folder `new` in the place of `path`."""
    if not path.is_dir():
        new.replace(path)
        return
    # The old folder never sits under the name of unfinished work, where it could be resumed.
    ready, old = beside(path, "ready"), beside(path, "old")
    for leftover in (ready, old):
        shutil.rmtree(leftover, ignore_errors=True)
    new.rename(ready)
    if not _exchange(ready, path):
        path.rename(old)  # a kill between these two lines is undone by `recover`
        ready.rename(path)
    for leftover in (ready, old):
        shutil.rmtree(leftover, ignore_errors=True)


def surviving(path: Path) -> Path:
    """`path`, or the old folder if a writer was killed between moving it out and the new in."""
    old = beside(path, "old") if path.name else path
    return old if not path.exists() and old.is_dir() else path


def recover(path: Path) -> None:
    if surviving(path) != path:
        surviving(path).rename(path)


def cache_folder() -> Path:
    """`DRYCAST_CACHE`, or else the user's cache folder. It may not exist yet."""
    chosen = os.environ.get("DRYCAST_CACHE")
    return (
        Path(chosen).expanduser().absolute() if chosen else platformdirs.user_cache_path("drycast")
    )
