"""The state that a schedule has brought an entity to, from which a later run or the next day starts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from zygos_models.calendar import PERIOD_H
from zygos_models.initial import InitialState, running_unit
from zygos_models.isp.happened import as_happened
from zygos_models.market import MarketDay, Participant
from zygos_models.outages import Outage
from zygos_models.rtbm.case import Reading

_PHASES = {"sync": "start_up", "soak": "start_up", "desync": "shut_down"}


class Progress:
    """Follows an entity through quarter-hour rows of a schedule, of which `quarters` make one of its periods.

    Up time and off time are counted as annex 1 of E-180/2025 defines them (12 and 13).
    """

    def __init__(self, participant: Participant, rows: pd.DataFrame, quarters: int = 1) -> None:
        self._participant, self._quarters = participant, quarters
        unit, carry = running_unit(participant.entity, participant.initial, PERIOD_H)
        self._unit, self._phase = unit.name if unit else None, carry.phase
        self._thermal_state = participant.initial[unit.name].thermal_state if unit else None
        self._hours = {name: state.hours_in_state for name, state in participant.initial.items()}
        self._mw, self._stored_mwh = 0.0, None
        self._rows_in_unit = quarters
        self._held_h = 0.0
        """How long a transition has been holding the unit that it leaves."""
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
        changes = unit is not None and unit != self._unit and not starts
        if starts or unit != self._unit:
            self._restart_clocks(unit, starts=starts)
        self._rows_in_unit = 1 if changes else self._rows_in_unit + 1
        # A transition's period in its target is an arrival, and no hold.
        holds = row.phase == "transition" and self._rows_in_unit > self._quarters
        self._held_h = self._held_h + PERIOD_H if holds else 0.0
        self.activations += starts or (first and unit is not None)
        if unit and not entity.unit(unit).alternative_fuel:
            self.energy_mwh += max(self._mw, 0.0) * PERIOD_H
        self._unit, self._phase = unit, phase
        self._stored_mwh = row.stored_mwh if entity.storage else None
        self._hours = {name: hours + PERIOD_H for name, hours in self._hours.items()}

    def _restart_clocks(self, unit: str | None, *, starts: bool) -> None:
        """A transition switches both clocks when it begins. A change of fuel hands the up time on."""
        entity = self._participant.entity
        run_h = self._hours[self._unit] if self._unit else 0.0
        since_h = self._held_h if unit and not starts else 0.0
        if self._unit:
            self._hours[self._unit] = since_h
        if unit:
            self._thermal_state = entity.unit(unit).thermal_state(min(self._hours.values()))
            self._hours[unit] = run_h if entity.dual_fuel and not starts else since_h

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

    def states_before(self, later: pd.DataFrame) -> dict[str, InitialState]:
        """The same, with a transition that is under way. Only the `later` rows say where that leads."""
        after_hold = later[(later["phase"] != "transition") | (later["configuration"] != self._unit)]
        target = next(iter(after_hold["configuration"]), None)
        if not self._held_h or target == self._unit or target not in self._hours:
            return self.states
        thermal_state = self._participant.entity.unit(target).thermal_state(self._hours[target] - self._held_h)
        return self.states | {target: InitialState(0.0, self._held_h, "transition", thermal_state)}


def rest_of_day(
    day: MarketDay,
    followed: pd.DataFrame,
    first: int,
    outages: Sequence[Outage] = (),
    quarters: int = 1,
    seen: Mapping[str, Sequence[Reading | None]] | None = None,
) -> MarketDay:
    """The quarter-hours from index `first` on, starting from where the schedule `followed` has led by then.

    What the `outages` that are known by then took from that schedule has not happened. `seen` has, by entity,
    SCADA's reading at the end of each earlier quarter-hour, which says more than the schedule does.
    """
    if first == 0:
        return day
    by_entity = dict(iter(followed.sort_values("t").groupby("entity")))
    participants = []
    for participant in day.participants:
        rows, own = by_entity[participant.name], [outage for outage in outages if outage.entity == participant.name]
        readings = (seen or {}).get(participant.name, ())
        progress = Progress(participant, as_happened(participant, rows[rows["t"] < first], own, readings), quarters)
        metered_mwh = readings[-1].energy_mwh if readings and readings[-1] else None
        used_mwh = progress.energy_mwh if metered_mwh is None else metered_mwh
        participants.append(
            replace(
                participant,
                initial=progress.states_before(rows[rows["t"] >= first]),
                max_mwh=max(round(participant.max_mwh - used_mwh, 4), 0.0),  # The table is rounded too.
                earlier_activations=progress.activations,
            )
        )
    return replace(day, participants=tuple(participants)).resampled(first)
