"""Writing a file so that it appears whole, or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd

from zygos.tables.csv import write_csv
from zygos_models.errors import InputError


@contextmanager
def saving(path: Path) -> Iterator[Path]:
    """Yields a draft to write, which takes the file's place when the block ends well."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def save_csv(frame: pd.DataFrame, path: Path) -> None:
    """A table as a CSV file, whole or not at all."""
    with saving(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        write_csv(frame, stream)
