"""IPTO's daily workbooks: ISP1Requirements, ISP1UnitAvailabilities and SystemRealizationSCADA."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import PurePath
from typing import Any

from zygos.sources.series import GREECE, Published, Record, series_frame
from zygos.sources.text.document import Document, Sheet, label
from zygos.sources.text.numbers import MISSING
from zygos_models import calendar

_HOUR = timedelta(hours=1)
_CLOCK = re.compile(r"\d{1,2}:\d\d(:00)?")
_MONTHS = ("ιαν", "φεβ", "μαρ", "απρ", "μαι", "ιουν", "ιουλ", "αυγ", "σεπ", "οκτ", "νοε", "δεκ")
_SCADA_SECTIONS = (("μοναδες", "scada_unit"), ("ανανεωσιμα", "scada_res"))


def read_ipto(document: Document) -> Published | None:
    """The workbook's series, or None if no sheet has the title of one of these."""
    if not document.is_workbook:
        return None
    for sheet in document.sheets:
        title = _plain(" ".join(label(cell) for _, cells in sheet.head()[:6] for cell in cells))
        if "isp1 requirements" in title:
            return Published("ISP1Requirements", series_frame(_requirements(document, sheet)))
        if "units max availability" in title:
            return Published("ISP1UnitAvailabilities", series_frame(_availabilities(document, sheet, title)))
        if "στοιχεια scada" in title:
            return Published("SystemRealizationSCADA", series_frame(_scada(document, sheet, title)))
    return None


def day_in_name(name: str) -> date | None:
    """IPTO's names start with the day: `20220119_…`."""
    match = re.match(r"(?i)(?:recalc_)?(20\d\d)(\d\d)(\d\d)_", PurePath(name).name)
    return _date(*match.groups()) if match else None


def revision(name: str) -> tuple[str, int]:
    """The name without its marks of revision, and a number that is higher for a later one."""
    if day_in_name(name) is None:
        return name, 0
    base, recalculated = re.subn(r"(?i)recalc_", "", PurePath(name).stem)
    number = re.search(r"_(\d\d)$", base)
    return base[: number.start()] if number else base, 100 * recalculated + (int(number[1]) if number else 0)


def _date(year: str, month: str | int, day: str) -> date | None:
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        return None


def _plain(text: str) -> str:
    """Lower case without accents."""
    return "".join(c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c))


def _day(document: Document, inside: date | None) -> date:
    named = day_in_name(document.name)
    if inside and named and inside != named:
        raise document.error(f"its name says {named}, but its content is for {inside}")
    if day := inside or named:
        return day
    raise document.error("neither its content nor its name says which day it is for")


def cell_number(document: Document, cell: Any, row: int, what: str) -> float:
    """NaN for a blank cell."""
    text = label(cell).lower()
    if text in MISSING:
        return math.nan
    if isinstance(cell, int | float) or re.fullmatch(r"-?\d+(\.\d+|,\d{1,2})?", text):
        return float(cell if isinstance(cell, int | float) else text.replace(",", "."))
    raise document.error(f"{what} is {label(cell)!r}, which is not a number", row)


def _requirements(document: Document, sheet: Sheet) -> Iterator[Record]:
    """Periods run across the columns. Labels are misspelt and rows move, so a row is known by its section."""
    day = _day(document, day_in_name(sheet.name))
    begins, length = calendar.day_start(day), calendar.day_end(day) - calendar.day_start(day)
    section = direction = ""
    columns: list[int] = []
    sums: dict[str, tuple[int, list[float]]] = {}
    for number, cells in sheet.rows():
        first, second = (label(cell) for cell in [*cells, "", ""][:2])
        if clock := [i for i, cell in enumerate(cells) if _CLOCK.fullmatch(label(cell))]:
            section, columns, direction = first.lower(), clock, ""
            if length / len(columns) not in (calendar.PERIOD, 2 * calendar.PERIOD, _HOUR):
                raise document.error(f"{len(columns)} periods do not fit the {length / _HOUR:g} hours of {day}", number)
            continue
        direction = first.lower() or direction
        if not columns or first.lower().startswith("total") or not (first or second):
            continue
        if series := _requirement_series(section, first, second, direction):
            values = [
                cell_number(document, cells[i], number, f"{first or second}, period {n}")
                for n, i in enumerate(columns, 1)
            ]
            row, before = sums.get(series, (number, [0.0] * len(values)))
            if len(before) != len(values):
                raise document.error(f"it has {len(values)} periods, but row {row} has {len(before)}", number)
            # A sum is traced to the row with a blank cell if there is one, and else to its first row with a value.
            traced = any(map(math.isnan, values)) or not any(before)
            sums[series] = (number if traced else row, [a + b for a, b in zip(before, values, strict=True)])
    if "load_forecast" not in sums:
        raise document.error("it has no row with the load forecast")
    for series, (row, values) in sums.items():
        step = length / len(values)
        for i, value in enumerate(values):
            yield series, begins + i * step, begins + (i + 1) * step, value, "MW", GREECE, row


