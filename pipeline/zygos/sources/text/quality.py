"""How historians and OPC servers say that a reading is not to be trusted: state words, and quality codes."""

import re
from collections.abc import Iterable

import pandas as pd

from zygos.settings.files import QualityCodes

_STATES = (
    "bad|fail|fault|err|invalid|timeout|shut|offline|unavail|unknown|missing|undef|uncertain|question|configur"
    "|range|substit|overflow|underflow|disconn|stale|suspect|nodata|empty|null|comm|trip|alarm|maint|inactive|calib"
    "|σφ[αά]λμα|κεν[οό]|[αά]κυρ|απουσ|ελλ[ιε]|βλ[αά]β"
)
_STATE = rf"(?:\[-?\d+\] *)?(?:\D*(?:{_STATES})\D*|\D*[^\d ] +[^\d ]\D*)|#\D+|#div/0!|-?1\.#\w+|[-–—?*]+|n[./][adv]\.?"
_STATE += r"|[+-]?inf(?:inity)?|off|down|stop(?:ped)?"
_GOOD, _BAD = r"good.*|ok|valid|καλ[ηή]", r"bad.*|uncertain.*|questionable|suspect|invalid|not.?good|κακ[ηή]"
_CODE = re.compile(r"(-?\d{1,10})(?:[.,]0+)?|(0x[0-9a-f]{1,8})")
_DA_GOOD, _UA_NOT_GOOD = 0xC0, 0xC0000000
"""Classic OPC sets two bits of the low byte for a good reading. OPC UA sets one of the top two for any other."""
_DA_FAULTS = range(4, 33, 4)
UNCLEAR_CODES = "could mean good or bad; set `quality_codes` to opc_da, opc_ua, one_is_good or zero_is_good"


def is_state(cells: pd.Series) -> pd.Series:
    """Which tidied cells hold a state in place of a number: `I/O Timeout`, `Shutdown`, `#VALUE!`, or a phrase."""
    return cells.str.fullmatch(_STATE)


def scheme_of(words: Iterable[str]) -> QualityCodes | None:
    """The scheme that a quality column's numbers show. 0 and 1 show none: 0 is bad in classic OPC, and good in UA."""
    codes = [code for word in words if (code := _code(word)) is not None]
    if any(code & _UA_NOT_GOOD and code & 0xFF == 0 for code in codes):
        return "opc_ua"
    return "opc_da" if any(code & _DA_GOOD or code in _DA_FAULTS for code in codes) else None


def quality_of(word: str, scheme: QualityCodes | None) -> str | None:
    """`good` or `bad`, and uncertain is bad. An unknown word comes back as it is; a code with no scheme as None."""
    if (code := _code(word)) is None:
        plain = word.strip().lower()
        return "good" if re.fullmatch(_GOOD, plain) else "bad" if re.fullmatch(_BAD, plain) else plain
    if scheme is None:
        return None
    good = {
        "opc_da": code & _DA_GOOD == _DA_GOOD,
        "opc_ua": not code & _UA_NOT_GOOD,
        "one_is_good": code == 1,
        "zero_is_good": code == 0,
    }
    return "good" if good[scheme] else "bad"


def _code(word: str) -> int | None:
    plain = word.strip().lower()
    if plain in ("true", "false"):
        return int(plain == "true")
    found = _CODE.fullmatch(plain)
    return None if not found else int(found[1]) if found[1] else int(found[2], 16)
