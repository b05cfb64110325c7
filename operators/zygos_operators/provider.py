"""The operators that only a provider's site needs."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

from zygos_operators import site
from zygos_operators.base import DayOperator, retrying_only_passing_faults
from zygos_operators.feeds import FeedOperator
from zygos_operators.hooks import IptoHook
from zygos_operators.notifier import post

if TYPE_CHECKING:
    from airflow.sdk import Context

    from zygos.store.runs import Job

_MOST_LINES = 20


class FetchPricesOperator(FeedOperator):
    """Fetches every revision of IPTO's prices for the day and the `days_back` before it, if `feeds.ipto` is set.

    It then waits until the files in the drop folder have stopped changing.
    """

    template_fields = ("day", "inputs", "settings", "days_back")

    def __init__(self, *, days_back: int | str = 0, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.days_back = days_back

    def execute(self, context: Context) -> None:
        from zygos.store.archive import listed_and_taken
        from zygos.store.database import connect
        from zygos.store.provider import await_quiet

        job = self.job(context)
        with retrying_only_passing_faults():
            settings, first = self._settings()[0], job.day - timedelta(days=int(self.days_back))
            if settings.feeds.ipto:
                client = IptoHook().client()
                with connect(job.database_url) as connection:
                    fetch = partial(client.fetch, first=first, last=job.day, taken=listed_and_taken(connection, first))
                self.take(job, settings, client, fetch, ["IMBABE"])
            await_quiet(site.input_folders(self.inputs), settings.feeds.scada_quiet_s)


class NotifyOperator(DayOperator):
    """Posts this run's new differences and failing quality factors to `ZYGOS_NOTIFY_URL`, and logs them."""

    def execute(self, context: Context) -> None:
        self._notify(self.job(context))

    def _notify(self, job: Job) -> None:
        from zygos.store.database import connect
        from zygos.store.provider import news

        with connect(job.database_url) as connection:
            lines = news(connection, str(job.airflow_run))
        if lines:
            more = [f"and {len(lines) - _MOST_LINES} more"] * (len(lines) > _MOST_LINES)
            self.log.warning("%s", text := "\n".join(["Zygos:", *lines[:_MOST_LINES], *more]))
            post(
                text, {"dag": self.dag_id, "task": self.task_id, "run": job.airflow_run, "day": str(job.day)}, self.log
            )


class KeepUpOperator(NotifyOperator):
    """Runs what is new or revised in the day and the `days_back` before it, then its weeks and months, and notifies."""

    template_fields = ("day", "inputs", "settings", "days_back")

    def __init__(
        self,
        *,
        days_back: int | str,
        inputs: str | Sequence[str] | None = (),
        settings: str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.days_back, self.inputs, self.settings = days_back, inputs, settings

    def execute(self, context: Context) -> None:
        from zygos.settings import find_settings
        from zygos.store.provider import keep_up

        job, folders = self.job(context), site.input_folders(self.inputs)
        first = job.day - timedelta(days=int(self.days_back))
        try:
            with retrying_only_passing_faults():
                for line in keep_up(job, folders, find_settings(self.settings, folders, as_listed=True), first):
                    self.log.info("%s", line)
        finally:
            self._notify(job)
