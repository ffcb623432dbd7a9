"""Workers from SLURM, PBS or SGE, through dask-jobqueue."""

import logging
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

import dask
from distributed.core import Status

from drycast.cluster.where import DASHBOARD, Batch, NoCluster, System
from drycast.progress import log


def batch_script(batch: Batch, system: System) -> str:
    """What is submitted, but for the scheduler's address."""
    job = _cluster_class(system).job_cls("tcp://SCHEDULER", "WORKER", **_options(batch, system))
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
    try:
        # Without the timeout, a run whose jobs have all ended would wait for ever.
        with dask.config.set({"distributed.scheduler.no-workers-timeout": patience}):
            cluster = kind(
                scheduler_options={"dashboard_address": DASHBOARD},
                silence_logs=logging.CRITICAL,
                **_options(batch, system),
            )
    except (ValueError, RuntimeError) as error:
        raise NoCluster(f"{error}\nCheck the {system} section of the job file.") from error
    with _closing(cluster):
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
        raise NoCluster(f"{said}\n{system} refused the job. Correct its section.") from error


def _options(batch: Batch, system: System) -> dict[str, Any]:
    return batch.model_dump(include={"cores", "memory", "walltime", "queue", "interface"}) | {
        "project" if system == "sge" else "account": batch.account,
        "processes": batch.cores,
        "job_name": "drycast",
        "job_extra_directives": batch.directives,
        "job_script_prologue": batch.prologue,
        "python": shlex.quote(sys.executable),
        "worker_extra_args": ["--no-dashboard"],
    }


@contextmanager
def _closing(cluster: Any) -> Iterator[None]:
    """dask-jobqueue cancels its jobs without marking them, and Dask then fails an assertion."""
    with cluster:
        try:
            yield
        finally:
            for job in list(cluster.workers.values()):
                job.status = Status.closing


def _cluster_class(system: System) -> Any:
    try:
        import dask_jobqueue  # noqa: PLC0415 (it is optional)
    except ImportError:
        raise NoCluster(
            f"A {system} section needs dask-jobqueue. Install the extra drycast[cluster]."
        ) from None
    return getattr(dask_jobqueue, f"{system.upper()}Cluster")
