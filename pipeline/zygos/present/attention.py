"""What needs an operator, over the days that are being watched."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from psycopg2.extensions import cursor as Cursor

from zygos.present.standing import Days, StepStanding, standings
from zygos.store.gates import Owed, owed_gates
from zygos.store.records import close_interrupted
from zygos.store.standing import active_days
from zygos_models import calendar

WATCHED_FOR = timedelta(days=14)
"""A day is watched for this long after it, and after a step was last tried for it. So every alarm ends."""
ACT, CHECK = "act", "check"
KINDS = ((ACT, "failed"), (ACT, "late"), (CHECK, "stale"), (CHECK, "late"), (CHECK, "short_of_gap"), (CHECK, "slack"))
"""Each level and kind of item, the gravest first."""


@dataclass(frozen=True)
class Item:
    """One thing that needs attention."""

    level: str
    """`ACT` if a result is lacking, and `CHECK` if there is one that should be looked at."""
    kind: str
    standing: StepStanding
    text: str


@dataclass(frozen=True)
class Watch:
    """Some days at one moment, with all the gates that the timetable has owed."""

    now: datetime
    days: Days
    gates: Sequence[Owed]

    def attention(self) -> list[Item]:
        """The gravest first, and of those the latest day."""
        lacking = self._lacking()
        items = [item for steps in reversed(self.days.values()) for item in _items(steps.values(), lacking)]
        return sorted(items, key=lambda item: KINDS.index((item.level, item.kind)))

    def next_gates(self) -> list[Owed]:
        """Of each gate that is owed, the next deadline that has been neither met nor passed."""
        upcoming: dict[str, Owed] = {}
        for owed in self.gates:
            if owed.met is None and owed.due >= self.now:
                upcoming.setdefault(owed.gate.name, owed)
        return list(upcoming.values())

    def _lacking(self) -> set[tuple[date, str]]:
        """The days and steps with a missed gate that can still be made good.

        An ISP run cannot, once a later one has been published or its day has ended.
        """
        lacking = set()
        for owed in self.gates:
            if owed.met:
                lacking.discard((owed.day, owed.gate.step))
            elif owed.is_late(self.now) and (owed.gate.step != "isp" or self.now < calendar.day_end(owed.day)):
                lacking.add((owed.day, owed.gate.step))
        return lacking


def watched_days(cursor: Cursor, now: datetime) -> set[date]:
    """Those within `WATCHED_FOR`, up to tomorrow, and those for which a revised file is waiting."""
    tomorrow = calendar.day_of(now) + timedelta(days=1)
    recent = (tomorrow - timedelta(days=n) for n in range(WATCHED_FOR.days + 2))
    return {*recent, *active_days(cursor, now - WATCHED_FOR)}


def watch(cursor: Cursor, days: Collection[date] | None = None, now: datetime | None = None) -> Watch:
    """Those days, or by default the watched ones, as they stand `now`."""
    now = now or datetime.now(UTC)
    close_interrupted(cursor)
    gates = owed_gates(cursor, now)
    late = [owed for owed in gates if owed.is_late(now)]
    return Watch(now, standings(cursor, watched_days(cursor, now) if days is None else days, late), gates)


def _items(steps: Collection[StepStanding], lacking: Collection[tuple[date, str]]) -> Iterator[Item]:
    """Of one day. Its stale steps make one item, since one run mends them all."""
    if stale := next((each for each in steps if each.state == "stale"), None):
        yield Item(CHECK, "stale", stale, stale.detail)
    for each in steps:
        if each.state == "failed":
            yield Item(ACT, "failed", each, each.detail)
        for mark, text in each.marks.items():
            yield Item(ACT if mark == "late" and (each.day, each.step) in lacking else CHECK, mark, each, text)
