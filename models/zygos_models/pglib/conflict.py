"""The units and rules behind an infeasible case that no single hour explains: those without which it has a solution."""

import time
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from zygos_models.errors import InfeasibleError, SolverError
from zygos_models.outcome import SolverOptions
from zygos_models.pglib.case import CommitmentCase
from zygos_models.pglib.model import solve_commitment

_MOST_RULES = 5


def _with_unit(case: CommitmentCase, name: str, **changes: float | None) -> CommitmentCase:
    members = list(case.thermal)
    for i, member in enumerate(members):
        if member.name == name:
            unit = replace(member.entity.units[0], **changes)  # type: ignore[arg-type]
            entity, least_mw = replace(member.entity, units=(unit,)), member.available_min_mw[name]
            members[i] = replace(member, entity=entity, available_min_mw={name: least_mw.clip(max=unit.pmin_mw)})
    return replace(case, thermal=tuple(members))


def _largest_mw(case: CommitmentCase, name: str) -> float:
    return next(member.entity.pmax_mw for member in case.thermal if member.name == name)


def _rising_freely(case: CommitmentCase, name: str) -> CommitmentCase:
    mw = _largest_mw(case, name)
    case = replace(case, cannot_start=case.cannot_start - {name})
    return _with_unit(case, name, ramp_up_mw_per_min=mw + 1, start_limit_mw=mw)


def _falling_freely(case: CommitmentCase, name: str) -> CommitmentCase:
    mw = _largest_mw(case, name)
    case = replace(case, cannot_stop=case.cannot_stop - {name}, stop_limit_mw=case.stop_limit_mw | {name: mw})
    return _with_unit(case, name, ramp_down_mw_per_min=mw + 1, stop_limit_mw=mw)


_WITHOUT: dict[str, Callable[[CommitmentCase, str], CommitmentCase]] = {
    "must_run": lambda case, name: replace(case, must_run=case.must_run - {name}),
    "time_down_minimum": lambda case, name: _with_unit(case, name, min_down_h=0.0),
    "time_up_minimum": lambda case, name: _with_unit(case, name, min_up_h=0.0),
    "ramp_up_limit and ramp_startup_limit": _rising_freely,
    "ramp_down_limit and ramp_shutdown_limit": _falling_freely,
    "power_output_minimum": lambda case, name: _with_unit(case, name, pmin_mw=0.0),
}
"""By the fields that state a rule: the case without that rule of one unit."""


class _Rule(NamedTuple):
    fields: str
    unit: str


def conflicting_rules(case: CommitmentCase, time_limit_s: float) -> str | None:
    """A few rules without which the case has a solution, none of them spare. None if they are not found in time.

    Bisection finds the shortest run of rules, from the first, that it is enough to lift. Its last one is needed.
    """
    deadline = time.perf_counter() + time_limit_s
    rules = [_Rule(fields, member.name) for fields in _WITHOUT for member in case.thermal]
    needed: list[_Rule] = []
    try:
        while len(needed) <= _MOST_RULES:
            counts = range(len(rules) + 1)
            count = bisect_left(counts, True, key=lambda n: _has_solution(case, [*needed, *rules[:n]], deadline))
            if count not in counts:
                return None
            if count == 0:
                return " and ".join(f"the {rule.fields} of {rule.unit}" for rule in reversed(needed)) or None
            needed.append(rules[count - 1])
            del rules[count - 1 :]
    except SolverError:
        pass
    return None


def _has_solution(case: CommitmentCase, lifted: Sequence[_Rule], deadline: float) -> bool:
    if (left_s := deadline - time.perf_counter()) <= 0:
        raise SolverError("the time is up")
    for rule in lifted:
        case = _WITHOUT[rule.fields](case, rule.unit)
    try:
        solve_commitment(case, SolverOptions(gap=1.0, time_limit_s=left_s))
    except InfeasibleError:
        return False
    return True
