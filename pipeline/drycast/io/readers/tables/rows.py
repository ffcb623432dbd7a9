"""A text, Excel or Parquet file as rows of trimmed cells, whatever its encoding and separator."""

import codecs
import csv
import html
import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import IO, Any, NamedTuple

import charset_normalizer
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

from drycast.errors import DrycastError, first_few, warn
from drycast.io.readers import limits
from drycast.io.readers.kinds import damaged
from drycast.io.readers.parts import Part
from drycast.io.readers.reading import Reading

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_1252 = {0xDC00 + x: bytes([x]).decode("cp1252", "replace") for x in range(128, 256)}
# Of bytes that are not UTF-8: other scripts are runs of them, and ł or ą would be signs in a word.
_NOT_WESTERN = re.compile("[\udc80-\udcff]{3}|[a-z][\udcb3\udcb9\udcbe\udcbf][a-z]{2}")
# What Windows saves in; a few names are too little to choose among all that exist.
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp874", "gb18030"]
_CODE_PAGES += ["cp932", "cp949", "cp950"]
_PAGE = re.compile(r"\s*<(!doctype|html|head|body|\?xml|pre|h1|title)", re.I)
_SPACED_COMMAS = re.compile(r"\s*[\d/.-]+(\s+(-?\d+(,\d+)?|NA))+\s*")  # 1980 1 46,3
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 200  # lines that settle the separator


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """The rows that are not blank."""

    rows: list[Row]
    separator: str  # a space stands for any white space; a workbook has none
    label: str
    text: str = ""  # as it was written, for layouts of fixed width


def read_sheets(part: Part, reading: Reading) -> dict[str, Sheet]:
    """A workbook's sheets by name, or the one sheet of any other table."""
    with part.local(reading) as (path, kind):
        if kind == "workbook":
            return _read_workbook(path, part.label)
        if kind not in ("text", "parquet"):
            raise DrycastError(
                f"{part.label} is not a table. Leave it out, or give a table as CSV or .xlsx."
            )
        return {"": (_read_text if kind == "text" else _read_parquet)(path, part.label)}


def _too_big(label: str) -> DrycastError:
    return DrycastError(
        f"{label} is past the limit for a table of {limits.MOST_ROWS:,} rows, "
        f"{limits.MOST_TABLE_CELLS:,} cells or {limits.MOST_TABLE_BYTES >> 20} MiB. "
        "Split it by station, or convert it to NetCDF."
    )


def _tidy(cell: str) -> str:
    """One spelling for accents, spaces and digits, so that a name is not two stations."""
    form: Any = "NFC" if re.search(r"\d[¹²³\u2070-\u2079]", cell) else "NFKC"  # 12³ is not 123
    return unicodedata.normalize(form, cell).strip("\ufeff\u200b").strip()


def _collect(rows: Iterable[tuple[int, Iterable[str]]], label: str) -> list[Row]:
    kept: list[Row] = []
    known: dict[str, str] = {}  # equal cells share one string
    count = 0
    for line, raw in rows:
        cells = [known.get(cell) or known.setdefault(cell, _tidy(cell)) for cell in raw]
        count += len(cells)
        if count > limits.MOST_TABLE_CELLS or line > limits.MOST_ROWS:
            raise _too_big(label)
        if any(cells):
            kept.append(Row(line, cells))
    return kept


