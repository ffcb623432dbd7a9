"""Web servers as an fsspec file system.

fsspec's own reports a refusal as a missing file, and takes a whole file for the range it asked for.
"""

import html
import os
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any
from urllib.parse import unquote

import httpx
from fsspec import AbstractFileSystem

from drycast import catalog
from drycast.errors import DrycastError
from drycast.io.download import http_client

TIMEOUT = 60.0  # seconds without a byte
_MOST_REDIRECTS = 10
_FIRST_BYTE = "0-0"
_LINK = re.compile(r"""<a\s[^>]*?href\s*=\s*["']([^"'?#]+)["']""", re.IGNORECASE)


class Web(AbstractFileSystem):  # type: ignore[misc]
    cachable = False

    def __init__(self) -> None:
        super().__init__()
        self.client = http_client(TIMEOUT)

    def info(self, path: str) -> dict[str, Any]:
        """Asks for one byte, since a signed address allows no HEAD."""
        with self._reply(path, _FIRST_BYTE) as reply:
            headers = reply.headers
            total = headers.get("Content-Range", "").rpartition("/")[2]
            ranges = total.isdecimal() and "Content-Encoding" not in headers
            if reply.status_code == 206:
                reply.read()  # which keeps the connection open
        return {
            "type": "file",
            "size": int(total if total.isdecimal() else headers.get("Content-Length", 0)),
            "ETag": headers.get("ETag") or headers.get("Last-Modified"),
            "ranges": ranges,
            "page": _is_page(reply),
        }

    def cat_file(self, path: str, start: int | None = None, end: int | None = None) -> bytes:
        span = None if start is None or end is None else f"{start}-{end - 1}"
        with self._reply(path, span) as reply:
            if reply.status_code == 200:
                return reply.read()[start:end]
            if not reply.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
                raise ConnectionError("it sent other bytes than were asked for")
            return reply.read()

    def get_file(self, path: str, target: str) -> None:
        with self._reply(path) as reply, open(target, "wb") as file:  # noqa: PTH123
            # A .gz file that a server labels as compressed in transit is kept as it is.
            packed = reply.url.path.endswith(".gz")
            file.writelines(reply.iter_raw() if packed else reply.iter_bytes())

    def ls(self, path: str, detail: bool = True) -> list[dict[str, Any]]:
        """What a folder's index page links to within the folder."""
        address = httpx.URL(path)
        with self._reply(str(address.copy_with(path=address.path.rstrip("/") + "/"))) as reply:
            links = _LINK.findall(reply.read().decode(errors="replace")) if _is_page(reply) else []
        folder = str(reply.url.copy_with(query=None))
        targets = {str(httpx.URL(folder).join(html.unescape(link))) for link in links}
        names = {unquote(x.removeprefix(folder)) for x in targets if x.startswith(folder)}
        return [
            {"name": name, "type": "directory" if name.endswith("/") else "link"}
            for name in names
            if re.fullmatch("[^/]+/?", name)
        ]

    @contextmanager
    def _reply(self, url: str, span: str | None = None) -> Iterator[httpx.Response]:
        headers = {"Range": f"bytes={span}"} if span else {}
        request = self.client.build_request("GET", url, headers=headers)
        for hop in range(_MOST_REDIRECTS):
            if hop or span in (None, _FIRST_BYTE):  # other ranges follow one of these
                _require_no_publisher(request.url)
            with closing(self.client.send(request, stream=True)) as reply:
                if reply.next_request is None:
                    _require_success(reply)
                    yield reply
                    return
                request = reply.next_request
        raise OSError("it redirects without end")


def _is_page(reply: httpx.Response) -> bool:
    return "html" in reply.headers.get("Content-Type", "")


def _require_success(reply: httpx.Response) -> None:
    status = reply.status_code
    said = f"HTTP {status} {reply.reason_phrase}"
    if status in (404, 410):
        raise FileNotFoundError(said)
    if status in (401, 403):
        raise PermissionError(said)
    if status in (408, 429) or status >= 500:
        raise ConnectionError(said)
    if status not in (200, 206, 416):  # an empty file has no first byte
        raise OSError(said)


def _require_no_publisher(url: httpx.URL) -> None:
    """Publishers ban those who read in many small requests, as lazy reading does."""
    likeness = {}
    for name, source in catalog.entries("sources").items():
        if source.base.startswith(("http://", "https://")):
            own = httpx.URL(source.base)
            if (own.host, own.port) == (url.host.rstrip("."), url.port):
                paths = [f"{own.path.rstrip('/')}/{source.path}", url.path]
                likeness[name] = len(os.path.commonprefix(paths))  # noqa: RUF071
    if likeness:
        nearest = sorted(likeness, key=lambda name: -likeness[name])[:3]
        raise DrycastError(
            f"{url} is on a publisher's server, which may ban you for reading files in pieces. "
            f"Give a catalog source in its place ({', '.join(nearest)}), which is downloaded "
            "politely. For other files there, add a source to your own catalog, or download them."
        )
