"""The spelling of dates and times: what a cell says that the clock showed, and its UTC offset if it gives one.

Whatever could be read two ways is refused, with the option that settles it. `zones.py` places the result in UTC.
"""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from zygos.sources.text.document import Document
from zygos_models.errors import InputError

_TIME = re.compile(
    r"""(?<![\d:+]) (?P<hour>\d{1,2}) : (?P<minute>\d\d) (?: : (?P<second>\d\d) (?: [.,:] (?P<fraction>\d{1,12}) )? )?
        (?![\d:]) \s? (?P<half> [ap]\.?\s?m\b\.? | [πμ]\.?\s?μ\b\.? )? \s? \(?
        (?P<zone> z | utc | gmt | [ce]es?t )? (?![^\W\d])
        (?: \s? (?P<sign>[+-]) (?P<hours>\d{1,2}?) (?: :? (?P<minutes>\d\d) )? (?!\d) )? \)? (?: \[[\w/+-]+\] )?""",
    re.VERBOSE,
)
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[t _]?([0-2]\d)(\d\d)?(\d\d)?(z|[+-]\d\d(?::?\d\d)?)?")
_DOTTED_TIME = re.compile(r"(?<=\d )(\d{1,2})\.(\d\d)(?:\.(\d\d))?(?=$| ?[^\W\d])")
_NUMBER = re.compile(r"(\d{5}|\d{9,10}|\d{12,13}|\d{15,16}|\d{18,19})(?:[.,](\d{1,20}))?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d|\d(?=[-/.]))[-/.]?(\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})[-/.](\d{4}|\d\d)")
_ISO = r"20\d\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d(?::[0-5]\d(?:\.\d{1,6})?)?"
_ISO_OFFSET = r"(?:Z|[+-](?:0\d|1[0-4]):(?:00|30|45))"
_MONTHS = (
    "january ιανουαριου ιανουαριοσ", "february φεβρουαριου φεβρουαριοσ", "march μαρτιου μαρτιοσ",
    "april απριλιου απριλιοσ", "may μαιου μαιοσ", "june ιουνιου ιουνιοσ", "july ιουλιου ιουλιοσ",
    "august αυγουστου αυγουστοσ", "september σεπτεμβριου σεπτεμβριοσ", "october οκτωβριου οκτωβριοσ",
    "november νοεμβριου νοεμβριοσ", "december δεκεμβριου δεκεμβριοσ",
)  # fmt: skip
_WEEKDAYS = (
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
    "δευτερα", "τριτη", "τεταρτη", "πεμπτη", "παρασκευη", "σαββατο", "κυριακη",
)  # fmt: skip
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_YEARS = range(1990, 2100)
_FIRST_MARKET_YEAR = 2020
_SECOND_US, _DAY_US = 10**6, 86_400 * 10**6
_EPOCH, _EXCEL_EPOCH = date(1970, 1, 1), date(1899, 12, 30)
_RANGE_US = range((date(_YEARS[0], 1, 1) - _EPOCH).days * _DAY_US, (date(_YEARS.stop, 1, 1) - _EPOCH).days * _DAY_US)
_BLANK = np.iinfo(np.int64).min


class _Stamp(NamedTuple):
    """A cell, taken apart. `day` is still text, since the whole column decides how its dates are ordered."""

    day: str | None
    """None if `time_us` counts from 1970."""
    time_us: int
    offset_s: int | None = None
    standard_time: bool = False
    """It says CET or EET, which in summer may be the name of the zone and not its offset."""


def read_clocks(document: Document, name: str, cells: pd.Series, date_order: str | None = None) -> pd.DataFrame:
    """For stripped `cells`, indexed by row number: the naive `clock`, and the `offset` from UTC if a cell has one."""
    codes, texts = cells.factorize()
    clocks = _iso_clocks(pd.Series(texts, dtype="str"))
    if clocks is None:
        clocks = _any_clocks(document, name, cells, texts.tolist(), date_order or document.options.date_order)
    return clocks.iloc[codes].set_axis(cells.index)


def fault(document: Document, name: str, cells: pd.Series, text: str, cause: str) -> InputError:
    """The error for the first of `cells` that holds `text`."""
    return document.error(f"{name} is {text[:80]!r}, {cause}", int(cells.index[(cells == text).to_numpy()][0]))


def seconds_of_day(text: str) -> float | None:
    """For a time of day that stands alone, such as `13:15`, `1:15 μ.μ.` or `24:00`; None for anything else."""
    time = _TIME.fullmatch(_plain(text))
    try:
        return _time_us(time) / _SECOND_US if time and not time["sign"] else None
    except ValueError:
        return None


def is_stamp(text: str) -> bool:
    """Whether a cell could be a date, with or without a time, in some order of day and month."""
    try:
        day = _stamp(text).day
        return day is None or _fields(day) is not None
    except ValueError:
        return False


