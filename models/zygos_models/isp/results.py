"""The ISP's results as tables. `t` indexes the periods of the `MarketDay` that was solved."""

from dataclasses import dataclass

import pandas as pd

from zygos_models.commitment import Fleet
from zygos_models.entities import PRODUCTS
from zygos_models.isp.reserves import Reserves
from zygos_models.isp.system import Slack
from zygos_models.solver import SolverReport, value

AWARD_COLUMNS = [f"{product}_mw" for product in PRODUCTS]
_SCHEDULE_COLUMNS = [
    "t",
    "entity",
    "configuration",
    "phase",
    "market_schedule_mw",
    "schedule_mw",
    *AWARD_COLUMNS,
    "stored_mwh",
]


@dataclass(frozen=True)
class IspResult:
    schedule: pd.DataFrame
    """Per entity and period: phase, net injection and awards."""
    relaxations: pd.DataFrame
    """`t`, `area`, `kind`, `mw`: each surplus, shortfall and requirement cut."""
    cost_eur: float
    """Energy and capacity as bid, without penalties."""
    solver: SolverReport


def read_schedule(fleet: Fleet, reserves: Reserves) -> pd.DataFrame:
    rows = []
    for name, dispatch in fleet.dispatches.items():
        participant = dispatch.participant
        for t in range(participant.periods):
            phase, unit = dispatch.solved_phase(t)
            if value(fleet.enabled(name, t)) < 0.5:
                phase, unit = "off", None
            rows.append(
                (
                    t,
                    name,
                    unit,
                    phase,
                    participant.entity.sign * participant.schedule_mw[t] + 0.0,
                    value(dispatch.injection_mw(t)),
                    *(value(reserves.award_mw(name, product, t)) for product in PRODUCTS),
                    value(dispatch.stored_mwh[t]) if dispatch.stored_mwh else float("nan"),
                )
            )
    return pd.DataFrame(rows, columns=_SCHEDULE_COLUMNS)


def read_relaxations(slacks: list[Slack]) -> pd.DataFrame:
    rows = [(slack.t, slack.area, slack.kind, value(slack.mw)) for slack in slacks if value(slack.mw) > 1e-4]
    return pd.DataFrame(rows, columns=["t", "area", "kind", "mw"])
