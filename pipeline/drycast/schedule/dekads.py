"""A monitor's folders, one for each dekad: which are due, and which is the latest."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

from drycast import catalog
from drycast.commands import Monitor
from drycast.cube import is_constant, meanings, time
from drycast.errors import DrycastError
from drycast.io import InUse
from drycast.io.store import open_store, whole_output
from drycast.progress import log
from drycast.schedule.fingerprint import Fingerprint, cube_at
from drycast.schedule.job_file import Step
from drycast.schedule.latest import point_to
from drycast.schedule.record import Record

_YEAR = 36
# Their files are replaced as time goes on, which says nothing about an earlier dekad.
_NEWS = ("forecast", "indices", "models", "terciles", "temperature_terciles")
# In words, because the codes come with Numba, for which an idle run must not wait.
_UNFINISHED = ("in_progress", "yet_to_start")


def _dekad(day: date) -> int:
    return int(time.step_number(day.isoformat(), "dekad"))


def _end(number: int, step: time.Step = "dekad") -> date:
    return date.fromisoformat(time.date_text(time.last_day(number, step)))


class Dekads:
    """Dekads are step numbers here, and their folders are named by their last days."""

    def __init__(
        self,
        step: Step,
        job: Monitor,
        record: Record,
        backfill: tuple[date, date] | None,
        *,
        dry_run: bool,
    ) -> None:
        self.step, self.job, self.record = step, job, record
        self.first, self.last = self._span()
        self.fingerprint = Fingerprint(job, dry_run=dry_run)
        self.window = self.opens, closes = job.window or catalog.region(str(job.region)).window
        self.window_length = (closes - self.opens) % _YEAR + 1
        self.season_length = self.window_length + self._longest_lgp() - 1
        if backfill:
            self.since, last = map(_dekad, backfill)
            self.watched = range(max(self.since, self.first), min(last, self.last) + 1)
            if self.since < self.first or last > self.last:
                ends = _end(self.first), _end(self.last)
                log.warning("%s: there are data only for %s to %s", step.name, *ends)
        else:
            self.watched = range(max(self.first, self.last - _YEAR + 1), self.last + 1)
            self.since = self._since(remember=not dry_run)

    def next_due(self, tried: set[int]) -> int | None:
        """The newest goes first, because it is the one that people wait for."""
        for dekad in reversed(self.watched):
            wanted = self.folder(dekad).exists() or (dekad >= self.since and self.in_season(dekad))
            if wanted and dekad not in tried and not self._is_current(dekad):
                return dekad
        return None

    def in_season(self, dekad: int) -> bool:
        """From the window's opening to the first dekad after it by which no crop is growing.

        With `before_start`, also while the coming season is the nearer one.
        """
        if self.job.before_start and self._is_coming(dekad):
            return True
        opened = dekad - self._elapsed(dekad)
        after_window = range(opened + self.window_length - 1, dekad)
        over = any(self.record.get(f"{self._key(x)}/over") for x in after_window)
        return opened >= self.first and self._elapsed(dekad) < self.season_length and not over

    def make(self, dekad: int, execute: Callable[[Monitor], None]) -> None:
        changes: dict[str, object] = {"as_of": _end(dekad), "out": self.folder(dekad)}
        forecast = self.job.forecast
        if dekad != self.last and forecast and forecast[0] not in catalog.entries("sources"):
            log.warning("The rain forecast is newer than %s, so it is left out.", _end(dekad))
            changes["forecast"] = []
        with self.record.making(self._key(dekad), self._digests(dekad)):
            near = sorted(range(dekad - _YEAR, dekad + _YEAR), key=lambda x: abs(x - dekad))
            execute(self.job.model_copy(update=changes).following([*map(self.folder, near[1:])]))
            self.record.set(f"{self._key(dekad)}/over", not _still_growing(self.folder(dekad)))
        with suppress(InUse):  # the dekad is made; the run tries again at its end, and tells
            self.point_to_latest()

    def folder(self, dekad: int) -> Path:
        return self.step.out / _end(dekad).isoformat()

    def point_to_latest(self) -> None:
        """The newest dekad whose folder is whole is the one."""
        folders = sorted(self.step.out.glob("[0-9]???-??-??"), reverse=True)
        if newest := next(filter(whole_output, folders), None):
            point_to(newest)

    def summary(self) -> str:
        state = "up to date" if any(map(self.in_season, self.watched[-1:])) else "nothing in season"
        return f"{state}; there are data to {_end(self.last)}"

    def _span(self) -> tuple[int, int]:
        """The first and last dekad for which there are both rain and RefET, or a fill for that."""
        firsts, lasts = [], {}
        for option in ("precip", "refet"):
            word = " ".join(getattr(self.job, option))
            if option == "refet" and is_constant(word):
                continue
            if not (cube := cube_at(word)):
                raise DrycastError(
                    f"{option} ({word}) is not a cube, and only a cube tells which dekads have "
                    "changed. List it under `cubes`, and give its name here."
                )
            if option == "refet" and self.job.fill_refet:
                continue  # its steps are in the fingerprint, so a dekad is redone when they come
            end = _end(int(time.step_number(cube.last.isoformat(), cube.step)), cube.step)
            firsts.append(_dekad(min(cube.steps) - timedelta(1)) + 1)
            lasts[option] = _dekad(end + timedelta(1)) - 1
        behind = min(lasts, key=lasts.__getitem__)
        if max(firsts) > lasts[behind]:
            raise DrycastError("Rain and RefET share no whole dekad. Check the years of the cubes.")
        if lasts[behind] < max(lasts.values()):
            log.info("%s: waiting for %s after %s", self.step.name, behind, _end(lasts[behind]))
        return max(firsts), lasts[behind]

    def _since(self, *, remember: bool) -> int:
        """The dekad with which production began. None after it may be missed."""
        key = f"{self.step.key}/since"
        with suppress(TypeError, ValueError):
            return _dekad(date.fromisoformat(self.record.get(key)))
        since = next(filter(self.in_season, reversed(self.watched)), self.last)
        if remember:
            self.record.set(key, _end(since).isoformat())
        return since

    def _longest_lgp(self) -> int:
        if self.job.lgp == "auto":
            crop = self.job.crop or catalog.region(str(self.job.region)).crop
            return catalog.crop(crop).lgp_limits[1]
        fixed = self.job.lgp.isdecimal() and int(self.job.lgp) > 0 and not self.job.restart
        return int(self.job.lgp) if fixed else _YEAR

    def _is_coming(self, dekad: int) -> bool:
        year = time.nearest_season(dekad, self.window)
        return bool(time.dekad_number(year, self.opens) > dekad)

    def _elapsed(self, dekad: int) -> int:
        return (dekad - self.opens + 1) % _YEAR

    def _key(self, dekad: int) -> str:
        return f"{self.step.key}/{_end(dekad)}"

    def _digests(self, dekad: int) -> str:
        return " ".join(self.fingerprint.of(until=_end(dekad), ignoring=x) for x in (_NEWS, ()))

    def _is_current(self, dekad: int) -> bool:
        then = str(self.record.get(self._key(dekad))).split()
        if not whole_output(self.folder(dekad)):
            return False
        compared = slice(2 if dekad == self.last else 1)
        return then[compared] == self._digests(dekad).split()[compared]


def _still_growing(folder: Path) -> bool:
    status = open_store(folder / "monitor.zarr")["status"].compute(scheduler="synchronous")
    growing = [code for code, word in meanings(status).items() if word in _UNFINISHED]
    return bool(status.isin(growing).any())
