"""Every start, stop and transition that a plant could make, each with the output that it fixes.

The profiles are those of RAAEY decision E-180/2025, sections 2.1.1, 2.1.4 and 2.1.5. A move that the initial state
or the availability rules out is never listed, so it costs the solver nothing.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, permutations
from typing import NamedTuple, TypeVar

from zygos_models.commitment.plant import Mode, Plant
from zygos_models.entities import THERMAL_STATES, Transition, Unit, periods_in

_TOLERANCE = 1e-6
_AT_PMIN_MW = 0.05
T = TypeVar("T")


class Between(NamedTuple):
    """A range of output in MW."""

    low: float = 0.0
    high: float = 0.0

    @classmethod
    def exactly(cls, mw: float) -> "Between":
        """The range that holds one output only."""
        return cls(mw, mw)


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
    """The initial state or an outage leaves no choice."""
    fuel_switch: bool = False
    """The run goes on, on the other fuel."""

    @property
    def source_off_from(self) -> int:
        """Where the source's up time ends and its off time begins (annex 1, definitions 12 and 13).

        A shut-down is up time. A transition is up time of its target, and off time of its source, from its first period.
        """
        return self.first_zero if self.target is None else self.begins


def list_moves(plant: Plant) -> list[Move]:
    """Every move that the plant's declarations, initial state and availability allow."""
    moves = _carried_moves(plant)
    for mode in plant.modes.values():
        moves += [move for move in (*_starts(plant, mode), *_stops(plant, mode)) if _fits(plant, move)]
    for transition in plant.participant.entity.transitions:
        moves += [move for move in _transitions(plant, transition) if _fits(plant, move)]
    if plant.participant.entity.dual_fuel:
        moves += [move for move in _fuel_switches(plant) if _fits(plant, move)]
    return moves + _trip(plant, moves)


def carried_descent(plant: Plant) -> tuple[Pin, ...]:
    """The rest of a shut-down that began before the horizon."""
    if plant.running is None or plant.carry.phase != "shut_down":
        return ()
    profile = plant.carry.profile_mw[: plant.periods]
    return tuple(Pin(t, plant.running.name, "desync", mw, False) for t, mw in enumerate(profile))


def _carried_moves(plant: Plant) -> list[Move]:
    """The rest of a start-up that began before the horizon."""
    if plant.running is None or plant.carry.phase != "start_up":
        return []
    mode, profile = plant.running, plant.carry.profile_mw
    last = len(profile) - 1
    return [
        Move(
            t=last,
            source=None,
            target=mode.name,
            begins=-round(mode.initial_hours / plant.rules.period_h),
            pins=_start_pins(mode, 0, profile, last),
            enter_mw=Between.exactly(mode.unit.pmin_mw),
            forced=True,
        )
    ]


def _start_pins(mode: Mode, begins: int, profile: tuple[float, ...], t: int) -> tuple[Pin, ...]:
    return tuple(Pin(at, mode.name, "soak" if mw else "sync", mw, at == t) for at, mw in enumerate(profile, begins))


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
        for t in range(lead + earliest, plant.periods):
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
                pins=_start_pins(mode, begins, profile, t),
                enter_mw=first_output_mw(mode, t, start.soak_mw[-1] if start.soak_mw else 0.0),
                off_periods=off_periods,
                follows_initial=follows_initial,
                cost_eur=unit.start_cost_eur + start.cost_eur,
            )


def first_output_mw(mode: Mode, t: int, last_step_mw: float) -> Between:
    """The first committed period of a start: the last soak step if that is Pmin, or else within a ramp of that step."""
    unit, low_mw = mode.unit, mode.low_mw[t]
    if last_step_mw and last_step_mw >= unit.pmin_mw - _TOLERANCE:
        return Between.exactly(unit.pmin_mw)
    high_mw = max(low_mw, last_step_mw + mode.ramp_up_mw) if unit.start_limit_mw is None else unit.start_limit_mw
    return Between(low_mw, high_mw)


