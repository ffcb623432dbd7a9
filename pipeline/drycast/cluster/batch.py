"""Workers from SLURM, PBS or SGE, through dask-jobqueue."""

import logging
import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import dask
from distributed.core import Status

from drycast.cluster.credentials import security, temporary_keys, worker_flags
from drycast.cluster.where import DASHBOARD, Batch, NoCluster, System
from drycast.progress import log

# A worker serves a few pages even without a dashboard, and TLS does not guard them.
_NO_WEB_PAGES = "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def batch_script(batch: Batch, system: System) -> str:
    """What is submitted, but for the scheduler's address and the folder of the run's keys."""
    options = _options(batch, system, Path("KEYS"))
    job = _job_class(system)("tls://SCHEDULER", "WORKER", protocol="tls://", **options)
    return str(job.job_script())


@contextmanager
def batch_cluster(batch: Batch, system: System, logs: Path) -> Iterator[Any]:
    """A scheduler in this process, once a first worker has left the queue."""
    kind = _cluster_class(system)
    if not shutil.which(kind.job_cls.submit_command):
        raise NoCluster(
            f"There is no {kind.job_cls.submit_command} here, so {system} jobs cannot be "
            "submitted. Run on a login node, or give --workers."
        )
    logs.mkdir(parents=True, exist_ok=True)
    patience = 60 * batch.wait_minutes
    with temporary_keys(logs) as keys, _closing(_start(batch, system, keys)) as cluster:
        _submit(batch, cluster, system, logs)
        log.info("Submitted %d %s job(s), which log to %s", batch.jobs, system, logs)
        try:
            cluster.wait_for_workers(1, timeout=patience)
        except TimeoutError:
            raise NoCluster(
                f"No {system} job gave a worker in {batch.wait_minutes:g} minutes. Read the "
                f"logs in {logs}, check `interface`, or raise `wait_minutes`."
            ) from None
        yield cluster


def _start(batch: Batch, system: System, keys: Path) -> Any:
    try:
        # Without the timeout, a run whose jobs have all ended would wait for ever.
        with dask.config.set({"distributed.scheduler.no-workers-timeout": 60 * batch.wait_minutes}):
            return _cluster_class(system)(
                job_cls=_job_class(system),
                security=security(keys),
                scheduler_options={"dashboard_address": DASHBOARD},
                silence_logs=logging.CRITICAL,
                **_options(batch, system, keys),
            )
    except (ValueError, RuntimeError) as error:
        raise NoCluster(f"{error}\nCheck the {system} section of the job file.") from error


def _submit(batch: Batch, cluster: Any, system: System, logs: Path) -> None:
    async def scale() -> None:
        cluster.scale(jobs=batch.jobs)
        await cluster

    # Jobs log to the folder that they are submitted from, so no path enters the script.
    try:
        with chdir(logs):
            cluster.sync(scale)
    except RuntimeError as error:
        said = str(error).rpartition("stderr:")[2].strip()
        raise NoCluster(
            f"{said}\n{system} refused the job. Correct its section. If the site forbids a line "
            "of the script, which --dry-run prints, list its option under `omit`."
        ) from error


def _options(batch: Batch, system: System, keys: Path) -> dict[str, Any]:
    options = batch.model_dump(include={"cores", "memory", "walltime", "queue", "interface"}) | {
        "project" if system == "sge" else "account": batch.account,
        "processes": batch.cores,
        "job_name": "drycast",
        "job_script_prologue": batch.prologue,
        "python": shlex.quote(sys.executable),
        "worker_extra_args": [*_NO_WEB_PAGES, *worker_flags(keys)],
    }
    if batch.omit:
        header = _job_class(system)(**options, job_extra_directives=[]).job_header
        configured = dask.config.get(f"jobqueue.{system}.job-directives-skip", [])
        options["job_directives_skip"] = [*configured, *_omitted(batch, system, header)]
    return options | {"job_extra_directives": batch.directives}


def _omitted(batch: Batch, system: System, header: str) -> Iterator[str]:
    """The whole lines that `omit` names. dask-jobqueue would take -n to mean a queue gpu-nodes."""
    lines = {line: line.partition(" ")[2] for line in header.splitlines()}
    for option in batch.omit:
        named = [x for x in lines if re.match(rf"{re.escape(option)}([ =]|$)", lines[x])]
        if not named:
            raise NoCluster(
                f"{system}.omit: the script has no {option}. "
                f"Name one of these as it begins: {', '.join(lines.values())}."
            )
        yield from named


@contextmanager
def _closing(cluster: Any) -> Iterator[Any]:
    """dask-jobqueue cancels its jobs without marking them, and Dask then fails an assertion."""
    with cluster:
        try:
            yield cluster
        finally:
            for job in list(cluster.workers.values()):
                job.status = Status.closing


def _job_class(system: System) -> Any:
    base: Any = _cluster_class(system).job_cls

    class Job(base):  # type: ignore[misc]
        """Leaves the keys to `worker_flags`, as dask-jobqueue would not quote their paths."""

        def __init__(self, *place: str, security: object = None, **options: Any) -> None:
            super().__init__(*place, **options)

    return Job


def _cluster_class(system: System) -> Any:
    try:
        import dask_jobqueue  # noqa: PLC0415 (it is optional)
    except ImportError:
        raise NoCluster(
            f"A {system} section needs dask-jobqueue. Install the extra drycast[cluster]."
        ) from None
    return getattr(dask_jobqueue, f"{system.upper()}Cluster")
