"""One operator per step. Each returns the id of its run record, so XCom never carries data.

The steps are imported only when a task executes, which keeps DAG parsing fast.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from airflow.sdk.exceptions import AirflowSkipException

from zygos.steps.day import DAILY_STEPS, PROVIDER_STEPS
from zygos_operators import site
from zygos_operators.base import DayOperator, retrying_only_passing_faults
from zygos_operators.days import logical_date
from zygos_operators.links import ChecksLink, ReportLink, WeekLink
from zygos_operators.notes import CAVEATS

if TYPE_CHECKING:
    from airflow.sdk import Context

    from zygos.store.runs import Job

_ENDED = ["success", "failed", "upstream_failed", "skipped", "removed"]


def _number(templated: int | str | None) -> int | None:
    return None if templated in (None, "None") else int(str(templated))


def _chosen(isp_run: str | None, context: Context) -> str | None:
    """`auto` publishes ISP1, but in a backfill keeps what is published: the UI's form may have dropped a `keep`."""
    if isp_run != "auto":
        return isp_run
    return "keep" if context["dag_run"].run_type == "backfill" else "isp1"


class _StepOperator(DayOperator):
    """Loads the tables that a step reads, calls it, and stores its result in one transaction."""

    operator_extra_links: Any = (ReportLink(),)
    step: str
    """Its name in `zygos.steps.day`."""

    def execute(self, context: Context) -> int:
        """Run the step unless its result stands, and return the id of its run record."""
        from zygos.present.steps import describe_run
        from zygos.store.apart import is_ahead

        job = self.job(context)
        self._settle_options(context)
        with retrying_only_passing_faults():
            self._begin_those_beside(context, job)
            if job.skip_unchanged and not is_ahead(self.step) and (done := self._already_done(job)):
                self.log.info("Unchanged: run %s stands for %s.", done, job.day)
                self._leave_caveats(job, context)
                return done
            run_id = self._run(job)
        for line in describe_run(job.database_url, run_id):
            self.log.info("%s", line)
        self._leave_caveats(job, context)
        return run_id

    @property
    def _solves(self) -> bool:
        return self.step in DAILY_STEPS and DAILY_STEPS[self.step].solves

    def _begin_those_beside(self, context: Context, job: Job) -> None:
        """Where the tasks run in turn but a core is free: start each other solve that waits for the same tasks."""
        from zygos.store.apart import begin_ahead, claim

        if not (self._solves and claim(self.step)):
            return
        beside = (task for task in self.dag.tasks if task.upstream_task_ids == self.upstream_task_ids)
        for task in beside:
            if isinstance(task, _StepOperator) and task._solves and claim(task.step):
                other = task.prepare_for_execution()
                other.render_template_fields(context)
                other._settle_options(context)
                if not (job.skip_unchanged and other._already_done(job)):
                    begin_ahead(replace(job, airflow_task=other.task_id), other.step, **other._options())

    def _settle_options(self, context: Context) -> None:
        """Decide what the templates leave to the kind of DAG run."""

    def _leave_caveats(self, job: Job, context: Context) -> None:
        """For the notes of the task and its run, if the step's solve stopped short of its gap or used a slack."""
        from zygos.present.standing import caveats_of

        if self._solves and (caveats := caveats_of(job.database_url, job.day, self.step)):
            self.log.warning("%s", caveats)
            context["ti"].xcom_push(CAVEATS, caveats)

    def _already_done(self, job: Job) -> int | None:
        """The up-to-date result that makes this task needless, in a run with `skip_unchanged`."""
        record = _up_to_date(job).get(self.step) if self.step in DAILY_STEPS | PROVIDER_STEPS else None
        return record.id if record else None

    def _run(self, job: Job) -> int:
        from zygos.store.apart import run_apart

        return run_apart(job, self.step, **self._options())

    def _options(self) -> dict[str, Any]:
        """The step's own arguments."""
        return {}


