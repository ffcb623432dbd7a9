"""Changing files so that a reader, or a kill, meets the old state or the new and never a mix."""

import ctypes
import errno
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from time import sleep

import platformdirs
from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from drycast.errors import DrycastError, first_few
from drycast.progress import log

_AT_CWD, _RENAME_EXCHANGE = -100, 2
_WINDOWS = sys.platform == "win32"
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\0-\x1f]|[. ]$|^(con|prn|aux|nul|com[1-9]|lpt[1-9])(?=\.|$)', re.IGNORECASE
)
# Seconds between tries. A virus scanner or an indexer lets go of a file within moments.
_PAUSES = 0.05, 0.1, 0.2, 0.4, 0.8, 1.6


class Busy(DrycastError):
    """Another process is writing the same output."""


class InUse(DrycastError):
    """Windows will not move or delete a file that is open, nor a folder that holds one.

    The arguments are the paths to close.
    """

    def __str__(self) -> str:
        return (
            f"Cannot replace {first_few(self.args)}. Close whatever has it open, such as Excel, "
            "or else check its permissions. Then rerun: what was computed is kept."
        )


def beside(path: Path, purpose: str) -> Path:
    """A hidden neighbour of `path`, on the same file system."""
    return path.with_name(f".{path.name}.{purpose}")


def allowed_name(name: str) -> str:
    """One part of a path, with whatever this system forbids in it written as in a URL."""

    def quoted(found: re.Match[str]) -> str:
        return f"%{ord(found[0][0]):02X}{found[0][1:]}"

    return _NOT_ON_WINDOWS.sub(quoted, name) if _WINDOWS else name


@contextmanager
def sole_writer(path: Path, lock_file: Path | None = None) -> Iterator[None]:
    """Refuse other writers of `path`. The system frees the lock if this process dies."""
    lock_file = lock_file or beside(path, "lock")
    lock_file.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        if not try_lock(lock_file, stack):
            marker = _marker(lock_file)
            raise Busy(
                f"Another drycast run is writing {path}. Wait for it to end, or write elsewhere."
                + (f" If it was killed, delete {marker}." if marker.exists() else "")
            )
        stack.callback(drop_lock_file, lock_file)
        recover(path)
        for purpose in ("ready", "old"):  # what a killed `replace` left
            discard(beside(path, purpose))
        yield


def try_lock(file: Path, stack: ExitStack) -> bool:
    """Hold a lock until `stack` closes, unless another process has it."""

    def taken(lock: BaseFileLock) -> bool:
        try:
            stack.enter_context(lock.acquire(timeout=0))
        except Timeout:
            return False
        return True

    try:
        return taken(FileLock(file, fallback_to_soft=False))
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        # Only ENOSYS says that no process here can hold a real lock, which a marker would miss.
        if error.errno != errno.ENOSYS:
            raise DrycastError(
                f"The file system of {file.parent} gives no locks ({error.strerror}), and drycast "
                "needs one to keep two runs from writing the same files. Use another disk (--out "
                "for output, DRYCAST_CACHE for downloads), or have this one mounted with locks: "
                "NFS needs its lock service or local_lock=flock, and Lustre the option flock."
            ) from error
    _say_marked()
    return taken(SoftFileLock(_marker(file)))


def drop_lock_file(file: Path) -> None:
    """Delete a lock's file while it is held: filelock tries again if it gets a stale one."""
    if not _WINDOWS:  # there it would not notice, and deletes the file itself on release
        with suppress(OSError):
            file.unlink()


def _marker(lock_file: Path) -> Path:
    return lock_file.with_name(f"{lock_file.name}-marker")


@cache
def _say_marked() -> None:
    log.warning(
        "This file system has no locks, so marker files keep runs apart, and a killed run may "
        "leave one behind. To avoid that, use another disk, or mount Lustre with the option flock."
    )


def is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _exchange(a: Path, b: Path) -> bool:
    """Swap two paths in one step, where the system and the file system can."""
    if sys.platform == "linux":
        with suppress(AttributeError):
            paths = _AT_CWD, os.fsencode(a), _AT_CWD, os.fsencode(b)
            return bool(ctypes.CDLL(None).renameat2(*paths, _RENAME_EXCHANGE) == 0)
    return False


def _patiently(change: Callable[[], object], *paths: Path) -> None:
    """Make a change to `paths`, waiting a little for other programs to let go of them."""
    for pause in (*_PAUSES, None):
        try:
            change()
        except PermissionError as error:
            if pause is None:
                files = [file for path in paths for file in _open_files(path)]
                there = next(filter(os.path.lexists, paths), paths[0])
                raise InUse(*files or [there]) from error
            sleep(pause)
        else:
            return


def _open_files(path: Path) -> list[Path]:
    """Windows names no culprit, but will not even give an open file the name that it has."""
    found = []
    for file in filter(Path.is_file, [path, *path.rglob("*")]):
        try:
            file.rename(file)
        except PermissionError:
            found.append(file)
    return found


def still_open(paths: list[Path]) -> list[Path]:
    """The files at or under `paths` that other programs do not let go of within moments."""
    for pause in _PAUSES:
        if paths := [file for path in paths for file in _open_files(path)]:
            sleep(pause)
    return paths


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder, over a file if there is one."""
    _patiently(lambda: source.replace(target), target, source)


def remove(path: Path) -> None:
    """Delete a file, a link or a folder, if it is there."""
    if path.is_dir() and link_target(path) is None:
        _patiently(lambda: shutil.rmtree(path), path)
    else:
        _patiently(lambda: path.unlink(missing_ok=True), path)


def discard(path: Path) -> None:
    """`remove` a leftover. If it is in use, a later run will."""
    with suppress(InUse, OSError):
        remove(path)


def link_target(path: Path) -> Path | None:
    """Where a symbolic link or a Windows junction points."""
    try:
        return path.readlink()
    except (OSError, ValueError):
        return None


def replace(new: Path, path: Path) -> None:
    """Put the file or folder `new` in the place of `path`. If that fails, both are as they were."""
    if not path.is_dir():
        move(new, path)
        return
    # The old folder never sits under the name of unfinished work, where it could be resumed.
    ready, old = beside(path, "ready"), beside(path, "old")
    for leftover in (ready, old):
        remove(leftover)
    move(new, ready)
    try:
        if not _exchange(ready, path):
            move(path, old)  # a kill between these two lines is undone by `recover`
            move(ready, path)
    except (InUse, OSError):
        recover(path)
        move(ready, new)
        raise
    for leftover in (ready, old):
        discard(leftover)


def surviving(path: Path) -> Path:
    """`path`, or the old folder if a writer was killed between moving it out and the new in."""
    old = beside(path, "old") if path.name else path
    return old if not path.exists() and old.is_dir() else path


def recover(path: Path) -> None:
    if surviving(path) != path:
        move(surviving(path), path)


def cache_folder() -> Path:
    """`DRYCAST_CACHE`, or else the user's cache folder. It may not exist yet."""
    chosen = os.environ.get("DRYCAST_CACHE")
    return (
        Path(chosen).expanduser().absolute() if chosen else platformdirs.user_cache_path("drycast")
    )
