"""A file's bytes as text, XML or rows of cells: the one place that knows encodings, delimiters and workbook formats."""

import codecs
import csv
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from python_calamine import CalamineError, CalamineWorkbook

from zygos.settings.files import FileOptions
from zygos.sources.text import limits
from zygos_models.errors import InputError

HEADER_ROWS = 30
"""How far down a header is looked for."""
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ",;\t|"
_BROKEN = (
    zipfile.BadZipFile,
    zlib.error,
    CalamineError,
    pa.ArrowException,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    OverflowError,
)

Row = tuple[int, Sequence[Any]]
"""A row's number, as an editor shows it, and its cells."""


@dataclass(frozen=True)
class Sheet:
    """A grid of cells: one sheet of a workbook, or the whole of a text or Parquet file."""

    name: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    """None for a workbook's sheet, whose cells are already numbers and dates."""
    columns: Callable[[int, int], pa.Table | None] = lambda header_row, width: None
    """All rows below a header at once, as text; None unless they are one to a line and of this width."""

    def head(self) -> list[Row]:
        """The first rows, among which a header is looked for."""
        return list(islice(self.rows(), HEADER_ROWS))


@dataclass
class Document:
    """One input file: its bytes, the options that it is read with, and the notes that reading it leaves."""

    name: str
    content: bytes
    options: FileOptions = field(default_factory=FileOptions)
    notes: list[str] = field(default_factory=list)
    """What the user should know about how the file was read."""
    skipped_rows: int = 0
    """For a header with a later part of its file: the rows between the two."""
    delivery: int = 0
    """For a file from a feed: higher for a later one."""

    def __post_init__(self) -> None:
        self.options = self.options.for_file(self.name)

    @classmethod
    def open(cls, path: Path, options: FileOptions, name: str | None = None) -> "Document":
        """The file at `path`, unless it is too large. `name` is what messages call it."""
        try:
            limits.at_most(path.stat().st_size, "bytes", limits.LARGEST_FILE_BYTES)
            return cls(name or str(path), path.read_bytes(), options)
        except limits.TooLarge as error:
            raise InputError(f"{name or path}: {error}") from None
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None

    def error(self, cause: str, row: int | None = None) -> InputError:
        """An error to raise, which names this file, the row and the cause."""
        return InputError(f"{self.name}{'' if row is None else f', row {row + self.skipped_rows}'}: {cause}")

    @contextmanager
    def unpacking(self, kind: str) -> Iterator[None]:
        """Turns whatever a broken or oversized container raises into an error that names this file."""
        try:
            yield
        except limits.TooLarge as error:
            raise self.error(str(error)) from None
        except _BROKEN as error:
            raise self.error(f"the {kind} is damaged ({error})") from None
        except BaseException as error:
            if type(error).__name__ != "PanicException":  # How Rust's panics arrive. The class cannot be imported.
                raise
            raise self.error(f"the {kind} is damaged") from None

    @property
    def is_archive(self) -> bool:
        """Whether it is a zip of files. Workbooks and office documents are zips too, but do not count."""
        office = self.name.lower().endswith((".docx", ".pptx", ".odt", ".odp"))
        return self.content.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not (self.is_workbook or office)

    def members(self) -> Iterator["Document"]:
        """The files in a zip archive. One archive within another is not opened."""
        with self.unpacking("zip archive"):
            limits.check_archive(archive := zipfile.ZipFile(io.BytesIO(self.content)))
        for member in sorted((each for each in archive.infolist() if not each.is_dir()), key=lambda m: m.filename):
            with self.unpacking("zip archive"):
                limits.at_most(member.file_size, f"bytes in {member.filename}", limits.LARGEST_FILE_BYTES)
                content = archive.read(member)
            yield Document(f"{self.name}/{member.filename}", content, self.options, delivery=self.delivery)

    @cached_property
    def sha256(self) -> str:
        """The digest of its bytes, by which copies of one file are known."""
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def is_workbook(self) -> bool:
        """Whether its bytes are those of an Excel or OpenDocument workbook."""
        if not self.content.startswith(_WORKBOOK_SIGNATURES):
            return False
        if self.name.lower().endswith((".xls", ".xlsx", ".xlsm", ".ods")):
            return True
        if not self.content.startswith(b"PK"):
            return b"W\x00o\x00r\x00k\x00b\x00o\x00o\x00k" in self.content
        with self.unpacking("zip archive or workbook"):
            return any(name.startswith("xl/workbook") for name in zipfile.ZipFile(io.BytesIO(self.content)).namelist())

    @property
    def is_parquet(self) -> bool:
        """Whether it begins as a Parquet file does."""
        return self.content.startswith(b"PAR1")

    @cached_property
    def encoding(self) -> str | None:
        """By its byte order mark, its pattern of zero bytes, or the `encoding` option. None if it is not text."""
        for mark, encoding in _BYTE_ORDER_MARKS:
            if self.content.startswith(mark):
                return encoding
        start = self.content[:400]
        if b"\x00" not in start:
            return self.options.encoding or "utf-8"
        odd, even = start[1::2].count(0), start[::2].count(0)
        if max(odd, even) > len(start) / 8 and min(odd, even) == 0:
            return "utf-16-le" if odd else "utf-16-be"
        return None

    @cached_property
    def text(self) -> str:
        """Its decoded content; empty for a file that is not text."""
        if self.encoding is None or self.content.startswith((*_WORKBOOK_SIGNATURES, b"PK\x05\x06", b"%PDF", b"PAR1")):
            return ""
        try:
            text = self.content.decode(self.encoding)
        except UnicodeDecodeError as error:
            if self.encoding != "utf-8" or self.options.encoding:
                raise self.error(f"not valid {self.encoding}", self.content.count(b"\n", 0, error.start) + 1) from None
            self.notes.append(f"{self.name}: not UTF-8, so read as Windows-1253 (Greek); `encoding` selects another")
            text = self.content.decode("cp1253", errors="replace")
        return text.rstrip("\x1a\x00")

    @property
    def is_xml(self) -> bool:
        """Whether it is markup, as XML and web pages are."""
        return not self.is_workbook and self.text[:200].lstrip().startswith("<")

    @cached_property
    def sheets(self) -> list[Sheet]:
        """A workbook's sheets, or a text file's rows under the delimiter that splits its first lines best."""
        if self.is_workbook:
            return self._workbook_sheets()
        if self.is_parquet:
            return [self._parquet_sheet()]
        if not self.text or self.is_xml:
            return []
        with self.unpacking("file"):
            limits.at_most(max(self.text.count("\n"), self.text.count("\r")), "rows", limits.MOST_ROWS)
        lines = [line for line in re.split(r"\r\n|\r|\n", self.text[:20_000]) if line.strip()][:HEADER_ROWS]
        delimiter = max(_DELIMITERS, key=lambda d: max((_names_in(line, d) for line in lines), default=0))
        return [Sheet("", lambda: self._text_rows(delimiter), delimiter, partial(self._text_columns, delimiter))]

    def _text_rows(self, delimiter: str) -> Iterator[Row]:
        lines = (line[0].rstrip("\r\n") + "\n" for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", self.text))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                # Saved through a spreadsheet that did not split it, a whole line arrives quoted as one cell.
                whole = len(cells) == 1 and delimiter in cells[0] and "\n" not in cells[0]
                yield reader.line_num, next(csv.reader(cells, delimiter=delimiter)) if whole else cells
        except csv.Error as error:
            raise self.error(f"not readable as CSV: {error}", reader.line_num) from None

    def _text_columns(self, delimiter: str, header_row: int, width: int) -> pa.Table | None:
        *above, body = self.text.encode().rstrip().split(b"\n", header_row)
        if len(above) < header_row or b"\r" in b"\n".join(above).replace(b"\r\n", b"").rstrip(b"\r") or b' "' in body:
            return None
        names = [str(i) for i in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(body),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=delimiter),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        return table if len(table) == body.count(b"\n") + 1 else None

    def _parquet_sheet(self) -> Sheet:
        """Its names count as row 1."""
        with self.unpacking("Parquet file"):
            file = pyarrow.parquet.ParquetFile(pa.BufferReader(self.content))
            limits.at_most(file.metadata.num_rows, "rows", limits.MOST_ROWS)
            sizes = (file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
            limits.at_most(sum(sizes), "bytes when unpacked", limits.LARGEST_UNPACKED_BYTES)
            if nested := [field.name for field in file.schema_arrow if pa.types.is_nested(field.type)]:
                raise self.error(f"its column {nested[0]} is nested")
            table = file.read()
            columns = [_as_text(column) for column in table.columns]
        text = pa.table(columns, names=[str(i) for i in range(len(columns))])
        return Sheet("", _numbered([table.column_names]), None, lambda header_row, width: text)

    def _workbook_sheets(self) -> list[Sheet]:
        with self.unpacking("workbook"):
            if self.content.startswith(b"PK"):
                limits.check_workbook(zipfile.ZipFile(io.BytesIO(self.content)))
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(self.content))
            cells = {
                name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in workbook.sheet_names
            }
        return [Sheet(name, _numbered(rows)) for name, rows in cells.items()]


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):
        column = column.cast(pa.timestamp("us", column.type.tz and "UTC"), safe=False)
    return column.cast(pa.string()).fill_null("")


def _names_in(line: str, delimiter: str) -> int:
    """How many different cells could be column names. The halves of a decimal comma cannot."""
    return len({cell for cell in line.split(delimiter) if re.fullmatch(r"[\s\"']*[^\W\d][^,;\t|]+", cell)})


def _numbered(rows: Sequence[Sequence[Any]]) -> Callable[[], Iterator[Row]]:
    return lambda: enumerate(rows, 1)


def label(cell: object) -> str:
    """A cell as text, with its white space tidied."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())


def column_name(cell: object) -> str:
    """A header cell in lower case, with underscores for spaces and punctuation."""
    return re.sub(r"\W+", "_", label(cell).lower()).strip("_")
