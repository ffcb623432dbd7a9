"""Workers from SLURM, PBS or SGE, through dask-jobqueue."""

import logging
import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from drycast.catalog import Many
from drycast.cluster.connection import DASHBOARD, NoCluster
from drycast.progress import log

System = Literal["slurm", "pbs", "sge"]


def _like(pattern: str, what: str) -> AfterValidator:
    """dask-jobqueue pastes these values into a shell script as they are."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text, re.ASCII):
            raise ValueError(f"give {what}, not {text!r:.60}.")
        return text

    return AfterValidator(check)


_Word = Annotated[str, _like(r"\w[\w.,@:+/-]*", "one word, without spaces or shell characters")]
_Memory = Annotated[str, _like(r"(?i)[1-9]\d*(\.\d+)? ?[MGT]i?B", "a size such as 16GB")]
_Walltime = Annotated[str, _like(r"\d+:[0-5]\d:[0-5]\d", "HH:MM:SS, such as 02:00:00")]
_Directive = Annotated[str, _like(r"-[ -~]+", "one option on one line, such as --qos=long")]


class Batch(BaseModel):
    """A job file's `slurm`, `pbs` or `sge` section."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    jobs: Annotated[int, Field(ge=1)] = 1
    cores: Annotated[int, Field(ge=1)]
    memory: _Memory
    walltime: _Walltime = "01:00:00"
    queue: _Word | None = None
    account: _Word | None = None
    interface: _Word | None = None
    directives: Many[_Directive] = []
    prologue: Many[str] = []  # shell commands: the one key that is meant to be run
    wait_minutes: Annotated[float, Field(gt=0)] = 60

    def script(self, system: System) -> str:
        """What is submitted, but for the scheduler's address."""
        job = _cluster_class(system).job_cls("tcp://SCHEDULER", "WORKER", **self._options(system))
        return str(job.job_script())

    @contextmanager
    def cluster(self, system: System, logs: Path) -> Iterator[Any]:
        """A scheduler in this process, once a first worker has left the queue."""
        import dask

        kind = _cluster_class(system)
        if not shutil.which(kind.job_cls.submit_command):
            raise NoCluster(
                f"There is no {kind.job_cls.submit_command} here, so {system} jobs cannot be "
                "submitted. Run on a login node, or give --workers."
            )
        logs.mkdir(parents=True, exist_ok=True)
        patience = 60 * self.wait_minutes
        try:
            # Without the timeout, a run whose jobs have all ended would wait for ever.
            with dask.config.set({"distributed.scheduler.no-workers-timeout": patience}):
                cluster = kind(
                    scheduler_options={"dashboard_address": DASHBOARD},
                    silence_logs=logging.CRITICAL,
                    **self._options(system),
                )
        except (ValueError, RuntimeError) as error:
            raise NoCluster(f"{error}\nCheck the {system} section of the job file.") from error
        with _closing(cluster):
            self._submit(cluster, system, logs)
            log.info("Submitted %d %s job(s), which log to %s", self.jobs, system, logs)
            try:
                cluster.wait_for_workers(1, timeout=patience)
            except TimeoutError:
                raise NoCluster(
                    f"No {system} job gave a worker in {self.wait_minutes:g} minutes. Read the "
                    f"logs in {logs}, check `interface`, or raise `wait_minutes`."
                ) from None
            yield cluster

    def _submit(self, cluster: Any, system: System, logs: Path) -> None:
        async def scale() -> None:
            cluster.scale(jobs=self.jobs)
            await cluster

        # Jobs log to the folder that they are submitted from, so no path enters the script.
        try:
            with chdir(logs):
                cluster.sync(scale)
        except RuntimeError as error:
            said = str(error).rpartition("stderr:")[2].strip()
            raise NoCluster(f"{said}\n{system} refused the job. Correct its section.") from error

    def _options(self, system: System) -> dict[str, Any]:
        return self.model_dump(include={"cores", "memory", "walltime", "queue", "interface"}) | {
            "project" if system == "sge" else "account": self.account,
            "processes": self.cores,
            "job_name": "drycast",
            "job_extra_directives": self.directives,
            "job_script_prologue": self.prologue,
            "python": shlex.quote(sys.executable),
            "worker_extra_args": ["--no-dashboard"],
        }


@contextmanager
def _closing(cluster: Any) -> Iterator[None]:
    """dask-jobqueue cancels its jobs without marking them, and Dask then fails an assertion."""
    from distributed.core import Status

    with cluster:
        try:
            yield
        finally:
            for job in list(cluster.workers.values()):
                job.status = Status.closing


def _cluster_class(system: System) -> Any:
    try:
        import dask_jobqueue
    except ImportError:
        raise NoCluster(
            f"A {system} section needs dask-jobqueue. Install the extra drycast[cluster]."
        ) from None
    return getattr(dask_jobqueue, f"{system.upper()}Cluster")
