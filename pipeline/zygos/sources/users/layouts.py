"""Which table a sheet holds, and in which columns and units: by its header, or by the user's map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import PurePath

from zygos.settings.files import FileMap
from zygos.sources.text.document import Document, Sheet, column_name
from zygos.tables import INPUT_TABLES, Table
from zygos.tables.spec import PROVENANCE
from zygos.tables.units import factor, spellings

# What Zygos's own commands add, so that their output can come back in.
_CARRIED = {column.name for column in PROVENANCE} | {"unit", "area", "submitted_mw", "change_mw", "status"}


@dataclass(frozen=True)
class Layout:
    """How one sheet's columns, units and stamps become those of a table."""

    table: Table
    header_row: int
    names: Sequence[str]
    """The header, with the table's own name for each of its columns."""
    factors: Mapping[str, Fraction] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    end_stamps: bool = False
    shift_minutes: float = 0.0

    @property
    def lacking(self) -> str:
        """The columns that the table needs and the sheet does not have, in words; empty if it has them all."""
        given, table = {*self.names, *self.values}, self.table
        marked = not table.marked_by or not given.isdisjoint(table.marked_by)
        return ", ".join(sorted(table.required - given)) or ("" if marked else " or ".join(table.marked_by))

    @property
    def matches(self) -> int:
        """How many of the table's columns the sheet has. Of several tables that fit, the most wins."""
        return len(set(self.table.names) & set(self.names))

    @property
    def as_stored(self) -> bool:
        """Whether the cells need no converting: no other unit, no added column and no shift in time."""
        return not (self.factors or self.values or self.end_stamps or self.shift_minutes)


def find_layout(document: Document, sheet: Sheet) -> Layout | None:
    """The table whose header is among the sheet's first rows, or None.

    It is an error if the file's name, the sheet's name or a map promises a table that the header does not fit.
    """
    headers = [(number, [column_name(cell) for cell in cells]) for number, cells in sheet.head()] or [(1, [])]
    mapped = document.options.map_for(document.name)
    # A file that is named after a table is never taken for another, nor passed over, when a column is missing.
    by_sheet = INPUT_TABLES.get(column_name(sheet.name))
    named = (
        INPUT_TABLES[mapped.table]
        if mapped
        else by_sheet or INPUT_TABLES.get(column_name(PurePath(document.name).stem))
    )
    closest: list[Layout] = []
    for number, names in headers:
        tried = [_layout(table, number, names, mapped) for table in ([named] if named else INPUT_TABLES.values())]
        if fitting := [each for each in tried if not each.lacking and not _unfound(each, mapped)]:
            return _checked(document, max(fitting, key=lambda each: each.matches), mapped)
        closest += tried
    if named and (sheet is document.sheets[0] or by_sheet):
        best = max(closest, key=lambda each: each.matches)
        cause = f"the {named.name} table has no column {best.lacking}"
        if unfound := _unfound(best, mapped):
            cause = f"files.map names the column {unfound}, which the file does not have"
        raise document.error(cause, best.header_row)
    return None


def _layout(table: Table, number: int, header: list[str], mapped: FileMap | None) -> Layout:
    renamed = {column_name(theirs): ours for ours, theirs in mapped.columns.items()} if mapped else {}
    taken = {*renamed.values(), *(mapped.values if mapped else ())}
    names, factors = [], {}
    for cell in header:
        name, size = (
            (renamed[cell], Fraction(1)) if cell in renamed else spellings(table).get(cell, (cell, Fraction(1)))
        )
        if name in taken and cell not in renamed:
            name, size = f"unmapped_{cell}", Fraction(1)
        names.append(name)
        factors[name] = size
    end_stamps = table.step_s is not None and "start" in table.names and "start" not in names and "end" in names
    if end_stamps:
        names[names.index("end")] = "start"
    if mapped:
        factors |= {name: factor(table, name, unit) or Fraction(1) for name, unit in mapped.units.items()}
    factors = {name: size for name, size in factors.items() if size != 1}
    if mapped is None:
        return Layout(table, number, names, factors, end_stamps=end_stamps)
    return Layout(
        table, number, names, factors, mapped.values, end_stamps or mapped.stamps == "end", mapped.shift_minutes
    )


def _unfound(layout: Layout, mapped: FileMap | None) -> str:
    return ", ".join(
        repr(theirs) for ours, theirs in (mapped.columns if mapped else {}).items() if ours not in layout.names
    )


def _checked(document: Document, layout: Layout, mapped: FileMap | None) -> Layout:
    table = layout.table
    for name in table.names:
        if layout.names.count(name) > 1:
            raise document.error(f"there are two columns for {name}", layout.header_row)
    if not mapped and (unknown := [name for name in layout.names if name and name not in (*table.names, *_CARRIED)]):
        document.notes.append(f"{document.name}: the {table.name} table has no use for {', '.join(unknown)}")
    return layout
