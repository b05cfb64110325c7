"""An entity's output, period by period: article 59 §4c(vii) to (ix), (xi), (xii), and the limits and ramps of (x)."""

from collections.abc import Iterator
from itertools import pairwise

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.opening import Opening
from zygos_models.isp.audit.terms import SMALLEST_RUN_MW, STARTING, Row, Subject


def programme(subject: Subject) -> Iterator[Breach]:
    """(vii) and (viii): a unit under test follows its programme, less any cut shown, within its availability."""
    fixed = subject.declared.fixed
    assert fixed is not None
    number = "7" if fixed.operation == "commissioning" else "8"
    for row, mw in zip(subject.rows, fixed.mw, strict=True):
        if (
            abs(abs(mw - row.mw) - subject.conceded(row.t, "programme")) > TOLERANCE
            or abs(row.mw) > abs(mw) + TOLERANCE
        ):
            yield subject.breach(number, row.t, f"output is {row.mw:g} MW, the programme {mw:g}")
        if row.mw > (most_mw := max(subject.maximum_mw(unit, row.t) for unit in subject.units)) + TOLERANCE:
            yield subject.breach("10", row.t, f"output is {row.mw:g} MW, with {most_mw:g} available")


def mandatory(subject: Subject) -> Iterator[Breach]:
    """(ix): output is at least the mandatory."""
    for row in subject.rows:
        if row.mw < (least_mw := subject.mandatory_mw(row.t)) - TOLERANCE:
            yield subject.breach("9", row.t, f"output is {row.mw:g} MW, the mandatory {least_mw:g}")


def limits(subject: Subject) -> Iterator[Breach]:
    """(x): output lies within what is available. Only a start-up or a shut-down lies below the minimum."""
    for row in subject.rows:
        low_mw = high_mw = least_mw = 0.0
        if row.unit is not None and row.phase not in ("off", "sync"):
            low_mw, high_mw = subject.deepest_mw(row.unit, row.t), subject.maximum_mw(row.unit, row.t)
            stands_ready = not row.running and subject.kind.endswith("_portfolio")
            if row.phase in ("on", "transition") and not stands_ready and subject.kind != "battery":
                least_mw = subject.minimum_mw(row.unit, row.t)
        if not low_mw - TOLERANCE <= row.mw <= high_mw + TOLERANCE or abs(row.mw) < least_mw - TOLERANCE:
            within = f"{least_mw or low_mw:g} to {high_mw:g}"
            yield subject.breach("10", row.t, f"{row.mw:g} MW in phase {row.phase} is outside {within}")


def daily_energy(subject: Subject) -> Iterator[Breach]:
    """(xi) and (xii), §7 and §8: the day's injection is within its limit, or else the excess is shown."""
    limit_mwh = subject.declared.max_mwh
    shown_mwh = subject.period_h * sum(subject.conceded(row.t, "daily_energy") for row in subject.rows)
    if subject.limited_mwh > limit_mwh + shown_mwh + TOLERANCE:
        number = "12" if subject.kind == "hydro" else "11"
        yield subject.breach(number, None, f"energy is {subject.limited_mwh:g} MWh, the limit {limit_mwh:g}")


def indivisible_steps(subject: Subject) -> Iterator[Breach]:
    """Manual, section 3.2.3: a load portfolio's indivisible quantity is taken whole, or not at all."""
    for row in subject.rows if subject.kind == "load_portfolio" else ():
        if row.unit is None or row.phase != "on" or not row.running:
            continue
        way = "up" if row.mw > subject.declared.schedule_mw[row.t] else "down"
        for step in subject.energy_steps(row.unit, row.t, way):
            least_mw = min(step.least_mw, step.high_mw - step.low_mw)
            begins_mw, whole_mw = (
                (step.low_mw, step.low_mw + least_mw) if way == "up" else (step.high_mw, step.high_mw - least_mw)
            )
            below_mw, above_mw = sorted((begins_mw, whole_mw))
            # Where availability leaves neither end of the quantity within reach, there is nothing else to do.
            avoidable = below_mw >= _lowest_running_mw(subject, row.unit, row.t) or above_mw <= subject.maximum_mw(
                row.unit, row.t
            )
            if below_mw + TOLERANCE < row.mw < above_mw - TOLERANCE and avoidable:
                yield subject.breach(
                    "indivisible", row.t, f"{abs(row.mw - begins_mw):g} MW of a step's {least_mw:g} cleared"
                )