def _up_to_date(job: Job) -> dict[str, Any]:
    from zygos.store.database import connect
    from zygos.store.records import up_to_date

    with connect(job.database_url) as connection, connection.cursor() as cursor:
        return up_to_date(cursor, job.day)


class IngestOperator(_StepOperator):
    """Stages the day's inputs, from the folders in `inputs` and from what the feeds have delivered.

    With `demo`, it generates the day instead. With `period`, it needs only what that period's real-time run does.
    With `isp_run`, it leaves out what IPTO published for later runs.
    A day that starts from the day before's closing state waits for that day's real time, if it is under way.
    With `skips_finished_day`, a run with `skip_unchanged` skips all later tasks if their results stand.
    """

    template_fields = ("day", "inputs", "settings", "period", "skips_finished_day", "isp_run")
    operator_extra_links = ()
    step = "ingest"

    def __init__(
        self,
        *,
        inputs: str | Sequence[str] | None = (),
        settings: str | None = None,
        demo: bool = False,
        period: int | str | None = None,
        skips_finished_day: bool | str = False,
        isp_run: str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.inputs = inputs
        self.settings = settings
        self.demo = demo
        self.skips_finished_day = skips_finished_day
        self.isp_run = isp_run
        self.period = period

    def execute(self, context: Context, event: object = None) -> int:
        """Stage the inputs, or defer until the day before has its closing state."""
        from airflow.providers.standard.triggers.external_task import WorkflowTrigger

        from zygos.store.records import rests_on_first_forecasts
        from zygos.store.runs import Waiting

        job, task = self.job(context), context["ti"]
        if self.isp_run == "auto":
            as_first_run = _chosen("auto", context) == "isp1" or rests_on_first_forecasts(job.database_url, job.day)
            self.isp_run = "isp1" if as_first_run else "keep"
        before: list[datetime] = [logical_date(job.day - timedelta(days=1))]
        closes = ["afrr" if "afrr" in self.dag.task_ids else "isp"]
        self._day_before_pending = (
            event is None
            and "isp" in self.dag.task_ids
            and task.get_dr_count(self.dag_id, logical_dates=before, states=["running"]) > 0
            and not task.get_ti_count(self.dag_id, task_ids=closes, logical_dates=before, states=_ENDED)
        )
        try:
            run_id = super().execute(context)
        except Waiting:
            ended = WorkflowTrigger(self.dag_id, logical_dates=before, external_task_ids=closes, allowed_states=_ENDED)
            self.defer(trigger=ended, method_name="execute")
        steps = {each.step for each in self.get_flat_relatives(upstream=False) if isinstance(each, _StepOperator)}
        steps &= set(DAILY_STEPS)
        current = _up_to_date(job) if job.skip_unchanged and self.skips_finished_day else {}
        if steps and "ingest" in current and current["ingest"].id == run_id and steps <= set(current):
            raise AirflowSkipException(f"{job.day} is unchanged, and all its results stand.")
        return run_id

    def _already_done(self, job: Job) -> int | None:
        """Only reading the files shows whether they have changed."""
        return None

    def _run(self, job: Job) -> int:
        from zygos.settings import find_settings
        from zygos.store.ingest import stage_inputs
        from zygos.store.runs import Waiting
        from zygos.store.turns import await_closing_state

        def await_day_before() -> None:
            if self._day_before_pending:
                raise Waiting("it starts from the closing state of the day before, which is under way")
            await_closing_state(job.database_url, job.day)

        folders = [] if self.demo else site.input_folders(self.inputs)
        settings, period = find_settings(self.settings, folders, as_listed=True), _number(self.period)
        return stage_inputs(
            job,
            folders,
            settings,
            demo=self.demo,
            period=period,
            isp_run=self.isp_run,
            await_day_before=await_day_before,
        )


class ValidateOperator(_StepOperator):
    """Runs the Great Expectations suites on the inputs that `ingest_run` staged. A failure stops the day."""

    template_fields = ("day", "ingest_run")
    operator_extra_links = (ChecksLink(),)
    step = "validate"

    def __init__(self, *, ingest_run: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.ingest_run = ingest_run

    def _already_done(self, job: Job) -> int | None:
        record = _up_to_date(job).get("validate")
        return record.id if record and record.upstream["ingest"] == int(self.ingest_run) else None

    def _options(self) -> dict[str, object]:
        return {"ingest_run": int(self.ingest_run)}


class ModelInputsOperator(_StepOperator):
    """Models the forecasts, declarations, offers and schedules that were not supplied, if the site allows it."""

    step = "model_inputs"


class IspOperator(_StepOperator):
    """Solves and publishes one run of the Integrated Scheduling Process, once it has passed its independent check.

    `isp_run` is isp1, isp2, isp3 or on_demand; the last two cover the day from `from_period`. With keep, the runs
    already published stand. auto is keep in a backfill, and otherwise isp1.
    """

    template_fields = ("day", "isp_run", "from_period")
    step = "isp"

    def __init__(self, *, isp_run: str = "isp1", from_period: int | str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.isp_run = isp_run
        self.from_period = from_period

    def _settle_options(self, context: Context) -> None:
        self.isp_run = str(_chosen(self.isp_run, context))

    def _already_done(self, job: Job) -> int | None:
        return super()._already_done(job) if self.isp_run in ("isp1", "keep") else None

    def _options(self) -> dict[str, object]:
        return {"kind": self.isp_run, "from_period": _number(self.from_period)}


class FeasibilityOperator(_StepOperator):
    """Flags the periods in which a market schedule cannot be followed (RAAEY decision E-180/2025)."""

    step = "feasibility"


class RtbmOperator(_StepOperator):
    """Clears the real-time mFRR market for every quarter-hour in turn, or for one `period`, and audits the result."""

    template_fields = ("day", "period")
    step = "rtbm"

    def __init__(self, *, period: int | str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.period = period

    def _options(self) -> dict[str, object]:
        return {"period": _number(self.period)}


class AfrrOperator(_StepOperator):
    """Simulates the aFRR controller at 4 seconds around the base points, on measured signals where there are any."""

    step = "afrr"


class ModelMetersOperator(_StepOperator):
    """Models the meters and 4-second signals that were not supplied, if the site allows it."""

    step = "model_meters"


class ReferenceLoadOperator(_StepOperator):
    """Computes the reference loads of load portfolios and renewables for the day's events."""

    step = "reference_load"


class QfOperator(_StepOperator):
    """Computes the daily quality factor of each declared aFRR baseline."""

    step = "qf"


class QfStandingOperator(_StepOperator):
    """Stores the weekly quality factors of the week of `day`, and each portfolio's right to provide aFRR after it."""

    step = "qf_standing"
    operator_extra_links = (WeekLink(),)


class DlmpOperator(_StepOperator):
    """Prices energy and deliverable reserve at every bus of the grid and its feeders."""

    step = "dlmp"


class SettlementOperator(_StepOperator):
    """Settles balancing energy, capacity, imbalance and uplift per entity and period."""

    step = "settlement"


class NoticesOperator(_StepOperator):
    """Issues each provider's notice of infeasible schedules for the week of `day`."""

    step = "notices"
    operator_extra_links = (WeekLink(),)


class StatementsOperator(_StepOperator):
    """Issues each provider's settlement statement for the week of `day`."""

    step = "statements"
    operator_extra_links = (WeekLink(),)


class ChargesOperator(_StepOperator):
    """Computes the non-compliance charges so far of the month, or the two months, in which the week of `day` lies."""

    step = "charges"
    operator_extra_links = (WeekLink(),)

    def _run(self, job: Job) -> int:
        from zygos.store.steps import run_charges

        return run_charges(job)


class ReconcileOperator(_StepOperator):
    """Compares a provider's received statement with its own settlement, and works out the cause of each difference."""

    step = "reconcile"


OPERATORS: dict[str, type[_StepOperator]] = {operator.step: operator for operator in _StepOperator.__subclasses__()}
"""The operator of each step."""
