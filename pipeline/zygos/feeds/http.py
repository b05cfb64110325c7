"""Polite and patient GET requests."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from urllib.parse import urlsplit

import requests
import tenacity

from zygos.feeds.delivery import ServiceDown
from zygos.sources.text.limits import LARGEST_FILE_BYTES
from zygos_models.errors import InputError

_log = logging.getLogger(__name__)
_TOO_MANY = 429


@dataclass(frozen=True)
class Patience:
    """How often a request is tried, and how long is waited between requests."""

    attempts: int = 5
    first_wait_s: float = 2.0
    """It doubles with each attempt."""
    ban_s: float = 600.0
    """After a 429 that does not say how long to wait."""
    between_s: float = 0.2
    """300 requests a minute, against ENTSO-E's limit of 400."""
    timeout_s: float = 120.0
    sleep: Callable[[float], None] = time.sleep


class _Passing(Exception):
    """A fault that may be gone at the next attempt, which should wait at least `wait_s`."""

    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


class Service:
    """One web service, asked no faster than its limit allows."""

    def __init__(self, name: str, patience: Patience, headers: Mapping[str, str] | None = None) -> None:
        """With `headers`, redirects are not followed: they would take the headers to another host."""
        self._name, self._patience, self._last, self._redirects = name, patience, 0.0, not headers
        self._session = requests.Session()
        self._session.headers.update({"User-Agent": f"zygos/{version('zygos')}", **(headers or {})})

    def get(self, url: str, params: Mapping[str, str] | None = None) -> tuple[int, bytes]:
        """The status and the body. Dropped connections, time-outs, 429 and 5xx are tried again."""
        if urlsplit(url).scheme not in ("http", "https") or not urlsplit(url).hostname:
            raise InputError(f"{self._name}'s address must begin with https:// and a host")
        retrying = tenacity.Retrying(
            sleep=self._patience.sleep,
            stop=tenacity.stop_after_attempt(self._patience.attempts),
            wait=self._wait_s,
            retry=tenacity.retry_if_exception_type(_Passing),
            before_sleep=lambda state: _log.warning(
                "%s: %s; trying again in %.0f s", self._name, _failure(state), state.upcoming_sleep
            ),
            reraise=True,
        )
        try:
            return retrying(self._once, url, params)
        except _Passing as error:
            raise ServiceDown(f"{self._name} failed {self._patience.attempts} times, last with {error}") from None

    def _wait_s(self, state: tenacity.RetryCallState) -> float:
        return max(self._patience.first_wait_s * 2.0 ** (state.attempt_number - 1), _failure(state).wait_s)

    def _once(self, url: str, params: Mapping[str, str] | None) -> tuple[int, bytes]:
        if (early_s := self._last + self._patience.between_s - time.monotonic()) > 0:
            self._patience.sleep(early_s)
        self._last, body = time.monotonic(), bytearray()
        try:
            with self._session.get(
                url, params=params, stream=True, timeout=self._patience.timeout_s, allow_redirects=self._redirects
            ) as reply:
                if reply.status_code == _TOO_MANY:
                    asked = reply.headers.get("Retry-After", "")
                    raise _Passing(
                        "HTTP 429, too many requests",
                        min(int(asked), 3600) if asked.isdecimal() else self._patience.ban_s,
                    )
                if reply.status_code >= 500:
                    raise _Passing(f"HTTP {reply.status_code}")
                for part in reply.iter_content(1 << 20):
                    body += part
                    if len(body) > LARGEST_FILE_BYTES:
                        raise InputError(f"{self._name} sent more than {LARGEST_FILE_BYTES:,} bytes")
        except requests.RequestException as error:
            raise _Passing(f"no whole reply ({type(error).__name__})") from None
        return reply.status_code, bytes(body)


def _failure(state: tenacity.RetryCallState) -> _Passing:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, _Passing)
    return error
