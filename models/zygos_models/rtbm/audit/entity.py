"""The checks on one entity's instructions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

from zygos_models.breach import TOLERANCE
from zygos_models.rtbm.audit.rows import Row

Finding = tuple[str, str]
"""The equation, and the cause."""
Slacks = Callable[[str], float]
"""The entity's reported slack of a kind, in the row's period."""


def start(row: Row, before: Row | None) -> Iterator[Finding]:
    if row.reading is not None and row.reading.output_mw is not None:
        expected_mw = row.sign * row.reading.output_mw
    elif row.t == 0:
        expected_mw = row.sign * sum(state.output_mw for state in row.member.initial.values())
    else:
        expected_mw = before.path[-1][0] if before else row.given.start_mw
    if abs(row.given.start_mw - expected_mw) > TOLERANCE:
        yield "start", f"the run starts from {row.given.start_mw:g} MW, not from {expected_mw:g}"


def energy(row: Row, cleared: Mapping[tuple[str, int], tuple[float, float]]) -> Iterator[Finding]:
    """`cleared` has the MW and the price of each stored step, by direction and number."""
    given, (least_mw, most_mw) = row.given, row.own_range_mw
    scheduled_mw = reference_mw = row.member.schedule_mw[row.t]
    if given.phase in ("outage", "trial", "commissioning"):
        reference_mw = row.sign * row.mw
    elif row.outage_mw < float("inf"):
        reference_mw = sorted((min(least_mw, 0), scheduled_mw, most_mw))[1] if most_mw >= least_mw else 0.0
    mean_mw = sum(mw * share for mw, share in row.path)
    errors = (
        given.market_schedule_mw - row.sign * scheduled_mw,
        row.reference_mw - row.sign * reference_mw,
        row.mw + given.direct_mw - mean_mw,
        given.up_mw - max(mean_mw - row.reference_mw, 0),
        given.down_mw - max(row.reference_mw - mean_mw, 0),
    )
    if max(map(abs, errors)) > TOLERANCE:
        yield "3", "the instruction is not the market schedule plus an activation one way"
    expected = {(way, n): (mw, step.price) for way in ("up", "down") for n, step, mw in row.stretches(way, row.mw)}
    for key in sorted({*expected, *cleared}):
        (mw, price), (stored_mw, stored_price) = expected.get(key, (0.0, None)), cleared.get(key, (0.0, None))
        if abs(mw - stored_mw) > TOLERANCE or (mw > TOLERANCE and price != stored_price):
            yield "7–16", f"{key[0]}ward step {key[1]} has {stored_mw:g} MW at {stored_price}, not {mw:g} at {price}"
    cost_eur = sum(row.cost_eur_per_h(mw) * share for mw, share in row.path) / 4
    if abs(cost_eur - given.as_bid_eur) > 0.01 + 1e-6 * abs(cost_eur):
        yield "2", f"the cost is given as {given.as_bid_eur:.2f} €, and is {cost_eur:.2f}"


def in_market(row: Row, before: Row | None, slack: Slacks) -> Iterator[Finding]:
    (low_mw, high_mw), (floor_mw, ceiling_mw) = row.range_mw, row.limits_mw
    if "schedule" in row.orders or "stop" in row.orders or row.member.fixed:
        yield "commitment", "it is dispatched, though it is out of the market"
    elif row.isp.phase in ("off", "desync") and "start" not in row.orders:
        yield "commitment", "it is dispatched, though the ISP has stopped it"
    if not low_mw - TOLERANCE <= row.mw <= high_mw + TOLERANCE:
        yield "17–24", f"{row.mw:g} MW is outside its range of {low_mw:g} to {high_mw:g}"
    rates = [
        row.reported(
            name, min(getattr(row.unit, name), row.unit.agc_ramp_mw_per_min if row.under_agc else float("inf"))
        )
        for name in ("ramp_up_mw_per_min", "ramp_down_mw_per_min")
    ]
    up_mw, down_mw = (7.5 * rate for rate in rates[:: row.sign])
    start_mw = row.given.start_mw
    if (
        before.given.phase in ("off", "sync", "outage")
        if before
        else row.t or not any(s.output_mw for s in row.member.initial.values())
    ):
        up_mw, down_mw = max(up_mw, low_mw - start_mw), max(down_mw, start_mw - high_mw)
    for number, kind, excess_mw in (
        ("4, 17–22", "min_output", floor_mw - row.mw),
        ("19–24", "max_output", row.mw - ceiling_mw),
        ("25", "ramp_up", row.mw - start_mw - up_mw),
        ("26", "ramp_down", start_mw - row.mw - down_mw),
    ):
        if abs(max(excess_mw, 0.0) - slack(kind)) > TOLERANCE:
            yield number, f"{kind} is exceeded by {max(excess_mw, 0):g} MW, and the slack is {slack(kind):g}"
    yield from _indivisible(row)


def _indivisible(row: Row) -> Iterator[Finding]:
    for way, sign in (("up", 1), ("down", -1)):
        for number, step, mw in row.stretches(way, row.mw):
            if not row.settings.indivisible_steps or (number > 1 and not row.settings.indivisible_after_first_step):
                continue
            begins_mw = max(step.from_mw, row.reference_mw) if sign > 0 else min(step.to_mw, row.reference_mw)
            least_mw = min(step.min_mw, abs((step.to_mw if sign > 0 else step.from_mw) - begins_mw))
            ends_mw = begins_mw, begins_mw + sign * least_mw
            avoidable = any(row.range_mw[0] <= end_mw <= row.range_mw[1] for end_mw in ends_mw)
            if step.min_mw and avoidable and TOLERANCE < sign * (row.mw - begins_mw) < least_mw - TOLERANCE:
                yield "11, 12", f"{mw:g} MW of {way}ward step {number} is below its indivisible {least_mw:g}"


def out_of_market(row: Row, before: Row | None) -> Iterator[Finding]:
    phase, unit, own_mw = row.given.phase, row.unit, row.sign * row.mw
    allowed_mw = [row.sign * row.isp.schedule_mw] if phase == row.isp.phase else []
    if "schedule" in row.orders and phase != "outage" and not row.member.fixed:
        allowed_mw = [row.orders["schedule"].mw] * (phase == "manual")
    elif phase in ("trial", "commissioning"):
        allowed_mw = [max(-row.outage_mw, min(mw, row.outage_mw)) for mw in allowed_mw] + [0.0] * bool(row.day.readings)
    elif phase == "stopping":
        allowed_mw = [max(row.sign * row.given.start_mw - 15 * unit.ramp_down_mw_per_min, unit.pmin_mw)]
    elif phase == "outage":
        was_out = before is None or before.given.phase == "outage"
        offline = row.reading.online is False if row.reading else bool(row.day.readings) and was_out
        least_mw, most_mw = row.own_range_mw[0], min(row.own_range_mw[1], row.reported("max_mw", float("inf")))
        wanted_mw = row.orders["schedule"].mw if "schedule" in row.orders else abs(row.isp.schedule_mw)
        allowed_mw = [0.0] * bool(offline or most_mw < max(least_mw, unit.pmin_mw, wanted_mw))
    elif row.isp.phase != "on" or row.orders or before is None or before.given.phase != "on":
        soak_mw = [mw for start in unit.starts.values() for mw in start.soak_mw]
        allowed_mw += {"off": [0.0], "sync": [0.0], "soak": soak_mw, "desync": list(unit.descent_mw(0.25))}.get(
            phase, []
        )
    if not any(abs(mw - own_mw) <= TOLERANCE for mw in allowed_mw):
        yield "profile", f"{own_mw:g} MW in phase {phase} follows from neither the ISP, an order nor its profiles"


def delivered_mw(rows: Sequence[Row], now: int) -> list[float]:
    """Each period before `now`: as SCADA showed it at its end, or else as instructed."""
    pairs = pairwise(rows[: now + 1])
    return [after.given.start_mw if after.reading else row.mw + row.given.direct_mw for row, after in pairs]


def stocks(rows: Sequence[Row], slack: Callable[[int, str], float]) -> Iterator[tuple[int, Finding]]:
    """Daily energy and a battery's charge, over the entity's rows from the day's start."""
    member, storage = rows[0].member, rows[0].member.entity.storage
    if storage is None and member.max_mwh == float("inf"):
        return
    on_other_fuel = {unit.name for unit in member.entity.units if unit.alternative_fuel}
    past_mw, used_mwh, stored_mwh = delivered_mw(rows, len(rows)), 0.0, member.initial_stored_mwh if storage else 0.0
    for row in rows:
        if row.t:
            mw = past_mw[row.t - 1]
            used_mwh += row.sign * mw / 4 * (not rows[row.t - 1].unit.alternative_fuel)
            stored_mwh -= mw / 4 * (storage.efficiency if storage and mw < 0 else 1)
        if row.reading is not None:
            used_mwh = used_mwh if row.reading.energy_mwh is None else row.reading.energy_mwh
            stored_mwh = stored_mwh if row.reading.stored_mwh is None else row.reading.stored_mwh
        if storage is not None:
            after_mwh = stored_mwh - row.mw / 4 * (storage.efficiency if row.mw < 0 else 1)
            if max(-after_mwh, after_mwh - storage.capacity_mwh) > slack(row.t, "stored_energy") / 4 + TOLERANCE:
                yield row.t, ("storage", f"it would hold {after_mwh:g} MWh")
            continue
        later = row.plan[row.t + 1 + row.settings.look_ahead_periods :]
        kept_mwh = sum(row.sign * isp.schedule_mw / 4 for isp in later if isp.configuration not in on_other_fuel)
        total_mwh = used_mwh + row.sign * row.mw / 4 * (not row.unit.alternative_fuel) + kept_mwh
        if total_mwh > member.max_mwh + slack(row.t, "daily_energy") / 4 + TOLERANCE:
            yield row.t, ("6", f"with the ISP's later use it comes to {total_mwh:g} MWh, of {member.max_mwh:g}")