def _iso_clocks(texts: pd.Series) -> pd.DataFrame | None:
    """All at once, if all are ISO 8601."""
    if not texts.str.fullmatch(f"{_ISO}{_ISO_OFFSET}?").all():
        return None
    clock = pd.to_datetime(texts.str.replace(f"{_ISO_OFFSET}$", "", regex=True), format="ISO8601", errors="coerce")
    if clock.isna().any():
        return None
    codes, suffixes = texts.str.replace(f"^{_ISO}", "", regex=True).factorize()
    seconds = [_stamp(f"2000-01-01 00:00{suffix}").offset_s for suffix in suffixes]
    offsets = np.array([_BLANK if each is None else each for each in seconds], np.int64).view("timedelta64[s]")
    return pd.DataFrame({"clock": clock.astype("datetime64[us]"), "offset": offsets[codes]})


def _any_clocks(document: Document, name: str, cells: pd.Series, texts: list[str], order: str | None) -> pd.DataFrame:
    stamps: list[_Stamp] = []
    examples: dict[str, str] = {}
    for text in texts:
        try:
            stamps.append(stamp := _stamp(text) if text else _Stamp(None, _BLANK))
        except ValueError as error:
            raise fault(document, name, cells, text, str(error)) from None
        if stamp.day is not None:
            examples.setdefault(stamp.day, text)
    midnights_us = _midnights_us(document, name, cells, examples, order)
    clock_us = [stamp.time_us + (0 if stamp.day is None else midnights_us[stamp.day]) for stamp in stamps]
    offset_s = [_BLANK if stamp.offset_s is None else stamp.offset_s for stamp in stamps]
    clocks = pd.DataFrame(
        {
            "clock": np.array(clock_us, np.int64).view("datetime64[us]"),
            "offset": np.array(offset_s, np.int64).view("timedelta64[s]"),
        }
    )
    if any(standard := [stamp.standard_time for stamp in stamps]):
        in_utc = (clocks["clock"] - clocks["offset"]).dt.tz_localize("UTC")
        in_summer = in_utc.dt.tz_convert("CET").dt.tz_localize(None) - in_utc.dt.tz_localize(None) > pd.Timedelta("1h")
        clocks["offset"] = clocks["offset"].mask(in_summer & np.array(standard))
    return clocks


def _plain(text: str) -> str:
    return " ".join(text.lower().replace("\u00b5", "μ").split())


def _stamp(text: str) -> _Stamp:
    """Raises `ValueError` with the rest of a sentence about the cell."""
    if len(text) > 80:
        raise ValueError("which is no date")
    day, _, clock = text.partition(" ")
    if day[-1:].isdigit() and ":" not in day and (time_us := _bare_time_us(clock)) is not None:
        return _Stamp(day.lower(), time_us)  # The usual form, whose times of day recur.
    text = _plain(text)
    if ":" not in text[:17]:
        if compact := _COMPACT.fullmatch(text):
            day, hour, minute, second, offset = compact.groups()
            if day.startswith("20") or len(text) > 10:  # Ten digits from 19 on are seconds since 1970.
                text = f"{day} {hour}:{minute or '00'}:{second or '00'}{offset or ''}"
        if number := _NUMBER.fullmatch(text):
            return _counted(number[1], number[2] or "0")
        text = _DOTTED_TIME.sub(lambda time: ":".join(filter(None, time.groups())), text)
    if not (time := _TIME.search(text)):
        return _Stamp(text, 0)
    before, after = text[: time.start()], text[time.end() :]
    day = f"{before.removesuffix('t') if before[-2:-1].isdigit() else before} {after}".strip(" ,_-")
    if not day:
        raise ValueError('which has no date; a map joins two columns with, for example, start = ["Date", "Time"]')
    return _Stamp(day, _time_us(time), _offset_s(time), time["zone"] in ("cet", "eet") and not time["sign"])


@lru_cache(maxsize=32_768)
def _bare_time_us(text: str) -> int | None:
    time = _TIME.fullmatch(text)
    return _time_us(time) if time and not (time["zone"] or time["sign"]) else None


