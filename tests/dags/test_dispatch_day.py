import json
import subprocess
import sys

SCRIPT = """
import json, sys
from airflow.sdk.definitions._internal.contextmanager import DagContext
DagContext.current_autoregister_module_name = "zygos_dags"
import zygos_dags.dispatch_day, zygos_dags.maintenance, zygos_dags.provider, zygos_dags.timetable
dags = {dag.dag_id: dag for dag, _ in DagContext.autoregistered_dags}
tasks = [task for dag in dags.values() for task in dag.tasks]
name = lambda task_id: task_id.split(".")[-1]
print(json.dumps({
    "schedules": {dag_id: dag.timetable.summary for dag_id, dag in dags.items() if dag.is_paused_upon_creation},
    "ungated": sorted({name(t.task_id) for t in tasks if "validate" not in map(name, t.get_flat_relative_ids(upstream=True))}),
    "pooled": sorted({name(t.task_id) for t in tasks if t.pool == "zygos_solvers"}),
    "bare": [t.task_id for t in tasks if not (t.doc_md and t.retries and t.on_failure_callback)],
    "isp2_after": sorted(dags["zygos_day_ahead"].get_task("isp2.fetch").upstream_task_ids),
    "heavy": sorted({"great_expectations", "highspy", "pandas", "pyomo"} & set(sys.modules)),
}))
"""


def test_the_dags_parse_without_the_heavy_libraries_and_validation_gates_every_step():
    assert json.loads(subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).splitlines()[-1]) == {
        "schedules": {
            "zygos_day_ahead": "Daily 15:45 CET", "zygos_intraday": "Daily 11:00 CET", "zygos_day_after": "Daily 08:00 CET",
            "zygos_catch_up": "Daily 12:30 CET", "zygos_weekly": "Mondays 12:00 CET", "zygos_provider_update": "Daily 09:00 CET",
            "zygos_maintenance": "Mondays 04:00 CET",
        },
        "ungated": ["catch_up", "charges", "fetch", "ingest", "keep_up", "notices", "prune", "qf_standing", "scada", "statements", "validate"],
        "pooled": ["catch_up", "dlmp", "isp", "rtbm"],
        "bare": [],
        "isp2_after": ["isp2_gate"],
        "heavy": [],
    }  # fmt: skip
