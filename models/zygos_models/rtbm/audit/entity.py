"""The checks on one entity's instruction: equations 2 to 4 and 6 to 26, and the profiles of section 3.2.9."""

import math
from collections.abc import Iterator, Mapping

from zygos_models.breach import TOLERANCE
from zygos_models.rtbm.audit.known import DIRECTIONS, DOWN, UP, clipped, in_force
from zygos_models.rtbm.audit.row import Finding, Row


def start(row: Row, *, follows: bool) -> Iterator[Finding]:
    """Section 3.2.1: a run starts from SCADA, or else from the last instruction, if that is the one it `follows`."""
    known, before = row.known, row.before
    if known.reading is not None and known.reading.output_mw is not None:
        expected_mw = row.sign * known.reading.output_mw
    elif before is None:
        expected_mw = row.sign * sum(state.output_mw for state in known.member.initial.values())
    elif follows:
        since = (o for o in known.day.outages if o.entity == row.name and in_force(o.span, before.t, row.t))
        left_mw = min((outage.available_mw for outage in since), default=math.inf)
        tripped = left_mw < min(before.known.outage_mw, before.known.declared_minimum_mw - 1e-4)
        left_mw = 0.0 if tripped and not (known.member.fixed or before.known.may_idle) else left_mw
        expected_mw = before.path[-1].mw
        if left_mw < before.known.outage_mw:
            expected_mw = clipped(expected_mw, -left_mw, left_mw)
    else:
        return
    if abs(row.given.start_mw - expected_mw) > TOLERANCE:
        yield Finding("start", f"the run starts from {row.given.start_mw:g} MW, not from {expected_mw:g}")


def energy(row: Row, cleared: Mapping[tuple[str, int], tuple[float, float]]) -> Iterator[Finding]:
    """Equations 2, 3 and 7 to 16. `cleared` has the MW and the price of each stored step, by direction and number."""
    given, mean_mw = row.given, sum(stay.mw * stay.share for stay in row.path)
    errors_mw = (
        given.market_schedule_mw - row.known.scheduled_mw,
        row.mw + given.direct_mw - mean_mw,
        given.up_mw - max(mean_mw - row.reference_mw, 0),
        given.down_mw - max(row.reference_mw - mean_mw, 0),
    )
    if max(map(abs, errors_mw)) > TOLERANCE:
        yield Finding("3", "the instruction is not the market schedule plus an activation one way")
    expected = {(DIRECTIONS[way], rung.number): (mw, rung.price) for way, rung, mw in row.stretches(row.mw)}
    for direction, number in sorted({*expected, *cleared}):
        mw, price = expected.get((direction, number), (0.0, None))
        stored_mw, stored_price = cleared.get((direction, number), (0.0, None))
        if abs(mw - stored_mw) > TOLERANCE or (mw > TOLERANCE and price != stored_price):
            has = f"{stored_mw:g} MW at {stored_price}, not {mw:g} at {price}"
            yield Finding("7–16", f"{direction}ward step {number} has {has}")
    parts = [(way * mw * stay.share / 4, rung.price) for stay in row.path for way, rung, mw in row.stretches(stay.mw)]
    cost_eur = sum(mwh * price for mwh, price in parts)
    rounding_eur = 0.01 + 2e-6 * max((abs(price) for _, price in parts), default=0) + 1e-6 * abs(cost_eur)
    if abs(cost_eur - given.as_bid_eur) > rounding_eur:
        yield Finding("2", f"the cost is given as {given.as_bid_eur:.2f} €, and is {cost_eur:.2f}")


def commitment(row: Row) -> Iterator[Finding]:
    """Section 3.3.5: the run keeps the ISP's commitment, unless the operator has ordered otherwise."""
    known = row.known
    # Section 3.3.12: a load has no other state than being in the market.
    always_on = known.entity.kind == "load_portfolio" and not known.entity.contracted
    if "schedule" in known.orders or "stop" in known.orders or known.member.fixed:
        yield Finding("commitment", "it is dispatched, though it is out of the market")
    elif known.isp.phase in ("off", "desync") and "start" not in known.orders and not always_on:
        yield Finding("commitment", "it is dispatched, though the ISP has stopped it")


