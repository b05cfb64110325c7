"""Reading a solved model into tables."""

import math
from collections import defaultdict

import pandas as pd

from zygos_models.corridors import Flow
from zygos_models.entities import PRODUCTS
from zygos_models.isp.concessions import read_concessions
from zygos_models.isp.model import IspModel
from zygos_models.isp.results import RELAXATION_COLUMNS, SCHEDULE_COLUMNS
from zygos_models.market import MarketDay
from zygos_models.solver import value

_DUST_MW = 1e-5


def read_schedule(isp: IspModel) -> pd.DataFrame:
    """Article 59 §4a(i) to (iv), and article 60 §3: phase, indicative schedule and awards, by entity and period."""
    rows = []
    for name, dispatch in isp.fleet.dispatches.items():
        participant = dispatch.participant
        for t in range(participant.periods):
            phase, unit = dispatch.solved_phase(t) if value(isp.fleet.enabled(name, t)) > 0.5 else ("off", None)
            awards_mw = [value(isp.reserves.award_mw(name, product, t)) for product in PRODUCTS]
            if phase == "off" and any(awards_mw):  # An idle portfolio stands ready.
                phase, unit = "on", participant.entity.units[0].name
            market_mw = participant.entity.sign * participant.schedule_mw[t] + 0.0
            stored_mwh = value(dispatch.stored_mwh[t]) if dispatch.stored_mwh else math.nan
            rows.append((t, name, unit, phase, market_mw, value(dispatch.injection_mw(t)), *awards_mw, stored_mwh))
    return pd.DataFrame(rows, columns=SCHEDULE_COLUMNS)


def read_flows(isp: IspModel) -> pd.DataFrame:
    """Article 59 §4a(v): the flows between zones."""
    return pd.DataFrame(isp.corridors.solved(), columns=Flow._fields)


def read_relaxations(isp: IspModel, declared: MarketDay) -> pd.DataFrame:
    """Article 59 §4a(vi) and (vii): each surplus, shortfall and cut, with the part that is beyond what is allowed.

    After them come the declarations of single entities that gave way.
    """
    total_mw: dict[tuple[int, str, str], float] = defaultdict(float)
    beyond_mw: dict[tuple[int, str, str], float] = defaultdict(float)
    for slack in isp.slacks:
        if (mw := value(slack.mw)) > _DUST_MW:
            total_mw[slack.t, slack.area, slack.kind] += mw
            if not slack.allowed:
                beyond_mw[slack.t, slack.area, slack.kind] = mw
    rows = [(*key, round(mw, 6), beyond_mw[key]) for key, mw in sorted(total_mw.items())]
    for participant in declared.participants:
        conceded = sorted(read_concessions(participant, isp.fleet.dispatches[participant.name]))
        rows += [(t, participant.name, kind, mw, mw) for t, kind, mw in conceded]
    return pd.DataFrame(rows, columns=RELAXATION_COLUMNS)
