"""Whether an entity could have been told a little more, or less, at no harm to its own constraints.

The tables hold only the binding period. So a move counts only if the entity surely has a way through the look-ahead
from there. That can miss a fault, and never accuses a sound result.
"""

import math
from collections.abc import Sequence

from zygos_models.rtbm.audit.known import DIRECTIONS, DOWN, UP, Known, in_force
from zygos_models.rtbm.audit.row import Row

MOVE_MW = 0.01


def has_room(row: Row, way: int) -> bool:
    """Whether the binding period's limits and ramp leave it more than `MOVE_MW` in a direction."""
    ends_mw = row.firm_mw[way], row.known.limit_mw[way], row.given.start_mw + way * row.known.ramp_mw[way]
    return row.in_market and all(way * (end_mw - row.mw) > MOVE_MW for end_mw in ends_mw)


def can_move(row: Row, way: int) -> bool:
    """Whether it could move by `MOVE_MW` and add to none of its slacks, now or in the look-ahead."""
    mw = row.mw + way * MOVE_MW
    if not has_room(row, way) or any(low_mw < mw < high_mw for low_mw, high_mw in row.gaps_mw):
        return False
    ahead = _while_in_market(row.look_ahead)
    uses_more = way == row.sign and math.isfinite(row.known.member.max_mwh)
    has_stock = uses_more or row.known.entity.storage is not None
    if any(later.orders for later in row.look_ahead) or (has_stock and len(ahead) < len(row.look_ahead)):
        return False
    in_a_group, pushes_its_group = _in_groups(row, way)
    if pushes_its_group or (in_a_group and has_stock):
        return False
    if any(_has_minimums(later) for later in ahead) and (has_stock or not leaves_later_periods_alone(row)):
        return False
    reach = _reach_mw(mw, ahead)
    if reach is None or (uses_more and not _within_daily_limit(row, mw, reach)):
        return False
    return row.known.entity.storage is None or _stays_backed(row, way, reach)


def leaves_later_periods_alone(row: Row) -> bool:
    """Whether its base point has no bearing on what it can do in the look-ahead, so that only its price counts."""
    known = row.known
    if known.entity.storage or math.isfinite(known.member.max_mwh):
        return not row.look_ahead
    for later in row.look_ahead[:1]:
        farthest_mw = {way: way * (later.technical_mw[way] - row.mw) + MOVE_MW for way in DIRECTIONS}
        return all(later.ramp_mw[way] >= farthest_mw[way] for way in DIRECTIONS)
    return True


def _while_in_market(look_ahead: Sequence[Known]) -> list[Known]:
    """The look-ahead until the entity leaves the market, after which its base point no longer matters."""
    ahead = []
    for later in look_ahead:
        stopped = later.isp.phase != "on" and later.entity.kind != "load_portfolio"
        if stopped or later.maximum_mw < later.minimum_mw - 1e-4:
            break
        ahead.append(later)
    return ahead


def _in_groups(row: Row, way: int) -> tuple[bool, bool]:
    """Whether a generic constraint on it is in force in the horizon, and whether the move is towards its bound."""
    horizon = range(row.t, row.t + 1 + len(row.look_ahead))
    own = [
        (each.sense, way * each.weights[row.name])
        for each in row.known.day.constraints
        if each.weights.get(row.name) and any(in_force(each.span, t, row.t) for t in horizon)
    ]
    return bool(own), any(sense != ("min" if push > 0 else "max") for sense, push in own)


def _has_minimums(known: Known) -> bool:
    of_steps = any(rung.indivisible_mw for rungs in known.rungs.values() for rung in rungs)
    return of_steps or bool(known.may_idle and known.declared_minimum_mw)


def _reach_mw(mw: float, ahead: Sequence[Known]) -> list[dict[int, float]] | None:
    """How low and high it can be in each later period without any slack. None if a period has no such output."""
    reach, low_mw, high_mw = [], mw, mw
    for later in ahead:
        low_mw = max(low_mw - later.ramp_mw[DOWN], later.firm_mw[DOWN], later.limit_mw[DOWN])
        high_mw = min(high_mw + later.ramp_mw[UP], later.firm_mw[UP], later.limit_mw[UP])
        if low_mw > high_mw:
            return None
        reach.append({DOWN: low_mw, UP: high_mw})
    return reach


def _within_daily_limit(row: Row, mw: float, reach: Sequence[dict[int, float]]) -> bool:
    """Equation 6, even if it had to be at each later period's lowest from now on."""
    least_mw = [row.sign * each[-row.sign] for each in reach]
    used_mw = [row.sign * mw, *(max(least_mw[k:]) for k in range(len(least_mw)))]
    return sum(max(each, 0.0) for each in used_mw) / 4 <= row.allowance_mwh


def _stays_backed(row: Row, way: int, reach: Sequence[dict[int, float]]) -> bool:
    """A battery backs its awards if it rests from then on, or else however hard it goes on the same way."""
    stored_mwh, periods = row.stored_after_mwh(row.mw + way * MOVE_MW), [row.known, *row.look_ahead]
    if all(each[DOWN] <= 0 <= each[UP] for each in reach) and all(
        known.backing_mwh[DOWN] <= stored_mwh <= known.backing_mwh[UP] for known in periods
    ):
        return True
    for known, hardest_mw in zip(periods, [0.0, *(known.technical_mw[way] for known in row.look_ahead)], strict=True):
        stored_mwh -= hardest_mw / 4
        if way * (stored_mwh - known.backing_mwh[-way]) < 0:
            return False
    return _ramp_spans_range(row)


def _ramp_spans_range(row: Row) -> bool:
    """Whether its ramp spans its whole range."""
    return all(
        min(later.ramp_mw.values()) >= later.technical_mw[UP] - later.technical_mw[DOWN] for later in row.look_ahead
    )
