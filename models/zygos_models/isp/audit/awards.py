"""Whether an entity can deliver its awards: the reserve parts of article 59 §4c(x), and (xvi)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.entities import Unit
from zygos_models.isp.audit.terms import Row, Subject


class _Need(NamedTuple):
    what: str
    mw: float
    possible_mw: float
    constraint: str = "10"


def award_breaches(subject: Subject, only: Sequence[Row] = ()) -> Iterator[Breach]:
    """Awards go only to an entity that is free to follow them, and within what it offered and can do.

    All of its rows are checked, or `only` some.
    """
    for row in only or subject.rows:
        awarded = {product.split("_")[0] for product, mw in row.awards.items() if abs(mw) > TOLERANCE}
        if not awarded:
            continue
        if row.unit is None or row.phase != "on" or (not row.running and _needs_a_start(row.unit)):
            yield subject.breach("10", row.t, f"it has an award in phase {row.phase}, at {row.mw:g} MW")
            continue
        for need in (
            *_offered(subject, row, row.unit),
            *_deliverable(subject, row, row.unit),
            *_backed(subject, row, row.unit),
        ):
            if need.mw > max(need.possible_mw, 0.0) + TOLERANCE:
                yield subject.breach(
                    need.constraint, row.t, f"{need.what}: {need.mw:g} MW, with {need.possible_mw:g} possible"
                )
        for reserve in sorted(awarded):
            held_mw = row.held_mw("up", (reserve,)) + row.held_mw("down", (reserve,))
            if held_mw < subject.minimum_award_mw - TOLERANCE:
                cause = f"its {reserve} of {held_mw:g} MW is below the smallest award, {subject.minimum_award_mw:g}"
                yield subject.breach("13.3", row.t, cause)
        if "afrr" in awarded:
            yield from _agc_limits(subject, row, row.unit)
        if subject.kind in ("load_portfolio", "res_portfolio") and {"afrr", "mfrr"} <= awarded:
            yield subject.breach("16", row.t, "it is awarded both aFRR and mFRR")


def _needs_a_start(unit: Unit) -> bool:
    return any(start.sync_h or start.soak_mw for start in unit.starts.values())


def _offered(subject: Subject, row: Row, unit: Unit) -> Iterator[_Need]:
    for product, mw in row.awards.items():
        if mw:
            offered_mw = max((step.high_mw for step in subject.capacity_steps(unit, row.t, product)), default=0.0)
            yield _Need(product, mw, min(unit.reserve_mw.get(product, 0.0), offered_mw))
            yield _Need(f"a negative {product}", -mw, 0.0)


def _deliverable(subject: Subject, row: Row, unit: Unit) -> Iterator[_Need]:
    """Each direction's awards fit beside the output, and aFRR and mFRR can be reached in time."""
    deepest_mw, minimum_mw = subject.deepest_mw(unit, row.t), subject.minimum_mw(unit, row.t)
    passes_zero = subject.kind == "battery" or (deepest_mw < 0 and deepest_mw <= -minimum_mw)
    low_mw = max(deepest_mw if passes_zero else minimum_mw, subject.mandatory_mw(row.t))
    high_mw = subject.maximum_mw(unit, row.t) if subject.maximum_mw(unit, row.t) >= minimum_mw or passes_zero else 0.0
    minutes = subject.settings.reserve_minutes
    for way, room_mw, rate in (
        (subject.raising, high_mw - row.mw, unit.ramp_up_mw_per_min),
        (subject.lowering, row.mw - low_mw, unit.ramp_down_mw_per_min),
    ):
        yield _Need(f"room for the {way}ward awards", row.held_mw(way), room_mw)
        yield _Need(f"ramp for aFRR and mFRR {way}", row.held_mw(way, ("afrr", "mfrr")), minutes * rate)
        yield _Need(f"AGC ramp for aFRR {way}", row.held_mw(way, ("afrr",)), minutes * unit.agc_ramp_mw_per_min)


def _backed(subject: Subject, row: Row, unit: Unit) -> Iterator[_Need]:
    """There is energy to deliver them: in a battery at both ends of the period, and under a daily limit."""
    storage, hours = subject.declared.entity.storage, subject.settings.battery_backing_h
    if storage is not None and hours:
        levels_mwh = subject.rows[row.t - 1].stored_mwh if row.t else subject.opening_charge_mwh, row.stored_mwh
        space_mwh = (storage.capacity_mwh - max(levels_mwh)) / storage.efficiency
        yield _Need("charge for the upward awards", row.held_mw("up"), min(levels_mwh) / hours, "storage")
        yield _Need("space for the downward awards", row.held_mw("down"), space_mwh / hours, "storage")
    if not unit.alternative_fuel:
        spare_mw = (subject.declared.max_mwh - subject.limited_mwh) / max(hours, subject.period_h)
        number = "12" if subject.kind == "hydro" else "11"
        yield _Need("daily energy for the awards", row.held_mw(subject.raising), spare_mw, number)


def _agc_limits(subject: Subject, row: Row, unit: Unit) -> Iterator[Breach]:
    highest_mw = row.mw + row.held_mw(subject.raising, ("afrr",))
    lowest_mw = row.mw - row.held_mw(subject.lowering, ("afrr",))
    if highest_mw > unit.agc_max_mw + TOLERANCE:
        yield subject.breach("10", row.t, f"aFRR takes it to {highest_mw:g} MW, above its AGC maximum")
    if unit.agc_min_mw and lowest_mw < unit.agc_min_mw - TOLERANCE:
        yield subject.breach("10", row.t, f"aFRR takes it to {lowest_mw:g} MW, below its AGC minimum")
