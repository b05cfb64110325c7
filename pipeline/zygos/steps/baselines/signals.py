"""Text and Parquet files of 4-second signals, read a block at a time so that their size does not matter.

A block in the plain form goes straight into arrays. Any other goes through the reader of all tables, which also words
the errors.
"""

import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from zygos.settings.files import FileOptions
from zygos.sources.text.document import Document
from zygos.sources.text.quality import quality_of, scheme_of
from zygos.sources.text.zones import UnfinishedHour
from zygos.sources.users.layouts import Layout, find_layout
from zygos.sources.users.tables import read_user_tables, tidy_text
from zygos.steps.ingest.alone import require_valid
from zygos.tables import INPUT_TABLES
from zygos.tables.frames import conform
from zygos.tables.inputs.columns import LARGEST_MW
from zygos.tables.spec import EXAMPLE_MARK, MODELLED
from zygos.validation.plain import plain_engine
from zygos.validation.validate import validate
from zygos_models.baselines.quality import Samples
from zygos_models.errors import InputError

BLOCK_BYTES = 1 << 22
_HEAD_BYTES = 1 << 16
_MOST_HELD_BYTES = 1 << 28
"""Of blocks that wait for the end of October's repeated hour."""
_TEXT, _TIME = pa.dictionary(pa.int32(), pa.string()), pa.timestamp("us", "UTC")
_TYPES = {"entity": _TEXT, "time": _TIME, "baseline_mw": pa.float64(), "scada_mw": pa.float64()}
_TYPES |= {"quality": _TEXT, "received": _TIME, "origin": _TEXT}
_SECOND_US = 10**6
_YEARS_US = np.array(["1990", "2100"], "datetime64[us]").view(np.int64)


