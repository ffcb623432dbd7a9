"""Good manners toward a host: one request at a time, at a set pace, and none after a 403.

What a host has been asked, and has said, is kept in the cache, so every run that shares it knows.
"""

import itertools
import json
import os
import re
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import httpx

from drycast.catalog import Source
from drycast.io.disk import beside, cache_folder, discard, move, try_lock
from drycast.io.download.failures import Banned, Setback
from drycast.io.download.network import PORTS, without_login
from drycast.io.download.periods import now
from drycast.io.download.run import SESSION, Run
from drycast.progress import log

STAY_AWAY = timedelta(days=1)
_LONGEST_HOLD = 3600.0  # seconds for which one Retry-After binds other runs
_SHORT_HOLD = 30.0
_POLL = 0.02
_POLLS_BEFORE_SAYING = 500

Pause = Callable[[float], None]


def host_folder(netloc: str) -> Path:
    return cache_folder() / "downloads" / re.sub(r"[^\w.-]", "_", netloc).strip(".")


def read_record(file: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(file.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def write_record(file: Path, record: dict[str, Any]) -> None:
    new = beside(file, f"{uuid.uuid4().hex}.json")
    try:
        new.write_text(json.dumps(record))
        move(new, file)
    finally:
        discard(new)


@contextmanager
def first_free(files: list[Path], pause: Pause, what: str) -> Iterator[None]:
    """Hold one of the locks. The system frees it if this process dies."""
    with ExitStack() as stack:
        for polls in itertools.count():
            if any(try_lock(file, stack) for file in files):
                break
            if polls == _POLLS_BEFORE_SAYING:
                log.info("Waiting for another download of %s", what)
            pause(_POLL)
        yield


class Host:
    """The host of `url`, under the limits of `source`. A dry run records nothing but a ban."""

    def __init__(
        self, url: httpx.URL, source: Source, run: Run, pause: Pause, *, dry_run: bool = False
    ) -> None:
        usual = url.port in (None, PORTS.get(url.scheme))
        self.name = url.host if usual else f"{url.host}:{url.port}"
        self.url, self.source, self.run = url, source, run
        self.pause, self.dry_run = pause, dry_run
        self.folder = host_folder(self.name)
        self._pace, self._ban = self.folder / ".pace.json", self.folder / "refused.json"

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait until a request may be made, and keep others back until the block ends."""
        self._require_welcome()
        connections = 1 if self.dry_run else self.source.connections
        slots = [self.folder / ".connections" / str(n) / ".lock" for n in range(connections)]
        shared = not self.dry_run or os.access(slots[0].parent, os.W_OK)
        with ExitStack() as in_flight:
            with ExitStack() as queue:  # or a busy run would never let another in
                if shared:
                    what = f"a file from {self.name}"
                    for slot in slots:
                        slot.parent.mkdir(parents=True, exist_ok=True)
                    queue.enter_context(first_free([self.folder / ".lock"], self.pause, what))
                    in_flight.enter_context(first_free(slots, self.pause, what))
                self._keep_pace()
            self._require_welcome()
            began = time.monotonic()
            try:
                yield
            except Setback as setback:
                self._hold_back(setback.wait)
                raise
            finally:
                if self.dry_run:  # it leaves no time on record, so it sits out the interval
                    time.sleep(max(0, began + 1 / self.source.rate - time.monotonic()))

    def _keep_pace(self) -> None:
        held = read_record(self.folder / ".hold.json").get("until", 0) - time.time()
        if _SHORT_HOLD < held <= _LONGEST_HOLD:
            raise Setback(f"{self.name} is busy", held)
        interval = 1 / self.source.rate
        wait = min(interval, read_record(self._pace).get("asked", 0) + interval - time.time())
        self.pause(max(0, wait, held if held <= _SHORT_HOLD else 0))
        if not self.dry_run:
            self._pace.write_text(json.dumps({"asked": time.time()}))

    def _hold_back(self, seconds: float) -> None:
        """Retry-After binds every connection, not only the one that was told."""
        if seconds > 0 and not self.dry_run:
            until = time.time() + min(seconds, _LONGEST_HOLD)
            write_record(self.folder / ".hold.json", {"until": until})

    def _require_welcome(self) -> None:
        if said := self.run.refused.get(self.folder):
            raise Banned(said)
        ban = read_record(self._ban)
        try:
            when, since = datetime.fromisoformat(ban["when"]), ban["clock"] >= self.run.began
            recent = abs(now() - when) < STAY_AWAY
        except (KeyError, TypeError, ValueError):
            return
        if recent and (since or self.run.scheduled):
            cause = f"{self.name} answered HTTP 403 Forbidden on {when:%Y-%m-%d at %H:%M} UTC"
            raise self._banned(f"{cause}, so it was not asked again.", when)

    def welcomed(self, asked: float) -> None:
        """The host has served a request made at `asked`, so an older ban is over."""
        if not self.dry_run and read_record(self._ban).get("clock", asked) < asked:
            discard(self._ban)

    def forbade(self) -> Banned:
        when = now()
        cause = f"{without_login(self.url)} was refused: HTTP 403 Forbidden."
        error = self._banned(f"{cause} No more requests go to {self.name} in this run.", when)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_record(self._ban, {"when": when.isoformat(), "clock": time.time()})
        except OSError:
            self.run.refused[self.folder] = str(error)
        return error

    def perhaps_forbade(self, proxy: httpx.URL) -> Banned:
        """Without TLS, a proxy's own 403 can look like the host's."""
        said = (
            f"{without_login(self.url)} was refused: HTTP 403 Forbidden, by the proxy "
            f"{without_login(proxy)} or by the host behind it. No more requests go to {self.name} "
            "in this run. Ask whether the proxy allows it, or add it to NO_PROXY."
        )
        if self.run is not SESSION:  # which would have no way to try again
            self.run.refused[self.folder] = said
        return Banned(said)

    def _banned(self, cause: str, when: datetime) -> Banned:
        return Banned(
            f"{cause} A 403 can mean that your network address is banned, as it does at the "
            "Climate Hazards Center, or that the host refuses scripts. Ask the publisher to let "
            "you in, and set DRYCAST_CONTACT to your email address so that they can reach you; "
            "or point the source at a mirror in a catalog file. Finished downloads are kept. "
            f"`drycast run` stays away until {when + STAY_AWAY:%Y-%m-%d %H:%M} UTC. To try sooner, "
            f"run `drycast catalog NAME --check` for one of its sources, or delete {self._ban}."
        )
