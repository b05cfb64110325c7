"""What IPTO's workbooks share: the day, the run and the revision in their names, and rows of periods across columns."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from zygos.sources.series import GREECE, Record
from zygos.sources.sheets import disagree, numbers
from zygos.sources.text.document import Document, Row, Sheet, label
from zygos_models import calendar
from zygos_models.market import Array

HOUR = timedelta(hours=1)
_AS_PUBLISHED = re.compile(r"\d{8}_(ISP\d[A-Za-z]+|SystemRealizationSCADA|EL-DAM_[A-Za-z]+_EN)_v?\d\d\.xlsx?")
_TITLE_ROWS = 6
_STEPS = (calendar.PERIOD, 2 * calendar.PERIOD, HOUR)


def day_in_name(name: str) -> date | None:
    """IPTO's and HEnEx's names start with the day: `20220119_…`."""
    match = re.match(r"(?i)(?:recalc_)?(20\d\d)(\d\d)(\d\d)_", PurePath(name).name)
    return date_of(*match.groups()) if match else None


def day_of_download(name: str) -> date | None:
    """The day of a one-day workbook that still has the very name under which IPTO or HEnEx publishes it.

    Its reader refuses content for any other day, so the file need not be opened to know whom it concerns.
    """
    return day_in_name(name) if _AS_PUBLISHED.fullmatch(PurePath(name).name) else None


def revision(name: str) -> tuple[str, int]:
    """The name without its marks of revision (`_02`, `_v02`, `Recalc_`), and a number that is higher if later."""
    if day_in_name(name) is None:
        return name, 0
    base, recalculated = re.subn(r"(?i)recalc_", "", PurePath(name).stem)
    number = re.search(r"_v?(\d\d)$", base)
    return base[: number.start()] if number else base, 100 * recalculated + (int(number[1]) if number else 0)


def date_of(year: str, month: str | int, day: str) -> date | None:
    """None if there is no such date."""
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        return None


def plain(text: str) -> str:
    """Lower case without accents."""
    return "".join(c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))


def title_of(sheet: Sheet) -> str:
    """The `plain` text of a sheet's first rows."""
    rows = (cells for number, cells in sheet.head() if number <= _TITLE_ROWS)
    return plain(" ".join(label(cell) for cells in rows for cell in cells if cell != ""))


def day_of(document: Document, inside: date | None) -> date:
    """The day that the file is for. Its name and its content may not disagree."""
    named = day_in_name(document.name)
    if inside and named and inside != named:
        raise document.error(f"its name says {named}, but its content is for {inside}")
    if day := inside or named:
        return day
    raise document.error("neither its content nor its name says which day it is for")


def run_of(document: Document, sheet: Sheet) -> str:
    """The ISP run that the file's name, or else the sheet's name or title, speaks of. Without any, ISP1."""
    for text in (PurePath(document.name).name, sheet.name, title_of(sheet)):
        if match := re.search(r"(?i)ad.?hoc|isp ?([123])(?!\d)", text):
            return f"ISP{match[1]}" if match[1] else "Adhoc"
    return "ISP1"


@dataclass(frozen=True)
class Periods:
    """The equal periods that run across a section's columns."""

    begins: datetime
    step: timedelta
    columns: Sequence[int]
    total_column: int | None = None

    @classmethod
    def of(cls, document: Document, day: date, header: Row, clock: dict[int, timedelta]) -> "Periods":
        """`clock` has each column's time of day. They fill the day, or a stretch of it, as ISP3's do from noon."""
        number, cells = header
        begins, ends = calendar.day_start(day), calendar.day_end(day)
        columns, times = list(clock), list(clock.values())
        totals = [i for i, cell in enumerate(cells) if i > columns[-1] and label(cell).lower() in ("total", "sum")]
        gaps = [later - earlier for earlier, later in pairwise(times)]
        step = max(_STEPS, key=gaps.count)
        left_out = ends - begins - len(columns) * step
        if step in gaps and (left_out > HOUR or (times[0] and left_out > timedelta())):
            on_clock = (datetime.combine(day, datetime.min.time()) + times[0]).replace(tzinfo=calendar.MARKET_ZONE)
            fitting = [
                start
                for fold in (1, 0)
                if (start := on_clock.replace(fold=fold).astimezone(begins.tzinfo)) + len(columns) * step <= ends
            ]
            if fitting:
                return cls(fitting[0], step, columns, min(totals, default=None))
        elif (step := (ends - begins) / len(columns)) in _STEPS:
            return cls(begins, step, columns, min(totals, default=None))
        cause = f"{len(columns)} periods do not fit the {(ends - begins) / HOUR:g} hours of {day}"
        raise document.error(cause, number)

    def values(self, document: Document, rows: Sequence[Row], word: str = "period") -> dict[int, Array]:
        """Each row's figures by its number, NaN for a blank. An error calls a column by `word` and its count."""
        names = [f"{word} {n}" for n in range(1, len(self.columns) + 1)]
        cells = [[row[i] for i in self.columns] for _, row in rows]
        table = pd.DataFrame(cells, index=[number for number, _ in rows], columns=names, dtype=object)
        return dict(zip(table.index, numbers(document, table).to_numpy(), strict=True))

    def totals(self, document: Document, rows: Sequence[Row]) -> dict[int, float]:
        """What each row's last column says that it adds up to; NaN where it says nothing."""
        cells = {number: "" if self.total_column is None else row[self.total_column] for number, row in rows}
        return numbers(document, pd.Series(cells, dtype=object).to_frame("the total"))["the total"].to_dict()

    def energy_mismatch(self, name: str, mw: Array, total_mwh: float) -> str | None:
        """A phrase, if the row's energy is not its total."""
        mwh = np.nansum(mw) * (self.step / HOUR)
        return f"{name} adds up to {mwh:g} MWh, not {total_mwh:g}" if disagree(mwh, total_mwh) else None

    def records(self, series: str, values: Array, unit: str, row: int, *, blanks: bool = False) -> Iterator[Record]:
        """A record for each period. A blank has none, unless `blanks` keeps it for validation to name."""
        for i, value in enumerate(values.tolist()):
            if blanks or not np.isnan(value):
                yield series, self.begins + i * self.step, self.begins + (i + 1) * self.step, value, unit, GREECE, row


@dataclass
class Section:
    """The rows under one heading, whose figures run across the same periods."""

    heading: str
    periods: Periods
    rows: list[Row] = field(default_factory=list)

    def labels(self, row: Row) -> list[str]:
        """The row's cells before the first period."""
        return [label(cell) for cell in row[1][: self.periods.columns[0]]]

    def name(self, row: Row) -> str:
        """The row's labels as one."""
        return " ".join(filter(None, self.labels(row)))

    def has_figures(self, row: Row) -> bool:
        """Whether any of the row's periods is filled in."""
        return any(label(row[1][i]) for i in self.periods.columns)


def sum_mismatch(name: str, parts: Sequence[Array], total: Array) -> str | None:
    """A phrase, if in any period the row `name` is not the sum of the rows in `parts`."""
    added: Any = np.nansum([np.zeros(len(total)), *parts], axis=0)
    for t in np.flatnonzero(disagree(added, total)):
        return f"{name} is {total[t]:g} in column {t + 1}, but its rows add up to {added[t]:g}"
    return None
