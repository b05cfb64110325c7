"""Which moves a plant can combine: state changes, minimum and maximum times, thermal states and activations.

These are the commitment constraints of article 59 §4c(x), with the times as annex 1 of RAAEY decision E-180/2025
defines them. Minimum times are written as cliques over the moves (Rajan and Takriti's inequalities, extended to
profiles of different lengths), which keeps the LP relaxation close to the integer optimum.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

import pyomo.environ as pyo

from zygos_models.commitment.carried import carried_moves, carried_pins, trips
from zygos_models.commitment.leeway import Leeway
from zygos_models.commitment.moves import Move, Pin, list_moves
from zygos_models.commitment.plant import Plant
from zygos_models.solver import Expr, require, total

_ByUnitAndPeriod = dict[tuple[str, int], list[Move]]


class Commitment:
    """The binary decisions of one plant, on its Pyomo block: `on[unit, t]`, and `made[move]` for each possible move."""

    def __init__(self, block: pyo.Block, plant: Plant, leeway: Leeway) -> None:
        self.block = block
        self.plant = plant
        self.leeway = leeway
        self.trips = trips(plant)
        self.moves = [*carried_moves(plant), *list_moves(plant), *self.trips]
        self.starts = [move for move in self.moves if move.source is None]
        self.stops = [move for move in self.moves if move.target is None]
        self.on = block.on = pyo.Var(list(plant.modes), range(plant.periods), domain=pyo.Binary, initialize=0)
        block.made = pyo.Var(range(len(self.moves)), domain=pyo.Binary, initialize=0)
        self.made: dict[Move, Expr] = dict(zip(self.moves, block.made.values(), strict=True))
        self.entries: _ByUnitAndPeriod = defaultdict(list)
        """The moves that make a period the unit's first committed one."""
        self.exits: _ByUnitAndPeriod = defaultdict(list)
        """The moves that make a period the first in which the unit is no longer committed."""
        self.leaving: _ByUnitAndPeriod = defaultdict(list)
        """The transitions away from the unit that hold it in a period."""
        self.pins: list[list[tuple[Pin, Expr]]] = [[] for _ in range(plant.periods)]
        """Per period, each output that a move would fix, with the binary of that move."""
        self._index_moves()
        self.plain = (
            not any(self.pins) and not plant.participant.allowance and not any(move.forced for move in self.moves)
        )
        """Whether no move has a profile or is forced, and nothing gives way."""

        state_changes(self)
        one_configuration(self)
        minimum_up_time(self)
        up_time_before_transitions(self)
        time_off_before_starts(self)
        time_off_before_transitions(self)
        maximum_up_time(self)
        maximum_activations(self)

    def count(self, moves: Iterable[Move]) -> Expr:
        """How many of these moves are made."""
        return total(self.made[move] for move in moves)

    def committed(self, t: int) -> Expr:
        """1 if any unit of the plant is committed."""
        return total(self.on[name, t] for name in self.plant.modes)

    def held(self, name: str, t: int) -> list[tuple[Pin, Expr]]:
        """The moves that would fix a committed unit's output."""
        return [(pin, made) for pin, made in self.pins[t] if pin.committed and pin.mode == name]

    def in_up_time(self, name: str, t: int) -> Expr:
        """1 if a period after the unit's entry is its up time: a descent is, the hold of a transition away is not."""
        pins = [(pin, made) for pin, made in self.pins[t] if pin.mode == name]
        descending = total(made for pin, made in pins if pin.phase == "desync" and not pin.committed)
        return self.on[name, t] + descending - self.count(self.leaving[name, t])

    def trips_since(self, entry: Move, t: int) -> tuple[Move, ...]:
        """The trips up to period `t` that would release an entry from its minimum up time."""
        return tuple(trip for trip in self.trips if entry.t < trip.t <= t)

    def _index_moves(self) -> None:
        for move, made in self.made.items():
            if move.forced:
                made.setlb(1)
            if move.trip:
                self.leeway.slacks[move.trip].append((move.t, made))
            if move.target is not None:
                self.entries[move.target, move.t].append(move)
            if move.source is not None:
                self.exits[move.source, move.t].append(move)
            for pin in move.pins:
                self.pins[pin.t].append((pin, made))
                if pin.phase == "transition" and pin.mode == move.source:
                    self.leaving[pin.mode, pin.t].append(move)
        for pin in carried_pins(self.plant):
            self.pins[pin.t].append((pin, 1))


def state_changes(commitment: Commitment) -> None:
    """Article 59 §4c(x), commitment logic: only a move changes whether a unit is committed.

    on[u, t] = on[u, t - 1] + entries[u, t] - exits[u, t]
    """
    rows = commitment.block.state_change = pyo.ConstraintList()
    for name, mode in commitment.plant.modes.items():
        before: Expr = int(mode is commitment.plant.initially_on)
        for t in range(commitment.plant.periods):
            change = commitment.count(commitment.entries[name, t]) - commitment.count(commitment.exits[name, t])
            rows.add(commitment.on[name, t] == before + change)
            before = commitment.on[name, t]


