"""The day's two ends: the cycle that is under way when it begins, and the state in which it leaves the plant."""

from zygos_models.entities import Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, left_at
from zygos_models.feasibility.starts import start_window
from zygos_models.feasibility.violations import Violation
from zygos_models.initial import InitialState


def opening_cycle(case: ScheduleCase, runs: list[range]) -> tuple[Cycle | None, list[range]]:
    """The cycle that the initial conditions show (section 2.3(4)), if any, and the runs that are left for others."""
    unit, phase, profile_mw, _ = case.carried
    if unit is None:
        return None, runs
    up_since = 1 - case.participant.initial[unit.name].hours_in_state / case.period_h
    # A unit that is synchronising at midnight has zeros before its run.
    first_output = 1 + profile_mw.count(0)
    own, others = (runs[0], runs[1:]) if runs and runs[0].start <= first_output else (range(1, 1), runs)
    if phase == "start_up":
        return _rest_of_start_up(case, unit, up_since, own), others
    if phase == "shut_down":
        return _rest_of_shut_down(case, unit, up_since, own), others
    return Cycle((Stint(unit, up_since, committed_from=0),), last=own.stop - 1), others


def _rest_of_start_up(case: ScheduleCase, unit: Unit, up_since: float, run: range) -> Cycle:
    """Section 2.1.1, for the steps that are left at midnight.

    The last period of the carried profile is the first committed one. If the declared steps end before it, it is no
    part of the start-up, and can be at any level above zero.
    """
    profile_mw = case.carried.profile_mw
    due = len(profile_mw)
    steps_mw = profile_mw[:-1] if case.carried.soak_ends_below_pmin else profile_mw
    committed = next((t for t in run if t >= due and case.is_committed(unit, t)), due)
    broken: tuple[Violation, ...] = ()
    if difference := case.leaves_profile(1, steps_mw if due in run else profile_mw):
        window = start_window(case, unit, 0, committed)
        broken = (Violation("start_up", 1, window.last, f"the start-up under way at midnight {difference}"),)
    return Cycle((Stint(unit, up_since, due),), run.stop - 1, start_up=range(1, len(steps_mw) + 1), violations=broken)


def _rest_of_shut_down(case: ScheduleCase, unit: Unit, up_since: float, run: range) -> Cycle:
    """Section 2.1.5, for the steps that are left at midnight and the zero after them.

    Section 3.2.3 flags up to d periods after the schedule's last above zero. One that runs on is cut a period late.
    """
    profile_mw = case.carried.profile_mw
    ends, last = len(profile_mw), run.stop - 1
    broken: tuple[Violation, ...] = ()
    if difference := case.leaves_profile(1, (*profile_mw, 0.0)):
        window_ends = min(last, ends + 1) + len(unit.descent_mw(case.period_h))
        broken = (Violation("shut_down", 1, window_ends, f"the shut-down under way at midnight {difference}"),)
    stints = (Stint(unit, up_since, committed_from=0),)
    return Cycle(stints, last, shut_down=range(ends + 1), violations=broken)


def closing_states(case: ScheduleCase, reading: Reading) -> dict[str, InitialState]:
    """The next day's initial conditions, if this schedule is followed."""
    midnight = case.last_period + 1
    running = reading[-1] if reading and reading[-1].last == case.last_period else None

    def state(unit: Unit) -> InitialState:
        if running and unit is running.unit:
            up_h = (midnight - running.stints[-1].up_since) * case.period_h
            phase = "start_up" if running.unfinished_start else "shut_down" if running.shut_down else "on"
            return InitialState(case.mw[-1], up_h, phase, running.unfinished_start)
        return InitialState(0.0, (midnight - left_at(case, reading, unit)) * case.period_h)

    return {unit.name: state(unit) for unit in case.units}
