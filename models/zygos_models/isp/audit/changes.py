"""Other schedules for one entity, with which `left` and `ties` show that a result could have been better."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from zygos_models.entities import Unit
from zygos_models.isp.audit.awards import award_breaches
from zygos_models.isp.audit.entity import is_sound
from zygos_models.isp.audit.system import System, in_use
from zygos_models.isp.audit.terms import PRODUCTS, SMALLEST_RUN_MW, THERMAL_STATES, Row, Subject, ends_at_pmin

NUDGE_MW = 0.1
"""The size of a change: the unit in which offers are written, and a hundred times the audit's tolerance."""
_NO_AWARDS = dict.fromkeys(PRODUCTS, 0.0)


def with_rows(subject: Subject, changed: Sequence[Row]) -> Subject:
    """The entity with these rows in place of its own, and a battery's charge following from them."""
    by_period = {row.t: row for row in changed}
    rows = [by_period.get(row.t, row) for row in subject.rows]
    if (storage := subject.declared.entity.storage) is not None:
        stored_mwh = subject.opening_charge_mwh
        for t, row in enumerate(rows):
            stored_mwh -= subject.period_h * row.mw * (storage.efficiency if row.mw < 0 else 1.0)
            rows[t] = row._replace(stored_mwh=stored_mwh)
    return replace(subject, rows=rows)


def without_awards(subject: Subject) -> Subject:
    """The entity with no reserve to hold. Reserve gives way before energy does."""
    return replace(subject, rows=[row._replace(awards=_NO_AWARDS) for row in subject.rows])


def is_possible(system: System, subject: Subject, changed: Sequence[Row]) -> bool:
    """Whether the entity could have had these rows, with everything else as it is."""
    clashes = any(in_use(row) and in_use(other.rows[row.t]) for other in system.other_side(subject) for row in changed)
    other = with_rows(subject, changed)
    # Most changes that fail do so on their own awards, which is quick to see.
    fails_at_once = clashes or any(award_breaches(other, only=[other.rows[row.t] for row in changed]))
    return not fails_at_once and is_sound(other)


def can_change(
    system: System, subject: Subject, t: int, injection_mw: float = 0.0, awards_mw: Mapping[str, float] | None = None
) -> bool:
    """Whether a free entity could inject so much more in one period, and hold so much more of each product."""
    row = subject.rows[t]
    if row.phase != "on" or row.unit is None:
        return False
    mw = row.mw + subject.direction * injection_mw
    awards = {product: held_mw + (awards_mw or {}).get(product, 0.0) for product, held_mw in row.awards.items()}
    changed = row._replace(mw=mw, awards=awards)
    # Most changes fail on the limits, which is quick to see.
    within = (
        subject.deepest_mw(row.unit, t) - 1e-6
        <= mw
        <= subject.maximum_mw(row.unit, t) - changed.held_mw(subject.raising) + 1e-6
    )
    too_small = 1e-9 < abs(mw) < max(subject.minimum_mw(row.unit, t), SMALLEST_RUN_MW) - 1e-6
    # A running unit keeps clear of zero even with its reserve activated.
    touches_zero = (
        changed.held_mw(subject.lowering) > 0 and abs(mw - changed.held_mw(subject.lowering)) < SMALLEST_RUN_MW - 1e-6
    )
    # What was conceded to a derating covers a fall, and not a stop.
    stops = abs(mw) < 1e-9 < abs(row.mw) and subject.conceded(t, "derating") > 0
    return within and not (too_small or touches_zero or stops) and is_possible(system, subject, [changed])


def runs_through(subject: Subject, t: int) -> Iterator[list[Row]]:
    """For an entity that is off in period `t`: runs that would have it committed then. They may not be possible.

    It could have stayed on, or have started. It could then stop as soon as it may, or run to the end.
    """
    last_free = next((row for row in reversed(subject.rows[:t]) if row.phase == "on" and row.running), None)
    if last_free is not None and last_free.unit is not None:
        yield _at_minimum(subject, last_free.unit, range(last_free.t + 1, len(subject.rows)), last_free.mw)
    for unit in subject.units:
        profiles = {tuple(subject.start_up_mw(unit, state)) for state in THERMAL_STATES}
        for steps_mw in sorted(profiles) if subject.available(unit, t) else ():
            begins = t - len(steps_mw) + ends_at_pmin(unit, steps_mw)
            if begins < 0 or any(row.running for row in subject.rows[max(begins - 1, 0) : t]):
                continue
            start = [Row(at, unit, "soak" if mw else "sync", mw, _NO_AWARDS) for at, mw in enumerate(steps_mw, begins)]
            running = _at_minimum(subject, unit, range(begins + len(steps_mw), len(subject.rows)))
            yield start + running
            descent_mw = subject.shut_down_mw(unit)
            stops = max(t + 1, begins + subject.periods_in(unit.min_up_h) - len(descent_mw))
            if (ends := stops + len(descent_mw)) < len(subject.rows) and not subject.rows[ends].running:
                descent = [Row(at, unit, "desync", mw, _NO_AWARDS) for at, mw in enumerate(descent_mw, stops)]
                yield start + [row for row in running if row.t < stops] + descent


def _at_minimum(subject: Subject, unit: Unit, periods: range, at_least_mw: float = -math.inf) -> list[Row]:
    return [
        Row(t, unit, "on", max(subject.minimum_mw(unit, t), SMALLEST_RUN_MW, at_least_mw), _NO_AWARDS) for t in periods
    ]
