"""A folder into which a SCADA system writes CSV and Parquet files. It imports nothing heavy: the triggerer polls it."""

import os
import time
from pathlib import Path

_WITHOUT_LAST_NEWLINE = 10
"""How many times longer such a text file must lie still: it may have been cut in the middle of a number."""
_SMALLEST_BYTES = 12
"""An empty Parquet file's two marks and the length of its footer."""


def finished_files(folder: Path, quiet_s: float) -> dict[str, str]:
    """By path, a mark that changes whenever the file does. Files that may still be growing are left out."""
    found = {}
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith((".", "~")) for part in path.relative_to(folder).parts)
        if hidden or path.suffix.lower() not in (".csv", ".parquet"):
            continue
        try:
            status = path.stat()
            still_s = time.time() - max(status.st_mtime, status.st_ctime)
            settled = status.st_size >= _SMALLEST_BYTES and still_s >= quiet_s
            if path.is_file() and settled and _ends_well(path, still_s, quiet_s):
                found[str(path)] = f"{status.st_size} {status.st_mtime_ns}"
        except FileNotFoundError:  # Renamed since it was listed.
            continue
    return found


def _ends_well(path: Path, still_s: float, quiet_s: float) -> bool:
    """Whether the file ends in Parquet's footer or a line break, or else has lain still for much longer."""
    with path.open("rb") as file:
        file.seek(-4, os.SEEK_END)
        tail = file.read()
    if path.suffix.lower() == ".parquet":
        return tail == b"PAR1"
    return tail.rstrip(b"\x00").endswith((b"\n", b"\r")) or still_s >= _WITHOUT_LAST_NEWLINE * max(quiet_s, 30)
