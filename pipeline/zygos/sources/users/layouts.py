"""Which table a sheet holds, and in which columns and units: by its header, or by the user's map."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from zygos.settings.files import INTERVAL_TABLES, FileMap
from zygos.sources.text.clocks import is_stamp, seconds_of_day
from zygos.sources.text.document import Document, Row, Sheet, column_name, label
from zygos.sources.text.intervals import split_range
from zygos.tables import INPUT_TABLES, Table
from zygos.tables.spec import PROVENANCE
from zygos.tables.units import factor, spellings

SUGGEST = "`zygos read FILE --suggest` proposes a map for a meter's or a historian's export"
SIGNAL_TABLES = ("afrr_signals", "area_signals", "scada_snapshots")
"""The tables of readings at instants."""
TAG_NAME, TAG_VALUE, TIME_OF_DAY, AT = "tag name", "tag value", "{} time", "at "
"""The names of the columns that are reshaped before they are read. No header gives a name with a space."""
# What Zygos's own commands add, so that their output can come back in.
_CARRIED = {column.name for column in PROVENANCE} | {"unit", "area", "submitted_mw", "change_mw", "status"}
INTERVAL_HEADER = re.compile(r"\D{0,12}\d{1,3}(?:[:.]\d\d.*)?")
_UNIT = r"(?:(?<![^\W_])(?i:[kmg]wh?|wh)|(?<![^(\[_])W)(?![^\W_])"
_PROSE_SUFFIXES = (".txt", ".text", ".rst", "readme")


@dataclass(frozen=True)
class Layout:
    """How one sheet's columns, units and stamps become those of a table."""

    table: Table
    header_row: int
    header: Sequence[str]
    """As the file has it."""
    names: Sequence[str]
    """The header, with the table's own name for each of its columns."""
    mapped: FileMap | None = None
    factors: Mapping[str, Fraction] = field(default_factory=dict)
    """What turns each column into the table's unit. For energy, that is if a row lasts a quarter-hour."""
    energy: bool = False
    """Each reading is the energy of its row, and not its mean power."""
    end_stamps: bool = False
    unfound: Sequence[str] = ()
    """The headers that the map names and the sheet does not have."""

    @property
    def values(self) -> Mapping[str, str]:
        """What every row has in the columns that the sheet lacks."""
        return self.mapped.values if self.mapped else {}

    @property
    def shift_minutes(self) -> float:
        """What is added to every time."""
        return self.mapped.shift_minutes if self.mapped else 0.0

    @property
    def lacking(self) -> str:
        """The columns that the table needs and the sheet does not have, in words; empty if it has them all."""
        given, table = {*self.names, *self.values}, self.table
        if table.name in INTERVAL_TABLES:
            given |= {"end", *[INTERVAL_TABLES[table.name]] * any(name.startswith(AT) for name in self.names)}
        if self.mapped and self.mapped.tags:
            given |= set(self.mapped.columns)
        marked = not table.marked_by or not given.isdisjoint(table.marked_by)
        return ", ".join(sorted(table.required - given)) or ("" if marked else " or ".join(table.marked_by))

    @property
    def matches(self) -> int:
        """How many of the table's columns the sheet has. Of several tables that fit, the most wins."""
        return len(set(self.table.names) & set(self.names))

    @property
    def as_stored(self) -> bool:
        """Whether the cells need no converting: no other unit, no added or joined column, and no shift in time."""
        reshaped = any(" " in name for name in self.names)
        return not (self.factors or self.values or self.end_stamps or self.shift_minutes or reshaped)


def measured_columns(table: Table) -> list[str]:
    """The columns that a meter or a historian fills, and in which it may leave gaps."""
    if table.name in SIGNAL_TABLES:
        return [column.name for column in table.columns if column.type == "number"]
    return [INTERVAL_TABLES[table.name]] if table.name in INTERVAL_TABLES else []


def unit_in(header: str) -> str | None:
    """The one unit of power or energy that a header names, as in `Usage_kWh` or `P [MW]`."""
    units = {word.lower() for word in re.findall(_UNIT, header)}
    return units.pop().upper().replace("K", "k").replace("H", "h") if len(units) == 1 else None


