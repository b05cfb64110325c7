"""The process of one of Airflow's long-running parts: `python -m zygos.runtime.component scheduler …`.

It is Airflow's own command. A part that starts tasks first waits for the API, without which each task would fail and
spend its tries. Meanwhile it imports the steps, which its tasks then inherit instead of each importing them again.
"""

import importlib
import os
import sys
import time

from zygos.runtime.airflow import get_json
from zygos.runtime.process import collect_seldom
from zygos.steps.child import CAN_FORK


def await_api() -> None:
    """Until the API to which tasks report answers."""
    address = os.environ["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"].rstrip("/")
    if get_json(f"{address}/health") is None:
        print(f"Waiting for {address} to answer.", flush=True)
        while get_json(f"{address}/health") is None:
            time.sleep(0.5)


def main(arguments: list[str]) -> None:
    """Run `airflow ARGUMENTS`."""
    collect_seldom()
    sys.argv = ["airflow", *arguments]
    from airflow.__main__ import main as airflow

    is_worker, is_scheduler = arguments[0] == "celery", arguments[0] == "scheduler"
    if CAN_FORK and (is_worker or (is_scheduler and not os.environ.get("ZYGOS_BROKER_URL"))):
        importlib.import_module("zygos.runtime.preload")
    if is_worker or is_scheduler:
        await_api()
    airflow()


if __name__ == "__main__":
    main(sys.argv[1:])
