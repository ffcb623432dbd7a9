"""A publisher's files, by way of the cache. A file is in the cache whole, or not at all."""

import filecmp
import hashlib
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, nullcontext, suppress
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import httpx
import tenacity

from drycast.catalog import Source
from drycast.errors import DrycastError
from drycast.io.disk import beside, discard, drop_lock_file, move, remove
from drycast.io.download import transfer as transfers
from drycast.io.download.failures import Damaged, DownloadError, Misconfigured, Setback
from drycast.io.download.hosts import (
    Host,
    first_free,
    host_folder,
    read_record,
    write_record,
)
from drycast.io.download.integrity import WEB_PAGE, fault_in
from drycast.io.download.network import http_client, without_login
from drycast.io.download.periods import today
from drycast.io.download.run import current_run
from drycast.io.download.transfer import LARGE, Transfer
from drycast.progress import log, progress

ATTEMPTS = 6
FIRST_WAIT = 1.0  # seconds; it doubles with each attempt
LONGEST_WAIT = 900.0  # that a server may ask of a short run
# In first waits: the most between two attempts, and the outage that a long download sits out.
_WIDEST_GAP, _LONGEST_OUTAGE = 120, 2700
_PARTS = ".unfinished"
_ANYONE = ""  # among a file's users: a command that reads it where it is


def is_offline() -> bool:
    return os.environ.get("DRYCAST_OFFLINE", "0") not in "0"


