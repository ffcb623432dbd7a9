"""What each product wrote into an output folder, so that its files can be told from a user's."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from drycast.io.disk import move
from drycast.io.store.contents import store_files
from drycast.io.store.reading import store_attrs

MANIFEST = ".drycast-files.json"
_COPYING = 0.5  # seconds by which a copy of a folder can date a file after its manifest


class Mark(NamedTuple):
    """A file as it was written. Of a store, the digest covers the metadata, with its unique id."""

    size: int
    digest: str
    files: int = 1

    @classmethod
    def of(cls, path: Path) -> "Mark":
        files = store_files(path).own if path.is_dir() else [path]
        head, digest = path / "zarr.json" if path.is_dir() else path, ""
        if head.is_file():
            with head.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").hexdigest()[:32]
        return cls(sum(file.stat().st_size for file in files), digest, len(files))

    def fits(self, now: "Mark") -> bool:
        """A store that has only lost chunks is damaged, not edited."""
        return now.digest == self.digest and (now.size == self.size or now.files < self.files)


# By product and name. While a file is being replaced it has two marks; with none, it is in doubt.
Manifest = dict[str, dict[str, list[Mark]]]


def listed_names(folder: Path) -> set[str]:
    return {name for names in _stored(folder).values() for name in names}


def read_manifest(folder: Path) -> Manifest:
    return {
        product: {
            name: [Mark(*x) for x in names[name]]
            if isinstance(names, dict)
            else _presumed(folder, name)
            for name in names
            if not Path(name).is_absolute() and Path(name).parts and ".." not in Path(name).parts
        }
        for product, names in _stored(folder).items()
    }


def write_manifest(manifest: Manifest, folder: Path, scratch: Path) -> None:
    (scratch / MANIFEST).write_text(json.dumps(manifest), encoding="utf-8")
    if scratch != folder:
        move(scratch / MANIFEST, folder / MANIFEST)


def _stored(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _presumed(folder: Path, name: str) -> list[Mark]:
    """The first manifests had names alone. They were written last, so a later file is in doubt."""
    path = folder / name
    if path.is_dir():
        sound = (store_attrs(path) or {}).get("kind") in ("result", "parameters")
    elif sound := path.is_file():
        status, listed = path.stat(), (folder / MANIFEST).stat().st_mtime
        sound = not status.st_size or status.st_mtime <= listed + _COPYING
    return [Mark.of(path)] if sound else []
