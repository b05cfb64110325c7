"""The replies of ENTSO-E's Transparency API. Times are UTC; each Period is timed from its own start."""

import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from dateutil.relativedelta import relativedelta
from defusedxml import DefusedXmlException, ElementTree

from zygos.sources.entsoe.names import OUTAGES, Name, area_of, names, text
from zygos.sources.series import Published, Record, series_frame
from zygos.sources.text import limits
from zygos.sources.text.document import Document
from zygos_models import calendar

NO_DATA = "no matching data"
_CATEGORIES = {"A04": "/surplus", "A05": "/deficit"}
_VOID = {"A09": "cancelled", "A13": "withdrawn"}


def parse_xml(document: Document) -> Element:
    """The document's root. DTDs and entities are refused, as they can expand without bound."""
    with document.unpacking("file"):
        limits.at_most(len(document.content), "bytes of XML", limits.LARGEST_XML_BYTES)
    try:
        return ElementTree.fromstring(document.text.lstrip(), forbid_dtd=True)
    except (ParseError, DefusedXmlException, ValueError) as error:
        raise document.error(f"not readable as XML: {error}") from None


def acknowledgement(root: Element) -> str | None:
    """The text of a reply that came in place of data, or None.

    "No data" and refusals share one code, so only the text tells them apart.
    """
    return text(root, "Reason/text") if root.tag.endswith("Acknowledgement_MarketDocument") else None


def page_text(document: Document) -> str | None:
    """The words of a web page that came in place of data."""
    if not document.is_xml or not re.match(r"\s*<(!doctype html|html)", document.text, re.IGNORECASE):
        return None
    return " ".join(re.sub(r"<[^<>]*>", " ", document.text[:5_000]).split())[:200]


def read_entsoe_xml(document: Document) -> Published | None:
    """The series of an ENTSO-E market document; None if the file is no such document."""
    if (words := page_text(document)) is not None:
        raise document.error(f"it is a web page and holds no series: {words}")
    if not document.is_xml or "_MarketDocument" not in document.text[:2000]:
        return None
    root, records = parse_xml(document), list[Record]()
    if reason := _why_empty(root):
        document.notes.append(f"{document.name}: {reason}")
    for position, series in enumerate(() if reason else root.iterfind("{*}TimeSeries"), 1):
        try:
            for name in names(root, series):
                records += _records(
                    document, series, name, area_of(root, series), text(root, "type") in OUTAGES, len(records)
                )
        except (ValueError, OverflowError) as error:
            raise document.error(f"time series {position}: {error}") from None
    if not (records or reason):
        document.notes.append(f"{document.name}: it holds no series that Zygos knows (type {text(root, 'type')})")
    return Published("ENTSO-E XML", _without_repeats(document, series_frame(records)))


def _why_empty(root: Element) -> str | None:
    if (reason := acknowledgement(root)) is not None:
        return f"ENTSO-E {'sent no data' if NO_DATA in reason.lower() else 'refused the request'}: {reason}"
    if root.tag.endswith("Configuration_MarketDocument"):
        return "it is a register of units, and holds no series"
    status = _VOID.get(text(root, "docStatus/value"))
    return status and f"the document was {status}, so its values are left out"


def _without_repeats(document: Document, frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.drop_duplicates(keep="last")
    earlier = frame.duplicated(["series", "area", "start", "end"], keep="last")
    if earlier.any():
        series = ", ".join(frame.loc[earlier, "series"].unique()[:3])
        document.notes.append(f"{document.name}: {series} is there twice with different values; the later is used")
    return frame[~earlier].reset_index(drop=True)


def _records(
    document: Document, series: Element, name: Name, area: str, as_stretches: bool, so_far: int
) -> Iterator[Record]:
    """With `as_stretches`, a value that holds is one row. An outage can last for years at a step of a minute."""
    # Curve type A03 leaves out repeated values: each holds until the next point, or the end of its Period.
    holds = text(series, "curveType") == "A03"
    for period in (*series.iterfind("{*}Period"), *series.iterfind("{*}Available_Period")):
        start, end = (_instant(text(period, f"timeInterval/{edge}")) for edge in ("start", "end"))
        step = _resolution(text(period, "resolution"))
        count = _count(start, end, step)
        points = {int(text(point, "position")): point for point in period.iterfind("{*}Point")}
        positions = sorted(position for position in points if 1 <= position <= count)
        if len(positions) < len(points):
            document.notes.append(
                f"{document.name}: points outside their period from {start:%Y-%m-%dT%H:%MZ} are left out"
            )
        for position, following in zip(positions, [*positions[1:], count + 1], strict=False):
            if not (value := text(points[position], name.field)):
                continue
            if not math.isfinite(float(value)):
                raise ValueError(f"point {position} is {value!r}")
            stop = following if holds else position + 1
            starts = range(position, position + 1 if as_stretches else stop)
            limits.at_most(so_far := so_far + len(starts), "values", limits.MOST_POINTS)
            category = (
                _CATEGORIES.get(text(points[position], "imbalance_Price.category"), "") if "{" in name.series else ""
            )
            edges = [min(_after(start, step, at - 1), end) for at in (*starts, stop)]
            for edge in pairwise(edges):
                yield name.series.replace("{category}", category), *edge, float(value), name.unit, area, None


def _instant(stamp: str) -> datetime:
    instant = datetime.fromisoformat(stamp)
    if instant.tzinfo is None or not 1990 <= instant.year < 2200:
        raise ValueError(f"{stamp!r} has no UTC offset, or is out of range")
    return instant


def _resolution(duration: str) -> timedelta | relativedelta:
    if match := re.fullmatch(r"PT([1-9]\d*)([SMH])", duration):
        return timedelta(seconds=int(match[1]) * {"S": 1, "M": 60, "H": 3600}[match[2]])
    if match := re.fullmatch(r"P([1-9]\d?)([DMY])", duration):
        return relativedelta(**{{"D": "days", "M": "months", "Y": "years"}[match[2]]: int(match[1])})
    raise ValueError(f"the resolution {duration!r} is not known")


def _after(start: datetime, step: timedelta | relativedelta, steps: int) -> datetime:
    """Days and months are those of the market's clock."""
    if isinstance(step, timedelta):
        return start + steps * step
    return (start.astimezone(calendar.MARKET_ZONE) + steps * step).astimezone(UTC)


def _count(start: datetime, end: datetime, step: timedelta | relativedelta) -> int:
    if isinstance(step, timedelta):
        return math.ceil((end - start) / step)
    return next(n for n in range(100_000) if _after(start, step, n) >= end)
