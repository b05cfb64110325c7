"""The day's two ends: the cycle that is under way when it begins, and the state in which it leaves the plant."""

from zygos_models.entities import Unit
from zygos_models.feasibility.case import ScheduleCase
from zygos_models.feasibility.cycles import Cycle, Reading, Stint, first_zero, left_at
from zygos_models.feasibility.starts import first_difference, start_window
from zygos_models.feasibility.violations import Violation
from zygos_models.initial import InitialState


def opening_cycle(case: ScheduleCase, runs: list[range]) -> tuple[Cycle | None, list[range]]:
    """The cycle that the initial conditions show, if any, and the runs that are left for other cycles."""
    unit, carry = case.carried
    if unit is None:
        return None, runs
    up_since = 1 - case.participant.initial[unit.name].hours_in_state / case.period_h
    # A unit that is synchronising at midnight has zeros before its run.
    reach = 1 + sum(mw == 0 for mw in carry.profile_mw)
    own = runs[0] if runs and runs[0].start <= reach else range(1, 1)
    last, rest = own.stop - 1, runs[1:] if own else runs
    if carry.phase == "on":
        return Cycle((Stint(unit, up_since, 0),), last, 1), rest
    ends = len(carry.profile_mw)
    if carry.phase == "start_up":
        committed = next((t for t in own if case.is_committed(unit, t)), ends)
        broken = _unfinished(case, "start_up", carry.profile_mw, start_window(case, unit, 0, max(committed, ends))[1])
        return Cycle((Stint(unit, up_since, ends),), last, ends + 1, violations=broken), rest
    window_ends = max(min(last, ends + 1), ends) + len(unit.descent_mw(case.period_h))
    broken = _unfinished(case, "shut_down", (*carry.profile_mw, 0.0), window_ends)
    return Cycle((Stint(unit, up_since, 0),), last, ends + 1, shut_down=range(0, ends + 1), violations=broken), rest


def _unfinished(
    case: ScheduleCase, check: str, profile_mw: tuple[float, ...], window_ends: int
) -> tuple[Violation, ...]:
    if not (difference := first_difference(case, 1, profile_mw)):
        return ()
    cause = f"the {check.replace('_', '-')} under way at midnight {case.expects(*difference)}"
    return (Violation(check, 1, window_ends, cause),)


def closing_states(case: ScheduleCase, reading: Reading) -> dict[str, InitialState]:
    """The next day's initial conditions, if this schedule is followed."""
    ends = case.periods.stop
    running = reading[-1] if reading and reading[-1].last == ends - 1 else None

    def state(unit: Unit) -> InitialState:
        if running and unit is running.unit:
            up_h = (ends - running.stints[-1].up_since) * case.period_h
            return InitialState(case.mw[-1], up_h, "shut_down" if running.shut_down else "on")
        stopped_last = bool(reading) and unit is reading[-1].unit
        since = first_zero(case, reading) if stopped_last else left_at(case, reading, unit)
        return InitialState(0.0, (ends - since) * case.period_h)

    return {unit.name: state(unit) for unit in case.units}
