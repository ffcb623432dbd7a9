"""An output folder that is filled out of sight and published when whole."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from drycast.errors import DrycastError
from drycast.io.disk import beside, is_full_disk, replace, sole_writer

# Lists what each product wrote, so that a rerun removes its own stale files and nobody else's.
MANIFEST = ".drycast-files.json"


class Folder:
    def __init__(self, staging: Path) -> None:
        self.staging = staging
        self.names: list[str] = []

    def path(self, name: str) -> Path:
        """Where to write the file or store that will be published as `name`."""
        if name not in self.names:
            self.names.append(name)
        (self.staging / name).parent.mkdir(parents=True, exist_ok=True)
        return self.staging / name


@contextmanager
def output_folder(path: Path, product: str) -> Iterator[Folder]:
    """A folder for one product's files. After an interruption its stores can be resumed."""
    path = path.resolve()
    if path.is_file():
        raise DrycastError(f"{path} is a file, but the output is a folder. Choose another name.")
    movable = not path.exists() or (
        path != Path.cwd() and not os.path.ismount(path) and os.access(path.parent, os.W_OK)
    )
    anchor = path if movable else path / "drycast"
    with sole_writer(anchor):
        folder = Folder(beside(anchor, "partial"))
        folder.staging.mkdir(exist_ok=True)
        _keep_stores(folder.staging)
        try:
            yield folder
            _publish(folder, path, product, movable)
        except BaseException as error:
            with suppress(OSError):
                _tidy(folder, error)
            raise


def _tidy(folder: Folder, error: BaseException) -> None:
    """Leave only what resuming needs. Bad input will not get better; a full disk needs the room."""
    staging = folder.staging
    # Tiles that are here after bad input are an earlier run's, for the corrected command to resume.
    bad_input = isinstance(error, DrycastError) and not any(staging.glob(".*.zarr.partial"))
    if bad_input or is_full_disk(error) or not _keep_stores(staging):
        shutil.rmtree(staging, ignore_errors=True)


def _keep_stores(staging: Path) -> bool:
    """Remove all but the stores, which are all that can be resumed. True if there are any."""
    for entry in staging.iterdir():
        if not entry.name.endswith((".zarr", ".zarr.partial")):
            _remove(entry)
    return any(staging.iterdir())


def _publish(folder: Folder, path: Path, product: str, movable: bool) -> None:
    tops = {name.split("/")[0] for name in folder.names}
    for entry in folder.staging.iterdir():
        if entry.name not in tops:
            _remove(entry)
    manifest = _manifest(path)
    earlier = manifest.get(product, [])
    if movable and _holds_only(path, {path / name for name in (*earlier, MANIFEST)}):
        (folder.staging / MANIFEST).write_text(json.dumps({product: folder.names}))
        replace(folder.staging, path)
        return

    # The folder has other files, so ours move in one by one, the report last.
    _write_manifest(folder, path, manifest | {product: [*earlier, *folder.names]})
    for name in sorted(folder.names, key=lambda name: name == "report.html"):
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        replace(folder.staging / name, path / name)
    others = {name for key, names in manifest.items() if key != product for name in names}
    for stale in set(earlier) - set(folder.names) - others:
        if (path / stale).resolve().is_relative_to(path) and (path / stale).resolve() != path:
            _remove(path / stale)
    _write_manifest(folder, path, manifest | {product: folder.names})
    shutil.rmtree(folder.staging)


def _write_manifest(folder: Folder, path: Path, manifest: dict[str, list[str]]) -> None:
    (folder.staging / MANIFEST).write_text(json.dumps(manifest))
    (folder.staging / MANIFEST).replace(path / MANIFEST)


def _manifest(path: Path) -> dict[str, list[str]]:
    try:
        return dict(json.loads((path / MANIFEST).read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def _holds_only(path: Path, ours: set[Path]) -> bool:
    if path in ours or not path.exists():
        return True
    return path.is_dir() and all(_holds_only(entry, ours) for entry in path.iterdir())


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
