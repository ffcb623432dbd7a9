"""Which of a source's files are due: what to ask the publisher for, and what its answers mean."""

import re
from collections.abc import Callable
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from drycast.catalog import Source
from drycast.errors import DrycastError, warn
from drycast.io.download.cache import Publisher
from drycast.io.download.periods import Period, file_path, is_due, periods, today
from drycast.progress import log

_NEWEST = 3  # recent files that are asked about again, in case they were revised
_PATIENCE = 3  # absent finals in a row that mark the end of the final record
_MANY = 100  # files; before asking for more, a sample shows that the address is right
_SAMPLE = 12


class InputFile(NamedTuple):
    path: Path
    preliminary: bool = False
    period: Period | None = None  # what the catalog says that it covers


class SourceFiles(NamedTuple):
    files: list[InputFile]
    fetched: list[str]  # addresses. In a dry run, these are to be fetched, and not among `files`.


def source_files(
    source: Source,
    *,
    years: tuple[int, int] | None = None,
    settled: Callable[[Period], bool] | None = None,
    refresh: bool = False,
    dry_run: bool = False,
) -> SourceFiles:
    """The best file of each period, downloaded if need be: the final, or else the preliminary.

    A period that a cube has `settled` costs no request, even if the cache has been emptied.
    """
    wanted = periods(source, years)
    if not wanted:
        raise DrycastError(
            f"The source runs from {source.first} to {source.last or today()}, so it has nothing "
            "for those years. Choose other years."
        )
    with closing(Publisher(source, dry_run=dry_run)) as publisher:
        version = _version(publisher)
        if version is None:
            return SourceFiles([], [publisher.address(source.version_path or "")])
        finals = {period: file_path(source.path, period, version=version) for period in wanted}
        done = set(filter(settled, wanted)) if settled and not refresh else set()
        _ask_for_finals(publisher, finals, done, refresh)
        paths = {period: path for period, path in finals.items() if publisher.has(path)}
        early = _ask_for_preliminaries(
            publisher, [x for x in wanted if x not in paths and x not in done], refresh
        )
        paths |= early
    _report(publisher, finals, paths.keys() | done, list(early))
    pending = publisher.new if dry_run else set()
    files = [
        InputFile(publisher.folder / path, period in early, period)
        for period, path in sorted(paths.items())
        if path not in pending
    ]
    return SourceFiles(files, [publisher.address(path) for path in sorted(publisher.new)])


def _version(publisher: Publisher) -> str | None:
    """What fills {version}, or None if a dry run would have to download it."""
    path = publisher.source.version_path
    if path is None:
        return ""
    if publisher.update([path]):
        raise _nothing(publisher, path)
    if publisher.dry_run and path in publisher.new:
        return None
    text = (publisher.folder / path).read_text(errors="replace").strip()
    if not re.fullmatch(r"\w[\w.-]{0,40}", text):
        raise DrycastError(
            f"{publisher.address(path)} holds {text[:40]!r}, not a version. Check `version_path`."
        )
    return text


