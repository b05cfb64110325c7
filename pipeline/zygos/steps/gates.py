"""The timetable's gates: when each result's run starts, and by when the result is due.

The DAGs take their times from here, so this module imports no heavy library. The times are Zygos's own choice.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

_MARKET = ZoneInfo("Europe/Brussels")


@dataclass(frozen=True)
class Gate:
    """A result that the timetable owes for each day, or for each week under its Monday."""

    name: str
    label: str
    dag_id: str
    step: str
    at: str
    """When its run starts, on the market's clock."""
    days_ahead: int
    """How many days before its day that is."""
    allowed: timedelta
    """From the start to the deadline, on the same clock."""
    weekly: bool = False

    def opens(self, day: date) -> datetime:
        """When the run for that day starts."""
        return self._start(day).astimezone(UTC)

    def due(self, day: date) -> datetime:
        """After this, the result is late."""
        return (self._start(day) + self.allowed).astimezone(UTC)

    def _start(self, day: date) -> datetime:
        return datetime.combine(day - timedelta(days=self.days_ahead), time.fromisoformat(self.at), _MARKET)


_GATES = (
    # IPTO's own results of ISP1 appear at about 17:45. ISP2 and ISP3 are due when their first period begins.
    Gate("isp1", "ISP1", "zygos_day_ahead", "isp", "15:45", 1, timedelta(hours=2)),
    Gate("isp2", "ISP2", "zygos_day_ahead", "isp", "23:00", 1, timedelta(hours=1)),
    Gate("isp3", "ISP3", "zygos_intraday", "isp", "11:00", 0, timedelta(hours=1)),
    # IPTO publishes a day's last hour two mornings after it, so the catch-up of that day has until 14:30.
    Gate("settlement", "Settlement", "zygos_day_after", "settlement", "08:00", -1, timedelta(hours=30.5)),
    Gate("statements", "Statements", "zygos_weekly", "statements", "12:00", -7, timedelta(hours=6), weekly=True),
)
GATES = {gate.name: gate for gate in _GATES}
"""In the order in which a day passes them."""
