"""Every start, stop and transition that a plant could make, each with the output that it fixes.

The profiles are those of RAAEY decision E-180/2025, sections 2.1.1, 2.1.4 and 2.1.5. A move that the initial state
or the availability rules out is never listed, so it costs the solver nothing.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, permutations
from typing import NamedTuple, TypeVar

from zygos_models.commitment.plant import Between, Mode, Plant
from zygos_models.entities import THERMAL_STATES, Transition, Unit, periods_in

_TOLERANCE = 1e-6
_AT_PMIN_MW = 0.05
T = TypeVar("T")


class OffPeriods(NamedTuple):
    """A range of off time, in periods."""

    at_least: int = 0
    below: float = math.inf


_NOTHING, _ANY_TIME = Between(), OffPeriods()


class Pin(NamedTuple):
    """Output that a move fixes in one period."""

    t: int
    mode: str
    phase: str
    mw: float
    committed: bool
    """Whether the unit counts as on. It does not while a profile holds it below its minimum."""


@dataclass(frozen=True, eq=False)
class Move:
    """A start, a stop, a transition or a change of fuel, in one period. A start has no source, a stop no target."""

    t: int
    """The first period committed in `target`, and no longer in `source`."""
    source: str | None
    target: str | None
    begins: int
    """The first period of synchronisation, of a transition's hold, or of a descent."""
    pins: tuple[Pin, ...] = ()
    leave_mw: Between = _NOTHING
    """The range of the source's output in the period before `t`."""
    enter_mw: Between = _NOTHING
    """The range of the target's output in `t`."""
    off_periods: OffPeriods = _ANY_TIME
    """How long the target must have been off at `begins`: its minimum down time, and its thermal state."""
    follows_initial: bool = False
    """Whether the off time before the horizon allows this move, with no stop in between."""
    first_zero: int = 0
    """For a stop, the first period at 0 MW."""
    cost_eur: float = 0.0
    forced: bool = False
    """It is under way when the horizon starts."""
    trip: str | None = None
    """For a stop that no declaration holds back, the kind of concession that it is."""
    fuel_switch: bool = False
    """The run goes on, on the other fuel."""

    @property
    def source_off_from(self) -> int:
        """Where the source's up time ends and its off time begins (annex 1, definitions 12 and 13).

        A shut-down is up time. A transition is up time of its target, and off time of its source, throughout.
        """
        return self.first_zero if self.target is None else self.begins


def list_moves(plant: Plant) -> list[Move]:
    """Every move that the plant's declarations, initial state and availability allow."""
    moves = []
    for mode in plant.modes.values():
        moves += [move for move in (*_starts(plant, mode), *_stops(plant, mode)) if _fits(plant, move)]
    for transition in plant.participant.entity.transitions:
        moves += [move for move in _transitions(plant, transition) if _fits(plant, move)]
    if plant.participant.entity.dual_fuel:
        moves += [move for move in _fuel_switches(plant) if _fits(plant, move)]
    return moves


def start_pins(mode: Mode, begins: int, profile: tuple[float, ...], committed_in: int) -> tuple[Pin, ...]:
    """A start-up's output, period by period."""
    steps = enumerate(profile, begins)
    return tuple(Pin(t, mode.name, "soak" if mw else "sync", mw, committed=t == committed_in) for t, mw in steps)


def _bands(unit: Unit, variant: Callable[[str], T]) -> Iterator[tuple[T, float, float]]:
    """Each range of off time in hours, with what it implies. Neighbouring states that agree are one band."""
    warm_h = min(unit.hot_to_warm_h, unit.hot_to_cold_h)
    edges = dict(
        zip(THERMAL_STATES, [(0, warm_h), (warm_h, unit.hot_to_cold_h), (unit.hot_to_cold_h, math.inf)], strict=True)
    )
    reachable = [state for state in THERMAL_STATES if edges[state][0] < edges[state][1]]
    for implied, group in groupby(reachable, variant):
        states = list(group)
        yield implied, edges[states[0]][0], edges[states[-1]][1]


