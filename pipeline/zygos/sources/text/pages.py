"""Web pages that come in place of data: a login form, an error, or a table saved under a workbook's name."""

import html
import re

from zygos.sources.text.document import Document

_PROLOGUE = re.compile(r"\s*(?:<\?xml[^<>]*>\s*)?(?:<!--[^<>]*-->\s*)*")
_PAGE = re.compile(r"<(?:!doctype\s+html|html|head|body|meta|style|script|title|table|div)\b", re.IGNORECASE)
_NOT_WORDS = re.compile(
    r"<(style|script|xml)\b.*?(?:</\1\s*>|\Z)|<!--.*?(?:-->|\Z)|<[^<>]*>", re.IGNORECASE | re.DOTALL
)
_SEARCHED, _SHOWN = 200_000, 120


def page_text(document: Document) -> str | None:
    """The first words that a browser would show, on one line; None if the file is not a web page."""
    if not document.is_xml:
        return None
    start = document.text[:_SEARCHED]
    prologue = _PROLOGUE.match(start)
    if not _PAGE.match(start, prologue.end() if prologue else 0):
        return None
    words = html.unescape(_NOT_WORDS.sub(" ", start)[:20_000]).split()
    return "".join(filter(str.isprintable, " ".join(words)))[:_SHOWN]


def refuse_page(document: Document) -> None:
    """Raise an error of one line if the file is a web page, or a spreadsheet saved as one."""
    save_again = "open it in a spreadsheet and save it as xlsx or CSV"
    if (words := page_text(document)) is not None:
        if "<table" in document.text[:_SEARCHED].lower() and document.name.lower().endswith((".xls", ".xlsx")):
            raise document.error(f"it is a web page, not a workbook; if it shows your table, {save_again}")
        raise document.error(f"it is a web page and holds no series: {words}")
    if document.name.lower().endswith((".xls", ".xlsx")) and not document.is_workbook:
        if document.text.startswith("MIME-Version"):
            raise document.error(f"it is a web page, not a workbook; {save_again}")
        if document.is_xml and "office:spreadsheet" in document.text[:2000]:
            raise document.error(f"it is an XML Spreadsheet 2003, not a workbook; {save_again}")
