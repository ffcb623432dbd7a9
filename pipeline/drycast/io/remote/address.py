"""An address that behaves as a path does, as far as the readers need."""

import hashlib
import os
import re
import shutil
import uuid
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, cast
from urllib.parse import quote, unquote

from drycast.errors import DrycastError
from drycast.io import remote
from drycast.io.disk import cache_folder

# An option that was made a Path has lost one of its two slashes.
_ADDRESS = re.compile(r"(https?|s3|gs|gcs):[/\\]+(?:([^/]*)@)?([^/]*)(.*)", re.I | re.S)
_SIGNING = re.compile(
    r"(x-amz-.*|x-goog-.*|.*accesskeyid|googleaccessid|signature|expires|policy|key-pair-id|.*token"
    r"|sig|s[etpv]|sk[a-z]+)=",
    re.IGNORECASE,
)
_EXTENSION = re.compile(r"\.[a-z]+\d?$", re.IGNORECASE)
_ZARR_ROOTS = ("zarr.json", ".zmetadata", ".zgroup")


class Forbidden(DrycastError):
    """A server refused. Some also say this of a file that they do not have."""


class Status(NamedTuple):
    st_size: int = 0
    edition: str = ""  # changes with the content: an ETag, a time or a digest
    folder: bool = False
    ranges: bool = True  # it can be read in pieces
    page: bool = False

    @property
    def st_mtime_ns(self) -> int:
        """Stands in for a file's time, in stamps."""
        return int(digest(self.edition)[:15], 16)


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


