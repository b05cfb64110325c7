"""The Airflow DAGs of a site that keeps one provider's own books."""

from airflow.sdk import Param, chain

from zygos.steps.day import PROVIDER_STEPS
from zygos_dags import wiring
from zygos_dags.wiring import DAY, INPUTS, SETTINGS, SKIP, dag
from zygos_operators.days import DispatchDays
from zygos_operators.operators import IngestOperator
from zygos_operators.provider import FetchPricesOperator, KeepUpOperator, NotifyOperator

_DAYS_BACK = Param(
    70,
    type="integer",
    minimum=0,
    maximum=3660,
    title="Days back",
    description="IPTO's prices come a week late, and are revised for up to eight.",
)

with dag(
    "zygos_provider_day",
    "A provider's day: reference loads, QF, flags, settlement and its differences. Backfill this one.",
    {**DAY, **INPUTS, **SETTINGS, **SKIP},
    DispatchDays(),
):
    fetch = FetchPricesOperator(task_id="fetch", **wiring.FETCHING, **wiring.at_the_site())
    ingest = IngestOperator(task_id="ingest", **wiring.at_the_site())
    tasks = wiring.steps(ingest, PROVIDER_STEPS, provider=True)
    chain(fetch, ingest)
    chain([tasks["qf"], tasks["reconcile"]], NotifyOperator(task_id="notify"))

with dag(
    "zygos_provider_update",
    "Each morning, settles and reconciles whatever of a provider's last ten weeks is new or revised.",
    {**DAY, "days_back": _DAYS_BACK, **INPUTS, **SETTINGS},
    DispatchDays("09:00", -1),
):
    window = {"days_back": "{{ params.days_back }}", **wiring.at_the_site()}
    chain(
        FetchPricesOperator(task_id="fetch", **wiring.FETCHING, **window),
        KeepUpOperator(task_id="keep_up", execution_timeout=None, **window),
    )
