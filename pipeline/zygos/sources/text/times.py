"""Dates and times as people write them. Whatever could be read two ways is refused, with the option that settles it."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import pandas as pd

from zygos.sources.text.document import Document

_STAMP = re.compile(
    r"""(?: (?P<year>\d{4}) [-/.]? (?P<month>\d{2}|\d(?=[-/.])) [-/.]? (?P<day>\d{1,2})
          | (?P<first>\d{1,2}) (?P<separator>[-/.]) (?P<second>\d{1,2}) [-/.] (?P<year_last>\d{4}) )
        (?: (?:t|,?\ +) (?P<hour>\d{1,2}) : (?P<minute>\d{2}) (?: : (?P<seconds>\d{2}(?:[.,]\d+)?) )?
            \ * (?P<half>am|pm|πμ|μμ)? \ * (?P<offset>z|utc|gmt|[+-]\d{2}(?::?\d{2})?)? )?""",
    re.VERBOSE | re.IGNORECASE,
)
_ISO_WITH_OFFSET = r"20\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(?:Z|[+-]\d\d:\d\d)"
_YEARS = range(1990, 2100)


def parse_dates(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """The dates in `cells`, which are stripped text, indexed by row number. A time of day is an error."""
    stamps = _stamps(document, name, cells)
    for text, stamp in stamps.items():
        if stamp.hour or stamp.minute:
            raise document.error(f"{name} is {text!r}, but must be a date without a time", _row(cells, text))
    return cells.map({text: stamp.date() for text, stamp in stamps.items()}).astype(object)


def parse_times(document: Document, name: str, cells: pd.Series) -> pd.Series:
    """The UTC instants in `cells`. A time without an offset needs the `timezone` option."""
    if cells.str.fullmatch(_ISO_WITH_OFFSET).all():
        instants = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
        if instants.notna().all():
            return instants
    placed = {
        text: _in_utc(document, name, cells, text, stamp) for text, stamp in _stamps(document, name, cells).items()
    }
    return pd.to_datetime(cells.map(placed), utc=True)


def has_offset(cells: pd.Series) -> pd.Series:
    """Which of these times say their own offset from UTC."""
    return cells.str.contains(r":\d\d[^+-]*[+-]\d|z$|utc$|gmt$", case=False)


def _row(cells: pd.Series, text: str) -> int:
    return int(cells.index[cells == text][0])


def _in_utc(document: Document, name: str, cells: pd.Series, text: str, stamp: datetime) -> datetime:
    if stamp.tzinfo is None:
        if not document.options.timezone:
            cause = f"{name} is {text!r}, with no UTC offset; add one, or set `timezone`, e.g. to UTC or Europe/Athens"
            raise document.error(cause, _row(cells, text))
        stamp = stamp.replace(tzinfo=ZoneInfo(document.options.timezone))
        first, second = (stamp.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
        if first > second:
            cause = f"{name} is {text!r}, which the clock change in {stamp.tzinfo} skips; check `timezone`"
            raise document.error(cause, _row(cells, text))
        if first < second and not document.options.repeated_hour:
            cause = f"{name} is {text!r}, which the clock change in {stamp.tzinfo} repeats; add its UTC offset"
            raise document.error(f"{cause}, or set `repeated_hour` to in_order, first or second", _row(cells, text))
        return second if document.options.repeated_hour == "second" else first
    return stamp.astimezone(UTC)


def _stamps(document: Document, name: str, cells: pd.Series) -> dict[str, datetime]:
    matches = {}
    for text in cells[cells != ""].unique().tolist():
        if not (match := _STAMP.fullmatch(text)):
            raise document.error(f"{name} is {text!r}, which is no date; write it like 2026-04-29", _row(cells, text))
        matches[text] = match
    day_first = _day_first(document, name, cells, matches)
    stamps = {}
    for text, match in matches.items():
        try:
            stamps[text] = _stamp(match, day_first=day_first)
        except ValueError as error:
            raise document.error(f"{name} is {text!r}: {error}", _row(cells, text)) from None
    return stamps


def _day_first(document: Document, name: str, cells: pd.Series, matches: dict[str, re.Match[str]]) -> bool:
    if document.options.date_order:
        return document.options.date_order == "day_first"
    year_last = {text: match for text, match in matches.items() if match["first"]}
    if any(int(match["first"]) > 12 or match["separator"] == "." for match in year_last.values()):
        return True
    if any(int(match["second"]) > 12 for match in year_last.values()):
        return False
    for text, match in year_last.items():
        if int(match["first"]) != int(match["second"]):
            cause = (
                f"{name} is {text!r}, which could be either of two dates; set `date_order` to day_first or month_first"
            )
            raise document.error(cause, _row(cells, text))
    return True


def _stamp(match: re.Match[str], *, day_first: bool) -> datetime:
    if match["first"]:
        day, month = (match["first"], match["second"]) if day_first else (match["second"], match["first"])
        year = match["year_last"]
    else:
        year, month, day = match["year"], match["month"], match["day"]
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    seconds = float((match["seconds"] or "0").replace(",", "."))
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() in ("pm", "μμ"))
    if int(year) not in _YEARS or minute > 59 or seconds >= 60 or (hour, minute, seconds) > (24, 0, 0):
        raise ValueError("the year or the time is out of range")
    midnight = datetime(int(year), int(month), int(day), tzinfo=_zone(match["offset"]))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=seconds)


def _zone(offset: str | None) -> tzinfo | None:
    if not offset:
        return None
    if offset[0] not in "+-":
        return UTC
    digits = offset[1:].replace(":", "").ljust(4, "0")
    return timezone(int(f"{offset[0]}1") * timedelta(hours=int(digits[:2]), minutes=int(digits[2:])))