def _off_periods(from_h: float, until_h: float, at_least: int, period_h: float) -> OffPeriods:
    until = periods_in(until_h, period_h) if math.isfinite(until_h) else math.inf
    return OffPeriods(max(periods_in(from_h, period_h), at_least), until)


def _within(off_h: float, from_h: float, until_h: float) -> bool:
    return off_h >= from_h - _TOLERANCE and (off_h < until_h - _TOLERANCE or math.isinf(until_h))


def _starts(plant: Plant, mode: Mode) -> Iterator[Move]:
    """Section 2.1.1: the sync time at 0 MW and then the soak steps, of each thermal state and ending in each period."""
    period_h, unit = plant.rules.period_h, mode.unit
    for start, from_h, until_h in _bands(unit, unit.start):
        profile = start.output_mw(period_h)
        lead = len(profile) - unit.soaks_to_pmin(start)
        # Without sync time, one period at zero still has to part two runs.
        rest = 0 if start.sync_h else 1
        off_periods = _off_periods(from_h, until_h, max(mode.min_down, rest), period_h)
        earliest = len(plant.carry.profile_mw) + (rest if plant.running else 0)
        # A start that ends tomorrow shows at least one soak step today.
        steps_beyond = lead - periods_in(start.sync_h, period_h) if _starts_at_midnight(plant, mode) else 0
        for t in range(lead + earliest, plant.periods + steps_beyond):
            begins = t - lead
            follows_initial = plant.initial_off_h is not None and _within(
                plant.initial_off_h + begins * period_h, max(from_h, unit.min_down_h), until_h
            )
            if not follows_initial and begins < off_periods.at_least:
                continue
            yield Move(
                t=t,
                source=None,
                target=mode.name,
                begins=begins,
                pins=start_pins(mode, begins, profile[: plant.periods - begins], committed_in=t),
                enter_mw=first_output_mw(mode, t, start.soak_mw[-1] if start.soak_mw else 0.0),
                off_periods=off_periods,
                follows_initial=follows_initial,
                cost_eur=unit.start_cost_eur + start.cost_eur,
            )


def _starts_at_midnight(plant: Plant, mode: Mode) -> bool:
    """Whether the market schedule ends the day part of the way up. Otherwise a start is complete within the day."""
    return plant.rules.balancing and 0 < plant.participant.schedule_mw[-1] < mode.unit.pmin_mw


def first_output_mw(mode: Mode, t: int, last_step_mw: float) -> Between:
    """The first committed period of a start: the last soak step if that is Pmin, or else within a ramp of that step."""
    unit, t = mode.unit, min(t, len(mode.low_mw) - 1)
    if last_step_mw and last_step_mw >= unit.pmin_mw - _TOLERANCE:
        return Between.exactly(unit.pmin_mw)
    if unit.start_limit_mw is not None:
        return mode.within(t, unit.start_limit_mw)
    highest_mw = max(mode.low_mw[t], last_step_mw + mode.ramp_up_mw)
    return Between(mode.within(t, max(mode.low_mw[t], mode.ramp_down_mw)).low, highest_mw)


def _stops(plant: Plant, mode: Mode) -> Iterator[Move]:
    """Section 2.1.5: the descent from Pmin, or for a unit without one a last step that is within its ramp."""
    pmin_mw, anywhere = mode.unit.pmin_mw, plant.any_output_mw(mode)
    for t in range(plant.periods):
        low = mode.low_mw[max(t - 1, 0)]
        if mode.descent_mw:
            leave = Between.exactly(pmin_mw)
        else:
            high = max(low, mode.ramp_down_mw) if mode.unit.stop_limit_mw is None else mode.unit.stop_limit_mw
            lowest = mode.within(max(t - 1, 0), max(low, mode.ramp_up_mw)).low
            leave = Between(lowest, high) if plant.rules.physical else anywhere
        if t == 0:
            tolerance_mw = _AT_PMIN_MW if mode.descent_mw else _TOLERANCE
            initial_mw = plant.initial_output_mw(mode)
            near_zero = min(leave.low, 0.0) - tolerance_mw <= initial_mw <= leave.high + tolerance_mw
            if mode is not plant.initially_on or not near_zero:
                continue
            leave = anywhere
        if _has_run_long_enough(plant, mode, t + mode.tail):
            steps = enumerate(mode.descent_mw, t - 1)
            pins = tuple(Pin(at, mode.name, "desync", mw, at < t) for at, mw in steps if 0 <= at < plant.periods)
            yield Move(t, mode.name, None, begins=t - bool(pins), pins=pins, leave_mw=leave, first_zero=t + mode.tail)


