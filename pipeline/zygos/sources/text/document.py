"""A file's bytes as text, XML or rows of cells: the one place that knows encodings, delimiters and workbook formats."""

import csv
import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from python_calamine import CalamineError, CalamineWorkbook

from zygos.settings.encodings import Decoded, Undecodable, decode, encoding_of
from zygos.settings.files import FileOptions
from zygos.sources.text import limits
from zygos.sources.text.delimiters import find_delimiter
from zygos_models.errors import InputError

HEADER_ROWS = 60
"""Among how many rows a header is looked for. Blank rows do not count."""
_DEEPEST_HEADER = 10_000
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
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
        """The first rows that are not blank, among which a header is looked for."""
        filled = (row for row in islice(self.rows(), _DEEPEST_HEADER) if any(cell != "" for cell in row[1]))
        return [row for row in islice(filled, HEADER_ROWS) if len(row[1]) <= limits.MOST_COLUMNS]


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
    continues: bool = False
    """It is a part of a file, and more rows follow."""
    loose_ends: list[pd.DataFrame] = field(default_factory=list, compare=False, repr=False)
    """Readings at its edges, which the next file may complete."""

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
        return InputError(self._located(cause, row))

    def note(self, what: str, row: int | None = None) -> None:
        """Tell the user, once, something about how this file or row was read."""
        if (note := self._located(what, row)) not in self.notes:
            self.notes.append(note)

    def _located(self, what: str, row: int | None) -> str:
        return f"{self.name}{'' if row is None else f', row {row + self.skipped_rows}'}: {what}"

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
        return encoding_of(self.content, self.options.encoding)

    @cached_property
    def decoded(self) -> Decoded:
        """Its text, with what had to be assumed. That is noted."""
        if self.encoding is None or self.content.startswith((*_WORKBOOK_SIGNATURES, b"PK\x05\x06", b"%PDF", b"PAR1")):
            return Decoded("")
        try:
            decoded = decode(self.content, self.options.encoding)
        except Undecodable as error:
            raise self.error(str(error), error.line) from None
        if decoded.as_greek:
            self.note("not UTF-8, so read as Windows-1253 (Greek); `encoding` selects another")
        if decoded.stray_line:
            self.note("a byte is not UTF-8, as the rest of the file is, and is passed over", decoded.stray_line)
        return decoded._replace(text=decoded.text.rstrip("\x1a\x00"))

    @property
    def text(self) -> str:
        """Its decoded content; empty for a file that is not text."""
        return self.decoded.text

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
        delimiter = find_delimiter(lines)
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


def _numbered(rows: Sequence[Sequence[Any]]) -> Callable[[], Iterator[Row]]:
    return lambda: enumerate(rows, 1)


def label(cell: object) -> str:
    """A cell as text, with its white space tidied, and a time as the spreadsheet shows it."""
    if isinstance(cell, datetime | time | timedelta):
        return _time_label(cell)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())


def _time_label(cell: datetime | time | timedelta) -> str:
    """A spreadsheet's times are fractions of a day, and a fill series leaves them some milliseconds off."""
    if isinstance(cell, datetime):
        in_range = 1900 <= cell.year < 9999
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0) if in_range else cell)
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    minutes, seconds = divmod(round(cell.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def column_name(cell: object) -> str:
    """A header cell in lower case, with underscores for spaces and punctuation."""
    return re.sub(r"\W+", "_", label(cell).lower()).strip("_")
