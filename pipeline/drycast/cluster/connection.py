"""Where a job's tasks run: on local threads, local processes, a scheduler or a batch system."""

from __future__ import annotations

import importlib.util
import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from drycast import __version__
from drycast.errors import DrycastError
from drycast.progress import log

if TYPE_CHECKING:
    from distributed import Client

# Anyone who reaches a dashboard sees the tasks and the logs.
DASHBOARD = "127.0.0.1:8787"

# A scheduler's address, a number of local processes, or a function that starts a cluster.
Where = str | int | Callable[[], AbstractContextManager[Any]] | None


class NoCluster(DrycastError):
    """The cluster cannot be started or reached, or has gone."""


@contextmanager
def connected(where: Where) -> Iterator[None]:
    """Send Dask's work `where`, and bring back the notes that workers raise."""
    if not where:
        yield
        return

    from drycast.cluster.worker_notes import forwarding_notes

    with ExitStack() as stack:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"Port \d+ is already in use")  # another is taken
            if isinstance(where, str):
                cluster = where
            else:
                cluster = stack.enter_context(_local(where) if isinstance(where, int) else where())
        # The client would log a lost scheduler as a traceback. `explaining_failures` reports it.
        chatter = logging.getLogger("distributed.client")
        stack.callback(chatter.setLevel, chatter.level)
        chatter.setLevel(logging.CRITICAL)
        client = stack.enter_context(_client(cluster))
        _require_same_drycast(client)
        if isinstance(where, str) or importlib.util.find_spec("bokeh"):
            log.info("Dask dashboard: %s", client.dashboard_link)
        else:
            log.info("For a dashboard, install the extra drycast[cluster]")
        if not client.nthreads():
            log.warning("The scheduler has no workers yet. Waiting for some.")
        with forwarding_notes(client):
            yield


def _local(workers: int) -> AbstractContextManager[Any]:
    from distributed import LocalCluster

    # A task's error is reported once, by the command, and not by its worker as well.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=DASHBOARD,
        silence_logs=logging.CRITICAL,
    )


def _client(cluster: Any) -> Client:
    from distributed import Client

    try:
        return Client(cluster)
    except (OSError, ValueError) as error:
        raise NoCluster(
            f"No Dask scheduler answers at {cluster}. Check that it runs, and its address."
        ) from error


def _require_same_drycast(client: Client) -> None:
    def installed() -> str:  # nested, so that it is sent whole to a worker without drycast
        try:
            import drycast
        except ImportError:
            return "no drycast"
        return f"drycast {drycast.__version__}"

    found: Any = client.run(installed, on_error="ignore")
    for worker, version in (found | {"the scheduler": client.run_on_scheduler(installed)}).items():
        if version != f"drycast {__version__}":
            raise NoCluster(
                f"This is drycast {__version__}, but {worker} has {version}. "
                "Install the same version on the scheduler and every worker."
            )


@contextmanager
def explaining_failures() -> Iterator[None]:
    """Turn the loss of workers or of the scheduler into a cause and a fix."""
    try:
        yield
    except Exception as error:
        if "distributed" not in sys.modules:
            raise
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError
        from distributed.scheduler import KilledWorker, NoWorkerError

        resume = "and rerun: finished tiles are kept."
        if isinstance(error, KilledWorker):
            raise DrycastError(
                "Workers died again and again on one tile, most likely for want of memory. "
                f"Give each more memory, or use fewer of them, {resume}"
            ) from error
        if isinstance(error, NoWorkerError):
            raise NoCluster(
                "Every worker has gone, as when batch jobs reach their walltime. "
                f"Check the workers' logs, {resume}"
            ) from error
        if isinstance(error, CancelledError | ClosedClientError | CommClosedError):
            raise NoCluster(f"The Dask scheduler has gone. Start it again, {resume}") from error
        raise
