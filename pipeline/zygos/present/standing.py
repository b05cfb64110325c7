"""Where each step of each day stands. `zygos status`, the overview, the metrics and the runs' notes all say this."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from psycopg2.extensions import cursor as Cursor

from zygos.present.labels import label, words
from zygos.present.provisional import SERIES, why_provisional
from zygos.present.steps import solver_outcome
from zygos.steps.day import DAILY_STEPS, MONTHLY_STEPS, PROVIDER_STEPS, WEEKLY_STEPS
from zygos.steps.records import Record, fresh, is_own_books, why_outdated
from zygos.store import standing as stored
from zygos.store.database import connect
from zygos.store.gates import Owed
from zygos_models import calendar

MARKS = ("late", "short_of_gap", "slack")
"""What can be wrong with a step whatever its state."""


@dataclass(frozen=True)
class StepStanding:
    """One step of one day."""

    day: date
    step: str
    state: str
    """`done`, `stale`, `failed`, `rejected`, `running`, `waiting`, `staged` or `not_run`."""
    detail: str
    record: Record | None
    """Of its stored result."""
    attempt: Record | None
    """Of its latest run, which may have stored nothing."""
    marks: dict[str, str] = field(default_factory=dict)
    """A sentence for each of the `MARKS` that it has."""


Days = dict[date, dict[str, StepStanding]]
"""By day and step, both in order."""


def standings(cursor: Cursor, days: Collection[date], late: Iterable[Owed] = ()) -> Days:
    """Those days' steps. `late` are the gates whose deadline passed without their result."""
    records: dict[date, list[Record]] = {day: [] for day in sorted(days)}
    for record in stored.brief_records(cursor, days):
        records[record.day].append(record)
    caveats = _caveats(cursor, [r for own in records.values() for r in own if r.state == "current"])
    lateness: dict[date, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for owed in late:
        lateness[owed.day][owed.gate.step].append(how_late(owed))
    return {day: {each.step: each for each in _day(day, own, caveats, lateness[day])} for day, own in records.items()}


def _day(
    day: date, records: Sequence[Record], caveats: dict[int, dict[str, str]], lateness: dict[str, list[str]]
) -> Iterator[StepStanding]:
    current, latest = {r.step: r for r in records if r.state == "current"}, {r.step: r for r in records}
    daily = PROVIDER_STEPS if is_own_books(latest) else DAILY_STEPS
    for step in (*daily, *(step for step in WEEKLY_STEPS | MONTHLY_STEPS if step in latest or step in lateness)):
        record, attempt = current.get(step), latest.get(step)
        marks = {"late": "; ".join(lateness[step])} if step in lateness else {}
        marks |= caveats.get(record.id, {}) if record else {}
        yield StepStanding(day, step, *_state(record, attempt, current), record, attempt, marks)


def _state(record: Record | None, attempt: Record | None, current: dict[str, Record]) -> tuple[str, str]:
    if attempt and attempt.state in ("running", "waiting", "failed", "rejected"):
        kept = "; its earlier result is kept" * bool(record and attempt.error)
        return attempt.state, " ".join((attempt.error or "").split()) + kept
    if record is None:
        return "staged" if attempt and attempt.state == "staged" else "not_run", ""
    reason = why_outdated(record, current)
    return ("stale", reason) if reason else ("done", solver_outcome(record))


def _caveats(cursor: Cursor, current: Sequence[Record]) -> dict[int, dict[str, str]]:
    """By run record, a sentence on a solve that stopped short of its gap, and one on what gave way."""
    solved = [record for record in current if record.step in DAILY_STEPS and DAILY_STEPS[record.step].solves]
    run_ids = [record.id for record in solved]
    found: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for run in stored.short_isp_runs(cursor, run_ids):
        found[run.run_id]["short_of_gap"].append(
            f"{label(run.isp_run)} stopped at its limit, at a gap of {run.gap:.2%}"
        )
    for record in solved:
        if record.step != "isp" and record.solver_status not in (None, "optimal"):
            found[record.id]["short_of_gap"].append(f"it stopped at its limit, at a gap of {record.gap:.2%}")
    for slack in stored.slacks(cursor, run_ids):
        periods = f"{slack.periods} period{'s' * (slack.periods > 1)}"
        found[slack.run_id]["slack"].append(f"slack on {words(slack.kind)} in {periods}")
    return {run_id: {mark: "; ".join(parts) for mark, parts in marks.items()} for run_id, marks in found.items()}


def caveats_of(database_url: str, day: date, step: str) -> str:
    """What sets the step's stored result apart from a clean one, if anything does."""
    with connect(database_url) as connection, connection, connection.cursor() as cursor:
        return "; ".join(standings(cursor, [day])[day][step].marks.values())


def how_late(owed: Owed) -> str:
    """A late gate in words."""
    outcome = f"came at {market_clock(owed.met)}" if owed.met else "has not come"
    return f"{owed.gate.label}, due at {market_clock(owed.due)}, {outcome}"


def market_clock(instant: datetime) -> str:
    """To the minute, in CET or CEST."""
    return f"{instant.astimezone(calendar.MARKET_ZONE):%Y-%m-%d %H:%M %Z}"


def awaited(cursor: Cursor, days: Days, today: date | None = None) -> dict[date, str]:
    """For each of those days that is provisional, what it awaits."""
    current = {
        day: fresh({step: each.record for step, each in steps.items() if each.record}) for day, steps in days.items()
    }
    day_of_run = {record.id: day for day, records in current.items() for record in records.values()}
    rows = stored.system_rows(cursor, day_of_run, SERIES)
    by_day = dict(iter(rows.groupby(rows["run_id"].map(day_of_run))))
    reasons = {
        day: why_provisional(by_day.get(day, rows[:0]), records["ingest"], today)
        for day, records in current.items()
        if "ingest" in records
    }
    return {day: "; ".join(own) for day, own in reasons.items() if own}
