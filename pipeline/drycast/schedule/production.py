"""One pass over a job file's cubes and products, making whatever is due."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from drycast import catalog, cluster
from drycast.cluster import NoCluster, Where
from drycast.commands import Ingest, Monitor
from drycast.commands.options import Job, cause_and_fix, environment
from drycast.errors import DrycastError, first_few
from drycast.io.download import Banned, Estimate, one_run, still_to_fetch
from drycast.io.opening import named_source
from drycast.io.store import is_unfinished, require_folder, whole_output
from drycast.progress import log
from drycast.schedule.dekads import Dekads
from drycast.schedule.fingerprint import Fingerprint
from drycast.schedule.job_file import Step
from drycast.schedule.latest import require_own_latest
from drycast.schedule.record import Record
from drycast.schedule.site import write_site


class Incomplete(DrycastError):
    """Some cubes or products failed. The others were made."""

    exit_code = 1


class Production:
    def __init__(
        self, out: Path, where: Where | None, *, backfill: tuple[date, date] | None, dry_run: bool
    ) -> None:
        self.record, self.where, self.connected = Record(out), where, False
        self.backfill, self.dry_run = backfill, dry_run
        self.failed: list[str] = []
        self.failures: dict[str, list[str]] = {}  # the same, for each step that was tried
        self.changing: set[Path] = set()  # the cubes that a dry run would have changed
        self.downloads: dict[object, Estimate] = {}  # that it would have made, by source and years
        self.banned = False
        self.stack = ExitStack()

    def run(self, steps: list[Step], title: str) -> None:
        products = [step for step in steps if step.section == "products"]
        if not self.record.entries:  # later on, one product's trouble must not stop the others
            for step in steps:
                _check_output(step)
        try:
            self._steps(steps)
        finally:
            if products and not self.dry_run:
                with self._surviving("the index page"):
                    problems = {step.name: self._problem(step, steps) for step in products}
                    write_site(self.record.path.parent, title, problems, self.record)
        if total := sum(self.downloads.values(), Estimate()):
            print(f"To download: up to {total}.")
        if self.failed:
            ban = " A host has refused requests, and is being left alone." * self.banned
            raise Incomplete(f"Failed: {', '.join(self.failed)}.{ban} The rest is up to date.")

    def _steps(self, steps: list[Step]) -> None:
        cubes = [step for step in steps if step.section == "cubes"]
        with self.stack, one_run(scheduled=True):
            for step in steps:
                if self.dry_run:
                    _name_absent_files(step, steps)
                before = len(self.failed)
                with self._surviving(step.name):
                    self._step(step, [cube for cube in cubes if step.reads(cube)])
                    if step.out in self.changing:
                        self._count_downloads(step)
                self.failures[step.key] = self.failed[before:]

    def _problem(self, step: Step, steps: list[Step]) -> str:
        """Why a product is not up to date, for anyone to read: an error may hold paths."""
        if step.key not in self.failures:
            return "The last run stopped before it was done, so it may be out of date."
        if failed := self.failures[step.key]:
            days = [label.partition("/")[2] for label in failed if "/" in label]
            return f"Its last update failed{f' for {first_few(days)}' * bool(days)}."
        if stale := self._stale_cubes(step, steps):
            return f"Its data ({', '.join(stale)}) could not be updated, so it may be out of date."
        return ""

    def _stale_cubes(self, step: Step, steps: list[Step]) -> list[str]:
        """The cubes that failed, of those that a step reads and those that they read."""
        used = [x for x in steps[: steps.index(step)] if x.section == "cubes" and step.reads(x)]
        behind = [name for cube in used for name in self._stale_cubes(cube, steps)]
        return list(dict.fromkeys([*(x.name for x in used if self.failures.get(x.key)), *behind]))

    def _step(self, step: Step, used: list[Step]) -> None:
        awaited = [cube.name for cube in used if cube.out in self.changing]
        absent = [cube.name for cube in used if not cube.out.exists() or is_unfinished(cube.out)]
        if awaited:
            self._would(step, f"be checked again after the update of {' and '.join(awaited)}")
            if absent:
                return
        if absent:
            raise DrycastError(f"It needs the cube {absent[0]}, which could not be made.")
        if isinstance(step.job, Ingest):
            self._ingest(step, step.job)
        elif isinstance(step.job, Monitor):
            dekads = Dekads(step, step.job, self.record, self.backfill, dry_run=self.dry_run)
            self._monitor(step, dekads)
        else:
            self._remake(step)

    def _ingest(self, step: Step, job: Ingest) -> None:
        if not self.dry_run:
            _announce(f"Updating {step.name}")
            job.execute()
        elif update := job.model_copy(update={"dry_run": True}).update():
            counts = len(update.fetched), len(update.added), len(update.replaced)
            self._would(step, "fetch {} file(s), add {} step(s) and replace {}".format(*counts))
            key = _source_of(job), job.years
            if update.estimate.files >= self.downloads.get(key, Estimate()).files:
                self.downloads[key] = update.estimate
        else:
            log.info("%s: up to date", step.name)

    def _count_downloads(self, step: Step) -> None:
        """Add the sources that a step names, even if it awaits a cube and so cannot be tried."""
        job, sources = step.job, catalog.entries("sources")
        words = (word for words in job.file_options().values() for word in words)
        named: list[tuple[str, Any]] = [(word, None) for word in words]
        if isinstance(job, Ingest):
            named = [] if job.offline else [(_source_of(job), job.years)]
        for name, years in named:
            source = sources.get(name.partition("#")[0])
            if source and source.by_country:
                source = named_source(name, "shapes")
            if source and not Path(name).exists() and (name, years) not in self.downloads:
                with environment(DRYCAST_CACHE=getattr(job, "cache", None)):
                    self.downloads[name, years] = still_to_fetch(source, years)

    def _monitor(self, step: Step, dekads: Dekads) -> None:
        tried: set[int] = set()
        # Making a dekad can show that the season is over, or that it is not after all.
        while (dekad := dekads.next_due(tried)) is not None:
            tried.add(dekad)
            label = f"{step.name}/{dekads.folder(dekad).name}"
            if self.dry_run:
                self._would(step, f"make {label}")
                continue
            with self._surviving(label):
                _announce(f"Making {label}")
                dekads.make(dekad, self._on_cluster)
        if not tried:
            log.info("%s: %s", step.name, dekads.summary())
        if not self.dry_run:
            dekads.point_to_latest()  # in case a run was killed just before it did

    def _remake(self, step: Step) -> None:
        fingerprint = Fingerprint(step.job, dry_run=self.dry_run).of()
        there = step.out.exists() if step.section == "cubes" else whole_output(step.out)
        if self.record.get(step.key) == fingerprint and there:
            log.info("%s: up to date", step.name)
        elif self.dry_run:
            self._would(step, "be made")
        else:
            _announce(f"Making {step.name}")
            with self.record.making(step.key, fingerprint):
                if step.section == "cubes":
                    step.job.execute()
                else:
                    self._on_cluster(step.job)

    def _on_cluster(self, job: Job) -> None:
        """The cluster starts with the first product that is due, so an idle run queues no job."""
        if self.where and not self.connected:
            self.stack.enter_context(cluster.connected(self.where))
            self.connected = True
        with cluster.explaining_failures() if self.connected else nullcontext():
            job.execute()

    def _would(self, step: Step, action: str) -> None:
        self.changing.add(step.out)
        print(f"{step.name}: would {action}")

    @contextmanager
    def _surviving(self, label: str) -> Iterator[None]:
        """Report a failure and go on, unless it is the cluster's, which every product needs."""
        try:
            yield
        except Incomplete:  # from a block inside this one
            raise
        except NoCluster as error:
            raise Incomplete(f"{error}\nStopped at {label}.") from error
        except Exception as error:
            self.failed.append(label)
            self.banned |= isinstance(error, Banned)
            if isinstance(error, DrycastError | OSError):
                log.error("%s failed: %s", label, cause_and_fix(error))
            else:
                log.exception("%s failed on a fault in drycast:", label)


def _source_of(job: Ingest) -> str:
    """The source that an ingest downloads, if it is one."""
    return job.files[0] if job.files else job.source or ""


def _name_absent_files(step: Step, steps: list[Step]) -> None:
    """A file may yet arrive, so this is no failure. What the job itself makes is left out."""
    for option, word in step.job.absent_files():
        path = Path(word.partition("#")[0]).resolve()
        if not any(path.is_relative_to(other.out) for other in steps):
            log.warning("%s.%s: %s does not exist, so a run would fail.", step.key, option, word)


def _check_output(step: Step) -> None:
    if isinstance(step.job, Monitor):  # which dekads it will make is not known yet
        require_folder(step.out)
        require_own_latest(step.out)
        return
    if not getattr(step.job, "parameters", None):  # they give the names, and may be still to come
        with step.job.guarded():
            step.job.check_output()


def _announce(action: str) -> None:
    log.info("%s %s", datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%SZ"), action)
