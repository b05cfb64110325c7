"""All 15 checks on one entity's day.

A schedule can be read in several ways: another thermal state's start, another path through the configurations. One
reading that breaks no rule clears it. Otherwise the reading with the fewest violations counts.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading
from zygos_models.feasibility.levels import level_violations
from zygos_models.feasibility.midnight import closing_states, opening_cycle
from zygos_models.feasibility.starts import start_readings
from zygos_models.feasibility.stops import close_cycle, moved_stop
from zygos_models.feasibility.transitions import next_readings
from zygos_models.feasibility.violations import Violation, figure, flagged_periods
from zygos_models.initial import InitialState

_MOST_READINGS = 200
"""Enough for a transition that could end in any period of the day."""


@dataclass(frozen=True)
class Verdict:
    violations: list[Violation]
    """In the order of the checks, with their windows clipped to the day."""
    closing_states: dict[str, InitialState]


def check_schedule(case: ScheduleCase) -> Verdict:
    best: tuple[tuple[int, int], list[Violation], Reading] | None = None
    for reading in _readings(case):
        of_cycles = [violation for cycle in reading for violation in cycle.violations]
        found = _in_day(case, [*of_cycles, *level_violations(case, reading), *_daily_violations(case, reading)])
        score = len(found), len(flagged_periods(found))
        if best is None or score < best[0]:
            best = score, found, reading
        if not found:
            break
    assert best is not None
    return Verdict([] if case.participant.fixed else best[1], closing_states(case, best[2]))


def _in_day(case: ScheduleCase, violations: list[Violation]) -> list[Violation]:
    clipped = [replace(v, first=max(v.first, 1), last=min(v.last, case.periods[-1])) for v in violations]
    return sorted((v for v in clipped if v.first <= v.last), key=lambda v: (v.rank, v.first))


def _runs(case: ScheduleCase) -> list[range]:
    """The stretches above zero."""
    stretches = (list(periods) for zero, periods in groupby(case.periods, case.is_zero) if not zero)
    return [range(periods[0], periods[-1] + 1) for periods in stretches]


def _readings(case: ScheduleCase) -> list[Reading]:
    opening, runs = opening_cycle(case, _runs(case))
    readings: list[Reading] = [()]
    if opening is not None:
        # A start-up or shut-down from the day before that ends here has had its only check already.
        finished = case.carried[1].phase != "on" and opening.last < opening.available_from - (not opening.shut_down)
        readings = [(opening,)] if finished else _follow(case, [(opening,)], range(1, opening.last + 1))
    for run in runs:
        started = [
            (*earlier, _after(case, earlier, cycle))
            for earlier in readings
            for cycle in start_readings(case, run, earlier)
        ]
        # A run that never reaches Pmin has no start or stop, and only fails `min_output`.
        readings = _follow(case, _best(started), run) if started else readings
    return readings


def _after(case: ScheduleCase, earlier: Reading, cycle: Cycle) -> Cycle:
    return replace(cycle, violations=cycle.violations + moved_stop(case, earlier[-1], cycle)) if earlier else cycle


def _follow(case: ScheduleCase, readings: list[Reading], run: range) -> list[Reading]:
    """Take each reading's last cycle through the run, and close it."""
    for t in run if len(case.units) > 1 else ():
        readings = _best((*r[:-1], cycle) for r in readings for cycle in next_readings(case, r[:-1], r[-1], t))
    return _best((*reading[:-1], close_cycle(case, reading[-1])) for reading in readings)


def _best(readings: Iterable[Reading]) -> list[Reading]:
    """Those that can still turn out best, the simplest first and each once."""

    def cost(reading: Reading) -> tuple[int, int]:
        return sum(len(cycle.violations) for cycle in reading), sum(len(cycle.stints) for cycle in reading)

    def identity(reading: Reading) -> tuple[object, ...]:
        return tuple((c.available_from, c.transitions, *((s.unit.name, *s[1:]) for s in c.stints)) for c in reading)

    ranked = sorted(readings, key=cost)
    if len(ranked) == 1:
        return ranked
    fewest = cost(ranked[0])[0]
    distinct: dict[tuple[object, ...], Reading] = {}
    for reading in ranked:
        if cost(reading)[0] <= fewest + 1:
            distinct.setdefault(identity(reading), reading)
    return list(distinct.values())[:_MOST_READINGS]


def _daily_violations(case: ScheduleCase, reading: Reading) -> Iterator[Violation]:
    energy_mwh, limit_mwh = sum(case.mw[1:]) * case.period_h, case.participant.max_mwh
    if energy_mwh > limit_mwh + case.tolerance_mw:
        cause = f"the day's energy is {figure(energy_mwh)} MWh, and the limit is {figure(limit_mwh)} MWh"
        yield Violation("max_daily_energy", 1, case.periods[-1], cause)
    limits = [unit.max_activations for unit in case.units if unit.max_activations is not None]
    activations = sum(cycle.last >= 1 for cycle in reading)
    if limits and activations > min(limits):
        above_zero = [t for t in case.periods if not case.is_zero(t)]
        cause = f"the day has {activations} activations, and the maximum is {min(limits)}"
        yield Violation("max_activations", above_zero[0], above_zero[-1], cause)
