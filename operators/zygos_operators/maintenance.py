"""The operator that clears out what is old."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from zygos_models.errors import InputError
from zygos_operators.base import DayOperator, retrying_only_passing_faults
from zygos_operators.hooks import ZygosHook

if TYPE_CHECKING:
    from airflow.sdk import Context


class PruneOperator(DayOperator):
    """Does what `zygos prune` does. It never removes a settlement version, or what one rests on.

    With `only_count` it is a dry run. Logs are those in the `ZYGOS_HOME` of the machine that runs it, if that is set.
    """

    template_fields = ("day", "keep_days", "only_count")

    def __init__(self, *, keep_days: int | str, only_count: bool | str = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.keep_days, self.only_count = keep_days, only_count

    def execute(self, context: Context) -> None:
        """Remove it, and log how much there was."""
        from zygos.runtime.prune import prune

        url, dry_run = ZygosHook(self.conn_id).database_url(), str(self.only_count).lower() != "false"
        with retrying_only_passing_faults():
            if int(self.keep_days) < 1:
                raise InputError("keep_days must be at least 1")
            for line in prune(url, int(self.keep_days), dry_run=dry_run, with_logs="ZYGOS_HOME" in os.environ):
                self.log.info("%s", line)
