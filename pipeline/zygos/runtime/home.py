"""Where the state lives, and the locks that let several commands share it."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zygos_models.errors import InputError

_LEAST_FREE_BYTES = 20_000_000
"""Postgres needs 16 MB at a time for its write-ahead log."""


def home() -> Path:
    """The folder of all local state, made if need be."""
    path = Path(os.environ.get("ZYGOS_HOME") or "~/.zygos").expanduser().resolve()
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {path} as ZYGOS_HOME: {error.strerror}") from None
    if not os.access(path, os.W_OK):
        raise InputError(f"cannot write to {path}; point ZYGOS_HOME to a folder of your own")
    return path


def log_folder() -> Path:
    """Where the commands' and the services' logs go."""
    (folder := home() / "logs").mkdir(mode=0o700, exist_ok=True)
    return folder


def full_disk(folder: Path | None = None) -> str | None:
    """A sentence, if the disk of that folder or else of the home has no room left."""
    folder = folder or home()
    if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
        return f"the disk of {folder} is full; nothing stored is lost, so make room and try again"
    return None


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a lock on the file, waiting for any other process that has it."""
    with path.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def write_private(path: Path, text: str) -> None:
    """Whole or not at all, and never readable by others."""
    draft = path.with_suffix(".draft")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        file.write(text)
    draft.replace(path)
