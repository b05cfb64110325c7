"""An entity's output, period by period: constraints 7 to 9, 11 and 12, the limits and ramps of 10, and storage."""

from collections.abc import Iterator

from zygos_models.breach import TOLERANCE, Breach
from zygos_models.initial import running_unit
from zygos_models.isp.audit.row import Row
from zygos_models.market import Participant


def output_breaches(participant: Participant, rows: list[Row], period_h: float) -> Iterator[Breach]:
    name = participant.name
    if participant.fixed:
        number = "7" if participant.fixed.operation == "commissioning" else "8"
        for row, mw in zip(rows, participant.fixed.mw, strict=True):
            if abs(row.mw - mw) > TOLERANCE:
                yield Breach(number, name, row.t, f"output is {row.mw:g} MW, the programme {mw:g}")
        return
    for row in rows:
        if row.mw < participant.mandatory_mw[row.t] - TOLERANCE and participant.mandatory_mw[row.t] > 0:
            yield Breach(
                "9", name, row.t, f"output is {row.mw:g} MW, the mandatory {participant.mandatory_mw[row.t]:g}"
            )
        low_mw, high_mw = limits_mw(participant, row)
        if not low_mw - TOLERANCE <= row.mw <= high_mw + TOLERANCE:
            yield Breach("10", name, row.t, f"{row.mw:g} MW in phase {row.phase} is outside {low_mw:g} to {high_mw:g}")
        if participant.entity.kind == "load_portfolio":
            yield from _indivisible(participant, row)
    energy_mwh = period_h * sum(row.mw for row in rows if not (row.unit and row.unit.alternative_fuel))
    if energy_mwh > participant.max_mwh + TOLERANCE:
        number = "12" if participant.entity.kind == "hydro" else "11"
        yield Breach(number, name, None, f"energy is {energy_mwh:g} MWh, the limit {participant.max_mwh:g}")
    yield from _ramps(participant, rows, period_h)
    yield from _storage(participant, rows, period_h)


def limits_mw(participant: Participant, row: Row) -> tuple[float, float]:
    if row.unit is None or row.phase not in ("soak", "on", "transition", "desync"):
        return 0.0, 0.0
    high_mw, storage = participant.available_mw[row.unit.name][row.t], participant.entity.storage
    if storage is not None:
        return -storage.charge_mw * high_mw / (row.unit.pmax_mw or 1.0), high_mw
    return (0.0 if row.phase in ("soak", "desync") else participant.available_min_mw[row.unit.name][row.t]), high_mw


def _indivisible(participant: Participant, row: Row) -> Iterator[Breach]:
    scheduled_mw = participant.schedule_mw[row.t]
    offer = participant.energy_offers[participant.entity.units[0].name][row.t]
    low_mw, high_mw = sorted((scheduled_mw, row.mw))
    for step in offer.up if row.mw > scheduled_mw else offer.down:
        cleared_mw = min(high_mw, step.to_mw) - max(low_mw, step.from_mw)
        usable_mw = (
            step.to_mw - max(scheduled_mw, step.from_mw)
            if row.mw > scheduled_mw
            else min(scheduled_mw, step.to_mw) - step.from_mw
        )
        if TOLERANCE < cleared_mw < min(step.min_mw, usable_mw) - TOLERANCE:
            yield Breach(
                "indivisible", participant.name, row.t, f"{cleared_mw:g} MW of a step's {step.min_mw:g} cleared"
            )


def _ramps(participant: Participant, rows: list[Row], period_h: float) -> Iterator[Breach]:
    """Steps within a profile are checked against that profile instead."""
    first, carry = running_unit(participant.entity, participant.initial, period_h)
    initial_mw = sum(state.output_mw for state in participant.initial.values())
    before = Row(-1, first, "desync" if carry.phase == "shut_down" else carry.phase, initial_mw, {}, 0.0)
    for row in rows:
        unit = row.unit if row.mw else before.unit or row.unit
        descends = unit is not None and unit.desync_h > 0 and row.phase != "on" and row.mw < unit.pmin_mw - TOLERANCE
        in_profile = (
            row.phase == "soak" or before.phase in ("desync", "start_up") or (descends and row.phase != "transition")
        )
        arrives = row.phase == "transition" and row.unit is not before.unit and not participant.entity.dual_fuel
        if unit is not None and not in_profile and not arrives:
            up_mw, down_mw = (60 * period_h * rate for rate in (unit.ramp_up_mw_per_min, unit.ramp_down_mw_per_min))
            low_mw, high_mw = participant.available_min_mw[unit.name], participant.available_mw[unit.name]
            if before.mw <= 0:
                up_mw = max(up_mw, low_mw[row.t])
            if row.mw == 0:
                down_mw = max(down_mw, low_mw[max(before.t, 0)])
            # No ramp can follow an outage, or a derating that comes too soon after the start of the day.
            outage = high_mw[row.t] < max(low_mw[row.t], 0.1)
            derated = row.t == 0 and any(before.mw - (t + 1) * down_mw > mw for t, mw in enumerate(high_mw))
            if row.mw - before.mw > up_mw + TOLERANCE and not (row.t == 0 and before.mw + up_mw < low_mw[0]):
                yield Breach(
                    "10", participant.name, row.t, f"output rises by {row.mw - before.mw:g} MW, the ramp is {up_mw:g}"
                )
            if before.mw - row.mw > down_mw + TOLERANCE and not (outage or derated):
                yield Breach(
                    "10", participant.name, row.t, f"output falls by {before.mw - row.mw:g} MW, the ramp is {down_mw:g}"
                )
        before = row


def _storage(participant: Participant, rows: list[Row], period_h: float) -> Iterator[Breach]:
    storage = participant.entity.storage
    if storage is None:
        return
    stored_mwh = participant.initial_stored_mwh
    for row in rows:
        stored_mwh += period_h * (storage.efficiency * max(-row.mw, 0) - max(row.mw, 0))
        if (
            not abs(row.stored_mwh - stored_mwh) <= TOLERANCE
            or not -TOLERANCE <= stored_mwh <= storage.capacity_mwh + TOLERANCE
        ):
            yield Breach(
                "storage",
                participant.name,
                row.t,
                f"its output leaves {stored_mwh:g} MWh; {row.stored_mwh:g} are shown",
            )
    final_mwh = participant.initial_stored_mwh if participant.final_stored_mwh is None else participant.final_stored_mwh
    if stored_mwh < final_mwh - TOLERANCE:
        yield Breach("storage", participant.name, None, f"it ends with {stored_mwh:g} MWh, and needs {final_mwh:g}")
