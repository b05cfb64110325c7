"""That no offer was passed over: for a slack (section 3.3.8), for a dearer step (equation 1), or in a tie."""

from collections.abc import Iterator
from itertools import product

from zygos_models.breach import Breach
from zygos_models.rtbm.audit.known import DIRECTIONS, DOWN, UP, in_force
from zygos_models.rtbm.audit.moves import MOVE_MW, can_move, has_room, leaves_later_periods_alone
from zygos_models.rtbm.audit.period import Period
from zygos_models.rtbm.audit.row import Row

_RELIEF = {"min_output": UP, "max_output": DOWN, "ramp_down": UP, "ramp_up": DOWN}
"""The way in which an entity must move to need less of a slack."""
_CLASSES = (
    ("res_portfolio", "controllable_res_portfolio"),
    ("hydro", "pumping", "battery"),
    ("load_portfolio",),
    ("thermal",),
)
"""Rulebook, article 59 §2. It names no storage, which Zygos puts with hydro."""


def slacks_are_needed(period: Period) -> Iterator[Breach]:
    """Section 3.3.8: a constraint gives way only if the offers cannot meet it."""
    used = {key: mw for key, mw in period.slack_mw.items() if mw > 2 * MOVE_MW}
    reaches = period.reaches(2 * MOVE_MW) if used else {}

    def offer_left(zone: str, way: int, other_than: Row | None = None) -> str | None:
        """An entity that could send more to a zone, or take more from it."""
        for row in period.rows:
            connected = zone in reaches[row.zone] if way == UP else row.zone in reaches[zone]
            if row is not other_than and connected and can_move(row, way):
                return f"{row.name} has a{'n' * (way == UP)} {DIRECTIONS[way]}ward offer left"
        return None

    for (kind, subject), mw in used.items():
        if kind in ("shortfall", "surplus"):
            left = [offer_left(subject, UP if kind == "shortfall" else DOWN)]
            spilt = (zone for other, zone in used if other == "surplus" and subject in reaches[zone])
            left += [f"{zone} has a surplus that could reach it" for zone in spilt if kind == "shortfall"]
        else:
            relievers = (each for each in _relievers(period, kind, subject) if can_move(*each))
            left = [offer_left(row.zone, -way, row) for row, way in relievers]
        if cause := next(filter(None, left), None):
            yield Breach("5", subject, period.t, f"{kind} gives way by {mw:g} MW, while {cause}")


def _relievers(period: Period, kind: str, subject: str) -> Iterator[tuple[Row, int]]:
    """The entities whose move would lessen a slack, each with the direction."""
    if kind == "generic_constraint":
        for each in period.day.constraints:
            if each.name == subject and each.sense != "equal" and in_force(each.span, period.t, period.t):
                for row in (row for row in period.rows if each.weights.get(row.name)):
                    yield row, UP if (each.weights[row.name] > 0) == (each.sense == "min") else DOWN
        return
    row = period.history[subject][period.t]
    if kind in _RELIEF:
        yield row, _RELIEF[kind]
    elif kind == "daily_energy" and not row.known.unit.alternative_fuel and leaves_later_periods_alone(row):
        yield row, -row.sign
    elif kind == "stored_energy":
        yield row, DOWN if row.stored_after_mwh(row.mw) < row.known.backing_mwh[DOWN] else UP


def steps_are_in_order(period: Period) -> Iterator[Breach]:
    """Equation 1, and article 59 §2 and §3 for ties: no exchange between two entities is cheaper or in better order."""
    raisers, lowerers = (
        [(row, _next_price(row, way)) for row in period.rows if has_room(row, way) and leaves_later_periods_alone(row)]
        for way in (UP, DOWN)
    )
    reaches = period.reaches(2 * MOVE_MW)
    for (raised, costs), (lowered, saves) in product(raisers, lowerers):
        if raised is lowered or costs > saves or lowered.zone not in reaches[raised.zone]:
            continue
        if (costs < saves or _better_order(raised, lowered)) and can_move(raised, UP) and can_move(lowered, DOWN):
            cause = f"it could go up at {costs:g} €/MWh, and {lowered.name} down at {saves:g}"
            yield Breach("1" if costs < saves else "tie", raised.name, period.t, cause)


def _next_price(row: Row, way: int) -> float:
    """The price of a move. If it crosses from one step to another, the worse for the operator."""
    return way * max(way * row.step_price(row.mw + way * mw) for mw in (1e-7, MOVE_MW))


def _better_order(raised: Row, lowered: Row) -> bool:
    """At one price: the move gives a step to an entity that comes first, or undoes two activations that cancel."""
    raised_mw, lowered_mw = raised.mw - raised.reference_mw, lowered.mw - lowered.reference_mw
    if raised_mw >= 0 and lowered_mw > MOVE_MW:
        return _rank(raised) < _rank(lowered)
    if raised_mw < -MOVE_MW and lowered_mw <= 0:
        return _rank(lowered) < _rank(raised)
    return raised_mw < -MOVE_MW and lowered_mw > MOVE_MW


def _rank(row: Row) -> tuple[int, float]:
    """By class, then by the higher ramp-up rate. What is left is a draw, in which any outcome is right."""
    place = next(i for i, kinds in enumerate(_CLASSES) if row.known.entity.kind in kinds)
    return place, -row.known.unit.ramp_up_mw_per_min
