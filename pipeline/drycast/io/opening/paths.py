"""The files that paths, folders, globs and addresses name."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from drycast import catalog
from drycast.errors import DrycastError, suggest, warn
from drycast.io import remote, store
from drycast.io.disk import surviving
from drycast.io.readers import data_files, is_data, sidecar
from drycast.io.remote import Location, Remote, is_address, locate

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
Stamp = tuple[str, int, int]

_SCRATCH = re.compile(r"\.drycast-.*|\..+\.(partial|lock|ready|old|new)")


def path_names(paths: Paths) -> list[str]:
    return [os.fspath(x) for x in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def exists(path: Location) -> bool:
    if isinstance(path, Remote):
        return bool(_on_server(path))
    return os.path.exists(surviving(path) if len(path.name) < 200 else path)  # noqa: PTH110


def find_files(paths: Paths) -> list[Location]:
    """The data files that paths, folders and globs name, each once."""
    found = [file.absolute() for name in path_names(paths) for file in _expand(name)]
    data = [file for file in found if is_data(file)]
    # A glob catches headers too; a header named alone stands for its data.
    chosen = data or [sidecar(file, ".bil", ".grd") or file for file in found]
    return list(dict.fromkeys(chosen))


def _expand(name: str) -> list[Location]:
    if isinstance(address := locate(name), Remote):
        return list(_expand_address(address))
    path = Path(os.path.expanduser(name))  # noqa: PTH111
    if "://" in name:
        raise DrycastError(
            f"{name} is an address, but not an s3://, gs:// or https:// one. Download it first, "
            "or describe it as a source in a catalog file."
        )
    if name and exists(path):
        matches = [path]
    elif not (matches := sorted(map(Path, glob.glob(str(path), recursive=True) if name else []))):  # noqa: PTH207
        if set("*?[") & set(name):
            raise DrycastError(f"No file matches {name}. Check the pattern.")
        like_source = "-" in name and not path.suffix and len(path.parts) == 1
        offer = f" Nor is it a source. {suggest(name, catalog.entries('sources'))}"
        raise DrycastError(f"{name!s} does not exist. Check the path.{offer * like_source}")
    files = [
        file
        for match in matches
        for file in (
            data_files(match) if match.is_dir() and not store.store_attrs(match) else [match]
        )
    ]
    if not files:
        raise DrycastError(f"{name} holds no data files. Check the path.")
    kept = store.without_outputs(files) if len(files) > 1 else files
    if others := [file for file in set(files) - set(kept) if file.is_file()]:
        warn(f"{name} also holds {len(others)} file(s) of drycast's output, which are not read.")
    return list(kept)


def named_files(word: str) -> list[Path]:
    """The files and stores behind a path, folder, glob or FILE#COLUMN, with their sidecars."""
    if is_address(word):  # no output can take its place
        return []
    matches = glob.glob(word, recursive=True)  # noqa: PTH207
    names = {word, word.rpartition("#")[0], *matches} - {""}
    return store.without_outputs(sorted({file for name in names for file in _files(Path(name))}))


def _on_server(path: Remote) -> list[Remote]:
    return path.matches() if path.is_pattern else [path] if path.exists() else []


def _data_on_server(path: Remote) -> list[Remote]:
    return [file for x in _on_server(path) for file in (data_files(x) if x.is_dir() else [x])]


def _expand_address(path: Remote) -> list[Remote]:
    if files := _data_on_server(path):
        return files
    if path.is_pattern:
        fix = "" if path.in_bucket else " If the server does not list its folders, name each file."
        raise DrycastError(f"No file matches {path}. Check the pattern.{fix}")
    if path.exists():
        raise DrycastError(f"{path} holds no data files. Check the address.")
    raise path.not_found()


def _remote_stamps(word: str) -> list[Stamp]:
    """An edition, such as an ETag, stands in for the time."""
    paths = dict.fromkeys(map(locate, (word, word.rpartition("#")[0] or word)))
    files = [file for path in paths if isinstance(path, Remote) for file in _data_on_server(path)]
    return [(str(file), file.stat().st_size, _edition(file)) for file in files]


def _edition(file: Remote) -> int:
    if file.is_dir():
        return remote.zarr_stamp(file)[0]
    halves = (".hdr", ".gri", ".dbf") if file.suffix.lower() in (".shp", ".bil", ".grd") else ()
    return sum(x.stat().st_mtime_ns for x in (file, sidecar(file, *halves)) if x)


def file_stamps(word: str) -> list[Stamp]:
    """Name, size and time of every file that `word` names, to tell when one has changed."""
    if is_address(word):
        return _remote_stamps(word)
    whole_output = os.path.exists(Path(word, store.MANIFEST))  # noqa: PTH110
    files = {
        file
        for path in ([Path(word)] if whole_output else named_files(word))
        for file in (path.rglob("*") if path.is_dir() else [path])
        if file.is_file()
    }
    return [(str(x), (status := x.stat()).st_size, status.st_mtime_ns) for x in sorted(files)]


def _files(path: Path) -> list[Path]:
    if path.is_dir() and not (path / "zarr.json").is_file():
        inside = (x for x in path.iterdir() if not _SCRATCH.fullmatch(x.name))
        return [
            file
            for x in inside
            if not (x.is_symlink() and x.is_dir())
            for file in (_files(x) if x.is_dir() else [x])
        ]
    if path.suffix.lower() in (".shp", ".bil", ".grd"):  # their other halves hold names and scales
        return [file for file in path.parent.glob(f"{glob.escape(path.stem)}.*") if file.is_file()]
    return [path] if path.exists() else []
