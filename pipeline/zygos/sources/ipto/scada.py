"""IPTO's SystemRealizationSCADA workbook: hourly MWh of loads, borders and units.

Unlike the market's files it is on the Athens clock, so its first hour ends the dispatch day before.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from zygos.sources.ipto.workbooks import HOUR, Periods, Section, date_of, day_of, plain, sum_mismatch, title_of
from zygos.sources.series import Published, series_frame
from zygos.sources.sheets import disagree, note_totals, require_few_values
from zygos.sources.text.document import Document, Sheet, label
from zygos_models import calendar
from zygos_models.market import Array

_MONTHS = ("ιαν", "φεβ", "μαρ", "απρ", "μαι", "ιουν", "ιουλ", "αυγ", "σεπ", "οκτ", "νοε", "δεκ")
_GROUPS = (
    ("ανανεωσιμ|renewable", "scada_res"),
    ("μοναδες|units|bess|storage|αποθηκ|μπαταρ", "scada_unit"),
    ("^$|διασυνδεσ|φορτι|κρητη|crete", "scada_system"),
)
"""What a section's heading may say, and the series that its rows then belong to."""
_BATTERY = re.compile(r"[A-Z]+_\d\dS[BP]")
_TOTAL = ("TOTAL", "ΣΥΝΟΛΟ")
_NO_SUM_OF_ROWS = ("TOTAL PUMPING", "TOTAL LOAD")
_USUAL_HOURS = 24


def read_scada(document: Document, sheet: Sheet) -> Published:
    """Units as `scada_unit/NAME`, renewables as `scada_res/NAME`, and all else as `scada_system/NAME`."""
    day = _day(document, sheet)
    begins = calendar.day_start(day, calendar.ATHENS_ZONE)
    hour_count = (calendar.day_end(day, calendar.ATHENS_ZONE) - begins) // HOUR
    series: dict[str, tuple[int, Array]] = {}
    mismatches: dict[int, str] = {}
    for section in _sections(document, sheet, Periods(begins, HOUR, ())):
        values, totals = (
            section.periods.values(document, section.rows, "hour"),
            section.periods.totals(document, section.rows),
        )
        parts: list[Array] = []
        for row in section.rows:
            number, name = row[0], section.labels(row)[-1]
            mwh = _hours_of_day(values[number], totals[number], hour_count)
            if mismatch := _mismatch(name, mwh, values[number], totals[number], parts):
                mismatches[number] = mismatch
            parts = [] if name.startswith(_TOTAL) else [*parts, mwh]
            key = f"{_group(section, name)}/{name}"
            if key in series and not key.startswith("scada_system"):  # Two parts of one plant.
                series[key] = series[key][0], np.nansum([series[key][1], mwh], axis=0)
            series.setdefault(key, (number, mwh))
        if not all(_group(section, section.labels(row)[-1], "") for row in section.rows):
            document.notes.append(f"{document.name}: the section {section.heading!r} is not known; no day uses it")
    note_totals(document, mismatches)
    hours = Periods(begins, HOUR, ())
    records = (record for name, (row, mwh) in series.items() for record in hours.records(name, mwh, "MWh", row))
    return Published("SystemRealizationSCADA", series_frame(records))


def _day(document: Document, sheet: Sheet) -> date:
    match = re.search(r"(\d{1,2}) ([α-ω]+) (\d{4})", title_of(sheet))
    month = next((n for n, stem in enumerate(_MONTHS, 1) if match and match[2].startswith(stem)), None)
    return day_of(document, date_of(match[3], month, match[1]) if match and month else None)


def _sections(document: Document, sheet: Sheet, day: Periods) -> list[Section]:
    """Each opens with a row that counts the hours. Its labels are in the column before hour 1."""
    sections, count = list[Section](), 0
    for row in sheet.rows():
        if header := _hour_columns(row[1]):
            columns, total_column = header
            hours = replace(day, columns=columns, total_column=total_column)
            sections.append(Section(label(row[1][columns[0] - 1]), hours))
        elif sections and sections[-1].labels(row)[-1]:
            sections[-1].rows.append(row)
            require_few_values(document, count := count + len(sections[-1].periods.columns))
    if not sections:
        raise document.error("it has no header with 24 hours and SUM")
    return sections


def _hour_columns(cells: Sequence[Any]) -> tuple[range, int] | None:
    """The columns of hours 1 to 23, 24 or 25 and that of the sum after them, if the row is such a header."""
    sums = [i for i, cell in enumerate(cells) if isinstance(cell, str) and label(cell).upper() in ("SUM", *_TOTAL)]
    for total_column in sums:
        counted = [label(cell).lstrip("0") for cell in cells[:total_column]]
        for count in (25, 24, 23):
            if total_column > count and counted[-count:] == [str(hour) for hour in range(1, count + 1)]:
                return range(total_column - count, total_column), total_column
    return None


def _group(section: Section, name: str, otherwise: str = "scada_system") -> str:
    if name.startswith(_TOTAL):
        return "scada_system"
    if _BATTERY.fullmatch(name):
        return "scada_unit"
    return next((group for words, group in _GROUPS if re.search(words, plain(section.heading))), otherwise)


def _hours_of_day(columns: Array, total: float, hour_count: int) -> Array:
    """Columns beyond the day's hours are padding. Where a long day's 25th is missing or empty, it shows in the sum."""
    mwh = np.append(columns, [np.nan, np.nan])[:hour_count]
    if hour_count > _USUAL_HOURS and not np.nan_to_num(mwh[-1]) and not np.isnan(rest := total - mwh[:-1].sum()):
        mwh[-1] = rest
    return mwh


def _mismatch(name: str, mwh: Array, columns: Array, total: float, parts: list[Array]) -> str | None:
    """The row against its `SUM`, and a total's row against the rows since the heading or the last total."""
    if np.nan_to_num(columns[len(mwh) :]).any():
        return f"{name} has energy after the day's {len(mwh)} hours"
    if disagree(np.nansum(mwh), total):
        return f"{name} adds up to {np.nansum(mwh):g} MWh, not {total:g}"
    return sum_mismatch(name, parts, mwh) if parts and name.startswith(_TOTAL) and name not in _NO_SUM_OF_ROWS else None
