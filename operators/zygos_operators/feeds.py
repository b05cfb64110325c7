"""The operators that bring files into the archive, and the one that waits for a gate's time."""

from __future__ import annotations

import asyncio
import hashlib
import time
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airflow.triggers.base import BaseTrigger, TriggerEvent

from zygos.feeds.drop import finished_files
from zygos_models.errors import InputError
from zygos_operators import site
from zygos_operators.base import DayOperator, retrying_only_passing_faults
from zygos_operators.days import market_time
from zygos_operators.hooks import EntsoeHook, IptoHook

if TYPE_CHECKING:
    from airflow.sdk import Context

    from zygos.feeds.delivery import Delivery
    from zygos.settings import Settings
    from zygos.store.runs import Job


class FeedOperator(DayOperator):
    """What the operators share that work where the site's folders and settings are."""

    template_fields: Sequence[str] = ("day", "inputs", "settings")
    ui_color = "#dcfce7"

    def __init__(self, *, inputs: str | Sequence[str] | None = (), settings: str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.inputs = inputs
        self.settings = settings

    def _settings(self) -> tuple[Settings, Path]:
        """With the folder that they are in."""
        from zygos.settings import Settings, find_settings

        path = find_settings(self.settings, site.input_folders(self.inputs), as_listed=True)
        return (Settings.read(path), path.parent) if path else (Settings(), Path())

    def take(
        self,
        job: Job,
        settings: Settings,
        client: Any,
        fetch: Callable[[str], Iterable[Delivery]],
        names: Iterable[str],
    ) -> None:
        """Store what `fetch` gives for each of the `names`, and log that, the client's notes and each fault."""
        from zygos.feeds.rounds import what_comes
        from zygos.store.fetch import take

        faults: list[str] = []
        deliveries = what_comes(fetch, names, faults)
        for line in chain(take(job.database_url, deliveries, settings.files, faults), client.notes):
            self.log.info("%s", line)
        for fault in faults:
            self.log.warning("Going on without it: %s", fault)


class FetchOperator(FeedOperator):
    """Fetches the day's files from IPTO and ENTSO-E, as far as the `[feeds]` settings ask for them.

    A service that is down, refuses a dataset or sends a broken file is a warning. The day goes on with what it has, and
    `ingest` names what it cannot do without.
    """

    def execute(self, context: Context) -> None:
        from zygos.feeds.ipto import DAY_CATEGORIES

        job = self.job(context)
        with retrying_only_passing_faults():
            settings = self._settings()[0]
            for hook, names in ((IptoHook, DAY_CATEGORIES * settings.feeds.ipto), (EntsoeHook, settings.feeds.entsoe)):
                if names:
                    client = hook().client()
                    self.take(job, settings, client, partial(client.fetch, first=job.day, last=job.day), names)


class DropTrigger(BaseTrigger):
    """Fires when the folder's finished files are no longer those `seen`, or at the deadline."""

    def __init__(self, folder: str, quiet_s: float, seen: str, deadline: float) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.folder, self.quiet_s, self.seen, self.deadline = folder, quiet_s, seen, deadline

    def serialize(self) -> tuple[str, dict[str, Any]]:
        arguments = {name: getattr(self, name) for name in ("folder", "quiet_s", "seen", "deadline")}
        return f"{__name__}.{type(self).__name__}", arguments

    async def run(self) -> AsyncIterator[TriggerEvent]:
        while time.time() < self.deadline:
            if _digest(await asyncio.to_thread(finished_files, Path(self.folder), self.quiet_s)) != self.seen:
                break
            await asyncio.sleep(min(max(self.quiet_s / 2, 0.2), 15))
        yield TriggerEvent({"deadline": self.deadline})


def _digest(files: dict[str, str]) -> str:
    return hashlib.sha256(repr(files).encode()).hexdigest()


class ScadaDropSensor(FeedOperator):
    """Takes in the finished files of `feeds.scada_folder`, and waits, deferred, until they reach the day's last hour.

    After `feeds.scada_wait_s`, or without `wait`, the day goes on with what there is, and `ingest` names what it lacks.
    """

    def __init__(self, *, wait: bool = True, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.wait = wait

    def execute(self, context: Context, event: dict[str, float] | None = None) -> None:
        from zygos.store.fetch import day_is_dropped, take_dropped

        job = self.job(context)
        with retrying_only_passing_faults():
            settings, base = self._settings()
            if settings.feeds.scada_folder is None:
                return
            folder, quiet_s = (base / settings.feeds.scada_folder).resolve(), settings.feeds.scada_quiet_s
            if not folder.is_dir():
                raise InputError(f"feeds.scada_folder: {folder} is no folder")
            for line in take_dropped(
                job.database_url, folder, files := finished_files(folder, quiet_s), settings.files
            ):
                (self.log.warning if line.startswith("refused") else self.log.info)("%s", line)
            if not self.wait or day_is_dropped(job.database_url, job.day, settings.files):
                return
        deadline = event["deadline"] if event else time.time() + settings.feeds.scada_wait_s
        if time.time() < deadline:
            self.defer(trigger=DropTrigger(str(folder), quiet_s, _digest(files), deadline), method_name="execute")
        self.log.warning("No file in %s reaches the end of %s.", folder, job.day)


class GateSensor(DayOperator):
    """Waits, deferred, until a time on the market's clock on the day before the dispatch day."""

    def __init__(self, *, at: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.at = at

    def execute(self, context: Context, event: object = None) -> None:
        from airflow.providers.standard.triggers.temporal import DateTimeTrigger

        gate = market_time(self.dispatch_day(context) - timedelta(days=1), self.at)
        if event is None and datetime.now(UTC) < gate:
            self.defer(trigger=DateTimeTrigger(gate), method_name="execute")
