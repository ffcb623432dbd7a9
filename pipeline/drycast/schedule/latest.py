"""`latest`, the one name under which people and scripts find a monitor's newest dekad.

It is a symbolic link. Windows allows those only with special rights, so there it is a junction,
and where the disk has none, as on a network share or a memory stick, a copy.
"""

import importlib
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from drycast.errors import DrycastError
from drycast.io import InUse, beside, discard, link_target, move, remove
from drycast.io.store import (
    MANIFEST,
    Plan,
    is_untouched,
    output_folder,
    read_manifest,
    whole_output,
)
from drycast.progress import log

_COPY = Plan("latest", ())
_ORIGIN = "copy-of.txt"
_ORIGIN_MANIFEST = ".drycast-copied.json"  # it changes whenever a dekad is made again


def require_own_latest(monitor: Path) -> None:
    latest = monitor / "latest"
    if target := link_target(latest):
        # A junction holds a whole path, which is out of date if the output has been moved.
        near = target.parent in (Path(), monitor) or not latest.is_symlink()
        own = near and bool(re.fullmatch(r"\d{4}-\d\d-\d\d", target.name))
    else:
        own = not os.path.lexists(latest) or _is_copy(latest)
    if not own:
        raise DrycastError(
            f"{latest} should be a symbolic link to the newest dekad, but is not. "
            "Rename or move it."
        )


def point_to(dekad: Path) -> None:
    """Make `latest`, beside a dekad's folder, lead to it."""
    latest = dekad.with_name("latest")
    if _leads_to(latest, dekad):
        return
    require_own_latest(dekad.parent)
    new = beside(latest, "new")
    remove(new)
    try:
        # A copy in which the user has left something stays a copy, under the rule for all output.
        if (not _is_copy(latest) or is_untouched(latest, _COPY)) and _linked(new, dekad):
            _swap(new, latest)
        elif link_target(latest):
            _copy(dekad, new)
            _swap(new, latest)
        else:
            _copy(dekad, latest)
    finally:
        discard(new)
    how = "holds a copy of" if _is_copy(latest) else "points to"
    log.info("%s now %s %s", latest, how, dekad.name)


def _is_copy(latest: Path) -> bool:
    return link_target(latest) is None and _COPY.product in read_manifest(latest)


def _leads_to(latest: Path, dekad: Path) -> bool:
    if not _is_copy(latest):
        return latest.resolve() == dekad.resolve()
    with suppress(FileNotFoundError):
        origin = (latest / _ORIGIN).read_bytes().strip(), (latest / _ORIGIN_MANIFEST).read_bytes()
        whole = bool(whole_output(latest))
        return whole and origin == (dekad.name.encode(), (dekad / MANIFEST).read_bytes())
    return False


def _linked(link: Path, dekad: Path) -> bool:
    with suppress(OSError, NotImplementedError):
        link.symlink_to(dekad.name, target_is_directory=True)
        return True
    with suppress(ImportError, OSError):
        importlib.import_module("_winapi").CreateJunction(str(dekad.absolute()), str(link))
        return True
    remove(link)  # a junction begins as an empty folder
    return False


def _copy(dekad: Path, place: Path) -> None:
    names = {name for written in read_manifest(dekad).values() for name in written}
    if not names:
        raise DrycastError(f"{dekad} has lost its {MANIFEST}. Move the folder away, and rerun.")
    with output_folder(place, Plan(_COPY.product, [*names, _ORIGIN, _ORIGIN_MANIFEST])) as folder:
        for name in names:
            remove(copy := folder.path(name))  # a store that waited for an open file
            if (dekad / name).is_dir():
                shutil.copytree(dekad / name, copy)
            elif (dekad / name).exists():
                shutil.copyfile(dekad / name, copy)
            else:
                folder.names.remove(name)
        folder.path(_ORIGIN).write_text(f"{dekad.name}\n", encoding="utf-8")
        shutil.copyfile(dekad / MANIFEST, folder.path(_ORIGIN_MANIFEST))


def _swap(new: Path, latest: Path) -> None:
    """In one step if the system can. Windows renames nothing onto a folder, or a link to one."""
    former = beside(latest, "former")
    remove(former)
    with suppress(OSError):
        new.replace(latest)
        return
    if os.path.lexists(latest):
        move(latest, former)
    try:
        move(new, latest)
    except (InUse, OSError):
        if os.path.lexists(former):
            move(former, latest)
        raise
    discard(former)
