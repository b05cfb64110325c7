"""ENTSO-E's API documents for load, wind, solar and day-ahead prices."""

import math
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from zygos.sources.document import Document
from zygos.sources.series import GREECE, Published, Record, series_frame

_GREEK_ZONE = "10YGR-HTSO-----Y"
_PROCESSES = {"A01": "forecast", "A16": "actual", "A40": "intraday_forecast", "A18": "current_forecast"}
_PRODUCTION = {"B16": "solar", "B18": "offshore_wind", "B19": "wind"}
_AREA_FIELDS = ("inBiddingZone_Domain.mRID", "outBiddingZone_Domain.mRID", "in_Domain.mRID")
_MOST_POINTS = 400 * 96


def read_entsoe_xml(document: Document) -> Published | None:
    if not document.is_xml or "_MarketDocument" not in document.text[:2000]:
        return None
    try:
        root = ElementTree.fromstring(document.text.lstrip())
    except (ParseError, DefusedXmlException) as error:
        raise document.error(f"not readable as XML: {error}") from None
    kind = _text(root, "type")
    if root.tag.endswith("Acknowledgement_MarketDocument"):
        document.notes.append(f"{document.name}: ENTSO-E sent no data: {_text(root, 'Reason/text')}")
    elif kind not in ("A44", "A65", "A69", "A74", "A75"):
        document.notes.append(f"{document.name}: ENTSO-E documents of type {kind} are not read")
    records: list[Record] = []
    for position, series in enumerate(root.iterfind("{*}TimeSeries"), 1):
        if name := _series_name(root, series):
            try:
                records += _records(series, name)
            except (ValueError, OverflowError) as error:
                raise document.error(f"time series {position}: {error}") from None
    frame = series_frame(records).drop_duplicates()
    return Published("ENTSO-E XML", frame.reset_index(drop=True))


def _text(element: Element, path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{tag}" for tag in path.split("/"))) or "").strip()


def _series_name(root: Element, series: Element) -> str | None:
    kind, process = _text(root, "type"), _PROCESSES.get(_text(root, "process.processType"))
    if kind == "A44":
        sequence = _text(series, "classificationSequence_AttributeInstanceComponent.position")
        name = "intraday_price" if _text(series, "contract_MarketAgreement.type") == "A07" else "day_ahead_price"
        return name if sequence in ("", "1") else f"{name}/sequence_{sequence}"
    if kind == "A65" and process:
        return f"load_{process}"
    production = _PRODUCTION.get(_text(series, "MktPSRType/psrType"))
    # In generation documents, a series with an `outBiddingZone` is the plants' own consumption.
    if kind in ("A69", "A74", "A75") and process and production and not _text(series, "outBiddingZone_Domain.mRID"):
        return f"{production}_{process}"
    return None


def _records(series: Element, name: str) -> Iterator[Record]:
    area = next(filter(None, (_text(series, field) for field in _AREA_FIELDS)), "")
    area = GREECE if area == _GREEK_ZONE else area
    is_price = "price" in name
    unit = f"{_text(series, 'currency_Unit.name') or 'EUR'}/MWh" if is_price else "MW"
    # Curve type A03 leaves out repeated values: each holds until the next point, or the end of its Period.
    holds = _text(series, "curveType") == "A03"
    for period in series.iterfind("{*}Period"):
        start, end = (_instant(_text(period, f"timeInterval/{edge}")) for edge in ("start", "end"))
        step = _resolution(_text(period, "resolution"))
        count = math.ceil((end - start) / step)
        if count > _MOST_POINTS:
            raise ValueError(f"a period from {start} to {end} is longer than any reply")
        points = {
            int(_text(point, "position")): _text(point, "price.amount" if is_price else "quantity")
            for point in period.iterfind("{*}Point")
        }
        value = ""
        for position in range(1, count + 1):
            value = points.get(position, value if holds else "")
            if value:
                if not math.isfinite(float(value)):
                    raise ValueError(f"point {position} is {value!r}")
                yield (
                    name,
                    start + (position - 1) * step,
                    min(start + position * step, end),
                    float(value),
                    unit,
                    area,
                    None,
                )


def _instant(text: str) -> datetime:
    instant = datetime.fromisoformat(text)
    if instant.tzinfo is None:
        raise ValueError(f"{text!r} has no UTC offset")
    return instant


def _resolution(text: str) -> timedelta:
    match = re.fullmatch(r"PT([1-9]\d*)([MH])", text)
    if not match:
        raise ValueError(f"the resolution {text!r} is not in minutes or hours")
    return timedelta(minutes=int(match[1]) * (60 if match[2] == "H" else 1))
