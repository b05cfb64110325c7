"""The overview: what needs attention, days against steps, the next gates and the feeds."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from urllib.parse import quote, urlencode

from psycopg2.extensions import connection as Connection

from zygos.present.attention import ACT, WATCHED_FOR, Item, Watch, watch, watched_days
from zygos.present.pages.headlines import Headline
from zygos.present.pages.html import render
from zygos.present.pages.navigation import Link
from zygos.present.standing import StepStanding, awaited, market_clock
from zygos.steps.day import DAILY_STEPS, MONTHLY_STEPS, PROVIDER_STEPS, WEEKLY_STEPS
from zygos.steps.gates import GATES
from zygos.steps.records import Record
from zygos.store.gates import owed_gates
from zygos.store.standing import last_deliveries, stored_days
from zygos_models import calendar

_SHOWN_DAYS = 14
_LOOKS = {
    "failed": ("✕", "failed"),
    "running": ("▸", "under way"),
    "late": ("L", "late"),
    "stale": ("↻", "stale"),
    "short_of_gap": ("%", "short of its gap"),
    "slack": ("!", "used a slack"),
    "provisional": ("~", "provisional"),
    "done": ("✓", "done"),
    "not_run": ("", "not run"),
}
"""The sign and the words for each thing that a cell can show, the gravest first."""
_LOOK_OF_STATE = {"rejected": "failed", "waiting": "running", "staged": "running"}
_SHORT_HEADINGS = {"model_inputs": "Model inputs", "model_meters": "Model meters", "reference_load": "Ref. load"}


def overview_page(connection: Connection, last: date | None = None, now: datetime | None = None) -> str:
    """The grid has the latest days up to `last` that have been run or have missed a gate. The calendar has them all."""
    now = now or datetime.now(UTC)
    with connection, connection.cursor() as cursor:
        known = sorted({*stored_days(cursor), *(owed.day for owed in owed_gates(cursor, now) if owed.is_late(now))})
        everything, recent, feeds = watch(cursor, known, now), watched_days(cursor, now), last_deliveries(cursor)
        earlier = [day for day in known if last is None or day <= last]
        shown = {day: everything.days[day] for day in reversed(earlier[-_SHOWN_DAYS:])}
        provisional = awaited(cursor, shown, calendar.day_of(now))
    attention = [item for item in everything.attention() if item.standing.day in recent]
    present = {step for steps in shown.values() for step in steps}
    order = DAILY_STEPS | PROVIDER_STEPS | WEEKLY_STEPS | MONTHLY_STEPS
    return render(
        "overview",
        title="Overview",
        paging=list(_paging(known, len(earlier))),
        now=now,
        headlines=list(_headlines(everything, attention)),
        attention=attention,
        watched_days=WATCHED_FOR.days,
        steps=[step for step in order if step in present],
        headings=_SHORT_HEADINGS,
        days={day: _cells(steps.values(), provisional.get(day)) for day, steps in shown.items()},
        provisional=provisional,
        looks=_LOOKS,
        next_gates=everything.next_gates(),
        paused=[gate for gate in GATES.values() if all(owed.gate is not gate for owed in everything.next_gates())],
        feeds=feeds,
        months=_months(everything),
        clock=market_clock,
        span=_span,
        log=_log,
    )


def _looks(standing: StepStanding, *, provisional: bool = False) -> list[str]:
    """All that a cell shows, the gravest first. Only a step with nothing else to show is plainly done."""
    looks = {_LOOK_OF_STATE.get(standing.state, standing.state), *standing.marks}
    looks |= {"provisional"} if provisional and standing.step == "settlement" and standing.state == "done" else set()
    return [look for look in _LOOKS if look in (looks - {"done", "not_run"} or looks)]


def _cells(steps: Iterable[StepStanding], awaits: str | None) -> dict[str, tuple[StepStanding, list[str]]]:
    return {each.step: (each, _looks(each, provisional=bool(awaits))) for each in steps}


def _months(everything: Watch) -> list[tuple[date, dict[int, str]]]:
    """The latest first, each with the gravest look of each of its days. A day that is not settled is `not_run`."""
    gravest = {}
    for day, steps in everything.days.items():
        looks = {look for each in steps.values() for look in _looks(each)}
        gravest[day] = next((look for look in _LOOKS if look in looks - {"done"}), "done")
    by_month = groupby(reversed(gravest), lambda day: day.replace(day=1))
    return [(month, {day.day: gravest[day] for day in days}) for month, days in by_month]


def _headlines(everything: Watch, attention: Sequence[Item]) -> Iterator[Headline]:
    to_act = sum(item.level == ACT for item in attention)
    yield Headline("To act on", str(to_act), remark="failed or overdue")
    yield Headline("To check", str(len(attention) - to_act), remark="stale, late, short of gap or slack")
    settled = [day for day, steps in everything.days.items() if steps["settlement"].state == "done"]
    yield Headline("Latest settled day", str(max(settled, default="none")), remark=f"{len(settled):,} settled in all")
    for owed in everything.next_gates()[:1]:
        yield Headline("Next gate", owed.gate.label, remark=f"due in {_span(owed.due - everything.now)}")


def _paging(known: Sequence[date], up_to: int) -> Iterator[Link]:
    """`up_to` of the days are in the grid or before it."""
    if up_to > _SHOWN_DAYS:
        yield Link("← Earlier", f"?to={known[up_to - _SHOWN_DAYS - 1]}#days", "prev")
    if up_to < len(known):
        yield Link("Later →", f"?to={known[: up_to + _SHOWN_DAYS][-1]}#days", "next")
        yield Link("Latest", "./#days")


def _span(time: timedelta) -> str:
    hours, minutes = divmod(max(time // timedelta(minutes=1), 0), 60)
    return f"{hours // 24} days" if hours >= 48 else f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _log(record: Record | None) -> str | None:
    """The address of the task's log in Airflow's UI. A record that names only its run leads to that."""
    if record is None or record.airflow_run is None:
        return None
    if record.airflow_dag is None or record.airflow_task is None:
        return f"../dag_runs?{urlencode({'run_id_pattern': record.airflow_run})}"
    parts = (quote(part, safe="") for part in (record.airflow_dag, record.airflow_run, record.airflow_task))
    return "../dags/{}/runs/{}/tasks/{}".format(*parts)
