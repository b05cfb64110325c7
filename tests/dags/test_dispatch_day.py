import json
import os
import subprocess
import sys


def test_the_dags_parse_without_the_heavy_libraries_and_validation_gates_every_step(tmp_path):
    script = """
import json, sys
from airflow.sdk.definitions._internal.contextmanager import DagContext
DagContext.current_autoregister_module_name = "zygos_dags.dispatch_day"
import zygos_dags.dispatch_day
gated = {
    dag.dag_id: sorted(set(dag.task_ids) - dag.get_task("validate").get_flat_relative_ids(upstream=False))
    for dag, _ in DagContext.autoregistered_dags
}
print(json.dumps([gated, sorted({"great_expectations", "highspy", "pyomo"} & set(sys.modules))]))
"""
    output = subprocess.check_output(
        [sys.executable, "-c", script], env=os.environ | {"AIRFLOW_HOME": str(tmp_path)}, text=True
    )
    ungated, heavy = json.loads(output.splitlines()[-1])
    assert ungated == {f"zygos_{name}": ["ingest", "validate"] for name in ("dispatch_day", "demo", "real_time")}
    assert heavy == []
