"""An entity's runs: the start-ups, shut-downs, times and activations of constraint 10, and the transitions of 15."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.entities import THERMAL_STATES, Unit
from zygos_models.initial import running_unit
from zygos_models.isp.audit.row import Row
from zygos_models.market import Participant

_STARTING = ("sync", "soak")


def run_breaches(participant: Participant, rows: list[Row], period_h: float) -> list[Breach]:
    return _Runs(participant, rows, period_h).breaches


def _same(rows: Sequence[Row], expected_mw: Sequence[float]) -> bool:
    return len(rows) == len(expected_mw) and all(
        abs(row.mw - mw) <= TOLERANCE for row, mw in zip(rows, expected_mw, strict=True)
    )


class _Runs:
    """Times are in hours from the start of the horizon."""

    def __init__(self, participant: Participant, rows: list[Row], period_h: float) -> None:
        self._participant, self._rows, self._h = participant, rows, period_h
        self.breaches: list[Breach] = []
        self._left = {name: -state.hours_in_state for name, state in participant.initial.items()}
        self._zero_since = max(self._left.values())
        runs = self._split()
        carried, carry = running_unit(participant.entity, participant.initial, period_h)
        if carried and any(
            mw > high for mw, high in zip(carry.profile_mw, participant.available_mw[carried.name], strict=False)
        ):
            carried, self._zero_since = None, 0.0  # An outage has ended it.
        activations = len(runs)
        if carried:
            continues = (
                bool(runs) and runs[0][0].t == 0 and (runs[0][0].phase not in _STARTING or carry.phase == "start_up")
            )
            self._carried_run(carried, carry.phase, carry.profile_mw, runs.pop(0) if continues else [])
        for run in runs:
            self._new_run(run)
        if participant.earlier_activations is not None:
            activations = participant.earlier_activations + len(runs) if runs else 0
        for unit in participant.entity.units:
            if unit.max_activations is not None and activations > unit.max_activations:
                self._add(None, f"it has {activations} activations, the maximum is {unit.max_activations}")

    def _add(self, t: int | None, cause: str, number: str = "10") -> None:
        self.breaches.append(Breach(number, self._participant.name, t, cause))

    def _periods(self, hours: float) -> int:
        return math.ceil(hours / self._h - 1e-9)

    def _split(self) -> list[list[Row]]:
        runs: list[list[Row]] = []
        for before, row in pairwise([None, *self._rows]):
            if row is None or not row.running:
                continue
            if before is None or not before.running or (row.phase == "sync" and before.phase != "sync"):
                runs.append([])
            runs[-1].append(row)
        return runs

    def _carried_run(self, unit: Unit, phase: str, profile_mw: tuple[float, ...], run: list[Row]) -> None:
        head = run if phase == "shut_down" else [row for row in run if row.phase in _STARTING]
        if not _same(head, profile_mw[: len(self._rows)]):
            self._add(0, f"it does not continue from its initial phase, {phase}")
        if phase == "shut_down":
            self._zero_since = self._left[unit.name] = len(run) * self._h
        else:
            self._follow(unit, self._left[unit.name], run, len(head), carried=True)

    def _new_run(self, run: list[Row]) -> None:
        unit, first = run[0].unit, run[0].t
        assert unit is not None
        off_h = first * self._h - self._zero_since
        if off_h < unit.min_down_h - 1e-9:
            self._add(first, f"it starts after {off_h:g} h off, the minimum is {unit.min_down_h:g}")
        state, head = unit.thermal_state(off_h), [row for row in run if row.phase in _STARTING]
        start = unit.start(state)
        # A period of half an hour takes the soak step that ends it.
        soak_mw = [
            mw for i, mw in enumerate(start.soak_mw, 1) if (len(start.soak_mw) - i) % max(round(self._h * 4), 1) == 0
        ]
        if not _same(head, [0.0] * self._periods(start.sync_h) + soak_mw) or run[: len(head)] != head:
            self._add(first, f"it does not follow its {state} start-up")
        self._follow(unit, first * self._h, run, len(head), carried=False)

    def _follow(self, unit: Unit, began: float, run: list[Row], head: int, *, carried: bool) -> None:
        first_unit, entered, in_transition = unit, began, set()
        for row in run[head:]:
            if row.unit is not None and row.unit is not unit:
                if not self._participant.entity.dual_fuel:
                    in_transition |= self._transition(unit, entered, row)
                    self._left[unit.name] = entered = row.t * self._h
                unit = row.unit
        if (labelled := {row.t for row in run if row.phase == "transition"}) != in_transition:
            self._add(
                min(labelled ^ in_transition), "its transition periods are not those of a change of configuration", "15"
            )
        ends = run[-1].t + 1 if run else 0
        tail = [row for row in run if row.phase == "desync"]
        low_mw, high_mw = self._participant.available_min_mw[unit.name], self._participant.available_mw[unit.name]
        tripped = carried and not tail and ends < len(self._rows) and high_mw[ends] < max(low_mw[ends], 0.1)
        if (tail or ends < len(self._rows)) and not tripped:
            # A dual-fuel run has the minimum up time of the fuel that it began on.
            self._stop(unit, first_unit if self._participant.entity.dual_fuel else unit, entered, run, tail)
        longest_h = min(each.max_up_h for each in self._participant.entity.units)
        overdue = carried and (
            ends <= max(self._periods(unit.desync_h), 1) or (ends - 1) * self._h - began < unit.min_up_h
        )
        if ends * self._h - began > longest_h + 1e-6 and not overdue:
            self._add(ends - 1, f"it runs for {ends * self._h - began:g} h, the maximum is {longest_h:g}")
        self._zero_since = ends * self._h
        self._left[unit.name] = (ends - sum(row.mw < unit.pmin_mw - TOLERANCE for row in tail)) * self._h

    def _stop(self, unit: Unit, governing: Unit, entered: float, run: list[Row], tail: list[Row]) -> None:
        steps, ends = self._periods(unit.desync_h), run[-1].t + 1 if run else 0
        descent_mw = [unit.pmin_mw * (steps - i) / steps for i in range(steps)]
        # The first step, at Pmin, may have been the last period before the horizon.
        was_at_pmin = 0 < self._participant.initial[unit.name].output_mw <= unit.pmin_mw + 0.06
        if was_at_pmin and ends == len(tail) and all(row.mw < unit.pmin_mw - TOLERANCE for row in tail):
            descent_mw = descent_mw[1:]
        first = ends - len(tail)
        if not _same(tail, descent_mw[: len(self._rows) - first]) or run[len(run) - len(tail) :] != tail:
            self._add(first, "it does not follow its shut-down")
        up_h = (first + len(descent_mw)) * self._h - entered
        if up_h < governing.min_up_h - 1e-9:
            self._add(first, f"it stops after {up_h:g} h, the minimum is {governing.min_up_h:g}")

    def _transition(self, old: Unit, entered: float, row: Row) -> set[int]:
        """Returns the periods that the transition takes up."""
        participant, new = self._participant, row.unit
        assert new is not None
        move = next((m for m in participant.entity.transitions if (m.source, m.target) == (old.name, new.name)), None)
        if move is None or row.t == 0:
            self._add(row.t, f"it cannot go from {old.name} to {new.name}", "15")
            return set()
        if row.t * self._h - entered < old.min_up_h - 1e-9:
            self._add(row.t, f"it leaves {old.name} before its minimum up time", "15")
        up = new.pmax_mw > old.pmax_mw
        held_mw = (participant.available_mw if up else participant.available_min_mw)[old.name]
        arrival_mw = (participant.available_min_mw if up else participant.available_mw)[new.name][row.t]
        apart = arrival_mw > held_mw[row.t - 1] if up else arrival_mw < held_mw[row.t - 1]
        for periods in self._possible_lengths(move.hours, new, row.t + apart):
            expected_mw = [held_mw[t] if t < row.t else arrival_mw for t in periods]
            shown = self._rows[periods.start : periods.stop]
            if _same(shown, expected_mw) and all(
                r.phase == "transition" and (r.unit is old or r is row) for r in shown
            ):
                return set(periods)
        self._add(row.t, f"it does not follow its transition from {old.name} to {new.name}", "15")
        return set()

    def _possible_lengths(self, hours: Mapping[str, float], new: Unit, stop: int) -> list[range]:
        """Longest first: each thermal state's, if the target is in that state and rested when it would begin."""
        found = []
        for state in THERMAL_STATES:
            begins = stop - max(self._periods(hours[state]), 1)
            off_h = begins * self._h - self._left[new.name]
            if begins >= 0 and off_h >= new.min_down_h - 1e-9 and new.thermal_state(off_h) == state:
                found.append(range(begins, stop))
        return sorted(found, key=len, reverse=True)