def _requirement_series(section: str, first: str, second: str, direction: str) -> str | None:
    if section.startswith("reserve"):
        return f"requirement/{second.lower().replace(' ', '_')}_{direction}"
    if section.startswith("res "):
        return "res_forecast"
    if "load" in section:
        return "losses_forecast" if "loss" in first.lower() else "load_forecast"
    if "hydro" in section:
        return f"mandatory_hydro/{second}" if second else None
    return "commissioning" if "commission" in section else None


def _availabilities(document: Document, sheet: Sheet, title: str) -> Iterator[Record]:
    """Of the two figures per unit, the estimate for the dispatch day counts, not the state at publication."""
    match = re.search(r"for (\d\d?)/(\d\d?)/(\d{4})", title)
    day = _day(document, _date(*match.groups()[::-1]) if match else None)
    columns: tuple[int, int] | None = None
    for number, cells in sheet.rows():
        labels = [label(cell) for cell in cells]
        estimate = next((i for i, text in enumerate(labels) if text.lower().startswith("for ")), None)
        if "Unit Name" in labels and estimate is not None:
            columns = labels.index("Unit Name"), estimate
        elif columns and (unit := labels[columns[0]]):
            mw = cell_number(document, cells[columns[1]], number, f"the availability of {unit}")
            yield f"availability/{unit}", calendar.day_start(day), calendar.day_end(day), mw, "MW", GREECE, number
    if columns is None:
        raise document.error("it has no header with 'Unit Name' and 'for <day>'")


def _scada(document: Document, sheet: Sheet, title: str) -> Iterator[Record]:
    """Hourly MWh. Unlike the market's files, this one is on the Athens clock: its first hour ends the day before."""
    match = re.search(r"(\d{1,2}) ([α-ω]+) (\d{4})", title)
    month = next((n for n, stem in enumerate(_MONTHS, 1) if match and match[2].startswith(stem)), None)
    day = _day(document, _date(match[3], month, match[1]) if match and month else None)
    begins = calendar.day_start(day, calendar.ATHENS_ZONE)
    hours = (calendar.day_end(day, calendar.ATHENS_ZONE) - begins) // _HOUR
    group, total_at = "", 0
    for number, cells in sheet.rows():
        labels = [label(cell) for cell in cells]
        if "SUM" in labels[25:]:
            total_at = labels.index("SUM", 25)
            heading = _plain(labels[total_at - 25])
            group = next((name for word, name in _SCADA_SECTIONS if word in heading), "scada_system")
        elif group and (name := labels[total_at - 25]):
            is_total = name.startswith(("TOTAL", "ΣΥΝΟΛΟ"))
            values = _scada_hours(document, cells[total_at - 24 : total_at + 1], hours, number, name)
            for i, mwh in enumerate(values):
                if not math.isnan(mwh):
                    series = f"{'scada_system' if is_total else group}/{name}"
                    yield series, begins + i * _HOUR, begins + (i + 1) * _HOUR, mwh, "MWh", GREECE, number
    if not group:
        raise document.error("it has no header with 24 hours and SUM")


def _scada_hours(document: Document, cells: Sequence[Any], hours: int, row: int, name: str) -> list[float]:
    """There are always 24 columns: a short day pads the last, and a long day's 25th hour shows only in the sum."""
    *values, total = (cell_number(document, cell, row, f"{name}, hour {n}") for n, cell in enumerate(cells, 1))
    return [*values, total - sum(values)][:hours]
