"""The Airflow DAG that keeps an installation from growing without end."""

from airflow.sdk import Param

from zygos_dags.wiring import dag
from zygos_operators.days import DispatchDays
from zygos_operators.maintenance import PruneOperator

with dag(
    "zygos_maintenance",
    "Removes old runs from Airflow's history, their logs, and superseded intermediates. Settlements all stay.",
    {
        "keep_days": Param(90, type="integer", minimum=1, maximum=36500, title="Days to keep"),
        "dry_run": Param(False, type="boolean", title="Dry run", description="Only log what would be removed."),
    },
    DispatchDays("04:00", weekly=True),
):
    PruneOperator(task_id="prune", keep_days="{{ params.keep_days }}", only_count="{{ params.dry_run }}")
