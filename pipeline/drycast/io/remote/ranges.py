"""A remote file as an open file, which fetches only the bytes that are read."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from drycast.errors import DrycastError
from drycast.io.remote.address import Remote
from drycast.io.remote.copies import copied

BLOCK = 2**15  # bytes. Headers are read a few bytes at a time, and again by every task.


class RangeFile(io.RawIOBase):
    """A `quiet` one keeps a failure to itself and reads nothing more, for callers written in C."""

    def __init__(self, file: Remote, *, quiet: bool = False) -> None:
        self.file, self.size, self.quiet = file, file.stat().st_size, quiet
        self.position = 0
        self.failure: DrycastError | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self.position = (0, self.position, self.size)[whence] + offset
        return self.position

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        try:
            content = b"" if self.failure else self._near(self.position, len(target))
        except DrycastError as error:
            content, self.failure = b"", error
        if self.failure and not self.quiet:
            raise self.failure
        target[: len(content)] = content
        self.position += len(content)
        return len(content)

    def _near(self, start: int, count: int) -> bytes:
        end = min(start + count, self.size)
        if end <= start:
            return b""
        if count > BLOCK:
            return self.between(start, end)
        numbers = range(start // BLOCK, (end - 1) // BLOCK + 1)
        blocks = b"".join(_block(self.file, self.file.stat().edition, n) for n in numbers)
        return blocks[start % BLOCK :][: end - start]

    def between(self, start: int, end: int) -> bytes:
        """Exactly these bytes. Several threads may ask at once."""
        try:
            return _between(self.file, start, end)
        except DrycastError as error:
            self.failure = error
            raise


def _between(file: Remote, start: int, end: int) -> bytes:
    if not file.stat().ranges:
        with copied(file).open("rb") as copy:
            copy.seek(start)
            return copy.read(end - start)
    content = file.read_range(start, end)
    if content is None or len(content) != end - start:
        raise file.changed()
    return content


@lru_cache(2**26 // BLOCK)
def _block(file: Remote, edition: str, number: int) -> bytes:
    return _between(file, number * BLOCK, min((number + 1) * BLOCK, file.stat().st_size))


@contextmanager
def reading_ranges(file: Remote) -> Iterator[list[RangeFile]]:
    """A list in which to note what is opened of `file` and its sidecars.

    The block fails if a request did, whatever a library made of that, or if the file has changed.
    """
    opened: list[RangeFile] = []
    try:
        yield opened
    except Exception:
        _require_sound(file, opened)  # the likelier cause
        raise
    _require_sound(file, opened)


def _require_sound(file: Remote, opened: list[RangeFile]) -> None:
    try:
        for one in opened:
            if one.failure:
                raise one.failure
        file.require_unchanged()
    except DrycastError:
        _block.cache_clear()  # it may hold pieces of another edition
        raise
