"""The local Airflow: its configuration, and one DAG run in a process of its own. Its tables are in `zygos_airflow`."""

import base64
import hmac
import importlib.util
import json
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from zygos.runtime.home import home, locked, write_private
from zygos.store.database import libpq_url
from zygos_models.errors import InputError

SCHEMA = "zygos_airflow"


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
    address = f"{url.removeprefix('postgresql')}{'&' if '?' in url else '?'}options=-csearch_path={SCHEMA}"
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
        "SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": "120",
        "TRACES__OTEL_ON": "False",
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
    }


def solver_slots() -> int:
    """How many optimisations can run at a time: one for each core that this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def start(module: str, arguments: Sequence[str], env: Mapping[str, str], log: Path) -> subprocess.Popen[bytes]:
    """In a process group of its own. Where util-linux is installed, it also ends if this process is killed."""
    tied = [setpriv, "--pdeathsig", "TERM"] if (setpriv := shutil.which("setpriv")) else []
    with log.open("ab") as output:
        return subprocess.Popen(
            [*tied, sys.executable, "-P", "-m", module, *arguments],
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )


def run_dag(
    database_url: str, dag_id: str, conf: Mapping[str, object], log: Path, meanwhile: Callable[[], None]
) -> bool:
    """Whether the DAG run succeeded. `meanwhile` is called a few times a second."""
    process = start("zygos.runtime.dag_run", [dag_id, json.dumps(conf)], environment(database_url), log)
    try:
        while True:
            try:
                return process.wait(0.3) == 0
            except subprocess.TimeoutExpired:
                meanwhile()
    finally:
        # HiGHS does not return to Python for a signal. Nothing is lost: a step's transaction rolls back.
        process.kill()
        process.wait()
