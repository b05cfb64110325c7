"""The state in which real time leaves each unit at midnight, from which the next day starts (manual, section 3.2.1)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from zygos_models.afrr.simulation import AfrrResult
from zygos_models.initial import InitialState
from zygos_models.isp.state import Progress
from zygos_models.market import Participant
from zygos_models.outages import PERIOD_MIN, Outage, left_mw


def closing_states(
    member: Participant, dispatch: pd.DataFrame, outages: Sequence[Outage], afrr: AfrrResult
) -> dict[str, InitialState]:
    """By unit. `dispatch` has the entity's instructions in order of time.

    The output is the last base point with its direct activations, as far as outages have left it. aFRR, which the next
    run releases, is no part of it, but what aFRR drew from a battery is gone. A unit that is not yet back from an
    outage hands on what it still misses of its schedule, so that the rest of its way back is no activation either.
    """
    own = [outage for outage in outages if outage.entity == member.name]
    output_mw, phases = afrr.final_base_mw[member.name].tolist(), dispatch["phase"].tolist()
    for t, unit in enumerate(dispatch["configuration"] if own else ()):
        most_mw = left_mw(own, t, math.inf)
        if most_mw < member.available_min_mw[unit][t] and not member.entity.kind.endswith("portfolio"):
            # A start that the ISP made ready during a known outage goes on.
            planned = phases[t] == "sync" and most_mw == left_mw(own, t, PERIOD_MIN * t)
            output_mw[t], phases[t] = 0.0, phases[t] if planned else "off"
        output_mw[t] = math.copysign(min(abs(output_mw[t]), most_mw), output_mw[t]) + 0.0
    rows = dispatch.assign(schedule_mw=output_mw, phase=phases, stored_mwh=afrr.closing_mwh.get(member.name))
    states = Progress(member, rows).states
    lost_mw = afrr.final_base_mw[member.name].iloc[-1] - output_mw[-1]
    if uninstructed_mw := round(float(member.entity.sign * (dispatch["uninstructed_mw"].iloc[-1] - lost_mw)), 6):
        unit = dispatch["configuration"].iloc[-1]
        states[unit] = replace(states[unit], uninstructed_mw=uninstructed_mw)
    return states
