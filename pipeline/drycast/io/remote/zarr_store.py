"""A remote folder as a store for Zarr, in which no failure passes for an absent chunk."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from typing import Any

import zarr
from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from drycast.errors import DrycastError
from drycast.io import remote
from drycast.io.remote.address import Forbidden, Remote, Status, digest

_MOST_LISTED = 20_000  # chunks: twenty requests
_CHUNK = re.compile(r"(^|/)c(/\d+)*$")
_PAGE = re.compile(rb"\s*<(!doctype html|html)", re.IGNORECASE)


class RemoteStore(Store):
    """If the store is `whole`, as drycast's own are, an absent chunk is an error too."""

    supports_writes = supports_deletes = False
    supports_listing = True

    def __init__(self, folder: Remote, *, whole: bool = False) -> None:
        super().__init__(read_only=True)
        self.folder, self.whole = folder, whole

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RemoteStore) and other.folder == self.folder

    def options(self) -> dict[str, Any]:
        """Its `zarr_format`, and whether it is `consolidated`. Zarr's guesses cost requests."""
        if (root := self.folder.zarr_root) is None:
            raise DrycastError(f"{self.folder} is not a Zarr store. Check the address.")
        consolidated = root.name == ".zmetadata" or bool(
            re.search(rb'"consolidated_metadata"\s*:\s*\{', self._read(root.name) or b"")
        )
        if not (consolidated or self.folder.in_bucket):
            raise DrycastError(
                f"{self.folder} has no consolidated metadata, and a web server does not list its "
                "arrays. Give its s3:// or gs:// address, or run zarr.consolidate_metadata on it."
            )
        return {"zarr_format": 3 if root.name == "zarr.json" else 2, "consolidated": consolidated}

    def _read(self, key: str, part: ByteRequest | None = None) -> bytes | None:
        file = self.folder / key
        content = None
        if part is None:
            with suppress(FileNotFoundError):
                content = file.read_bytes()
        elif isinstance(part, RangeByteRequest):
            content = file.read_range(part.start, part.end)
            if content is None or len(content) != part.end - part.start:
                if content is None and not part.start:  # the index of a shard that is absent
                    return None
                raise file.changed()
        elif file.exists():
            size = file.stat().st_size
            start = part.offset if isinstance(part, OffsetByteRequest) else size - part.suffix
            return self._read(key, RangeByteRequest(max(start, 0), size))
        if content is None and self.whole and _CHUNK.search(key):
            raise DrycastError(
                f"{self.folder} is damaged: the chunk {key} is missing. Copy the store there again."
            )
        if content and _PAGE.match(content):
            raise DrycastError(
                f"{file} is a web page (HTML), not data: the server probably sent an error or a "
                "login form in its place. Check the address."
            )
        return content

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        content = await asyncio.to_thread(self._read, key, byte_range)
        return None if content is None else prototype.buffer.from_bytes(content)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, part) for key, part in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread((self.folder / key).is_file)

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        for inside in await asyncio.to_thread((self.folder / prefix).iterdir):
            yield inside.name

    async def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        for name in await asyncio.to_thread(remote.ask, (self.folder / prefix).url, "find"):
            yield name.removeprefix(f"{self.folder.host}{self.folder.key}/")

    def list(self) -> AsyncIterator[str]:
        return self.list_prefix("")

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()


def zarr_stamp(folder: Remote) -> tuple[int, ...]:
    """Changes with a store's metadata and, where they can be listed quickly, with its chunks."""
    store = RemoteStore(folder)
    options = store.options()
    editions: list[object] = [folder.zarr_root and folder.zarr_root.stat().edition]
    if folder.in_bucket:
        options["use_consolidated"] = options.pop("consolidated")
        with suppress(zarr.errors.BaseZarrError):  # the reader says what is wrong
            arrays = dict(zarr.open_group(store, mode="r", **options).arrays())
            editions += sorted((name, array.shape) for name, array in arrays.items())
            if sum(array.nchunks for array in arrays.values()) <= _MOST_LISTED:
                editions += _listed(folder)
    return (Status(edition=digest(*editions)).st_mtime_ns,)


def _listed(folder: Remote) -> list[object]:
    with suppress(Forbidden):  # a bucket may allow reading alone
        files = remote.ask(folder.url, "find", detail=True) or {}
        return [(x, files[x].get("ETag") or files[x].get("generation")) for x in sorted(files)]
    return []
