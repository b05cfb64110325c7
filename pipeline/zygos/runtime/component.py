"""The process of one of Airflow's long-running parts: `python -m zygos.runtime.component scheduler …`.

It is Airflow's own command. A part that starts tasks first waits for the API, without which each task would fail and
spend its tries. Meanwhile it imports the steps, which its tasks then inherit instead of each importing them again.
"""

import gc
import importlib
import os
import sys
import time

from zygos.runtime.airflow import get_json
from zygos.runtime.process import collect_seldom


def await_api() -> None:
    """Until the API to which tasks report answers."""
    address = os.environ["AIRFLOW__CORE__EXECUTION_API_SERVER_URL"].rstrip("/")
    if get_json(f"{address}/health") is None:
        print(f"Waiting for {address} to answer.", flush=True)
        while get_json(f"{address}/health") is None:
            time.sleep(0.5)


def import_steps() -> None:
    """All that a day's tasks need. The code's version is taken now, so that it is that of the code in memory."""
    from zygos.steps.day import STEPS
    from zygos.steps.records import code_version

    for module in ("store.apart", "store.ingest", "store.fetch", "present.steps", "validation.suites"):
        importlib.import_module(f"zygos.{module}")
    for step in STEPS.values():
        step.load()
    code_version()
    gc.freeze()


def main(arguments: list[str]) -> None:
    """Run `airflow ARGUMENTS`."""
    collect_seldom()
    sys.argv = ["airflow", *arguments]
    from airflow.__main__ import main as airflow

    is_worker, is_scheduler = arguments[0] == "celery", arguments[0] == "scheduler"
    # Only on Linux are tasks forked from the process that starts them.
    if sys.platform == "linux" and (is_worker or (is_scheduler and not os.environ.get("ZYGOS_BROKER_URL"))):
        import_steps()
    if is_worker or is_scheduler:
        await_api()
    airflow()


if __name__ == "__main__":
    main(sys.argv[1:])
