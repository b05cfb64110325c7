"""What IPTO publishes before each ISP run: its forecasts and requirements, and the units' availability."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd

from zygos.sources.ipto.workbooks import Periods, Section, date_of, day_in_name, day_of, run_of, sum_mismatch, title_of
from zygos.sources.series import Published, Record, series_frame
from zygos.sources.sheets import note_totals, note_unread, numbers, require_few_values, series_of
from zygos.sources.text.document import Document, Row, Sheet, label
from zygos_models import calendar
from zygos_models.market import Array

_CLOCK = re.compile(r"(?:\d{4}-\d\d-\d\d )?(\d{1,2}):(\d\d)(?::00)?")
_ISP3_FROM = time(12)


@dataclass
class _Sum:
    """A series, as the sum of the rows that give it, and the row to which it is traced."""

    periods: Periods
    mw: Array
    row: int


def read_requirements(document: Document, sheet: Sheet) -> Published:
    """`ISPnRequirements`. Labels are misspelt and rows move, so a row is known by its section."""
    run, sums, mismatches, unread = run_of(document, sheet), dict[str, _Sum](), dict[int, str](), list[str]()
    for section in _sections(document, sheet):
        if not re.search("^reserve|^res |load|hydro|commission", section.heading.lower()):
            unread.append(f"the section {section.heading!r}")
            continue
        values = section.periods.values(document, section.rows)
        mismatches |= _mismatches(section, values, section.periods.totals(document, section.rows))
        for number, series in _series_by_row(section).items():
            _add(document, sums, series, _Sum(section.periods, values[number], number))
    if "load_forecast" not in sums:
        raise document.error("it has no row with the load forecast")
    note_unread(document, unread)
    note_totals(document, mismatches)
    records: list[Record] = [
        record
        for name, each in sums.items()
        for record in each.periods.records(name, each.mw, "MW", each.row, blanks=True)
    ]
    series = series_frame(records)
    if run not in ("ISP1", "ISP2"):  # A run for the rest of the day may leave the hours that have passed empty.
        forecast = series[(series["series"] == "load_forecast") & (series["value"] > 0)]
        series = series_frame(series[series["start"] >= forecast["start"].min()])
    return Published(f"{run}Requirements", series, run)


def _sections(document: Document, sheet: Sheet) -> list[Section]:
    """Each opens with a row of clock times."""
    day, sections, count = day_of(document, day_in_name(sheet.name)), list[Section](), 0
    for row in sheet.rows():
        times = {i: _CLOCK.fullmatch(label(cell)) for i, cell in enumerate(row[1]) if not isinstance(cell, float)}
        if clock := {i: timedelta(hours=int(at[1]), minutes=int(at[2])) for i, at in times.items() if at}:
            if (before := min(clock) - 1) >= 0 and label(row[1][before]) == day.isoformat():
                clock = {before: timedelta(), **clock}  # A workbook holds midnight as a bare date.
            heading = next((label(cell) for cell in row[1][: min(clock)] if label(cell)), "")
            sections.append(Section(heading, Periods.of(document, day, row, clock)))
        elif sections and any(sections[-1].labels(row)):
            sections[-1].rows.append(row)
            require_few_values(document, count := count + len(sections[-1].periods.columns))
    return sections


def _is_total(section: Section, row: Row) -> bool:
    return section.name(row).lower().startswith("total")


def _series_by_row(section: Section) -> dict[int, str]:
    heading, direction, found = section.heading.lower(), "", {}
    for row in section.rows:
        what, which = ["", "", *section.labels(row)][-2:]  # What the row is, and for which unit, product or area.
        direction = what.lower() or direction
        if _is_total(section, row):
            continue
        if heading.startswith("reserve"):
            found[row[0]] = f"requirement/{which.lower().replace(' ', '_')}_{direction}"
        elif heading.startswith("res "):
            found[row[0]] = "res_forecast"
        elif "load" in heading:
            found[row[0]] = "losses_forecast" if "loss" in what.lower() else "load_forecast"
        elif "commission" in heading:
            found[row[0]] = "commissioning"
        elif which:
            found[row[0]] = f"mandatory_hydro/{which}"
    return found


def _mismatches(section: Section, values: dict[int, Array], totals: dict[int, float]) -> dict[int, str]:
    """Each row against its `Total` column, and the section's rows against its `Total System` row."""
    parts, found = [values[row[0]] for row in section.rows if not _is_total(section, row)], {}
    for row in section.rows:
        name, mw = section.name(row), values[row[0]]
        mismatch = section.periods.energy_mismatch(name, mw, totals[row[0]])
        if mismatch := mismatch or (sum_mismatch(name, parts, mw) if _is_total(section, row) else None):
            found[row[0]] = mismatch
    return found


def _add(document: Document, sums: dict[str, _Sum], series: str, new: _Sum) -> None:
    if (old := sums.setdefault(series, new)) is new:
        return
    if len(old.mw) != len(new.mw):
        raise document.error(f"it has {len(new.mw)} periods, but row {old.row} has {len(old.mw)}", new.row)
    # A sum is traced to the row with a blank cell if there is one, and else to its first row with a value.
    traced = np.isnan(new.mw).any() or not old.mw.any()
    sums[series] = _Sum(old.periods, old.mw + new.mw, new.row if traced else old.row)


def read_availabilities(document: Document, sheet: Sheet) -> Published:
    """`ISPnUnitAvailabilities`. Of the two figures per unit, the estimate for the dispatch day counts.

    ISP3's holds from noon: it says nothing of the morning that has passed.
    """
    run, match = run_of(document, sheet), re.search(r"for (\d\d?)/(\d\d?)/(\d{4})", title_of(sheet))
    day = day_of(document, date_of(*match.groups()[::-1]) if match else None)
    rows = {number: (unit, cell) for number, unit, cell in _estimates(document, sheet)}
    table = pd.DataFrame(list(rows.values()), index=list(rows), columns=["unit", "the availability"], dtype=object)
    mw = numbers(document, table[["the availability"]])["the availability"]
    is_total = table["unit"].map(lambda unit: unit.lower().startswith("total")).astype(bool)
    if is_total.sum() == 1:
        total = mw[is_total]
        mismatch = sum_mismatch("the total", [np.array([mw[~is_total].sum()])], total.to_numpy())
        note_totals(document, {total.index[0]: mismatch} if mismatch else {})
    note_unread(document, [f"{unit}, which has no figure" for unit in table.loc[mw.isna() & ~is_total, "unit"]])
    begins = datetime.combine(day, _ISP3_FROM if run == "ISP3" else time(), calendar.MARKET_ZONE)
    names = "availability/" + table.loc[~is_total, "unit"]
    series = series_of(names, pd.Timestamp(begins).tz_convert("UTC"), calendar.day_end(day), mw[~is_total], "MW")
    return Published(f"{run}UnitAvailabilities", series, run)


def _estimates(document: Document, sheet: Sheet) -> Iterator[tuple[int, str, object]]:
    """Each unit's row number, name and estimate."""
    name_at = estimate_at = None
    for number, cells in sheet.rows():
        labels = [label(cell).lower() for cell in cells]
        estimates = [i for i, text in enumerate(labels) if text.startswith("for ")]
        if "unit name" in labels and estimates:
            name_at, estimate_at = labels.index("unit name"), estimates[0]
        elif name_at is not None and estimate_at is not None and labels[name_at]:
            require_few_values(document, number)
            yield number, label(cells[name_at]), cells[estimate_at]
    if name_at is None:
        raise document.error("it has no header with 'Unit Name' and 'for <day>'")
