"""Reading from a solved model which of an entity's own declarations gave way, when, and by how much."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zygos_models.commitment import Dispatch
from zygos_models.market import Participant
from zygos_models.solver import value

_DUST_MW = 1e-4


class Concession(NamedTuple):
    """`kind` is one of `commitment.leeway.CONCESSIONS`, or `programme` for a test programme that was cut."""

    t: int
    kind: str
    mw: float


def read_concessions(declared: Participant, dispatch: Dispatch) -> Iterator[Concession]:
    """A trip or a stop has the output that was dropped. A limit on time or energy has the output beyond it."""
    output_mw = np.array([value(mw) for mw in dispatch.output_mw])
    if declared.fixed:
        yield from _where_positive("programme", np.abs(declared.fixed.mw - output_mw))
        return
    plant = dispatch.plant
    before_mw = [declared.initial[plant.running.name].output_mw if plant.running else 0.0, *output_mw]
    if plant.cut_short:
        t = len(plant.carry.profile_mw)
        yield Concession(t, "trip", abs(before_mw[t]))
    used: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(declared.periods))
    for kind, slacks in dispatch.leeway.slacks.items():
        for t, slack in slacks:
            used[kind][t] += value(slack)
    for kind, amounts in used.items():
        if kind in ("trip", "stop", "max_up_time"):
            concerned_mw = output_mw if kind == "max_up_time" else before_mw
            yield from (Concession(t, kind, abs(concerned_mw[t])) for t in np.flatnonzero(amounts > 0.5).tolist())
        else:
            yield from _where_positive(kind, _beyond_daily_limit_mw(dispatch) if kind == "daily_energy" else amounts)


def _beyond_daily_limit_mw(dispatch: Dispatch) -> np.ndarray:
    """The output that comes after the limit is used up."""
    period_h, participant = dispatch.plant.rules.period_h, dispatch.participant
    limited = [unit.name for unit in participant.entity.units if not unit.alternative_fuel]
    counted_mw = [
        sum(max(value(dispatch.unit_mw(name, t)), 0.0) for name in limited) for t in range(participant.periods)
    ]
    beyond_mwh = (period_h * np.cumsum(counted_mw) - participant.max_mwh).clip(0)
    return np.diff(beyond_mwh, prepend=0.0) / period_h


def _where_positive(kind: str, amounts_mw: np.ndarray) -> Iterator[Concession]:
    return (Concession(t, kind, round(mw, 6)) for t, mw in enumerate(amounts_mw.tolist()) if mw > _DUST_MW)