def _has_run_long_enough(plant: Plant, mode: Mode, until: int) -> bool:
    """Whether a run from before the horizon may end at `until`. `logic` deals with runs that start within it."""
    first = plant.initially_on
    if first is None or not any(first is same for same in plant.same_machine(mode)):
        return True
    return first.initial_hours + until * plant.rules.period_h >= first.unit.min_up_h - _TOLERANCE


def _fuel_switches(plant: Plant) -> Iterator[Move]:
    """Article 59 §6: between any two periods. `ramps` ties the output after the switch to that before."""
    for old, new in permutations(plant.modes.values()):
        leave = plant.any_output_mw(old)
        for t in range(int(old is not plant.initially_on), plant.periods):
            enter = Between(0.0, new.unit.pmax_mw)
            yield Move(t, old.name, new.name, begins=t, leave_mw=leave, enter_mw=enter, fuel_switch=True)


def _transitions(plant: Plant, transition: Transition) -> Iterator[Move]:
    """The transition of each of the target's thermal states, ending in each period."""
    period_h = plant.rules.period_h
    old, new = plant.modes[transition.source], plant.modes[transition.target]
    off_h = plant.initial_off_h if new is plant.running else new.initial_hours
    for hours, from_h, until_h in _bands(new.unit, transition.hours.__getitem__):
        length = max(periods_in(hours, period_h), 1)
        off_periods = _off_periods(from_h, until_h, new.min_down, period_h)
        rested_h = max(from_h, new.unit.min_down_h)
        for t in range(1, plant.periods):
            move = transition_at(plant, transition, t, length)
            if move is not None and move.begins >= 0 and _has_run_long_enough(plant, old, move.begins):
                follows_initial = off_h is not None and _within(off_h + move.begins * period_h, rested_h, until_h)
                yield replace(move, off_periods=off_periods, follows_initial=follows_initial)


def transition_at(plant: Plant, transition: Transition, t: int, length: int) -> Move | None:
    """Section 2.1.4: the plant holds the old configuration's maximum on its way up, and its minimum on its way down.

    It is in the new one from `t`. Where the two ranges lie apart, that is the last of the `length` periods, at the new
    configuration's nearer limit. None if either configuration is not available for it.
    """
    old, new = plant.modes[transition.source], plant.modes[transition.target]
    up = new.unit.pmax_mw > old.unit.pmax_mw
    held_mw, arrival_mw = (old.high_mw, new.low_mw[t]) if up else (old.low_mw, new.high_mw[t])
    level_mw = held_mw[t - 1] if t else plant.initial_output_mw(old)
    apart = arrival_mw > level_mw if up else arrival_mw < level_mw
    begins = t - length + int(apart)
    holding = range(max(begins, 0), t)
    if not new.usable(t) or not all(old.usable(at) for at in holding):
        return None
    pins = [Pin(at, old.name, "transition", held_mw[at], committed=True) for at in holding]
    enter_mw = Between(level_mw - new.ramp_down_mw, level_mw + new.ramp_up_mw)
    if apart:
        pins.append(Pin(t, new.name, "transition", arrival_mw, committed=True))
        enter_mw = Between.exactly(arrival_mw)
    leave_mw = Between.exactly(level_mw) if begins < t else Between(0.0, old.unit.pmax_mw)
    return Move(t, old.name, new.name, begins, tuple(pins), leave_mw=leave_mw, enter_mw=enter_mw)


def _fits(plant: Plant, move: Move) -> bool:
    """Whether the move's target is available, and every output that it fixes."""
    if not plant.rules.physical:
        return True
    if move.target is not None and move.t < plant.periods and not plant.modes[move.target].usable(move.t):
        return False
    return all(pin.mw <= plant.modes[pin.mode].high_mw[pin.t] + _TOLERANCE for pin in move.pins)
