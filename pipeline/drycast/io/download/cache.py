"""A publisher's files, by way of the cache. A file is in the cache whole, or not at all."""

import filecmp
import json
import os
import re
import shutil
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager, nullcontext
from datetime import date
from functools import cached_property
from pathlib import Path
from urllib.parse import quote, urlsplit

import httpx
import tenacity
from filelock import FileLock, Timeout

from drycast.catalog import Source
from drycast.errors import DrycastError
from drycast.io.disk import beside, cache_folder
from drycast.io.download.integrity import fault_in
from drycast.io.download.periods import today
from drycast.io.download.transfer import Setback, Transfer, http_client, without_login
from drycast.progress import log, progress

CONNECTIONS = 4
ATTEMPTS = 6
FIRST_WAIT = 1.0  # seconds; it doubles with each attempt
LONGEST_WAIT = 900.0
_PARTS = ".unfinished"


class DownloadError(DrycastError):
    """A server could not be reached, or did not deliver. Trying later may succeed."""


class Publisher:
    """Where a source's files are: on a server and in the cache, or in a local folder.

    A dry run writes nothing, and lists in `new` what it would have downloaded.
    """

    def __init__(self, source: Source, *, dry_run: bool = False) -> None:
        self.source, self.dry_run = source, dry_run
        self.offline = not source.is_local and os.environ.get("DRYCAST_OFFLINE", "0") not in "0"
        self.new: set[str] = set()
        self._turn, self._next_request = threading.Lock(), 0.0
        self._stopped = threading.Event()
        if source.is_local:
            self.folder = Path(source.base)
            if not self.folder.is_dir():
                raise DrycastError(f"The folder {source.base} does not exist. Correct `base`.")
        else:
            address = urlsplit(source.base)
            host = re.sub(r"[^\w.-]", "_", address.netloc.rpartition("@")[2]).strip(".")
            self._host = cache_folder() / "downloads" / host
            self.folder = self._host.joinpath(*(x for x in address.path.split("/") if x != ".."))

    def address(self, path: str) -> str:
        return f"{without_login(self.source.base)}/{path}"

    def has(self, path: str) -> bool:
        return path in self.new or (self.folder / path).exists()

    def confirmed(self, path: str) -> date:
        """When the server last agreed with the copy in the cache."""
        return date.fromisoformat(self._receipt(path).get("confirmed", date.min.isoformat()))

    def update(self, paths: Sequence[str]) -> list[str]:
        """Bring files up to date in the cache, and return those that the publisher lacks."""
        if self.source.is_local or self.offline or not paths:
            return [path for path in paths if not self.has(path)]
        label = f"Fetching {len(paths):,} files from {self._host.name}"
        bar = progress(label, len(paths)) if len(paths) > 9 else nullcontext(lambda: None)
        with self._sole_client(), ThreadPoolExecutor(CONNECTIONS) as pool, bar as advance:
            client = self._client
            found = [pool.submit(self._update, client, path) for path in paths]
            try:
                for future in as_completed(found):
                    future.result()
                    advance()
            except BaseException:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
                raise
        return [path for path, future in zip(paths, found, strict=True) if not future.result()]

    @cached_property
    def _client(self) -> httpx.Client:
        return http_client()

    def close(self) -> None:
        if "_client" in vars(self):
            self._client.close()

    @contextmanager
    def _sole_client(self) -> Iterator[None]:
        """Runs that share a cache take turns at a host, which also keeps its rate."""
        with ExitStack() as stack:
            if not self.dry_run:
                self._host.mkdir(parents=True, exist_ok=True)
                lock = FileLock(self._host / ".lock")
                try:
                    stack.enter_context(lock.acquire(timeout=1))
                except Timeout:
                    log.warning("Waiting for another run's downloads from %s", self._host.name)
                    stack.enter_context(lock)
                shutil.rmtree(self._host / _PARTS, ignore_errors=True)  # what a killed run left
                (self._host / _PARTS).mkdir()
            yield

    def _receipt(self, path: str) -> dict[str, str]:
        file = self.folder / path
        try:
            receipt = dict(json.loads(beside(file, "json").read_bytes()))
            return receipt if receipt["bytes"] == file.stat().st_size else {}
        except (OSError, ValueError, KeyError):
            return {}

    def _update(self, client: httpx.Client, path: str) -> bool:
        file, held = self.folder / path, self._receipt(path).get("edition", "")
        part = None if self.dry_run else self._host / _PARTS / str(threading.get_ident())
        try:
            edition = self._persist(client, Transfer(self._url(path), part, held), path)
            if edition is None:
                return False
            same = bool(held and edition == held)
            if part is not None:
                # A file that comes again unchanged keeps its time, so it is not ingested again.
                same = same or (file.exists() and filecmp.cmp(part, file, shallow=False))
                file.parent.mkdir(parents=True, exist_ok=True)
                if not same:
                    _flush(part)
                    part.replace(file)
                receipt = {"edition": edition, "confirmed": today().isoformat()}
                size = {"bytes": file.stat().st_size}
                beside(file, "json").write_text(json.dumps(receipt | size))
            if not same:
                self.new.add(path)
            return True
        finally:
            if part is not None:
                part.unlink(missing_ok=True)

    def _url(self, path: str) -> str:
        return f"{self.source.base}/{quote(path, safe='/%?=&')}"

    def _persist(self, client: httpx.Client, transfer: Transfer, path: str) -> str | None:
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(Setback),
            stop=tenacity.stop_after_attempt(ATTEMPTS),
            wait=tenacity.wait_exponential(FIRST_WAIT) + tenacity.wait_random(0, FIRST_WAIT),
            sleep=self._pause,
            reraise=True,
        )
        try:
            return retrying(self._attempt, client, transfer, path)
        except Setback as error:
            raise self._failure(path, f"{error}, after {ATTEMPTS} attempts") from error

    def _attempt(self, client: httpx.Client, transfer: Transfer, path: str) -> str | None:
        self._wait_turn()
        try:
            edition = transfer.attempt(client)
        except Setback as setback:
            if setback.wait > LONGEST_WAIT:
                cause = f"{setback}, and the server asks for a wait of {setback.wait:.0f} seconds"
                raise self._failure(path, cause) from setback
            with self._turn:  # Retry-After holds back every connection, not this one alone
                self._next_request = max(self._next_request, time.monotonic() + setback.wait)
            raise
        came = edition is not None and not (edition and edition == transfer.held)
        if came and transfer.part and (fault := fault_in(transfer.part, path)):
            raise Setback(fault)
        return edition

    def _wait_turn(self) -> None:
        while True:
            with self._turn:
                now = time.monotonic()
                wait = self._next_request - now
                if wait <= 0:
                    self._next_request = now + 1 / self.source.requests_per_second
                    return
            self._pause(wait)

    def _pause(self, seconds: float) -> None:
        if self._stopped.wait(seconds):
            raise DownloadError("Stopped.")

    def _failure(self, path: str, cause: str) -> DownloadError:
        return DownloadError(
            f"Cannot download {self.address(path)}: {cause}. Check the network and rerun; "
            "finished downloads are kept. To use only those, set DRYCAST_OFFLINE=1 "
            "(for ingest, --offline)."
        )


def _flush(file: Path) -> None:
    """After a power cut, a renamed file could otherwise be empty."""
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
