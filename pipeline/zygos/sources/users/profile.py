"""What the columns of an unknown export seem to hold, judging by its first rows."""

import re
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from zygos.sources.text.clocks import is_stamp, seconds_of_day
from zygos.sources.text.document import Document, Sheet, label
from zygos.sources.text.intervals import split_range

Kind = Literal["stamp", "date", "clock", "number", "text", "blank"]
_ROWS = 300
_NUMBER = re.compile(r"[-+−]?[\d.,' ]*\d[\d.,' ]*(?:e[-+]?\d+)?", re.IGNORECASE)
_UNIT = re.compile(r"\W{0,3}(?:[kmg]?(?:w|va|var)h?|v|a|hz)?\W{0,3}", re.IGNORECASE)
_ABOUT_TIME = re.compile(r"time|date|stamp|day|epoch|start|end|from|^ts$|^t$|ημ|[ωώ]ρα|χρ[οό]ν", re.IGNORECASE)


@dataclass(frozen=True)
class FileColumn:
    """One column of an export."""

    position: int
    """From 1."""
    header: str
    below_header: str
    """What a row between the header and the data says, such as a unit."""
    cells: list[str]
    kind: Kind

    def says(self, pattern: str) -> bool:
        """Whether its header has these words, in any letter case."""
        return bool(re.search(pattern, self.header, re.IGNORECASE))


def profile(document: Document) -> list[FileColumn]:
    """The columns of the first sheet that has rows with a date and a number; none if there is no such sheet."""
    return next(filter(None, map(_columns, document.sheets)), [])


def _columns(sheet: Sheet) -> list[FileColumn]:
    rows = [[label(cell) for cell in cells] for _, cells in islice(sheet.rows(), _ROWS)]
    if (
        len(rows) == 1 and (table := sheet.columns(1, len(rows[0]))) is not None
    ):  # Parquet gives only its names as rows.
        rows += [list(row.values()) for row in table.slice(0, _ROWS).to_pylist()]
    rows = [row for row in rows if any(row)]
    dated = [_is_data(row) for row in rows]
    # A title may have a date in it too, but the rows that follow it have none.
    first = next((at for at in range(len(rows)) if all(dated[at : at + 2]) and _has_reading(rows[at : at + 20])), None)
    if first is None:
        return []
    data = [row for row, is_data in zip(rows[first:], dated[first:], strict=True) if is_data]
    width = max(map(len, data))
    above = rows[max(first - 2, 0) : first]
    stamp_at = next(at for at, cell in enumerate(data[0]) if _is_stamp(cell))
    has_units = len(above) == 2 and all(_UNIT.fullmatch(cell) for at, cell in enumerate(above[1]) if at != stamp_at)
    header, units = above if has_units and _is_wide(above[0], width) else (above[-1] if above else [], [])
    header = header if _is_wide(header, width) else []
    columns = []
    for at in range(width):
        name, unit, *cells = (row[at] if at < len(row) else "" for row in (header, units, *data))
        columns.append(FileColumn(at + 1, name, unit, cells, _kind(name, [cell for cell in cells if cell])))
    return columns


def _is_wide(row: list[str], width: int) -> bool:
    """A title is not."""
    return len(row) > 1 and 2 * sum(map(bool, row)) >= width


def _is_stamp(cell: str) -> bool:
    return is_stamp((split_range(cell) or [cell])[0])


def _is_data(row: list[str]) -> bool:
    return len(row) > 1 and any(map(_is_stamp, row[:12]))


def _has_reading(rows: list[list[str]]) -> bool:
    """A number beside the date."""
    return any(sum(bool(_NUMBER.fullmatch(cell)) or _is_stamp(cell) for cell in row) > 1 for row in rows)


def _kind(header: str, cells: list[str]) -> Kind:
    def mostly(found: list[bool]) -> bool:
        return 2 * sum(found) > len(found)

    if not cells:
        return "blank"
    counted = mostly([bool(re.fullmatch(r"\d+(?:[.,]\d+)?", cell)) for cell in cells])
    # A register's 46085.2 is also a spreadsheet's day, so a bare number is a time only if its header says so.
    if mostly([_is_stamp(cell) for cell in cells]) and (not counted or _ABOUT_TIME.search(header) or not header):
        timed = any(re.search(r"[1-9]\d?:\d\d|:\d?[1-9]| \d+\.\d\d", cell) for cell in cells)
        return "stamp" if timed or (counted and any(len(cell) not in (5, 8) for cell in cells)) else "date"
    if mostly([seconds_of_day((split_range(cell) or [cell])[0]) is not None for cell in cells]):
        return "clock"
    return "number" if 3 * sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) >= len(cells) else "text"
