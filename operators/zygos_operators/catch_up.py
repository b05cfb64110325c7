"""The operators that finish past days: one fetches what came late or was revised, and one settles those days again."""

from __future__ import annotations

from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING

from airflow.sdk.exceptions import AirflowFailException

from zygos_operators import site
from zygos_operators.base import retrying_only_passing_faults
from zygos_operators.feeds import FeedOperator
from zygos_operators.hooks import EntsoeHook, IptoHook

if TYPE_CHECKING:
    from collections.abc import Iterator

    from airflow.sdk import Context

    from zygos.feeds.delivery import Delivery
    from zygos.store.catch_up import Site

_ENTSOE_REVISED_FOR = timedelta(days=7)


def _site(operator: FeedOperator) -> Site:
    from zygos.settings import find_settings
    from zygos.store.catch_up import Site

    folders = site.input_folders(operator.inputs)
    return Site(folders, find_settings(operator.settings, folders, as_listed=True))


class FetchLateOperator(FeedOperator):
    """Fetches what IPTO has newly listed for any open day up to `day`, and the last week of ENTSO-E's datasets again.

    A service that fails is a warning, since the next catch-up asks again.
    """

    def execute(self, context: Context) -> None:
        from zygos.feeds.ipto import DAY_CATEGORIES
        from zygos.store.archive import listed_and_taken
        from zygos.store.catch_up import open_days
        from zygos.store.database import connect

        job = self.job(context)
        with retrying_only_passing_faults():
            settings, days = _site(self).settings, open_days(job.database_url, _site(self), job.day)
            if settings.feeds.ipto:
                with connect(job.database_url) as connection:
                    taken = listed_and_taken(connection, days[0])
                ipto = IptoHook().client()
                self.take(
                    job, settings, ipto, partial(ipto.fetch, first=days[0], last=job.day, taken=taken), DAY_CATEGORIES
                )
            if settings.feeds.entsoe:
                entsoe = EntsoeHook().client()

                def day_by_day(dataset: str) -> Iterator[Delivery]:
                    """As each day asked for it, so that an unchanged reply is known as such."""
                    for day in (day for day in days if job.day - day < _ENTSOE_REVISED_FOR):
                        yield from entsoe.fetch(dataset, day, day)

                self.take(job, settings, entsoe, day_by_day, settings.feeds.entsoe)


class CatchUpOperator(FeedOperator):
    """Settles each open day up to `day` that is unfinished or had a late or revised file, on its published ISP runs.

    Their weeks' statements and notices are then issued again. A day that still lacks an input waits. One that fails
    stops no other, and fails the task at the end.
    """

    def execute(self, context: Context) -> None:
        from zygos.store.catch_up import catch_up

        failures: list[str] = []
        with retrying_only_passing_faults():
            for line in catch_up(self.job(context), _site(self), failures):
                self.log.info("%s", line)
        if failures:
            raise AirflowFailException("\n".join(failures))
