"""Whole copies in the cache, of the remote files that cannot be read in pieces."""

import shutil
import uuid
from collections.abc import Sequence
from pathlib import Path

from drycast.io.remote.address import Remote, digest


def copied(file: Remote, sidecars: Sequence[Remote] = ()) -> Path:
    """A file on disk, with its sidecars beside it. Each edition is fetched once."""
    copy = _copy(file)
    if not sidecars:
        return copy
    folder = copy.parent / digest(*(one.stat().edition for one in sidecars))
    folder.mkdir(exist_ok=True)
    for source in (*map(_copy, sidecars), copy):
        if not (folder / source.name).exists():
            scratch = shutil.copyfile(source, folder / f".{uuid.uuid4().hex}.part")
            scratch.replace(folder / source.name)
    return folder / copy.name


def _copy(file: Remote) -> Path:
    edition = file.stat().edition
    if not file.place(edition).exists():
        scratch = file.fetched()
        try:
            file.require_unchanged()
            file.keep(scratch, edition)
        finally:
            scratch.unlink(missing_ok=True)
    return file.place(edition)
