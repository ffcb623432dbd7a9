"""Simulations of other machines: the system's calls fail here as they do there."""

import errno
import fcntl
import os
import time
from pathlib import Path

import pytest


@pytest.fixture
def without_locks(monkeypatch):
    """Makes locks under a folder fail with an errno, as on NFS or Lustre."""
    flock = fcntl.flock

    def mount(folder, code):
        def refusing(descriptor, operation):
            if Path(f"/proc/self/fd/{descriptor}").readlink().is_relative_to(folder):
                raise OSError(code, os.strerror(code))
            flock(descriptor, operation)

        monkeypatch.setattr(fcntl, "flock", refusing)

    return mount


def windows_error(number, path):
    error = OSError(errno.EINVAL if number == 1314 else errno.EACCES, f"[WinError {number}]")
    error.winerror, error.filename = number, os.fspath(path)
    return error


class Windows:
    """No symbolic links, and no moving or deleting an `open` file, or a folder that holds one."""

    def __init__(self, monkeypatch):
        self.open = set()
        self.scanned = {}  # files that are let go after so many refusals
        for name in ("rename", "replace"):
            monkeypatch.setattr(os, name, self._moving(getattr(os, name)))
        for name in ("unlink", "remove", "rmdir"):
            monkeypatch.setattr(os, name, self._deleting(getattr(os, name)))
        monkeypatch.setattr(os, "symlink", self._symlink)
        monkeypatch.setattr("drycast.io.disk._exchange", lambda *_: False)
        monkeypatch.setattr("drycast.io.disk.sleep", lambda _: time.sleep(0))

    def _held(self):
        return self.open | {path for path, times in self.scanned.items() if times}

    def _refuse(self, path, number):
        for held in self._held():
            if held.is_relative_to(path):
                if held in self.scanned:
                    self.scanned[held] -= 1
                raise windows_error(number if held == path else 5, path)

    def _moving(self, call):
        def move(source, target, **options):
            self._refuse(Path(source).absolute(), 32)
            self._refuse(Path(target).absolute(), 5)
            if os.path.isdir(target):  # noqa: PTH112
                raise windows_error(5, source)
            call(source, target, **options)

        return move

    def _deleting(self, call):
        def delete(path, *, dir_fd=None):
            folder = Path.cwd() if dir_fd is None else Path(f"/proc/self/fd/{dir_fd}").readlink()
            self._refuse(folder / path, 32)
            call(path, dir_fd=dir_fd)

        return delete

    def _symlink(self, target, link, *_, **__):
        raise windows_error(1314, link)


@pytest.fixture
def windows(monkeypatch):
    return Windows(monkeypatch)
