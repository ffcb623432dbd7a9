"""Finding a source's newest file by asking about few, and fetching that one alone."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from drycast.catalog import Source
from drycast.errors import DrycastError
from drycast.io.disk import cache_folder
from drycast.io.download.cache import Publisher
from drycast.io.download.due import as_now_bundled, nothing_found, version_of
from drycast.io.download.periods import InputFile, Period, file_path, is_due, periods, today

_ATTEMPTS = 2


class Newest(NamedTuple):
    file: InputFile
    address: str
    final: Period | None  # of the newest final file; for a forecast, its day of issue


@contextmanager
def newest_file(source: Source) -> Iterator[Newest]:
    """The newest file, straight from the publisher. It is deleted when the block ends."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    with (
        TemporaryDirectory(prefix="check-", dir=cache_folder(), ignore_cleanup_errors=True) as own,
        closing(Publisher(source)) as publisher,
    ):
        if publisher.offline:
            raise DrycastError("A check asks the publisher, so it needs DRYCAST_OFFLINE unset.")
        publisher.attempts = _ATTEMPTS
        publisher.folder = publisher.folder if source.is_local else Path(own)
        path, period, preliminary, final = (_issue if source.leads else _record)(publisher)
        if publisher.update([path]):
            raise nothing_found(publisher, path)
        file = InputFile(publisher.folder / path, preliminary, period)
        yield Newest(file, publisher.address(path), final)


def _record(publisher: Publisher) -> tuple[str, Period, bool, Period | None]:
    source, version = publisher.source, version_of(publisher) or ""
    every = periods(as_now_bundled(publisher))
    if not every:
        raise DrycastError(f"The source begins on {source.first}, so it has no file yet.")
    finals = [file_path(source.path, period, version=version) for period in every]
    if len(every) == 1:
        return finals[0], every[0], False, every[0]
    due = sum(is_due(source, period, today()) for period in every)
    last = _last(lambda n: publisher.exists(finals[n]), len(every), guess=max(0, due - 1))
    final, later = every[last] if last >= 0 else None, every[last + 1 :]
    if (pattern := source.preliminary_path) and later:
        early = [file_path(pattern, period) for period in later]
        found = _last(lambda n: publisher.exists(early[n]), len(later), guess=len(later) - 1)
        if found >= 0:
            return early[found], later[found], True, final
    if final is None:
        raise nothing_found(publisher, finals[max(0, due - 1)])
    return finals[last], final, False, final


def _last(exists: Callable[[int], bool], count: int, guess: int) -> int:
    """The end of an unbroken run of files, or -1: by widening steps from `guess`, then halving."""
    low, high, stride = guess, count, 1
    while not exists(low):
        if low == 0:
            return -1
        low, high, stride = max(0, low - stride), low, 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if exists(middle) else (low, middle)
    return low


def _issue(publisher: Publisher) -> tuple[str, Period, bool, Period | None]:
    source, newest = publisher.source, min(today(), publisher.source.last or today())
    leads = source.leads or 1
    for age in range(leads):
        issue = newest - timedelta(age)
        day = issue + timedelta(leads - 1)  # the last lead is uploaded last
        path = file_path(source.path, Period(day, day), issued=issue)
        if publisher.exists(path):
            return path, Period(day, day), False, Period(issue, issue)
    raise nothing_found(publisher, path)
