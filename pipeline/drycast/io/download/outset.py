"""Before the bulk of a download: a look at its first file, what lies ahead, and the room for it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from drycast.errors import DrycastError, warn
from drycast.io.download.cache import Publisher
from drycast.io.download.estimates import Estimate
from drycast.io.download.periods import InputFile, Period
from drycast.io.download.room import Need, shortage
from drycast.io.download.transfer import Transfer
from drycast.progress import log

_LONG = 10  # files

# Reads a file, and refuses it if it is unfit. It says what room the work on these periods needs.
Look = Callable[[InputFile, list[Period]], list[Need]]


@dataclass
class Outset:
    """Waits for the publisher's first new file. `ahead` has each lacking period's final file."""

    publisher: Publisher
    ahead: dict[Period, str]
    look: Look | None
    by_year: bool = False  # each year's files are dropped before the next come
    estimate: Estimate = Estimate()  # noqa: RUF009

    def watch(self, candidates: dict[str, InputFile]) -> None:
        self._candidates = candidates
        self.publisher.long = len(self.ahead) >= _LONG
        self.publisher.on_first = self._begin

    def _begin(self, path: str, first: Transfer) -> None:
        publisher, file = self.publisher, self._candidates[path]
        lacking = [x for x, final in self.ahead.items() if final not in publisher.absent]
        if file.preliminary:  # finals that are not out yet have their preliminary files
            lacking = [x for x in self.ahead if file.period and x >= file.period]
        self.estimate = Estimate.of(publisher.source, max(1, len(lacking)), first.size, first.speed)
        if len(lacking) < 2:
            return
        needs = [self._room_in_cache(lacking)]
        if publisher.dry_run:
            if short := shortage(needs):
                warn(short)
            return
        needs += self.look(file, lacking) if self.look else []
        log.info("To download: up to %s.", self.estimate)
        if short := shortage(needs):
            raise DrycastError(short)

    def _room_in_cache(self, lacking: list[Period]) -> Need:
        fix = "put the cache on another disk, with DRYCAST_CACHE (for ingest, --cache)"
        count = len(lacking) - (not self.publisher.dry_run)
        if self.by_year:
            count = min(count, max(Counter(period.first.year for period in lacking).values()))
        elif not self.publisher.source.leads:
            fix += (
                "; or keep one year of downloads at a time, with drycast ingest --drop-downloads "
                "(in a job file's cube, drop_downloads: true)"
            )
        size = count * self.estimate.size / self.estimate.files
        return Need("downloads", self.publisher.folder, size, fix)
