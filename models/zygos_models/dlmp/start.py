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
    first = case.first_period()
    first = replace(first, participants=tuple(_unbound(p) if p.name in free else p for p in first.participants))
    injection_mw = solve_dlmp(first, replace(settings, design="energy_only")).dispatch.set_index("entity")["output_mw"]

    def started(member: Participant) -> Participant:
        output_mw = abs(injection_mw[member.name] + case.extras_of(member.name).draw_mw)
        return replace(member, initial={member.entity.units[0].name: InitialState(output_mw)})

    return replace(case, participants=tuple(started(p) if p.name in free else p for p in case.participants))


def _unbound(member: Participant) -> Participant:
    unit = member.entity.units[0]
    unbound = Unit(unit.name, unit.pmax_mw, unit.pmin_mw, no_load_cost_eur_per_h=unit.no_load_cost_eur_per_h)
    return replace(member, entity=replace(member.entity, units=(unbound,)), max_mwh=math.inf)
