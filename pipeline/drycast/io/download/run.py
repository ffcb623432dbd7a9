"""What a command remembers of the hosts that it has asked."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Run:
    """What one command, or one Python session, has met at each host's folder."""

    scheduled: bool = False
    began: float = field(default_factory=time.time)
    delivered: set[Path] = field(default_factory=set)
    refused: dict[Path, str] = field(default_factory=dict)  # by the host or by its proxy


SESSION = Run()
_RUN: ContextVar[Run] = ContextVar("run")


@contextmanager
def one_run(*, scheduled: bool = False) -> Iterator[None]:
    """A command and the commands inside it. A `scheduled` one also heeds earlier runs' 403s."""
    run = _RUN.get(None) or Run()
    run.scheduled |= scheduled
    token = _RUN.set(run)
    try:
        yield
    finally:
        _RUN.reset(token)


def current_run() -> Run:
    return _RUN.get(SESSION)
