"""How high a unit can be soon after a start, or soon before a stop.

The ramps already imply these caps for whole decisions. Stating them keeps the LP relaxation tight, and so the search
short. They apply to a lone unit, in periods that no profile can fix.
"""

from collections.abc import Iterable, Iterator

from zygos_models.commitment.logic import Commitment
from zygos_models.commitment.moves import Move
from zygos_models.commitment.plant import Mode
from zygos_models.commitment.pricing import Cap, Caps


def move_caps(commitment: Commitment, mode: Mode, t: int, stop_limit_mw: float | None = None) -> list[Caps]:
    """Groups of moves, of which at most one each is made, that cap the output above the minimum in period `t`.

        output[t] <= (the most that it can enter at) + ramp_up * (periods since the start)
        output[t] <= (the most that it can leave from) + ramp_down * (periods until its last)

    With `stop_limit_mw`, that holds in its last period, and no cap in those before.
    """
    if commitment.held(mode.name, t) or len(commitment.plant.modes) > 1 or mode.two_way:
        return []
    # Within its minimum up time of a start or a stop, the unit is on, and has no other start or stop.
    reach = max(mode.min_up, 1) if commitment.plain else 1
    after_start = (
        [
            (start, start.enter_mw.high + since * mode.ramp_up_mw)
            for start in commitment.entries.get((mode.name, t - since), ())
        ]
        for since in range(reach)
    )
    before_stop = (
        [
            (stop, (stop_limit_mw or stop.leave_mw.high) + until * mode.ramp_down_mw)
            for stop in commitment.exits.get((mode.name, t + 1 + until), ())
        ]
        for until in range(reach if stop_limit_mw is None else 1)
    )
    starts, stops = (list(_binding(commitment, mode, t, limits)) for limits in (after_start, before_stop))
    # One row can hold both, unless a run is short enough to have one of these starts and one of these stops.
    lasts = mode.min_up >= max(len(starts) + len(stops), 2)
    exclusive = lasts and not mode.descent_mw and not any(start.pins for start in commitment.entries[mode.name, t])
    groups = [starts + stops] if exclusive else [starts, stops]
    return [[cap for caps in group for cap in caps] for group in groups if group]


def _binding(
    commitment: Commitment, mode: Mode, t: int, limits_by_distance: Iterable[list[tuple[Move, float]]]
) -> Iterator[Caps]:
    """The caps at each distance from `t`, up to the first distance at which none lies below the unit's maximum."""
    for limits in limits_by_distance:
        binding = [(move, mw) for move, mw in limits if mw < mode.high_mw[t]]
        if not binding:
            return
        yield [Cap(max(mw - mode.low_mw[t], 0.0), commitment.made[move]) for move, mw in binding]
