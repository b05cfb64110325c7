"""A state to start from, for the entities of a case that declare none."""

import math
from collections.abc import Collection
from dataclasses import replace

from zygos_models.dlmp.case import DlmpCase
from zygos_models.dlmp.settings import DlmpSettings
from zygos_models.dlmp.solve import solve_dlmp
from zygos_models.entities import Unit
from zygos_models.initial import InitialState
from zygos_models.market import Participant


def with_settled_start(case: DlmpCase, settings: DlmpSettings, names: Collection[str]) -> DlmpCase:
    """Those entities begin where the first period would put them without ramps, starts and minimum times."""
    free = {p.name for p in case.participants if p.name in names and len(p.entity.units) == 1 and not p.entity.storage}
    if not free:
        return case
    first = replace(
        case,
        participants=tuple(_first_period(p, free=p.name in free) for p in case.participants),
        demand_mw={bus: mw[:1] for bus, mw in case.demand_mw.items()},
        res_mw={bus: mw[:1] for bus, mw in case.res_mw.items()},
        curves=case.curves[:1],
    )
    output_mw = solve_dlmp(first, replace(settings, design="energy_only")).dispatch.set_index("entity")["output_mw"]
    members = (
        replace(p, initial={p.entity.units[0].name: InitialState(abs(output_mw[p.name]))}) if p.name in free else p
        for p in case.participants
    )
    return replace(case, participants=tuple(members))


def _first_period(member: Participant, *, free: bool) -> Participant:
    member = replace(member.resampled(stop=1), max_mwh=math.inf if free else member.max_mwh)
    if not free:
        return member
    unit = member.entity.units[0]
    unbound = Unit(unit.name, unit.pmax_mw, unit.pmin_mw, no_load_cost_eur_per_h=unit.no_load_cost_eur_per_h)
    return replace(member, entity=replace(member.entity, units=(unbound,)))
