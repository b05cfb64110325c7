"""IPTO's listing of market files, and their downloads."""

from collections.abc import Container, Iterator
from datetime import date, datetime, timedelta
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote, urljoin, urlsplit

from pydantic import BaseModel, TypeAdapter, ValidationError

from zygos.feeds.delivery import Delivery, FeedError
from zygos.feeds.http import Patience, Service
from zygos.sources.ipto.workbooks import revision
from zygos_models import calendar
from zygos_models.errors import InputError

URL = "https://www.admie.gr"
_DAY = timedelta(days=1)
_SCADA = "SystemRealizationSCADA"
_AD_HOC = "AdhocISPResults"
DAY_CATEGORIES = (
    *(f"ISP{run}{kind}" for run in (1, 2, 3) for kind in ("Requirements", "UnitAvailabilities", "ISPResults")),
    _AD_HOC,
    _SCADA,
    "IMBABE",
)
"""Those that a day is run on."""
CATEGORIES = (*DAY_CATEGORIES, "ISPEnergyOffers", "ISPCapacityOffers")


class _Entry(BaseModel):
    """One file of the listing, as IPTO writes it."""

    file_path: str
    file_fromdate: str
    file_todate: str
    file_published: str


class _Listed(NamedTuple):
    """One file of the listing, with the days that it covers. These sort by time of publication."""

    published: datetime
    url: str
    first: date
    last: date


def _time(text: str) -> datetime:
    return datetime.strptime(f"{text} 00:00"[:16], "%d.%m.%Y %H:%M").replace(tzinfo=calendar.ATHENS_ZONE)


class IptoClient:
    """Fetches IPTO's workbooks. What the user should know of a fetch collects in `notes`."""

    def __init__(self, url: str | None = None, patience: Patience | None = None) -> None:
        self._url, self._service = (url or URL).rstrip("/"), Service("IPTO", patience or Patience())
        self.notes: list[str] = []

    def fetch(self, category: str, first: date, last: date, taken: Container[str] = ()) -> Iterator[Delivery]:
        """Every revision of the category's files for those dispatch days, in the order of publication.

        Those whose `listed_as` is in `taken` are not downloaded again. One that is listed but not sent is an error,
        once the others have come.
        """
        if category not in CATEGORIES:  # IPTO answers an unknown one as if it had no files.
            raise InputError(f"Zygos reads {', '.join(CATEGORIES)}, and not {category}")
        # SCADA is on the Athens clock, so the next day's file holds a day's last hour. IMBABE is filed under a Monday,
        # and the day before's prices are an input too.
        overlap = timedelta(days=category == _SCADA)
        listed = self._listing(
            category, calendar.monday_of(first - _DAY) if category == "IMBABE" else first, last + overlap
        )
        if not listed and category != _AD_HOC:  # Most days have no ad hoc run.
            self.notes.append(f"IPTO has no {category} for {first}{f' to {last}' * (last > first)}")
        not_sent = []
        for file in {each.url: each for each in sorted(listed)}.values():
            name = PurePosixPath(unquote(urlsplit(file.url).path)).name
            if (listed_as := f"{file.url} {file.published:%Y-%m-%dT%H:%M}") in taken:
                continue
            status, content = self._service.get(file.url)
            if status != 200 or not content.startswith((b"PK", b"\xd0\xcf")):
                not_sent.append(f"IPTO lists {name}, but sent no workbook for it (HTTP {status})")
                continue
            # Each ad hoc run covers other periods, so a later one does not supersede it.
            topic = f"ipto_{category}_{file.first}" + (f"_{revision(name)[1]}" if category == _AD_HOC else "")
            days = file.first - overlap, file.last + (_DAY if category == "IMBABE" else overlap)
            yield Delivery(topic, name, content, days, revision(name)[1], listed_as)
        if not_sent:
            raise FeedError("; ".join(not_sent))

    def _listing(self, category: str, first: date, last: date) -> list[_Listed]:
        params = {"dateStart": first.isoformat(), "dateEnd": last.isoformat(), "FileCategory": category}
        status, content = self._service.get(f"{self._url}/getOperationMarketFilewRange", params)
        try:
            listed = [
                _Listed(
                    _time(entry.file_published),
                    urljoin(self._url, entry.file_path),
                    *(_time(text).date() for text in (entry.file_fromdate, entry.file_todate)),
                )
                for entry in TypeAdapter(list[_Entry]).validate_json(content)
            ]
        except (ValidationError, ValueError):
            raise FeedError(f"IPTO's listing of {category} is not a list of files (HTTP {status})") from None
        for file in listed:
            if len({(urlsplit(url).hostname or "").removeprefix("www.") for url in (file.url, self._url)}) > 1:
                raise InputError(f"IPTO's listing points to another host, which Zygos does not follow: {file.url}")
        return listed