class SignalFile:
    """A file that may hold `afrr_signals`, of which only the beginning has been read.

    `layout` is None for a file of anything else, and for one that is small enough to be read whole.
    """

    def __init__(self, path: Path, name: str, options: FileOptions) -> None:
        self.path, self.name, self._options = path, name, options
        self.notes: list[str] = []
        """The first of each kind: every block would say the same of its own rows."""
        self._kinds_noted: set[str] = set()
        self.modelled = False
        self.layout: Layout | None = None
        try:
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        self._head = Document(name, head, options)
        if len(head) == _HEAD_BYTES and not head.startswith((b"PK", b"\xd0\xcf")):
            self._head = Document(name, self._first_part(head), options)
            layouts = (find_layout(self._head, sheet) for sheet in self._head.sheets)
            self.layout = next((each for each in layouts if each and each.table.name == "afrr_signals"), None)
            self._note(self._head.notes)
        if self.layout and self.layout.mapped and self.layout.mapped.tags:
            self.layout = None  # One instant's tags can lie anywhere in the file.
        self._quality_codes = self._head.options.quality_codes
        self._missing = [each for each in self._head.options.missing or () if not isinstance(each, str)]

    def _note(self, notes: list[str]) -> None:
        for note in notes:
            if (kind := re.sub(r"[\d,]+", "", note)) not in self._kinds_noted and len(self.notes) < 20:
                self._kinds_noted.add(kind)
                self.notes.append(note)

    def _first_part(self, head: bytes) -> bytes:
        if self._head.is_parquet:
            return _as_parquet(self._parquet().schema_arrow.empty_table())
        # Cut at the end of a line, so as not to split a character.
        return head[: head.rfind(b"\n") + 1] if b"\x00" not in head else head

    def _parquet(self) -> pyarrow.parquet.ParquetFile:
        try:
            return pyarrow.parquet.ParquetFile(self.path, pre_buffer=False, buffer_size=BLOCK_BYTES)
        except (pa.ArrowException, OSError) as error:
            raise self._head.error(f"the Parquet file is damaged ({error})") from None

    def batches(self) -> Iterator[Samples]:
        """Its samples, a block at a time, in the file's order."""
        return self._from_parquet() if self._head.is_parquet else self._from_text()

    def _from_parquet(self) -> Iterator[Samples]:
        assert self.layout is not None
        skipped = 0
        try:
            for batch in self._parquet().iter_batches(BLOCK_BYTES // 32):
                table = pa.table(batch)
                yield self._plain(table.rename_columns(self.layout.names)) or self._read(_as_parquet(table), skipped)
                skipped += len(table)
        except (pa.ArrowException, OSError) as error:
            raise self._head.error(f"the Parquet file is damaged ({error})") from None

    def _from_text(self) -> Iterator[Samples]:
        assert self.layout is not None
        delimiter, skipped = self._head.sheets[0].delimiter, 0
        blocks = self._blocks()
        *lines, first = next(blocks).split(b"\n", self.layout.header_row)
        header, held = b"".join(line + b"\n" for line in lines), b""
        for block, table in _ahead(lambda block: self._parse(block, delimiter), chain([first], blocks)):
            block, table = (held + block, None) if held else (block, table)
            try:
                yield (table is not None and self._plain(table)) or self._read(
                    header + block, skipped, continues=len(block) < _MOST_HELD_BYTES
                )
            except UnfinishedHour:
                held = block
                continue
            held = b""
            skipped += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))
        if held:
            yield self._read(header + held, skipped)

    def _blocks(self) -> Iterator[bytes]:
        """Whole lines, in UTF-8 unless the file is in a code page that nobody named."""
        with self.path.open("rb") as file:
            if self._head.encoding in ("utf-8", "utf-8-sig") and b"\n" in self._head.content:
                while block := file.read(BLOCK_BYTES):
                    yield block + file.readline(BLOCK_BYTES)
                return
            text = io.TextIOWrapper(file, self._head.encoding)
            try:
                while part := text.read(BLOCK_BYTES):
                    yield (part + text.readline(BLOCK_BYTES)).encode()
            except UnicodeError:
                raise self._head.error(f"not valid {self._head.encoding}") from None

    def _parse(self, block: bytes, delimiter: str | None) -> pa.Table | None:
        assert self.layout is not None
        # Beside semicolons a point may group thousands, so only a comma is taken for the decimal mark unasked.
        mark = self._head.options.decimal_mark or ("." if delimiter == "," else ",")
        used = [name for name in self.layout.names if name in _TYPES]
        try:
            return pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(column_names=self.layout.names, use_threads=False, block_size=len(block) + 1),
                pyarrow.csv.ParseOptions(delimiter=delimiter),
                pyarrow.csv.ConvertOptions(
                    column_types=_TYPES, include_columns=used, null_values=[""], decimal_point=mark
                ),
            )
        except pa.ArrowInvalid:
            return None

    def _plain(self, table: pa.Table) -> Samples | None:
        """None if anything in it needs converting, or is wrong."""
        assert self.layout is not None
        columns = {name: table[name].combine_chunks() for name in _TYPES if name in table.column_names}
        for name, column in columns.items():
            if _TYPES[name] == _TEXT and (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
                columns[name] = column = column.cast(pa.string()).dictionary_encode()
            if column.type != _TYPES[name] or (name in ("entity", "time") and column.null_count):
                return None
        if not self.layout.as_stored or not len(table):
            return None
        names, time_us = columns["entity"].dictionary.to_pylist(), columns["time"].to_numpy().view(np.int64)
        words = {name: set(columns[name].dictionary.to_pylist()) for name in ("quality", "origin") if name in columns}
        self._quality_codes = self._quality_codes or scheme_of(words.get("quality", ()))
        qualities = {word: quality_of(word, self._quality_codes) for word in words.get("quality", ())}
        baseline_mw, scada_mw = values = [
            columns[name].to_numpy(zero_copy_only=False) if name in columns else np.full(len(table), np.nan)
            for name in ("baseline_mw", "scada_mw")
        ]
        if (
            any(not name.isprintable() or not name or name != tidy_text(name) for name in names)
            or any(name.startswith(EXAMPLE_MARK) for name in names)
            or not _YEARS_US[0] <= time_us.min() <= time_us.max() < _YEARS_US[1]
            or any(np.fmax.reduce(np.abs(mw)) > LARGEST_MW for mw in values)
            or set(qualities.values()) - {"", "good", "bad"}
            or (self._missing and any(np.isin(mw, self._missing).any() for mw in values))
        ):
            return None
        self.modelled |= MODELLED in words.get("origin", ())
        bad = received_us = None
        if "quality" in columns:
            is_bad = [qualities[word] == "bad" for word in columns["quality"].dictionary.to_pylist()]
            bad = np.array([*is_bad, False])[columns["quality"].indices.fill_null(len(is_bad)).to_numpy()]
        if "received" in columns:
            received_us = columns["received"].cast(pa.int64()).fill_null(0).to_numpy()
        time_us = (time_us + _SECOND_US // 2) // _SECOND_US * _SECOND_US  # A historian's jitter.
        return Samples(names, columns["entity"].indices.to_numpy(), time_us, baseline_mw, scada_mw, bad, received_us)

    def _read(self, content: bytes, skipped: int, *, continues: bool = False) -> Samples:
        document = Document(self.name, content, self._options, skipped_rows=skipped, continues=continues)
        known: dict[str, str | None] = {"quality_codes": self._quality_codes}
        if self._head.encoding not in ("utf-8", "utf-8-sig", None):
            known |= {"encoding": "utf-8"}
        document.options = document.options.model_copy(update=known)
        ((_, rows),) = read_user_tables(document)
        self._note(document.notes)
        self._quality_codes = document.options.quality_codes
        tables = {name: conform(table) for name, table in INPUT_TABLES.items()} | {"afrr_signals": rows}
        require_valid(validate(tables, date.min, plain_engine, (), references=False))
        self.modelled |= bool((rows["origin"] == MODELLED).any())
        return Samples.of(rows)


def _ahead(parse: Callable[[bytes], pa.Table], blocks: Iterator[bytes]) -> Iterator[tuple[bytes, pa.Table]]:
    """Each block with its table, in order. Other threads parse the next few meanwhile."""
    with ThreadPoolExecutor(2) as pool:
        waiting = deque((block, pool.submit(parse, block)) for block in islice(blocks, 3))
        while waiting:
            block, parsed = waiting.popleft()
            waiting.extend((block, pool.submit(parse, block)) for block in islice(blocks, 1))
            yield block, parsed.result()


def _as_parquet(table: pa.Table) -> bytes:
    content = io.BytesIO()
    pyarrow.parquet.write_table(table, content)
    return content.getvalue()