def _counted(whole: str, fraction: str) -> _Stamp:
    """A spreadsheet's days since 1899, on the local clock, or seconds since 1970 or their thousandths, in UTC."""
    if len(whole) == 5:
        days = (_EXCEL_EPOCH - _EPOCH).days + float(f"{whole}.{fraction}")
        stamp = _Stamp(None, round(days * 86_400) * _SECOND_US)
    else:
        per_second = 1000 ** ((len(whole) - 9) // 3)
        stamp = _Stamp(None, int(whole + fraction) * _SECOND_US // (per_second * 10 ** len(fraction)), 0)
    if stamp.time_us not in _RANGE_US:
        raise ValueError("which is no date, nor a count of days or seconds that ends in the years 1990 to 2099")
    return stamp


def _time_us(time: re.Match[str]) -> int:
    hour, minute, second = int(time["hour"]), int(time["minute"]), int(time["second"] or 0)
    microsecond = int((time["fraction"] or "").ljust(6, "0")[:6])
    if half := time["half"]:
        afternoon = half[0] in "pμ"
        if hour > (23 if afternoon else 12):
            raise ValueError("whose time is out of range")
        hour = hour % 12 + 12 * afternoon
    if minute > 59 or second > 59 or (hour, minute, second, microsecond) > (24, 0, 0, 0):
        raise ValueError("whose time is out of range")
    return ((hour * 60 + minute) * 60 + second) * _SECOND_US + microsecond


def _offset_s(time: re.Match[str]) -> int | None:
    if not time["sign"]:
        return _ZONE_HOURS[time["zone"]] * 3600 if time["zone"] else None
    hours, minutes = int(time["hours"]), int(time["minutes"] or 0)
    if hours > 14 or minutes not in (0, 30, 45):
        raise ValueError("whose UTC offset is that of no zone")
    return int(f"{time['sign']}1") * (hours * 3600 + minutes * 60)


class _Fields(NamedTuple):
    """A date's three numbers as they stand. With a `separator`, their order is still open."""

    first: int
    second: int
    third: int
    separator: str = ""
    """Without one, the numbers are the year, the month and the day."""


@lru_cache(maxsize=4096)
def _fields(day: str) -> _Fields | None:
    unaccented = "".join(each for each in unicodedata.normalize("NFD", day) if not unicodedata.combining(each))
    day = re.sub(r"(?<=\d)(?:st|nd|rd|th|η)\b", "", unaccented.casefold())
    words = re.findall(r"[^\W\d_]+", day)
    words = [word for word in words if len(word) < 3 or not any(name.startswith(word) for name in _WEEKDAYS)]
    if not words:
        digits = re.sub(r"[^\W\d_]+\.?,?", "", day).strip(" ,.")
        if numeric := _YEAR_FIRST.fullmatch(digits):
            return _Fields(*map(int, numeric.groups()))  # type: ignore[arg-type]
        numeric = _YEAR_LAST.fullmatch(digits)
        return numeric and _Fields(int(numeric[1]), int(numeric[3]), int(numeric[4]), numeric[2])
    months = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(words[0]) for name in names.split())]
    numbers = re.findall(r"\d+", day)
    if len(words) > 1 or len(words[0]) < 3 or len(months) != 1 or len(numbers) != 2:
        return None
    year, day_of_month = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return _Fields(_full_year(int(year)), months[0], int(day_of_month)) if len(year) in (2, 4) else None


def _full_year(year: int) -> int:
    return year if year > 99 else year + (1900 if year >= _YEARS[0] - 1900 else 2000)


def _midnights_us(
    document: Document, name: str, cells: pd.Series, examples: dict[str, str], order: str | None
) -> dict[str, int]:
    """The start of each date, counted from 1970. `examples` has a cell for each."""
    dates = {}
    for day, text in examples.items():
        if (fields := _fields(day)) is None:
            raise fault(document, name, cells, text, "which is no date; write it like 2026-04-29")
        dates[day] = fields
    unordered = {examples[day]: each for day, each in dates.items() if each.separator}
    order = _order(document, name, cells, unordered, order)
    midnights_us = {}
    for day, (first, second, third, separator) in dates.items():
        if not separator or (order == "year_first" and third < 100):
            year, month, day_of_month = first, second, third
        else:
            year, month, day_of_month = (third, first, second) if order == "month_first" else (third, second, first)
        try:
            if _full_year(year) not in _YEARS:
                raise ValueError("the year is out of range")
            midnights_us[day] = (date(_full_year(year), month, day_of_month) - _EPOCH).days * _DAY_US
        except (ValueError, OverflowError) as error:
            raise fault(document, name, cells, examples[day], f"which is no date: {error}") from None
    return midnights_us


def _order(document: Document, name: str, cells: pd.Series, dates: dict[str, _Fields], option: str | None) -> str:
    """Of the numbers in dates such as 03/04/2026 and 03/04/26, which are given by a cell that has each."""
    short = {text: each for text, each in dates.items() if each.third < 100}
    if option and (option != "year_first" or len(short) == len(dates)):
        return option
    if short and _year_may_be_first(list(short.values())):
        cause = "whose year could be first or last; set `date_order` to day_first, month_first or year_first"
        raise fault(document, name, cells, next(iter(short)), cause)
    if any(each.first > 12 or each.separator == "." for each in dates.values()):
        order = "day_first"
    elif any(each.second > 12 for each in dates.values()):
        order = "month_first"
    elif unclear := [text for text, each in dates.items() if each.first != each.second]:
        cause = "which could be either of two dates; set `date_order` to day_first or month_first"
        raise fault(document, name, cells, unclear[0], cause)
    else:
        order = "day_first"
    if short:
        document.note(f"its years have two digits, and are taken to come last; `date_order` is {order} unless set")
    return order


def _year_may_be_first(dates: list[_Fields]) -> bool:
    """26/03/04 is a day of 2004 or of 2026. Of several dates, the year is what changes least."""
    if not all(each.first >= 10 and each.second <= 12 and 1 <= each.third <= 31 for each in dates):
        return False
    firsts, thirds = {each.first for each in dates}, {each.third for each in dates}
    if len(firsts) != len(thirds):
        return len(firsts) < len(thirds)
    as_first, as_last = _full_year(min(firsts)), _full_year(min(thirds))
    return as_first >= _FIRST_MARKET_YEAR and (as_last < _FIRST_MARKET_YEAR or dates[0].separator == "-")
