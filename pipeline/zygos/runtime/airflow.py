"""The local Airflow: its configuration, and starting its processes. Its tables are in `zygos_airflow`."""

import base64
import hmac
import importlib.util
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from zygos.runtime.home import home, locked, write_private
from zygos.runtime.process import solver_slots
from zygos.store.database import DatabaseError, libpq_url, open_connection, shares_sessions
from zygos_models.errors import InputError

SCHEMA = "zygos_airflow"
COMPONENT = "zygos.runtime.component"
"""The module that runs one of Airflow's long-running commands."""


def dags_folder() -> str:
    """Where the DAG files are installed."""
    spec = importlib.util.find_spec("zygos_dags")
    assert spec is not None and spec.origin is not None
    return str(Path(spec.origin).parent)


def secret(purpose: str) -> str:
    """Derived from `ZYGOS_SECRET`, which machines that work together share, or else from a generated one."""
    if not (key := os.environ.get("ZYGOS_SECRET")):
        with locked(home() / "secret.lock"):
            if not (home() / "secret").exists():
                write_private(home() / "secret", secrets.token_hex(32))
        key = (home() / "secret").read_text()
    if len(key) < 32:
        raise InputError("ZYGOS_SECRET needs at least 32 characters; `openssl rand -hex 32` makes one")
    return hmac.new(key.encode(), purpose.encode(), "sha512").hexdigest()


def environment(database_url: str, address_of_ui: str | None = None) -> dict[str, str]:
    """Airflow's whole configuration. Another Airflow's settings are left out; `ZYGOS_AIRFLOW__…` changes this one's."""
    (folder := home() / "airflow").mkdir(mode=0o700, exist_ok=True)
    url = libpq_url(database_url)
    address = _in_own_schema(url).removeprefix("postgresql")
    config = {
        "CORE__DAGS_FOLDER": dags_folder(),
        "CORE__LOAD_EXAMPLES": "False",
        "CORE__PARALLELISM": str(solver_slots() + 1),
        "CORE__FERNET_KEY": base64.urlsafe_b64encode(bytes.fromhex(secret("fernet"))[:32]).decode(),
        "CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(folder / "passwords.json"),
        "API__HOST": "127.0.0.1",
        "API__SECRET_KEY": secret("api"),
        "API_AUTH__JWT_SECRET": secret("jwt"),
        "DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL": "600",
        "DAG_PROCESSOR__STALE_DAG_THRESHOLD": "900",
        "DAG_PROCESSOR__PARSING_PROCESSES": "1",
        "DATABASE__SQL_ALCHEMY_CONN": f"postgresql+psycopg2{address}",
        "DATABASE__SQL_ALCHEMY_CONN_ASYNC": f"postgresql+psycopg_async{address}",
        "LOGGING__COLORED_CONSOLE_LOG": "False",
        "METRICS__OTEL_ON": "False",
        "SCHEDULER__ORPHANED_TASKS_CHECK_INTERVAL": "60",
        "SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": "120",
        "TRACES__OTEL_ON": "False",
        # A task waits about five minutes for an API that is being restarted, instead of spending a try.
        "WORKERS__EXECUTION_API_RETRIES": "60",
        "WORKERS__EXECUTION_API_RETRY_WAIT_MAX": "10",
        "WORKERS__EXECUTION_API_TIMEOUT": "30",
    }
    if address_of_ui:
        config |= {"API__BASE_URL": address_of_ui, "CORE__EXECUTION_API_SERVER_URL": f"{address_of_ui}/execution/"}
    if broker := os.environ.get("ZYGOS_BROKER_URL"):
        config |= {
            "CORE__EXECUTOR": "CeleryExecutor",
            "CORE__PARALLELISM": "64",
            "CELERY__BROKER_URL": broker,
            "CELERY__RESULT_BACKEND": f"db+postgresql+psycopg2{address}",
        }
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith("AIRFLOW")},
        **{f"AIRFLOW__{name}": value for name, value in config.items()},
        **{
            name.removeprefix("ZYGOS_"): value for name, value in os.environ.items() if name.startswith("ZYGOS_AIRFLOW")
        },
        "AIRFLOW_HOME": str(folder),
        "ZYGOS_DATABASE_URL": url,
        "ZYGOS_HOME": str(home()),
    }


def _in_own_schema(url: str, equals: str = "=") -> str:
    """SQLAlchemy takes the second `=` as it is, and libpq only if it is escaped."""
    return f"{url}{'&' if '?' in url else '?'}options=-csearch_path{equals}{SCHEMA}"


def require_own_sessions(database_url: str) -> None:
    """Refuse a pooler that Airflow cannot work behind. It needs a session's search path, and to migrate, its locks."""
    if "ZYGOS_AIRFLOW__DATABASE__SQL_ALCHEMY_CONN" in os.environ:
        return
    refusal = "Zygos's own Airflow cannot work behind a pooler that {}; point ZYGOS_DATABASE_URL at Postgres itself"
    if shares_sessions(database_url):
        raise DatabaseError(refusal.format("shares sessions, as PgBouncer's transaction pooling does"))
    try:
        open_connection(_in_own_schema(libpq_url(database_url), equals="%3D")).close()
    except DatabaseError as error:
        if "unsupported startup parameter" in str(error):
            raise DatabaseError(refusal.format("refuses a search path")) from None
        raise


def get_json(address: str) -> Any:
    """What Airflow's API says at this address, or None if it does not answer. No proxy is asked."""
    import requests

    with requests.Session() as session, suppress(requests.RequestException):
        session.trust_env = False
        reply = session.get(address, timeout=10)
        return reply.json() if reply.ok else None
    return None


def start(
    module: str,
    arguments: Sequence[str],
    env: Mapping[str, str],
    log: Path,
    *,
    if_orphaned: str = "TERM",
    stdin: int = subprocess.DEVNULL,
) -> subprocess.Popen[bytes]:
    """In a session of its own. Where util-linux is installed, it gets a signal if this process is killed."""
    tied = [setpriv, "--pdeathsig", if_orphaned] if (setpriv := shutil.which("setpriv")) else []
    with log.open("ab") as output:
        return subprocess.Popen(
            [*tied, sys.executable, "-P", "-m", module, *arguments],
            env=env,
            stdin=stdin,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
