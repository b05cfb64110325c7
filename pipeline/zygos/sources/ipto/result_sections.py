"""The form that the sheets of ISPResults share: sections that open with a row of date-times, and labels before them."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

import pandas as pd

from zygos.sources.ipto.workbooks import Periods, Section, day_of
from zygos.sources.sheets import clock_times, require_few_values
from zygos.sources.text.document import Document, Row, Sheet, label

_WRITTEN_TIME = re.compile(r"\d+[-/.]\d+[-/.]\d+[ T]\d{1,2}:\d\d.*")


def time_columns(cells: Sequence[Any]) -> list[int]:
    """The columns of a section's header that hold a date-time; none if the row is no such header."""
    found = [
        i
        for i, cell in enumerate(cells)
        if isinstance(cell, date) or (isinstance(cell, str) and _WRITTEN_TIME.fullmatch(cell))
    ]
    return found if len(found) > 1 else []


def sections_of(document: Document, sheet: Sheet, is_heading: Callable[[str], object]) -> list[Section]:
    """A row without figures whose label `is_heading` opens a section too, on the periods of the one before."""
    sections, count = list[Section](), 0
    for row in sheet.rows():
        if columns := time_columns(row[1]):
            sections.append(
                Section(" ".join(map(label, row[1][: columns[0]])).strip(), _periods(document, row, columns))
            )
        elif sections:
            last = sections[-1]
            name, has_figures = last.name(row), last.has_figures(row)
            if not has_figures and is_heading(name):
                sections.append(Section(name, last.periods))
            elif name or has_figures:
                last.rows.append(row)
                require_few_values(document, count := count + len(last.periods.columns))
    return sections


def _periods(document: Document, header: Row, columns: list[int]) -> Periods:
    number, cells = header
    clock = clock_times(
        document, "a period", pd.Series([cells[i] for i in columns], index=[number] * len(columns), dtype=object)
    )
    midnight = clock.iloc[0].normalize()
    since_midnight = {i: (time - midnight).to_pytimedelta() for i, time in zip(columns, clock, strict=True)}
    return Periods.of(document, day_of(document, midnight.date()), header, since_midnight)
