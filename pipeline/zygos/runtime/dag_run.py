"""The process in which one DAG run executes: `python -m zygos.runtime.dag_run DAG_ID CONF LOGICAL_DATE`.

Airflow runs the tasks here one after another, and records them as it would under its scheduler. That spares each
task the seconds of importing Airflow again. The steps and Great Expectations are imported meanwhile, on another core.
"""

import json
import sys
from datetime import datetime

from zygos.runtime.prepare import prepare
from zygos.runtime.process import collect_seldom
from zygos.steps.child import CAN_FORK, fork_from


def main(dag_id: str, conf: str, logical_date: str) -> int:
    """The exit status of one run of the DAG, with `conf` as its parameters in JSON."""
    # The dispatch day is a parameter. A run without a logical date would clear the tasks of all earlier runs.
    run = prepare()[dag_id].test(logical_date=datetime.fromisoformat(logical_date), run_conf=json.loads(conf))
    return 0 if run.state == "success" else 1


if __name__ == "__main__":
    collect_seldom()
    if CAN_FORK:
        fork_from("zygos.runtime.preload")
    sys.exit(main(*sys.argv[1:]))
