"""One operator per step. Each returns the id of its run record, so XCom never carries data.

The steps are imported only when a task executes, which keeps DAG parsing fast.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseOperator
from airflow.sdk.exceptions import AirflowFailException

from zygos_models.errors import InputError, SolverError
from zygos_operators.hooks import ZygosHook

if TYPE_CHECKING:
    from airflow.sdk import Context

    from zygos.store.runs import Job


def _number(templated: int | str | None) -> int | None:
    return None if templated is None else int(templated)


class _StepOperator(BaseOperator):
    template_fields: Sequence[str] = ("day",)
    ui_color = "#dbeafe"
    _step: str
    """The function that does the work, as `module:name`."""

    def __init__(self, *, day: str | date = "{{ params.day }}", conn_id: str | None = None, **kwargs: Any) -> None:
        kwargs.setdefault("doc_md", type(self).__doc__)
        super().__init__(**kwargs)
        self.day = day
        self.conn_id = conn_id

    def execute(self, context: Context) -> int:
        from zygos.report.steps import describe_run
        from zygos.store.runs import Job

        try:
            day = date.fromisoformat(str(self.day))
        except ValueError:
            raise AirflowFailException(f"day must be a date like 2026-04-29, not {self.day!r}") from None
        job = Job(ZygosHook(self.conn_id).database_url(), day, context["run_id"])
        try:
            run_id = self._run(job)
        except (InputError, SolverError) as error:
            # The same inputs would fail the same way, so the task is not retried.
            raise AirflowFailException(str(error)) from None
        for line in describe_run(job.database_url, run_id):
            self.log.info("%s", line)
        return run_id

    def _run(self, job: Job) -> int:
        return pkgutil.resolve_name(self._step)(job)


class IngestOperator(_StepOperator):
    """Reads the day's files from the folders in `inputs` and stages them. With `demo`, generates the day instead.

    With `period`, it needs only what that period's real-time run does.
    """

    template_fields = ("day", "inputs", "settings", "period")

    def __init__(
        self,
        *,
        inputs: str | Sequence[str] = (),
        settings: str | None = None,
        demo: bool = False,
        period: int | str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.inputs = inputs
        self.settings = settings
        self.demo = demo
        self.period = period

    def _run(self, job: Job) -> int:
        from zygos.steps.ingest import ingest

        folders = [self.inputs] if isinstance(self.inputs, str) else self.inputs
        return ingest(
            job,
            [Path(folder) for folder in folders],
            Path(self.settings) if self.settings else None,
            demo=self.demo,
            period=_number(self.period),
        )


class ValidateOperator(_StepOperator):
    """Runs the Great Expectations suites on the inputs that `ingest_run` staged. A failure stops the day."""

    template_fields = ("day", "ingest_run")

    def __init__(self, *, ingest_run: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.ingest_run = ingest_run

    def _run(self, job: Job) -> int:
        from zygos.steps.validate import validate_inputs

        return validate_inputs(job, int(self.ingest_run))


class ModelInputsOperator(_StepOperator):
    """Models the forecasts, declarations, offers and schedules that were not supplied, if the site allows it."""

    _step = "zygos.steps.modelling:model_inputs"


class IspOperator(_StepOperator):
    """Solves and publishes one run of the Integrated Scheduling Process, once it has passed its independent check.

    `isp_run` is isp1, isp2, isp3 or on_demand; the last two cover the day from `from_period`. With keep, the runs
    already published stand.
    """

    template_fields = ("day", "isp_run", "from_period")

    def __init__(self, *, isp_run: str = "isp1", from_period: int | str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.isp_run = isp_run
        self.from_period = from_period

    def _run(self, job: Job) -> int:
        from zygos.steps.isp import isp

        return isp(job, self.isp_run, _number(self.from_period))


class FeasibilityOperator(_StepOperator):
    """Flags the periods in which a market schedule cannot be followed (RAAEY decision E-180/2025)."""

    _step = "zygos.steps.feasibility:feasibility"


class RtbmOperator(_StepOperator):
    """Clears the real-time mFRR market for every quarter-hour in turn, or for one `period`, and audits the result."""

    template_fields = ("day", "period")

    def __init__(self, *, period: int | str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.period = period

    def _run(self, job: Job) -> int:
        from zygos.steps.rtbm import rtbm

        return rtbm(job, _number(self.period))


class AfrrOperator(_StepOperator):
    """Simulates the aFRR controller at 4 seconds around the base points, on measured signals where there are any."""

    _step = "zygos.steps.afrr:afrr"


class ModelMetersOperator(_StepOperator):
    """Models the meters and 4-second signals that were not supplied, if the site allows it."""

    _step = "zygos.steps.modelling:model_meters"


class ReferenceLoadOperator(_StepOperator):
    """Computes the reference loads of load portfolios and renewables for the day's events."""

    _step = "zygos.steps.baselines:reference_load"


class QfOperator(_StepOperator):
    """Computes the daily quality factor of each declared aFRR baseline."""

    _step = "zygos.steps.baselines:qf"


class QfStandingOperator(_StepOperator):
    """Stores the weekly quality factors of the week of `day`, and each portfolio's right to provide aFRR after it."""

    _step = "zygos.steps.baselines:qf_standing"


class DlmpOperator(_StepOperator):
    """Prices energy and deliverable reserve at every bus of the grid and its feeders."""

    _step = "zygos.steps.dlmp:dlmp"


class SettlementOperator(_StepOperator):
    """Settles balancing energy, capacity, imbalance and uplift per entity and period."""

    _step = "zygos.steps.settlement:settlement"
