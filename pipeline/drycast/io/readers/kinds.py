"""What kind of file a path is, judged by its content before its name."""

import re
from contextlib import suppress
from typing import Any, Literal, TypeVar

from drycast.errors import DrycastError
from drycast.io.remote import Forbidden, Location, RangeFile, Remote

Kind = Literal[
    "netcdf",
    "zarr",
    "raster",
    "bil",
    "imd",
    "rraster",
    "grib",
    "workbook",
    "parquet",
    "text",
    "gzip",
    "zip",
    "tar",
]
Place = TypeVar("Place", bound=Location)
TABLES = ("text", "workbook", "parquet")
ARCHIVES = ("gzip", "zip", "tar")

_MAGIC: dict[bytes, Kind] = {
    b"CDF\x01": "netcdf",
    b"CDF\x02": "netcdf",
    b"CDF\x05": "netcdf",
    b"\x89HDF": "netcdf",
    b"GRIB": "grib",
    b"II*\0": "raster",
    b"MM\0*": "raster",
    b"II+\0": "raster",
    b"MM\0+": "raster",
    b"EHFA": "raster",
    b"\x1f\x8b\x08": "gzip",
    b"PK\x03\x04": "zip",
    b"\xd0\xcf\x11\xe0": "workbook",  # .xls
    b"PAR1\x15": "parquet",
}
_BINARY = {".tif", ".tiff", ".cog", ".nc", ".nc4", ".bil", ".grd", ".zip", ".tar", ".xlsx"}
_GRIB = (".grib", ".grb", ".grib1", ".grb1", ".grib2", ".grb2")
_BINARY |= {*_GRIB, ".h5", ".hdf5", ".he5"}
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_RAW = (".bil", ".bip", ".bsq", ".flt")
_SIDECARS = {".hdr", ".blw", ".bilw", ".tfw", ".prj", ".stx", ".clr", ".xml", ".ovr", ".aux"}
_SIDECARS |= {".rdc", ".ctl", ".md5", ".png", ".jpg", ".pdf", ".dbf", ".cpg", ".qml"}
_SIDECARS |= {".gri", ".idx"}
_UNREAD = {b"\x0e\x03\x13\x01": "HDF4"} | dict.fromkeys(
    (b"DSAA", b"DSBB", b"DSRB"), "a Surfer grid"
)
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|h1|title)", re.I)


def is_zarr(path: Location) -> bool:
    if isinstance(path, Remote):
        return path.zarr_root is not None
    return (path / "zarr.json").is_file() or (path / ".zgroup").is_file()


def is_data(path: Location) -> bool:
    """False for the headers, pictures and notes that lie beside data."""
    aside = path.name.lower().startswith((".", "readme", "licen", "~$"))
    return not aside and path.suffix.lower() not in _SIDECARS


def data_files(folder: Place) -> list[Place]:
    """The data in a folder and below it."""
    if is_zarr(folder):
        return [folder]
    listed: list[Any] = list(folder.iterdir())
    inside = [path for path in sorted(listed) if is_data(path)]
    return [file for path in inside for file in (data_files(path) if path.is_dir() else [path])]


def sidecar(path: Place, *suffixes: str) -> Place | None:
    """The file of the same name beside `path` with one of these suffixes, in either case."""
    cased = [form for suffix in suffixes for form in (suffix, suffix.upper())]
    names = [stem + suffix for stem in (path.stem, path.name) for suffix in cased]
    return next(filter(None, (neighbour(path, name) for name in names)), None)


def neighbour(path: Place, name: str) -> Place | None:
    """The file of this name beside `path`, if there is one."""
    other: Any = path.with_name(name)
    with suppress(Forbidden):  # what a bucket that may not be listed says of an absent file
        return other if other.is_file() else None
    return None


def groups_in(group: Any) -> list[Any]:
    """An open NetCDF or HDF5 file, and every group in it."""
    return [group, *(found for inner in group.groups.values() for found in groups_in(inner))]


def damaged(label: str, cause: object) -> DrycastError:
    return DrycastError(f"{label} is truncated or damaged ({cause}). Download or copy it again.")


def kind_of(path: Location, label: str) -> Kind:
    if path.is_dir():
        return "zarr"
    try:
        with RangeFile(path) if isinstance(path, Remote) else path.open("rb") as file:
            head = file.read(516)
    except OSError as error:
        raise DrycastError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    suffix = path.suffix.lower()
    if not head:
        raise DrycastError(f"{label} is empty. Download or copy it again.")
    if isinstance(path, Remote) and _WEB_PAGE.match(head):
        raise DrycastError(
            f"{path} is a web page (HTML), not data: a login form, an error or a list of files. "
            "Give the address of the file itself, or a pattern such as FOLDER/*.tif."
        )
    if suffix in {*_BINARY, ".gz", ".tgz"} and _WEB_PAGE.match(head):
        raise DrycastError(
            f"{label} is a web page (HTML), not data: a server probably sent an error in its "
            "place. Delete it and download it again."
        )
    if suffix in _RAW:  # these have no signature, so their values could pass for one
        return "bil"
    if found := next((kind for magic, kind in _MAGIC.items() if head.startswith(magic)), None):
        return "workbook" if found == "zip" and suffix in _WORKBOOKS else found
    if head[257:262] == b"ustar":
        return "tar"
    if head[512:] == b"\x89HDF":  # after a block of the writer's own
        return "netcdf"
    return _unsigned_kind(path, head, label)


def _unsigned_kind(path: Location, head: bytes, label: str) -> Kind:
    suffix = path.suffix.lower()
    if suffix == ".rst" or head.lstrip().lower().startswith(b"ncols"):
        return "raster"
    if re.match(rb"(\xef\xbb\xbf)?\s*\[(general|georeference)\]", head):
        return "rraster"
    if suffix in _GRIB and b"GRIB" in head:  # after a bulletin's heading
        return "grib"
    if name := next((name for magic, name in _UNREAD.items() if head.startswith(magic)), None):
        raise DrycastError(
            f"{label} is {name}, which drycast does not read. Convert it to NetCDF or GeoTIFF, "
            "for example with gdal_translate."
        )
    if suffix == ".grd":
        return "imd"
    if suffix in _BINARY:
        raise damaged(label, f"it does not begin as a {suffix} file does")
    return "bil" if suffix in ("", ".dat", ".img", ".bin") and sidecar(path, ".hdr") else "text"