def limits(row: Row) -> Iterator[Finding]:
    """Equations 4, 11, 12 and 17 to 26: each holds, or misses by just the slack that is reported."""
    known, start_mw = row.known, row.given.start_mw
    if not row.firm_mw[DOWN] - TOLERANCE <= row.mw <= row.firm_mw[UP] + TOLERANCE:
        yield Finding("4, 17–24", f"{row.mw:g} MW is outside its range of {row.firm_mw[DOWN]:g} to {row.firm_mw[UP]:g}")
    reach_mw = {way: start_mw + way * known.ramp_mw[way] for way in DIRECTIONS}
    low_mw, high_mw = known.technical_mw[DOWN], known.technical_mw[UP]
    if known.maximum_mw < known.unit.pmax_mw - 1e-4:  # What a derating takes is gone without a ramp.
        left_mw = clipped(start_mw, min(low_mw, 0), max(high_mw, 0))
        reach_mw[DOWN], reach_mw[UP] = min(left_mw, start_mw), max(left_mw, start_mw)
        reach_mw = {way: mw + way * known.ramp_mw[way] for way, mw in reach_mw.items()}
    excess_mw = {
        ("17–22", "min_output"): known.limit_mw[DOWN] - row.mw,
        ("19–24", "max_output"): row.mw - known.limit_mw[UP],
        ("25", "ramp_up"): row.mw - reach_mw[UP],
        ("26", "ramp_down"): reach_mw[DOWN] - row.mw,
    }
    # A unit that comes on steps to its minimum, which is part of its start and not a ramp.
    comes_on = not (row.before and row.before.in_market and start_mw)
    step_mw = abs(clipped(start_mw, low_mw, high_mw) - start_mw) * comes_on
    for (number, kind), mw in excess_mw.items():
        slack_mw, excused_mw = row.slacks.get(kind, 0.0), step_mw * kind.startswith("ramp")
        if not mw - excused_mw - TOLERANCE <= slack_mw <= max(mw, 0.0) + TOLERANCE:
            yield Finding(number, f"{kind} is exceeded by {max(mw, 0):g} MW, and the slack is {slack_mw:g}")
    edges_mw = [edge for gap in row.gaps_mw for edge in gap if row.firm_mw[DOWN] <= edge <= row.firm_mw[UP]]
    avoidable = any(not _in_a_gap(row, edge_mw) for edge_mw in edges_mw)
    if avoidable and _in_a_gap(row, row.mw):
        yield Finding("11, 12", f"{row.mw:g} MW clears less than an indivisible minimum")


def _in_a_gap(row: Row, mw: float) -> bool:
    return any(low_mw + TOLERANCE < mw < high_mw - TOLERANCE for low_mw, high_mw in row.gaps_mw)


def profile(row: Row) -> Iterator[Finding]:
    """Section 3.2.9: out of the market, output follows from the ISP, an order or the unit's declared profiles."""
    allowed_mw = [row.within_store(row.sign * mw) for mw in _profile_steps_mw(row)]
    if not any(abs(mw - row.mw) <= TOLERANCE for mw in allowed_mw):
        where = f"{row.sign * row.mw:g} MW in phase {row.given.phase}"
        yield Finding("profile", f"{where} follows from neither the ISP, an order nor its profiles")