def _lowest_running_mw(subject: Subject, unit: Unit, t: int) -> float:
    least_mw = max(subject.minimum_mw(unit, t), SMALLEST_RUN_MW)
    return deepest_mw if (deepest_mw := subject.deepest_mw(unit, t)) <= -least_mw else least_mw


def ramps(subject: Subject, opening: Opening) -> Iterator[Breach]:
    """(x): output moves within its ramp rates. A unit can always come on at its minimum, and go off from it."""
    phase = {"starting": "soak", "stopping": "desync"}.get(opening.phase, opening.phase)
    for before, row in pairwise([Row(-1, opening.unit, phase, opening.mw, {}), *subject.rows]):
        unit = row.unit if row.running and row.phase != "sync" else before.unit
        if unit is None or subject.dropped(row.t) or _follows_a_profile(before, row):
            continue
        up_mw, down_mw = (60 * subject.period_h * rate for rate in (unit.ramp_up_mw_per_min, unit.ramp_down_mw_per_min))
        comes_on = not before.running or (before.phase in STARTING and before.mw < max(unit.pmin_mw, 1e-6) - 1e-9)
        goes_off = not row.running or row.phase == "sync"
        if comes_on or goes_off:
            least_mw = max(subject.minimum_mw(unit, row.t if comes_on else max(before.t, 0)), SMALLEST_RUN_MW)
            up_mw, down_mw = max(up_mw, least_mw - (before.mw if comes_on else 0.0)), max(down_mw, least_mw)
        rise_mw, shown_mw = row.mw - before.mw, subject.conceded(row.t, "derating", "ramp")
        if not -down_mw - shown_mw - TOLERANCE <= rise_mw <= up_mw + shown_mw + TOLERANCE:
            ramp_mw = up_mw if rise_mw > 0 else down_mw
            yield subject.breach("10", row.t, f"output changes by {rise_mw:+g} MW, the ramp is {ramp_mw:g}")
        if (derated_mw := subject.conceded(row.t, "derating")) > _closed_in_mw(
            subject, unit, before, row.t
        ) + TOLERANCE:
            yield subject.breach("10", row.t, f"{derated_mw:g} MW are put down to a derating that there was not")


def _follows_a_profile(before: Row, row: Row) -> bool:
    """The steps of a start-up, a shut-down or a transition's arrival are checked against that profile instead."""
    unit = row.unit or before.unit
    descends = before.phase == "desync" or (
        before.t < 0
        and unit is not None
        and unit.desync_h > 0
        and row.phase != "on"
        and row.mw < unit.pmin_mw - TOLERANCE
    )
    arrives = row.phase == "transition" and before.running and row.unit is not before.unit
    return descends or arrives or row.phase == "soak"


def _closed_in_mw(subject: Subject, unit: Unit, before: Row, t: int) -> float:
    """By how much the maximum fell, and the lowest output rose, since the period before."""

    def lowest_mw(at: int) -> list[float]:
        return [subject.deepest_mw(unit, at), _lowest_running_mw(subject, unit, at)]

    was_high_mw, was_low_mw = (subject.maximum_mw(unit, t - 1), min(lowest_mw(t - 1))) if t else (before.mw, before.mw)
    low_rose_mw = max(lowest_mw(t)) - was_low_mw
    if t and lowest_mw(t) == lowest_mw(t - 1):
        low_rose_mw = 0.0
    return max(was_high_mw - subject.maximum_mw(unit, t), 0.0) + max(low_rose_mw, 0.0)


def charge(subject: Subject) -> Iterator[Breach]:
    """Energy is conserved: a battery's charge follows from its output, and stays within its capacity."""
    storage = subject.declared.entity.storage
    if storage is None:
        return
    stored_mwh = subject.opening_charge_mwh
    for row in subject.rows:
        stored_mwh += subject.period_h * (storage.efficiency * max(-row.mw, 0) - max(row.mw, 0))
        if not (
            abs(row.stored_mwh - stored_mwh) <= TOLERANCE
            and -TOLERANCE <= stored_mwh <= storage.capacity_mwh + TOLERANCE
        ):
            yield subject.breach(
                "storage", row.t, f"its output leaves {stored_mwh:g} MWh; {row.stored_mwh:g} are shown"
            )
