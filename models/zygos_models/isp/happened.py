"""What has become of a schedule by the time of a later run: what outages took, and what SCADA has shown since."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN, Outage, left_mw
from zygos_models.rtbm.case import Reading
from zygos_models.rtbm.settings import RAMP_MINUTES

_OWN_START = ("off", "sync")
"""From these phases on the schedule has a start-up of its own, and so no restart is needed."""


def as_happened(
    participant: Participant, rows: pd.DataFrame, outages: Sequence[Outage], seen: Sequence[Reading | None] = ()
) -> pd.DataFrame:
    """The day's first quarter-hour rows, as the entity could really follow them.

    `seen` has SCADA's reading at the end of each, where there is a good one.
    """
    if not outages and not any(seen):
        return rows
    machine, records = _Machine(participant), rows.to_dict("records")
    for row in records:
        reading = seen[row["t"]] if seen else None
        machine.follow(row, left_mw(outages, row["t"], PERIOD_MIN * len(records)), reading)
    return pd.DataFrame(records)


class _Machine:
    """Comes back from an outage as it does in real time: through a start-up, and then up its ramp."""

    def __init__(self, participant: Participant) -> None:
        self._participant, self._entity = participant, participant.entity
        self._mw = sum(state.output_mw for state in participant.initial.values())
        self._off_h = 0.0 if self._mw else min(state.hours_in_state for state in participant.initial.values())
        self._stored_mwh = participant.initial_stored_mwh if self._entity.storage else 0.0
        self._tripped = self._behind = False
        self._restart: list[tuple[str, float]] = []
        """The unit and the output of each step that is still to come."""

    def follow(self, row: dict[Any, Any], most_mw: float, reading: Reading | None) -> None:
        """Change one row to what happened. The outages leave `most_mw`."""
        mw = planned_mw = self._entity.sign * row["schedule_mw"]
        minimums_mw = self._participant.available_min_mw.get(row["configuration"])
        least_mw = 0.0 if minimums_mw is None else float(minimums_mw[row["t"]])
        disconnected = reading is not None and reading.online is False
        seen_mw = None if reading is None or disconnected else reading.output_mw
        if row["phase"] in _OWN_START:
            self._tripped, self._behind, self._restart = False, False, []
        if most_mw <= 0 or most_mw < least_mw:
            mw = self._trip(row)
        elif seen_mw is not None and row["phase"] == "on" and (seen_mw >= least_mw or not least_mw):
            self._tripped, self._restart = False, []
            mw = max(seen_mw, self._participant.lowest_mw(row["t"]))
            mw = min(mw, self._entity.unit(row["configuration"]).pmax_mw)
        elif planned_mw > 0 and not self._restart and _off_line(reading):
            mw = self._trip(row)
        elif self._behind and not (self._entity.storage or self._participant.fixed):
            mw = self._coming_back(row, planned_mw, least_mw, off_line=disconnected)
        mw = self._within_limits(row, min(mw, most_mw), most_mw, reading)
        self._behind = mw < planned_mw or self._tripped or bool(self._restart)
        self._mw, self._off_h = mw, 0.0 if mw else self._off_h + PERIOD_H
        row["schedule_mw"] = self._entity.sign * mw + 0.0

    def _trip(self, row: dict[Any, Any]) -> float:
        self._tripped, self._restart = row["phase"] not in _OWN_START, []
        row["phase"] = "off"
        return 0.0

    def _coming_back(self, row: dict[Any, Any], planned_mw: float, least_mw: float, *, off_line: bool) -> float:
        """The next step of its restart, or as near to its schedule as a real-time run's ramp takes it."""
        if off_line or (self._tripped and row["phase"] == "desync"):
            return self._trip(row)
        unit = self._entity.unit(row["configuration"])
        if self._tripped:
            steps_mw = unit.start(unit.thermal_state(self._off_h)).output_mw(PERIOD_H)
            self._tripped, self._restart = False, [(unit.name, mw) for mw in steps_mw]
        if self._restart:
            row["configuration"], mw = self._restart.pop(0)
            row["phase"] = "soak" if mw else "sync"
            return mw
        if row["phase"] != "on":
            return planned_mw
        return min(planned_mw, max(self._mw + RAMP_MINUTES * unit.ramp_up_mw_per_min, least_mw))

    def _within_limits(self, row: dict[Any, Any], mw: float, most_mw: float, reading: Reading | None) -> float:
        """A derating also limits what is consumed, and a battery has its charge. The row gets the charge left."""
        storage = self._entity.storage
        if storage is None:
            return max(mw, -most_mw)
        fills_mw = storage.output_mw(storage.capacity_mwh - self._stored_mwh, PERIOD_H)
        derated_mw = -storage.charge_mw * most_mw / self._entity.pmax_mw if math.isfinite(most_mw) else -math.inf
        mw = max(min(mw, self._stored_mwh / PERIOD_H), fills_mw, derated_mw, -storage.charge_mw)
        self._stored_mwh += storage.change_mwh(mw, PERIOD_H)
        if reading is not None and reading.stored_mwh is not None:
            self._stored_mwh = storage.holds(reading.stored_mwh)
        row["stored_mwh"] = round(self._stored_mwh, 6) + 0.0
        return mw


def _off_line(reading: Reading | None) -> bool:
    """Without an on-line flag, no output from a unit that should be running says so."""
    return reading is not None and (
        reading.online is False or (reading.online is None and (reading.output_mw or 0) <= 0)
    )
