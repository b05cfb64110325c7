"""The user's own tables, as CSV or a workbook's sheets. A table is recognised by its header."""

import re
import unicodedata
from fractions import Fraction

import pandas as pd

from zygos.settings.encodings import STRAY
from zygos.settings.files import INTERVAL_TABLES
from zygos.sources.text.cells import read_cells
from zygos.sources.text.clocks import fault
from zygos.sources.text.document import Document, Sheet
from zygos.sources.text.numbers import parse_numbers, read_numbers, tidy
from zygos.sources.text.times import parse_dates
from zygos.sources.users.faults import name_error_codes, qualities, states
from zygos.sources.users.layouts import AT, SIGNAL_TABLES, TAG_VALUE, Layout, find_layout, measured_columns
from zygos.sources.users.readings import interval_readings, scaled, signal_readings
from zygos.sources.users.repeats import without_copies
from zygos.sources.users.shapes import reshaped
from zygos.sources.users.stamps import read_times
from zygos.tables import Column, Table
from zygos.tables.frames import conform
from zygos.tables.inputs.columns import LARGEST_MW
from zygos.tables.spec import EXAMPLE_MARK, MODELLED, SUPPLIED
from zygos.tables.units import factor

_TRUTH = {"true": True, "yes": True, "1": True, "ναι": True, "false": False, "no": False, "0": False, "όχι": False}


def read_user_tables(document: Document) -> list[tuple[Table, pd.DataFrame]]:
    """Each recognised sheet, typed, with every row's provenance. Values are checked later, by validation."""
    found = []
    for sheet in document.sheets:
        if (layout := find_layout(document, sheet)) and not layout.table.derived:
            found.append((layout.table, _read_sheet(document, sheet, layout)))
    return found


def _read_sheet(document: Document, sheet: Sheet, layout: Layout) -> pd.DataFrame:
    table = layout.table
    numeric = [column.name for column in table.columns if column.type in ("number", "integer")]
    written_as_numbers = [name for name in layout.names if name in (*numeric, TAG_VALUE) or name.startswith(AT)]
    cells = read_cells(document, sheet, layout.header_row, layout.names, written_as_numbers)
    cells = cells[~cells.iloc[:, 0].str.startswith(EXAMPLE_MARK)]
    cells = reshaped(document, layout, cells).assign(**layout.values)
    rows = _values(document, sheet, layout, cells, [name for name in numeric if name in cells])
    # An export of modelled rows stays modelled when it is read back.
    origin = cells["origin"].str.lower().where(lambda o: o == MODELLED, SUPPLIED) if "origin" in cells else SUPPLIED
    rows = rows.assign(origin=origin, **read_times(document, layout, cells, rows))
    if table.name in INTERVAL_TABLES:
        rows = interval_readings(document, layout, rows)
    elif table.name in SIGNAL_TABLES:
        rows = signal_readings(document, layout, rows, cells)
    source = f"{document.name} [{sheet.name}]" if len(document.sheets) > 1 else document.name
    rows = conform(table, rows.assign(source=source, source_row=rows.index + document.skipped_rows))
    return without_copies(table, rows, document.notes)


