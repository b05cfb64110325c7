"""The parts from which the DAGs are put together."""

import os
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from airflow.sdk import DAG, Asset, Param, chain

from zygos.steps.day import DAILY_STEPS, INPUT_STAGES, STAGED, STEPS, WRITER, follows, leading_to, steps_of
from zygos.steps.gates import GATES
from zygos_operators import feeds
from zygos_operators import operators as op
from zygos_operators.catch_up import CatchUpOperator, FetchLateOperator
from zygos_operators.days import DispatchDays
from zygos_operators.failures import record_failure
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
ISP_RUN_OF_A_BACKFILL = Param(
    "auto",
    enum=["auto", *ISP_RUNS],
    title="ISP run",
    description="The run to publish. auto is isp1, but in a backfill it keeps the published runs. "
    'A backfill ignores this whole form unless "Override parameters on existing runs" is ticked.',
)
SKIP = {
    "skip_unchanged": Param(
        True,
        type="boolean",
        title="Skip what is unchanged",
        description="Keep the results whose inputs, settings and code are the same.",
    )
}
SCHEDULING = ("feasibility", "dlmp")
"""What is run with each ISP run that the timetable publishes."""
_SOLVER: dict[str, Any] = {"pool": "zygos_solvers", "execution_timeout": timedelta(hours=1)}
# Each of the services' bans lasts ten minutes.
FETCHING: dict[str, Any] = {
    "retry_delay": timedelta(minutes=5),
    "execution_timeout": timedelta(hours=2),
    "max_active_tis_per_dag": 1,
}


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
            "retries": 4,  # Only for passing faults: bad input fails at once.
            "retry_delay": timedelta(seconds=15),
            "execution_timeout": timedelta(minutes=30),
            "on_failure_callback": [record_failure, FailureNotifier()],
        },
        tags={"zygos"},
    )


def isp_choice(default: str) -> dict[str, Param]:
    """The parameters that choose an ISP run."""
    return {"isp_run": Param(default, enum=ISP_RUNS, title="ISP run", description="The run to publish."), **FROM_PERIOD}


def by_the_clock(gate_name: str) -> DispatchDays:
    """The timetable of the DAG whose run for a gate starts when that gate opens."""
    gate = GATES[gate_name]
    return DispatchDays(gate.at, gate.days_ahead, weekly=gate.weekly)


def task(name: str, *, provider: bool = False, **arguments: Any) -> Any:
    """A step's operator, with the assets that follow from what it reads and writes."""
    step = steps_of(provider=provider)[name]
    solver = _SOLVER if step.solves else {}
    return op.OPERATORS[name](
        task_id=name, inlets=_assets(step.reads), outlets=_assets(step.writes), **solver, **arguments
    )


def _assets(tables: Iterable[str]) -> list[Asset]:
    """One for the inputs, once they have passed validation, and one for each step's results."""
    names = ("inputs" if table in INPUT_STAGES else WRITER[table] for table in tables if table != STAGED)
    return [Asset(f"zygos_{name}", group="zygos") for name in dict.fromkeys(names)]


def _at_the_files() -> dict[str, Any]:
    queue = os.environ.get("ZYGOS_FILES_QUEUE")
    return {"settings": "{{ params.settings }}", **({"queue": queue} if queue else {})}


def at_the_site() -> dict[str, Any]:
    """The arguments of a task that reads the site's folders."""
    return {"inputs": "{{ params.inputs }}", **_at_the_files()}


def ingest_files(*, whole_day: bool, fetch: bool = True, **arguments: Any) -> op.IngestOperator:
    """With `whole_day`, it waits for the SCADA files to reach the day's end."""
    files = at_the_site()
    tasks: list[Any] = [feeds.FetchOperator(task_id="fetch", **FETCHING, **files)] if fetch else []
    tasks.append(feeds.ScadaDropSensor(task_id="scada", wait=whole_day, execution_timeout=None, **files))
    tasks.append(op.IngestOperator(task_id="ingest", **files, **arguments))
    chain(*tasks)
    return tasks[-1]


def catch_up() -> None:
    """The tasks that finish past days. The days are finished on what there is, even if fetching has failed."""
    files = {"inputs": "{{ params.inputs }}", **_at_the_files()}
    chain(
        FetchLateOperator(task_id="fetch", **FETCHING, **files),
        feeds.ScadaDropSensor(task_id="scada", wait=False, trigger_rule="all_done", **files),
        CatchUpOperator(
            task_id="catch_up",
            trigger_rule="all_done",
            pool=_SOLVER["pool"],
            execution_timeout=timedelta(hours=20),
            max_active_tis_per_dag=1,
            outlets=_assets(table for step in STEPS.values() for table in step.writes),
            **files,
        ),
    )


def ingest_demo() -> op.IngestOperator:
    """The first task of a generated day."""
    return op.IngestOperator(task_id="ingest", demo=True, **_at_the_files())


def steps(
    ingest: op.IngestOperator,
    goals: Iterable[str] = DAILY_STEPS,
    *,
    isp_run: str = "{{ params.isp_run }}",
    period: str | None = None,
    provider: bool = False,
) -> dict[str, Any]:
    """After `ingest`, a task for each of the `goals` and all that they rest on, in the order of `zygos.steps.day`."""
    arguments: dict[str, dict[str, Any]] = {
        "validate": {"ingest_run": ingest.output},
        "isp": {"isp_run": isp_run, "from_period": "{{ params.get('from_period') }}"},
        "rtbm": {"period": period},
    }
    ingest.isp_run = None if provider else isp_run  # The run is made on its own forecasts.
    tasks = {"ingest": ingest}
    for step in leading_to(goals, provider=provider)[1:]:
        tasks[step.name] = task(step.name, provider=provider, **arguments.get(step.name, {}))
        chain([tasks[earlier] for earlier in follows(step.name, provider=provider)], tasks[step.name])
    return tasks
