"""Which moves a plant can combine: state changes, minimum and maximum times, thermal states and activations.

Minimum times are written as cliques over the moves (Rajan and Takriti's inequalities, extended to profiles of
different lengths), which keeps the LP relaxation close to the integer optimum.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import chain

import pyomo.environ as pyo

from zygos_models.commitment.moves import Move, Pin, carried_descent, list_moves
from zygos_models.commitment.plant import Mode, Plant
from zygos_models.commitment.pricing import Caps
from zygos_models.solver import Expr, require, total

_Key = tuple[str, int]


class Commitment:
    """The binary decisions of one plant, on its Pyomo block."""

    def __init__(self, block: pyo.Block, plant: Plant) -> None:
        self.plant = plant
        self.moves = list_moves(plant)
        self.on = block.on = pyo.Var(list(plant.modes), range(plant.periods), domain=pyo.Binary, initialize=0)
        block.made = pyo.Var(range(len(self.moves)), domain=pyo.Binary, initialize=0)
        self.made: dict[Move, Expr] = dict(zip(self.moves, block.made.values(), strict=True))
        self.entries: dict[_Key, list[Move]] = defaultdict(list)
        self.exits: dict[_Key, list[Move]] = defaultdict(list)
        self.pins: list[list[tuple[Pin, Expr]]] = [[] for _ in range(plant.periods)]
        self._index_moves()
        self._plain = not any(self.pins) and not any(move.forced for move in self.moves)
        self._starts = [move for move in self.moves if move.source is None]
        self._stops = [move for move in self.moves if move.target is None]

        self._state_changes(block)
        self._minimum_up_time(block)
        self._time_off_before_starts(block)
        self._time_off_before_transitions(block)
        self._maximum_up_time(block)
        self._maximum_activations(block)

    def _index_moves(self) -> None:
        for move, made in self.made.items():
            if move.forced:
                made.setlb(1)
            if move.target is not None:
                self.entries[move.target, move.t].append(move)
            if move.source is not None:
                self.exits[move.source, move.t].append(move)
            for pin in move.pins:
                self.pins[pin.t].append((pin, made))
        for pin in carried_descent(self.plant):
            self.pins[pin.t].append((pin, 1))

    def held(self, name: str, t: int) -> list[tuple[Pin, Expr]]:
        """The moves that would fix a committed unit's output."""
        return [(pin, made) for pin, made in self.pins[t] if pin.committed and pin.mode == name]

    def caps(self, mode: Mode, t: int, stop_limit_mw: float | None = None) -> list[Caps]:
        """For a unit without profiles: how far above its minimum it can be soon after a start, or soon before a stop.

        With `stop_limit_mw`, that holds in its last period, and none in those before.
        """
        if self.held(mode.name, t) or len(self.plant.modes) > 1:
            return []
        low_mw, high_mw = mode.low_mw[t], mode.high_mw[t]
        # Within its minimum up time of a start or a stop, the unit is on, and has no other start or stop.
        reach = max(mode.min_up, 1) if self._plain else 1

        def group(
            moves: dict[_Key, list[Move]], periods: range, limit: Callable[[Move], float], ramp_mw: float
        ) -> list[Caps]:
            """By distance."""
            found: list[Caps] = []
            for steps, at in enumerate(periods):
                limits = [(limit(m) + steps * ramp_mw, self.made[m]) for m in moves.get((mode.name, at), ())]
                if not (capping := [(max(mw - low_mw, 0.0), made) for mw, made in limits if mw < high_mw]):
                    break
                found.append(capping)
            return found

        starts = group(self.entries, range(t, t - reach, -1), lambda m: m.enter_mw[1], mode.ramp_up_mw)
        ahead = range(t + 1, t + 1 + (reach if stop_limit_mw is None else 1))
        stops = group(self.exits, ahead, lambda m: stop_limit_mw or m.leave_mw[1], mode.ramp_down_mw)
        # One row can hold both, unless a run is short enough to have one of these starts and one of these stops.
        lasts = mode.min_up >= max(len(starts) + len(stops), 2)
        exclusive = lasts and not mode.descent_mw and not any(m.pins for m in self.entries[mode.name, t])
        return [list(chain(*each)) for each in ([starts + stops] if exclusive else (starts, stops)) if each]

    def _sum(self, moves: list[Move]) -> Expr:
        return total(self.made[move] for move in moves)

    def _state_changes(self, block: pyo.Block) -> None:
        block.state_change = pyo.ConstraintList()
        for name, mode in self.plant.modes.items():
            before: Expr = int(mode is self.plant.initially_on)
            for t in range(self.plant.periods):
                change = self._sum(self.entries[name, t]) - self._sum(self.exits[name, t])
                block.state_change.add(self.on[name, t] == before + change)
                before = self.on[name, t]
        block.one_configuration = pyo.ConstraintList()
        if len(self.plant.modes) > 1:
            for t in range(self.plant.periods):
                block.one_configuration.add(total(self.on[name, t] for name in self.plant.modes) <= 1)

    def _minimum_up_time(self, block: pyo.Block) -> None:
        """Up time runs from the first sync period to the last one above zero."""
        block.min_up_time = pyo.ConstraintList()
        periods = self.plant.periods
        trip = min((move.t for move in self._stops if move.forced), default=periods)
        keeps_on: dict[_Key, list[Move]] = defaultdict(list)
        for move in self.moves:
            if move.target is None or move.fuel_switch:
                continue
            mode = self.plant.modes[move.target]
            machine = self.plant.same_machine(mode)
            served = (move.t if move.source else move.begins) + mode.min_up
            stoppable = max(served - max(same.tail for same in machine), move.t + 1)
            for t in range(move.t, min(stoppable, trip if move.forced else periods)):
                keeps_on[machine[0].name, t].append(move)
            # Only a stop with the longest descent can come that early. A transition has no descent at all.
            for t in range(stoppable, min(served, trip if move.forced else periods)):
                exits = [leave for same in machine for leave in self.exits[same.name, t] if not leave.fuel_switch]
                if early := [leave for leave in exits if leave.target or leave.first_zero < served]:
                    block.min_up_time.add(self.made[move] + self._sum(early) <= 1)
        for (name, t), moves in keeps_on.items():
            on = total(self.on[same.name, t] for same in self.plant.same_machine(self.plant.modes[name]))
            block.min_up_time.add(self._sum(moves) <= on)
        # Only a running unit can be left. The rows above imply this wherever it can be entered, fuel switches apart.
        for (name, t), moves in list(self.exits.items()):
            if moves and ((name, t) not in keeps_on or self.plant.participant.entity.dual_fuel):
                block.state_change.add(self._sum(moves) <= (self.on[name, t - 1] if t else 1))

    def _time_off_before_starts(self, block: pyo.Block) -> None:
        """A start needs its minimum down time, and the off time of its own thermal state: no less and no more."""
        block.min_down_time = pyo.ConstraintList()
        block.thermal_state = pyo.ConstraintList()
        keeps_off: dict[int, list[Move]] = defaultdict(list)
        for start in self._starts:
            for t in range(max(start.begins - start.off_periods[0], 0), start.t):
                keeps_off[t].append(start)
            certain = self.plant.initially_on is not None and start.begins < start.off_periods[1]
            if not (start.forced or start.follows_initial or certain):
                self._needs_one_of(block, start, [(stop, stop.first_zero) for stop in self._stops])
        for t, starts in keeps_off.items():
            descending = total(made for pin, made in self.pins[t] if pin.phase == "desync" and not pin.committed)
            running = total(self.on[name, t] for name in self.plant.modes) + descending
            block.min_down_time.add(running + self._sum(starts) <= 1)

    def _time_off_before_transitions(self, block: pyo.Block) -> None:
        """The same for the target configuration, whose off time counts from its last committed period."""
        keeps_off: dict[_Key, list[Move]] = defaultdict(list)
        for move in self.moves:
            if move.source is None or move.target is None or move.fuel_switch:
                continue
            for t in range(max(move.begins - move.off_periods[0], 0), move.t):
                keeps_off[move.target, t].append(move)
            if not move.follows_initial:
                self._needs_one_of(block, move, [(left, left.t) for left in self.moves if left.source == move.target])
        for key, moves in keeps_off.items():
            block.min_down_time.add(self.on[key] + self._sum(moves) <= 1)

    def _needs_one_of(self, block: pyo.Block, move: Move, earlier: list[tuple[Move, int]]) -> None:
        at_least, below = move.off_periods
        fitting = [other for other, off_since in earlier if at_least <= move.begins - off_since < below]
        block.thermal_state.add(self.made[move] <= self._sum(fitting))

    def _maximum_up_time(self, block: pyo.Block) -> None:
        block.max_up_time = pyo.ConstraintList()
        plant = self.plant
        longest = min(mode.unit.max_up_h for mode in plant.modes.values()) / plant.rules.period_h
        if math.isinf(longest):
            return
        runs: list[tuple[Expr, int, float]] = [(self.made[start], start.t, start.begins) for start in self._starts]
        if plant.initially_on is not None:
            runs.append((1, -1, -plant.initially_on.initial_hours / plant.rules.period_h))
        for made, t, began in runs:
            deadline = began + longest + 1e-6
            if deadline >= plant.periods:
                continue
            later = [stop for stop in self._stops if stop.t > t]
            # A run that enters the horizon overdue stops as soon as it can.
            if t < 0 and later:
                deadline = max(deadline, min(stop.first_zero for stop in later))
            require(block.max_up_time, made <= self._sum([stop for stop in later if stop.first_zero <= deadline]))
        # Implied for whole decisions, but far tighter for fractions: to be on, it must have started lately.
        carried_until = 0 if plant.initially_on is None else math.ceil(longest) + 1
        for t in range(carried_until, plant.periods):
            recent = [start for start in self._starts if start.t <= t < start.begins + longest]
            block.max_up_time.add(total(self.on[name, t] for name in plant.modes) <= self._sum(recent))

    def _maximum_activations(self, block: pyo.Block) -> None:
        """Every run with a period in the day is an activation (decision E-180/2025, annex 1, definition 2)."""
        block.max_activations = pyo.ConstraintList()
        limits = [m.unit.max_activations for m in self.plant.modes.values() if m.unit.max_activations is not None]
        if not limits:
            return
        if (earlier := self.plant.participant.earlier_activations) is not None:
            further = self._sum([start for start in self._starts if not start.forced])
            require(block.max_activations, further <= max(min(limits) - earlier, 0))
            return
        carried: Expr = int(bool(carried_descent(self.plant)))
        if self.plant.initially_on is not None:
            carried = 1 - self._sum([stop for stop in self._stops if stop.first_zero == 0])
        require(block.max_activations, carried + self._sum(self._starts) <= min(limits))
