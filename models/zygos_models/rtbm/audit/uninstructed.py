"""Equation 27's last term: what an entity cannot deliver of its schedule is imbalance, and nothing else is."""

from collections.abc import Iterator
from dataclasses import replace

from zygos_models.breach import TOLERANCE
from zygos_models.rtbm.audit.known import DIRECTIONS, DOWN, UP, clipped
from zygos_models.rtbm.audit.row import Finding, Row

_STARTING = ("sync", "soak")


def not_counted_as_activation(row: Row, *, follows: bool) -> Iterator[Finding]:
    """An outage, a test, a restart and the climb back after them are no activation."""
    own_reference_mw, before, phase = row.sign * row.reference_mw, row.before, row.given.phase
    if phase in ("outage", "trial", "commissioning") and abs(row.mw - row.reference_mw) > TOLERANCE:
        yield Finding("uninstructed", f"its deviation in phase {phase} counts as an activation")
    if own_reference_mw > _most_possible_mw(row) + TOLERANCE:
        yield Finding("uninstructed", f"activation is measured from {own_reference_mw:g} MW, which is not available")
    if before is None or not follows:
        return
    was_down = before.given.phase in ("outage", "off", *_STARTING) and before.given.uninstructed_mw
    restarts = was_down and abs(before.mw - before.reference_mw) <= TOLERANCE and phase in _STARTING
    if restarts and own_reference_mw > row.sign * row.mw + TOLERANCE:
        yield Finding("uninstructed", "its restart counts as a downward activation")
    if row.in_market and row.sign * (row.known.scheduled_mw - before.known.scheduled_mw) <= 0:
        # Where it would be if it had never been activated, at best.
        drift_mw = row.sign * (row.given.start_mw - before.path[-1].mw)
        regulated_mw = row.known.plan[before.t].afrr_up_mw + row.known.plan[before.t].afrr_down_mw
        from_mw = max(row.sign * row.given.start_mw, row.sign * before.reference_mw + drift_mw + regulated_mw)
        reach_mw = max(from_mw + row.known.ramp_mw[row.sign], row.sign * row.firm_mw[-row.sign])
        if own_reference_mw > reach_mw + TOLERANCE:
            yield Finding("uninstructed", f"it could reach only {reach_mw:g} MW, and the rest counts as an activation")


def has_a_cause(row: Row) -> Iterator[Finding]:
    """An activation is not passed off as imbalance."""
    missed_mw, known, phase = abs(row.given.uninstructed_mw), row.known, row.given.phase
    if missed_mw <= TOLERANCE or phase in ("outage", "trial", "commissioning"):
        return
    if row.in_market:
        lowest_mw, highest_mw = (row.given.start_mw + way * known.ramp_mw[way] for way in (DOWN, UP))
        nearest_mw = [clipped(known.scheduled_mw, lowest_mw, highest_mw), known.scheduled_mw]
        nearest_mw += [clipped(mw, row.firm_mw[DOWN], row.firm_mw[UP]) for mw in nearest_mw]
        caused = missed_mw <= max(abs(mw - known.scheduled_mw) for mw in nearest_mw) + TOLERANCE
    else:
        able = all(way * (known.scheduled_mw - row.within_store(known.technical_mw[way])) <= 0 for way in DIRECTIONS)
        caused = _is_restricted(row) or (known.entity.storage is not None and not able) or _is_coming_back(row)
        caused = caused or (phase in ("stopping", "desync") and _is_going_out(row))
    if not caused:
        yield Finding("uninstructed", f"{missed_mw:g} MW of its schedule count as imbalance, and nothing took them")


def _most_possible_mw(row: Row) -> float:
    """The most that any of its units could give, in its own direction."""
    known = row.known
    most_mw = min(max(mw[row.t] for mw in known.member.available_mw.values()), known.outage_mw)
    if len(known.entity.units) == 1 and not known.member.fixed:
        most_mw = known.maximum_mw
    return float(row.within_store(most_mw))


def _is_restricted(row: Row) -> bool:
    """Some of what it was scheduled for, or one of its units, is not available."""
    known = row.known
    units = known.member.available_mw
    left_mw = {name: min(mw[row.t], known.outage_mw) for name, mw in units.items()}
    unusable = any(mw <= 0 or mw < known.member.available_min_mw[name][row.t] for name, mw in left_mw.items())
    return bool(
        unusable or not known.minimum_mw * (known.minimum_mw < 0) <= row.sign * known.scheduled_mw <= known.maximum_mw
    )


def _is_going_out(row: Row) -> bool:
    """The ISP's descent ends in a period for which it is known to be unavailable."""
    known = row.known
    ends = next((t for t in range(row.t, len(known.plan)) if known.plan[t].phase != "desync"), row.t)
    then = replace(known, t=ends)
    left_mw = {name: min(mw[ends], then.outage_mw) for name, mw in known.member.available_mw.items()}
    return all(mw <= 0 or mw < known.member.available_min_mw[name][ends] for name, mw in left_mw.items())


def _is_coming_back(row: Row) -> bool:
    """It has not been back on its schedule since it was out."""
    later, earlier = row, row.before
    while earlier is not None:
        lost_output = earlier.path[-1].mw and not later.given.start_mw
        outages = any(o.entity == row.name and o.span.start_min < 15 * row.t for o in row.known.day.outages)
        if earlier.given.phase == "outage" or earlier.given.uninstructed_mw or _is_restricted(earlier):
            return True
        if earlier.in_market or lost_output:
            return bool(outages or lost_output)
        later, earlier = earlier, earlier.before
    since_yesterday = any(state.uninstructed_mw for state in row.known.member.initial.values())
    return since_yesterday or any(outage.entity == row.name for outage in row.known.day.outages)
