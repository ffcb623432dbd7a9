"""The files of a record: plain ones, and the members of archives."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

import netCDF4
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK

from drycast.errors import AmbiguousVariable, DrycastError, warn
from drycast.io import remote
from drycast.io.readers.archives import members, unpacked
from drycast.io.readers.kinds import ARCHIVES, Kind, groups_in, kind_of, sidecar
from drycast.io.readers.reading import Reading
from drycast.io.readers.variables import meaning
from drycast.io.remote import Location, Remote, copied

_TIFFS = (".tif", ".tiff", ".cog", ".gtiff", "")
# What a reader looks for beside a file, and so must be fetched with it.
_SIDECARS = {
    "bil": (".hdr", ".blw", ".bilw", ".prj"),
    "rraster": (".gri",),
    "raster": (".hdr", ".rdc", ".prj", ".aux.xml"),
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
}


@dataclass(frozen=True)
class Part:
    """A file, or one member of an archive that holds several."""

    path: Location
    kind: Kind
    stamp: tuple[int, ...]
    member: str | None = None
    sidecars: tuple[Remote, ...] = ()

    @classmethod
    def of(cls, path: Location) -> "Part":
        path = path.absolute()
        kind = kind_of(path, path.name)
        if isinstance(path, Path):
            return cls(path, kind, _stamp(path, kind))
        if kind == "zarr":
            return cls(path, kind, remote.zarr_stamp(path))
        if _in_pieces(path, kind) and not path.stat().ranges:
            warn(f"{path.host} does not serve parts of files, so they are fetched whole.")
        sidecars = () if _in_pieces(path, kind) else _sidecars(path, kind)
        return cls(path, kind, _sizes_and_times([path, *sidecars]), sidecars=sidecars)

    @property
    def label(self) -> str:
        return f"{self.member} in {self.path.name}" if self.member else self.path.name

    @property
    def name(self) -> str:
        return str(self.path / self.member if self.member else self.path)

    @property
    def file(self) -> Path:
        """The file on disk. A remote one is fetched whole."""
        return copied(self.path, self.sidecars) if isinstance(self.path, Remote) else self.path

    @contextmanager
    def lazy(self, reading: Reading, *, keep: bool = False) -> Iterator[tuple[Location, Kind]]:
        """`local`, except that a remote grid stays on its server if it can be read in pieces."""
        path = self.path
        if isinstance(path, Remote) and _in_pieces(path, self.kind) and path.stat().ranges:
            yield path, self.kind
            return
        with self.local(reading, keep=keep) as found:
            yield found

    @contextmanager
    def local(self, reading: Reading, *, keep: bool = False) -> Iterator[tuple[Path, Kind]]:
        """The data as a plain file, and its kind."""
        if self._changed():
            raise DrycastError(
                f"{self.path} was changed or removed after it was opened, or a worker cannot "
                "reach it. Open it again or rerun, on a disk that every worker shares."
            )
        if self.kind not in ARCHIVES:
            yield self.file, self.kind
            return
        with unpacked(self.file, keep=keep or self.member is not None) as folder:
            names = [self.member] if self.member else _chosen(folder, reading, self.label)
            if len(names) > 1:
                raise DrycastError(
                    f"{self.label} holds {len(names)} files, unlike the first archive. "
                    "Unpack them all, or open it on its own."
                )
            yield folder / names[0], kind_of(folder / names[0], self.label)

    def _changed(self) -> bool:
        if isinstance(self.path, Remote):  # its copy is of the edition that was opened
            return False
        if not self.path.exists():
            return True
        return self.kind != "zarr" and _stamp(self.path, self.kind) != self.stamp


def _in_pieces(path: Remote, kind: Kind) -> bool:
    return kind in ("zarr", "netcdf") or (kind == "raster" and path.suffix.lower() in _TIFFS)


def _sidecars(path: Remote, kind: str) -> tuple[Remote, ...]:
    return tuple(filter(None, (sidecar(path, suffix) for suffix in _SIDECARS.get(kind, ()))))


def on_disk(path: Location) -> Path:
    """A file of shapes, or a copy of it if it is remote."""
    if isinstance(path, Path):
        return path
    kind_of(path, path.name)  # which refuses a web page
    return copied(path, _sidecars(path, path.suffix.lower()))


def _stamp(path: Path, kind: Kind) -> tuple[int, ...]:
    """Sizes and times, which change when the data do."""
    files = [path]
    if kind == "zarr":
        files = [file for file in path.rglob("*") if file.is_file()]
    if kind == "bil":
        files += filter(None, (sidecar(path, suffix) for suffix in (".hdr", ".blw", ".prj")))
    if kind == "rraster":
        files += filter(None, [sidecar(path, ".gri")])
    return _sizes_and_times(files)


def _sizes_and_times(files: Sequence[Location]) -> tuple[int, ...]:
    found = [file.stat() for file in files]
    return len(found), sum(x.st_size for x in found), sum(x.st_mtime_ns for x in found)


def variables_in(path: Location) -> list[str]:
    """The names in a NetCDF file on disk. Any other file has none."""
    with suppress(DrycastError, OSError):
        if isinstance(path, Path) and kind_of(path, path.name) == "netcdf":
            with NETCDF4_PYTHON_LOCK, netCDF4.Dataset(path) as file:
                return [name for group in groups_in(file) for name in group.variables]
    return []


def _kinds(names: list[str]) -> list[str]:
    return [re.sub(r"\d+", "", PurePath(name).name) for name in names]


def _chosen(folder: Path, reading: Reading, label: str) -> list[str]:
    """The members of an archive that make one record: their names differ only in their digits."""
    if not (names := members(folder)):
        raise DrycastError(f"{label} holds no data files. Check that it is the right archive.")
    names = [name for name in names if not name.lower().endswith(".txt")] or names
    wanted = reading.variable or ""
    # The Climate Data Store packs totals and instants apart, in files named for neither variable.
    if wanted and len(examples := dict(zip(_kinds(names), names, strict=True))) > 1:
        holding = {kind for kind, name in examples.items() if wanted in variables_in(folder / name)}
        names = [
            x for x, kind in zip(names, _kinds(names), strict=True) if kind in holding
        ] or names
    names = [name for name in names if wanted in PurePath(name).stem] or names
    if len(set(_kinds(names))) > 1 and not _one_for_each_station(names):
        raise AmbiguousVariable(
            f"{label} holds several kinds of file: {', '.join(names[:10])}. Choose with "
            "--variable, or in Python with variable=, giving a NetCDF variable or a part of "
            "a file's name."
        )
    return names


def _one_for_each_station(names: list[str]) -> bool:
    """Whether these are tables whose names do not tell of different variables."""
    paths = list(map(PurePath, names))
    tables = {path.suffix.lower() for path in paths} <= {".csv", ".dly", ".wth"}
    return tables and len({meaning(path.stem).holds for path in paths}) == 1


def find_parts(files: Sequence[Location], reading: Reading) -> tuple[list[Part], Kind]:
    """The parts of a record, and the kind of data in the first.

    If the first archive holds one file, the others are not unpacked until they are read.
    """
    parts: list[Part] = []
    kind: Kind | None = None
    bundles = False
    for part in map(Part.of, files):
        if part.kind not in ARCHIVES or (kind and not bundles):
            parts.append(part)
            kind = kind or part.kind
            continue
        with unpacked(part.file, keep=True) as folder:
            names = _chosen(folder, reading, part.label)
            kind = kind or kind_of(folder / names[0], part.label)
        # A lone archive may be named anyhow, with the date on the file inside.
        named = len(names) > 1 or (len(files) == 1 and part.kind != "gzip")
        bundles = bundles or named
        parts += [replace(part, member=name) for name in names] if bundles else [part]
    if kind is None:
        raise DrycastError("No files were given. Name at least one.")
    return parts, kind


def describe(parts: Sequence[Part]) -> str:
    """A short name for a record, free of folders."""
    names = list(dict.fromkeys(part.path.name for part in parts))
    others = len({part.path for part in parts}) - 1
    return names[0] + (f" and {others} more file{'s' * (others > 1)}" if others else "")
