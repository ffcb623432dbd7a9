"""An output folder that is filled out of sight and published when whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from drycast.errors import DrycastError
from drycast.io.disk import (
    InUse,
    beside,
    discard,
    is_full_disk,
    remove,
    replace,
    sole_writer,
    still_open,
)
from drycast.io.store.guard import Occupants, require_folder
from drycast.io.store.manifest import MANIFEST, Mark, listed_names, write_manifest
from drycast.io.store.plan import Plan

_REPORT, _FINDINGS = "report.html", "findings.json"


class Folder:
    def __init__(self, staging: Path, plan: Plan) -> None:
        self.staging, self.plan = staging, plan
        self.names: list[str] = []

    def path(self, name: str) -> Path:
        """Where to write the file or store that will be published as `name`."""
        if name not in self.names:
            self.names.append(name)
        (self.staging / name).parent.mkdir(parents=True, exist_ok=True)
        return self.staging / name


def whole_output(folder: Path) -> Path | None:
    """The file that is published last: the report, or the findings of a run that made none."""
    if (folder / _REPORT).is_file():
        return folder / _REPORT
    listed = listed_names(folder)
    alone = _FINDINGS in listed and _REPORT not in listed and (folder / _FINDINGS).is_file()
    return folder / _FINDINGS if alone else None


def require_room(path: Path, plan: Plan) -> None:
    """Refuse a folder in which what is planned would destroy something."""
    require_folder(path)
    Occupants(path, plan).require_room()


@contextmanager
def output_folder(path: Path, plan: Plan) -> Iterator[Folder]:
    """A folder for one product's files. After an interruption its stores can be resumed.

    The caller has asked `require_room` before computing.
    """
    require_folder(path)
    path = path.resolve()
    movable = not path.exists() or (
        path != Path.cwd() and not os.path.ismount(path) and os.access(path.parent, os.W_OK)
    )
    anchor = path if movable else path / "drycast"
    with sole_writer(anchor):
        folder = Folder(beside(anchor, "partial"), plan)
        folder.staging.mkdir(exist_ok=True)
        _keep_stores(folder.staging)
        try:
            yield folder
            _publish(folder, path, movable)
        except BaseException as error:
            with suppress(InUse, OSError):
                _tidy(folder, error)
            raise


def _tidy(folder: Folder, error: BaseException) -> None:
    """Leave only what resuming needs. Bad input will not get better; a full disk needs the room."""
    staging = folder.staging
    # Tiles that are here after bad input are an earlier run's, for the corrected command to resume.
    bad_input = isinstance(error, DrycastError) and not isinstance(error, InUse)
    hopeless = bad_input and not any(staging.glob(".*.zarr.partial"))
    if hopeless or is_full_disk(error) or not _keep_stores(staging):
        discard(staging)


def _keep_stores(staging: Path) -> bool:
    """Remove all but the stores, which are all that can be resumed. True if there are any."""
    for entry in staging.iterdir():
        if not entry.name.endswith((".zarr", ".zarr.partial")):
            remove(entry)
    return any(staging.iterdir())


def _publish(folder: Folder, path: Path, movable: bool) -> None:
    tops = {name.split("/")[0] for name in folder.names}
    for entry in folder.staging.iterdir():
        if entry.name not in tops:
            remove(entry)
    product, new = folder.plan.product, {x: [Mark.of(folder.staging / x)] for x in folder.names}
    occupants = Occupants(path, folder.plan)
    touched = occupants.require_room(new)
    stale, earlier = occupants.stale(new), occupants.manifest.get(product, {})
    ours = {path / name for name in (*new, *stale, MANIFEST)}
    if movable and not touched and _holds_only(path, ours):
        write_manifest({product: new}, folder.staging, folder.staging)
        with suppress(InUse):  # what is open may not have to change
            replace(folder.staging, path)
            return

    # The folder has other files or cannot be moved, so ours move in one by one. Nothing moves
    # unless all can, and the report, which marks a folder as whole, is away until all have.
    unchanged = _open_but_unchanged(path, new, stale)
    for name in set(touched) - unchanged:
        occupants.set_aside(name)
    path.mkdir(exist_ok=True)
    either = earlier | {name: [*earlier.get(name, ()), *marks] for name, marks in new.items()}
    write_manifest(occupants.manifest | {product: either}, path, folder.staging)
    last = _REPORT if _REPORT in new else _FINDINGS
    if last in new.keys() - unchanged:
        remove(path / last)
    if _REPORT in stale:
        remove(path / _REPORT)
    for name in sorted(new.keys() - unchanged - {last}, key=lambda x: x.endswith(".zarr")):
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        replace(folder.staging / name, path / name)
    for name in stale:
        remove(path / name)
    if last in new.keys() - unchanged:
        replace(folder.staging / last, path / last)
    others = {
        other: {name: marks for name, marks in names.items() if name not in new}
        for other, names in occupants.manifest.items()
    }
    # An edited file stays listed, so that it is still known for what it is.
    left = {x: marks for x, marks in earlier.items() if (path / x).exists()}
    write_manifest(others | {product: left | new}, path, folder.staging)
    discard(folder.staging)


def _open_but_unchanged(path: Path, new: dict[str, list[Mark]], stale: list[str]) -> set[str]:
    """The open files that can stay as they are. Any other open file stops the publishing."""
    held = still_open([path / name for name in (*new, *stale)])
    same = {name for name in new if path / name in held and [Mark.of(path / name)] == new[name]}
    if blocking := [file for file in held if file.relative_to(path).as_posix() not in same]:
        raise InUse(*blocking)
    return same


def is_untouched(path: Path, plan: Plan) -> bool:
    """Whether a folder holds nothing but what one product wrote there."""
    return _holds_only(path, {path / x for x in (*Occupants(path, plan).stale(()), MANIFEST)})


def _holds_only(folder: Path, ours: set[Path]) -> bool:
    """A user's links and empty folders count too."""
    parents = {path.parent for path in ours}
    return not folder.exists() or all(
        entry in ours or (entry in parents and not entry.is_symlink() and _holds_only(entry, ours))
        for entry in folder.iterdir()
    )