def find_layout(document: Document, sheet: Sheet) -> Layout | None:
    """The table whose header is among the sheet's first rows, or None.

    It is an error if the file's name, the sheet's name or a map promises a table that no header fits.
    """
    mapped = document.options.map_for(document.name)
    # A file that is named after a table is never taken for another, nor passed over, when a column is missing.
    by_sheet = INPUT_TABLES.get(column_name(sheet.name))
    by_file = INPUT_TABLES.get(column_name(PurePath(document.name).stem))
    named = INPUT_TABLES[mapped.table] if mapped else by_sheet or by_file
    best = _closest(sheet, named, mapped)
    if not mapped and _is_prose(document, sheet, best):
        return None
    if _fits(best):
        return _checked(document, best)
    if not named or not (by_sheet or sheet is document.sheets[0]):
        return None
    if not by_sheet and any(_fits(_closest(other, named, mapped)) for other in document.sheets[1:]):
        return None
    if named.name == "instructions" and not (mapped or best.matches):  # A sheet for people can be called so too.
        return None
    if best.unfound:
        cause = f"files.map names the column {', '.join(best.unfound)}, which the file does not have"
    else:
        cause = f"the {named.name} table has no column {best.lacking}"
    raise document.error(cause + f"; {SUGGEST}" * bool(measured_columns(named)), best.header_row)


def _fits(layout: Layout) -> bool:
    return not (layout.lacking or layout.unfound)


def _closest(sheet: Sheet, named: Table | None, mapped: FileMap | None) -> Layout:
    """The first header that fits a table, or else the one that comes nearest."""
    head = sheet.head() or [(1, [])]
    if mapped and mapped.columns and all(isinstance(theirs, int) for _, theirs in _wanted(mapped)):
        head = _above_the_first_time(head, mapped)
    closest: list[Layout] = []
    for (number, cells), (_, below) in zip(head, [*head[1:], (0, [])], strict=True):
        header = [label(cell) for cell in cells]
        names = [column_name(cell) for cell in header]
        tables = [named] if named else INPUT_TABLES.values()
        tried = [_layout(table, number, header, names, mapped) for table in tables]
        if fitting := [each for each in tried if _fits(each)]:
            return _with_its_date(max(fitting, key=lambda each: each.matches), below)
        closest.append(max(tried, key=lambda each: each.matches))
    return max(closest, key=lambda each: each.matches)


def _with_its_date(layout: Layout, first_row: Sequence[Any]) -> Layout:
    """If a reading's `time` or `start` is only a time of day, a column `date` or `day` is its other half."""
    names, stamp = list(layout.names), "time" if layout.table.name in SIGNAL_TABLES else "start"
    dates = [at for at, name in enumerate(names) if name in ("date", "day")]
    if not measured_columns(layout.table) or stamp not in names[: len(first_row)] or len(dates) != 1:
        return layout
    text = label(first_row[names.index(stamp)])
    if seconds_of_day((split_range(text) or [text])[0]) is None:
        return layout
    names[names.index(stamp)], names[dates[0]] = TIME_OF_DAY.format(stamp), stamp
    return replace(layout, names=names)


def _above_the_first_time(head: list[Row], mapped: FileMap) -> list[Row]:
    """For a map that only counts columns: a header of blanks, just above the first row with a date."""
    at = next((theirs for ours, theirs in _wanted(mapped) if ours in ("start", "time")), None)
    if not isinstance(at, int) or mapped.day_per_row:
        return head
    for number, cells in head:
        text = label(cells[at - 1]) if at <= len(cells) else ""
        if is_stamp((split_range(text) or [text])[0]):
            return [(number - 1, [""] * len(cells))]
    return head


def _is_prose(document: Document, sheet: Sheet, layout: Layout) -> bool:
    """Whether a text file is a note, which may well be named after a table, or list a table's columns."""
    if not document.name.lower().endswith(_PROSE_SUFFIXES) or not sheet.delimiter:
        return False
    below = [cells for number, cells in sheet.head() if number > layout.header_row]
    if _fits(layout):
        rows = [cells for cells in below if len(cells) >= max(len(layout.table.required - {"end"}), 2)]
    elif all(len(text.split()) <= 3 for text in layout.header):
        rows = [cells for cells in below if len(cells) == len(layout.names) > 1 and _has_number(cells)]
    else:
        return True
    return 2 * sum(not _is_sentence(cells) for cells in rows) <= len(below)


def _is_sentence(cells: Sequence[Any]) -> bool:
    return not _has_number(cells) and len(" ".join(cells).split()) > 2 * len(cells)


def _has_number(cells: Sequence[Any]) -> bool:
    return any(re.fullmatch(r"[-+\d.,]+", cell.strip()) for cell in cells)