def one_configuration(commitment: Commitment) -> None:
    """Article 59 §4c(xiv) and (xv): one fuel, or one configuration, a period.

    sum over u of on[u, t] <= 1
    """
    rows = commitment.block.one_configuration = pyo.ConstraintList()
    if len(commitment.plant.modes) > 1:
        for t in range(commitment.plant.periods):
            rows.add(commitment.committed(t) <= 1)


def minimum_up_time(commitment: Commitment) -> None:
    """Article 59 §4c(x): up time runs from the first period of the start or transition, to the last one above zero.

        (entries so recent that no stop could be due by t) <= on[u, t]
        entry + (exits at t that would end its run too soon) <= 1

    A run from before the horizon needs no row, as its early exits are never listed.
    """
    rows = commitment.block.min_up_time = pyo.ConstraintList()
    plant = commitment.plant
    keeps_on: _ByUnitAndPeriod = defaultdict(list)
    for entry in commitment.moves:
        if entry.target is None or entry.fuel_switch:
            continue
        mode = plant.modes[entry.target]
        machine = plant.same_machine(mode)
        served = entry.begins + mode.min_up
        stoppable = max(served - max(same.tail for same in machine), entry.t + 1)
        for t in range(entry.t, min(stoppable, plant.periods)):
            keeps_on[machine[0].name, t].append(entry)
        # Only a stop with the longest descent can come that early. A transition has no descent at all.
        for t in range(stoppable, min(served, plant.periods)):
            exits = [leave for same in machine for leave in commitment.exits[same.name, t] if not leave.fuel_switch]
            if early := [leave for leave in exits if leave.source_off_from < served]:
                tripped = commitment.count(commitment.trips_since(entry, t))
                rows.add(commitment.made[entry] + commitment.count(early) <= 1 + tripped)
    for (name, t), entries in keeps_on.items():
        on = total(commitment.on[same.name, t] for same in plant.same_machine(plant.modes[name]))
        _serve(commitment, entries, t, on)
    _leave_only_what_runs(commitment, keeps_on)


def up_time_before_transitions(commitment: Commitment) -> None:
    """Annex 1, definition 13(3): a configuration has served its minimum up time when a transition from it begins.

    (entries whose minimum up time still runs in t) <= in_up_time[u, t]
    """
    owed: _ByUnitAndPeriod = defaultdict(list)
    for entry in commitment.moves:
        if entry.target is not None:
            for t in range(entry.t, entry.begins + commitment.plant.modes[entry.target].min_up):
                if commitment.leaving.get((entry.target, t)):
                    owed[entry.target, t].append(entry)
    for (name, t), entries in owed.items():
        _serve(commitment, entries, t, commitment.in_up_time(name, t))


def _serve(commitment: Commitment, entries: list[Move], t: int, running: Expr) -> None:
    """entries <= running + (trips since). Entries on either side of a possible trip get rows of their own."""
    by_trips: dict[tuple[Move, ...], list[Move]] = defaultdict(list)
    for entry in entries:
        by_trips[commitment.trips_since(entry, t)].append(entry)
    for releasing, released in by_trips.items():
        commitment.block.min_up_time.add(commitment.count(released) <= running + commitment.count(releasing))


def _leave_only_what_runs(commitment: Commitment, keeps_on: _ByUnitAndPeriod) -> None:
    """exits[u, t] <= on[u, t - 1]. The minimum up time implies it wherever u can be entered, fuel switches apart."""
    for (name, t), exits in list(commitment.exits.items()):
        if exits and ((name, t) not in keeps_on or commitment.plant.participant.entity.dual_fuel):
            commitment.block.state_change.add(commitment.count(exits) <= (commitment.on[name, t - 1] if t else 1))


def time_off_before_starts(commitment: Commitment) -> None:
    """Article 59 §4c(x): a start needs its minimum down time, and the off time of its own thermal state.

    running[t] + (starts that need the plant at zero in t) <= 1
    start <= (stops that leave it the off time of its thermal state)
    """
    rows = commitment.block.min_down_time = pyo.ConstraintList()
    commitment.block.thermal_state = pyo.ConstraintList()
    keeps_off: dict[int, list[Move]] = defaultdict(list)
    for start in commitment.starts:
        for t in range(max(start.begins - start.off_periods.at_least, 0), min(start.t, commitment.plant.periods)):
            keeps_off[t].append(start)
        cannot_have_cooled = commitment.plant.initially_on is not None and start.begins < start.off_periods.below
        if not (start.forced or start.follows_initial or cannot_have_cooled):
            _thermal_state(commitment, start, commitment.stops)
    for t, starts in keeps_off.items():
        descending = total(made for pin, made in commitment.pins[t] if pin.phase == "desync" and not pin.committed)
        rows.add(commitment.committed(t) + descending + commitment.count(starts) <= 1)