@dataclass(frozen=True, order=True)
class Remote:
    """A file or folder on a server. Its status is asked for once, and then travels with it.

    As text it shows neither its login nor its query, which may hold a signature.
    """

    scheme: str
    host: str
    key: PurePosixPath
    login: str = field(default="", repr=False)
    query: str = field(default="", repr=False)
    listed: Status | None = field(default=None, repr=False, compare=False)
    # Not cached_property, which in Python 3.11 makes all threads share one lock.
    _known: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __str__(self) -> str:
        return f"{self.scheme}://{self.host}{self.key}"

    def __truediv__(self, name: str) -> "Remote":
        return replace(self, key=self.key / name, listed=None)

    @property
    def url(self) -> str:
        if self.in_bucket:
            return str(self)
        login, query = self.login and f"{self.login}@", self.query and f"?{self.query}"
        return f"{self.scheme}://{login}{self.host}{quote(str(self.key), safe='/:@+=,;')}{query}"

    @property
    def in_bucket(self) -> bool:
        return self.scheme in ("s3", "gs")

    @property
    def name(self) -> str:
        return self.key.name

    @property
    def stem(self) -> str:
        return self.key.stem

    @property
    def suffix(self) -> str:
        return self.key.suffix

    @property
    def parts(self) -> tuple[str, ...]:
        return self.key.parts

    def with_name(self, name: str) -> "Remote":
        return replace(self, key=self.key.parent / name, listed=None)

    def absolute(self) -> "Remote":
        return self

    resolve = expanduser = absolute

    @property
    def status(self) -> Status | None:
        if "status" not in self._known:
            self._known["status"] = self.listed or self._asked()
        return cast(Status | None, self._known["status"])

    def _asked(self) -> Status | None:
        if self.suffix == ".zarr" and self.zarr_root:
            return Status(folder=True)
        info = remote.ask(self.url, "info")
        found = info and self._status(info)
        # A web server has no folders, so a store is known only by what it holds.
        may_be_store = not (self.in_bucket or _EXTENSION.search(self.name))
        if may_be_store and (not found or found.page) and self.zarr_root:
            return Status(folder=True)
        if found and not (found.folder or found.edition):
            return self._by_content(found)
        return found or None

    @property
    def _choices(self) -> list[str]:
        """What in the query may choose among files, as a signature does not."""
        return [pair for pair in self.query.split("&") if pair and not _SIGNING.match(pair)]

    def _status(self, info: dict[str, Any]) -> Status:
        if info["type"] == "directory":
            return Status(folder=True)
        tag = info.get("ETag") or info.get("generation") or info.get("etag")
        edition = digest(str(tag).strip('"'), self._choices) if tag else ""
        return Status(
            info["size"], edition, False, info.get("ranges", True), bool(info.get("page"))
        )

    def _by_content(self, found: Status) -> Status:
        """Where a server gives neither ETag nor time, only the whole file shows a change."""
        scratch = self.fetched()
        with scratch.open("rb") as file:
            edition = hashlib.file_digest(file, "sha256").hexdigest()[:24]
        found = found._replace(st_size=scratch.stat().st_size, edition=edition, ranges=False)
        self.keep(scratch, edition)
        return found

    def keep(self, scratch: Path, edition: str) -> None:
        """Put a copy in its place, and clear away earlier editions."""
        place = self.place(edition)
        place.parent.mkdir(parents=True, exist_ok=True)
        if not place.exists():  # another process may be reading it
            scratch.replace(place)
        scratch.unlink(missing_ok=True)
        for earlier in set(place.parents[1].iterdir()) - {place.parent}:
            shutil.rmtree(earlier, ignore_errors=True)

    def place(self, edition: str) -> Path:
        """Where the cache keeps a whole copy."""
        name = re.sub(r'[<>:"\\|?*\0]', "_", self.name).rstrip(". ") or "data"
        return cache_folder() / "remote" / digest(str(self), self._choices) / edition / name

    def fetched(self) -> Path:
        """The whole file, under a scratch name in the cache."""
        scratch = cache_folder() / "remote" / f".{uuid.uuid4().hex}.part"
        scratch.parent.mkdir(parents=True, exist_ok=True)
        try:
            remote.ask(self.url, "get_file", str(scratch))
        except BaseException:
            scratch.unlink(missing_ok=True)
            raise
        if not scratch.exists():
            raise self.not_found()
        return scratch

    @property
    def zarr_root(self) -> "Remote | None":
        """The metadata that make this a Zarr store, if it is one."""
        if "root" not in self._known:
            self._known["root"] = self._found_root()
        return cast(Remote | None, self._known["root"])

    def _found_root(self) -> "Remote | None":
        refusal = None
        for name in _ZARR_ROOTS:
            try:
                if (root := self / name).is_file():
                    return root
            except Forbidden as error:  # a bucket that may not be listed says so of absent files
                refusal = refusal or error
        if refusal:
            raise refusal
        return None

    def stat(self) -> Status:
        if self.status is None:
            raise self.not_found()
        return self.status

    def exists(self) -> bool:
        return self.status is not None

    def is_dir(self) -> bool:
        return self.status is not None and self.status.folder

    def is_file(self) -> bool:
        """Some servers answer for any name, with a page."""
        return self.status is not None and not (self.status.folder or self.status.page)

    def read_bytes(self) -> bytes:
        if (content := remote.ask(self.url, "cat_file")) is None:
            raise FileNotFoundError(str(self))
        return bytes(content)

    def read_range(self, start: int, end: int) -> bytes | None:
        content: bytes | None = remote.ask(self.url, "cat_file", start=start, end=end)
        return content

    def iterdir(self) -> list["Remote"]:
        found = {}
        for info in remote.ask(self.url, "ls", detail=True) or ():
            path = info["name"].rstrip("/")
            if path != f"{self.host}{self.key}".rstrip("/"):  # a folder may list itself
                listed = None if info["type"] == "link" else self._status(info)
                name = path.rpartition("/")[2]
                found[name] = replace(self / name, listed=listed)
        return sorted(found.values())

    @property
    def is_pattern(self) -> bool:
        return bool(set("*?[") & set(str(self.key)))

    def matches(self) -> list["Remote"]:
        """What this names as a glob."""
        top = replace(self, key=PurePosixPath("/"), listed=None)
        return sorted(set(top._matches(self.parts[1:])))

    def _matches(self, patterns: tuple[str, ...]) -> list["Remote"]:
        if not patterns:
            return [self]
        first, rest = patterns[0], patterns[1:]
        if not set("*?[") & set(first):
            return (self / first)._matches(rest) if rest or (self / first).exists() else []
        inside = [x for x in self.iterdir() if not x.name.startswith(".")]
        folders = [x for x in inside if x.listed and x.listed.folder]
        if first == "**" and rest:
            return self._matches(rest) + [y for x in folders for y in x._matches(patterns)]
        fitting = [x for x in (folders if rest else inside) if fnmatchcase(x.name, first)]
        return [found for x in fitting for found in x._matches(rest)]

    def require_unchanged(self) -> None:
        now = replace(self, listed=None).status
        if now is None or now[:2] != self.stat()[:2]:
            raise self.changed()

    def changed(self) -> DrycastError:
        return DrycastError(
            f"{self} was changed or removed while it was being read. Open it again, or rerun."
        )

    def not_found(self) -> DrycastError:
        return DrycastError(f"{self} does not exist on its server. Check the address.")


Location = Path | Remote


def is_address(name: object) -> bool:
    return bool(_ADDRESS.fullmatch(str(name)))


def locate(name: str | os.PathLike[str] | Remote) -> Location:
    """What a user's word names: a path on disk, or an address."""
    if isinstance(name, Remote):
        return name
    if not is_address(name):
        return Path(name)
    word = name if isinstance(name, str) else Path(name).as_posix()
    scheme, login, host, key = _ADDRESS.findall(word)[0]
    scheme, query = scheme.lower().replace("gcs", "gs"), ""
    if scheme.startswith("http"):
        key, _, query = key.partition("#")[0].partition("?")
        key = unquote(key)
    elif login:
        raise DrycastError(
            f"{word} holds a login, which buckets do not take. Set AWS_ACCESS_KEY_ID and "
            "AWS_SECRET_ACCESS_KEY, or GOOGLE_APPLICATION_CREDENTIALS, in its place."
        )
    return Remote(scheme, host.partition("?")[0], PurePosixPath("/", key), login, query)
