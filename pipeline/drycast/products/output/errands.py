"""Files that are written side by side, by forked copies of this process.

Matplotlib holds Python's lock, so threads would gain nothing, and a new process would spend longer
on its imports than on its pictures.
"""

import os
import pickle
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, NoReturn, Self

import dask.config
from dask.local import SynchronousExecutor
from dask.system import CPU_COUNT

from drycast import process
from drycast.errors import collecting_notes, warn

_MOST_PROCESSES = 8
_MOST_HELD = 256 * 2**20
_PATIENCE = 120  # seconds
_MOST_TICKETS = 256  # each is a byte in a pipe


@dataclass
class Errand:
    work: Callable[[], Any] | None  # None once it is done, to free its data
    result: Any = None

    def run(self) -> None:
        if self.work:
            self.result, self.work = self.work(), None


class Errands:
    """Work on data in memory, in any order. Where there is no forking, each is done as it comes.

    Whatever a copy leaves undone, by an error, a hang or a kill, is done again here. So errors
    are raised as if there had been no copies.
    """

    def __init__(self) -> None:
        cores = min(dask.config.get("num_workers", None) or CPU_COUNT, _MOST_PROCESSES)
        # macOS's libraries do not survive a fork, and a program that calls us may not.
        self._copies = cores - 1 if sys.platform == "linux" and process.is_ours() else 0
        self._waiting: list[Errand] = []
        self._rounds: list[_Round] = []
        self._held = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for each in self._rounds:
            each.close()

    def add(self, work: Callable[[], Any], held: int = 0) -> Errand:
        """`held` is the bytes of memory that stay in use only for this."""
        errand = Errand(work)
        if not self._copies:
            errand.run()
            return errand
        self._waiting.append(errand)
        self._held += held
        if self._held > _MOST_HELD:
            self.finish()
        return errand

    def begin(self) -> None:
        """Let the other cores start on what there is so far."""
        if waiting := self._waiting:
            self._rounds.append(each := _Round(waiting))
            with suppress(OSError):  # no memory for more processes
                for _ in range(min(self._copies, len(waiting) - 1)):
                    each.fork()
        self._waiting = []

    def finish(self) -> None:
        self.begin()
        self._held = 0
        for each in self._rounds:
            for errand in each.taken():
                errand.run()
        while self._rounds:
            self._rounds[0].collect()
            (each := self._rounds.pop(0)).close()
            for errand in each.errands:
                errand.run()


class _Round:
    """Errands that were known at a fork. Each process takes the next ticket when it is free."""

    def __init__(self, errands: list[Errand]) -> None:
        self.errands, self._began = errands, time.monotonic()
        self._copies: dict[int, IO[bytes]] = {}  # with the pipes that bring their results
        self._tickets, filling = os.pipe()
        os.write(filling, bytes(range(min(len(errands), _MOST_TICKETS))))
        os.close(filling)

    def taken(self) -> Iterator[Errand]:
        while ticket := os.read(self._tickets, 1):
            yield from self.errands[ticket[0] :: _MOST_TICKETS]

    def fork(self) -> None:
        parent, (reading, writing) = os.getpid(), os.pipe()
        # Python warns of other threads. Ours are idle now, and a copy needs none of their locks.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            copy = os.fork()
        os.close(writing if copy else reading)
        if not copy:
            self._serve(parent, writing)
        self._copies[copy] = os.fdopen(reading, "rb")

    def _serve(self, parent: int, pipe: int) -> NoReturn:
        try:
            notes: list[str] = []
            # A fork brings no thread along, so Dask's usual pool would never answer.
            alone = dask.config.set(scheduler="synchronous", pool=SynchronousExecutor())
            with collecting_notes(notes.append), alone:
                for errand in self.taken():
                    if os.getppid() != parent:
                        break
                    with suppress(Exception):
                        errand.run()
            with os.fdopen(pipe, "wb") as stream:
                pickle.dump(
                    ({n: x.result for n, x in enumerate(self.errands) if not x.work}, notes), stream
                )
        finally:
            os._exit(0)  # the parent's locks and folders are not the copy's to tidy

    def collect(self) -> None:
        """A copy has one errand left at most. If that takes far too long, it is given up."""
        patience = _PATIENCE + time.monotonic() - self._began
        for pipe in self._copies.values():
            waiting = select.poll()
            waiting.register(pipe, select.POLLIN)
            if not waiting.poll(1000 * patience):
                continue
            with suppress(EOFError, pickle.UnpicklingError):
                results, notes = pickle.load(pipe)
                for number, result in results.items():
                    self.errands[number].result, self.errands[number].work = result, None
                for note in notes:
                    warn(note)

    def close(self) -> None:
        os.close(self._tickets)
        for copy, pipe in self._copies.items():
            pipe.close()
            with suppress(ProcessLookupError, ChildProcessError):  # where SIGCHLD is ignored
                os.kill(copy, signal.SIGKILL)
                os.waitpid(copy, 0)
