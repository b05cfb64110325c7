"""ENTSO-E's Transparency API, for Greece.

entsoe-py knows each query's parameters. Its requests are not used: they put the token in the address, which reaches
logs and errors, take a refusal with HTTP 200 for data, and stop silently at the last page.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

from entsoe import EntsoeRawClient

from zygos.feeds.delivery import Delivery, FeedError, Refused
from zygos.feeds.http import Patience, Service
from zygos.sources.entsoe.exchanges import BORDERS
from zygos.sources.entsoe.replies import NO_DATA, acknowledgement, page_text, parse_xml
from zygos.sources.series import GREECE
from zygos.sources.text.document import Document
from zygos_models import calendar
from zygos_models.errors import InputError

URL = "https://web-api.tp.entsoe.eu/api"
_LAST_OFFSET = 4_800
_TOO_MUCH = re.compile(
    "exceeds (the )?allowed (limit|maximum)|larger than (the )?maximum allowed period", re.IGNORECASE
)
_NO_SUCH_QUERY = re.compile("combination.* is not valid", re.IGNORECASE | re.DOTALL)
_ZONES = {"IT": "IT_SUD"}


class _Parameters(EntsoeRawClient):  # type: ignore[misc]
    """Each query returns its parameters."""

    def _base_request(self, params: dict[str, Any], start: object, end: object) -> SimpleNamespace:
        return SimpleNamespace(text=params, content=params)


@dataclass(frozen=True)
class _Query:
    """How one dataset is asked for: entsoe-py's method, with a request for each variant of its arguments."""

    method: str
    variants: dict[str, dict[str, Any]] = field(default_factory=lambda: {"": {"country_code": GREECE}})
    days: int = 28
    """In one request. Several datasets refuse more than a month, and count even some whole months as more."""
    page: int = 0
    """Time series on a full page, or for outages, documents."""
    successor: "_Query | None" = None
    """What is asked for, with the same variants, once the API no longer knows this query."""


def _per_border(**arguments: object) -> dict[str, dict[str, Any]]:
    ways = [way for border in BORDERS for way in ((border, GREECE), (GREECE, border))]
    return {
        f"{a}-{b}": {"country_code_from": _ZONES.get(a, a), "country_code_to": _ZONES.get(b, b), **arguments}
        for a, b in ways
    }


def _per_reserve(argument: str, **codes: str) -> dict[str, dict[str, Any]]:
    return {name: {"country_code": GREECE, argument: code} for name, code in codes.items()}


_QUERIES = {
    "load": _Query("query_load"),
    "load_forecast": _Query("query_load_forecast"),
    "wind_solar_forecast": _Query("query_wind_and_solar_forecast"),
    "generation": _Query("query_generation"),
    "unit_generation": _Query("query_generation_per_plant", days=1),
    "prices": _Query("query_day_ahead_prices", page=100),
    "schedules": _Query("query_scheduled_exchanges", _per_border()),
    "day_ahead_schedules": _Query("query_scheduled_exchanges", _per_border(dayahead=True)),
    "flows": _Query("query_crossborder_flows", _per_border()),
    "outages": _Query("query_unavailability_of_generation_units", page=200),
    "balancing_prices": _Query("query_activated_balancing_energy_prices"),
    "balancing_energy": _Query(
        "query_activated_balancing_energy",
        _per_reserve("business_type", afrr="A96", mfrr="A97"),
        successor=_Query("query_aggregated_bids", _per_reserve("process_type", afrr="A51", mfrr="A47")),
    ),
    "balancing_capacity": _Query(
        "query_procured_balancing_capacity", _per_reserve("process_type", fcr="A52", afrr="A51", mfrr="A47"), 1, 100
    ),
    "imbalance_prices": _Query("query_imbalance_prices"),
    "imbalance_volumes": _Query("query_imbalance_volumes"),
}


class _TooMuch(Exception):
    """The days hold more than the pages can, or are more than one request may span."""


class _UnknownQuery(Refused):
    """The API does not have, or no longer has, this kind of document."""