def _profile_steps_mw(row: Row) -> list[float]:
    """What the entity may be at in its phase, in its own direction."""
    known, phase, before = row.known, row.given.phase, row.before
    unit, planned_mw = known.unit, row.sign * known.isp.schedule_mw
    if known.member.fixed:
        left_mw = min(known.member.available_mw[unit.name][row.t], known.outage_mw)
        return [clipped(planned_mw, -left_mw, left_mw)] * (phase == known.isp.phase) + [0.0] * bool(known.day.readings)
    if phase == "outage":
        return [0.0] * _is_out(row)
    if "schedule" in known.orders:
        ordered_mw = known.orders["schedule"].mw
        return [ordered_mw, clipped(ordered_mw, min(known.minimum_mw, 0), known.maximum_mw)] * (phase == "manual")
    if phase == "stopping":
        lower_mw = row.sign * row.given.start_mw - 15 * unit.ramp_down_mw_per_min
        # A portfolio that is to stop is no longer idle in the market, so its declared minimum holds.
        minimums_mw = known.minimum_mw, max(known.minimum_mw, known.declared_minimum_mw)
        return [lower_mw, *(clipped(lower_mw, max(mw, 0), known.maximum_mw) for mw in minimums_mw)]
    allowed_mw = [planned_mw] * (phase == known.isp.phase)
    undisturbed = before is not None and before.in_market and row.given.start_mw
    if known.isp.phase != "on" or known.orders or not undisturbed:
        # The descent is declared, or else falls by Pmin / DesyncTime.
        units = known.entity.units
        descents = [(each.pmin_mw, math.ceil(4 * each.desync_h - 1e-9)) for each in units]
        allowed_mw += {
            "off": [0.0],
            "sync": [0.0],
            "soak": [mw for each in units for s in each.starts.values() for mw in (*s.soak_mw, each.pmin_mw)],
            "desync": [mw for each in units for mw in each.shut_down_mw]
            + [pmin_mw * (k + 1) / steps for pmin_mw, steps in descents for k in range(steps)],
        }.get(phase, [])
    return allowed_mw


def _is_out(row: Row) -> bool:
    """It is off-line, or what is left of it is less than it would have to give."""
    known, last_seen = row.known, row
    while last_seen.known.reading is None and last_seen.before is not None:
        last_seen = last_seen.before
    reading = last_seen.known.reading
    if reading is not None and (
        reading.online is False or (reading.online is None and (reading.output_mw or 0) < 1e-4)
    ):
        return True
    if known.reading is None and known.day.readings and row.before and row.before.given.phase == "outage":
        return True
    wanted_mw = known.orders["schedule"].mw if "schedule" in known.orders else abs(known.isp.schedule_mw)
    return bool(known.maximum_mw < max(known.minimum_mw, known.unit.pmin_mw, wanted_mw))


def stocks(row: Row) -> Iterator[Finding]:
    """Equation 6, and a battery's charge: never beyond empty or full, and backing its awards unless a slack says no."""
    known, storage = row.known, row.known.entity.storage
    if storage is not None:
        mean_mw = row.mw + row.given.direct_mw
        if not -TOLERANCE <= (after_mwh := row.stored_after_mwh(mean_mw)) <= storage.capacity_mwh + TOLERANCE:
            yield Finding("storage", f"it would hold {after_mwh:g} MWh, of {storage.capacity_mwh:g}")
        after_mwh = row.stored_after_mwh(row.mw)
        unbacked_mwh = max(known.backing_mwh[DOWN] - after_mwh, after_mwh - known.backing_mwh[UP])
        if unbacked_mwh > row.slacks.get("stored_energy", 0.0) / 4 + TOLERANCE:
            yield Finding("storage", f"at {after_mwh:g} MWh it cannot back its awards")
    if math.isfinite(known.member.max_mwh) and storage is None and known.entity.kind != "load_portfolio":
        over_mwh = row.sign * row.mw / 4 * (not known.unit.alternative_fuel) - row.allowance_mwh
        if over_mwh > row.slacks.get("daily_energy", 0.0) / 4 + TOLERANCE:
            yield Finding("6", f"with the ISP's later use, it is {over_mwh:g} MWh over its daily limit")


def reserves(row: Row, available_mw: Mapping[str, float]) -> Iterator[Finding]:
    """An award counts as available only as far as the entity has a range for it. `available_mw` has the lesser ones."""
    known = row.known
    holds_reserve = row.in_market or row.given.phase == known.isp.phase
    range_mw = (
        (known.technical_mw[UP] - known.technical_mw[DOWN] if row.in_market else math.inf) if holds_reserve else 0
    )
    for direction in DIRECTIONS.values():
        products = [f"{reserve}_{direction}" for reserve in ("fcr", "afrr", "mfrr")]
        counted_mw = sum(available_mw.get(product, getattr(known.isp, f"{product}_mw")) for product in products)
        if counted_mw > range_mw + 3 * TOLERANCE + 1e-4:
            yield Finding(
                "reserve", f"{counted_mw:g} MW {direction}ward count as available, in a range of {range_mw:g}"
            )
