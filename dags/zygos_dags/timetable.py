"""The Airflow DAGs that run by the market's clock."""

from airflow.sdk import TaskGroup, chain

from zygos.steps.day import MONTHLY_STEPS, WEEKLY_STEPS
from zygos.steps.gates import GATES
from zygos_dags import wiring
from zygos_dags.wiring import DAY, INPUTS, SETTINGS, by_the_clock, dag
from zygos_operators.days import DispatchDays
from zygos_operators.feeds import GateSensor

_PARAMS = {**DAY, **INPUTS, **SETTINGS}

with dag("zygos_day_ahead", "Tomorrow's ISP1 and nodal prices, and both again at ISP2.", _PARAMS, by_the_clock("isp1")):
    with TaskGroup("isp1") as first:
        wiring.steps(wiring.ingest_files(whole_day=False, period=1), wiring.SCHEDULING, isp_run="isp1")
    with TaskGroup("isp2") as second:
        wiring.steps(wiring.ingest_files(whole_day=False, period=1), wiring.SCHEDULING, isp_run="isp2")
    # ISP2 covers the whole day and needs nothing of ISP1, so it runs however that ended.
    gate = GateSensor(task_id="isp2_gate", at=GATES["isp2"].at, execution_timeout=None, trigger_rule="all_done")
    chain(first, gate, second)

with dag("zygos_intraday", "ISP3, for today's afternoon.", _PARAMS, by_the_clock("isp3")):
    wiring.steps(wiring.ingest_files(whole_day=False, period=1), wiring.SCHEDULING, isp_run="isp3")

with dag(
    "zygos_day_after",
    "Yesterday's real-time market, reference loads, QF and settlement.",
    _PARAMS,
    by_the_clock("settlement"),
):
    wiring.steps(wiring.ingest_files(whole_day=True), isp_run="keep")

with dag(
    "zygos_catch_up",
    "A new settlement of each past day that was left unfinished, or for which a file came late or was revised.",
    _PARAMS,
    DispatchDays("12:30", -1),
):
    wiring.catch_up()

with dag(
    "zygos_weekly",
    "Last week's QF standing, infeasibility notices and statements, and the month's charges.",
    DAY,
    by_the_clock("statements"),
):
    for name in WEEKLY_STEPS | MONTHLY_STEPS:
        wiring.task(name)
