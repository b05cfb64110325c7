"""The process in which one DAG run executes: `python -m zygos.runtime.dag_run DAG_ID CONF LOGICAL_DATE`.

Airflow runs the tasks here one after another, and records them as it would under its scheduler. That spares each
task the seconds of importing Airflow and Great Expectations again.
"""

import json
import sys
from datetime import datetime

from zygos.runtime.prepare import prepare
from zygos.runtime.process import collect_seldom


def main(dag_id: str, conf: str, logical_date: str) -> int:
    """The exit status of one run of the DAG, with `conf` as its parameters in JSON."""
    # The dispatch day is a parameter. A run without a logical date would clear the tasks of all earlier runs.
    run = prepare()[dag_id].test(logical_date=datetime.fromisoformat(logical_date), run_conf=json.loads(conf))
    return 0 if run.state == "success" else 1


if __name__ == "__main__":
    collect_seldom()
    sys.exit(main(*sys.argv[1:]))