def _stops(plant: Plant, mode: Mode) -> Iterator[Move]:
    """Section 2.1.5: the descent from Pmin, or for a unit without one a last step that is within its ramp."""
    pmin_mw, anywhere = mode.unit.pmin_mw, Between(0.0, max(mode.unit.pmax_mw, plant.initial_output_mw(mode)))
    for t in range(plant.periods):
        low = mode.low_mw[max(t - 1, 0)]
        if mode.descent_mw:
            leave = Between.exactly(pmin_mw)
        else:
            high = max(low, mode.ramp_down_mw) if mode.unit.stop_limit_mw is None else mode.unit.stop_limit_mw
            leave = Between(low, high) if plant.rules.physical else anywhere
        if t == 0:
            tolerance_mw = _AT_PMIN_MW if mode.descent_mw else _TOLERANCE
            if mode is not plant.initially_on or plant.initial_output_mw(mode) > leave.high + tolerance_mw:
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
        leave = Between(0.0, max(old.unit.pmax_mw, plant.initial_output_mw(old)))
        for t in range(int(old is not plant.initially_on), plant.periods):
            enter = Between(0.0, new.unit.pmax_mw)
            yield Move(t, old.name, new.name, begins=t, leave_mw=leave, enter_mw=enter, fuel_switch=True)


def _transitions(plant: Plant, transition: Transition) -> Iterator[Move]:
    """Section 2.1.4: the plant holds the old configuration's maximum on its way up, and its minimum on its way down.

    Where the two ranges lie apart, the transition's last period is at the nearer limit of the new configuration.
    """
    period_h = plant.rules.period_h
    old, new = plant.modes[transition.source], plant.modes[transition.target]
    up = new.unit.pmax_mw > old.unit.pmax_mw
    off_h = plant.initial_off_h if new is plant.running else new.initial_hours
    held_mw, arrival_mw = (old.high_mw, new.low_mw) if up else (old.low_mw, new.high_mw)
    for hours, from_h, until_h in _bands(new.unit, transition.hours.__getitem__):
        length = max(periods_in(hours, period_h), 1)
        off_periods = _off_periods(from_h, until_h, new.min_down, period_h)
        for t in range(1, plant.periods):
            apart = arrival_mw[t] > held_mw[t - 1] if up else arrival_mw[t] < held_mw[t - 1]
            begins = t - length + int(apart)
            if begins < 0 or not _has_run_long_enough(plant, old, begins):
                continue
            if not new.usable(t) or not all(old.usable(at) for at in range(begins, t)):
                continue
            pins = [Pin(at, old.name, "transition", held_mw[at], True) for at in range(begins, t)]
            level = held_mw[t - 1]
            within_ramp = Between(level - new.ramp_down_mw, level + new.ramp_up_mw)
            if apart:
                pins.append(Pin(t, new.name, "transition", arrival_mw[t], True))
            yield Move(
                t=t,
                source=old.name,
                target=new.name,
                begins=begins,
                pins=tuple(pins),
                leave_mw=Between.exactly(level) if begins < t else Between(0.0, old.unit.pmax_mw),
                enter_mw=Between.exactly(arrival_mw[t]) if apart else within_ramp,
                off_periods=off_periods,
                follows_initial=off_h is not None
                and _within(off_h + begins * period_h, max(from_h, new.unit.min_down_h), until_h),
            )


def _fits(plant: Plant, move: Move) -> bool:
    """Whether the move's target is available, and every output that it fixes."""
    if not plant.rules.physical:
        return True
    if move.target is not None and not plant.modes[move.target].usable(move.t):
        return False
    return all(pin.mw <= plant.modes[pin.mode].high_mw[pin.t] + _TOLERANCE for pin in move.pins)


def _trip(plant: Plant, moves: list[Move]) -> list[Move]:
    """A drop straight to zero, for a unit whose outage begins before any orderly shut-down could end."""
    mode = plant.running
    if mode is None or not plant.rules.physical or plant.carry.phase not in ("on", "start_up"):
        return []
    outage = next((t for t in range(len(plant.carry.profile_mw), plant.periods) if not mode.usable(t)), None)
    if outage is None or any(move.fuel_switch and move.source == mode.name and move.t == outage for move in moves):
        return []
    output_mw = plant.initial_output_mw(mode)

    def orderly(stop: Move) -> bool:
        ran_h = mode.initial_hours + stop.first_zero * plant.rules.period_h
        ramped = output_mw - stop.t * mode.ramp_down_mw <= stop.leave_mw.high + _TOLERANCE
        return len(plant.carry.profile_mw) <= stop.begins + (stop.t == 0) and ramped and ran_h >= mode.unit.min_up_h

    if any(orderly(move) for move in moves if move.source == mode.name and not move.target and move.t <= outage):
        return []
    leave = Between(0.0, max(mode.unit.pmax_mw, output_mw))
    return [Move(outage, mode.name, None, begins=outage, leave_mw=leave, first_zero=outage, forced=True)]
