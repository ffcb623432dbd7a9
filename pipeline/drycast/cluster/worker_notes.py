"""Bringing the notes that tasks raise on a cluster back to the command that they belong to."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from distributed import Client, Worker, WorkerPlugin, get_worker, span

from drycast.errors import DrycastWarning, listen_for_notes, warn


@contextmanager
def forwarding_notes(client: Client) -> Iterator[None]:
    """Raise here each `DrycastWarning` of the tasks that this block submits.

    A span tells these tasks from other users'. A note travels by the same streams as its task's
    result, ahead of it, so it is here before a report is written.
    """
    client.register_plugin(_Forwarder())
    with span("drycast") as span_id:
        client.subscribe_topic(_topic(span_id), lambda event: warn(event[1]))
        yield


def _topic(span_id: str | None) -> str:
    return f"drycast-notes-{span_id}"


class _Forwarder(WorkerPlugin):
    name = "drycast-notes"
    idempotent = True

    def setup(self, worker: Worker) -> None:
        warnings.simplefilter("always", DrycastWarning)
        listen_for_notes(_sent)


def _sent(note: str) -> bool:
    with suppress(ValueError, AttributeError, KeyError):  # not in a task, or in a cancelled one
        worker = get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        if "drycast" in (task.annotations or {}).get("span", {}).get("name", ()):
            worker.log_event(_topic(task.span_id), note)
            return True
    return False
