"""One attempt to fetch one file, by HTTP or FTP."""

import ftplib
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from urllib.parse import unquote, urlsplit

import httpx

from drycast.errors import DrycastError
from drycast.io.download.estimates import in_bytes
from drycast.io.download.failures import Damaged, Setback
from drycast.io.download.hosts import Host
from drycast.io.download.network import ftp_obstacle, proxy_for, proxy_refusal, without_login
from drycast.io.download.room import free_space
from drycast.progress import log

TIMEOUT = 60.0  # seconds without a byte
MOST_BYTES = 64 * 2**30
LARGE = 50e6  # bytes
_MOST_REDIRECTS = 10
_WORTH_RETRYING = {408, 425, 429}  # and 5xx
_NO_HEAD = (405, 501)


class Transfer:
    """A file on its way to `part`; with no `part`, only a question about it.

    An edition is what the server gives to tell one content from another, and may be empty.
    Nothing is fetched while the edition is the one `held`.
    """

    def __init__(
        self, url: str, part: Path | None, held: str, host_of: Callable[[httpx.URL], Host]
    ) -> None:
        self.url, self.part, self.held, self.host_of = url, part, held, host_of
        self.begun = ""  # the edition whose first bytes an earlier attempt left in `part`
        self.size = 0  # in bytes, if known
        self.speed: float | None = None  # bytes a second
        self._writing, self._asked = False, 0.0

    def attempt(self, client: httpx.Client) -> str | None:
        """The file's edition, or None if the server says that there is no such file."""
        self._writing = False
        return self._by_ftp() if self.url.startswith("ftp://") else self._by_http(client)

    @contextmanager
    def _asking(self, url: httpx.URL) -> Iterator[Host]:
        host = self.host_of(url)
        with host.turn():
            self._asked = time.time()
            try:
                yield host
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
        request = client.build_request("GET" if self.part else "HEAD", self.url, headers=headers)
        for _ in range(_MOST_REDIRECTS):
            with (
                self._asking(request.url) as host,
                closing(client.send(request, stream=True)) as reply,
            ):
                if reply.next_request:
                    request = reply.next_request
                elif request.method == "HEAD" and reply.status_code in _NO_HEAD:
                    request.method = "GET"  # whose body is left unread
                else:
                    return self._receive(reply, host)
        raise DrycastError(f"{without_login(self.url)} redirects without end. Check the address.")

    def _receive(self, reply: httpx.Response, host: Host) -> str | None:
        status = reply.status_code
        if status in (404, 410):
            return None
        unchanged = status == 304 and self.held
        if not (unchanged or status == 200 or (status == 206 and self._continues(reply))):
            raise self._refusal(reply, host)
        host.welcomed(self._asked)
        edition: str = reply.headers.get("ETag") or reply.headers.get("Last-Modified", "")
        if unchanged or (edition and edition == self.held):
            return self.held
        length = int(reply.headers.get("Content-Length", 0))
        self.size = self.size if status == 206 else length
        if self.part is None:
            return edition
        self._expect(length, self.part)
        self.begun = "" if "Content-Encoding" in reply.headers else edition
        with self.part.open("ab" if status == 206 else "wb") as file:
            start = file.tell()
            # A .gz file that a server labels as compressed in transit is kept as it is.
            for piece in reply.iter_raw() if self.url.endswith(".gz") else reply.iter_bytes():
                file.write(piece)
                self._limit(file.tell())
            self._came(start, file.tell())
        self.begun = ""
        return edition

    def _continues(self, reply: httpx.Response) -> bool:
        if not (self.part and self.begun):
            return False
        start = f"bytes {self.part.stat().st_size}-"
        return bool(reply.headers.get("Content-Range", "").startswith(start))

    def _refusal(self, reply: httpx.Response, host: Host) -> Exception:
        status, url = reply.status_code, reply.request.url
        said = f"HTTP {status} {reply.reason_phrase}"
        proxy = proxy_for(url)
        # A proxy can answer in a host's place only where there is no tunnel.
        if proxy and url.scheme == "http" and proxy.scheme.startswith("http"):
            own = "X-Squid-Error" in reply.headers or "error=" in reply.headers.get(
                "Proxy-Status", ""
            )
            if status == 407 or (status == 403 and own):
                return proxy_refusal(url, proxy, said)
            if status == 403 and "Via" not in reply.headers:
                return host.perhaps_forbade(proxy)
            said += f", through the proxy {without_login(proxy)}"
        if status == 403:
            return host.forbade()
        if status in (206, 416):
            self.begun = ""
        elif status < 500 and status not in _WORTH_RETRYING:
            return DrycastError(
                f"{without_login(self.url)} was refused: {said}. Check the address, or point "
                "the source at a mirror in a catalog file."
            )
        return Setback(said, _seconds(reply.headers.get("Retry-After", "")))

    def _by_ftp(self) -> str | None:
        with self._asking(httpx.URL(self.url)) as host, closing(ftplib.FTP()) as server:
            address = urlsplit(self.url)
            try:
                server.connect(address.hostname or "", address.port or 21, TIMEOUT)
            except OSError as error:
                raise ftp_obstacle(host.url, error) or error from None
            server.login(unquote(address.username or ""), unquote(address.password or ""))
            with server:
                return self._retrieve(server, unquote(address.path))

    def _retrieve(self, server: ftplib.FTP, path: str) -> str | None:
        server.voidcmd("TYPE I")
        try:
            self.size = server.size(path) or 0
        except ftplib.error_perm as error:
            if str(error).startswith("550"):
                return None
            raise
        edition = f"{server.voidcmd(f'MDTM {path}')[4:]} {self.size}"
        if self.part is None or edition == self.held:
            return edition
        self._expect(self.size, self.part)
        with self.part.open("wb") as file:
            server.retrbinary(f"RETR {path}", file.write)
            if file.tell() != self.size:
                raise Damaged(f"{file.tell():,} of {self.size:,} bytes came")
        self._came(0, self.size)
        return edition

    def _expect(self, size: int, part: Path) -> None:
        self._limit(size)
        self._writing = True
        if size > (free := free_space(part)):
            raise DrycastError(
                f"{without_login(self.url)} needs {in_bytes(size)}, but the cache's disk has "
                f"{in_bytes(free)} free. Free some space, or set DRYCAST_CACHE to another disk."
            )
        if size > LARGE:
            log.info("Fetching %s (%s)", self.url.rpartition("/")[2], in_bytes(size))

    def _came(self, start: int, end: int) -> None:
        self.size, self.speed = end, (end - start) / max(time.time() - self._asked, 1e-6)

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