def _ask_for_finals(
    publisher: Publisher, finals: dict[Period, str], done: set[Period], refresh: bool
) -> None:
    source, now = publisher.source, today()
    held = [period for period, path in finals.items() if publisher.has(path)]
    lacking = sorted(finals.keys() - held - done)
    due = [finals[period] for period in lacking if is_due(source, period, now)]
    recent = [finals[period] for period in lacking if not is_due(source, period, now)]

    if refresh:
        again = held
    elif source.span == source.step:
        again = [period for period in held[-_NEWEST:] if not is_due(source, period, now)]
    else:  # a file of several steps grows until its period is over
        again = [x for x in held if not is_due(source, x, publisher.confirmed(finals[x]))]
    for path in publisher.update([finals[period] for period in again])[:1]:
        warn(f"{publisher.address(path)} is no longer there, so the copy in the cache is used.")

    if len(due) > _MANY and not (source.is_local or publisher.offline):
        sample = due[:: len(due) // _SAMPLE]
        if not (held or done) and publisher.update(sample) == sample:
            raise _nothing(publisher, sample[-1])
        due = [path for path in due if not publisher.has(path)]
        if publisher.dry_run:  # asking about each would take as long as fetching it
            publisher.new.update(due)
            due = []
    publisher.update(due)

    if not source.preliminary_path:
        publisher.update(recent)
        return
    misses = 0  # finals lag by up to months, and what follows the last one is not worth asking
    for path in recent:
        misses = misses + 1 if publisher.update([path]) else 0
        if misses == _PATIENCE:
            break


def _ask_for_preliminaries(
    publisher: Publisher, lacking: list[Period], refresh: bool
) -> dict[Period, str]:
    pattern = publisher.source.preliminary_path
    paths = {period: file_path(pattern, period) for period in lacking} if pattern else {}
    held = [path for path in paths.values() if publisher.has(path)]
    trusted = set() if refresh else set(held[:-_NEWEST])
    publisher.update([path for path in paths.values() if path not in trusted])
    return {period: path for period, path in paths.items() if publisher.has(path)}


def _report(
    publisher: Publisher, finals: dict[Period, str], found: set[Period], early: list[Period]
) -> None:
    """Say what is lacking at either end. Holes are reported with the cube."""
    source, wanted = publisher.source, list(finals)
    if not found:
        raise _nothing(publisher, finals[wanted[0]])
    if wanted[0] not in found:
        warn(
            f"Nothing was found before {min(found).first}, although the source begins earlier: "
            f"{_lacks(publisher, finals[wanted[0]])}."
        )
    after = wanted[wanted.index(max(found)) + 1 :]
    if overdue := [period for period in (*early, *after) if is_due(source, period, today())]:
        warn(
            f"Final data are overdue for {len(overdue)} {source.span}(s) from {overdue[0].first}: "
            f"{_lacks(publisher, finals[overdue[0]])}."
        )
    elif after:
        state = "Not in the cache" if publisher.offline else "Not published yet"
        log.info("%s: from %s", state, after[0].first)


def _lacks(publisher: Publisher, path: str) -> str:
    if publisher.offline:
        return f"this run is offline, and the cache lacks {publisher.folder / path}"
    return f"{publisher.address(path)} does not exist"


def _nothing(publisher: Publisher, path: str) -> DrycastError:
    fix = (
        "Run once with a network, or check DRYCAST_CACHE (for ingest, --cache)"
        if publisher.offline
        else "Choose years that are published; or, if the files have moved, correct `base` and "
        "`path` in a catalog file"
    )
    return DrycastError(f"No file of the source was found: {_lacks(publisher, path)}. {fix}.")


def forecast_files(source: Source, issued: date) -> tuple[date, list[InputFile]]:
    """The newest whole issue of a forecast that came out by `issued`, and its files."""
    leads, newest = source.leads or 1, min(issued, today())
    with closing(Publisher(source)) as publisher:
        for issue in (newest - timedelta(age) for age in range(leads)):
            days = [issue + timedelta(lead) for lead in range(leads)]
            paths = [file_path(source.path, Period(day, day), issued=issue) for day in days]
            lacking = [path for path in paths if not publisher.has(path)]
            # The last lead is uploaded last, so one request tells whether the issue is out.
            if publisher.update(lacking[-1:]) or publisher.update(lacking[:-1]):
                continue
            if issue + timedelta(source.delay) < newest:
                warn(f"The newest whole forecast by {newest} was issued as long ago as {issue}.")
            files = zip(paths, days, strict=True)
            return issue, [InputFile(publisher.folder / x, False, Period(d, d)) for x, d in files]
    raise DrycastError(
        f"No whole forecast was issued in the {leads} days to {newest}: "
        f"{_lacks(publisher, lacking[-1])}. Choose another date, or do without the forecast."
    )


def static_file(source: Source) -> Path:
    """The one file of a source that is never revised, so that later runs need no network."""
    with closing(Publisher(source)) as publisher:
        if not publisher.has(source.path) and publisher.update([source.path]):
            raise _nothing(publisher, source.path)
    return publisher.folder / source.path
