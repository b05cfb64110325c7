"""The state that a schedule has brought an entity to, from which a later run or the next day starts."""

from dataclasses import replace
from typing import Any

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.initial import InitialState, running_unit
from zygos_models.market import MarketDay, Participant

_PHASES = {"sync": "start_up", "soak": "start_up", "desync": "shut_down"}


class Progress:
    """Follows an entity through quarter-hour rows of an ISP schedule."""

    def __init__(self, participant: Participant, rows: pd.DataFrame) -> None:
        self._participant = participant
        unit, carry = running_unit(participant.entity, participant.initial, PERIOD_H)
        self._unit, self._phase = unit.name if unit else None, carry.phase
        self._thermal_state = participant.initial[unit.name].thermal_state if unit else None
        self._hours = {name: state.hours_in_state for name, state in participant.initial.items()}
        self._mw, self._stored_mwh = 0.0, None
        self.activations, self.energy_mwh = 0, 0.0
        for position, row in enumerate(rows.itertuples()):
            self._follow(row, first=position == 0)

    def _follow(self, row: Any, *, first: bool) -> None:
        entity = self._participant.entity
        self._mw = entity.sign * row.schedule_mw + 0.0
        unit = None
        if self._mw or row.phase == "sync":
            unit = row.configuration if row.configuration in self._hours else self._participant.scheduled_unit(0)
        phase = _PHASES.get(row.phase, "on") if unit else "off"
        starts = unit is not None and (self._unit is None or (phase == "start_up" and self._phase != "start_up"))
        if starts or unit != self._unit:
            run_h = self._hours[self._unit] if self._unit else 0.0
            if self._unit:
                self._hours[self._unit] = 0.0
            if unit:
                self._thermal_state = entity.unit(unit).thermal_state(min(self._hours.values()))
                self._hours[unit] = run_h if entity.dual_fuel and not starts else 0.0
        self.activations += starts or (first and unit is not None)
        if unit and not entity.unit(unit).alternative_fuel:
            self.energy_mwh += self._mw * PERIOD_H
        self._unit, self._phase = unit, phase
        self._stored_mwh = row.stored_mwh if entity.storage else None
        self._hours = {name: hours + PERIOD_H for name, hours in self._hours.items()}

    @property
    def states(self) -> dict[str, InitialState]:
        """By unit: the state after the last row."""
        thermal_state = self._thermal_state if self._phase == "start_up" else None
        return {
            name: InitialState(self._mw, hours, self._phase, thermal_state, self._stored_mwh)
            if name == self._unit
            else InitialState(0.0, hours, "off", stored_mwh=self._stored_mwh)
            for name, hours in self._hours.items()
        }


def rest_of_day(day: MarketDay, followed: pd.DataFrame, first: int) -> MarketDay:
    """The quarter-hours from index `first` on, starting from where the schedule `followed` has led by then."""
    if first == 0:
        return day
    by_entity = dict(iter(followed[followed["t"] < first].sort_values("t").groupby("entity")))
    participants = []
    for participant in day.participants:
        progress = Progress(participant, by_entity[participant.name])
        participants.append(
            replace(
                participant,
                initial=progress.states,
                max_mwh=max(
                    participant.max_mwh - progress.energy_mwh + 1e-4, 0.0
                ),  # Allowing for the table's rounding.
                earlier_activations=progress.activations,
                final_stored_mwh=participant.initial_stored_mwh - 1e-5 if participant.entity.storage else None,
            )
        )
    return replace(day, participants=tuple(participants)).resampled(first)
