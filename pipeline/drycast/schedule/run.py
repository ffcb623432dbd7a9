"""`drycast run`."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PrivateAttr, model_validator

from drycast import cluster, commands, io, schedule
from drycast.catalog import BUILT_IN, read_yaml, use_catalog
from drycast.commands.options import DaskJob, Flag, Idle, Job, environment
from drycast.errors import DrycastError, suggest


def _iso_date(value: Any) -> Any:
    """Pydantic would read 20020820 as seconds since 1970."""
    try:
        return datetime.date.fromisoformat(str(value)) if isinstance(value, str | int) else value
    except ValueError:
        raise ValueError(f"give a date as YYYY-MM-DD, not {value!r}.") from None


Day = Annotated[datetime.date, BeforeValidator(_iso_date)]


class Overlap(DrycastError):
    """An earlier run is still at work. Under cron, that is no mistake."""

    exit_code = 3


class Run(DaskJob):
    """Bring a job file's cubes up to date, and make the products that are due.

    The output folder gets an index.html that links every report, and their findings in latest.json.

    Exits with 0 if all is up to date, 1 if a cube or product failed, 2 for a mistake in the job
    file, and 3 if another run is at work on the same output.
    """

    job: Annotated[str, Flag("JOB", positional=True)]
    """A job file, or the name of one that `drycast catalog jobs` lists."""
    out: Annotated[Path | None, Flag("DIR")] = None
    """The output folder. By default the job file's `out`, or else a folder named after the job."""
    backfill: Annotated[tuple[Day, Day] | None, Flag("FIRST LAST")] = None
    """Monitor the dekads from one date to another (YYYY-MM-DD), in place of the newest."""
    dry_run: bool = False
    """Check the job file and say what is due. Write nothing."""

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.backfill and self.backfill[0] > self.backfill[1]:
            raise ValueError("--backfill: give the earlier date first.")
        return self

    _steps: list[Any] = PrivateAttr([])

    def idle(self) -> Idle:
        if not any(isinstance(step.job, commands.Monitor) for step in self._steps):
            yield "backfill", "on a job without a monitor"
        if not any(step.section == "products" for step in self._steps):
            yield from ((name, "on a job without products") for name in ("workers", "scheduler"))

    def execute(self) -> None:
        Job.execute(self)  # no cluster yet: there may be nothing to do

    def run(self) -> None:
        path, home = self._located()
        content = read_yaml(path)
        io.store.require_local(self.out or "")
        out, job_file = self.out and self.out.resolve(), path.resolve()
        with _working_in(home), ExitStack() as stack:
            try:
                file = schedule.JobFile.of(content)
                io.store.require_local("" if out else file.out or "")
                out = out or Path(file.out or path.stem).expanduser().resolve()
                stack.enter_context(use_catalog(*(Path(x).expanduser() for x in file.catalog)))
                steps = file.steps(out)
            except DrycastError as error:
                raise DrycastError(f"{self.job} cannot be run.\n{error}") from error
            io.store.require_folder(out)
            read = [job_file, *(Path(x).expanduser() for x in file.catalog)]
            written = [out / "logs", *(step.out for step in steps if step.section == "cubes")]
            stack.enter_context(io.store.guarding(lambda: read, written, unattended=True))
            self._steps = steps
            self.note_idle()
            if not self.dry_run:
                stack.enter_context(_alone(out))

            stack.enter_context(environment(DRYCAST_CONTACT=file.contact))
            where = self._where(file, out)
            work = schedule.Production(out, where, backfill=self.backfill, dry_run=self.dry_run)
            work.run(steps, title=path.stem)

    def _located(self) -> tuple[Path, Path]:
        """The job file, and the folder that its paths are relative to."""
        shipped = {path.stem: path for path in BUILT_IN.glob("jobs/*.yml")}
        if Path(self.job).is_file():
            return Path(self.job), Path(self.job).absolute().parent
        if self.job not in shipped:
            raise DrycastError(
                f"There is no file {self.job}, nor a job of that name. {suggest(self.job, shipped)}"
            )
        return shipped[self.job], Path.cwd()

    def _where(self, file: schedule.JobFile, out: Path) -> cluster.Where | None:
        flags = self.scheduler or self.workers
        if flags or not file.batch:
            return flags or file.scheduler or file.workers
        system, batch = file.batch
        if self.dry_run:
            print(f"Each {system} job would run:\n{cluster.batch_script(batch, system)}")
        return lambda: cluster.batch_cluster(batch, system, out / "logs")


@contextmanager
def _working_in(folder: Path) -> Iterator[None]:
    """Readers then take a relative path as the job file means it. The environment's stay put."""
    paths = {
        x: os.environ.get(x, "").split(os.pathsep) for x in ("DRYCAST_CACHE", "DRYCAST_CATALOG")
    }
    anchored = {
        name: os.pathsep.join(str(Path(x).expanduser().absolute()) for x in given if x)
        for name, given in paths.items()
    }
    with environment(**anchored), chdir(folder):
        yield


@contextmanager
def _alone(out: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(io.sole_writer(out, out / ".drycast-run.lock"))
        except io.Busy as error:
            raise Overlap(str(error)) from None
        yield
