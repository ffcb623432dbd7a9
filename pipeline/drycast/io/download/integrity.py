"""Whether a download is whole. A server can send half a file, or a web page, as a success."""

import gzip
import re
import zipfile
import zlib
from pathlib import Path

import rasterio
import rasterio.errors

WEB_PAGE = "a web page came in place of the data"
_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|head|body|\?xml|!--)", re.IGNORECASE)
_MOST_UNPACKED = 64 * 2**30
# How a file with each suffix begins. Some publishers serve a plain tar as .tar.gz.
_TIFF = (b"II", b"MM")
_STARTS = {".tif": _TIFF, ".cog": _TIFF, ".nc": (b"CDF", b"\x89HDF"), ".zip": (b"PK",)}


def fault_in(file: Path, name: str) -> str | None:
    """What is wrong with `file`, which was published as `name`, if anything."""
    with file.open("rb") as stream:
        head = stream.read(1024)
    suffix = Path(name).suffix.lower()
    if not head:
        return "the file is empty"
    if _PAGE.match(head) and suffix not in (".html", ".htm"):
        return WEB_PAGE
    if head.startswith(b"\x1f\x8b"):
        whole = _gzip_is_whole(file)
    elif not head.startswith(_STARTS.get(suffix, b"")):
        return f"what came is not a {suffix} file"
    elif head.startswith(b"PK\x03\x04"):
        whole = zipfile.is_zipfile(file)  # its directory is at the end
    elif head.startswith(b"\x89HDF"):
        whole = file.stat().st_size >= _hdf_length(head)
    else:
        whole = not head.startswith((b"II*\0", b"II+\0", b"MM\0")) or _tiff_is_whole(file)
    return None if whole else "the file is cut short or damaged"


def _gzip_is_whole(file: Path) -> bool:
    try:
        with gzip.open(file) as stream:
            while stream.read(2**22):
                if stream.tell() > _MOST_UNPACKED:
                    return False
    except (EOFError, gzip.BadGzipFile, zlib.error):
        return False
    return True


def _hdf_length(head: bytes) -> int:
    """The end-of-file address in an HDF5 superblock, whose layout depends on its version."""
    if len(head) < 64:
        return 64
    width, addresses = (head[13], 24 + 4 * head[8]) if head[8] < 2 else (head[9], 12)
    return int.from_bytes(head[addresses + 2 * width :][:width], "little")


def _tiff_is_whole(file: Path) -> bool:
    """Whether the last block of pixels, which is written last, can be read."""
    try:
        with rasterio.open(file, driver="GTiff") as raster:
            rows, columns = raster.shape
            raster.read(raster.count, window=((rows - 1, rows), (columns - 1, columns)))
    except rasterio.errors.RasterioError:
        return False
    return True
