"""Bytes as text. It lies here, below the readers, because `settings.toml` is saved by the same editors as the data."""

import codecs
import re
from typing import NamedTuple

STRAY = "\ufffd"
"""What stands in the text for a byte that is no character."""
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^<>]*?\sencoding\s*=\s*["']([\w.:-]{1,40})["']""")


class Undecodable(ValueError):
    """The bytes are not in the encoding that is marked, declared or named for them."""

    def __init__(self, cause: str, line: int) -> None:
        super().__init__(cause)
        self.line = line


class Decoded(NamedTuple):
    """A file's text, and what had to be assumed to get it."""

    text: str
    as_greek: bool = False
    """It is not UTF-8, and was read as Windows-1253."""
    stray_line: int | None = None
    """It is UTF-8 but for some bytes, the first of them on this line."""


def encoding_of(content: bytes, named: str | None = None) -> str | None:
    """By its byte order mark or its pattern of zero bytes; else the `named` one or UTF-8. None if it is not text."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if b"\x00" not in start:
        return named or "utf-8"
    odd, even = start[1::2].count(0), start[::2].count(0)
    if max(odd, even) > len(start) / 8 and min(odd, even) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def decode(content: bytes, named: str | None = None) -> Decoded:
    """What the bytes say of themselves comes first, then the `named` encoding, then UTF-8, then Windows-1253."""
    declared = _declared(content)
    encoding = declared or encoding_of(content, named) or "utf-8"
    try:
        return Decoded(content.decode(encoding))
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if declared or named or encoding not in ("utf-8", "utf-8-sig"):
        raise Undecodable(f"not valid {encoding}", line)
    text = content.decode(encoding, errors="replace")
    if encoding == "utf-8-sig" or _is_mostly_utf8(text):
        return Decoded(text, stray_line=line)
    return Decoded(content.decode("cp1253", errors="replace"), as_greek=True)


def _declared(content: bytes) -> str | None:
    """The code page that an XML declaration names. An editor that saves the file as UTF-8 leaves that name standing."""
    if not (declaration := _XML_DECLARATION.match(content[:400])):
        return None
    name = declaration[1].decode()
    if name.lower().startswith("utf") or _is_utf8(content):
        return None
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise Undecodable(f"it declares the encoding {name!r}, which is not known", 1) from None
    return name


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(text: str) -> bool:
    """Greek in a code page hardly ever forms one UTF-8 character by chance, and never three in a row."""
    strays = text.count(STRAY)
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - strays
    return sound >= strays or bool(re.search(f"[^\\x00-\\x7f{STRAY}]{{3}}", text))
