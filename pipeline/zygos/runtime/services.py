"""What `zygos up` starts, and what it makes sure of first."""

import fcntl
import json
import os
import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from zygos.runtime.airflow import COMPONENT, secret
from zygos.runtime.home import home, write_private
from zygos.runtime.supervisor import API
from zygos_models.errors import InputError


@contextmanager
def only_copy(address: str) -> Iterator[None]:
    """Refuse to start if another `zygos up` uses this home, and name its address."""
    with (home() / "up.lock").open("a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Zygos is already up for {home()}, at {Path(lock.name).read_text()}") from None
        lock.truncate(0)
        lock.write(address)
        lock.flush()
        yield


def require_free(host: str, port: int) -> None:
    """Refuse a port that is in use, before anything is started."""
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise InputError(f"cannot listen on {host}:{port} ({error.strerror}); choose another with --port") from None


def admin_password(env: Mapping[str, str]) -> str:
    """Written before Airflow starts, which would otherwise log one of its own and leave it readable by all."""
    password = os.environ.get("ZYGOS_ADMIN_PASSWORD") or secret("admin")[:20]
    write_private(Path(env["AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE"]), json.dumps({"admin": password}))
    return password


def commands(host: str, port: int) -> dict[str, list[str]]:
    """The parts of `zygos up`, by name: each a module with its arguments."""
    arguments = {
        API: ["--host", host, "--port", str(port)],
        "scheduler": ["--skip-serve-logs"],
        "triggerer": ["--skip-serve-logs"],
        "dag-processor": [],
    }
    return {name: [COMPONENT, name, *own] for name, own in arguments.items()}