class Publisher:
    """Where a source's files are: on a server and in the cache, or in a local folder.

    A dry run writes nothing, and lists in `new` what it would have downloaded.
    `user` names the cube that the files are for.
    """

    def __init__(self, source: Source, *, dry_run: bool = False, user: str = _ANYONE) -> None:
        self.source, self.dry_run, self.user = source, dry_run, user
        self.offline = not source.is_local and is_offline()
        self.new: set[str] = set()
        self.absent: set[str] = set()
        self.attempts = ATTEMPTS
        self.long = False  # whether enough is to be fetched to make it worth sitting out an outage
        # Called for the first file that is new to the cache, before any other is asked for.
        self.on_first: Callable[[str, Transfer], None] | None = None
        self._run, self._stopped = current_run(), threading.Event()
        if source.is_local:
            self.folder = Path(source.base)
            if not self.folder.is_dir():
                raise DrycastError(f"The folder {source.base} does not exist. Correct `base`.")
        else:
            address = urlsplit(source.base)
            self._host = host_folder(address.netloc.rpartition("@")[2])
            self.folder = self._host.joinpath(*(x for x in address.path.split("/") if x != ".."))

    @property
    def is_remote(self) -> bool:
        return not (self.source.is_local or self.offline)

    def address(self, path: str) -> str:
        return f"{without_login(self.source.base)}/{path}"

    def has(self, path: str) -> bool:
        return (self.dry_run and path in self.new) or (self.folder / path).exists()

    def confirmed(self, path: str) -> date:
        """When the server last agreed with the copy in the cache."""
        return date.fromisoformat(self._receipt(path).get("confirmed", date.min.isoformat()))

    def exists(self, path: str) -> bool:
        """Whether the publisher has a file, without fetching it."""
        if not self.is_remote:
            return self.has(path)
        question = Transfer(self._url(path), None, "", self._host_of)
        return self._persist(self._client, question, path) is not None

    def update(self, paths: Sequence[str]) -> list[str]:
        """Bring files up to date in the cache, and return those that the publisher lacks."""
        if not (self.is_remote and paths):
            return [path for path in paths if not self.has(path)]
        waiting = {path: self.has(path) for path in paths if path not in self.absent}
        client = self._client
        while waiting and (self.on_first or len(waiting) == 1):
            path = next(iter(waiting))
            had = waiting.pop(path)
            came = self._update(client, path, had)
            if came and not had and (tell := self.on_first):
                self.on_first = None
                tell(path, came)
        if waiting:
            self._update_all(client, waiting)
        return [path for path in paths if path in self.absent]

    def _update_all(self, client: httpx.Client, paths: dict[str, bool]) -> None:
        verb = "Asking about" if self.dry_run else "Fetching"
        label = f"{verb} {len(paths):,} files from {self._host.name}"
        slow = len(paths) > (9 * self.source.rate if self.dry_run else 9)
        bar = progress(label, len(paths)) if slow else nullcontext(lambda: None)
        failures: list[BaseException] = []

        def update(path: str) -> None:
            try:
                self._update(client, path, paths[path])
            except BaseException as error:
                failures.append(error)
                self._stopped.set()  # now, before this thread takes up the next file

        connections = 1 if self.dry_run else self.source.connections
        with ThreadPoolExecutor(connections) as pool, bar as advance:
            try:
                for _ in as_completed([pool.submit(update, path) for path in paths]):
                    if failures:
                        raise failures[0]
                    advance()
            except BaseException:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
                raise

    def claim(self, paths: Iterable[str]) -> None:
        """Note that files are in use, so that no other cube's ingest drops them."""
        for path in () if self.dry_run or self.source.is_local else paths:
            if self.user not in self._users(path):
                with suppress(OSError), self._alone_with(path):  # a cache may be read-only
                    self._set_users(path, {*self._users(path), self.user})

    def release(self, path: str) -> bool:
        """Give up a file, and delete it if it has no other user. Returns whether it is gone."""
        if self.source.is_local or self.user not in self._users(path):
            return False
        with self._alone_with(path):
            if others := self._users(path) - {self.user}:
                self._set_users(path, others)
                return False
            for file in (self.folder / path, beside(self.folder / path, "json")):
                remove(file)
        return True

    def _users(self, path: str) -> set[str]:
        return set(self._receipt(path).get("users", [_ANYONE]))

    def _set_users(self, path: str, users: set[str]) -> None:
        if receipt := self._receipt(path):
            write_record(beside(self.folder / path, "json"), receipt | {"users": sorted(users)})

    @cached_property
    def _client(self) -> httpx.Client:
        return http_client(transfers.TIMEOUT)

    def close(self) -> None:
        if "_client" in vars(self):
            self._client.close()

    @contextmanager
    def _alone_with(self, path: str) -> Iterator[Path]:
        """Keep other runs from a file. Yields the place for it while it is unfinished."""
        part = self._host / _PARTS / hashlib.sha256(bytes(self.folder / path)).hexdigest()[:24]
        part.parent.mkdir(parents=True, exist_ok=True)
        with first_free([lock := part.with_suffix(".lock")], self._pause, self.address(path)):
            try:
                yield part
            finally:
                discard(part)
                drop_lock_file(lock)

    def _receipt(self, path: str) -> dict[str, Any]:
        file = self.folder / path
        receipt = read_record(beside(file, "json"))
        with suppress(OSError):
            if receipt and receipt.get("bytes") == file.stat().st_size:
                return receipt
        return {}

    def _update(self, client: httpx.Client, path: str, had: bool) -> Transfer | None:
        """The transfer, if the publisher has the file."""
        self._pause(0)
        with nullcontext() if self.dry_run else self._alone_with(path) as part:
            file, held = self.folder / path, self._receipt(path).get("edition", "")
            transfer = Transfer(self._url(path), part, held, self._host_of)
            if part and not had and file.exists():  # another run has just fetched it
                self._set_users(path, {*self._users(path), self.user})
                transfer.size = file.stat().st_size
                return transfer
            edition = self._persist(client, transfer, path)
            if edition is None:
                self.absent.add(path)
                return None
            same = bool(held and edition == held)
            if part is not None:
                # A file that comes again unchanged keeps its time, so it is not ingested again.
                same = same or (file.exists() and filecmp.cmp(part, file, shallow=False))
                self._store(path, None if same else part, edition)
            if not same:
                self.new.add(path)
            return transfer

    def _store(self, path: str, part: Path | None, edition: str) -> None:
        file = self.folder / path
        users = {self.user, *(self._users(path) if file.exists() else ())}
        if part:
            file.parent.mkdir(parents=True, exist_ok=True)
            _flush(part)
            move(part, file)
            self._run.delivered.add(self._host)
        receipt = {"edition": edition, "confirmed": today().isoformat(), "users": sorted(users)}
        write_record(beside(file, "json"), receipt | {"bytes": file.stat().st_size})

    def _url(self, path: str) -> str:
        url = f"{self.source.base}/{quote(path, safe='/%?=&')}"
        try:
            httpx.URL(url)
        except httpx.InvalidURL as error:
            raise DrycastError(f"{self.address(path)} is no address. Correct `base`.") from error
        return url

    def _host_of(self, url: httpx.URL) -> Host:
        return Host(url, self.source, self._run, self._pause, dry_run=self.dry_run)

    def _persist(self, client: httpx.Client, transfer: Transfer, path: str) -> str | None:
        backoff = tenacity.wait_exponential(FIRST_WAIT, _WIDEST_GAP * FIRST_WAIT)
        jitter = tenacity.wait_random(0, FIRST_WAIT)

        def give_up(state: tenacity.RetryCallState) -> bool:
            setback = _setback(state)
            if self._is_outage(setback, transfer):
                return state.idle_for + setback.wait > _LONGEST_OUTAGE * FIRST_WAIT
            hopeless = isinstance(setback, Misconfigured) or setback.wait > LONGEST_WAIT
            return hopeless or state.attempt_number >= self.attempts

        def report(state: tenacity.RetryCallState) -> None:
            say = log.warning if state.attempt_number == ATTEMPTS else log.info
            cause, wait = _setback(state), state.upcoming_sleep
            say("%s: %s. Trying again in %.0f s.", self.address(path), cause, wait)

        def fail(state: tenacity.RetryCallState) -> None:
            raise self._failure(path, _setback(state), state.attempt_number) from _setback(state)

        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(Setback),
            stop=give_up,
            wait=lambda state: max(backoff(state) + jitter(state), _setback(state).wait),
            sleep=self._pause,
            before_sleep=report,
            retry_error_callback=fail,
        )
        return retrying(self._attempt, client, transfer, path)

    def _is_outage(self, setback: Setback, transfer: Transfer) -> bool:
        """Whether a long download was going well until now."""
        many = self.long and self._host in self._run.delivered
        large = bool(transfer.begun) and transfer.size > LARGE and self.attempts == ATTEMPTS
        return (many or large) and not isinstance(setback, Damaged)

    def _attempt(self, client: httpx.Client, transfer: Transfer, path: str) -> str | None:
        edition = transfer.attempt(client)
        came = edition is not None and not (edition and edition == transfer.held)
        if came and transfer.part and (fault := fault_in(transfer.part, path)):
            raise Setback(fault) if fault == WEB_PAGE else Damaged(fault)
        return edition

    def _pause(self, seconds: float) -> None:
        if self._stopped.wait(seconds):
            raise DownloadError("Stopped.")

    def _failure(self, path: str, setback: Setback, attempts: int) -> DownloadError:
        cause = f"Cannot download {self.address(path)}: {setback}"
        if isinstance(setback, Misconfigured):
            return DownloadError(f"{cause}.")
        if setback.wait > LONGEST_WAIT:
            cause += f", and the server asks for a wait of {setback.wait:.0f} seconds"
        else:
            cause += f", after {attempts} attempts"
        return DownloadError(
            f"{cause}. Check the network and rerun; finished downloads are kept. To use only "
            "those, set DRYCAST_OFFLINE=1 (for ingest, --offline)."
        )


def _setback(state: tenacity.RetryCallState) -> Setback:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, Setback)
    return error


def _flush(file: Path) -> None:
    """After a power cut, a renamed file could otherwise be empty."""
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
