"""What all of Zygos's operators share: their day, their database, and which failures are worth another try."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseOperator
from airflow.sdk.exceptions import AirflowFailException

from zygos_models.errors import InputError, SolverError
from zygos_operators.days import day_of_run
from zygos_operators.hooks import ZygosHook

if TYPE_CHECKING:
    from airflow.sdk import Context

    from zygos.store.runs import Job

_FAULTS_OF_OUR_OWN = (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError)


class DayOperator(BaseOperator):
    """Without a `day`, it takes the one that the run's logical date means on the DAG's timetable."""

    template_fields: Sequence[str] = ("day",)
    ui_color = "#dbeafe"

    def __init__(
        self, *, day: str | date | None = "{{ params.get('day') }}", conn_id: str | None = None, **kwargs: Any
    ) -> None:
        kwargs.setdefault("doc_md", type(self).__doc__)
        super().__init__(**kwargs)
        self.day = day
        self.conn_id = conn_id

    def dispatch_day(self, context: Context) -> date:
        """The day that was named, or else the one that the run's date means."""
        timetable, run = context["dag"].timetable, context["dag_run"]
        # A backfill gives all its runs the same parameters, so a day among them cannot be meant.
        if self.day in (None, "", "None") or (run.run_type == "backfill" and self.day == context["params"].get("day")):
            self.day = day_of_run(timetable, run)
        try:
            return date.fromisoformat(str(self.day))
        except ValueError:
            raise AirflowFailException(f"day must be a date like 2026-04-29, not {self.day!r}") from None

    def job(self, context: Context) -> Job:
        """What the store needs to know of this task: its database, its day and its DAG run."""
        from zygos.store.runs import Job

        skip = bool(context["params"].get("skip_unchanged"))
        url, day = ZygosHook(self.conn_id).database_url(), self.dispatch_day(context)
        return Job(url, day, context["run_id"], skip, airflow_dag=self.dag_id, airflow_task=self.task_id)


@contextmanager
def retrying_only_passing_faults() -> Iterator[None]:
    """The same inputs would fail the same way. A lost connection or a rival run need not."""
    try:
        yield
    except (InputError, SolverError) as error:
        raise AirflowFailException(str(error)) from None
    except _FAULTS_OF_OUR_OWN as error:
        raise AirflowFailException(f"unexpected {type(error).__name__}: {error}") from error
