"""Why a case has no solution: the hour that cannot be met, and the units and rules that stand in the way."""

from typing import NamedTuple

from zygos_models.market import Participant
from zygos_models.pglib.case import CommitmentCase

_TOLERANCE_MW = 1e-6
_MOST_UNITS = 5


class _Bound(NamedTuple):
    """On a unit's output in one hour, whatever the other units do. `rule` names the field that sets it."""

    mw: float
    rule: str = ""


def why_infeasible(case: CommitmentCase) -> str | None:
    """The first hour whose demand the units cannot reach, or cannot come down to, each on its own."""
    for t, (demand_mw, reserve_mw) in enumerate(zip(case.demand_mw, case.reserve_mw, strict=True)):
        most = {member.name: _most(case, member, t) for member in case.thermal}
        least = {member.name: _least(case, member, t) for member in case.thermal}
        most_mw = sum(b.mw for b in most.values()) + sum(each.most_mw[t] for each in case.renewable_mw.values())
        least |= {name: _Bound(each.least_mw[t], "power_output_minimum") for name, each in case.renewable_mw.items()}
        least_mw = sum(bound.mw for bound in least.values())
        if most_mw < demand_mw + reserve_mw - _TOLERANCE_MW:
            cause = f"they come to {demand_mw + reserve_mw:g} MW, and the units can reach only {most_mw:g}"
            return f"in hour {t + 1} {cause}{_holding(most)}"
        if least_mw > demand_mw + _TOLERANCE_MW:
            cause = f"demand is {demand_mw:g} MW, and the units must produce {least_mw:g}"
            return f"in hour {t + 1} {cause}{_holding({name: b for name, b in least.items() if b.mw})}"
    return None


def _holding(bounds: dict[str, _Bound]) -> str:
    held = [f"; {name} is held at {bound.mw:g} MW by {bound.rule}" for name, bound in bounds.items() if bound.rule]
    return "".join(held[:_MOST_UNITS]) + f"; and {len(held) - _MOST_UNITS} more" * (len(held) > _MOST_UNITS)


def _most(case: CommitmentCase, member: Participant, t: int) -> _Bound:
    (unit,), state = member.entity.units, member.initial[member.name]
    ramp_mw = 60 * unit.ramp_up_mw_per_min
    if state.phase == "on":
        reach = _Bound(state.output_mw + (t + 1) * ramp_mw, "ramp_up_limit")
        if t > unit.min_down_h:  # It may get further by a stop and a start.
            reach = max(reach, _Bound((unit.start_limit_mw or 0) + t * ramp_mw, "ramp_up_limit"))
    elif member.name in case.cannot_start:
        return _Bound(0.0, "ramp_startup_limit")
    elif (hours_on := t - max(unit.min_down_h - state.hours_in_state, 0)) < 0:
        return _Bound(0.0, "time_down_minimum")
    else:
        reach = _Bound((unit.start_limit_mw or 0) + hours_on * ramp_mw, "ramp_startup_limit and ramp_up_limit")
    return min(_Bound(unit.pmax_mw), reach)


def _least(case: CommitmentCase, member: Participant, t: int) -> _Bound:
    (unit,), state = member.entity.units, member.initial[member.name]
    ramp_mw, bounds = 60 * unit.ramp_down_mw_per_min, [_Bound(0.0)]
    if member.name in case.must_run:
        bounds.append(_Bound(unit.pmin_mw, "must_run"))
    if state.phase == "on":
        if state.hours_in_state + t < unit.min_up_h:
            bounds.append(_Bound(unit.pmin_mw, "time_up_minimum"))
        if member.name in case.cannot_stop or state.output_mw - t * ramp_mw > (unit.stop_limit_mw or 0) + _TOLERANCE_MW:
            bounds.append(_Bound(unit.pmin_mw, "ramp_shutdown_limit"))
        if len(bounds) > 1:
            bounds.append(_Bound(state.output_mw - (t + 1) * ramp_mw, "ramp_down_limit, from power_output_t0"))
    return max(bounds, key=lambda bound: bound.mw)