def _read_text(path: Path, label: str) -> Sheet:
    if path.stat().st_size > limits.MOST_TABLE_BYTES:
        raise _too_big(label)
    text = _decoded(path.read_bytes(), label).rstrip("\x1a\0")
    if _PAGE.match(text):
        text = _preformatted(text, label)
    if "\0" in text:
        raise _not_text(label)
    text = written = text.replace("\r\n", "\n").replace("\r", "\n")
    separator = _separator(text)
    if separator == " ":
        text = text.replace("\t", " ").replace("\xa0", " ")
    cells = text.count(separator) // (8 if separator == " " else 1)  # spaces also pad
    if text.count("\n") > limits.MOST_ROWS or cells > limits.MOST_TABLE_CELLS:
        raise _too_big(label)
    lines = (_plain_line(line, separator, label) for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = _collect(((reader.line_num, row) for row in reader), label)
    except csv.Error as error:
        raise DrycastError(
            f"{label}, line {reader.line_num}: {error}. Look for a quotation mark left open."
        ) from error
    return Sheet(rows, separator, label, written)


def _not_text(label: str) -> DrycastError:
    return DrycastError(
        f"{label} is not a kind of file that drycast reads. Give NetCDF, GRIB, GeoTIFF, BIL with "
        "its .hdr, Zarr, a .grd, or a table as CSV, .xlsx or Parquet."
    )


def _plain_line(line: str, separator: str, label: str) -> str:
    if len(line) > 20 * limits.MOST_ALONG_AXIS:
        raise _too_big(label)
    if line.lstrip().startswith("#"):  # a comment's quotation marks need not pair up
        line = line.replace('"', "")
    return line.strip() if separator == " " else line


def _decoded(raw: bytes, label: str) -> str:
    encoding = next((name for bom, name in _BOMS.items() if raw.startswith(bom)), "utf-8-sig")
    even, odd = (raw[start:200:2].count(0) for start in (0, 1))
    if encoding == "utf-8-sig" and abs(even - odd) > len(raw[:200]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise damaged(label, f"it is not whole {encoding.upper()} text") from error
    # Byte by byte, because rows pasted into a file often differ from the rest.
    text = raw.decode(encoding, "surrogateescape")
    if len(_CONTROL.findall(text[:4000])) > len(text[:4000]) / 100:
        raise _not_text(label)
    other = b"\0" not in raw and _NOT_WESTERN.search(text) and _guessed(raw, label)
    return other or text.translate(_WINDOWS_1252)


def _guessed(raw: bytes, label: str) -> str | None:
    """Text in an encoding that only the look of its words can tell."""
    words = dict.fromkeys(x for x in re.split(rb"[\r\n\t,;]", raw) if not x.isascii())
    for match in charset_normalizer.from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES):
        with suppress(UnicodeDecodeError):
            text = raw.decode(match.encoding)
            some = first_few((word.decode(match.encoding) for word in words), 3)
            warn(
                f"{label} is not UTF-8, and was read as {match.encoding}: {some:.60}. "
                "Save it as UTF-8 if those names are garbled."
            )
            return text
    warn(f"{label} is not UTF-8 or Western European, so names may be garbled. Save it as UTF-8.")
    return None


def _preformatted(page: str, label: str) -> str:
    """The text of a page that holds a table in <pre>, as the Bureau of Meteorology's does."""
    if not re.search(r"(?i)<pre\b", page) or not re.search(r"(?m)^ *\d{4} +-?\d", page):
        raise DrycastError(
            f"{label} is a web page (HTML), not data: a server probably sent an error in its "
            "place. Delete it and download it again."
        )
    return html.unescape(re.sub(r"<[^<>]*>", "", page))


def _separator(text: str) -> str:
    """The separator that most lines of numbers have."""
    lines = [line for line in text[: 2**20].split("\n", _SAMPLE)[:-1] or [text[: 2**20]] if line]
    if lines and (stated := re.fullmatch(r"sep=([,;\t|])", lines[0])):
        return stated[1]
    numeric = [x for x in lines if re.search(r"\d\W*$|\d{4}", x[:999]) and not x.startswith("#")]
    numeric = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in numeric[-50:] or lines]
    for separator in "\t;|,":
        if sum(separator in line for line in numeric) > len(numeric) / 2:
            spaced = all(_SPACED_COMMAS.fullmatch(line[:999]) for line in numeric[1:] or numeric)
            padded = any(re.search(r"\d +-?\d+\.\d", line) for line in numeric)
            return (
                " " if (spaced if separator == "," else separator == "\t" and padded) else separator
            )
    # In a short table, the lines of a long title can outnumber the rows.
    return "," if lines and re.fullmatch(r"[^\s,]+(,[^\s,]*){2,}", lines[-1][:999]) else " "


def _read_workbook(path: Path, label: str) -> dict[str, Sheet]:
    """The sheets of an Excel or OpenDocument workbook, by name."""
    try:
        with path.open("rb") as file:  # calamine then goes by the content, not by the name
            _check_workbook_size(file, label)
            book = CalamineWorkbook.from_filelike(file)
        sheets = {}
        for name in (x.name for x in book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet):
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            texts = (map(_cell_text, row) for row in rows)
            sheets[name] = Sheet(_collect(enumerate(texts, 1), label), "", label)
        return sheets
    except PasswordError:
        raise DrycastError(f"{label} is locked. Save it without its password.") from None
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(label, error) from error


def _check_workbook_size(file: IO[bytes], label: str) -> None:
    """calamine lays a sheet out in full, so one far-off cell could take all the memory."""
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            if sum(item.file_size for item in archive.infolist()) > limits.MOST_TABLE_BYTES:
                raise _too_big(label)
            for name in archive.namelist():
                cells = _FILLED_CELL.findall(archive.read(name)) if "sheet" in name else []
                last = max((x for x, _ in cells), key=lambda x: (len(x), x), default=b"")
                columns = sum((letter - 64) * 26**n for n, letter in enumerate(last[::-1]))
                if columns * max((int(x) for _, x in cells), default=0) > limits.MOST_TABLE_CELLS:
                    raise _too_big(label)
    file.seek(0)


def _cell_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    return str(value).removesuffix(".0" * isinstance(value, float))


def _read_parquet(path: Path, label: str) -> Sheet:
    """Its column names, then its rows. Columns of shapes, lists and the like are left out."""
    try:
        import pyarrow as pa  # noqa: PLC0415
        import pyarrow.parquet as pq  # noqa: PLC0415
    except ImportError:
        raise DrycastError(
            f"{label} is Parquet, which needs pyarrow. Install it with `pip install pyarrow` "
            "(drycast's extra `parquet`), or export the table as CSV."
        ) from None
    try:
        with pq.ParquetFile(path) as file:
            about = file.metadata
            size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
            many = about.num_rows * about.num_columns > limits.MOST_TABLE_CELLS
            if many or about.num_rows > limits.MOST_ROWS or size > limits.MOST_TABLE_BYTES:
                raise _too_big(label)
            table = file.read()
    except (pa.ArrowException, OSError, ValueError) as error:
        raise error if isinstance(error, DrycastError) else damaged(label, error) from None
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if name.startswith("__index_level_"):  # pandas' unnamed index: dates, or row numbers
            name = "time" if pa.types.is_temporal(column.type) else "row"
        with suppress(pa.ArrowException):
            columns.append([name, *column.cast(pa.string()).fill_null("").to_pylist()])
    return Sheet(_collect(enumerate(zip(*columns, strict=True), 1), label), "", label)
