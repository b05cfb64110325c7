"""The Airflow DAGs that run when asked: a whole day, the demo, one real-time period, and an on-demand ISP."""

from airflow.sdk import Param

from zygos_dags import wiring
from zygos_dags.wiring import DAY, INPUTS, SETTINGS, SKIP, dag, isp_choice
from zygos_operators.days import DispatchDays

_PERIOD = Param(1, type="integer", minimum=1, maximum=100, title="Period", description="The quarter-hour, from 1.")

with dag(
    "zygos_dispatch_day",
    "One dispatch day, from its files to settlement. Backfill this one.",
    {**DAY, **INPUTS, **SETTINGS, "isp_run": wiring.ISP_RUN_OF_A_BACKFILL, **wiring.FROM_PERIOD, **SKIP},
    DispatchDays(),
):
    ingest = wiring.ingest_files(whole_day=False, skips_finished_day="{{ params.isp_run in ('auto', 'isp1', 'keep') }}")
    wiring.steps(ingest)

with dag(
    "zygos_demo",
    "A generated day on the reference site. All of its inputs are modelled.",
    {**DAY, **SETTINGS, **isp_choice("isp1")},
):
    wiring.steps(wiring.ingest_demo())

with dag(
    "zygos_real_time",
    "The real-time run of one period, on what is known by then.",
    {**DAY, "period": _PERIOD, **INPUTS, **SETTINGS, **isp_choice("keep")},
):
    ingest = wiring.ingest_files(whole_day=False, fetch=False, period="{{ params.period }}")
    wiring.steps(ingest, ["rtbm"], period="{{ params.period }}")

with dag(
    "zygos_isp_on_demand",
    "A new ISP run for the rest of a day, after an outage or a change of forecast.",
    {
        **DAY,
        "from_period": Param(49, type="integer", minimum=1, maximum=100, title="First period"),
        **INPUTS,
        **SETTINGS,
    },
):
    wiring.steps(wiring.ingest_files(whole_day=False, period=1), wiring.SCHEDULING, isp_run="on_demand")
