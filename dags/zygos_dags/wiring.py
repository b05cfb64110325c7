"""The parts from which the DAGs are put together."""

import os
from datetime import timedelta
from typing import Any

from airflow.sdk import DAG, Asset, Param, chain

from zygos_operators import feeds
from zygos_operators import operators as op
from zygos_operators.days import DispatchDays
from zygos_operators.notifier import FailureNotifier

ISP_RUNS = ["isp1", "isp2", "isp3", "on_demand", "keep"]
DAY = {
    "day": Param(
        None,
        type=["null", "string"],
        format="date",
        title="Dispatch day",
        description="If blank, the day of the logical date; on a DAG with a clock time, the day that is due on it.",
    )
}
SETTINGS = {
    "settings": Param(None, type=["null", "string"], title="Settings", description="The path of a settings.toml.")
}
INPUTS = {
    "inputs": Param(
        None,
        type=["null", "array"],
        items={"type": "string"},
        title="Input folders",
        description="By default the site folder.",
    )
}
FROM_PERIOD = {
    "from_period": Param(
        None,
        type=["null", "integer"],
        minimum=1,
        maximum=100,
        title="First period",
        description="Of ISP3 or an on-demand run.",
    )
}
_READS = {
    "validate": (),
    "model_inputs": ("inputs",),
    "isp": ("inputs",),
    "feasibility": ("inputs", "isp"),
    "dlmp": ("inputs",),
    "rtbm": ("isp", "feasibility"),
    "afrr": ("rtbm",),
    "model_meters": ("afrr",),
    "reference_load": ("inputs", "rtbm"),
    "qf": ("inputs",),
    "settlement": ("rtbm", "afrr", "reference_load"),
    "qf_standing": ("qf",),
    "notices": ("feasibility",),
    "statements": ("settlement",),
}
_SOLVER: dict[str, Any] = {"pool": "zygos_solvers", "execution_timeout": timedelta(hours=1)}


def dag(dag_id: str, description: str, params: dict[str, Any], days: DispatchDays | None = None) -> DAG:
    """One that runs by the clock starts paused."""
    return DAG(
        dag_id,
        description=description,
        doc_md=description,
        schedule=days,
        params=params,
        catchup=False,
        is_paused_upon_creation=bool(days and days.at),
        render_template_as_native_obj=True,
        default_args={
            "retries": 2,
            "retry_delay": timedelta(seconds=15),
            "execution_timeout": timedelta(minutes=30),
            "on_failure_callback": FailureNotifier(),
        },
        tags={"zygos"},
    )


def isp_choice(default: str) -> dict[str, Param]:
    return {"isp_run": Param(default, enum=ISP_RUNS, title="ISP run", description="The run to publish."), **FROM_PERIOD}


def step(name: str) -> dict[str, Any]:
    """A task's id, and its assets."""
    writes = "inputs" if name in ("validate", "model_inputs", "model_meters") else name
    inlets, outlets = ([Asset(f"zygos_{each}", group="zygos") for each in names] for names in (_READS[name], [writes]))
    return {"task_id": name, "inlets": inlets, "outlets": outlets}


def _at_the_files() -> dict[str, Any]:
    queue = os.environ.get("ZYGOS_FILES_QUEUE")
    return {"settings": "{{ params.settings }}", **({"queue": queue} if queue else {})}


def ingest_files(*, whole_day: bool, fetch: bool = True, **arguments: Any) -> op.IngestOperator:
    """With `whole_day`, it waits for the SCADA files to reach the day's end."""
    files = {"inputs": "{{ params.inputs }}", **_at_the_files()}
    # Each of the services' bans lasts ten minutes.
    patient: dict[str, Any] = {"retry_delay": timedelta(minutes=5), "execution_timeout": timedelta(hours=2)}
    tasks: list[Any] = (
        [feeds.FetchOperator(task_id="fetch", max_active_tis_per_dag=1, **patient, **files)] if fetch else []
    )
    tasks.append(feeds.ScadaDropSensor(task_id="scada", wait=whole_day, execution_timeout=None, **files))
    tasks.append(op.IngestOperator(task_id="ingest", **files, **arguments))
    chain(*tasks)
    return tasks[-1]


def ingest_demo() -> op.IngestOperator:
    return op.IngestOperator(task_id="ingest", demo=True, **_at_the_files())


def schedule(ingest: op.IngestOperator, isp_run: str = "{{ params.isp_run }}", *, prices: bool = False) -> Any:
    """From validation to the feasibility checks, which it returns."""
    model_inputs, feasibility = (
        op.ModelInputsOperator(**step("model_inputs")),
        op.FeasibilityOperator(**step("feasibility")),
    )
    isp = op.IspOperator(isp_run=isp_run, from_period="{{ params.get('from_period') }}", **step("isp"), **_SOLVER)
    chain(op.ValidateOperator(ingest_run=ingest.output, **step("validate")), model_inputs, isp, feasibility)
    if prices:
        chain(model_inputs, op.DlmpOperator(**step("dlmp"), **_SOLVER))
    return feasibility


def real_time(feasibility: Any, **arguments: Any) -> op.RtbmOperator:
    chain(feasibility, rtbm := op.RtbmOperator(**step("rtbm"), **_SOLVER, **arguments))
    return rtbm


def whole_day(ingest: op.IngestOperator, isp_run: str = "{{ params.isp_run }}") -> None:
    model_meters = op.ModelMetersOperator(**step("model_meters"))
    chain(
        real_time(schedule(ingest, isp_run, prices=True)),
        op.AfrrOperator(**step("afrr")),
        model_meters,
        op.ReferenceLoadOperator(**step("reference_load")),
        op.SettlementOperator(**step("settlement")),
    )
    chain(model_meters, op.QfOperator(**step("qf")))
