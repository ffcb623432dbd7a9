"""A client for local processes, a scheduler or a batch system, and what its failures mean."""

import importlib.util
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

from distributed import Client, LocalCluster
from distributed.client import ClosedClientError
from distributed.comm.core import CommClosedError
from distributed.scheduler import KilledWorker, NoWorkerError

from drycast import __version__
from drycast.cluster.where import DASHBOARD, NoCluster, Where
from drycast.cluster.worker_notes import forwarding_notes
from drycast.errors import DrycastError
from drycast.progress import log


@contextmanager
def connected(where: Where) -> Iterator[None]:
    """Send Dask's work `where`, and bring back the notes that workers raise."""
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
    # A task's error is reported once, by the command, and not by its worker as well.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=DASHBOARD,
        silence_logs=logging.CRITICAL,
    )


def _client(cluster: Any) -> Client:
    try:
        return Client(cluster)
    except (OSError, ValueError) as error:
        raise NoCluster(
            f"No Dask scheduler answers at {cluster}. Check that it runs, and its address."
        ) from error


def _require_same_drycast(client: Client) -> None:
    def installed() -> str:  # nested, so that it is sent whole to a worker without drycast
        try:
            import drycast  # noqa: PLC0415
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
    resume = "and rerun: finished tiles are kept."
    try:
        yield
    except KilledWorker as error:
        raise DrycastError(
            "Workers died again and again on one tile, most likely for want of memory. "
            f"Give each more memory, or use fewer of them, {resume}"
        ) from error
    except NoWorkerError as error:
        raise NoCluster(
            "Every worker has gone, as when batch jobs reach their walltime. "
            f"Check the workers' logs, {resume}"
        ) from error
    except (CancelledError, ClosedClientError, CommClosedError) as error:
        raise NoCluster(f"The Dask scheduler has gone. Start it again, {resume}") from error
