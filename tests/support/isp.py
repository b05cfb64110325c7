"""Solving a small ISP exactly, always through the audit."""

from dataclasses import replace

import numpy as np

from tests.support.market import member, steps
from zygos_models.entities import THERMAL_STATES, Entity, Transition
from zygos_models.isp.audit import audit
from zygos_models.isp.run import solve_isp
from zygos_models.isp.settings import IspSettings
from zygos_models.market import FixedSchedule
from zygos_models.offers import EnergyOffer


def solved(day, **settings):
    settings = IspSettings(**{"gap": 0, **settings})
    result = solve_isp(day, settings)
    breaches = audit(day, settings, result)
    assert not breaches, [str(breach) for breach in breaches]
    return result


def changed(on, **fields):
    """A member with some of its participant's fields replaced."""
    return lambda periods: replace(on(periods), **fields)


def under_test(on, operation, mw):
    return changed(on, fixed=FixedSchedule(operation, np.array(mw, float)))


def in_blocks(on, up):
    """A load portfolio whose upward steps are all-or-nothing."""

    def build(periods):
        participant = on(periods)
        blocks = tuple(step._replace(min_mw=step.to_mw - step.from_mw) for step in steps(up, 0, 0))
        offer = EnergyOffer(blocks, participant.energy_offers[participant.name][0].down)
        return replace(participant, energy_offers={participant.name: [offer] * periods})

    return build


def plant(name, *members, transitions=(), dual_fuel=False):
    """Members joined as the configurations or fuels of one entity. A transition is (from, to, hours)."""

    def build(periods):
        parts = [on(periods) for on in members]
        moves = tuple(Transition(a, b, dict.fromkeys(THERMAL_STATES, hours)) for a, b, hours in transitions)
        merged = {
            field: {key: value for part in parts for key, value in getattr(part, field).items()}
            for field in ("available_mw", "available_min_mw", "initial", "energy_offers", "capacity_offers")
        }
        units = tuple(
            replace(part.entity.units[0], alternative_fuel=dual_fuel and i > 0) for i, part in enumerate(parts)
        )
        entity = Entity(name, "thermal", units, moves)
        return replace(parts[0], entity=entity, **merged)

    return build


def in_zone(zone, *args, **kwargs):
    return member(*args, entity={"zone": zone}, **kwargs)
