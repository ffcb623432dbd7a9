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
from drycast.io.download.estimates import Estimate, estimate
from drycast.io.download.outset import Look, Outset
from drycast.io.download.periods import (
    InputFile,
    Period,
    file_path,
    is_bundle,
    is_due,
    periods,
    today,
)
from drycast.progress import log

_NEWEST = 3  # recent files that are asked about again, in case they were revised
_PATIENCE = 3  # absent finals in a row that mark the end of the final record
_MANY = 100  # files; before asking for more, a sample shows that the address is right
_SAMPLE = 12


class SourceFiles(NamedTuple):
    files: list[InputFile]
    fetched: list[str]  # addresses. In a dry run, these are to be fetched, and not among `files`.
    estimate: Estimate = Estimate()


class Destination(NamedTuple):
    """The cube that files are fetched for."""

    path: Path
    settled: Callable[[Period], bool] | None = None  # such periods cost no request
    # Puts a year's files into the cube, and drops them, before the next year's are fetched.
    absorb: Callable[[list[InputFile]], None] | None = None
    first_year: int = 0


def source_files(
    source: Source,
    *,
    years: tuple[int, int] | None = None,
    cube: Destination | None = None,
    look: Look | None = None,
    refresh: bool = False,
    dry_run: bool = False,
) -> SourceFiles:
    """The best file of each period, downloaded if need be: the final, or else the preliminary.

    When several are to be downloaded, `look` sees the first before the rest are asked for.
    """
    wanted = periods(source, years)
    if not wanted:
        raise DrycastError(
            f"The source runs from {source.first} to {source.last or today()}, so it has nothing "
            "for those years. Choose other years."
        )
    settled, user = (cube.settled, str(cube.path)) if cube else (None, "")
    with closing(Publisher(source, dry_run=dry_run, user=user)) as publisher:
        version = version_of(publisher)
        if version is None:
            return SourceFiles([], [publisher.address(source.version_path or "")], estimate(source))
        if source.bundles and not is_bundle(wanted[-1]):
            wanted = periods(as_now_bundled(publisher), years)
        finals = {period: file_path(source.path, period, version=version) for period in wanted}
        done = set(filter(settled, wanted)) if settled and not refresh else set()
        outset = _set_out(publisher, finals, done, look, by_year=bool(cube and cube.absorb))
        _ask_for_finals(publisher, finals, done, refresh, cube)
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
    fetched = [publisher.address(path) for path in sorted(publisher.new)]
    return SourceFiles(files, fetched, outset.estimate or Estimate.of(source, len(fetched)))


def as_now_bundled(publisher: Publisher) -> Source:
    """The source with its newest bundle, since a publisher replaces each year's months by one."""
    source = publisher.source
    if not source.bundles:
        return source
    for year in range(today().year - 1, source.bundles.until, -1):
        bundles = source.bundles.model_copy(update={"until": year})
        later = source.model_copy(update={"bundles": bundles})
        path = file_path(source.path, periods(later, (year, year))[0])
        if publisher.has(path) or (not publisher.offline and publisher.exists(path)):
            return later
    return source


def _set_out(
    publisher: Publisher,
    finals: dict[Period, str],
    done: set[Period],
    look: Look | None,
    *,
    by_year: bool,
) -> Outset:
    """Claim the files that the cache holds, and watch for the first that it lacks."""
    pattern = publisher.source.preliminary_path
    unsettled = {period: path for period, path in finals.items() if period not in done}
    files = {path: InputFile(publisher.folder / path, False, x) for x, path in unsettled.items()}
    for period in unsettled if pattern else ():
        path = file_path(pattern or "", period)
        files[path] = InputFile(publisher.folder / path, True, period)
    held = {path: file for path, file in files.items() if publisher.has(path)}
    publisher.claim(held)
    covered = {file.period for file in held.values()}
    ahead = {period: path for period, path in unsettled.items() if period not in covered}
    outset = Outset(publisher, ahead, look, by_year)
    # A file that was refused before is refused again without a request.
    resumed = len(ahead) > len(held) > 0 and not done
    if look and resumed and publisher.is_remote and not publisher.dry_run:
        look(next(iter(held.values())), list(ahead))
    outset.watch(files)
    return outset


def version_of(publisher: Publisher) -> str | None:
    """What fills {version}, or None if a dry run would have to download it."""
    path = publisher.source.version_path
    if path is None:
        return ""
    if publisher.update([path]):
        raise nothing_found(publisher, path)
    if publisher.dry_run and path in publisher.new:
        return None
    text = (publisher.folder / path).read_text("utf-8", errors="replace").strip()
    if not re.fullmatch(r"\w[\w.-]{0,40}", text):
        raise DrycastError(
            f"{publisher.address(path)} holds {text[:40]!r}, not a version. Check `version_path`."
        )
    return text