def _wanted(mapped: FileMap) -> list[tuple[str, str | int]]:
    """Each name that the map gives to a column of the file, with that column's header or position."""
    tagged = measured_columns(INPUT_TABLES[mapped.table]) if mapped.tags else ()
    wanted: list[tuple[str, str | int]] = []
    for ours, theirs in mapped.columns.items():
        if isinstance(theirs, tuple):
            wanted += [(ours, theirs[0]), (TIME_OF_DAY.format(ours), theirs[1])]
        elif ours not in tagged:
            wanted.append((ours, theirs))
    return wanted + ([(TAG_NAME, mapped.tags.name), (TAG_VALUE, mapped.tags.value)] if mapped.tags else [])


def _positions(header: Sequence[str], names: Sequence[str], theirs: str | int) -> list[int]:
    """Where a map's column is. Punctuation counts only where it must, as between `kWh+` and `kWh-`."""
    if isinstance(theirs, int):
        return [theirs - 1] if theirs <= len(header) else []
    exact = [at for at, cell in enumerate(header) if cell.casefold() == label(theirs).casefold()]
    if not theirs:  # Pandas leaves its index unnamed.
        return exact[:1] if any(header) else []
    return exact or [at for at, name in enumerate(names) if name and name == column_name(theirs)]


def _layout(table: Table, number: int, header: list[str], plain: list[str], mapped: FileMap | None) -> Layout:
    places = {ours: _positions(header, plain, theirs) for ours, theirs in _wanted(mapped)} if mapped else {}
    renamed = {at: ours for ours, found in places.items() for at in found}
    taken = {*mapped.columns, *mapped.values} if mapped else set()
    known, names, factors = spellings(table), [], {}
    for at, cell in enumerate(plain):
        name, size = (renamed[at], None) if at in renamed else known.get(cell, (cell, None))
        if at not in renamed and mapped and mapped.day_per_row and INTERVAL_HEADER.fullmatch(header[at]):
            name = f"{AT}{at}"
        elif at not in renamed and name in taken:
            name, size = f"unmapped_{cell}", None
        names.append(name)
        factors[name] = size
    units = dict(zip(names, plain, strict=True))
    end_stamps = table.name in INTERVAL_TABLES and "start" not in names and "end" in names
    if end_stamps:
        names = [name.replace("end", "start") if name in ("end", TIME_OF_DAY.format("end")) else name for name in names]
    elif mapped and mapped.stamps == "end":
        end_stamps, names = True, [f"unmapped_{name}" if name == "end" else name for name in names]
    if mapped:
        # A header such as `Usage (kWh)` says its unit, where the map does not.
        said = {name: unit_in(cell) for name, cell in zip(names, header, strict=True) if name in mapped.columns}
        units |= {name: unit or "" for name, unit in said.items()} | mapped.units
        factors |= {name: factor(table, name, units[name]) for name in (*said, *mapped.units)}
        for name in measured_columns(table):
            factors[name] = (factors.get(name) or 1) * Fraction(str(mapped.scale))
    return Layout(
        table,
        number,
        header,
        names,
        mapped,
        {name: size for name, size in factors.items() if size not in (None, 1) and size},
        energy=table.name == "unit_scada" or (table.name == "meters" and units.get("mw", "").lower().endswith("wh")),
        end_stamps=end_stamps,
        unfound=[repr(theirs) for ours, theirs in _wanted(mapped) if ours not in renamed.values()] if mapped else (),
    )


def _checked(document: Document, layout: Layout) -> Layout:
    table = layout.table
    used = {*table.names, *(("end", "quality") if table.name in INTERVAL_TABLES else ())}
    used |= {name for name in layout.names if " " in name}
    for name in sorted(used):
        if layout.names.count(name) > 1:
            raise document.error(f"there are two columns for {name}", layout.header_row)
    for name in measured_columns(table) if layout.mapped else ():
        said = unit_in(layout.header[layout.names.index(name)]) if name in layout.names else None
        unit = layout.mapped.units.get(name) if layout.mapped else None
        if said and unit and said.lower() != unit.lower():
            document.note(f"{name} is read in {unit}, as the map says, although its header says {said}")
        elif said and not unit and said != "MW" and factor(table, name, said):
            document.note(f"{name} is read in {said}, as its header says")
        elif said and not unit and not factor(table, name, said):
            raise document.error(f"its header gives {name} in {said}, which cannot be; see `units`", layout.header_row)
    if not layout.mapped and (
        unknown := [name for name in layout.names if name and name not in {*used, *_CARRIED, "time"}]
    ):
        document.note(f"the {table.name} table has no use for {', '.join(unknown)}")
    return layout