def time_off_before_transitions(commitment: Commitment) -> None:
    """Article 59 §4c(xv): the same for a transition's target, whose off time is its own (annex 1, definition 12).

    in_up_time[target, t] + (transitions that need the target off in t) <= 1
    transition <= (exits from the target that leave it the off time of its thermal state)
    """
    keeps_off: _ByUnitAndPeriod = defaultdict(list)
    for move in commitment.moves:
        if move.source is None or move.target is None or move.fuel_switch:
            continue
        for t in range(max(move.begins - move.off_periods.at_least, 0), move.t):
            keeps_off[move.target, t].append(move)
        if not move.follows_initial:
            _thermal_state(commitment, move, [left for left in commitment.moves if left.source == move.target])
    for (name, t), moves in keeps_off.items():
        commitment.block.min_down_time.add(commitment.in_up_time(name, t) + commitment.count(moves) <= 1)


def _thermal_state(commitment: Commitment, move: Move, exits: list[Move]) -> None:
    """`move` needs one of the `exits` to lie the right time before it."""
    needed = move.off_periods
    fitting = [left for left in exits if needed.at_least <= move.begins - left.source_off_from < needed.below]
    commitment.block.thermal_state.add(commitment.made[move] <= commitment.count(fitting))


def maximum_up_time(commitment: Commitment) -> None:
    """Article 59 §4c(x): the maximum up time per activation.

    start <= (later stops that reach zero by its deadline)
    """
    rows = commitment.block.max_up_time = pyo.ConstraintList()
    plant = commitment.plant
    longest = min(mode.unit.max_up_h for mode in plant.modes.values()) / plant.rules.period_h
    if math.isinf(longest):
        return
    for start in commitment.starts:
        if not start.forced and (deadline := start.begins + longest + 1e-6) < plant.periods:
            in_time = [stop for stop in commitment.stops if stop.t > start.t and stop.first_zero <= deadline]
            require(rows, commitment.made[start] <= commitment.count(in_time))
    if plant.running is not None and plant.carry.phase != "shut_down":
        _end_the_carried_run(commitment, longest - plant.running.initial_hours / plant.rules.period_h + 1e-6)
    if commitment.leeway.allows("max_up_time"):
        return
    # Implied for whole decisions, but far tighter for fractions: to be on, it must have started lately.
    carried_until = 0 if plant.initially_on is None else math.ceil(longest) + 1
    for t in range(carried_until, plant.periods):
        recent = [start for start in commitment.starts if start.t <= t < start.begins + longest]
        rows.add(commitment.committed(t) <= commitment.count(recent))


def _end_the_carried_run(commitment: Commitment, deadline: float) -> None:
    """The run from before the horizon is at zero by its deadline, or else each period beyond it is a concession.

    (stops that reach zero by t) + overrun[t] >= 1
    """
    plant, leeway = commitment.plant, commitment.leeway
    if not plant.rules.physical:  # The repair stops an overdue run as soon as it can.
        deadline = max(deadline, min((stop.first_zero for stop in commitment.stops), default=0))
    overdue = range(math.floor(max(deadline, 0)), plant.periods)
    for t in overdue if leeway.allows("max_up_time") else overdue[:1]:
        ended = commitment.count(stop for stop in commitment.stops if stop.first_zero <= t)
        require(commitment.block.max_up_time, ended + leeway.slack("max_up_time", t) >= 1)


def maximum_activations(commitment: Commitment) -> None:
    """Article 59 §4c(x): every run with a period in the day is an activation (annex 1, definition 2).

    (a run carried into the day) + starts <= max_activations
    """
    rows = commitment.block.max_activations = pyo.ConstraintList()
    plant = commitment.plant
    limits = [mode.unit.max_activations for mode in plant.modes.values() if mode.unit.max_activations is not None]
    if not limits:
        return
    earlier = plant.participant.earlier_activations
    if earlier is None and plant.rules.physical and min(limits) == 0:
        earlier = 0  # A run that is carried into the day is no decision of that day's.
    if earlier is not None:
        further = commitment.count(start for start in commitment.starts if not start.forced)
        require(rows, further <= max(min(limits) - earlier, 0))
        return
    carried: Expr = int(bool(carried_pins(plant)))
    if plant.initially_on is not None:
        carried = 1 - commitment.count(stop for stop in commitment.stops if stop.first_zero == 0)
    require(rows, carried + commitment.count(commitment.starts) <= min(limits))