def _ask_for_finals(
    publisher: Publisher,
    finals: dict[Period, str],
    done: set[Period],
    refresh: bool,
    cube: Destination | None,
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

    if len(due) > _MANY and publisher.is_remote:
        sample = due[:: len(due) // _SAMPLE]
        if all(publisher.update([path]) for path in sample) and not (held or done):
            raise nothing_found(publisher, sample[-1])
        if publisher.dry_run:  # asking about each would take as long as fetching it
            publisher.new.update(set(due) - publisher.absent)
    if cube and cube.absorb and due and publisher.is_remote and not publisher.dry_run:
        _year_by_year(publisher, finals, done, cube)
        due = [finals[x] for x in lacking if is_due(source, x, now) and x not in done]
    publisher.update([path for path in due if not publisher.has(path)])

    if not source.preliminary_path:
        publisher.update(recent)
        return
    misses = 0  # finals lag by up to months, and what follows the last one is not worth asking
    for path in recent:
        misses = misses + 1 if publisher.update([path]) else 0
        if misses == _PATIENCE:
            break


def _year_by_year(
    publisher: Publisher, finals: dict[Period, str], done: set[Period], cube: Destination
) -> None:
    """Fetch and absorb the files that are due. Those that are dropped join `done`."""
    years: dict[int, dict[Period, str]] = {}
    for period, path in finals.items():
        if period not in done and is_due(publisher.source, period, today()):
            years.setdefault(period.first.year, {})[period] = path
    # Outward from the cube's first year, so that it never has a gap.
    for year in sorted(years, key=lambda year: abs(year - cube.first_year)):
        publisher.update([path for path in years[year].values() if not publisher.has(path)])
        came = {period: path for period, path in years[year].items() if publisher.has(path)}
        if came and cube.absorb:
            cube.absorb([InputFile(publisher.folder / path, False, x) for x, path in came.items()])
        done.update(period for period, path in came.items() if not publisher.has(path))


def drop_files(source: Source, cube: Path, spent: Callable[[Period], bool]) -> list[Path]:
    """Delete the downloads of `spent` periods that were fetched for `cube` and serve no other."""
    if source.is_local or source.version_path:
        return []
    publisher = Publisher(source, user=str(cube))
    patterns = [pattern for pattern in (source.path, source.preliminary_path) if pattern]
    paths = [(x, file_path(pattern, x)) for x in periods(source) for pattern in patterns]
    held = [path for period, path in paths if publisher.has(path) and spent(period)]
    return [publisher.folder / path for path in held if publisher.release(path)]


def still_to_fetch(source: Source, years: tuple[int, int] | None = None) -> Estimate:
    """What reading a source would download. A forecast is counted as a new issue."""
    publisher = Publisher(source, dry_run=True)
    if not publisher.is_remote:
        return Estimate()
    if source.leads:
        return estimate(source)
    if source.format in ("shapes", "map"):
        return Estimate() if publisher.has(source.path) else estimate(source)
    return source_files(source, years=years, dry_run=True).estimate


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
        raise nothing_found(publisher, finals[wanted[0]])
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


def nothing_found(publisher: Publisher, path: str) -> DrycastError:
    fix = (
        "Run once with a network, or check DRYCAST_CACHE (for ingest, --cache)"
        if publisher.offline
        else "Choose years that are published; or, if the files have moved, correct `base` and "
        "`path` in a catalog file"
    )
    return DrycastError(f"No file of the source was found: {_lacks(publisher, path)}. {fix}.")


def forecast_files(
    source: Source, issued: date, look: Look | None = None
) -> tuple[date, list[InputFile]]:
    """The newest whole issue of a forecast that came out by `issued`, and its files."""
    leads, newest = source.leads or 1, min(issued, today())
    with closing(Publisher(source)) as publisher:
        for issue in (newest - timedelta(age) for age in range(leads)):
            days = [issue + timedelta(lead) for lead in range(leads)]
            paths = [file_path(source.path, Period(day, day), issued=issue) for day in days]
            files = {
                path: InputFile(publisher.folder / path, False, Period(day, day))
                for path, day in zip(paths, days, strict=True)
            }
            lacking = [path for path in paths if not publisher.has(path)]
            ahead = {Period(d, d): x for x, d in zip(paths, days, strict=True) if x in lacking}
            Outset(publisher, ahead, look).watch(files)
            # The last lead is uploaded last, so one request tells whether the issue is out.
            if publisher.update(lacking[-1:]) or publisher.update(lacking[:-1]):
                continue
            if issue + timedelta(source.delay) < newest:
                warn(f"The newest whole forecast by {newest} was issued as long ago as {issue}.")
            return issue, list(files.values())
    raise DrycastError(
        f"No whole forecast was issued in the {leads} days to {newest}: "
        f"{_lacks(publisher, lacking[-1])}. Choose another date, or do without the forecast."
    )


def static_file(source: Source) -> Path:
    """The one file of a source that is never revised, so that later runs need no network."""
    with closing(Publisher(source)) as publisher:
        if not publisher.has(source.path) and publisher.update([source.path]):
            raise nothing_found(publisher, source.path)
    return publisher.folder / source.path
