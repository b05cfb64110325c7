"""Keeping the logs in `ZYGOS_HOME` from growing without end."""

import os
import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from zygos.runtime.home import home, log_folder

LARGEST_BYTES = 10_000_000
KEPT = 3


def rotate(log: Path) -> None:
    """A log that has grown too large becomes `NAME.1`, that one `NAME.2`, and so on up to `KEPT`.

    It is copied and emptied, not renamed, since its writer has it open. On a full disk it is left as it is.
    """
    older = [log.with_name(f"{log.name}.{number}") for number in range(1, KEPT + 1)]
    draft = log.with_suffix(".draft")
    with suppress(OSError):
        if log.stat().st_size > LARGEST_BYTES:
            try:
                shutil.copy(log, draft)
                os.truncate(log, 0)
                for source, target in reversed(list(zip([draft, *older], older, strict=False))):
                    if source.exists():
                        source.replace(target)
            finally:
                draft.unlink(missing_ok=True)


def logs_of_runs(before: datetime) -> list[Path]:
    """The logs of single commands, tasks and days' DAG parsing that were last written before then."""
    paths = [*log_folder().glob("[0-9]*.log"), *(home() / "airflow" / "logs").rglob("*.log")]
    return sorted(path for path in paths if path.is_file() and path.stat().st_mtime < before.timestamp())


def remove(logs: list[Path]) -> None:
    """With the folders of runs and tasks that this leaves empty."""
    top = home() / "airflow" / "logs"
    for log in logs:
        log.unlink(missing_ok=True)
        with suppress(OSError):  # The first folder that is not empty ends it.
            for folder in (folder for folder in log.parents if top in folder.parents):
                folder.rmdir()