class EntsoeClient:
    """Fetches Greece's datasets. What the user should know of a fetch collects in `notes`."""

    def __init__(self, token: str, url: str | None = None, patience: Patience | None = None) -> None:
        if not re.fullmatch(r"[!-~]+", token := token.strip()):
            raise InputError("the ENTSO-E token is blank, or has characters that no token has")
        self._token, self._url = token, url or URL
        self._service = Service("ENTSO-E", patience or Patience(), {"SECURITY_TOKEN": token})
        self.notes: list[str] = []

    def fetch(self, dataset: str, first: date, last: date) -> Iterator[Delivery]:
        """The dataset from `first` to `last`, as zip archives of the replies. For no data there is a note."""
        query = _QUERIES[dataset]
        try:
            yield from self._dataset(dataset, query, first, last)
        except _UnknownQuery:
            if query.successor is None:
                raise
            try:
                yield from self._dataset(dataset, query.successor, first, last)
            except _UnknownQuery as refusal:
                self.notes.append(f"entsoe_{dataset}: ENTSO-E has withdrawn this dataset ({refusal})")

    def _dataset(self, dataset: str, query: _Query, first: date, last: date) -> Iterator[Delivery]:
        for variant, arguments in query.variants.items():
            params = getattr(_Parameters("-"), query.method)(start=None, end=None, **arguments)
            topic = "_".join(filter(None, ("entsoe", dataset, variant)))
            for start in range(0, (last - first).days + 1, query.days):
                days = first + timedelta(days=start), min(first + timedelta(days=start + query.days - 1), last)
                yield from self._days(topic, query, params, *days)

    def _days(self, topic: str, query: _Query, params: dict[str, Any], first: date, last: date) -> Iterator[Delivery]:
        start, end = calendar.day_start(first), calendar.day_end(last)
        # The day on which the clocks go back is an hour longer than a request of one day may be.
        too_long = query.days == 1 and end - start > timedelta(days=1)
        edges = [start, start + timedelta(days=1), end] if too_long else [start, end]
        ranges = [{"periodStart": f"{a:%Y%m%d%H%M}", "periodEnd": f"{b:%Y%m%d%H%M}"} for a, b in pairwise(edges)]
        try:
            documents = [each for times in ranges for each in self._pages(topic, params | times, query.page)]
        except _TooMuch:
            if first == last:
                raise Refused(f"{topic}: ENTSO-E has more for {first} than it will send") from None
            middle = first + (last - first) // 2
            yield from self._days(topic, query, params, first, middle)
            yield from self._days(topic, query, params, middle + timedelta(days=1), last)
            return
        if documents:
            yield Delivery(topic, f"{topic}_{first}_{last}.zip", _zipped(documents), (first, last))
        else:
            self.notes.append(f"{topic}: ENTSO-E has no data for {first}{f' to {last}' * (last > first)}")

    def _pages(self, topic: str, params: dict[str, Any], page: int) -> Iterator[bytes]:
        for offset in range(0, _LAST_OFFSET + 1, page or _LAST_OFFSET + 1):
            documents = self._documents(topic, params | {"offset": offset} if page else params)
            yield from documents
            on_page = sum(len(re.findall(rb"<(?:\w+:)?TimeSeries\b", each)) or 1 for each in documents)
            if not page or on_page < page:
                return
        raise _TooMuch

    def _documents(self, topic: str, params: dict[str, Any]) -> list[bytes]:
        status, content = self._service.get(self._url, params)
        reply = Document(topic, content.replace(self._token.encode(), b"***") if content[:2] != b"PK" else content)
        if status in (401, 403):
            raise InputError(f"ENTSO-E refused the token (HTTP {status})")
        if reply.is_archive and status == 200:
            return [member.content for member in reply.members()]
        if (words := page_text(reply)) is not None or not reply.is_xml:
            raise FeedError(f"{topic}: ENTSO-E sent no market document (HTTP {status}): {words or 'no text'}")
        reason = acknowledgement(parse_xml(reply))
        if reason is None and status == 200:
            return [reply.content]
        if reason and NO_DATA in reason.lower():
            return []
        if reason and _TOO_MUCH.search(reason):
            raise _TooMuch
        refusal = _UnknownQuery if reason and _NO_SUCH_QUERY.search(reason) else Refused
        raise refusal(f"{topic}: ENTSO-E refused the request (HTTP {status}): {reason or 'no reason given'}")


def _zipped(documents: list[bytes]) -> bytes:
    """With no time stamps, so that the same replies give the same bytes."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for number, document in enumerate(documents, 1):
            archive.writestr(zipfile.ZipInfo(f"{number:04}.xml"), document, zipfile.ZIP_DEFLATED)
    return content.getvalue()
