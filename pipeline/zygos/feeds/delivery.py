"""What a feed hands over."""

from dataclasses import dataclass
from datetime import date

from zygos_models.errors import InputError, ZygosError


class FeedError(ZygosError):
    """A service did not answer properly. Trying again later may help."""


class ServiceDown(FeedError):
    """A service gave no answer at all, however often it was asked. Its other files are not worth asking for now."""


class Refused(InputError):
    """A service refused one request, and may well answer others."""


@dataclass(frozen=True)
class Delivery:
    """One file as it came from a feed, with what the archive needs to tell which of several counts."""

    topic: str
    """Of the deliveries on one topic that cover a day, only the last counts."""
    name: str
    content: bytes
    days: tuple[date, date] | None = None
    """The first and the last dispatch day that it covers, if not those of its rows."""
    revision: int = 0
    """A higher one is the later, whenever it arrives."""
    listed_as: str | None = None
    """Its address and time of publication in the service's listing. Once taken, it need not be fetched again."""
