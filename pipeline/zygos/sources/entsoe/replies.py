"""The replies of ENTSO-E's Transparency API. Times are UTC; each Period is timed from its own start."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError

import pandas as pd
from defusedxml import DefusedXmlException, ElementTree

from zygos.sources.entsoe.exports import told_apart, without_repeats
from zygos.sources.entsoe.names import OUTAGES, Name, area_of, identity, names, text
from zygos.sources.series import Published, Record, Version, series_frame
from zygos.sources.text import limits
from zygos.sources.text.document import Document
from zygos.sources.text.intervals import Step, after, parse_resolution
from zygos.sources.text.pages import page_text

__all__ = ["NO_DATA", "acknowledgement", "page_text", "parse_xml", "read_entsoe_xml"]
NO_DATA = "no matching data"
_CATEGORIES = {"A04": "/surplus", "A05": "/deficit", "": ""}
_VOID = {"A09": "cancelled", "A13": "withdrawn"}
_PERIODS = ("Period", "Available_Period", "WindPowerFeedin_Period")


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


def read_entsoe_xml(document: Document) -> Published | None:
    """The series of an ENTSO-E market document; None if the file is no such document."""
    if not document.is_xml or "_MarketDocument" not in document.text[:2000]:
        return None
    root = parse_xml(document)
    if reason := _why_empty(root):
        document.note(reason)
    rows = series_frame([]) if reason else _series(document, root)
    kind, mrid = text(root, "type"), text(root, "mRID")
    if not mrid or not kind:
        return Published("ENTSO-E XML", rows)
    key = f"{'outage' if kind in OUTAGES else f'document {kind}'} {mrid}"
    return Published("ENTSO-E XML", rows, versions={key: _version(document, root)}, documents=[key] * len(rows))


def _why_empty(root: Element) -> str | None:
    if (reason := acknowledgement(root)) is not None:
        return f"ENTSO-E {'sent no data' if NO_DATA in reason.lower() else 'refused the request'}: {reason}"
    if root.tag.endswith("Configuration_MarketDocument"):
        return "it is a register of units, and holds no series"
    status = _VOID.get(text(root, "docStatus/value"))
    return status and f"the document was {status}, so its values are left out"


def _version(document: Document, root: Element) -> Version:
    revision = text(root, "revisionNumber") or "1"
    if not (revision.isascii() and revision.isdigit() and len(revision) < 10):
        raise document.error(f"its revisionNumber is {revision[:20]!r}, which is not a whole number")
    return Version(int(revision), text(root, "docStatus/value") in _VOID)


def _series(document: Document, root: Element) -> pd.DataFrame:
    """The rows of all its time series. Two that differ in any field but their `mRID` are never taken for repeats."""
    records, identities, counts = list[Record](), list[dict[str, str]](), list[int]()
    is_outage, known = text(root, "type") in OUTAGES, False
    for position, series in enumerate(root.findall("{*}TimeSeries"), 1):
        if text(series, "cancelledTS") == "A01":
            document.note("a time series that is marked as cancelled is left out")
            known = True
            continue
        before = len(records)
        try:
            for name in names(root, series):
                records += _records(document, series, name, area_of(root, series), is_outage, len(records))
                known = True
        except (ValueError, OverflowError) as error:
            raise document.error(f"time series {position}: {error}") from None
        identities.append(identity(series))
        counts.append(len(records) - before)
    rows = series_frame(records)
    if rows.empty:
        lacks = "no value" if known else "no time series" if not identities else "no series that Zygos knows"
        document.note(f"it holds {lacks} (type {text(root, 'type')})")
    if is_outage or not rows.duplicated(["series", "area", "start", "end"]).any():
        # A unit's planned and forced outages may overlap, and both hold.
        return rows.drop_duplicates(ignore_index=True)
    fields = list(dict.fromkeys(name for each in identities for name in each))[: limits.MOST_FIELDS]
    labels = pd.DataFrame([[each.get(name, "") for name in fields] for each in identities], columns=fields, dtype="str")
    labels = labels.loc[:, labels.nunique() > 1]
    rows = told_apart(document, rows, labels.loc[labels.index.repeat(counts)].reset_index(drop=True))
    return without_repeats(document, rows)


def _records(
    document: Document, series: Element, name: Name, area: str, as_stretches: bool, so_far: int
) -> Iterator[Record]:
    """With `as_stretches`, a value that holds is one row. An outage can last for years at a step of a minute."""
    # Curve type A03 leaves out repeated values: each holds until the next point, or the end of its Period.
    holds = text(series, "curveType") == "A03"
    for period in (period for tag in _PERIODS for period in series.iterfind(f"{{*}}{tag}")):
        start, end = (_instant(text(period, f"timeInterval/{edge}")) for edge in ("start", "end"))
        step = parse_resolution(text(period, "resolution"))
        count = _count(start, end, step)
        points: dict[int, list[Element]] = {}
        for point in period.iterfind("{*}Point"):
            points.setdefault(int(text(point, "position")), []).append(point)
        positions = sorted(position for position in points if 1 <= position <= count)
        if len(positions) < len(points):
            document.note(f"points outside their period from {start:%Y-%m-%dT%H:%MZ} are left out")
        for position, following in zip(positions, [*positions[1:], count + 1], strict=False):
            stop = following if holds else position + 1
            starts = range(position, position + 1 if as_stretches else stop)
            for point in points[position]:
                if not (value := text(point, name.field)):
                    continue
                if not math.isfinite(float(value)):
                    raise ValueError(f"point {position} is {value!r}")
                limits.at_most(so_far := so_far + len(starts), "values", limits.MOST_POINTS)
                category = text(point, "imbalance_Price.category") if "{" in name.series else ""
                own_name = name.series.replace("{category}", _CATEGORIES.get(category, f"/{category}"))
                edges = [min(after(start, step, at - 1), end) for at in (*starts, stop)]
                for edge in pairwise(edges):
                    yield own_name, *edge, float(value), name.unit, area, None


def _instant(stamp: str) -> datetime:
    instant = datetime.fromisoformat(stamp)
    if instant.tzinfo is None or not 1990 <= instant.year < 2200:
        raise ValueError(f"{stamp!r} has no UTC offset, or is out of range")
    return instant.astimezone(UTC)


def _count(start: datetime, end: datetime, step: Step) -> int:
    if isinstance(step, timedelta):
        return math.ceil((end - start) / step)
    most = (end - start).days // max(step.days + 28 * step.months + 365 * step.years, 1) + 2
    return bisect_left(range(most), end, key=lambda steps: after(start, step, steps))
