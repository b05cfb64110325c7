"""Running a DAG on the local Airflow, in a process of its own. Airflow's tables are in schema `zygos_airflow`."""

import base64
import importlib.util
import json
import os
import secrets
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from zygos.runtime.home import home, locked, write_private
from zygos.store.database import libpq_url

SCHEMA = "zygos_airflow"


def dags_folder() -> str:
    spec = importlib.util.find_spec("zygos_dags")
    assert spec is not None and spec.origin is not None
    return str(Path(spec.origin).parent)


def environment(database_url: str) -> dict[str, str]:
    """Airflow's whole configuration. The settings of any other Airflow on this machine are left out."""
    folder = home() / "airflow"
    folder.mkdir(mode=0o700, exist_ok=True)
    with locked(folder / "secrets.lock"):
        if not (folder / "secrets.json").exists():
            fernet = base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()
            write_private(folder / "secrets.json", json.dumps({"fernet": fernet, "jwt": secrets.token_hex(48)}))
    keys = json.loads((folder / "secrets.json").read_text())
    url = libpq_url(database_url)
    address = f"{url.removeprefix('postgresql')}{'&' if '?' in url else '?'}options=-csearch_path={SCHEMA}"
    config = {
        "CORE__DAGS_FOLDER": dags_folder(),
        "CORE__LOAD_EXAMPLES": "False",
        "CORE__PARALLELISM": "2",
        "CORE__FERNET_KEY": keys["fernet"],
        "API__HOST": "127.0.0.1",
        "API__SECRET_KEY": keys["jwt"],
        "API_AUTH__JWT_SECRET": keys["jwt"],
        "DATABASE__SQL_ALCHEMY_CONN": f"postgresql+psycopg2{address}",
        "DATABASE__SQL_ALCHEMY_CONN_ASYNC": f"postgresql+psycopg_async{address}",
        "LOGGING__COLORED_CONSOLE_LOG": "False",
        "METRICS__OTEL_ON": "False",
        "TRACES__OTEL_ON": "False",
    }
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith("AIRFLOW")},
        **{f"AIRFLOW__{name}": value for name, value in config.items()},
        "AIRFLOW_HOME": str(folder),
        "ZYGOS_DATABASE_URL": url,
    }


def run_dag(
    database_url: str, dag_id: str, conf: Mapping[str, object], log: Path, meanwhile: Callable[[], None]
) -> bool:
    """Whether the DAG run succeeded. `meanwhile` is called a few times a second."""
    command = [sys.executable, "-P", "-m", "zygos.runtime.dag_run", dag_id, json.dumps(conf)]
    with log.open("ab") as output:
        process = subprocess.Popen(
            command,
            env=environment(database_url),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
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
