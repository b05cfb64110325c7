"""The Airflow DAGs that run by the market's clock."""

from airflow.sdk import TaskGroup, chain

from zygos_dags import wiring
from zygos_dags.wiring import DAY, INPUTS, SETTINGS, dag, step
from zygos_operators import operators as op
from zygos_operators.days import DispatchDays
from zygos_operators.feeds import GateSensor

_PARAMS = {**DAY, **INPUTS, **SETTINGS}

with dag(
    "zygos_day_ahead", "Tomorrow's ISP1 and nodal prices, and both again at ISP2.", _PARAMS, DispatchDays("15:45", 1)
):
    with TaskGroup("isp1") as first:
        wiring.schedule(wiring.ingest_files(whole_day=False, period=1), "isp1", prices=True)
    with TaskGroup("isp2") as second:
        wiring.schedule(wiring.ingest_files(whole_day=False, period=1), "isp2", prices=True)
    chain(first, GateSensor(task_id="isp2_gate", at="23:00", execution_timeout=None), second)

with dag("zygos_intraday", "ISP3, for today's afternoon.", _PARAMS, DispatchDays("11:00", 0)):
    wiring.schedule(wiring.ingest_files(whole_day=False, period=1), "isp3", prices=True)

with dag(
    "zygos_day_after",
    "Yesterday's real-time market, reference loads, QF and settlement.",
    _PARAMS,
    DispatchDays("08:00", -1),
):
    wiring.whole_day(wiring.ingest_files(whole_day=True), "keep")

with dag(
    "zygos_weekly",
    "Last week's QF standing, infeasibility notices and statements.",
    DAY,
    DispatchDays("12:00", -7, weekly=True),
):
    op.QfStandingOperator(**step("qf_standing"))
    op.NoticesOperator(**step("notices"))
    op.StatementsOperator(**step("statements"))