def _values(document: Document, sheet: Sheet, layout: Layout, cells: pd.DataFrame, numeric: list[str]) -> pd.DataFrame:
    """Every column but the times. A reading over an interval stays in the file's unit, until its length is known."""
    table, measured = layout.table, [name for name in measured_columns(layout.table) if name in cells]
    present = [column for column in table.columns if column.name in cells and column.type != "time"]
    # Each spelling is read once, at the first row that has it.
    codes = {column.name: cells[column.name].factorize()[0] for column in present}
    distinct = {name: cells[name][~pd.Index(numbers).duplicated()] for name, numbers in codes.items()}
    in_a_state = {name: states(document, name, distinct[name]) for name in measured}
    distinct |= {name: distinct[name].mask(state, "") for name, state in in_a_state.items()}
    numbers = read_numbers(document, sheet, {name: distinct[name] for name in numeric})
    rows = pd.DataFrame(index=cells.index)
    for column in present:
        name, size = column.name, layout.factors.get(column.name, Fraction(1))
        if name in measured:
            values = name_error_codes(document, name, numbers[name], codes[name])
            values = values if table.name in INTERVAL_TABLES else scaled(values, size)
        elif name in numeric:
            values = scaled(_whole_if_need_be(document, column, distinct[name], numbers[name]), size)
        elif column.type == "numbers":
            values = _lists(document, column, distinct[name], size)
        else:
            values = _typed(document, column, distinct[name])
        rows[name] = values.iloc[codes[name]].set_axis(cells.index)
    if "unit" in cells and "value" in rows:
        rows["value"] = _in_own_unit(document, layout, rows["value"], cells["unit"])
    if measured and "quality" in cells:
        rows["quality"] = qualities(document, cells["quality"], required="quality" in table.names)
    for name in (name for name in ("scada_mw", "output_mw") if name in in_a_state and in_a_state[name].any()):
        quality = rows.get("quality", pd.Series(None, rows.index, dtype="str"))
        rows["quality"] = quality.mask(in_a_state[name].to_numpy()[codes[name]], "bad")
    if "quality" in rows:  # A reading that is marked bad may be anything, such as the largest float.
        for name in measured:
            rows[name] = rows[name].mask((rows["quality"] == "bad") & (rows[name].abs() > LARGEST_MW))
    return rows


def _in_own_unit(document: Document, layout: Layout, values: pd.Series, units: pd.Series) -> pd.Series:
    for unit in units[~units.str.lower().isin(["", "eur/mwh", "€/mwh"])].unique():
        if (size := factor(layout.table, "value", unit)) is None:
            raise fault(document, "unit", units, unit, "but mean power is in MW or kW, and prices in EUR/MWh")
        values = values.mask(units == unit, scaled(values, size))
    return values


def _whole_if_need_be(document: Document, column: Column, cells: pd.Series, numbers: pd.Series) -> pd.Series:
    if column.type == "integer" and (wrong := (numbers % 1 > 0) | (numbers.abs() > 1e9)).any():
        cause = f"{column.name} is '{numbers[wrong].iloc[0]:.15g}', which is not a small whole number"
        raise document.error(cause, cells.index[wrong][0])
    return numbers


def _lists(document: Document, column: Column, cells: pd.Series, size: Fraction) -> pd.Series:
    """A spreadsheet rewrites its numbers' decimal mark, but leaves lists, which are text to it, as they were typed."""
    items = tidy(cells.str.split(r"[\s;]+", regex=True).explode().astype("str"))
    steps = parse_numbers(document, column.name, items, "," if items.str.contains(",").any() else ".").dropna()
    return scaled(steps, size).map(repr).astype("str").groupby(level=0).agg(" ".join).reindex(cells.index)


def tidy_text(text: str) -> str:
    """A name with single spaces and composed accents, so that two ways of typing it compare equal."""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _typed(document: Document, column: Column, cells: pd.Series) -> pd.Series:
    if column.type == "date":
        return parse_dates(document, column.name, cells)
    tidied = {text: tidy_text(text) for text in cells.unique().tolist() if text}
    if column.choices or column.type == "boolean":
        tidied = {text: re.sub("[ -]", "_", name.lower()) for text, name in tidied.items()}
    for text, meant in tidied.items():
        if STRAY in text and document.decoded.stray_line:
            raise fault(document, column.name, cells, text, "with a byte that is not UTF-8, as the rest is; retype it")
        if "\x00" in text or (column.type == "boolean" and meant not in _TRUTH):
            wanted = "true or false" if column.type == "boolean" else "text"
            raise fault(document, column.name, cells, text, f"which is not {wanted}")
    return cells.map({text: _TRUTH[meant] for text, meant in tidied.items()} if column.type == "boolean" else tidied)
