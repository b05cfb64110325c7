"""How large an input may be. Each limit is checked before the work that it bounds."""

import re
import zipfile

LARGEST_FILE_BYTES = 500_000_000
LARGEST_XML_BYTES = 200_000_000
LARGEST_UNPACKED_BYTES = 1_000_000_000
MOST_MEMBERS = 10_000
MOST_ROWS = 20_000_000
MOST_COLUMNS = 16_384
"""Of a header, as in a spreadsheet. A longer line is not taken for one."""
MOST_CELLS = 50_000_000
"""Of a sheet, from A1 to its last row and column."""
MOST_POINTS = 2_000_000
"""Of an ENTSO-E document, once its repeated values are written out."""
MOST_FIELDS = 50
"""By how many of their fields the time series of one document are told apart."""

_CELL = re.compile(rb"""[<:]c\s[^>]*?\br=["']([A-Z]{1,7})(\d{1,10})""")


class TooLarge(ValueError):
    """An input is over a limit. `Document.unpacking` adds the name of the file."""

    def __init__(self, found: float, what: str, limit: int) -> None:
        super().__init__(f"it has {found:,.0f} {what}, and Zygos reads at most {limit:,}; split it")


def at_most(found: float, what: str, limit: int) -> None:
    """Raise `TooLarge` if `found`, a count of `what`, is over the limit."""
    if found > limit:
        raise TooLarge(found, what, limit)


def check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that declares too many files or bytes. Python unpacks no more than is declared."""
    at_most(len(archive.infolist()), "files in it", MOST_MEMBERS)
    at_most(sum(member.file_size for member in archive.infolist()), "bytes when unpacked", LARGEST_UNPACKED_BYTES)


def check_workbook(archive: zipfile.ZipFile) -> None:
    """A sheet is read as a full rectangle, so one stray cell in its far corner would take all memory."""
    check_archive(archive)
    for member in archive.infolist():
        letters, rows = {b""}, 0
        for cell in _CELL.finditer(archive.read(member)):
            letters.add(cell[1])
            rows = max(rows, int(cell[2]))
        columns = max(sum((letter - 64) * 26**i for i, letter in enumerate(name[::-1])) for name in letters)
        at_most(rows * columns, "cells from A1 to a sheet's last row and column", MOST_CELLS)
