"""One attempt to fetch one file, by HTTP or FTP."""

import ftplib
import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import unquote, urlsplit

import httpx

from drycast import __version__
from drycast.errors import DrycastError

TIMEOUT = 60.0  # seconds without a byte
MOST_BYTES = 64 * 2**30
_WORTH_RETRYING = {403, 408, 425, 429}  # and 5xx. The Climate Hazards Center throttles with 403.


class Setback(Exception):
    """A failure that another attempt may not meet, after `wait` seconds if the server says so."""

    def __init__(self, cause: str, wait: float = 0.0) -> None:
        super().__init__(cause)
        self.wait = wait


def http_client() -> httpx.Client:
    headers = {"User-Agent": f"drycast/{__version__}", "Accept-Encoding": "identity"}
    return httpx.Client(headers=headers, timeout=TIMEOUT, follow_redirects=True)


def without_login(url: str) -> str:
    """An address fit for a message."""
    return re.sub(r"://[^/]*@", "://", url, count=1)


class Transfer:
    """A file on its way to `part`; with no `part`, only a question about it.

    An edition is what the server gives to tell one content from another, and may be empty.
    Nothing is fetched while the edition is the one `held`.
    """

    def __init__(self, url: str, part: Path | None, held: str) -> None:
        self.url, self.part, self.held = url, part, held
        self.begun = ""  # the edition whose first bytes an earlier attempt left in `part`
        self._writing = False

    def attempt(self, client: httpx.Client) -> str | None:
        """The file's edition, or None if the server says that there is no such file."""
        try:
            return self._by_ftp() if self.url.startswith("ftp://") else self._by_http(client)
        except (httpx.RequestError, httpx.InvalidURL, ftplib.Error, EOFError) as error:
            raise Setback(str(error) or type(error).__name__) from error
        except OSError as error:
            if isinstance(error, ConnectionError | TimeoutError) or not self._writing:
                raise Setback(str(error) or type(error).__name__) from error
            raise  # the disk, not the network

    def _by_http(self, client: httpx.Client) -> str | None:
        headers = {}
        if self.held:
            tag = self.held.endswith('"')
            headers["If-None-Match" if tag else "If-Modified-Since"] = self.held
        if self.part and self.begun:
            headers |= {"Range": f"bytes={self.part.stat().st_size}-", "If-Range": self.begun}
        with client.stream("GET" if self.part else "HEAD", self.url, headers=headers) as reply:
            status = reply.status_code
            if status in (404, 410):
                return None
            if status == 304 and self.held:
                return self.held
            if status not in (200, 206) or (status == 206 and not self._continues(reply)):
                raise self._refusal(reply)
            edition: str = reply.headers.get("ETag") or reply.headers.get("Last-Modified", "")
            if self.part is None or (edition and edition == self.held):
                return edition
            self._limit(int(reply.headers.get("Content-Length", 0)))
            self.begun = "" if "Content-Encoding" in reply.headers else edition
            self._writing = True
            with self.part.open("ab" if status == 206 else "wb") as file:
                # A .gz file that a server labels as compressed in transit is kept as it is.
                for piece in reply.iter_raw() if self.url.endswith(".gz") else reply.iter_bytes():
                    file.write(piece)
                    self._limit(file.tell())
            self.begun = ""
            return edition

    def _continues(self, reply: httpx.Response) -> bool:
        if not (self.part and self.begun):
            return False
        start = f"bytes {self.part.stat().st_size}-"
        return bool(reply.headers.get("Content-Range", "").startswith(start))

    def _refusal(self, reply: httpx.Response) -> Exception:
        status = reply.status_code
        said = f"HTTP {status} {reply.reason_phrase}"
        if status in (206, 416):
            self.begun = ""
        elif status < 500 and status not in _WORTH_RETRYING:
            return DrycastError(
                f"{without_login(self.url)} was refused: {said}. Check the address, or point "
                "the source at a mirror in a catalog file."
            )
        return Setback(said, _seconds(reply.headers.get("Retry-After", "")))

    def _by_ftp(self) -> str | None:
        address = urlsplit(self.url)
        path = unquote(address.path)
        self._writing = False
        with ftplib.FTP(timeout=TIMEOUT) as server:
            server.connect(address.hostname or "", address.port or 21)
            server.login(unquote(address.username or ""), unquote(address.password or ""))
            server.voidcmd("TYPE I")
            try:
                size = server.size(path) or 0
            except ftplib.error_perm as error:
                if str(error).startswith("550"):
                    return None
                raise
            edition = f"{server.voidcmd(f'MDTM {path}')[4:]} {size}"
            if self.part is None or edition == self.held:
                return edition
            self._limit(size)
            self._writing = True
            with self.part.open("wb") as file:
                server.retrbinary(f"RETR {path}", file.write)
                if file.tell() != size:
                    raise Setback(f"{file.tell():,} of {size:,} bytes came")
            return edition

    def _limit(self, size: int) -> None:
        if size > MOST_BYTES:
            raise DrycastError(
                f"{without_login(self.url)} is over the {MOST_BYTES >> 30} GiB limit for a "
                "download. Check the address."
            )


def _seconds(retry_after: str) -> float:
    """Retry-After is a number of seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return (parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0.0
